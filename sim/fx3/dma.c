#include "fx3/dma.h"

#include <stdio.h>
#include <string.h>

static const struct {
    unsigned block, first, count;
    const char *name;
} blocks[] = {
    {DMA_BLOCK_GPIF, 0, 32, "gpif"},
    {DMA_BLOCK_USB_IN, 32, 16, "usb_in"},
    {DMA_BLOCK_USB_OUT, 48, 16, "usb_out"},
    {DMA_BLOCK_SERIAL, 64, 8, "serial"},
};

dma_socket_t *dma_socket(dma_t *dma, uint16_t id)
{
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        if (id >> 8 == blocks[i].block && (id & 0xFFU) < blocks[i].count)
            return &dma->sockets[blocks[i].first + (id & 0xFFU)];
    return NULL;
}

static dma_buffer_t *buffer_of(dma_t *dma, unsigned descriptor)
{
    return &dma->buffers[dma->buffer_of[descriptor % DMA_DESCRIPTORS]];
}

void dma_track(dma_t *dma, uint16_t producer_descriptor, uint16_t consumer_descriptor, int ring_index)
{
    dma->buffer_of[producer_descriptor] = dma->buffer_of[consumer_descriptor] = producer_descriptor;
    dma->buffers[producer_descriptor].ring_index = ring_index;
    dma->buffers[producer_descriptor].is_shared = false;
}

void dma_share(dma_t *dma, uint16_t producer_descriptor, uint16_t another_consumers)
{
    dma->buffer_of[another_consumers] = producer_descriptor;
    dma->buffers[producer_descriptor].is_shared = true;
}

void dma_note_copy(dma_t *dma, uint16_t descriptor, uint32_t to, uint32_t from, uint32_t length)
{
    dma_buffer_t *target = buffer_of(dma, descriptor);
    for (dma_buffer_t *source = dma->buffers; source < dma->buffers + DMA_DESCRIPTORS; source++) {
        if (origins_empty(&source->origins) || source == target ||
            from - source->front >= origins_length(&source->origins))
            continue;
        uint32_t end = target->front + (uint32_t)origins_length(&target->origins);
        if (origins_empty(&target->origins))
            end = target->front = to;
        if (to < end)
            return;
        stage_drop_front(&dma->stage, &source->origins, from - source->front, DROP_NOT_COMMITTED);
        origins_append(&target->origins, origin_none(to - end));
        source->front = from + (uint32_t)MIN(length, origins_length(&source->origins));
        origins_move(&target->origins, &source->origins, length);
        return;
    }
}

void dma_mark(dma_t *dma, uint16_t descriptor, buffer_state_t state)
{
    int index = buffer_of(dma, descriptor)->ring_index;
    if (index >= 0)
        ring_set(dma->ring, (unsigned)index, state);
}

bool dma_awaits_hand_back(dma_t *dma, uint16_t descriptor)
{
    int index = buffer_of(dma, descriptor)->ring_index;
    return index >= 0 && dma->ring->sent_at[index];
}

void dma_forget_contents(dma_t *dma, uint16_t descriptor, drop_reason_t reason)
{
    dma_buffer_t *buffer = buffer_of(dma, descriptor);
    if (buffer->filling)
        domain_sync_all(dma->sim);
    buffer->front += (uint32_t)origins_length(&buffer->origins);
    stage_drop_all(&dma->stage, &buffer->origins, reason);
}

static void announce_change(dma_socket_t *socket)
{
    const dma_peer_t *peer = &socket->dma->peers[socket->id >> 8];
    if (peer->will_change)
        peer->will_change(peer->owner, socket);
}

static bool is_usable(const dma_socket_t *socket)
{
    return !(dma_descriptor(socket->descriptor)->size & DMA_OCCUPIED) == socket->producer;
}

static void begin_loading(dma_socket_t *socket)
{
    sched_t *sched = &socket->dma->sim->sched;
    signal_set(&socket->state, SOCKET_LOADING);
    sched_arm(sched, &socket->pause, sched->now + DMA_DESCRIPTOR_PAUSE);
}

static void flag(dma_socket_t *socket, unsigned flags)
{
    dma_t *dma = socket->dma;
    socket->flags |= flags;
    size_t index = (size_t)(socket - dma->sockets);
    dma->flagged[index / 64] |= 1ULL << index % 64;
    dma->raise(dma->owner);
}

