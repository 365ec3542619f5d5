#include "crosslinku/video/recorder.h"

#include <stdlib.h>

/* More than the buffers and the host's reads can hold. */
#define KEPT_BYTES  ((size_t)16 * 1024 * 1024)
#define KEPT_FRAMES 3

static void forget_oldest(recorder_t *recorder)
{
    size_t slot = (size_t)recorder->oldest++ % RECORDER_FRAMES;
    free(recorder->frames[slot]);
    recorder->bytes -= recorder->sizes[slot];
}

void recorder_begin_frame(recorder_t *recorder, int32_t frame, uint32_t size)
{
    if (!recorder->is_on)
        return;
    while (frame - recorder->oldest == RECORDER_FRAMES ||
           (frame - recorder->oldest >= KEPT_FRAMES && recorder->bytes > KEPT_BYTES))
        forget_oldest(recorder);
    recorder->frames[frame % RECORDER_FRAMES] = must_alloc(size, 1);
    recorder->sizes[frame % RECORDER_FRAMES] = size;
    recorder->bytes += size;
    recorder->next = frame + 1;
}

const uint8_t *recorder_frame(const recorder_t *recorder, int32_t frame)
{
    return frame >= recorder->oldest && frame < recorder->next ? recorder->frames[frame % RECORDER_FRAMES]
                                                               : NULL;
}

void recorder_add(recorder_t *recorder, origin_t origin, const uint8_t *bytes)
{
    if (recorder_frame(recorder, origin.frame))
        memcpy(recorder->frames[origin.frame % RECORDER_FRAMES] + origin.offset, bytes, origin.length);
}

void recorder_free(recorder_t *recorder)
{
    while (recorder->oldest < recorder->next)
        forget_oldest(recorder);
}
