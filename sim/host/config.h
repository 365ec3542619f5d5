/* The `host` part of a scenario. */
#pragma once

#include <cjson/cJSON.h>

#include "usb/link.h"

typedef enum {
    DRIVER_AUTO, /* uvcvideo or u3v for a device with such interfaces, bulk for any other */
    DRIVER_UVCVIDEO,
    DRIVER_LIBUVC,
    DRIVER_BULK,
    DRIVER_U3V,
} host_driver_t;

extern const char *const host_driver_names[];
extern const char *const host_controller_names[];
extern const usb_controller_t host_controllers[];

typedef struct {
    host_driver_t driver;
    usb_speed_t speed;
    const usb_controller_t *controller;
    uint8_t endpoint;          /* bulk; 0 for the first */
    unsigned transfers;        /* 0 for the driver's own number */
    unsigned transfer_packets; /* bulk */
    uint16_t width, height;    /* UVC; 0 for the device's default */
    bool keep_bad_frames;
    const cJSON *features; /* u3v, as are the rest; may be null */
    bool sync_reads, listens_for_events;
    unsigned buffers; /* 0 for the usual number */
} host_config_t;
