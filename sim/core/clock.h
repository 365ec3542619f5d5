/* Simulated time, in picoseconds from power-on, and clocks that never drift against it. */
#pragma once

#include <stdint.h>

typedef int64_t sim_time_t;

#define TIME_NS    ((sim_time_t)1000)
#define TIME_US    (1000 * TIME_NS)
#define TIME_MS    (1000 * TIME_US)
#define TIME_S     (1000 * TIME_MS)
#define TIME_NEVER INT64_MAX

typedef struct {
    sim_time_t origin; /* the time of edge 0 */
    uint32_t hz;
    uint64_t period; /* whole picoseconds of one period... */
    uint64_t rest;   /* ...and what is left, in 1/hz of a picosecond */
} sim_clock_t;

static inline sim_clock_t clock_make(sim_time_t origin, uint32_t hz)
{
    return (sim_clock_t){origin, hz, (uint64_t)TIME_S / hz, (uint64_t)TIME_S % hz};
}

/* origin + floor(edge / hz seconds), split so that no product exceeds 64 bits. */
static inline sim_time_t clock_edge_time(const sim_clock_t *clock, uint64_t edge)
{
    uint64_t seconds = edge / clock->hz, within = edge % clock->hz;
    return clock->origin + (sim_time_t)(seconds * (uint64_t)TIME_S + within * clock->period +
                                        within * clock->rest / clock->hz);
}

/* How many edges lie at or before `time`, which must not precede the origin. */
static inline uint64_t clock_edges_by(const sim_clock_t *clock, sim_time_t time)
{
    __extension__ typedef unsigned __int128 wide_t;
    return (uint64_t)(((wide_t)(time - clock->origin + 1) * clock->hz - 1) / (uint64_t)TIME_S) + 1;
}

/* Walks over a clock's edges without a division. */
typedef struct {
    uint64_t edge;
    sim_time_t time;
    uint64_t rest;
} clock_cursor_t;

static inline clock_cursor_t clock_cursor_at(const sim_clock_t *clock, uint64_t edge)
{
    return (clock_cursor_t){edge, clock_edge_time(clock, edge), edge % clock->hz * clock->rest % clock->hz};
}

static inline clock_cursor_t clock_cursor_after(const sim_clock_t *clock, sim_time_t time)
{
    return clock_cursor_at(clock, clock_edges_by(clock, time));
}

static inline void clock_cursor_step(const sim_clock_t *clock, clock_cursor_t *cursor)
{
    cursor->edge++;
    cursor->time += (sim_time_t)clock->period;
    cursor->rest += clock->rest;
    if (cursor->rest >= clock->hz) {
        cursor->rest -= clock->hz;
        cursor->time++;
    }
}

static inline sim_time_t clocks_to_time(uint64_t clocks, uint32_t hz)
{
    sim_clock_t clock = clock_make(0, hz);
    return clock_edge_time(&clock, clocks);
}

static inline double time_seconds(sim_time_t time)
{
    return (double)time / (double)TIME_S;
}

static inline sim_time_t seconds_to_time(double seconds)
{
    return (sim_time_t)(seconds * (double)TIME_S);
}
