#include "sensor/mt9m114.h"

#include <string.h>

enum {
    REG_CHIP_ID = 0x0000,
    REG_RESET = 0x001A,
    REG_COMMAND = 0x0080,
    REG_WINDOW = 0xC800, /* top, left, bottom, right */
    REG_FRAME_LINES = 0xC812,
    REG_LINE_LENGTH = 0xC814,
    REG_READ_MODE = 0xC834,
    REG_CROP_LEFT = 0xC854,
    REG_CROP_TOP = 0xC856,
    REG_CROP_WIDTH = 0xC858,
    REG_CROP_HEIGHT = 0xC85A,
    REG_OUTPUT_WIDTH = 0xC868,
    REG_OUTPUT_HEIGHT = 0xC86A,
    REG_OUTPUT_FORMAT = 0xC86C,
    REG_PLL_ENABLE = 0xC97E,
    REG_PLL_M_N = 0xC980,
    REG_PLL_P = 0xC982,
    REG_PORT = 0xC984,
    REG_BRIGHTNESS = 0xCC0A,
    REG_NEXT_STATE = 0xDC00,
    REG_STATE = 0xDC01,
    REG_COMMAND_STATUS = 0xDC02,
};

enum {
    COMMAND_SET_STATE = 0x0002,
    COMMAND_OK = 0x8000,
    STATUS_INVALID = 0x0C,
    FORMAT_SWAP_BYTES = 0x0002,
    FORMAT_MONO = 0x0004,
    FORMAT_KIND_MASK = 0x0309, /* with the BT.656 and chroma swap bits, which must be clear */
    FORMAT_BAYER_MASK = 0x0F08,
    FORMAT_BAYER8 = 0x0E00,
    PORT_MIPI = 0x0001,
};

enum {
    STATE_CHANGE_CONFIG = 0x28,
    STATE_STREAMING = 0x31,
    STATE_START_STREAMING = 0x34,
    STATE_ENTER_SUSPEND = 0x40,
    STATE_SUSPENDED = 0x41,
    STATE_ENTER_STANDBY = 0x50,
    STATE_STANDBY = 0x52,
    STATE_LEAVE_STANDBY = 0x54,
};

#define NEUTRAL_BRIGHTNESS 55
#define BOOT_TIME          (44500 * TIME_US) /* what Linux's driver waits after a reset */
#define BORDER             8                 /* of the window, which demosaicing takes */
#define ARRAY_WIDTH        1296
#define ARRAY_HEIGHT       976

static uint16_t get(const mt9m114_t *chip, uint16_t address)
{
    return (uint16_t)(chip->registers[address] << 8 | chip->registers[address + 1]);
}

static void put(mt9m114_t *chip, uint16_t address, uint16_t value)
{
    chip->registers[address] = (uint8_t)(value >> 8);
    chip->registers[address + 1] = (uint8_t)value;
}

static void set_streaming(mt9m114_t *chip, bool streaming)
{
    if (chip->streaming != streaming) {
        chip->streaming = streaming;
        chip->changed(chip->owner);
    }
}

static void reset(mt9m114_t *chip)
{
    /* 1280x960 at 30 frames/s from a 48 MHz pixel clock. */
    static const uint16_t defaults[][2] = {
        {REG_CHIP_ID, 0x2481},
        {REG_COMMAND, COMMAND_OK},
        {REG_FRAME_LINES, 1006},
        {REG_LINE_LENGTH, 1590},
        {REG_CROP_HEIGHT, 960},
        {REG_OUTPUT_WIDTH, 1280},
        {REG_OUTPUT_HEIGHT, 960},
        {REG_PLL_ENABLE, 0x0100},
        {REG_PLL_M_N, 0x0120},
        {REG_PLL_P, 0x0700},
        {REG_BRIGHTNESS, NEUTRAL_BRIGHTNESS},
    };
    memset(chip->registers, 0, sizeof chip->registers);
    for (size_t i = 0; i < COUNT_OF(defaults); i++)
        put(chip, defaults[i][0], defaults[i][1]);
    chip->registers[REG_STATE] = STATE_SUSPENDED;
    chip->next_state = 0;
    chip->commanded = false;
    sched_arm(&chip->sim->sched, &chip->boot, chip->sim->sched.now + BOOT_TIME);
    set_streaming(chip, false);
}

