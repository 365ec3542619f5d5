/* camsim cannot see what an outside program makes of its transfers. So that a report still has frames, this
 * puts them together from the same transfers, by the rules of the built-in drivers. */
#pragma once

#include "host/host.h"

typedef struct {
    host_t *host;
    uint8_t endpoint; /* of the stream; 0 if there is none */
    bool is_in_frame; /* between a USB3 Vision leader and its trailer */
    bool is_like_libuvc;
    bool has_committed;
    bool is_following; /* the stream that the client now reads */
} onlooker_t;

void onlooker_bind(onlooker_t *onlooker, host_t *host);
void onlooker_see_control(onlooker_t *onlooker, const usb_transfer_t *transfer);

/* A program that reads a whole UVC payload at a time is taken for libuvc. `program_reads` is 0 for a kernel.
 * Returns false for a read of a UVC camera that comes before any commit, and so starts no stream. */
bool onlooker_begin(onlooker_t *onlooker, const endpoint_info_t *endpoint, uint32_t program_reads);

/* Consumes the transfer's origins. */
void onlooker_see_stream(onlooker_t *onlooker, usb_transfer_t *transfer);
