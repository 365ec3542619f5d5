/* One run of a scenario: power-on, start-up, the counted span, and draining what is in flight.
 * Firmware has global state and RAM at a fixed address, so a process holds one run. */
#pragma once

#include "report/report.h"
#include "run/script.h"

typedef struct {
    engine_t engine;
    bool setup_only;           /* stop where the counted span would begin */
    bool traces_rtl;           /* build it so that its signals can be read */
    sim_time_t interrupt_at;   /* to repeat a run that was interrupted then; or 0 */
    const char *frames_folder; /* may be null, as may the other pointers */
    FILE *uart;
    const cJSON *baseline; /* an earlier report */
    double tolerance;
    volatile double *progress; /* from 0 to 1 */
} run_options_t;

typedef struct {
    rig_t rig;
    tally_t tally;
    diagnosis_t diagnosis;
    script_t script;
    run_options_t options;
    sched_timer_t timeout, span_timer, drain_timer, interruption;
    sim_time_t host_last_paused;
    bool stood_still;
    int command_status; /* of the program that `exec` ran */
    volatile bool interrupted;
    text_t frames_problem; /* why frames are saved no longer */
    text_t bad_input;      /* what turned out, once running, to be wrong with the scenario or an option */
} run_t;

/* Builds and loads the firmware. A failure shows in the report. */
run_t *run_create(const scenario_t *scenario, const run_options_t *options);
void run_execute(run_t *run);
void run_interrupt(run_t *run); /* safe in a signal handler */
void run_report(run_t *run, report_t *report);
void run_destroy(run_t *run);
