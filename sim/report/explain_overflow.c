/* Why the ring of buffers filled up, and what to change. */
#include <math.h>

#include "report/explain.h"

/* The CPU may be busy with another buffer, or a microframe at its end, just when the host is back. */
#define RECOVERY_MARGIN (20 * TIME_US)
#define HEADROOM        0.95 /* of a limit, in what is advised */

static void tell_ring(const subject_t *s)
{
    double rate = mode_line_rate(s->mode);
    text_add(s->message, " The %u buffer%s of %s bytes hold%s %s at the sensor's line rate of %s.",
             s->ring->count, plural(s->ring->count), show_count(s->ring->capacity).text,
             s->ring->count == 1 ? "s" : "",
             show_time(seconds_to_time((double)ring_bytes(s->ring) / rate)).text, show_rate(rate).text);
}

static void advise_buffers(const subject_t *s, sim_time_t survivable, sim_time_t stall, bool is_a_limit)
{
    const ring_t *ring = s->ring;
    /* A frame's last buffer is not full, which tells with small frames. */
    unsigned buffers_a_frame = image_bytes(&s->mode->shape) / ring->capacity + 1;
    double buffer_seconds = MIN(ring->capacity / mode_line_rate(s->mode),
                                time_seconds(mode_frame_time(s->mode)) / buffers_a_frame);
    unsigned have = ring->count / ring->groups, most = have + ring->spare / ring->footprint / ring->groups;
    double wanted = have + MAX(ceil(time_seconds(stall - survivable) / buffer_seconds / ring->groups), 1);
    sim_time_t best = survivable + seconds_to_time((most - have) * ring->groups * buffer_seconds);
    if (wanted <= most) {
        text_add(s->advice, "Raise the buffers for each %s (%s) from %u to %.0f; the memory has room for %u.",
                 s->words->group, count_setting(s->rig), have, wanted, most);
        if (takes_define(s->rig, s->words->buffer_count))
            strings_add(&s->finding->remedy, "firmware.defines.%s=%.0f", s->words->buffer_count, wanted);
        if (is_a_limit)
            text_add(s->advice, " Or keep the host's pauses under %s.", show_time_at_least(survivable).text);
        return;
    }
    if (is_a_limit)
        text_add(s->advice, "Keep the host's pauses under %s. ", show_time_at_least(survivable).text);
    if (most > have)
        text_add(s->advice,
                 "The memory has room for %u buffers for each %s (%s), which would cover about %s. ", most,
                 s->words->group, count_setting(s->rig), show_time_at_least(best).text);
    text_add(s->advice, "A pause this long needs a lower line rate, or a frame buffer ahead of the bridge.");
}

/* The host had to be back early enough to fetch one buffer, and for the CPU to hand that buffer back. */
static sim_time_t time_to_recover(const subject_t *s)
{
    const incident_t *incident = s->incident;
    return RECOVERY_MARGIN + s->rig->link.controller->wake_latency + incident->hand_back_time +
           (incident->link_rate > 0 ? seconds_to_time(incident->unsent / incident->link_rate) : 0);
}

void explain_host_pause(const subject_t *s)
{
    const incident_t *incident = s->incident;
    finding_t *finding = s->finding;
    bool ended = incident->silence.end != TIME_NEVER;
    finding->stall = (ended ? incident->silence.end : s->rig->sim.sched.now) - incident->silence.start;
    finding->survivable =
        MIN(MAX(incident->at - incident->silence.start - time_to_recover(s), 0), finding->stall);
    bool is_a_limit = finding->survivable > 0 && finding->survivable < finding->stall;
    text_add(s->message, "The host asked for no data for %s%s, so the camera's buffers filled up. ",
             ended ? "" : "more than ", show_time(finding->stall).text);
    if (is_a_limit)
        text_add(s->message, "They would have survived a stall of %s at that point.",
                 show_time_at_least(finding->survivable).text);
    else if (finding->survivable == 0)
        text_add(s->message, "They were all but full already, and had no room for any stall at that point.");
    else
        text_add(s->message, "They outlasted the stall, but overflowed before the backlog was cleared.");
    sim_time_t others =
        incident->silent_time - (MIN(incident->silence.end, incident->at) - incident->silence.start);
    if (others > finding->stall / 10)
        text_add(s->message, " Other pauses, of %s in all, came before they had emptied.",
                 show_time(others).text);
    tell_ring(s);
    if (sensor_is_paced(&s->rig->sensor))
        text_add(s->advice, "%s A line of %s bytes must then fit: read fewer bits or a narrower window.",
                 s->words->pacing_advice, show_count(image_line_bytes(&s->mode->shape)).text);
    else
        advise_buffers(s, finding->survivable, finding->stall, is_a_limit);
}

static void lengthen_lines(const subject_t *s, double rate)
{
    if (has_own_timing(s))
        strings_add(&s->finding->remedy, "sensor.line_clocks=%.0f",
                    ceil(s->mode->line_clocks * mode_line_rate(s->mode) / rate));
}

/* Enough to take what the sensor sends while one is out of the queue, and two for the ends of frames. */
static double transfers_needed(const subject_t *s)
{
    double each =
        MIN(s->rig->host.stream.plan.transfer_size, s->rig->host.mode ? s->ring->capacity : UINT32_MAX);
    return ceil(time_seconds(s->incident->turn_round) * mode_line_rate(s->mode) / MAX(each, 1)) + 2;
}

