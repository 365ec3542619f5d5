/* Byte and block pools in the firmware's own memory. A block costs as much extra as in ThreadX. */
#include "fx3/sdk/runtime.h"

#define BYTE_OVERHEAD  8
#define BLOCK_OVERHEAD 4

static os_pool_t *pool_of(const void *handle)
{
    for (os_pool_t *pool = sdk->kernel.pools; pool < sdk->kernel.pools + MAX_POOLS; pool++)
        if (pool->handle == handle)
            return pool;
    return NULL;
}

static uint32_t create(void *handle, void *memory, uint32_t size, uint32_t least, uint32_t overhead)
{
    os_pool_t *pool = pool_of(NULL);
    if (!handle || pool_of(handle))
        return CY_U3P_ERROR_BAD_POOL;
    if (!sdk_is_ram((uintptr_t)memory, size))
        return CY_U3P_ERROR_BAD_POINTER;
    if (least == 0 || size < (uint64_t)least + overhead)
        return CY_U3P_ERROR_BAD_SIZE;
    if (!pool)
        sdk_not_modelled("more than 16 memory pools");
    pool->handle = handle;
    pool->heap = (heap_t){(uint32_t)(uintptr_t)memory, size, 4, least, overhead, pool->heap.blocks, 0,
                          pool->heap.capacity};
    return CY_U3P_SUCCESS;
}

static uint32_t take(const void *handle, void **memory, uint32_t size, uint32_t wait)
{
    os_pool_t *pool = handle ? pool_of(handle) : NULL;
    if (!pool || !memory)
        return pool ? CY_U3P_ERROR_BAD_POINTER : CY_U3P_ERROR_BAD_POOL;
    if (size == 0 || size > pool->heap.size)
        return CY_U3P_ERROR_BAD_SIZE;
    if (wait != CYU3P_NO_WAIT && !os_may_block())
        return CY_U3P_ERROR_INVALID_WAIT;
    *memory = fx3_pointer(heap_alloc(&pool->heap, size));
    if (*memory || wait == CYU3P_NO_WAIT)
        return *memory ? CY_U3P_SUCCESS : CY_U3P_ERROR_MEMORY_ERROR;
    os_thread(sdk->cpu->running)->parcel = memory;
    os_thread(sdk->cpu->running)->wanted_bytes = size;
    return os_wait(handle, os_deadline(wait)) ? CY_U3P_SUCCESS : os_failure(CY_U3P_ERROR_MEMORY_ERROR);
}

/* In the order in which they came, up to the first for which there is no room. */
static void serve_waiters(os_pool_t *pool)
{
    for (cpu_thread_t *waiter; (waiter = cpu_first_waiter(sdk->cpu, pool->handle));) {
        void **memory = os_thread(waiter)->parcel;
        *memory = fx3_pointer(heap_alloc(&pool->heap, os_thread(waiter)->wanted_bytes));
        if (!*memory)
            return;
        cpu_wake(sdk->cpu, waiter);
    }
}

static uint32_t give_back(const void *memory)
{
    for (os_pool_t *pool = sdk->kernel.pools; pool < sdk->kernel.pools + MAX_POOLS; pool++) {
        if (pool->handle && heap_release(&pool->heap, (uintptr_t)memory)) {
            serve_waiters(pool);
            cpu_reschedule(sdk->cpu);
            return CY_U3P_SUCCESS;
        }
    }
    return CY_U3P_ERROR_BAD_POINTER;
}

static uint32_t destroy(void *handle)
{
    os_pool_t *pool = handle ? pool_of(handle) : NULL;
    if (!pool)
        return CY_U3P_ERROR_BAD_POOL;
    pool->handle = NULL;
    return os_destroy(handle);
}

#define POOL_CALL(name, parameters, result)                                                                  \
    uint32_t name parameters                                                                                 \
    {                                                                                                        \
        SDK_CALL(COST_KERNEL_CALL);                                                                          \
        return result;                                                                                       \
    }

/* clang-format off */
POOL_CALL(CyU3PBytePoolCreate, (CyU3PBytePool *pool, void *memory, uint32_t size),
          create(pool, memory, size, 4, BYTE_OVERHEAD))
POOL_CALL(CyU3PByteAlloc, (CyU3PBytePool *pool, void **memory, uint32_t size, uint32_t wait),
          take(pool, memory, size, wait))
POOL_CALL(CyU3PByteFree, (void *memory), give_back(memory))
POOL_CALL(CyU3PBytePoolDestroy, (CyU3PBytePool *pool), destroy(pool))
POOL_CALL(CyU3PBlockPoolCreate, (CyU3PBlockPool *pool, uint32_t block_size, void *memory, uint32_t size),
          create(pool, memory, size, block_size, BLOCK_OVERHEAD))
POOL_CALL(CyU3PBlockAlloc, (CyU3PBlockPool *pool, void **block, uint32_t wait), take(pool, block, 1, wait))
POOL_CALL(CyU3PBlockFree, (void *block), give_back(block))
POOL_CALL(CyU3PBlockPoolDestroy, (CyU3PBlockPool *pool), destroy(pool))
/* clang-format on */
