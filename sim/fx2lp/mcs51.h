/* The FX2LP's 8051 core: the MCS-51 instruction set, with the cycle counts of the EZ-USB Technical Reference
 * Manual, two data pointers, and MPAGE in the place of port 2. An instruction reaches the bus as it ends.
 * Interrupts, timers and ports are the chip's. */
#pragma once

#include "core/util.h"

#define MCS51_UNDEFINED 0xA5

enum {
    SFR_SP = 0x81,
    SFR_DPL = 0x82,
    SFR_DPH = 0x83,
    SFR_DPL1 = 0x84,
    SFR_DPH1 = 0x85,
    SFR_DPS = 0x86,
    SFR_MPAGE = 0x92,
    SFR_PSW = 0xD0,
    SFR_ACC = 0xE0,
    SFR_B = 0xF0,
};

typedef struct {
    /* An instruction that modifies a port reads its latch, not its pins. */
    uint8_t (*read_sfr)(void *owner, uint8_t address, bool modifies);
    void (*write_sfr)(void *owner, uint8_t address, uint8_t value);
    uint8_t (*read_data)(void *owner, uint16_t address); /* from `data_size` up */
    void (*write_data)(void *owner, uint16_t address, uint8_t value);
    uint8_t (*vector_byte)(void *owner, uint16_t address); /* the last byte of an LJMP at 0x43 or 0x53 */
    void *owner;
} mcs51_bus_t;

typedef struct {
    uint8_t ram[256], sfr[256];
    uint16_t pc, instruction; /* the next address, and that of the instruction under way */
    uint64_t cycles, limit;   /* of four clocks; the bus may lower the limit */
    uint8_t in_service;       /* a bit for each level of interrupt */
    bool defers_interrupts;   /* for one instruction */
    unsigned stretch;         /* further cycles of a MOVX below `data_size` */

    const uint8_t *code; /* 64 KiB, of which `code_size` bytes are memory */
    uint8_t *data;
    uint32_t code_size, data_size;
    mcs51_bus_t bus;
} mcs51_t;

/* Runs whole instructions until `cycles` reaches `limit`. False at one that it cannot run; `pc` is then
 * there. */
bool mcs51_run(mcs51_t *core);

/* Takes the four cycles of a call. */
void mcs51_interrupt(mcs51_t *core, uint16_t vector, unsigned level);

uint8_t mcs51_psw(const mcs51_t *core); /* with its parity bit */
