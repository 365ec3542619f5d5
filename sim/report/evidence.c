/* Where the time went while buffers piled up. */
#include "report/diagnosis.h"

static sim_time_t now(const diagnosis_t *diagnosis)
{
    return diagnosis->rig->sim.sched.now;
}

static const usb_pipe_t *stream_pipe(const diagnosis_t *diagnosis)
{
    return &diagnosis->rig->host.stream.pipe;
}

static sim_time_t silent_total(const diagnosis_t *diagnosis)
{
    return usb_pipe_silent_time(stream_pipe(diagnosis), now(diagnosis));
}

static silence_t longest_silence(const diagnosis_t *diagnosis)
{
    silence_t longest = diagnosis->longest_silence;
    bool silent = !stream_pipe(diagnosis)->asking.value;
    if (silent && now(diagnosis) - stream_pipe(diagnosis)->silent_since >= longest.end - longest.start)
        return (silence_t){stream_pipe(diagnosis)->silent_since, TIME_NEVER};
    return longest;
}

/* An overflow early in a pause looks like the CPU's fault, until the pause proves longer than the ring. */
static void end_silence(const diagnosis_t *diagnosis, incident_t *incident)
{
    incident->silence.end = now(diagnosis);
    double missed =
        time_seconds(incident->silence.end - incident->silence.start) * mode_line_rate(&incident->mode);
    if (incident->kind == INCIDENT_CPU_LATE && missed > (double)ring_bytes(&diagnosis->rig->ring))
        incident->kind = INCIDENT_HOST_PAUSE;
}

static void on_asking(void *owner, const signal_t *asking)
{
    diagnosis_t *diagnosis = owner;
    if (!asking->value)
        return;
    silence_t silence = {stream_pipe(diagnosis)->silent_since, now(diagnosis)},
              *longest = &diagnosis->longest_silence;
    if (silence.end - silence.start > longest->end - longest->start)
        *longest = silence;
    for (size_t i = diagnosis->incident_count; i > 0 && diagnosis->incidents[i - 1].at >= silence.start; i--)
        if (diagnosis->incidents[i - 1].silence.end == TIME_NEVER)
            end_silence(diagnosis, &diagnosis->incidents[i - 1]);
}

/* One buffer in use is the one being filled. A second means that something waits. */
static void on_buffers_used(void *owner, const signal_t *used)
{
    diagnosis_t *diagnosis = owner;
    const usb_pipe_t *pipe = stream_pipe(diagnosis);
    if (used->value > diagnosis->buffers_used && diagnosis->buffers_used <= 1) {
        diagnosis->backlog = (backlog_mark_t){now(diagnosis),
                                              silent_total(diagnosis),
                                              pipe->wire_time,
                                              pipe->retry_time,
                                              usb_pipe_yield_time(pipe, now(diagnosis)),
                                              pipe->bytes};
        diagnosis->longest_silence = (silence_t){0};
    }
    diagnosis->buffers_used = used->value;
}

incident_t evidence_gather(const diagnosis_t *diagnosis, int32_t frame)
{
    const rig_t *rig = diagnosis->rig;
    const usb_pipe_t *pipe = stream_pipe(diagnosis);
    const backlog_mark_t *mark = &diagnosis->backlog;
    incident_t incident = {.at = now(diagnosis),
                           .last_frame = frame,
                           .stop_reason = rig->host.stop_reason,
                           .mode = *tally_mode(diagnosis->tally, &diagnosis->tally->frames[frame]),
                           .place = cpu_suspect(rig->cpu, SUSPECT_OF_DELAY),
                           .backlog_time = now(diagnosis) - mark->at,
                           .wire_time = pipe->wire_time - mark->wire_time,
                           .silent_time = silent_total(diagnosis) - mark->silent_total,
                           .retry_time = pipe->retry_time - mark->retry_time,
                           .yield_time = usb_pipe_yield_time(pipe, now(diagnosis)) - mark->yield_time,
                           .silence = longest_silence(diagnosis),
                           .link_rate = rig->host.streaming ? usb_pipe_ceiling(&rig->link, pipe) : 0,
                           .read_rate = rig->host.stream.handling_rate,
                           .turn_round = rig->host.stream.turn_round,
                           .unsent = rig->ring.unsent ? rig->ring.unsent : rig->ring.capacity,
                           .hand_back_time = rig->ring.hand_back_time};
    if (sensor_is_paced(&rig->sensor))
        incident.mode.line_clocks = MAX(incident.mode.line_clocks, rig->sensor.ibis5.line_period);
    sim_time_t looks_back =
        MAX(incident.backlog_time * (rig->ring.used.value > 1), mode_blanking_time(&incident.mode));
    if (rig->cpu->robbed_for && rig->cpu->robbed_at + rig->cpu->robbed_for >= incident.at - looks_back)
        incident.stolen_time = rig->cpu->robbed_for;
    /* Stuffed bits and short packets can hold the link below its ceiling. */
    if (pipe->bytes - mark->bytes >= rig->ring.capacity && incident.wire_time)
        incident.link_rate =
            MIN(incident.link_rate, (double)(pipe->bytes - mark->bytes) / time_seconds(incident.wire_time));
    return incident;
}

