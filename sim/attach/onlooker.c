#include "attach/onlooker.h"

void onlooker_bind(onlooker_t *onlooker, host_t *host)
{
    const configuration_t *configuration = &host->configuration;
    const endpoint_info_t *first = configuration_endpoint(configuration, 0, UINT32_MAX);
    *onlooker = (onlooker_t){.host = host, .endpoint = first ? first->address : 0};
    for (unsigned i = 0; i < configuration->endpoint_count; i++)
        if (configuration->endpoints[i].vision_role == VISION_STREAM)
            onlooker->endpoint = configuration->endpoints[i].address;
    if (configuration->has_video)
        onlooker->endpoint = configuration->video_endpoint;
    if (host->config->endpoint)
        onlooker->endpoint = host->config->endpoint;
    host->mode = NULL;
    host->cuts_frames = !configuration->has_video;
}

void onlooker_see_control(onlooker_t *onlooker, const usb_transfer_t *transfer)
{
    host_t *host = onlooker->host;
    usb_setup_t commit = uvc_stream_request(host, UVC_SET_CUR, UVC_COMMIT, transfer->setup.length);
    if (host->configuration.has_video && memcmp(&commit, &transfer->setup, sizeof commit) == 0 &&
        transfer->length >= UVC10_PROBE_LENGTH) {
        memcpy(host->uvc.probe, transfer->bytes, UVC10_PROBE_LENGTH);
        onlooker->has_committed = true;
    }
}

bool onlooker_begin(onlooker_t *onlooker, const endpoint_info_t *endpoint, uint32_t program_reads)
{
    host_t *host = onlooker->host;
    uint8_t *probe = host->uvc.probe;
    assembler_cancel(&host->assembler);
    onlooker->is_in_frame = false;
    host->mode = host->configuration.has_video ? uvc_mode_of(host, probe) : NULL;
    onlooker->is_following = !host->configuration.has_video || onlooker->has_committed;
    if (!host->mode)
        return onlooker->is_following;
    if (!host->mode->compressed)
        store_le32(probe + UVC_AT_FRAME_SIZE, host->mode->frame_bytes);
    store_le32(probe + UVC_AT_FRAME_SIZE, MIN(load_le32(probe + UVC_AT_FRAME_SIZE), HOST_MAX_FRAME_BYTES));
    onlooker->is_like_libuvc = program_reads && program_reads >= load_le32(probe + UVC_AT_PAYLOAD_SIZE);
    host->assembler.room = onlooker->is_like_libuvc && !host->config->has_new_libuvc ? LIBUVC_OLD_ROOM : 0;
    uvc_begin_decoding(host, endpoint);
    return onlooker->is_following;
}

static void see_vision(onlooker_t *onlooker, usb_transfer_t *transfer)
{
    assembler_t *assembler = &onlooker->host->assembler;
    stream_part_t part = transfer->length >= 4 ? u3v_part_by_magic(transfer->bytes) : PART_PAYLOAD;
    if (part == PART_PAYLOAD && onlooker->is_in_frame) {
        onlooker->is_in_frame =
            assembler_append(assembler, transfer->bytes, transfer->length, &transfer->origins);
        assembler_end_payload(assembler);
        return;
    }
    stage_drop_all(&assembler->stage, &transfer->origins, DROP_OUT_OF_SYNC);
    if (part == PART_TRAILER && onlooker->is_in_frame && assembler->frame.length == assembler->capacity)
        assembler_deliver(assembler);
    else
        assembler_discard(assembler);
    onlooker->is_in_frame = part == PART_LEADER;
}

void onlooker_see_stream(onlooker_t *onlooker, usb_transfer_t *transfer)
{
    host_t *host = onlooker->host;
    uvc_decoder_t *decoder = &host->uvc.decoder;
    if (transfer->status == USB_TRANSFER_CANCELLED)
        return;
    if (host->mode)
        (onlooker->is_like_libuvc ? libuvc_handle : uvcvideo_handle)(decoder, transfer);
    else if (!host->configuration.has_vision)
        bulk_handle(host, transfer);
    else if (transfer->status == USB_TRANSFER_OK)
        see_vision(onlooker, transfer);
}
