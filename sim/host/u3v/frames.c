/* Leaders, payload and trailers into frames, in Aravis's two manners.
 *
 * Async: each buffer's reads are posted in advance, up to 8 MiB in all, and what a read is for follows from
 * its place. Sync: one read at a time, and what it got follows from its first four bytes. */
#include <stdlib.h>

#include "host/u3v/u3v.h"

#define LEADER_MAGIC       0x4C563355
#define TRAILER_MAGIC      0x54563355
#define IMAGE_LEADER_BYTES 52
#define TRAILER_BYTES      32
#define MOST_POSTED        (8U * 1024 * 1024)
#define SYNC_READ          (1024U * 1024) /* outside a frame */
#define CALLBACK_TIME      (10 * TIME_US)
#define DATA_DISCARDED     0xA100
#define DATA_OVERRUN       0xA101

stream_part_t u3v_part_by_magic(const uint8_t *bytes)
{
    uint32_t magic = load_le32(bytes);
    return magic == LEADER_MAGIC ? PART_LEADER : magic == TRAILER_MAGIC ? PART_TRAILER : PART_PAYLOAD;
}

/* What the simulator knows and no driver can: for clues only. */
static stream_part_t part_in_truth(const usb_transfer_t *transfer)
{
    const origins_t *origins = &transfer->origins;
    if (transfer->status == USB_TRANSFER_OVERFLOW)
        return PART_PAYLOAD;
    if (transfer->length == 0 || origins_empty(origins))
        return PART_EMPTY;
    origin_t last = origins->runs[origins->end - 1];
    return last.frame == NO_FRAME && last.length >= 4
               ? u3v_part_by_magic(transfer->bytes + transfer->length - last.length)
               : PART_PAYLOAD;
}

static void check_step(u3v_stream_t *stream, stream_part_t expected, stream_part_t actual)
{
    if (actual == expected || stream->out_of_step)
        return;
    stream->out_of_step = true;
    ledger_note(stream->assembler->stage.ledger, (clue_t){CLUE_STREAM_OUT_OF_STEP, actual, expected});
}

/* Aravis labels the application's buffer from the leader alone. */
static void check_label(const u3v_stream_t *stream, const usb_transfer_t *leader)
{
    if (leader->length < IMAGE_LEADER_BYTES)
        return;
    const video_mode_t *asked = stream->mode;
    uint32_t pfnc = load_le32(leader->bytes + 28), width = load_le32(leader->bytes + 32),
             height = load_le32(leader->bytes + 36);
    if ((!asked->pfnc || pfnc == asked->pfnc) &&
        (!asked->width || (width == asked->width && height == asked->height)))
        return;
    stream->assembler->frame.is_mislabelled = true;
    ledger_note(stream->assembler->stage.ledger,
                (clue_t){CLUE_WRONG_LEADER, pfnc, (uint64_t)width << 32 | height});
}

static void take_leader(u3v_stream_t *stream, const usb_transfer_t *transfer)
{
    uint64_t block = transfer->length >= 16 ? load_le64(transfer->bytes + 8) : 0;
    stream->missed_blocks += block > stream->next_block ? block - stream->next_block : 0;
    stream->next_block = block + 1;
    check_label(stream, transfer);
}

static void finish_frame(u3v_stream_t *stream, const usb_transfer_t *trailer)
{
    uint16_t status = trailer && trailer->length >= TRAILER_BYTES ? load_le16(trailer->bytes + 16) : 0;
    stream->discarded_trailers += status == DATA_DISCARDED;
    stream->overrun_trailers += status == DATA_OVERRUN;
    if (trailer && !stream->is_bad && stream->assembler->frame.length == stream->payload_size) {
        stream->out_of_step = false;
        assembler_deliver(stream->assembler);
    } else {
        assembler_discard(stream->assembler);
    }
    stream->has_frame = stream->is_bad = false;
}

static void take_payload(u3v_stream_t *stream, usb_transfer_t *transfer)
{
    if (part_in_truth(transfer) != PART_EMPTY)
        check_step(stream, PART_PAYLOAD, part_in_truth(transfer));
    stream->is_bad |=
        !assembler_append(stream->assembler, transfer->bytes, transfer->length, &transfer->origins);
    assembler_end_payload(stream->assembler);
}

static uint32_t reads_per_frame(const u3v_stream_t *stream)
{
    return CEIL_DIV(stream->payload_size, stream->transfer_size) + 2;
}

static bool prepare_async(void *driver, usb_transfer_t *transfer)
{
    u3v_stream_t *stream = driver;
    uint32_t reads = reads_per_frame(stream), index = (uint32_t)(stream->posted % reads);
    uint64_t frame = stream->posted / reads;
    const u3v_buffer_t *buffer = &stream->buffers[frame % stream->buffer_count];
    if (index == 0 || index == reads - 1) {
        transfer->bytes = index ? buffer->trailer : buffer->leader;
        transfer->size = index ? stream->trailer_size : stream->leader_size;
    } else {
        uint32_t offset = (index - 1) * stream->transfer_size;
        transfer->bytes = buffer->payload + offset;
        transfer->size = MIN(stream->transfer_size, stream->payload_size - offset);
    }
    if (frame - stream->finished / reads == stream->buffer_count ||
        stream->posted_bytes + transfer->size > MOST_POSTED)
        return false;
    stream->posted++;
    stream->posted_bytes += transfer->size;
    return true;
}

