/* The sensor socket of a board: its pins, its I2C port and its clock, whichever model is fitted; and what
 * else the scenario puts on the board's I2C bus and GPIO pins. */
#pragma once

#include "parts/i2c_bus.h"
#include "parts/i2c_script.h"
#include "sensor/fifo_master.h"
#include "sensor/ibis5.h"
#include "sensor/imx219.h"
#include "sensor/mt9m114.h"
#include "sensor/picture.h"

typedef enum {
    SENSOR_NONE,
    SENSOR_PARALLEL, /* this and the next two take their timing from the scenario */
    SENSOR_STREAM,
    SENSOR_FIFO_MASTER,
    SENSOR_MT9M114,
    SENSOR_IMX219,
    SENSOR_IBIS5,
} sensor_model_t;

extern const char *const sensor_model_names[];

static inline bool sensor_model_is_generic(sensor_model_t model)
{
    return model >= SENSOR_PARALLEL && model <= SENSOR_FIFO_MASTER;
}

static inline bool sensor_model_has_sync(sensor_model_t model)
{
    return model != SENSOR_STREAM && model != SENSOR_FIFO_MASTER;
}

typedef struct {
    uint64_t driven, levels; /* a bit for each GPIO */
} pin_levels_t;

/* A mode that the sensor takes while registers of an I2C device, and pins of the bridge, have these values.
 */
typedef struct {
    size_t device;
    i2c_values_t registers;
    pin_levels_t pins;
    sensor_mode_t mode;
} chosen_mode_t;

typedef struct {
    sensor_model_t model;
    sensor_mode_t mode;   /* of a generic one */
    chosen_mode_t *modes; /* which replace it */
    size_t mode_count;
    bool fv_active_low, lv_active_low, is_big_endian;
    unsigned fv_gpio, lv_gpio, reset_gpio;
    bool waits; /* a stream gives its next word when the bridge has stored one */
    fifo_master_config_t master;
    ibis5_config_t ibis5;
    picture_config_t picture;

    i2c_script_config_t devices[I2C_MAX_DEVICES];
    size_t device_count;
    pin_levels_t pins;
} sensor_config_t;

typedef struct {
    const sensor_config_t *config;
    picture_t *picture;
    sensor_faults_t faults;
    raster_t raster; /* sources without parallel pins only show their progress here */
    mt9m114_t mt9m114;
    imx219_t imx219;
    ibis5_t ibis5;
    fifo_master_t master;
    i2c_script_t devices[I2C_MAX_DEVICES];
    i2c_bus_t bus;
    i2c_target_t i2c;
    uint64_t bridge_levels;  /* of the bridge's GPIO outputs */
    bool is_gated;           /* by a receiver between it and the bridge */
    domain_t *domain;        /* the one that its clock drives */
    uint32_t board_clock_hz; /* when the board drives the clock instead; or 0 */
    uint32_t clock_hz;
    uint32_t sampling_hz; /* of the domain, where the bridge has a clock of its own; or 0 */

    /* Told of each frame as it begins; returns the index of the picture that the frame shows. */
    uint32_t (*on_frame)(void *listener, const sensor_mode_t *mode);
    void (*on_frame_end)(void *listener, int32_t frame); /* from a source that can be held up */
    void *listener;
} sensor_t;

void sensor_init(sensor_t *sensor, sim_t *sim, const sensor_config_t *config, picture_t *picture);
void sensor_free(sensor_t *sensor);

/* Connects the pixel clock, and switches the sensor on. */
void sensor_connect(sensor_t *sensor, domain_t *domain);

/* A bridge that drives the clock pin is the master, and the source follows it. 0 hands the clock back. */
void sensor_follow_clock(sensor_t *sensor, uint32_t hz);

/* A bridge that samples the pins with its own clock, while the source keeps to its. 0 takes the source's. */
void sensor_sample_with(sensor_t *sensor, uint32_t hz);

void sensor_set_reset(sensor_t *sensor, bool asserted);
void sensor_see_gpio(sensor_t *sensor, unsigned pin, bool level);
sensor_faults_t *sensor_faults_to_change(sensor_t *sensor); /* from the next clock on */
void sensor_halt(sensor_t *sensor, bool is_halted);         /* with its clock, wherever it is */
void sensor_set_gated(sensor_t *sensor, bool is_gated);

/* For a source that keeps its own time. Returns the index of the picture; the frame is `raster.frame`. */
uint32_t sensor_announce_frame(sensor_t *sensor, const sensor_mode_t *mode);

/* It sends a line when the bridge asks, so its mode says only how fast it could be. */
static inline bool sensor_is_paced(const sensor_t *sensor)
{
    return sensor->config->model == SENSOR_IBIS5;
}

/* In mid-frame. */
static inline bool sensor_is_held_up(const sensor_t *sensor)
{
    return sensor->raster.is_held || sensor_is_paced(sensor) || sensor->config->waits ||
           (sensor->raster.mode.pattern_frame && sensor->raster.frame_valid);
}

/* Why it sends no frames, and what to do about that. */
void sensor_explain_silence(const sensor_t *sensor, text_t *message, text_t *advice);
