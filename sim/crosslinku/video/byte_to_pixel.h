/* The byte-to-pixel converter (FPGA-RD-02319 section 3.1.18), on the byte clock: RAW10 to two pixels a clock.
 *
 * in_valid stays high over a whole line. A group's two pairs come out on the two clocks after the word that
 * holds its fifth byte, so five words give four pairs and a gap. There is no back-pressure. */
#pragma once

#include "core/block.h"

enum {
    UNPACKER_IN_VALID,
    UNPACKER_IN_DATA,
    UNPACKER_OUT_VALID,
    UNPACKER_OUT_DATA,
};

/* Clocks from taking a line's first word until the next block takes this pair. */
static inline uint32_t byte_to_pixel_delay(uint32_t pair)
{
    return pair / 4 * 5 + pair % 4 + 3;
}

typedef struct {
    block_t block;
    uint64_t bytes; /* the oldest lowest */
    unsigned count;
    bool has_second;
    uint32_t second;
} byte_to_pixel_t;

extern const block_kind_t byte_to_pixel_kind;
