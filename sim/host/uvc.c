/* The status endpoint (UVC 1.1 section 2.4.2.2), and stills by method 2 (sections 2.4.2.4 and 4.3.1.2). */
#include "host/host.h"

#define MAX_STATUS_PACKETS 1000 /* that are kept for the report */

enum {
    STILL_PROBE = 0x0300,
    STILL_COMMIT = 0x0400,
    STILL_TRIGGER = 0x0500,
    STILL_PROBE_LENGTH = 11,
    AT_STILL_SIZE = 3,
};

void uvc_init(uvc_t *uvc, const host_config_t *config)
{
    *uvc = (uvc_t){.width = config->width, .height = config->height, .status_packets = cJSON_CreateArray()};
}

void uvc_free(uvc_t *uvc)
{
    origins_free(&uvc->status_transfer.origins);
    cJSON_Delete(uvc->status_packets);
}

usb_setup_t uvc_stream_request(const host_t *host, uint8_t request, uint16_t control, uint16_t length)
{
    return (usb_setup_t){(uint8_t)((request & USB_DIR_IN) | USB_TYPE_CLASS | USB_TO_INTERFACE), request,
                         control, host->configuration.video_interface, length};
}

static void on_status(void *owner, usb_transfer_t *transfer)
{
    host_t *host = owner;
    uvc_t *uvc = &host->uvc;
    if (transfer->status != USB_TRANSFER_OK)
        return;
    stream_digest_add(&host->stream, transfer);
    text_t hex = {0};
    text_add_hex(&hex, transfer->bytes, transfer->length);
    if (cJSON_GetArraySize(uvc->status_packets) < MAX_STATUS_PACKETS)
        cJSON_AddItemToArray(uvc->status_packets, cJSON_CreateString(text_string(&hex)));
    text_free(&hex);
    usb_submit(host->link, &uvc->status_pipe, transfer);
}

static void listen_for_status(host_t *host)
{
    uvc_t *uvc = &host->uvc;
    uint8_t address = host->configuration.status_endpoint;
    const endpoint_info_t *endpoint =
        address ? configuration_endpoint(&host->configuration, address, 0) : NULL;
    if (!endpoint || !endpoint->packet_size)
        return;
    host_open_pipe(host, &uvc->status_pipe, endpoint, "status_pending");
    uvc->status_pipe.completed = on_status;
    uvc->status_transfer.bytes = uvc->status_bytes;
    uvc->status_transfer.size = MIN(endpoint->packet_size, sizeof uvc->status_bytes);
    usb_submit(host->link, &uvc->status_pipe, &uvc->status_transfer);
}

static const video_mode_t *choose_still(host_t *host, uint16_t width, uint16_t height)
{
    const configuration_t *configuration = &host->configuration;
    const video_mode_t *best = NULL;
    for (unsigned i = 0; i < configuration->still_count; i++) {
        const video_mode_t *still = &configuration->stills[i];
        if (width ? still->width == width && still->height == height
                  : !best || still->frame_bytes > best->frame_bytes)
            best = still;
    }
    if (!best && configuration->still_count)
        host_give_up(host, "the descriptors offer no %ux%u still", width, height);
    if (!best)
        host_give_up(host, "the descriptors offer no stills");
    return best;
}

static bool commit_still(host_t *host, uint16_t width, uint16_t height)
{
    const video_mode_t *still = choose_still(host, width, height);
    uint8_t probe[STILL_PROBE_LENGTH] = {still->format_index, still->frame_index, still->compressed};
    if (host_request(host, "SET_CUR (still probe)",
                     uvc_stream_request(host, UVC_SET_CUR, STILL_PROBE, sizeof probe), probe) < 0 ||
        host_request(host, "GET_CUR (still probe)",
                     uvc_stream_request(host, UVC_GET_CUR, STILL_PROBE, sizeof probe), probe) < 0 ||
        host_request(host, "SET_CUR (still commit)",
                     uvc_stream_request(host, UVC_SET_CUR, STILL_COMMIT, sizeof probe), probe) < 0)
        return false;
    uint32_t size = still->compressed ? load_le32(probe + AT_STILL_SIZE) : still->frame_bytes;
    if (size == 0 || size > HOST_MAX_FRAME_BYTES)
        host_give_up(host, "the size of a still comes to %u bytes", size);
    host->uvc.still_bytes = host->uvc.decoder.still_bytes = size;
    return true;
}

/* Only Windows is ready for a still that the camera's own button triggers. */
void uvc_open(host_t *host)
{
    listen_for_status(host);
    host->uvc.still_bytes = 0;
    if (host->config->system == SYSTEM_WINDOWS && host->configuration.still_count)
        commit_still(host, 0, 0);
}

void uvc_trigger_still(host_t *host, uint16_t width, uint16_t height)
{
    if (commit_still(host, width, height))
        host_request(host, "SET_CUR (still trigger)", uvc_stream_request(host, UVC_SET_CUR, STILL_TRIGGER, 1),
                     (uint8_t[]){1});
}
