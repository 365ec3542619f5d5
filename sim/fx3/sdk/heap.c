/* What cyfxtx.c provides on the chip: the two heaps, and copying. */
#include <cyu3utils.h>

#include "fx3/sdk/channel.h"

uint32_t sdk_alloc(heap_t *heap, uint32_t size)
{
    uint32_t address = heap_alloc(heap, size);
    if (!address)
        ledger_note(&sdk->sim->ledger, (clue_t){CLUE_OUT_OF_MEMORY, heap_free_bytes(heap), size});
    return address;
}

void *CyU3PMemAlloc(uint32_t size)
{
    SDK_CALL(COST_KERNEL_CALL);
    return size ? fx3_pointer(sdk_alloc(&sdk->memory->heap, size)) : NULL;
}

void CyU3PMemFree(void *memory)
{
    SDK_CALL(COST_KERNEL_CALL);
    heap_release(&sdk->memory->heap, (uintptr_t)memory);
}

void *CyU3PDmaBufferAlloc(uint16_t size)
{
    SDK_CALL(COST_SETUP_CALL);
    return fx3_pointer(sdk_alloc(&sdk->memory->buffer_heap, size));
}

int CyU3PDmaBufferFree(void *buffer)
{
    SDK_CALL(COST_SETUP_CALL);
    return heap_release(&sdk->memory->buffer_heap, (uintptr_t)buffer) ? 0 : -1;
}

static uint32_t copy_cost(uint32_t count)
{
    return COST_BASIC_BLOCK + MIN(count, FX3_RAM_SIZE) * COST_BYTE_COPY;
}

void CyU3PMemSet(uint8_t *memory, uint8_t value, uint32_t count)
{
    SDK_CALL(copy_cost(count));
    if (count)
        memset(memory, value, count);
}

/* Firmware may copy the picture from one channel's buffer into one that the CPU fills. */
static void follow_copy(uintptr_t to, uintptr_t from, uint32_t count)
{
    for (unsigned i = 0; i < MAX_CHANNELS && sdk->dma_driver.channels[i]; i++) {
        const channel_t *channel = sdk->dma_driver.channels[i];
        const channel_buffer_t *buffer = &channel->buffers[channel->next_commit];
        if (channel->handle && channel->kind == CY_U3P_DMA_TYPE_MANUAL_OUT &&
            to - buffer->address < channel->config.size)
            dma_note_copy(sdk->dma, buffer->producer, (uint32_t)to, (uint32_t)from, count);
    }
}

static void copy(void *to, const void *from, uint32_t count)
{
    if (count)
        memmove(to, sdk_checked(from, count), count);
    if (fx3_is_ram((uintptr_t)from, count))
        follow_copy((uintptr_t)to, (uintptr_t)from, count);
}

void CyU3PMemCopy(uint8_t *to, const uint8_t *from, uint32_t count)
{
    SDK_CALL(copy_cost(count));
    copy(to, from, count);
}

void CyU3PMemCopy32(uint32_t *to, uint32_t *from, uint32_t words)
{
    SDK_CALL(copy_cost(words));
    copy(to, from, 4 * words);
}

CyU3PReturnStatus_t CyU3PComputeChecksum(uint32_t *words, uint32_t bytes, uint32_t *sum)
{
    SDK_CALL(copy_cost(bytes / 4));
    if (!words || !sum || bytes == 0 || bytes % 4)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    *sum = 0;
    for (uint32_t i = 0; i < bytes / 4; i++)
        *sum += words[i];
    return CY_U3P_SUCCESS;
}

int32_t CyU3PMemCmp(const void *a, const void *b, uint32_t count)
{
    SDK_CALL(copy_cost(count));
    const uint8_t *left = sdk_checked(a, count), *right = sdk_checked(b, count);
    for (uint32_t i = 0; i < count; i++)
        if (left[i] != right[i])
            return left[i] - right[i];
    return 0;
}
