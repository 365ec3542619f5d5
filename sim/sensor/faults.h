/* How a sensor departs from its mode. Each sensor model applies these in its own way. */
#pragma once

#include "core/ledger.h"
#include "sensor/mode.h"

typedef struct {
    ledger_t *ledger;
    uint64_t random;
    double drift;         /* of its clock, as a fraction, from the next frame on */
    sim_time_t jitter;    /* the most by which a blanking is longer */
    int32_t line_change;  /* pixels, for the next line */
    int32_t frame_change; /* lines, for the next end of a frame */
    bool is_halted;
} sensor_faults_t;

uint32_t faults_clock(const sensor_faults_t *faults, uint32_t hz);
uint64_t faults_jitter_clocks(sensor_faults_t *faults, uint32_t hz);

/* These two use the change up. The first is in bytes: a whole number of units, from one up to `most`. */
uint32_t faults_line_length(sensor_faults_t *faults, const sensor_mode_t *mode, uint32_t unit, uint32_t most);
uint32_t faults_frame_length(sensor_faults_t *faults, uint32_t lines_sent, uint32_t height, uint32_t most);

static inline bool faults_frame_is_due(const sensor_faults_t *faults, uint32_t lines_sent, uint32_t height)
{
    return faults->frame_change > 0 ? lines_sent == height
                                    : faults->frame_change && lines_sent && lines_sent < height &&
                                          height - lines_sent <= (uint32_t)-faults->frame_change;
}

void faults_note(sensor_faults_t *faults, clue_t clue);

/* Enters bytes that were never sent as lost at the first stage. */
void faults_leave_out(sensor_faults_t *faults, origin_t bytes);
