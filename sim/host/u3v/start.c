/* Opening a USB3 Vision camera, and starting and stopping its stream. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "host/host.h"

enum {
    ABRM_MANUFACTURER = 0x004,
    ABRM_CAPABILITY = 0x1C4,
    ABRM_RESPONSE_TIME = 0x1CC,
    ABRM_MANIFEST = 0x1D0,
    ABRM_SBRM = 0x1D8,
    SBRM_CAPABILITY = 0x04,
    SBRM_MOST_COMMAND = 0x14,
    SBRM_MOST_ANSWER = 0x18,
    SBRM_SIRM = 0x20,
    SBRM_EIRM = 0x2C,
    SIRM_INFO = 0x00,
    SIRM_CONTROL = 0x04,
    SIRM_NEEDED_PAYLOAD = 0x08,
    SIRM_NEEDED_LEADER = 0x10,
    SIRM_NEEDED_TRAILER = 0x14,
    SIRM_LEADER = 0x18,
    SIRM_TRANSFER_SIZE = 0x1C,
    SIRM_TRANSFER_COUNT = 0x20,
    SIRM_FINAL_1 = 0x24,
    SIRM_FINAL_2 = 0x28,
    SIRM_TRAILER = 0x2C,
    EIRM_CONTROL = 0x00,
};

#define FIRST_TIMEOUT       (32 * TIME_MS)
#define LEAST_TIMEOUT       (5 * TIME_MS)
#define MOST_TIMEOUT        (60 * TIME_S)
#define FIRST_REQUEST_ID    65300
#define MOST_TRANSFER       (1024U * 1024)
#define DEFAULT_BUFFERS     50 /* as arv-camera-test */
#define WRONG_CONFIGURATION 0x800F
#define EVENT_MAGIC         0x45563355
#define TEST_EVENT          0x4FFF
#define FRAME_START_EVENT   0x9C40

static void require(host_t *host, bool is_write, uint64_t address, uint8_t *bytes, uint32_t length)
{
    uint16_t status = gencp_access(host, is_write, address, bytes, length);
    if (status)
        host_give_up(host, "the camera answered %s of %u bytes at 0x%lX with status 0x%04X", host->doing,
                     length, address, status);
}

static uint64_t read_register(host_t *host, uint64_t address, uint32_t length)
{
    uint8_t bytes[64] = {0};
    require(host, false, address, bytes, length);
    return load_le64(bytes);
}

static void write_register(host_t *host, uint64_t address, uint32_t value)
{
    uint8_t bytes[4];
    store_le32(bytes, value);
    require(host, true, address, bytes, sizeof bytes);
}

static const endpoint_info_t *require_endpoint(host_t *host, vision_role_t role, uint8_t direction)
{
    static const char *const names[] = {NULL, "control", "event", "stream"};
    const configuration_t *configuration = &host->configuration;
    for (const endpoint_info_t *endpoint = configuration->endpoints;
         endpoint < configuration->endpoints + configuration->endpoint_count; endpoint++)
        if (endpoint->vision_role == role && (endpoint->address & USB_DIR_IN) == direction &&
            endpoint->type == USB_ENDPOINT_BULK && endpoint->packet_size &&
            endpoint->address & USB_ENDPOINT_NUMBER)
            return endpoint;
    host_give_up(host, "the descriptors have no USB3 Vision %s interface with a bulk %s endpoint",
                 names[role], direction ? "IN" : "OUT");
}

static void read_guid(host_t *host)
{
    uint8_t string[255];
    usb_setup_t setup = {USB_DIR_IN, USB_GET_DESCRIPTOR,
                         (uint16_t)(USB_DESCRIPTOR_STRING << 8 | host->configuration.guid_string), 0x0409,
                         sizeof string};
    if (!host->configuration.guid_string)
        host_give_up(host, "the control interface has no device info descriptor that names a GUID");
    unsigned length = host_require(host, "GET_DESCRIPTOR (GUID)", setup, string, 2);
    for (unsigned i = 1; i < length / 2; i++)
        host->u3v->guid[i - 1] = (char)(string[2 * i] >= ' ' && string[2 * i] <= '~' ? string[2 * i] : '?');
}

