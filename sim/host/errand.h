/* What a scenario can have the host do, before it streams or meanwhile. The host runs one errand at a time,
 * in order. */
#pragma once

#include <cjson/cJSON.h>

#include "core/clock.h"
#include "usb/protocol.h"

typedef enum {
    ERRAND_CONTROL_REQUEST,
    ERRAND_GENCP_COMMAND,
    ERRAND_SET_FEATURES,
    ERRAND_GET_FEATURE,
    ERRAND_SUSPEND,
    ERRAND_BULK_WRITE,
    ERRAND_BULK_READ,
    ERRAND_WAIT,
    ERRAND_RESET,
    ERRAND_STOP,
    ERRAND_START,
    ERRAND_STILL,
} errand_kind_t;

typedef struct {
    errand_kind_t kind;
    usb_setup_t setup;
    uint8_t *bytes; /* to send */
    uint32_t length;
    const cJSON *features;
    bool restarts; /* the stream is stopped for it */
    const char *feature;
    sim_time_t duration;
    uint8_t endpoint;
    uint16_t width, height; /* 0 to leave them as they are */
} errand_t;
