/* The way into a channel and out again, for every call on one. */
#include "fx3/sdk/channel.h"

void channel_publish(const channel_t *channel)
{
    CyU3PDmaChannel *handle = channel->handle;
    const channel_buffer_t *next = &channel->buffers[channel->next_commit];
    if (!handle)
        return;
    handle->state = channel->state;
    handle->currentProdIndex = handle->commitProdIndex = next->producer;
    handle->currentConsIndex = handle->commitConsIndex = next->consumers[0];
}

/* Firmware that commits through raw descriptors moves the handle's cursor itself. */
static void follow_handle(channel_t *channel)
{
    uint16_t wanted = channel->handle->currentProdIndex;
    for (unsigned i = 0;
         channel->buffers[channel->next_commit].producer != wanted && i < channel->buffer_count; i++)
        if (channel->buffers[i].producer == wanted)
            channel->next_commit = i;
}

CyU3PReturnStatus_t channel_open(const void *handle, uint32_t wait, uint32_t cycles, channel_t **channel)
{
    if (!handle)
        return CY_U3P_ERROR_NULL_POINTER;
    *channel = channel_find(handle);
    if (!*channel)
        return CY_U3P_ERROR_NOT_CONFIGURED;
    CyU3PMutex *lock = (*channel)->lock;
    if (!os_lock(lock, wait))
        return os_may_block()
                   ? CY_U3P_ERROR_MUTEX_FAILURE
                   : sdk_refuse(CY_U3P_ERROR_MUTEX_FAILURE,
                                "a channel's lock cannot be awaited in an interrupt or a timer function");
    /* If it was destroyed meanwhile, its record may be another channel's by now. */
    if ((*channel)->handle != handle) {
        os_unlock(lock);
        return CY_U3P_ERROR_NOT_CONFIGURED;
    }
    follow_handle(*channel);
    cpu_spend(sdk->cpu, cycles);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t channel_close(channel_t *channel, CyU3PReturnStatus_t status)
{
    channel_publish(channel);
    os_unlock(channel->lock);
    return status;
}

CyU3PReturnStatus_t channel_await(channel_t *channel, uint64_t deadline)
{
    if (deadline <= sdk->kernel.ticks)
        return CY_U3P_ERROR_TIMEOUT;
    unsigned resets = channel->resets;
    os_release(channel->lock);
    bool woken = os_await_work(channel, deadline);
    for (;;) {
        CyU3PMutex *lock = channel->lock;
        os_insist_on_lock(lock);
        if (lock == channel->lock)
            break;
        os_release(lock); /* the record has gone to another channel */
    }
    return channel->resets != resets ? CY_U3P_ERROR_ABORTED : woken ? CY_U3P_SUCCESS : CY_U3P_ERROR_TIMEOUT;
}
