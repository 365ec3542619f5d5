#include "fx2lp/fifo.h"

#define PF_AT_LEAST    0x80
#define PF_THIS_PACKET 0x40
#define PACKET_WEIGHT  2048 /* of a whole packet in a fill level, which is more than any bytes in one */

static unsigned place_of(const fifo_t *fifo, unsigned age)
{
    unsigned place = fifo->oldest + age, count = fifo_buffer_count(fifo);
    return place >= count ? place - count : place;
}

uint32_t fifo_buffer_size(const fifo_t *fifo)
{
    return fifo->index % 2 == 0 && fifo_config(fifo) & EPCFG_1024 ? 1024 : 512;
}

static uint32_t packet_length(const fifo_t *fifo)
{
    const uint8_t *length = &fifo->memory[EP2AUTOINLENH + 2 * fifo->index];
    uint32_t wanted = (length[0] & 7U) << 8 | length[1];
    return fifo_options(fifo) & FIFOCFG_AUTOIN && wanted ? MIN(wanted, fifo_buffer_size(fifo))
                                                         : fifo_buffer_size(fifo);
}

static uint32_t open_bytes(const fifo_t *fifo)
{
    return fifo_has_room(fifo) ? fifo->buffers[place_of(fifo, fifo_packets(fifo))].length : 0;
}

uint32_t fifo_byte_count(const fifo_t *fifo)
{
    uint32_t bytes = 0;
    for (unsigned age = 0; age < fifo->with_consumer; age++)
        bytes += fifo->buffers[place_of(fifo, age)].length;
    return fifo_is_in(fifo) ? open_bytes(fifo) : bytes - fifo->taken;
}

/* An OUT buffer that has never been armed counts as the CPU's, which is why EP2CS resets to 0x28. */
unsigned fifo_status(const fifo_t *fifo)
{
    unsigned held = fifo_packets(fifo) + fifo->unarmed;
    bool is_empty = (fifo_is_in(fifo) ? fifo->with_consumer : fifo->with_cpu + fifo->unarmed) == 0;
    return (fifo_is_in(fifo) ? fifo->with_consumer : held) << 4 |
           (held == fifo_buffer_count(fifo) ? STATUS_FULL : 0U) | (is_empty ? STATUS_EMPTY : 0U);
}

uint64_t fifo_picture_bytes(const fifo_t *fifo)
{
    uint64_t bytes = 0;
    for (unsigned i = 0; i < FIFO_MAX_BUFFERS; i++)
        bytes += origins_picture_bytes(&fifo->buffers[i].origins);
    return bytes;
}

/* How far the level is below the programmable flag's threshold. */
static int below_threshold(const fifo_t *fifo)
{
    const uint8_t *setting = &fifo->memory[EP2FIFOPFH + 2 * fifo->index];
    unsigned is_small = fifo->index % 2; /* endpoints 4 and 8 have a bit fewer in each field */
    int bytes = (setting[0] & 3 >> is_small) << 8 | setting[1], packets = setting[0] >> 3 & 7 >> is_small;
    if (!fifo_is_in(fifo))
        return packets * (1024 >> is_small) + bytes - (int)fifo_byte_count(fifo);
    return (setting[0] & PF_THIS_PACKET ? 0 : (packets - (int)fifo_packets(fifo)) * PACKET_WEIGHT) + bytes -
           (int)open_bytes(fifo);
}

