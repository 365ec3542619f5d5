/* The MIPI packet decoder (FPGA-RD-02319 section 3.1.17, which gives its job and no more), on the byte clock.
 *
 * It takes a burst: in_valid high over the sync word, the packet and the trail. It passes on the payload of
 * RAW10 packets on virtual channel 0, one clock later and without a gap; if the length is odd, the last high
 * byte means nothing. The other outputs are pulses. There is no back-pressure. */
#pragma once

#include "core/block.h"

enum {
    DECODER_IN_VALID,
    DECODER_IN_DATA,
    DECODER_OUT_VALID,
    DECODER_OUT_DATA,
    DECODER_FRAME_START,
    DECODER_FRAME_END,
    DECODER_ECC_CORRECTED,
    DECODER_ECC_ERROR,
    DECODER_CRC_ERROR, /* also if the burst ends before the packet does */
};

#define DECODER_PAYLOAD_DELAY                                                                                \
    4 /* clocks from taking the sync word until the next block takes the payload                             \
       */

typedef struct {
    block_t block;
    enum {
        AWAIT_SYNC,
        AWAIT_HEADER_LOW,
        AWAIT_HEADER_HIGH,
        IN_PAYLOAD,
        AWAIT_BURST_END,
    } phase;
    uint16_t header_low, crc;
    uint32_t left; /* bytes of payload and CRC */
} csi2_decoder_t;

extern const block_kind_t csi2_decoder_kind;
