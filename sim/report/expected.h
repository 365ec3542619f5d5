/* The frame that the host should get: the sensor's, or what the platform's video IPs should make of it. */
#pragma once

#include "platform/platform.h"

typedef struct {
    picture_t *picture;
    const platform_t *platform;
    uint8_t *drawn; /* a picture in a shape that the sensor has left */

    /* The latest conversion, which is kept while the picture repeats or only scrolls. */
    uint8_t *converted;
    size_t capacity;
    sensor_mode_t mode;
    size_t phase;
    uint8_t *window; /* the frame within a scrolling picture, whose edge lines have been replaced; or null */
    uint8_t *replaced;
} expected_t;

/* The bytes stay valid until the next call. */
const uint8_t *expected_frame(expected_t *expected, const sensor_mode_t *mode, uint32_t picture);
void expected_free(expected_t *expected);