static void suspend(dma_socket_t *socket)
{
    sched_cancel(&socket->dma->sim->sched, &socket->pause);
    signal_set(&socket->state, SOCKET_SUSPENDED);
    socket->starved = true;
    flag(socket, SOCKET_FLAG_SUSPENDED);
}

/* A buffer is free a fixed time after its data has left for the endpoint's own memory. That copy runs ahead
 * of the wire, by more with each packet until that memory is full. This counts from the end on the wire. */
static sim_time_t release_delay(uint32_t bytes)
{
    return DMA_RELEASE_TIME - DMA_LEAD_PER_KIB * MIN(bytes, DMA_MOST_LEAD_BYTES) / 1024;
}

void dma_close_buffer(dma_socket_t *socket)
{
    dma_t *dma = socket->dma;
    dma_descriptor_t *descriptor = dma_descriptor(socket->descriptor);
    unsigned own_half = socket->producer ? 16 : 0;
    uint32_t own = descriptor->sync >> own_half, other = descriptor->sync >> (16 - own_half);
    bool automatic = own & DMA_SYNC_EVENT, is_skipped = !socket->producer && descriptor->size & DMA_MARKER;
    if (socket->producer) {
        socket->buffer->filling = false;
        descriptor->size = socket->done << 16 | (descriptor->size & DMA_CAPACITY) | DMA_OCCUPIED |
                           (socket->ends_packet ? DMA_EOP : 0);
        socket->ends_packet = false;
    } else {
        if (!socket->buffer->is_shared)
            dma_forget_contents(dma, socket->descriptor, DROP_NOT_COMMITTED);
        descriptor->size &= ~(uint32_t)DMA_OCCUPIED;
        if (socket->id >> 8 == DMA_BLOCK_USB_IN)
            socket->buffer->released_at = dma->sim->sched.now + release_delay(socket->done);
    }
    dma_mark(dma, socket->descriptor,
             !automatic         ? BUFFER_WITH_CPU
             : socket->producer ? BUFFER_QUEUED
                                : BUFFER_FREE);

    socket->descriptor = (uint16_t)(descriptor->chain >> own_half);
    socket->starved = !is_usable(socket);
    uint32_t moved = socket->counts_buffers ? !is_skipped : socket->done;
    socket->remaining -= MIN(socket->remaining, moved);
    socket->moved += moved;
    if (own & DMA_SYNC_INTERRUPT)
        flag(socket, SOCKET_FLAG_BUFFER);
    if (socket->finite && socket->remaining == 0) {
        signal_set(&socket->state, SOCKET_DISABLED);
        flag(socket, SOCKET_FLAG_FINISHED);
    } else if (socket->suspension == SUSPEND_AFTER_BUFFER ||
               (socket->suspension == SUSPEND_AFTER_EOP && descriptor->size & DMA_EOP)) {
        suspend(socket);
    } else {
        begin_loading(socket);
    }
    dma_socket_t *partner = automatic ? dma_socket(dma, other & DMA_SYNC_SOCKET) : NULL;
    if (partner)
        dma_signal(partner);
}

void dma_end_packet(dma_socket_t *socket)
{
    socket->ends_packet = true;
    dma_close_buffer(socket);
}

static void wrap_up_now(dma_socket_t *socket)
{
    dma_buffer_t *buffer = socket->buffer;
    uint32_t odd = socket->id >> 8 == DMA_BLOCK_GPIF ? socket->done % DMA_WRAP_UP_UNIT : 0;
    socket->wrap_up = false;
    socket->done -= odd;
    if (odd) {
        origins_t kept = {0};
        uint32_t held = (uint32_t)origins_length(&buffer->origins);
        origins_move(&kept, &buffer->origins, held - MIN(held, odd));
        stage_drop_all(&socket->dma->stage, &buffer->origins, DROP_UNALIGNED);
        origins_free(&buffer->origins);
        buffer->origins = kept;
    }
    dma_close_buffer(socket);
}

