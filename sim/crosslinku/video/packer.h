/* The format packers (FPGA-RD-02319 sections 3.1.22 and 3.4.5.5) as one block: pixels to 64-bit words, with
 * no gap between lines. A beat is Y0, U, Y1 and V; Bayer samples come in the places of the Ys.
 *
 * A word can be taken from it one clock after it took the beat that fills it. Only the frame's last word has
 * fewer than 8 bytes, and zeros beyond them. If the last beat makes two words, in_ready is low for a clock.
 */
#pragma once

#include "crosslinku/video/kernels.h"

#define PACKER_DELAY 1

enum {
    PACKER_OUT_FIRST = OUT_SOF,
    PACKER_OUT_LAST = OUT_EOL,
    PACKER_LAYOUT = STREAM_PORTS, /* a layout_t */
    PACKER_OUT_BYTES,
};

typedef struct {
    block_t block;
    uint64_t bits; /* that wait for their word to fill */
    unsigned count;
    uint32_t y;
    bool has_sent; /* a word of this frame */
    bool owes_tail;
} packer_t;

extern const block_kind_t packer_kind;

/* For a line that is neither the first nor the last, between lines. The first returns where in `words` a
 * kernel must put it, and the second then returns the number of whole words. */
uint8_t *packer_begin_line(const packer_t *packer, uint8_t *words);
uint32_t packer_end_line(packer_t *packer, const uint8_t *words);
