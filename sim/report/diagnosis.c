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
    incident_t evidence = evidence_gather(diagnosis, frame);
    evidence.clue = diagnosis->clues[clue];
    diagnosis->open = record(diagnosis, evidence, kind);
    incident_t *incident = &diagnosis->incidents[diagnosis->open];
    incident->last_frame = MAX(incident->last_frame, frame);
    return diagnosis->open;
}

static int open_oddity(diagnosis_t *diagnosis, int32_t frame)
{
    clue_t oddity = diagnosis->tally->frames[frame].oddity;
    diagnosis->clues[oddity.kind] = oddity;
    return open_incident(diagnosis, frame,
                         oddity.kind == CLUE_SENSOR_STOPPED ? INCIDENT_SENSOR_STOPPED : INCIDENT_ODD_SENSOR,
                         oddity.kind);
}

static int open_overflow(diagnosis_t *diagnosis, int32_t frame)
{
    incident_t evidence = evidence_gather(diagnosis, frame);
    diagnosis->out_of_step = true;
    return open_incident(diagnosis, frame, evidence_why_the_ring_is_full(diagnosis, &evidence),
                         CLUE_COMMIT_REFUSED);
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
        return record(diagnosis, evidence_gather(diagnosis, number), INCIDENT_NOT_CAPTURING);
    }
    /* The frame before was taken whole, and capture was not ready again in time. */
    const frame_record_t *before = &tally->frames[number - 1];
    if (before->loss_stage && before->loss_reason == DROP_RESET && diagnosis->open != NO_INCIDENT)
        return diagnosis->open;
    incident_kind_t kind = INCIDENT_CPU_LATE_AT_FRAME_END;
    incident_t evidence = evidence_gather(diagnosis, number);
    if (before->is_odd)
        return open_oddity(diagnosis, number - 1);
    if (mode_blanking_time(tally_mode(tally, before)) < AMPLE_BLANKING && !evidence.stolen_time)
        kind = INCIDENT_FRAME_BLANKING;
    else if (rig->ring.used.value && !stream_pipe(diagnosis)->asking.value)
        kind = INCIDENT_HOST_PAUSE; /* firmware that waits for the ring to drain between frames */
    if (kind != INCIDENT_FRAME_BLANKING && rig->ring.used.value) {
        incident_kind_t backlog = evidence_why_the_ring_is_full(diagnosis, &evidence);
        kind = backlog == INCIDENT_CPU_LATE ? kind : backlog;
    }
    return open_incident(diagnosis, number, kind, CLUE_COMMIT_REFUSED);
}

static bool clue_since(const diagnosis_t *diagnosis, clue_kind_t kind, sim_time_t time)
{
    return diagnosis->clue_times[kind] > time;
}