/* The output clock: twice the array's pixel clock, as a pixel takes two bytes. */
static uint64_t output_clock_hz(const mt9m114_t *chip)
{
    if (!(chip->registers[REG_PLL_ENABLE] & 1))
        return MT9M114_EXTCLK_HZ;
    uint64_t m = chip->registers[REG_PLL_M_N + 1];
    uint64_t n = (chip->registers[REG_PLL_M_N] & 0x3FU) + 1, p = (chip->registers[REG_PLL_P] & 0x3FU) + 1;
    return 2 * m * MT9M114_EXTCLK_HZ / (n * p);
}

/* Along one axis: 0 is down, and 1 across. The scene fills the sensor's window, and the crop shows a part. */
static void place_crop(const mt9m114_t *chip, unsigned axis, uint32_t output, uint32_t *scene,
                       uint32_t *offset)
{
    int32_t window =
        get(chip, (uint16_t)(REG_WINDOW + 4 + 2 * axis)) - get(chip, (uint16_t)(REG_WINDOW + 2 * axis)) + 1;
    bool is_halved = get(chip, REG_READ_MODE) & (axis ? 0x0030 : 0x0300);
    uint32_t crop = get(chip, axis ? REG_CROP_WIDTH : REG_CROP_HEIGHT),
             whole = (uint32_t)MAX(window / (1 + is_halved) - BORDER, 0);
    if (crop < output || crop == 0 || whole <= crop || whole > ARRAY_WIDTH)
        return;
    *scene = whole * output / crop;
    *offset = get(chip, axis ? REG_CROP_LEFT : REG_CROP_TOP) * output / crop;
}

static bool read_mode(mt9m114_t *chip, sensor_mode_t *mode)
{
    uint16_t format = get(chip, REG_OUTPUT_FORMAT);
    bool bayer = (format & FORMAT_BAYER_MASK) == FORMAT_BAYER8;
    if ((!bayer && format & (FORMAT_KIND_MASK | FORMAT_MONO)) || get(chip, REG_PORT) & PORT_MIPI) {
        sim_not_modelled(chip->sim,
                         "an MT9M114 output other than YUYV, UYVY or 8-bit Bayer on its parallel port");
        return false;
    }
    uint64_t hz = output_clock_hz(chip);
    *mode = (sensor_mode_t){
        .shape = {.width = get(chip, REG_OUTPUT_WIDTH),
                  .height = get(chip, REG_OUTPUT_HEIGHT),
                  .format = bayer                        ? PIXEL_BAYER_GR8
                            : format & FORMAT_SWAP_BYTES ? PIXEL_YUY2
                                                         : PIXEL_UYVY},
        .pclk_hz = (uint32_t)hz,
        .bus_bytes = 1,
        .line_clocks = 2U * get(chip, REG_LINE_LENGTH),
        .frame_lines = get(chip, REG_FRAME_LINES),
        .active_rows = get(chip, REG_CROP_HEIGHT),
    };
    image_shape_t *shape = &mode->shape;
    place_crop(chip, 0, shape->height, &shape->scene_height, &shape->top);
    place_crop(chip, 1, shape->width, &shape->scene_width, &shape->left);
    return hz > 0 && hz <= 200000000 && shape->width > 0 && shape->width % 2 == 0 &&
           shape->width <= ARRAY_WIDTH && shape->width < get(chip, REG_LINE_LENGTH) && shape->height > 0 &&
           shape->height <= mode->active_rows && mode->active_rows <= ARRAY_HEIGHT &&
           mode->active_rows < mode->frame_lines;
}

