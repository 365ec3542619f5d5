#include "usb/link.h"

#include <errno.h>
#include <string.h>

/* Inferred, well within what devices declare. */
#define U1_EXIT_TIME (10 * TIME_US)
#define U2_EXIT_TIME (300 * TIME_US)
#define RETRY_DELAY  (2 * TIME_US)

#define TRIES 3

void usb_queue_add(usb_queue_t *queue, usb_transfer_t *transfer)
{
    transfer->next = NULL;
    *(queue->first ? &queue->last->next : &queue->first) = transfer;
    queue->last = transfer;
}

usb_transfer_t *usb_queue_take(usb_queue_t *queue)
{
    usb_transfer_t *transfer = queue->first;
    queue->first = transfer->next;
    return transfer;
}

static void look_for_work(usb_link_t *link)
{
    if (!link->wire_busy)
        sched_arm(&link->sim->sched, &link->timer, link->sim->sched.now);
}

static sim_time_t service_from(const usb_pipe_t *pipe, sim_time_t time)
{
    return pipe->interval ? CEIL_DIV(time, pipe->interval) * pipe->interval : time;
}

static void update_asking(usb_link_t *link, usb_pipe_t *pipe)
{
    bool asking = pipe->queue.first && !pipe->paused && !link->suspended;
    sim_time_t now = link->sim->sched.now;
    if (asking && !pipe->asking.value) {
        pipe->silent_before = usb_pipe_silent_time(pipe, now);
        pipe->ready_at = MAX(pipe->ready_at, service_from(pipe, now + link->controller->wake_latency));
        look_for_work(link);
    } else if (!asking && pipe->asking.value) {
        pipe->silent_since = now;
    }
    signal_set(&pipe->asking, asking);
}

static void hold_wire(usb_link_t *link, usb_pipe_t *pipe, sim_time_t duration)
{
    link->wire_busy = true;
    link->on_wire = pipe;
    pipe->ready_at = link->sim->sched.now + duration;
    signal_set(&link->state, pipe->endpoint ? LINK_DATA : LINK_CONTROL);
    sched_arm(&link->sim->sched, &link->timer, pipe->ready_at);
}

static void answer_without_data(usb_link_t *link, usb_pipe_t *pipe, usb_reply_t reply)
{
    hold_wire(link, pipe, wire_handshake_time(link->speed));
    pipe->ready_at = service_from(pipe, pipe->ready_at);
    pipe->in_interval = pipe->in_burst = 0;
    if (reply == USB_REPLY_NOT_READY && !pipe->is_isochronous) {
        pipe->refused = true;
        pipe->refused_at = link->sim->sched.now;
        pipe->refusals++;
        return;
    }
    pipe->queue.first->status = reply == USB_REPLY_STALL ? USB_TRANSFER_STALLED : USB_TRANSFER_OK;
    link->ends_transfer = true;
}

static double rate_limit(const usb_link_t *link, const usb_pipe_t *pipe)
{
    double host = pipe->interval ? 0 : link->controller->bulk_rate;
    return host > 0 && link->device_ceiling > 0 ? MIN(host, link->device_ceiling)
                                                : MAX(host, link->device_ceiling);
}

static sim_time_t packet_time(const usb_link_t *link, const usb_pipe_t *pipe, const uint8_t *bytes,
                              uint32_t length)
{
    sim_time_t time = wire_packet_time(link->speed, bytes, length);
    double rate = rate_limit(link, pipe);
    return rate > 0 ? MAX(time, seconds_to_time(length / rate)) : time;
}

/* Returns the time that the failed tries take. */
static sim_time_t try_until_whole(usb_link_t *link, usb_pipe_t *pipe, sim_time_t duration)
{
    unsigned failures = 0, tries = pipe->is_isochronous ? 1 : TRIES;
    while (failures < tries && random_fraction(&link->random) < link->error_rate)
        failures++;
    pipe->errors += failures;
    if (failures == tries)
        pipe->queue.first->status = USB_TRANSFER_DAMAGED;
    return MIN(failures, tries - 1) * (duration + RETRY_DELAY);
}

