#include "crosslinku/video/iebm_books.h"

#include "crosslinku/bsp/crosslinku.h"

static uint64_t picture_bytes_inside(const void *owner)
{
    const iebm_books_t *books = owner;
    uint64_t bytes = 0;
    for (unsigned i = 0; i < IEBM_BUFFERS; i++)
        bytes += origins_picture_bytes(&books->buffers[i].origins);
    return bytes;
}

static void configure_ring(iebm_books_t *books)
{
    unsigned count = IEBM_CNFG_COUNT(books->setting);
    ring_configure(books->ring, count, 1, IEBM_CNFG_BYTES(books->setting), IEBM_BUFFER_BYTES);
    books->ring->spare = (IEBM_BUFFERS - count) * IEBM_BUFFER_BYTES;
}

void iebm_books_init(iebm_books_t *books, sim_t *sim, ring_t *ring)
{
    *books = (iebm_books_t){.sim = sim, .ring = ring, .setting = IEBM_CNFG(IEBM_BUFFERS, IEBM_BUFFER_BYTES)};
    stage_init(&books->stage, "iebm", picture_bytes_inside, books);
    configure_ring(books);
}

void iebm_books_free(iebm_books_t *books)
{
    for (unsigned i = 0; i < IEBM_BUFFERS; i++)
        origins_free(&books->buffers[i].origins);
}

static void step(const iebm_books_t *books, unsigned *buffer)
{
    *buffer = (*buffer + 1) % books->ring->count;
}

void iebm_books_open(iebm_books_t *books)
{
    ring_set(books->ring, books->writer, BUFFER_FILLING);
}

uint32_t iebm_books_write(iebm_books_t *books, origins_t *from, uint32_t length)
{
    uint32_t picture = origins_move(&books->buffers[books->writer].origins, from, length);
    books->buffers[books->writer].length += length;
    books->stage.in += picture;
    return picture;
}

void iebm_books_hand_over(iebm_books_t *books)
{
    ring_set(books->ring, books->writer, BUFFER_WITH_CPU);
    step(books, &books->writer);
    books->pending++;
}

static void empty(iebm_books_t *books, unsigned buffer, drop_reason_t why)
{
    stage_drop_all(&books->stage, &books->buffers[buffer].origins, why);
    books->buffers[buffer].length = books->buffers[buffer].fetched = 0;
    if (buffer < books->ring->count)
        ring_set(books->ring, buffer, BUFFER_FREE);
}

static void refuse(const iebm_books_t *books, const char *what, const char *advice)
{
    sim_fail(books->sim, CAUSE_FIRMWARE_FAULT, advice, "The firmware misused the IEBM: %s.", what);
}

static void set_buffers(iebm_books_t *books, uint32_t value)
{
    uint32_t count = IEBM_CNFG_COUNT(value), bytes = IEBM_CNFG_BYTES(value);
    if (books->configured)
        refuse(books, "it wrote BUFR_CNFG while the Configured bit was set", "Clear that bit in CTRL first.");
    else if (count == 0 || count > IEBM_BUFFERS || bytes == 0 || bytes > IEBM_BUFFER_BYTES || bytes % 8)
        refuse(books, "BUFR_CNFG asks for buffers that it does not have",
               "Ask for 1 to 8 buffers of up to 16,384 bytes, a multiple of the packet size.");
    else
        books->setting = value;
}

static void control(iebm_books_t *books, uint32_t value)
{
    bool configured = value & IEBM_CTRL_CONFIGURED;
    if (value & IEBM_CTRL_FLUSH) {
        for (unsigned i = 0; i < IEBM_BUFFERS; i++)
            empty(books, (books->oldest + i) % IEBM_BUFFERS, DROP_RESET);
        books->writer = books->reader = books->oldest = books->pending = books->lent = 0;
        configure_ring(books);
    }
    if (configured && IEBM_CNFG(books->ring->count, books->ring->capacity) != books->setting)
        refuse(books, "it set the Configured bit without a flush after changing BUFR_CNFG",
               "Set the flush bit in CTRL, and wait for it to clear.");
    if (configured && !books->configured)
        ledger_note(&books->sim->ledger, (clue_t){.kind = CLUE_RING_STARTED});
    books->configured = configured;
}

static void exchange(iebm_books_t *books, uint32_t value)
{
    if (value & IEBM_XCHNG_PROCESSED && !books->pending) {
        refuse(books, "it marked a buffer as processed when none was pending",
               "Set bit 0 of BUFR_XCHNG_CTRL once for each buffer that BUFR_AVAILABILITY_INFO counts.");
    } else if (value & IEBM_XCHNG_PROCESSED) {
        if (!books->buffers[books->reader].fetched)
            ring_set(books->ring, books->reader, BUFFER_QUEUED);
        step(books, &books->reader);
        books->pending--;
        books->lent++;
    }
    if (value & IEBM_XCHNG_HAND_BACK && !books->lent) {
        refuse(books, "it handed back a buffer that it did not have",
               "Set bit 1 of BUFR_XCHNG_CTRL once for each buffer, and not for leaders and trailers.");
    } else if (value & IEBM_XCHNG_HAND_BACK) {
        empty(books, books->oldest, DROP_NOT_COMMITTED);
        step(books, &books->oldest);
        books->lent--;
    }
}

void iebm_books_register(iebm_books_t *books, uint32_t address, uint32_t value)
{
    if (address == IEBM_BUFR_CNFG)
        set_buffers(books, value & IEBM_CNFG(0x1F, 0x1FFFF));
    else if (address == IEBM_CTRL)
        control(books, value);
    else if (address == IEBM_BUFR_XCHNG_CTRL)
        exchange(books, value);
}

uint32_t iebm_books_fetch(iebm_books_t *books, uint32_t offset, uint32_t length, origins_t *to)
{
    unsigned index = offset / IEBM_BUFFER_BYTES;
    uint32_t start = offset % IEBM_BUFFER_BYTES;
    __auto_type buffer = &books->buffers[index];
    buffer_state_t state = index < books->ring->count ? books->ring->state[index].value : BUFFER_FREE;
    if (state <= BUFFER_FILLING || start < buffer->fetched || start >= buffer->length) {
        origins_append(to, origin_none(length));
        return 0;
    }
    stage_drop_front(&books->stage, &buffer->origins, start - buffer->fetched, DROP_NOT_COMMITTED);
    uint32_t picture = origins_move(to, &buffer->origins, length);
    books->stage.out += picture;
    buffer->fetched = start + length;
    ring_set(books->ring, index, BUFFER_ON_WIRE);
    books->ring->unsent = buffer->length - MIN(buffer->fetched, buffer->length);
    return picture;
}

uint32_t iebm_books_left_on_wire(const iebm_books_t *books, uint32_t offset)
{
    unsigned index = offset / IEBM_BUFFER_BYTES;
    uint32_t start = offset % IEBM_BUFFER_BYTES, length = books->buffers[index].length;
    bool is_on_wire = index != books->writer && index < books->ring->count &&
                      books->ring->state[index].value == BUFFER_ON_WIRE;
    return is_on_wire && start == books->buffers[index].fetched && start < length ? length - start : 0;
}

void iebm_books_sent(iebm_books_t *books, uint32_t offset)
{
    unsigned index = offset / IEBM_BUFFER_BYTES;
    if (books->buffers[index].fetched >= books->buffers[index].length && index < books->ring->count &&
        books->ring->state[index].value == BUFFER_ON_WIRE)
        ring_set(books->ring, index, BUFFER_WITH_CPU);
}
