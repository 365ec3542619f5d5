/* A piece of logic that is known by its ports alone, so that a C model and RTL can stand in for each other.
 *
 * One clock of a block is: set its inputs, `settle`, read its outputs, `tick`. */
#pragma once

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

typedef struct {
    const char *name;
    const char *clocks[BLOCK_MAX_CLOCKS];
    port_t ports[BLOCK_MAX_PORTS]; /* the first without a name ends them */
    block_ops_t model;
} block_kind_t;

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
