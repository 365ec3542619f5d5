/* The ports that the blocks of the pixel clock share: AXI4-Stream video in and out, two pixels a beat, the
 * first in the low bits. A beat moves on a clock at which valid and ready are both high. */
#pragma once

#include "core/block.h"

#define PIXEL_CLOCK_HZ  80000000
#define SYSTEM_CLOCK_HZ 90000000
#define PIXEL_PERIOD    (TIME_S / PIXEL_CLOCK_HZ)

#define VIDEO_MAX_WIDTH 4096
#define SAMPLE_BITS     10
#define SAMPLE_MASK     0x3FFU

enum {
    IN_VALID,
    IN_READY,
    IN_DATA,
    IN_SOF, /* the frame's first beat; a block starts afresh on it, whatever came before */
    IN_EOL, /* a line's last */
    OUT_VALID,
    OUT_READY,
    OUT_DATA,
    OUT_SOF,
    OUT_EOL,
    FRAME_WIDTH, /* these hold still during a frame */
    FRAME_HEIGHT,
    STREAM_PORTS,
};

#define STREAM_PORT_LIST(in_bits, out_bits, out_start, out_end)                                              \
    [IN_VALID] = {"in_valid", PORT_IN, 1, NULL}, [IN_READY] = {"in_ready", PORT_OUT, 1, NULL},               \
    [IN_DATA] = {"in_data", PORT_IN, in_bits, "in_valid"}, [IN_SOF] = {"in_sof", PORT_IN, 1, "in_valid"},    \
    [IN_EOL] = {"in_eol", PORT_IN, 1, "in_valid"}, [OUT_VALID] = {"out_valid", PORT_OUT, 1, NULL},           \
    [OUT_READY] = {"out_ready", PORT_IN, 1, NULL},                                                           \
    [OUT_DATA] = {"out_data", PORT_OUT, out_bits, "out_valid"},                                              \
    [OUT_SOF] = {out_start, PORT_OUT, 1, "out_valid"}, [OUT_EOL] = {out_end, PORT_OUT, 1, "out_valid"},      \
    [FRAME_WIDTH] = {"width", PORT_IN, 13, NULL}, [FRAME_HEIGHT] = {"height", PORT_IN, 13, NULL}

typedef struct {
    bool valid, sof, eol;
    uint64_t data;
} beat_t;

static inline beat_t stream_input(const block_t *block)
{
    const uint64_t *port = block->port;
    return (beat_t){port[IN_VALID], port[IN_SOF], port[IN_EOL], port[IN_DATA]};
}

static inline beat_t stream_output(const block_t *block)
{
    const uint64_t *port = block->port;
    return (beat_t){port[OUT_VALID], port[OUT_SOF], port[OUT_EOL], port[OUT_DATA]};
}

/* `valid_port` is IN_VALID or OUT_VALID. */
static inline void stream_drive(block_t *block, unsigned valid_port, beat_t beat)
{
    uint64_t *port = block->port + valid_port;
    port[IN_VALID] = beat.valid;
    port[IN_DATA] = beat.data;
    port[IN_SOF] = beat.sof;
    port[IN_EOL] = beat.eol;
}

/* Our blocks stand still as a whole while their output waits. */
static inline bool stream_moves(const block_t *block)
{
    return !block->port[OUT_VALID] || block->port[OUT_READY];
}

/* Part of a line is no work yet: the frame may have been cut short ahead of the block. */
static inline bool stream_is_asked(const block_t *block)
{
    return block->port[IN_VALID] && (block->port[IN_EOL] || !block->port[IN_READY]);
}

static inline uint32_t sample_of(uint64_t data, unsigned index)
{
    return data >> SAMPLE_BITS * index & SAMPLE_MASK;
}