unsigned fifo_flags(const fifo_t *fifo)
{
    int below = below_threshold(fifo);
    bool at_least = fifo->memory[EP2FIFOPFH + 2 * fifo->index] & PF_AT_LEAST, is_full, is_empty;
    uint32_t early =
        fifo_options(fifo) & (fifo_is_in(fifo) ? FIFOCFG_INFM1 : FIFOCFG_OEP1) ? fifo_item_bytes(fifo) : 0;
    if (fifo_is_in(fifo)) {
        is_full = !fifo_has_room(fifo) || (fifo_packets(fifo) + 1 == fifo_buffer_count(fifo) &&
                                           open_bytes(fifo) + early >= packet_length(fifo));
        is_empty = fifo_packets(fifo) == 0 && open_bytes(fifo) == 0;
    } else {
        is_full = fifo->with_consumer == fifo_buffer_count(fifo);
        is_empty = fifo_byte_count(fifo) <= early;
    }
    return (is_full ? FIFO_FULL : 0U) | (is_empty ? FIFO_EMPTY : 0U) |
           ((at_least ? below <= 0 : below >= 0) ? FIFO_PROGRAMMABLE : 0U);
}

uint32_t fifo_quiet_room(const fifo_t *fifo)
{
    uint32_t open = open_bytes(fifo), length = packet_length(fifo),
             reserve = fifo_item_bytes(fifo) * (fifo_options(fifo) & FIFOCFG_INFM1 ? 2 : 1);
    int below = below_threshold(fifo);
    if (open == 0 || open + reserve >= length)
        return 0;
    return MIN(length - open - reserve, below < 0 ? UINT32_MAX : (uint32_t)MAX(below - 1, 0));
}

static void show(const fifo_t *fifo)
{
    for (unsigned age = 0; fifo->ring && age < fifo_buffer_count(fifo); age++) {
        unsigned place = place_of(fifo, age);
        ring_set(fifo->ring, place,
                 age == 0 && fifo->is_on_wire  ? BUFFER_ON_WIRE
                 : age < fifo->with_consumer   ? BUFFER_QUEUED
                 : age < fifo_packets(fifo)    ? BUFFER_WITH_CPU
                 : fifo->buffers[place].length ? BUFFER_FILLING
                                               : BUFFER_FREE);
    }
}

void fifo_show_in(fifo_t *fifo, ring_t *ring)
{
    if (fifo->ring && ring->count == fifo_buffer_count(fifo) && ring->capacity == packet_length(fifo))
        return;
    fifo->ring = ring;
    ring_configure(ring, fifo_buffer_count(fifo), 1, packet_length(fifo), fifo_buffer_size(fifo));
    ledger_note(&ring->sim->ledger, (clue_t){.kind = CLUE_RING_STARTED});
    show(fifo);
}

static void empty_buffer(fifo_t *fifo, fifo_buffer_t *buffer, drop_reason_t reason)
{
    stage_drop_all(fifo->stage, &buffer->origins, reason);
    buffer->length = 0;
    buffer->is_skipped = false;
}

void fifo_reset(fifo_t *fifo, bool arms)
{
    for (unsigned i = 0; i < FIFO_MAX_BUFFERS; i++)
        empty_buffer(fifo, &fifo->buffers[i], DROP_RESET);
    fifo->oldest = fifo->with_consumer = fifo->with_cpu = fifo->taken = 0;
    fifo->unarmed = arms || fifo_is_in(fifo) ? 0 : fifo_buffer_count(fifo);
    fifo->is_on_wire = false;
    if (fifo->ring && fifo->ring->count != fifo_buffer_count(fifo))
        fifo_show_in(fifo, fifo->ring);
    show(fifo);
}

void fifo_free(fifo_t *fifo)
{
    for (unsigned i = 0; i < FIFO_MAX_BUFFERS; i++)
        origins_free(&fifo->buffers[i].origins);
}

static void release_oldest(fifo_t *fifo)
{
    empty_buffer(fifo, &fifo->buffers[fifo->oldest], DROP_NOT_COMMITTED);
    fifo->oldest = place_of(fifo, 1);
    fifo->with_consumer--;
    fifo->taken = 0;
}

static void pass_over_skipped(fifo_t *fifo)
{
    while (fifo->with_consumer && (fifo->buffers[fifo->oldest].is_skipped ||
                                   (!fifo_is_in(fifo) && !fifo->buffers[fifo->oldest].length)))
        release_oldest(fifo);
    show(fifo);
}

