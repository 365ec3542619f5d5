/* A USB host: it enumerates whatever attaches, and has one driver stream from it.
 * Everything it knows of the device comes over the link. Set-up runs as a coroutine, so that it reads as the
 * sequence of requests that it is. */
#pragma once

#include "core/coroutine.h"
#include "firmware/program.h"
#include "host/config.h"
#include "host/errand.h"
#include "host/stream.h"
#include "host/u3v/u3v.h"
#include "host/uvc.h"

typedef enum {
    STOP_REQUESTED,
    STOP_SUSPEND,
    STOP_RESET,
    STOP_UNPLUGGED,
    STOP_DISCONNECTED, /* by the camera itself */
} stop_reason_t;

typedef struct {
    void (*on_progress)(void *listener); /* a step of the set-up is done */
    void (*on_stream)(void *listener);   /* the host has asked for the stream */
    void (*on_give_up)(void *listener);  /* see `problem` */
    void *listener;
} host_events_t;

typedef struct host {
    const host_config_t *config;
    usb_link_t *link;
    host_events_t events;

    coroutine_t script, *resumer;
    void *stack;
    sched_timer_t wake;
    usb_pipe_t control, errand_pipe;
    usb_transfer_t request;
    const char *doing; /* the request under way, for messages; null before a device attaches */
    text_t problem;
    bool blames_scenario; /* for it */
    bool sleeps_lightly;  /* the device can wake it */

    const program_t *program; /* for a device that has none; or null */
    bool has_downloaded;

    const struct driver_ops *guest_driver; /* for DRIVER_CLIENT */
    void *guest;
    bool cuts_frames; /* by the sensor's frame size, although its driver is not the bulk one */

    text_t descriptors; /* the device's, and then its configuration's */
    configuration_t configuration;
    host_driver_t driver;
    const video_mode_t *mode; /* null for the bulk driver */
    uint32_t frame_interval;  /* as negotiated, in 100 ns */
    bool streaming;           /* it has asked for the stream, whatever has happened since */
    sim_time_t asked_at;
    sim_time_t stopped_at, restarted_at, suspended_at; /* the latest time; 0 for never */
    bool has_stopped;
    stop_reason_t stop_reason;
    unsigned detachments;
    bool knows_block_ends; /* the bulk driver's application, of a source that marks no frames */
    stream_t stream;
    assembler_t assembler;
    uvc_t uvc;
    u3v_t *u3v;        /* null with any other driver */
    uint8_t *download; /* a file from the device */

    const errand_t **errands;
    size_t errand_count, errand_capacity, errands_done;
    bool awaits_errand, is_on_errand;
    cJSON *errand_results;
} host_t;

void host_init(host_t *host, usb_link_t *link, const host_config_t *config);
void host_free(host_t *host);

/* The bulk driver cannot learn the frame size from the device, so its application tells it. */
void host_cut_frames(host_t *host, uint32_t frame_bytes);

/* Once it streams. The caller keeps the errand. */
void host_post_errand(host_t *host, const errand_t *errand);

static inline bool host_has_errands(const host_t *host)
{
    return host->errands_done < host->errand_count && host->problem.length == 0 && host->link->attached;
}

/* The rest is for the coroutine. */

/* It is about to have the camera stop its stream, or go on with it. */
void host_note_stop(host_t *host, stop_reason_t reason);
void host_note_start(host_t *host);
void host_begin_stream(host_t *host); /* the first time counts */
bool host_request_ends_stream(const host_t *host, usb_setup_t setup);

/* Forgets what it knew of the camera, then enumerates it and starts the stream. */
void host_connect(host_t *host);

void host_sleep(host_t *host, sim_time_t duration);

/* Returns the number of bytes moved, or -1 if the device stalled or sent too much. */
int host_request(host_t *host, const char *name, usb_setup_t setup, uint8_t *bytes);

/* The same for a request without which the host cannot go on. It must move at least `least` bytes. */
unsigned host_require(host_t *host, const char *name, usb_setup_t setup, uint8_t *bytes, unsigned least);

/* A bulk pipe for host_transfer, which returns the bytes moved, or -1 after a failure or the timeout. */
void host_open_pipe(host_t *host, usb_pipe_t *pipe, const endpoint_info_t *endpoint, const char *name);
int host_transfer(host_t *host, usb_pipe_t *pipe, uint8_t *bytes, uint32_t size, sim_time_t timeout);

_Noreturn void host_give_up(host_t *host, const char *format, ...) PRINTF_LIKE(2);

/* The IN endpoint that configuration_endpoint gives; selects its alternate setting. */
const endpoint_info_t *host_claim_endpoint(host_t *host, uint8_t address, uint32_t bytes);
void host_select_setting(host_t *host, uint8_t interface, uint8_t alternate);

/* Cancels the stream's transfers, and drops the frame that was being put together. */
void host_drop_stream(host_t *host);

typedef struct driver_ops {
    void (*bind)(host_t *host); /* any of these may be null */
    void (*start)(host_t *host);
    void (*stop)(host_t *host);
    void (*suspend)(host_t *host); /* these two only while it streams */
    void (*resume)(host_t *host);
    unsigned usual_buffers;       /* of its application */
    void (*unbind)(host_t *host); /* the camera has gone, or is about to be reset */
} driver_ops_t;

extern const driver_ops_t uvcvideo_driver, libuvc_driver, bulk_driver, u3v_driver;
const driver_ops_t *host_driver(const host_t *host);

bool bulk_handle(void *owner, usb_transfer_t *transfer); /* the owner is the host */

void host_enumerate(host_t *host);
void host_download(host_t *host);

/* Adds its result to `errand_results`, and returns the status. */
const char *host_run_errand(host_t *host, const errand_t *errand);