/* Most buffers are ready to go and the host asks for them, and yet the endpoint has nothing. */
static bool endpoint_refuses(const diagnosis_t *diagnosis, const incident_t *evidence)
{
    const ring_t *ring = &diagnosis->rig->ring;
    const usb_pipe_t *pipe = stream_pipe(diagnosis);
    unsigned queued = 0;
    for (unsigned i = 0; i < ring->count; i++)
        queued += ring->state[i].value == BUFFER_QUEUED;
    bool is_being_queued = pipe->bytes && diagnosis->rig->cpu->in_interrupt;
    return pipe->asking.value && pipe->refused && evidence->wire_time == 0 && 2 * queued > ring->count &&
           !is_being_queued;
}

bool evidence_of_lock_up(const diagnosis_t *diagnosis)
{
    return diagnosis->clue_times[CLUE_ENDPOINTS_LOCKED] > diagnosis->rig->link.reset_at;
}

/* Every buffer is in use. The time since they began to pile up went to the wire, to a host that was not
 * asking, or to the CPU. */
incident_kind_t evidence_why_the_ring_is_full(const diagnosis_t *diagnosis, const incident_t *evidence)
{
    const ring_t *ring = &diagnosis->rig->ring;
    const sensor_mode_t *mode = &evidence->mode;
    if (!diagnosis->rig->host.streaming)
        return INCIDENT_HOST_NOT_STARTED;
    const host_t *host = &diagnosis->rig->host;
    if (evidence_of_lock_up(diagnosis))
        return INCIDENT_LOCKED_UP;
    if (host->mode && diagnosis->clue_times[CLUE_SMALL_PACKETS] > diagnosis->rig->link.reset_at)
        return INCIDENT_SMALL_PACKETS;
    if (host->has_stopped)
        return host->mode && !host->u3v && host->stop_reason == STOP_REQUESTED ? INCIDENT_OLD_DATA
                                                                               : INCIDENT_HOST_STOPPED;
    if (host->stream.retired && host->stream.first_error != USB_TRANSFER_OK && !host->stream.pipe.paused &&
        evidence->silent_time)
        return host->stream.first_error == USB_TRANSFER_DAMAGED ? INCIDENT_LINK_FAILED
                                                                : INCIDENT_TRANSFER_FAILED;
    if (diagnosis->rig->link.suspended)
        return INCIDENT_SUSPENDED;
    if (stream_pipe(diagnosis)->is_ready_unheard)
        return INCIDENT_LOW_POWER;
    double rate = mode_line_rate(mode), link = evidence->link_rate;
    double surplus = (rate - link) * time_seconds(mode_rows_time(mode, mode->active_rows));
    if (sensor_is_paced(&diagnosis->rig->sensor) && host->stream.pipe.paused)
        return INCIDENT_HOST_PAUSE;
    if (link > 0 && (mode_mean_rate(mode) > link || surplus > (double)ring_bytes(ring)))
        return INCIDENT_LINK_TOO_SLOW;

    if (endpoint_refuses(diagnosis, evidence))
        return INCIDENT_ENDPOINT_REFUSES;
    sim_time_t silent = evidence->silent_time, taken = evidence->retry_time + evidence->yield_time;
    sim_time_t cpu = evidence->backlog_time - evidence->wire_time - silent - taken;
    if (taken > silent && taken > cpu)
        return evidence->retry_time > evidence->yield_time ? INCIDENT_RETRIES : INCIDENT_COMPETITION;
    if (silent > 0 && (time_seconds(silent) * rate >= ring->capacity / 2.0 || silent > cpu)) {
        sim_time_t longest = MIN(evidence->silence.end, evidence->at) - evidence->silence.start;
        /* The controller would ask, if the driver had queued a transfer. */
        const stream_t *stream = &diagnosis->rig->host.stream;
        if (stream->finished.first && !stream->pipe.paused && !stream->pipe.asking.value)
            return INCIDENT_HOST_SLOW;
        return 2 * longest >= silent ? INCIDENT_HOST_PAUSE : INCIDENT_HOST_SLOW;
    }
    return rate > 0.9 * link && evidence->wire_time > 4 * cpu ? INCIDENT_LINK_TOO_SLOW : INCIDENT_CPU_LATE;
}

void evidence_watch(diagnosis_t *diagnosis)
{
    diagnosis->host_watcher = (watcher_t){.changed = on_asking, .owner = diagnosis};
    diagnosis->ring_watcher = (watcher_t){.changed = on_buffers_used, .owner = diagnosis};
    signal_watch(&diagnosis->rig->host.stream.pipe.asking, &diagnosis->host_watcher);
    signal_watch(&diagnosis->rig->ring.used, &diagnosis->ring_watcher);
}