static bool handle_async(void *driver, usb_transfer_t *transfer)
{
    u3v_stream_t *stream = driver;
    uint32_t reads = reads_per_frame(stream), index = (uint32_t)(stream->finished % reads);
    const u3v_buffer_t *buffer = &stream->buffers[stream->finished++ / reads % stream->buffer_count];
    stream->posted_bytes -= transfer->size;
    stream->is_bad |= transfer->status != USB_TRANSFER_OK;
    if (index > 0 && index < reads - 1) {
        take_payload(stream, transfer);
        return true;
    }
    stream_part_t expected = index ? PART_TRAILER : PART_LEADER;
    bool fits = u3v_part_by_magic(transfer->bytes) == expected; /* Aravis does not look at the length */
    check_step(stream, expected, part_in_truth(transfer));
    stage_drop_all(&stream->assembler->stage, &transfer->origins, DROP_OUT_OF_SYNC);
    stream->is_bad |= !fits;
    if (index) {
        finish_frame(stream, fits ? transfer : NULL);
    } else {
        assembler_borrow(stream->assembler, buffer->payload, stream->payload_size);
        if (fits)
            take_leader(stream, transfer);
    }
    return true;
}

static bool prepare_sync(void *driver, usb_transfer_t *transfer)
{
    const u3v_stream_t *stream = driver;
    uint32_t offset = stream->assembler->frame.length, left = stream->payload_size - offset;
    bool in_place = stream->has_frame && !stream->is_bad && left;
    transfer->bytes = in_place ? stream->buffers->payload + offset : stream->buffers->leader;
    transfer->size = !stream->has_frame ? SYNC_READ
                     : left             ? MIN(stream->transfer_size, left)
                                        : stream->trailer_size;
    return true;
}

static bool handle_sync(void *driver, usb_transfer_t *transfer)
{
    u3v_stream_t *stream = driver;
    if (transfer->status != USB_TRANSFER_OK || transfer->length == 0)
        return true;
    stream_part_t part = u3v_part_by_magic(transfer->bytes);
    if (part == PART_PAYLOAD && stream->has_frame && !stream->is_bad) {
        take_payload(stream, transfer);
        return true;
    }
    if (!stream->has_frame || part == PART_LEADER)
        check_step(stream, stream->has_frame ? PART_TRAILER : PART_LEADER, part);
    stage_drop_all(&stream->assembler->stage, &transfer->origins, DROP_OUT_OF_SYNC);
    if (part != PART_PAYLOAD && stream->has_frame)
        finish_frame(stream, part == PART_TRAILER ? transfer : NULL);
    if (part == PART_LEADER) {
        take_leader(stream, transfer);
        stream->has_frame = true;
    }
    return true;
}

stream_plan_t u3v_stream_begin(u3v_stream_t *stream, unsigned buffers, sim_time_t timeout)
{
    /* More buffers than can be posted at once would make no difference. */
    stream->buffer_count =
        stream->is_async ? MIN(buffers, CEIL_DIV(MOST_POSTED, stream->payload_size) + 1) : 1;
    stream->buffers = must_alloc(stream->buffer_count, sizeof *stream->buffers);
    size_t leader_room = stream->is_async ? MAX(stream->leader_size, 4) : SYNC_READ;
    size_t payload_room = (size_t)stream->payload_size + 4, trailer_room = MAX(stream->trailer_size, 4);
    for (u3v_buffer_t *buffer = stream->buffers; buffer < stream->buffers + stream->buffer_count; buffer++) {
        buffer->payload = must_alloc_frames(payload_room + leader_room + trailer_room);
        buffer->leader = memset(buffer->payload + payload_room, 0, leader_room + trailer_room);
        buffer->trailer = buffer->leader + leader_room;
    }
    assembler_borrow(stream->assembler, stream->buffers->payload, stream->payload_size);
    stream->posted = stream->finished = stream->next_block = stream->posted_bytes = 0;
    stream->has_frame = stream->is_bad = stream->out_of_step = false;
    return (stream_plan_t){.transfers = stream->is_async ? stream->buffer_count * reads_per_frame(stream) : 1,
                           .transfer_size = stream->transfer_size,
                           .handling_time = CALLBACK_TIME,
                           .timeout = stream->is_async ? 0 : timeout,
                           .prepare = stream->is_async ? prepare_async : prepare_sync,
                           .handle = stream->is_async ? handle_async : handle_sync,
                           .driver = stream};
}

void u3v_stream_end(u3v_stream_t *stream)
{
    assembler_discard(stream->assembler);
    assembler_borrow(stream->assembler, NULL, 0);
    for (; stream->buffer_count; stream->buffer_count--)
        free(stream->buffers[stream->buffer_count - 1].payload);
    free(stream->buffers);
    stream->buffers = NULL;
}
