/* Building a channel's buffers and descriptor chains, and taking them apart. */
#include <stdlib.h>

#include "fx3/sdk/channel.h"

static struct channel **owner_of(const dma_socket_t *socket)
{
    return &sdk->dma_driver.by_socket[socket - sdk->dma->sockets];
}

static struct channel **slot_of(const void *handle)
{
    for (unsigned i = 0; i < MAX_CHANNELS; i++) {
        channel_t **slot = &sdk->dma_driver.channels[i];
        if ((*slot ? (*slot)->handle : NULL) == handle)
            return slot;
    }
    return NULL;
}

bool dma_socket_is_taken(const dma_socket_t *socket)
{
    return *owner_of(socket) || (socket->id == CY_U3P_LPP_SOCKET_UART_CONS && sdk->debug.memory);
}

channel_t *channel_find(const void *handle)
{
    channel_t **slot = handle ? slot_of(handle) : NULL;
    return slot ? *slot : NULL;
}

static uint32_t capacity(const CyU3PDmaMultiChannelConfig_t *config)
{
    return (uint32_t)(config->size - config->prodHeader - config->prodFooter);
}

/* Returns what is wrong, or null. */
static const char *check_sizes(const channel_t *channel)
{
    const CyU3PDmaMultiChannelConfig_t *config = &channel->config;
    if (config->size == 0 || config->size > CY_U3P_DMA_MAX_BUFFER_SIZE)
        return "a buffer has from 16 to 65,520 bytes";
    if (config->count == 0 && (channel->is_multi || channel_is_automatic(channel)))
        return "this kind of channel needs a count above 0";
    if (config->prodHeader + config->prodFooter >= config->size || config->consHeader >= config->size)
        return "the headers and the footer leave no room in the buffer";
    if (capacity(config) % 16)
        return "the size less prodHeader and prodFooter must be a multiple of 16";
    if (config->prodAvailCount && (config->prodAvailCount >= config->count || channel->consumer_count > 1))
        return "prodAvailCount must be below the count, and needs a single consumer";
    return config->dmaMode >= CY_U3P_DMA_NUM_MODES ? "dmaMode is not set" : NULL;
}

/* Leaves the sockets null for the CPU. */
static bool find_end(channel_t *channel, bool produces)
{
    const CyU3PDmaSocketId_t *ids = produces ? channel->config.prodSckId : channel->config.consSckId;
    if (channel->kind == (produces ? CY_U3P_DMA_TYPE_MANUAL_OUT : CY_U3P_DMA_TYPE_MANUAL_IN))
        return ids[0] == (produces ? CY_U3P_CPU_SOCKET_PROD : CY_U3P_CPU_SOCKET_CONS);
    for (unsigned i = 0; i < (produces ? channel->producer_count : channel->consumer_count); i++) {
        dma_socket_t *socket = dma_socket(sdk->dma, ids[i]);
        if (!socket || dma_socket_is_taken(socket) || !dma_socket_can(ids[i], produces))
            return false;
        for (unsigned earlier = 0; earlier < MAX_SOCKETS; earlier++)
            if (channel->producers[earlier] == socket || channel->consumers[earlier] == socket)
                return false;
        (produces ? channel->producers : channel->consumers)[i] = socket;
    }
    return true;
}

static bool take_descriptors(const channel_t *channel, channel_buffer_t *buffer)
{
    bool has_all = (buffer->producer = dma_take_descriptor());
    for (unsigned i = 0; i < (channel->is_multicast ? channel->consumer_count : 1); i++)
        has_all &= (buffer->consumers[i] = channel->kind == CY_U3P_DMA_TYPE_MANUAL ? dma_take_descriptor()
                                                                                   : buffer->producer) != 0;
    return has_all;
}

static bool allocate(channel_t *channel)
{
    heap_t *heap = &sdk->memory->buffer_heap;
    unsigned count = channel->config.count * channel->producer_count * channel_consumer_stride(channel);
    uint32_t free_before = heap_free_bytes(heap);
    channel->override = dma_take_descriptor();
    bool has_descriptors = channel->override;
    while (has_descriptors && channel->buffer_count < count) {
        channel_buffer_t *buffer = &channel->buffers[channel->buffer_count++];
        has_descriptors = take_descriptors(channel, buffer);
        buffer->address = heap_alloc(heap, channel->config.size);
        if (!buffer->address) {
            ledger_note(&sdk->sim->ledger, (clue_t){CLUE_OUT_OF_MEMORY, free_before,
                                                    count * heap_footprint(heap, channel->config.size)});
            return false;
        }
    }
    if (!has_descriptors)
        ledger_note(&sdk->sim->ledger, (clue_t){CLUE_OUT_OF_DESCRIPTORS, DMA_DESCRIPTORS - 1, count});
    return has_descriptors;
}

