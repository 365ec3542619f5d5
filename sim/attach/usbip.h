/* USB/IP on the wire (Linux's Documentation/usb/usbip_protocol.rst), for the server and the drop-in libusb.
 * Numbers are big-endian.
 *
 * The drop-in joins with two operations of camsim's own. Their reply is that of an import, followed by a
 * length and the device and configuration descriptors. Several may join at once. For them a transfer's
 * start_frame is its timeout in simulated milliseconds, and an unlinked transfer is answered too, with what
 * it has moved. */
#pragma once

#include "usb/protocol.h"

#define USBIP_VERSION         0x0111
#define USBIP_PORT            3240
#define USBIP_BUS             99 /* no real device's files in sysfs are mistaken for it */
#define USBIP_BUS_ID          "99-1"
#define USBIP_MAX_LENGTH      (32U * 1024 * 1024)
#define USBIP_MAX_PACKETS     1024
#define USBIP_SOCKET_VARIABLE "CAMSIM_SOCKET"

enum {
    USBIP_IMPORT = 0x8003, /* a reply's code lacks the top bit */
    USBIP_LIST = 0x8005,
    USBIP_JOIN = 0x80C0,
    USBIP_JOIN_LATER = 0x80C1, /* waits for a device, however long */
    USBIP_SUBMIT = 1,
    USBIP_UNLINK = 2,
    USBIP_SUBMITTED = 3,
    USBIP_UNLINKED = 4,
};

enum {
    USBIP_DEVICE_BUSY = 2,
    USBIP_NO_DEVICE = 4,
};

enum {
    USBIP_SHORT_NOT_OK = 0x01,
    USBIP_ZERO_PACKET = 0x40,
};

enum { /* sizes, and places in a device's record */
    USBIP_OPERATION_BYTES = 8,
    USBIP_BUS_ID_BYTES = 32,
    USBIP_HEADER_BYTES = 48,
    USBIP_PACKET_BYTES = 16,
    USBIP_DEVICE_BYTES = 312,
    USBIP_AT_BUS_ID = 256,
    USBIP_AT_BUS = 288,
    USBIP_AT_ADDRESS = 292,
    USBIP_AT_SPEED = 296,
    USBIP_AT_IDS = 300,
    USBIP_AT_CONFIGURATION = 309,
    USBIP_HIGH_SPEED = 3,
    USBIP_SUPER_SPEED = 5,
};

enum { /* the words of a header; a reply has a status for the flags, and an unlink its victim */
    USBIP_COMMAND,
    USBIP_SEQUENCE,
    USBIP_DEVICE,
    USBIP_DIRECTION,
    USBIP_ENDPOINT,
    USBIP_FLAGS,
    USBIP_LENGTH,
    USBIP_START_FRAME,
    USBIP_PACKETS,
    USBIP_ERRORS,
    USBIP_SETUP,
};

enum { /* the words of an isochronous packet */
    USBIP_PACKET_OFFSET,
    USBIP_PACKET_LENGTH,
    USBIP_PACKET_ACTUAL,
    USBIP_PACKET_STATUS,
};

#define USBIP_PORT_RESET ((usb_setup_t){0x23, USB_SET_FEATURE, 4, 1, 0}) /* as to a hub */

static inline uint32_t usbip_word(const uint8_t *bytes, size_t index)
{
    return __builtin_bswap32(load_le32(bytes + 4 * index));
}

static inline void usbip_set_word(uint8_t *bytes, size_t index, uint32_t value)
{
    store_le32(bytes + 4 * index, __builtin_bswap32(value));
}

typedef struct {
    uint32_t code;
    size_t size; /* of the whole message */
    bool names_the_device;
    uint32_t sequence, victim;
    uint8_t endpoint; /* with its direction */
    uint32_t flags, length, packets, timeout_ms;
    usb_setup_t setup;
    const uint8_t *data, *packet_table;
} usbip_request_t;

/* Returns what is wrong with the first message, or null. Its `size` is 0 while more bytes are needed. */
const char *usbip_parse(const uint8_t *bytes, size_t length, bool has_device, usbip_request_t *request);