static sim_time_t gap_after(const usb_link_t *link, usb_pipe_t *pipe, const usb_packet_t *packet,
                            bool is_last)
{
    if (link->speed != USB_SPEED_SUPER)
        return link->controller->transaction_gap;
    pipe->ended_long_burst = ++pipe->in_burst == USB_MAX_BURST && packet->length == pipe->packet_size;
    if (pipe->in_burst < MIN(packet->burst, pipe->burst) && !packet->ends_burst && !is_last)
        return 0;
    pipe->in_burst = 0;
    return link->controller->burst_gap;
}

static void carry_data(usb_link_t *link, usb_pipe_t *pipe, const usb_packet_t *packet)
{
    usb_transfer_t *transfer = pipe->queue.first;
    sim_time_t duration = packet_time(link, pipe, packet->bytes, packet->length), retries = 0;
    if (link->error_rate > 0 && pipe->stage)
        retries = try_until_whole(link, pipe, duration);
    hold_wire(link, pipe, duration + retries);
    pipe->retry_time += retries;
    pipe->wire_time += duration;
    pipe->bytes += packet->length;

    bool last = packet->length < pipe->packet_size || transfer->length == transfer->size;
    if (pipe->interval && (++pipe->in_interval == pipe->per_interval || last)) {
        pipe->in_interval = 0;
        pipe->ready_at = service_from(pipe, pipe->ready_at);
        last |= pipe->is_isochronous;
        pipe->in_burst = 0;
    } else {
        sim_time_t gap = gap_after(link, pipe, packet, last), yielded = 0;
        if (link->foreign_share > 0 && !pipe->interval)
            yielded =
                (sim_time_t)((double)(duration + gap) * link->foreign_share / (1 - link->foreign_share));
        pipe->ready_at += gap + yielded;
        pipe->wire_time += gap;
        pipe->yield_time += yielded;
        pipe->yields_from = pipe->ready_at - yielded;
        pipe->yields_until = pipe->ready_at;
    }
    pipe->packets++;
    if (transfer->status != USB_TRANSFER_OK || (last && pipe->endpoint))
        link->ends_transfer = true;
    else if (last)
        pipe->control_stage = STAGE_STATUS;
}

static bool has_the_wire_to_itself(const usb_link_t *link, const usb_pipe_t *pipe)
{
    for (const usb_pipe_t *other = link->pipes; other; other = other->next)
        if (other != pipe && other->asking.value && !other->refused)
            return false;
    return link->foreign_share <= 0 && link->error_rate <= 0;
}

/* The fast engine's short cut: the packets in the middle of a burst go as one, as far as nothing else happens
 * meanwhile. Time moves on to the start of the next. */
static void carry_plain_packets(usb_link_t *link, usb_pipe_t *pipe)
{
    sched_t *sched = &link->sim->sched;
    sim_time_t span = sched_alone_until(sched) - sched->now,
               each = packet_time(link, pipe, NULL, pipe->packet_size);
    if (span <= each || !has_the_wire_to_itself(link, pipe))
        return;
    usb_transfer_t *transfer = pipe->queue.first;
    unsigned burst = 0,
             count = link->ops->plain_packets(link->device, pipe->endpoint, pipe->packet_size, &burst);
    burst = MIN(burst, pipe->burst);
    if (count == 0 || pipe->in_burst + 1 >= burst || transfer->size - transfer->length <= pipe->packet_size)
        return;
    count = MIN(count, burst - pipe->in_burst - 1);
    count = MIN(count, (transfer->size - transfer->length - 1) / pipe->packet_size);
    if (count * each >= span)
        count = (unsigned)((span - 1) / each);

    signal_set(&link->state, LINK_DATA);
    usb_packet_t packets = {.origins = &transfer->origins, .is_of_the_stream = true, .count = count};
    link->ops->in(link->device, pipe->endpoint, &packets);
    link->ops->in_sent(link->device, pipe->endpoint);
    copy_in_pieces(transfer->bytes + transfer->length, packets.bytes, packets.length);
    transfer->length += packets.length;
    pipe->stage->in += packets.picture_bytes;
    pipe->bytes += packets.length;
    pipe->packets += count;
    pipe->in_burst += count;
    pipe->wire_time += count * each;
    sched->now += count * each;
}

