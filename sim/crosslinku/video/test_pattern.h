/* The YUV422 test pattern (FPGA-RD-02319 section 3.1.25): frames of one colour, the next for each frame. It
 * runs on the system clock and is 64 bits wide, which the guide's 3.4 Gbit/s needs and the guide does not
 * describe.
 *
 * A frame begins on the clock after `start` is seen between frames, and waits for out_ready for as long as
 * it must. A low `enable` ends it at once, and goes back to the first colour. */
#pragma once

#include "core/block.h"

enum {
    PATTERN_ENABLE,
    PATTERN_START,
    PATTERN_WIDTH,
    PATTERN_HEIGHT,
    PATTERN_OUT_VALID,
    PATTERN_OUT_READY,
    PATTERN_OUT_DATA,
    PATTERN_OUT_FIRST,
    PATTERN_OUT_LAST,
};

typedef struct {
    block_t block;
    uint32_t colour; /* of the next frame */
    uint32_t words_left;
} test_pattern_t;

extern const block_kind_t test_pattern_kind;

/* Four pixels of the frame with this number, from 0. */
uint64_t test_pattern_word(uint32_t frame);

/* Puts out words from the middle of a frame, fewer than are left. */
void test_pattern_skip(test_pattern_t *pattern, uint32_t words);
