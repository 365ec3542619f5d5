/* The debayer (FPGA-RD-02319 section 3.1.20). The guide does not give its method; this is bilinear, with the
 * picture mirrored at its edges. A pixel is red, green and blue from the low bits up.
 *
 * It puts out a line while it takes the next: a beat can be taken from it two clocks after it took the beat
 * below and to the right, and a line's last beat one clock after the one before. After the frame's last line
 * it holds in_ready low for one line of beats, to put that line out. Frames are at least 4x2. */
#pragma once

#include "crosslinku/video/kernels.h"

#define DEBAYER_DELAY 2

/* Two pixels of three lines. */
typedef struct {
    bool valid;
    bool live; /* false in the frame's first line, which only fills a line buffer */
    bool first, last, sof, odd_row;
    uint16_t rows[3][2];
} debayer_column_t;

typedef struct {
    block_t block;
    line_t lines[2]; /* by the parity of the line */
    uint32_t x, y;   /* of the next beat */
    bool flushing;
    debayer_column_t fetched, centre;
    uint16_t left[3];
} debayer_t;

extern const block_kind_t debayer_kind;

/* Takes a line that is neither of the first two nor the last, between lines, and gives the one above it, as
 * the colour converter and the packer would put it out. */
void debayer_take_line(debayer_t *debayer, const video_kernels_t *kernels, layout_t layout, uint16_t *samples,
                       uint8_t *packed);
