/* What the UART and the SPI block have in common below the API: their FIFOs, and registers of one layout.
 * Inferred: the FIFOs hold 32 words, and an interrupt bit is set as its status bit rises. */
#pragma once

#include <cyu3lpp.h>

#include "core/sim.h"

#define SERIAL_FIFO_WORDS 32
#define SPI_SLOWEST_CLOCK 10000
#define SPI_FASTEST_CLOCK 33000000

/* A serial block's DMA mode: it moves a byte each time that the timer fires, until a socket has none or no
 * room. */
typedef struct {
    sched_timer_t timer;
    sim_time_t byte_time;
    uint32_t to_send, to_receive;
} serial_pump_t;

typedef struct {
    uint32_t words[SERIAL_FIFO_WORDS];
    unsigned count;
} serial_fifo_t;

typedef struct serial_port serial_port_t;

typedef struct {
    uint32_t base, id, first_config, dma_bit, error_bit;
    uint32_t (*read_config)(void);
    void (*write_config)(uint32_t value);
    sim_time_t (*word_time)(void); /* 0 while no word can leave */
    void (*send)(uint32_t word);   /* as its last bit leaves */
    void (*counts_changed)(void);  /* or null */
} serial_kind_t;

struct serial_port {
    const serial_kind_t *kind;
    serial_pump_t *pump;
    uint32_t clock_hz; /* the bit rate; 0 while it is stopped */
    uint32_t config, status, events, event_mask, error;
    bool is_released;            /* from reset */
    bool has_sent, has_received; /* neither direction is done before it has begun */
    bool is_handler_due;
    CyU3PLppInterruptHandler handler; /* the firmware's own; or null */
    serial_fifo_t outgoing, incoming;
    sched_timer_t shifter;
};

extern const serial_kind_t uart_kind, spi_kind;

void port_power_on(serial_port_t *port, const serial_kind_t *kind, serial_pump_t *pump);
void port_hold_in_reset(serial_port_t *port);
void port_set_clock(serial_port_t *port, uint32_t hz);
void port_update(serial_port_t *port); /* after anything that its status depends on has changed */
bool port_receive(serial_port_t *port, uint32_t word); /* false if it overflows */
uint32_t port_take(serial_port_t *port);
void port_run_handler(serial_port_t *port);

/* These return false for an address that is none of the port's working registers. */
bool port_read(serial_port_t *port, uint32_t address, uint32_t *value);
bool port_write(serial_port_t *port, uint32_t address, uint32_t value);
