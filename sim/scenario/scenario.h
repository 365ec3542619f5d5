/* A scenario file, read and checked. docs/scenarios.md is the reference for its keys. */
#pragma once

#include "host/config.h"
#include "host/errand.h"
#include "platform/platform.h"

#define SCENARIO_VERSION 1

typedef enum {
    ACTION_CONDITION,
    ACTION_PACKET_FAULT,
    ACTION_ERRAND,
    ACTION_WAKE_BUTTON,
    ACTION_GPIO,
    ACTION_UART_INPUT,
    ACTION_LINE_CHANGE,
    ACTION_FRAME_CHANGE,
    ACTION_CPU_STEAL,
} action_t;

/* A fault that lasts. Its value is 0 while it is absent. */
typedef enum {
    CONDITION_STALL,
    CONDITION_RATE_LIMIT,
    CONDITION_LATE_RESUBMIT,
    CONDITION_SLOW_APPLICATION,
    CONDITION_COMPETITION,
    CONDITION_PACKET_ERRORS,
    CONDITION_LOW_POWER,
    CONDITION_UNPLUGGED,
    CONDITION_DRIFT,
    CONDITION_JITTER,
    CONDITION_SENSOR_HALT,
    CONDITION_I2C_NAK,
    CONDITION_COUNT,
} condition_t;

typedef struct {
    bool at_frame, from_power_on;
    uint32_t frame, line; /* with `at_frame` */
    sim_time_t time;      /* without */
    sim_time_t every;     /* 0 if it happens once */
    uint64_t times;
    bool is_random;
    action_t action;

    /* The rest are for some actions only. */
    sim_time_t duration, spread; /* it lasts for up to `spread` more */
    condition_t condition;
    double value;
    packet_fault_t fault;
    errand_t errand;
    unsigned pin;
    const char *text;
} scenario_event_t;

typedef struct {
    char *path;
    const char *description;
    const platform_t *platform;
    firmware_config_t firmware;
    board_config_t board;
    sensor_config_t sensor;
    host_config_t host;
    rtl_config_t rtl;
    scenario_event_t *events;
    size_t event_count;
    uint32_t frames; /* 0 in a run that lasts for `time` */
    sim_time_t time, settle, timeout;
    bool has_client; /* which decides how long it runs. Set it between parsing and reading */
    uint64_t seed;
    const cJSON *expect; /* may be null */
    cJSON *json;
    text_t remarks; /* warnings from parsing it */
} scenario_t;

/* `overrides` are KEY=VALUE. The scenario must be freed even if this fails.
 * Parsing gives a scenario nothing but its `path` and `json`. */
bool scenario_parse(scenario_t *scenario, const char *path, const strings_t *overrides, text_t *error);
bool scenario_read(scenario_t *scenario, text_t *error, text_t *warnings);
bool scenario_is_same_key(const char *one, const char *other); /* two dotted paths, however they are spelt */

/* Adds the user's firmware, RTL and picture files that are not listed yet. */
void scenario_list_inputs(const scenario_t *scenario, strings_t *files);
bool scenario_stands_in(const scenario_t *scenario, const char *path); /* its own file, or a base */

void scenario_free(scenario_t *scenario);
