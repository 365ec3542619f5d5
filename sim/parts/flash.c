#include "parts/flash.h"

#include <stdlib.h>

enum {
    PAGE_PROGRAM = 0x02,
    READ = 0x03,
    WRITE_DISABLE = 0x04,
    READ_STATUS = 0x05,
    WRITE_ENABLE = 0x06,
    FAST_READ = 0x0B,
    SECTOR_ERASE = 0x20,
    READ_ID = 0x9F,
    BLOCK_ERASE = 0xD8,
};

#define HEADER_BYTES      4 /* a command and its address */
#define BLOCK_SIZE        65536U
#define PROGRAM_TIME      (400 * TIME_US)
#define SECTOR_ERASE_TIME (45 * TIME_MS)
#define BLOCK_ERASE_TIME  (150 * TIME_MS)
#define ERASED            0xFF

static void program(flash_t *flash, uint32_t address, uint8_t byte)
{
    uint8_t **sector = &flash->sectors[address / NOR_SECTOR_BYTES];
    if (!*sector)
        *sector = memset(must_alloc(NOR_SECTOR_BYTES, 1), ERASED, NOR_SECTOR_BYTES);
    (*sector)[address % NOR_SECTOR_BYTES] &= byte;
}

static void erase(flash_t *flash, uint32_t address, uint32_t size)
{
    for (uint32_t at = address / size * size; at < (address / size + 1) * size; at += NOR_SECTOR_BYTES) {
        free(flash->sectors[at / NOR_SECTOR_BYTES]);
        flash->sectors[at / NOR_SECTOR_BYTES] = NULL;
    }
}

void flash_init(flash_t *flash, sim_t *sim)
{
    *flash = (flash_t){.sim = sim};
}

void flash_preset(flash_t *flash, uint32_t address, const char *text)
{
    for (uint32_t i = 0; text[i]; i++)
        program(flash, address + i, (uint8_t)text[i]);
}

void flash_free(flash_t *flash)
{
    erase(flash, 0, NOR_BYTES);
}

uint8_t flash_exchange(flash_t *flash, uint8_t byte)
{
    static const uint8_t id[] = {0xC2, 0x20, 0x18};
    bool busy = flash->sim->sched.now < flash->busy_until;
    uint32_t index = flash->count++;
    if (index == 0) {
        flash->command = busy && byte != READ_STATUS ? 0 : byte;
        return ERASED;
    }
    if (flash->command == READ_STATUS)
        return busy ? 3 : flash->write_enabled ? 2 : 0;
    if (flash->command == READ_ID)
        return id[(index - 1) % COUNT_OF(id)];
    if (index < HEADER_BYTES) {
        flash->address = (flash->address << 8 | byte) % NOR_BYTES;
        return ERASED;
    }
    uint32_t first = HEADER_BYTES + (flash->command == FAST_READ); /* after a dummy byte */
    uint32_t address = (flash->address + index - first) % NOR_BYTES;
    if (flash->command == PAGE_PROGRAM && flash->write_enabled) /* it wraps round within the page */
        program(flash, flash->address / NOR_PAGE_BYTES * NOR_PAGE_BYTES + address % NOR_PAGE_BYTES, byte);
    const uint8_t *sector = flash->sectors[address / NOR_SECTOR_BYTES];
    bool reads = (flash->command == READ || flash->command == FAST_READ) && index >= first;
    return reads && sector ? sector[address % NOR_SECTOR_BYTES] : ERASED;
}

void flash_deselect(flash_t *flash)
{
    uint8_t command = flash->command;
    bool erases = command == SECTOR_ERASE || command == BLOCK_ERASE;
    if (command == WRITE_ENABLE || command == WRITE_DISABLE) {
        flash->write_enabled = command == WRITE_ENABLE;
    } else if (flash->write_enabled && flash->count >= HEADER_BYTES && (erases || command == PAGE_PROGRAM)) {
        if (erases)
            erase(flash, flash->address, command == BLOCK_ERASE ? BLOCK_SIZE : NOR_SECTOR_BYTES);
        flash->busy_until = flash->sim->sched.now + (!erases                  ? PROGRAM_TIME
                                                     : command == BLOCK_ERASE ? BLOCK_ERASE_TIME
                                                                              : SECTOR_ERASE_TIME);
        flash->write_enabled = false;
    }
    flash->command = 0;
    flash->count = 0;
}
