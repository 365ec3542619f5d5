#include "host/stream.h"

#include <stdlib.h>
#include <xxhash.h>
#ifdef __x86_64__
#include <xxh_x86dispatch.h> /* picks the widest vectors at run time; the hash is the same */
#endif

#define COPY_TIME_PER_BYTE (TIME_NS / 4) /* a host that copies 4 GB/s */

static uint64_t picture_bytes_inside(const void *owner)
{
    const stream_t *stream = owner;
    uint64_t bytes = 0;
    const usb_queue_t *queues[] = {&stream->pipe.queue, &stream->finished};
    for (size_t i = 0; i < COUNT_OF(queues); i++)
        for (const usb_transfer_t *transfer = queues[i]->first; transfer; transfer = transfer->next)
            bytes += origins_picture_bytes(&transfer->origins);
    return bytes;
}

void stream_digest_add(stream_t *stream, const usb_transfer_t *transfer)
{
    const int64_t stamp[] = {transfer->done_at, transfer->length, transfer->status};
    XXH3_64bits_update(stream->digest, stamp, sizeof stamp);
    XXH3_64bits_update(stream->digest, transfer->bytes, transfer->length);
}

uint64_t stream_digest(const stream_t *stream)
{
    return XXH3_64bits_digest(stream->digest);
}

/* The driver handles one transfer at a time, in the order in which they finished. */
static void schedule_handling(stream_t *stream)
{
    const usb_transfer_t *transfer = stream->finished.first;
    sched_t *sched = &stream->link->sim->sched;
    if (!transfer || stream->timer.when != TIME_NEVER)
        return;
    sim_time_t latency = stream->link->controller->interrupt_latency + stream->lateness;
    sim_time_t start = MAX(sched->now, transfer->done_at + latency);
    sim_time_t work =
        stream->plan.release ? 0 : stream->plan.handling_time + transfer->length * COPY_TIME_PER_BYTE;
    if (stream->most_rate > 0)
        work = MAX(work, seconds_to_time(transfer->length / stream->most_rate));
    if (2 * transfer->length > stream->plan.transfer_size || !stream->turn_round) {
        stream->handling_rate = transfer->length / time_seconds(MAX(work, 1));
        stream->turn_round = latency + work;
    }
    sched_arm(sched, &stream->timer, start + work);
}

static void on_completed(void *owner, usb_transfer_t *transfer)
{
    stream_t *stream = owner;
    stream_digest_add(stream, transfer);
    usb_queue_add(&stream->finished, transfer);
    schedule_handling(stream);
}

static void submit_idle(stream_t *stream)
{
    const stream_plan_t *plan = &stream->plan;
    sched_t *sched = &stream->link->sim->sched;
    while (stream->idle.first && (!plan->prepare || plan->prepare(plan->driver, stream->idle.first))) {
        usb_submit(stream->link, &stream->pipe, usb_queue_take(&stream->idle));
        if (plan->timeout)
            sched_arm(sched, &stream->deadline, sched->now + plan->timeout);
    }
}

static void cancel_transfers(void *owner)
{
    stream_t *stream = owner;
    usb_cancel(stream->link, &stream->pipe);
}

static void check_order(stream_t *stream, const origins_t *origins)
{
    for (size_t i = origins->first; i < origins->end; i++) {
        origin_t run = origins->runs[i];
        if (run.frame == NO_FRAME)
            continue;
        if (run.frame == stream->latest.frame && run.offset < stream->latest.offset)
            ledger_note(stream->stage.ledger, (clue_t){CLUE_OUT_OF_ORDER, run.offset, stream->latest.offset});
        stream->latest = run;
    }
}

