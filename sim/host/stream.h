/* The transfers that a driver keeps queued on the stream endpoint, and the host CPU's time to turn them
 * round. */
#pragma once

#include "host/descriptors.h"
#include "usb/link.h"

typedef struct {
    unsigned transfers;
    uint32_t transfer_size;
    sim_time_t handling_time; /* for each transfer, besides copying it */
    sim_time_t timeout;       /* after which a transfer is cancelled, if there is only one; or 0 */

    /* For a driver that has its own memory: sets the bytes and the size, or returns false to wait. May be
     * null. */
    bool (*prepare)(void *driver, usb_transfer_t *transfer);

    /* Consumes the transfer's origins, and returns whether to submit it again. */
    bool (*handle)(void *driver, usb_transfer_t *transfer);

    /* For a driver that submits transfers of its own to the pipe: it has this one back. Such a driver's time
     * is its own affair. May be null. */
    void (*release)(void *driver, usb_transfer_t *transfer);
    void *driver;
} stream_plan_t;

typedef struct {
    usb_link_t *link;
    usb_pipe_t pipe;
    stage_t stage;
    stream_plan_t plan;
    usb_transfer_t *transfers;
    usb_queue_t finished; /* waiting for the driver */
    usb_queue_t idle;
    sched_timer_t timer, deadline;
    struct XXH3_state_s *digest;
    usb_transfer_status_t first_error;
    origin_t latest;       /* the picture bytes that came last */
    unsigned retired;      /* transfers that failed, and were not submitted again */
    sim_time_t damaged_at; /* the latest transfer; 0 for none */
    sim_time_t lateness;   /* of the driver, in seeing each transfer */
    double most_rate;      /* bytes a second that it handles; 0 for no limit */

    /* Of the latest large transfer: how fast it was handled, and how long it was out of the queue for its own
     * sake. */
    double handling_rate;
    sim_time_t turn_round;
} stream_t;

void pipe_aim(usb_pipe_t *pipe, const endpoint_info_t *endpoint);

void stream_init(stream_t *stream, usb_link_t *link);
void stream_start(stream_t *stream, const endpoint_info_t *endpoint, const stream_plan_t *plan);
void stream_stop(stream_t *stream); /* what has not been handled is lost */
void stream_free(stream_t *stream);

/* Adds a finished transfer of any pipe, and its time, to the digest. */
void stream_digest_add(stream_t *stream, const usb_transfer_t *transfer);
uint64_t stream_digest(const stream_t *stream);
