/* Descriptors and sockets, for firmware that goes below the channels. */
#include <sock_regs.h>

#include "fx3/sdk/runtime.h"

#define FIRST_SERIAL_PRODUCER CY_U3P_LPP_SOCKET_I2C_PROD
#define GPIF_CONSUMERS        16

uint16_t dma_take_descriptor(void)
{
    for (uint16_t index = 1; index < DMA_DESCRIPTORS; index++) {
        if (!sdk->dma_driver.descriptor_taken[index]) {
            sdk->dma_driver.descriptor_taken[index] = true;
            dma_track(sdk->dma, index, index, -1);
            return index;
        }
    }
    return 0;
}

CyU3PReturnStatus_t CyU3PDmaDscrGet(uint16_t *index)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (!index)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    return (*index = dma_take_descriptor()) ? CY_U3P_SUCCESS : CY_U3P_ERROR_FAILURE;
}

CyU3PReturnStatus_t CyU3PDmaDscrPut(uint16_t index)
{
    SDK_CALL(COST_KERNEL_CALL);
    if (index == 0 || index >= DMA_DESCRIPTORS)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    sdk->dma_driver.descriptor_taken[index] = false;
    return CY_U3P_SUCCESS;
}

static uint16_t free_descriptors(void)
{
    uint16_t count = 0;
    for (unsigned index = 1; index < DMA_DESCRIPTORS; index++)
        count += !sdk->dma_driver.descriptor_taken[index];
    return count;
}

uint16_t CyU3PDmaDscrGetFreeCount(void)
{
    SDK_CALL(COST_BASIC_BLOCK);
    return free_descriptors();
}

CyU3PReturnStatus_t CyU3PDmaDscrGetConfig(uint16_t index, CyU3PDmaDescriptor_t *descriptor)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (index == 0 || index >= DMA_DESCRIPTORS || !descriptor)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    const dma_descriptor_t *own = dma_descriptor(index);
    *descriptor = (CyU3PDmaDescriptor_t){fx3_pointer(own->buffer), own->sync, own->chain, own->size};
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PDmaDscrSetConfig(uint16_t index, CyU3PDmaDescriptor_t *descriptor)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (index == 0 || index >= DMA_DESCRIPTORS || !descriptor)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if ((descriptor->size ^ dma_descriptor(index)->size) & DMA_OCCUPIED)
        dma_mark(sdk->dma, index, descriptor->size & DMA_OCCUPIED ? BUFFER_QUEUED : BUFFER_FREE);
    *dma_descriptor(index) = (dma_descriptor_t){(uint32_t)(uintptr_t)descriptor->buffer, descriptor->sync,
                                                descriptor->chain, descriptor->size};
    return CY_U3P_SUCCESS;
}

static void destroy_chain(uint16_t index, uint16_t count, bool by_write_links, bool free_buffers)
{
    for (; count && index && index < DMA_DESCRIPTORS; count--) {
        const dma_descriptor_t *descriptor = dma_descriptor(index);
        dma_forget_contents(sdk->dma, index, DROP_RESET);
        sdk->dma_driver.descriptor_taken[index] = false;
        if (free_buffers)
            heap_release(&sdk->memory->buffer_heap, descriptor->buffer);
        index = (uint16_t)(descriptor->chain >> (by_write_links ? 16 : 0));
    }
}

CyU3PReturnStatus_t CyU3PDmaDscrChainCreate(uint16_t *first, uint16_t count, uint16_t buffer_size,
                                            uint32_t sync)
{
    SDK_CALL(COST_SETUP_CALL);
    if (!first || count == 0)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if (count > free_descriptors())
        return CY_U3P_ERROR_MEMORY_ERROR;
    bool has_buffers = true;
    uint16_t index = *first = dma_take_descriptor();
    for (unsigned i = 1; i <= count; i++) {
        uint16_t next = i < count ? dma_take_descriptor() : *first;
        uint32_t buffer = buffer_size ? sdk_alloc(&sdk->memory->buffer_heap, buffer_size) : 0;
        has_buffers &= buffer || !buffer_size;
        *dma_descriptor(index) =
            (dma_descriptor_t){buffer, sync, next * 0x10001U, buffer_size & DMA_CAPACITY};
        index = next;
    }
    if (!has_buffers)
        destroy_chain(*first, count, true, true);
    return has_buffers ? CY_U3P_SUCCESS : CY_U3P_ERROR_MEMORY_ERROR;
}

