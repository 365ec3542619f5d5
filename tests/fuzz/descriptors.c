#include "fuzz/fuzz.h"

#include "host/descriptors.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    static configuration_t configuration;
    text_t error = {0};
    bool is_read = configuration_parse(&configuration, bytes, length, &error);
    assert(is_read == (error.length == 0));
    const endpoint_info_t *endpoint =
        is_read ? configuration_endpoint(&configuration, 0, (uint32_t)length) : NULL;
    assert(!endpoint || endpoint->address & USB_DIR_IN);
    text_free(&error);
    return 0;
}
