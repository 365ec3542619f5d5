/* The register interface of the onsemi MT9M114, as Linux's mt9m114 driver and AN75779's firmware use it.
 *
 * Followed: the PLL, line and frame length, crop and output size, YUV byte order, 8-bit Bayer, brightness,
 * soft reset and the state commands. Other registers only keep what is written. Once it has booted it streams
 * 1280x960 unasked, as it does in parallel mode.
 *
 * Inferred: a change takes effect between frames; a scaled picture's lines are spread evenly over the cropped
 * rows; brightness is an offset to luma.
 *
 * Left out: exposure and the frame rate's dependence on it, binning, mirroring, test patterns, mono, RGB,
 * 10-bit Bayer, BT.656 and MIPI. The scene is stretched over the sensor's window, wherever that lies on the
 * array. */
#pragma once

#include "core/sim.h"
#include "parts/i2c.h"
#include "sensor/mode.h"

#define MT9M114_ADDRESS   0x48
#define MT9M114_EXTCLK_HZ 24000000

typedef struct {
    sim_t *sim;
    void (*changed)(void *owner); /* `streaming` changed, other than through mt9m114_begin_frame */
    void *owner;
    uint8_t registers[0x10000];
    uint16_t pointer;
    unsigned bytes_written; /* since the address byte */
    bool in_reset;
    bool commanded; /* to enter a state, since the reset */
    sched_timer_t boot;
    bool streaming;
    sensor_mode_t mode;
    uint8_t next_state; /* a command that waits for the end of the frame, or 0 */
    sensor_mode_t next_mode;
} mt9m114_t;

void mt9m114_init(mt9m114_t *chip, sim_t *sim, void (*changed)(void *), void *owner);
i2c_target_t mt9m114_i2c(mt9m114_t *chip);
void mt9m114_set_reset(mt9m114_t *chip, bool asserted);

/* Brings `mode` and `streaming` up to date with whatever waited for the end of the frame. */
void mt9m114_begin_frame(mt9m114_t *chip);