static void open_control_channel(host_t *host)
{
    u3v_t *u3v = host->u3v;
    const endpoint_info_t *out = require_endpoint(host, VISION_CONTROL, 0),
                          *in = require_endpoint(host, VISION_CONTROL, USB_DIR_IN);
    if ((out->address | USB_DIR_IN) != in->address)
        host_give_up(host,
                     "the control endpoints, 0x%02X and 0x%02X, differ in number, which Aravis cannot use",
                     out->address, in->address);
    host_open_pipe(host, &u3v->commands, out, "command_pending");
    host_open_pipe(host, &u3v->answers, in, "answer_pending");
    read_guid(host);
    u3v->request_id = FIRST_REQUEST_ID;
    u3v->most_answer = 1024;
    u3v->timeout = FIRST_TIMEOUT;
}

static void load_xml(host_t *host, uint64_t manifest)
{
    genicam_t *genicam = &host->u3v->genicam;
    uint8_t entry[64];
    if (read_register(host, manifest, 8) == 0)
        host_give_up(host, "the manifest table is empty");
    require(host, false, manifest + 8, entry, sizeof entry);
    uint64_t size = load_le64(entry + 16);
    if (size == 0 || size > XML_MAX_BYTES)
        host_give_up(host, "the manifest gives the XML file a size of %lu bytes", size);
    free(host->download);
    host->download = must_alloc(size, 1);
    require(host, false, load_le64(entry + 8), host->download, (uint32_t)size);
    *genicam = (genicam_t){.access = gencp_access, .device = host};
    genicam->root =
        xml_parse(host->download, size, (load_le32(entry + 4) >> 10 & 0x3F) == 1, &genicam->error);
    if (!genicam->root)
        host_give_up(host, "the camera's XML file cannot be read: %s", genicam->error.chars);
}

/* Returns the address of the SBRM. */
static uint64_t bootstrap(host_t *host)
{
    u3v_t *u3v = host->u3v;
    read_register(host, ABRM_MANUFACTURER, 64);
    uint64_t sbrm = read_register(host, ABRM_SBRM, 8);
    sim_time_t response_time = (sim_time_t)read_register(host, ABRM_RESPONSE_TIME, 4) * TIME_MS;
    read_register(host, ABRM_CAPABILITY, 8);
    uint64_t manifest = read_register(host, ABRM_MANIFEST, 8);
    u3v->timeout = MIN(MAX(response_time, LEAST_TIMEOUT), MOST_TIMEOUT);

    read_register(host, sbrm + SBRM_CAPABILITY, 8); /* Aravis reads half, which Wireshark calls malformed */
    read_register(host, sbrm + SBRM_MOST_COMMAND, 4);
    uint64_t most_answer = read_register(host, sbrm + SBRM_MOST_ANSWER, 4);
    if (most_answer <= GENCP_HEADER)
        host_give_up(host, "the SBRM's maximum acknowledge length is %lu", most_answer);
    u3v->most_answer = (uint32_t)MIN(most_answer, UINT16_MAX);
    u3v->sirm = read_register(host, sbrm + SBRM_SIRM, 8);
    for (uint32_t at = SIRM_INFO; at <= SIRM_TRAILER; at += at == SIRM_NEEDED_PAYLOAD ? 8 : 4)
        read_register(host, u3v->sirm + at, at == SIRM_NEEDED_PAYLOAD ? 8 : 4);
    load_xml(host, manifest);
    return sbrm;
}

static void on_event(void *owner, usb_transfer_t *transfer)
{
    host_t *host = owner;
    u3v_t *u3v = host->u3v;
    stream_digest_add(&host->stream, transfer);
    if (transfer->status != USB_TRANSFER_OK)
        return;
    bool is_event = transfer->length >= GENCP_HEADER + 12 && load_le32(u3v->event) == EVENT_MAGIC;
    u3v->test_events += is_event && load_le16(u3v->event + 14) == TEST_EVENT;
    u3v->frame_start_events += is_event && load_le16(u3v->event + 14) == FRAME_START_EVENT;
    usb_submit(host->link, &u3v->events, transfer);
}

