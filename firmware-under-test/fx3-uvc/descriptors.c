/* The USB descriptors. Macros work every length out, so that adding a descriptor cannot leave one stale. */
#include "camera.h"

/* A test identity from pid.codes. A product needs its own. */
#define VENDOR_ID  0x1209
#define PRODUCT_ID 0x0001

#define CLASS_VIDEO     0x0E
#define CLASS_INTERFACE 0x24

#define ALIGNED __attribute__((aligned(32))) /* to a cache line, for DMA */

/* clang-format off */
#define LE16(value) (uint8_t)(value), (uint8_t)((value) >> 8)
#define LE32(value) LE16((uint32_t)(value)), LE16((uint32_t)(value) >> 16)
#define LENGTH(...) sizeof((const uint8_t[]){__VA_ARGS__})
#define DESCRIPTOR(...) 1 + LENGTH(__VA_ARGS__), __VA_ARGS__

#define DEVICE(usb_version, control_packet) DESCRIPTOR(CY_U3P_USB_DEVICE_DESCR, \
    LE16(usb_version), \
    0xEF, 0x02, 0x01,                           /* interface associations follow */ \
    control_packet, \
    LE16(VENDOR_ID), LE16(PRODUCT_ID), LE16(0x0100), \
    1, 2, 0,                                    /* strings: maker, product, no serial number */ \
    1)                                          /* configurations */

#define USB2_ENDPOINT(address, type, size, interval, burst) \
    DESCRIPTOR(CY_U3P_USB_ENDPNT_DESCR, address, type, LE16(size), interval)
#define USB3_ENDPOINT(address, type, size, interval, burst) USB2_ENDPOINT(address, type, size, interval, burst), \
    DESCRIPTOR(CY_U3P_SS_EP_COMPN_DESCR, (burst) - 1, 0, LE16((interval) ? (size) : 0))

#define UNITS \
    DESCRIPTOR(CLASS_INTERFACE, 0x02, CAMERA_TERMINAL, LE16(0x0201), 0, 0, \
        LE16(LEAST_ZOOM), LE16(MOST_ZOOM), LE16(LEAST_ZOOM), \
        3, 0, 0x0A, 0),                         /* zoom; pan and tilt */ \
    DESCRIPTOR(CLASS_INTERFACE, 0x05, PROCESSING_UNIT, CAMERA_TERMINAL, LE16(0), \
        3, 0x01, 0, 0,                          /* brightness */ \
        0, 0), \
    DESCRIPTOR(CLASS_INTERFACE, 0x06, EXTENSION_UNIT, \
        0x5C, 0x1B, 0x7E, 0x94, 0x3D, 0xA2, 0x68, 0x4F, 0x9B, 0x07, 0xC4, 0x51, 0xE8, 0x2D, 0x76, 0xF3, \
        1, 1, PROCESSING_UNIT, \
        1, 0x01, 0),                            /* the firmware's version */ \
    DESCRIPTOR(CLASS_INTERFACE, 0x03, OUTPUT_TERMINAL, LE16(0x0101), 0, EXTENSION_UNIT, 0)

#if HAS_STILLS
#define STATUS(ENDPOINT) ENDPOINT(STATUS_ENDPOINT, CY_U3P_USB_EP_INTR, 16, 7, 1), DESCRIPTOR(0x25, 0x03, LE16(16)),
#define STILLS(...) DESCRIPTOR(CLASS_INTERFACE, 0x03, 0, MODE_COUNT, __VA_ARGS__, 0),
#else
#define STATUS(ENDPOINT)
#define STILLS(...)
#endif

#if DEBUG_INTERFACE
#define DEBUG_PORT(ENDPOINT, packet_size) , DESCRIPTOR(CY_U3P_USB_INTRFC_DESCR, 2, 0, 2, 0xFF, 0, 0, 0), \
    ENDPOINT(DEBUG_ENDPOINT, CY_U3P_USB_EP_BULK, packet_size, 0, 1), \
    ENDPOINT(0x80 | DEBUG_ENDPOINT, CY_U3P_USB_EP_BULK, packet_size, 0, 1)
