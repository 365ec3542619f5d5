/* Keeps the latest frames as they enter the transport, for a run that judges nothing else. */
#pragma once

#include "core/origin.h"

#define RECORDER_FRAMES 4096

typedef struct {
    bool is_on;
    uint8_t *frames[RECORDER_FRAMES];
    uint32_t sizes[RECORDER_FRAMES];
    int32_t oldest, next;
    size_t bytes;
} recorder_t;

/* Frames begin in order. Neither does anything unless it is on. */
void recorder_begin_frame(recorder_t *recorder, int32_t frame, uint32_t size);
void recorder_add(recorder_t *recorder, origin_t origin, const uint8_t *bytes);

const uint8_t *recorder_frame(const recorder_t *recorder, int32_t frame); /* null if it is not kept */
void recorder_free(recorder_t *recorder);
