/* Saves the frames that a library delivers, as got/000.raw and on. */
#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>

#define REQUIRE(condition)                                                                                   \
    do {                                                                                                     \
        if (!(condition)) {                                                                                  \
            fprintf(stderr, "line %d: not %s\n", __LINE__, #condition);                                      \
            exit(9);                                                                                         \
        }                                                                                                    \
    } while (0)

static inline void keep_frame(const void *bytes, size_t length)
{
    static unsigned count;
    char path[32];
    mkdir("got", 0700);
    snprintf(path, sizeof path, "got/%03u.raw", count++);
    FILE *file = fopen(path, "wb");
    REQUIRE(file && fwrite(bytes, 1, length, file) == length && fclose(file) == 0);
}
