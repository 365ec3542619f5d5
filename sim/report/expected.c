#include "report/expected.h"

#include <stdlib.h>

#define SPARE_BYTES 64

static bool is_on_canvas(const expected_t *expected, const image_shape_t *shape)
{
    return image_shapes_equal(&expected->picture->canvas.shape, shape);
}

static const uint8_t *sensor_frame(expected_t *expected, const image_shape_t *shape, uint32_t index)
{
    if (is_on_canvas(expected, shape))
        return picture_frame(expected->picture, shape, index);
    free(expected->drawn);
    expected->drawn = picture_copy_frame(expected->picture, shape, index);
    return expected->drawn;
}

static void convert_lines(const expected_t *expected, sensor_mode_t mode, const uint8_t *source,
                          uint32_t lines, uint8_t *to)
{
    mode.shape.height = mode.source.height = lines;
    expected->platform->convert(&mode, source, to);
}

static void convert_afresh(expected_t *expected, const sensor_mode_t *mode, const uint8_t *source,
                           uint32_t lines)
{
    size_t size = (size_t)lines * image_line_bytes(&mode->shape) + SPARE_BYTES;
    if (size > expected->capacity) {
        free(expected->converted);
        expected->converted = must_alloc_frames(size);
        expected->capacity = size;
    }
    convert_lines(expected, *mode, source, lines, expected->converted);
    expected->mode = *mode;
    expected->window = NULL;
}

/* The whole scroll is converted once. A frame is a window on it, but for its first and last line, which have
 * no neighbour on one side. */
static const uint8_t *scrolled_frame(expected_t *expected, const sensor_mode_t *mode, size_t phase)
{
    size_t stride = image_line_bytes(&mode->shape), source_stride = image_line_bytes(&mode->source);
    uint32_t height = mode->shape.height;
    size_t last = (height - 1) * stride;
    const uint8_t *scroll = expected->picture->canvas.bytes;
    if (expected->window && memcmp(mode, &expected->mode, sizeof *mode) == 0) {
        memcpy(expected->window, expected->replaced, stride);
        memcpy(expected->window + last, expected->replaced + stride, stride);
    } else {
        convert_afresh(expected, mode, scroll, height + SCROLL_PERIOD);
        free(expected->replaced);
        expected->replaced = must_alloc(4 * stride + SPARE_BYTES, 1);
    }
    uint8_t *window = expected->converted + phase / source_stride * stride,
            *edge = expected->replaced + 2 * stride;
    memcpy(expected->replaced, window, stride);
    memcpy(expected->replaced + stride, window + last, stride);
    convert_lines(expected, *mode, scroll + phase, 2, edge);
    memcpy(window, edge, stride);
    convert_lines(expected, *mode, scroll + phase + (height - 2) * source_stride, 2, edge);
    memcpy(window + last, edge + stride, stride);
    return expected->window = window;
}

const uint8_t *expected_frame(expected_t *expected, const sensor_mode_t *mode, uint32_t picture)
{
    if (!expected->platform->convert)
        return sensor_frame(expected, &mode->shape, picture);
    size_t phase = mode->pattern_frame ? 0 : picture_phase(expected->picture, &mode->source, picture);
    if (!mode->pattern_frame && expected->picture->config->kind == PICTURE_MOVING &&
        is_on_canvas(expected, &mode->source) && mode->shape.height % 2 == 0)
        return scrolled_frame(expected, mode, phase);
    if (expected->window || phase != expected->phase || memcmp(mode, &expected->mode, sizeof *mode) != 0)
        convert_afresh(expected, mode,
                       mode->pattern_frame ? NULL : sensor_frame(expected, &mode->source, picture),
                       mode->shape.height);
    expected->phase = phase;
    return expected->converted;
}

void expected_free(expected_t *expected)
{
    free(expected->drawn);
    free(expected->converted);
    free(expected->replaced);
}
