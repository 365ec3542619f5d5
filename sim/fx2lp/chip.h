/* The EZ-USB FX2LP (CY7C68013A), from data sheet 38-08032 and the Technical Reference Manual. Its blocks
 * share one file of registers, so they share this struct; each has a source file. Left out: Full Speed,
 * off-chip memory, the ECC unit, UDMA and flow states, data toggles, the timers' pins, the GPIF's address
 * pins, and the synchronisation delay between accesses. */
#pragma once

#include "firmware/program.h"
#include "fx2lp/fifo.h"
#include "fx2lp/mcs51.h"
#include "fx2lp/waveform.h"
#include "parts/eeprom.h"
#include "platform/platform.h"

#define FX2_ADDRESS_MARK 0x10000 /* added to a code address, since reports take 0 for none */

enum { /* bits of a word of pins; the ports take eight each */
    PIN_PA0 = 0,
    PIN_FIFOADR0 = 4,
    PIN_PKTEND = 6,
    PIN_SLCS = 7,
    PIN_CTL0 = 40,
    PIN_RDY0 = 46,
    PIN_SLRD = PIN_RDY0,
    PIN_SLWR = PIN_RDY0 + 1,
    PIN_INT4 = 52,
    PIN_INT5 = 53,
    PIN_COUNT = 54,
};

typedef enum { /* the first are the IBIS5's pins, in its own order */
    NET_FV = IBIS5_PINS,
    NET_LV,
    NET_PCLK,
    NET_JUMPER1,
    NET_JUMPER2,
    NET_COUNT,
} net_t;

/* What no document settles. */
typedef enum {
    ASSUME_COUNTER_WRAPS,
    ASSUME_FULL_FIFO_HOLDS_START,
    ASSUME_LOST_SAMPLES_COUNT,
    ASSUME_TRIGGER_CLOCKS,
    ASSUME_ON_CHIP_STRETCH,
} assumption_id_t;

typedef struct {
    bool is_busy, is_fifo, reads, has_begun;
    unsigned waveform, state;
    uint32_t clocks_left; /* in this state, or before the first */
    fifo_t *fifo;
    uint32_t count; /* of transactions */
    uint16_t address, single;
    uint8_t ready[2]; /* the RDY pins at the last edge, and at the one before */
    uint8_t visited;  /* states, since a pin last changed. A loop among them does not show in a trace */
    uint8_t checked;  /* waveforms, since one was written */
    uint64_t triggers;
    sim_time_t triggered_at;
    signal_t shown_state, shown_waveform;
} fx2_gpif_t;

/* What the coming clocks repeat while no input changes: periods of `clocks`, with `samples` in each. */
typedef struct {
    uint32_t clocks, samples, increments;
    uint64_t most; /* periods */
} cadence_t;

typedef struct {
    domain_t domain;
    stage_t stage;
    uint64_t phase;        /* of the source's clock, in units of which the interface's has its rate */
    origin_t untaken;      /* the word on the bus, until it is sampled */
    int32_t dropped_frame; /* these two are of the latest drop */
    drop_reason_t drop_reason;
    cadence_t cadence; /* of the clocks that the fast engine is sleeping through */
    uint32_t into_period;
    bool has_sampled; /* on the latest clock */
    bool was_writing, was_reading, was_ending;

    signal_t full;
} interface_t;

typedef struct {
    uint64_t levels, wired; /* the latter are those that anything can drive */
    uint64_t nets[NET_COUNT];
    pin_levels_t outside; /* as the scenario sets them */
    uint32_t source;      /* the levels of the nets that the sensor drives */
    signal_t ports[5], control, ready;
} pins_t;

typedef struct {
    sched_timer_t sent, received;
    struct fx2 *chip;
    uint8_t control; /* the address of its SCON */
    uint8_t sending;
    text_t typed;
    size_t typed_done;
} uart_t;

typedef struct {
    sched_timer_t done;
    bool is_reading, has_ended, is_stopping;
    uint8_t byte;
} i2c_master_t;

typedef struct {
    usb_setup_t setup;
    bool is_the_cores;    /* the request is answered without the CPU */
    const uint8_t *reply; /* what is left of an answer that comes straight from memory; or null */
    uint32_t reply_length, written;
    uint8_t armed_length;
    uint8_t ids[6], configuration, alternate;
    uint8_t answer[192];
    unsigned sent_in_microframe[FIFO_COUNT];
    sched_timer_t microframe;
} usb_core_t;

typedef struct fx2 {
    board_parts_t parts;
    sim_t *sim;
    mcs51_t core;
    uint8_t memory[0x10000];
    cpu_t cpu; /* what reports know of any CPU */
    image_t image;
    program_t program;
    eeprom_t eeprom;

    sim_time_t epoch;                   /* when the clock was last set... */
    uint64_t epoch_cycles;              /* ...and the core's count then */
    uint64_t thirds;                    /* of a picosecond, in a cycle */
    uint64_t timers_cycles, timers_due; /* up to which the timers have counted; of their next interrupt */
    bool is_powered, has_gone_off_chip;
    sim_time_t stolen_until;

    fifo_t fifos[FIFO_COUNT];
    stage_t fifo_stage;
    fx2_gpif_t gpif;
    interface_t interface;
    pins_t pins;
    uart_t uarts[2];
    i2c_master_t i2c;
    usb_core_t usb;
} fx2_t;

