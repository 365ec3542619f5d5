#include "view/publisher.h"

#include <stdlib.h>

#include "core/files.h"

#define UNSETTLED_FRAMES 16 /* the latest so many may still change their fate */

static void copy_text(char *to, size_t size, const char *from)
{
    text_t clean = {0};
    text_add_printable(&clean, from);
    snprintf(to, size, "%s", text_string(&clean));
    text_free(&clean);
}

static void describe_path(const publisher_t *publisher, path_state_t *path)
{
    const rig_t *rig = publisher->tally->rig;
    *path = (path_state_t){.loss_frame = -1, .buffer_count = rig->ring.count};
    for (unsigned i = 0; i < rig->ring.count; i++)
        path->buffers[i] = (uint8_t)rig->ring.state[i].value;
    for (const stage_t *stage = rig->sim.ledger.stages; stage && path->stage_count < VIEW_MAX_STAGES;
         stage = stage->next) {
        unsigned i = path->stage_count++;
        copy_text(path->stages[i].name, sizeof path->stages[i].name, stage->name);
        path->stages[i].inside = stage->inside(stage->owner);
        path->stages[i].dropped = publisher->tally->counted ? stage->dropped - stage->dropped_early : 0;
    }
    for (const signal_t *signal = rig->sim.trace.first; signal && path->signal_count < VIEW_MAX_SIGNALS;
         signal = signal->next) {
        if (!signal->headline)
            continue;
        unsigned i = path->signal_count++;
        const char *name = signal_value_name(signal, signal->value);
        snprintf(path->signals[i].name, sizeof path->signals[i].name, "%s.%s", signal->scope, signal->name);
        copy_text(path->signals[i].value, sizeof path->signals[i].value,
                  name ? name : show_count(signal->value).text);
    }
}

static void on_loss(void *owner, const signal_t *spoilt)
{
    publisher_t *publisher = owner;
    const tally_t *tally = publisher->tally;
    if (spoilt->value != 1)
        return;
    size_t index = 0;
    while (tally_counted_frame(tally, index)->incident == NO_INCIDENT)
        index++;
    describe_path(publisher, &publisher->at_first_loss);
    publisher->at_first_loss.loss_frame = (int64_t)index;
    kept_frame_t *kept = &publisher->first_spoilt;
    int32_t frame = (int32_t)(tally->first_counted + index);
    if (kept->frame != frame)
        *kept = (kept_frame_t){.frame = frame, .bytes = kept->bytes, .capacity = kept->capacity};
}

/* Each line begins with its time. */
static void on_uart(void *owner, const char *bytes, size_t length)
{
    publisher_t *publisher = owner;
    for (size_t i = 0; i < length; i++) {
        if (bytes[i] == '\r' || bytes[i] == '\0' || (bytes[i] == '\n' && !publisher->uart_in_line))
            continue;
        if (!publisher->uart_in_line)
            text_add(&publisher->uart, "%8.2f ms  ", (double)publisher->tally->rig->sim.sched.now / TIME_MS);
        text_add_bytes(&publisher->uart, bytes[i] == '\t' ? " " : &bytes[i], 1);
        publisher->uart_in_line = bytes[i] != '\n';
    }
}

void publisher_start(publisher_t *publisher, int socket, tally_t *tally, const diagnosis_t *diagnosis)
{
    *publisher = (publisher_t){
        .socket = socket,
        .tally = tally,
        .diagnosis = diagnosis,
        .observer = {.on_host_frame = publish_keep_frame, .on_uart = on_uart, .owner = publisher},
        .loss_watcher = {.changed = on_loss, .owner = publisher},

        .latest = {.frame = NO_FRAME},
        .first_spoilt = {.frame = NO_FRAME},
        .told_frame = NO_FRAME};
    sampler_start(&publisher->sampler, tally->rig, SIZE_MAX);
    rig_observe(tally->rig, &publisher->observer);
    signal_watch(&tally->spoilt, &publisher->loss_watcher);

    view_send_message(socket, MESSAGE_RESET, NULL, 0);
}

void publisher_free(publisher_t *publisher)
{
    sampler_free(&publisher->sampler);
    text_free(&publisher->uart);
    text_free(&publisher->findings);
    free(publisher->latest.bytes);
    free(publisher->first_spoilt.bytes);
}

