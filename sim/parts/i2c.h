/* What an I2C master sees of the devices on its bus. The master keeps the time. */
#pragma once

#include "core/util.h"

typedef struct {
    bool (*start)(void *device, uint8_t address_byte); /* these two return the acknowledge */
    bool (*write)(void *device, uint8_t byte);
    uint8_t (*read)(void *device);
    void *device;
} i2c_target_t;
