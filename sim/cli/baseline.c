#include "cli/baseline.h"

#include <errno.h>
#include <stdlib.h>

#include "core/files.h"
#include "scenario/json.h"

#define MAX_REPORT_BYTES ((size_t)256 * 1024 * 1024)

static bool parse(baseline_t *baseline, const char *path)
{
    text_t contents = {0}, problem = {0};
    int line = 0;
    if (!file_read(path, MAX_REPORT_BYTES, &contents))
        complain("--baseline: cannot read %s: %s.", path, strerror(errno));
    else if (!(baseline->json = json_parse(&contents, &line, &problem)))
        complain("--baseline: %s:%d: %s", path, line, problem.chars);
    text_free(&contents);
    text_free(&problem);
    return baseline->json;
}

/* Scenarios of one name are paired in their order. */
static const cJSON *find_report(const baseline_t *baseline, const scenarios_t *scenarios, size_t index)
{
    const char *name = path_name(scenarios->items[index].path);
    size_t before = 0;
    for (size_t i = 0; i < index; i++)
        before += strcmp(path_name(scenarios->items[i].path), name) == 0;
    for (const cJSON *report = cJSON_IsArray(baseline->json) ? baseline->json->child : baseline->json; report;
         report = report->next) {
        const char *own = cJSON_GetStringValue(json_find(report, "scenario"));
        bool is_the_only = scenarios->count == 1 && report == baseline->json;
        if (own && (is_the_only || (strcmp(own, name) == 0 && before-- == 0)))
            return report;
    }
    return NULL;
}

bool baseline_load(baseline_t *baseline, const char *path, const scenarios_t *scenarios)
{
    if (!parse(baseline, path))
        return false;
    baseline->reports = must_alloc(scenarios->count, sizeof(void *));
    for (size_t i = 0; i < scenarios->count; i++) {
        const cJSON *report = baseline->reports[i] = find_report(baseline, scenarios, i);
        const char *result = cJSON_GetStringValue(json_find(report, "result"));
        if (!result || !cJSON_IsNumber(json_find(report, "frames.sent")))
            return !complain("--baseline: %s has no report of %s. Write one with --report.", path,
                             scenarios->items[i].path);
        if (!(cJSON_GetNumberValue(json_find(report, "version")) <= REPORT_VERSION))
            return !complain("--baseline: %s comes from a newer camsim.", path);
        if (strcmp(result, "error") == 0)
            return !complain("--baseline: in %s, the run of %s did not finish, so it has no figures.", path,
                             scenarios->items[i].path);
    }
    return true;
}

void baseline_free(baseline_t *baseline)
{
    cJSON_Delete(baseline->json);
    free(baseline->reports);
}