static void publish_frames(publisher_t *publisher, bool finished)
{
    const tally_t *tally = publisher->tally;
    size_t first = finished ? 0 : publisher->frames_told - MIN(publisher->frames_told, UNSETTLED_FRAMES),
           count = tally->counted - first;
    frame_mark_t *marks = must_alloc(count, sizeof *marks);
    for (size_t i = 0; i < count; i++) {
        const frame_record_t *frame = tally_counted_frame(tally, first + i);
        bool is_wanted = frame->fate != FATE_UNWANTED;
        bool known = is_wanted && (finished || frame->judged || tally_is_accounted_for(tally, frame));
        mark_fate_t unknown = frame->incident == NO_INCIDENT || !is_wanted ? MARK_ON_ITS_WAY : MARK_SPOILT;
        marks[i] = (frame_mark_t){(uint32_t)(first + i), known ? (mark_fate_t)frame->fate : unknown,
                                  frame->started_at, frame->loss_at};
    }
    view_send_message(publisher->socket, MESSAGE_FRAMES, marks, count * sizeof *marks);
    publisher->frames_told = tally->counted;
    free(marks);
}

static void add_entry(text_t *text, const char *title, const char *message, const char *advice)
{
    const char *const strings[] = {title, message, advice};
    for (size_t i = 0; i < COUNT_OF(strings); i++) {
        text_add_printable(text, strings[i]);
        text_add_bytes(text, "", 1);
    }
}

static void publish_findings(publisher_t *publisher, const report_t *report)
{
    findings_t so_far = {.provisional = true};
    if (!report && publisher->tally->spoilt.value)
        findings_from_incidents(&so_far, publisher->diagnosis);
    const findings_t *findings = report ? &report->findings : &so_far;
    text_t text = {0};
    for (size_t i = 0; i < findings->count; i++) {
        const finding_t *finding = &findings->items[i];
        char *title = must_format("%s, %s after power-on%s", cause_names[finding->cause],
                                  show_time(finding->at).text, report ? "" : " (so far)");
        add_entry(&text, title, text_string(&finding->message), text_string(&finding->advice));
        free(title);
    }
    for (size_t i = 0; report && i < report->failures.count; i++)
        add_entry(&text, "An expectation failed", report->failures.items[i], "");
    findings_free(&so_far);
    if (text.length != publisher->findings.length ||
        (text.length && memcmp(text.chars, publisher->findings.chars, text.length) != 0))
        view_send_message(publisher->socket, MESSAGE_FINDINGS, text.chars, text.length);
    text_free(&publisher->findings);
    publisher->findings = text;
}

static void describe_with(const report_t *report, void (*describe)(const report_t *, text_t *), char *to,
                          size_t size)
{
    text_t text = {0};
    describe(report, &text);
    copy_text(to, size, text.chars);
    text_free(&text);
}

static void fill_status(const publisher_t *publisher, const report_t *report, view_status_t *status)
{
    const tally_t *tally = publisher->tally;
    const rig_t *rig = tally->rig;
    const sensor_mode_t *mode = tally_main_mode(tally);
    status->now = rig->sim.sched.now;
    status->span_start = tally->span_started ? tally->start.at : TIME_NEVER;
    status->frame_time = mode ? mode_frame_time(mode) : 0;
    status->finished = report;
    status->frame = tally->counting.value ? (int64_t)tally->number.value : -1;
    status->line = rig->sensor.raster.frame_valid ? (int64_t)rig->sensor.raster.line.value : -1;
    status->frames_wanted = rig->scenario->frames;
    copy_text(status->title, sizeof status->title, path_name(rig->scenario->path));
    if (rig->host.streaming)
        describe_with(&(report_t){.scenario = rig->scenario, .tally = tally}, report_describe_setup,
                      status->setup, sizeof status->setup);
    if (report && tally->span_started)
        describe_with(report, report_describe_outcome, status->outcome, sizeof status->outcome);
    if (report)
        copy_text(status->result, sizeof status->result, result_names[report->result]);
    if (report && tally->spoilt.value && publisher->told_frame == publisher->first_spoilt.frame)
        status->path = publisher->at_first_loss;
    else
        describe_path(publisher, &status->path);
}

void publish(publisher_t *publisher, const command_t *command, const report_t *report, view_status_t *status)
{
    sampler_t *sampler = &publisher->sampler;
    domain_sync_all(&publisher->tally->rig->sim);
    sampler_sample(sampler);
    view_send_message(publisher->socket, MESSAGE_SAMPLES, sampler->samples,
                      sampler->count * sizeof *sampler->samples);
    sampler->count = 0;
    view_send_message(publisher->socket, MESSAGE_UART, publisher->uart.chars, publisher->uart.length);
    publisher->uart.length = 0;
    publish_frames(publisher, report);
    publish_findings(publisher, report);
    if (report || status->reached_stop || !command->hurried)
        publish_picture(publisher, command->live, report);
    fill_status(publisher, report, status);
    view_send_message(publisher->socket, MESSAGE_STATUS, status, sizeof *status);
}
