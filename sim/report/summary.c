/* The text that a person reads after a run. */
#include <string.h>

#include "report/headroom.h"
#include "report/report.h"

#define INDENT "      "
#define WIDTH  100

/* Wraps at spaces and keeps line breaks. Each line is indented, and the first may have a label. */
void report_write_paragraph(FILE *out, const char *label, const char *string)
{
    text_t clean = {0};
    text_add_printable(&clean, string);
    const char *at = text_string(&clean);
    for (int hang = (int)strlen(label); *at; label = "") {
        size_t room = WIDTH - strlen(INDENT) - (size_t)hang, length = strcspn(at, "\n");
        const char *space = length > room ? memrchr(at, ' ', room + 1) : NULL;
        if (length > room)
            length = space ? (size_t)(space - at) : strcspn(at, " \n");
        fprintf(out, INDENT "%-*s%.*s\n", hang, label, (int)length, at);
        at += length + (at[length] != '\0');
    }
    text_free(&clean);
}

void report_describe_setup(const report_t *report, text_t *text)
{
    const rig_t *rig = report->tally->rig;
    const sensor_mode_t *mode = tally_main_mode(report->tally);
    if (mode)
        text_add(text, "%s %ux%u %s at %s%s -> ",
                 mode->pattern_frame ? "test pattern" : sensor_model_names[report->scenario->sensor.model],
                 mode->shape.width, mode->shape.height, pixel_format_names[mode->shape.format],
                 sensor_is_paced(&rig->sensor) ? "up to " : "",
                 show_frame_rate(1 / time_seconds(mode_frame_time(mode))).text);
    text_add(text, "%s -> %s -> %s", report->scenario->firmware.name, usb_speed_title(rig->link.speed),
             host_driver_name(rig->host.driver));
}

void report_describe_outcome(const report_t *report, text_t *text)
{
    const totals_t *totals = &report->totals;
    if (report->tally->counted) {
        text_add(text, "%s of %s intact", show_count(totals->by_fate[FATE_INTACT]).text,
                 show_count(report->tally->counted - totals->by_fate[FATE_UNWANTED]).text);
        for (fate_t fate = FATE_LOST; fate < FATE_INTACT; fate++)
            if (totals->by_fate[fate])
                text_add(text, ", %s %s", show_count(totals->by_fate[fate]).text, fate_names[fate]);
        if (totals->by_fate[FATE_UNWANTED])
            text_add(text, ", and %s unwanted between streams",
                     show_count(totals->by_fate[FATE_UNWANTED]).text);
        text_add(text, "; %s, ", show_frame_rate(totals->frames_per_s).text);
    }
    text_add(text, "%s", show_rate(totals->bytes_per_s).text);
}

void report_describe_frame(const report_t *report, text_t *text)
{
    const frame_record_t *frame = report->totals.an_intact_frame;
    uint32_t capacity = report->tally->rig->ring.capacity, size = tally_frame_bytes(report->tally, frame);
    if (!report->tally->rig->host.u3v && frame->payloads &&
        (uint64_t)(frame->payloads - 1) * capacity + frame->last_payload == size) {
        uint32_t rest = frame->last_payload % capacity, full = frame->payloads - (rest != 0);
        text_add(text, "%s full buffer%s and %s bytes, ", show_count(full).text, plural(full),
                 show_count(rest).text);
    }
    text_add(text, "delivered %s after its last pixel", show_time(report->totals.mean_latency).text);
}

void report_describe_headroom(const report_t *report, text_t *text)
{
    unsigned buffers = report->tally->rig->ring.count; /* none if nothing is captured */
    if (buffers)
        text_add(text, "at most %u of %u buffers in use; ", report->tally->end.peak_buffers, buffers);
    text_add(text, "CPU %.0f %% busy", 100 * report->totals.cpu_load);
    headroom_t room = headroom_of(report->tally);
    if (room.is_known)
        text_add(text, "; link %.0f %% busy in a frame; any stall up to %s is safe", 100 * room.link_load,
                 show_time_at_least(room.stall).text);
}

static void describe_rtl(const report_t *report, text_t *text)
{
    const rtl_config_t *rtl = &report->scenario->rtl;
    rtl_describe(rtl, text);
    if (rtl->lockstep)
        text_add(text, "; in lockstep with the C models");
    else if (rtl->judges_transport_only)
        text_add(text, "; only the transport is judged");
    else if (rtl->tolerance)
        text_add(text, "; samples may differ by %u", rtl->tolerance);
}

static void write_line(const report_t *report, const char *label,
                       void (*describe)(const report_t *, text_t *), FILE *out)
{
    text_t text = {0};
    describe(report, &text);
    report_write_paragraph(out, label, text.chars);
    text_free(&text);
}

static void write_warnings(const report_t *report, FILE *out)
{
    for (const cJSON *warning = cJSON_GetObjectItem(report->json, "warnings")->child; warning;
         warning = warning->next) {
        const char *source = cJSON_GetStringValue(cJSON_GetObjectItem(warning, "source"));
        text_t text = {0};
        text_add(&text, "%s%s%s", source ? source : "", source ? ": " : "",
                 cJSON_GetStringValue(cJSON_GetObjectItem(warning, "message")));
        report_write_paragraph(out, "Warning:  ", text.chars);
        text_free(&text);
    }
}

void report_write_findings(const report_t *report, FILE *out)
{
    write_warnings(report, out);
    for (size_t i = 0; i < report->findings.count; i++) {
        const finding_t *finding = &report->findings.items[i];
        fprintf(out, "\n" INDENT "%s, %s after power-on\n", cause_names[finding->cause],
                show_time(finding->at).text);
        report_write_paragraph(out, "  ", text_string(&finding->message));
        report_write_paragraph(out, "  What to change: ", text_string(&finding->advice));
        for (size_t k = 0; k < finding->remedy.count; k++)
            fprintf(out, INDENT "  Try: --set %s\n", finding->remedy.items[k]);
    }
}

void report_write_summary(const report_t *report, bool brief, FILE *out)
{
    static const char *const verdicts[] = {"PASS ", "FAIL ", "ERROR"};
    bool measured = report->tally && report->tally->span_started;
    text_t title = {0};
    text_add_printable(&title, report->scenario->path);
    if (brief && report->result == RESULT_PASS) {
        text_add(&title, ": ");
        if (measured)
            report_describe_outcome(report, &title);
        if (report->findings.count)
            text_add(&title, "%s%s, as expected", measured ? "; " : "",
                     cause_names[report->findings.items[0].cause]);
    }
    fprintf(out, "%s %s\n", verdicts[report->result], title.chars);
    text_free(&title);
    if (brief && report->result == RESULT_PASS)
        return;

    if (report->scenario->description)
        report_write_paragraph(out, "", report->scenario->description);
    if (measured) {
        write_line(report, "Path:     ", report_describe_setup, out);
        if (report->scenario->rtl.count)
            write_line(report, "RTL:      ", describe_rtl, out);
        write_line(report, report->tally->counted ? "Frames:   " : "Stream:   ", report_describe_outcome,
                   out);
        if (report->totals.an_intact_frame)
            write_line(report, "A frame:  ", report_describe_frame, out);
        write_line(report, "Headroom: ", report_describe_headroom, out);
    }
    report_write_findings(report, out);
    for (size_t i = 0; i < report->failures.count; i++) {
        fputs(i ? "" : "\n", out);
        report_write_paragraph(out, "Failed:   ", report->failures.items[i]);
    }
    fputs("\n", out);
}
