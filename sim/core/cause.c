#include "core/cause.h"

const char *const cause_names[CAUSE_COUNT + 1] = {
    [CAUSE_NONE] = "",
    [CAUSE_COUNTER_MISMATCH] = "counter_mismatch",
    [CAUSE_CSI2_ERROR] = "csi2_error",
    [CAUSE_FIRMWARE_FAULT] = "firmware_fault",
    [CAUSE_FIRMWARE_LATENCY] = "firmware_latency",
    [CAUSE_FRAME_SIZE_MISMATCH] = "frame_size_mismatch",
    [CAUSE_HOST_BACKPRESSURE] = "host_backpressure",
    [CAUSE_INTERRUPTED] = "interrupted",
    [CAUSE_LINK_BANDWIDTH] = "link_bandwidth",
    [CAUSE_LINK_POWER] = "link_power",
    [CAUSE_MISSING_EOF] = "missing_eof",
    [CAUSE_MISSING_ZLP] = "missing_zlp",
    [CAUSE_NO_SENSOR_DATA] = "no_sensor_data",
    [CAUSE_NOT_MODELLED] = "not_modelled",
    [CAUSE_OUT_OF_MEMORY] = "out_of_memory",
    [CAUSE_PIPELINE_OVERFLOW] = "pipeline_overflow",
    [CAUSE_SHORT_BLANKING] = "short_blanking",
    [CAUSE_SOCKET_SWITCH_GAP] = "socket_switch_gap",
    [CAUSE_UNALIGNED_WRAPUP] = "unaligned_wrapup",
    [CAUSE_UNEXPLAINED] = "unexplained",
};
