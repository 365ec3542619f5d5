/* What a host learns from a configuration descriptor (USB chapter 9; UVC 1.1 sections 3.7 and 3.9;
 * USB3 Vision). */
#pragma once

#include "core/text.h"
#include "usb/protocol.h"

#define MAX_ENDPOINTS   64
#define MAX_VIDEO_MODES 128

typedef enum {
    VISION_NONE,
    VISION_CONTROL, /* one more than the interface's protocol */
    VISION_EVENT,
    VISION_STREAM,
} vision_role_t;

typedef struct {
    uint8_t interface, alternate;
    uint8_t address, type;
    uint16_t packet_size;
    unsigned burst;
    sim_time_t interval;   /* of a periodic one, in which it moves... */
    unsigned per_interval; /* ...this many packets */
    vision_role_t vision_role;
} endpoint_info_t;

typedef struct {
    uint8_t format_index, frame_index;
    char format_name[32]; /* a FourCC, or GenICam's */
    uint32_t pfnc;        /* GenICam's code, if there is one */
    bool compressed;
    uint16_t width, height;
    uint32_t frame_bytes; /* width x height x depth; the declared maximum if compressed */
    uint32_t interval;    /* the default, in 100 ns */
    bool is_default;
} video_mode_t;

typedef struct {
    uint8_t value; /* for SET_CONFIGURATION */
    bool can_wake_host, has_own_supply;
    bool has_vision;
    unsigned declared_interfaces, interface_count; /* alternate settings do not count */
    unsigned declared_endpoints, endpoints_seen;   /* over all settings */
    unsigned companion_count;
    uint8_t guid_string;
    endpoint_info_t endpoints[MAX_ENDPOINTS];
    unsigned endpoint_count;

    /* Of the first video streaming interface. */
    bool has_video;
    uint16_t uvc_version;
    uint8_t video_interface, video_endpoint;
    video_mode_t modes[MAX_VIDEO_MODES];
    unsigned mode_count;
    video_mode_t stills[MAX_VIDEO_MODES]; /* for method 2; `frame_index` is the place in their list */
    unsigned still_count;
    uint8_t status_endpoint; /* of the control interface; or 0 */
} configuration_t;

bool configuration_parse(configuration_t *configuration, const uint8_t *bytes, size_t length, text_t *error);

static inline uint32_t endpoint_interval_bytes(const endpoint_info_t *endpoint)
{
    return endpoint->per_interval * endpoint->packet_size;
}

/* Address 0 asks for the first bulk IN endpoint, or else the first isochronous one. Of an isochronous
 * endpoint's alternate settings, it is the narrowest that carries `bytes` in an interval, or else the widest.
 */
const endpoint_info_t *configuration_endpoint(const configuration_t *configuration, uint8_t address,
                                              uint32_t bytes);
