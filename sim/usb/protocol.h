/* Names from chapter 9 of the USB specification. */
#pragma once

#include "core/util.h"

typedef enum {
    USB_SPEED_NONE,
    USB_SPEED_HIGH,
    USB_SPEED_SUPER,
} usb_speed_t;

enum {
    USB_DIR_IN = 0x80, /* in a request type and in an endpoint address */
    USB_TYPE_MASK = 0x60,
    USB_TYPE_CLASS = 0x20,
    USB_RECIPIENT_MASK = 0x1F,
    USB_TO_DEVICE = 0,
    USB_TO_INTERFACE = 1,
    USB_TO_ENDPOINT = 2,
    USB_ENDPOINT_NUMBER = 0x0F,
};

enum {
    USB_GET_STATUS = 0,
    USB_CLEAR_FEATURE = 1,
    USB_SET_FEATURE = 3,
    USB_SET_ADDRESS = 5,
    USB_GET_DESCRIPTOR = 6,
    USB_GET_CONFIGURATION = 8,
    USB_SET_CONFIGURATION = 9,
    USB_GET_INTERFACE = 10,
    USB_SET_INTERFACE = 11,
    USB_SET_SEL = 48,
    USB_SET_ISOCH_DELAY = 49,
};

enum {
    USB_FEATURE_REMOTE_WAKEUP = 1,
    USB_FEATURE_U1 = 48,
    USB_FEATURE_U2 = 49,
};

enum {
    USB_DESCRIPTOR_DEVICE = 1,
    USB_DESCRIPTOR_CONFIGURATION = 2,
    USB_DESCRIPTOR_STRING = 3,
    USB_DESCRIPTOR_INTERFACE = 4,
    USB_DESCRIPTOR_ENDPOINT = 5,
    USB_DESCRIPTOR_QUALIFIER = 6,
    USB_DESCRIPTOR_OTHER_SPEED = 7,
    USB_DESCRIPTOR_BOS = 15,
    USB_DESCRIPTOR_CLASS_INTERFACE = 0x24,
    USB_DESCRIPTOR_COMPANION = 0x30,
};

enum {
    USB_ENDPOINT_ISOCHRONOUS = 1,
    USB_ENDPOINT_BULK = 2,
    USB_ENDPOINT_INTERRUPT = 3,
    USB_MAX_BURST = 16,
};

typedef struct {
    uint8_t type, request;
    uint16_t value, index, length;
} usb_setup_t;

static inline uint16_t usb_control_packet_size(usb_speed_t speed)
{
    return speed == USB_SPEED_SUPER ? 512 : 64;
}

static inline uint16_t usb_bulk_packet_size(usb_speed_t speed)
{
    return speed == USB_SPEED_SUPER ? 1024 : 512;
}

static inline const char *usb_speed_title(usb_speed_t speed)
{
    return speed == USB_SPEED_SUPER ? "SuperSpeed" : "Hi-Speed";
}
