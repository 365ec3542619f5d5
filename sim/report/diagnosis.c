#include "report/diagnosis.h"

#include <stdlib.h>

#define MAX_INCIDENTS_OF_A_KIND 16 /* later ones are counted with the last */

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
        diagnosis->backlog =
            (backlog_mark_t){now(diagnosis), silent_total(diagnosis), pipe->wire_time, pipe->bytes};
        diagnosis->longest_silence = (silence_t){0};
    }
    diagnosis->buffers_used = used->value;
}

static incident_t gather_evidence(const diagnosis_t *diagnosis, int32_t frame)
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
                           .silence = longest_silence(diagnosis),
                           .link_rate = rig->host.streaming ? usb_pipe_ceiling(&rig->link, pipe) : 0,
                           .unsent = rig->ring.unsent ? rig->ring.unsent : rig->ring.capacity,
                           .hand_back_time = rig->ring.hand_back_time};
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

/* Every buffer is in use. The time since they began to pile up went to the wire, to a host that was not
 * asking, or to the CPU. */
static incident_kind_t why_the_ring_is_full(const diagnosis_t *diagnosis, const incident_t *evidence)
{
    const ring_t *ring = &diagnosis->rig->ring;
    const sensor_mode_t *mode = &evidence->mode;
    if (!diagnosis->rig->host.streaming)
        return INCIDENT_HOST_NOT_STARTED;
    if (diagnosis->rig->link.suspended)
        return INCIDENT_SUSPENDED;
    if (stream_pipe(diagnosis)->is_ready_unheard)
        return INCIDENT_LOW_POWER;
    double rate = mode_line_rate(mode), link = evidence->link_rate;
    double surplus = (rate - link) * time_seconds(mode_rows_time(mode, mode->active_rows));
    if (link > 0 && (mode_mean_rate(mode) > link || surplus > (double)ring_bytes(ring)))
        return INCIDENT_LINK_TOO_SLOW;

    if (endpoint_refuses(diagnosis, evidence))
        return INCIDENT_ENDPOINT_REFUSES;
    sim_time_t silent = evidence->silent_time, cpu = evidence->backlog_time - evidence->wire_time - silent;
    if (silent > 0 && (time_seconds(silent) * rate >= ring->capacity / 2.0 || silent > cpu)) {
        sim_time_t longest = MIN(evidence->silence.end, evidence->at) - evidence->silence.start;
        /* A driver with a single read pauses after each, by design. */
        const stream_t *stream = &diagnosis->rig->host.stream;
        if (diagnosis->rig->host.u3v && stream->finished.first && !stream->pipe.paused)
            return INCIDENT_HOST_SLOW;
        return 2 * longest >= silent ? INCIDENT_HOST_PAUSE : INCIDENT_HOST_SLOW;
    }
    return rate > 0.9 * link && evidence->wire_time > 4 * cpu ? INCIDENT_LINK_TOO_SLOW : INCIDENT_CPU_LATE;
}

/* A passing hitch is a finding of its own each time. Anything else is one fault that keeps showing. */
static int record(diagnosis_t *diagnosis, incident_t incident, incident_kind_t kind)
{
    bool passing = kind == INCIDENT_HOST_PAUSE || kind == INCIDENT_CPU_LATE ||
                   kind == INCIDENT_PACKET_DAMAGED || kind == INCIDENT_PACKET_MISSING;
    int last = NO_INCIDENT, alike = 0;
    for (size_t i = 0; i < diagnosis->incident_count; i++) {
        if (diagnosis->incidents[i].kind == kind &&
            (kind != INCIDENT_HOST_STOPPED || diagnosis->incidents[i].stop_reason == incident.stop_reason)) {
            last = (int)i;
            alike++;
        }
    }
    bool continues =
        last != NO_INCIDENT && last == diagnosis->open && kind <= INCIDENT_CPU_LATE &&
        (kind != INCIDENT_HOST_PAUSE || diagnosis->incidents[last].silence.start == incident.silence.start);
    if (last != NO_INCIDENT && (!passing || continues || alike == MAX_INCIDENTS_OF_A_KIND))
        return last;
    incident.kind = kind;
    diagnosis->incidents = must_grow(diagnosis->incidents, &diagnosis->incident_capacity,
                                     diagnosis->incident_count + 1, sizeof incident);
    diagnosis->incidents[diagnosis->incident_count] = incident;
    return (int)diagnosis->incident_count++;
}

