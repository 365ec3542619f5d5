/* A sensor's output timing, and the rates that follow from it. */
#pragma once

#include "core/clock.h"
#include "sensor/pixel.h"

typedef struct {
    image_shape_t shape; /* of the frame that the host should get */
    uint32_t pclk_hz;
    uint32_t bus_bytes;     /* 0 on a serial link, where a clock is a pixel */
    uint32_t line_clocks;   /* blanking included */
    uint32_t frame_lines;   /* blanking included */
    uint32_t active_rows;   /* rows with FV high: more than the height when a scaler leaves rows out */
    image_shape_t source;   /* of the sensor's own, where video IPs convert it; otherwise all zero */
    uint32_t lead_rows;     /* from the start of the frame to its first line */
    uint32_t pattern_frame; /* a test pattern's own count of frames, from 1; 0 for a sensor */
} sensor_mode_t;

static inline const image_shape_t *mode_sensor_shape(const sensor_mode_t *mode)
{
    return mode->source.width ? &mode->source : &mode->shape;
}

static inline uint32_t mode_active_clocks(const sensor_mode_t *mode)
{
    return mode->bus_bytes ? image_line_bytes(&mode->shape) / mode->bus_bytes : mode->shape.width;
}

/* Clocks from the start of the frame to the start of a line. Lines from the height on are blanking. */
static inline uint64_t mode_line_start(const sensor_mode_t *mode, uint32_t line)
{
    uint32_t height = mode->shape.height;
    uint64_t row = line < height ? (uint64_t)line * mode->active_rows / height
                                 : (uint64_t)mode->active_rows + (line - height);
    return (mode->lead_rows + row) * mode->line_clocks;
}

static inline sim_time_t mode_rows_time(const sensor_mode_t *mode, uint32_t rows)
{
    return clocks_to_time((uint64_t)rows * mode->line_clocks, mode->pclk_hz);
}

static inline sim_time_t mode_frame_time(const sensor_mode_t *mode)
{
    return mode_rows_time(mode, mode->frame_lines);
}

static inline sim_time_t mode_blanking_time(const sensor_mode_t *mode)
{
    return mode_rows_time(mode, mode->frame_lines - mode->active_rows);
}

static inline sim_time_t mode_last_pixel_time(const sensor_mode_t *mode)
{
    return clocks_to_time(mode_line_start(mode, mode->shape.height - 1) + mode_active_clocks(mode) - 1,
                          mode->pclk_hz);
}

/* Bytes a second while FV is high: the rate at which buffers fill. */
static inline double mode_line_rate(const sensor_mode_t *mode)
{
    return image_bytes(&mode->shape) / time_seconds(mode_rows_time(mode, mode->active_rows));
}

static inline double mode_mean_rate(const sensor_mode_t *mode)
{
    return image_bytes(&mode->shape) / time_seconds(mode_frame_time(mode));
}
