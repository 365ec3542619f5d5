/* The ledger: every picture byte that entered a stage has gone on, was dropped there, or is still inside.
 * Models also enter clues here. Neither a drop nor a clue names a cause; report/diagnosis.c infers that. */
#pragma once

#include "core/origin.h"

typedef enum {
    DROP_NOT_SENT,        /* the sensor cut the line or the frame short */
    DROP_NOT_ASKED_FOR,   /* it sends each line on request, and got none */
    DROP_CAPTURE_OFF,     /* the capture logic was stopped */
    DROP_NOT_TAKEN,       /* it was running, and let the word pass */
    DROP_BUS_WIDTH,       /* the byte came on a data line that is not read */
    DROP_NO_BUFFER,       /* every buffer was in use */
    DROP_BUFFER_SWITCH,   /* a buffer was free, but not loaded yet */
    DROP_PACKET_MISSING,  /* from here: a video pipeline cut the frame short. A line's packet did not come */
    DROP_PACKET_DAMAGED,  /* the ECC or the CRC of a packet failed */
    DROP_TOO_FAST,        /* pixels came faster than the pipeline takes them */
    DROP_WRONG_SIZE,      /* more or fewer came than it was set up for */
    DROP_NO_FRAME_START,  /* it did not see the frame begin... */
    DROP_NO_FRAME_END,    /* ...or end */
    DROP_IN_VIDEO_BLOCK,  /* a block took the pixels and did not put them out */
    DROP_UNALIGNED,       /* the odd end of a buffer that was closed early */
    DROP_RESET,           /* the firmware threw the buffers away */
    DROP_NOT_COMMITTED,   /* the firmware discarded the buffer, or sent only a part */
    DROP_TRANSFER_FAILED, /* from here on, in the host */
    DROP_CANCELLED,
    DROP_BAD_HEADER,
    DROP_OUT_OF_SYNC,
    DROP_FRAME_TOO_LONG,
    DROP_BAD_FRAME,
    DROP_NO_VIDEO_BUFFER,
} drop_reason_t;

static inline bool drop_is_in_pipeline(drop_reason_t reason)
{
    return reason >= DROP_PACKET_MISSING && reason <= DROP_IN_VIDEO_BLOCK;
}

static inline bool drop_is_in_host(drop_reason_t reason)
{
    return reason >= DROP_TRANSFER_FAILED;
}

typedef enum {
    CLUE_CAPTURE_STARTED,
    CLUE_RING_STARTED,
    CLUE_COMMIT_REFUSED, /* the buffer was queued already; `actual` is the error code */
    CLUE_STALE_COMMIT,   /* the buffer had just been sent, and was queued again */
    CLUE_BUFFER_COUNT,   /* the writer changed buffers after `actual` bytes (0: too late), not `expected` */
    CLUE_COUNTER_RANGES, /* of the address and the data counter, then: start and limit are the halves */
    CLUE_OUT_OF_ORDER,   /* the host got byte `actual` of a frame after byte `expected` */
    CLUE_BUS_WIDTH,      /* the bridge reads `actual` bits, the sensor drives `expected` */
    CLUE_BYTE_ORDER,     /* the source's is not the bridge's, which is big-endian if `actual` is 1 */
    CLUE_OUT_OF_MEMORY,  /* `expected` bytes were asked for, `actual` were free */
    CLUE_OUT_OF_DESCRIPTORS, /* for `expected` buffers, of `actual` in all */
    CLUE_MERGED_PAYLOAD, /* a payload of `actual` bytes ran into the next frame; packets have `expected` */
    CLUE_NO_FRAME_MARK,  /* a frame began with the frame id of the one before; `actual` is 1 if EOF was set */
    CLUE_EARLY_FRAME_MARK, /* in mid-frame, the frame id toggled; or EOF was set, and `actual` is 1 */
    CLUE_HEADER_LENGTH,    /* a header says that it has `actual` bytes, and has `expected` */
    CLUE_ERROR_BIT,
    CLUE_SMALL_PACKETS,       /* a buffer is cut into packets of `actual` bytes, not of `expected` */
    CLUE_ENDPOINTS_LOCKED,    /* by a reset of the channel while endpoint `actual` was sending */
    CLUE_ODD_LINE,            /* the sensor gave a line `actual` bytes, not `expected` */
    CLUE_ODD_FRAME,           /* the same in lines */
    CLUE_SENSOR_STOPPED,      /* in mid-frame */
    CLUE_SENSOR_MUTED,        /* by the value `expected` in its register `actual` */
    CLUE_BRIDGE_TOO_SLOW,     /* it stores `actual` words a second at most */
    CLUE_BLANKING_STORED,     /* a word from after line `actual` went into a buffer */
    CLUE_WORD_REPEATED,       /* a word went into a buffer a second time */
    CLUE_MID_FRAME_INTERRUPT, /* of the capture logic, `actual` bytes of picture after the one before */
    CLUE_NOT_WRAPPED_UP,      /* a frame began while a buffer still held `actual` bytes of the one before */
    CLUE_INTERRUPT_IGNORED,   /* the capture logic interrupted the CPU, and the firmware has no handler */
    CLUE_FRAME_ADMITTED,      /* a frame began to enter the buffers, whatever became of the one before */
    CLUE_BAD_HEADER_ECC,      /* in the packet of line `actual`; see CLUE_NO_LINE */
    CLUE_BAD_PAYLOAD_CRC,     /* the same */
    CLUE_PIPELINE_SIZE,       /* it was set up for a width of `actual` and a height of `expected` */
    CLUE_STREAM_OUT_OF_STEP,  /* a read for a stream_part_t `expected` got `actual` */
    CLUE_WRONG_LEADER, /* it has the pixel format `actual`; width and height are the halves of `expected` */
    CLUE_KINDS,
} clue_kind_t;

#define CLUE_NO_LINE UINT64_MAX /* a packet that carries none */

typedef struct {
    clue_kind_t kind;
    uint64_t actual, expected;
} clue_t;

typedef struct ledger ledger_t;

typedef struct stage {
    struct stage *next;
    ledger_t *ledger;
    const char *name; /* a report key */
    uint64_t in, out, dropped;
    uint64_t dropped_early;                /* the part of that from before frame 0 */
    uint64_t (*inside)(const void *owner); /* counted from the model's state, apart from the sums above */
    const void *owner;
} stage_t;

struct ledger {
    stage_t *stages; /* from the sensor to the application */
    void (*on_drop)(void *listener, const stage_t *stage, origin_t bytes, drop_reason_t reason);
    void (*on_clue)(void *listener, clue_t clue);
    void *listener;
};

void stage_init(stage_t *stage, const char *name, uint64_t (*inside)(const void *), const void *owner);

/* Stages are added in the order in which data passes them. */
void ledger_add(ledger_t *ledger, stage_t *stage);

/* Bytes that are not picture are ignored. */
void stage_drop(stage_t *stage, origin_t bytes, drop_reason_t reason);
void stage_drop_front(stage_t *stage, origins_t *list, uint32_t length, drop_reason_t reason);
void stage_drop_all(stage_t *stage, origins_t *list, drop_reason_t reason);

void ledger_note(ledger_t *ledger, clue_t clue);

/* The first stage whose sums do not add up, or that did not receive what the one before passed on. */
const stage_t *ledger_first_imbalance(const ledger_t *ledger);
