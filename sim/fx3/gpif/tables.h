/* The GPIF II's tables, bit for bit: state descriptors, truth tables and registers.
 * The fields follow the SDK's gpif_regs.h and the register map in the FX3 technical reference manual. */
#pragma once

#include "core/util.h"

#define GPIF_STATES    256
#define GPIF_FUNCTIONS 32
#define GPIF_REGISTERS 76
#define GPIF_THREADS   4
#define GPIF_CTL_PINS  16

enum {
    LAMBDA_CTRL_HIT = 18, /* the inputs below 16 are the CTL pins */
    LAMBDA_ADDR_HIT = 19,
    LAMBDA_DATA_HIT = 20,
    LAMBDA_CTRL_MATCH = 21, /* the comparators come in the order of the counters */
    LAMBDA_WATERMARK = 24,
    LAMBDA_ADDRESS_READY = 25,
    LAMBDA_DMA_READY = 26,
    LAMBDA_ONE = 28,
    LAMBDA_INTERRUPT_PENDING = 29,
    LAMBDA_FIRMWARE = 30,
};

enum {
    ALPHA_UPDATE_DATA = 0x02,
    ALPHA_SAMPLE = 0x04,
    ALPHA_SAMPLE_ADDRESS = 0x08,
    ALPHA_OUTPUTS = 0xF0,
};

enum {
    BETA_OUTPUTS = 0xF,
    BETA_THREAD_SHIFT = 4,
    BETA_THREAD = 3 << BETA_THREAD_SHIFT,
    BETA_POP = 1 << 6,
    BETA_PUSH = 1 << 7,
    BETA_COUNTERS_SHIFT = 12, /* "count" and then "load", for each counter in turn */
    BETA_COUNTERS = 0x3F << BETA_COUNTERS_SHIFT,
    BETA_INTERRUPT = 1 << 18,
    BETA_UNCONNECTED = 1 << 10 | 1 << 19 | 1 << 20 | 3 << 25, /* they drive the address, INT and DRQ pins */
    BETA_COMMIT = 1 << 30,
};

typedef enum {
    COUNTER_CTRL,
    COUNTER_ADDR,
    COUNTER_DATA,
    GPIF_COUNTERS,
} gpif_counter_id_t;

static inline uint32_t beta_count(unsigned counter)
{
    return 1U << (BETA_COUNTERS_SHIFT + 2 * counter);
}

static inline uint32_t beta_load(unsigned counter)
{
    return 2 * beta_count(counter);
}

enum {
    GPIF_CONFIG = 0,
    GPIF_BUS_CONFIG = 1,
    GPIF_BUS_CONFIG2 = 2,
    GPIF_AD_CONFIG = 3,
    GPIF_INTR = 5,
    GPIF_INTR_MASK = 6,
    GPIF_CTL_DIRECTION = 9,
    GPIF_CTL_DEFAULT = 10,
    GPIF_CTL_POLARITY = 11,
    GPIF_CTL_SELECT = 13,
    GPIF_THREAD_CONFIG = 63,
    GPIF_LAMBDA_STAT = 67,
    GPIF_ALPHA_STAT = 68,
    GPIF_BETA_STAT = 69,
    GPIF_WAVEFORM_CTRL_STAT = 70,
    GPIF_BETA_DEASSERT = 75,
};

