/* The MT9M114, with a 24 MHz clock. If something else answers, or nothing does, it is left alone: an FPGA or
 * a sensor that needs no set-up streams all the same. Picture tuning (lens shading, colour) is not included.
 */
#include <cyu3gpio.h>
#include <cyu3i2c.h>
#include <cyu3utils.h>

#include "camera.h"

#define RESET_PIN     22
#define WRITE_ADDRESS 0x90
#define CHIP_ID       0x2481
#define BOOT_MS       46
#define COMMAND_MS    500

#define PIXEL_HZ          48000000
#define ARRAY_WIDTH       1280
#define ARRAY_HEIGHT      960
#define BORDER            8 /* extra rows and columns that demosaicing needs */
#define USUAL_LINE        2000
#define LEAST_LINE        1590
#define LEAST_BLANK_LINES (BORDER + 21)

enum {
    REG_CHIP_ID = 0x0000,
    REG_COMMAND = 0x0080,
    REG_BRIGHTNESS = 0xCC0A,
    REG_NEXT_STATE = 0xDC00,
    COMMAND_SET_STATE = 0x0002,
    COMMAND_OK = 0x8000,
    STATE_CHANGE_CONFIG = 0x28,
};

static CyBool_t present, is_prepared;

CyU3PReturnStatus_t sensor_write(uint16_t address, uint8_t *bytes, uint32_t count)
{
    CyU3PI2cPreamble_t preamble = {{WRITE_ADDRESS, CY_U3P_GET_MSB(address), CY_U3P_GET_LSB(address)}, 3, 0};
    return CyU3PI2cTransmitBytes(&preamble, bytes, count, 0);
}

CyU3PReturnStatus_t sensor_read(uint16_t address, uint8_t *bytes, uint32_t count)
{
    CyU3PI2cPreamble_t preamble = {
        {WRITE_ADDRESS, CY_U3P_GET_MSB(address), CY_U3P_GET_LSB(address), WRITE_ADDRESS | 1}, 4, 1 << 2};
    return CyU3PI2cReceiveBytes(&preamble, bytes, count, 0);
}

static CyBool_t write_bytes(uint16_t address, uint8_t *bytes, uint32_t count)
{
    return succeeded(sensor_write(address, bytes, count), "Sensor write");
}

static CyBool_t write_register(uint16_t address, uint32_t value)
{
    return write_bytes(address, (uint8_t[]){CY_U3P_GET_MSB(value), CY_U3P_GET_LSB(value)}, 2);
}

/* 0 if nothing answers. */
static uint16_t read_register(uint16_t address)
{
    uint8_t bytes[2];
    return sensor_read(address, bytes, 2) == CY_U3P_SUCCESS ? CY_U3P_MAKEWORD(bytes[0], bytes[1]) : 0;
}

static CyBool_t await_command(void)
{
    for (unsigned waited = 0; waited < COMMAND_MS; waited++) {
        uint16_t command = read_register(REG_COMMAND);
        if (!(command & COMMAND_SET_STATE))
            return (command & COMMAND_OK) != 0;
        CyU3PThreadSleep(1);
    }
    return CyFalse;
}

void sensor_init(void)
{
    CyU3PGpioSimpleConfig_t reset = {.outValue = CyFalse, .driveLowEn = CyTrue, .driveHighEn = CyTrue};
    CyU3PI2cConfig_t i2c = {.bitRate = 400000, .busTimeout = 0xFFFFFFFF, .dmaTimeout = 0xFFFF};
    CyU3PDeviceGpioOverride(RESET_PIN, CyTrue);
    succeeded(CyU3PGpioSetSimpleConfig(RESET_PIN, &reset), "Sensor reset");
    CyU3PBusyWait(10);
    CyU3PGpioSetValue(RESET_PIN, CyTrue);
    CyU3PThreadSleep(BOOT_MS);

    if (succeeded(CyU3PI2cInit(), "I2C start") && succeeded(CyU3PI2cSetConfig(&i2c, NULL), "I2C set-up"))
        present = read_register(REG_CHIP_ID) == CHIP_ID && await_command();
    if (present) { /* the vendor's errata */
        write_register(0x3E14, 0xFF39);
        write_register(0x301A, read_register(0x301A) | 0x0400U);
    }
    LOG(present ? "MT9M114 found\r\n" : "No MT9M114; the sensor is left as it is\r\n");
}

void sensor_set_brightness(void)
{
    if (present)
        write_register(REG_BRIGHTNESS, (uint32_t)view.brightness);
}

