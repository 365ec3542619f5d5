#include "host/assembler.h"

#include <stdlib.h>
#include <string.h>

static uint64_t picture_bytes_inside(const void *owner)
{
    return origins_picture_bytes(&((const assembler_t *)owner)->frame.origins);
}

void assembler_init(assembler_t *assembler, ledger_t *ledger)
{
    *assembler = (assembler_t){0};
    stage_init(&assembler->stage, "driver", picture_bytes_inside, assembler);
    ledger_add(ledger, &assembler->stage);
}

void assembler_set_capacity(assembler_t *assembler, uint32_t capacity)
{
    assembler_discard(assembler);
    free(assembler->frame.bytes);
    assembler->frame.bytes = must_alloc_frames(capacity);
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

bool assembler_append(assembler_t *assembler, const uint8_t *bytes, uint32_t length, origins_t *origins)
{
    host_frame_t *frame = &assembler->frame;
    uint32_t taken = MIN(length, assembler->capacity - frame->length);
    if (taken) {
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
    assembler->payload_open = assembler->frame.is_mislabelled = assembler->frame.is_still = false;
}

void assembler_deliver(assembler_t *assembler)
{
    assembler->stage.out += origins_picture_bytes(&assembler->frame.origins);
    if (assembler->on_frame)
        assembler->on_frame(assembler->application, &assembler->frame);
    begin_next_frame(assembler);
}

static void drop_frame(assembler_t *assembler, drop_reason_t reason)
{
    if (assembler->on_discard && assembler->frame.length)
        assembler->on_discard(assembler->application, &assembler->frame);
    stage_drop_all(&assembler->stage, &assembler->frame.origins, reason);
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
