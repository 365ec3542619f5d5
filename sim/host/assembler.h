/* The frame that a driver is putting together, and its hand-over to the application. */
#pragma once

#include "core/sim.h"

#define HOST_MAX_BUFFERS     1024
#define HOST_MAX_FRAME_BYTES (512U * 1024 * 1024)

typedef struct {
    uint8_t *bytes;
    uint32_t length;
    origins_t origins;
    uint32_t payloads;     /* that brought data */
    uint32_t last_payload; /* data bytes in the last of them */
    bool is_still, has_no_buffer;
    bool is_mislabelled; /* the application is told another size or format than it asked for */
} host_frame_t;

typedef struct {
    stage_t stage;
    host_frame_t frame;
    uint32_t capacity;
    uint32_t room; /* if it is more, a frame may run on beyond the capacity that far */
    bool payload_open, is_borrowed;

    /* The application works on one frame after another, and keeps the buffer of each until it is done. */
    const sched_t *sched;
    unsigned buffers;
    sim_time_t work_time, done_at[HOST_MAX_BUFFERS];
    uint64_t taken, given_back;

    void (*on_frame)(void *application, const host_frame_t *frame);
    void (*on_discard)(void *application, const host_frame_t *frame); /* no real application sees these */
    void *application;
} assembler_t;

void assembler_init(assembler_t *assembler, sim_t *sim);
void assembler_set_capacity(assembler_t *assembler, uint32_t capacity);

/* Between frames: the next is put together in the driver's own memory. Bytes already in place are not copied.
 */
void assembler_borrow(assembler_t *assembler, uint8_t *bytes, uint32_t capacity);
void assembler_free(assembler_t *assembler);

/* Takes `length` bytes and their origins. Returns false if they did not all fit; the rest is dropped. */
bool assembler_append(assembler_t *assembler, const uint8_t *bytes, uint32_t length, origins_t *origins);

static inline void assembler_end_payload(assembler_t *assembler)
{
    assembler->payload_open = false;
}

void assembler_deliver(assembler_t *assembler);
void assembler_discard(assembler_t *assembler);
void assembler_cancel(assembler_t *assembler); /* the same, as the stream stops */
