/* The size and timing of a sensor that takes them from the scenario. */
#include "scenario/sections.h"

#define MAX_SIDE          32768
#define MAX_FRAME_BYTES   (256U * 1024 * 1024)
#define MAX_TOTAL         (1U << 24) /* of line_clocks and frame_lines */
#define MAX_FRAME_TIME    60.0       /* seconds */
#define AMPLE_BLANKING_HZ 5000       /* the default vertical blanking is at least 200 us */

/* A mode takes from the sensor's own keys what it does not give. */
typedef struct {
    const field_t *own, *outer;
    sensor_model_t model;
    uint32_t most_bits;
} source_t;

static field_t key_of(const source_t *source, const char *name)
{
    field_t field = field_member(source->own, name), outer = field_member(source->outer, name);
    return field.json || !outer.json ? field : outer;
}

static void read_shape(const source_t *source, sensor_mode_t *mode)
{
    field_t width = key_of(source, "width"), height = key_of(source, "height"),
            format = key_of(source, "format");
    field_t bus = key_of(source, "bus_bits"), count = key_of(source, "count");
    image_shape_t *shape = &mode->shape;
    shape->is_pair = field_integer(&count, NULL, 1, 2, 1) == 2;
    shape->width = (uint32_t)field_integer(&width, NULL, 1, MAX_SIDE, 1280) << shape->is_pair;
    shape->height = (uint32_t)field_integer(&height, NULL, 1, MAX_SIDE, 720);
    shape->format = (pixel_format_t)field_choice(&format, NULL, pixel_format_names, PIXEL_YUY2);
    uint32_t bits = (uint32_t)field_integer(&bus, NULL, 8, source->most_bits, 8U << shape->is_pair);
    mode->bus_bytes = bits / 8;
    mode->active_rows = shape->height;

    if (shape->is_pair && (bits != 16 || shape->width % 4))
        field_fail(&count, "two sensors share a 16-bit bus, and each has an even width.");
    else if (pixel_is_packed(shape->format))
        field_fail(&format,
                   "no sensor sends a packed format. Give one with a whole number of bytes to a pixel.");
    else if (bits % 8)
        field_fail(&bus, "the bus is 8, 16, 24 or 32 bits wide. Take the next size up.");
    else if (pixel_is_yuv(shape->format) && shape->width % 2)
        field_fail(&width, "%s carries pixels in pairs. Give an even width.",
                   pixel_format_names[shape->format]);
    else if (image_line_bytes(shape) % mode->bus_bytes)
        field_fail(&width,
                   "a line of %u bytes is not a whole number of %u-bit words. Change the width or bus_bits.",
                   image_line_bytes(shape), bits);
    else if ((uint64_t)image_line_bytes(shape) * shape->height > MAX_FRAME_BYTES)
        field_fail(&width, "a frame of %ux%u is more than 256 MiB. Give a smaller size.", shape->width,
                   shape->height);
}

/* A parallel sensor's defaults keep the proportions of 720p30 at 96 MHz: 4000 clocks a line, 800 lines a
 * frame. A source without FV and LV has no blanking unless it is given. */
static void read_timing(const source_t *source, uint32_t fastest, sensor_mode_t *mode)
{
    field_t pclk = key_of(source, "pclk"), line_clocks = key_of(source, "line_clocks"),
            frame_lines = key_of(source, "frame_lines");
    uint32_t active = mode_active_clocks(mode), height = mode->shape.height;
    bool has_sync = sensor_model_has_sync(source->model);
    mode->pclk_hz = field_frequency(&pclk, NULL, fastest, fastest < 96000000 ? 24000000 : 96000000);
    mode->line_clocks = (uint32_t)field_integer(&line_clocks, NULL, 1, MAX_TOTAL,
                                                has_sync ? MAX(active * 25 / 16, active + 2) : active);
    uint32_t ample = mode->pclk_hz / AMPLE_BLANKING_HZ / MAX(mode->line_clocks, 1) + 1;
    mode->frame_lines = (uint32_t)field_integer(&frame_lines, NULL, 1, MAX_TOTAL,
                                                height + (has_sync ? MAX(height / 9, ample) : 0));

    if (source->model == SENSOR_STREAM && (line_clocks.json || frame_lines.json))
        field_fail(line_clocks.json ? &line_clocks : &frame_lines,
                   "a stream has a word on every clock, and no blanking. Remove this key.");
    else if (mode->line_clocks < active)
        field_fail(&line_clocks,
                   "a line's %u bytes take %u clocks on this bus, more than %u. Give the total with "
                   "blanking: at least %u.",
                   image_line_bytes(&mode->shape), active, mode->line_clocks, active);
    else if (mode->frame_lines < height + has_sync)
        field_fail(&frame_lines,
                   "%u leaves no line for FV to be low. Give the total with blanking: at least %u.",
                   mode->frame_lines, height + has_sync);
    else if ((double)mode->line_clocks * mode->frame_lines / mode->pclk_hz > MAX_FRAME_TIME)
        field_fail(&frame_lines,
                   "a frame would last more than 60 s. Raise pclk, or lower line_clocks or frame_lines.");
}

void scenario_read_timing(const scenario_t *scenario, const field_t *own, const field_t *outer,
                          sensor_mode_t *mode)
{
    source_t source = {own, outer, scenario->sensor.model,
                       scenario->platform->max_bus_bits ? scenario->platform->max_bus_bits : 32};
    read_shape(&source, mode);
    read_timing(&source, scenario->platform->max_pixel_clock_hz, mode);
}
