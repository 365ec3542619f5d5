#include "crosslinku/video/word_queue.h"

#include <assert.h>

void word_queue_begin(word_queue_t *queue, uint64_t base)
{
    assert(queue->taken == queue->count);
    queue->base = base;
    queue->count = queue->taken = queue->plain_until = 0;
}

void word_queue_add(word_queue_t *queue, uint64_t edge, uint64_t word, uint8_t tag)
{
    store_le64(queue->bytes + 8 * queue->count, word);
    queue->tags[queue->count] = tag;
    queue->edges[queue->count++] = (uint16_t)(edge - queue->base);
}

void word_queue_add_line(word_queue_t *queue, uint32_t count, uint64_t (*edge_of)(const void *, uint32_t),
                         const void *owner)
{
    memset(queue->tags, TAG_PLAIN, count);
    memset(queue->edges, 0, count * sizeof *queue->edges);
    queue->count = queue->plain_until = count;
    queue->edge_of = edge_of;
    queue->owner = owner;
}

uint32_t word_queue_count_by(word_queue_t *queue, uint64_t edge)
{
    if (queue->taken == queue->count)
        return queue->count;
    uint64_t last = word_queue_edge(queue, queue->count - 1);
    if (edge >= last)
        return queue->count;
    uint64_t first = word_queue_edge(queue, 0);
    if (edge < first)
        return 0;
    /* Words come at a nearly steady pace, so this guess is a step or two off. */
    uint32_t count = (uint32_t)((edge - first) * (queue->count - 1) / (last - first)) + 1;
    while (word_queue_edge(queue, count) <= edge)
        count++;
    while (word_queue_edge(queue, count - 1) > edge)
        count--;
    return count;
}

uint32_t word_queue_next_tagged(word_queue_t *queue)
{
    queue->plain_until = MAX(queue->plain_until, queue->taken);
    while (queue->plain_until < queue->count && queue->tags[queue->plain_until] == TAG_PLAIN)
        queue->plain_until++;
    return queue->plain_until;
}