static void listen_for_events(host_t *host, uint64_t sbrm)
{
    u3v_t *u3v = host->u3v;
    host_open_pipe(host, &u3v->events, require_endpoint(host, VISION_EVENT, USB_DIR_IN), "event_pending");
    u3v->events.completed = on_event;
    u3v->event_transfer.bytes = u3v->event;
    u3v->event_transfer.size = sizeof u3v->event;
    write_register(host, read_register(host, sbrm + SBRM_EIRM, 8) + EIRM_CONTROL, 1);
    usb_submit(host->link, &u3v->events, &u3v->event_transfer);
}

const char *u3v_set_features(host_t *host, const cJSON *features)
{
    for (const cJSON *feature = features ? features->child : NULL; feature; feature = feature->next) {
        bool stops = strcmp(feature->string, "AcquisitionStop") == 0;
        if (stops || strcmp(feature->string, "AcquisitionStart") == 0)
            stops ? host_note_stop(host, STOP_REQUESTED) : host_note_start(host);
        if (!genicam_set(&host->u3v->genicam, feature->string, feature))
            return feature->string;
    }
    return NULL;
}

static double require_feature(host_t *host, const char *name, bool execute)
{
    genicam_t *genicam = &host->u3v->genicam;
    double value = 0;
    if (!genicam_has(genicam, name))
        host_give_up(host, "the camera's XML has no %s", name);
    if (execute ? !genicam_set(genicam, name, NULL) : !genicam_get_number(genicam, name, &value))
        host_give_up(host, "%s failed: %s", name, genicam->error.chars);
    return value;
}

static double optional_feature(host_t *host, const char *name, double most)
{
    double value = genicam_has(&host->u3v->genicam, name) ? require_feature(host, name, false) : 0;
    return value > 0 && value <= most ? value : 0;
}

static void learn_mode(host_t *host)
{
    genicam_t *genicam = &host->u3v->genicam;
    video_mode_t *mode = &host->u3v->mode;
    double payload = require_feature(host, "PayloadSize", false),
           rate = optional_feature(host, "AcquisitionFrameRate", 1e7);
    if (!(payload >= 1 && payload <= HOST_MAX_FRAME_BYTES))
        host_give_up(host, "PayloadSize is %.0f", payload);
    *mode = (video_mode_t){.frame_bytes = (uint32_t)payload};
    mode->width = (uint16_t)optional_feature(host, "Width", UINT16_MAX);
    mode->height = (uint16_t)optional_feature(host, "Height", UINT16_MAX);
    mode->pfnc = (uint32_t)optional_feature(host, "PixelFormat", UINT32_MAX);
    cJSON *format = mode->pfnc ? genicam_get(genicam, "PixelFormat") : NULL;
    snprintf(mode->format_name, sizeof mode->format_name, "%s",
             cJSON_IsString(format) ? format->valuestring : "?");
    cJSON_Delete(format);
    host->frame_interval = rate > 0.01 ? (uint32_t)round(1e7 / rate) : 0;
    host->mode = mode;
}

static uint32_t aligned(uint64_t size, uint64_t alignment)
{
    return (uint32_t)(CEIL_DIV(size, alignment) * alignment);
}

