/* How long packets hold the wire, from the symbol counts of USB 3.0 and the byte budgets of USB 2.0.
 * Left out: hubs, and header credits, which one endpoint never
 * exhausts. SKP ordered sets are charged as their mean share. */
#pragma once

#include "core/clock.h"
#include "usb/protocol.h"

#define USB_BUS_INTERVAL (125 * TIME_US)

/* A data packet with its handshake. Hi-Speed reads the bytes to count stuffed bits; null means none. */
sim_time_t wire_packet_time(usb_speed_t speed, const uint8_t *bytes, uint32_t length);

/* A request answered by NRDY, NAK, STALL or a bare acknowledgement. */
sim_time_t wire_handshake_time(usb_speed_t speed);

/* The first moment from `time` on at which a packet of up to `length` bytes may start. */
sim_time_t wire_earliest_start(usb_speed_t speed, sim_time_t time, uint32_t length);

uint32_t wire_stuffed_bits(const uint8_t *bytes, uint32_t length);

unsigned wire_packets_in_a_microframe(sim_time_t packet, sim_time_t gap);
