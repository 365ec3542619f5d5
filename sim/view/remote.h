/* Lets the window drive a run: the run goes as far as it is told, and waits there for the next command. */
#pragma once

#include "run/run.h"
#include "view/publisher.h"

#define MAX_INJECTED 1000

/* What outlives the run's process. */
typedef struct {
    scenario_event_t injected[MAX_INJECTED];
    unsigned injected_count;
    bool finished;      /* the run came to its end, with all of those */
    sim_time_t reached; /* if it did not */
    bool start_again;   /* it was left because the window asked for that... */
    bool window_closed; /* ...or because it has gone */
} session_t;

typedef struct {
    int socket;
    session_t *session;
    const char *save_path; /* null to choose a name */
    size_t own_events;     /* of the scenario, before the injected ones */
    bool is_live; /* with an outside client, so that it can neither go back nor end with the window */
    run_t *run;
    publisher_t publisher;
    command_t command;
    size_t frames_before; /* that the sensor had begun when the command came */
    bool reached_stop;
    sched_timer_t pause;
    watcher_t watcher;
} remote_t;

/* `owner` is a remote whose first five fields are set. If the window closes, or starts again, before the run
 * has ended, the process exits. */
void remote_attach(void *owner, run_t *run);
void remote_show_result(void *owner, const report_t *report);

/* Writes the scenario as it was loaded, with the injected events added. Adds a sentence on how that went. */
void view_save_scenario(const scenario_t *scenario, const session_t *session, const char *path,
                        text_t *notice);
