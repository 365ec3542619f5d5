/* The one port between a device and a host: what the link asks of a device, packet by packet. */
#pragma once

#include "core/origin.h"
#include "usb/protocol.h"

typedef enum {
    USB_REPLY_OK,
    USB_REPLY_NOT_READY, /* NRDY or NAK. The device calls usb_link_ready when that has changed. */
    USB_REPLY_STALL,
} usb_reply_t;

typedef struct {
    origins_t *origins;    /* set by the link; the device appends the packet's origins */
    bool is_of_the_stream; /* set by the link; the ledger follows no other pipe */
    unsigned count;        /* set by the link: 1, or up to as many as `plain_packets` offered */
    const uint8_t *bytes;
    uint32_t length;
    uint32_t picture_bytes;
    unsigned burst;  /* packets that the device may have unacknowledged */
    bool ends_burst; /* EOB */
} usb_packet_t;

typedef struct {
    void (*reset)(void *device, usb_speed_t speed);
    void (*setup)(void *device, const usb_setup_t *setup);
    usb_reply_t (*status)(void *device); /* the last stage of a control transfer */

    /* `in` puts a packet on the wire, and `in_sent` follows when its last symbol has gone. */
    usb_reply_t (*in)(void *device, uint8_t endpoint, usb_packet_t *packet);
    void (*in_sent)(void *device, uint8_t endpoint);
    usb_reply_t (*out)(void *device, uint8_t endpoint, const uint8_t *bytes, uint32_t length);
    void (*suspend)(void *device, bool suspended); /* this and the rest may be null */
    bool (*allows_low_power)(
        void *device, unsigned state); /* U1 or U2. With none, the device wakes the link for its data */
    void (*plug)(void *device, bool is_in, bool has_own_supply);

    /* How many of the stream's next packets are `size` long, lie in a row, and change nothing that depends on
     * when they go. None of them may end a buffer. The fast engine then takes them in one `in`. */
    unsigned (*plain_packets)(void *device, uint8_t endpoint, uint32_t size, unsigned *burst);
} usb_device_ops_t;
