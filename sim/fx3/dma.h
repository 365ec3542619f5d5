/* The FX3's DMA sockets, following descriptor chains in RAM (AN75779 sections 3.3 and 4).
 * Left out: the time that the RAM bus takes, and the small FIFOs between a socket and its block.
 */
#pragma once

#include "core/domain.h"
#include "core/ring.h"
#include "fx3/memory.h"

#define DMA_DESCRIPTORS 512

/* Between two buffers a socket moves nothing. Fitted to AN86947 Table 8; AN75779 calls 1 us typical. */
#define DMA_DESCRIPTOR_PAUSE (600 * TIME_NS)
#define DMA_RELEASE_TIME     (2800 * TIME_NS) /* these three are fitted; see release_delay */
#define DMA_LEAD_PER_KIB     (700 * TIME_NS)
#define DMA_MOST_LEAD_BYTES  4096

/* A buffer closed by the CPU keeps whole 32-bit words only (AN75779, troubleshooting). */
#define DMA_WRAP_UP_UNIT 4

typedef struct {
    uint32_t buffer;
    uint32_t sync;  /* the consumer's half below the producer's; in each a socket id and the two bits below */
    uint32_t chain; /* the next to read below the next to write */
    uint32_t size;  /* the byte count above the capacity and the status bits */
} dma_descriptor_t;

enum {
    DMA_SYNC_SOCKET = 0x3FFF,
    DMA_SYNC_EVENT = 0x4000,     /* when this side is done, wake the other */
    DMA_SYNC_INTERRUPT = 0x8000, /* when this side is done, interrupt the CPU */
    DMA_MARKER = 1,              /* on a consumer's descriptor: skip the buffer */
    DMA_EOP = 2,
    DMA_ERROR = 4,
    DMA_OCCUPIED = 8,
    DMA_STATUS = 0xF,
    DMA_CAPACITY = 0xFFF0,
};

enum {
    DMA_BLOCK_SERIAL = 0,
    DMA_BLOCK_GPIF = 1,
    DMA_BLOCK_USB_IN = 3,
    DMA_BLOCK_USB_OUT = 4,
    DMA_BLOCKS = 5,
    DMA_BLOCK_CPU = 0x3F,
    DMA_SOCKETS = 32 + 16 + 16 + 8, /* of the GPIF, of USB and of the serial blocks */
};

enum {
    SOCKET_DISABLED,
    SOCKET_LOADING, /* the pause */
    SOCKET_STALLED, /* its next buffer is full, for a producer; empty, for a consumer */
    SOCKET_ACTIVE,
    SOCKET_SUSPENDED,
};

typedef enum {
    SUSPEND_NEVER,
    SUSPEND_AFTER_EOP,
    SUSPEND_AFTER_BUFFER,
    SUSPEND_BEFORE_PARTIAL,
} dma_suspension_t;

enum {
    SOCKET_FLAG_BUFFER = 1,
    SOCKET_FLAG_FINISHED = 2, /* the whole of a finite transfer */
    SOCKET_FLAG_SUSPENDED = 4,
};

/* What the ledger knows of a buffer. Both of its descriptors lead here. */
typedef struct {
    origins_t origins;
    uint32_t front;         /* the address of the byte that the list begins with */
    int ring_index;         /* -1 outside the stream's ring */
    sim_time_t released_at; /* for its producer */
    bool filling;
    bool is_shared; /* by several consumers */
} dma_buffer_t;

typedef struct {
    struct dma *dma;
    uint16_t id;
    bool producer;
    signal_t state;
    uint16_t descriptor;
    dma_buffer_t *buffer;
    uint32_t address, length, done; /* of the buffer in use */
    bool starved;                   /* it has found its next buffer unusable */
    bool wrap_up, ends_packet;
    bool stopped_for_partial; /* at this buffer, which therefore does not stop it again */
    dma_suspension_t suspension;
    bool finite, counts_buffers;
    uint32_t remaining, moved; /* in bytes or buffers */
    unsigned flags;
    sched_timer_t pause;
} dma_socket_t;