static int open_incident(diagnosis_t *diagnosis, int32_t frame, incident_kind_t kind, clue_kind_t clue)
{
    incident_t evidence = gather_evidence(diagnosis, frame);
    evidence.clue = diagnosis->clues[clue];
    diagnosis->open = record(diagnosis, evidence, kind);
    incident_t *incident = &diagnosis->incidents[diagnosis->open];
    incident->last_frame = MAX(incident->last_frame, frame);
    return diagnosis->open;
}

static int open_overflow(diagnosis_t *diagnosis, int32_t frame)
{
    incident_t evidence = gather_evidence(diagnosis, frame);
    diagnosis->out_of_step = true;
    return open_incident(diagnosis, frame, why_the_ring_is_full(diagnosis, &evidence), CLUE_COMMIT_REFUSED);
}

static int missed_frame_start(diagnosis_t *diagnosis, int32_t number)
{
    const rig_t *rig = diagnosis->rig;
    const tally_t *tally = diagnosis->tally;
    bool ever_captured = rig->sim.ledger.stages->out > 0;
    if (!ever_captured || number == 0 || tally->frames[number - 1].missed_by_capture) {
        if (ever_captured && diagnosis->open != NO_INCIDENT)
            return diagnosis->open;
        /* Normal before the stream starts, so this is never the open incident. */
        return record(diagnosis, gather_evidence(diagnosis, number), INCIDENT_NOT_CAPTURING);
    }
    /* The frame before was taken whole, and capture was not ready again in time. */
    const frame_record_t *before = &tally->frames[number - 1];
    if (before->loss_stage && before->loss_reason == DROP_RESET && diagnosis->open != NO_INCIDENT)
        return diagnosis->open;
    incident_kind_t kind = INCIDENT_CPU_LATE_AT_FRAME_END;
    if (mode_blanking_time(tally_mode(tally, before)) < AMPLE_BLANKING)
        kind = INCIDENT_FRAME_BLANKING;
    else if (rig->ring.used.value && !stream_pipe(diagnosis)->asking.value)
        kind = INCIDENT_HOST_PAUSE; /* firmware that waits for the ring to drain between frames */
    return open_incident(diagnosis, number, kind, CLUE_COMMIT_REFUSED);
}

static bool clue_since(const diagnosis_t *diagnosis, clue_kind_t kind, sim_time_t time)
{
    return diagnosis->clue_times[kind] > time;
}

static const struct {
    clue_kind_t clue;
    incident_kind_t kind;
} header_faults[] = {
    {CLUE_HEADER_LENGTH, INCIDENT_HEADER_LENGTH},
    {CLUE_ERROR_BIT, INCIDENT_ERROR_BIT},
    {CLUE_EARLY_FRAME_MARK, INCIDENT_EARLY_FRAME_MARK},
    {CLUE_NO_FRAME_MARK, INCIDENT_NO_FRAME_MARK},
};

