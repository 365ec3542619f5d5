/* The link with its host controller: it turns queued transfers into packets, one at a time.
 * No time is reserved for periodic pipes. At SuperSpeed both directions share one schedule, and timestamp
 * packets are free. */
#pragma once

#include "core/sim.h"
#include "usb/port.h"
#include "usb/wire.h"

typedef struct {
    sim_time_t burst_gap;          /* SuperSpeed: from the end of a burst to the next */
    sim_time_t wake_latency;       /* from an ERDY, or a transfer for an idle endpoint, to the first packet */
    sim_time_t nak_interval;       /* Hi-Speed: between polls of an endpoint that NAKs */
    sim_time_t interrupt_latency;  /* from the end of a transfer to its driver */
    sim_time_t transaction_gap;    /* Hi-Speed: between two transactions */
    sim_time_t long_burst_penalty; /* on top of wake_latency, when an endpoint runs dry after a burst of 16 */
    double bulk_rate;              /* bytes a second that it can put into the host's memory; 0 for no limit */
    uint32_t most_per_interval;    /* isochronous bytes; 0 for no limit */
} usb_controller_t;

typedef enum {
    USB_TRANSFER_OK,
    USB_TRANSFER_STALLED,
    USB_TRANSFER_OVERFLOW, /* a packet did not fit */
    USB_TRANSFER_CANCELLED,
    USB_TRANSFER_DAMAGED, /* three tries at a packet failed, or the one that an isochronous packet gets */
} usb_transfer_status_t;

typedef struct usb_transfer {
    struct usb_transfer *next;
    usb_setup_t setup; /* on the control pipe */
    uint8_t *bytes;
    uint32_t size, length;
    origins_t origins;
    usb_transfer_status_t status;
    sim_time_t done_at;
    uint64_t serial;                                  /* among all that were submitted */
    void (*completed)(struct usb_transfer *transfer); /* in the place of the pipe's; may be null */
    void *owner;
} usb_transfer_t;

typedef struct {
    usb_transfer_t *first, *last;
} usb_queue_t;

void usb_queue_add(usb_queue_t *queue, usb_transfer_t *transfer);
usb_transfer_t *usb_queue_take(usb_queue_t *queue);

typedef struct usb_pipe {
    struct usb_pipe *next;
    uint8_t endpoint;
    uint16_t packet_size;
    unsigned burst;
    sim_time_t interval;                /* 0 unless it is isochronous or an interrupt pipe */
    unsigned per_interval, in_interval; /* packets: at most, and so far */
    bool is_isochronous;                /* a transfer is what one interval brings */
    void (*completed)(void *owner, usb_transfer_t *transfer);
    void *owner;
    stage_t *stage; /* that picture bytes enter; may be null */

    usb_queue_t queue;
    enum {
        STAGE_SETUP,
        STAGE_DATA,
        STAGE_STATUS
    } control_stage;
    bool paused;  /* the controller leaves this endpoint alone */
    bool refused; /* NRDY or NAK was the last answer... */
    sim_time_t refused_at;
    bool is_ready_unheard; /* the device has data now, and cannot say so in U1 or U2 */
    sim_time_t ready_at;
    unsigned in_burst; /* packets so far */
    bool ended_long_burst;
    uint64_t packets, bytes, refusals;
    sim_time_t wire_time, retry_time,
        yield_time;                       /* spent on its packets, on repeating them, and on other devices */
    sim_time_t yields_from, yields_until; /* the latest time, which may be still to come */
    uint64_t errors;
    sim_time_t silent_since, silent_before; /* when it last stopped asking, and the silences before that */
    signal_t asking;                        /* the host has room for data and is willing to fetch it */
} usb_pipe_t;

typedef enum {
    LINK_DETACHED,
    LINK_IDLE,
    LINK_CONTROL,
    LINK_DATA,
    LINK_SUSPENDED,
    LINK_LOW_POWER,
} usb_link_state_t;

typedef enum {
    USB_TAP_SUBMITTED,
    USB_TAP_COMPLETED,
} usb_tap_event_t;

typedef struct {
    sim_t *sim;
    const usb_controller_t *controller;
    const usb_device_ops_t *ops;
    void *device;
    void (*on_attach)(void *host);
    void (*on_detach)(void *host);
    void (*on_wake)(void *host); /* the device asks a suspended link to resume */
    void *host;
    usb_speed_t device_speed; /* the best that the attached device offers */
    double device_ceiling;    /* bytes a second that it can fetch for a packet; 0 for no limit */
    double foreign_share;     /* of the bus, that other devices take */
    double error_rate;        /* of data packets */
    uint64_t random, submitted;
    usb_speed_t speed;
    bool attached, unplugged, suspended;
    unsigned low_power, allowed_low_power; /* 1 or 2 for U1 or U2; 0 for neither */
    sim_time_t idle_before_low_power, reset_at;
    sched_timer_t idle_timer;
    usb_pipe_t *pipes;
    usb_pipe_t *on_wire; /* whose packet is on the wire, or was last */
    bool wire_busy, sending_in, ends_transfer;
    sched_timer_t timer;
    signal_t state;
    void (*tap)(void *owner, const usb_pipe_t *pipe, const usb_transfer_t *transfer, usb_tap_event_t event);
    void *tap_owner;
} usb_link_t;

void usb_link_init(usb_link_t *link, sim_t *sim, const usb_controller_t *controller);

/* For the device. */
void usb_link_attach(usb_link_t *link, const usb_device_ops_t *ops, void *device, usb_speed_t best);
void usb_link_ready(usb_link_t *link, uint8_t endpoint);
void usb_link_wake(usb_link_t *link); /* from a suspend, or from U1 or U2 */
void usb_link_detach(usb_link_t *link);

/* For the host. A pipe's endpoint, packet size, burst and completion are filled in before its first use. */
void usb_link_reset(usb_link_t *link, usb_speed_t best);
void usb_pipe_init(usb_pipe_t *pipe, usb_link_t *link, const char *name);
void usb_submit(usb_link_t *link, usb_pipe_t *pipe, usb_transfer_t *transfer);
void usb_pause(usb_link_t *link, usb_pipe_t *pipe, bool paused);
void usb_link_suspend(usb_link_t *link, bool suspended);
void usb_link_plug(usb_link_t *link, bool is_in, bool has_own_supply);

void usb_link_allow_low_power(usb_link_t *link, unsigned state, sim_time_t after);

/* Completes every queued transfer at once, with what it has got so far. */
void usb_cancel(usb_link_t *link, usb_pipe_t *pipe);
bool usb_unlink(usb_link_t *link, usb_pipe_t *pipe,
                usb_transfer_t *transfer);            /* just one; false if it is not queued */
int usb_transfer_errno(usb_transfer_status_t status); /* as Linux reports it */
double usb_pipe_ceiling(const usb_link_t *link, const usb_pipe_t *pipe);

/* For how long since power-on the host has not been asking. */
static inline sim_time_t usb_pipe_silent_time(const usb_pipe_t *pipe, sim_time_t now)
{
    return pipe->silent_before + (pipe->asking.value ? 0 : now - pipe->silent_since);
}

static inline sim_time_t usb_pipe_yield_time(const usb_pipe_t *pipe, sim_time_t now)
{
    return pipe->yield_time - MAX(pipe->yields_until - MAX(now, pipe->yields_from), 0);
}
