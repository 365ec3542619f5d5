/* The whole video path, and the U3V register block that controls it (FPGA-RD-02319 section 3.1.29). The guide
 * lists what that block holds; its layout is camsim's. */
#pragma once

#include "crosslinku/video/back.h"
#include "crosslinku/video/front.h"
#include "rtl/rtl.h"

typedef struct {
    sim_t *sim;
    sensor_t *sensor;
    uint32_t control, width, height, pixel_format, pattern_period;
    bool shows_sensor; /* its frame is the selected source's */
    sched_timer_t line_end;
    word_queue_t queue;
    front_t front;
    back_t back;
} video_t;

/* Adds its stages to the ledger. */
void video_init(video_t *video, sim_t *sim, sensor_t *sensor, ring_t *ring);
void video_free(video_t *video);

/* Lets RTL stand in for whichever of these the scenario names. */
extern const block_kind_t *const video_blocks[];
void video_offer_blocks(video_t *video, rtl_t *rtl);

/* These return false for an address that has no register. */
bool video_read_register(const video_t *video, uint32_t address, uint32_t *value);
bool video_write_register(video_t *video, uint32_t address, uint32_t value);
