#include "host/assembler.h"

#include <stdlib.h>
#include <string.h>

static uint64_t picture_bytes_inside(const void *owner)
{
    return origins_picture_bytes(&((const assembler_t *)owner)->frame.origins);
}

void assembler_init(assembler_t *assembler, sim_t *sim)
{
    *assembler = (assembler_t){.sched = &sim->sched, .buffers = HOST_MAX_BUFFERS};
    stage_init(&assembler->stage, "driver", picture_bytes_inside, assembler);
    ledger_add(&sim->ledger, &assembler->stage);
}

void assembler_set_capacity(assembler_t *assembler, uint32_t capacity)
{
    assembler_discard(assembler);
    free(assembler->frame.bytes);
    assembler->frame.bytes = must_alloc_frames(MAX(capacity, assembler->room));
    assembler->capacity = capacity;
}

void assembler_borrow(assembler_t *assembler, uint8_t *bytes, uint32_t capacity)
{
    if (!assembler->is_borrowed)
        free(assembler->frame.bytes);
    assembler->is_borrowed = true;
    assembler->frame.bytes = bytes;
    assembler->capacity = capacity;
}

void assembler_free(assembler_t *assembler)
{
    assembler_borrow(assembler, NULL, 0);
    origins_free(&assembler->frame.origins);
}

static bool has_free_buffer(assembler_t *assembler)
{
    while (assembler->given_back < assembler->taken &&
           assembler->done_at[assembler->given_back % HOST_MAX_BUFFERS] <= assembler->sched->now)
        assembler->given_back++;
    return assembler->taken - assembler->given_back < assembler->buffers;
}

bool assembler_append(assembler_t *assembler, const uint8_t *bytes, uint32_t length, origins_t *origins)
{
    host_frame_t *frame = &assembler->frame;
    uint32_t taken = MIN(length, MAX(assembler->capacity, assembler->room) - frame->length);
    if (taken) {
        if (frame->length == 0)
            frame->has_no_buffer = !has_free_buffer(assembler);
        if (bytes != frame->bytes + frame->length)
            copy_in_pieces(frame->bytes + frame->length, bytes, taken);
        frame->length += taken;
        origins_move(&frame->origins, origins, taken);
        frame->payloads += !assembler->payload_open;
        frame->last_payload = taken + (assembler->payload_open ? frame->last_payload : 0);
        assembler->payload_open = true;
    }
    stage_drop_front(&assembler->stage, origins, length - taken, DROP_FRAME_TOO_LONG);
    return taken == length;
}

static void begin_next_frame(assembler_t *assembler)
{
    origins_clear(&assembler->frame.origins);
    assembler->frame.length = assembler->frame.payloads = assembler->frame.last_payload = 0;
    assembler->payload_open = assembler->frame.is_mislabelled = assembler->frame.is_still =
        assembler->frame.has_no_buffer = false;
}

static void drop_frame(assembler_t *assembler, drop_reason_t reason)
{
    if (assembler->on_discard && assembler->frame.length)
        assembler->on_discard(assembler->application, &assembler->frame);
    stage_drop_all(&assembler->stage, &assembler->frame.origins, reason);
    begin_next_frame(assembler);
}

void assembler_deliver(assembler_t *assembler)
{
    if (assembler->frame.has_no_buffer) {
        drop_frame(assembler, DROP_NO_VIDEO_BUFFER);
        return;
    }
    sim_time_t free_at = assembler->done_at[(assembler->taken - 1) % HOST_MAX_BUFFERS];
    assembler->done_at[assembler->taken++ % HOST_MAX_BUFFERS] =
        MAX(free_at, assembler->sched->now) + assembler->work_time;
    assembler->stage.out += origins_picture_bytes(&assembler->frame.origins);
    if (assembler->on_frame)
        assembler->on_frame(assembler->application, &assembler->frame);
    begin_next_frame(assembler);
}

void assembler_discard(assembler_t *assembler)
{
    drop_frame(assembler, DROP_BAD_FRAME);
}

void assembler_cancel(assembler_t *assembler)
{
    drop_frame(assembler, DROP_CANCELLED);
}
