/* The front's short cut: a line in the middle of a frame goes through the kernels in one piece, and the clock
 * at which each of its words comes out follows from the blocks' delays. */
#include <stdlib.h>

#include "crosslinku/video/front.h"

#define GROUP       4 /* pairs, after which byte-to-pixel's pattern repeats */
#define GROUP_WORDS 5
#define SLACK       32 /* clocks or places; more than all the delays and synchronisers together */

/* The pixel edge at which a pair would leave the adapter if none were ahead of it. */
static uint64_t arrival(const line_timing_t *timing, uint32_t pair)
{
    sim_time_t written =
        clock_edge_time(&timing->byte_clock, timing->first_word_edge + byte_to_pixel_delay(pair));
    return (uint64_t)CEIL_DIV(written, PIXEL_PERIOD) + ADAPTER_DELAY;
}

/* Pairs leave one a clock, so pair i leaves at the greatest of arrival(j) + i - j over all j up to i. From
 * one group to the next arrival(j) - j only rises or only falls, so that is in the first group or in the
 * last. */
static uint64_t departure(const line_timing_t *timing, uint32_t pair)
{
    uint64_t start = timing->early_starts[MIN(pair, GROUP - 1)];
    for (uint32_t j = MAX(pair + 1, 2 * GROUP) - GROUP; j <= pair; j++)
        start = MAX(start, arrival(timing, j) - j);
    return start + pair;
}

static uint64_t edge_of_word(const void *owner, uint32_t word)
{
    const line_timing_t *timing = owner;
    uint32_t pair = CEIL_DIV(64 * (word + 1) - timing->carried_bits, timing->pair_bits) - 1;
    if (timing->is_bayer)
        return departure(timing, pair) + PACKER_DELAY;
    uint64_t completed = pair + 1 < timing->pairs ? departure(timing, pair + 1) : departure(timing, pair) + 1;
    return completed + DEBAYER_DELAY + CONVERTER_DELAY + PACKER_DELAY;
}

/* Returns whether the line fits through the adapter by the edge `last`. */
static bool plan_timing(front_t *front, uint32_t pairs, uint64_t last)
{
    line_timing_t *timing = &front->timing;
    const sim_clock_t *clock = &front->byte_clock;
    *timing =
        (line_timing_t){.byte_clock = *clock,
                        .first_word_edge = front->packet.burst.first_edge + DECODER_PAYLOAD_DELAY,
                        .pairs = pairs,
                        .carried_bits = front->packer.count,
                        .pair_bits = layout_pair_bits((layout_t)front->packer.block.port[PACKER_LAYOUT]),
                        .is_bayer = pixel_is_bayer(front->adapter.settings.format)};
    uint64_t start = 0;
    for (uint32_t j = 0; j < GROUP; j++) {
        start = MAX(start, arrival(timing, j) - j);
        timing->early_starts[j] = start;
    }
    /* Edges are rounded to picoseconds, which would matter if the two clocks all but kept step. */
    bool is_steady = clock->rest == 0 ||
                     llabs(GROUP_WORDS * (sim_time_t)clock->period - GROUP * PIXEL_PERIOD) > 2 * GROUP_WORDS;
    uint64_t end = departure(timing, pairs - 1);
    return front->adapter.overflowed ||
           (is_steady && end - arrival(timing, pairs - 1) + SLACK < ADAPTER_DEPTH && end + SLACK <= last);
}

static bool is_in_mid_frame(const front_t *front, uint32_t width)
{
    const stream_adapter_t *adapter = &front->adapter;
    return width == adapter->settings.width && adapter->x == 0 && adapter->y >= 2 &&
           adapter->y + 1 < adapter->settings.height && front->framer.state == FRAMER_PASSING;
}

static void convert_line(front_t *front, const uint8_t *payload, uint32_t width)
{
    uint16_t *samples = line_samples(&front->samples);
    front->csi2_kernels->unpack_raw10(payload, samples, width);
    front->adapter.y++;
    layout_t layout = (layout_t)front->packer.block.port[PACKER_LAYOUT];
    uint8_t *packed = packer_begin_line(&front->packer, front->queue->bytes);
    if (front->timing.is_bayer)
        front->kernels->pack_samples(layout, samples, width, packed);
    else
        debayer_take_line(&front->debayer, front->kernels, layout, samples, packed);
    uint32_t words = packer_end_line(&front->packer, front->queue->bytes);
    word_queue_add_line(front->queue, words, edge_of_word, &front->timing);
    framer_pass(&front->framer, 8 * words);
}

bool front_take_packet_whole(front_t *front, uint64_t last)
{
    const csi2_burst_t *burst = &front->packet.burst;
    const block_t *blocks[] = {&front->decoder.block, &front->unpacker.block, &front->packer.block,
                               &front->debayer.block, &front->converter.block};
    size_t on_the_way = !front->adapter.in_frame                         ? 2
                        : pixel_is_bayer(front->adapter.settings.format) ? 3
                                                                         : COUNT_OF(blocks);
    for (size_t i = 0; i < on_the_way; i++)
        if (!block_is_model(blocks[i]))
            return false;
    if (burst->length <= CSI2_HEADER_BYTES ||
        clock_edge_time(&front->byte_clock, csi2_burst_end(burst)) > (sim_time_t)last * PIXEL_PERIOD)
        return false;
    uint32_t header = load_le32(burst->bytes), length = burst->length - CSI2_HEADER_BYTES - CSI2_CRC_BYTES;
    if (header == csi2_header(CSI2_EMBEDDED, (uint16_t)length))
        return true;

    const uint8_t *payload = burst->bytes + CSI2_HEADER_BYTES;
    uint32_t width = length / 5 * 4;
    if (header != csi2_header(CSI2_RAW10, (uint16_t)length) || !plan_timing(front, width / 2, last) ||
        (front->adapter.in_frame && !is_in_mid_frame(front, width)) ||
        front->csi2_kernels->crc(payload, length + CSI2_CRC_BYTES) != 0)
        return false;
    front->was_decoded = true;
    if (front->adapter.in_frame)
        convert_line(front, payload, width);
    return true;
}