static void negotiate_transfers(host_t *host)
{
    uint64_t sirm = host->u3v->sirm,
             alignment = 1ULL << MIN(read_register(host, sirm + SIRM_INFO, 4) >> 24, 20);
    uint64_t payload = read_register(host, sirm + SIRM_NEEDED_PAYLOAD, 8);
    uint64_t leader = read_register(host, sirm + SIRM_NEEDED_LEADER, 4);
    uint64_t trailer = read_register(host, sirm + SIRM_NEEDED_TRAILER, 4);
    if (payload != host->mode->frame_bytes)
        host_give_up(host,
                     "PayloadSize is %u, and the SIRM asks for %lu bytes, so Aravis would fail every frame",
                     host->mode->frame_bytes, payload);
    u3v_stream_t *stream = &host->u3v->stream;
    stream->payload_size = (uint32_t)payload;
    stream->transfer_size = MIN(stream->payload_size, MOST_TRANSFER);
    stream->leader_size = leader ? aligned(MIN(leader, MOST_TRANSFER), alignment) : MOST_TRANSFER;
    stream->trailer_size = trailer ? aligned(MIN(trailer, MOST_TRANSFER), alignment) : MOST_TRANSFER;
    write_register(host, sirm + SIRM_LEADER, stream->leader_size);
    write_register(host, sirm + SIRM_TRAILER, stream->trailer_size);
    write_register(host, sirm + SIRM_TRANSFER_SIZE, stream->transfer_size);
    write_register(host, sirm + SIRM_TRANSFER_COUNT, stream->payload_size / stream->transfer_size);
    write_register(host, sirm + SIRM_FINAL_1, aligned(payload % stream->transfer_size, alignment));
    write_register(host, sirm + SIRM_FINAL_2, 0);
    uint16_t status = gencp_access(host, true, sirm + SIRM_CONTROL, (uint8_t[4]){1}, 4);
    if (status)
        host_give_up(host, "the camera refused to enable it, with status 0x%04X%s", status,
                     status == WRONG_CONFIGURATION ? ": the features do not go together" : "");
}

void u3v_start_acquisition(host_t *host)
{
    u3v_t *u3v = host->u3v;
    const host_config_t *config = host->config;
    learn_mode(host);
    negotiate_transfers(host);
    u3v->stream.assembler = &host->assembler;
    u3v->stream.mode = &u3v->mode;
    u3v->stream.is_async = !config->sync_reads;
    stream_plan_t plan = u3v_stream_begin(&u3v->stream, host->assembler.buffers, u3v->timeout);
    stream_start(&host->stream, require_endpoint(host, VISION_STREAM, USB_DIR_IN), &plan);
    host_note_start(host);
    require_feature(host, "AcquisitionStart", true);
}

void u3v_stop_acquisition(host_t *host)
{
    host_note_stop(host, STOP_REQUESTED);
    require_feature(host, "AcquisitionStop", true);
    stream_stop(&host->stream);
    u3v_stream_end(&host->u3v->stream);
    write_register(host, host->u3v->sirm + SIRM_CONTROL, 0);
}

static void bind(host_t *host)
{
    if (host->u3v) { /* its pipes stay on the link */
        u3v_stream_end(&host->u3v->stream);
        genicam_free(&host->u3v->genicam);
        host->u3v->genicam = (genicam_t){0};
    } else {
        host->u3v = must_alloc(1, sizeof *host->u3v);
    }
    open_control_channel(host);
    uint16_t endpoint = require_endpoint(host, VISION_STREAM, USB_DIR_IN)->address;
    uint64_t sbrm = bootstrap(host);
    host_request(host, "SET_FEATURE (halt)", (usb_setup_t){USB_TO_ENDPOINT, USB_SET_FEATURE, 0, endpoint, 0},
                 NULL);
    host_request(host, "CLEAR_FEATURE (halt)",
                 (usb_setup_t){USB_TO_ENDPOINT, USB_CLEAR_FEATURE, 0, endpoint, 0}, NULL);
    if (host->config->listens_for_events)
        listen_for_events(host, sbrm);
    const genicam_t *genicam = &host->u3v->genicam;
    const char *failed = u3v_set_features(host, host->config->features);
    host->blames_scenario = failed && genicam->blames_the_user;
    if (failed)
        host_give_up(host, "host.features.%s: %s", failed, genicam->error.chars);
}

const driver_ops_t u3v_driver = {.bind = bind,
                                 .start = u3v_start_acquisition,
                                 .stop = u3v_stop_acquisition,
                                 .usual_buffers = DEFAULT_BUFFERS};

void u3v_free(u3v_t *u3v)
{
    if (!u3v)
        return;
    for (unsigned i = 0; i < u3v->stream.buffer_count; i++)
        free(u3v->stream.buffers[i].payload);
    free(u3v->stream.buffers);
    genicam_free(&u3v->genicam);
    origins_free(&u3v->event_transfer.origins);
    free(u3v);
}
