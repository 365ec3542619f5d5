/* The Sony IMX219 on two CSI-2 lanes, as Linux's imx219 driver and Lattice's reference design use it.
 *
 * Followed: both PLLs, line and frame length, output size, crop origin, exposure, analogue and digital gain,
 * standby and both resets. Other registers only keep what is written. A frame is a frame start, two lines of
 * embedded data, the picture in RAW10 and a frame end, each in a burst of its own at the start of a line
 * time. The D-PHY keeps to its minimum timings, with a continuous clock.
 *
 * Inferred: the PLLs are read on leaving standby and everything else at the start of each frame; standby
 * waits for the end of the frame; the scene is as bright as drawn at 10 ms and a gain of 1; the embedded
 * lines' contents. The scene is stretched to the output and repeats beyond it, so the crop origin shifts it.
 *
 * Left out: noise and the black level. Flips, RAW8 and test patterns stop the run. */
#pragma once

#include "core/sim.h"
#include "parts/i2c.h"
#include "sensor/csi2.h"
#include "sensor/faults.h"
#include "sensor/mode.h"
#include "sensor/picture.h"

#define IMX219_ADDRESS      0x10
#define IMX219_MAX_WIDTH    3280
#define IMX219_MOST_SURPLUS 20 /* bytes of a line that is too long, which still fit before the next */
#define IMX219_LEAD_ROWS    3

typedef enum {
    PACKET_LINE,
    PACKET_FRAME_START,
    PACKET_FRAME_END,
    PACKET_EMBEDDED,
    PACKET_SURPLUS_LINE,
} packet_kind_t;

/* What the wires do to a packet. */
typedef struct {
    packet_kind_t victim;
    bool drop;
    uint32_t byte; /* from the start of the header; past the end stands for the last */
    uint8_t flip;
} packet_fault_t;

typedef struct {
    packet_kind_t kind;
    uint32_t line;
    bool is_odd;        /* in its length, or for being there at all */
    csi2_burst_t burst; /* of length 0 if it never arrives */
} imx219_packet_t;

typedef struct {
    /* Returns the index of the picture that the frame shows. */
    uint32_t (*on_frame)(void *owner, const sensor_mode_t *mode);
    void (*on_packet)(void *owner, const imx219_packet_t *packet); /* valid until the next */
    void (*on_stop)(void *owner);
    void *owner;
} imx219_receiver_t;

typedef struct {
    sim_t *sim;
    picture_t *picture;
    const csi2_kernels_t *kernels;
    imx219_receiver_t receiver;

    uint8_t registers[0x1000]; /* the rest are tuning values */
    uint16_t pointer;
    unsigned bytes_written; /* since the address byte */
    bool in_reset;
    sim_time_t awake_at;

    bool streaming;
    sim_clock_t pixel_clock, byte_clock;
    sim_time_t lead_time; /* from leaving the low-power state to the sync byte */
    uint32_t trail_words;
    sensor_mode_t mode;
    const uint8_t *frame;
    uint16_t frame_number;
    uint64_t frame_edge; /* of the pixel clock, at which the next frame begins */
    sim_time_t frame_at, row_end;
    uint32_t row, end_row, nominal_hz;
    sensor_faults_t *upsets; /* may be null */
    sched_timer_t frame_timer, row_timer;

    packet_fault_t *faults; /* each waits for its victim */
    bool lanes_were_clean;
    size_t fault_count, fault_capacity;
    uint8_t packet[CSI2_HEADER_BYTES + IMX219_MAX_WIDTH * 5 / 4 + IMX219_MOST_SURPLUS + CSI2_CRC_BYTES];
} imx219_t;

void imx219_init(imx219_t *chip, sim_t *sim, picture_t *picture);
void imx219_free(imx219_t *chip);
i2c_target_t imx219_i2c(imx219_t *chip);
void imx219_set_reset(imx219_t *chip, bool asserted);

void imx219_follow_halt(imx219_t *chip);

/* It hits the next packet of its kind. */
void imx219_add_fault(imx219_t *chip, const packet_fault_t *fault);

/* No packet begins before then; nor, if that is never, within a millisecond. */
static inline sim_time_t imx219_next_packet_at(const imx219_t *chip)
{
    return chip->streaming ? MIN(chip->frame_timer.when, chip->row_timer.when) : TIME_NEVER;
}
