/* An I2C device that a scenario describes: a file of registers behind a pointer that steps on. It stands in
 * for a sensor, an FPGA or an EEPROM. Values go with their high byte first. Left out: clock stretching. */
#pragma once

#include "core/sim.h"
#include "parts/i2c.h"

typedef struct {
    uint16_t address;
    unsigned bytes;
    uint32_t value;
} i2c_value_t;

typedef struct {
    i2c_value_t *items;
    size_t count;
} i2c_values_t;

typedef struct {
    uint8_t address; /* of 7 bits */
    unsigned address_bytes, value_bytes;
    bool is_word_addressed; /* an address counts values, not bytes */
    i2c_values_t presets, fixed;
    i2c_values_t self_clearing; /* the values are masks */
    sim_time_t clear_time;
} i2c_script_config_t;

typedef struct {
    const i2c_script_config_t *config;
    sim_t *sim;
    uint8_t *memory;
    sim_time_t *cleared_at; /* for each self-clearing register; or TIME_NEVER */
    uint16_t address;
    uint32_t place;
    unsigned bytes_written; /* since the address byte */
} i2c_script_t;

void i2c_script_init(i2c_script_t *device, sim_t *sim, const i2c_script_config_t *config);
void i2c_script_free(i2c_script_t *device);
i2c_target_t i2c_script_target(i2c_script_t *device);
bool i2c_script_holds(i2c_script_t *device, const i2c_value_t *value);
