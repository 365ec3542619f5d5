#include "support/reference.h"

static int mirrored(int position, int size)
{
    return position < 0 ? -position : position >= size ? 2 * size - 2 - position : position;
}

double reference_colour(const mosaic_t *mosaic, int x, int y, int colour)
{
    if (x % 2 + y % 2 == colour)
        return mosaic->samples[y * mosaic->width + x];
    double sum = 0, count = 0;
    for (int i = 0; i < 9; i++) {
        int column = mirrored(x + i % 3 - 1, mosaic->width), row = mirrored(y + i / 3 - 1, mosaic->height);
        if (column % 2 + row % 2 == colour) {
            sum += mosaic->samples[row * mosaic->width + column];
            count++;
        }
    }
    return sum / count;
}

void reference_yuv(const double first[3], const double second[3], double yuyv[4])
{
    const double kr = 0.299, kb = 0.114, *pixels[] = {first, second};
    yuyv[1] = yuyv[3] = 512;
    for (long i = 0; i < 2; i++) {
        double red = pixels[i][0] / 1023, green = pixels[i][1] / 1023, blue = pixels[i][2] / 1023;
        double luma = kr * red + (1 - kr - kb) * green + kb * blue;
        yuyv[2 * i] = 64 + 876 * luma;
        yuyv[1] += 896 * (blue - luma) / (2 * (1 - kb)) / 2;
        yuyv[3] += 896 * (red - luma) / (2 * (1 - kr)) / 2;
    }
}