#else
#define DEBUG_PORT(ENDPOINT, packet_size)
#endif

#define VIDEO_CONTROL(ENDPOINT) \
    DESCRIPTOR(0x0B, CONTROL_INTERFACE, 2, CLASS_VIDEO, 0x03, 0, 2),    /* the association */ \
    DESCRIPTOR(CY_U3P_USB_INTRFC_DESCR, CONTROL_INTERFACE, 0, HAS_STILLS, CLASS_VIDEO, 0x01, 0, 2), \
    DESCRIPTOR(CLASS_INTERFACE, 0x01, LE16(0x0110), LE16(13 + LENGTH(UNITS)), LE32(TIMESTAMP_HZ), \
        1, STREAM_INTERFACE), \
    UNITS, STATUS(ENDPOINT)

#define BITS_PER_SECOND(width, height, rate) (8.0 * BYTES_PER_PIXEL * (width) * (height) * (rate))
#define BIT_RATE(...) (BITS_PER_SECOND(__VA_ARGS__) < 4294967295.0 ? BITS_PER_SECOND(__VA_ARGS__) : 4294967295.0)

#define SIZE(width, height, rate) LE16(width), LE16(height)
#define FRAME(index, width, height, rate) \
    DESCRIPTOR(CLASS_INTERFACE, 0x05, index, 0, SIZE(width, height, rate), \
        LE32(BIT_RATE(width, height, rate)), LE32(BIT_RATE(width, height, rate)), \
        LE32(1U * (width) * (height) * BYTES_PER_PIXEL), \
        LE32(FRAME_INTERVAL(rate)), 1, LE32(FRAME_INTERVAL(rate)))
#define APPLY(macro, ...) macro(__VA_ARGS__)

