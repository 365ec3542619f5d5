/* A plain reader of an endpoint, queued like the Streamer program of AN86947.
 * It knows of no headers. If its application gives it a frame size, it cuts the stream into pieces that long.
 */
#include "host/host.h"

#define BULK_TRANSFERS     64
#define BULK_HANDLING_TIME (10 * TIME_US)

/* With no marks in the stream, an application finds its place again from the data, such as a counter. The
 * origins stand in for that. Returns how many bytes there are before the next block. */
static uint32_t find_block(assembler_t *assembler, const origins_t *origins)
{
    if (origins_empty(origins))
        return UINT32_MAX;
    origin_t next = origins->runs[origins->first];
    int32_t block = origins_first_picture(&assembler->frame.origins).frame;
    if (next.frame != NO_FRAME && block != NO_FRAME && next.frame != block)
        assembler_deliver(assembler);
    return next.length;
}

bool bulk_handle(void *owner, usb_transfer_t *transfer)
{
    host_t *host = owner;
    assembler_t *assembler = &host->assembler;
    if (transfer->status != USB_TRANSFER_OK)
        return host->stream.pipe.is_isochronous || transfer->status == USB_TRANSFER_DAMAGED;
    if (assembler->capacity == 0) {
        assembler->stage.out += origins_picture_bytes(&transfer->origins);
        return true;
    }
    for (uint32_t done = 0; done < transfer->length;) {
        uint32_t length = host->knows_block_ends ? find_block(assembler, &transfer->origins) : UINT32_MAX;
        length = MIN(length, MIN(transfer->length - done, assembler->capacity - assembler->frame.length));
        assembler_append(assembler, transfer->bytes + done, length, &transfer->origins);
        done += length;
        if (assembler->frame.length == assembler->capacity)
            assembler_deliver(assembler);
    }
    assembler_end_payload(assembler);
    return true;
}

void host_cut_frames(host_t *host, uint32_t frame_bytes)
{
    if (host->assembler.capacity != frame_bytes)
        assembler_set_capacity(&host->assembler, frame_bytes);
}

static void start(host_t *host)
{
    const host_config_t *config = host->config;
    const endpoint_info_t *endpoint = host_claim_endpoint(host, config->endpoint, UINT32_MAX);
    bool is_isochronous = endpoint->type == USB_ENDPOINT_ISOCHRONOUS;
    stream_start(&host->stream, endpoint,
                 &(stream_plan_t){.transfers = config->transfers ? config->transfers : BULK_TRANSFERS,
                                  .transfer_size = is_isochronous
                                                       ? endpoint_interval_bytes(endpoint)
                                                       : config->transfer_packets * endpoint->packet_size,
                                  .handling_time = BULK_HANDLING_TIME,
                                  .handle = bulk_handle,
                                  .driver = host});
}

static void stop(host_t *host)
{
    host_drop_stream(host);
    host_request(host, "CLEAR_FEATURE (endpoint halt)",
                 (usb_setup_t){USB_TO_ENDPOINT, USB_CLEAR_FEATURE, 0, host->stream.pipe.endpoint, 0}, NULL);
}

const driver_ops_t bulk_driver = {.start = start, .stop = stop, .usual_buffers = 4};
