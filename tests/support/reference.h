/* Bilinear demosaicing and BT.601 in floating point, from their textbook definitions. Nothing here is shared
 * with the models. Samples run from 0 to 1023. */
#pragma once

#include <stdint.h>

typedef struct {
    const uint16_t *samples; /* RGGB */
    int width, height;
} mosaic_t;

/* Colour 0, 1 or 2 at a pixel: the mean of the nearest samples of that colour, mirrored at the edges. */
double reference_colour(const mosaic_t *mosaic, int x, int y, int colour);

/* Y0, U, Y1 and V of two pixels, in 10 bits with limited range. */
void reference_yuv(const double first[3], const double second[3], double yuyv[4]);