/* The bridge dropped nothing of this frame, and yet it did not arrive whole. */
static int spoilt_in_host(diagnosis_t *diagnosis, int32_t number)
{
    const tally_t *tally = diagnosis->tally;
    const frame_record_t *frame = &tally->frames[number];
    const video_mode_t *asked = diagnosis->rig->host.mode;
    sim_time_t since = tally->frames[MAX(number - 1, 0)].started_at;
    if (clue_since(diagnosis, CLUE_BUS_WIDTH, since))
        return open_incident(diagnosis, number, INCIDENT_BUS_WIDTH, CLUE_BUS_WIDTH);
    if (diagnosis->open == NO_INCIDENT && clue_since(diagnosis, CLUE_BLANKING_STORED, since))
        return open_incident(diagnosis, number, INCIDENT_BLANKING_STORED, CLUE_BLANKING_STORED);
    if (!frame->loss_stage && clue_since(diagnosis, CLUE_BYTE_ORDER, since))
        return open_incident(diagnosis, number, INCIDENT_BYTE_ORDER, CLUE_BYTE_ORDER);
    if (!tally_is_as_asked(tally, tally_mode(tally, frame)))
        return open_incident(diagnosis, number, INCIDENT_FRAME_SIZE, CLUE_BUS_WIDTH);
    if (asked && diagnosis->rig->host.assembler.capacity < tally_frame_bytes(tally, frame))
        return open_incident(diagnosis, number, INCIDENT_FRAME_BUFFER_SIZE, CLUE_BUS_WIDTH);
    if (!frame->loss_stage && clue_since(diagnosis, CLUE_WRONG_LEADER, frame->started_at))
        return open_incident(diagnosis, number, INCIDENT_WRONG_LEADER, CLUE_WRONG_LEADER);
    if (frame->difference && !frame->loss_stage)
        return record(diagnosis, gather_evidence(diagnosis, number), INCIDENT_RTL_PIXELS);
    if (clue_since(diagnosis, CLUE_STREAM_OUT_OF_STEP, since))
        return open_incident(diagnosis, number, INCIDENT_STREAM_OUT_OF_STEP, CLUE_STREAM_OUT_OF_STEP);
    if (frame->loss_stage && frame->loss_reason == DROP_CANCELLED) /* the read timed out */
        return open_incident(diagnosis, number, INCIDENT_HOST_SLOW, CLUE_COMMIT_REFUSED);
    if (diagnosis->open != NO_INCIDENT)
        return diagnosis->open;
    if (diagnosis->rig->host.stream.first_error != USB_TRANSFER_OK)
        return open_incident(diagnosis, number, INCIDENT_TRANSFER_FAILED, CLUE_MERGED_PAYLOAD);
    if (clue_since(diagnosis, CLUE_MERGED_PAYLOAD, since))
        return open_incident(diagnosis, number, INCIDENT_MERGED_PAYLOAD, CLUE_MERGED_PAYLOAD);
    if (frame->loss_stage && frame->loss_reason == DROP_BAD_HEADER)
        return open_incident(diagnosis, number, INCIDENT_BAD_HEADER, CLUE_NO_FRAME_MARK);
    for (size_t i = 0; i < COUNT_OF(header_faults); i++)
        if (clue_since(diagnosis, header_faults[i].clue, since))
            return open_incident(diagnosis, number, header_faults[i].kind, header_faults[i].clue);
    return record(diagnosis, gather_evidence(diagnosis, number), INCIDENT_UNEXPLAINED);
}

static int cut_in_pipeline(diagnosis_t *diagnosis, int32_t number, drop_reason_t reason)
{
    const tally_t *tally = diagnosis->tally;
    const image_shape_t *shape = &tally_mode(tally, &tally->frames[number])->shape;
    const clue_t *size = &diagnosis->clues[CLUE_PIPELINE_SIZE];
    if (reason == DROP_WRONG_SIZE && size->actual == shape->width && size->expected == shape->height)
        reason = (size_t)number + 1 < tally->frame_count ? DROP_NO_FRAME_END : DROP_IN_VIDEO_BLOCK;
    if (reason == DROP_TOO_FAST || reason == DROP_IN_VIDEO_BLOCK)
        return open_incident(diagnosis, number,
                             reason == DROP_TOO_FAST ? INCIDENT_PIPELINE_OVERFLOW : INCIDENT_VIDEO_BLOCK,
                             CLUE_PIPELINE_SIZE);
    if (reason == DROP_WRONG_SIZE)
        return open_incident(diagnosis, number, INCIDENT_PIPELINE_SIZE, CLUE_PIPELINE_SIZE);
    clue_kind_t latest =
        diagnosis->clue_times[CLUE_BAD_HEADER_ECC] > diagnosis->clue_times[CLUE_BAD_PAYLOAD_CRC]
            ? CLUE_BAD_HEADER_ECC
            : CLUE_BAD_PAYLOAD_CRC;
    if (clue_since(diagnosis, latest, tally->frames[number].started_at - 1))
        return open_incident(diagnosis, number, INCIDENT_PACKET_DAMAGED, latest);
    incident_t evidence = gather_evidence(diagnosis, number);
    evidence.clue.actual = reason;
    return record(diagnosis, evidence, INCIDENT_PACKET_MISSING);
}

