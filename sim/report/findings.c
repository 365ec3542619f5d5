#include "report/findings.h"

#include <stdlib.h>
#include <string.h>

#define RECOVERY_FRAMES 2

finding_t *findings_add(findings_t *findings, cause_t cause, sim_time_t at)
{
    findings->items =
        must_grow(findings->items, &findings->capacity, findings->count + 1, sizeof *findings->items);
    finding_t *finding = &findings->items[findings->count++];
    *finding = (finding_t){
        .cause = cause, .at = at, .began = at, .ended = at, .frame = -1, .line = -1, .offset = -1};
    return finding;
}

void findings_free(findings_t *findings)
{
    for (size_t i = 0; i < findings->count; i++) {
        text_free(&findings->items[i].message);
        text_free(&findings->items[i].advice);
        strings_free(&findings->items[i].remedy);
    }
    free(findings->items);
}

void tell_refusal(finding_t *finding, const rig_t *rig)
{
    char source[sizeof finding->source] = "";
    image_source_line(rig->cpu->image, rig->sim.refusal.address, source, sizeof source);
    if (rig->sim.refusal.call)
        text_add(&finding->message, " Before that, %s at %s had failed: %s.", rig->sim.refusal.call, source,
                 rig->sim.refusal.reason);
    const poll_t *unanswered = &rig->sim.unanswered;
    if (unanswered->count)
        text_add(&finding->message, " Nothing acknowledged %s I2C transfer%s, the last to 0x%02X at %s.",
                 show_count(unanswered->count).text, plural(unanswered->count), unanswered->device,
                 show_time(unanswered->last_at).text);
    const poll_t *poll = polls_stuck(&rig->sim.polls, rig->sim.sched.now);
    if (!poll)
        return;
    text_add(&finding->message, " It keeps reading ");
    poll_describe(poll, &finding->message);
    text_add(&finding->message, ", and has got 0x%X %s times.", poll->value, show_count(poll->count).text);
    if (poll->kind != POLLED_REGISTER)
        text_add(&finding->advice, poll->kind == POLLED_I2C ? "Say in board.i2c how that register behaves. "
                                                            : "Give that pin a level in board.gpio. ");
}

static const char *place_of_drop(drop_reason_t reason)
{
    if (reason <= DROP_NOT_ASKED_FOR)
        return "which the sensor never sent";
    if (reason >= DROP_BAD_HEADER)
        return "in the host's driver";
    if (drop_is_in_host(reason))
        return reason == DROP_CANCELLED ? "in a cancelled USB transfer" : "in a failed USB transfer";
    return reason >= DROP_UNALIGNED ? "in the camera's buffers" : NULL;
}

static void locate(finding_t *finding, const diagnosis_t *diagnosis, const frame_record_t *frame)
{
    const tally_t *tally = diagnosis->tally;
    uint32_t line_bytes = image_line_bytes(&tally_mode(tally, frame)->shape);
    finding->at = frame->loss_at;
    finding->frame = frame - tally_counted_frame(tally, 0);
    finding->line = frame->loss_offset / line_bytes;
    finding->offset = frame->loss_offset;
    finding->stage = frame->loss_stage ? frame->loss_stage->name : NULL;

    text_t *message = &finding->message;
    incident_kind_t kind = diagnosis->incidents[frame->incident].kind;
    if (kind == INCIDENT_WRONG_LEADER || kind == INCIDENT_SENSOR_MUTED) {
        finding->line = finding->offset = -1;
        text_add(message, "Frame %ld %s. ", finding->frame,
                 kind == INCIDENT_WRONG_LEADER ? "arrived under a wrong label" : "had no picture in it");
        return;
    }
    if (!frame->loss_stage && !frame->judged) {
        text_add(message, "Frame %ld never reached the application whole. ", finding->frame);
        return;
    }
    const char *place = place_of_drop(frame->loss_reason);
    text_add(message, "The first byte %s was byte %s of line %ld in frame %ld",
             frame->loss_stage ? "dropped" : "to arrive wrong",
             show_count(frame->loss_offset % line_bytes).text, finding->line, finding->frame);
    if (frame->loss_stage)
        text_add(message, ", %s%s", place ? "" : "at ",
                 place ? place : diagnosis->rig->scenario->platform->words.capture);
    text_add(message, ". ");
}

