/* The fate of frames under the rules of Linux's uvc_video.c and of libuvc's stream.c.
 * Frames here have 300 bytes, and transfers room for 128. */
#include <criterion/criterion.h>
#include <stdio.h>

#include "core/text.h"
#include "host/uvc_payload.h"

typedef void decode_t(uvc_decoder_t *, usb_transfer_t *);

typedef struct {
    int header, flags, data; /* a header of -1 is a transfer that continues a payload */
} piece_t;

#define P(flags, data)                                                                                       \
    {                                                                                                        \
        12, flags, data                                                                                      \
    }
#define WHOLE(fid) P(fid, 100), P(fid, 100), P((fid) | UVC_EOF, 100)

static char delivered[128];

static void on_frame(void *unused, const host_frame_t *frame)
{
    (void)unused;
    sprintf(delivered + strlen(delivered), "%s%u", *delivered ? " " : "", frame->length);
}

/* The lengths of the frames that the application gets. */
static const char *feed(decode_t *decode, uint32_t max_payload, bool keep_bad, const piece_t *pieces,
                        size_t count)
{
    sim_t sim = {0};
    assembler_t assembler;
    uvc_decoder_t decoder;
    assembler_init(&assembler, &sim);
    assembler_set_capacity(&assembler, 300);
    assembler.on_frame = on_frame;
    uvc_decoder_init(&decoder, &assembler, max_payload, 64);
    decoder.keep_bad_frames = keep_bad;
    *delivered = '\0';
    for (size_t i = 0; i < count; i++) {
        uint8_t bytes[128] = {(uint8_t)pieces[i].header, (uint8_t)pieces[i].flags};
        uint32_t length = (pieces[i].header < 0 ? 0 : 12) + pieces[i].data;
        decode(&decoder, &(usb_transfer_t){.bytes = bytes, .size = sizeof bytes, .length = length});
    }
    assembler_free(&assembler);
    return delivered;
}

#define FEED(decode, max_payload, keep_bad, ...)                                                             \
    feed(decode, max_payload, keep_bad, (const piece_t[]){__VA_ARGS__},                                      \
         COUNT_OF(((const piece_t[]){__VA_ARGS__})))

#define assert_fates(by_uvcvideo, by_libuvc, ...)                                                            \
    do {                                                                                                     \
        cr_assert_str_eq(FEED(uvcvideo_decode, 128, false, __VA_ARGS__), by_uvcvideo, "uvcvideo: %s",        \
                         delivered);                                                                         \
        cr_assert_str_eq(FEED(libuvc_decode, 128, false, __VA_ARGS__), by_libuvc, "libuvc: %s", delivered);  \
    } while (0)

Test(uvc_payload, whole_frames_arrive)
{
    assert_fates("300 300", "300 300", WHOLE(0), WHOLE(1));
}

Test(uvc_payload, a_short_frame_is_discarded_by_uvcvideo_and_delivered_by_libuvc)
{
    assert_fates("300", "200 300", P(0, 100), P(UVC_EOF, 100), WHOLE(1));
    cr_assert_str_eq(FEED(uvcvideo_decode, 128, true, P(0, 100), P(UVC_EOF, 100), WHOLE(1)), "200 300");
}

Test(uvc_payload, a_long_frame_is_bad_to_uvcvideo_and_cut_in_two_by_libuvc)
{
    assert_fates("300", "300 50 300", P(0, 110), P(0, 110), P(0, 110), P(UVC_EOF, 50), WHOLE(1));
}

Test(uvc_payload, a_change_of_frame_id_ends_a_frame_without_eof)
{
    assert_fates("300", "300", P(0, 100), P(0, 100), P(0, 100), P(1, 100));
}

Test(uvc_payload, only_uvcvideo_needs_the_frame_id_to_toggle)
{
    assert_fates("300", "300 300", WHOLE(0), WHOLE(0));
}

Test(uvc_payload, libuvc_misses_eof_in_a_header_only_payload)
{
    cr_assert_str_eq(FEED(uvcvideo_decode, 128, true, P(0, 100), P(UVC_EOF, 0)), "100");
    cr_assert_str_eq(FEED(libuvc_decode, 128, true, P(0, 100), P(UVC_EOF, 0)), "");
}

Test(uvc_payload, the_error_bit_spoils_the_frame_in_uvcvideo_and_the_payload_in_libuvc)
{
    assert_fates("300", "200 300", P(0, 100), P(UVC_ERR, 100), P(UVC_EOF, 100), WHOLE(1));
}

Test(uvc_payload, a_payload_with_an_impossible_header_is_skipped)
{
    assert_fates("300", "300", P(0, 100), {200, 1, 100}, P(0, 100), P(UVC_EOF, 100));
}

Test(uvc_payload, a_zero_length_packet_between_payloads_is_ignored)
{
    assert_fates("300 300", "300 300", WHOLE(0), {-1, 0, 0}, WHOLE(1));
}

Test(uvc_payload, in_uvcvideo_a_payload_may_span_transfers)
{
    cr_assert_str_eq(FEED(uvcvideo_decode, 1024, false, P(UVC_EOF, 116), {-1, 0, 128}, {-1, 0, 56}), "300");
    cr_assert_str_eq(FEED(uvcvideo_decode, 1024, true, P(UVC_EOF, 116), {-1, 0, 0}), "116", "a ZLP ends it");
    cr_assert_str_eq(FEED(uvcvideo_decode, 256, true, P(UVC_EOF, 116), {-1, 0, 128}), "244",
                     "so does its maximum");
}
