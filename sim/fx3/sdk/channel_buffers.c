/* Getting, committing and discarding a channel's buffers. Each call has a single and a multi form, which
 * differ only in the type of the handle. */
#include "fx3/sdk/channel.h"

static bool is_suspended_at_a_buffer(const dma_socket_t *socket)
{
    return socket->state.value == SOCKET_SUSPENDED && channel_is_occupied(socket->descriptor);
}

static CyU3PReturnStatus_t check_running(const channel_t *channel)
{
    if (channel->state == CY_U3P_DMA_ABORTED)
        return CY_U3P_ERROR_ABORTED;
    if (channel->state != CY_U3P_DMA_ACTIVE && channel->state != CY_U3P_DMA_IN_COMPLETION)
        return CY_U3P_ERROR_NOT_STARTED;
    /* An automatic channel gives access only to a suspended socket's buffer. */
    return channel_is_automatic(channel) && !is_suspended_at_a_buffer(channel->consumers[0])
               ? CY_U3P_ERROR_INVALID_SEQUENCE
               : CY_U3P_SUCCESS;
}

static uint16_t next_descriptor(const channel_t *channel)
{
    return channel_is_automatic(channel) ? channel->consumers[0]->descriptor
                                         : channel->buffers[channel->next_commit].producer;
}

/* Tests P alone, so with every buffer queued it hands out the oldest of them a second time. */
CyU3PReturnStatus_t channel_get_buffer(const void *handle, CyU3PDmaBuffer_t *buffer, uint32_t wait)
{
    channel_t *channel;
    uint64_t deadline = os_deadline(wait);
    CyU3PReturnStatus_t status =
        buffer ? channel_open(handle, wait, COST_DMA_GET, &channel) : CY_U3P_ERROR_NULL_POINTER;
    if (status != CY_U3P_SUCCESS)
        return status;
    bool wants_empty = channel->kind == CY_U3P_DMA_TYPE_MANUAL_OUT;
    while (status == CY_U3P_SUCCESS && (status = check_running(channel)) == CY_U3P_SUCCESS &&
           channel_is_occupied(next_descriptor(channel)) == wants_empty)
        status = channel_await(channel, deadline);
    if (status == CY_U3P_SUCCESS && wants_empty)
        *buffer = (CyU3PDmaBuffer_t){.buffer = fx3_pointer(channel->buffers[channel->next_commit].address),
                                     .count = channel->config.consHeader,
                                     .size = channel->config.size};
    else if (status == CY_U3P_SUCCESS)
        *buffer = channel_describe(next_descriptor(channel));
    return channel_close(channel, status);
}

static void fill_descriptor(uint16_t index, uint16_t count, uint32_t flags)
{
    dma_descriptor_t *descriptor = dma_descriptor(index);
    descriptor->size = (uint32_t)count << 16 | (descriptor->size & DMA_CAPACITY) | flags | DMA_OCCUPIED;
}

/* The socket goes on only when it is resumed. */
static CyU3PReturnStatus_t change_suspended(const channel_t *channel, uint16_t count, uint32_t flags)
{
    uint16_t index = next_descriptor(channel);
    if (flags & DMA_MARKER)
        dma_skip_buffer(channel->consumers[0]);
    else
        fill_descriptor(index, count, flags ? flags : dma_descriptor(index)->size & DMA_STATUS);
    return CY_U3P_SUCCESS;
}

