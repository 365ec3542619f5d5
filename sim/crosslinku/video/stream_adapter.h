/* From byte-to-pixel to AXI-Stream (FPGA-RD-02319 section 3.1.19), and from the byte clock to the pixel
 * clock. The guide gives no detail, so all of this is inferred.
 *
 * Pairs of pixels and the decoder's pulses cross in one FIFO, whose pointers pass two flip-flops. Lines are
 * counted out by the configured width. After an overflow nothing enters until the next frame start. */
#pragma once

#include "core/ledger.h"
#include "crosslinku/video/settings.h"
#include "crosslinku/video/stream.h"

#define ADAPTER_DEPTH 512
#define ADAPTER_DELAY 3 /* pixel clocks from the first that samples a write until the next block takes it */

typedef struct {
    bool has_pair, starts, ends, is_cut;
    drop_reason_t why; /* it is cut */
    uint32_t pair;
} adapter_entry_t;

typedef struct {
    adapter_entry_t entries[ADAPTER_DEPTH];
    uint64_t written, read;
    uint64_t written_seen[2], read_seen[2];
    bool overflowed;

    video_settings_t settings; /* of the frame */
    bool in_frame;
    uint32_t x, y; /* of the next pair */
    beat_t out;
} stream_adapter_t;

void stream_adapter_write(stream_adapter_t *adapter, adapter_entry_t entry);

/* One pixel clock. Returns what happens to the frame in it; a frame that starts takes on `next`. */
adapter_entry_t stream_adapter_read(stream_adapter_t *adapter, bool ready, const video_settings_t *next);

static inline bool stream_adapter_rests(const stream_adapter_t *adapter, bool ready)
{
    return adapter->written_seen[1] == adapter->written && adapter->read_seen[1] == adapter->read &&
           (adapter->out.valid ? !ready : adapter->read == adapter->written);
}
