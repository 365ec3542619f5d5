/* How uvcvideo and libuvc negotiate, start and stop a stream (UVC 1.1 section 4.3.1.1). Of Windows and
 * macOS there is only what AN75779 tells: how they stop a bulk stream, and that macOS clears the endpoint's
 * halt after the commit. Left out: the queries of camera controls. */
#include "host/host.h"

#define UVCVIDEO_URBS        5
#define UVCVIDEO_URB_PACKETS 32U
#define LIBUVC_TRANSFERS     100
#define MAX_PAYLOAD_BYTES    (64U * 1024 * 1024)
#define OPEN_TIME            (10 * TIME_MS) /* inferred, as are the next two: until an application opens the node */
#define WORK_QUEUE_TIME      (5 * TIME_US)
#define USER_CALLBACK_TIME   (10 * TIME_US)

static usb_setup_t video_request(const host_t *host, uint8_t request, uint16_t control)
{
    uint16_t version = host->configuration.uvc_version;
    uint16_t length = version < 0x0110                                    ? UVC10_PROBE_LENGTH
                      : version < 0x0150 || host->driver == DRIVER_LIBUVC ? UVC11_PROBE_LENGTH
                                                                          : UVC_PROBE_LENGTH;
    return uvc_stream_request(host, request, control, length);
}

static void set_control(host_t *host, uint16_t control, uint8_t *probe)
{
    host_require(host, control == UVC_PROBE ? "SET_CUR (probe)" : "SET_CUR (commit)",
                 video_request(host, UVC_SET_CUR, control), probe, 0);
}

static void get_current(host_t *host, uint8_t *probe)
{
    usb_setup_t setup = video_request(host, UVC_GET_CUR, UVC_PROBE);
    host_require(host, "GET_CUR (probe)", setup, probe, host->driver == DRIVER_LIBUVC ? 1 : setup.length);
}

static const video_mode_t *choose_mode(host_t *host)
{
    const configuration_t *configuration = &host->configuration;
    const uvc_t *wanted = &host->uvc;
    if (!configuration->has_video)
        host_give_up(host, "the descriptors have no video streaming interface, so %s does not bind",
                     host_driver_name(host->driver));
    if (configuration->mode_count == 0)
        host_give_up(host, "the video streaming interface has no uncompressed or MJPEG frame descriptor");
    for (unsigned i = 0; i < configuration->mode_count; i++) {
        const video_mode_t *mode = &configuration->modes[i];
        if (wanted->width ? mode->width == wanted->width && mode->height == wanted->height : mode->is_default)
            return mode;
    }
    if (wanted->width)
        host_give_up(host, "the descriptors offer no %ux%u frame", wanted->width, wanted->height);
    return configuration->modes;
}

static void propose(host_t *host, const video_mode_t *mode, uint8_t *probe)
{
    probe[UVC_AT_HINT] = 1; /* keep the frame interval */
    probe[UVC_AT_FORMAT] = mode->format_index;
    probe[UVC_AT_FRAME] = mode->frame_index;
    store_le32(probe + UVC_AT_INTERVAL, mode->interval);
    set_control(host, UVC_PROBE, probe);
}

/* A bulk URB that fails is not submitted again. */
bool uvcvideo_handle(void *owner, usb_transfer_t *transfer)
{
    uvc_decoder_t *decoder = owner;
    decoder->frame_bad |= transfer->status != USB_TRANSFER_OK;
    if (transfer->status != USB_TRANSFER_OK)
        return decoder->is_isochronous;
    uvcvideo_decode(decoder, transfer);
    return true;
}

bool libuvc_handle(void *owner, usb_transfer_t *transfer)
{
    uvc_decoder_t *decoder = owner;
    if (transfer->status == USB_TRANSFER_OK)
        libuvc_decode(decoder, transfer);
    return transfer->status != USB_TRANSFER_DAMAGED || decoder->is_isochronous;
}

static void clear_halt(host_t *host)
{
    host_request(host, "CLEAR_FEATURE (halt)",
                 (usb_setup_t){USB_TO_ENDPOINT, USB_CLEAR_FEATURE, 0, host->configuration.video_endpoint, 0},
                 NULL);
}