static void tell_consequences(finding_t *finding, const diagnosis_t *diagnosis, const incident_t *incident,
                              uint64_t corrupt)
{
    text_t *message = &finding->message;
    uint64_t lost = finding->frames - corrupt;
    finding->failed_commits = incident->failed_commits;
    if (incident->failed_commits == 1)
        text_add(message, " A commit then failed with error 0x%lX (%lu).", incident->commit_error,
                 incident->commit_error);
    else if (incident->failed_commits)
        text_add(message, " %u commits then failed with error 0x%lX (%lu).", incident->failed_commits,
                 incident->commit_error, incident->commit_error);
    if (incident->sent_stale_data)
        text_add(message,
                 " With every buffer committed, the firmware was given the oldest again, and sent it twice.");
    if (incident->restarts == 1)
        text_add(message, " The firmware restarted the stream.");
    else if (incident->restarts)
        text_add(message, " The firmware restarted the stream %u times.", incident->restarts);
    if (lost)
        text_add(message, " The application never got %s frame%s", show_count(lost).text, plural(lost));
    if (corrupt)
        text_add(message, "%s %s frame%s with wrong bytes", lost ? ", and got" : " The application got",
                 show_count(corrupt).text, plural(corrupt));
    const host_t *host = &diagnosis->rig->host;
    if (lost && incident->kind != INCIDENT_APPLICATION && host->assembler.stage.dropped &&
        (host->driver == DRIVER_UVCVIDEO || host->u3v))
        text_add(message, " (%s discards incomplete ones)", host->u3v ? "Aravis" : "uvcvideo");
    text_add(message, ".");
}

static void set_extent(finding_t *finding, const incident_t *incident)
{
    sim_time_t began = incident->at;
    finding->ended = finding->at;
    if (incident->kind == INCIDENT_HOST_PAUSE) {
        began = incident->silence.start;
        finding->ended = MAX(finding->at, incident->silence.end);
    } else if (incident->kind <= INCIDENT_CPU_LATE) {
        began -= incident->backlog_time;
    } else if (incident->kind <= INCIDENT_FRAME_BLANKING) {
        began -= mode_blanking_time(&incident->mode);
    }
    finding->began = MIN(began, finding->at);
}

static void add_incident(findings_t *findings, const diagnosis_t *diagnosis, int index)
{
    const tally_t *tally = diagnosis->tally;
    finding_t *finding = findings_add(findings, CAUSE_UNEXPLAINED, 0);
    const frame_record_t *first = NULL;
    uint64_t corrupt = 0, afterwards = 0;
    bool too_early = false;
    const incident_t *incident = &diagnosis->incidents[index];
    for (size_t i = 0; i < tally->counted; i++) {
        const frame_record_t *frame = tally_counted_frame(tally, i);
        if (frame->incident != index || frame->fate >= FATE_INTACT)
            continue;
        finding->frames++;
        too_early |= findings->provisional && !frame->judged && !tally_is_accounted_for(tally, frame);
        finding->bytes += tally_frame_bytes(tally, frame) - frame->delivered;
        corrupt += frame->fate == FATE_CORRUPT;
        afterwards += incident->kind == INCIDENT_HOST_PAUSE && frame->started_at > incident->silence.end;
        if (!first || frame->loss_at < first->loss_at)
            first = frame;
    }
    if (first)
        locate(finding, diagnosis, first);
    set_extent(finding, incident);
    explain_incident(finding, diagnosis, incident);
    if (diagnosis->rig->scenario->has_client) /* it ignores most of the keys that a remedy sets */
        strings_free(&finding->remedy);
    if (too_early) {
        text_free(&finding->advice);
        return;
    }
    tell_consequences(finding, diagnosis, incident, corrupt);
    const host_t *host = &diagnosis->rig->host;
    if (host->driver == DRIVER_BULK && !host->knows_block_ends && corrupt >= afterwards && afterwards) {
        text_add(&finding->message, " It cuts frames by their size, so the loss shifts those that follow.");
    } else if (afterwards > RECOVERY_FRAMES) {
        text_add(&finding->message, " Of those, %s began after the host was back.",
                 show_count(afterwards).text);
        text_add(&finding->advice, " See also why the firmware does not recover; --uart may say.");
    }
}

void findings_from_incidents(findings_t *findings, const diagnosis_t *diagnosis)
{
    bool *told = must_alloc(diagnosis->incident_count, sizeof *told);
    for (size_t i = 0; i < diagnosis->tally->counted; i++) {
        const frame_record_t *frame = tally_counted_frame(diagnosis->tally, i);
        if (frame->fate < FATE_INTACT && frame->incident != NO_INCIDENT && !told[frame->incident]) {
            told[frame->incident] = true;
            add_incident(findings, diagnosis, frame->incident);
        }
    }
    free(told);
}

