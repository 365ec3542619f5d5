#include "sensor/pixel.h"

#include <math.h>
#include <stdlib.h>

#define PARALLAX_FRACTION 16

const char *const pixel_format_names[PIXEL_FORMAT_COUNT + 1] = {
    "yuy2",       "uyvy",       "mono8",     "mono10",      "mono12",     "mono16",
    "bayer_rg8",  "bayer_gr8",  "bayer_gb8", "bayer_bg8",   "bayer_rg10", "bayer_gr10",
    "bayer_gb10", "bayer_bg10", "mono10p",   "bayer_rg10p",
};

bool pixel_is_yuv(pixel_format_t format)
{
    return format <= PIXEL_UYVY;
}

bool pixel_is_bayer(pixel_format_t format)
{
    return format >= PIXEL_BAYER_RG8 && format != PIXEL_MONO10P;
}

bool pixel_is_packed(pixel_format_t format)
{
    return format >= PIXEL_MONO10P;
}

static unsigned sample_bits(pixel_format_t format)
{
    if (format == PIXEL_MONO10 || format >= PIXEL_BAYER_RG10)
        return 10;
    return format == PIXEL_MONO12 ? 12 : format == PIXEL_MONO16 ? 16 : 8;
}

uint32_t pixel_bits(pixel_format_t format)
{
    return pixel_is_packed(format) ? 10 : pixel_is_yuv(format) || sample_bits(format) > 8 ? 16 : 8;
}

bool pixel_from_pfnc(uint32_t code, pixel_format_t *format)
{
    static const struct {
        uint32_t code;
        pixel_format_t format;
    } formats[] = {
        {0x01080001, PIXEL_MONO8},     {0x01100003, PIXEL_MONO10},     {0x010A0046, PIXEL_MONO10P},
        {0x01080009, PIXEL_BAYER_RG8}, {0x0110000D, PIXEL_BAYER_RG10}, {0x010A0058, PIXEL_BAYER_RG10P},
        {0x02100032, PIXEL_YUY2},      {0x0210003B, PIXEL_YUY2},
    };
    for (size_t i = 0; i < COUNT_OF(formats); i++) {
        if (formats[i].code == code) {
            *format = formats[i].format;
            return true;
        }
    }
    return false;
}

/* 0, 1 or 2 for red, green or blue. */
static unsigned bayer_colour(pixel_format_t format, uint32_t x, uint32_t y)
{
    unsigned red_at = pixel_is_packed(format) ? 0 : (format - PIXEL_BAYER_RG8) % 4;
    return ((x ^ red_at) & 1) + ((y ^ red_at >> 1) & 1);
}

static uint8_t clamp(int value)
{
    return (uint8_t)(value < 0 ? 0 : value > 255 ? 255 : value);
}

/* The coefficients are BT.601's, times 65536. */
static uint8_t luma(const uint8_t *rgb)
{
    return (uint8_t)((16829 * rgb[0] + 33039 * rgb[1] + 6416 * rgb[2] + (16 << 16) + 32768) >> 16);
}

static void encode_yuv(const image_shape_t *shape, const uint8_t *rgb, uint8_t *line)
{
    unsigned y_at = shape->format == PIXEL_UYVY;
    for (uint32_t x = 0; x + 1 < shape->width; x += 2, rgb += 6, line += 4) {
        int r = rgb[0] + rgb[3], g = rgb[1] + rgb[4], b = rgb[2] + rgb[5];
        line[y_at] = luma(rgb);
        line[y_at + 2] = luma(rgb + 3);
        line[1 - y_at] = (uint8_t)((-9714 * r - 19070 * g + 28784 * b + (257 << 16)) >> 17);
        line[3 - y_at] = (uint8_t)((28784 * r - 24103 * g - 4681 * b + (257 << 16)) >> 17);
    }
}

static void encode_line(const image_shape_t *shape, uint32_t y, const uint8_t *rgb, uint8_t *line)
{
    if (pixel_is_yuv(shape->format)) {
        encode_yuv(shape, rgb, line);
        return;
    }
    unsigned bits = sample_bits(shape->format);
    for (uint32_t x = 0; x < shape->width; x++, rgb += 3) {
        unsigned value = pixel_is_bayer(shape->format)
                             ? rgb[bayer_colour(shape->format, x, y)]
                             : (19595U * rgb[0] + 38470U * rgb[1] + 7471U * rgb[2] + 32768) >> 16;
        value = value * 257 >> (16 - bits);
        *line++ = (uint8_t)value;
        if (bits > 8)
            *line++ = (uint8_t)(value >> 8);
    }
}

/* The second sensor stands a little to the right of the first. */
void pixel_encode_line(const image_shape_t *shape, uint32_t y, const uint8_t *rgb, uint8_t *line)
{
    if (!shape->is_pair) {
        encode_line(shape, y, rgb, line);
        return;
    }
    image_shape_t one = {.width = shape->width / 2, .format = shape->format};
    uint32_t length = image_line_bytes(&one);
    uint8_t *own = must_alloc(length, 1);
    for (size_t sensor = 0; sensor < 2; sensor++) {
        encode_line(&one, y, rgb + sensor * 3 * (one.width / PARALLAX_FRACTION), own);
        for (size_t i = 0; i < length; i++)
            line[2 * i + sensor] = own[i];
    }
    free(own);
}

/* The gamma law is the IBIS5's: the input is proportional to 5 x + 0.027 x^2. */
static uint16_t respond(const response_t *response, uint32_t light)
{
    uint32_t signal = MIN((light * response->gain + 128) / 256, 1023);
    for (uint32_t knee = 0; knee < COUNT_OF(response->knee_gains); knee++)
        if (response->knee_gains[knee])
            signal = MIN(signal, 256 * (knee + 1) + (light * response->knee_gains[knee] + 128) / 256);
    if (response->has_gamma)
        signal = (uint32_t)lround((sqrt(25 + 4 * 0.027 * signal * (5 + 0.027 * 1023)) - 5) / (2 * 0.027));
    return (uint16_t)(response->is_inverted ? 1023 - signal : signal);
}

