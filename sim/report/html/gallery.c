#include "report/html/gallery.h"

#include <stdlib.h>

#include "report/damage.h"

enum {
    WIDTH = 320,
    LEAST_HEIGHT = 40,
    MOST_HEIGHT = 320,
    ALWAYS_SHOWN = 4, /* after so many, only the first frame of each further incident */
    LEVEL_STEP = 5,   /* fewer levels make a much smaller page */
    TAPS = 2,         /* each way, for a pixel of a thumbnail */
};

static void shrink_row(const frame_pair_t *pair, bool received, uint32_t row, rgb_image_t *image)
{
    const image_shape_t *shape = &pair->shape;
    bool wrong = false;
    for (uint32_t y = row * shape->height / image->height;
         received && y * image->height < (row + 1) * shape->height; y++)
        wrong |= damage_in_line(pair, y);
    for (uint32_t column = 0; column < WIDTH; column++) {
        unsigned sums[3] = {0};
        for (uint32_t tap = 0; tap < TAPS * TAPS; tap++) {
            uint32_t x = (column * TAPS + tap % TAPS) * shape->width / (WIDTH * TAPS);
            uint32_t y = (row * TAPS + tap / TAPS) * shape->height / (image->height * TAPS);
            uint32_t colour = received ? damage_colour(pair, x, y, wrong, column + row)
                                       : pixel_colour(shape, pair->expected, x, y);
            for (unsigned i = 0; i < 3; i++)
                sums[i] += colour >> (16 - 8 * i) & 0xFF;
        }
        for (unsigned i = 0; i < 3; i++)
            image->rgb[3 * (row * WIDTH + column) + i] =
                (uint8_t)(sums[i] / (TAPS * TAPS) / LEVEL_STEP * LEVEL_STEP);
    }
}

static void shrink(const frame_pair_t *pair, bool received, rgb_image_t *image)
{
    uint32_t height = MIN(MAX(WIDTH * pair->shape.height / pair->shape.width, LEAST_HEIGHT), MOST_HEIGHT);
    free(image->rgb);
    *image = (rgb_image_t){WIDTH, height, must_alloc((size_t)WIDTH * height, 3)};
    for (uint32_t row = 0; row < height; row++)
        shrink_row(pair, received, row, image);
}

/* The frame's own exhibit, a new one, or null if it is not worth one. */
static exhibit_t *exhibit_for(gallery_t *gallery, int32_t frame)
{
    const frame_record_t *frames = gallery->tally->frames;
    bool novel = frames[frame].incident != NO_INCIDENT;
    for (size_t i = 0; i < gallery->count; i++) {
        if (gallery->exhibits[i].frame == frame)
            return &gallery->exhibits[i];
        novel &= frames[gallery->exhibits[i].frame].incident != frames[frame].incident;
    }
    if (gallery->count >= (novel ? GALLERY_SIZE : ALWAYS_SHOWN))
        return NULL;
    size_t place = gallery->count++;
    for (; place > 0 && gallery->exhibits[place - 1].frame > frame; place--)
        gallery->exhibits[place] = gallery->exhibits[place - 1];
    gallery->exhibits[place] = (exhibit_t){.frame = frame};
    return &gallery->exhibits[place];
}

static void on_host_frame(void *owner, int32_t number, const host_frame_t *received, bool delivered)
{
    gallery_t *gallery = owner;
    const tally_t *tally = gallery->tally;
    const frame_record_t *frame = &tally->frames[number];
    exhibit_t *exhibit =
        tally_is_counted(tally, number) && frame->fate < FATE_INTACT ? exhibit_for(gallery, number) : NULL;
    if (!exhibit || (exhibit->expected.rgb &&
                     !is_better_piece(received->length, delivered, exhibit->length, exhibit->delivered)))
        return;
    uint32_t size = tally_frame_bytes(tally, frame);
    frame_pair_t pair = {tally_mode(tally, frame)->shape, tally_copy_picture(tally, frame),
                         must_alloc(size, 1), MIN(received->length, size)};
    if (pair.length)
        memcpy(pair.received, received->bytes, pair.length);
    exhibit->length = received->length;
    exhibit->first_wrong = damage_first_offset(&pair);
    exhibit->delivered = delivered;
    shrink(&pair, false, &exhibit->expected);
    shrink(&pair, true, &exhibit->received);
    free(pair.expected);
    free(pair.received);
}

