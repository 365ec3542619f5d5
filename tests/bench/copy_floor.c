/* The least that any simulator must do for 300 frames of PIXELS two-byte pixels: each byte is copied into a
 * DMA buffer and from there into the host's frame, then compared once and hashed once. */
#include <stdint.h>
#include <stdio.h>
#include <string.h>

#define XXH_INLINE_ALL
#include <xxhash.h>

#ifndef PIXELS
#define PIXELS (1280 * 720)
#endif

enum {
    FRAMES = 300,
    FRAME_BYTES = PIXELS * 2,
    BUFFERS = 8,
    BUFFER_BYTES = 16384,
    HEADER_BYTES = 12,
    PICTURE_BYTES = 16368,
};

int main(void)
{
    static uint8_t picture[FRAME_BYTES], received[FRAME_BYTES], ring[BUFFERS][BUFFER_BYTES];
    uint64_t result = 0;
    for (size_t i = 0; i < FRAME_BYTES; i++)
        picture[i] = (uint8_t)(7 * i);
    for (size_t frame = 0; frame < FRAMES; frame++) {
        picture[frame]++;
        for (size_t done = 0; done < FRAME_BYTES; done += PICTURE_BYTES) {
            size_t length = FRAME_BYTES - done < PICTURE_BYTES ? FRAME_BYTES - done : PICTURE_BYTES;
            uint8_t *buffer = ring[done / PICTURE_BYTES % BUFFERS] + HEADER_BYTES;
            memcpy(buffer, picture + done, length);
            memcpy(received + done, buffer, length);
        }
        result += (memcmp(picture, received, FRAME_BYTES) != 0) + XXH3_64bits(received, FRAME_BYTES);
    }
    printf("%llx\n", (unsigned long long)result);
    return 0;
}