/* The frame began before the stream was running again. */
static bool is_lost_to_a_stop(const diagnosis_t *diagnosis, int32_t number)
{
    const host_t *host = &diagnosis->rig->host;
    sim_time_t resumed = diagnosis->clue_times[CLUE_CAPTURE_STARTED];
    return host->stopped_at && (host->has_stopped || resumed < host->restarted_at ||
                                diagnosis->tally->frames[number].started_at < resumed);
}

/* A source without FV and LV has no frames or lines that capture could have been late for. */
static int lost_from_stream(diagnosis_t *diagnosis, int32_t frame, drop_reason_t reason)
{
    const rig_t *rig = diagnosis->rig;
    if (reason == DROP_CAPTURE_OFF || rig->sim.ledger.stages->out == 0)
        return record(diagnosis, gather_evidence(diagnosis, frame), INCIDENT_NOT_CAPTURING);
    diagnosis->out_of_step = true;
    if (rig->scenario->sensor.model == SENSOR_FIFO_MASTER)
        return open_incident(diagnosis, frame, INCIDENT_FLAGS, CLUE_BUFFER_COUNT);
    return reason == DROP_NO_BUFFER || rig->ring.used.value == rig->ring.count
               ? open_overflow(diagnosis, frame)
               : open_incident(diagnosis, frame, INCIDENT_BUFFER_SWITCH, CLUE_BUFFER_COUNT);
}

static int classify_drop(diagnosis_t *diagnosis, origin_t bytes, drop_reason_t reason)
{
    int32_t frame = bytes.frame;
    if (is_lost_to_a_stop(diagnosis, frame))
        return record(diagnosis, gather_evidence(diagnosis, frame), INCIDENT_HOST_STOPPED);
    /* A frame that is too long puts a USB3 Vision host out of step, and then everything else goes wrong. */
    const tally_t *tally = diagnosis->tally;
    if (diagnosis->rig->host.u3v && diagnosis->rig->host.streaming && reason != DROP_WRONG_SIZE &&
        reason != DROP_CAPTURE_OFF && !tally_is_as_asked(tally, tally_mode(tally, &tally->frames[frame])))
        return open_incident(diagnosis, frame, INCIDENT_FRAME_SIZE, CLUE_BUS_WIDTH);
    if (drop_is_in_pipeline(reason))
        return cut_in_pipeline(diagnosis, frame, reason);
    if (drop_is_in_host(reason))
        return spoilt_in_host(diagnosis, frame);
    if (diagnosis->out_of_step && diagnosis->open != NO_INCIDENT)
        return diagnosis->open;
    if (!sensor_model_has_sync(diagnosis->rig->scenario->sensor.model) && reason <= DROP_BUFFER_SWITCH &&
        reason != DROP_BUS_WIDTH)
        return lost_from_stream(diagnosis, frame, reason);
    if ((reason == DROP_CAPTURE_OFF || reason == DROP_NOT_TAKEN) && bytes.offset == 0)
        return missed_frame_start(diagnosis, frame);
    if (reason == DROP_NO_BUFFER)
        return open_overflow(diagnosis, frame);
    if (reason == DROP_CAPTURE_OFF || reason == DROP_RESET || reason == DROP_NOT_COMMITTED) {
        return diagnosis->open != NO_INCIDENT
                   ? diagnosis->open
                   : open_incident(diagnosis, frame, INCIDENT_FIRMWARE_DISCARDED, CLUE_COMMIT_REFUSED);
    }
    diagnosis->out_of_step = true;
    if (reason == DROP_BUS_WIDTH)
        return open_incident(diagnosis, frame, INCIDENT_BUS_WIDTH, CLUE_BUS_WIDTH);
    if (reason == DROP_UNALIGNED &&
        clue_since(diagnosis, CLUE_BLANKING_STORED, tally->frames[frame].started_at))
        return open_incident(diagnosis, frame, INCIDENT_BLANKING_STORED, CLUE_BLANKING_STORED);
    if (reason == DROP_UNALIGNED)
        return open_incident(diagnosis, frame, INCIDENT_UNALIGNED, CLUE_BUFFER_COUNT);

    /* A machine that waits for a ready socket lets words pass, where another would push and lose them. */
    const ring_t *ring = &diagnosis->rig->ring;
    const sensor_mode_t *mode = tally_mode(tally, &tally->frames[frame]);
    if (reason == DROP_NOT_TAKEN && ring->used.value == ring->count)
        return open_overflow(diagnosis, frame);
    if (reason == DROP_NOT_TAKEN && bytes.offset % image_line_bytes(&mode->shape) == 0)
        return open_incident(diagnosis, frame, INCIDENT_LINE_BLANKING, CLUE_MID_FRAME_INTERRUPT);
    return open_incident(diagnosis, frame,
                         reason == DROP_BUFFER_SWITCH ? INCIDENT_BUFFER_SWITCH : INCIDENT_UNEXPLAINED,
                         CLUE_BUFFER_COUNT);
}

