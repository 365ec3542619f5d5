/* What the U3V register block tells the video path. */
#pragma once

#include "sensor/pixel.h"

typedef struct {
    bool capture, pattern;
    bool hold; /* no new frame is begun */
    uint32_t width, height;
    pixel_format_t format;
    uint32_t pattern_period; /* system clocks from one frame to the next, at least */
} video_settings_t;