static CyU3PReturnStatus_t queue_buffer(channel_t *channel, uint16_t count, uint32_t flags)
{
    if (channel_is_automatic(channel))
        return change_suspended(channel, count, flags);
    unsigned number = channel->next_commit;
    channel_buffer_t *buffer = &channel->buffers[number];
    unsigned readers = channel->is_multicast ? channel->selected : 1U << number % channel->consumer_count;
    bool has_producer = channel->kind == CY_U3P_DMA_TYPE_MANUAL, is_queued = false;
    for (unsigned i = 0; i < channel->consumer_count; i++)
        is_queued |= channel_is_occupied(channel_consumer_descriptor(channel, number, i));
    if (is_queued && channel == sdk->dma_driver.stream)
        ledger_note(&sdk->sim->ledger,
                    (clue_t){CLUE_COMMIT_REFUSED, .actual = CY_U3P_ERROR_INVALID_SEQUENCE});
    if (is_queued || (has_producer && !channel_is_occupied(buffer->producer)))
        return CY_U3P_ERROR_INVALID_SEQUENCE;
    if (has_producer && dma_awaits_hand_back(sdk->dma, buffer->producer))
        ledger_note(&sdk->sim->ledger, (clue_t){.kind = CLUE_STALE_COMMIT});
    if (flags == 0 && has_producer)
        flags = dma_descriptor(buffer->producer)->size & (DMA_EOP | DMA_ERROR);
    dma_mark(sdk->dma, buffer->producer, BUFFER_QUEUED);
    buffer->unread = readers;
    for (unsigned i = 0; i < channel->consumer_count; i++) {
        if (readers >> i & 1) {
            fill_descriptor(channel_consumer_descriptor(channel, number, i), count, flags);
            dma_signal(channel->consumers[i]);
        }
    }
    channel->next_commit = (number + 1) % channel->buffer_count;
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t channel_commit(const void *handle, uint16_t count, uint16_t flags)
{
    channel_t *channel;
    CyU3PReturnStatus_t status = channel_open(handle, CYU3P_WAIT_FOREVER, COST_DMA_COMMIT, &channel);
    if (status != CY_U3P_SUCCESS)
        return status;
    status = channel->consumers[0] ? check_running(channel) : CY_U3P_ERROR_NOT_SUPPORTED;
    if (status == CY_U3P_SUCCESS)
        status = count > channel->config.size - channel->config.consHeader
                     ? CY_U3P_ERROR_BAD_ARGUMENT
                     : queue_buffer(channel, count, flags & CY_U3P_DMA_BUFFER_STATUS_WRITE_MASK);
    return channel_close(channel, status);
}

static CyU3PReturnStatus_t discard_received(channel_t *channel)
{
    if (!channel_is_occupied(next_descriptor(channel)))
        return CY_U3P_ERROR_INVALID_SEQUENCE;
    dma_forget_contents(sdk->dma, next_descriptor(channel), DROP_NOT_COMMITTED);
    channel_hand_back(channel, channel->next_commit);
    channel->next_commit = (channel->next_commit + 1) % channel->buffer_count;
    channel_complete_if_drained(channel);
    return CY_U3P_SUCCESS;
}

/* With a consumer socket, the buffer is only marked; it is free once the socket has come to it. */
static CyU3PReturnStatus_t discard(const void *handle)
{
    channel_t *channel;
    CyU3PReturnStatus_t status = channel_open(handle, CYU3P_WAIT_FOREVER, COST_DMA_COMMIT, &channel);
    if (status != CY_U3P_SUCCESS)
        return status;
    if (channel->kind == CY_U3P_DMA_TYPE_MANUAL_OUT)
        status = CY_U3P_ERROR_NOT_SUPPORTED;
    else if ((status = check_running(channel)) == CY_U3P_SUCCESS)
        status = channel->consumers[0] ? queue_buffer(channel, 0, DMA_MARKER) : discard_received(channel);
    return channel_close(channel, status);
}

/* clang-format off */
CHANNEL_CALL(CyU3PDmaChannelGetBuffer, (CyU3PDmaChannel *handle, CyU3PDmaBuffer_t *buffer, uint32_t wait),
             channel_get_buffer(handle, buffer, wait))
CHANNEL_CALL(CyU3PDmaChannelCommitBuffer, (CyU3PDmaChannel *handle, uint16_t count, uint16_t status),
             channel_commit(handle, count, status))
CHANNEL_CALL(CyU3PDmaChannelDiscardBuffer, (CyU3PDmaChannel *handle), discard(handle))

CHANNEL_CALL(CyU3PDmaMultiChannelGetBuffer, (CyU3PDmaMultiChannel *handle, CyU3PDmaBuffer_t *buffer, uint32_t wait),
             channel_get_buffer(handle, buffer, wait))
CHANNEL_CALL(CyU3PDmaMultiChannelCommitBuffer, (CyU3PDmaMultiChannel *handle, uint16_t count, uint16_t status),
             channel_commit(handle, count, status))
CHANNEL_CALL(CyU3PDmaMultiChannelDiscardBuffer, (CyU3PDmaMultiChannel *handle), discard(handle))
/* clang-format on */
