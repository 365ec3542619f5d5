/* A report against an earlier one of the same scenario. */
#include "report/report.h"
#include "scenario/json.h"

static const struct {
    const char *key;
    bool more_is_better;
    double slack; /* that is never a regression, besides the tolerance */
} figures[] = {
    {"frames.per_s", true, 0},     {"throughput.bytes_per_s", true, 0}, {"headroom.stall_ns", true, 0},
    {"latency.mean_ns", false, 0}, {"latency.max_ns", false, 0},        {"buffers.peak", false, 0},
    {"cpu.load", false, 0.001},
};

static double number_in(const cJSON *report, const char *key)
{
    return cJSON_GetNumberValue(json_find(report, key));
}

/* A frame that is lost is never within the tolerance. */
static void compare_losses(report_t *report)
{
    double before =
        1 - number_in(report->baseline, "frames.intact") / number_in(report->baseline, "frames.sent");
    double now = 1 - number_in(report->json, "frames.intact") / number_in(report->json, "frames.sent");
    if (now > before)
        strings_add(&report->failures,
                    "%.3g %% of the frames are not intact, against %.3g %% in the baseline", 100 * now,
                    100 * before);
    const cJSON *known = json_find(report->baseline, "causes");
    for (const cJSON *cause = json_find(report->json, "causes")->child; cause; cause = cause->next) {
        const cJSON *match = known ? known->child : NULL;
        while (match && !cJSON_Compare(match, cause, true))
            match = match->next;
        if (!match)
            strings_add(&report->failures, "the cause %s is not in the baseline", cause->valuestring);
    }
}

/* A figure that either report lacks is not a number, and compares as no worse. */
void report_check_baseline(report_t *report)
{
    compare_losses(report);
    for (size_t i = 0; i < COUNT_OF(figures); i++) {
        double before = number_in(report->baseline, figures[i].key),
               now = number_in(report->json, figures[i].key);
        if ((figures[i].more_is_better ? before - now : now - before) >
            before * report->tolerance + figures[i].slack)
            strings_add(&report->failures,
                        "%s is %.15g, against %.15g in the baseline: worse by more than %g %%",
                        figures[i].key, now, before, 100 * report->tolerance);
    }
}
