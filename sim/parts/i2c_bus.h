/* An I2C bus with several devices. It also notes the traffic: for `camsim init`, and to name a register that
 * firmware is stuck polling. */
#pragma once

#include "core/sim.h"
#include "parts/i2c.h"

#define I2C_MAX_DEVICES 16
#define I2C_ADDRESSES   128

typedef struct {
    uint32_t transfers, refusals;
    unsigned address_bytes, value_bytes; /* as its first read showed; the latter is 0 if there was none */
    uint16_t read[6];                    /* the first few registers */
    unsigned read_count;
} i2c_traffic_t;

typedef struct i2c_bus {
    sim_t *sim;
    i2c_target_t devices[I2C_MAX_DEVICES + 2];
    size_t count;
    void (*on_write)(void *owner); /* after each byte; may be null */
    void *owner;

    bool is_deaf; /* no device acknowledges */
    const i2c_target_t *selected;
    uint8_t address;
    uint32_t pointer, value;
    unsigned written, read;
    void (*on_read)(const struct i2c_bus *bus); /* after each byte; may be null */
    i2c_traffic_t traffic[I2C_ADDRESSES];
} i2c_bus_t;

/* The first device that acknowledges an address gets the transfer. */
static inline void i2c_bus_add(i2c_bus_t *bus, i2c_target_t device)
{
    bus->devices[bus->count++] = device;
}

static inline void i2c_bus_add_first(i2c_bus_t *bus, i2c_target_t device)
{
    memmove(bus->devices + 1, bus->devices, bus->count++ * sizeof device);
    bus->devices[0] = device;
}

i2c_target_t i2c_bus_target(i2c_bus_t *bus);