static void handle_next(void *owner)
{
    stream_t *stream = owner;
    usb_transfer_t *transfer = usb_queue_take(&stream->finished);
    if (transfer->status == USB_TRANSFER_CANCELLED) {
        stage_drop_all(&stream->stage, &transfer->origins, DROP_CANCELLED);
    } else if (transfer->status != USB_TRANSFER_OK) {
        if (transfer->status == USB_TRANSFER_DAMAGED)
            stream->damaged_at = stream->link->sim->sched.now;
        if (stream->first_error == USB_TRANSFER_OK)
            stream->first_error = transfer->status;
        stage_drop_all(&stream->stage, &transfer->origins, DROP_TRANSFER_FAILED);
    }
    check_order(stream, &transfer->origins);
    uint64_t picture = origins_picture_bytes(&transfer->origins);
    stream->stage.out += picture;
    stream->stage.next->in += picture;
    bool goes_on = stream->plan.handle(stream->plan.driver, transfer);
    origins_clear(&transfer->origins);
    if (stream->plan.release)
        stream->plan.release(stream->plan.driver, transfer);
    else if (goes_on)
        usb_queue_add(&stream->idle, transfer);
    else
        stream->retired++;
    submit_idle(stream);
    schedule_handling(stream);
}

void stream_init(stream_t *stream, usb_link_t *link)
{
    *stream = (stream_t){.link = link, .digest = XXH3_createState()};
    XXH3_64bits_reset(stream->digest);
    usb_pipe_init(&stream->pipe, link, "host_asking");
    stream->pipe.asking.headline = true;
    stage_init(&stream->stage, "usb", picture_bytes_inside, stream);
    ledger_add(&link->sim->ledger, &stream->stage);
    sched_timer_init(&link->sim->sched, &stream->timer, RANK_HOST, handle_next, stream);
    sched_timer_init(&link->sim->sched, &stream->deadline, RANK_HOST, cancel_transfers, stream);
    stream->pipe.stage = &stream->stage;
    stream->pipe.completed = on_completed;
    stream->pipe.owner = stream;
}

void pipe_aim(usb_pipe_t *pipe, const endpoint_info_t *endpoint)
{
    pipe->endpoint = endpoint->address;
    pipe->packet_size = endpoint->packet_size;
    pipe->burst = endpoint->burst;
    pipe->interval = endpoint->interval;
    pipe->per_interval = endpoint->per_interval;
    pipe->is_isochronous = endpoint->type == USB_ENDPOINT_ISOCHRONOUS;
}

void stream_start(stream_t *stream, const endpoint_info_t *endpoint, const stream_plan_t *plan)
{
    pipe_aim(&stream->pipe, endpoint);
    uint32_t most = stream->link->controller->most_per_interval;
    if (most && endpoint_interval_bytes(endpoint) > most)
        stream->pipe.per_interval = most / endpoint->packet_size;
    stream->first_error = USB_TRANSFER_OK;
    stream->retired = 0;
    stream->plan = *plan;
    stream->transfers = plan->release ? NULL : must_alloc(plan->transfers, sizeof *stream->transfers);
    for (unsigned i = 0; stream->transfers && i < plan->transfers; i++) {
        stream->transfers[i].bytes = plan->prepare ? NULL : must_alloc(plan->transfer_size, 1);
        stream->transfers[i].size = plan->transfer_size;
        usb_queue_add(&stream->idle, &stream->transfers[i]);
    }
    submit_idle(stream);
}

static void free_transfers(stream_t *stream)
{
    for (unsigned i = 0; i < stream->plan.transfers; i++) {
        if (!stream->plan.prepare)
            free(stream->transfers[i].bytes);
        origins_free(&stream->transfers[i].origins);
    }
    free(stream->transfers);
    stream->transfers = NULL;
    stream->plan.transfers = 0;
}

void stream_stop(stream_t *stream)
{
    cancel_transfers(stream);
    while (stream->finished.first) {
        usb_transfer_t *transfer = usb_queue_take(&stream->finished);
        stage_drop_all(&stream->stage, &transfer->origins, DROP_CANCELLED);
        if (stream->plan.release)
            stream->plan.release(stream->plan.driver, transfer);
    }
    sched_cancel(&stream->link->sim->sched, &stream->timer);
    sched_cancel(&stream->link->sim->sched, &stream->deadline);
    stream->idle = (usb_queue_t){0};
    free_transfers(stream);
}

void stream_free(stream_t *stream)
{
    free_transfers(stream);
    XXH3_freeState(stream->digest);
}