static void transact_in(usb_link_t *link, usb_pipe_t *pipe)
{
    if (pipe->in_burst && pipe->stage && !pipe->interval && link->ops->plain_packets &&
        link->sim->engine == ENGINE_FAST)
        carry_plain_packets(link, pipe);
    usb_transfer_t *transfer = pipe->queue.first;
    usb_packet_t packet = {
        .origins = &transfer->origins, .is_of_the_stream = pipe->stage, .count = 1, .burst = 1};
    usb_reply_t reply = link->ops->in(link->device, pipe->endpoint | USB_DIR_IN, &packet);
    if (reply != USB_REPLY_OK) {
        answer_without_data(link, pipe, reply);
        return;
    }
    if (pipe->stage)
        pipe->stage->in += packet.picture_bytes;
    if (packet.length > MIN(pipe->packet_size, transfer->size - transfer->length)) {
        transfer->status = USB_TRANSFER_OVERFLOW;
    } else if (packet.length) {
        memcpy(transfer->bytes + transfer->length, packet.bytes, packet.length);
        transfer->length += packet.length;
    }
    link->sending_in = true;
    carry_data(link, pipe, &packet);
}

static void transact_out(usb_link_t *link, usb_pipe_t *pipe)
{
    usb_transfer_t *transfer = pipe->queue.first;
    usb_packet_t packet = {.bytes = transfer->bytes + transfer->length,
                           .length = MIN(pipe->packet_size, transfer->size - transfer->length),
                           .burst = pipe->burst};
    usb_reply_t reply = link->ops->out(link->device, pipe->endpoint, packet.bytes, packet.length);
    if (reply != USB_REPLY_OK) {
        answer_without_data(link, pipe, reply);
        return;
    }
    transfer->length += packet.length;
    carry_data(link, pipe, &packet);
}

static void transact(usb_link_t *link, usb_pipe_t *pipe)
{
    const usb_setup_t *setup = &pipe->queue.first->setup;
    /* Whatever the device does from here on must not start a second packet. */
    link->wire_busy = true;
    if (pipe->endpoint || pipe->control_stage == STAGE_DATA) {
        if ((pipe->endpoint ? pipe->endpoint : setup->type) & USB_DIR_IN)
            transact_in(link, pipe);
        else
            transact_out(link, pipe);
    } else if (pipe->control_stage == STAGE_SETUP) {
        pipe->control_stage = setup->length ? STAGE_DATA : STAGE_STATUS;
        hold_wire(link, pipe, wire_packet_time(link->speed, NULL, 8));
        pipe->ready_at += link->controller->wake_latency;
        link->ops->setup(link->device, setup);
    } else {
        answer_without_data(link, pipe, link->ops->status(link->device));
    }
}

static void hand_back(usb_link_t *link, usb_pipe_t *pipe, usb_transfer_t *transfer)
{
    transfer->done_at = link->sim->sched.now;
    update_asking(link, pipe);
    if (link->tap)
        link->tap(link->tap_owner, pipe, transfer, USB_TAP_COMPLETED);
    if (transfer->completed)
        transfer->completed(transfer);
    else
        pipe->completed(pipe->owner, transfer);
}

static void complete_transfer(usb_link_t *link, usb_pipe_t *pipe)
{
    pipe->control_stage = STAGE_SETUP;
    hand_back(link, pipe, usb_queue_take(&pipe->queue));
}

static void finish_packet(usb_link_t *link)
{
    usb_pipe_t *pipe = link->on_wire;
    if (link->sending_in)
        link->ops->in_sent(link->device, pipe->endpoint | USB_DIR_IN);
    if (link->ends_transfer)
        complete_transfer(link, pipe);
    link->wire_busy = link->sending_in = link->ends_transfer = false;
}

static void leave_low_power(usb_link_t *link)
{
    sim_time_t awake_at = link->sim->sched.now + (link->low_power == 1 ? U1_EXIT_TIME : U2_EXIT_TIME);
    link->low_power = 0;
    for (usb_pipe_t *pipe = link->pipes; pipe; pipe = pipe->next) {
        pipe->ready_at = MAX(pipe->ready_at, awake_at);
        pipe->refused &= !pipe->is_ready_unheard;
        pipe->is_ready_unheard = false;
    }
    look_for_work(link);
}

static void offer_low_power(void *owner)
{
    usb_link_t *link = owner;
    if (!link->attached || link->suspended || link->timer.when != TIME_NEVER || !link->allowed_low_power ||
        (link->ops->allows_low_power && !link->ops->allows_low_power(link->device, link->allowed_low_power)))
        return;
    link->low_power = link->allowed_low_power;
    signal_set(&link->state, LINK_LOW_POWER);
}

