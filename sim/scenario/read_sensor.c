#include "scenario/sections.h"

#define MAX_MODES          256
#define FIRST_CONTROL_GPIO 17
#define LAST_CONTROL_GPIO  29

#define TIMING_KEYS "width", "height", "format", "bus_bits", "pclk", "line_clocks", "frame_lines", "count"
#define MASTER_KEYS "flags", "flags_polarity", "latency", "burst", "address", "packet_end"
#define IBIS5_KEYS  "pipeline_clocks", "reset_values", "control_delay"
#define SIZE_KEYS   "width", "height", "line_clocks", "frame_lines", "count", "modes"

static const char *const polarities[] = {"high", "low", NULL};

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
    else if (sensor_model_is_generic(sensor->model) && !sensor->mode_count &&
             !picture_fits(&picture, &sensor->mode.shape))
        field_fail(&file,
                   "the file has %s bytes, and a frame has %s. Give a whole number of frames in the sensor's "
                   "format.",
                   show_count(picture.raw_size).text, show_count(image_bytes(&sensor->mode.shape)).text);
    picture_close(&picture);
    text_free(&problem);
}

static void read_modes(scenario_t *scenario, const field_t *outer)
{
    static const char *const keys[] = {"when", TIMING_KEYS, NULL};
    sensor_config_t *sensor = &scenario->sensor;
    field_t field = field_member(outer, "modes");
    int count = field_is_list(&field) ? cJSON_GetArraySize(field.json) : 0;
    if (count > MAX_MODES || (count && !sensor_model_is_generic(sensor->model)))
        field_fail(
            &field,
            "a parallel sensor, a stream or a FIFO master can have up to 256 modes, and no other has any.");
    if (count == 0 || !field_ok(outer))
        return;
    sensor->modes = must_alloc((size_t)count, sizeof *sensor->modes);
    for (const cJSON *json = field.json->child; json && field_ok(outer); json = json->next) {
        field_t item = field_child(&field, json, sensor->mode_count), when = field_member(&item, "when");
        chosen_mode_t *mode = &sensor->modes[sensor->mode_count++];
        field_is_object(&item, keys);
        scenario_read_condition(sensor, &when, mode);
        scenario_read_timing(scenario, &item, outer, &mode->mode);
    }
}

static unsigned read_control_gpio(const field_t *object, const char *name, unsigned fallback)
{
    return (unsigned)field_integer(object, name, FIRST_CONTROL_GPIO, LAST_CONTROL_GPIO, fallback);
}

/* The defaults are AN65974's: FLAGA and FLAGB, both high while there is room. */
static void read_master(const field_t *field, fifo_master_config_t *master)
{
    field_t flags = field_member(field, "flags");
    size_t index = 0;
    for (const cJSON *json = field_is_list(&flags) ? flags.json->child : NULL; json; json = json->next) {
        field_t flag = field_child(&flags, json, index++);
        master->flags |= 1U << (read_control_gpio(&flag, NULL, FIRST_CONTROL_GPIO) - FIRST_CONTROL_GPIO);
    }
    if (!flags.json)
        master->flags = 3U << (21 - FIRST_CONTROL_GPIO);
    master->go_is_low = field_choice(field, "flags_polarity", polarities, 0);
    master->latency = (unsigned)field_integer(field, "latency", 0, FIFO_MOST_LATENCY, 2);
    master->burst_words = (uint32_t)field_integer(field, "burst", 1, UINT16_MAX + 1, 0);
    master->address = (unsigned)field_integer(field, "address", 0, 3, 0);
    master->ends_packets = field_boolean(field, "packet_end", false);
}

static void refuse_keys(const field_t *field, const char *const *keys, const char *model)
{
    for (; *keys; keys++) {
        field_t member = field_member(field, *keys);
        if (member.json)
            field_fail(&member, "only the model \"%s\" has this. Give that model, or remove the key.", model);
    }
}

