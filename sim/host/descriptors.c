#include "host/descriptors.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

#include "usb/wire.h"

enum {
    CLASS_VIDEO = 0x0E,
    CLASS_MISCELLANEOUS = 0xEF,
    SUBCLASS_VISION = 5,
    VISION_INFO_LENGTH = 20,
    SUBCLASS_CONTROL = 1,
    SUBCLASS_STREAMING = 2,
    VC_HEADER = 1,
    VS_INPUT_HEADER = 1,
    VS_STILL_IMAGE_FRAME = 3,
    VS_FORMAT_UNCOMPRESSED = 4,
    VS_FRAME_UNCOMPRESSED = 5,
    VS_FORMAT_MJPEG = 6,
    VS_FRAME_MJPEG = 7,
};

typedef struct {
    configuration_t *out;
    uint8_t interface, alternate;
    uint8_t video_subclass; /* 0 outside the video interfaces that count */
    vision_role_t vision_role;
    video_mode_t format;
    uint8_t bits_per_pixel, default_frame;
} parser_t;

static void read_interface(parser_t *parser, const uint8_t *bytes)
{
    configuration_t *out = parser->out;
    parser->interface = bytes[2];
    parser->alternate = bytes[3];
    out->interface_count += parser->alternate == 0;
    out->declared_endpoints += bytes[4];
    bool is_vision =
        bytes[5] == CLASS_MISCELLANEOUS && bytes[6] == SUBCLASS_VISION && bytes[7] < VISION_STREAM;
    parser->vision_role = is_vision ? bytes[7] + 1U : VISION_NONE;
    out->has_vision |= is_vision;
    parser->video_subclass = bytes[5] == CLASS_VIDEO ? bytes[6] : 0;
    if (parser->video_subclass != SUBCLASS_STREAMING)
        return;
    if (!out->has_video)
        out->video_interface = parser->interface;
    out->has_video = true;
    if (parser->interface != out->video_interface)
        parser->video_subclass = 0;
}

static void read_format(parser_t *parser, const uint8_t *bytes)
{
    bool compressed = bytes[2] == VS_FORMAT_MJPEG;
    parser->format =
        (video_mode_t){.format_index = bytes[3], .compressed = compressed, .format_name = "MJPG"};
    parser->default_frame = bytes[compressed ? 6 : 22];
    parser->bits_per_pixel = compressed ? 0 : bytes[21];
    for (unsigned i = 0; !compressed && i < 4; i++)
        parser->format.format_name[i] = (char)(isprint(bytes[5 + i]) ? bytes[5 + i] : '?');
    if (strchr(parser->format.format_name, '?')) /* such as the GUIDs of RGB */
        snprintf(parser->format.format_name, sizeof parser->format.format_name, "GUID %08X",
                 load_le32(bytes + 5));
}

static void read_frame(parser_t *parser, const uint8_t *bytes)
{
    if (parser->out->mode_count == MAX_VIDEO_MODES)
        return;
    video_mode_t mode = parser->format;
    mode.frame_index = bytes[3];
    mode.is_default = mode.frame_index == parser->default_frame;
    mode.width = load_le16(bytes + 5);
    mode.height = load_le16(bytes + 7);
    uint64_t size = (uint64_t)mode.width * mode.height * parser->bits_per_pixel / 8;
    mode.frame_bytes = mode.compressed ? load_le32(bytes + 17) : (uint32_t)MIN(size, UINT32_MAX);
    mode.interval = load_le32(bytes + 21);
    parser->out->modes[parser->out->mode_count++] = mode;
}

static void read_stills(parser_t *parser, const uint8_t *bytes)
{
    configuration_t *out = parser->out;
    for (unsigned i = 0; i < bytes[4] && 9 + 4 * i <= bytes[0] && out->still_count < MAX_VIDEO_MODES; i++) {
        video_mode_t *still = &out->stills[out->still_count++];
        *still = parser->format;
        still->frame_index = (uint8_t)(i + 1);
        still->width = load_le16(bytes + 5 + (size_t)4 * i);
        still->height = load_le16(bytes + 7 + (size_t)4 * i);
        still->frame_bytes =
            (uint32_t)MIN((uint64_t)still->width * still->height * parser->bits_per_pixel / 8, UINT32_MAX);
    }
}

static unsigned least_length(const parser_t *parser, const uint8_t *bytes)
{
    static const uint8_t streaming[] = {
        [VS_INPUT_HEADER] = 13,       [VS_STILL_IMAGE_FRAME] = 5, [VS_FORMAT_UNCOMPRESSED] = 27,
        [VS_FRAME_UNCOMPRESSED] = 26, [VS_FORMAT_MJPEG] = 11,     [VS_FRAME_MJPEG] = 26};
    switch (bytes[1]) {
    case USB_DESCRIPTOR_CONFIGURATION:
    case USB_DESCRIPTOR_INTERFACE:
        return 9;
    case USB_DESCRIPTOR_ENDPOINT:
        return 7;
    case USB_DESCRIPTOR_COMPANION:
        return 6;
    case USB_DESCRIPTOR_CLASS_INTERFACE:
        if (bytes[0] >= 3 && parser->video_subclass == SUBCLASS_CONTROL && bytes[2] == VC_HEADER)
            return 12;
        if (bytes[0] >= 3 && parser->video_subclass == SUBCLASS_STREAMING && bytes[2] < sizeof streaming)
            return MAX(streaming[bytes[2]], 3U);
        return 3;
    default:
        return 2;
    }
}

