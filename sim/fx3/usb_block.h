/* The FX3's USB device block. Endpoint n is served by DMA socket n; endpoint 0 has a buffer of its own here.
 * Left out: the endpoint FIFOs (so a buffer is free when its last packet has gone, and a flush has nothing to
 * clear), streams, and the data sheet's errata. */
#pragma once

#include "fx3/dma.h"
#include "usb/link.h"

enum {
    USB_INTERRUPT_RESET = 1,
    USB_INTERRUPT_SETUP = 2,
    USB_INTERRUPT_DATA_DONE = 4,
    USB_INTERRUPT_STATUS_DONE = 8,
    USB_INTERRUPT_SUSPEND = 0x10,
    USB_INTERRUPT_RESUME = 0x20,
    USB_INTERRUPT_LOW_POWER = 0x40,
    USB_INTERRUPT_UNPLUGGED = 0x80,
    USB_INTERRUPT_PLUGGED = 0x100,
    USB_INTERRUPT_ENDPOINT = 0x200,
    USB_INTERRUPT_BUS_INTERVAL = 0x400,
};

enum {
    ENDPOINT_REFUSED = 1,
    ENDPOINT_EMPTY_PACKET = 2,
    ENDPOINT_SHORT_PACKET = 4,
};

typedef struct {
    bool enabled, stalled, nak;
    bool burst_across_buffers, buffer_per_packet, is_bulk;
    uint8_t sequence;
    unsigned watched, events; /* ENDPOINT_* */
    uint16_t packet_size;
    unsigned burst;
} fx3_endpoint_t;

/* What one call sends or receives on endpoint 0. A request's data may take several. It belongs to the thread
 * that waits for it, which may wake only after the next request has begun. */
typedef struct {
    bool sends, owes_zlp, is_finished;
    uint32_t length, done;
    uint8_t *bytes;
} fx3_data_t;

typedef struct {
    usb_setup_t setup;
    uint32_t sequence; /* counts setup packets, and whatever else ends a request */
    bool stalled, status_released;
    uint32_t left;    /* of the request's data */
    fx3_data_t *data; /* null once it is finished or abandoned */
} fx3_control_t;

typedef struct {
    usb_link_t *link;
    dma_t *dma;
    void (*raise)(void *owner);
    void (*on_power)(void *owner, bool is_on); /* the cable is the only supply */
    void *owner;
    usb_speed_t offered; /* by the firmware; none while it is disconnected */
    bool refuses_low_power;
    unsigned interrupts;
    usb_speed_t speed;
    uint8_t address;
    const dma_socket_t *on_wire; /* whose packet is being sent */
    bool sending_last;           /* that packet ends its buffer */
    bool is_locked_up;           /* no IN endpoint but 0 sends, until the bus is reset */
    fx3_control_t control;
    fx3_endpoint_t endpoints[2][16]; /* OUT, IN */
} fx3_usb_t;

void fx3_usb_init(fx3_usb_t *usb, usb_link_t *link, dma_t *dma);
void fx3_usb_connect(fx3_usb_t *usb, usb_speed_t best); /* USB_SPEED_NONE disconnects */
void fx3_usb_reset(fx3_usb_t *usb);

static inline fx3_endpoint_t *fx3_usb_endpoint(fx3_usb_t *usb, uint8_t address)
{
    return &usb->endpoints[address >> 7][address & USB_ENDPOINT_NUMBER];
}

/* Call after changing an endpoint or `control`, so that a host which was refused asks again. */
void fx3_usb_changed(fx3_usb_t *usb, uint8_t address);
