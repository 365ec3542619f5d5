/* The stream channel: the IEBM's buffers become TRBs, between a leader and a trailer.
 *
 * The host posts reads of the sizes that it wrote to the SIRM, and each must end: by being full, by a short
 * packet, or by a zero-length packet. So a frame that the hardware has cut short is followed by one of those
 * for each read that is left, and the host is in step for the next. */
#include "camera.h"

#define LEADER_MAGIC  0x4C563355
#define TRAILER_MAGIC 0x54563355
#define PAYLOAD_IMAGE 1

typedef struct PACKED {
    uint32_t magic;
    uint16_t reserved, size;
    uint64_t block;
    uint16_t reserved_too, payload_type;
    uint64_t timestamp;
    uint32_t pixel_format, width, height, left, top;
    uint16_t line_padding, reserved_last;
} leader_t;

typedef struct PACKED {
    uint32_t magic;
    uint16_t reserved, size;
    uint64_t block;
    uint16_t status, reserved_too;
    uint64_t bytes;
    uint32_t lines;
} trailer_t;

_Static_assert(sizeof(leader_t) == LEADER_SIZE && sizeof(trailer_t) == TRAILER_SIZE, "USB3 Vision's layouts");

bool stream_is_enabled;
static bool is_acquiring, sensor_is_on;

static struct {
    reads_t reads;
    uint32_t frame_size, read_count, packet_size, stride;
    uint32_t queued, reclaimed; /* TRBs */
    bool frees_buffer[RING_SIZE];
    bool is_throttled;

    uint64_t block;
    uint32_t frames_skipped, frame_bytes;
    uint32_t reads_ended, read_fill;

    bool has_buffer, is_checked, needs_leader, is_last, is_empty;
    uint32_t address, left; /* of the buffer */
} stream;

static uint32_t read_size(uint32_t index)
{
    const reads_t *reads = &stream.reads;
    if (index < reads->transfer_count)
        return reads->transfer_size;
    return index == reads->transfer_count && reads->final_sizes[0] ? reads->final_sizes[0]
                                                                   : reads->final_sizes[1];
}

static void queue(uint32_t address, uint32_t length, uint32_t flags, bool frees_buffer)
{
    uint32_t slot = stream.queued++ % RING_SIZE;
    volatile usb23_trb_t *trb = &SHARED->ring[slot];
    stream.frees_buffer[slot] = frees_buffer;
    trb->address = address;
    trb->size = length;
    trb->control = TRB_NORMAL | TRB_HWO | TRB_IOC | flags;
}

static void queue_header(const void *header, uint32_t size, bool frees_buffer)
{
    void *copy = memcpy(SHARED->headers[stream.queued % RING_SIZE], header, size);
    __asm__ volatile("" ::: "memory");
    queue(bus_address(copy), size, 0, frees_buffer);
}

static void queue_leader(void)
{
    uint32_t skipped = REG(U3V_FRAMES_SKIPPED);
    stream.block += skipped - stream.frames_skipped;
    stream.frames_skipped = skipped;
    stream.reads_ended = stream.read_fill = 0;
    stream.needs_leader = false;
    const settings_t *s = &settings;
    leader_t leader = {LEADER_MAGIC,
                       0,
                       LEADER_SIZE,
                       stream.block,
                       0,
                       PAYLOAD_IMAGE,
                       timestamp_ns(),
                       s->pixel_format,
                       s->width,
                       s->height,
                       s->left,
                       s->top,
                       0,
                       0};
    queue_header(&leader, sizeof leader, false);
    events_frame_start(stream.block, leader.timestamp);
}

