/* The event queue. Each model owns its timers, so arming one can never fail. */
#pragma once

#include <stdbool.h>

#include "core/clock.h"

/* Timers due at one instant fire by rank, then in the order in which they were made. The order in which
 * they were armed plays no part, because it differs between the engines. */
typedef enum {
    RANK_CLOCK_EDGE,
    RANK_SCENARIO,
    RANK_DEVICE,
    RANK_LINK,
    RANK_HOST,
    RANK_OBSERVER,
} sched_rank_t;

typedef struct sched_timer {
    struct sched_timer *next;
    sim_time_t when; /* TIME_NEVER while it is not armed */
    uint64_t order;
    void (*fire)(void *owner);
    void *owner;
} sched_timer_t;

typedef struct {
    sim_time_t now;
    sched_timer_t *first; /* sorted; a run has a dozen armed timers, for which a list beats a heap */
    sched_timer_t end;    /* the list's sentinel, never due */
    uint32_t timers_made;
    volatile bool stopped; /* a signal handler may set it */

    /* Whether the CPU will do nothing until a timer wakes it. May be null. */
    bool (*is_cpu_asleep)(const void *cpu);
    const void *cpu;
} sched_t;

void sched_init(sched_t *sched);
void sched_timer_init(sched_t *sched, sched_timer_t *timer, sched_rank_t rank, void (*fire)(void *),
                      void *owner);

/* Moves the timer if it is armed already. TIME_NEVER disarms it. */
void sched_arm(sched_t *sched, sched_timer_t *timer, sim_time_t when);
void sched_cancel(sched_t *sched, sched_timer_t *timer);

static inline sim_time_t sched_next(const sched_t *sched)
{
    return sched->first->when;
}

/* Nothing else can happen before this time, so a timer that is firing may move `now` to any earlier one. */
static inline sim_time_t sched_alone_until(const sched_t *sched)
{
    bool is_alone = sched->is_cpu_asleep && !sched->stopped && sched->is_cpu_asleep(sched->cpu);
    return is_alone ? sched_next(sched) : sched->now;
}

/* Moves to the next instant at which something is due and fires all that is. Stops when nothing is armed. */
void sched_step(sched_t *sched);

/* Fires everything due up to and including `until`, unless something stops the run first. */
void sched_run_until(sched_t *sched, sim_time_t until);