static void read_video(parser_t *parser, const uint8_t *bytes)
{
    uint8_t subtype = bytes[2];
    if (parser->video_subclass == SUBCLASS_CONTROL && subtype == VC_HEADER)
        parser->out->uvc_version = load_le16(bytes + 3);
    if (parser->video_subclass != SUBCLASS_STREAMING)
        return;
    if (subtype == VS_INPUT_HEADER)
        parser->out->video_endpoint = bytes[6];
    else if (subtype == VS_FORMAT_UNCOMPRESSED || subtype == VS_FORMAT_MJPEG)
        read_format(parser, bytes);
    else if (subtype == VS_FRAME_UNCOMPRESSED || subtype == VS_FRAME_MJPEG)
        read_frame(parser, bytes);
    else if (subtype == VS_STILL_IMAGE_FRAME)
        read_stills(parser, bytes);
}

static void read_endpoint(const parser_t *parser, const uint8_t *bytes)
{
    configuration_t *out = parser->out;
    endpoint_info_t *endpoint = &out->endpoints[out->endpoint_count++];
    *endpoint = (endpoint_info_t){.interface = parser->interface,
                                  .alternate = parser->alternate,
                                  .address = bytes[2],
                                  .type = bytes[3] & 3,
                                  .packet_size = load_le16(bytes + 4) & 0x7FF,
                                  .burst = 1,
                                  .per_interval = (bytes[5] >> 3 & 3) + 1U,
                                  .vision_role = parser->vision_role};
    if (endpoint->type == USB_ENDPOINT_ISOCHRONOUS || endpoint->type == USB_ENDPOINT_INTERRUPT)
        endpoint->interval = USB_BUS_INTERVAL << (MIN(MAX(bytes[6], 1), 16) - 1);
    if (parser->video_subclass == SUBCLASS_CONTROL && endpoint->type == USB_ENDPOINT_INTERRUPT &&
        endpoint->address & USB_DIR_IN)
        out->status_endpoint = endpoint->address;
}

static void read_companion(endpoint_info_t *endpoint, const uint8_t *bytes)
{
    endpoint->burst = MIN(bytes[2] + 1U, USB_MAX_BURST);
    endpoint->per_interval =
        endpoint->burst * (endpoint->type == USB_ENDPOINT_ISOCHRONOUS ? (bytes[3] & 3) + 1U : 1);
}

static void read_descriptor(parser_t *parser, const uint8_t *bytes)
{
    configuration_t *out = parser->out;
    out->endpoints_seen += bytes[1] == USB_DESCRIPTOR_ENDPOINT;
    out->companion_count += bytes[1] == USB_DESCRIPTOR_COMPANION;
    if (bytes[1] == USB_DESCRIPTOR_CONFIGURATION) {
        out->declared_interfaces = bytes[4];
        out->value = bytes[5];
        out->can_wake_host = bytes[7] & 0x20;
        out->has_own_supply = bytes[7] & 0x40;
    } else if (bytes[1] == USB_DESCRIPTOR_INTERFACE) {
        read_interface(parser, bytes);
    } else if (bytes[1] == USB_DESCRIPTOR_ENDPOINT && out->endpoint_count < MAX_ENDPOINTS) {
        read_endpoint(parser, bytes);
    } else if (bytes[1] == USB_DESCRIPTOR_COMPANION && out->endpoint_count) {
        read_companion(&out->endpoints[out->endpoint_count - 1], bytes);
    } else if (bytes[1] == USB_DESCRIPTOR_CLASS_INTERFACE) {
        read_video(parser, bytes);
        if (parser->vision_role == VISION_CONTROL && bytes[0] >= VISION_INFO_LENGTH)
            out->guid_string = bytes[11];
    }
}

bool configuration_parse(configuration_t *configuration, const uint8_t *bytes, size_t length, text_t *error)
{
    memset(configuration, 0, sizeof *configuration);
    parser_t parser = {.out = configuration};
    for (size_t at = 0; at < length; at += bytes[at]) {
        if (bytes[at] < 2 || bytes[at] > length - at) {
            text_add(error,
                     "the descriptor at byte %zu of the configuration claims %u bytes, and %zu are left", at,
                     bytes[at], length - at);
            return false;
        }
        if (bytes[at] < least_length(&parser, bytes + at)) {
            text_add(error,
                     "the descriptor at byte %zu of the configuration has %u bytes, and its type needs %u",
                     at, bytes[at], least_length(&parser, bytes + at));
            return false;
        }
        read_descriptor(&parser, bytes + at);
    }
    return true;
}

static uint8_t first_in_endpoint(const configuration_t *configuration, uint8_t type)
{
    for (unsigned i = 0; i < configuration->endpoint_count; i++)
        if (configuration->endpoints[i].type == type && configuration->endpoints[i].address & USB_DIR_IN)
            return configuration->endpoints[i].address;
    return 0;
}

static bool suits_better(const endpoint_info_t *endpoint, const endpoint_info_t *best, uint32_t bytes)
{
    uint32_t offered = endpoint_interval_bytes(endpoint), before = endpoint_interval_bytes(best);
    return endpoint->type == USB_ENDPOINT_ISOCHRONOUS &&
           (before < bytes ? offered > before : offered >= bytes && offered < before);
}

const endpoint_info_t *configuration_endpoint(const configuration_t *configuration, uint8_t address,
                                              uint32_t bytes)
{
    const endpoint_info_t *best = NULL;
    address = address ? address : first_in_endpoint(configuration, USB_ENDPOINT_BULK);
    address = address ? address : first_in_endpoint(configuration, USB_ENDPOINT_ISOCHRONOUS);
    for (unsigned i = 0; address && i < configuration->endpoint_count; i++) {
        const endpoint_info_t *endpoint = &configuration->endpoints[i];
        if (endpoint->address == address && (!best || suits_better(endpoint, best, bytes)))
            best = endpoint;
    }
    return best;
}
