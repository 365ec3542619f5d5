#include "sensor/sensor.h"

const char *const sensor_model_names[] = {"none",    "parallel", "stream", "fifo_master",
                                          "mt9m114", "imx219",   "ibis5",  NULL};

static bool is_chosen(sensor_t *sensor, const chosen_mode_t *mode)
{
    for (size_t i = 0; i < mode->registers.count; i++)
        if (!i2c_script_holds(&sensor->devices[mode->device], &mode->registers.items[i]))
            return false;
    return (sensor->bridge_levels & mode->pins.driven) == mode->pins.levels;
}

static const sensor_mode_t *own_mode(sensor_t *sensor)
{
    const sensor_config_t *config = sensor->config;
    if (sensor->is_gated || sensor->faults.is_halted)
        return NULL;
    if (config->model == SENSOR_MT9M114)
        return sensor->mt9m114.streaming ? &sensor->mt9m114.mode : NULL;
    for (size_t i = 0; i < config->mode_count; i++)
        if (is_chosen(sensor, &config->modes[i]))
            return &config->modes[i].mode;
    return (sensor_model_is_generic(config->model) || sensor_is_paced(sensor)) && !config->mode_count
               ? &config->mode
               : NULL;
}

static void end_frame(void *owner)
{
    const sensor_t *sensor = owner;
    if (sensor->on_frame_end && sensor->raster.frame >= 0)
        sensor->on_frame_end(sensor->listener, sensor->raster.frame);
}

static void update_clock(sensor_t *sensor)
{
    const sensor_mode_t *mode = own_mode(sensor);
    uint32_t hz = sensor->board_clock_hz ? sensor->board_clock_hz
                  : mode                 ? faults_clock(&sensor->faults, mode->pclk_hz)
                                         : 0;
    if (hz)
        sensor->raster.mode.pclk_hz = hz;
    sensor->clock_hz = hz;
    domain_set_rate(sensor->domain, sensor->sampling_hz ? sensor->sampling_hz : hz);
}

static const uint8_t *begin_frame(void *owner)
{
    sensor_t *sensor = owner;
    raster_t *raster = &sensor->raster;
    if (sensor->config->waits)
        end_frame(sensor);
    if (sensor->config->model == SENSOR_MT9M114)
        mt9m114_begin_frame(&sensor->mt9m114);
    const sensor_mode_t *mode = own_mode(sensor);
    if (mode)
        raster->mode = *mode;
    update_clock(sensor);
    if (!mode)
        return NULL;
    uint32_t index = sensor->on_frame ? sensor->on_frame(sensor->listener, &raster->mode) : 0;
    return picture_frame(sensor->picture, &raster->mode.shape, index);
}

static void start_or_stop(void *owner)
{
    sensor_t *sensor = owner;
    domain_disturb(sensor->domain);
    const sensor_mode_t *mode = own_mode(sensor);
    if (sensor_is_paced(sensor))
        sensor->raster.running = mode && sensor->raster.frame >= 0;
    else if (mode)
        raster_start(&sensor->raster, mode);
    else
        raster_stop(&sensor->raster);
    update_clock(sensor);
}

/* A running sensor looks at its registers when a frame begins. */
static void start_if_chosen(void *owner)
{
    sensor_t *sensor = owner;
    if (sensor->config->mode_count && sensor->domain && !sensor->raster.running && own_mode(sensor))
        start_or_stop(sensor);
}

static bool acknowledge(void *device, uint8_t byte)
{
    (void)device, (void)byte;
    return true;
}

static uint8_t read_zero(void *device)
{
    (void)device;
    return 0;
}

static uint32_t announce_paced_frame(void *owner, const sensor_mode_t *mode)
{
    uint32_t picture = sensor_announce_frame(owner, mode);
    update_clock(owner);
    return picture;
}

void sensor_init(sensor_t *sensor, sim_t *sim, const sensor_config_t *config, picture_t *picture)
{
    *sensor = (sensor_t){.config = config, .picture = picture};
    raster_init(&sensor->raster, &sim->trace, config->fv_active_low, config->lv_active_low);
    sensor->raster.begin_frame = begin_frame;
    sensor->raster.owner = sensor;
    sensor->faults = (sensor_faults_t){.ledger = &sim->ledger, .random = config->picture.seed};
    sensor->raster.faults = &sensor->faults;
    sensor->bus = (i2c_bus_t){.sim = sim, .on_write = start_if_chosen, .owner = sensor};
    sensor->i2c = i2c_bus_target(&sensor->bus);
    for (size_t i = 0; i < config->device_count; i++) {
        i2c_script_init(&sensor->devices[i], sim, &config->devices[i]);
        i2c_bus_add(&sensor->bus, i2c_script_target(&sensor->devices[i]));
    }
    if (config->model == SENSOR_MT9M114) {
        mt9m114_init(&sensor->mt9m114, sim, start_or_stop, sensor);
        i2c_bus_add(&sensor->bus, mt9m114_i2c(&sensor->mt9m114));
    } else if (config->model == SENSOR_IMX219) {
        imx219_init(&sensor->imx219, sim, picture);
        sensor->imx219.upsets = &sensor->faults;
        i2c_bus_add(&sensor->bus, imx219_i2c(&sensor->imx219));
    } else if (config->model == SENSOR_IBIS5) {
        sensor->ibis5 = (ibis5_t){sim,       &config->ibis5,  &config->mode,
                                  picture,   &sensor->raster, announce_paced_frame,
                                  end_frame, .owner = sensor};
        ibis5_init(&sensor->ibis5);
    } else if (config->model != SENSOR_NONE && !config->device_count) {
        i2c_bus_add(&sensor->bus, (i2c_target_t){acknowledge, acknowledge, read_zero, NULL});
    }
    if (config->model == SENSOR_FIFO_MASTER) {
        fifo_master_init(&sensor->master, &config->master, &sensor->raster, &sim->trace);
        sensor->master.on_last_word = end_frame;
        sensor->master.owner = sensor;
    }
}

