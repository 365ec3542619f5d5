/* The words that the front of the video path has worked out ahead of time, each with the edge of the pixel
 * clock at which it reaches the dual-clock FIFO. */
#pragma once

#include "core/origin.h"
#include "crosslinku/video/kernels.h"

#define QUEUE_CLOCKS 8000 /* the most that the front runs ahead */

/* A word's tag. */
enum {
    TAG_BYTES = 0x0F,
    TAG_PLAIN = 8,
    TAG_FIRST = 0x10,
    TAG_LAST = 0x20,
    TAG_CUT_SHIFT = 6, /* a last word without bytes says here why its frame was cut short */
};

typedef enum {
    CUT_NONE,
    CUT_OVERFLOW, /* in the order of the bits of U3V_STATUS */
    CUT_PIXELS_LOST,
    CUT_PACKET_ERROR,
} cut_t;

static inline uint8_t tag_of_cut(cut_t cut)
{
    return (uint8_t)(TAG_LAST | cut << TAG_CUT_SHIFT);
}

typedef struct {
    uint64_t base; /* the edge before the first that it covers */
    uint32_t count, taken;
    uint32_t plain_until; /* no word from `taken` up to here has a tag of its own */
    origins_t origins;

    /* A whole line's edges are worked out only if they are asked for. */
    uint64_t (*edge_of)(const void *owner, uint32_t word);
    const void *owner;

    uint16_t edges[QUEUE_CLOCKS]; /* from the base; 0 for unknown */
    uint8_t tags[QUEUE_CLOCKS];
    uint8_t bytes[8 * QUEUE_CLOCKS + LINE_MARGIN];
} word_queue_t;

void word_queue_begin(word_queue_t *queue, uint64_t base);
void word_queue_add(word_queue_t *queue, uint64_t edge, uint64_t word, uint8_t tag);

/* Fills an empty queue with the plain words that have been put into `bytes`. */
void word_queue_add_line(word_queue_t *queue, uint32_t count, uint64_t (*edge_of)(const void *, uint32_t),
                         const void *owner);

static inline uint64_t word_queue_edge(word_queue_t *queue, uint32_t word)
{
    if (!queue->edges[word])
        queue->edges[word] = (uint16_t)(queue->edge_of(queue->owner, word) - queue->base);
    return queue->base + queue->edges[word];
}

/* How many words, taken or not, come up to and including this edge. */
uint32_t word_queue_count_by(word_queue_t *queue, uint64_t edge);

/* The next word that begins or ends a frame; `count` if there is none. */
uint32_t word_queue_next_tagged(word_queue_t *queue);
