/* Runs one of the small firmwares in api/. */
#pragma once

#include <ctype.h>

#include "support/product.h"

/* Something that the host does once the step before has ended, and what must come of it. */
typedef struct {
    const char *request; /* the members of an event, but for `at` */
    const char *status;  /* null for "ok" */
    const char *data;    /* in hexadecimal; null for any */
} step_t;

#define WRITES(endpoint, hex)                                                                                \
    {                                                                                                        \
        "'do': 'bulk_write', 'endpoint': " #endpoint ", 'data': '" hex "'"                                   \
    }
#define READS(endpoint, hex)                                                                                 \
    {                                                                                                        \
        "'do': 'bulk_read', 'endpoint': " #endpoint, NULL, hex                                               \
    }
#define WAITS(time)                                                                                          \
    {                                                                                                        \
        "'do': 'wait', 'for': '" time "'"                                                                    \
    }

/* `members` are the scenario's, but for `firmware` and `run`. */
static inline outcome_t try_case(const char *name, const char *members)
{
    strings_t files = {0};
    const char *others = strcmp(name, "system") ? "'cyfxtx.c', " : "", *own = string_of("case_%s.c", name);
    folder_list(ROOT "/tests/fx3/api", &files);
    for (size_t i = 0; i < files.count; i++)
        if (starts_with(files.items[i], "case_") && strcmp(files.items[i], own) != 0)
            others = string_of("%s'%s', ", others, files.items[i]);
    strings_free(&files);
    return run_scenario(string_of("'firmware': { 'source': '" ROOT "/tests/fx3/api', 'exclude': [%s] }, "
                                  "'run': { 'time': '400 ms', 'settle': 0 }, %s",
                                  others, members),
                        "");
}

static inline outcome_t run_case(const char *name, const char *members)
{
    outcome_t outcome = try_case(name, members);
    cr_assert(outcome.status <= 1, "%s", outcome.output);
    return outcome;
}

/* For a case that checks itself. */
static inline outcome_t check_case(const char *name, const char *members)
{
    outcome_t outcome = run_case(name, members);
    cr_assert(strcmp(outcome.uart, "checked\n") == 0, "case_%s.c:\n%s\n%s", name, outcome.uart,
              outcome.output);
    return outcome;
}

static inline bool same_bytes(const char *spaced, const char *hex)
{
    for (; *spaced; spaced++)
        if (*spaced != ' ' && toupper(*spaced) != *hex++)
            return false;
    return !*hex;
}

/* The steps end with an empty one. `host` has more members of that section, and `events` more events. */
static inline void check_case_with_host(const char *name, const char *host, const char *events,
                                        const step_t *steps)
{
    const char *list = "";
    for (const step_t *step = steps; step->request; step++)
        list = string_of("%s{ 'at': 0, %s }, ", list, step->request);
    outcome_t outcome =
        check_case(name, string_of("'host': { 'driver': 'none', %s }, 'events': [%s%s]", host, list, events));
    for (int i = 0; steps[i].request; i++) {
        const char *status = string_at(outcome.report, string_of("requests.%d.status", i));
        cr_assert_str_eq(status, steps[i].status ? steps[i].status : "ok", "step %d is %s: %s", i, status,
                         steps[i].request);
        const char *data = steps[i].data ? string_at(outcome.report, string_of("requests.%d.data", i)) : NULL;
        cr_assert(!data || same_bytes(data, steps[i].data), "step %d brings %s: %s", i, data,
                  steps[i].request);
    }
}
