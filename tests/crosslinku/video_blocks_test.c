/* The blocks of the pixel clock at their ports, against a floating-point reference. */
#include <math.h>
#include <stdlib.h>

#include "crosslinku/video/colour_converter.h"
#include "crosslinku/video/debayer.h"
#include "crosslinku/video/packer.h"
#include "support/reference.h"
#include "support/vision.h"

enum {
    MOST_BEATS = 1024
};

static beat_t taken[MOST_BEATS];
static unsigned taken_at[MOST_BEATS], given_at[MOST_BEATS], taken_bytes[MOST_BEATS];

/* Gaps and back-pressure each come on `percent` of the clocks. Returns the number of beats that came out. */
static size_t pass_frame(block_t *block, const uint64_t *data, unsigned width, unsigned height,
                         unsigned percent)
{
    size_t given = 0, count = 0, total = (size_t)width / 2 * height;
    block->port[FRAME_WIDTH] = width;
    block->port[FRAME_HEIGHT] = height;
    bool offers = false;
    for (unsigned clock = 0; clock < 20 * total + 100; clock++) {
        offers = given < total && (offers || between(0, 99) >= percent);
        stream_drive(block, IN_VALID,
                     offers ? (beat_t){true, given == 0, (given + 1) % (width / 2) == 0, data[given]}
                            : (beat_t){0});
        block->port[OUT_READY] = between(0, 99) >= percent;
        block_settle(block);
        if (block->port[OUT_VALID] && block->port[OUT_READY]) {
            taken_at[count] = clock;
            taken_bytes[count] = (unsigned)block->port[PACKER_OUT_BYTES];
            taken[count++] = stream_output(block);
        }
        if (offers && block->port[IN_READY]) {
            given_at[given++] = clock;
            offers = false;
        }
        block_tick(block, 0);
    }
    cr_assert(block_rests(block));
    return count;
}

Test(video_blocks, the_debayer_is_within_half_a_step_of_the_reference_whatever_the_gaps)
{
    static debayer_t debayer;
    debayer.block = block_make(&debayer_kind);
    for (unsigned round = 0; round < 60; round++) {
        unsigned width = 4 * between(1, 12), height = between(2, 12), pairs = width / 2;
        uint16_t samples[2 * MOST_BEATS] = {0};
        uint64_t data[MOST_BEATS];
        for (size_t i = 0; i < (size_t)width * height; i++)
            samples[i] = (uint16_t)(round % 4 ? between(0, 1023) : 1023 * between(0, 1));
        for (size_t i = 0; i < (size_t)pairs * height; i++)
            data[i] = samples[2 * i] | (uint64_t)samples[2 * i + 1] << 10;
        cr_assert_eq(pass_frame(&debayer.block, data, width, height, round % 3 * 30), (size_t)pairs * height);
        mosaic_t mosaic = {samples, (int)width, (int)height};
        for (unsigned i = 0; i < pairs * height; i++) {
            cr_assert(taken[i].sof == (i == 0) && taken[i].eol == (i % pairs == pairs - 1));
            for (unsigned part = 0; part < 6; part++)
                cr_assert_float_eq(sample_of(taken[i].data, part),
                                   reference_colour(&mosaic, (int)(i % pairs * 2 + part / 3),
                                                    (int)(i / pairs), (int)part % 3),
                                   0.5, "%ux%u, beat %u, part %u", width, height, i, part);
        }
        if (round % 3 == 0)
            cr_assert_eq(taken_at[0], given_at[pairs + 1] + 2, "the delay that the contract states");
    }
}

