/* The `host` part of a scenario. */
#pragma once

#include <cjson/cJSON.h>

#include "host/errand.h"
#include "usb/link.h"

#define HOST_MAX_TRANSFERS 1024

typedef enum {
    DRIVER_AUTO, /* uvcvideo or u3v for a device with such interfaces, bulk for any other */
    DRIVER_UVCVIDEO,
    DRIVER_LIBUVC,
    DRIVER_BULK,
    DRIVER_U3V,
    DRIVER_NONE,   /* the host only enumerates, and runs errands */
    DRIVER_CLIENT, /* an outside program. No scenario names it */
} host_driver_t;

/* Whose way of starting and stopping a UVC stream the uvcvideo driver takes. */
typedef enum {
    SYSTEM_LINUX,
    SYSTEM_WINDOWS,
    SYSTEM_MACOS,
} host_system_t;

extern const char *const host_driver_names[];

static inline const char *host_driver_name(host_driver_t driver)
{
    return driver == DRIVER_CLIENT ? "client" : host_driver_names[driver];
}

extern const char *const host_controller_names[];
extern const usb_controller_t host_controllers[];

typedef struct {
    host_driver_t driver;
    host_system_t system;
    usb_speed_t speed;
    unsigned low_power; /* the deepest of U1 and U2 that it enters; or 0 */
    sim_time_t low_power_after;
    errand_t *setup; /* before each start after an enumeration */
    size_t setup_count;
    const usb_controller_t *controller;
    uint8_t endpoint;          /* bulk; 0 for the first */
    unsigned transfers;        /* 0 for the driver's own number */
    unsigned transfer_packets; /* bulk */
    uint16_t width, height;    /* UVC; 0 for the device's default */
    bool keep_bad_frames;
    bool has_new_libuvc;   /* 0.0.7 or later */
    const cJSON *features; /* u3v, as are the rest; may be null */
    bool sync_reads, listens_for_events;
    unsigned buffers; /* 0 for the usual number */
} host_config_t;