#define FORMAT(speed) \
    DESCRIPTOR(CLASS_INTERFACE, 0x04, 1, MODE_COUNT,    /* uncompressed format 1 */ \
        'Y', 'U', 'Y', '2', 0x00, 0x00, 0x10, 0x00, 0x80, 0x00, 0x00, 0xAA, 0x00, 0x38, 0x9B, 0x71, \
        8 * BYTES_PER_PIXEL, 1, \
        0, 0, 0, 0),                            /* progressive, no copy protection */ \
    APPLY(FRAME, 1, speed##_MODE), APPLY(FRAME, 2, speed##_OTHER_MODE), \
    STILLS(APPLY(SIZE, speed##_MODE), APPLY(SIZE, speed##_OTHER_MODE)) \
    DESCRIPTOR(CLASS_INTERFACE, 0x0D, 1, 1, 4)  /* BT.709 primaries and gamma, BT.601 matrix */

#define INTERFACES(ENDPOINT, packet_size, speed) VIDEO_CONTROL(ENDPOINT) \
    DESCRIPTOR(CY_U3P_USB_INTRFC_DESCR, STREAM_INTERFACE, 0, 1, CLASS_VIDEO, 0x02, 0, 0), \
    DESCRIPTOR(CLASS_INTERFACE, 0x01, 1, LE16(14 + LENGTH(FORMAT(speed))), VIDEO_ENDPOINT, \
        0, OUTPUT_TERMINAL, \
        2 * HAS_STILLS, HAS_STILLS, 0,          /* stills by method 2, and a button that triggers one */ \
        1, 0), \
    FORMAT(speed), \
    ENDPOINT(VIDEO_ENDPOINT, CY_U3P_USB_EP_BULK, packet_size, 0, BURST_LENGTH) \
    DEBUG_PORT(ENDPOINT, packet_size)

#define CONFIGURATION(power, ...) DESCRIPTOR(CY_U3P_USB_CONFIG_DESCR, LE16(9 + LENGTH(__VA_ARGS__)), \
    2 + !!DEBUG_INTERFACE, 1, 0, 0x80, power), __VA_ARGS__

#define CAPABILITIES \
    DESCRIPTOR(CY_U3P_DEVICE_CAPB_DESCR, CY_U3P_USB2_EXTN_CAPB_TYPE, LE32(0x02)),   /* LPM */ \
    DESCRIPTOR(CY_U3P_DEVICE_CAPB_DESCR, CY_U3P_SS_USB_CAPB_TYPE, 0, \
        LE16(0x000E), 2,                        /* three speeds; it works fully from Hi-Speed up */ \
        10, LE16(2047))                         /* U1 and U2 exit latencies */

static uint8_t super_device[] ALIGNED = {DEVICE(0x0310, 9)};
static uint8_t high_device[] ALIGNED = {DEVICE(0x0210, 64)};
static uint8_t qualifier[] ALIGNED = {DESCRIPTOR(CY_U3P_USB_DEVQUAL_DESCR, LE16(0x0200), 0xEF, 0x02, 0x01, 64, 1, 0)};
static uint8_t capabilities[] ALIGNED = {DESCRIPTOR(CY_U3P_BOS_DESCR, LE16(5 + LENGTH(CAPABILITIES)), 2), CAPABILITIES};

static uint8_t super_configuration[] ALIGNED = {CONFIGURATION(400 / 8, INTERFACES(USB3_ENDPOINT, 1024, SUPER))};
static uint8_t high_configuration[] ALIGNED = {CONFIGURATION(400 / 2, INTERFACES(USB2_ENDPOINT, 512, HIGH_SPEED))};

/* Full speed is too slow for video, but the chip must have something to say there. */
static uint8_t full_configuration[] ALIGNED = {CONFIGURATION(400 / 2, INTERFACES(USB2_ENDPOINT, 64, HIGH_SPEED))};

#define MODE(width, height, rate) {width, height, FRAME_INTERVAL(rate)}
static const video_mode_t super_modes[] = {APPLY(MODE, SUPER_MODE), APPLY(MODE, SUPER_OTHER_MODE)};
static const video_mode_t high_modes[] = {APPLY(MODE, HIGH_SPEED_MODE), APPLY(MODE, HIGH_SPEED_OTHER_MODE)};

static uint8_t languages[] ALIGNED = {DESCRIPTOR(CY_U3P_USB_STRING_DESCR, LE16(0x0409))};
static uint8_t maker[] ALIGNED = {DESCRIPTOR(CY_U3P_USB_STRING_DESCR, 'c', 0, 'a', 0, 'm', 0, 's', 0, 'i', 0, 'm', 0)};
static uint8_t product[] ALIGNED = {DESCRIPTOR(CY_U3P_USB_STRING_DESCR,
    'F', 0, 'X', 0, '3', 0, ' ', 0, 'U', 0, 'V', 0, 'C', 0)};
/* clang-format on */

void descriptors_register(void)
{
    CyU3PUsbSetDesc(CY_U3P_USB_SET_SS_DEVICE_DESCR, 0, super_device);
    CyU3PUsbSetDesc(CY_U3P_USB_SET_HS_DEVICE_DESCR, 0, high_device);
    CyU3PUsbSetDesc(CY_U3P_USB_SET_DEVQUAL_DESCR, 0, qualifier);
    CyU3PUsbSetDesc(CY_U3P_USB_SET_SS_BOS_DESCR, 0, capabilities);
    CyU3PUsbSetDesc(CY_U3P_USB_SET_SS_CONFIG_DESCR, 0, super_configuration);
    CyU3PUsbSetDesc(CY_U3P_USB_SET_HS_CONFIG_DESCR, 0, high_configuration);
    CyU3PUsbSetDesc(CY_U3P_USB_SET_FS_CONFIG_DESCR, 0, full_configuration);
    CyU3PUsbSetDesc(CY_U3P_USB_SET_STRING_DESCR, 0, languages);
    CyU3PUsbSetDesc(CY_U3P_USB_SET_STRING_DESCR, 1, maker);
    CyU3PUsbSetDesc(CY_U3P_USB_SET_STRING_DESCR, 2, product);
}

const video_mode_t *mode_at(uint8_t index)
{
    return &(CyU3PUsbGetSpeed() == CY_U3P_SUPER_SPEED ? super_modes : high_modes)[index - 1];
}
