/* What the sensor looks at: a pattern, a PNG file or a file of raw frames. */
#pragma once

#include "sensor/pixel.h"
#include "sensor/png_file.h"

#define SCROLL_PERIOD 256 /* lines after which a moving pattern repeats; its canvas is that much taller */

typedef enum {
    PICTURE_MOVING,
    PICTURE_BARS,
    PICTURE_RAMP,
    PICTURE_NOISE,
    PICTURE_BLACK,
    PICTURE_WHITE,
    PICTURE_COUNTER, /* each sample is one more than the last */
    PICTURE_PNG,
    PICTURE_RAW,
} picture_kind_t;

extern const char *const picture_pattern_names[]; /* the kinds before PICTURE_PNG */

typedef struct {
    picture_kind_t kind;
    char *path;
    uint64_t seed;
} picture_config_t;

typedef struct {
    image_shape_t shape;
    uint8_t *bytes;
} picture_canvas_t;

typedef struct {
    const picture_config_t *config;
    rgb_image_t png;
    const uint8_t *raw;
    size_t raw_size;
    picture_canvas_t canvas;
} picture_t;

bool picture_open(picture_t *picture, const picture_config_t *config, text_t *error);
void picture_close(picture_t *picture);

/* False for a raw file that does not hold a whole number of such frames. */
bool picture_fits(const picture_t *picture, const image_shape_t *shape);

/* The bytes of frame `index`. They are drawn once for each shape; a moving pattern only scrolls. They stay
 * valid until a call with another shape. */
const uint8_t *picture_frame(picture_t *picture, const image_shape_t *shape, uint32_t index);

/* The same picture without touching the cache, for a shape that the sensor has left. The caller frees it. */
uint8_t *picture_copy_frame(const picture_t *picture, const image_shape_t *shape, uint32_t index);

/* Where a frame begins on the canvas. */
size_t picture_phase(const picture_t *picture, const image_shape_t *shape, uint32_t index);

bool image_shapes_equal(const image_shape_t *a, const image_shape_t *b);
