/* Checks `expect` before the run, so that a misspelt key or cause cannot pass for a result. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "scenario/sections.h"

/* clang-format off */
const char *const report_keys[] = {
    "version", "scenario", "description", "simulated_ns",
    "frames.sent", "frames.intact", "frames.corrupt", "frames.lost", "frames.per_s",
    "bytes.sent", "bytes.delivered", "bytes.lost", "throughput.bytes_per_s",
    "latency.min_ns", "latency.mean_ns", "latency.max_ns",
    "buffers.count", "buffers.peak", "buffers.bytes", "cpu.load", "cpu.resets",
    "headroom.stall_ns", "headroom.blanking_ns", "headroom.link_load", "link.damaged_packets",
    "sensor.width", "sensor.height", "sensor.format", "sensor.pclk_hz", "sensor.frames_per_s",
    "host.driver", "host.speed", "host.width", "host.height", "host.format", "host.frames_per_s",
    "host.status_packets", "host.status_packets.#", "host.detachments",
    "gpif.triggers", "gpif.done", "gpif.waveform", "gpif.state", "gpif.transactions_left", "ibis5.timing_violations",
    "gpif.interrupts.#", "csi2.corrected_headers", "csi2.bad_headers", "csi2.bad_payloads",
    "fpga.fifo_overflows", "fpga.invalid_accesses", "fpga.rebooted",
    "u3v.guid", "u3v.missed_blocks", "u3v.overrun_trailers", "u3v.discarded_trailers", "u3v.test_events",
    "u3v.frame_start_events",
    "requests.#.status", "requests.#.data", "requests.#.gencp_status", "requests.#.value",
    "ledger.balanced",
    "ledger.stages.#.name", "ledger.stages.#.in", "ledger.stages.#.out", "ledger.stages.#.dropped",
    "ledger.stages.#.inside",
    "causes", "findings", "findings.#.cause", "findings.#.at_ns", "findings.#.frame", "findings.#.line",
    "findings.#.offset", "findings.#.stage", "findings.#.frames", "findings.#.bytes", "findings.#.stall_ns",
    "findings.#.survivable_ns", "findings.#.failed_commits", "findings.#.message", "findings.#.advice",
    "findings.#.source", "findings.#.remedy.#",
    "warnings", "warnings.#.message", "warnings.#.source",
    "frame_log.#.frame", "frame_log.#.fate", "frame_log.#.start_ns", "frame_log.#.end_ns",
    "frame_log.#.delivered_ns", "frame_log.#.bytes", "frame_log.#.payloads", "frame_log.#.last_payload_bytes",
    "frame_log.#.width", "frame_log.#.height", "frame_log.#.luma", "frame_log.#.still",
    "digest", NULL};
/* clang-format on */

static void check_key(const field_t *field, const char *key)
{
    text_t general = {0};
    for (const char *step = key; *step;) {
        size_t length = strcspn(step, ".");
        if (json_index(step, length) >= 0)
            text_add(&general, "#");
        else
            text_add_bytes(&general, step, length);
        step += length;
        if (*step)
            text_add_bytes(&general, step++, 1);
    }
    int known = name_index(report_keys, text_string(&general));
    if (known < 0 || strcmp(report_keys[known], text_string(&general)) != 0 || strchr(key, '#'))
        field_fail_unknown(
            field,
            "a key of the report that can be expected (nested keys are joined with dots; put a number for #)",
            key, report_keys);
    text_free(&general);
}

static void check_causes(const field_t *field)
{
    size_t index = 0;
    for (const cJSON *json = field_is_list(field) ? field->json->child : NULL; json; json = json->next) {
        field_t cause = field_child(field, json, index++);
        field_choice(&cause, NULL, cause_names + 1, 0);
    }
}

