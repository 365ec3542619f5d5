/* A change in the temporary file. Its text follows it. */
#pragma once

#include "report/wave/wave.h"

typedef struct {
    sim_time_t time;
    uint64_t number;
    uint32_t track, text_length;
} spooled_t;
