/* A libusb-1.0 whose one device is the camera of the server at $CAMSIM_SOCKET. It follows libusb's documented
 * API, at 1.0.26. Left out: bulk streams, wrapped descriptors, and configurations after the first.
 *
 * A process has one connection, and a thread that reads it. Callbacks run only in libusb_handle_events and
 * its kin, and the server keeps the timeouts. */
#pragma once

#include <libusb-1.0/libusb.h>
#include <pthread.h>

#include "attach/usbip.h"

#define DEVICE_DESCRIPTOR_BYTES 18

/* The camera, from one arrival until it leaves. */
typedef struct {
    unsigned references;
    bool is_present;
    uint8_t address, speed, configuration;
    uint32_t claimed; /* a bit for each interface */
    uint32_t length;
    uint8_t descriptors[]; /* the device's, and then its configuration's */
} camera_t;

struct libusb_device {
    unsigned references;
    libusb_context *context;
    camera_t *camera;
};

struct libusb_device_handle {
    libusb_device *device;
    uint32_t claimed, moved; /* the latter are not at their first setting */
};

typedef struct request {
    struct request *next;
    enum {
        REQUEST_IDLE,
        REQUEST_IN_FLIGHT,
        REQUEST_FINISHED, /* its callback is due */
    } state;
    bool is_cancelled, is_silent; /* the latter has no callback: someone waits for it */
    uint32_t sequence, stream_id;
    libusb_context *context;
    struct libusb_transfer *transfer; /* which lies behind it */
} request_t;

typedef struct {
    request_t *first, **end;
} requests_t;

typedef struct listener {
    struct listener *next;
    libusb_hotplug_callback_handle handle;
    int events, vendor, product, device_class;
    libusb_hotplug_callback_fn callback;
    void *user_data;
} listener_t;

typedef struct news {
    struct news *next;
    libusb_hotplug_event event;
    libusb_device *device;
} news_t;

struct libusb_context {
    libusb_context *next;
    unsigned references;
    libusb_device *device; /* null while there is none */
    requests_t finished;
    listener_t *listeners;
    libusb_hotplug_callback_handle last_handle;
    news_t *news;
    struct libusb_pollfd wake;
    bool has_handler;
    pthread_mutex_t events_lock, waiters_lock;
    pthread_cond_t waiters;
};

/* `dropin_lock` guards everything above. `dropin_changed` is broadcast when a request or the camera has. */
extern pthread_mutex_t dropin_lock;
extern pthread_cond_t dropin_changed;

static inline request_t *request_of(struct libusb_transfer *transfer)
{
    return (request_t *)transfer - 1;
}

/* Functions whose names end in _locked need the lock. The others must not have it. */

/* contexts.c */
libusb_context *context_or_default(libusb_context *context);
void context_wake(const libusb_context *context);
void contexts_see_camera_locked(camera_t *camera); /* null when it has left */
void contexts_each_locked(void (*visit)(libusb_context *context, void *argument), void *argument);

/* connection.c */
void connection_open(void);
void connection_close(void);
void connection_settle_locked(void); /* until it is known whether there is a camera */
int connection_submit(request_t *request, const uint8_t *header, const void *data, size_t length,
                      const void *table, size_t table_length);
int connection_cancel(request_t *request);
void connection_abandon(const libusb_device_handle *handle,
                        const request_t *request); /* either may be null */

/* transfers.c */
bool transfer_is_in(const struct libusb_transfer *transfer);
void transfer_finish_locked(request_t *request, int status);
enum libusb_transfer_status transfer_status_of(int status);
void requests_add(requests_t *list, request_t *request);
void requests_remove(requests_t *list, request_t *request);

/* hotplug.c */
void hotplug_note_locked(libusb_context *context, libusb_hotplug_event event, libusb_device *device);
void hotplug_deliver(libusb_context *context);
void hotplug_free(libusb_context *context);

/* descriptors.c. The next descriptor of a type in the configuration, or null; `after` may be null. */
const uint8_t *descriptor_next(const camera_t *camera, const uint8_t *after, uint8_t type);
