#include "crosslinku/video/dual_clock_fifo.h"

static void settle(block_t *block)
{
    const dual_clock_fifo_t *fifo = (dual_clock_fifo_t *)block;
    block->port[FIFO_IN_READY] = fifo->written - fifo->read_seen[1] < FIFO_DEPTH;
    block->port[FIFO_OUT_VALID] = fifo->read < fifo->written_seen[1];
    block->port[FIFO_OUT_DATA] = fifo->words[fifo->read % FIFO_DEPTH];
    block->port[FIFO_OUT_TAG] = fifo->tags[fifo->read % FIFO_DEPTH];
}

static void synchronise(uint64_t *seen, uint64_t pointer)
{
    seen[1] = seen[0];
    seen[0] = pointer;
}

static void tick(block_t *block, unsigned clock)
{
    dual_clock_fifo_t *fifo = (dual_clock_fifo_t *)block;
    const uint64_t *port = block->port;
    if (clock == FIFO_READ_CLOCK) {
        fifo->read += port[FIFO_OUT_VALID] && port[FIFO_OUT_READY];
        synchronise(fifo->written_seen, fifo->written);
        return;
    }
    if (port[FIFO_IN_VALID] && port[FIFO_IN_READY]) {
        fifo->words[fifo->written % FIFO_DEPTH] = port[FIFO_IN_DATA];
        fifo->tags[fifo->written++ % FIFO_DEPTH] = (uint8_t)port[FIFO_IN_TAG];
    }
    synchronise(fifo->read_seen, fifo->read);
}

static bool rests(block_t *block)
{
    const dual_clock_fifo_t *fifo = (dual_clock_fifo_t *)block;
    const uint64_t *port = block->port;
    return !(port[FIFO_IN_VALID] && port[FIFO_IN_READY]) && !(port[FIFO_OUT_VALID] && port[FIFO_OUT_READY]) &&
           fifo->written_seen[1] == fifo->written && fifo->read_seen[1] == fifo->read;
}

const block_kind_t dual_clock_fifo_kind = {
    .name = "dual_clock_fifo",
    .clocks = {"in_clk", "out_clk"},
    .ports = {[FIFO_IN_VALID] = {"in_valid", PORT_IN, 1, NULL},
              [FIFO_IN_READY] = {"in_ready", PORT_OUT, 1, NULL},
              [FIFO_IN_DATA] = {"in_data", PORT_IN, 64, "in_valid"},
              [FIFO_IN_TAG] = {"in_tag", PORT_IN, 8, "in_valid"},
              [FIFO_OUT_VALID] = {"out_valid", PORT_OUT, 1, NULL},
              [FIFO_OUT_READY] = {"out_ready", PORT_IN, 1, NULL},
              [FIFO_OUT_DATA] = {"out_data", PORT_OUT, 64, "out_valid"},
              [FIFO_OUT_TAG] = {"out_tag", PORT_OUT, 8, "out_valid"}},
    .model = {settle, tick, rests},
    .is_asked = block_has_input,
    .answer = FIFO_OUT_VALID,
};
