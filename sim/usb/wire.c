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

/* Seven bytes at a time, with the unfinished run of ones in front of them. */
uint32_t wire_stuffed_bits(const uint8_t *bytes, uint32_t length)
{
    uint32_t stuffed = 0, run = 0;
    for (uint32_t at = 0; at < length; at += 7) {
        uint64_t bits = 0;
        if (at + 8 <= length)
            memcpy(&bits, bytes + at, 8);
        else
            memcpy(&bits, bytes + at, length - at);
        bits = (bits << 8 | (0xFF00U >> run & 0xFF));
        uint64_t pairs = bits & bits << 1, sixes = pairs & pairs << 2 & pairs << 4;
        for (uint64_t ends = (bits & ~(bits << 1)) << 5 & sixes; ends; ends = ends << 6 & sixes)
            stuffed += (uint32_t)__builtin_popcountll(ends);
        run = (uint32_t)__builtin_clzll(~bits) % 6;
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