static void charge(diagnosis_t *diagnosis, int32_t frame, int index)
{
    tally_t *tally = diagnosis->tally;
    tally->frames[frame].incident = index;
    if (tally_is_counted(tally, frame))
        signal_set(&tally->spoilt, tally->spoilt.value + 1);
    diagnosis->incidents[index].last_frame = MAX(diagnosis->incidents[index].last_frame, frame);
}

static void on_drop(void *listener, const stage_t *stage, origin_t bytes, drop_reason_t reason)
{
    diagnosis_t *diagnosis = listener;
    frame_record_t *frame = &diagnosis->tally->frames[bytes.frame];
    frame->dropped += bytes.length;
    frame->missed_by_capture |= stage == diagnosis->rig->sim.ledger.stages;
    if (frame->loss_stage || frame->incident != NO_INCIDENT)
        return;
    frame->loss_stage = stage;
    frame->loss_reason = reason;
    frame->loss_offset = bytes.offset;
    frame->loss_at = now(diagnosis);
    charge(diagnosis, bytes.frame, classify_drop(diagnosis, bytes, reason));
}

static void on_clue(void *listener, clue_t clue)
{
    diagnosis_t *diagnosis = listener;
    int32_t frame = (int32_t)diagnosis->tally->frame_count - 1;
    diagnosis->clues[clue.kind] = clue;
    diagnosis->clue_times[clue.kind] = now(diagnosis);
    if (clue.kind == CLUE_CAPTURE_STARTED && !diagnosis->capture_started_at)
        diagnosis->capture_started_at = now(diagnosis);
    if (frame < 0)
        return;

    /* A header that is corrected wrongly can make a line too long. That shows before its CRC fails. */
    incident_t *open = diagnosis->open == NO_INCIDENT ? NULL : &diagnosis->incidents[diagnosis->open];
    if (clue.kind == CLUE_BAD_PAYLOAD_CRC && open && open->kind == INCIDENT_VIDEO_BLOCK &&
        open->at == now(diagnosis)) {
        open->kind = INCIDENT_PACKET_DAMAGED;
        open->clue = clue;
    }

    bool fresh = !diagnosis->out_of_step || diagnosis->open == NO_INCIDENT;
    if (clue.kind == CLUE_COMMIT_REFUSED) {
        int index = fresh ? open_overflow(diagnosis, frame) : diagnosis->open;
        diagnosis->incidents[index].failed_commits++;
        diagnosis->incidents[index].commit_error = clue.actual;
    } else if (clue.kind == CLUE_STALE_COMMIT) {
        int index = fresh ? open_overflow(diagnosis, frame) : diagnosis->open;
        diagnosis->incidents[index].sent_stale_data = true;
    } else if (fresh && (clue.kind == CLUE_BUFFER_COUNT || clue.kind == CLUE_BUS_WIDTH ||
                         clue.kind == CLUE_NOT_WRAPPED_UP)) {
        open_incident(diagnosis, frame,
                      clue.kind == CLUE_BUS_WIDTH      ? INCIDENT_BUS_WIDTH
                      : clue.kind == CLUE_BUFFER_COUNT ? INCIDENT_BUFFER_COUNT
                                                       : INCIDENT_NOT_WRAPPED_UP,
                      clue.kind);
        diagnosis->out_of_step = true;
    } else if (clue.kind == CLUE_RING_STARTED && !fresh) {
        diagnosis->incidents[diagnosis->open].restarts++;
        diagnosis->out_of_step = false;
    } else if (clue.kind == CLUE_FRAME_ADMITTED) {
        diagnosis->out_of_step = false;
    }
}

