/* One of the FX2LP's four large endpoints: a ring of packet buffers (TRM chapters 8 and 9). In the order of
 * the ring, buffers are with the consumer, with the CPU, and free for the producer. The producer of an IN
 * endpoint is the interface, and of an OUT endpoint USB. Left out: that the endpoints share one memory, and
 * the delay of flags across the clock domains. */
#pragma once

#include "core/ring.h"
#include "fx2lp/registers.h"

#define FIFO_COUNT       4
#define FIFO_MAX_BUFFERS 4
#define FIFO_MAX_PACKET  1024

enum { /* as in EPxFIFOFLGS */
    FIFO_FULL = 1,
    FIFO_EMPTY = 2,
    FIFO_PROGRAMMABLE = 4,
};

enum { /* as in EPxCS */
    STATUS_EMPTY = 4,
    STATUS_FULL = 8,
};

typedef struct {
    uint8_t bytes[FIFO_MAX_PACKET];
    uint32_t length;
    bool is_skipped;
    origins_t origins;
} fifo_buffer_t;

typedef struct {
    const uint8_t *memory; /* the chip's, for its registers */
    unsigned index;        /* 0 to 3, for endpoints 2 to 8 */
    stage_t *stage;
    ring_t *ring; /* null unless it is the one that reports show */
    fifo_buffer_t buffers[FIFO_MAX_BUFFERS];
    unsigned oldest, with_consumer, with_cpu;
    unsigned unarmed; /* OUT buffers that the firmware has not yet given to USB */
    uint32_t taken;   /* from the oldest */
    bool is_on_wire;
    unsigned flags; /* as the chip last acted on them */
} fifo_t;

static inline uint8_t fifo_config(const fifo_t *fifo)
{
    return fifo->memory[EP2CFG + fifo->index];
}

static inline uint8_t fifo_options(const fifo_t *fifo)
{
    return fifo->memory[EP2FIFOCFG + fifo->index];
}

static inline bool fifo_is_in(const fifo_t *fifo)
{
    return fifo_config(fifo) & EPCFG_IN;
}

static inline uint32_t fifo_item_bytes(const fifo_t *fifo)
{
    return 1U + (fifo_options(fifo) & FIFOCFG_WORDWIDE);
}

static inline unsigned fifo_packets(const fifo_t *fifo)
{
    return fifo->with_consumer + fifo->with_cpu;
}

static inline unsigned fifo_buffer_count(const fifo_t *fifo)
{
    unsigned code = fifo_config(fifo) & 3;
    return fifo->index % 2 ? 2 : code ? MAX(code, 2) : 4;
}

static inline bool fifo_has_room(const fifo_t *fifo)
{
    return fifo_packets(fifo) + fifo->unarmed < fifo_buffer_count(fifo);
}

uint32_t fifo_buffer_size(const fifo_t *fifo);
unsigned fifo_flags(const fifo_t *fifo);
unsigned fifo_status(const fifo_t *fifo); /* as in EPxCS, without the stall */
uint32_t fifo_byte_count(const fifo_t *fifo);
uint64_t fifo_picture_bytes(const fifo_t *fifo);

void fifo_reset(fifo_t *fifo, bool arms);
void fifo_show_in(fifo_t *fifo, ring_t *ring);
void fifo_free(fifo_t *fifo);

/* For the interface. Writing needs room, and at most one item goes beyond `fifo_quiet_room`, which is how
 * many bytes change neither a flag nor a buffer's owner. */
void fifo_write(fifo_t *fifo, const uint8_t *bytes, uint32_t length, origin_t origin);
uint32_t fifo_quiet_room(const fifo_t *fifo);
void fifo_read_item(fifo_t *fifo);

/* For the CPU, and for PKTEND. */
fifo_buffer_t *fifo_window(fifo_t *fifo);
void fifo_commit(fifo_t *fifo, uint32_t length);
void fifo_end_packet(fifo_t *fifo);
void fifo_skip(fifo_t *fifo);

/* For USB. */
fifo_buffer_t *fifo_begin_sending(fifo_t *fifo); /* null if there is none */
void fifo_finish_sending(fifo_t *fifo);
void fifo_receive(fifo_t *fifo, const uint8_t *bytes, uint32_t length);
