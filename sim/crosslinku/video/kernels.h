/* The pipeline's arithmetic on whole lines of 10-bit samples. Widths are multiples of 4. */
#pragma once

#include "crosslinku/video/stream.h"

/* BT.601 from full-range RGB to limited range, in 1/32768. Chroma is taken from the sum of two pixels. */
enum {
    Y_RED = 8390,
    Y_GREEN = 16471,
    Y_BLUE = 3199,
    U_RED = -4843,
    U_GREEN = -9507,
    U_BLUE = 14350,
    V_RED = 14350,
    V_GREEN = -12016,
    V_BLUE = -2334,
    Y_OFFSET = (64 << 15) + (1 << 14), /* with the half that rounds */
    C_OFFSET = (512 << 16) + (1 << 15),
};

typedef struct {
    int32_t red, green, blue;
} rgb_t;

static inline uint16_t luma_of(rgb_t pixel)
{
    return (uint16_t)((Y_RED * pixel.red + Y_GREEN * pixel.green + Y_BLUE * pixel.blue + Y_OFFSET) >> 15);
}

static inline uint16_t u_of(rgb_t a, rgb_t b)
{
    return (uint16_t)((U_RED * (a.red + b.red) + U_GREEN * (a.green + b.green) + U_BLUE * (a.blue + b.blue) +
                       C_OFFSET) >>
                      16);
}

static inline uint16_t v_of(rgb_t a, rgb_t b)
{
    return (uint16_t)((V_RED * (a.red + b.red) + V_GREEN * (a.green + b.green) + V_BLUE * (a.blue + b.blue) +
                       C_OFFSET) >>
                      16);
}

/* A pixel and its neighbours in an RGGB mosaic; each row points at the left one. */
static inline rgb_t interpolate(const uint16_t *above, const uint16_t *row, const uint16_t *below,
                                bool odd_row, bool odd_column)
{
    int32_t own = row[1], across = row[0] + row[2], upright = above[1] + below[1];
    if (odd_row != odd_column) {
        across = (across + 1) / 2;
        upright = (upright + 1) / 2;
        return odd_row ? (rgb_t){upright, own, across} : (rgb_t){across, own, upright};
    }
    int32_t green = (across + upright + 2) / 4;
    int32_t diagonal = (above[0] + above[2] + below[0] + below[2] + 2) / 4;
    return odd_row ? (rgb_t){diagonal, green, own} : (rgb_t){own, green, diagonal};
}

typedef enum {
    LAYOUT_8_BITS,  /* the top 8 of each sample */
    LAYOUT_16_BITS, /* the sample in the low 10 */
    LAYOUT_PACKED,
    LAYOUT_YUYV,
    LAYOUTS,
} layout_t;

static inline unsigned layout_pair_bits(layout_t layout)
{
    return layout == LAYOUT_8_BITS ? 16 : layout == LAYOUT_PACKED ? 20 : 32;
}

/* Room for a mirrored sample at each end, and for a vector that reaches past the last. */
#define LINE_MARGIN 32

typedef struct {
    _Alignas(32) uint16_t room[VIDEO_MAX_WIDTH + 2 * LINE_MARGIN];
} line_t;

static inline uint16_t *line_samples(line_t *line)
{
    return line->room + LINE_MARGIN;
}

/* All samples lie in a line_t, and `packed` has LINE_MARGIN bytes to spare. */
typedef struct {
    /* The debayer, the colour converter and the packer in one pass. */
    void (*bayer_to_yuyv)(const uint16_t *above, const uint16_t *row, const uint16_t *below, bool odd_row,
                          size_t width, uint8_t *packed);
    void (*bayer_to_luma)(const uint16_t *above, const uint16_t *row, const uint16_t *below, bool odd_row,
                          size_t width, uint16_t *lumas);
    void (*pack_samples)(layout_t layout, const uint16_t *samples, size_t width, uint8_t *packed);
} video_kernels_t;

extern const video_kernels_t video_portable_kernels, video_vector_kernels;
const video_kernels_t *video_best_kernels(void);

/* Readies a line for the debayer: the samples beyond its ends mirror those inside, which keeps their colour.
 */
static inline void line_mirror_ends(uint16_t *samples, size_t width)
{
    samples[-1] = samples[1];
    samples[width] = samples[width - 2];
}

/* One line of a format that goes through the debayer: YUV, or Mono in any other layout. */
void video_convert_line(const video_kernels_t *kernels, layout_t layout, const uint16_t *above,
                        const uint16_t *row, const uint16_t *below, bool odd_row, size_t width,
                        uint8_t *packed);