void explain_host_slow(const subject_t *s)
{
    const incident_t *incident = s->incident;
    unsigned transfers = s->rig->host.stream.plan.transfers;
    text_add(s->message,
             "The host reads too slowly: it was not asking for data during %s of the %s in which the buffers "
             "filled up.",
             show_time(incident->silent_time).text, show_time(incident->backlog_time).text);
    tell_ring(s);
    if (incident->read_rate > 0 && incident->read_rate < mode_line_rate(s->mode)) {
        text_add(s->message, " Its driver handles %s.", show_rate(incident->read_rate).text);
        text_add(s->advice, "Bring the line rate below %s, or have the host read faster.",
                 show_rate(HEADROOM * incident->read_rate).text);
        lengthen_lines(s, HEADROOM * incident->read_rate);
    } else if (s->rig->host.u3v) {
        text_add(s->advice,
                 "Have the host post its reads ahead (host.usb_mode \"async\", with enough host.buffers), or "
                 "give the camera more buffer memory.");
    } else if (transfers && transfers_needed(s) > transfers) {
        text_add(s->message, " The driver takes %s to queue a transfer again, and has %u.",
                 show_time(incident->turn_round).text, transfers);
        text_add(s->advice, "Have the host queue %.0f transfers (host.transfers), or send larger payloads.",
                 transfers_needed(s));
        if (transfers_needed(s) <= HOST_MAX_TRANSFERS)
            strings_add(&s->finding->remedy, "host.transfers=%.0f", transfers_needed(s));
    } else {
        text_add(s->advice, "Have the host pause less, or give the camera more buffer memory.");
    }
}

void explain_host_not_started(const subject_t *s)
{
    text_add(s->message,
             "The firmware started %s before the host began to read, so the buffers overflowed %s after "
             "power-on, and the stream never got back in step.",
             s->words->capture, show_time(s->incident->at).text);
    text_add(s->advice, "Start capturing when the host asks for it, or empty the buffers and wait for the "
                        "next frame after an overflow.");
}

void explain_link_too_slow(const subject_t *s)
{
    double link = s->incident->link_rate;
    text_add(s->message,
             "The sensor sends %s during a frame (%s on average), and this %s link carries at most %s.",
             show_rate(mode_line_rate(s->mode)).text, show_rate(mode_mean_rate(s->mode)).text,
             usb_speed_title(s->rig->link.speed), show_rate(link).text);
    tell_ring(s);
    text_add(s->advice,
             "Bring the line rate below %s with a slower pixel clock, longer lines or a smaller picture",
             show_rate(HEADROOM * link).text);
    lengthen_lines(s, HEADROOM * link);
    if (s->rig->link.speed < s->rig->link.device_speed)
        text_add(s->advice, ", or connect at SuperSpeed");
    else if (s->rig->link.speed == USB_SPEED_SUPER && s->rig->host.stream.pipe.burst == 1)
        text_add(s->advice, ", or allow bursts");
    text_add(s->advice, ".");
    if (sensor_is_paced(&s->rig->sensor))
        text_add(s->advice, " %s", s->words->pacing_advice);
}

void explain_endpoint_refuses(const subject_t *s)
{
    text_add(s->message,
             "The buffers were committed and the host was asking, but endpoint 0x%02X said that it had "
             "nothing to send.",
             s->rig->host.stream.pipe.endpoint);
    tell_refusal(s->finding, s->rig);
    text_add(s->advice, "%s", s->words->refusal_advice);
}

static bool all_wait_to_be_handed_back(const ring_t *ring)
{
    for (unsigned i = 0; i < ring->count; i++)
        if (!ring->sent_at[i])
            return false;
    return true;
}

void explain_cpu_late(const subject_t *s)
{
    const incident_t *incident = s->incident;
    if (s->rig->host.stream.pipe.bytes == 0 && !incident->place.address && !incident->stolen_time) {
        s->finding->cause = CAUSE_FIRMWARE_FAULT;
        text_add(s->message, "The buffers filled, and the firmware never committed one.");
        text_add(s->advice, "%s", s->words->no_commit_advice);
        return;
    }
    if (all_wait_to_be_handed_back(s->ring) && !incident->place.address && !incident->stolen_time) {
        s->finding->cause = CAUSE_FIRMWARE_FAULT;
        text_add(s->message, "All %u buffers were sent, and the firmware handed none of them back.",
                 s->ring->count);
        text_add(s->advice, "Have the end of each transfer interrupt the CPU, and free its buffer then.");
        return;
    }
    text_add(s->message,
             "The firmware did not pass buffers on in time. The host was asking, and yet the link was idle "
             "for %s of the %s in which they filled up.",
             show_time(MAX(incident->backlog_time - incident->wire_time - incident->silent_time, 0)).text,
             show_time(incident->backlog_time).text);
    tell_ring(s);
    tell_place(s, incident->place);
    text_add(
        s->advice,
        "A buffer fills every %s, and the firmware must keep that pace. Keep prints, sleeps and I2C out of "
        "%s, or use larger buffers. More buffers help only against a "
        "passing delay.",
        show_time(seconds_to_time(s->ring->capacity / mode_line_rate(s->mode))).text, s->words->handler);
    if (s->rig->scenario->firmware.cpu_scale > 1 && !incident->stolen_time) {
        text_add(s->advice, " The CPU is %g times slower than in a release build here.",
                 s->rig->scenario->firmware.cpu_scale);
        strings_add(&s->finding->remedy, "firmware.cpu_scale=1");
    }
}