/* The bridge samples by a clock of its own, which misses some of the sensor's words or sees some twice. */
static bool is_sampled_out_of_step(const diagnosis_t *diagnosis, int32_t number)
{
    const sensor_t *sensor = &diagnosis->rig->sensor;
    const frame_record_t *frame = &diagnosis->tally->frames[number];
    bool is_missed = frame->loss_stage && frame->loss_reason == DROP_NOT_TAKEN &&
                     sensor->sampling_hz < sensor->clock_hz && !sensor->config->waits;
    return sensor->sampling_hz && (is_missed || clue_since(diagnosis, CLUE_WORD_REPEATED, frame->started_at));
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
    if (frame->is_odd)
        return open_oddity(diagnosis, number);
    if (!asked && number && frame[-1].is_odd) /* cut by size, a long frame runs into the next */
        return open_oddity(diagnosis, number - 1);
    if (clue_since(diagnosis, CLUE_SENSOR_MUTED, frame->started_at))
        return open_incident(diagnosis, number, INCIDENT_SENSOR_MUTED, CLUE_SENSOR_MUTED);
    if (frame->loss_stage && frame->loss_reason == DROP_NO_VIDEO_BUFFER)
        return record(diagnosis, evidence_gather(diagnosis, number), INCIDENT_APPLICATION);
    if (diagnosis->rig->host.stream.damaged_at > since)
        return open_incident(diagnosis, number, INCIDENT_LINK_FAILED, CLUE_COMMIT_REFUSED);
    if (asked && clue_since(diagnosis, CLUE_SMALL_PACKETS, since))
        return open_incident(diagnosis, number, INCIDENT_SMALL_PACKETS, CLUE_SMALL_PACKETS);
    if (diagnosis->old_data_at > frame->started_at)
        return open_incident(diagnosis, number, INCIDENT_OLD_DATA, CLUE_COMMIT_REFUSED);
    if (clue_since(diagnosis, CLUE_BUS_WIDTH, since))
        return open_incident(diagnosis, number, INCIDENT_BUS_WIDTH, CLUE_BUS_WIDTH);
    if (is_sampled_out_of_step(diagnosis, number))
        return open_incident(diagnosis, number, INCIDENT_SAMPLING_CLOCK, CLUE_WORD_REPEATED);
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
        return record(diagnosis, evidence_gather(diagnosis, number), INCIDENT_RTL_PIXELS);
    if (clue_since(diagnosis, CLUE_STREAM_OUT_OF_STEP, since))
        return open_incident(diagnosis, number, INCIDENT_STREAM_OUT_OF_STEP, CLUE_STREAM_OUT_OF_STEP);
    if (frame->loss_stage && frame->loss_reason == DROP_CANCELLED) /* the read timed out */
        return open_incident(diagnosis, number, INCIDENT_HOST_SLOW, CLUE_COMMIT_REFUSED);
    if (diagnosis->open != NO_INCIDENT)
        return diagnosis->open;
    if (diagnosis->rig->host.stream.first_error != USB_TRANSFER_OK)
        return open_incident(diagnosis, number, INCIDENT_TRANSFER_FAILED, CLUE_MERGED_PAYLOAD);
    if (clue_since(diagnosis, CLUE_OUT_OF_ORDER, since))
        return open_incident(diagnosis, number, INCIDENT_OUT_OF_ORDER, CLUE_OUT_OF_ORDER);
    if (clue_since(diagnosis, CLUE_MERGED_PAYLOAD, since))
        return open_incident(diagnosis, number, INCIDENT_MERGED_PAYLOAD, CLUE_MERGED_PAYLOAD);
    if (frame->loss_stage && frame->loss_reason == DROP_BAD_HEADER)
        return open_incident(diagnosis, number, INCIDENT_BAD_HEADER, CLUE_NO_FRAME_MARK);
    for (size_t i = 0; i < COUNT_OF(header_faults); i++)
        if (clue_since(diagnosis, header_faults[i].clue, since))
            return open_incident(diagnosis, number, header_faults[i].kind, header_faults[i].clue);
    return record(diagnosis, evidence_gather(diagnosis, number), INCIDENT_UNEXPLAINED);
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
    incident_t evidence = evidence_gather(diagnosis, number);
    evidence.clue.actual = reason;
    return record(diagnosis, evidence, INCIDENT_PACKET_MISSING);
}

/* The frame began before the stream was running again. */
static bool is_lost_to_a_stop(const diagnosis_t *diagnosis, int32_t number)
{
    const host_t *host = &diagnosis->rig->host;
    const frame_record_t *frame = &diagnosis->tally->frames[number];
    bool is_missed = frame->loss_stage && frame->loss_reason == DROP_CAPTURE_OFF;
    return host->stopped_at &&
           (host->has_stopped || frame->started_at < MAX(host->restarted_at, diagnosis->resumed_at) ||
            (is_missed && diagnosis->resumed_at < host->stopped_at));
}

/* A source without FV and LV has no frames or lines that capture could have been late for. */
static int lost_from_stream(diagnosis_t *diagnosis, int32_t frame, drop_reason_t reason)
{
    const rig_t *rig = diagnosis->rig;
    bool is_full = rig->ring.count && rig->ring.used.value == rig->ring.count; /* that may have ended it */
    if ((reason == DROP_CAPTURE_OFF && !is_full) || rig->sim.ledger.stages->out == 0)
        return record(diagnosis, evidence_gather(diagnosis, frame), INCIDENT_NOT_CAPTURING);
    diagnosis->out_of_step = true;
    if (rig->scenario->sensor.model == SENSOR_FIFO_MASTER)
        return open_incident(diagnosis, frame, INCIDENT_FLAGS, CLUE_BUFFER_COUNT);
    return reason == DROP_NO_BUFFER || is_full
               ? open_overflow(diagnosis, frame)
               : open_incident(diagnosis, frame, INCIDENT_BUFFER_SWITCH, CLUE_BUFFER_COUNT);
}

/* The bridge chooses when each line comes, so there is no blanking that it could have missed. */
static int lost_from_paced(diagnosis_t *diagnosis, origin_t bytes, drop_reason_t reason)
{
    if (reason == DROP_NO_BUFFER)
        return open_overflow(diagnosis, bytes.frame);
    incident_t evidence = evidence_gather(diagnosis, bytes.frame);
    evidence.clue = (clue_t){.actual = bytes.offset, .expected = reason};
    diagnosis->open =
        record(diagnosis, evidence,
               reason == DROP_NOT_ASKED_FOR ? INCIDENT_LINES_NOT_ASKED_FOR : INCIDENT_OUT_OF_WINDOW);
    return diagnosis->open;
}

