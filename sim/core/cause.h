/* The root causes that a report can name. */
#pragma once

typedef enum {
    CAUSE_NONE,
    /* In the alphabetical order of their names, which is the order of a report's `causes`. */
    CAUSE_COUNTER_MISMATCH,
    CAUSE_CSI2_ERROR,
    CAUSE_FIRMWARE_FAULT,
    CAUSE_FIRMWARE_LATENCY,
    CAUSE_FLAG_MISMATCH,
    CAUSE_FRAME_SIZE_MISMATCH,
    CAUSE_HOST_BACKPRESSURE,
    CAUSE_INTERRUPTED,
    CAUSE_LINK_BANDWIDTH,
    CAUSE_LINK_ERRORS,
    CAUSE_LINK_POWER,
    CAUSE_MISSING_EOF,
    CAUSE_MISSING_ZLP,
    CAUSE_NO_SENSOR_DATA,
    CAUSE_NOT_MODELLED,
    CAUSE_OUT_OF_MEMORY,
    CAUSE_PIPELINE_OVERFLOW,
    CAUSE_RTL_FAULT,
    CAUSE_RTL_MISMATCH,
    CAUSE_SHORT_BLANKING,
    CAUSE_SOCKET_SWITCH_GAP,
    CAUSE_UNALIGNED_WRAPUP,
    CAUSE_UNEXPLAINED,
    CAUSE_COUNT,
} cause_t;

/* Indexed by cause_t; a null pointer follows the last. */
extern const char *const cause_names[CAUSE_COUNT + 1];
