#include "crosslinku/video/colour_converter.h"

#include "crosslinku/video/kernels.h"

static uint64_t convert(uint64_t pixels)
{
    rgb_t pixel[2];
    for (unsigned i = 0; i < 2; i++)
        pixel[i] = (rgb_t){(int32_t)sample_of(pixels, 3 * i), (int32_t)sample_of(pixels, 3 * i + 1),
                           (int32_t)sample_of(pixels, 3 * i + 2)};
    return luma_of(pixel[0]) | (uint64_t)u_of(pixel[0], pixel[1]) << SAMPLE_BITS |
           (uint64_t)luma_of(pixel[1]) << 2 * SAMPLE_BITS |
           (uint64_t)v_of(pixel[0], pixel[1]) << 3 * SAMPLE_BITS;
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
    .fit = FIT_STREAM,
    .is_asked = stream_is_asked,
    .answer = OUT_VALID,
};
