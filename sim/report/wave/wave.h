/* Records the traced signals and the UART over a window of time, and plays them back.
 *
 * Signals appear as a run goes on, and a file must declare them all first. So the changes wait in a temporary
 * file until the run is over. */
#pragma once

#include <stdio.h>

#include "core/domain.h"
#include "report/rig.h"

#define WAVE_TEXT_SIZE 256

typedef struct {
    sim_time_t from, to;
} time_window_t;

typedef struct {
    uint64_t number;
    char text[WAVE_TEXT_SIZE]; /* the number's name, or a message */
} wave_value_t;

typedef struct {
    const char *scope, *name;
    unsigned bits; /* 0 for a track of messages */
    bool has_text;
    bool used;              /* a track that never changed is left out, unless it is a headline */
    const signal_t *signal; /* null for the UART, for clocks and in a bundle */
    const domain_t *domain; /* of a clock */
    wave_value_t initial;
    uint32_t latest;
} wave_track_t;

/* A bundle's changes are in order among themselves only, so each has a temporary file of its own. */
typedef struct {
    FILE *spool;
    size_t first_track;
} wave_lane_t;

#define WAVE_MAX_LANES RTL_MAX_BLOCKS

typedef struct {
    rig_t *rig;
    time_window_t window;
    bool clocks; /* also record clock pins, and what changes on every clock */
    bool open;
    wave_track_t *tracks;
    size_t track_count, track_capacity;
    size_t first_signal;    /* the track of the trace's signal 0 */
    size_t first_in_bundle; /* the tracks of the bundles lie between here and there */
    FILE *spool;
    wave_lane_t lanes[WAVE_MAX_LANES];
    size_t lane_count;
    watcher_t watcher;
    observer_t observer;
    sched_timer_t opener, clock_timer;
} wave_t;

/* Call before the run. Only one wave can have the trace's bundles. On failure errno says why. */
bool wave_start(wave_t *wave, rig_t *rig, time_window_t window, bool clocks, bool bundles);

/* Call after the run. Cuts the window down to what was simulated, and returns whether it was all kept. */
bool wave_finish(wave_t *wave);
void wave_free(wave_t *wave);

/* Gives the value of each used track at the start of the window, and then every change, by time and then by
 * track. What lasts no time is left out, as its order differs between the engines. */
typedef void wave_listener_t(void *owner, sim_time_t time, size_t track, const wave_value_t *value);
void wave_play(const wave_t *wave, wave_listener_t *listener, void *owner);

/* Fills in the used tracks, those of one scope together, and returns how many there are. */
size_t wave_list_tracks(const wave_t *wave, size_t *tracks);

/* On failure errno says why. */
bool wave_write_vcd(const wave_t *wave, const char *path);
bool wave_write_fst(const wave_t *wave, const char *path);