static bool is_muted(const diagnosis_t *diagnosis, int32_t frame)
{
    return clue_since(diagnosis, CLUE_SENSOR_MUTED, diagnosis->tally->frames[frame].started_at);
}

/* An application that restarts a stream after a failed transfer is no cause of its own. */
static int lost_to_stop(diagnosis_t *diagnosis, int32_t frame)
{
    if (diagnosis->open != NO_INCIDENT &&
        diagnosis->incidents[diagnosis->open].kind == INCIDENT_LINK_FAILED &&
        diagnosis->rig->host.stop_reason == STOP_REQUESTED)
        return diagnosis->open;
    return record(diagnosis, evidence_gather(diagnosis, frame), INCIDENT_HOST_STOPPED);
}

/* The firmware may stop capturing when the link is suspended, whether or not the host stopped the stream. */
static bool is_lost_to_a_suspend(const diagnosis_t *diagnosis, int32_t number, drop_reason_t reason)
{
    sim_time_t suspended_at = diagnosis->rig->host.suspended_at;
    return suspended_at > diagnosis->rig->host.restarted_at &&
           (reason == DROP_CAPTURE_OFF || reason == DROP_RESET) &&
           (diagnosis->rig->link.suspended || diagnosis->clue_times[CLUE_CAPTURE_STARTED] < suspended_at ||
            diagnosis->tally->frames[number].started_at < suspended_at);
}

static int classify_drop(diagnosis_t *diagnosis, origin_t bytes, drop_reason_t reason)
{
    int32_t frame = bytes.frame;
    if (is_lost_to_a_stop(diagnosis, frame))
        return lost_to_stop(diagnosis, frame);
    if (is_lost_to_a_suspend(diagnosis, frame, reason))
        return record(diagnosis, evidence_gather(diagnosis, frame), INCIDENT_SUSPENDED);
    if (evidence_of_lock_up(diagnosis) &&
        diagnosis->tally->frames[frame].started_at > diagnosis->clue_times[CLUE_ENDPOINTS_LOCKED])
        return open_incident(diagnosis, frame, INCIDENT_LOCKED_UP, CLUE_ENDPOINTS_LOCKED);
    if (diagnosis->tally->frames[frame].is_odd)
        return open_oddity(diagnosis, frame);
    if (is_muted(diagnosis, frame))
        return open_incident(diagnosis, frame, INCIDENT_SENSOR_MUTED, CLUE_SENSOR_MUTED);
    if (is_sampled_out_of_step(diagnosis, frame))
        return open_incident(diagnosis, frame, INCIDENT_SAMPLING_CLOCK, CLUE_WORD_REPEATED);
    if (sensor_is_paced(&diagnosis->rig->sensor) && reason <= DROP_NO_BUFFER && reason != DROP_BUS_WIDTH)
        return lost_from_paced(diagnosis, bytes, reason);
    if (reason == DROP_TOO_FAST && diagnosis->clue_times[CLUE_BRIDGE_TOO_SLOW]) {
        diagnosis->out_of_step = true;
        return open_incident(diagnosis, frame, INCIDENT_BRIDGE_CLOCK, CLUE_BRIDGE_TOO_SLOW);
    }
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
    bool was_just_freed =
        reason == DROP_BUFFER_SWITCH && ring->count > 2 * ring->groups && ring->used.value + 1 >= ring->count;
    if (was_just_freed || (reason == DROP_NOT_TAKEN && ring->used.value == ring->count))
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
    if (tally_is_counted(tally, frame) && tally->frames[frame].incident == NO_INCIDENT)
        signal_set(&tally->spoilt, tally->spoilt.value + 1);
    tally->frames[frame].incident = index;
    diagnosis->incidents[index].last_frame = MAX(diagnosis->incidents[index].last_frame, frame);
}

