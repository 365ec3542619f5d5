#include "report/report.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/files.h"
#include "report/headroom.h"

const char *const result_names[] = {"pass", "fail", "error"};

static void add_count(cJSON *object, const char *key, uint64_t count)
{
    cJSON_AddNumberToObject(object, key, (double)count);
}

static void add_time(cJSON *object, const char *key, sim_time_t time)
{
    add_count(object, key, (uint64_t)(time / TIME_NS));
}

static void add_rounded(cJSON *object, const char *key, double value)
{
    cJSON_AddNumberToObject(object, key, round(value * 1e4) / 1e4);
}

/* File names and compiler output need not be UTF-8, and a report must be. */
static void add_text(cJSON *object, const char *key, const char *string)
{
    text_t clean = {0};
    text_add_printable(&clean, string);
    cJSON_AddStringToObject(object, key, text_string(&clean));
    text_free(&clean);
}

static void add_unless_negative(cJSON *object, const char *key, int64_t number)
{
    cJSON_AddItemToObject(object, key, number < 0 ? cJSON_CreateNull() : cJSON_CreateNumber((double)number));
}

static void add_totals(cJSON *root, const totals_t *totals)
{
    const uint64_t *by_fate = totals->by_fate;
    cJSON *frames = cJSON_AddObjectToObject(root, "frames");
    add_count(frames, "sent", by_fate[FATE_INTACT] + by_fate[FATE_CORRUPT] + by_fate[FATE_LOST]);
    add_count(frames, "intact", by_fate[FATE_INTACT]);
    add_count(frames, "corrupt", by_fate[FATE_CORRUPT]);
    add_count(frames, "lost", by_fate[FATE_LOST]);
    add_rounded(frames, "per_s", totals->frames_per_s);

    cJSON *bytes = cJSON_AddObjectToObject(root, "bytes");
    add_count(bytes, "sent", totals->bytes_sent);
    add_count(bytes, "delivered", totals->bytes_delivered);
    add_count(bytes, "lost", totals->bytes_sent - totals->bytes_delivered);
    add_count(cJSON_AddObjectToObject(root, "throughput"), "bytes_per_s",
              (uint64_t)llround(totals->bytes_per_s));

    cJSON *latency = cJSON_AddObjectToObject(root, "latency");
    bool measured = totals->an_intact_frame; /* a 0 would pass for a very good latency */
    add_unless_negative(latency, "min_ns", measured ? totals->least_latency / TIME_NS : -1);
    add_unless_negative(latency, "mean_ns", measured ? totals->mean_latency / TIME_NS : -1);
    add_unless_negative(latency, "max_ns", measured ? totals->most_latency / TIME_NS : -1);
    add_rounded(cJSON_AddObjectToObject(root, "cpu"), "load", totals->cpu_load);
}

static void add_setup(cJSON *root, const tally_t *tally)
{
    const host_t *host = &tally->rig->host;
    const sensor_mode_t *mode = tally_main_mode(tally);
    if (mode) {
        cJSON *sensor = cJSON_AddObjectToObject(root, "sensor");
        add_count(sensor, "width", mode->shape.width);
        add_count(sensor, "height", mode->shape.height);
        add_text(sensor, "format", pixel_format_names[mode_sensor_shape(mode)->format]);
        add_count(sensor, "pclk_hz", mode->pclk_hz);
        add_rounded(sensor, "frames_per_s", 1 / time_seconds(mode_frame_time(mode)));
    }
    if (!host->streaming)
        return;
    cJSON *json = cJSON_AddObjectToObject(root, "host");
    add_text(json, "driver", host_driver_name(host->driver));
    add_text(json, "speed", host->link->speed == USB_SPEED_SUPER ? "super" : "high");
    add_count(json, "detachments", host->detachments);
    cJSON_AddItemToObject(json, "status_packets", cJSON_Duplicate(host->uvc.status_packets, true));
    if (host->mode) {
        add_count(json, "width", host->mode->width);
        add_count(json, "height", host->mode->height);
        add_text(json, "format", host->mode->format_name);
        add_rounded(json, "frames_per_s", host->frame_interval ? 1e7 / host->frame_interval : 0);
    }
}

