/* The logic between the packer and the dual-clock FIFO, and the ledger's stage for all that comes before.
 * The guide does not say what an error does to a frame, so this is inferred.
 *
 * A frame's last word is held until the sensor has ended the frame without an error. Otherwise a word without
 * bytes takes its place. So a damaged frame is always short, which is all that Aravis can detect.
 *
 * The stage counts in bytes of the host's pixel format, so that any byte that is lost has a place in a frame.
 */
#pragma once

#include "core/ledger.h"
#include "crosslinku/video/stream_adapter.h"
#include "crosslinku/video/word_queue.h"

typedef struct {
    int32_t frame;
    uint32_t line_bytes;
    uint32_t sent, passed, dropped;
    bool closed; /* nothing more of it will pass */
    drop_reason_t why;
} frame_account_t;

typedef struct {
    stage_t stage;
    word_queue_t *queue;
    frame_account_t accounts[2]; /* the sensor's frame, and the one before */
    frame_account_t *latest, *open;

    enum {
        FRAMER_CLOSED,
        FRAMER_AWAITS_FIRST,
        FRAMER_PASSING,
        FRAMER_HOLDING,
    } state;
    bool sensor_has_ended;
    uint64_t held_word;
    uint8_t held_tag;
} framer_t;

void framer_init(framer_t *framer, word_queue_t *queue);

/* For the ledger. A frame that is not the selected source's is NO_FRAME. */
void framer_expect_frame(framer_t *framer, int32_t frame, uint32_t line_bytes);
void framer_expect_line(framer_t *framer);
void framer_check_line(framer_t *framer, bool was_decoded,
                       bool is_backed_up); /* once its packet has passed */

/* One pixel clock, with the packer's output and what the adapter says of the frame. */
void framer_tick(framer_t *framer, uint64_t edge, beat_t word, unsigned bytes, adapter_entry_t news,
                 bool capturing);

/* Books bytes that have been put into the queue. */
void framer_pass(framer_t *framer, uint32_t bytes);