void diagnosis_frame_judged(diagnosis_t *diagnosis, int32_t number)
{
    const frame_record_t *frame = &diagnosis->tally->frames[number];
    if (frame->fate != FATE_INTACT && frame->incident == NO_INCIDENT)
        charge(diagnosis, number, spoilt_in_host(diagnosis, number));
    if (frame->fate == FATE_INTACT && diagnosis->open != NO_INCIDENT &&
        number > diagnosis->incidents[diagnosis->open].last_frame) {
        diagnosis->open = NO_INCIDENT;
        diagnosis->out_of_step = false;
    }
}

/* The run is over, and some of the frame is still on its way. */
static int never_arrived(diagnosis_t *diagnosis, int32_t number)
{
    const rig_t *rig = diagnosis->rig;
    if (is_lost_to_a_stop(diagnosis, number))
        return record(diagnosis, gather_evidence(diagnosis, number), INCIDENT_HOST_STOPPED);
    if (number == rig->sensor.raster.frame && !rig->sensor.raster.running)
        return open_incident(diagnosis, number, INCIDENT_SENSOR_STOPPED, CLUE_BUS_WIDTH);
    if (diagnosis->open == NO_INCIDENT && rig->host.stream.pipe.paused)
        return open_incident(diagnosis, number, INCIDENT_HOST_PAUSE, CLUE_COMMIT_REFUSED);
    return spoilt_in_host(diagnosis, number);
}

void diagnosis_finish(diagnosis_t *diagnosis)
{
    const tally_t *tally = diagnosis->tally;
    for (size_t i = 0; i < tally->counted; i++) {
        frame_record_t *frame = tally_counted_frame(tally, i);
        int32_t number = (int32_t)(tally->first_counted + i);
        if (frame->fate == FATE_INTACT || frame->incident != NO_INCIDENT)
            continue;
        frame->loss_at = now(diagnosis);
        charge(diagnosis, number, never_arrived(diagnosis, number));
    }
}

bool diagnosis_blames_cpu(const diagnosis_t *diagnosis)
{
    const tally_t *tally = diagnosis->tally;
    const frame_record_t *last = tally->counted ? tally_counted_frame(tally, tally->counted - 1) : NULL;
    if (!last || last->fate == FATE_INTACT || last->incident == NO_INCIDENT)
        return false;
    incident_kind_t kind = diagnosis->incidents[last->incident].kind;
    return kind == INCIDENT_CPU_LATE || kind == INCIDENT_CPU_LATE_AT_FRAME_END ||
           kind == INCIDENT_NOT_CAPTURING || kind == INCIDENT_FIRMWARE_DISCARDED;
}

void diagnosis_init(diagnosis_t *diagnosis, rig_t *rig, tally_t *tally)
{
    *diagnosis = (diagnosis_t){.rig = rig,
                               .tally = tally,
                               .open = NO_INCIDENT,
                               .host_watcher = {.changed = on_asking, .owner = diagnosis},
                               .ring_watcher = {.changed = on_buffers_used, .owner = diagnosis}};
    signal_watch(&rig->host.stream.pipe.asking, &diagnosis->host_watcher);
    signal_watch(&rig->ring.used, &diagnosis->ring_watcher);
    rig->sim.ledger.on_drop = on_drop;
    rig->sim.ledger.on_clue = on_clue;
    rig->sim.ledger.listener = diagnosis;
}

void diagnosis_free(diagnosis_t *diagnosis)
{
    free(diagnosis->incidents);
}
