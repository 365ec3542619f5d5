/* What a platform is to the rest of camsim: one entry in `platforms`, and a board that it builds from parts.
 */
#pragma once

#include <cjson/cJSON.h>

#include "core/ring.h"
#include "firmware/cpu.h"
#include "firmware/program.h"
#include "rtl/rtl.h"
#include "sensor/sensor.h"
#include "usb/link.h"

#define BOARD_MAX_NETS        32
#define BOARD_MAX_ASSUMPTIONS 8

/* A behaviour that no document settles, and that a scenario may therefore choose. */
typedef struct {
    const char *name;
    uint32_t least, most, usual; /* from 0 to 1 is false or true */
} assumption_t;

/* The parts of a scenario's `board` that follow the platform's own lists of names. */
typedef struct {
    uint64_t nets[BOARD_MAX_NETS]; /* a bit for each pin */
    uint32_t given_nets;
    uint32_t assumptions[BOARD_MAX_ASSUMPTIONS];
    uint8_t *eeprom;
    uint32_t eeprom_length;
} board_config_t;

/* The run owns these; the board wires its chip between them, and adds its stages to the ledger. */
typedef struct {
    sim_t *sim;
    sensor_t *sensor;
    ring_t *ring;
    usb_link_t *link;
    rtl_t *rtl;
    const firmware_config_t *firmware;
    void (*on_uart)(void *listener, const char *bytes, size_t length);
    void *listener;
    const board_config_t *config;
} board_parts_t;

/* How findings name this platform's parts. */
typedef struct {
    const char *capture;        /* "the GPIF" */
    const char *buffer_count;   /* the define that sizes the ring in camsim's own firmware... */
    const char *buffer_setting; /* ...and what does in any other */
    const char *group;          /* what that setting counts buffers for */
    const char *handler;        /* the code that passes buffers on */
    const char *no_ring;        /* what the firmware failed to do if there are no buffers */

    /* What to do about: a wrong bus width; no buffers; capture that takes nothing; an endpoint that refuses;
     * buffers that are never passed on; data that the firmware threw away. */
    const char *bus_advice, *no_ring_advice, *no_data_advice, *refusal_advice, *no_commit_advice,
        *discard_advice;
    const char
        *skip_advice; /* where samples are skipped by the firmware's choice, not at a socket; or null */
    const char *clock_advice;  /* where the bridge can sample by a clock of its own */
    const char *pacing_advice; /* against an overflow, where the sensor can wait */
} platform_words_t;

/* What the firmware has set its capture port up for. Pins are masks of GPIO numbers. */
typedef struct {
    bool is_set_up, is_big_endian;
    uint32_t bus_bytes;
    uint32_t own_clock_hz; /* 0 if the source drives the clock */
    uint64_t tested_pins, flag_pins, watermark_pins, inverted_pins;
    unsigned thread;          /* whose buffers go to the host */
    uint32_t watermark_bytes; /* of that thread */
} port_survey_t;

typedef struct {
    const char *name;
    const char *telltales[2]; /* text that only its firmware has */
    const char *default_firmware;
    const char *firmware_prefix;              /* of the built-in ones that fit */
    const firmware_target_t *firmware_target; /* null where the CPU is emulated */
    sensor_model_t default_sensor;
    unsigned sensors; /* a bit for each model that fits */
    uint32_t max_pixel_clock_hz;
    uint32_t max_bus_bits;                           /* 0 for 32 */
    const char *const *pin_names, *const *net_names; /* these three lists end with null, and may be null */
    const assumption_t *assumptions;

    platform_words_t words;
    const block_kind_t *const *blocks; /* that RTL can stand in for, until a null pointer; or null */

    void *(*create)(const board_parts_t *parts); /* a failure is left in the fault of `parts->sim` */
    void (*run)(void *board);                    /* until the scheduler is stopped */
    cpu_t *(*cpu)(void *board);
    /* What its video IPs should make of a sensor's frame; null if it has none. `frame` has room to spare.
     * A line may depend on its two neighbours, and on whether it is odd. */
    void (*convert)(const sensor_mode_t *mode, const uint8_t *source, uint8_t *frame);
    /* A frame as it left them, if the scenario judges only the transport and it is still kept; or null. */
    const uint8_t *(*recorded_frame)(const void *board, int32_t frame);
    void (*press_wake_button)(void *board); /* these three may be null */
    void (*drive_gpio)(void *board, unsigned pin, bool level);
    void (*type_on_uart)(void *board, const char *text);
    const program_t *(*download)(
        const void *board); /* that the host must send first. This and the next may be null */
    bool (*explain_wait)(const void *board, text_t *message,
                         text_t *advice);             /* false if capture waits for nothing */
    void (*report)(const void *board, cJSON *report); /* adds keys of its own */
    port_survey_t (*survey)(const void *board);       /* null if the port is fixed */
    void (*destroy)(void *board);
} platform_t;

extern const platform_t *const platforms[]; /* a null pointer follows the last */