static void on_drop(void *listener, const stage_t *stage, origin_t bytes, drop_reason_t reason)
{
    diagnosis_t *diagnosis = listener;
    frame_record_t *frame = &diagnosis->tally->frames[bytes.frame];
    frame->dropped += bytes.length;
    frame->missed_by_capture |= stage == diagnosis->rig->sim.ledger.stages;
    /* A few pixels at the end of each line are no match for a buffer that overflows. */
    if (reason == DROP_NO_BUFFER && frame->incident != NO_INCIDENT &&
        diagnosis->incidents[frame->incident].kind == INCIDENT_OUT_OF_WINDOW)
        sim_warn(&diagnosis->rig->sim, 0,
                 "Besides the overflow, the samples are not in step with the pixels, which would shift the "
                 "picture.");
    else if (frame->loss_stage || frame->incident != NO_INCIDENT)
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
    if (clue.kind == CLUE_CAPTURE_STARTED && diagnosis->resumed_at < diagnosis->rig->host.stopped_at)
        diagnosis->resumed_at = now(diagnosis);
    if (clue.kind == CLUE_ENDPOINTS_LOCKED)
        diagnosis->locked_up_by = cpu_suspect(diagnosis->rig->cpu, SUSPECT_OF_HANG);
    if (frame < 0)
        return;
    if (clue.kind >= CLUE_ODD_LINE && clue.kind <= CLUE_SENSOR_STOPPED) {
        diagnosis->tally->frames[frame].is_odd = true;
        diagnosis->tally->frames[frame].oddity = clue;
    }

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
    } else if (fresh && (clue.kind == CLUE_BUFFER_COUNT || clue.kind == CLUE_NOT_WRAPPED_UP) &&
               diagnosis->clue_times[CLUE_RING_STARTED] < diagnosis->rig->host.stopped_at) {
        open_incident(diagnosis, frame, INCIDENT_OLD_DATA,
                      clue.kind); /* a half-filled buffer outlived a stop */
        diagnosis->out_of_step = true;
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

void diagnosis_see_frame(diagnosis_t *diagnosis, const host_frame_t *received)
{
    const host_t *host = &diagnosis->rig->host;
    int32_t oldest = origins_first_picture(&received->origins).frame;
    if (oldest != NO_FRAME && !host->has_stopped &&
        diagnosis->tally->frames[oldest].started_at < host->stopped_at)
        diagnosis->old_data_at = now(diagnosis);
}

void diagnosis_frame_judged(diagnosis_t *diagnosis, int32_t number)
{
    const frame_record_t *frame = &diagnosis->tally->frames[number];
    if (frame->fate != FATE_INTACT && frame->incident == NO_INCIDENT)
        charge(diagnosis, number,
               is_lost_to_a_stop(diagnosis, number) ? lost_to_stop(diagnosis, number)
                                                    : spoilt_in_host(diagnosis, number));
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
        return lost_to_stop(diagnosis, number);
    if (number == rig->sensor.raster.frame && !rig->sensor.raster.running)
        return open_incident(diagnosis, number, INCIDENT_SENSOR_STOPPED, CLUE_BUS_WIDTH);
    if (diagnosis->open == NO_INCIDENT && rig->host.stream.pipe.paused)
        return open_incident(diagnosis, number, INCIDENT_HOST_PAUSE, CLUE_COMMIT_REFUSED);
    if (sensor_is_paced(&rig->sensor) && diagnosis->stood_still)
        return record(diagnosis, evidence_gather(diagnosis, number), INCIDENT_CAPTURE_STUCK);
    if (rig->host.stream.finished.first && !diagnosis->tally->frames[number].is_odd)
        return open_incident(diagnosis, number, INCIDENT_HOST_SLOW, CLUE_COMMIT_REFUSED);
    return spoilt_in_host(diagnosis, number);
}

void diagnosis_finish(diagnosis_t *diagnosis)
{
    const tally_t *tally = diagnosis->tally;
    for (size_t i = 0; i < tally->counted; i++) {
        frame_record_t *frame = tally_counted_frame(tally, i);
        int32_t number = (int32_t)(tally->first_counted + i);
        if (frame->fate >= FATE_INTACT)
            continue;
        if (frame->incident == NO_INCIDENT) {
            frame->loss_at = now(diagnosis);
            charge(diagnosis, number, never_arrived(diagnosis, number));
        }
        const incident_t *incident = &diagnosis->incidents[frame->incident];
        if (diagnosis->rig->scenario->has_client && incident->kind == INCIDENT_HOST_STOPPED &&
            incident->stop_reason == STOP_REQUESTED)
            frame->fate = FATE_UNWANTED;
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
    *diagnosis = (diagnosis_t){.rig = rig, .tally = tally, .open = NO_INCIDENT};
    evidence_watch(diagnosis);
    rig->sim.ledger.on_drop = on_drop;
    rig->sim.ledger.on_clue = on_clue;
    rig->sim.ledger.listener = diagnosis;
}

void diagnosis_free(diagnosis_t *diagnosis)
{
    free(diagnosis->incidents);
}