void CyU3PDmaDscrChainDestroy(uint16_t first, uint16_t count, CyBool_t by_write_links, CyBool_t free_buffers)
{
    SDK_CALL(COST_SETUP_CALL);
    destroy_chain(first, count, by_write_links, free_buffers);
}

static bool faces(uint16_t id, bool produce)
{
    if (id >> 8 == DMA_BLOCK_GPIF)
        return produce || CyU3PDmaGetSckNum(id) < GPIF_CONSUMERS;
    return produce ==
           (id >> 8 == DMA_BLOCK_SERIAL ? id >= FIRST_SERIAL_PRODUCER : id >> 8 == DMA_BLOCK_USB_OUT);
}

/* The serial blocks and the GPIO pins have one supply. */
static bool is_powered(unsigned block)
{
    if (block == DMA_BLOCK_SERIAL)
        return sdk->uart.started || sdk->i2c.started || sdk->spi.started || sdk->gpio.fast_hz;
    return block == DMA_BLOCK_GPIF ? sdk->pib.clock_hz != 0 : sdk->usb_driver.started;
}

bool dma_socket_can(uint16_t id, bool produce)
{
    return dma_socket(sdk->dma, id) && is_powered(id >> 8) && faces(id, produce);
}

CyBool_t CyU3PDmaSocketIsValid(uint16_t socket)
{
    SDK_CALL(COST_BASIC_BLOCK);
    return dma_socket_can(socket, true) || dma_socket_can(socket, false);
}

CyBool_t CyU3PDmaSocketIsValidProducer(uint16_t socket)
{
    SDK_CALL(COST_BASIC_BLOCK);
    return dma_socket_can(socket, true);
}

CyBool_t CyU3PDmaSocketIsValidConsumer(uint16_t socket)
{
    SDK_CALL(COST_BASIC_BLOCK);
    return dma_socket_can(socket, false);
}

static CyU3PDmaSocketConfig_t *registers_of(const dma_socket_t *socket)
{
    return &sdk->dma_driver.socket_registers[socket - sdk->dma->sockets];
}

static CyU3PDmaSocketConfig_t read_socket(const dma_socket_t *socket)
{
    static const uint32_t states[] = {0, CY_U3P_STATE_DESCR, CY_U3P_STATE_STALL, CY_U3P_STATE_ACTIVE,
                                      CY_U3P_STATE_SUSPENDED};
    CyU3PDmaSocketConfig_t registers = *registers_of(socket);
    uint32_t state = socket->state.value;
    registers.status &=
        ~(CY_U3P_GO_ENABLE | CY_U3P_ENABLED | CY_U3P_SUSPENDED | CY_U3P_STATE_MASK | CY_U3P_WRAPUP);
    registers.status |=
        states[state] << CY_U3P_STATE_POS | (state == SOCKET_SUSPENDED ? CY_U3P_SUSPENDED : 0);
    if (state != SOCKET_DISABLED)
        registers.status |= CY_U3P_GO_ENABLE | CY_U3P_ENABLED;
    registers.dscrChain = socket->descriptor;
    registers.xferCount = socket->moved;
    return registers;
}

CyU3PReturnStatus_t CyU3PDmaSocketGetConfig(uint16_t socket, CyU3PDmaSocketConfig_t *config)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!config || !dma_socket(sdk->dma, socket))
        return CY_U3P_ERROR_BAD_ARGUMENT;
    *config = read_socket(dma_socket(sdk->dma, socket));
    return CY_U3P_SUCCESS;
}

/* Where no channel has given reports a ring to describe, it is the first that a GPIF socket fills. */
static void adopt_ring(uint16_t first)
{
    ring_t *ring = sdk->dma->ring;
    unsigned count = 0;
    for (uint16_t index = first;
         !ring->count && index < DMA_DESCRIPTORS && count < DMA_DESCRIPTORS && (!count || index != first);
         index = (uint16_t)(dma_descriptor(index)->chain >> 16))
        dma_track(sdk->dma, index, index, (int)count++);
    uint32_t capacity = MAX(dma_descriptor(first)->size & DMA_CAPACITY, 1);
    if (count)
        ring_configure(ring, count, 1, capacity, capacity);
    ledger_note(&sdk->sim->ledger, (clue_t){.kind = CLUE_RING_STARTED});
}

