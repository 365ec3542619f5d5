/* The GPIF II, running the tables that firmware loaded, with a sensor or a FIFO master on its pins.
 * docs/gpif.md gives the order of events within a clock, and says which of those rules are inferred.
 *
 * Left out, and refused by gpif_unmodelled: the address and register queues, the CRC, and the asynchronous,
 * DDR, serial and PP modes. Data towards the pins goes nowhere, and only a FIFO master looks at the outputs.
 */
#pragma once

#include "fx3/dma.h"
#include "fx3/gpif/lines.h"
#include "sensor/fifo_master.h"

#define GPIF_PIN_LV     11
#define GPIF_PIN_FV     12
#define GPIF_FIFO_WORDS 16 /* inferred */
#define GPIF_NO_STATE   256

typedef struct {
    gpif_counter_config_t config;
    uint32_t mask;
    signal_t value; /* `count` as it was at the latest change of state or pins */
    uint32_t count;
} gpif_counter_t;

typedef struct {
    uint32_t fv_pin, lv_pin; /* the bit of a CTL pin; or 0 */
    uint32_t levels;         /* of the other CTL pins */
    bool is_big_endian;      /* the source puts a word's first byte on the highest lines */
    bool is_on_demand;       /* it gives a word just when one is stored */
    fifo_master_t *master;   /* may be null */
} gpif_wiring_t;

typedef struct {
    sim_t *sim;
    gpif_wiring_t wiring; /* call domain_disturb before changing it */
    raster_t *raster;
    dma_t *dma;
    domain_t domain;
    stage_t stage;
    void (*raise)(void *owner);
    void *owner;
    uint32_t most_words_hz; /* that it can store; 0 for no limit */
    uint64_t words_in_a_row;
    uint32_t connected_bytes; /* of the data bus, as the I/O matrix allows */

    gpif_tables_t tables;
    gpif_descriptor_t exits[GPIF_STATES][2];
    uint32_t bus_bytes;
    dma_socket_t *sockets[GPIF_THREADS];
    uint32_t tested; /* lambdas */
    bool loaded, running, paused, firmware_input;
    unsigned loads;

    uint8_t state;
    signal_t shown_state;             /* GPIF_NO_STATE while it is stopped */
    const gpif_descriptor_t *current; /* null after a start */
    unsigned age;
    uint8_t alphas;
    uint8_t latch[4];
    origin_t latch_origin;
    bool sampled_picture;                      /* last; the latch keeps it after a push */
    uint32_t address, compared[GPIF_COUNTERS]; /* as sampled last */
    gpif_counter_t counters[GPIF_COUNTERS];
    unsigned switch_from, switch_to, end_state; /* or GPIF_NO_STATE */
    uint8_t switch_alphas;

    uint32_t interrupts;
    uint8_t interrupt_state;
    uint64_t interrupt_counts[GPIF_STATES], out_at_interrupt;
    bool errors_armed; /* cleared by the first error, so that errors merge until the driver has seen it */
    uint16_t error;

    /* What the latest tick did, which an advance repeats. */
    bool quiet;
    uint32_t betas, lambdas;

    dma_socket_t *last_written;
    bool last_write_filled, stored_picture;
    lagging_memory_t lagging; /* the rest of that socket's buffer */

    uint32_t settings; /* counts the CPU's changes to the tables and the clock */
    uint64_t upsets;   /* pops, and errors whether or not they were reported */
    gpif_lines_t lines;
} gpif_t;

/* Shared by the model's files. */
uint32_t gpif_lambdas(const gpif_t *gpif, uint32_t betas);
uint32_t gpif_outputs(const gpif_t *gpif, uint32_t wanted); /* the levels of those CTL pins */
unsigned gpif_selected_thread(const gpif_t *gpif, uint32_t betas);
uint32_t gpif_watermark_bytes(const gpif_t *gpif, unsigned thread);
void gpif_read_bus(const gpif_t *gpif, uint8_t bytes[4]);
void gpif_compared_values(const gpif_t *gpif, uint32_t values[GPIF_COUNTERS]);

static inline uint32_t gpif_address_pins(const gpif_t *gpif)
{
    return gpif->wiring.master ? gpif->wiring.master->config->address : 0;
}

static inline bool gpif_swaps_bytes(const gpif_t *gpif)
{
    return gpif->bus_bytes > 1 &&
           gpif->wiring.is_big_endian != !!(gpif->tables.registers[GPIF_CONFIG] & CONFIG_BIG_ENDIAN);
}

static inline bool gpif_widths_agree(const gpif_t *gpif)
{
    return gpif->raster->mode.bus_bytes == gpif->bus_bytes && gpif->bus_bytes <= gpif->connected_bytes;
}

void gpif_tick(gpif_t *gpif);
uint64_t gpif_quiet_clocks(const gpif_t *gpif);
void gpif_advance(gpif_t *gpif, uint64_t clocks);
void gpif_jump(gpif_t *gpif, unsigned state, uint8_t alphas);

void gpif_init(gpif_t *gpif, sim_t *sim, raster_t *raster, dma_t *dma);

/* Names the first feature of the tables that is left out, or returns null. */
const char *gpif_unmodelled(const gpif_tables_t *tables);

void gpif_load(gpif_t *gpif, const gpif_tables_t *tables);
void gpif_stop(gpif_t *gpif, bool forget_tables);

/* Jumps, and starts a stopped machine. With a `from` state, waits until the machine gets there. */
void gpif_switch(gpif_t *gpif, unsigned from, uint8_t to, unsigned end, uint8_t alphas);
void gpif_set_firmware_input(gpif_t *gpif, bool level);
void gpif_set_counter(gpif_t *gpif, gpif_counter_id_t counter, const gpif_counter_config_t *config);
void gpif_pause(gpif_t *gpif, bool paused);

/* By their place in the tables. */
uint32_t gpif_read_register(gpif_t *gpif, unsigned index);
void gpif_write_register(gpif_t *gpif, unsigned index, uint32_t value);
void gpif_arm_errors(gpif_t *gpif, bool armed);

/* Returns and clears the GPIF_INTERRUPT_* bits. */
uint32_t gpif_take_interrupts(gpif_t *gpif);

/* The state with the inputs that choose its mirror. */
unsigned gpif_slot_of_state(const gpif_t *gpif, uint32_t lambdas);
