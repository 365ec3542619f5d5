/* The address space that GenCP reads and writes: the bootstrap register maps, the manifest and the XML file,
 * and the way to the features. */
#include "camera.h"

#define ABRM_ADDRESS     0x00000U
#define INQUIRY_ADDRESS  0x10000U
#define SBRM_ADDRESS     0x20000U
#define SIRM_ADDRESS     0x21000U
#define EIRM_ADDRESS     0x22000U
#define MANIFEST_ADDRESS 0x23000U
#define FEATURES_ADDRESS 0x30000U
#define XML_ADDRESS      0x40000U

#define ALIGNMENT_BITS   3
#define RESPONSE_TIME_MS 500 /* Aravis also gives each of its sync reads of the stream this long */
#define ERASE_TIME_MS    1000

/* A user's name, timestamps, a family name, an SBRM, endianness registers, the written length. */
#define DEVICE_CAPABILITY (1U << 0 | 1U << 3 | 1U << 8 | 1U << 9 | 1U << 10 | 1U << 11)

typedef struct PACKED {
    uint32_t gencp_version;
    char manufacturer[NAME_SIZE], model[NAME_SIZE], family[NAME_SIZE], version[NAME_SIZE], info[NAME_SIZE];
    char serial[NAME_SIZE], user_name[NAME_SIZE];
    uint64_t capability;
    uint32_t response_time;
    uint64_t manifest_address, sbrm_address, configuration;
    uint32_t heartbeat, message_channel;
    uint64_t timestamp;
    uint32_t timestamp_latch;
    uint64_t timestamp_increment;
    uint32_t privilege, protocol_endianness, implementation_endianness;
    char interface_version[NAME_SIZE];
} abrm_t;

typedef struct PACKED {
    uint32_t u3v_version;
    uint64_t capability, configuration;
    uint32_t most_command, most_answer, streams;
    uint64_t sirm_address;
    uint32_t sirm_length;
    uint64_t eirm_address;
    uint32_t eirm_length;
    uint64_t iidc2_address;
    uint32_t speed;
} sbrm_t;

typedef struct {
    uint32_t info, control;
    uint64_t needed_payload;
    uint32_t needed_leader, needed_trailer, most_leader;
    reads_t reads;
    uint32_t most_trailer;
} sirm_t;

typedef struct {
    uint32_t control, most_event, test;
} eirm_t;

typedef struct {
    uint64_t count;
    uint32_t file_version, schema;
    uint64_t address, size;
    uint8_t hash_and_reserved[40];
} manifest_t;

char guid[GUID_LENGTH + 1];

static abrm_t abrm = {.gencp_version = GENCP_VERSION,
                      .manufacturer = MANUFACTURER_NAME,
                      .model = MODEL_NAME,
                      .family = FAMILY_NAME,
                      .version = DEVICE_VERSION,
                      .info = DEVICE_INFO,
                      .capability = DEVICE_CAPABILITY,
                      .response_time = RESPONSE_TIME_MS,
                      .manifest_address = MANIFEST_ADDRESS,
                      .sbrm_address = SBRM_ADDRESS,
                      .timestamp_increment = 11,
                      .protocol_endianness = UINT32_MAX,
                      .implementation_endianness = UINT32_MAX};
static sbrm_t sbrm = {.u3v_version = U3V_VERSION,
                      .capability = 3, /* a SIRM and an EIRM */
                      .most_command = MOST_COMMAND,
                      .most_answer = MOST_ANSWER,
                      .streams = 1,
                      .sirm_address = SIRM_ADDRESS,
                      .sirm_length = sizeof(sirm_t),
                      .eirm_address = EIRM_ADDRESS,
                      .eirm_length = sizeof(eirm_t)};
static sirm_t sirm = {
    .info = ALIGNMENT_BITS << 24, .needed_leader = LEADER_SIZE, .needed_trailer = TRAILER_SIZE};
static eirm_t eirm = {.most_event = EVENT_SIZE};
static manifest_t manifest = {
    .count = 1, .file_version = 1U << 24, .schema = 1U << 24 | 1U << 16 | 1U << 10, .address = XML_ADDRESS};

/* The least width and height, and their steps, where the guide has them. */
static const uint32_t inquiry[] = {0, 0, LEAST_WIDTH, 2, 4, 2};

void bootstrap_load_identity(void)
{
    flash_read(FLASH_GUID_ADDRESS, guid, GUID_LENGTH);
    if (strspn(guid, "0123456789ABCDEF") != GUID_LENGTH)
        memcpy(guid, "2AC100000000", sizeof guid);
    memcpy(abrm.serial, guid + SERIAL_OFFSET, sizeof guid - SERIAL_OFFSET);
    flash_read(FLASH_NAME_ADDRESS, abrm.user_name, NAME_SIZE);
    if ((uint8_t)abrm.user_name[0] == 0xFF)
        memset(abrm.user_name, 0, NAME_SIZE);
}

const char *bootstrap_user_name(void)
{
    return abrm.user_name;
}

void bootstrap_disable_interfaces(bool events_too)
{
    stream_disable();
    events_enabled &= !events_too;
}

static bool lies_in(uint64_t address, uint32_t length, uint32_t start, size_t size)
{
    return address >= start && address - start <= size && length <= size - (address - start);
}