/* Pipes take turns, beginning after the one served last. */
static void serve_pipes(void *owner)
{
    usb_link_t *link = owner;
    if (link->wire_busy)
        finish_packet(link);
    sim_time_t now = link->sim->sched.now, soonest = TIME_NEVER;
    usb_pipe_t *last = link->on_wire ? link->on_wire : link->pipes, *pipe = last;
    do {
        pipe = pipe->next ? pipe->next : link->pipes;
        if (!pipe->asking.value || pipe->refused)
            continue;
        if (link->low_power)
            leave_low_power(link);
        sim_time_t start = wire_earliest_start(link->speed, MAX(now, pipe->ready_at), pipe->packet_size);
        if (start == now) {
            transact(link, pipe);
            return;
        }
        soonest = MIN(soonest, start);
    } while (pipe != last);
    signal_set(&link->state, !link->attached   ? LINK_DETACHED
                             : link->suspended ? LINK_SUSPENDED
                             : link->low_power ? LINK_LOW_POWER
                                               : LINK_IDLE);
    sched_arm(&link->sim->sched, &link->timer, soonest);
    if (link->allowed_low_power && !link->low_power)
        sched_arm(&link->sim->sched, &link->idle_timer, now + link->idle_before_low_power);
}

void usb_link_init(usb_link_t *link, sim_t *sim, const usb_controller_t *controller)
{
    static const char *const state_names[] = {"detached", "idle",      "control",
                                              "data",     "suspended", "low_power"};
    *link = (usb_link_t){.sim = sim, .controller = controller};
    sched_timer_init(&sim->sched, &link->timer, RANK_LINK, serve_pipes, link);
    sched_timer_init(&sim->sched, &link->idle_timer, RANK_LINK, offer_low_power, link);
    signal_init(&link->state, &sim->trace, "usb", "link", 3);
    link->state.names = state_names;
    link->state.headline = true;
}

void usb_link_attach(usb_link_t *link, const usb_device_ops_t *ops, void *device, usb_speed_t best)
{
    link->ops = ops;
    link->device = device;
    link->device_speed = best;
    if (link->unplugged || link->attached)
        return;
    link->attached = true;
    signal_set(&link->state, LINK_IDLE);
    if (link->on_attach)
        link->on_attach(link->host);
}

void usb_link_detach(usb_link_t *link)
{
    if (!link->attached)
        return;
    link->attached = link->suspended = link->sending_in = false;
    link->low_power = link->allowed_low_power = 0;
    signal_set(&link->state, LINK_DETACHED);
    link->on_detach(link->host);
}

void usb_link_plug(usb_link_t *link, bool is_in, bool has_own_supply)
{
    link->unplugged = !is_in;
    if (!is_in)
        usb_link_detach(link);
    link->ops->plug(link->device, is_in, has_own_supply);
}

void usb_link_reset(usb_link_t *link, usb_speed_t best)
{
    link->low_power = link->allowed_low_power = 0;
    link->reset_at = link->sim->sched.now;
    link->speed = MIN(best, link->device_speed);
    link->ops->reset(link->device, link->speed);
}

void usb_link_ready(usb_link_t *link, uint8_t endpoint)
{
    sim_time_t now = link->sim->sched.now, interval = link->controller->nak_interval;
    if (link->low_power &&
        (endpoint == 0 || !link->ops->allows_low_power)) /* any driver sees to endpoint 0 */
        leave_low_power(link);
    for (usb_pipe_t *pipe = link->pipes; pipe; pipe = pipe->next) {
        if (pipe->endpoint != endpoint || !pipe->refused)
            continue;
        pipe->is_ready_unheard = link->low_power;
        if (link->low_power)
            continue;
        pipe->refused = false;
        /* Hi-Speed has no ERDY. The polls in between would all be NAKed, so only the first useful one is run.
         */
        sim_time_t asks_at = link->speed == USB_SPEED_SUPER
                                 ? now + link->controller->wake_latency +
                                       (pipe->ended_long_burst ? link->controller->long_burst_penalty : 0)
                                 : pipe->refused_at + ((now - pipe->refused_at) / interval + 1) * interval;
        pipe->ready_at = MAX(pipe->ready_at, service_from(pipe, asks_at));
        look_for_work(link);
    }
}

