/* A 16 MiB SPI NOR flash with the commands that all makes share: read, fast read, page program, sector and
 * block erase, write enable, status and JEDEC id. Its times are typical of such chips. It begins erased. Left
 * out: protection, and quad and octal modes.
 */
#pragma once

#include "core/sim.h"

#define NOR_BYTES        0x1000000U
#define NOR_SECTOR_BYTES 4096U
#define NOR_PAGE_BYTES   256U

typedef struct {
    sim_t *sim;
    uint8_t *sectors[NOR_BYTES / NOR_SECTOR_BYTES]; /* null while erased */
    bool write_enabled;
    sim_time_t busy_until;
    uint8_t command; /* 0 if it is ignored */
    uint32_t count, address;
} flash_t;

void flash_init(flash_t *flash, sim_t *sim);
void flash_free(flash_t *flash);
void flash_preset(flash_t *flash, uint32_t address, const char *text);

/* One byte each way while it is selected. */
uint8_t flash_exchange(flash_t *flash, uint8_t byte);
void flash_deselect(flash_t *flash);
