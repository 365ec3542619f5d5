#include "parts/eeprom.h"

#include <stdlib.h>

#define FIRST_ADDRESS 0x50

void eeprom_init(eeprom_t *eeprom, size_t size, const uint8_t *contents, size_t length)
{
    *eeprom = (eeprom_t){.bytes = must_alloc(size, 1), .size = size, .address_bytes = size > 256 ? 2 : 1};
    memcpy(memset(eeprom->bytes, 0xFF, size), contents, MIN(length, size));
}

void eeprom_free(eeprom_t *eeprom)
{
    free(eeprom->bytes);
}

static bool on_start(void *device, uint8_t address_byte)
{
    eeprom_t *eeprom = device;
    eeprom->bytes_written = 0;
    return address_byte >> 1U == FIRST_ADDRESS + eeprom->address_bytes - 1;
}

static bool on_write(void *device, uint8_t byte)
{
    eeprom_t *eeprom = device;
    if (eeprom->bytes_written++ < eeprom->address_bytes)
        eeprom->place = (eeprom->place << 8 | byte) % eeprom->size;
    else
        eeprom->bytes[eeprom->place++ % eeprom->size] = byte;
    return true;
}

static uint8_t on_read(void *device)
{
    eeprom_t *eeprom = device;
    return eeprom->bytes[eeprom->place++ % eeprom->size];
}

i2c_target_t eeprom_target(eeprom_t *eeprom)
{
    return (i2c_target_t){on_start, on_write, on_read, eeprom};
}
