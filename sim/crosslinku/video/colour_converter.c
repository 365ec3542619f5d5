#include "crosslinku/video/colour_converter.h"

#include "crosslinku/video/kernels.h"

static uint64_t convert(uint64_t pixels)
{
    int32_t colour[6];
    for (unsigned i = 0; i < COUNT_OF(colour); i++)
        colour[i] = (int32_t)sample_of(pixels, i);
    int32_t reds = colour[0] + colour[3], greens = colour[1] + colour[4], blues = colour[2] + colour[5];
    return luma_of(colour[0], colour[1], colour[2]) | u_of_sums(reds, greens, blues) << SAMPLE_BITS |
           luma_of(colour[3], colour[4], colour[5]) << 2 * SAMPLE_BITS |
           (uint64_t)v_of_sums(reds, greens, blues) << 3 * SAMPLE_BITS;
}

static void settle(block_t *block)
{
    block->port[IN_READY] = stream_moves(block);
}

static void tick(block_t *block, unsigned clock)
{
    (void)clock;
    beat_t *weighed = &((colour_converter_t *)block)->weighed;
    if (!stream_moves(block))
        return;
    stream_drive(block, OUT_VALID, *weighed);
    *weighed = stream_input(block);
    weighed->data = weighed->valid ? convert(weighed->data) : 0;
}

static bool rests(block_t *block)
{
    return !block->port[IN_VALID] && !block->port[OUT_VALID] && !((colour_converter_t *)block)->weighed.valid;
}

const block_kind_t colour_converter_kind = {
    .name = "colour_converter",
    .clocks = {"clk"},
    .ports = {STREAM_PORT_LIST(60, 40, "out_sof", "out_eol")},
    .model = {settle, tick, rests},
};
