#include <criterion/criterion.h>

#include "host/descriptors.h"

/* clang-format off */
static const uint8_t camera[] = {
    9, 2, 118, 0, 2, 1, 0, 0x80, 50,
    9, 4, 0, 0, 0, 0x0E, 1, 0, 0,
    13, 0x24, 1, 0x10, 0x01, 13, 0, 0, 0, 0, 0, 1, 1,
    9, 4, 1, 0, 1, 0x0E, 2, 0, 0,
    14, 0x24, 1, 1, 71, 0, 0x85, 0, 3, 0, 0, 0, 1, 0,
    27, 0x24, 4, 1, 1, 'Y', '8', '0', '0', 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 8, 1, 0, 0, 0, 0,
    30, 0x24, 5, 1, 0, 0x80, 2, 0xE0, 1, 0, 0, 0, 0, 0, 0, 0, 0, 1, 2, 3, 4, 0x15, 0x16, 5, 0, 1, 0x15, 0x16, 5, 0,
    7, 5, 0x85, 2, 0, 4, 0,
    6, 0x30, 7, 0, 0, 0,
};
/* clang-format on */

static configuration_t parsed;

Test(descriptors, the_mode_and_the_endpoint_come_from_the_bytes)
{
    text_t error = {0};
    cr_assert(configuration_parse(&parsed, camera, sizeof camera, &error));
    cr_assert(parsed.uvc_version == 0x0110 && parsed.video_interface == 1 && parsed.mode_count == 1);
    const video_mode_t *mode = parsed.modes;
    cr_assert(mode->width == 640 && mode->height == 480 && mode->interval == 333333 && mode->is_default);
    cr_assert_eq(mode->frame_bytes, 640 * 480, "from the depth, not from the declared buffer size");
    cr_assert_str_eq(mode->format_name, "Y800");
    const endpoint_info_t *endpoint = configuration_endpoint(&parsed, parsed.video_endpoint, 0);
    cr_assert(endpoint && endpoint->address == 0x85 && endpoint->packet_size == 1024 && endpoint->burst == 8);
}

Test(descriptors, a_cut_anywhere_but_between_two_descriptors_is_refused)
{
    for (size_t length = 0, boundary = 0; length < sizeof camera; length++) {
        text_t error = {0};
        uint8_t *exact = memcpy(must_alloc(length, 1), camera, length);
        cr_assert_eq(configuration_parse(&parsed, exact, length, &error), length == boundary, "at %zu",
                     length);
        boundary += length == boundary ? camera[boundary] : 0;
        free(exact);
        text_free(&error);
    }
}
