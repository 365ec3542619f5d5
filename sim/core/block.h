/* A piece of logic that is known by its ports alone, so that a C model and RTL can stand in for each other.
 *
 * One clock of a block is: set its inputs, `settle`, read its outputs, `tick`. */
#pragma once

#include "core/clock.h"
#include "core/util.h"

#define BLOCK_MAX_PORTS  28
#define BLOCK_MAX_CLOCKS 2

typedef enum {
    PORT_IN,
    PORT_OUT,
} port_direction_t;

typedef struct {
    const char *name;
    port_direction_t direction;
    unsigned bits;
    const char *only_while; /* the port without which this one means nothing; or null */
} port_t;

typedef struct block block_t;

typedef struct {
    void (*settle)(block_t *block);               /* the outputs follow the inputs */
    void (*tick)(block_t *block, unsigned clock); /* a rising edge */
    bool (*rests)(block_t *block); /* it is settled, and no clock changes it while the inputs hold still */
} block_ops_t;

/* How much of the contract other people's RTL may leave out. */
typedef enum {
    FIT_EXACT,
    FIT_ANY_READY, /* in_ready */
    FIT_STREAM,    /* that, out_ready and the marks; and it may have href and vsync instead */
    FIT_PAYLOAD,   /* any output but the payload */
} block_fit_t;

typedef struct {
    const char *name;
    const char *clocks[BLOCK_MAX_CLOCKS];
    bool second_clock_on_demand;   /* it ticks only when its port is used */
    port_t ports[BLOCK_MAX_PORTS]; /* the first without a name ends them */
    block_ops_t model;
    block_fit_t fit;

    /* Once it has been asked for anything, this output must rise sooner or later. */
    bool (*is_asked)(const block_t *block);
    unsigned answer;
} block_kind_t;

/* The edge that a block's owner is working on, which need not be at the scheduler's time. */
typedef struct {
    sim_time_t time, period;
    uint64_t edge;
} block_moment_t;

/* A C model is a struct that begins with this. */
struct block {
    const block_kind_t *kind;
    const block_ops_t *ops; /* the kind's model, or those of what stands in for it */
    void *stand_in;
    uint64_t port[BLOCK_MAX_PORTS];
};

static inline block_t block_make(const block_kind_t *kind)
{
    return (block_t){.kind = kind, .ops = &kind->model};
}

static inline unsigned block_free_clocks(const block_kind_t *kind)
{
    return kind->clocks[1] && !kind->second_clock_on_demand ? 2 : 1;
}

/* Null if there is none. */
static inline const port_t *block_port_named(const block_kind_t *kind, const char *name)
{
    const port_t *port = kind->ports;
    while (port->name && strcmp(port->name, name) != 0)
        port++;
    return port->name ? port : NULL;
}

/* For a kind whose first port is its input's valid. */
static inline bool block_has_input(const block_t *block)
{
    return block->port[0];
}

static inline bool block_is_model(const block_t *block)
{
    return !block->stand_in;
}

static inline void block_settle(block_t *block)
{
    if (block->ops->settle)
        block->ops->settle(block);
}

static inline void block_tick(block_t *block, unsigned clock)
{
    block->ops->tick(block, clock);
}

static inline bool block_rests(block_t *block)
{
    return block->ops->rests(block);
}
