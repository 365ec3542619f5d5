/* A 24LC-series I2C EEPROM: at 0x50 with one address byte up to 256 bytes, and at 0x51 with two above that,
 * as the FX2LP wants them. Left out: pages, and the time that a write takes. */
#pragma once

#include "parts/i2c.h"

typedef struct {
    uint8_t *bytes;
    size_t size; /* 0 if none is fitted */
    unsigned address_bytes, bytes_written;
    size_t place;
} eeprom_t;

void eeprom_init(eeprom_t *eeprom, size_t size, const uint8_t *contents, size_t length);
void eeprom_free(eeprom_t *eeprom);
i2c_target_t eeprom_target(eeprom_t *eeprom);
