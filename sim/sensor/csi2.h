/* MIPI CSI-2 packets: the header with its ECC, the payload's CRC, and RAW10. The layouts are those of Linux's
 * drivers and of public receivers; the specification was not at hand. */
#pragma once

#include "core/clock.h"
#include "core/util.h"

enum {
    CSI2_FRAME_START = 0x00,
    CSI2_FRAME_END = 0x01,
    CSI2_EMBEDDED = 0x12,
    CSI2_RAW10 = 0x2B,
};

enum {
    CSI2_HEADER_BYTES = 4,
    CSI2_CRC_BYTES = 2,
    CSI2_CRC_START = 0xFFFF,
    CSI2_SYNC_WORD = 0xB8B8, /* the sync byte on both lanes */
};

/* One burst on two lanes, as a D-PHY receiver puts it out: a word of two bytes at each edge of the byte
 * clock, lane 0 in the low byte. The sync word and the packet are followed by the trail. */
typedef struct {
    const sim_clock_t *clock;
    uint64_t first_edge; /* that of the sync word */
    const uint8_t *bytes;
    uint32_t length, trail_words;
} csi2_burst_t;

static inline uint64_t csi2_burst_end(const csi2_burst_t *burst)
{
    return burst->first_edge + 1 + CEIL_DIV(burst->length, 2) + burst->trail_words;
}

uint16_t csi2_burst_word(const csi2_burst_t *burst, uint64_t edge);

/* A header is a little-endian word: data id, a 16-bit count or number, ECC. */
uint32_t csi2_header(uint8_t data_id, uint16_t value);

typedef enum {
    CSI2_HEADER_GOOD,
    CSI2_HEADER_CORRECTED,
    CSI2_HEADER_BAD,
} csi2_verdict_t;

csi2_verdict_t csi2_correct_header(uint32_t *header);

uint16_t csi2_crc_byte(uint16_t crc, uint8_t byte);

/* Whole lines. Widths are multiples of 4. */
typedef struct {
    uint16_t (*crc)(const uint8_t *bytes, size_t length); /* over a payload with its CRC, this is 0 */
    void (*pack_raw10)(const uint8_t *samples, uint8_t *packed, size_t width); /* from 16-bit words */
    void (*unpack_raw10)(const uint8_t *packed, uint16_t *samples, size_t width);
} csi2_kernels_t;

extern const csi2_kernels_t csi2_portable_kernels, csi2_vector_kernels;
const csi2_kernels_t *csi2_best_kernels(void);
