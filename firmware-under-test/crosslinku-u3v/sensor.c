/* The IMX219: two lanes, RAW10, cropped without binning. */
#include "camera.h"

#define ADDRESS      0x10
#define WAKE_TIME_US 6200
#define PIXEL_RATE   (3200000U * SENSOR_PLL_MULTIPLIER)
#define LINE_LENGTH  3448U
#define BLANK_LINES  40U
#define EXPOSURE_GAP 4U /* lines by which the frame must be longer */

#define WORD(value) (uint8_t)((value) >> 8), (uint8_t)(value)
#define WRITE(first, ...)                                                                                    \
    i2c_write(ADDRESS, (const uint8_t[]){WORD(first), __VA_ARGS__},                                          \
              2 + sizeof((const uint8_t[]){__VA_ARGS__}))

enum {
    MODEL_ID = 0x0000,
    MODE_SELECT = 0x0100,
    LANE_MODE = 0x0114,
    DPHY_CONTROL = 0x0128,
    INPUT_CLOCK = 0x012A,
    ANALOGUE_GAIN = 0x0157, /* digital gain and exposure follow */
    FRAME_LENGTH = 0x0160,
    LINE_LENGTH_AND_CROP = 0x0162,
    DATA_FORMAT = 0x018C,
    PIXEL_DIVIDER = 0x0301,
    PIXEL_PLL = 0x0303,
    LINK_DIVIDER = 0x0309,
    LINK_PLL = 0x030B,
};

void sensor_init(void)
{
    REG(GPIO_OUT) |= GPIO_OUT_CAMERA_ON;
    delay_us(WAKE_TIME_US);
    uint8_t id[2];
    if (!i2c_write(ADDRESS, (const uint8_t[]){WORD(MODEL_ID)}, 2) || !i2c_read(ADDRESS, id, sizeof id) ||
        id[0] != 0x02 || id[1] != 0x19) {
        print("No IMX219 answers\r\n");
        return;
    }
    WRITE(LANE_MODE, 1);
    WRITE(DPHY_CONTROL, 0);
    WRITE(INPUT_CLOCK, 24, 0);
    WRITE(DATA_FORMAT, 10, 10);
    WRITE(PIXEL_DIVIDER, 5);
    WRITE(PIXEL_PLL, 1, 3, 3, WORD(SENSOR_PLL_MULTIPLIER));
    WRITE(LINK_DIVIDER, 10);
    WRITE(LINK_PLL, 1, WORD(2 * SENSOR_PLL_MULTIPLIER));
}

static uint32_t divide_rounding(uint64_t dividend, uint64_t divisor)
{
    return (uint32_t)((dividend + divisor / 2) / divisor);
}

static uint32_t exposure_lines(void)
{
    return MAX(divide_rounding((uint64_t)settings.exposure_us * PIXEL_RATE, 1000000ULL * LINE_LENGTH), 1);
}

static uint32_t frame_lines(uint32_t rate)
{
    uint32_t least = MAX(settings.height + BLANK_LINES, exposure_lines() + EXPOSURE_GAP);
    uint32_t wanted = rate ? divide_rounding(1000ULL * PIXEL_RATE, (uint64_t)rate * LINE_LENGTH) : 0;
    return MIN(MAX(least, wanted), UINT16_MAX);
}

uint32_t sensor_frame_rate(uint32_t wanted)
{
    uint32_t lines = frame_lines(wanted);
    return lines ? divide_rounding(1000ULL * PIXEL_RATE, (uint64_t)lines * LINE_LENGTH) : 0;
}

/* The sensor's gain is 256 / (256 - code). */
static uint8_t gain_code(void)
{
    uint64_t inverse = 256 << 16;
    for (uint32_t step = 0; step < settings.gain; step++)
        inverse = inverse * 1036573 >> 20; /* 0.1 dB down */
    return (uint8_t)(256 - divide_rounding(inverse, 1 << 16));
}

void sensor_apply_exposure(void)
{
    WRITE(FRAME_LENGTH, WORD(frame_lines(settings.frame_rate)));
    WRITE(ANALOGUE_GAIN, gain_code(), WORD(0x100), WORD(exposure_lines()));
}

void sensor_set_streaming(bool on)
{
    const settings_t *s = &settings;
    if (on) {
        WRITE(LINE_LENGTH_AND_CROP, WORD(LINE_LENGTH), WORD(s->left), WORD(s->left + s->width - 1),
              WORD(s->top), WORD(s->top + s->height - 1), WORD(s->width), WORD(s->height));
        sensor_apply_exposure();
    }
    WRITE(MODE_SELECT, on);
}
