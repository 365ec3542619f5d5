#include "host/config.h"

const char *const host_driver_names[] = {"auto", "uvcvideo", "libuvc", "bulk", "u3v", "none", NULL};
const char *const host_controller_names[] = {"intel-c216", NULL};

const usb_controller_t host_controllers[] = {
    {
        .ack_latency = 600 * TIME_NS,      /* AN86947 Table 8: a packet every 2.8 us at burst 1 */
        .wake_latency = 1000 * TIME_NS,    /* the same table: the gap with a single buffer */
        .nak_interval = 4 * TIME_US,       /* inferred */
        .interrupt_latency = 10 * TIME_US, /* inferred */
    },
};
