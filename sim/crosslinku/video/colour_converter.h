/* The colour space converter (FPGA-RD-02319 section 3.1.23). The guide does not give its matrix; this is
 * BT.601 with limited range, in 10 bits. Two RGB pixels become Y0, U, Y1 and V from the low bits up, and can
 * be taken from it two clocks after it took them. */
#pragma once

#include "crosslinku/video/stream.h"

#define CONVERTER_DELAY 2

typedef struct {
    block_t block;
    beat_t weighed;
} colour_converter_t;

extern const block_kind_t colour_converter_kind;
