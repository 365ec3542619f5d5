/* A DMA channel, with one socket or several at either end.
 *
 * In a manual channel each buffer has two descriptors, and so two OCCUPIED flags: P, which the producer
 * socket sets and the driver thread clears, and C, which a commit sets and the consumer socket clears. Error
 * 0x47 is nothing but a commit that finds P clear or C set. Left out: prodAvailCount. */
#pragma once

#include "fx3/sdk/runtime.h"

#define MAX_SOCKETS CY_U3P_DMA_MAX_MULTI_SCK_COUNT

typedef struct {
    uint32_t address;
    /* Descriptors; the same one unless the CPU stands between two sockets. Only multicast has more consumers.
     */
    uint16_t producer, consumers[MAX_SOCKETS];
    unsigned unread; /* a bit for each of those that has yet to send it */
} channel_buffer_t;

typedef struct channel {
    CyU3PDmaChannel *handle; /* or a multi-channel, which begins with the same fields */
    bool is_multi, is_multicast;
    CyU3PDmaType_t kind; /* the single type that it behaves as */
    CyU3PDmaMultiChannelConfig_t config;
    CyU3PDmaCallback_t single_callback;

    CyU3PDmaState_t state;
    CyU3PDmaCbType_t completion;                                   /* what ended the latest transfer; or 0 */
    dma_socket_t *producers[MAX_SOCKETS], *consumers[MAX_SOCKETS]; /* null for the CPU */
    unsigned producer_count, consumer_count;
    unsigned selected;                         /* a bit for each consumer that multicast serves */
    channel_buffer_t buffers[DMA_DESCRIPTORS]; /* the sockets of either end take them in turn */
    unsigned buffer_count;
    uint16_t override;
    CyU3PDmaSckSuspType_t producer_suspension, consumer_suspension;

    /* Cursors, as buffer numbers: the firmware's, and the driver thread's. */
    unsigned next_commit, next_consumed[MAX_SOCKETS], next_produced[MAX_SOCKETS];
    bool finite;
    unsigned resets, completions; /* let a waiter see what it has slept through */
    CyU3PMutex *lock;             /* the handle's */
} channel_t;

static inline bool channel_is_automatic(const channel_t *channel)
{
    return channel->kind <= CY_U3P_DMA_TYPE_AUTO_SIGNAL;
}

/* From one of a consumer's buffers to its next. */
static inline unsigned channel_consumer_stride(const channel_t *channel)
{
    return channel->is_multicast ? 1 : channel->consumer_count;
}

/* The end whose count ends a finite transfer is the consumer's, unless that is the CPU or several sockets. */
static inline bool channel_producer_counts(const channel_t *channel)
{
    return !channel->consumers[0] || channel->consumer_count > 1;
}

static inline uint16_t channel_consumer_descriptor(const channel_t *channel, unsigned buffer, unsigned socket)
{
    return channel->buffers[buffer].consumers[channel->is_multicast ? socket : 0];
}

static inline bool channel_is_occupied(uint16_t descriptor)
{
    return dma_descriptor(descriptor)->size & DMA_OCCUPIED;
}

/* channel_setup.c */

void channel_destroy(channel_t *channel);
channel_t *channel_find(const void *handle);
void channel_stop_sockets(const channel_t *channel);

/* Stops the sockets, empties the buffers and sets the cursors to buffer `first`. */
void channel_rewind(channel_t *channel, unsigned first);

/* channel_access.c */

/* Finds and locks the channel, and then spends the call's time. The second unlocks it, and returns `status`.
 */
CyU3PReturnStatus_t channel_open(const void *handle, uint32_t wait, uint32_t cycles, channel_t **channel);
CyU3PReturnStatus_t channel_close(channel_t *channel, CyU3PReturnStatus_t status);

/* Waits, without the lock, for anything to happen to the channel. */
CyU3PReturnStatus_t channel_await(channel_t *channel, uint64_t deadline);

/* Brings the fields of the handle up to date. */
void channel_publish(const channel_t *channel);

/* The time of these is spent inside, with the lock held. */
#define CHANNEL_CALL(name, parameters, result)                                                               \
    CyU3PReturnStatus_t name parameters                                                                      \
    {                                                                                                        \
        SDK_CALL(0);                                                                                         \
        return result;                                                                                       \
    }

/* dma_driver.c */

void channel_notify(channel_t *channel, CyU3PDmaCbType_t type, CyU3PDmaCBInput_t *input);
void channel_complete(channel_t *channel, CyU3PDmaCbType_t type);
void channel_complete_if_drained(channel_t *channel); /* once its producer has finished */
CyU3PDmaBuffer_t channel_describe(uint16_t index);

/* Clears P and wakes the producer. */
void channel_hand_back(channel_t *channel, unsigned buffer);

/* For the debug output, which can have a channel of its own. */
CyU3PReturnStatus_t channel_create_single(CyU3PDmaChannel *handle, CyU3PDmaType_t type,
                                          const CyU3PDmaChannelConfig_t *config);
CyU3PReturnStatus_t channel_set_transfer(const void *handle, uint32_t count, uint16_t first);
CyU3PReturnStatus_t channel_remove(const void *handle);
CyU3PReturnStatus_t channel_get_buffer(const void *handle, CyU3PDmaBuffer_t *buffer, uint32_t wait);
CyU3PReturnStatus_t channel_commit(const void *handle, uint16_t count, uint16_t flags);