/* A piece never crosses the end of a read. One that would leave a short packet inside a read is chained. */
static void queue_piece(void)
{
    uint32_t room = read_size(stream.reads_ended) - stream.read_fill, length = MIN(stream.left, room);
    stream.left -= length;
    stream.frame_bytes += length;
    stream.read_fill += length;
    bool is_short = stream.read_fill % stream.packet_size;
    bool ends_read = length == room || (is_short && stream.is_last);
    queue(stream.address, length, is_short && !ends_read ? TRB_CHN : 0, stream.left == 0);
    stream.address += length;
    stream.has_buffer = stream.left || stream.is_last;
    if (ends_read) {
        stream.reads_ended++;
        stream.read_fill = 0;
    }
}

static void queue_trailer(void)
{
    uint32_t size = stream.frame_size;
    trailer_t trailer = {TRAILER_MAGIC, 0, TRAILER_SIZE,       stream.block++,
                         GENCP_SUCCESS, 0, stream.frame_bytes, stream.frame_bytes / (size / settings.height)};
    if (stream.frame_bytes < size) {
        uint32_t why = REG(U3V_STATUS);
        REG(U3V_STATUS) = why;
        trailer.status = why == U3V_STATUS_PACKET_ERROR ? U3V_DATA_DISCARDED : U3V_DATA_OVERRUN;
    }
    queue_header(&trailer, sizeof trailer, stream.is_empty);
    stream.has_buffer = false;
}

static bool take_buffer(void)
{
    if (!IEBM_PENDING(REG(IEBM_BUFR_AVAILABILITY_INFO)))
        return false;
    uint32_t info = REG(IEBM_SEL_BUFR_INFO_FOR_FW);
    REG(IEBM_BUFR_XCHNG_CTRL) = IEBM_XCHNG_PROCESSED;
    stream.address = IEBM_DATA_BASE + IEBM_INFO_BUFFER(info) * stream.stride;
    stream.left = IEBM_INFO_BYTES(info);
    stream.needs_leader = info & IEBM_INFO_FIRST;
    stream.is_last = info & IEBM_INFO_LAST;
    if (stream.needs_leader)
        stream.frame_bytes = 0;
    stream.has_buffer = true;
    stream.is_checked = false;
    return true;
}

/* In its sync manner Aravis reads only as much as the frame lacks. If that were less than a trailer, nothing
 * would ever fit again. So a frame that ends there is cut further, and a buffer that ends there waits for the
 * next, which tells whether the frame does. */
static bool check_end_of_buffer(void)
{
    uint32_t missing = stream.frame_size - stream.frame_bytes - stream.left;
    if (missing && missing < TRAILER_SIZE && !stream.is_last && IEBM_BUFFER_COUNT > 1) {
        if (!IEBM_PENDING(REG(IEBM_BUFR_AVAILABILITY_INFO)))
            return false;
        if (IEBM_INFO_BYTES(REG(IEBM_SEL_BUFR_INFO_FOR_FW)) < missing)
            stream.left -= TRAILER_SIZE;
    } else if (missing && missing < TRAILER_SIZE && stream.is_last) {
        stream.left -= MIN(stream.left, TRAILER_SIZE);
    }
    stream.is_empty = stream.left == 0;
    stream.is_checked = true;
    return true;
}

static bool has_something_to_queue(void)
{
    return (stream.has_buffer || take_buffer()) && (stream.is_checked || check_end_of_buffer());
}

void stream_queue_buffers(void)
{
    if (!stream_is_enabled)
        return;
    bool has_room;
    while ((has_room = stream.queued - stream.reclaimed < RING_SIZE - 1) && has_something_to_queue()) {
        if (stream.needs_leader) {
            queue_leader();
        } else if (stream.left) {
            queue_piece();
        } else if (stream.reads_ended < stream.read_count) {
            queue(SHARED_RAM_BASE, 0, 0, false);
            stream.reads_ended++;
        } else {
            queue_trailer();
        }
        usb_update_transfer(STREAM_IN);
    }
    if (stream.is_throttled == has_room) /* the interrupt would not stop while the ring is full */
        REG(IEBM_INT_EN) = has_room;
    stream.is_throttled = !has_room;
}