static inline uint32_t fx2_assumes(const fx2_t *chip, assumption_id_t what)
{
    return chip->parts.config->assumptions[what];
}

static inline unsigned fx2_mode(const fx2_t *chip)
{
    return chip->memory[IFCONFIG] & IFCONFIG_MODE;
}

static inline bool fx2_pin(const fx2_t *chip, unsigned pin)
{
    return chip->pins.levels >> pin & 1;
}

/* cpu.c: time, and the special function registers. */
void fx2_cpu_init(fx2_t *chip);
void fx2_cpu_reset(fx2_t *chip);
void fx2_cpu_follow_clock(fx2_t *chip);
void fx2_run(fx2_t *chip);
sim_time_t fx2_clocks_time(const fx2_t *chip, uint64_t clocks);

/* interrupts.c. `enable` is the register that a request's own follows. */
void fx2_request(fx2_t *chip, uint16_t enable, unsigned bits);
void fx2_set_interrupt_register(fx2_t *chip, uint16_t address, uint8_t value);
uint8_t fx2_vector(const fx2_t *chip, bool of_int4);
void fx2_clear_vector(fx2_t *chip, bool of_int4);
bool fx2_take_interrupt(fx2_t *chip);
void fx2_see_interrupt_pins(fx2_t *chip, uint64_t before);

/* timers.c. Sync before a timer's register is read or written, and after it is written. */
void fx2_timers_sync(fx2_t *chip);
uint64_t fx2_overflow_clocks(const fx2_t *chip,
                             unsigned timer); /* of 1 or 2, as a baud rate; 0 if it stands */

/* serial.c */
void fx2_serial_init(fx2_t *chip);
void fx2_serial_reset(fx2_t *chip);
void fx2_uart_send(uart_t *uart, uint8_t byte);
void fx2_uart_type(uart_t *uart, const char *text);
void fx2_i2c_write(fx2_t *chip, uint16_t address, uint8_t value);
uint8_t fx2_i2c_read_data(fx2_t *chip);

/* xdata.c: everything above the main RAM. */
uint8_t fx2_read(fx2_t *chip, uint16_t address);
void fx2_write(fx2_t *chip, uint16_t address, uint8_t value);
void fx2_reset_registers(fx2_t *chip);

/* pins.c. Update after anything that drives a pin has changed. */
extern const char *const fx2_pin_names[], *const fx2_net_names[];
void fx2_pins_init(fx2_t *chip);
void fx2_pins_update(fx2_t *chip);
uint8_t fx2_read_port(fx2_t *chip, unsigned port);

/* gpif.c */
void fx2_gpif_init(fx2_t *chip);
void fx2_gpif_trigger(fx2_t *chip, fifo_t *fifo, bool reads); /* without a FIFO, for a single transfer */
void fx2_gpif_abort(fx2_t *chip);
void fx2_gpif_tick(fx2_t *chip);
cadence_t fx2_gpif_cadence(const fx2_t *chip);
void fx2_gpif_repeat(fx2_t *chip, const cadence_t *cadence, uint64_t periods, bool are_stored);
uint8_t fx2_gpif_outputs(const fx2_t *chip);
bool fx2_gpif_explain_wait(const fx2_t *chip, text_t *message, text_t *advice);

/* interface.c: IFCLK, the data bus and the slave FIFO. */
void interface_init(fx2_t *chip);
void interface_follow_config(fx2_t *chip);
bool interface_sample(fx2_t *chip, fifo_t *fifo); /* false if the FIFO had no room */
uint16_t interface_bus(const fx2_t *chip);
fifo_t *interface_fifo(fx2_t *chip); /* the one that FIFOADR or the GPIF selects */
void fx2_show_fifo(fx2_t *chip, fifo_t *fifo);

/* Call the first before the CPU or USB changes a FIFO or what the interface sees, and the second after
 * anything has changed a FIFO. */
static inline void interface_disturb(fx2_t *chip)
{
    domain_disturb(&chip->interface.domain);
}
void fx2_fifo_changed(fx2_t *chip, fifo_t *fifo);

/* usb.c */
void fx2_usb_init(fx2_t *chip);
void fx2_usb_follow_config(fx2_t *chip); /* USBCS, and the power */
void fx2_usb_write(fx2_t *chip, uint16_t address, uint8_t value);
void fx2_usb_invite_polls(fx2_t *chip);

/* boot.c. The second answers a request for the default device; false stalls it. */
void fx2_power(fx2_t *chip, bool is_on);
bool fx2_answer_by_default(fx2_t *chip);
void fx2_download(fx2_t *chip, uint16_t address, uint8_t value);