static void add_headroom(cJSON *root, const tally_t *tally)
{
    const headroom_t room = headroom_of(tally);
    cJSON *json = cJSON_AddObjectToObject(root, "headroom");
    add_unless_negative(json, "stall_ns", room.is_known ? room.stall / TIME_NS : -1);
    add_unless_negative(json, "blanking_ns", room.is_known ? room.blanking / TIME_NS : -1);
    if (room.is_known)
        add_rounded(json, "link_load", room.link_load);
    else
        cJSON_AddNullToObject(json, "link_load");
    add_count(cJSON_AddObjectToObject(root, "link"), "damaged_packets", tally->rig->host.stream.pipe.errors);
}

static void add_requests(cJSON *root, const host_t *host)
{
    const u3v_t *u3v = host->u3v;
    if (host->errand_results->child)
        cJSON_AddItemToObject(root, "requests", cJSON_Duplicate(host->errand_results, true));
    if (!u3v)
        return;
    cJSON *json = cJSON_AddObjectToObject(root, "u3v");
    add_text(json, "guid", u3v->guid);
    add_count(json, "missed_blocks", u3v->stream.missed_blocks);
    add_count(json, "overrun_trailers", u3v->stream.overrun_trailers);
    add_count(json, "discarded_trailers", u3v->stream.discarded_trailers);
    add_count(json, "test_events", u3v->test_events);
    add_count(json, "frame_start_events", u3v->frame_start_events);
}

static void add_ledger(cJSON *root, const ledger_t *ledger)
{
    cJSON *json = cJSON_AddObjectToObject(root, "ledger");
    cJSON_AddBoolToObject(json, "balanced", !ledger_first_imbalance(ledger));
    cJSON *stages = cJSON_AddArrayToObject(json, "stages");
    for (const stage_t *stage = ledger->stages; stage; stage = stage->next) {
        cJSON *entry = cJSON_CreateObject();
        add_text(entry, "name", stage->name);
        add_count(entry, "in", stage->in);
        add_count(entry, "out", stage->out);
        add_count(entry, "dropped", stage->dropped);
        add_count(entry, "inside", stage->inside(stage->owner));
        cJSON_AddItemToArray(stages, entry);
    }
}

static cJSON *finding_entry(const finding_t *finding)
{
    cJSON *entry = cJSON_CreateObject();
    add_text(entry, "cause", cause_names[finding->cause]);
    add_time(entry, "at_ns", finding->at);
    add_unless_negative(entry, "frame", finding->frame);
    add_unless_negative(entry, "line", finding->line);
    add_unless_negative(entry, "offset", finding->offset);
    if (finding->stage)
        add_text(entry, "stage", finding->stage);
    add_count(entry, "frames", finding->frames);
    add_count(entry, "bytes", finding->bytes);
    if (finding->stall) {
        add_time(entry, "stall_ns", finding->stall);
        add_time(entry, "survivable_ns", finding->survivable);
    }
    add_count(entry, "failed_commits", finding->failed_commits);
    add_text(entry, "message", text_string(&finding->message));
    add_text(entry, "advice", text_string(&finding->advice));
    cJSON *remedy = finding->remedy.count ? cJSON_AddArrayToObject(entry, "remedy") : NULL;
    for (size_t i = 0; i < finding->remedy.count; i++)
        cJSON_AddItemToArray(remedy, cJSON_CreateString(finding->remedy.items[i]));
    if (*finding->source)
        add_text(entry, "source", finding->source);
    return entry;
}

static void add_findings(cJSON *root, const findings_t *findings)
{
    bool seen[CAUSE_COUNT] = {false};
    cJSON *causes = cJSON_AddArrayToObject(root, "causes"), *list = cJSON_AddArrayToObject(root, "findings");
    for (size_t i = 0; i < findings->count; i++) {
        seen[findings->items[i].cause] = true;
        cJSON_AddItemToArray(list, finding_entry(&findings->items[i]));
    }
    for (unsigned cause = 0; cause < CAUSE_COUNT; cause++)
        if (seen[cause])
            cJSON_AddItemToArray(causes, cJSON_CreateString(cause_names[cause]));
}

static void add_warnings(cJSON *root, const rig_t *rig)
{
    cJSON *list = cJSON_AddArrayToObject(root, "warnings");
    for (unsigned i = 0; rig && i < rig->sim.warning_count; i++) {
        cJSON *entry = cJSON_CreateObject();
        char source[256] = "";
        image_source_line(rig->cpu->image, rig->sim.warnings[i].address, source, sizeof source);
        add_text(entry, "message", rig->sim.warnings[i].message);
        if (*source)
            add_text(entry, "source", source);
        cJSON_AddItemToArray(list, entry);
    }
}

