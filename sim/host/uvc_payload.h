/* UVC payloads into frames, by the rules of two real drivers:
 * Linux's uvcvideo (uvc_video.c, no quirks, a video buffer always queued) and libuvc (stream.c). From 0.0.7
 * on, libuvc ends a frame that has reached its size; before, it has room for 16 MiB. Left out: timestamps and
 * metadata. Neither knows stills; with `still_bytes` they are taken as Windows takes them. */
#pragma once

#include "host/assembler.h"
#include "usb/link.h"

#define LIBUVC_OLD_ROOM (16U * 1024 * 1024)

enum {
    UVC_FID = 0x01,
    UVC_EOF = 0x02,
    UVC_STILL = 0x20,
    UVC_ERR = 0x40,
};

typedef struct {
    assembler_t *assembler;
    uint32_t max_payload, video_bytes, still_bytes;
    uint16_t packet_size;
    bool compressed, is_isochronous;
    bool keep_bad_frames; /* uvcvideo's nodrop=1 */

    int last_fid; /* -1 before the first payload */
    bool frame_open, frame_bad, overflowed;
    uint32_t payload_length; /* so far; a payload may span transfers */
    uint8_t payload_flags;
    bool in_payload, skipping;
    drop_reason_t skip_reason;

    /* What the simulator knows and no driver can: for clues only. */
    int32_t seen_frame;
    uint8_t seen_flags;
    bool seen_eof; /* ever */

    bool seen_picture; /* in this payload */
    bool seen_toggle;  /* since the last picture byte */
} uvc_decoder_t;

void uvc_decoder_init(uvc_decoder_t *decoder, assembler_t *assembler, uint32_t max_payload,
                      uint16_t packet_size);
void uvcvideo_decode(uvc_decoder_t *decoder, usb_transfer_t *transfer);
void libuvc_decode(uvc_decoder_t *decoder, usb_transfer_t *transfer);
