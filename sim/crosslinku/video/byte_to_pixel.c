#include "crosslinku/video/byte_to_pixel.h"

#include "crosslinku/video/stream.h"

static uint32_t pair_of(uint64_t group, unsigned first)
{
    uint32_t pair = 0;
    for (unsigned i = 0; i < 2; i++) {
        unsigned pixel = first + i;
        pair |= (uint32_t)((group >> 8 * pixel & 0xFF) << 2 | (group >> (32 + 2 * pixel) & 3))
                << SAMPLE_BITS * i;
    }
    return pair;
}

static void tick(block_t *block, unsigned clock)
{
    (void)clock;
    byte_to_pixel_t *unpacker = (byte_to_pixel_t *)block;
    uint64_t *port = block->port;
    port[UNPACKER_OUT_VALID] = unpacker->has_second;
    port[UNPACKER_OUT_DATA] = unpacker->second;
    unpacker->has_second = false;
    if (!port[UNPACKER_IN_VALID]) {
        unpacker->bytes = unpacker->count = 0;
        return;
    }
    unpacker->bytes |= port[UNPACKER_IN_DATA] << 8 * unpacker->count;
    unpacker->count += 2;
    if (unpacker->count < 5)
        return;
    port[UNPACKER_OUT_VALID] = unpacker->has_second = true;
    port[UNPACKER_OUT_DATA] = pair_of(unpacker->bytes, 0);
    unpacker->second = pair_of(unpacker->bytes, 2);
    unpacker->bytes >>= 40;
    unpacker->count -= 5;
}

static bool rests(block_t *block)
{
    const byte_to_pixel_t *unpacker = (byte_to_pixel_t *)block;
    return !block->port[UNPACKER_IN_VALID] && !block->port[UNPACKER_OUT_VALID] && unpacker->count == 0;
}

const block_kind_t byte_to_pixel_kind = {
    .name = "byte_to_pixel",
    .clocks = {"clk"},
    .ports = {[UNPACKER_IN_VALID] = {"in_valid", PORT_IN, 1, NULL},
              [UNPACKER_IN_DATA] = {"in_data", PORT_IN, 16, "in_valid"},
              [UNPACKER_OUT_VALID] = {"out_valid", PORT_OUT, 1, NULL},
              [UNPACKER_OUT_DATA] = {"out_data", PORT_OUT, 20, "out_valid"}},
    .model = {.tick = tick, .rests = rests},
    .is_asked = block_has_input,
    .answer = UNPACKER_OUT_VALID,
};