static void load_descriptor(void *owner)
{
    dma_socket_t *socket = owner;
    dma_t *dma = socket->dma;
    announce_change(socket);
    socket->starved = !is_usable(socket);
    if (socket->starved) {
        signal_set(&socket->state, SOCKET_STALLED);
        return;
    }
    const dma_descriptor_t *descriptor = dma_descriptor(socket->descriptor);
    socket->buffer = buffer_of(dma, socket->descriptor);
    if (socket->producer && socket->buffer->released_at > dma->sim->sched.now - DMA_DESCRIPTOR_PAUSE &&
        socket->buffer->released_at) {
        sched_arm(&dma->sim->sched, &socket->pause, socket->buffer->released_at + DMA_DESCRIPTOR_PAUSE);
        return;
    }
    socket->address = descriptor->buffer;
    socket->length = socket->producer ? descriptor->size & DMA_CAPACITY : descriptor->size >> 16;
    if (socket->finite && !socket->counts_buffers)
        socket->length = MIN(socket->length, socket->remaining);
    socket->done = 0;
    bool is_partial = !socket->producer && !(descriptor->size & DMA_MARKER) &&
                      descriptor->size >> 16 < (descriptor->size & DMA_CAPACITY);
    socket->stopped_for_partial =
        socket->suspension == SUSPEND_BEFORE_PARTIAL && is_partial && !socket->stopped_for_partial;
    if (socket->stopped_for_partial) {
        suspend(socket);
        return;
    }
    bool is_memory = fx3_is_ram(socket->address, socket->length) ||
                     (dma->is_memory && dma->is_memory(socket->address, socket->length));
    if (socket->length ? !is_memory : socket->producer) {
        sim_fail(dma->sim, CAUSE_FIRMWARE_FAULT, "Look for a stray write to the first 12 KiB of RAM.",
                 "DMA descriptor %u was overwritten, or never set up: it does not point to a buffer.",
                 socket->descriptor);
        return;
    }
    signal_set(&socket->state, SOCKET_ACTIVE);

    const dma_peer_t *peer = &dma->peers[socket->id >> 8];
    if (socket->producer && socket->wrap_up)
        wrap_up_now(socket);
    else if (!socket->producer && descriptor->size & DMA_MARKER)
        dma_close_buffer(socket);
    else if (peer->became_active)
        peer->became_active(peer->owner, socket);
}

void dma_enable(dma_socket_t *socket, bool producer, uint16_t descriptor, uint32_t count, bool counts_buffers)
{
    dma_disable(socket);
    socket->producer = producer;
    socket->descriptor = descriptor;
    socket->finite = count != 0;
    socket->remaining = count;
    socket->moved = 0;
    socket->counts_buffers = counts_buffers;
    begin_loading(socket);
}

void dma_disable(dma_socket_t *socket)
{
    const dma_peer_t *peer = &socket->dma->peers[socket->id >> 8];
    announce_change(socket);
    if (peer->disabled && socket->state.value == SOCKET_ACTIVE)
        peer->disabled(peer->owner, socket);
    sched_cancel(&socket->dma->sim->sched, &socket->pause);
    signal_set(&socket->state, SOCKET_DISABLED);
    if (socket->producer && socket->buffer)
        socket->buffer->filling = false;
    socket->wrap_up = socket->starved = socket->ends_packet = socket->stopped_for_partial = false;
    socket->flags = 0;
}

void dma_signal(dma_socket_t *socket)
{
    if (socket->state.value == SOCKET_STALLED)
        begin_loading(socket);
}

void dma_set_suspension(dma_socket_t *socket, dma_suspension_t when)
{
    announce_change(socket);
    socket->suspension = when;
    bool is_idle =
        socket->state.value == SOCKET_STALLED || (socket->state.value == SOCKET_ACTIVE && socket->done == 0);
    if (when == SUSPEND_AFTER_BUFFER && is_idle)
        suspend(socket);
}

void dma_resume(dma_socket_t *socket)
{
    if (socket->state.value != SOCKET_SUSPENDED)
        return;
    if (socket->suspension == SUSPEND_AFTER_BUFFER)
        socket->suspension = SUSPEND_NEVER;
    begin_loading(socket);
}

void dma_skip_buffer(dma_socket_t *socket)
{
    dma_t *dma = socket->dma;
    dma_descriptor_t *descriptor = dma_descriptor(socket->descriptor);
    dma_forget_contents(dma, socket->descriptor, DROP_NOT_COMMITTED);
    dma_mark(dma, socket->descriptor, BUFFER_FREE);
    descriptor->size &= DMA_CAPACITY;
    socket->descriptor = (uint16_t)descriptor->chain;
    socket->stopped_for_partial = false;
    dma_socket_t *producer = dma_socket(dma, descriptor->sync >> 16 & DMA_SYNC_SOCKET);
    if (producer)
        dma_signal(producer);
}