static bool add_out_of_memory(findings_t *findings, const diagnosis_t *diagnosis)
{
    for (size_t i = 0; i < findings->count; i++)
        if (findings->items[i].cause == CAUSE_OUT_OF_MEMORY)
            return true;
    if (explain_out_of_memory(findings_add(findings, CAUSE_OUT_OF_MEMORY, diagnosis->rig->sim.sched.now),
                              diagnosis))
        return true;
    findings->count--;
    return false;
}

void findings_from_fault(findings_t *findings, const diagnosis_t *diagnosis)
{
    const rig_t *rig = diagnosis->rig;
    const fault_t *fault = &rig->sim.fault;
    if (fault->cause != CAUSE_INTERRUPTED)
        add_out_of_memory(findings, diagnosis);
    finding_t *finding = findings_add(findings, fault->cause, fault->at ? fault->at : rig->sim.sched.now);
    snprintf(finding->source, sizeof finding->source, "%s", fault->source);
    image_source_line(rig->cpu->image, fault->address, finding->source, sizeof finding->source);
    text_add(&finding->message, "%s", fault->message);
    if (*finding->source && !*fault->source)
        text_add(&finding->message, " It was at %s.", finding->source);
    if (fault->cause == CAUSE_FIRMWARE_FAULT)
        tell_refusal(finding, rig);
    text_add(&finding->advice, "%s", fault->advice);
}

static void explain_silent_sensor(finding_t *finding, const diagnosis_t *diagnosis)
{
    const rig_t *rig = diagnosis->rig;
    const scenario_t *scenario = rig->scenario;
    if (rig->host.has_stopped) {
        explain_lasting_stop(finding, rig);
        return;
    }
    if (!scenario->frames && rig->ring.used.value && rig->host.stream.pipe.paused) {
        finding->cause = CAUSE_HOST_BACKPRESSURE;
        text_add(&finding->message, "The camera had data, and the host read none of it in %s.",
                 show_time(scenario->time).text);
        text_add(&finding->advice, "Make run.time longer than the host's pause.");
        return;
    }
    if (sensor_is_paced(&rig->sensor)) {
        text_add(&finding->message, "The host asked for the stream, and then no frame began for %s. ",
                 show_time(scenario->frames ? scenario->timeout : scenario->time).text);
        explain_stuck_capture(finding, rig);
        return;
    }
    if (!scenario->frames && rig->sensor.raster.running &&
        mode_frame_time(&rig->sensor.raster.mode) > scenario->time) {
        text_add(&finding->message,
                 "No frame began in the %s that were counted. The sensor begins one every %s.",
                 show_time(scenario->time).text, show_time(mode_frame_time(&rig->sensor.raster.mode)).text);
        text_add(&finding->advice, "Make run.time longer than a frame, or give run.frames.");
        return;
    }
    if (!scenario->frames && !rig->sensor.is_gated) {
        text_add(&finding->message, "The host asked for the stream, and got no data in %s.",
                 show_time(scenario->time).text);
        tell_refusal(finding, rig);
        text_add(&finding->advice,
                 "Check that there is a source of data, that the firmware starts %s without a further "
                 "request, and host.endpoint.",
                 scenario->platform->words.capture);
        return;
    }
    text_add(&finding->message, "The host asked for the stream, and then no frame began for %s: ",
             show_time(scenario->timeout).text);
    if (rig->sensor.config->waits && scenario->platform->explain_wait) {
        text_add(&finding->message, "the source waits for its word to be taken. ");
        if (scenario->platform->explain_wait(rig->board, &finding->message, &finding->advice))
            return;
    }
    sensor_explain_silence(&rig->sensor, &finding->message, &finding->advice);
    if (rig->sensor.raster.is_held && rig->sim.ledger.stages->out && rig->ring.used.value <= 1)
        finding->cause = CAUSE_FLAG_MISMATCH;
    tell_refusal(finding, rig);
}

void findings_from_standstill(findings_t *findings, const diagnosis_t *diagnosis)
{
    const rig_t *rig = diagnosis->rig;
    if (add_out_of_memory(findings, diagnosis))
        return;
    for (size_t i = 0; i < findings->count; i++)
        if (findings->items[i].tells_of_standstill)
            return;
    bool gave_up = rig->host.problem.length;
    finding_t *finding =
        findings_add(findings, gave_up ? CAUSE_FIRMWARE_FAULT : CAUSE_NO_SENSOR_DATA, rig->sim.sched.now);
    if (!gave_up) {
        explain_silent_sensor(finding, diagnosis);
        return;
    }
    text_add(&finding->message, "The host could not %s: %s.",
             rig->host.streaming ? "go on" : "start the stream", text_string(&rig->host.problem));
    tell_refusal(finding, rig);
    text_add(&finding->advice,
             "Check the firmware's descriptors and request handlers, and the scenario's host keys.");
}
