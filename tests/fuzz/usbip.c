#include "fuzz/fuzz.h"

#include "attach/usbip.h"

/* A stream of messages. Each must lie within the bytes, and no part of one may pass for a whole one. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    usbip_request_t request, part;
    for (bool has_device = false; !usbip_parse(bytes, length, has_device, &request) && request.size;
         has_device = true) {
        assert(request.size <= length && request.length <= USBIP_MAX_LENGTH);
        assert(!usbip_parse(bytes, request.size - 1, has_device, &part) && part.size == 0);
        for (size_t i = 0; i < request.packets; i++) {
            const uint8_t *packet = request.packet_table + i * USBIP_PACKET_BYTES;
            assert((uint64_t)usbip_word(packet, USBIP_PACKET_OFFSET) +
                       usbip_word(packet, USBIP_PACKET_LENGTH) <=
                   request.length);
        }
        bytes += request.size;
        length -= request.size;
    }
    return 0;
}
