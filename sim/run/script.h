/* Makes a scenario's events happen. */
#pragma once

#include "report/rig.h"

typedef struct {
    sim_time_t at;
    const scenario_event_t *event;
    uint64_t times; /* that it has happened */
} due_event_t;

typedef struct {
    rig_t *rig;
    condition_t which;
    sched_timer_t end;
    sim_time_t until; /* 0 while it is absent */
} lasting_fault_t;

typedef struct {
    rig_t *rig;
    const scenario_event_t **by_frame; /* those tied to a frame, in its order */
    size_t frame_event_count, next_by_frame;
    due_event_t *due; /* those whose time is known, the latest first */
    size_t due_count, due_capacity;
    sim_time_t started_at;
    sim_time_t repeats_until; /* so that a run which gets nowhere can end */
    uint64_t random;
    sched_timer_t timer;
    lasting_fault_t faults[CONDITION_COUNT];
} script_t;

void script_init(script_t *script, rig_t *rig);
void script_free(script_t *script);

/* Times count from the first call; frames are the counted ones. */
void script_start(script_t *script);
void script_frame_begins(script_t *script, size_t frame, const sensor_mode_t *mode);

/* Whether a fault that is in force is going to end. */
bool script_has_relief(const script_t *script, condition_t which);

/* Adds an event whose time is yet to come, once the script has started. The caller keeps it. */
void script_add(script_t *script, const scenario_event_t *event);
