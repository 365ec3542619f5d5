#include "scenario/sections.h"

#define MAX_SIDE          32768
#define MAX_FRAME_BYTES   (256U * 1024 * 1024)
#define MAX_TOTAL         (1U << 24) /* of line_clocks and frame_lines */
#define MAX_FRAME_TIME    60.0       /* seconds */
#define AMPLE_BLANKING_HZ 5000       /* the default vertical blanking is at least 200 us */

#define TIMING_KEYS "width", "height", "format", "bus_bits", "pclk", "line_clocks", "frame_lines"

static void read_shape(const field_t *field, sensor_mode_t *mode)
{
    image_shape_t *shape = &mode->shape;
    shape->width = (uint32_t)field_integer(field, "width", 1, MAX_SIDE, 1280);
    shape->height = (uint32_t)field_integer(field, "height", 1, MAX_SIDE, 720);
    shape->format = (pixel_format_t)field_choice(field, "format", pixel_format_names, PIXEL_YUY2);
    uint32_t bits = (uint32_t)field_integer(field, "bus_bits", 8, 32, 8);
    mode->bus_bytes = bits / 8;
    mode->active_rows = shape->height;

    field_t width = field_member(field, "width"), bus = field_member(field, "bus_bits");
    field_t format = field_member(field, "format");
    if (pixel_is_packed(shape->format))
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
    else if (image_bytes(shape) > MAX_FRAME_BYTES)
        field_fail(&width, "a frame of %ux%u is more than 256 MiB. Give a smaller size.", shape->width,
                   shape->height);
}

/* The defaults keep the proportions of 720p30 at 96 MHz: 4000 clocks a line, 800 lines a frame. */
static void read_timing(const field_t *field, uint32_t fastest, sensor_mode_t *mode)
{
    uint32_t active = mode_active_clocks(mode), height = mode->shape.height;
    mode->pclk_hz = field_frequency(field, "pclk", fastest, 96000000);
    mode->line_clocks =
        (uint32_t)field_integer(field, "line_clocks", 1, MAX_TOTAL, MAX(active * 25 / 16, active + 2));
    uint32_t ample = mode->pclk_hz / AMPLE_BLANKING_HZ / mode->line_clocks + 1;
    mode->frame_lines =
        (uint32_t)field_integer(field, "frame_lines", 1, MAX_TOTAL, height + MAX(height / 9, ample));

    field_t line_clocks = field_member(field, "line_clocks"),
            frame_lines = field_member(field, "frame_lines");
    if (mode->line_clocks < active)
        field_fail(&line_clocks,
                   "a line's %u bytes take %u clocks on this bus, more than %u. Give the total with "
                   "blanking: at least %u.",
                   image_line_bytes(&mode->shape), active, mode->line_clocks, active);
    else if (mode->frame_lines <= height)
        field_fail(&frame_lines,
                   "%u leaves no line for FV to be low. Give the total with blanking: at least %u.",
                   mode->frame_lines, height + 1);
    else if ((double)mode->line_clocks * mode->frame_lines / mode->pclk_hz > MAX_FRAME_TIME)
        field_fail(&frame_lines,
                   "a frame would last more than 60 s. Raise pclk, or lower line_clocks or frame_lines.");
}

static void read_picture(const field_t *field, sensor_config_t *sensor)
{
    static const char *const keys[] = {"png", "raw", NULL};
    picture_config_t *config = &sensor->picture;
    if (!cJSON_IsObject(field->json)) {
        config->kind = (picture_kind_t)field_choice(field, NULL, picture_pattern_names, PICTURE_MOVING);
        return;
    }
    field_is_object(field, keys);
    if (cJSON_GetArraySize(field->json) != 1)
        field_fail(field, "give one of { \"png\": FILE } and { \"raw\": FILE }.");
    if (!field_ok(field))
        return;
    field_t file = field_child(field, field->json->child, 0);
    config->kind = name_index(keys, file.json->string) == 0 ? PICTURE_PNG : PICTURE_RAW;
    config->path = field_path(&file, NULL, false);
    if (!config->path)
        return;

    picture_t picture;
    text_t problem = {0};
    if (!picture_open(&picture, config, &problem))
        field_fail(&file, "cannot use %s: %s. Give a %s.", config->path, problem.chars,
                   config->kind == PICTURE_PNG ? "PNG file" : "file of whole frames");
    else if (sensor->model == SENSOR_PARALLEL && !picture_fits(&picture, &sensor->mode.shape))
        field_fail(&file,
                   "the file has %s bytes, and a frame has %s. Give a whole number of frames in the sensor's "
                   "format.",
                   show_count(picture.raw_size).text, show_count(image_bytes(&sensor->mode.shape)).text);
    picture_close(&picture);
    text_free(&problem);
}

void scenario_read_sensor(scenario_t *scenario, const field_t *field, uint64_t seed)
{
    static const char *const keys[] = {"model", TIMING_KEYS, "fv_polarity", "lv_polarity", "picture", NULL};
    static const char *const timing_keys[] = {TIMING_KEYS, NULL};
    static const char *const polarities[] = {"high", "low", NULL};
    sensor_config_t *sensor = &scenario->sensor;
    bool described = field_is_object(field, keys);

    field_t timing = {0};
    for (const char *const *key = timing_keys; *key && !timing.json; key++)
        timing = field_member(field, *key);
    const platform_t *platform = scenario->platform;
    bool may_be_parallel = platform->sensors >> SENSOR_PARALLEL & 1;
    sensor_model_t usual = timing.json && may_be_parallel                      ? SENSOR_PARALLEL
                           : described || scenario->frames || !may_be_parallel ? platform->default_sensor
                                                                               : SENSOR_NONE;
    sensor->model = (sensor_model_t)field_choice(field, "model", sensor_model_names, usual);
    field_t model = field_member(field, "model");
    if (!(platform->sensors >> sensor->model & 1))
        field_fail(&model, "this sensor does not fit the platform %s. Give \"%s\".", platform->name,
                   sensor_model_names[platform->default_sensor]);
    if (timing.json && sensor->model == SENSOR_IMX219)
        field_warn(&timing,
                   "the imx219 takes its size and timing from the firmware, so these keys have no effect. "
                   "See host.features.");
    if (timing.json && sensor->model == SENSOR_MT9M114)
        field_warn(&timing,
                   "the mt9m114 takes its size and timing from the firmware, so these keys have no effect.");
    read_shape(field, &sensor->mode);
    read_timing(field, scenario->platform->max_pixel_clock_hz, &sensor->mode);
    sensor->fv_active_low = field_choice(field, "fv_polarity", polarities, 0);
    sensor->lv_active_low = field_choice(field, "lv_polarity", polarities, 0);

    field_t picture = field_member(field, "picture");
    sensor->picture.seed = seed;
    read_picture(&picture, sensor);
}