/* The scaler cannot enlarge, so a picture that is not scaled down has no room to zoom, pan or tilt. */
static uint32_t zoomed(uint32_t window, uint32_t output)
{
    return CY_U3P_MAX(window * LEAST_ZOOM / (uint32_t)view.zoom / 4 * 4, output);
}

static uint32_t turned(uint32_t room, int32_t angle)
{
    return room * (uint32_t)(MOST_ANGLE + angle) / (2 * MOST_ANGLE) / 2 * 2;
}

/* A centred window. A small picture is scaled down from twice its size, which keeps the field of view. */
void sensor_prepare(const video_mode_t *mode)
{
    is_prepared = CyFalse;
    if (!present)
        return;
    if (mode->width > ARRAY_WIDTH || mode->height > ARRAY_HEIGHT) {
        LOG("The MT9M114 cannot send %dx%d\r\n", mode->width, mode->height);
        return;
    }
    uint32_t pixels = (uint32_t)(((uint64_t)mode->interval * PIXEL_HZ + 5000000) / 10000000);
    CyBool_t can_scale = 2 * mode->width <= ARRAY_WIDTH && 2 * mode->height <= ARRAY_HEIGHT &&
                         pixels / LEAST_LINE >= 2U * mode->height + LEAST_BLANK_LINES;
    uint32_t columns = (can_scale ? 2U : 1U) * mode->width, rows = (can_scale ? 2U : 1U) * mode->height;
    uint32_t left = BORDER / 2 + (ARRAY_WIDTH - columns) / 8 * 4,
             top = BORDER / 2 + (ARRAY_HEIGHT - rows) / 4 * 2;
    uint32_t line = CY_U3P_MAX(CY_U3P_MIN(pixels / (rows + LEAST_BLANK_LINES), USUAL_LINE), LEAST_LINE);
    uint32_t lines = CY_U3P_MIN(CY_U3P_MAX((pixels + line / 2) / line, rows + LEAST_BLANK_LINES), 0xFFFF);
    uint32_t rate = PIXEL_HZ / line * 256 / lines; /* in 1/256 frames/s */

    uint32_t crop_columns = zoomed(columns, mode->width), crop_rows = zoomed(rows, mode->height);

    const uint32_t settings[][2] = {
        {0xC97E, 0x0100}, /* PLL on: 24 MHz x 32 / 2 / 8 */
        {0xC980, 0x0120},
        {0xC982, 0x0700},
        {0xC984, 0x8000}, /* the parallel port */
        {0xC800, top},    /* the window on the array */
        {0xC802, left},
        {0xC804, top + rows + BORDER - 1},
        {0xC806, left + columns + BORDER - 1},
        {0xC808, PIXEL_HZ >> 16},
        {0xC80A, PIXEL_HZ & 0xFFFF},
        {0xC812, lines},
        {0xC814, line},
        {0xC818, rows + 3},                                       /* the last row that the pipeline takes */
        {0xC854, turned(columns - crop_columns, view.angles[0])}, /* the scaler's input */
        {0xC856, turned(rows - crop_rows, -view.angles[1])},
        {0xC858, crop_columns},
        {0xC85A, crop_rows},
        {0xC868, mode->width}, /* its output */
        {0xC86A, mode->height},
        {0xC86C, 0x0012},                   /* YUV, luma first */
        {0xC88C, CY_U3P_MIN(rate, 0xFFFF)}, /* exposure may not change the frame rate */
        {0xC88E, CY_U3P_MIN(rate, 0xFFFF)},
        {0xC918, mode->width - 1U}, /* the window for white balance */
        {0xC91A, mode->height - 1U},
        {0xC920, mode->width / 5U - 1}, /* the first of the 5 x 5 zones for exposure */
        {0xC922, mode->height / 5U - 1},
    };
    await_command();
    CyBool_t ok = write_bytes(0xC85C, (uint8_t[]){3}, 1); /* the crop mode */
    for (unsigned i = 0; ok && i < sizeof settings / sizeof settings[0]; i++)
        ok = write_register((uint16_t)settings[i][0], settings[i][1]);
    is_prepared = ok && write_bytes(REG_NEXT_STATE, (uint8_t[]){STATE_CHANGE_CONFIG}, 1);
}

void sensor_apply(void)
{
    if (is_prepared)
        write_register(REG_COMMAND, COMMAND_OK | COMMAND_SET_STATE);
}

void sensor_confirm(void)
{
    if (is_prepared && !await_command())
        LOG("The MT9M114 refused the mode\r\n");
}
