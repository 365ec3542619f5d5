#include "report/tally.h"

#include <stdlib.h>
#include <string.h>

#define LUMA_GRID        8
#define UNCOUNTED_FRAMES 64 /* as a rule; there can be more */

const char *const fate_names[] = {"lost", "corrupt", "intact", "unwanted"};

void tally_init(tally_t *tally, rig_t *rig)
{
    *tally = (tally_t){.rig = rig, .frame_capacity = rig->scenario->frames + UNCOUNTED_FRAMES};
    tally->expected = must_alloc(1, sizeof *tally->expected);
    *tally->expected = (expected_t){.picture = &rig->picture, .platform = rig->scenario->platform};
    tally->frames =
        must_alloc(tally->frame_capacity, sizeof *tally->frames); /* takes memory only as it is used */
    signal_init(&tally->counting, &rig->sim.trace, "frames", "counted", 1);
    signal_init(&tally->number, &rig->sim.trace, "frames", "number", 24);
    signal_init(&tally->spoilt, &rig->sim.trace, "frames", "spoilt", 24);
}

void tally_free(tally_t *tally)
{
    free(tally->frames);
    free(tally->modes);
    expected_free(tally->expected);
    free(tally->expected);
}

span_mark_t tally_mark(const rig_t *rig)
{
    return (span_mark_t){rig->sim.sched.now, cpu_busy_time(rig->cpu), rig->host.stream.pipe.bytes,
                         rig->ring.peak};
}

void tally_start_span(tally_t *tally)
{
    tally->span_started = true;
    tally->start = tally_mark(tally->rig);
    tally->rig->ring.peak = tally->rig->ring.used.value;
}

void tally_end_span(tally_t *tally)
{
    if (tally->span_started && !tally->span_ended)
        tally->end = tally_mark(tally->rig);
    tally->span_ended = true;
}

const frame_record_t *tally_add_frame(tally_t *tally, const sensor_mode_t *mode, bool counted)
{
    if (tally->mode_count == 0 || memcmp(&tally->modes[tally->mode_count - 1], mode, sizeof *mode) != 0) {
        tally->modes = must_grow(tally->modes, &tally->mode_capacity, tally->mode_count + 1, sizeof *mode);
        tally->modes[tally->mode_count++] = *mode;
    }
    if (counted && tally->counted++ == 0) {
        tally->first_counted = tally->frame_count;
        for (stage_t *stage = tally->rig->sim.ledger.stages; stage; stage = stage->next)
            stage->dropped_early = stage->dropped;
    }
    tally->frames =
        must_grow(tally->frames, &tally->frame_capacity, tally->frame_count + 1, sizeof *tally->frames);
    frame_record_t *frame = &tally->frames[tally->frame_count];
    *frame = (frame_record_t){.started_at = tally->rig->sim.sched.now,
                              .ended_at = tally->rig->sim.sched.now + mode_last_pixel_time(mode),
                              .mode = (uint32_t)tally->mode_count - 1,
                              .picture = (uint32_t)(tally->frame_count++ - tally->first_counted),
                              .incident = NO_INCIDENT};
    signal_set(&tally->counting, counted);
    if (counted)
        signal_set(&tally->number, (uint32_t)tally->counted - 1);
    return frame;
}

/* Credits each frame with its bytes. The runs of one frame need not lie together. */
static int32_t share_out(tally_t *tally, const origins_t *origins)
{
    int32_t owner = NO_FRAME;
    for (size_t i = origins->first; i < origins->end; i++) {
        const origin_t *run = &origins->runs[i];
        if (run->frame == NO_FRAME)
            continue;
        frame_record_t *frame = &tally->frames[run->frame];
        frame->delivered += run->length;
        frame->fate = MAX(frame->fate, FATE_CORRUPT);
        if (!frame->judged && (owner == NO_FRAME || frame->delivered > tally->frames[owner].delivered))
            owner = run->frame;
    }
    return owner;
}

