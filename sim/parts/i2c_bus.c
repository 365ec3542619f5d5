#include "parts/i2c_bus.h"

/* A read is known to be over when the next transfer starts. */
static void note_read(i2c_bus_t *bus)
{
    i2c_traffic_t *traffic = &bus->traffic[bus->address];
    polls_note(&bus->sim->polls,
               (poll_t){POLLED_I2C, bus->address, bus->pointer, bus->value, .last_at = bus->sim->sched.now});
    if (!traffic->value_bytes) {
        traffic->address_bytes = MIN(bus->written, 2);
        traffic->value_bytes = bus->read == 2 ? 2 : 1;
    }
    for (unsigned i = 0; i < traffic->read_count; i++)
        if (traffic->read[i] == bus->pointer)
            return;
    if (traffic->read_count < COUNT_OF(traffic->read))
        traffic->read[traffic->read_count++] = (uint16_t)bus->pointer;
}

static bool on_start(void *owner, uint8_t address_byte)
{
    i2c_bus_t *bus = owner;
    if (bus->read)
        note_read(bus);
    if (!(address_byte & 1) || address_byte >> 1 != bus->address)
        bus->pointer = bus->written = 0;
    bus->read = bus->value = 0;
    bus->address = address_byte >> 1;
    bus->selected = NULL;
    for (const i2c_target_t *device = bus->devices;
         !bus->is_deaf && !bus->selected && device < bus->devices + bus->count; device++)
        if (device->start(device->device, address_byte))
            bus->selected = device;
    bus->traffic[bus->address].transfers++;
    bus->traffic[bus->address].refusals += !bus->selected;
    if (!bus->selected)
        bus->sim->unanswered = (poll_t){POLLED_I2C, bus->address, .count = bus->sim->unanswered.count + 1,
                                        .last_at = bus->sim->sched.now};
    return bus->selected;
}

static bool on_write(void *owner, uint8_t byte)
{
    i2c_bus_t *bus = owner;
    if (bus->written++ < 2)
        bus->pointer = bus->pointer << 8 | byte;
    bool acknowledged = bus->selected && bus->selected->write(bus->selected->device, byte);
    if (bus->on_write)
        bus->on_write(bus->owner);
    return acknowledged;
}

static uint8_t on_read(void *owner)
{
    i2c_bus_t *bus = owner;
    uint8_t byte = bus->selected ? bus->selected->read(bus->selected->device) : 0xFF;
    bus->value = bus->value << 8 | byte;
    bus->read++;
    if (bus->on_read)
        bus->on_read(bus);
    return byte;
}

i2c_target_t i2c_bus_target(i2c_bus_t *bus)
{
    return (i2c_target_t){on_start, on_write, on_read, bus};
}
