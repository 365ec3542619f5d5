#include "fx3/gpif/survey.h"

#include "fx3/gpif/design.h"

static unsigned first_producer(const gpif_t *gpif)
{
    for (unsigned thread = 0; thread < GPIF_THREADS; thread++)
        if (gpif->sockets[thread]->producer)
            return thread;
    return 0;
}

port_survey_t gpif_survey(const gpif_t *gpif)
{
    const uint32_t *registers = gpif->tables.registers;
    if (!gpif->loads)
        return (port_survey_t){0};
    port_survey_t port = {.is_set_up = true,
                          .is_big_endian = registers[GPIF_CONFIG] & CONFIG_BIG_ENDIAN,
                          .bus_bytes = gpif->bus_bytes,
                          .thread = first_producer(gpif)};
    port.watermark_bytes = gpif_watermark_bytes(gpif, port.thread);
    for (unsigned pin = 0; pin < GPIF_CTL_PINS; pin++) {
        uint64_t gpio = 1ULL << gpif_pin_gpio(pin);
        uint32_t source = gpif_pin_is_output(registers, pin) ? registers[GPIF_CTL_SELECT + pin] & 0x1F : 0;
        if (source == OUTPUT_WATERMARK + port.thread || source == OUTPUT_CURRENT_WATERMARK)
            port.watermark_pins |= gpio;
        if (source == OUTPUT_FULL + port.thread || source == OUTPUT_CURRENT_FULL ||
            port.watermark_pins & gpio)
            port.flag_pins |= gpio;
        port.tested_pins |= gpif->tested >> pin & 1 ? gpio : 0;
        port.inverted_pins |= registers[GPIF_CTL_POLARITY] >> pin & 1 ? gpio : 0;
    }
    return port;
}
