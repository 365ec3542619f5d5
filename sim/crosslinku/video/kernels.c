#include "crosslinku/video/kernels.h"

static void bayer_to_yuyv(const uint16_t *above, const uint16_t *row, const uint16_t *below, bool odd_row,
                          size_t width, uint8_t *packed)
{
    for (size_t x = 0; x < width; x += 2) {
        rgb_t first = interpolate(above + x - 1, row + x - 1, below + x - 1, odd_row, false);
        rgb_t second = interpolate(above + x, row + x, below + x, odd_row, true);
        packed[2 * x] = (uint8_t)(luma_of(first) >> 2);
        packed[2 * x + 1] = (uint8_t)(u_of(first, second) >> 2);
        packed[2 * x + 2] = (uint8_t)(luma_of(second) >> 2);
        packed[2 * x + 3] = (uint8_t)(v_of(first, second) >> 2);
    }
}

static void bayer_to_luma(const uint16_t *above, const uint16_t *row, const uint16_t *below, bool odd_row,
                          size_t width, uint16_t *lumas)
{
    for (size_t x = 0; x < width; x++)
        lumas[x] = luma_of(interpolate(above + x - 1, row + x - 1, below + x - 1, odd_row, x % 2));
}

static void pack_samples(layout_t layout, const uint16_t *samples, size_t width, uint8_t *packed)
{
    for (size_t x = 0; layout == LAYOUT_8_BITS && x < width; x++)
        packed[x] = (uint8_t)(samples[x] >> 2);
    for (size_t x = 0; layout == LAYOUT_16_BITS && x < width; x++)
        store_le16(packed + 2 * x, samples[x]);
    for (size_t x = 0; layout == LAYOUT_PACKED && x < width; x += 4) {
        uint64_t group = 0;
        for (size_t i = 0; i < 4; i++)
            group |= (uint64_t)samples[x + i] << SAMPLE_BITS * i;
        store_le64(packed + x / 4 * 5, group);
    }
}

const video_kernels_t video_portable_kernels = {bayer_to_yuyv, bayer_to_luma, pack_samples};

const video_kernels_t *video_best_kernels(void)
{
    return has_vector_kernels() ? &video_vector_kernels : &video_portable_kernels;
}

void video_convert_line(const video_kernels_t *kernels, layout_t layout, const uint16_t *above,
                        const uint16_t *row, const uint16_t *below, bool odd_row, size_t width,
                        uint8_t *packed)
{
    static line_t lumas;
    if (layout == LAYOUT_YUYV) {
        kernels->bayer_to_yuyv(above, row, below, odd_row, width, packed);
        return;
    }
    kernels->bayer_to_luma(above, row, below, odd_row, width, line_samples(&lumas));
    kernels->pack_samples(layout, line_samples(&lumas), width, packed);
}
