/* Pixel formats, and their conversion from and to 8-bit RGB. YUV is BT.601 with limited range. */
#pragma once

#include "core/util.h"

typedef enum {
    PIXEL_YUY2,
    PIXEL_UYVY,
    PIXEL_MONO8,
    PIXEL_MONO10, /* deeper samples lie in the low bits of a little-endian 16-bit word */
    PIXEL_MONO12,
    PIXEL_MONO16,
    PIXEL_BAYER_RG8, /* named after the first two pixels of the first line */
    PIXEL_BAYER_GR8,
    PIXEL_BAYER_GB8,
    PIXEL_BAYER_BG8,
    PIXEL_BAYER_RG10,
    PIXEL_BAYER_GR10,
    PIXEL_BAYER_GB10,
    PIXEL_BAYER_BG10,
    PIXEL_MONO10P, /* packed: four samples make a little-endian word of 40 bits, the first lowest */
    PIXEL_BAYER_RG10P,
    PIXEL_FORMAT_COUNT,
} pixel_format_t;

extern const char *const pixel_format_names[PIXEL_FORMAT_COUNT + 1];

/* Which of every four columns or rows are read. */
typedef enum {
    SAMPLING_ALL,
    SAMPLING_XXOO,
    SAMPLING_XOXO,
    SAMPLING_OXOX,
    SAMPLING_OOXX,
} sampling_t;

/* From light to a 10-bit code. Gains are in 1/256. */
typedef struct {
    uint32_t is_used, gain;
    uint32_t
        knee_gains[3]; /* of the light that falls after a reset to 1, 2 and 3 quarters of the range; or 0 */
    uint32_t has_gamma, is_inverted;
    uint32_t dark_columns; /* bit 0 for the even ones, bit 1 for the odd */
} response_t;

typedef struct {
    uint32_t width, height;
    pixel_format_t format;
    int32_t brightness;                 /* added to luma */
    uint32_t gain;                      /* of 10-bit samples, in 1/256; 0 stands for 1 */
    uint32_t left, top;                 /* where in the scene the picture begins */
    uint32_t scene_width, scene_height; /* at the picture's scale; 0 if the picture shows all of it */
    uint32_t is_pair;                   /* of two sensors, each with half the width; their bytes take turns */
    sampling_t columns, rows;
    response_t response;
} image_shape_t;

bool pixel_is_yuv(pixel_format_t format);
bool pixel_is_bayer(pixel_format_t format);
bool pixel_is_packed(pixel_format_t format);
uint32_t pixel_bits(pixel_format_t format); /* as stored */

/* From a code of GenICam's Pixel Format Naming Convention. False if camsim has no such format. */
bool pixel_from_pfnc(uint32_t code, pixel_format_t *format);

static inline uint32_t image_line_bytes(const image_shape_t *shape)
{
    return shape->width * pixel_bits(shape->format) / 8;
}

static inline uint32_t image_bytes(const image_shape_t *shape)
{
    return image_line_bytes(shape) * shape->height;
}

/* The first byte that holds a part of the pixel. */
static inline size_t image_offset_of(const image_shape_t *shape, uint32_t x, uint32_t y)
{
    return ((size_t)y * shape->width + x) * pixel_bits(shape->format) / 8;
}

static inline size_t image_pixels_in(const image_shape_t *shape, size_t bytes)
{
    return bytes * 8 / pixel_bits(shape->format);
}

/* No sensor sends a packed format, so none can be encoded. */
void pixel_encode_line(const image_shape_t *shape, uint32_t y, const uint8_t *rgb, uint8_t *line);

/* Applies the shape's brightness, gain and response to whole lines. */
void pixel_brighten(const image_shape_t *shape, uint8_t *bytes, size_t length);

/* The greatest difference between two samples of the same place, in the format's steps. Sets `first` to the
 * offset of the first that differs by more than the tolerance, or else to the size. */
uint32_t pixel_compare(const image_shape_t *shape, const uint8_t *a, const uint8_t *b, uint32_t tolerance,
                       uint32_t *first);

/* For looking at: Bayer takes each colour from its 2x2 cell, and a pair comes out side by side. */
void pixel_decode(const image_shape_t *shape, const uint8_t *image, uint32_t x, uint32_t y, uint8_t *rgb);
void pixel_decode_image(const image_shape_t *shape, const uint8_t *image, uint8_t *rgb);