void sensor_free(sensor_t *sensor)
{
    for (size_t i = 0; i < sensor->config->device_count; i++)
        i2c_script_free(&sensor->devices[i]);
    imx219_free(&sensor->imx219);
}

void sensor_connect(sensor_t *sensor, domain_t *domain)
{
    sensor->domain = domain;
    domain->scope = "sensor";
    domain->pin = "pclk";
    start_or_stop(sensor);
}

void sensor_follow_clock(sensor_t *sensor, uint32_t hz)
{
    sensor->board_clock_hz = hz;
    update_clock(sensor);
}

void sensor_sample_with(sensor_t *sensor, uint32_t hz)
{
    sensor->sampling_hz = hz;
    domain_set_rate(sensor->domain, hz ? hz : sensor->clock_hz);
}

void sensor_set_reset(sensor_t *sensor, bool asserted)
{
    if (sensor->config->model == SENSOR_MT9M114)
        mt9m114_set_reset(&sensor->mt9m114, asserted);
    else if (sensor->config->model == SENSOR_IMX219)
        imx219_set_reset(&sensor->imx219, asserted);
}

void sensor_see_gpio(sensor_t *sensor, unsigned pin, bool level)
{
    sensor->bridge_levels = (sensor->bridge_levels & ~(1ULL << pin)) | (uint64_t)level << pin;
    if (pin == sensor->config->reset_gpio)
        sensor_set_reset(sensor, !level);
    start_if_chosen(sensor);
}

sensor_faults_t *sensor_faults_to_change(sensor_t *sensor)
{
    if (sensor->domain)
        domain_disturb(sensor->domain);
    return &sensor->faults;
}

void sensor_halt(sensor_t *sensor, bool is_halted)
{
    if (is_halted == sensor->faults.is_halted)
        return;
    sensor->faults.is_halted = is_halted;
    if (sensor->config->model == SENSOR_IMX219)
        imx219_follow_halt(&sensor->imx219);
    else if (sensor->domain)
        start_or_stop(sensor);
}

void sensor_set_gated(sensor_t *sensor, bool is_gated)
{
    if (is_gated != sensor->is_gated) {
        sensor->is_gated = is_gated;
        start_or_stop(sensor);
    }
}

uint32_t sensor_announce_frame(sensor_t *sensor, const sensor_mode_t *mode)
{
    sensor->raster.mode = *mode;
    sensor->raster.running = true;
    sensor->raster.frame++;
    return sensor->on_frame ? sensor->on_frame(sensor->listener, mode) : 0;
}

void sensor_explain_silence(const sensor_t *sensor, text_t *message, text_t *advice)
{
    sensor_model_t model = sensor->config->model;
    if (sensor->faults.is_halted) {
        text_add(message, "the sensor has stopped, with its clock.");
        text_add(advice, "Check its supply, its input clock and its reset.");
    } else if (sensor->is_gated) {
        text_add(message, "the MIPI receiver is asleep.");
        text_add(advice, "Check when the firmware wakes it.");
    } else if (sensor->config->mode_count && !sensor->raster.running) {
        text_add(message, "the registers and pins are not as any of sensor.modes asks.");
        text_add(advice, "Compare each mode's \"when\" with what the firmware writes.");
    } else if (sensor_is_paced(sensor)) {
        text_add(message, "the sensor got no Y_START and Y_CLOCK.");
        text_add(advice, "Check board.wiring, and what the firmware waits for.");
    } else if (sensor->raster.is_held) {
        text_add(message, "the FIFO master waits for its flags.");
        text_add(
            advice,
            "Check sensor.flags and sensor.address, that the state machine runs, and that buffers are sent.");
    } else if (sensor_is_held_up(sensor)) {
        text_add(message, "the %s waits for a free buffer.",
                 model == SENSOR_STREAM ? "stream" : "test pattern");
        text_add(advice, "Check that the firmware sends each buffer and hands it back.");
    } else if (model == SENSOR_NONE) {
        text_add(message, "the sensor socket is empty, so there is no pixel clock, FV or LV.");
        text_add(advice, "Describe a sensor in the scenario, or give run.time for a stream without frames.");
    } else if (model == SENSOR_IMX219 ? sensor->imx219.in_reset : sensor->mt9m114.in_reset) {
        text_add(message, "the sensor is held in reset.");
        text_add(advice, "Drive the sensor's reset pin high.");
    } else if (model == SENSOR_IMX219 && sensor->imx219.streaming) {
        text_add(message, "the sensor is streaming, but the test pattern is selected, and not started.");
        text_add(advice, "Select the sensor, or start the pattern.");
    } else {
        text_add(message, "the sensor is not streaming.");
        text_add(
            advice,
            model == SENSOR_IMX219
                ? "Check the firmware's sensor set-up: it must write a mode, and then 1 to register 0x0100."
                : "Check the firmware's sensor set-up: it must write a mode that the sensor "
                  "accepts, and then issue the Change-Config command.");
    }
}
