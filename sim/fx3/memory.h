/* The 512 KiB of RAM, at its real address, with the two heaps that cyfxtx.c lays out. These are its defaults.
 * Left out: the firmware's code and static data, which lie in the host-built image, and the caches. */
#pragma once

#include "core/util.h"

#define FX3_RAM_BASE         0x40000000U
#define FX3_RAM_SIZE         0x80000U
#define FX3_HEAP_BASE        0x40038000U
#define FX3_HEAP_SIZE        0x8000U
#define FX3_BUFFER_HEAP_BASE 0x40040000U
#define FX3_BUFFER_HEAP_SIZE 0x38000U
#define FX3_REGISTERS_BASE   0xE0000000U
#define FX3_MAPPED_REGISTERS 0x60000U /* where the blocks lie */
#define FX3_REGISTERS_SIZE   0x20000000U

typedef struct {
    uint32_t address, size;
} heap_block_t;

/* First fit. The bookkeeping lies outside the RAM, where firmware that overruns a block cannot harm it. */
typedef struct {
    uint32_t base, size;
    uint32_t granule, least, overhead;
    heap_block_t *blocks; /* by address */
    size_t count, capacity;
} heap_t;

typedef struct {
    heap_t heap, buffer_heap;
} fx3_memory_t;

/* Fails, with errno set, if something else lies at the RAM's address. */
bool fx3_memory_init(fx3_memory_t *memory);

/* Empties the heaps, and lays them out as cyfxtx.c's three macros say. False if they do not lie in the RAM.
 */
bool fx3_memory_map_heaps(fx3_memory_t *memory, uint32_t heap_base, uint32_t heap_size, uint32_t top);
void fx3_memory_free(fx3_memory_t *memory);

static inline uint8_t *fx3_pointer(uint32_t address)
{
    return (uint8_t *)(uintptr_t)address; // NOLINT(performance-no-int-to-ptr)
}

static inline bool fx3_is_ram(uintptr_t address, size_t length)
{
    return address >= FX3_RAM_BASE && length <= FX3_RAM_SIZE &&
           address - FX3_RAM_BASE <= FX3_RAM_SIZE - length;
}

uint64_t heap_footprint(const heap_t *heap, uint32_t size);
uint32_t heap_alloc(heap_t *heap, uint32_t size); /* 0 if there is no room */
bool heap_release(heap_t *heap, uintptr_t address);
uint32_t heap_free_bytes(const heap_t *heap);
