#include "parts/i2c_script.h"

#include <stdlib.h>

#define MEMORY_BYTES (4 * 65536U)

static uint32_t place_of(const i2c_script_t *device, uint16_t address)
{
    return address * (device->config->is_word_addressed ? device->config->value_bytes : 1);
}

static uint8_t *byte_of(const i2c_script_t *device, const i2c_value_t *value, unsigned index)
{
    return &device->memory[(place_of(device, value->address) + index) % MEMORY_BYTES];
}

static uint8_t part_of(const i2c_value_t *value, unsigned index)
{
    return (uint8_t)(value->value >> 8 * (value->bytes - 1 - index));
}

static void store_all(const i2c_script_t *device, const i2c_values_t *values)
{
    for (size_t i = 0; i < values->count; i++)
        for (unsigned k = 0; k < values->items[i].bytes; k++)
            *byte_of(device, &values->items[i], k) = part_of(&values->items[i], k);
}

static void clear_what_is_due(const i2c_script_t *device)
{
    const i2c_values_t *masks = &device->config->self_clearing;
    for (size_t i = 0; i < masks->count; i++) {
        if (device->cleared_at[i] > device->sim->sched.now)
            continue;
        device->cleared_at[i] = TIME_NEVER;
        for (unsigned k = 0; k < masks->items[i].bytes; k++)
            *byte_of(device, &masks->items[i], k) &= (uint8_t)~part_of(&masks->items[i], k);
    }
}

static bool on_start(void *owner, uint8_t address_byte)
{
    i2c_script_t *device = owner;
    device->bytes_written = 0;
    clear_what_is_due(device);
    return address_byte >> 1 == device->config->address;
}

static bool on_write(void *owner, uint8_t byte)
{
    i2c_script_t *device = owner;
    const i2c_script_config_t *config = device->config;
    if (device->bytes_written++ < config->address_bytes) {
        device->address = (uint16_t)((device->bytes_written > 1 ? device->address << 8 : 0) | byte);
        device->place = place_of(device, device->address);
        return true;
    }
    for (size_t i = 0; i < config->self_clearing.count; i++)
        if (device->place - place_of(device, config->self_clearing.items[i].address) <
            config->self_clearing.items[i].bytes)
            device->cleared_at[i] = device->sim->sched.now + config->clear_time;
    device->memory[device->place % MEMORY_BYTES] = byte;
    device->place += config->address_bytes > 0;
    store_all(device, &config->fixed);
    return true;
}

static uint8_t on_read(void *owner)
{
    i2c_script_t *device = owner;
    uint8_t byte = device->memory[device->place % MEMORY_BYTES];
    device->place += device->config->address_bytes > 0;
    return byte;
}

void i2c_script_init(i2c_script_t *device, sim_t *sim, const i2c_script_config_t *config)
{
    *device = (i2c_script_t){.config = config,
                             .sim = sim,
                             .memory = must_alloc(MEMORY_BYTES, 1),
                             .cleared_at = must_alloc(config->self_clearing.count, sizeof(sim_time_t))};
    for (size_t i = 0; i < config->self_clearing.count; i++)
        device->cleared_at[i] = config->clear_time;
    store_all(device, &config->presets);
    store_all(device, &config->fixed);
}

void i2c_script_free(i2c_script_t *device)
{
    free(device->memory);
    free(device->cleared_at);
}

i2c_target_t i2c_script_target(i2c_script_t *device)
{
    return (i2c_target_t){on_start, on_write, on_read, device};
}

bool i2c_script_holds(i2c_script_t *device, const i2c_value_t *value)
{
    for (unsigned k = 0; k < value->bytes; k++)
        if (*byte_of(device, value, k) != part_of(value, k))
            return false;
    return true;
}
