#include "report/expected.h"

#include <stdlib.h>

#define SPARE_BYTES 64

static const uint8_t *sensor_frame(expected_t *expected, const image_shape_t *shape, uint32_t index)
{
    if (image_shapes_equal(&expected->picture->canvas.shape, shape))
        return picture_frame(expected->picture, shape, index);
    free(expected->drawn);
    expected->drawn = picture_copy_frame(expected->picture, shape, index);
    return expected->drawn;
}

const uint8_t *expected_frame(expected_t *expected, const sensor_mode_t *mode, uint32_t picture)
{
    if (!expected->platform->convert)
        return sensor_frame(expected, &mode->shape, picture);
    size_t phase = mode->pattern_frame ? 0 : picture_phase(expected->picture, &mode->source, picture);
    if (phase == expected->phase && memcmp(mode, &expected->mode, sizeof *mode) == 0)
        return expected->converted;
    if (image_bytes(&mode->shape) > expected->capacity) {
        free(expected->converted);
        expected->capacity = image_bytes(&mode->shape);
        expected->converted = must_alloc_frames(expected->capacity + SPARE_BYTES);
    }
    expected->platform->convert(mode,
                                mode->pattern_frame ? NULL : sensor_frame(expected, &mode->source, picture),
                                expected->converted);
    expected->mode = *mode;
    expected->phase = phase;
    return expected->converted;
}

void expected_free(expected_t *expected)
{
    free(expected->drawn);
    free(expected->converted);
}