static stream_plan_t plan_transfers(host_t *host, const endpoint_info_t *endpoint)
{
    bool is_libuvc = host->driver == DRIVER_LIBUVC;
    uint32_t payload = host->uvc.decoder.max_payload;
    uint32_t packets = MIN(CEIL_DIV(payload, endpoint->packet_size), UVCVIDEO_URB_PACKETS);
    stream_plan_t plan = {.transfers = is_libuvc ? LIBUVC_TRANSFERS : UVCVIDEO_URBS,
                          .transfer_size = is_libuvc ? payload : packets * endpoint->packet_size,
                          .handling_time = is_libuvc ? USER_CALLBACK_TIME : WORK_QUEUE_TIME,
                          .handle = is_libuvc ? libuvc_handle : uvcvideo_handle,
                          .driver = &host->uvc.decoder};
    plan.transfers = host->config->transfers ? host->config->transfers : plan.transfers;
    if (endpoint->type == USB_ENDPOINT_ISOCHRONOUS) { /* each interval of a URB is a transfer here */
        plan.transfers *= UVCVIDEO_URB_PACKETS;
        plan.transfer_size = payload;
        plan.handling_time /= UVCVIDEO_URB_PACKETS;
    }
    return plan;
}

void uvc_begin_decoding(host_t *host, const endpoint_info_t *endpoint)
{
    uvc_t *uvc = &host->uvc;
    uint32_t max_payload = endpoint->type == USB_ENDPOINT_ISOCHRONOUS
                               ? endpoint_interval_bytes(endpoint)
                               : load_le32(uvc->probe + UVC_AT_PAYLOAD_SIZE);
    host->frame_interval = load_le32(uvc->probe + UVC_AT_INTERVAL);
    assembler_set_capacity(&host->assembler, load_le32(uvc->probe + UVC_AT_FRAME_SIZE));
    uvc_decoder_init(&uvc->decoder, &host->assembler, max_payload, endpoint->packet_size);
    uvc->decoder.is_isochronous = endpoint->type == USB_ENDPOINT_ISOCHRONOUS;
    uvc->decoder.compressed = host->mode->compressed;
    uvc->decoder.keep_bad_frames = host->config->keep_bad_frames;
    uvc->decoder.still_bytes = uvc->still_bytes;
}

/* Commits what the device answered last, and starts to read. */
static void commit(host_t *host)
{
    uvc_t *uvc = &host->uvc;
    uint32_t max_payload = load_le32(uvc->probe + UVC_AT_PAYLOAD_SIZE),
             frame_bytes = load_le32(uvc->probe + UVC_AT_FRAME_SIZE);
    if (max_payload == 0 || max_payload > MAX_PAYLOAD_BYTES)
        host_give_up(host, "the probe's dwMaxPayloadTransferSize is %u", max_payload);
    if (frame_bytes == 0 || frame_bytes > HOST_MAX_FRAME_BYTES)
        host_give_up(host, "the frame size comes to %u bytes", frame_bytes);
    set_control(host, UVC_COMMIT, uvc->probe);

    const endpoint_info_t *endpoint =
        host_claim_endpoint(host, host->configuration.video_endpoint, max_payload);
    if (endpoint->type == USB_ENDPOINT_ISOCHRONOUS) {
        if (endpoint_interval_bytes(endpoint) < max_payload)
            host_give_up(
                host, "the probe asks for %u bytes in an interval, and the widest alternate setting has %u",
                max_payload, endpoint_interval_bytes(endpoint));
    } else if (host->config->system == SYSTEM_MACOS) {
        clear_halt(host);
    }
    uvc_begin_decoding(host, endpoint);
    stream_plan_t plan = plan_transfers(host, endpoint);
    stream_start(&host->stream, endpoint, &plan);
}

const video_mode_t *uvc_mode_of(const host_t *host, const uint8_t *probe)
{
    const configuration_t *configuration = &host->configuration;
    for (unsigned i = 0; i < configuration->mode_count; i++) {
        const video_mode_t *mode = &configuration->modes[i];
        if (mode->format_index == probe[UVC_AT_FORMAT] && mode->frame_index == probe[UVC_AT_FRAME])
            return mode;
    }
    return NULL;
}

/* The mode that the device settled on, which need not be the one proposed. */
static const video_mode_t *answered_mode(host_t *host, const uint8_t *probe)
{
    const video_mode_t *mode = uvc_mode_of(host, probe);
    if (mode)
        return mode;
    host_give_up(host, "the probe names format %u, frame %u, which the descriptors do not have",
                 probe[UVC_AT_FORMAT], probe[UVC_AT_FRAME]);
}