static const uint8_t *find_readable(uint64_t address, uint32_t length)
{
    const struct {
        uint32_t start;
        const void *bytes;
        size_t size;
    } regions[] = {
        {ABRM_ADDRESS, &abrm, sizeof abrm},           {INQUIRY_ADDRESS, inquiry, sizeof inquiry},
        {SBRM_ADDRESS, &sbrm, sizeof sbrm},           {SIRM_ADDRESS, &sirm, sizeof sirm},
        {EIRM_ADDRESS, &eirm, sizeof eirm},           {MANIFEST_ADDRESS, &manifest, sizeof manifest},
        {XML_ADDRESS, genicam_zip, genicam_zip_size},
    };
    for (size_t i = 0; i < COUNT_OF(regions); i++)
        if (lies_in(address, length, regions[i].start, regions[i].size))
            return (const uint8_t *)regions[i].bytes + (address - regions[i].start);
    return NULL;
}

uint16_t memory_read(uint64_t address, uint8_t *bytes, uint32_t length)
{
    sbrm.speed = usb_is_super_speed() ? 8 : 4;
    sirm.control = stream_is_enabled;
    sirm.needed_payload = payload_size();
    eirm.control = events_enabled;
    manifest.size = genicam_zip_size;
    const uint8_t *stored = find_readable(address, length);
    if (stored) {
        memcpy(bytes, stored, length);
        return GENCP_SUCCESS;
    }
    if (!lies_in(address, length, FEATURES_ADDRESS, FEATURES_SIZE))
        return GENCP_INVALID_ADDRESS;
    uint16_t status = address % 4 || length % 4 ? GENCP_BAD_ALIGNMENT : GENCP_SUCCESS;
    for (uint32_t done = 0, value = 0; done < length && status == GENCP_SUCCESS; done += 4) {
        status = feature_read((uint32_t)address - FEATURES_ADDRESS + done, &value);
        memcpy(bytes + done, &value, 4);
    }
    return status;
}

static uint16_t enable_stream(void)
{
    const reads_t *reads = &sirm.reads;
    uint64_t whole = (uint64_t)reads->transfer_size * reads->transfer_count;
    uint32_t sizes = reads->final_sizes[0] | reads->final_sizes[1];
    /* Aravis does not align a frame that fits in one read. */
    if (whole > reads->transfer_size || sizes)
        sizes |= reads->transfer_size;
    if (control_is_halted(STREAM_IN))
        return U3V_ENDPOINT_HALTED;
    if (sizes % (1U << ALIGNMENT_BITS))
        return U3V_SIZE_NOT_ALIGNED;
    if (sirm.most_leader < LEADER_SIZE || sirm.most_trailer < TRAILER_SIZE ||
        (reads->transfer_count && !whole) ||
        whole + reads->final_sizes[0] + reads->final_sizes[1] < payload_size())
        return U3V_REGISTERS_INCONSISTENT;
    if (settings.test_pattern && settings.pixel_format != PFNC_YUV422_8)
        return GENCP_WRONG_CONFIG;
    stream_enable(reads);
    return GENCP_SUCCESS;
}

static uint16_t write_word(uint32_t address, uint32_t value)
{
    if (lies_in(address, 4, FEATURES_ADDRESS, FEATURES_SIZE))
        return feature_write(address - FEATURES_ADDRESS, value);
    if (address >= SIRM_ADDRESS + offsetof(sirm_t, most_leader) && address < SIRM_ADDRESS + sizeof sirm) {
        if (stream_is_enabled)
            return GENCP_ACCESS_DENIED;
        memcpy((uint8_t *)&sirm + (address - SIRM_ADDRESS), &value, 4);
        return GENCP_SUCCESS;
    }
    switch (address) {
    case SIRM_ADDRESS + offsetof(sirm_t, control):
        if (value & 1)
            return stream_is_enabled ? GENCP_SUCCESS : enable_stream();
        stream_disable();
        break;
    case EIRM_ADDRESS + offsetof(eirm_t, control):
        events_enabled = value & 1;
        break;
    case EIRM_ADDRESS + offsetof(eirm_t, most_event):
        if (value < EVENT_SIZE)
            return GENCP_INVALID_PARAMETER;
        eirm.most_event = value;
        break;
    case EIRM_ADDRESS + offsetof(eirm_t, test):
        if (value & 1)
            events_ask_for_test();
        break;
    case ABRM_ADDRESS + offsetof(abrm_t, timestamp_latch):
        abrm.timestamp = value & 1 ? timestamp_ns() : abrm.timestamp;
        break;
    default:
        return GENCP_WRITE_PROTECT;
    }
    return GENCP_SUCCESS;
}

uint16_t memory_write(uint64_t address, const uint8_t *bytes, uint32_t length)
{
    if (lies_in(address, length, ABRM_ADDRESS + offsetof(abrm_t, user_name), NAME_SIZE)) {
        memcpy((uint8_t *)&abrm + address, bytes, length);
        gencp_ask_for_time(ERASE_TIME_MS);
        return flash_write(FLASH_NAME_ADDRESS, abrm.user_name, NAME_SIZE) ? GENCP_SUCCESS : GENCP_ERROR;
    }
    if (!find_readable(address, length) && !lies_in(address, length, FEATURES_ADDRESS, FEATURES_SIZE))
        return GENCP_INVALID_ADDRESS;
    uint16_t status = address % 4 || length % 4 ? GENCP_BAD_ALIGNMENT : GENCP_SUCCESS;
    for (uint32_t done = 0, value; done < length && status == GENCP_SUCCESS; done += 4) {
        memcpy(&value, bytes + done, 4);
        status = write_word((uint32_t)address + done, value);
    }
    return status;
}
