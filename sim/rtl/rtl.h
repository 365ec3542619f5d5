/* Puts RTL in the place of a board's blocks, or beside them in lockstep. */
#pragma once

#include "rtl/stream_rules.h"
#include "rtl/verilate.h"
#include "rtl/verilated_block.h"

typedef struct {
    verilated_block_t verilated;
    block_t *block;
    uint64_t shadow[BLOCK_MAX_PORTS];       /* its own ports, in lockstep */
    const uint64_t *guard[BLOCK_MAX_PORTS]; /* the model's port without which each means nothing; or null */
    stream_rules_t rules;
    bool is_foreign, was_asked, has_answered;
    sim_time_t asked_at;
    sched_timer_t patience;
} stand_in_t;

typedef struct {
    sim_t *sim;
    const rtl_config_t *config;
    verilator_t verilator;
    stand_in_t stand_ins[RTL_MAX_BLOCKS];
    size_t count;
} rtl_t;

/* Builds what the scenario asks for. Failures, here and later, are left in the fault of `sim`. */
void rtl_init(rtl_t *rtl, sim_t *sim, const rtl_config_t *config, bool is_traced);
void rtl_free(rtl_t *rtl);

/* Does nothing unless the scenario names the block. `moment` must say which edge is being worked on. */
void rtl_offer(rtl_t *rtl, block_t *block, const block_moment_t *moment);

/* At the end of a run that was too short for a block's patience to run out. */
void rtl_check_answers(rtl_t *rtl);