Test(video_blocks, the_converter_is_within_rounding_of_bt601)
{
    colour_converter_t converter = {block_make(&colour_converter_kind)};
    for (unsigned round = 0; round < 21; round++) {
        uint64_t data[MOST_BEATS] = {0};
        double rgb[MOST_BEATS][6];
        for (unsigned i = 0; i < MOST_BEATS * 6; i++) {
            uint64_t sample =
                round ? between(0, 1023) : 1023 * (i / 6 >> i % 6 & 1); /* first, every corner */
            rgb[i / 6][i % 6] = (double)sample;
            data[i / 6] |= sample << 10 * (i % 6);
        }
        cr_assert_eq(pass_frame(&converter.block, data, 64, 32, round % 3 * 30), MOST_BEATS);
        for (unsigned i = 0; i < MOST_BEATS; i++) {
            double yuyv[4];
            reference_yuv(rgb[i], rgb[i] + 3, yuyv);
            for (unsigned part = 0; part < 4; part++)
                cr_assert_float_eq(sample_of(taken[i].data, part), yuyv[part], 0.55);
        }
        if (round == 0)
            cr_assert_eq(taken_at[0], given_at[0] + 2);
    }
}

static void assert_packs(layout_t layout, const uint8_t *line, size_t line_bytes)
{
    /* The samples 3FF 001 2AA 154 on each of five lines, with U = 100 and V = 200. */
    uint64_t data[10], chroma = 0x100ULL << 10 | 0x200ULL << 30;
    for (size_t i = 0; i < COUNT_OF(data); i++)
        data[i] = chroma | (i % 2 ? 0x2AA | 0x154 << 20 : 0x3FF | 0x001 << 20);
    packer_t packer = {block_make(&packer_kind)};
    packer.block.port[PACKER_LAYOUT] = layout;
    size_t words = pass_frame(&packer.block, data, 4, 5, 40), total = 5 * line_bytes;
    cr_assert_eq(words, CEIL_DIV(total, 8));
    for (size_t i = 0; i < 8 * words; i++)
        cr_assert_eq(taken[i / 8].data >> 8 * (i % 8) & 0xFF, i < total ? line[i % line_bytes] : 0,
                     "byte %zu", i);
    cr_assert(taken[0].sof && !taken[1].sof && !taken[words - 2].eol && taken[words - 1].eol);
    cr_assert_eq(taken_bytes[words - 1], total - 8 * (words - 1));
}

Test(video_blocks, the_packer_lays_out_each_format_and_carries_bytes_across_lines)
{
    assert_packs(LAYOUT_8_BITS, (uint8_t[]){0xFF, 0x00, 0xAA, 0x55}, 4);
    assert_packs(LAYOUT_16_BITS, (uint8_t[]){0xFF, 0x03, 0x01, 0x00, 0xAA, 0x02, 0x54, 0x01}, 8);
    assert_packs(LAYOUT_PACKED, (uint8_t[]){0xFF, 0x07, 0xA0, 0x2A, 0x55}, 5);
    assert_packs(LAYOUT_YUYV, (uint8_t[]){0xFF, 0x40, 0x00, 0x80, 0xAA, 0x40, 0x55, 0x80}, 8);
}

Test(video_blocks, the_vector_kernels_equal_the_portable_ones)
{
    if (!has_vector_kernels())
        cr_skip_test("this CPU has no AVX2");
    static line_t lines[3];
    static uint8_t packed[2][2 * VIDEO_MAX_WIDTH + LINE_MARGIN];
    const video_kernels_t *kernels[] = {&video_portable_kernels, &video_vector_kernels};
    for (size_t width = 4; width <= VIDEO_MAX_WIDTH; width += width < 100 ? 4 : 444) {
        for (size_t i = 0; i < 3 * COUNT_OF(lines[0].room); i++)
            lines[i % 3].room[i / 3] = (uint16_t)(width % 12 ? between(0, 1023) : 1023 * between(0, 1));
        for (unsigned variant = 0; variant < 2 * LAYOUTS; variant++) {
            for (size_t i = 0; i < 2; i++)
                video_convert_line(kernels[i], variant / 2, line_samples(&lines[0]), line_samples(&lines[1]),
                                   line_samples(&lines[2]), variant % 2, width, packed[i]);
            cr_assert_arr_eq(packed[0], packed[1], width / 2 * layout_pair_bits(variant / 2) / 8, "%zu",
                             width);
        }
    }
}
