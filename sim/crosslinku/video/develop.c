#include "crosslinku/video/develop.h"

#include "crosslinku/video/test_pattern.h"

layout_t layout_of(pixel_format_t format)
{
    return pixel_is_yuv(format)      ? LAYOUT_YUYV
           : pixel_is_packed(format) ? LAYOUT_PACKED
           : pixel_bits(format) == 8 ? LAYOUT_8_BITS
                                     : LAYOUT_16_BITS;
}

static void load_line(const image_shape_t *shape, const uint8_t *source, uint32_t y, line_t *line)
{
    const uint8_t *restrict bytes = source + image_offset_of(shape, 0, y);
    uint16_t *restrict samples = line_samples(line);
    size_t width = shape->width;
    memcpy(samples, bytes, 2 * width);
    for (size_t x = 0; x < width; x++)
        samples[x] &= SAMPLE_MASK;
    line_mirror_ends(samples, width);
}

void develop_frame(const sensor_mode_t *mode, const uint8_t *source, uint8_t *frame)
{
    static line_t lines[3];
    const image_shape_t *shape = &mode->shape;
    if (mode->pattern_frame) {
        uint64_t word = test_pattern_word(mode->pattern_frame - 1);
        for (size_t at = 0, size = image_bytes(shape); at < size; at += 8)
            store_le64(frame + at, word);
        return;
    }
    const video_kernels_t *kernels = video_best_kernels();
    uint32_t last = shape->height - 1;
    load_line(&mode->source, source, 0, &lines[0]);
    for (uint32_t y = 0; y <= last; y++) {
        if (y < last)
            load_line(&mode->source, source, y + 1, &lines[(y + 1) % 3]);
        uint32_t above = y ? y - 1 : MIN(1, last), below = y < last ? y + 1 : above;
        const uint16_t *samples = line_samples(&lines[y % 3]);
        uint8_t *packed = frame + image_offset_of(shape, 0, y);
        if (pixel_is_bayer(shape->format))
            kernels->pack_samples(layout_of(shape->format), samples, shape->width, packed);
        else
            video_convert_line(kernels, layout_of(shape->format), line_samples(&lines[above % 3]), samples,
                               line_samples(&lines[below % 3]), y % 2, shape->width, packed);
    }
}
