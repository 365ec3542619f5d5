/* Works a first scenario out for a firmware folder, by running drafts of it and watching what the firmware
 * does. Nothing is read from the source text but the platform. */
#pragma once

#include <limits.h>

#include "host/descriptors.h"
#include "scenario/scenario.h"

#define CHECKED_READS 3

typedef struct {
    uint8_t device, bytes;
    uint16_t address;
    uint32_t value;
} register_read_t;

/* A comparison with a constant, soon after a read over I2C: perhaps that of a chip id. */
typedef struct {
    uintptr_t place;
    uint32_t constant;
    bool has_held;
    register_read_t reads[CHECKED_READS]; /* before it was first made, the latest last */
} check_t;

typedef struct {
    check_t items[24];
    unsigned count;
} checks_t;

/* What one run of a draft showed. */
typedef struct {
    bool ran, is_built, passed, is_connected, has_video, has_in_endpoint;
    bool misses_symbols;
    char strays[4096];                                 /* a line for each */
    char missing_header[256], header_folder[PATH_MAX]; /* where one of that name is; or empty */
    uint64_t intact, delivered, stream_bytes;
    bool has_started;                 /* capturing */
    sim_time_t asked_at, start_delay; /* the second from the first, when the host asked for the stream */
    bool is_request_refused, is_receiver_asleep;
    video_mode_t mode;
    uint32_t frame_interval, buffer_bytes;
    double link_rate;
    port_survey_t port;
    i2c_traffic_t traffic[I2C_ADDRESSES];
    checks_t checks;
    double fit;   /* from 0 to 1: how much of the picture was captured and arrived, with how little else */
    poll_t stuck; /* its count is 0 for none */
} sighting_t;

typedef struct {
    const platform_t *platform;
    const char *path; /* where the scenario will be */
    cJSON *draft;
    sighting_t seen;      /* of the latest run */
    sim_time_t lead_time; /* from power-on until the firmware captures */
    bool watches_checks;
    strings_t found, assumed, needed; /* sentences for the user */
} init_t;

/* Runs the draft in a process of its own, with `overrides` as KEY=VALUE until a null pointer. */
void init_probe(init_t *init, const char *const *overrides);

/* Sets a key of the draft, as --set does. */
void init_set(init_t *init, const char *format, ...) PRINTF_LIKE(2);
void init_remove(init_t *init, const char *key);

/* Runs the draft with a source that sends next to nothing, to see the firmware start. */
void init_probe_start(init_t *init, const char *time);

/* A trial works on a copy. Adopting or freeing that ends it. */
init_t init_copy(const init_t *init);
void init_adopt(init_t *init, init_t *trial);

const platform_t *init_guess_platform(const char *folder);

/* emulated.c. The first names a ready image in the folder, for the caller to free; or returns null. */
char *init_find_image(const char *folder);
void init_find_library(init_t *init);
void init_fall_back_on_image(init_t *init, const char *source);
void init_derive_emulated(init_t *init);

/* `source` is the folder as the scenario is to name it. */
void init_derive(init_t *init, const char *source);
void init_describe_board(init_t *init);
int init_device_index(const init_t *init, uint32_t address); /* in board.i2c; its length for none */
bool init_answer_a_check(init_t *init);
void init_watch_checks(i2c_bus_t *bus, checks_t *checks);
void init_restore(init_t *init, const cJSON *draft);
void init_find_source(init_t *init);

/* Runs the draft with a source that offers the port all that it may be waiting for. */
void init_probe_lively(init_t *init, const sighting_t *seen);

/* These add to host.setup, if that makes the firmware capture or send. */
bool init_find_start_request(init_t *init, bool is_lively);
void init_wait_for_slow_starter(init_t *init);
void init_write(const init_t *init, text_t *out);
void init_free(init_t *init);
