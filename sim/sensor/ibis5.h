/* The IBIS5-B-1300 at its pins, from data sheet 38-05710. It reads out a line when Y_CLOCK asks for one.
 * Left out: X_LOAD, the parallel and two-wire interfaces, the offset DACs, the second output, the rolling
 * shutter's second slope, calibration and noise. A frame is one picture, so a rolling shutter does not bend
 * what moves, and a register that is written during the readout takes effect with the next frame. */
#pragma once

#include "sensor/picture.h"
#include "sensor/raster.h"

#define IBIS5_WIDTH     1280
#define IBIS5_HEIGHT    1024
#define IBIS5_MOST_LINE 8192 /* pixels that NROF_PIXELS can count */
#define IBIS5_CLOCK_HZ  40000000

typedef enum {
    IBIS5_SS_START, /* the first five are seen on SYS_CLOCK */
    IBIS5_SS_STOP,
    IBIS5_Y_START,
    IBIS5_Y_CLOCK,
    IBIS5_X_LOAD,
    IBIS5_S_CLK,
    IBIS5_S_DATA,
    IBIS5_S_EN,
    IBIS5_SYS_RESET,
    IBIS5_PIXEL_VALID, /* outputs from here */
    IBIS5_TIME_OUT,
    IBIS5_LAST_LINE,
    IBIS5_PINS,
} ibis5_pin_t;

#define IBIS5_PIN_NAMES                                                                                      \
    "ss_start", "ss_stop", "y_start", "y_clock", "x_load", "s_clk", "s_data", "s_en", "sys_reset",           \
        "pixel_valid", "time_out", "last_line"

typedef enum {
    IBIS5_SEQUENCER,
    IBIS5_NROF_PIXELS,
    IBIS5_NROF_LINES,
    IBIS5_INT_TIME,
    IBIS5_X_REG,
    IBIS5_YL_REG,
    IBIS5_YR_REG,
    IBIS5_IMAGE_CORE,
    IBIS5_AMPLIFIER,
    IBIS5_ADC = 11,
    IBIS5_REGISTERS = 16,
} ibis5_register_t;

typedef struct {
    unsigned pipeline_clocks; /* from PIXEL_VALID to the first pixel on the bus */
    bool resets_to_zero;      /* the data sheet says both this and that the registers have defaults */
    sim_time_t control_delay; /* from SYS_CLOCK's falling edge to a change of a control pin */
} ibis5_config_t;

typedef struct {
    uint64_t from, until; /* clocks */
} ibis5_span_t;

typedef struct {
    sim_t *sim;
    const ibis5_config_t *config;
    const sensor_mode_t *wiring; /* the format, bus width and clock that the scenario gives */
    picture_t *picture;
    raster_t *raster;
    uint32_t (*announce)(void *owner, const sensor_mode_t *mode); /* returns the picture's index */
    void (*on_last_pixel)(void *owner);
    void *owner;

    uint16_t registers[IBIS5_REGISTERS], shifted;
    sim_time_t serial_edge_at, reset_at;
    uint32_t inputs, seen, outputs; /* a bit for each pin */
    bool is_late;                   /* a change of the inputs has missed one edge */
    uint64_t clock, y_start_at, y_clock_at;
    bool starts_frame;

    /* The shutter. */
    bool is_integrating;
    uint64_t ss_start_at, opened_at, knee_at[3], closed_at, ss_stop_ended_at;
    ibis5_span_t time_out;

    /* The readout. */
    uint32_t line; /* the latest asked for */
    bool is_last_line;
    ibis5_span_t valid, data;
    uint32_t picture_words, accounted; /* of this line; bytes of this frame that have been sent or given up */
    const uint8_t *frame, *line_bytes;
    origin_t line_origin;
    uint32_t line_period; /* in clocks, as the bridge has lately asked for lines; or 0 */
    uint8_t flat[2 * IBIS5_MOST_LINE], held[2]; /* a line from a muted output; the bus between lines */

    uint64_t violations;
    signal_t pins[IBIS5_PINS];
} ibis5_t;

/* The caller has set the pointers. */
void ibis5_init(ibis5_t *chip);
void ibis5_drive(ibis5_t *chip, uint32_t levels);

void ibis5_tick(ibis5_t *chip);
uint64_t ibis5_quiet_clocks(const ibis5_t *chip);

static inline void ibis5_advance(ibis5_t *chip, uint64_t clocks)
{
    chip->clock += clocks;
}

static inline bool ibis5_has_pixel(const ibis5_t *chip)
{
    return chip->clock - chip->data.from < chip->picture_words;
}

static inline const uint8_t *ibis5_bus(const ibis5_t *chip)
{
    return ibis5_has_pixel(chip)
               ? chip->line_bytes + (chip->clock - chip->data.from) * chip->wiring->bus_bytes
               : chip->held;
}

static inline origin_t ibis5_word(const ibis5_t *chip)
{
    uint32_t bytes = chip->wiring->bus_bytes;
    return ibis5_has_pixel(chip)
               ? (origin_t){chip->line_origin.frame,
                            chip->line_origin.offset + (uint32_t)(chip->clock - chip->data.from) * bytes,
                            bytes}
               : origin_none(0);
}

/* ibis5_registers.c: the serial port, and what the registers mean. */
void ibis5_reset(ibis5_t *chip);
void ibis5_see_serial(ibis5_t *chip, uint32_t risen, uint32_t fallen);
void ibis5_check_registers(const ibis5_t *chip); /* as a frame begins */
sensor_mode_t ibis5_mode(const ibis5_t *chip);
uint32_t ibis5_shutter_step(const ibis5_t *chip); /* clocks */
uint32_t ibis5_blanking_clocks(const ibis5_t *chip);

static inline bool ibis5_is_rolling(const ibis5_t *chip)
{
    return chip->registers[IBIS5_SEQUENCER] & 1;
}

#define ibis5_violate(chip, ...)                                                                             \
    ((chip)->violations++, sim_warn((chip)->sim, 0, "The IBIS5's timing is broken: " __VA_ARGS__))
