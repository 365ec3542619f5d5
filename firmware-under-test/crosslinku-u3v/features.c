/* The registers behind the features of genicam.xml. Those that the guide places are where it has them. */
#include "camera.h"

enum {
    ACQUISITION_START = 0x00,
    ACQUISITION_STOP = 0x04,
    WIDTH = 0x1C,
    HEIGHT = 0x20,
    OFFSET_X = 0x24,
    OFFSET_Y = 0x28,
    TEST_PATTERN = 0x30,
    PIXEL_FORMAT = 0x40,
    PAYLOAD_SIZE = 0x44,
    FRAME_RATE = 0x48,
    MOST_FRAME_RATE = 0x4C,
    EXPOSURE = 0x50,
    GAIN = 0x54,
    NOTIFY_FRAME_START = 0x58,
    ACQUISITION_MODE = 0x5C,
};

#define LEAST_FRAME_RATE 1000U /* mHz */
#define LEAST_EXPOSURE   30U
#define MOST_EXPOSURE    500000U
#define MOST_GAIN        205U

static const uint32_t pixel_formats[] = {PFNC_YUV422_8, 0x01080001, 0x01100003, 0x010A0046,
                                         0x01080009,    0x0110000D, 0x010A0058};

settings_t settings = {.width = 1920, .height = 1080, .pixel_format = PFNC_YUV422_8, .exposure_us = 10000};

uint32_t payload_size(void)
{
    return settings.width * (settings.pixel_format >> 16 & 0xFF) / 8 * settings.height;
}

static uint32_t frame_rate(uint32_t wanted)
{
    if (!settings.test_pattern)
        return sensor_frame_rate(wanted);
    uint32_t most = (uint32_t)MIN(8000ULL * CPU_CLOCK_HZ / payload_size(), UINT32_MAX);
    return wanted ? MIN(wanted, most) : most;
}

static uint32_t *field_of(settings_t *of, uint32_t offset)
{
    const struct {
        uint32_t offset, *field;
    } fields[] = {{WIDTH, &of->width},
                  {HEIGHT, &of->height},
                  {OFFSET_X, &of->left},
                  {OFFSET_Y, &of->top},
                  {TEST_PATTERN, &of->test_pattern},
                  {PIXEL_FORMAT, &of->pixel_format},
                  {FRAME_RATE, &of->frame_rate},
                  {EXPOSURE, &of->exposure_us},
                  {GAIN, &of->gain},
                  {NOTIFY_FRAME_START, &of->notifies_frame_start}};
    for (size_t i = 0; i < COUNT_OF(fields); i++)
        if (fields[i].offset == offset)
            return fields[i].field;
    return NULL;
}

uint16_t feature_read(uint32_t offset, uint32_t *value)
{
    const uint32_t *field = field_of(&settings, offset);
    if (offset == FRAME_RATE || offset == MOST_FRAME_RATE)
        *value = frame_rate(field ? *field : 0);
    else if (offset == PAYLOAD_SIZE)
        *value = payload_size();
    else if (field || offset == ACQUISITION_MODE)
        *value = field ? *field : 0;
    else
        return offset <= ACQUISITION_STOP ? GENCP_ACCESS_DENIED : GENCP_INVALID_ADDRESS;
    return GENCP_SUCCESS;
}

/* Even offsets keep the Bayer order. */
static bool fits(uint32_t size, uint32_t step, uint32_t offset, uint32_t array)
{
    return size && size % step == 0 && offset % 2 == 0 && size <= array && offset <= array - size;
}

static bool is_possible(const settings_t *wanted)
{
    bool has_format = false;
    for (size_t i = 0; i < COUNT_OF(pixel_formats); i++)
        has_format |= wanted->pixel_format == pixel_formats[i];
    return has_format && wanted->width >= LEAST_WIDTH && fits(wanted->width, 4, wanted->left, SENSOR_WIDTH) &&
           fits(wanted->height, 2, wanted->top, SENSOR_HEIGHT) && wanted->test_pattern <= 1 &&
           wanted->exposure_us >= LEAST_EXPOSURE && wanted->exposure_us <= MOST_EXPOSURE &&
           wanted->gain <= MOST_GAIN && wanted->notifies_frame_start <= 1;
}

uint16_t feature_write(uint32_t offset, uint32_t value)
{
    settings_t wanted = settings;
    uint32_t *field = field_of(&wanted, offset);
    if (offset <= ACQUISITION_STOP) {
        if (value)
            stream_set_acquiring(offset == ACQUISITION_START);
        return GENCP_SUCCESS;
    }
    if (offset == ACQUISITION_MODE)
        return value ? GENCP_WRONG_CONFIG : GENCP_SUCCESS;
    if (!field)
        return offset == PAYLOAD_SIZE || offset == MOST_FRAME_RATE ? GENCP_WRITE_PROTECT
                                                                   : GENCP_INVALID_ADDRESS;
    if (offset <= PIXEL_FORMAT && stream_is_enabled && value != *field)
        return GENCP_ACCESS_DENIED;
    *field = value;
    if (!is_possible(&wanted) || (offset == FRAME_RATE && value < LEAST_FRAME_RATE))
        return GENCP_WRONG_CONFIG;
    settings = wanted;
    stream_apply_settings();
    return GENCP_SUCCESS;
}
