/* Holds other people's stream blocks to their contract, so that a fault is named at the block that has it. */
#pragma once

#include "core/block.h"
#include "core/text.h"

typedef struct {
    const uint64_t *in_valid, *in_ready, *in_sof, *out_valid, *out_ready, *out_sof, *out_eol, *width, *height;
    uint64_t taken, given, wanted, line; /* beats */
    uint64_t last_given_edge;
    bool is_excused; /* a frame was given up, and the next has not begun to come out */
} stream_rules_t;

void stream_rules_init(stream_rules_t *rules, const block_t *block);

/* Before each clock, with the ports settled. Returns false, and says what the block did, if it broke one. */
bool stream_rules_hold(stream_rules_t *rules, uint64_t edge, text_t *what);
