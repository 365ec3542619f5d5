/* The front of the video path: from the CSI-2 lanes to the write port of the dual-clock FIFO.
 *
 *   byte clock:   decoder -> byte-to-pixel -> stream adapter
 *   pixel clock:  stream adapter -> debayer -> colour converter -> multiplexer -> packer -> framer
 *                               \-------------- Bayer formats ------/
 *
 * Nothing behind it can hold it up: a sensor cannot be stalled. So it runs ahead of simulated time, from one
 * packet to the next, and leaves its words in a queue. Where clocks coincide, the byte clock goes first. */
#pragma once

#include "core/sim.h"
#include "crosslinku/video/byte_to_pixel.h"
#include "crosslinku/video/colour_converter.h"
#include "crosslinku/video/csi2_decoder.h"
#include "crosslinku/video/debayer.h"
#include "crosslinku/video/framer.h"
#include "crosslinku/video/packer.h"
#include "sensor/imx219.h"

/* When each word of a line that is taken whole reaches the FIFO. */
typedef struct {
    sim_clock_t byte_clock;
    uint64_t first_word_edge; /* at which byte-to-pixel takes it */
    uint32_t pairs, carried_bits, pair_bits;
    bool is_bayer;
    uint64_t early_starts[4];
} line_timing_t;

typedef struct {
    sim_t *sim;
    const imx219_t *sensor;
    word_queue_t *queue;
    void (*before_run)(void *owner); /* the queue must be empty afterwards */
    void (*after_run)(void *owner);
    void *owner;

    csi2_decoder_t decoder;
    byte_to_pixel_t unpacker;
    stream_adapter_t adapter;
    debayer_t debayer;
    colour_converter_t converter;
    packer_t packer;
    framer_t framer;
    video_settings_t next_settings; /* as they stood when the sensor began its frame */

    imx219_packet_t packet;
    bool packet_is_new, was_decoded;
    sim_clock_t byte_clock;
    bool is_at_rest;
    block_moment_t moment;
    sched_timer_t timer;
    uint64_t corrected_headers, bad_headers, bad_payloads;

    const csi2_kernels_t *csi2_kernels;
    const video_kernels_t *kernels;
    line_timing_t timing;
    line_t samples;
} front_t;

void front_init(front_t *front, sim_t *sim, const imx219_t *sensor, word_queue_t *queue);
void front_on_packet(front_t *front, const imx219_packet_t *packet);

/* Takes the new packet whole, if it is an ordinary line that is over by the edge `last` of the pixel clock.
 * The result is that of ticking through it. */
bool front_take_packet_whole(front_t *front, uint64_t last);
