/* The small blocks around the CPU (FPGA-RD-02319 sections 3.1.5 to 3.1.10): interrupt lines, a timer, UART,
 * GPIO, and the I2C and SPI controllers. The guide does not give their registers, so the layouts are
 * camsim's. Left out: the UART's receiver, and clock stretching. */
#pragma once

#include "crosslinku/bsp/crosslinku.h"
#include "parts/flash.h"
#include "parts/i2c.h"

typedef struct {
    void (*on_interrupts)(void *owner); /* the lines, or which are enabled, have changed */
    void (*on_pins)(void *owner, uint32_t levels);
    void *owner;
    void (*on_uart)(void *listener, const char *bytes, size_t length);
    void *uart_listener;
    const i2c_target_t *i2c;
} peripheral_wires_t;

typedef struct {
    sim_t *sim;
    peripheral_wires_t wires;
    uint32_t interrupt_lines, interrupt_enable;
    sched_timer_t alarm;

    uint32_t uart_divisor;
    sim_time_t uart_empty_at;
    sched_timer_t uart_timer;
    char uart_line[256]; /* passed on as a whole */
    size_t uart_length;

    uint32_t pins_in, pins_out, pins_risen;

    uint32_t i2c_divisor, i2c_command, i2c_status, i2c_data;
    bool i2c_addressed;
    sched_timer_t i2c_timer;

    flash_t flash;
    uint32_t spi_select, spi_data;
    sim_time_t spi_done_at;
} peripherals_t;

void peripherals_init(peripherals_t *blocks, sim_t *sim, const peripheral_wires_t *wires);
void peripherals_free(peripherals_t *blocks);

/* These return false for an address that has no register. */
bool peripherals_read(peripherals_t *blocks, uint32_t address, uint32_t *value);
bool peripherals_write(peripherals_t *blocks, uint32_t address, uint32_t value);

void peripherals_set_interrupt(peripherals_t *blocks, uint32_t line, bool level);
void peripherals_set_pin(peripherals_t *blocks, uint32_t pin, bool level);
void peripherals_flush_uart(peripherals_t *blocks);
