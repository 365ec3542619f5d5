/* A vendor-specific device with one IN endpoint, 0x82. */
#pragma once

#include "fx2.h"

#ifndef ENDPOINT_IS_ISOCHRONOUS
#define ENDPOINT_IS_ISOCHRONOUS 0 /* with three packets of 1,024 bytes in a microframe */
#endif
#ifndef ENDPOINT_BUFFERS
#define ENDPOINT_BUFFERS 4
#endif

#define PACKET_BYTES (ENDPOINT_IS_ISOCHRONOUS ? 1024U : 512U)

/* Sets the CPU's clock and the endpoint up, and renumerates. */
void usb_start(void);

/* Answers a request if one waits. Returns true if the host has reset the device or the endpoint. */
bool usb_serve(void);

/* Also forgets that the host has asked for data. */
void usb_empty_fifo(uint8_t fifo_config);

bool usb_is_configured(void);
bool usb_is_streaming(void); /* the host has chosen the isochronous setting */

#define usb_has_news()      (USBIRQ & (USBIRQ_SUDAV | USBIRQ_RESET))
#define usb_host_has_read() (IBNIRQ & IBNIRQ_EP2)
