#include "crosslinku/video/test_pattern.h"

uint64_t test_pattern_word(uint32_t frame)
{
    /* White, yellow, cyan, green, magenta, red, blue and black in BT.601. */
    static const uint8_t colours[][3] = {{235, 128, 128}, {210, 16, 146}, {170, 166, 16}, {145, 54, 34},
                                         {106, 202, 222}, {81, 90, 240},  {41, 240, 110}, {16, 128, 128}};
    const uint8_t *yuv = colours[frame % COUNT_OF(colours)];
    return load_le32((const uint8_t[]){yuv[0], yuv[1], yuv[0], yuv[2]}) * 0x100000001U;
}

void test_pattern_skip(test_pattern_t *pattern, uint32_t words)
{
    uint64_t *port = pattern->block.port;
    pattern->words_left -= words;
    port[PATTERN_OUT_VALID] = pattern->words_left > 0;
    port[PATTERN_OUT_FIRST] = false;
    port[PATTERN_OUT_LAST] = pattern->words_left == 1;
}

static void tick(block_t *block, unsigned clock)
{
    (void)clock;
    test_pattern_t *pattern = (test_pattern_t *)block;
    uint64_t *port = block->port;
    if (!port[PATTERN_ENABLE]) {
        port[PATTERN_OUT_VALID] = pattern->colour = 0;
    } else if (port[PATTERN_OUT_VALID]) {
        if (port[PATTERN_OUT_READY])
            test_pattern_skip(pattern, 1);
    } else if (port[PATTERN_START]) {
        pattern->words_left = (uint32_t)(port[PATTERN_WIDTH] / 4 * port[PATTERN_HEIGHT]);
        test_pattern_skip(pattern, 0);
        port[PATTERN_OUT_FIRST] = true;
        port[PATTERN_OUT_DATA] = test_pattern_word(pattern->colour++);
    }
}

static bool rests(block_t *block)
{
    const uint64_t *port = block->port;
    if (!port[PATTERN_ENABLE])
        return !port[PATTERN_OUT_VALID] && ((test_pattern_t *)block)->colour == 0;
    return port[PATTERN_OUT_VALID] ? !port[PATTERN_OUT_READY] : !port[PATTERN_START];
}

static bool is_started(const block_t *block)
{
    return block->port[PATTERN_START];
}

const block_kind_t test_pattern_kind = {
    .name = "test_pattern",
    .clocks = {"clk"},
    .ports = {[PATTERN_ENABLE] = {"enable", PORT_IN, 1, NULL},
              [PATTERN_START] = {"start", PORT_IN, 1, NULL},
              [PATTERN_WIDTH] = {"width", PORT_IN, 13, NULL},
              [PATTERN_HEIGHT] = {"height", PORT_IN, 13, NULL},
              [PATTERN_OUT_VALID] = {"out_valid", PORT_OUT, 1, NULL},
              [PATTERN_OUT_READY] = {"out_ready", PORT_IN, 1, NULL},
              [PATTERN_OUT_DATA] = {"out_data", PORT_OUT, 64, "out_valid"},
              [PATTERN_OUT_FIRST] = {"out_first", PORT_OUT, 1, "out_valid"},
              [PATTERN_OUT_LAST] = {"out_last", PORT_OUT, 1, "out_valid"}},
    .model = {.tick = tick, .rests = rests},
    .is_asked = is_started,
    .answer = PATTERN_OUT_VALID,
};