static const uint8_t *expected_of(const tally_t *tally, const frame_record_t *frame)
{
    const platform_t *platform = tally->rig->scenario->platform;
    const uint8_t *recorded =
        platform->recorded_frame
            ? platform->recorded_frame(tally->rig->board, (int32_t)(frame - tally->frames))
            : NULL;
    return recorded ? recorded : expected_frame(tally->expected, tally_mode(tally, frame), frame->picture);
}

bool tally_is_as_asked(const tally_t *tally, const sensor_mode_t *mode)
{
    const video_mode_t *asked = tally->rig->host.mode;
    pixel_format_t format = mode->shape.format;
    if (!asked || asked->compressed || tally->rig->host.uvc.still_bytes == image_bytes(&mode->shape))
        return true;
    return asked->frame_bytes == image_bytes(&mode->shape) &&
           (!asked->pfnc || (pixel_from_pfnc(asked->pfnc, &format) && format == mode->shape.format &&
                             (!asked->width || asked->width == mode->shape.width)));
}

/* The mean over a grid of pixels, which is enough to show the effect of a control. */
static uint8_t mean_luma(const image_shape_t *shape, const uint8_t *bytes)
{
    uint32_t sum = 0;
    for (uint32_t i = 0; i < LUMA_GRID * LUMA_GRID; i++) {
        uint8_t rgb[3];
        pixel_decode(shape, bytes, (2 * (i % LUMA_GRID) + 1) * shape->width / (2 * LUMA_GRID),
                     (2 * (i / LUMA_GRID) + 1) * shape->height / (2 * LUMA_GRID), rgb);
        sum += 299U * rgb[0] + 587U * rgb[1] + 114U * rgb[2];
    }
    return (uint8_t)((sum / (LUMA_GRID * LUMA_GRID) + 500) / 1000);
}

static bool is_labelled_rightly(const tally_t *tally, const host_frame_t *received, const sensor_mode_t *mode)
{
    const host_t *host = &tally->rig->host;
    bool has_other_size =
        host->uvc.still_bytes && !host->mode->compressed && received->length != host->assembler.capacity;
    return !received->is_mislabelled && !has_other_size && tally_is_as_asked(tally, mode);
}

int32_t tally_judge(tally_t *tally, const host_frame_t *received)
{
    int32_t number = share_out(tally, &received->origins);
    if (number == NO_FRAME)
        return NO_FRAME;
    frame_record_t *frame = &tally->frames[number];
    const sensor_mode_t *mode = tally_mode(tally, frame);
    uint32_t size = tally_frame_bytes(tally, frame);
    const rtl_config_t *rtl = &tally->rig->scenario->rtl;
    const uint8_t *expected = expected_of(tally, frame);
    uint32_t same = first_difference(expected, received->bytes, MIN(received->length, size));
    if (rtl->count && same < size && received->length == size)
        frame->difference = pixel_compare(&mode->shape, expected, received->bytes,
                                          rtl->judges_transport_only ? 0 : rtl->tolerance, &same);
    frame->judged = true;
    frame->is_still = received->is_still;
    frame->delivered_at = tally->rig->sim.sched.now;
    frame->payloads = received->payloads;
    frame->last_payload = received->last_payload;
    if (same == size && received->length == size && is_labelled_rightly(tally, received, mode)) {
        frame->fate = FATE_INTACT;
        frame->luma = mean_luma(&mode->shape, received->bytes);
    } else if (!frame->loss_stage) {
        frame->loss_offset = MIN(same, size - 1);
        frame->loss_at = frame->delivered_at;
    }
    return number;
}

uint8_t *tally_copy_picture(const tally_t *tally, const frame_record_t *frame)
{
    uint32_t size = tally_frame_bytes(tally, frame);
    return memcpy(must_alloc_frames(size), expected_of(tally, frame), size);
}

