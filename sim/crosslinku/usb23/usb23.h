/* The USB23 controller: the device side of a Synopsys DWC3, as the drivers of Linux, Zephyr and Lattice use
 * it.
 *
 * Followed: control and bulk endpoints, their commands, TRB rings with links, chains and short packets, the
 * event buffer, suspend and remote wake-up. Other registers only keep what is written.
 *
 * Fitted: the rate at which it fetches data, to the guide's 3.4 Gbit/s. Inferred: commands take no time; a
 * TRB is read when its packet is due, and written back when that has gone. Left out: isochronous and
 * interrupt endpoints, streams, U1 and U2, the FIFO sizes, the device address, and disconnecting. */
#pragma once

#include "crosslinku/bsp/usb23.h"
#include "usb/link.h"

#define USB23_CEILING    425e6 /* bytes a second */
#define USB23_MAX_PACKET 1024
#define USB23_MAX_CHAIN  16 /* TRBs in one packet */

typedef struct {
    uint8_t *shared_ram;
    /* Buffer memory, which it can only read. An offset is from IEBM_DATA_BASE. */
    const uint8_t *(*fetch)(void *owner, uint32_t offset, uint32_t length, usb_packet_t *packet);
    uint32_t (*settled)(void *owner, uint32_t offset); /* bytes from there that read the same at any time */
    void (*sent)(void *owner, uint32_t offset);
    void (*on_interrupt)(void *owner, bool level);
    void *owner;
} usb23_bus_t;

typedef struct {
    uint32_t setting, events; /* parameters 0 and 1 of its configuration */
    bool configured, has_resource, stalled;
    bool active;
    bool parked; /* at a TRB that it did not own, until the next update */
    bool told_not_ready;
    uint32_t trb, done; /* the current one's address, and its bytes that have been moved */
} usb23_endpoint_t;

typedef struct {
    sim_t *sim;
    usb_link_t *link;
    usb23_bus_t bus;
    uint32_t registers[USB23_SIZE / 4];
    usb23_endpoint_t endpoints[USB23_ENDPOINTS];
    uint32_t event_position, event_count;
    signal_t interrupt;
    bool attached;

    usb_setup_t setup;
    bool setup_waits; /* for its TRB */

    struct {
        usb23_endpoint_t *endpoint; /* null unless a packet is on the wire */
        uint32_t length;
    } sending;
    uint8_t gathered[USB23_MAX_PACKET];
} usb23_t;

void usb23_init(usb23_t *usb, usb_link_t *link, usb23_bus_t bus);
uint32_t usb23_read(const usb23_t *usb, uint32_t address);
void usb23_write(usb23_t *usb, uint32_t address, uint32_t value);

/* Between its files. */

extern const usb_device_ops_t usb23_device_ops;

static inline uint32_t *usb23_register(usb23_t *usb, uint32_t address)
{
    return &usb->registers[(address - USB23_BASE) / 4];
}

/* Null, and the run is stopped, if the range is not in the shared RAM. */
uint8_t *usb23_shared(usb23_t *usb, uint32_t address, uint32_t length, const char *what);

void usb23_endpoint_event(usb23_t *usb, const usb23_endpoint_t *endpoint, uint32_t kind, uint32_t status);
void usb23_device_event(usb23_t *usb, uint32_t kind, uint32_t detail);

/* After a start or an update. */
void usb23_resume_endpoint(usb23_t *usb, usb23_endpoint_t *endpoint);
void usb23_tell_link(usb23_t *usb, const usb23_endpoint_t *endpoint);
