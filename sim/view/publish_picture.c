/* Which frame the window shows, and what the host has of it. */
#include <stdlib.h>

#include "view/publisher.h"

static void keep(kept_frame_t *kept, int32_t frame, const host_frame_t *received, bool delivered)
{
    if (kept->frame == frame && !is_better_piece(received->length, delivered, kept->length, kept->delivered))
        return;
    kept->bytes = must_grow(kept->bytes, &kept->capacity, MAX(received->length, 1), 1);
    memcpy(kept->bytes, received->bytes, received->length);
    kept->frame = frame;
    kept->length = received->length;
    kept->delivered = delivered;
}

void publish_keep_frame(void *owner, int32_t frame, const host_frame_t *received, bool delivered)
{
    publisher_t *publisher = owner;
    const tally_t *tally = publisher->tally;
    keep(&publisher->latest, frame, received, delivered);
    bool first_spoilt = tally->spoilt.value ? frame == publisher->first_spoilt.frame
                                            : tally_is_counted(tally, frame) && !delivered;
    if (first_spoilt)
        keep(&publisher->first_spoilt, frame, received, delivered);
}

static int32_t choose_frame(const publisher_t *publisher, int32_t arriving, bool live, bool finished)
{
    const tally_t *tally = publisher->tally;
    int32_t newest = (int32_t)tally->frame_count - 1;
    for (size_t i = 0; finished && i < tally->counted; i++)
        if (tally_counted_frame(tally, i)->fate < FATE_INTACT)
            return (int32_t)(tally->first_counted + i);
    if (finished && tally->counted)
        return (int32_t)(tally->first_counted + tally->counted - 1);
    if (live)
        return arriving == newest - 1 && arriving != NO_FRAME &&
                       tally->frames[arriving].incident == NO_INCIDENT
                   ? arriving
                   : newest;
    /* The frame before is late, not lost, if none of it has been dropped. The last whole one stays until it
     * comes. */
    bool late =
        newest > 0 && !tally->frames[newest - 1].judged && tally->frames[newest - 1].incident == NO_INCIDENT;
    return MAX(MAX(late ? newest - 2 : newest - 1, publisher->latest.frame), MIN(newest, 0));
}

static picture_info_t describe(const publisher_t *publisher, int32_t number)
{
    const tally_t *tally = publisher->tally;
    const frame_record_t *frame = &tally->frames[number];
    const raster_t *raster = &tally->rig->sensor.raster;
    picture_info_t info = {0};
    info.frame = tally_is_counted(tally, number) ? number - (int64_t)tally->first_counted : -1;
    info.shape = tally_mode(tally, frame)->shape;
    info.intact = frame->fate == FATE_INTACT;
    info.dropped_line =
        frame->loss_stage ? (int64_t)(frame->loss_offset / image_line_bytes(&info.shape)) : -1;
    info.sensor_line = raster->frame == number && raster->frame_valid ? (int64_t)raster->line.value : -1;
    return info;
}

/* Of one frame. */
static bool looks_the_same(const picture_info_t *a, const picture_info_t *b)
{
    return a->length == b->length && a->state == b->state && a->intact == b->intact &&
           a->dropped_line == b->dropped_line && a->sensor_line == b->sensor_line;
}

void publish_picture(publisher_t *publisher, bool live, bool finished)
{
    const tally_t *tally = publisher->tally;
    const host_frame_t *assembling = &tally->rig->host.assembler.frame;
    int32_t arriving = origins_first_picture(&assembling->origins).frame;
    int32_t number = choose_frame(publisher, arriving, live, finished);
    if (number == NO_FRAME)
        return;
    const frame_record_t *frame = &tally->frames[number];
    const kept_frame_t *kept = publisher->first_spoilt.frame == number && publisher->first_spoilt.length
                                   ? &publisher->first_spoilt
                                   : &publisher->latest;
    picture_info_t info = describe(publisher, number);
    const uint8_t *received = NULL;
    if (kept->frame == number) {
        received = kept->bytes;
        info.length = kept->length;
        info.state = kept->delivered ? PICTURE_DELIVERED : PICTURE_DISCARDED;
    } else if (arriving == number) {
        received = assembling->bytes;
        info.length = assembling->length;
    } else if (finished || frame->dropped == tally_frame_bytes(tally, frame)) {
        info.state = PICTURE_NEVER_CAME;
    }
    uint32_t size = image_bytes(&info.shape);
    info.length = MIN(info.length, size);
    if (number == publisher->told_frame && looks_the_same(&info, &publisher->told_picture))
        return;
    publisher->told_frame = number;
    publisher->told_picture = info;

    uint8_t *expected = tally_copy_picture(tally, frame);
    view_begin_message(publisher->socket, MESSAGE_PICTURE, sizeof info + size + info.length);
    view_send(publisher->socket, &info, sizeof info);
    view_send(publisher->socket, expected, size);
    view_send(publisher->socket, received, info.length);
    free(expected);
}
