/* Small helpers that every layer needs. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#define COUNT_OF(array)           (sizeof(array) / sizeof((array)[0]))
#define MIN(a, b)                 ((a) < (b) ? (a) : (b))
#define MAX(a, b)                 ((a) > (b) ? (a) : (b))
#define CEIL_DIV(a, b)            (((a) + (b)-1) / (b))
#define PRINTF_LIKE(format_index) __attribute__((format(printf, format_index, (format_index) + 1)))

/* These end the process when memory runs out, so callers need not check. */
void *must_alloc(size_t count, size_t size) __attribute__((returns_nonnull));
void *must_alloc_frames(size_t size)
    __attribute__((returns_nonnull)); /* not zeroed; in huge pages if large */
char *must_copy(const char *string) __attribute__((returns_nonnull));
char *must_format(const char *format, ...) PRINTF_LIKE(1) __attribute__((returns_nonnull));

/* Makes room for `needed` elements, at least doubling. New elements are zero. */
void *must_grow(void *array, size_t *capacity, size_t needed, size_t size) __attribute__((returns_nonnull));

/* memcpy for the data path. From 2 KiB up glibc uses `rep movsb`, which is slow on unaligned data on AMD
 * CPUs. */
static inline void copy_in_pieces(uint8_t *to, const uint8_t *from, size_t length)
{
    const size_t piece = 2048;
    for (size_t done = 0; done < length; done += piece)
        memmove(to + done, from + done, MIN(piece, length - done));
}

/* The offset of the first byte that differs, or `length` if none does. */
static inline uint32_t first_difference(const uint8_t *a, const uint8_t *b, uint32_t length)
{
    if (memcmp(a, b, length) == 0)
        return length;
    uint32_t offset = 0;
    while (a[offset] == b[offset])
        offset++;
    return offset;
}

static inline uint16_t load_le16(const uint8_t *bytes)
{
    return (uint16_t)(bytes[0] | bytes[1] << 8);
}

static inline uint32_t load_le32(const uint8_t *bytes)
{
    return load_le16(bytes) | (uint32_t)load_le16(bytes + 2) << 16;
}

static inline uint64_t load_le64(const uint8_t *bytes)
{
    return load_le32(bytes) | (uint64_t)load_le32(bytes + 4) << 32;
}

static inline void store_le16(uint8_t *bytes, uint16_t value)
{
    bytes[0] = (uint8_t)value;
    bytes[1] = (uint8_t)(value >> 8);
}

static inline void store_le32(uint8_t *bytes, uint32_t value)
{
    for (unsigned i = 0; i < 4; i++)
        bytes[i] = (uint8_t)(value >> 8 * i);
}

static inline void store_le64(uint8_t *bytes, uint64_t value)
{
    store_le32(bytes, (uint32_t)value);
    store_le32(bytes + 4, (uint32_t)(value >> 32));
}

/* Real time. It paces windows and outside clients, and no model reads it. */
double wall_seconds(void);

/* Whether the kernels that need AVX2 and PCLMUL may run. $CAMSIM_PORTABLE forbids them. */
bool has_vector_kernels(void);

/* SplitMix64: the only source of randomness, always seeded by the caller. */
static inline uint64_t random_next(uint64_t *state)
{
    uint64_t z = *state += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return z ^ z >> 31;
}

/* From 0 up to, but not including, 1. */
static inline double random_fraction(uint64_t *state)
{
    return (double)(random_next(state) >> 11) / (double)(1ULL << 53);
}
