/* Starting, suspending, ending and awaiting a channel's transfers. */
#include "fx3/sdk/channel.h"

/* The body of a call, which gets the channel open. */
#define WITH_CHANNEL(wait, cycles, result)                                                                   \
    channel_t *channel;                                                                                      \
    CyU3PReturnStatus_t status = channel_open(handle, wait, cycles, &channel);                               \
    return status == CY_U3P_SUCCESS ? channel_close(channel, result) : status

static void apply_suspension(const channel_t *channel)
{
    for (unsigned i = 0; i < MAX_SOCKETS; i++) {
        if (channel->producers[i])
            dma_set_suspension(channel->producers[i], (dma_suspension_t)channel->producer_suspension);
        if (channel->consumers[i])
            dma_set_suspension(channel->consumers[i], (dma_suspension_t)channel->consumer_suspension);
    }
}

static CyU3PReturnStatus_t start(channel_t *channel, uint32_t count, uint16_t first)
{
    if (channel->state != CY_U3P_DMA_CONFIGURED)
        return CY_U3P_ERROR_ALREADY_STARTED;
    if (channel->buffer_count == 0)
        return CY_U3P_ERROR_NOT_SUPPORTED;
    if (first >= (channel->is_multicast ? 1 : channel->config.validSckCount))
        return CY_U3P_ERROR_BAD_ARGUMENT;

    channel_rewind(channel, first);
    bool by_producer = channel_producer_counts(channel),
         limits_producer = by_producer || (channel_is_automatic(channel) && !channel->is_multi);
    bool in_buffers = channel->config.dmaMode == CY_U3P_DMA_MODE_BUFFER;
    for (unsigned i = 0; i < MAX_SOCKETS && channel->producers[i]; i++)
        dma_enable(channel->producers[i], true, channel->buffers[channel->next_produced[i]].producer,
                   limits_producer ? count : 0, in_buffers);
    for (unsigned i = 0; i < MAX_SOCKETS && channel->consumers[i]; i++)
        dma_enable(channel->consumers[i], false,
                   channel_consumer_descriptor(channel, channel->next_consumed[i], i),
                   by_producer ? 0 : count, in_buffers);
    apply_suspension(channel);
    channel->state = CY_U3P_DMA_ACTIVE;
    channel->finite = count != 0;
    channel->completion = 0;
    if (channel == sdk->dma_driver.stream) {
        sdk->dma->ring->spare = heap_free_bytes(&sdk->memory->buffer_heap);
        ledger_note(&sdk->sim->ledger, (clue_t){.kind = CLUE_RING_STARTED});
    }
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t channel_set_transfer(const void *handle, uint32_t count, uint16_t first)
{
    WITH_CHANNEL(CYU3P_WAIT_FOREVER, COST_DMA_COMMIT, start(channel, count, first));
}

typedef enum {
    END_BY_ABORT,
    END_BY_RESET,
    END_BY_DESTROY,
} ending_t;

static CyU3PReturnStatus_t end_now(channel_t *channel, ending_t ending)
{
    channel->resets++;
    channel->completion = CY_U3P_DMA_CB_ABORTED;
    if (ending == END_BY_ABORT) {
        channel_stop_sockets(channel);
        channel->state = CY_U3P_DMA_ABORTED;
        channel_publish(channel);
    } else {
        channel_rewind(channel, 0);
        cpu_spend(sdk->cpu, COST_DMA_PER_DESCRIPTOR * channel->buffer_count);
    }
    if (ending == END_BY_DESTROY) {
        os_wake_all(channel);
        channel_destroy(channel);
    } else {
        channel_notify(channel, CY_U3P_DMA_CB_ABORTED, NULL);
    }
    return CY_U3P_SUCCESS;
}

static CyU3PReturnStatus_t end(const void *handle, ending_t ending)
{
    WITH_CHANNEL(CYU3P_WAIT_FOREVER, COST_DMA_GET, end_now(channel, ending));
}

CyU3PReturnStatus_t channel_remove(const void *handle)
{
    return end(handle, END_BY_DESTROY);
}

static CyU3PReturnStatus_t wrap_up_now(const channel_t *channel, uint16_t socket)
{
    if (socket >= channel->producer_count)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if (!channel->producers[socket])
        return CY_U3P_ERROR_NOT_SUPPORTED;
    if (channel->state != CY_U3P_DMA_ACTIVE && channel->state != CY_U3P_DMA_CONS_OVERRIDE)
        return CY_U3P_ERROR_INVALID_SEQUENCE;
    dma_wrap_up(channel->producers[socket]);
    return CY_U3P_SUCCESS;
}

static CyU3PReturnStatus_t wrap_up(const void *handle, uint16_t socket)
{
    WITH_CHANNEL(CYU3P_WAIT_FOREVER, COST_REGISTER_CALL, wrap_up_now(channel, socket));
}

static CyU3PReturnStatus_t check_receiving(const channel_t *channel)
{
    if (!channel->producers[0])
        return CY_U3P_ERROR_NOT_SUPPORTED;
    CyU3PDmaCbType_t completion = channel->state == CY_U3P_DMA_CONFIGURED ? channel->completion : 0;
    if (channel->state == CY_U3P_DMA_CONS_OVERRIDE || completion == CY_U3P_DMA_CB_RECV_CPLT)
        return CY_U3P_SUCCESS;
    return completion == CY_U3P_DMA_CB_ABORTED ? CY_U3P_ERROR_NOT_STARTED : CY_U3P_ERROR_INVALID_SEQUENCE;
}

static bool has_completed(const channel_t *channel)
{
    return channel->state == CY_U3P_DMA_CONFIGURED && channel->completion &&
           channel->completion != CY_U3P_DMA_CB_ABORTED;
}

static CyU3PReturnStatus_t check_can_end(const channel_t *channel)
{
    if (channel->state == CY_U3P_DMA_ACTIVE)
        return channel->finite ? CY_U3P_SUCCESS : CY_U3P_ERROR_NOT_SUPPORTED;
    bool overrides = channel->state == CY_U3P_DMA_PROD_OVERRIDE || channel->state == CY_U3P_DMA_CONS_OVERRIDE;
    return overrides || has_completed(channel) ? CY_U3P_SUCCESS : CY_U3P_ERROR_NOT_STARTED;
}

/* With `received`, it is for a buffer from SetupRecvBuffer. A callback may begin the next transfer before the
 * waiter runs. */
static CyU3PReturnStatus_t await_end(channel_t *channel, uint64_t deadline, CyU3PDmaBuffer_t *received)
{
    CyU3PReturnStatus_t status = received ? check_receiving(channel) : check_can_end(channel);
    unsigned completions = channel->completions;
    while (status == CY_U3P_SUCCESS && !has_completed(channel) && channel->completions == completions)
        status = channel_await(channel, deadline);
    if (status == CY_U3P_SUCCESS && received)
        *received = channel_describe(channel->override);
    return status;
}

static CyU3PReturnStatus_t wait_for(const void *handle, uint32_t wait, CyU3PDmaBuffer_t *received)
{
    uint64_t deadline = os_deadline(wait);
    WITH_CHANNEL(wait, COST_DMA_GET, await_end(channel, deadline, received));
}

static CyU3PReturnStatus_t start_override(channel_t *channel, const CyU3PDmaBuffer_t *buffer, uint16_t index,
                                          bool sends)
{
    if (channel->state != CY_U3P_DMA_CONFIGURED)
        return CY_U3P_ERROR_ALREADY_STARTED;
    if (index >= (sends ? channel->consumer_count : channel->producer_count))
        return CY_U3P_ERROR_BAD_ARGUMENT;
    dma_socket_t *socket = (sends ? channel->consumers : channel->producers)[index];
    if (!socket)
        return CY_U3P_ERROR_NOT_SUPPORTED;
    uint32_t address = (uint32_t)(uintptr_t)buffer->buffer;
    uint32_t filled = (uint32_t)buffer->count << 16 | ((buffer->count + 15U) & DMA_CAPACITY) |
                      (buffer->status & CY_U3P_DMA_BUFFER_STATUS_WRITE_MASK) | DMA_OCCUPIED;
    *dma_descriptor(channel->override) =
        (dma_descriptor_t){.buffer = address, .size = sends ? filled : buffer->size};
    if (sends)
        dma_note_copy(sdk->dma, channel->override, address, address, buffer->count);
    socket->suspension = SUSPEND_NEVER;
    dma_enable(socket, !sends, channel->override, 1, true);
    channel->state = sends ? CY_U3P_DMA_PROD_OVERRIDE : CY_U3P_DMA_CONS_OVERRIDE;
    channel->completion = 0;
    return CY_U3P_SUCCESS;
}

static CyU3PReturnStatus_t override(const void *handle, const CyU3PDmaBuffer_t *buffer, uint16_t index,
                                    bool sends)
{
    if (!buffer)
        return CY_U3P_ERROR_NULL_POINTER;
    uint16_t length = sends ? buffer->count : buffer->size;
    if (length > CY_U3P_DMA_MAX_BUFFER_SIZE || (!sends && (!length || length % 16)) ||
        !sdk_is_ram((uintptr_t)buffer->buffer, length))
        return CY_U3P_ERROR_BAD_ARGUMENT;
    WITH_CHANNEL(CYU3P_WAIT_FOREVER, COST_DMA_COMMIT, start_override(channel, buffer, index, sends));
}

static uint32_t moved_by(dma_socket_t *const *sockets, unsigned count, unsigned index)
{
    const dma_socket_t *socket = sockets[count > 1 ? index % count : 0];
    return socket ? socket->moved : 0;
}

static CyU3PReturnStatus_t tell_status(const channel_t *channel, CyU3PDmaState_t *state, uint32_t *produced,
                                       uint32_t *consumed, unsigned index)
{
    CyU3PDmaCbType_t completion = has_completed(channel) ? channel->completion : 0;
    if (state)
        *state = completion ? CY_U3P_DMA_XFER_COMPLETED + __builtin_ctz(completion) : channel->state;
    if (produced)
        *produced = completion == CY_U3P_DMA_CB_RECV_CPLT
                        ? channel_describe(channel->override).count
                        : moved_by(channel->producers, channel->producer_count, index);
    if (consumed)
        *consumed = completion == CY_U3P_DMA_CB_SEND_CPLT
                        ? channel_describe(channel->override).count
                        : moved_by(channel->consumers, channel->consumer_count, index);
    return CY_U3P_SUCCESS;
}

static CyU3PReturnStatus_t get_status(const void *handle, CyU3PDmaState_t *state, uint32_t *produced,
                                      uint32_t *consumed, unsigned index)
{
    WITH_CHANNEL(CYU3P_WAIT_FOREVER, COST_DMA_GET, tell_status(channel, state, produced, consumed, index));
}

/* Only an end that is one socket can be suspended. */
static bool are_single_sockets(const channel_t *channel, bool producer, bool consumer)
{
    return (!producer || (channel->producers[0] && !channel->producers[1])) &&
           (!consumer || (channel->consumers[0] && !channel->consumers[1]));
}

static CyU3PReturnStatus_t choose_suspension(channel_t *channel, CyU3PDmaSckSuspType_t producer,
                                             CyU3PDmaSckSuspType_t consumer)
{
    if (producer >= CY_U3P_DMA_SCK_SUSP_CONS_PARTIAL_BUF || consumer > CY_U3P_DMA_SCK_SUSP_CONS_PARTIAL_BUF ||
        !are_single_sockets(channel, producer, consumer))
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if (channel->state != CY_U3P_DMA_CONFIGURED && channel->state != CY_U3P_DMA_ACTIVE)
        return CY_U3P_ERROR_INVALID_SEQUENCE;
    channel->producer_suspension = producer;
    channel->consumer_suspension = consumer;
    apply_suspension(channel);
    return CY_U3P_SUCCESS;
}

static CyU3PReturnStatus_t set_suspend(const void *handle, CyU3PDmaSckSuspType_t producer,
                                       CyU3PDmaSckSuspType_t consumer)
{
    WITH_CHANNEL(CYU3P_WAIT_FOREVER, COST_DMA_GET, choose_suspension(channel, producer, consumer));
}

static void resume_socket(dma_socket_t *socket, CyU3PDmaSckSuspType_t *suspension)
{
    dma_resume(socket);
    if (*suspension == CY_U3P_DMA_SCK_SUSP_CUR_BUF)
        *suspension = CY_U3P_DMA_SCK_SUSP_NONE;
}

static CyU3PReturnStatus_t resume_now(channel_t *channel, bool producer, bool consumer)
{
    if (!are_single_sockets(channel, producer, consumer))
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if (channel->state != CY_U3P_DMA_ACTIVE)
        return CY_U3P_ERROR_NOT_STARTED;
    if (producer)
        resume_socket(channel->producers[0], &channel->producer_suspension);
    if (consumer)
        resume_socket(channel->consumers[0], &channel->consumer_suspension);
    return CY_U3P_SUCCESS;
}

static CyU3PReturnStatus_t resume(const void *handle, bool producer, bool consumer)
{
    WITH_CHANNEL(CYU3P_WAIT_FOREVER, COST_DMA_GET, resume_now(channel, producer, consumer));
}

/* Null leaves the mode as it is. */
static CyU3PReturnStatus_t change_now(channel_t *channel, const CyU3PDmaMode_t *mode)
{
    if (mode && *mode >= CY_U3P_DMA_NUM_MODES)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if (channel->state != CY_U3P_DMA_CONFIGURED)
        return CY_U3P_ERROR_INVALID_SEQUENCE;
    channel->config.dmaMode = mode ? *mode : channel->config.dmaMode;
    return CY_U3P_SUCCESS;
}

static CyU3PReturnStatus_t change(const void *handle, const CyU3PDmaMode_t *mode)
{
    WITH_CHANNEL(CYU3P_WAIT_FOREVER, COST_REGISTER_CALL, change_now(channel, mode));
}

static CyU3PReturnStatus_t select_now(channel_t *channel, uint32_t mask)
{
    mask &= (1U << channel->consumer_count) - 1;
    if (!channel->is_multicast)
        return CY_U3P_ERROR_NOT_SUPPORTED;
    if (channel->state != CY_U3P_DMA_CONFIGURED)
        return CY_U3P_ERROR_ALREADY_STARTED;
    if (!mask)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    channel->selected = mask;
    return CY_U3P_SUCCESS;
}

static CyU3PReturnStatus_t select_consumers(const void *handle, uint32_t mask)
{
    WITH_CHANNEL(CYU3P_WAIT_FOREVER, COST_REGISTER_CALL, select_now(channel, mask));
}

/* clang-format off */
#define CALLS_OF(Kind) \
    CHANNEL_CALL(CyU3PDma##Kind##Abort, (CyU3PDma##Kind *handle), end(handle, END_BY_ABORT)) \
    CHANNEL_CALL(CyU3PDma##Kind##Reset, (CyU3PDma##Kind *handle), end(handle, END_BY_RESET)) \
    CHANNEL_CALL(CyU3PDma##Kind##Destroy, (CyU3PDma##Kind *handle), end(handle, END_BY_DESTROY)) \
    CHANNEL_CALL(CyU3PDma##Kind##WaitForCompletion, (CyU3PDma##Kind *handle, uint32_t wait), \
                 wait_for(handle, wait, NULL)) \
    CHANNEL_CALL(CyU3PDma##Kind##WaitForRecvBuffer, (CyU3PDma##Kind *handle, CyU3PDmaBuffer_t *buffer, uint32_t wait), \
                 buffer ? wait_for(handle, wait, buffer) : CY_U3P_ERROR_NULL_POINTER) \
    CHANNEL_CALL(CyU3PDma##Kind##SetSuspend, \
                 (CyU3PDma##Kind *handle, CyU3PDmaSckSuspType_t producer, CyU3PDmaSckSuspType_t consumer), \
                 set_suspend(handle, producer, consumer)) \
    CHANNEL_CALL(CyU3PDma##Kind##Resume, (CyU3PDma##Kind *handle, CyBool_t producer, CyBool_t consumer), \
                 resume(handle, producer, consumer)) \
    CHANNEL_CALL(CyU3PDma##Kind##UpdateMode, (CyU3PDma##Kind *handle, CyU3PDmaMode_t mode), change(handle, &mode)) \
    CHANNEL_CALL(CyU3PDma##Kind##CacheControl, (CyU3PDma##Kind *handle, CyBool_t driver_handles_cache), \
                 ((void)driver_handles_cache, change(handle, NULL)))

CALLS_OF(Channel)
CHANNEL_CALL(CyU3PDmaChannelSetXfer, (CyU3PDmaChannel *handle, uint32_t count), channel_set_transfer(handle, count, 0))
CHANNEL_CALL(CyU3PDmaChannelSetWrapUp, (CyU3PDmaChannel *handle), wrap_up(handle, 0))
CHANNEL_CALL(CyU3PDmaChannelSetupSendBuffer, (CyU3PDmaChannel *handle, CyU3PDmaBuffer_t *buffer),
             override(handle, buffer, 0, true))
CHANNEL_CALL(CyU3PDmaChannelSetupRecvBuffer, (CyU3PDmaChannel *handle, CyU3PDmaBuffer_t *buffer),
             override(handle, buffer, 0, false))
CHANNEL_CALL(CyU3PDmaChannelGetStatus,
             (CyU3PDmaChannel *handle, CyU3PDmaState_t *state, uint32_t *produced, uint32_t *consumed),
             get_status(handle, state, produced, consumed, 0))

CALLS_OF(MultiChannel)
CHANNEL_CALL(CyU3PDmaMultiChannelSetXfer, (CyU3PDmaMultiChannel *handle, uint32_t count, uint16_t first_socket),
             channel_set_transfer(handle, count, first_socket))
CHANNEL_CALL(CyU3PDmaMultiChannelSetWrapUp, (CyU3PDmaMultiChannel *handle, uint16_t socket), wrap_up(handle, socket))
CHANNEL_CALL(CyU3PDmaMultiChannelSetupSendBuffer, (CyU3PDmaMultiChannel *handle, CyU3PDmaBuffer_t *buffer, uint16_t socket),
             override(handle, buffer, socket, true))
CHANNEL_CALL(CyU3PDmaMultiChannelSetupRecvBuffer, (CyU3PDmaMultiChannel *handle, CyU3PDmaBuffer_t *buffer, uint16_t socket),
             override(handle, buffer, socket, false))
CHANNEL_CALL(CyU3PDmaMultiChannelGetStatus,
             (CyU3PDmaMultiChannel *handle, CyU3PDmaState_t *state, uint32_t *produced, uint32_t *consumed, uint8_t socket),
             get_status(handle, state, produced, consumed, socket))
CHANNEL_CALL(CyU3PDmaMulticastSocketSelect, (CyU3PDmaMultiChannel *handle, uint32_t consumer_mask),
             select_consumers(handle, consumer_mask))
/* clang-format on */