static void apply_response(const image_shape_t *shape, uint8_t *bytes, size_t length)
{
    uint16_t codes[1024];
    bool is_deep = sample_bits(shape->format) > 8;
    for (uint32_t light = 0; light < COUNT_OF(codes); light++)
        codes[light] = respond(&shape->response, light);
    for (size_t i = 0; i < length >> is_deep; i++) {
        unsigned light = is_deep ? load_le16(bytes + 2 * i) % 1024U : bytes[i] * 257U >> 6;
        uint16_t code = codes[shape->response.dark_columns >> i % 2 & 1 ? 0 : light];
        if (is_deep)
            store_le16(bytes + 2 * i, code);
        else
            bytes[i] = (uint8_t)(code >> 2);
    }
}

void pixel_brighten(const image_shape_t *shape, uint8_t *bytes, size_t length)
{
    if (shape->response.is_used)
        apply_response(shape, bytes, length);
    for (size_t i = 0; shape->gain && i < length; i += 2)
        store_le16(bytes + i,
                   (uint16_t)MIN(((uint64_t)load_le16(bytes + i) * shape->gain + 128) / 256, 1023));
    if (shape->brightness == 0 || !pixel_is_yuv(shape->format))
        return;
    for (size_t i = shape->format == PIXEL_UYVY; i < length; i += 2)
        bytes[i] = clamp(bytes[i] + shape->brightness);
}

static uint8_t sample_at(const image_shape_t *shape, const uint8_t *image, uint32_t x, uint32_t y)
{
    size_t index = (size_t)MIN(y, shape->height - 1) * shape->width + MIN(x, shape->width - 1);
    unsigned bits = sample_bits(shape->format);
    if (pixel_is_packed(shape->format))
        return (uint8_t)(load_le16(image + index * 10 / 8) >> (index * 10 % 8 + 2));
    return bits == 8 ? image[index] : clamp(load_le16(image + 2 * index) >> (bits - 8));
}

static void decode_yuv(const image_shape_t *shape, const uint8_t *image, size_t index, uint8_t *rgb)
{
    unsigned y_at = shape->format == PIXEL_UYVY;
    const uint8_t *pair = image + (index & ~(size_t)1) * 2;
    int y = 76309 * (image[2 * index + y_at] - 16) + 32768, u = pair[1 - y_at] - 128,
        v = pair[3 - y_at] - 128;
    rgb[0] = clamp((y + 104597 * v) / 65536);
    rgb[1] = clamp((y - 25675 * u - 53279 * v) / 65536);
    rgb[2] = clamp((y + 132201 * u) / 65536);
}

static void decode(const image_shape_t *shape, const uint8_t *image, uint32_t x, uint32_t y, uint8_t *rgb)
{
    if (pixel_is_yuv(shape->format)) {
        decode_yuv(shape, image, (size_t)y * shape->width + x, rgb);
        return;
    }
    rgb[0] = rgb[1] = rgb[2] = sample_at(shape, image, x, y);
    for (uint32_t corner = 0; pixel_is_bayer(shape->format) && corner < 4; corner++) {
        uint32_t cx = (x & ~1U) + (corner & 1), cy = (y & ~1U) + corner / 2;
        rgb[bayer_colour(shape->format, cx, cy)] = sample_at(shape, image, cx, cy);
    }
}

void pixel_decode(const image_shape_t *shape, const uint8_t *image, uint32_t x, uint32_t y, uint8_t *rgb)
{
    if (!shape->is_pair) {
        decode(shape, image, x, y, rgb);
        return;
    }
    /* One sensor's 2x2 cell. */
    image_shape_t cell = {.width = 2, .height = 2, .format = shape->format};
    uint32_t half = shape->width / 2, sensor = x / half, row = image_line_bytes(&cell);
    uint8_t bytes[8];
    for (uint32_t i = 0; i < 2 * row; i++)
        bytes[i] =
            image[image_offset_of(shape, x % half / 2 * 4, MIN(y / 2 * 2 + i / row, shape->height - 1)) +
                  (size_t)(i % row) * 2 + sensor];
    decode(&cell, bytes, x % 2, y % 2, rgb);
}

void pixel_decode_image(const image_shape_t *shape, const uint8_t *image, uint8_t *rgb)
{
    for (uint32_t y = 0; y < shape->height; y++)
        for (uint32_t x = 0; x < shape->width; x++, rgb += 3)
            pixel_decode(shape, image, x, y, rgb);
}

uint32_t pixel_compare(const image_shape_t *shape, const uint8_t *a, const uint8_t *b, uint32_t tolerance,
                       uint32_t *first)
{
    uint32_t bits = pixel_is_yuv(shape->format) ? 8 : pixel_bits(shape->format), size = image_bytes(shape),
             most = 0;
    *first = size;
    for (uint64_t bit = 0; bit < 8ULL * size; bit += bits) {
        uint32_t at = (uint32_t)(bit / 8), mask = (1U << bits) - 1;
        uint32_t one = bits == 8 ? a[at] : (uint32_t)load_le16(a + at) >> bit % 8 & mask;
        uint32_t other = bits == 8 ? b[at] : (uint32_t)load_le16(b + at) >> bit % 8 & mask;
        most = MAX(most, MAX(one, other) - MIN(one, other));
        if (most > tolerance)
            *first = MIN(*first, at);
    }
    return most;
}
