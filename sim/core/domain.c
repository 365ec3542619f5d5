#include "core/domain.h"

static sim_time_t next_tick_time(domain_t *domain)
{
    if (domain->clock.hz == 0 || domain->tick_edge == DOMAIN_FOREVER)
        return TIME_NEVER;
    if (domain->tick_edge == domain->cursor.edge + 1)
        clock_cursor_step(&domain->clock, &domain->cursor);
    else
        domain->cursor = clock_cursor_at(&domain->clock, domain->tick_edge);
    return domain->cursor.time;
}

static void arm(domain_t *domain)
{
    sched_arm(&domain->sim->sched, &domain->timer, next_tick_time(domain));
}

static void advance_to(domain_t *domain, uint64_t edge)
{
    if (edge > domain->next_edge) {
        domain->ops->advance(domain->model, edge - domain->next_edge);
        domain->next_edge = edge;
    }
}

static void plan_next_tick(domain_t *domain)
{
    uint64_t quiet = domain->sim->engine == ENGINE_FAST ? domain->ops->quiet_clocks(domain->model) : 0;
    /* Sleeping for at most a second keeps the time of the next tick within range. */
    domain->tick_edge =
        quiet == DOMAIN_FOREVER ? DOMAIN_FOREVER : domain->next_edge + MIN(quiet, domain->clock.hz);
    domain->busy = false;
}

/* Ticks that come before anything else need not go through the queue. */
static void on_edge(void *owner)
{
    domain_t *domain = owner;
    sched_t *sched = &domain->sim->sched;
    for (;;) {
        domain->busy = true;
        advance_to(domain, domain->tick_edge);
        domain->next_edge++;
        domain->ops->tick(domain->model);
        plan_next_tick(domain);
        sim_time_t time = next_tick_time(domain);
        if (domain->sim->engine != ENGINE_FAST || time >= sched_alone_until(sched)) {
            sched_arm(sched, &domain->timer, time);
            return;
        }
        sched->now = time;
    }
}

void domain_init(domain_t *domain, sim_t *sim, const domain_ops_t *ops, void *model)
{
    *domain = (domain_t){.next = sim->domains, .sim = sim, .ops = ops, .model = model};
    sim->domains = domain;
    sched_timer_init(&sim->sched, &domain->timer, RANK_CLOCK_EDGE, on_edge, domain);
}

void domain_set_rate(domain_t *domain, uint32_t hz)
{
    if (hz == domain->clock.hz)
        return;
    domain_sync(domain);
    domain->clock = hz ? clock_make(domain->sim->sched.now, hz) : (sim_clock_t){0};
    domain->next_edge = domain->tick_edge = 1;
    domain->cursor = (clock_cursor_t){.time = domain->clock.origin};
    arm(domain);
}

void domain_sync(domain_t *domain)
{
    if (domain->busy || domain->next_edge == domain->tick_edge || domain->clock.hz == 0)
        return;
    uint64_t passed = clock_edges_by(&domain->clock, domain->sim->sched.now);
    domain->busy = true;
    advance_to(domain, MIN(passed, domain->tick_edge));
    domain->busy = false;
}

void domain_sync_all(sim_t *sim)
{
    for (domain_t *domain = sim->domains; domain; domain = domain->next)
        domain_sync(domain);
}

void domain_disturb(domain_t *domain)
{
    domain_sync(domain);
    domain->disturbances++;
    if (domain->busy || domain->next_edge == domain->tick_edge)
        return;
    domain->tick_edge = domain->next_edge;
    arm(domain);
}

void domain_reconsider(domain_t *domain)
{
    if (domain->busy || domain->next_edge == domain->tick_edge)
        return;
    domain->busy = true;
    plan_next_tick(domain);
    arm(domain);
}
