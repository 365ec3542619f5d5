#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/files.h"
#include "report/report.h"

/* What is missing from a short frame comes out black. */
static bool write_png(const char *path, const image_shape_t *shape, const host_frame_t *frame)
{
    size_t pixels = (size_t)shape->width * shape->height, length = MIN(frame->length, image_bytes(shape));
    size_t present = image_pixels_in(shape, length);
    uint8_t *whole = memcpy(must_alloc(image_bytes(shape), 1), frame->bytes, length);
    rgb_image_t image = {shape->width, shape->height, must_alloc(pixels, 3)};
    pixel_decode_image(shape, whole, image.rgb);
    memset(image.rgb + 3 * present, 0, 3 * (pixels - present));
    bool ok = png_file_save(path, &image);
    free(image.rgb);
    free(whole);
    return ok;
}

bool report_write_frame(const char *folder, size_t index, const image_shape_t *shape,
                        const host_frame_t *frame)
{
    char *raw = must_format("%s/frame-%06zu.raw", folder, index),
         *png = must_format("%s/frame-%06zu.png", folder, index);
    bool ok = file_write(raw, frame->bytes, frame->length) && write_png(png, shape, frame);
    free(raw);
    free(png);
    return ok;
}

static bool is_stale(const char *name, const tally_t *tally)
{
    if (!starts_with(name, "frame-"))
        return false;
    const char *digits = name + strlen("frame-"), *extension = digits + strspn(digits, "0123456789");
    if (extension - digits < 6 || (strcmp(extension, ".raw") != 0 && strcmp(extension, ".png") != 0))
        return false;
    size_t index = strtoul(digits, NULL, 10);
    return index >= tally->counted || !tally_counted_frame(tally, index)->judged;
}

void report_remove_stale_frames(const char *folder, const tally_t *tally)
{
    const char *picture = tally->rig->scenario->sensor.picture.path;
    strings_t names = {0};
    folder_list(folder, &names);
    for (size_t i = 0; i < names.count; i++) {
        char *path = must_format("%s/%s", folder, names.items[i]);
        if (is_stale(names.items[i], tally) && !(picture && is_same_file(path, picture)))
            unlink(path);
        free(path);
    }
    strings_free(&names);
}