static dma_descriptor_t consumer_descriptor(const channel_t *channel, unsigned index, unsigned socket)
{
    const CyU3PDmaMultiChannelConfig_t *config = &channel->config;
    uint32_t producer_bits = DMA_SYNC_INTERRUPT, consumer_bits = DMA_SYNC_INTERRUPT;
    if (channel_is_automatic(channel)) {
        producer_bits =
            DMA_SYNC_EVENT | (channel->kind == CY_U3P_DMA_TYPE_AUTO_SIGNAL ? DMA_SYNC_INTERRUPT : 0);
        consumer_bits = DMA_SYNC_EVENT;
    }
    unsigned next_written = (index + channel->producer_count) % channel->buffer_count;
    unsigned next_read = (index + channel_consumer_stride(channel)) % channel->buffer_count;
    return (dma_descriptor_t){
        .buffer = channel->buffers[index].address + config->consHeader,
        .sync = (producer_bits | config->prodSckId[index % channel->producer_count]) << 16 | consumer_bits |
                config->consSckId[socket],
        .chain = (uint32_t)channel->buffers[next_written].producer << 16 |
                 channel_consumer_descriptor(channel, next_read, socket),
        .size = (config->size - config->consHeader + 15U) & DMA_CAPACITY,
    };
}

static void write_descriptors(const channel_t *channel, unsigned index)
{
    const channel_buffer_t *buffer = &channel->buffers[index];
    dma_descriptor_t descriptor =
        consumer_descriptor(channel, index, index % channel_consumer_stride(channel));
    *dma_descriptor(buffer->consumers[0]) = descriptor;
    for (unsigned i = 1; channel->is_multicast && i < channel->consumer_count; i++)
        *dma_descriptor(buffer->consumers[i]) = consumer_descriptor(channel, index, i);
    if (channel->kind == CY_U3P_DMA_TYPE_MANUAL_OUT)
        return;
    descriptor.buffer = buffer->address + channel->config.prodHeader;
    descriptor.size = capacity(&channel->config);
    if (channel->kind == CY_U3P_DMA_TYPE_MANUAL) /* the CPU reads them in this order */
        descriptor.chain =
            (descriptor.chain & ~0xFFFFU) | channel->buffers[(index + 1) % channel->buffer_count].producer;
    *dma_descriptor(buffer->producer) = descriptor;
}

void channel_stop_sockets(const channel_t *channel)
{
    for (unsigned i = 0; i < MAX_SOCKETS; i++) {
        if (channel->producers[i])
            dma_disable(channel->producers[i]);
        if (channel->consumers[i])
            dma_disable(channel->consumers[i]);
    }
}

/* The first buffer from `first` on that is this socket's, where `count` of them take turns. */
static unsigned first_of(const channel_t *channel, unsigned socket, unsigned count, unsigned first)
{
    return (first + (socket + count - first % count) % count) % MAX(channel->buffer_count, 1U);
}

void channel_rewind(channel_t *channel, unsigned first)
{
    channel_stop_sockets(channel);
    for (unsigned i = 0; i < MAX_SOCKETS; i++) {
        channel->next_produced[i] = first_of(channel, i, channel->producer_count, first);
        channel->next_consumed[i] = first_of(channel, i, channel_consumer_stride(channel), first);
    }
    /* From the oldest on, so that the ledger hears first of the byte that was next to go. */
    unsigned oldest = 0;
    for (unsigned i = 0; channel->consumers[0] && i < channel->buffer_count; i++)
        if (channel->buffers[i].consumers[0] == channel->consumers[0]->descriptor)
            oldest = i;
    for (unsigned i = 0; i < channel->buffer_count; i++) {
        unsigned index = (oldest + i) % channel->buffer_count;
        dma_forget_contents(sdk->dma, channel->buffers[index].producer, DROP_RESET);
        dma_mark(sdk->dma, channel->buffers[index].producer, BUFFER_FREE);
        write_descriptors(channel, index);
    }
    dma_forget_contents(sdk->dma, channel->override, DROP_RESET);
    channel->next_commit = first;
    channel->state = CY_U3P_DMA_CONFIGURED;
    channel_publish(channel);
}

/* The ring that reports describe is the one that the GPIF fills. */
static void join_ledger(const channel_t *channel)
{
    const CyU3PDmaMultiChannelConfig_t *config = &channel->config;
    const heap_t *heap = &sdk->memory->buffer_heap;
    ring_t *ring = sdk->dma->ring;
    bool is_stream =
        channel->buffer_count && config->prodSckId[0] >> 8 == DMA_BLOCK_GPIF && !sdk->dma_driver.stream;
    if (is_stream) {
        sdk->dma_driver.stream = channel;
        ring_configure(ring, channel->buffer_count, channel->producer_count, capacity(config),
                       (uint32_t)heap_footprint(heap, config->size));
        ring->spare = heap_free_bytes(heap);
    }
    for (unsigned i = 0; i < channel->buffer_count; i++) {
        const channel_buffer_t *buffer = &channel->buffers[i];
        dma_track(sdk->dma, buffer->producer, buffer->consumers[0], is_stream ? (int)i : -1);
        for (unsigned k = 1; channel->is_multicast && k < channel->consumer_count; k++)
            dma_share(sdk->dma, buffer->producer, buffer->consumers[k]);
    }
}

