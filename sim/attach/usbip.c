#include "attach/usbip.h"

static const char *parse_operation(const uint8_t *bytes, size_t length, usbip_request_t *request)
{
    if (length < USBIP_OPERATION_BYTES)
        return NULL;
    request->code = usbip_word(bytes, 0) & UINT16_MAX;
    if (usbip_word(bytes, 0) >> 16 != USBIP_VERSION)
        return "it does not begin with an operation of USB/IP 1.1.1";
    if (request->code == USBIP_LIST || request->code == USBIP_JOIN || request->code == USBIP_JOIN_LATER) {
        request->size = USBIP_OPERATION_BYTES;
    } else if (request->code != USBIP_IMPORT) {
        return "its operation is unknown";
    } else if (length >= USBIP_OPERATION_BYTES + USBIP_BUS_ID_BYTES) {
        request->size = USBIP_OPERATION_BYTES + USBIP_BUS_ID_BYTES;
        request->names_the_device =
            memcmp(bytes + USBIP_OPERATION_BYTES, USBIP_BUS_ID, sizeof USBIP_BUS_ID) == 0;
    }
    return NULL;
}

static bool packets_fit(const usbip_request_t *request)
{
    uint64_t end = 0;
    for (size_t i = 0; i < request->packets && end <= request->length; i++) {
        const uint8_t *packet = request->packet_table + i * USBIP_PACKET_BYTES;
        if (usbip_word(packet, USBIP_PACKET_OFFSET) < end)
            return false;
        end = (uint64_t)usbip_word(packet, USBIP_PACKET_OFFSET) + usbip_word(packet, USBIP_PACKET_LENGTH);
    }
    return end <= request->length;
}

static const char *parse_submit(const uint8_t *bytes, size_t length, usbip_request_t *request)
{
    const uint8_t *setup = bytes + (size_t)4 * USBIP_SETUP;
    uint32_t is_in = usbip_word(bytes, USBIP_DIRECTION), number = usbip_word(bytes, USBIP_ENDPOINT),
             packets = usbip_word(bytes, USBIP_PACKETS);
    request->endpoint = (uint8_t)(number | (is_in ? USB_DIR_IN : 0U));
    request->flags = usbip_word(bytes, USBIP_FLAGS);
    request->length = usbip_word(bytes, USBIP_LENGTH);
    request->timeout_ms = usbip_word(bytes, USBIP_START_FRAME);
    request->packets = packets == UINT32_MAX ? 0 : packets;
    request->setup =
        (usb_setup_t){setup[0], setup[1], load_le16(setup + 2), load_le16(setup + 4), load_le16(setup + 6)};
    if (is_in > 1 || number > USB_ENDPOINT_NUMBER)
        return "a transfer names no endpoint";
    if (request->length > USBIP_MAX_LENGTH || request->packets > USBIP_MAX_PACKETS)
        return "a transfer has more than 32 MiB, or more than 1,024 packets";
    size_t data = is_in ? 0 : request->length,
           size = USBIP_HEADER_BYTES + data + (size_t)request->packets * USBIP_PACKET_BYTES;
    if (length < size)
        return NULL;
    request->size = size;
    request->data = bytes + USBIP_HEADER_BYTES;
    request->packet_table = request->data + data;
    return packets_fit(request) ? NULL : "a transfer's packets overlap, or lie outside it";
}

const char *usbip_parse(const uint8_t *bytes, size_t length, bool has_device, usbip_request_t *request)
{
    *request = (usbip_request_t){0};
    if (!has_device)
        return parse_operation(bytes, length, request);
    if (length < sizeof request->code)
        return NULL;
    request->code = usbip_word(bytes, USBIP_COMMAND);
    if (request->code != USBIP_SUBMIT && request->code != USBIP_UNLINK)
        return "a message after the import is neither a submit nor an unlink";
    if (length < USBIP_HEADER_BYTES)
        return NULL;
    request->sequence = usbip_word(bytes, USBIP_SEQUENCE);
    if (request->code == USBIP_SUBMIT)
        return parse_submit(bytes, length, request);
    request->victim = usbip_word(bytes, USBIP_FLAGS);
    request->size = USBIP_HEADER_BYTES;
    return NULL;
}
