#include "core/util.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <time.h>

static void *checked(void *memory)
{
    if (!memory) {
        fputs("camsim: this machine is out of memory\n", stderr);
        _Exit(3);
    }
    return memory;
}

void *must_alloc(size_t count, size_t size)
{
    return checked(calloc(MAX(count, 1), size));
}

void *must_alloc_frames(size_t size)
{
    const size_t huge_page = (size_t)2 << 20, rounded = CEIL_DIV(size, huge_page) * huge_page;
    if (size < huge_page / 4)
        return must_alloc(size, 1);
    void *memory = checked(aligned_alloc(huge_page, rounded));
    madvise(memory, rounded, MADV_HUGEPAGE);
    return memory;
}

char *must_copy(const char *string)
{
    return checked(strdup(string));
}

char *must_format(const char *format, ...)
{
    char *string;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&string, format, arguments);
    va_end(arguments);
    return checked(length < 0 ? NULL : string);
}

void *must_grow(void *array, size_t *capacity, size_t needed, size_t size)
{
    if (array && needed <= *capacity)
        return array;
    size_t grown = MAX(MAX(needed, 8), *capacity * 2);
    char *bytes = checked(reallocarray(array, grown, size));
    memset(bytes + *capacity * size, 0, (grown - *capacity) * size);
    *capacity = grown;
    return bytes;
}

bool has_vector_kernels(void)
{
#ifdef __x86_64__
    return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("pclmul") && !getenv("CAMSIM_PORTABLE");
#else
    return false;
#endif
}

double wall_seconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}