static void close_buffer(fifo_t *fifo, bool is_automatic)
{
    if (is_automatic && !fifo->with_cpu)
        fifo->with_consumer++;
    else
        fifo->with_cpu++;
    pass_over_skipped(fifo);
}

void fifo_write(fifo_t *fifo, const uint8_t *bytes, uint32_t length, origin_t origin)
{
    fifo_buffer_t *buffer = &fifo->buffers[place_of(fifo, fifo_packets(fifo))];
    bool was_empty = buffer->length == 0;
    length = MIN(length, FIFO_MAX_PACKET - buffer->length);
    memcpy(buffer->bytes + buffer->length, bytes, length);
    buffer->length += length;
    fifo->stage->in += origin_picture_bytes(origin);
    origins_append(&buffer->origins, origin);
    if (length > origin.length)
        origins_append(&buffer->origins, origin_none(length - origin.length));
    if (buffer->length >= packet_length(fifo))
        close_buffer(fifo, fifo_options(fifo) & FIFOCFG_AUTOIN);
    else if (was_empty)
        show(fifo);
}

void fifo_read_item(fifo_t *fifo)
{
    if (!fifo_is_in(fifo) && fifo->with_consumer &&
        (fifo->taken += fifo_item_bytes(fifo)) >= fifo->buffers[fifo->oldest].length) {
        release_oldest(fifo);
        pass_over_skipped(fifo);
    }
}

fifo_buffer_t *fifo_window(fifo_t *fifo)
{
    return &fifo->buffers[place_of(fifo, fifo->with_consumer)];
}

/* Returns the buffer at the CPU's end, now with the consumer; or null if there is none. */
static fifo_buffer_t *pass_on(fifo_t *fifo)
{
    fifo_buffer_t *buffer = fifo_window(fifo);
    if (!fifo->with_cpu && !(fifo_is_in(fifo) && fifo_has_room(fifo)))
        return NULL;
    fifo->with_cpu -= fifo->with_cpu > 0;
    fifo->with_consumer++;
    return buffer;
}

void fifo_commit(fifo_t *fifo, uint32_t length)
{
    fifo_buffer_t *buffer = pass_on(fifo);
    if (buffer)
        buffer->length = MIN(length, fifo_buffer_size(fifo));
    pass_over_skipped(fifo);
}

void fifo_end_packet(fifo_t *fifo)
{
    if (fifo_window(fifo)->length || fifo_options(fifo) & FIFOCFG_ZEROLENIN)
        fifo_commit(fifo, fifo_window(fifo)->length);
}

void fifo_skip(fifo_t *fifo)
{
    fifo_buffer_t *buffer = fifo->unarmed && !fifo->with_cpu ? NULL : pass_on(fifo);
    if (buffer)
        buffer->is_skipped = true;
    else if (fifo->unarmed)
        fifo->unarmed--;
    pass_over_skipped(fifo);
}

fifo_buffer_t *fifo_begin_sending(fifo_t *fifo)
{
    if (!fifo->with_consumer)
        return NULL;
    fifo->is_on_wire = true;
    show(fifo);
    return &fifo->buffers[fifo->oldest];
}

void fifo_finish_sending(fifo_t *fifo)
{
    if (!fifo->is_on_wire) /* a reset has taken the buffer away */
        return;
    fifo->is_on_wire = false;
    release_oldest(fifo);
    pass_over_skipped(fifo);
}

void fifo_receive(fifo_t *fifo, const uint8_t *bytes, uint32_t length)
{
    fifo_buffer_t *buffer = &fifo->buffers[place_of(fifo, fifo_packets(fifo))];
    buffer->length = MIN(length, fifo_buffer_size(fifo));
    memcpy(buffer->bytes, bytes, buffer->length);
    close_buffer(fifo, fifo_options(fifo) & FIFOCFG_AUTOOUT);
}
