#include "sensor/picture.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>

#define SCROLL_STEP 2 /* lines a frame; even, to keep the Bayer phase */

const char *const picture_pattern_names[] = {"moving", "bars",  "ramp",    "noise",
                                             "black",  "white", "counter", NULL};

static bool map_raw(picture_t *picture, text_t *error)
{
    struct stat status;
    int descriptor = open(picture->config->path, O_RDONLY | O_CLOEXEC | O_NONBLOCK);
    if (descriptor < 0 || fstat(descriptor, &status) != 0) {
        text_add(error, "%s", strerror(errno));
    } else if (!S_ISREG(status.st_mode) || status.st_size == 0) {
        text_add(error, "it is empty, or not an ordinary file");
    } else {
        picture->raw_size = (size_t)status.st_size;
        void *bytes = mmap(NULL, picture->raw_size, PROT_READ, MAP_PRIVATE, descriptor, 0);
        if (bytes == MAP_FAILED)
            text_add(error, "%s", strerror(errno));
        else
            picture->raw = bytes;
    }
    if (descriptor >= 0)
        close(descriptor);
    return picture->raw;
}

bool picture_open(picture_t *picture, const picture_config_t *config, text_t *error)
{
    *picture = (picture_t){.config = config};
    if (config->kind == PICTURE_PNG)
        return png_file_read(config->path, &picture->png, error);
    return config->kind != PICTURE_RAW || map_raw(picture, error);
}

void picture_close(picture_t *picture)
{
    free(picture->png.rgb);
    free(picture->canvas.bytes);
    if (picture->raw)
        munmap((void *)picture->raw, picture->raw_size);
    *picture = (picture_t){0};
}

bool picture_fits(const picture_t *picture, const image_shape_t *shape)
{
    return !picture->raw || picture->raw_size % image_bytes(shape) == 0;
}

static void draw_bars(uint32_t width, uint8_t level, uint8_t *rgb)
{
    static const uint8_t bars[] = {7, 3, 6, 2, 5, 1, 4, 0}; /* bit 0 red, bit 1 green, bit 2 blue */
    for (size_t bar = 0, x = 0; bar < COUNT_OF(bars); bar++)
        for (; x * COUNT_OF(bars) < (bar + 1) * width; x++)
            for (unsigned colour = 0; colour < 3; colour++)
                *rgb++ = bars[bar] >> colour & 1 ? level : 0;
}

/* The grain makes a slip of a few bytes show. */
static void add_slope_and_grain(uint32_t width, uint32_t phase, uint64_t random, uint8_t *rgb)
{
    for (uint32_t x = 0; x < width; x++) {
        uint64_t noise = random_next(&random);
        for (unsigned colour = 0; colour < 3; colour++, noise >>= 8)
            *rgb++ += (uint8_t)((phase + x) % SCROLL_PERIOD / 2 + (noise & 15));
    }
}

static void draw_noise(uint32_t width, uint64_t random, uint8_t *rgb)
{
    for (uint32_t x = 0; x < width; x++) {
        uint64_t noise = random_next(&random);
        for (unsigned colour = 0; colour < 3; colour++, noise >>= 8)
            *rgb++ = (uint8_t)noise;
    }
}

static void draw_pattern_line(const picture_config_t *config, uint32_t width, uint32_t y, uint8_t *rgb)
{
    uint64_t seed = config->seed * 0x100000001B3U;
    switch (config->kind) {
    case PICTURE_MOVING:
        draw_bars(width, 112, rgb);
        add_slope_and_grain(width, y % SCROLL_PERIOD, seed + y % SCROLL_PERIOD, rgb);
        break;
    case PICTURE_BARS:
        draw_bars(width, 255, rgb);
        break;
    case PICTURE_RAMP:
        for (size_t x = 0; x < width; x++)
            memset(rgb + 3 * x, (int)(x * 256 / width), 3);
        break;
    case PICTURE_NOISE:
        draw_noise(width, seed + y, rgb);
        break;
    default:
        memset(rgb, config->kind == PICTURE_WHITE ? 255 : 0, (size_t)width * 3);
    }
}

/* Stretches the file to the frame: each pixel is the mean of those that it covers. */
static void scale_png_line(const rgb_image_t *png, const image_shape_t *shape, uint32_t y, uint8_t *rgb)
{
    size_t top = (size_t)y * png->height / shape->height;
    size_t bottom = MAX(top + 1, (size_t)(y + 1) * png->height / shape->height);
    for (size_t x = 0; x < shape->width; x++) {
        size_t left = x * png->width / shape->width;
        size_t right = MAX(left + 1, (x + 1) * png->width / shape->width);
        for (size_t colour = 0; colour < 3; colour++) {
            size_t sum = 0, count = (bottom - top) * (right - left);
            for (size_t row = top; row < bottom; row++)
                for (size_t column = left; column < right; column++)
                    sum += png->rgb[(row * png->width + column) * 3 + colour];
            *rgb++ = (uint8_t)(count == 1 ? sum : (sum + count / 2) / count);
        }
    }
}