static cJSON *describe_run(const report_t *report)
{
    const tally_t *tally = report->tally;
    const rig_t *rig = tally ? tally->rig : NULL;
    cJSON *root = cJSON_CreateObject();
    add_count(root, "version", REPORT_VERSION);
    add_text(root, "scenario", path_name(report->scenario->path));
    add_text(root, "description", report->scenario->description ? report->scenario->description : "");
    cJSON_AddNullToObject(root, "result");
    add_time(root, "simulated_ns", rig ? rig->sim.sched.now : 0);
    add_totals(root, &report->totals);

    cJSON *buffers = cJSON_AddObjectToObject(root, "buffers");
    add_count(buffers, "count", rig ? rig->ring.count : 0);
    add_count(buffers, "peak", rig ? tally->end.peak_buffers : 0);
    add_count(buffers, "bytes", rig ? rig->ring.capacity : 0);
    if (rig) {
        add_setup(root, tally);
        add_headroom(root, tally);
        report->scenario->platform->report(rig->board, root);
        add_requests(root, &rig->host);
        add_ledger(root, &rig->sim.ledger);
    }
    add_findings(root, &report->findings);
    add_warnings(root, rig);
    char digest[17];
    snprintf(digest, sizeof digest, "%016" PRIx64, rig ? stream_digest(&rig->host.stream) : 0);
    add_text(root, "digest", digest);
    return root;
}

void report_build(report_t *report, bool finished, bool stood_still)
{
    if (report->tally)
        report->totals = tally_totals(report->tally);
    report->json = describe_run(report);
    if (finished)
        report_check_expectations(report, stood_still);
    if (finished && report->baseline)
        report_check_baseline(report);
    report->result = !finished ? RESULT_ERROR : report->failures.count ? RESULT_FAIL : RESULT_PASS;
    cJSON_ReplaceItemInObjectCaseSensitive(report->json, "result",
                                           cJSON_CreateString(result_names[report->result]));
    cJSON *failures = cJSON_AddArrayToObject(report->json, "failed_expectations");
    for (size_t i = 0; i < report->failures.count; i++)
        cJSON_AddItemToArray(failures, cJSON_CreateString(report->failures.items[i]));
}

void report_free(report_t *report)
{
    findings_free(&report->findings);
    strings_free(&report->failures);
    cJSON_Delete(report->json);
}

cJSON *report_frame_entry(const tally_t *tally, size_t index)
{
    const frame_record_t *frame = tally_counted_frame(tally, index);
    cJSON *entry = cJSON_CreateObject();
    add_count(entry, "frame", index);
    add_text(entry, "fate", fate_names[frame->fate]);
    add_time(entry, "start_ns", frame->started_at);
    add_time(entry, "end_ns", frame->ended_at);
    add_unless_negative(entry, "delivered_ns", frame->judged ? frame->delivered_at / TIME_NS : -1);
    add_count(entry, "bytes", frame->delivered);
    add_count(entry, "payloads", frame->payloads);
    add_count(entry, "last_payload_bytes", frame->last_payload);
    add_count(entry, "width", tally_mode(tally, frame)->shape.width);
    add_count(entry, "height", tally_mode(tally, frame)->shape.height);
    add_unless_negative(entry, "luma", frame->fate == FATE_INTACT ? frame->luma : -1);
    cJSON_AddBoolToObject(entry, "still", frame->is_still);
    return entry;
}

void report_write_json(const report_t *report, FILE *out)
{
    char *head = cJSON_Print(report->json);
    fprintf(out, "%.*s,\n\t\"frame_log\":\t[", (int)(strrchr(head, '\n') - head), head);
    free(head);
    for (size_t i = 0; report->tally && i < report->tally->counted; i++) {
        cJSON *entry = report_frame_entry(report->tally, i);
        char line[1024]; /* it holds a dozen numbers; printing to the heap would fragment that */
        cJSON_PrintPreallocated(entry, line, sizeof line, false);
        fprintf(out, "%s\n\t\t%s", i ? "," : "", line);
        cJSON_Delete(entry);
    }
    fputs("\n\t]\n}", out);
}
