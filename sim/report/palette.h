/* The colours that the viewer and the HTML report share, as 0xRRGGBB. They work on light and on dark. */
#pragma once

#include "core/ring.h"
#include "report/samples.h"

enum {
    COLOUR_INTACT = 0x2E9E6B,
    COLOUR_CORRUPT = 0xE8A020,
    COLOUR_LOST = 0xE0403A,
    COLOUR_UNWANTED = 0x8A8F98,
    COLOUR_SILENCE = 0xE8A020,
    COLOUR_MISSING = 0x401418, /* where a picture has no bytes */
};

static inline uint32_t buffer_colour(buffer_state_t state)
{
    static const uint32_t colours[BUFFER_STATES] = {0x59616E, 0x3D8FE0, 0xB06AD8, 0xE8A020, 0x2E9E6B};
    return colours[state];
}

static inline const char *buffer_title(buffer_state_t state)
{
    static const char *const titles[BUFFER_STATES] = {"free", "filling", "with the CPU", "queued",
                                                      "on the wire"};
    return titles[state];
}

static inline uint32_t plot_colour(plot_t plot)
{
    static const uint32_t colours[PLOTS] = {0x3D8FE0, 0x2E9E6B, 0xB06AD8};
    return colours[plot];
}

static inline uint32_t colour_mix(uint32_t under, uint32_t over, unsigned percent)
{
    uint32_t mixed = 0;
    for (unsigned shift = 0; shift < 24; shift += 8)
        mixed |= ((under >> shift & 0xFF) * (100 - percent) + (over >> shift & 0xFF) * percent) / 100
                 << shift;
    return mixed;
}
