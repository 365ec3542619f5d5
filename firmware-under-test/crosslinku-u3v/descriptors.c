#include "camera.h"

#define VENDOR_ID  0x2AC1 /* Lattice's, which the GUID begins with */
#define PRODUCT_ID 0xFFFF /* a product needs its own pair */

#define WORD(value)  (value) & 0xFF, (value) >> 8 & 0xFF
#define DWORD(value) WORD(value), WORD((value) >> 16)

enum {
    DEVICE = 1,
    CONFIGURATION = 2,
    STRING = 3,
    INTERFACE = 4,
    ENDPOINT = 5,
    QUALIFIER = 6,
    ASSOCIATION = 11,
    BOS = 15,
    CAPABILITY = 16,
    CLASS_INTERFACE = 0x24,
    COMPANION = 0x30,
    MISCELLANEOUS = 0xEF,
    USB3_VISION = 5,
};

enum {
    LANGUAGES,
    MANUFACTURER,
    MODEL,
    SERIAL,
    GUID,
    FAMILY,
    VERSION,
    INFO,
    USER_NAME,
};

#define APPEND(to, ...) append(to, (const uint8_t[]){__VA_ARGS__}, sizeof((const uint8_t[]){__VA_ARGS__}))

static uint8_t *append(uint8_t *to, const uint8_t *bytes, size_t length)
{
    return (uint8_t *)memcpy(to, bytes, length) + length;
}

static uint8_t *add_endpoint(uint8_t *to, uint8_t address, uint8_t burst)
{
    if (!usb_is_super_speed())
        return APPEND(to, 7, ENDPOINT, address, 2, WORD(512), 0);
    return APPEND(to, 7, ENDPOINT, address, 2, WORD(1024), 0, 6, COMPANION, (uint8_t)(burst - 1), 0, WORD(0));
}

/* An interface's number is its protocol: control, event, stream. */
static uint8_t *add_interface(uint8_t *to, uint8_t number, uint8_t endpoints)
{
    return APPEND(to, 9, INTERFACE, number, 0, endpoints, MISCELLANEOUS, USB3_VISION, number, 0);
}

static uint8_t *add_configuration(uint8_t *start)
{
    uint8_t power = usb_is_super_speed() ? 500 / 8 : 500 / 2;
    uint8_t *to = APPEND(start, 9, CONFIGURATION, WORD(0), 3, 1, 0, 0xA0, power);
    to = APPEND(to, 8, ASSOCIATION, 0, 3, MISCELLANEOUS, USB3_VISION, 0, MODEL);
    to = add_interface(to, 0, 2);
    to = APPEND(to, 20, CLASS_INTERFACE, 1, DWORD(GENCP_VERSION), DWORD(U3V_VERSION), GUID, MANUFACTURER,
                MODEL, FAMILY, VERSION, INFO, SERIAL, USER_NAME, 0x0C);
    to = add_endpoint(add_endpoint(to, 0x01, 1), 0x81, 1);
    to = add_endpoint(add_interface(to, 1, 1), 0x83, 1);
    to = add_endpoint(add_interface(to, 2, 1), 0x82, BURST_LENGTH);
    start[2] = (uint8_t)(to - start);
    return to;
}

static uint8_t *add_string(uint8_t *start, uint8_t index)
{
    const char *const strings[] = {NULL,        MANUFACTURER_NAME, MODEL_NAME,  guid + SERIAL_OFFSET, guid,
                                   FAMILY_NAME, DEVICE_VERSION,    DEVICE_INFO, bootstrap_user_name()};
    if (index == LANGUAGES)
        return APPEND(start, 4, STRING, WORD(0x0409));
    if (index >= COUNT_OF(strings))
        return start;
    uint8_t *to = APPEND(start, 0, STRING);
    for (size_t i = 0; i < NAME_SIZE && strings[index][i]; i++)
        to = APPEND(to, (uint8_t)strings[index][i], 0);
    start[0] = (uint8_t)(to - start);
    return to;
}

size_t descriptor_build(uint8_t type, uint8_t index, uint8_t *to)
{
    bool is_super = usb_is_super_speed();
    uint8_t *end = to;
    if (type == DEVICE)
        end = APPEND(to, 18, DEVICE, is_super ? 0x20 : 0x10, is_super ? 3 : 2, MISCELLANEOUS, 2, 1,
                     is_super ? 9 : 64, WORD(VENDOR_ID), WORD(PRODUCT_ID), WORD(0x0100), MANUFACTURER, MODEL,
                     SERIAL, 1);
    else if (type == CONFIGURATION && index == 0)
        end = add_configuration(to);
    else if (type == STRING)
        end = add_string(to, index);
    else if (type == QUALIFIER && !is_super)
        end = APPEND(to, 10, QUALIFIER, WORD(0x0210), MISCELLANEOUS, 2, 1, 64, 0, 0);
    else if (type == BOS) /* a USB 2.0 extension, and SuperSpeed */
        end = APPEND(to, 5, BOS, WORD(22), 2, 7, CAPABILITY, 2, DWORD(2), 10, CAPABILITY, 3, 0, WORD(0x0C), 2,
                     10, WORD(2047));
    return (size_t)(end - to);
}