void stream_reclaim_buffers(void)
{
    for (; stream.reclaimed != stream.queued; stream.reclaimed++) {
        uint32_t slot = stream.reclaimed % RING_SIZE;
        if (SHARED->ring[slot].control & TRB_HWO)
            break;
        if (stream.frees_buffer[slot])
            REG(IEBM_BUFR_XCHNG_CTRL) = IEBM_XCHNG_HAND_BACK;
    }
    if (stream.is_throttled)
        stream_queue_buffers();
}

/* The steps of the guide's section B.6. */
static void restart_iebm(bool configured)
{
    REG(IEBM_INT_EN) = 0;
    REG(IEBM_CTRL) = 0;
    REG(IEBM_BUFR_CNFG) = IEBM_CNFG(IEBM_BUFFER_COUNT, IEBM_BUFFER_SIZE);
    REG(IEBM_CTRL) = IEBM_CTRL_FLUSH;
    while (REG(IEBM_CTRL) & IEBM_CTRL_FLUSH) {
    }
    REG(IEBM_INT_EN) = configured;
    REG(IEBM_CTRL) = configured ? IEBM_CTRL_CONFIGURED : 0;
}

/* Holding back new frames lets the one under way finish. */
void stream_apply_settings(void)
{
    bool runs = stream_is_enabled && is_acquiring && !usb_is_suspended;
    REG(U3V_PATTERN_PERIOD) =
        settings.frame_rate ? (uint32_t)(1000ULL * CPU_CLOCK_HZ / settings.frame_rate) : 0;
    if (stream_is_enabled)
        REG(U3V_CONTROL) = U3V_CONTROL_CAPTURE | (settings.test_pattern ? U3V_CONTROL_PATTERN : 0) |
                           (runs ? 0 : U3V_CONTROL_HOLD);
    if (sensor_is_on != (runs && !settings.test_pattern)) {
        sensor_is_on = !sensor_is_on;
        sensor_set_streaming(sensor_is_on);
    } else if (sensor_is_on) {
        sensor_apply_exposure();
    }
}

void stream_set_acquiring(bool on)
{
    is_acquiring = on;
    stream_apply_settings();
}

void stream_enable(const reads_t *reads)
{
    cpu_disable_interrupts();
    memset(&stream, 0, sizeof stream);
    stream.reads = *reads;
    stream.frame_size = payload_size();
    stream.read_count = reads->transfer_count + (reads->final_sizes[0] != 0) + (reads->final_sizes[1] != 0);
    stream.packet_size = usb_packet_size(STREAM_IN);
    stream.stride = IEBM_HW_STRIDE(REG(IEBM_HW_PARAMS_INFO));
    stream.frames_skipped = REG(U3V_FRAMES_SKIPPED);
    for (uint32_t slot = 0; slot < RING_SIZE; slot++)
        SHARED->ring[slot].control = 0;
    SHARED->ring[RING_SIZE].address = bus_address(SHARED->ring);
    SHARED->ring[RING_SIZE].control = TRB_LINK | TRB_HWO;
    usb_start_transfer(STREAM_IN, SHARED->ring);
    restart_iebm(true);
    REG(U3V_WIDTH) = settings.width;
    REG(U3V_HEIGHT) = settings.height;
    REG(U3V_PIXEL_FORMAT) = settings.pixel_format;
    REG(U3V_STATUS) = UINT32_MAX;
    stream_is_enabled = true;
    cpu_enable_interrupts();
    stream_apply_settings();
}

void stream_disable(void)
{
    if (!stream_is_enabled)
        return;
    cpu_disable_interrupts();
    stream_is_enabled = false;
    REG(U3V_CONTROL) = 0;
    usb_end_transfer(STREAM_IN);
    stream.reclaimed = stream.queued;
    restart_iebm(false);
    cpu_enable_interrupts();
    stream_apply_settings();
}
