/* What a UVC driver keeps of a camera. */
#pragma once

#include "host/config.h"
#include "host/descriptors.h"
#include "host/uvc_payload.h"

#define UVC_PROBE_LENGTH 48 /* the longest, of UVC 1.5 */

enum {
    UVC_SET_CUR = 0x01,
    UVC_GET_CUR = 0x81,
    UVC_GET_MIN = 0x82,
    UVC_GET_MAX = 0x83,
    UVC_GET_DEF = 0x87,
};

enum {
    UVC_PROBE = 0x0100,
    UVC_COMMIT = 0x0200,
};

enum { /* places in a probe */
    UVC_AT_HINT = 0,
    UVC_AT_FORMAT = 2,
    UVC_AT_FRAME = 3,
    UVC_AT_INTERVAL = 4,
    UVC_AT_FRAME_SIZE = 18,
    UVC_AT_PAYLOAD_SIZE = 22,
    UVC10_PROBE_LENGTH = 26,
    UVC11_PROBE_LENGTH = 34,
};

typedef struct {
    uint16_t width, height; /* that the application wants; 0 for the default */
    uint8_t probe[UVC_PROBE_LENGTH];
    uvc_decoder_t decoder;
    uint32_t still_bytes; /* as committed; or 0 */

    usb_pipe_t status_pipe;
    usb_transfer_t status_transfer;
    uint8_t status_bytes[1024];
    cJSON *status_packets;
} uvc_t;

struct host;

void uvc_init(uvc_t *uvc, const host_config_t *config);
void uvc_free(uvc_t *uvc);
usb_setup_t uvc_stream_request(const struct host *host, uint8_t request, uint16_t control, uint16_t length);

const video_mode_t *uvc_mode_of(const struct host *host, const uint8_t *probe); /* or null */
void uvc_begin_decoding(struct host *host, const endpoint_info_t *endpoint);    /* by its probe and mode */

/* Each driver's handling of a transfer. The owner is the decoder. */
bool uvcvideo_handle(void *owner, usb_transfer_t *transfer);
bool libuvc_handle(void *owner, usb_transfer_t *transfer);

/* An application opens the camera. */
void uvc_open(struct host *host);

/* A width of 0 asks for the largest. The outcome is that of the host's latest request. */
void uvc_trigger_still(struct host *host, uint16_t width, uint16_t height);