void gallery_start(gallery_t *gallery, const tally_t *tally)
{
    *gallery = (gallery_t){.tally = tally, .observer = {.on_host_frame = on_host_frame, .owner = gallery}};
    rig_observe(tally->rig, &gallery->observer);
}

void gallery_finish(gallery_t *gallery)
{
    const tally_t *tally = gallery->tally;
    const host_frame_t *unfinished = &tally->rig->host.assembler.frame;
    int32_t arriving = origins_first_picture(&unfinished->origins).frame;
    for (size_t i = 0; i < tally->counted; i++) {
        int32_t number = (int32_t)(tally->first_counted + i);
        on_host_frame(gallery, number, number == arriving ? unfinished : &(host_frame_t){0}, false);
    }
}

static void write_base64(const uint8_t *bytes, size_t length, FILE *out)
{
    static const char digits[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    for (size_t at = 0; at < length; at += 3) {
        uint32_t group = 0;
        for (size_t i = 0; i < 3; i++)
            group = group << 8 | (at + i < length ? bytes[at + i] : 0);
        for (size_t i = 0; i < 4; i++)
            fputc(at + i <= length ? digits[group >> (18 - 6 * i) & 63] : '=', out);
    }
}

static void write_image(const rgb_image_t *image, const char *title, FILE *out)
{
    char *png = NULL;
    size_t length = 0;
    FILE *memory = open_memstream(&png, &length);
    png_file_write(memory, image);
    fclose(memory);
    fprintf(out, "<img alt=\"%s\" src=\"data:image/png;base64,", title);
    write_base64((const uint8_t *)png, length, out);
    fputs("\"/>", out);
    free(png);
}

static void write_caption(const tally_t *tally, const exhibit_t *exhibit, FILE *out)
{
    const frame_record_t *frame = &tally->frames[exhibit->frame];
    uint32_t stride = image_line_bytes(&tally_mode(tally, frame)->shape);
    fprintf(out, "<figcaption><b>Frame %zu, %s.</b> ", (size_t)exhibit->frame - tally->first_counted,
            fate_names[frame->fate]);
    if (exhibit->length == 0)
        fputs("None of it reached the driver.", out);
    else
        fprintf(out, "The %s got %s of %s bytes%s.", exhibit->delivered ? "application" : "driver",
                show_count(exhibit->length).text, show_count(tally_frame_bytes(tally, frame)).text,
                exhibit->delivered ? "" : ", and did not pass them on");
    if (exhibit->length && exhibit->first_wrong < tally_frame_bytes(tally, frame))
        fprintf(out, " It is good until byte %s of line %u.", show_count(exhibit->first_wrong % stride).text,
                exhibit->first_wrong / stride);
    fputs("</figcaption>", out);
}

void gallery_write(const gallery_t *gallery, FILE *out)
{
    if (gallery->count == 0)
        return;
    fputs("<h2>Spoilt frames</h2>\n<p class=\"key\">What the sensor sent, beside what reached the host. "
          "Wrong lines are tinted, and what never came is hatched.",
          out);
    if (gallery->count < gallery->tally->spoilt.value)
        fprintf(out, " These are %zu of %s.", gallery->count, show_count(gallery->tally->spoilt.value).text);
    fputs("</p>\n<div class=\"gallery\">\n", out);
    for (size_t i = 0; i < gallery->count; i++) {
        fputs("<figure>", out);
        write_image(&gallery->exhibits[i].expected, "Expected", out);
        write_image(&gallery->exhibits[i].received, "Received", out);
        write_caption(gallery->tally, &gallery->exhibits[i], out);
        fputs("</figure>\n", out);
    }
    fputs("</div>\n", out);
}

void gallery_free(gallery_t *gallery)
{
    for (size_t i = 0; i < gallery->count; i++) {
        free(gallery->exhibits[i].expected.rgb);
        free(gallery->exhibits[i].received.rgb);
    }
}