static void read_ibis5(const field_t *field, sensor_config_t *sensor)
{
    static const char *const formats[] = {"mono10", "bayer_gr10", "mono8", "bayer_gr8", NULL};
    static const pixel_format_t codes[] = {PIXEL_MONO10, PIXEL_BAYER_GR10, PIXEL_MONO8, PIXEL_BAYER_GR8};
    field_t bus = field_member(field, "bus_bits");
    uint64_t bits = field_integer(&bus, NULL, 8, 16, 0);
    unsigned format = field_choice(field, "format", formats, bits == 8 ? 2 : 0);
    if (bits && bits != (format < 2 ? 16 : 8))
        field_fail(
            &bus,
            "the ibis5 has all 10 bits on a bus of 16, or its upper 8 on a bus of 8. Make the format agree.");
    sensor->mode = (sensor_mode_t){.shape = {.format = codes[format]},
                                   .pclk_hz = field_frequency(field, "pclk", IBIS5_CLOCK_HZ, IBIS5_CLOCK_HZ),
                                   .bus_bytes = format < 2 ? 2 : 1};
    sensor->ibis5 =
        (ibis5_config_t){(unsigned)field_integer(field, "pipeline_clocks", 0, 64, 7),
                         field_choice(field, "reset_values", (const char *[]){"defaults", "zero", NULL}, 0),
                         field_time(field, "control_delay", 0, 0)};
}

static field_t first_of(const field_t *object, const char *const *keys)
{
    field_t member = {0};
    for (; *keys && !member.json; keys++)
        member = field_member(object, *keys);
    return member;
}

static void read_wiring(const field_t *field, sensor_config_t *sensor)
{
    sensor->fv_active_low = field_choice(field, "fv_polarity", polarities, 0);
    sensor->lv_active_low = field_choice(field, "lv_polarity", polarities, 0);
    sensor->fv_gpio = read_control_gpio(field, "fv_gpio", 29);
    sensor->lv_gpio = read_control_gpio(field, "lv_gpio", 28);
    sensor->reset_gpio = (unsigned)field_integer(field, "reset_gpio", 0, MAX_GPIO, 22);
    sensor->is_big_endian = field_choice(field, "byte_order", (const char *[]){"little", "big", NULL}, 0);
    sensor->waits = field_boolean(field, "waits", false);
    read_master(field, &sensor->master);
    if (sensor->fv_gpio == sensor->lv_gpio)
        field_fail(field, "FV and LV are both on GPIO %u. Give \"fv_gpio\" and \"lv_gpio\".",
                   sensor->fv_gpio);
    if (sensor->model != SENSOR_STREAM)
        refuse_keys(field, (const char *[]){"waits", NULL}, "stream");
    if (sensor->model != SENSOR_IBIS5)
        refuse_keys(field, (const char *[]){IBIS5_KEYS, NULL}, "ibis5");
    if (sensor->model != SENSOR_FIFO_MASTER)
        refuse_keys(field, (const char *[]){MASTER_KEYS, NULL}, "fifo_master");
}

void scenario_read_sensor(scenario_t *scenario, const field_t *field, uint64_t seed)
{
    static const char *const keys[] = {"model",     TIMING_KEYS, "modes",      "fv_polarity", "lv_polarity",
                                       "fv_gpio",   "lv_gpio",   "reset_gpio", "byte_order",  "waits",
                                       MASTER_KEYS, IBIS5_KEYS,  "picture",    NULL};
    static const char *const timing_keys[] = {TIMING_KEYS, "modes", NULL};
    sensor_config_t *sensor = &scenario->sensor;
    bool described = field_is_object(field, keys);

    const platform_t *platform = scenario->platform;
    bool has_ibis5 = platform->default_sensor == SENSOR_IBIS5;
    field_t timing = first_of(field, has_ibis5 ? (const char *[]){SIZE_KEYS, NULL} : timing_keys);
    bool may_be_parallel = platform->sensors >> SENSOR_PARALLEL & 1;
    sensor_model_t usual = timing.json && may_be_parallel ? SENSOR_PARALLEL
                           : described || scenario->frames || !may_be_parallel || has_ibis5
                               ? platform->default_sensor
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
    field_t foreign =
        first_of(field, (const char *[]){"fv_gpio", "lv_gpio", "reset_gpio", "byte_order", NULL});
    if (foreign.json && platform->net_names)
        field_fail(&foreign, "on the platform %s, board.wiring says where the pins go.", platform->name);
    if (timing.json && (sensor->model == SENSOR_MT9M114 || sensor->model == SENSOR_IBIS5))
        field_warn(&timing,
                   "this sensor takes its size and timing from the firmware, so these keys have no effect.");
    read_modes(scenario, field);
    if (sensor->mode_count)
        sensor->mode = sensor->modes[0].mode;
    else if (sensor->model == SENSOR_IBIS5)
        read_ibis5(field, sensor);
    else
        scenario_read_timing(scenario, field, field, &sensor->mode);
    read_wiring(field, sensor);

    field_t picture = field_member(field, "picture");
    sensor->picture.seed = seed;
    read_picture(&picture, sensor);
}