/* An expectation is compared with the report as JSON, so these two put it in the report's own form. */
static bool becomes_number(const cJSON *value)
{
    cJSON *json = (cJSON *)value;
    char *end = NULL;
    double number = cJSON_IsString(json) ? strtod(json->valuestring, &end) : 0;
    if (end && end != json->valuestring && !end[strspn(end, " ")] && isfinite(number)) {
        json->type = cJSON_Number;
        json->valuedouble = number;
    }
    return cJSON_IsNumber(json);
}

static void respell_bytes(const field_t *field)
{
    uint32_t length;
    uint8_t *bytes = field_bytes(field, NULL, &length);
    text_t hex = {0};
    text_add_hex(&hex, bytes, length);
    cJSON_SetValuestring((cJSON *)field->json, text_string(&hex));
    text_free(&hex);
    free(bytes);
}

static void check_range(const field_t *field)
{
    static const char *const keys[] = {"min", "max", NULL};
    field_is_object(field, keys);
    if (!field->json->child)
        field_fail(field, "an empty range holds for anything. Give \"min\", \"max\" or both.");
    for (const cJSON *json = field->json->child; json; json = json->next) {
        field_t bound = field_child(field, json, 0);
        if (!becomes_number(json))
            field_fail(&bound, "give a plain number, in the unit that the key's name states.");
    }
    if (field_number(field, "min", -1e300, 1e300, -1e300) > field_number(field, "max", -1e300, 1e300, 1e300))
        field_fail(field, "\"min\" is above \"max\", so this could never hold. Swap them.");
}

/* A value of the wrong kind would fail every run, whatever happened in it. */
static void check_kind(const field_t *field, const char *key)
{
    static const char *const texts[] = {"scenario", "description", "format",  "driver", "speed",
                                        "name",     "stage",       "message", "advice", "source",
                                        "digest",   "guid",        "data",    NULL};
    const char *name = strrchr(key, '.') ? strrchr(key, '.') + 1 : key;
    const cJSON *json = field->json;
    if (cJSON_IsNull(json) || (strcmp(name, "value") == 0 && !cJSON_IsObject(json)))
        return;
    if (strcmp(name, "fate") == 0) {
        field_choice(field, NULL, (const char *[]){"intact", "corrupt", "lost", NULL}, 0);
    } else if (strcmp(name, "status") == 0) {
        field_choice(field, NULL,
                     (const char *[]){"ok", "stalled", "refused", "no_answer", "overflow", "woken",
                                      "unfinished", NULL},
                     0);
    } else if (strcmp(name, "data") == 0 && cJSON_IsString(json)) {
        respell_bytes(field);
    } else if (strcmp(name, "cause") == 0) {
        field_choice(field, NULL, cause_names + 1, 0);
    } else if (name_index(texts, name) >= 0 || starts_with(key, "host.status_packets.") ||
               strstr(key, ".remedy.")) {
        if (!cJSON_IsString(json))
            field_fail(field, "the report has text here. Give text, in double quotes.");
    } else if (name_index((const char *[]){"balanced", "rebooted", "still", "done", NULL}, name) >= 0) {
        if (!cJSON_IsBool(json))
            field_fail(field, "give true or false.");
    } else if (name_index((const char *[]){"findings", "warnings", "status_packets", NULL}, name) >= 0) {
        field_is_list(field);
    } else if (cJSON_IsObject(json)) {
        check_range(field);
    } else if (!becomes_number(json)) {
        field_fail(field, "the report has a number here. Give a plain number, in the unit "
                          "that the key's name states, or { \"min\": A, \"max\": B }.");
    }
}

void scenario_check_expect(const field_t *field)
{
    for (const cJSON *json = field_is_object(field, NULL) ? field->json->child : NULL; json;
         json = json->next) {
        field_t expectation = field_child(field, json, 0);
        check_key(&expectation, json->string);
        if (strcmp(json->string, "causes") == 0)
            check_causes(&expectation);
        else
            check_kind(&expectation, json->string);
    }
}
