/* A 16 MiB SPI NOR flash with the commands that all makes share: read, page program, sector and block erase,
 * write enable, status and JEDEC id. Its times are typical of such chips. It comes with a GUID at 0x500000
 * (FPGA-RD-02319 section 5.6.4.2), and is erased elsewhere. Left out: protection, and quad and octal modes.
 */
#pragma once

#include "core/sim.h"
#include "crosslinku/bsp/crosslinku.h"

typedef struct {
    sim_t *sim;
    uint8_t *sectors[FLASH_SIZE / FLASH_SECTOR_SIZE]; /* null while erased */
    bool write_enabled;
    sim_time_t busy_until;
    uint8_t command; /* 0 if it is ignored */
    uint32_t count, address;
} flash_t;

void flash_init(flash_t *flash, sim_t *sim);
void flash_free(flash_t *flash);

/* One byte each way while it is selected. */
uint8_t flash_exchange(flash_t *flash, uint8_t byte);
void flash_deselect(flash_t *flash);