/* uvcvideo allows for cameras that answer with nothing but wCompQuality. */
static void get_limit(host_t *host, uint8_t request, const char *name, uint8_t *probe)
{
    usb_setup_t setup = video_request(host, request, UVC_PROBE);
    if (host->config->system != SYSTEM_LINUX) { /* the SDK's own examples stall these, and work on Windows */
        host_request(host, name, setup, probe);
        return;
    }
    unsigned length = host_require(host, name, setup, probe, 2);
    if (length != 2 && length != setup.length)
        host_give_up(host, "the camera answered %s with %u bytes, and %u are needed", name, length,
                     setup.length);
}

static void bind_uvcvideo(host_t *host)
{
    uint8_t probe[UVC_PROBE_LENGTH] = {0};
    choose_mode(host);
    host_select_setting(host, host->configuration.video_interface, 0);
    usb_setup_t get_default = video_request(host, UVC_GET_DEF, UVC_PROBE);
    if (host_request(host, "GET_DEF (probe)", get_default, probe) == get_default.length)
        host_request(host, "SET_CUR (probe)", video_request(host, UVC_SET_CUR, UVC_PROBE), probe);
    get_current(host, probe);
    host_sleep(host, OPEN_TIME);
    uvc_open(host);
}

static void start_uvcvideo(host_t *host)
{
    static const char *const known_to_windows[] = {"YUY2", "NV12", "M420", "I420",
                                                   "UYVY", "MJPG", "H264", NULL};
    const video_mode_t *mode = choose_mode(host);
    if (host->config->system == SYSTEM_WINDOWS && name_index(known_to_windows, mode->format_name) < 0 &&
        !starts_with(mode->format_name, "GUID"))
        host_give_up(host,
                     "Windows has no use for the format %s. Declare raw data as YUY2 of the same length",
                     mode->format_name);
    uint8_t *probe = host->uvc.probe, wanted[UVC_PROBE_LENGTH] = {0};
    propose(host, mode, wanted);
    get_limit(host, UVC_GET_MIN, "GET_MIN (probe)", probe);
    get_limit(host, UVC_GET_MAX, "GET_MAX (probe)", probe);
    propose(host, mode, wanted);
    get_current(host, probe);
    host->mode = answered_mode(host, probe);

    /* The driver works an uncompressed frame's size out itself, whatever the probe says. */
    if (!host->mode->compressed || !load_le32(probe + UVC_AT_FRAME_SIZE))
        store_le32(probe + UVC_AT_FRAME_SIZE, host->mode->frame_bytes);
    commit(host);
}

static void bind_libuvc(host_t *host)
{
    choose_mode(host);
    host_sleep(host, OPEN_TIME);
    uvc_open(host);
}

static void start_libuvc(host_t *host)
{
    const video_mode_t *mode = choose_mode(host);
    uint8_t *probe = host->uvc.probe;
    host_request(host, "GET_MAX (probe)", video_request(host, UVC_GET_MAX, UVC_PROBE), probe);
    uint32_t most_payload = load_le32(probe + UVC_AT_PAYLOAD_SIZE);
    propose(host, mode, probe);
    get_current(host, probe);
    if (load_le32(probe + UVC_AT_PAYLOAD_SIZE) > most_payload)
        host_give_up(host,
                     "dwMaxPayloadTransferSize is larger in GET_CUR than in GET_MAX, which libuvc refuses");
    if (answered_mode(host, probe) != mode)
        host_give_up(host, "the probe came back with another format or frame, which libuvc refuses");
    host->mode = mode;
    if (!load_le32(probe + UVC_AT_FRAME_SIZE) || !host->config->has_new_libuvc)
        store_le32(probe + UVC_AT_FRAME_SIZE, mode->frame_bytes);
    host->assembler.room = host->config->has_new_libuvc ? 0 : LIBUVC_OLD_ROOM;
    commit(host);
}

static void release_interface(host_t *host)
{
    host_drop_stream(host);
    host_select_setting(host, host->configuration.video_interface, 0);
}

static void stop_uvcvideo(host_t *host)
{
    if (host->stream.pipe.is_isochronous || host->config->system == SYSTEM_MACOS) {
        release_interface(host);
        return;
    }
    host_drop_stream(host);
    clear_halt(host);
}

static void resume_uvcvideo(host_t *host)
{
    host_select_setting(host, host->configuration.video_interface, 0);
    commit(host);
}

const driver_ops_t uvcvideo_driver = {bind_uvcvideo,     start_uvcvideo,  stop_uvcvideo,
                                      release_interface, resume_uvcvideo, .usual_buffers = 4};
const driver_ops_t libuvc_driver = {bind_libuvc, start_libuvc, release_interface, .usual_buffers = 2};