enum {
    CONFIG_COMPARATORS = 7,
    CONFIG_FALLING_EDGE = 1 << 3,
    CONFIG_INTERNAL_CLOCK = 1 << 4,
    CONFIG_CLOCK_OUT = 1 << 5,
    CONFIG_DDR = 1 << 6,
    CONFIG_UPDATE_POPS = 1 << 7,
    CONFIG_SYNCHRONOUS = 1 << 8,
    CONFIG_BIG_ENDIAN = 1 << 10,
    CONFIG_ADDR_CHANGE = 1 << 11,
    CONFIG_CTRL_CHANGE = 1 << 12,
    CONFIG_DATA_CHANGE = 1 << 13,
    CONFIG_SERIAL = 1 << 14,
    CONFIG_THREAD_IN_STATE = 1 << 15,
    CONFIG_PP_MODE = 1 << 30,
    BUS_CONFIG_WIDTH_SHIFT = 2,
    BUS_CONFIG2_MIRRORS = 7,
    AD_CONFIG_FIXED_THREAD = 1 << 9,
    AD_CONFIG_THREAD_SHIFT = 18,
    THREAD_CONFIG_SOCKET = 0x1F,
    THREAD_CONFIG_FLAG_ABOVE = 1 << 7,
    THREAD_CONFIG_WATERMARK_SHIFT = 16,
};

/* What a CTL pin can show. The first four are for four of a kind each. */
enum {
    OUTPUT_ALPHA = 0,
    OUTPUT_BETA = 8,
    OUTPUT_FULL = 16,
    OUTPUT_WATERMARK = 20,
    OUTPUT_CURRENT_FULL = 24,
    OUTPUT_CURRENT_WATERMARK = 25,
};

enum {
    GPIF_INTERRUPT_DONE = 1 << 0,
    GPIF_INTERRUPT_STATE = 1 << 1,
    GPIF_INTERRUPT_ADDR_HIT = 1 << 4,
    GPIF_INTERRUPT_DATA_HIT = 1 << 5,
    GPIF_INTERRUPT_CTRL_HIT = 1 << 6,
    GPIF_INTERRUPT_ADDR_MATCH = 1 << 7,
    GPIF_INTERRUPT_DATA_MATCH = 1 << 8,
    GPIF_INTERRUPT_CTRL_MATCH = 1 << 9,
};

/* One of a slot's two descriptors. It describes the state that the exit leads to. */
typedef struct {
    bool valid;
    bool first_clock_only; /* its betas are not repeated */
    uint8_t state;
    uint8_t inputs[4];
    uint8_t functions[2]; /* the tests of its left and right exits */
    uint8_t alphas[2];    /* loaded on those exits */
    uint8_t repeat;
    uint32_t betas;
} gpif_descriptor_t;

typedef struct {
    uint32_t words[2][3];
} gpif_slot_t;

typedef struct {
    gpif_slot_t slots[GPIF_STATES];
    unsigned slot_count;
    uint16_t functions[GPIF_FUNCTIONS];
    unsigned function_count;
    uint32_t registers[GPIF_REGISTERS];
} gpif_tables_t;

typedef struct {
    bool enabled, reload, up;
    uint32_t reset, limit, step;
} gpif_counter_config_t;

gpif_descriptor_t gpif_unpack(const uint32_t words[3]);
void gpif_pack(const gpif_descriptor_t *descriptor, uint32_t words[3]);

gpif_counter_config_t gpif_counter_config(const uint32_t *registers, gpif_counter_id_t counter);
void gpif_set_counter_config(uint32_t *registers, gpif_counter_id_t counter,
                             const gpif_counter_config_t *config);

static inline uint32_t gpif_bus_bytes(const uint32_t *registers)
{
    return (registers[GPIF_BUS_CONFIG] >> BUS_CONFIG_WIDTH_SHIFT & 3) + 1;
}

/* Its value; its mask follows. */
static inline unsigned gpif_comparator_register(unsigned id)
{
    return id == COUNTER_CTRL ? 40 : id == COUNTER_DATA ? 42 : 44;
}

static inline bool gpif_pin_is_output(const uint32_t *registers, unsigned pin)
{
    return registers[GPIF_CTL_DIRECTION] >> 2 * pin & 3;
}

/* A bit for each input that an exit depends on. */
uint32_t gpif_tested_inputs(const gpif_tables_t *tables);

/* Whether a truth table's result ever depends on its input number `input`. */
bool gpif_function_uses(uint16_t function, unsigned input);
