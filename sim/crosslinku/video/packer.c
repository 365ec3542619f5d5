#include "crosslinku/video/packer.h"

static uint64_t lay_out(layout_t layout, uint64_t beat)
{
    uint64_t first = sample_of(beat, 0), second = sample_of(beat, 2);
    switch (layout) {
    case LAYOUT_8_BITS:
        return first >> 2 | second >> 2 << 8;
    case LAYOUT_16_BITS:
        return first | second << 16;
    case LAYOUT_PACKED:
        return first | second << SAMPLE_BITS;
    default:
        return first >> 2 | sample_of(beat, 1) >> 2 << 8 | second >> 2 << 16 | sample_of(beat, 3) >> 2 << 24;
    }
}

static void send(packer_t *packer, uint64_t word, unsigned bits, bool last)
{
    stream_drive(&packer->block, OUT_VALID, (beat_t){true, !packer->has_sent, last, word});
    packer->block.port[PACKER_OUT_BYTES] = CEIL_DIV(bits, 8);
    packer->has_sent = true;
}

static void send_tail(packer_t *packer)
{
    send(packer, packer->bits, packer->count, true);
    packer->bits = packer->count = 0;
    packer->owes_tail = false;
}

static void take_beat(packer_t *packer, beat_t beat)
{
    const uint64_t *port = packer->block.port;
    layout_t layout = (layout_t)port[PACKER_LAYOUT];
    if (beat.sof) {
        packer->bits = packer->count = packer->y = 0;
        packer->has_sent = false;
    }
    uint64_t bits = lay_out(layout, beat.data);
    unsigned before = packer->count;
    bool last = beat.eol && ++packer->y == port[FRAME_HEIGHT];
    packer->bits |= bits << before;
    packer->count += layout_pair_bits(layout);
    if (packer->count >= 64) {
        packer->count -= 64;
        packer->owes_tail = last && packer->count;
        send(packer, packer->bits, 64, last && !packer->owes_tail);
        packer->bits = bits >> (64 - before);
    } else if (last) {
        send_tail(packer);
    }
}

static void settle(block_t *block)
{
    block->port[IN_READY] = stream_moves(block) && !((packer_t *)block)->owes_tail;
}

static void tick(block_t *block, unsigned clock)
{
    (void)clock;
    packer_t *packer = (packer_t *)block;
    if (!stream_moves(block))
        return;
    block->port[OUT_VALID] = false;
    if (packer->owes_tail)
        send_tail(packer);
    else if (block->port[IN_VALID])
        take_beat(packer, stream_input(block));
}

static bool rests(block_t *block)
{
    return !block->port[IN_VALID] && !block->port[OUT_VALID];
}

uint8_t *packer_begin_line(const packer_t *packer, uint8_t *words)
{
    store_le64(words, packer->bits);
    return words + packer->count / 8;
}

uint32_t packer_end_line(packer_t *packer, const uint8_t *words)
{
    layout_t layout = (layout_t)packer->block.port[PACKER_LAYOUT];
    uint32_t width = (uint32_t)packer->block.port[FRAME_WIDTH];
    uint32_t bytes = (packer->count + width / 2 * layout_pair_bits(layout)) / 8;
    packer->count = bytes % 8 * 8;
    packer->bits = load_le64(words + bytes / 8 * 8) & ((1ULL << packer->count) - 1);
    packer->y++;
    return bytes / 8;
}

const block_kind_t packer_kind = {
    .name = "packer",
    .clocks = {"clk"},
    .ports =
        {STREAM_PORT_LIST(40, 64, "out_first", "out_last"), [PACKER_LAYOUT] = {"layout", PORT_IN, 2, NULL},
         [PACKER_OUT_BYTES] = {"out_bytes", PORT_OUT, 4, "out_valid"}},
    .model = {settle, tick, rests},
    .fit = FIT_ANY_READY,
    .is_asked = stream_is_asked,
    .answer = OUT_VALID,
};
