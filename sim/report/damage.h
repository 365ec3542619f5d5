/* A frame as the sensor sent it beside what reached the host, and where the two differ. */
#pragma once

#include "sensor/pixel.h"

typedef struct {
    image_shape_t shape;
    uint8_t *expected;
    uint8_t *received; /* with room for a whole frame */
    uint32_t length;   /* of what was received, up to a whole frame */
} frame_pair_t;

/* The offset of the first byte that is wrong or missing; the frame's size if there is none. */
uint32_t damage_first_offset(const frame_pair_t *pair);

/* Whether any byte of the line that has arrived is wrong. */
bool damage_in_line(const frame_pair_t *pair, uint32_t line);

static inline bool damage_pixel_arrived(const frame_pair_t *pair, uint32_t x, uint32_t y)
{
    return (size_t)y * pair->shape.width + x < image_pixels_in(&pair->shape, pair->length);
}

/* 0xRRGGBB. */
static inline uint32_t pixel_colour(const image_shape_t *shape, const uint8_t *image, uint32_t x, uint32_t y)
{
    uint8_t rgb[3];
    pixel_decode(shape, image, x, y, rgb);
    return (uint32_t)(rgb[0] << 16 | rgb[1] << 8 | rgb[2]);
}

/* A received pixel with its damage marked: tinted in a line that is wrong, hatched if it never came. The
 * hatching follows `hatch`, the sum of the pixel's coordinates on the screen. */
uint32_t damage_colour(const frame_pair_t *pair, uint32_t x, uint32_t y, bool line_is_wrong, unsigned hatch);
