/* The sensor socket of a board: its pins, its I2C port and its clock, whichever model is fitted. */
#pragma once

#include "sensor/imx219.h"
#include "sensor/mt9m114.h"
#include "sensor/picture.h"
#include "sensor/raster.h"

typedef enum {
    SENSOR_NONE,
    SENSOR_PARALLEL,
    SENSOR_MT9M114,
    SENSOR_IMX219,
} sensor_model_t;

extern const char *const sensor_model_names[];

typedef struct {
    sensor_model_t model;
    sensor_mode_t mode; /* of SENSOR_PARALLEL */
    bool fv_active_low, lv_active_low;
    picture_config_t picture;
} sensor_config_t;

typedef struct {
    const sensor_config_t *config;
    picture_t *picture;
    raster_t raster; /* sources without parallel pins only show their progress here */
    mt9m114_t mt9m114;
    imx219_t imx219;
    i2c_target_t i2c;
    domain_t *domain;        /* the one that its clock drives */
    uint32_t board_clock_hz; /* when the board drives the clock instead; or 0 */

    /* Told of each frame as it begins; returns the index of the picture that the frame shows. */
    uint32_t (*on_frame)(void *listener, const sensor_mode_t *mode);
    void (*on_frame_end)(void *listener, int32_t frame); /* from a source that can be held up */
    void *listener;
} sensor_t;

void sensor_init(sensor_t *sensor, sim_t *sim, const sensor_config_t *config, picture_t *picture);

/* Connects the pixel clock, and switches the sensor on. */
void sensor_connect(sensor_t *sensor, domain_t *domain);

/* A bridge that drives the clock pin is the master, and the source follows it. 0 hands the clock back. */
void sensor_follow_clock(sensor_t *sensor, uint32_t hz);

void sensor_set_reset(sensor_t *sensor, bool asserted);

/* For a source that keeps its own time. Returns the index of the picture; the frame is `raster.frame`. */
uint32_t sensor_announce_frame(sensor_t *sensor, const sensor_mode_t *mode);

/* Only a test pattern can be, in mid-frame. */
static inline bool sensor_is_held_up(const sensor_t *sensor)
{
    return sensor->raster.mode.pattern_frame && sensor->raster.frame_valid;
}

/* Why it sends no frames, and what to do about that. */
void sensor_explain_silence(const sensor_t *sensor, text_t *message, text_t *advice);
