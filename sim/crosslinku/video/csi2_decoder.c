#include "crosslinku/video/csi2_decoder.h"

#include "sensor/csi2.h"

static void read_header(csi2_decoder_t *decoder, uint32_t header)
{
    uint64_t *port = decoder->block.port;
    csi2_verdict_t verdict = csi2_correct_header(&header);
    uint8_t data_id = (uint8_t)header;
    uint16_t length = (uint16_t)(header >> 8);
    decoder->phase = AWAIT_BURST_END;
    port[DECODER_ECC_CORRECTED] = verdict == CSI2_HEADER_CORRECTED;
    port[DECODER_ECC_ERROR] = verdict == CSI2_HEADER_BAD;
    if (verdict == CSI2_HEADER_BAD)
        return;
    port[DECODER_FRAME_START] = data_id == CSI2_FRAME_START;
    port[DECODER_FRAME_END] = data_id == CSI2_FRAME_END;
    if (data_id == CSI2_RAW10 && length) {
        decoder->phase = IN_PAYLOAD;
        decoder->left = length + (uint32_t)CSI2_CRC_BYTES;
        decoder->crc = CSI2_CRC_START;
    }
}

static void read_payload(csi2_decoder_t *decoder, uint16_t word)
{
    uint64_t *port = decoder->block.port;
    port[DECODER_OUT_VALID] = decoder->left > CSI2_CRC_BYTES;
    port[DECODER_OUT_DATA] = word;
    decoder->crc = csi2_crc_byte(decoder->crc, (uint8_t)word);
    if (decoder->left > 1)
        decoder->crc = csi2_crc_byte(decoder->crc, (uint8_t)(word >> 8));
    if (decoder->left > 2) {
        decoder->left -= 2;
        return;
    }
    port[DECODER_CRC_ERROR] = decoder->crc != 0;
    decoder->phase = AWAIT_BURST_END;
}

static void tick(block_t *block, unsigned clock)
{
    (void)clock;
    csi2_decoder_t *decoder = (csi2_decoder_t *)block;
    uint64_t *port = block->port;
    uint16_t word = (uint16_t)port[DECODER_IN_DATA];
    port[DECODER_OUT_VALID] = port[DECODER_FRAME_START] = port[DECODER_FRAME_END] = 0;
    port[DECODER_ECC_CORRECTED] = port[DECODER_ECC_ERROR] = port[DECODER_CRC_ERROR] = 0;
    if (!port[DECODER_IN_VALID]) {
        port[DECODER_CRC_ERROR] = decoder->phase == IN_PAYLOAD;
        decoder->phase = AWAIT_SYNC;
    } else if (decoder->phase == IN_PAYLOAD) {
        read_payload(decoder, word);
    } else if (decoder->phase == AWAIT_SYNC) {
        decoder->phase = word == CSI2_SYNC_WORD ? AWAIT_HEADER_LOW : AWAIT_BURST_END;
    } else if (decoder->phase == AWAIT_HEADER_LOW) {
        decoder->header_low = word;
        decoder->phase = AWAIT_HEADER_HIGH;
    } else if (decoder->phase == AWAIT_HEADER_HIGH) {
        read_header(decoder, decoder->header_low | (uint32_t)word << 16);
    }
}

static bool rests(block_t *block)
{
    return !block->port[DECODER_IN_VALID] && ((csi2_decoder_t *)block)->phase == AWAIT_SYNC &&
           !block->port[DECODER_CRC_ERROR];
}

const block_kind_t csi2_decoder_kind = {
    .name = "csi2_decoder",
    .clocks = {"clk"},
    .ports = {[DECODER_IN_VALID] = {"in_valid", PORT_IN, 1, NULL},
              [DECODER_IN_DATA] = {"in_data", PORT_IN, 16, "in_valid"},
              [DECODER_OUT_VALID] = {"out_valid", PORT_OUT, 1, NULL},
              [DECODER_OUT_DATA] = {"out_data", PORT_OUT, 16, "out_valid"},
              [DECODER_FRAME_START] = {"frame_start", PORT_OUT, 1, NULL},
              [DECODER_FRAME_END] = {"frame_end", PORT_OUT, 1, NULL},
              [DECODER_ECC_CORRECTED] = {"ecc_corrected", PORT_OUT, 1, NULL},
              [DECODER_ECC_ERROR] = {"ecc_error", PORT_OUT, 1, NULL},
              [DECODER_CRC_ERROR] = {"crc_error", PORT_OUT, 1, NULL}},
    .model = {.tick = tick, .rests = rests},
    .fit = FIT_PAYLOAD,
    .is_asked = block_has_input,
    .answer = DECODER_OUT_VALID,
};