static void release(channel_t *channel)
{
    bool *taken = sdk->dma_driver.descriptor_taken;
    for (const channel_buffer_t *buffer = channel->buffers; buffer < channel->buffers + channel->buffer_count;
         buffer++) {
        heap_release(&sdk->memory->buffer_heap, buffer->address);
        taken[buffer->producer] = false;
        for (unsigned i = 0; i < MAX_SOCKETS; i++)
            taken[buffer->consumers[i]] = false;
    }
    taken[channel->override] = false;
    channel->state = CY_U3P_DMA_NOT_CONFIGURED;
    channel_publish(channel);
    channel->handle = NULL;
}

static void set_owner(const channel_t *channel, channel_t *owner)
{
    for (unsigned i = 0; i < 2 * MAX_SOCKETS; i++) {
        dma_socket_t *socket = (i % 2 ? channel->consumers : channel->producers)[i / 2];
        if (socket) {
            *owner_of(socket) = owner;
            socket->suspension = SUSPEND_NEVER;
        }
    }
}

static void fill_handle(channel_t *channel, CyU3PDmaChannel *handle, unsigned type)
{
    const CyU3PDmaMultiChannelConfig_t *config = &channel->config;
    channel->handle = handle;
    channel->lock = &handle->lock;
    if (handle->lock.created != CREATED_MARK) /* a thread may still hold it from the channel before */
        handle->lock = (CyU3PMutex){.created = CREATED_MARK};
    handle->type = (uint16_t)type;
    handle->size = config->size;
    handle->count = config->count;
    handle->notification = config->notification;
    handle->prodHeader = config->prodHeader;
    handle->prodFooter = config->prodFooter;
    handle->consHeader = config->consHeader;
    handle->dmaMode = config->dmaMode;
    handle->isDmaHandleDCache = CyFalse;
}

/* `wanted` has its first group of fields, and the counts of sockets. */
static CyU3PReturnStatus_t create(void *handle, unsigned type, const channel_t *wanted)
{
    channel_t **slot = slot_of(NULL);
    if (!slot)
        sdk_not_modelled("more than 48 DMA channels");
    if (channel_find(handle))
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "this handle's channel has not been destroyed");
    /* A destroyed channel's record is kept and used again, since a thread may still be waiting on it. */
    if (!*slot)
        *slot = must_alloc(1, sizeof **slot);
    channel_t *channel = *slot;
    unsigned resets = channel->resets, completions = channel->completions;
    CyU3PMutex *lock = channel->lock;
    *channel = *wanted;
    channel->resets = resets;
    channel->completions = completions;
    channel->lock = lock;
    channel->selected = (1U << channel->consumer_count) - 1;
    if (channel_is_automatic(channel)) /* the SDK ignores these */
        channel->config.prodHeader = channel->config.prodFooter = channel->config.consHeader = 0;
    if (check_sizes(channel))
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, check_sizes(channel));
    if (!find_end(channel, true) || !find_end(channel, false))
        return sdk_refuse(
            CY_U3P_ERROR_BAD_ARGUMENT,
            "a socket does not exist, points the other way, belongs to another channel, or is in a "
            "block that has not been started");
    if (channel->config.prodAvailCount)
        sdk_not_modelled("a DMA channel with a prodAvailCount");
    if (!allocate(channel)) {
        release(channel);
        return CY_U3P_ERROR_MEMORY_ERROR;
    }
    fill_handle(channel, handle, type);
    set_owner(channel, channel);
    join_ledger(channel);
    channel_rewind(channel, 0);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t channel_create_single(CyU3PDmaChannel *handle, CyU3PDmaType_t type,
                                          const CyU3PDmaChannelConfig_t *config)
{
    CyU3PReturnStatus_t status = create(handle, type,
                                        &(channel_t){.kind = type,
                                                     .single_callback = config->cb,
                                                     .producer_count = 1,
                                                     .consumer_count = 1,
                                                     .config = {config->size,
                                                                config->count,
                                                                1,
                                                                {config->prodSckId},
                                                                {config->consSckId},
                                                                config->prodAvailCount,
                                                                config->prodHeader,
                                                                config->prodFooter,
                                                                config->consHeader,
                                                                config->dmaMode,
                                                                config->notification,
                                                                NULL}});
    if (status == CY_U3P_SUCCESS) {
        handle->prodSckId = config->prodSckId;
        handle->consSckId = config->consSckId;
        handle->firstProdIndex = handle->currentProdIndex;
        handle->firstConsIndex = handle->currentConsIndex;
    }
    return status;
}

