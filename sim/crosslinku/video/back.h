/* The back of the video path, which the host can hold up (FPGA-RD-02319 sections 3.1.24 to 3.1.27).
 *
 *   pixel clock:   the front's words -> gate -> dual-clock FIFO
 *   system clock:  dual-clock FIFO or test pattern -> IN FIFO interface -> IEBM
 *
 * Inferred, as the guide does not say what an overflow does: when a word finds the FIFO full, the gate drops
 * the rest of its frame, and ends it with a word without bytes as soon as there is room. A frame whose first
 * word finds it full is skipped whole. Where clocks coincide, the pixel clock goes first. */
#pragma once

#include "core/domain.h"
#include "crosslinku/video/dual_clock_fifo.h"
#include "crosslinku/video/iebm_books.h"
#include "crosslinku/video/recorder.h"
#include "crosslinku/video/settings.h"
#include "crosslinku/video/test_pattern.h"
#include "crosslinku/video/word_queue.h"
#include "sensor/sensor.h"

typedef enum {
    SKIP_REST,    /* nothing moves, but the gate may be dropping words */
    SKIP_SENSOR,  /* plain words flow through the FIFO into an open buffer */
    SKIP_PATTERN, /* the same from the test pattern */
} skip_t;

typedef struct {
    sim_t *sim;
    sensor_t *sensor;
    word_queue_t *queue;
    stage_t *front_stage;
    void (*on_interrupt)(void *owner, bool level);
    void *owner;
    domain_t domain;
    skip_t skip;
    block_moment_t moment;
    video_settings_t settings;
    recorder_t recorder;

    uint64_t pixel_edge; /* the next */
    bool gate_open, owes_last_word;
    drop_reason_t gate_reason;
    dual_clock_fifo_t fifo;
    origins_t fifo_origins;
    unsigned tagged_in_fifo;
    stage_t stage;

    test_pattern_t pattern;
    uint64_t next_pattern_edge;
    uint32_t pattern_frames;
    origins_t pattern_origins; /* what is left of its frame */

    enum {
        BETWEEN_FRAMES,
        WRITING,
        CLOSING,
    } interface;
    bool is_first_buffer, buffer_has_data;
    uint32_t frame_bytes;
    iebm_t iebm;
    iebm_books_t books;
    signal_t interrupt, dropping;

    uint32_t status, frames_skipped; /* of the U3V register block */
    uint64_t overflows, invalid_accesses;
} back_t;

void back_init(back_t *back, sim_t *sim, sensor_t *sensor, ring_t *ring, word_queue_t *queue);
void back_free(back_t *back);
void back_set_settings(back_t *back, const video_settings_t *settings);

uint32_t back_read_iebm(back_t *back, uint32_t address);

/* A write takes effect at the next system clock. The first returns its time; call the second then. */
sim_time_t back_begin_iebm_write(back_t *back, uint32_t address, uint32_t value);
void back_end_iebm_write(back_t *back, uint32_t address, uint32_t value);

/* The bytes stay valid until time passes. `scratch` has room for them and two words more. */
const uint8_t *back_read_memory(back_t *back, uint32_t offset, uint32_t length, uint8_t *scratch);

/* For back_skip.c. */

static inline uint64_t pixel_edge_by(uint64_t system_edge)
{
    return system_edge * (PIXEL_CLOCK_HZ / 10000000) / (SYSTEM_CLOCK_HZ / 10000000);
}

static inline uint64_t system_edge_from(uint64_t pixel_edge)
{
    return CEIL_DIV(pixel_edge * (SYSTEM_CLOCK_HZ / 10000000), PIXEL_CLOCK_HZ / 10000000);
}

void back_settle(back_t *back); /* for the edge that comes next */
void back_take_from_queue(back_t *back, uint32_t words, uint32_t bytes);
void back_take_from_pattern(back_t *back, const uint8_t *data, uint32_t bytes);
void back_write_buffer(back_t *back, uint32_t bytes);
uint64_t back_quiet_clocks(void *model);
void back_advance(void *model, uint64_t clocks);