void dma_wrap_up(dma_socket_t *socket)
{
    if (socket->state.value == SOCKET_DISABLED || !socket->producer)
        return;
    announce_change(socket);
    socket->wrap_up = true;
    if (socket->state.value == SOCKET_ACTIVE)
        wrap_up_now(socket);
}

bool dma_write(dma_socket_t *socket, const uint8_t *bytes, uint32_t length, const origin_t *origin)
{
    dma_t *dma = socket->dma;
    dma_buffer_t *buffer = socket->buffer;
    if (socket->done == 0) {
        dma_forget_contents(dma, socket->descriptor, DROP_NOT_COMMITTED);
        dma_mark(dma, socket->descriptor, BUFFER_FILLING);
        buffer->front = socket->address;
        buffer->filling = true;
    }
    uint8_t *to = fx3_pointer(socket->address + socket->done);
    if (bytes)
        copy_in_pieces(to, bytes, length);
    else
        memset(to, 0, length);
    origins_append(&buffer->origins, *origin);
    if (length > origin->length)
        origins_append(&buffer->origins, origin_none(length - origin->length));
    dma->stage.in += origin_picture_bytes(*origin);

    socket->done += length;
    if (socket->done < socket->length)
        return false;
    dma_close_buffer(socket);
    return true;
}

const uint8_t *dma_read(dma_socket_t *socket, uint32_t length, origins_t *origins, uint32_t *picture_bytes)
{
    dma_t *dma = socket->dma;
    dma_buffer_t *buffer = socket->buffer;
    if (buffer->filling) /* a commit that lapped the ring: both sockets are in this buffer */
        domain_sync_all(dma->sim);
    if (socket->done == 0)
        dma_mark(dma, socket->descriptor, BUFFER_ON_WIRE);
    uint32_t address = socket->address + socket->done;
    socket->done += length;
    if (buffer->ring_index >= 0)
        dma->ring->unsent = dma_room(socket);
    if (!origins)
        return fx3_pointer(address);

    if (address > buffer->front) {
        uint32_t skipped = (uint32_t)MIN(address - buffer->front, origins_length(&buffer->origins));
        stage_drop_front(&dma->stage, &buffer->origins, skipped, DROP_NOT_COMMITTED);
        buffer->front += skipped;
    }
    uint32_t header = buffer->front > address ? MIN(length, buffer->front - address) : 0;
    origins_append(origins, origin_none(header));
    uint32_t held = (uint32_t)MIN(length - header, origins_length(&buffer->origins));
    uint32_t picture = origins_move(origins, &buffer->origins, length - header);
    buffer->front += held;
    dma->stage.out += picture;
    *picture_bytes += picture;
    return fx3_pointer(address);
}

static uint64_t picture_bytes_in_buffers(const void *owner)
{
    const dma_t *dma = owner;
    uint64_t bytes = 0;
    for (unsigned i = 0; i < DMA_DESCRIPTORS; i++)
        bytes += origins_picture_bytes(&dma->buffers[i].origins);
    return bytes;
}

void dma_init(dma_t *dma, sim_t *sim, ring_t *ring)
{
    static const char *const state_names[] = {"disabled", "loading", "stalled", "active", "suspended"};
    *dma = (dma_t){.sim = sim, .ring = ring};
    stage_init(&dma->stage, "dma", picture_bytes_in_buffers, dma);
    for (unsigned i = 0; i < DMA_DESCRIPTORS; i++)
        dma->buffers[i].ring_index = -1;
    for (size_t block = 0; block < COUNT_OF(blocks); block++) {
        for (unsigned number = 0; number < blocks[block].count; number++) {
            dma_socket_t *socket = &dma->sockets[blocks[block].first + number];
            char name[24];
            snprintf(name, sizeof name, "%s%u", blocks[block].name, number);
            *socket = (dma_socket_t){.dma = dma, .id = (uint16_t)(blocks[block].block << 8 | number)};
            signal_init(&socket->state, &sim->trace, "sockets", name, 3);
            socket->state.names = state_names;
            sched_timer_init(&sim->sched, &socket->pause, RANK_DEVICE, load_descriptor, socket);
        }
    }
}

void dma_free(dma_t *dma)
{
    for (unsigned i = 0; i < DMA_DESCRIPTORS; i++)
        origins_free(&dma->buffers[i].origins);
}
