/* The FIFO between the pixel clock and the system clock (FPGA-RD-02319 section 3.1.24). Its depth is
 * inferred.
 *
 * Each side sees the other's pointer through two flip-flops, so a word can be read at the third read clock
 * after it was written. The oldest word shows without being asked for. A write while in_ready is low is
 * ignored. A tag of 8 bits travels with each word. */
#pragma once

#include "core/block.h"

#define FIFO_DEPTH 256
#define FIFO_DELAY                                                                                           \
    2 /* read clocks from the first that samples a write until the one that can take the word */

enum {
    FIFO_WRITE_CLOCK,
    FIFO_READ_CLOCK,
};

enum {
    FIFO_IN_VALID,
    FIFO_IN_READY,
    FIFO_IN_DATA,
    FIFO_IN_TAG,
    FIFO_OUT_VALID,
    FIFO_OUT_READY,
    FIFO_OUT_DATA,
    FIFO_OUT_TAG,
};

typedef struct {
    block_t block;
    uint64_t words[FIFO_DEPTH];
    uint8_t tags[FIFO_DEPTH];
    uint64_t written, read;
    uint64_t written_seen[2], read_seen[2]; /* by the other side; [1] is the one that it acts on */
} dual_clock_fifo_t;

extern const block_kind_t dual_clock_fifo_kind;