typedef struct {
    void (*will_change)(void *owner, dma_socket_t *socket);
    void (*became_active)(void *owner, dma_socket_t *socket);
    void (*disabled)(void *owner, dma_socket_t *socket);
    void *owner;
} dma_peer_t;

typedef struct dma {
    sim_t *sim;
    ring_t *ring;
    stage_t stage;
    dma_socket_t sockets[DMA_SOCKETS];
    uint64_t flagged[2]; /* a bit for each socket that has flags */
    dma_peer_t peers[DMA_BLOCKS];
    void (*raise)(void *owner);
    bool (*is_memory)(uintptr_t address, size_t length); /* beside the RAM; may be null */
    void *owner;
    dma_buffer_t buffers[DMA_DESCRIPTORS];
    uint16_t buffer_of[DMA_DESCRIPTORS];
} dma_t;

static inline dma_descriptor_t *dma_descriptor(unsigned index)
{
    return (dma_descriptor_t *)(void *)fx3_pointer(FX3_RAM_BASE) + index % DMA_DESCRIPTORS;
}

void dma_init(dma_t *dma, sim_t *sim, ring_t *ring);
void dma_free(dma_t *dma);

/* Null for the CPU, and ids that do not exist. */
dma_socket_t *dma_socket(dma_t *dma, uint16_t id);

/* For the driver. */

/* A `count` of 0 never ends. */
void dma_enable(dma_socket_t *socket, bool producer, uint16_t descriptor, uint32_t count,
                bool counts_buffers);
void dma_disable(dma_socket_t *socket);
void dma_signal(dma_socket_t *socket);
void dma_set_suspension(dma_socket_t *socket, dma_suspension_t when);
void dma_resume(dma_socket_t *socket);

/* Frees the buffer that a suspended consumer stands at. The socket stays suspended, at the next. */
void dma_skip_buffer(dma_socket_t *socket);

/* Closes the buffer, even an empty one. A socket that has none yet closes the next that it gets (inferred).
 */
void dma_wrap_up(dma_socket_t *socket);

/* Tells the ledger that two descriptors, which may be the same, share a buffer. */
void dma_track(dma_t *dma, uint16_t producer_descriptor, uint16_t consumer_descriptor, int ring_index);
void dma_share(dma_t *dma, uint16_t producer_descriptor, uint16_t another_consumers);

/* The CPU has copied bytes. If they were picture, and went to the buffer of `descriptor`, the ledger follows.
 */
void dma_note_copy(dma_t *dma, uint16_t descriptor, uint32_t to, uint32_t from, uint32_t length);
void dma_mark(dma_t *dma, uint16_t descriptor, buffer_state_t state);
bool dma_awaits_hand_back(dma_t *dma, uint16_t descriptor);
void dma_forget_contents(dma_t *dma, uint16_t descriptor, drop_reason_t reason);

/* For the blocks. */

static inline bool dma_can_write(const dma_socket_t *socket)
{
    return socket->state.value == SOCKET_ACTIVE && socket->producer;
}

static inline bool dma_can_read(const dma_socket_t *socket)
{
    return socket->state.value == SOCKET_ACTIVE && !socket->producer;
}

/* Bytes left to write, or to read. */
static inline uint32_t dma_room(const dma_socket_t *socket)
{
    return socket->length - socket->done;
}

/* Null writes zeros. `origin` describes the first of the bytes. Returns whether that filled the buffer. */
bool dma_write(dma_socket_t *socket, const uint8_t *bytes, uint32_t length, const origin_t *origin);

/* Moves the bytes' origins to `origins`, and adds those that are picture to `picture_bytes`. With a null list
 * they stay. */
const uint8_t *dma_read(dma_socket_t *socket, uint32_t length, origins_t *origins, uint32_t *picture_bytes);

/* Hands the buffer on, and goes to the next descriptor. */
void dma_close_buffer(dma_socket_t *socket);

/* The same, for a buffer that its block ends: by a short packet, or a commit. */
void dma_end_packet(dma_socket_t *socket);