CyU3PReturnStatus_t CyU3PDmaChannelCreate(CyU3PDmaChannel *handle, CyU3PDmaType_t type,
                                          CyU3PDmaChannelConfig_t *config)
{
    SDK_CALL(COST_SETUP_CALL);
    if (!handle || !config)
        return CY_U3P_ERROR_NULL_POINTER;
    return type < CY_U3P_DMA_NUM_SINGLE_TYPES ? channel_create_single(handle, type, config)
                                              : CY_U3P_ERROR_BAD_ARGUMENT;
}

void CyU3PDmaEnableMulticast(void)
{
    SDK_CALL(COST_BASIC_BLOCK);
    sdk->dma_driver.has_multicast = true;
}

CyU3PReturnStatus_t CyU3PDmaMultiChannelCreate(CyU3PDmaMultiChannel *handle, CyU3PDmaMultiType_t type,
                                               CyU3PDmaMultiChannelConfig_t *config)
{
    SDK_CALL(COST_SETUP_CALL);
    if (!handle || !config)
        return CY_U3P_ERROR_NULL_POINTER;
    if (type < CY_U3P_DMA_TYPE_AUTO_MANY_TO_ONE || type >= CY_U3P_DMA_NUM_TYPES ||
        config->validSckCount < CY_U3P_DMA_MIN_MULTI_SCK_COUNT || config->validSckCount > MAX_SOCKETS)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if (type == CY_U3P_DMA_TYPE_MULTICAST && !sdk->dma_driver.has_multicast)
        return sdk_refuse(CY_U3P_ERROR_INVALID_SEQUENCE, "CyU3PDmaEnableMulticast must come first");
    bool gathers = type == CY_U3P_DMA_TYPE_AUTO_MANY_TO_ONE || type == CY_U3P_DMA_TYPE_MANUAL_MANY_TO_ONE;
    CyU3PReturnStatus_t status =
        create(handle, type,
               &(channel_t){.is_multi = true,
                            .is_multicast = type == CY_U3P_DMA_TYPE_MULTICAST,
                            .kind = type <= CY_U3P_DMA_TYPE_AUTO_ONE_TO_MANY ? CY_U3P_DMA_TYPE_AUTO
                                                                             : CY_U3P_DMA_TYPE_MANUAL,
                            .config = *config,
                            .producer_count = gathers ? config->validSckCount : 1,
                            .consumer_count = gathers ? 1 : config->validSckCount});
    const channel_t *channel = channel_find(handle);
    for (unsigned i = 0; status == CY_U3P_SUCCESS && i < config->validSckCount; i++) {
        handle->validSckCount = config->validSckCount;
        handle->prodSckId[i] = config->prodSckId[i];
        handle->consSckId[i] = config->consSckId[i];
        handle->firstProdIndex[i] = channel->buffers[channel->next_produced[i]].producer;
        handle->firstConsIndex[i] = channel_consumer_descriptor(channel, channel->next_consumed[i], i);
    }
    return status;
}

void channel_destroy(channel_t *channel)
{
    channel_rewind(channel, 0);
    set_owner(channel, NULL);
    if (sdk->dma_driver.stream == channel)
        sdk->dma_driver.stream = NULL;
    release(channel);
}

static void *handle_of(uint16_t id, bool is_multi)
{
    const dma_socket_t *socket = dma_socket(sdk->dma, id);
    const channel_t *channel = socket ? *owner_of(socket) : NULL;
    return channel && channel->is_multi == is_multi ? channel->handle : NULL;
}

CyU3PDmaChannel *CyU3PDmaChannelGetHandle(CyU3PDmaSocketId_t socket)
{
    SDK_CALL(COST_BASIC_BLOCK);
    return handle_of(socket, false);
}

CyU3PDmaMultiChannel *CyU3PDmaMultiChannelGetHandle(CyU3PDmaSocketId_t socket)
{
    SDK_CALL(COST_BASIC_BLOCK);
    return handle_of(socket, true);
}

CyBool_t CyU3PDmaChannelIsValid(CyU3PDmaChannel *handle)
{
    SDK_CALL(COST_BASIC_BLOCK);
    return channel_find(handle) && !channel_find(handle)->is_multi;
}

CyBool_t CyU3PDmaMultiChannelIsValid(CyU3PDmaMultiChannel *handle)
{
    SDK_CALL(COST_BASIC_BLOCK);
    return channel_find(handle) && channel_find(handle)->is_multi;
}

void dma_driver_free(dma_driver_t *driver)
{
    for (unsigned i = 0; i < MAX_CHANNELS; i++)
        free(driver->channels[i]);
}
