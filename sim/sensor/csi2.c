#include "sensor/csi2.h"

#define CRC_POLYNOMIAL 0x8408 /* x^16 + x^12 + x^5 + 1, lowest bit first */
#define HEADER_BITS    24

uint16_t csi2_burst_word(const csi2_burst_t *burst, uint64_t edge)
{
    if (edge == burst->first_edge)
        return CSI2_SYNC_WORD;
    uint8_t lanes[2];
    for (uint32_t lane = 0; lane < 2; lane++) {
        uint64_t at = (edge - burst->first_edge - 1) * 2 + lane;
        /* A lane's trail holds the opposite of its last bit. */
        uint32_t last = burst->length - 1 - (burst->length - 1 - lane) % 2;
        lanes[lane] = at < burst->length ? burst->bytes[at] : burst->bytes[last] & 0x80 ? 0x00 : 0xFF;
    }
    return load_le16(lanes);
}

static uint32_t ecc_of(uint32_t header)
{
    static const uint32_t masks[] = {0xF12CB7, 0xF2555B, 0x749A6D, 0xB8E38E, 0xDF03F0, 0xEFFC00};
    uint32_t ecc = 0;
    for (unsigned bit = 0; bit < COUNT_OF(masks); bit++)
        ecc |= (uint32_t)__builtin_parity(header & masks[bit]) << bit;
    return ecc;
}

uint32_t csi2_header(uint8_t data_id, uint16_t value)
{
    uint32_t header = data_id | (uint32_t)value << 8;
    return header | ecc_of(header) << HEADER_BITS;
}

csi2_verdict_t csi2_correct_header(uint32_t *header)
{
    uint32_t syndrome = ecc_of(*header) ^ *header >> HEADER_BITS;
    if (syndrome == 0)
        return CSI2_HEADER_GOOD;
    for (unsigned bit = 0; bit < 32; bit++) {
        if (syndrome == (bit < HEADER_BITS ? ecc_of(1U << bit) : 1U << (bit - HEADER_BITS))) {
            *header ^= 1U << bit;
            return CSI2_HEADER_CORRECTED;
        }
    }
    return CSI2_HEADER_BAD;
}

/* Eight steps of the shift register at once, for this polynomial. */
uint16_t csi2_crc_byte(uint16_t crc, uint8_t byte)
{
    _Static_assert(CRC_POLYNOMIAL == (1 << 15 | 1 << 10 | 1 << 3), "the taps below");
    uint8_t feedback = (uint8_t)(crc ^ byte);
    feedback ^= (uint8_t)(feedback << 4);
    return (uint16_t)(crc >> 8 ^ feedback << 8 ^ feedback << 3 ^ feedback >> 4);
}

static uint16_t crc(const uint8_t *bytes, size_t length)
{
    uint16_t sum = CSI2_CRC_START;
    for (size_t i = 0; i < length; i++)
        sum = csi2_crc_byte(sum, bytes[i]);
    return sum;
}

static void pack_raw10(const uint8_t *samples, uint8_t *packed, size_t width)
{
    for (size_t x = 0; x < width; x += 4, packed += 5) {
        unsigned low_bits = 0;
        for (size_t i = 0; i < 4; i++) {
            unsigned sample = load_le16(samples + 2 * (x + i));
            packed[i] = (uint8_t)(sample >> 2);
            low_bits |= (sample & 3) << 2 * i;
        }
        packed[4] = (uint8_t)low_bits;
    }
}

static void unpack_raw10(const uint8_t *packed, uint16_t *samples, size_t width)
{
    for (size_t x = 0; x < width; x += 4, packed += 5)
        for (size_t i = 0; i < 4; i++)
            samples[x + i] = (uint16_t)(packed[i] << 2 | (packed[4] >> 2 * i & 3));
}

const csi2_kernels_t csi2_portable_kernels = {crc, pack_raw10, unpack_raw10};

const csi2_kernels_t *csi2_best_kernels(void)
{
    return has_vector_kernels() ? &csi2_vector_kernels : &csi2_portable_kernels;
}
