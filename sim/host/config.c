#include "host/config.h"

const char *const host_driver_names[] = {"auto", "uvcvideo", "libuvc", "bulk", "u3v", "none", NULL};
const char *const host_controller_names[] = {"intel-c216", "renesas", "asmedia", "amd",
                                             "nec",        "linux",   "macos",   NULL};

/* docs/accuracy.md says which figure each is fitted to. Only the Intel controller was measured in more than
 * one set-up, so the others differ from it in nothing but their rate. */
#define INTEL_TIMING                                                                                         \
    .burst_gap = 680 * TIME_NS, .wake_latency = 500 * TIME_NS, .long_burst_penalty = 17 * TIME_US,           \
    .transaction_gap = 1600 * TIME_NS, .nak_interval = 4 * TIME_US, .interrupt_latency = 10 * TIME_US

const usb_controller_t host_controllers[] = {
    {INTEL_TIMING},
    {INTEL_TIMING, .bulk_rate = 366e6},
    {INTEL_TIMING, .bulk_rate = 385e6},
    {INTEL_TIMING, .bulk_rate = 377e6},
    {INTEL_TIMING, .bulk_rate = 311e6},
    {INTEL_TIMING, .bulk_rate = 444e6, .most_per_interval = 32768},
    {INTEL_TIMING, .bulk_rate = 438e6},
};
