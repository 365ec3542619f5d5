/* A loaded, Verilated block. It clocks the model, and stops doing so while that provably changes nothing. */
#pragma once

#include "../../rtl-models/shim/shim.h"
#include "core/sim.h"
#include "rtl/config.h"
#include "rtl/probes.h"

#define FIRST_PROOF 4 /* calm clocks before it is worth trying to prove that it rests */

typedef struct {
    sim_t *sim;
    const block_kind_t *kind;
    const block_moment_t *moment;
    const shim_t *shim; /* null until it is loaded */
    uint64_t *port;
    unsigned free_clocks;

    uint8_t *state, *saved; /* null if it is always clocked */
    size_t state_size;
    bool is_at_rest;
    uint64_t calm, next_proof; /* clocks since a port changed; at which to look again */
    bool on_trial, trial_failed;

    text_t complaint; /* what it printed about an error */
    probes_t probes;
} verilated_block_t;

/* Runs its initial blocks in `folder`, unless that is null, and holds it in reset for a few clocks. A failure
 * is left in the fault of `sim`. */
bool verilated_block_load(verilated_block_t *block, sim_t *sim, const char *path, const char *folder,
                          const block_kind_t *kind, uint64_t *ports, const block_moment_t *moment);
void verilated_block_free(verilated_block_t *block);

static inline void verilated_block_wake(verilated_block_t *block)
{
    block->is_at_rest = false;
    block->calm = 0;
    block->next_proof = FIRST_PROOF;
}

static inline void verilated_block_settle(verilated_block_t *block)
{
    if (block->shim->settle(block->port, block->is_at_rest))
        verilated_block_wake(block);
}

void verilated_block_tick(verilated_block_t *block, unsigned clock);
bool verilated_block_rests(verilated_block_t *block);
