/* Included ahead of Verilator's runtime and of each model, so that what they print reaches the shim. */
#pragma once

#define VL_USER_FATAL
#define VL_USER_FINISH
#define VL_USER_STOP
#define VL_PRINTF shim_printf

int shim_printf(const char *format, ...) __attribute__((format(printf, 1, 2)));
