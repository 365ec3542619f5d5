/* What the pipeline should make of a frame, as a pure function of it. Time plays no part. */
#pragma once

#include "crosslinku/video/kernels.h"
#include "sensor/mode.h"

layout_t layout_of(pixel_format_t format);

/* `source` is the sensor's frame; the test pattern needs none. `frame` has LINE_MARGIN bytes to spare. */
void develop_frame(const sensor_mode_t *mode, const uint8_t *source, uint8_t *frame);
