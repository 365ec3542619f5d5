/* The DMA interrupt and the driver thread behind it, which hands buffers back and calls the firmware. */
#include "fx3/sdk/channel.h"

#define QUEUE_LENGTH 32

void channel_notify(channel_t *channel, CyU3PDmaCbType_t type, CyU3PDmaCBInput_t *input)
{
    os_wake_all(channel);
    if (!(channel->config.notification & type))
        return;
    if (channel->config.cb)
        channel->config.cb((CyU3PDmaMultiChannel *)channel->handle, type, input);
    else if (channel->single_callback)
        channel->single_callback(channel->handle, type, input);
}

CyU3PDmaBuffer_t channel_describe(uint16_t index)
{
    const dma_descriptor_t *descriptor = dma_descriptor(index);
    return (CyU3PDmaBuffer_t){fx3_pointer(descriptor->buffer), (uint16_t)(descriptor->size >> 16),
                              (uint16_t)(descriptor->size & DMA_CAPACITY),
                              (uint16_t)(descriptor->size & DMA_STATUS)};
}

void channel_complete(channel_t *channel, CyU3PDmaCbType_t type)
{
    for (unsigned i = 0; i < MAX_SOCKETS && channel->producers[i]; i++)
        dma_disable(channel->producers[i]);
    channel->state = CY_U3P_DMA_CONFIGURED;
    channel->completion = type;
    channel->completions++;
    channel_publish(channel);
    channel_notify(channel, type,
                   type == CY_U3P_DMA_CB_RECV_CPLT ? &(CyU3PDmaCBInput_t){channel_describe(channel->override)}
                                                   : NULL);
}

void channel_complete_if_drained(channel_t *channel)
{
    if (channel->state != CY_U3P_DMA_IN_COMPLETION)
        return;
    for (unsigned i = 0; i < channel->buffer_count; i++)
        if (channel_is_occupied(channel->buffers[i].producer))
            return;
    channel_complete(channel, CY_U3P_DMA_CB_XFER_CPLT);
}

void channel_hand_back(channel_t *channel, unsigned buffer)
{
    uint16_t descriptor = channel->buffers[buffer].producer;
    if (channel->is_multicast)
        dma_forget_contents(sdk->dma, descriptor, DROP_NOT_COMMITTED);
    dma_descriptor(descriptor)->size &= DMA_CAPACITY;
    dma_mark(sdk->dma, descriptor, BUFFER_FREE);
    dma_signal(channel->producers[buffer % channel->producer_count]);
}

/* Each of these takes one step, and returns the descriptor that its cursor has then reached. */

static uint16_t step_producer(channel_t *channel, unsigned socket)
{
    unsigned buffer = channel->next_produced[socket],
             next = (buffer + channel->producer_count) % channel->buffer_count;
    channel->next_produced[socket] = next;
    channel_notify(channel, CY_U3P_DMA_CB_PROD_EVENT,
                   &(CyU3PDmaCBInput_t){channel_describe(channel->buffers[buffer].producer)});
    return channel->buffers[next].producer;
}

static uint16_t step_consumer(channel_t *channel, unsigned socket)
{
    unsigned buffer = channel->next_consumed[socket],
             next = (buffer + channel_consumer_stride(channel)) % channel->buffer_count;
    bool discarded = dma_descriptor(channel_consumer_descriptor(channel, buffer, socket))->size & DMA_MARKER;
    channel->next_consumed[socket] = next;
    bool is_last = !(channel->buffers[buffer].unread &= ~(1U << socket));
    if (is_last && channel->kind == CY_U3P_DMA_TYPE_MANUAL)
        channel_hand_back(channel, buffer);
    if (is_last && !discarded)
        channel_notify(channel, CY_U3P_DMA_CB_CONS_EVENT, NULL);
    return channel_consumer_descriptor(channel, next, socket);
}

static void finish(channel_t *channel, bool produces)
{
    if (channel->state == CY_U3P_DMA_ACTIVE && produces != channel_producer_counts(channel))
        return;
    cpu_spend(sdk->cpu, COST_DMA_MESSAGE);
    if (channel->state == CY_U3P_DMA_PROD_OVERRIDE) {
        channel_complete(channel, CY_U3P_DMA_CB_SEND_CPLT);
    } else if (channel->state == CY_U3P_DMA_CONS_OVERRIDE) {
        channel_complete(channel, CY_U3P_DMA_CB_RECV_CPLT);
    } else if (produces && !channel_is_automatic(channel)) {
        channel->state = CY_U3P_DMA_IN_COMPLETION;
        channel_publish(channel);
    } else {
        channel_complete(channel, CY_U3P_DMA_CB_XFER_CPLT);
    }
}

/* Interrupts merge, so the thread walks from its own cursor to where the socket was, at least one step. */
static void handle(channel_t *channel, const dma_socket_t *socket, uint16_t reached, unsigned flags)
{
    unsigned index = 0, resets = channel->resets;
    while (channel->producers[index] != socket && channel->consumers[index] != socket)
        index++;
    bool produces = channel->producers[index] == socket;
    for (unsigned steps = 0; flags & SOCKET_FLAG_BUFFER && steps < channel->buffer_count; steps++) {
        cpu_spend(sdk->cpu, COST_DMA_MESSAGE);
        uint16_t cursor = produces ? step_producer(channel, index) : step_consumer(channel, index);
        cpu_left_firmware(sdk->cpu);
        if (channel->resets != resets)
            return;
        if (cursor == reached)
            break;
    }
    if (flags & SOCKET_FLAG_SUSPENDED)
        channel_notify(channel, produces ? CY_U3P_DMA_CB_PROD_SUSP : CY_U3P_DMA_CB_CONS_SUSP, NULL);
    if (flags & SOCKET_FLAG_FINISHED && channel->resets == resets)
        finish(channel, produces);
    channel_complete_if_drained(channel);
}

static void run_driver(void *unused)
{
    (void)unused;
    for (;;) {
        uint32_t message = os_receive(&sdk->dma_driver.queue);
        unsigned socket = message & 0xFF;
        channel_t *channel = sdk->dma_driver.by_socket[socket];
        if (!channel)
            continue;
        CyU3PMutex *lock = channel->lock;
        os_insist_on_lock(lock);
        if (channel == sdk->dma_driver.by_socket[socket] && channel->lock == lock &&
            channel->state > CY_U3P_DMA_CONFIGURED && channel->state != CY_U3P_DMA_ABORTED)
            handle(channel, &sdk->dma->sockets[socket], (uint16_t)(message >> 16), message >> 8 & 0xFF);
        os_unlock(lock);
    }
}

static void on_interrupt(void *unused)
{
    (void)unused;
    for (unsigned half = 0; half < COUNT_OF(sdk->dma->flagged); half++) {
        for (uint64_t *flagged = &sdk->dma->flagged[half]; *flagged;) {
            unsigned index = 64 * half + (unsigned)__builtin_ctzll(*flagged);
            dma_socket_t *socket = &sdk->dma->sockets[index];
            unsigned flags = socket->flags;
            *flagged &= *flagged - 1;
            socket->flags = 0;
            if (flags && sdk->dma_driver.by_socket[index])
                os_post(&sdk->dma_driver.queue, (uint32_t)socket->descriptor << 16 | flags << 8 | index);
            else if (flags)
                raw_socket_interrupt(socket, flags);
        }
    }
}

void dma_driver_start(void)
{
    sdk->dma_driver.queue.capacity = QUEUE_LENGTH;
    os_start_driver("DMA driver", PRIORITY_DMA, run_driver, INTERRUPT_DMA, on_interrupt);
}