static size_t raw_frame_count(const picture_t *picture, const image_shape_t *shape)
{
    return MAX(picture->raw_size / image_bytes(shape), 1);
}

static uint32_t sampled(sampling_t sampling, uint32_t index)
{
    static const uint8_t places[][2] = {[SAMPLING_XXOO] = {0, 1}, {0, 2}, {1, 3}, {2, 3}};
    return sampling == SAMPLING_ALL ? index : index / 2 * 4 + places[sampling][index % 2];
}

static void draw_counter_line(const image_shape_t *shape, uint32_t y, uint8_t *line)
{
    bool is_wide = pixel_bits(shape->format) == 16 && !pixel_is_yuv(shape->format);
    for (size_t count = image_line_bytes(shape) >> is_wide, i = 0; i < count; i++) {
        if (is_wide)
            store_le16(line + 2 * i, (uint16_t)(y * count + i));
        else
            line[i] = (uint8_t)(y * count + i);
    }
}

static uint8_t *draw(const picture_t *picture, const image_shape_t *shape)
{
    size_t stride = image_line_bytes(shape), lines = shape->height;
    if (picture->raw)
        lines *= raw_frame_count(picture, shape);
    else if (picture->config->kind == PICTURE_MOVING)
        lines += SCROLL_PERIOD;

    image_shape_t scene = {.width = shape->scene_width ? shape->scene_width : shape->width >> shape->is_pair,
                           .height = shape->scene_height ? shape->scene_height : shape->height};
    uint8_t *bytes = must_alloc_frames(lines * stride), *rgb = must_alloc(scene.width, 3);
    uint8_t *seen = must_alloc(shape->width, 3);
    if (picture->raw)
        memcpy(memset(bytes, 0, lines * stride), picture->raw, MIN(lines * stride, picture->raw_size));
    for (uint32_t y = 0; !picture->raw && y < lines; y++) {
        if (picture->config->kind == PICTURE_MOVING && y >= SCROLL_PERIOD) {
            memcpy(bytes + y * stride, bytes + (y - SCROLL_PERIOD) * stride, stride);
            continue;
        }
        if (picture->config->kind == PICTURE_COUNTER) {
            draw_counter_line(shape, y, bytes + y * stride);
            continue;
        }
        uint32_t row = sampled(shape->rows, y) + shape->top;
        if (picture->png.rgb)
            scale_png_line(&picture->png, &scene, row % scene.height, rgb);
        else
            draw_pattern_line(picture->config, scene.width, row, rgb);
        bool is_whole = shape->columns == SAMPLING_ALL && shape->left == 0 && shape->width <= scene.width;
        for (uint32_t x = 0; !is_whole && x < shape->width;
             x++) /* the scene repeats, so an offset wraps round */
            memcpy(seen + (size_t)x * 3,
                   rgb + (size_t)((sampled(shape->columns, x) + shape->left) % scene.width) * 3, 3);
        pixel_encode_line(shape, y, is_whole ? rgb : seen, bytes + y * stride);
    }
    free(seen);
    free(rgb);
    pixel_brighten(shape, bytes, lines * stride);
    return bytes;
}

size_t picture_phase(const picture_t *picture, const image_shape_t *shape, uint32_t index)
{
    if (picture->raw)
        return index % raw_frame_count(picture, shape) * image_bytes(shape);
    if (picture->config->kind == PICTURE_MOVING)
        return (size_t)index * SCROLL_STEP % SCROLL_PERIOD * image_line_bytes(shape);
    return 0;
}

bool image_shapes_equal(const image_shape_t *a, const image_shape_t *b)
{
    return memcmp(a, b, sizeof *a) == 0;
}

const uint8_t *picture_frame(picture_t *picture, const image_shape_t *shape, uint32_t index)
{
    picture_canvas_t *canvas = &picture->canvas;
    if (!image_shapes_equal(&canvas->shape, shape)) {
        bool as_stored = picture->raw && shape->brightness == 0 && shape->gain == 0 &&
                         !shape->response.is_used && picture->raw_size >= image_bytes(shape);
        free(canvas->bytes);
        *canvas = (picture_canvas_t){*shape, as_stored ? NULL : draw(picture, shape)};
    }
    return (canvas->bytes ? canvas->bytes : picture->raw) + picture_phase(picture, shape, index);
}

uint8_t *picture_copy_frame(const picture_t *picture, const image_shape_t *shape, uint32_t index)
{
    uint8_t *bytes = draw(picture, shape);
    return memmove(bytes, bytes + picture_phase(picture, shape, index), image_bytes(shape));
}
