#include "core/domain.h"

static void arm(domain_t *domain)
{
    bool idle = domain->clock.hz == 0 || domain->tick_edge == DOMAIN_FOREVER;
    sched_arm(&domain->sim->sched, &domain->timer,
              idle ? TIME_NEVER : clock_edge_time(&domain->clock, domain->tick_edge));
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
    arm(domain);
}

static void on_edge(void *owner)
{
    domain_t *domain = owner;
    domain->busy = true;
    advance_to(domain, domain->tick_edge);
    domain->next_edge++;
    domain->ops->tick(domain->model);
    plan_next_tick(domain);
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
}
