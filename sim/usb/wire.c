#include "usb/wire.h"

enum {
    SYMBOL_PS = 2000,
    HEADER_SYMBOLS = 20,
    DATA_FRAMING_SYMBOLS = 12, /* start, CRC-32, end */
    LINK_COMMAND_SYMBOLS = 16, /* LGOOD and LCRD, in answer to each header from the host */
    SYMBOLS_PER_SKP = 354,     /* a set of two is owed after so many */
    HIGH_SPEED_HZ = 480000000,
    TRANSACTION_BYTES = 55, /* token, handshake, sync, CRC and gaps */
    NAK_BYTES = 33,         /* the same without a data packet */
    SOF_BYTES = 12,
};

static sim_time_t symbols_time(uint32_t symbols)
{
    return (sim_time_t)symbols * SYMBOL_PS * (SYMBOLS_PER_SKP + 2) / SYMBOLS_PER_SKP;
}

static sim_time_t bits_time(uint32_t bits)
{
    return bits * TIME_S / HIGH_SPEED_HZ;
}

uint32_t wire_stuffed_bits(const uint8_t *bytes, uint32_t length)
{
    /* For each run of ones so far and each byte: the run after it, plus 8 for each stuffed bit. */
    static uint8_t step[6][256];
    if (!step[0][0xFF]) {
        for (unsigned entry = 0; entry < 6 * 256; entry++) {
            unsigned run = entry / 256, stuffed = 0;
            for (unsigned bit = 0; bit < 8; bit++) {
                run = entry >> bit & 1 ? run + 1 : 0;
                stuffed += run / 6;
                run %= 6;
            }
            step[entry / 256][entry % 256] = (uint8_t)(stuffed * 8 + run);
        }
    }
    uint32_t stuffed = 0;
    for (uint32_t i = 0, state = 0; i < length; i++) {
        state = step[state % 8][bytes[i]];
        stuffed += state / 8;
    }
    return stuffed;
}

sim_time_t wire_packet_time(usb_speed_t speed, const uint8_t *bytes, uint32_t length)
{
    if (speed == USB_SPEED_SUPER)
        return symbols_time(HEADER_SYMBOLS + DATA_FRAMING_SYMBOLS + length + LINK_COMMAND_SYMBOLS);
    return bits_time(8 * (TRANSACTION_BYTES + length) + (bytes ? wire_stuffed_bits(bytes, length) : 0));
}

sim_time_t wire_handshake_time(usb_speed_t speed)
{
    return speed == USB_SPEED_SUPER ? symbols_time(HEADER_SYMBOLS + LINK_COMMAND_SYMBOLS)
                                    : bits_time(8 * NAK_BYTES);
}

sim_time_t wire_earliest_start(usb_speed_t speed, sim_time_t time, uint32_t length)
{
    if (speed == USB_SPEED_SUPER)
        return time;
    sim_time_t microframe = time - time % USB_BUS_INTERVAL;
    if (time + wire_packet_time(speed, NULL, length) > microframe + USB_BUS_INTERVAL)
        microframe += USB_BUS_INTERVAL;
    return MAX(time, microframe + bits_time(8 * SOF_BYTES));
}

unsigned wire_packets_in_a_microframe(sim_time_t packet, sim_time_t gap)
{
    return (unsigned)((USB_BUS_INTERVAL - bits_time(8 * SOF_BYTES) + gap) / (packet + gap));
}
