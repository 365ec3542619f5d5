#include "crosslinku/video/kernels.h"

static void debayer(const uint16_t *above, const uint16_t *row, const uint16_t *below, bool odd_row,
                    size_t width, planes_t *planes)
{
    for (size_t x = 0; x < width; x++) {
        rgb_t pixel = interpolate(above + x - 1, row + x - 1, below + x - 1, odd_row, x % 2);
        line_samples(&planes->red)[x] = (uint16_t)pixel.red;
        line_samples(&planes->green)[x] = (uint16_t)pixel.green;
        line_samples(&planes->blue)[x] = (uint16_t)pixel.blue;
    }
}

static void convert(planes_t *planes, size_t width)
{
    const uint16_t *red = line_samples(&planes->red), *green = line_samples(&planes->green),
                   *blue = line_samples(&planes->blue);
    uint16_t *luma = line_samples(&planes->luma), *chroma = line_samples(&planes->chroma);
    for (size_t x = 0; x < width; x++)
        luma[x] = (uint16_t)luma_of(red[x], green[x], blue[x]);
    for (size_t x = 0; x < width; x += 2) {
        int32_t reds = red[x] + red[x + 1], greens = green[x] + green[x + 1], blues = blue[x] + blue[x + 1];
        chroma[x] = (uint16_t)u_of_sums(reds, greens, blues);
        chroma[x + 1] = (uint16_t)v_of_sums(reds, greens, blues);
    }
}

static void pack(layout_t layout, const uint16_t *samples, const uint16_t *chroma, size_t width,
                 uint8_t *packed)
{
    for (size_t x = 0; layout == LAYOUT_8_BITS && x < width; x++)
        packed[x] = (uint8_t)(samples[x] >> 2);
    for (size_t x = 0; layout == LAYOUT_16_BITS && x < width; x++)
        store_le16(packed + 2 * x, samples[x]);
    for (size_t x = 0; layout == LAYOUT_YUYV && x < width; x++)
        store_le16(packed + 2 * x, (uint16_t)(samples[x] >> 2 | chroma[x] >> 2 << 8));
    for (size_t x = 0; layout == LAYOUT_PACKED && x < width; x += 4) {
        uint64_t group = 0;
        for (size_t i = 0; i < 4; i++)
            group |= (uint64_t)samples[x + i] << SAMPLE_BITS * i;
        store_le64(packed + x / 4 * 5, group);
    }
}

const video_kernels_t video_portable_kernels = {debayer, convert, pack};

const video_kernels_t *video_best_kernels(void)
{
    return has_vector_kernels() ? &video_vector_kernels : &video_portable_kernels;
}
