#include "fuzz/fuzz.h"

#include "host/u3v/genicam.h"

static uint16_t access_memory(void *device, bool is_write, uint64_t address, uint8_t *bytes, uint32_t length)
{
    (void)device;
    if (!is_write)
        memset(bytes, (uint8_t)address, length);
    return address % 7 ? 0 : 0x8003;
}

/* Every feature that the XML names is read and written back. */
static void try_features(genicam_t *genicam, const xml_t *element)
{
    for (; element; element = element->next) {
        cJSON *value = element->name ? genicam_get(genicam, element->name) : NULL;
        if (value)
            genicam_set(genicam, element->name, value);
        cJSON_Delete(value);
        try_features(genicam, element->child);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    genicam_t genicam = {.access = access_memory};
    genicam.root = xml_parse(bytes, length, length && *bytes == 'P', &genicam.error);
    assert(genicam.root || genicam.error.length);
    try_features(&genicam, genicam.root);
    genicam_free(&genicam);
    return 0;
}