void tally_forget_unfinished(tally_t *tally)
{
    for (; tally->counted; tally->counted--) {
        const frame_record_t *frame = tally_counted_frame(tally, tally->counted - 1);
        if (frame->judged || frame->incident != NO_INCIDENT)
            return;
    }
}

static bool is_abandoned(const frame_record_t *frame, span_mark_t since)
{
    return frame->fate != FATE_INTACT && (frame->incident == NO_INCIDENT || frame->loss_at >= since.at);
}

void tally_excuse_abandoned(tally_t *tally, span_mark_t since)
{
    for (size_t i = tally->counted; i && is_abandoned(tally_counted_frame(tally, i - 1), since); i--)
        tally_counted_frame(tally, i - 1)->fate = FATE_UNWANTED;
}

void tally_forget_abandoned(tally_t *tally, span_mark_t since)
{
    if (tally->span_started && since.at > tally->start.at && since.at < tally->end.at)
        tally->end = since;
    sim_time_t end = tally->end.at;
    for (; tally->counted; tally->counted--) {
        const frame_record_t *frame = tally_counted_frame(tally, tally->counted - 1);
        if (frame->fate != FATE_UNWANTED && !is_abandoned(frame, since))
            break;
        end = frame->started_at;
    }
    double share = (double)(end - tally->start.at) / (double)MAX(tally->end.at - tally->start.at, 1);
    tally->end.cpu_busy =
        tally->start.cpu_busy + (sim_time_t)(share * (double)(tally->end.cpu_busy - tally->start.cpu_busy));
    tally->end.stream_bytes =
        tally->start.stream_bytes +
        (uint64_t)(share * (double)(tally->end.stream_bytes - tally->start.stream_bytes));
    tally->end.at = end;
}

bool tally_is_settled(tally_t *tally)
{
    for (; tally->settled < tally->counted; tally->settled++) {
        if (!tally_is_accounted_for(tally, tally_counted_frame(tally, tally->settled)))
            return false;
    }
    return true;
}

totals_t tally_totals(const tally_t *tally)
{
    totals_t totals = {0};
    double latency_sum = 0;
    sim_time_t pauses = 0;
    for (size_t i = 0; i < tally->counted; i++) {
        const frame_record_t *frame = tally_counted_frame(tally, i);
        totals.by_fate[frame->fate]++;
        if (frame->fate == FATE_UNWANTED) {
            pauses += mode_frame_time(tally_mode(tally, frame));
            continue;
        }
        totals.bytes_sent += tally_frame_bytes(tally, frame);
        totals.bytes_delivered += frame->delivered;
        if (frame->fate != FATE_INTACT)
            continue;
        sim_time_t latency = frame->delivered_at - frame->ended_at;
        totals.least_latency = totals.an_intact_frame ? MIN(totals.least_latency, latency) : latency;
        totals.most_latency = MAX(totals.most_latency, latency);
        totals.an_intact_frame = frame;
        latency_sum += (double)latency;
    }
    if (totals.an_intact_frame)
        totals.mean_latency = (sim_time_t)(latency_sum / (double)totals.by_fate[FATE_INTACT]);
    double seconds = time_seconds(tally->end.at - tally->start.at);
    double streaming = seconds - time_seconds(pauses);
    if (streaming > 0) {
        totals.frames_per_s = (double)totals.by_fate[FATE_INTACT] / streaming;
        totals.bytes_per_s = (double)(tally->end.stream_bytes - tally->start.stream_bytes) / streaming;
        totals.cpu_load = time_seconds(tally->end.cpu_busy - tally->start.cpu_busy) / seconds;
    }
    return totals;
}

const sensor_mode_t *tally_main_mode(const tally_t *tally)
{
    if (tally->counted)
        return tally_mode(tally, tally_counted_frame(tally, 0));
    return tally->mode_count ? &tally->modes[tally->mode_count - 1] : NULL;
}
