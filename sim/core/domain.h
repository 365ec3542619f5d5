/* A clock domain, and the two engines that run it.
 *
 * The step engine calls `tick` at every edge. After a tick the fast engine asks how many edges will merely
 * repeat it, and sleeps through them; `advance` makes up for them when the next tick is due or when anyone
 * looks. So whatever the rest of the run can react to must happen in a tick, never in an advance. */
#pragma once

#include "core/sim.h"

#define DOMAIN_FOREVER UINT64_MAX

typedef struct {
    void (*tick)(void *model);
    uint64_t (*quiet_clocks)(void *model);
    void (*advance)(void *model, uint64_t clocks);
} domain_ops_t;

/* Memory that an advance writes. A CPU must sync before it touches this. */
typedef struct {
    uintptr_t base, size;
} lagging_memory_t;

typedef struct domain {
    struct domain *next;
    sim_t *sim;
    const domain_ops_t *ops;
    void *model;
    const char *scope, *pin; /* its clock in a waveform; null for none */
    sim_clock_t clock;       /* hz is 0 while it stands still */
    uint64_t next_edge;      /* the first that the model has not seen */
    uint64_t tick_edge;      /* the next that needs a tick */
    clock_cursor_t cursor;   /* at the edge whose time was asked for last */
    uint64_t disturbances;
    bool busy; /* inside the model, which is then up to date by definition */
    sched_timer_t timer;
} domain_t;

void domain_init(domain_t *domain, sim_t *sim, const domain_ops_t *ops, void *model);

/* The first edge at the new rate comes one period from now. 0 stops the clock. */
void domain_set_rate(domain_t *domain, uint32_t hz);

/* Call before reading the model's state from outside. */
void domain_sync(domain_t *domain);
void domain_sync_all(sim_t *sim);

/* Call before changing one of the model's inputs from outside. */
void domain_disturb(domain_t *domain);

/* Asks anew how many edges are quiet, after a sync and a change that concerns only later edges. */
void domain_reconsider(domain_t *domain);
