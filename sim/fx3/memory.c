#include "fx3/memory.h"

#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

bool fx3_memory_init(fx3_memory_t *memory)
{
    *memory = (fx3_memory_t){
        .heap = {.base = FX3_HEAP_BASE, .size = FX3_HEAP_SIZE, .granule = 4, .least = 4, .overhead = 8},
        .buffer_heap = {.base = FX3_BUFFER_HEAP_BASE,
                        .size = FX3_BUFFER_HEAP_SIZE,
                        .granule = 32,
                        .least = 64},
    };
    return mmap(fx3_pointer(FX3_RAM_BASE), FX3_RAM_SIZE, PROT_READ | PROT_WRITE,
                MAP_PRIVATE | MAP_ANONYMOUS | MAP_FIXED_NOREPLACE, -1, 0) == fx3_pointer(FX3_RAM_BASE);
}

bool fx3_memory_map_heaps(fx3_memory_t *memory, uint32_t heap_base, uint32_t heap_size, uint32_t top)
{
    memory->heap.count = memory->buffer_heap.count = 0;
    memory->heap.base = heap_base;
    memory->heap.size = heap_size;
    memory->buffer_heap.base = CEIL_DIV(heap_base + heap_size, 32) * 32;
    memory->buffer_heap.size = top - memory->buffer_heap.base;
    return fx3_is_ram(heap_base, heap_size) && fx3_is_ram(memory->buffer_heap.base, memory->buffer_heap.size);
}

void fx3_memory_free(fx3_memory_t *memory)
{
    munmap(fx3_pointer(FX3_RAM_BASE), FX3_RAM_SIZE);
    free(memory->heap.blocks);
    free(memory->buffer_heap.blocks);
}

uint64_t heap_footprint(const heap_t *heap, uint32_t size)
{
    return CEIL_DIV((uint64_t)MAX(size, heap->least), heap->granule) * heap->granule + heap->overhead;
}

uint32_t heap_alloc(heap_t *heap, uint32_t size)
{
    uint64_t needed = heap_footprint(heap, size);
    uint32_t address = heap->base;
    size_t at = 0;
    for (; at < heap->count && heap->blocks[at].address - address < needed; at++)
        address = heap->blocks[at].address + heap->blocks[at].size;
    if (address + needed > heap->base + heap->size)
        return 0;
    heap->blocks = must_grow(heap->blocks, &heap->capacity, heap->count + 1, sizeof *heap->blocks);
    memmove(heap->blocks + at + 1, heap->blocks + at, (heap->count++ - at) * sizeof *heap->blocks);
    heap->blocks[at] = (heap_block_t){address, (uint32_t)needed};
    return address + heap->overhead;
}

bool heap_release(heap_t *heap, uintptr_t address)
{
    for (size_t at = 0; at < heap->count; at++) {
        if (heap->blocks[at].address + heap->overhead == address) {
            memmove(heap->blocks + at, heap->blocks + at + 1, (--heap->count - at) * sizeof *heap->blocks);
            return true;
        }
    }
    return false;
}

uint32_t heap_free_bytes(const heap_t *heap)
{
    uint32_t bytes = heap->size;
    for (size_t i = 0; i < heap->count; i++)
        bytes -= heap->blocks[i].size;
    return bytes;
}
