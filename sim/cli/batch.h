/* Runs scenarios, each in a process of its own, and gathers what they write in the order given. */
#pragma once

#include "cli/cli.h"
#include "report/wave/window.h"

#define BATCH_MAX_JOBS 128

typedef enum {
    PART_TEXT,
    PART_JSON, /* separated by commas */
    PART_JUNIT,
    PART_UART,
    PART_HTML,
    PART_HTML_INDEX, /* wanted together with the one before */
    PART_COUNT,
} part_t;

/* The files that each run writes by itself. */
typedef struct {
    const char *wave, *pcap; /* may be null */
    window_spec_t window;
    bool clocks;
    uint32_t snap_length;
} recording_t;

/* Called in the run's process. */
typedef struct {
    void (*before)(void *owner, run_t *run);
    void (*after)(void *owner, const report_t *report);
    void *owner;
    void (*on_end)(void *owner);                /* before the report is made. May be null, as may the next */
    void (*on_signal)(void *owner, int number); /* instead of ending the run */
} spectator_t;

typedef struct {
    const scenarios_t *scenarios;
    run_options_t options;   /* `uart` and `progress` are set for each run */
    const cJSON **baselines; /* one for each scenario; may be null */
    recording_t recording;
    const spectator_t *spectator; /* may be null */
    unsigned jobs;
    bool stays_in_process;   /* for a debugger; there is one scenario then */
    FILE *parts[PART_COUNT]; /* where each goes; null for nowhere */

    size_t by_result[3];
    double simulated_seconds;
    bool output_failed; /* a run could not write one of its own files; the parts are whole all the same */
} batch_t;

/* Returns the worst status: bad input, then a run that could not finish, then a failed expectation. */
exit_status_t batch_run(batch_t *batch);
