/* The RISC-V RX processor (FPGA-RD-02319 section 3.1.4) as bare-metal C sees it: main(), one level of
 * interrupts, and loads and stores that reach registers. Its costs are estimates. */
#pragma once

#include "firmware/cpu.h"

typedef struct {
    /* These return false for an address that has no register. They may hold the CPU. */
    bool (*read)(void *owner, uint32_t address, uint32_t *value);
    bool (*write)(void *owner, uint32_t address, uint32_t value);
    void *owner;
} riscv_bus_t;

typedef struct {
    cpu_t cpu;
    riscv_bus_t bus;
    uint8_t *window; /* the address range of the registers and the shared RAM; null if it is not mapped */
    cpu_thread_t *main;
    void (*interrupt_handler)(void);
    bool interrupts_on, interrupt_wanted;
    uint32_t stored_to;
} riscv_t;

extern const firmware_target_t riscv_target;

/* A failure is left in the fault of `sim`. */
void riscv_init(riscv_t *riscv, sim_t *sim, image_t *image, const firmware_config_t *firmware,
                riscv_bus_t bus);
void riscv_free(riscv_t *riscv);
uint8_t *riscv_shared_ram(const riscv_t *riscv);
void riscv_set_interrupt(riscv_t *riscv, bool wanted);