void usb_link_wake(usb_link_t *link)
{
    if (link->suspended && link->on_wake)
        link->on_wake(link->host);
    else if (link->low_power)
        leave_low_power(link);
}

void usb_pipe_init(usb_pipe_t *pipe, usb_link_t *link, const char *name)
{
    *pipe = (usb_pipe_t){.next = link->pipes, .burst = 1};
    link->pipes = pipe;
    signal_init(&pipe->asking, &link->sim->trace, "usb", name, 1);
}

void usb_submit(usb_link_t *link, usb_pipe_t *pipe, usb_transfer_t *transfer)
{
    transfer->length = 0;
    transfer->serial = ++link->submitted;
    transfer->status = USB_TRANSFER_OK;
    origins_clear(&transfer->origins);
    if (link->tap)
        link->tap(link->tap_owner, pipe, transfer, USB_TAP_SUBMITTED);
    usb_queue_add(&pipe->queue, transfer);
    update_asking(link, pipe);
}

void usb_pause(usb_link_t *link, usb_pipe_t *pipe, bool paused)
{
    pipe->paused = paused;
    update_asking(link, pipe);
}

void usb_link_suspend(usb_link_t *link, bool suspended)
{
    if (link->low_power)
        leave_low_power(link);
    link->suspended = suspended;
    for (usb_pipe_t *pipe = link->pipes; pipe; pipe = pipe->next)
        update_asking(link, pipe);
    look_for_work(link);
    if (link->ops->suspend)
        link->ops->suspend(link->device, suspended);
}

void usb_link_allow_low_power(usb_link_t *link, unsigned state, sim_time_t after)
{
    link->allowed_low_power = link->speed == USB_SPEED_SUPER ? state : 0;
    link->idle_before_low_power = after;
    if (link->low_power > state)
        leave_low_power(link);
    else if (link->allowed_low_power && !link->low_power)
        sched_arm(&link->sim->sched, &link->idle_timer, link->sim->sched.now + after);
    look_for_work(link);
}

static void give_up_first(usb_link_t *link, usb_pipe_t *pipe)
{
    if (link->on_wire == pipe)
        link->ends_transfer = false;
    pipe->refused = pipe->is_ready_unheard = false;
    pipe->in_interval = pipe->in_burst = 0;
    pipe->control_stage = STAGE_SETUP;
    look_for_work(link);
}

bool usb_unlink(usb_link_t *link, usb_pipe_t *pipe, usb_transfer_t *transfer)
{
    usb_transfer_t **place = &pipe->queue.first, *before = NULL;
    for (; *place && *place != transfer; place = &before->next)
        before = *place;
    if (!*place)
        return false;
    if (!before)
        give_up_first(link, pipe);
    *place = transfer->next;
    pipe->queue.last = transfer->next ? pipe->queue.last : before;
    transfer->status = USB_TRANSFER_CANCELLED;
    hand_back(link, pipe, transfer);
    return true;
}

void usb_cancel(usb_link_t *link, usb_pipe_t *pipe)
{
    while (pipe->queue.first)
        usb_unlink(link, pipe, pipe->queue.first);
}

int usb_transfer_errno(usb_transfer_status_t status)
{
    static const int numbers[] = {[USB_TRANSFER_STALLED] = -EPIPE,
                                  [USB_TRANSFER_DAMAGED] = -EPROTO,
                                  [USB_TRANSFER_OVERFLOW] = -EOVERFLOW,
                                  [USB_TRANSFER_CANCELLED] = -ENOENT};
    return numbers[status];
}

double usb_pipe_ceiling(const usb_link_t *link, const usb_pipe_t *pipe)
{
    if (pipe->interval)
        return pipe->per_interval * pipe->packet_size / time_seconds(pipe->interval);
    sim_time_t packet = packet_time(link, pipe, NULL, pipe->packet_size);
    if (link->speed != USB_SPEED_SUPER)
        return wire_packets_in_a_microframe(packet, link->controller->transaction_gap) * pipe->packet_size /
               time_seconds(USB_BUS_INTERVAL);
    return pipe->packet_size * pipe->burst / time_seconds(packet * pipe->burst + link->controller->burst_gap);
}
