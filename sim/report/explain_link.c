/* Losses to a stream that was stopped, and to a link that was asleep, busy or unsound. */
#include "report/explain.h"

static const struct {
    cause_t cause;
    const char *what, *advice;
} stops[] = {
    [STOP_REQUESTED] = {CAUSE_HOST_BACKPRESSURE, "The host stopped the stream",
                        "This is to be expected of a stop."},
    [STOP_SUSPEND] = {CAUSE_LINK_POWER, "The host stopped the stream and suspended the link",
                      "This is to be expected of a suspend."},
    [STOP_RESET] = {CAUSE_HOST_BACKPRESSURE, "The host reset the port", "This is to be expected of a reset."},
    [STOP_UNPLUGGED] = {CAUSE_LINK_POWER, "The cable was unplugged",
                        "This is to be expected of a camera without its cable."},
    [STOP_DISCONNECTED] =
        {CAUSE_FIRMWARE_FAULT, "The camera disconnected itself",
         "Look for a reset of the chip, by the firmware or its watchdog, and for a call that disconnects."},
};

static bool has_not_recovered(const subject_t *s)
{
    const host_t *host = &s->rig->host;
    return !host->has_stopped && s->diagnosis->resumed_at < host->stopped_at &&
           s->diagnosis->open == NO_INCIDENT &&
           (size_t)s->incident->last_frame + 2 >= s->diagnosis->tally->frame_count;
}

void explain_host_stopped(const subject_t *s)
{
    stop_reason_t reason = s->incident->stop_reason;
    s->finding->cause = stops[reason].cause;
    text_add(s->message, "%s while the frame was on its way.", stops[reason].what);
    text_add(s->advice, "%s", stops[reason].advice);
    if (has_not_recovered(s))
        text_add(s->advice, " But the firmware had not started %s again when the run ended.",
                 s->words->capture);
}

void explain_lasting_stop(finding_t *finding, const rig_t *rig)
{
    stop_reason_t reason = rig->host.stop_reason;
    finding->cause = stops[reason].cause;
    text_add(&finding->message, "%s %s after power-on, and it did not start again.", stops[reason].what,
             show_time(rig->host.stopped_at).text);
    text_add(&finding->advice, "%s",
             reason == STOP_DISCONNECTED ? stops[reason].advice
                                         : "Add an event that starts it again, or count fewer frames.");
}

void explain_suspended(const subject_t *s)
{
    text_add(s->message, "The host suspended the link without stopping the stream.");
    text_add(s->advice, "Stop the stream before a suspend, and start it again afterwards.");
}

void explain_low_power(const subject_t *s)
{
    text_add(s->message,
             "The link had entered U1 or U2 while it was idle. The chip does not leave those by itself when "
             "it has data, so the host never learned of it, and the buffers filled up.");
    text_add(s->advice,
             "Refuse low power while streaming: call CyU3PUsbLPMDisable, and bring the link back to U0.");
}

static const char cable_advice[] =
    "Try a shorter cable and another port, and check the board's USB routing and supply.";

void explain_competition(const subject_t *s)
{
    const incident_t *incident = s->incident;
    double needed = mode_line_rate(s->mode) / incident->link_rate;
    text_add(s->message,
             "Other devices had the bus for %s of the %s in which the buffers filled up. The sensor needs "
             "%.0f %% of it during a frame.",
             show_time(MIN(incident->yield_time, incident->backlog_time)).text,
             show_time(incident->backlog_time).text, 100 * needed);
    text_add(s->advice,
             "Give the camera a controller of its own, or keep the others under %.0f %% of the bus.",
             MAX(95 - 100 * needed, 0));
}

void explain_retries(const subject_t *s)
{
    text_add(s->message, "Sending damaged packets again took %s of the %s in which the buffers filled up.",
             show_time(s->incident->retry_time).text, show_time(s->incident->backlog_time).text);
    text_add(s->advice, cable_advice);
}

void explain_link_failed(const subject_t *s)
{
    const stream_t *stream = &s->rig->host.stream;
    text_add(s->message, stream->pipe.is_isochronous
                             ? "An isochronous packet was damaged, and such packets are not sent again."
                             : "A packet was damaged three times in a row, so its transfer failed with a "
                               "protocol error (-71 on Linux).");
    if (stream->retired)
        text_add(s->message, " The driver does not submit such a transfer again, and has lost %u of its %u.",
                 stream->retired, stream->plan.transfers);
    text_add(s->advice, "%s Have the application restart the stream after an error.", cable_advice);
}

void explain_application(const subject_t *s)
{
    unsigned buffers = s->rig->host.assembler.buffers;
    text_add(s->message, "The frame reached the host, but the application still held %s%u buffer%s.",
             buffers > 1 ? "all " : "its ", buffers, plural(buffers));
    text_add(s->advice,
             "Have the application take less than %s for a frame. More buffers (host.buffers) help only "
             "against a passing delay.",
             show_time(mode_frame_time(s->mode)).text);
}

void explain_old_data(const subject_t *s)
{
    text_add(
        s->message,
        "The host had stopped the stream and started it again, and the camera still held data from before.");
    text_add(s->advice,
             "Stop the capture and reset the channel on CLEAR_FEATURE, on SET_INTERFACE and on each commit. "
             "libuvc and macOS never send the first.");
}

void explain_locked_up(const subject_t *s)
{
    text_add(s->message,
             "At %s the firmware reset the channel while endpoint 0x%02lX was sending, which locked up every "
             "IN endpoint.",
             show_time(s->diagnosis->clue_times[CLUE_ENDPOINTS_LOCKED]).text,
             s->diagnosis->clues[CLUE_ENDPOINTS_LOCKED].actual);
    tell_source(s, s->diagnosis->locked_up_by);
    text_add(s->advice, "Call CyU3PUsbSetEpNak and wait 125 us before the reset.");
}

void explain_small_packets(const subject_t *s)
{
    const clue_t *clue = &s->diagnosis->clues[CLUE_SMALL_PACKETS];
    text_add(
        s->message,
        "The endpoint is set up for packets of %lu bytes, where %s has %lu, so each one ends a transfer.",
        clue->actual, usb_speed_title(s->rig->link.speed), clue->expected);
    text_add(s->advice,
             "Choose the packet size after the host has configured the camera, when the speed is known.");
}