/* Returns whether the sensor streams afterwards. */
static bool enter_next_state(mt9m114_t *chip)
{
    uint8_t state = chip->next_state == STATE_ENTER_SUSPEND   ? STATE_SUSPENDED
                    : chip->next_state == STATE_ENTER_STANDBY ? STATE_STANDBY
                                                              : STATE_STREAMING;
    chip->registers[REG_STATE] = state;
    chip->mode = chip->next_mode;
    chip->next_state = 0;
    return state == STATE_STREAMING;
}

static void run_command(mt9m114_t *chip)
{
    bool set_state = get(chip, REG_COMMAND) & COMMAND_SET_STATE;
    put(chip, REG_COMMAND, COMMAND_OK);
    if (!set_state)
        return;
    uint8_t state = chip->registers[REG_NEXT_STATE];
    bool stops = state == STATE_ENTER_SUSPEND || state == STATE_ENTER_STANDBY;
    bool starts =
        state == STATE_CHANGE_CONFIG || state == STATE_START_STREAMING || state == STATE_LEAVE_STANDBY;
    sensor_mode_t mode = chip->mode;
    if (!stops && !(starts && read_mode(chip, &mode))) {
        put(chip, REG_COMMAND, 0);
        chip->registers[REG_COMMAND_STATUS] = STATUS_INVALID;
        return;
    }
    chip->registers[REG_COMMAND_STATUS] = 0;
    chip->next_state = state;
    chip->next_mode = mode;
    chip->commanded = true;
    if (!chip->streaming)
        set_streaming(chip, enter_next_state(chip));
}

void mt9m114_begin_frame(mt9m114_t *chip)
{
    if (chip->next_state)
        chip->streaming = enter_next_state(chip);
    chip->mode.shape.brightness = chip->registers[REG_BRIGHTNESS + 1] - NEUTRAL_BRIGHTNESS;
}

static bool i2c_start(void *device, uint8_t address_byte)
{
    mt9m114_t *chip = device;
    chip->bytes_written = 0;
    return !chip->in_reset && address_byte >> 1 == MT9M114_ADDRESS;
}

static bool i2c_write(void *device, uint8_t byte)
{
    mt9m114_t *chip = device;
    if (chip->bytes_written++ < 2) {
        chip->pointer = (uint16_t)(chip->pointer << 8 | byte);
        return true;
    }
    uint16_t address = chip->pointer++;
    if (address > REG_CHIP_ID + 1 && address != REG_STATE)
        chip->registers[address] = byte;
    if (address == REG_COMMAND + 1)
        run_command(chip);
    else if (address == REG_RESET + 1 && byte & 1)
        reset(chip);
    return true;
}

static uint8_t i2c_read(void *device)
{
    mt9m114_t *chip = device;
    uint16_t address = chip->pointer++;
    bool busy = chip->next_state || chip->boot.when != TIME_NEVER;
    return (uint8_t)(chip->registers[address] | (address == REG_COMMAND + 1 && busy ? COMMAND_SET_STATE : 0));
}

static void finish_boot(void *owner)
{
    mt9m114_t *chip = owner;
    if (chip->in_reset || chip->commanded || !read_mode(chip, &chip->next_mode))
        return;
    set_streaming(chip, enter_next_state(chip));
}

void mt9m114_init(mt9m114_t *chip, sim_t *sim, void (*changed)(void *), void *owner)
{
    *chip = (mt9m114_t){.sim = sim, .changed = changed, .owner = owner};
    sched_timer_init(&sim->sched, &chip->boot, RANK_DEVICE, finish_boot, chip);
    reset(chip);
}

i2c_target_t mt9m114_i2c(mt9m114_t *chip)
{
    return (i2c_target_t){i2c_start, i2c_write, i2c_read, chip};
}

void mt9m114_set_reset(mt9m114_t *chip, bool asserted)
{
    if (asserted != chip->in_reset)
        reset(chip);
    chip->in_reset = asserted;
}
