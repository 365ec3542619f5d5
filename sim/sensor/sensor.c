#include "sensor/sensor.h"

const char *const sensor_model_names[] = {"none", "parallel", "mt9m114", "imx219", NULL};

static const sensor_mode_t *own_mode(const sensor_t *sensor)
{
    if (sensor->config->model == SENSOR_MT9M114)
        return sensor->mt9m114.streaming ? &sensor->mt9m114.mode : NULL;
    return sensor->config->model == SENSOR_PARALLEL ? &sensor->config->mode : NULL;
}

static void update_clock(sensor_t *sensor)
{
    const sensor_mode_t *mode = own_mode(sensor);
    uint32_t hz = sensor->board_clock_hz ? sensor->board_clock_hz : mode ? mode->pclk_hz : 0;
    if (hz)
        sensor->raster.mode.pclk_hz = hz;
    domain_set_rate(sensor->domain, hz);
}

static const uint8_t *begin_frame(void *owner)
{
    sensor_t *sensor = owner;
    raster_t *raster = &sensor->raster;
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
    if (mode)
        raster_start(&sensor->raster, mode);
    else
        raster_stop(&sensor->raster);
    update_clock(sensor);
}

/* A parallel sensor acknowledges everything and reads as zero; an empty socket acknowledges nothing. */
static bool answer_if_fitted(void *device, uint8_t byte)
{
    (void)byte;
    return ((const sensor_t *)device)->config->model != SENSOR_NONE;
}

static uint8_t read_zero(void *device)
{
    (void)device;
    return 0;
}

void sensor_init(sensor_t *sensor, sim_t *sim, const sensor_config_t *config, picture_t *picture)
{
    *sensor = (sensor_t){.config = config, .picture = picture};
    raster_init(&sensor->raster, &sim->trace, config->fv_active_low, config->lv_active_low);
    sensor->raster.begin_frame = begin_frame;
    sensor->raster.owner = sensor;
    sensor->i2c = (i2c_target_t){answer_if_fitted, answer_if_fitted, read_zero, sensor};
    if (config->model == SENSOR_MT9M114) {
        mt9m114_init(&sensor->mt9m114, sim, start_or_stop, sensor);
        sensor->i2c = mt9m114_i2c(&sensor->mt9m114);
    } else if (config->model == SENSOR_IMX219) {
        imx219_init(&sensor->imx219, sim, picture);
        sensor->i2c = imx219_i2c(&sensor->imx219);
    }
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

void sensor_set_reset(sensor_t *sensor, bool asserted)
{
    if (sensor->config->model == SENSOR_MT9M114)
        mt9m114_set_reset(&sensor->mt9m114, asserted);
    else if (sensor->config->model == SENSOR_IMX219)
        imx219_set_reset(&sensor->imx219, asserted);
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
    if (sensor_is_held_up(sensor)) {
        text_add(message, "the test pattern waits for a free buffer.");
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
