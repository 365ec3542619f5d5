/* The hardware under a stream: the GPIF, the channel and the video endpoint. */
#pragma once

#include "camera.h"

#define SOCKETS      2
#define RING_BUFFERS (SOCKETS * DMA_BUFFER_COUNT)
#define BUS_BYTES    (BUS_BITS / 8)
#define HEADER_BYTES 12

/* A socket takes multiples of 16 bytes, and a buffer must end with a whole bus word. */
#define PICTURE_UNIT  (BUS_BITS == 24 ? 48 : 16)
#define PICTURE_BYTES ((DMA_BUFFER_SIZE - 16) / PICTURE_UNIT * PICTURE_UNIT)

#define HEADER_EOF    0x02
#define HEADER_STILL  0x20
#define HEADER_ALWAYS 0x8C /* end of header, SCR, PTS */

extern CyU3PDmaMultiChannel channel;

/* False if the buffers do not fit. */
CyBool_t capture_init(uint32_t notification, CyU3PDmaMultiCallback_t on_dma_event);
void capture_keep_link_awake(void);
void capture_next_frame(unsigned socket);
void capture_halt_and_empty(void);

/* Of the state in which a frame has ended: the socket whose turn it is, and whether its buffer holds any. */
unsigned capture_last_socket(uint8_t state);
CyBool_t capture_is_partial(uint8_t state);

/* Returns the payload's length. The PTS is the time at which the CPU saw the frame's first buffer. */
uint16_t capture_write_header(const CyU3PDmaBuffer_t *buffer, uint8_t flags, CyBool_t is_first);
