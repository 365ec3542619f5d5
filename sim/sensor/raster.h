/* The pins of a parallel image sensor, clock by clock (AN75779 section 3.1).
 * FV and LV rise together on a frame's first word; FV falls when the last active row has run its full length.
 * Left out: set-up and hold times, and a lead of FV over LV. */
#pragma once

#include "core/domain.h"
#include "sensor/faults.h"
#include "sensor/mode.h"

typedef struct {
    /* Called on the clock that would begin a frame. Returns its bytes, or null to stop. May change `mode`. */
    const uint8_t *(*begin_frame)(void *owner);
    void *owner;
    sensor_faults_t *faults; /* may be null */
    sensor_mode_t mode;
    bool running;
    int32_t frame; /* the latest begun */
    const uint8_t *bytes;
    uint32_t offset;    /* of the word on the bus */
    uint32_t next_line; /* past the height: FV is low */
    uint64_t run_end;   /* the clock of the frame at which the pins next change */
    uint64_t run_left;  /* clocks before then */
    bool frame_valid, line_valid;
    bool is_surplus;                        /* LV is high for words that are no part of the picture */
    uint32_t surplus_clocks, surplus_lines; /* that are still to come */
    uint32_t cut_bytes;                     /* from the end of the latest line */
    bool is_held;                           /* a source that can wait is keeping its word back */
    uint32_t fv_invert, lv_invert;
    signal_t fv, lv; /* levels at the pins */
    signal_t data;
    signal_t line; /* the latest begun */
} raster_t;

void raster_init(raster_t *raster, trace_t *trace, bool fv_active_low, bool lv_active_low);

/* The first frame begins after one vertical blanking. */
void raster_start(raster_t *raster, const sensor_mode_t *mode);
void raster_stop(raster_t *raster);

void raster_set_pins(raster_t *raster, bool frame_valid, bool line_valid);
void raster_next_run(raster_t *raster);

static inline bool raster_is_regular(const raster_t *raster)
{
    const sensor_faults_t *faults = raster->faults;
    return raster->running && !raster->is_held &&
           (!faults || !(faults->jitter || faults->line_change || faults->frame_change));
}

/* From the blanking between two lines of a regular frame to the last clock before a later line. */
uint64_t raster_clocks_of_lines(const raster_t *raster, uint32_t count);
uint32_t raster_lines_within(const raster_t *raster, uint64_t clocks);
origin_t raster_skip_lines(raster_t *raster, uint32_t count);

/* Puts the next clock's values on the pins. Returns whether a line or a blanking began. */
static inline bool raster_tick(raster_t *raster)
{
    if (!raster->running || raster->is_held)
        return false;
    if (raster->run_left == 0) {
        raster_next_run(raster);
        return true;
    }
    raster->run_left--;
    if (raster->line_valid)
        raster->offset += raster->mode.bus_bytes;
    return false;
}

static inline uint64_t raster_quiet_clocks(const raster_t *raster)
{
    return raster->running && !raster->is_held ? raster->run_left : DOMAIN_FOREVER;
}

static inline void raster_advance(raster_t *raster, uint64_t clocks)
{
    if (raster->is_held)
        return;
    if (raster->running)
        raster->run_left -= clocks;
    if (raster->line_valid)
        raster->offset += (uint32_t)clocks * raster->mode.bus_bytes;
}

/* The word on the bus. Outside a line the data pins are low, and the word has no origin. */
static inline origin_t raster_word(const raster_t *raster)
{
    return raster->line_valid && !raster->is_held && !raster->is_surplus
               ? (origin_t){raster->frame, raster->offset, raster->mode.bus_bytes}
               : origin_none(0);
}
