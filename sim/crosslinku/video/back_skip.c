/* How the fast engine jumps over the system clocks in which the back of the video path only moves plain
 * words. It stops short of every word that fills a buffer, begins a frame or ends one. */
#include "crosslinku/video/back.h"

#define WORTH_A_REST 8  /* clocks */
#define FIFO_SLACK   16 /* places; more than the synchronisers can hide */

/* Counts the clocks before the one that takes this word from the queue. */
static uint64_t clocks_before_word(back_t *back, uint32_t word)
{
    if (word >= back->queue->count)
        return DOMAIN_FOREVER;
    return system_edge_from(word_queue_edge(back->queue, word)) - back->domain.next_edge;
}

static uint32_t plain_words_to_fill(const back_t *back)
{
    return (uint32_t)CEIL_DIV(back->iebm.block.port[IEBM_WR_ROOM], 8) - 1;
}

static uint64_t quiet_with_sensor(back_t *back)
{
    const dual_clock_fifo_t *fifo = &back->fifo;
    uint64_t quiet = clocks_before_word(back, word_queue_next_tagged(back->queue));
    uint64_t before_full = plain_words_to_fill(back), inside = fifo->written - fifo->read;
    if (before_full < inside)
        return MIN(quiet, before_full);
    uint64_t written = clocks_before_word(back, back->queue->taken + (uint32_t)(before_full - inside));
    return written == DOMAIN_FOREVER ? quiet : MIN(quiet, MAX(written + FIFO_DELAY, before_full));
}

static uint64_t quiet_at_rest(back_t *back)
{
    block_t *fifo = &back->fifo.block, *pattern = &back->pattern.block, *iebm = &back->iebm.block;
    if (fifo->port[FIFO_OUT_READY] || pattern->port[PATTERN_OUT_READY] || iebm->port[IEBM_LAST_BUFFER] ||
        iebm->port[IEBM_REG_WRITE] || (back->owes_last_word && fifo->port[FIFO_IN_READY]))
        return 0;
    word_queue_t *queue = back->queue;
    uint64_t quiet = clocks_before_word(back, back->gate_open ? queue->taken : word_queue_next_tagged(queue));
    if (pattern->port[PATTERN_ENABLE] && !back->settings.hold && !pattern->port[PATTERN_START])
        quiet = MIN(quiet, back->next_pattern_edge - back->domain.next_edge);
    return quiet && block_rests(fifo) && block_rests(pattern) && block_rests(iebm) ? quiet : 0;
}

uint64_t back_quiet_clocks(void *model)
{
    back_t *back = model;
    const uint64_t *iebm = back->iebm.block.port;
    bool flows = back->interface == WRITING && iebm[IEBM_WR_ALLOWED] && !iebm[IEBM_WR_FULL] &&
                 block_is_model(&back->iebm.block);
    if (flows && back->gate_open && !back->tagged_in_fifo && block_is_model(&back->fifo.block) &&
        block_rests(&back->pattern.block) && back->fifo.written - back->fifo.read + FIFO_SLACK < FIFO_DEPTH) {
        back->skip = SKIP_SENSOR;
        return quiet_with_sensor(back);
    }
    if (back->gate_open && clocks_before_word(back, back->queue->taken) < WORTH_A_REST)
        return 0;
    back_settle(back);
    if (flows && back->pattern.block.port[PATTERN_OUT_READY] && block_is_model(&back->pattern.block) &&
        block_rests(&back->fifo.block)) {
        back->skip = SKIP_PATTERN;
        uint64_t quiet = clocks_before_word(back, word_queue_next_tagged(back->queue));
        return MIN(quiet, MIN(plain_words_to_fill(back), back->pattern.words_left - 1));
    }
    back->skip = SKIP_REST;
    return quiet_at_rest(back);
}

/* The FIFO's write pointer as the read side samples it at this edge, which may lie just before the skip. */
static uint64_t written_by(back_t *back, uint64_t edge)
{
    if (edge < back->domain.next_edge)
        return back->fifo.written_seen[back->domain.next_edge - 1 - edge];
    return back->fifo.written + word_queue_count_by(back->queue, pixel_edge_by(edge)) - back->queue->taken;
}

static void advance_with_sensor(back_t *back, uint64_t clocks)
{
    dual_clock_fifo_t *fifo = &back->fifo;
    uint64_t last = back->domain.next_edge + clocks - 1;
    uint64_t written = written_by(back, last), before = written_by(back, last - 1);
    uint64_t visible = written_by(back, last - FIFO_DELAY), read = MIN(visible, fifo->read + clocks);
    uint32_t arrivals = (uint32_t)(written - fifo->written), reads = (uint32_t)(read - fifo->read);

    const uint8_t *arriving = back->queue->bytes + 8 * back->queue->taken;
    uint8_t *to = iebm_write_place(&back->iebm);
    for (; fifo->read < MIN(read, fifo->written); to += 8)
        store_le64(to, fifo->words[fifo->read++ % FIFO_DEPTH]);
    copy_in_pieces(to, arriving, 8 * (read - fifo->read));
    for (uint64_t word = MAX(read, fifo->written); word < written; word++) {
        fifo->words[word % FIFO_DEPTH] = load_le64(arriving + 8 * (word - fifo->written));
        fifo->tags[word % FIFO_DEPTH] = TAG_PLAIN;
    }
    fifo->written = fifo->written_seen[0] = written;
    fifo->written_seen[1] = before;
    /* What the write side has seen matters only to a FIFO that is all but full, and is renewed in two clocks.
     */
    fifo->read = fifo->read_seen[0] = fifo->read_seen[1] = read;
    block_settle(&fifo->block);

    back_take_from_queue(back, arrivals, 8 * arrivals);
    back->iebm.fill += 8 * reads;
    back_write_buffer(back, 8 * reads);
}

static void advance_with_pattern(back_t *back, uint32_t words)
{
    uint8_t *to = iebm_write_place(&back->iebm);
    uint64_t word = back->pattern.block.port[PATTERN_OUT_DATA];
    for (size_t i = 0; i < words; i++)
        memcpy(to + 8 * i, &word, 8);
    test_pattern_skip(&back->pattern, words);
    back_take_from_pattern(back, to, 8 * words);
    back->iebm.fill += 8 * words;
    back_write_buffer(back, 8 * words);
}

void back_advance(void *model, uint64_t clocks)
{
    back_t *back = model;
    uint64_t pixel_edge = pixel_edge_by(back->domain.next_edge + clocks - 1);
    if (back->skip == SKIP_SENSOR) {
        advance_with_sensor(back, clocks);
    } else {
        uint32_t dropped = word_queue_count_by(back->queue, pixel_edge) - back->queue->taken;
        back_take_from_queue(back, dropped, 8 * dropped);
    }
    if (back->skip == SKIP_PATTERN)
        advance_with_pattern(back, (uint32_t)clocks);
    if (back->skip != SKIP_REST)
        block_settle(&back->iebm.block);
    back->pixel_edge = pixel_edge + 1;
}