static void write_socket(dma_socket_t *socket, CyU3PDmaSocketConfig_t config)
{
    bool acknowledges = config.intr & registers_of(socket)->intr & (CY_U3P_SUSPEND | CY_U3P_PARTIAL_BUF);
    config.intr = registers_of(socket)->intr & ~config.intr;
    *registers_of(socket) = config;
    uint16_t descriptor = (uint16_t)config.dscrChain;
    /* A GPIF socket is whichever end its descriptor names. */
    bool produces =
        faces(socket->id, true) && (socket->id >> 8 != DMA_BLOCK_GPIF ||
                                    (dma_descriptor(descriptor)->sync & DMA_SYNC_SOCKET) != socket->id);
    if (!(config.status & CY_U3P_GO_ENABLE)) {
        dma_disable(socket);
        socket->descriptor = descriptor;
        socket->moved = config.xferCount;
    } else if (socket->state.value == SOCKET_DISABLED) {
        if (produces && socket->id >> 8 == DMA_BLOCK_GPIF)
            adopt_ring(descriptor);
        dma_enable(socket, produces, descriptor, config.xferSize, config.status & CY_U3P_UNIT);
        socket->moved = config.xferCount;
        if (config.xferCount < config.xferSize)
            socket->remaining -= config.xferCount;
    }
    dma_suspension_t before = socket->suspension;
    dma_set_suspension(socket, config.status & CY_U3P_GO_SUSPEND     ? SUSPEND_AFTER_BUFFER
                               : config.status & CY_U3P_SUSP_EOP     ? SUSPEND_AFTER_EOP
                               : config.status & CY_U3P_SUSP_PARTIAL ? SUSPEND_BEFORE_PARTIAL
                                                                     : SUSPEND_NEVER);
    if ((before == SUSPEND_AFTER_BUFFER || acknowledges) && socket->suspension != SUSPEND_AFTER_BUFFER)
        dma_resume(socket);
    if (config.status & CY_U3P_WRAPUP)
        dma_wrap_up(socket);
}

CyU3PReturnStatus_t CyU3PDmaSocketSetConfig(uint16_t socket, CyU3PDmaSocketConfig_t *config)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!config || !dma_socket(sdk->dma, socket))
        return CY_U3P_ERROR_BAD_ARGUMENT;
    write_socket(dma_socket(sdk->dma, socket), *config);
    return CY_U3P_SUCCESS;
}

static void switch_socket(uint16_t id, bool on)
{
    dma_socket_t *socket = dma_socket(sdk->dma, id);
    if (!socket)
        return;
    CyU3PDmaSocketConfig_t config = read_socket(socket);
    config.intr = 0;
    config.status = on ? config.status | CY_U3P_GO_ENABLE : config.status & ~CY_U3P_GO_ENABLE;
    write_socket(socket, config);
}

void CyU3PDmaSocketEnable(uint16_t socket)
{
    SDK_CALL(COST_REGISTER_CALL);
    switch_socket(socket, true);
}

void CyU3PDmaSocketDisable(uint16_t socket)
{
    SDK_CALL(COST_REGISTER_CALL);
    switch_socket(socket, false);
}

void CyU3PDmaSocketSetWrapUp(uint16_t socket)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (dma_socket(sdk->dma, socket))
        dma_wrap_up(dma_socket(sdk->dma, socket));
}

void CyU3PDmaSocketSendEvent(uint16_t socket, uint16_t descriptor, CyBool_t is_occupied)
{
    SDK_CALL(COST_REGISTER_CALL);
    (void)descriptor, (void)is_occupied; /* the socket reads both again */
    if (dma_socket(sdk->dma, socket))
        dma_signal(dma_socket(sdk->dma, socket));
}

void CyU3PDmaSocketRegisterCallback(CyU3PDmaSocketCallback_t callback)
{
    SDK_CALL(COST_BASIC_BLOCK);
    sdk->dma_driver.on_raw_socket = callback;
}

void raw_socket_interrupt(const dma_socket_t *socket, unsigned flags)
{
    CyU3PDmaSocketConfig_t *registers = registers_of(socket);
    uint32_t bits = (flags & SOCKET_FLAG_FINISHED ? CY_U3P_TRANS_DONE : 0) |
                    (flags & SOCKET_FLAG_SUSPENDED ? CY_U3P_SUSPEND : 0);
    if (flags & SOCKET_FLAG_SUSPENDED && socket->stopped_for_partial)
        bits |= CY_U3P_PARTIAL_BUF;
    if (flags & SOCKET_FLAG_BUFFER)
        bits |= socket->producer ? CY_U3P_PRODUCE_EVENT : CY_U3P_CONSUME_EVENT;
    registers->intr |= bits;
    if (bits & registers->intrMask && sdk->dma_driver.on_raw_socket)
        sdk->dma_driver.on_raw_socket(socket->id, bits & registers->intrMask);
}
