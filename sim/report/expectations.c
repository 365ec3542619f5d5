#include <stdlib.h>
#include <string.h>

#include "report/report.h"
#include "scenario/json.h"

static bool contains_all(const cJSON *list, const cJSON *wanted)
{
    for (const cJSON *item = wanted->child; item; item = item->next) {
        const cJSON *match = list->child;
        while (match && strcmp(match->valuestring, item->valuestring) != 0)
            match = match->next;
        if (!match)
            return false;
    }
    return true;
}

static bool holds(const cJSON *wanted, const cJSON *actual)
{
    if (!actual)
        return cJSON_IsNull(wanted);
    if (strcmp(wanted->string, "causes") == 0)
        return contains_all(actual, wanted) && contains_all(wanted, actual);
    if (!cJSON_IsObject(wanted))
        return cJSON_Compare(wanted, actual, true);
    const cJSON *least = json_find(wanted, "min"), *most = json_find(wanted, "max");
    return cJSON_IsNumber(actual) && (!least || actual->valuedouble >= least->valuedouble) &&
           (!most || actual->valuedouble <= most->valuedouble);
}

static void add_wanted(text_t *text, const cJSON *wanted)
{
    const cJSON *least = json_find(wanted, "min"), *most = json_find(wanted, "max");
    if (least && most) {
        text_add(text, "from %.15g to %.15g", least->valuedouble, most->valuedouble);
    } else if (least || most) {
        text_add(text, "at %s %.15g", least ? "least" : "most", (least ? least : most)->valuedouble);
    } else {
        char *value = cJSON_PrintUnformatted(wanted);
        text_add_printable(text, value);
        free(value);
    }
}

static void check(report_t *report, const cJSON *wanted)
{
    static const char frame_log[] = "frame_log.";
    const char *key = wanted->string;
    const cJSON *actual = json_find(report->json, key);
    cJSON *entry = NULL;
    if (starts_with(key, frame_log)) {
        char *rest;
        size_t index = strtoul(key + strlen(frame_log), &rest, 10);
        entry = index < report->tally->counted ? report_frame_entry(report->tally, index) : NULL;
        actual = json_find(entry, rest + 1);
    }
    if (!holds(wanted, actual)) {
        text_t expected = {0};
        char *value = actual ? cJSON_PrintUnformatted(actual) : must_copy("absent");
        add_wanted(&expected, wanted);
        strings_add(&report->failures, "%s should be %s, and is %s", key, expected.chars, value);
        text_free(&expected);
        free(value);
    }
    cJSON_Delete(entry);
}

void report_check_expectations(report_t *report, bool stood_still)
{
    const cJSON *expect = report->scenario->expect;
    bool expects_findings = false;
    for (const cJSON *wanted = expect ? expect->child : NULL; wanted; wanted = wanted->next) {
        check(report, wanted);
        expects_findings |= strcmp(wanted->string, "causes") == 0 || starts_with(wanted->string, "findings");
    }
    uint64_t spoilt = report->totals.by_fate[FATE_LOST] + report->totals.by_fate[FATE_CORRUPT];
    if (!expect && spoilt)
        strings_add(&report->failures, "every frame should be intact, and %s %s not", show_count(spoilt).text,
                    spoilt == 1 ? "is" : "are");
    /* "No frame lost" must not pass because no frame was sent. */
    if (stood_still && !expects_findings)
        strings_add(&report->failures, "the run should get what it asked for, and did not");
}
