#include "sensor/imx219.h"

#include <math.h>
#include <stdlib.h>

enum {
    MODEL_ID = 0x0000,
    MODE_SELECT = 0x0100,
    SOFTWARE_RESET = 0x0103,
    LANE_MODE = 0x0114,
    ANALOGUE_GAIN = 0x0157,
    DIGITAL_GAIN = 0x0158,
    EXPOSURE = 0x015A,
    FRAME_LENGTH = 0x0160,
    LINE_LENGTH = 0x0162,
    X_START = 0x0164,
    X_END = 0x0166,
    Y_START = 0x0168,
    Y_END = 0x016A,
    OUTPUT_WIDTH = 0x016C,
    OUTPUT_HEIGHT = 0x016E,
    ORIENTATION = 0x0172,
    DATA_FORMAT = 0x018C,
    PIXEL_DIVIDER = 0x0301,
    PIXEL_SYSTEM_DIVIDER = 0x0303,
    PIXEL_PREDIVIDER = 0x0304,
    LINK_PREDIVIDER = 0x0305,
    PIXEL_MULTIPLIER = 0x0306,
    LINK_SYSTEM_DIVIDER = 0x030B,
    LINK_MULTIPLIER = 0x030C,
    TEST_PATTERN = 0x0600,
};

#define INPUT_CLOCK_HZ     24e6
#define ARRAY_HEIGHT       2464
#define LEAST_LINE_LENGTH  3448
#define LEAST_BLANK_ROWS   4
#define MOST_ANALOGUE_GAIN 232
#define MOST_CLOCK_HZ      1e9
#define WAKE_TIME          (6 * TIME_MS) /* after the reset pin rises; Linux waits 6.2 ms */
#define START_TIME         TIME_MS       /* inferred: from leaving standby to the first frame */
#define NOMINAL_EXPOSURE   0.010         /* seconds */
#define EMBEDDED_PADDING   0x07

static uint32_t word_at(const imx219_t *chip, unsigned address)
{
    return (uint32_t)chip->registers[address] << 8 | chip->registers[address + 1];
}

static void load_defaults(imx219_t *chip)
{
    static const struct {
        uint16_t address, value;
        bool is_word;
    } defaults[] = {
        {MODEL_ID, 0x0219, true},
        {LANE_MODE, 3, false},
        {DIGITAL_GAIN, 0x100, true},
        {EXPOSURE, 1000, true},
        {FRAME_LENGTH, 2728, true},
        {LINE_LENGTH, 3448, true},
        {X_END, 3279, true},
        {Y_END, 2463, true},
        {OUTPUT_WIDTH, 3280, true},
        {OUTPUT_HEIGHT, 2464, true},
        {DATA_FORMAT, 0x0A0A, true},
        {PIXEL_DIVIDER, 5, false},
        {PIXEL_SYSTEM_DIVIDER, 1, false},
        {PIXEL_PREDIVIDER, 3, false},
        {LINK_PREDIVIDER, 3, false},
        {PIXEL_MULTIPLIER, 57, true},
        {LINK_SYSTEM_DIVIDER, 1, false},
        {LINK_MULTIPLIER, 114, true},
    };
    memset(chip->registers, 0, sizeof chip->registers);
    for (size_t i = 0; i < COUNT_OF(defaults); i++) {
        uint8_t *at = &chip->registers[defaults[i].address];
        if (defaults[i].is_word)
            *at++ = (uint8_t)(defaults[i].value >> 8);
        *at = (uint8_t)defaults[i].value;
    }
}

static void stop(imx219_t *chip)
{
    sched_cancel(&chip->sim->sched, &chip->frame_timer);
    sched_cancel(&chip->sim->sched, &chip->row_timer);
    if (chip->streaming)
        chip->receiver.on_stop(chip->receiver.owner);
    chip->streaming = false;
}

#define refuse(chip, ...)                                                                                    \
    sim_fail((chip)->sim, CAUSE_FIRMWARE_FAULT, "Check the values that the firmware writes to the sensor.",  \
             "The IMX219 cannot stream: " __VA_ARGS__)

static void start(imx219_t *chip)
{
    const uint8_t *registers = chip->registers;
    double pixel_hz =
        2 * INPUT_CLOCK_HZ * word_at(chip, PIXEL_MULTIPLIER) /
        (registers[PIXEL_PREDIVIDER] * registers[PIXEL_DIVIDER] * registers[PIXEL_SYSTEM_DIVIDER]);
    double byte_hz = INPUT_CLOCK_HZ * word_at(chip, LINK_MULTIPLIER) /
                     (registers[LINK_PREDIVIDER] * registers[LINK_SYSTEM_DIVIDER] * 8);
    if (!(pixel_hz >= 1e6 && pixel_hz <= MOST_CLOCK_HZ && byte_hz >= 1e6 && byte_hz <= MOST_CLOCK_HZ)) {
        refuse(chip, "its PLL registers (0x0301 to 0x030D) give no usable clock.");
        return;
    }
    sim_time_t first_frame = MAX(chip->sim->sched.now, chip->row_end) + START_TIME;
    chip->pixel_clock = clock_make(first_frame, (uint32_t)round(pixel_hz));
    chip->byte_clock = clock_make(chip->sim->sched.now, (uint32_t)round(byte_hz));
    sim_time_t bit = clocks_to_time(1, chip->byte_clock.hz) / 8;
    chip->lead_time = (50 + 145) * TIME_NS + 10 * bit;
    chip->trail_words = (uint32_t)CEIL_DIV(MAX(8 * bit, 60 * TIME_NS + 4 * bit), 8 * bit);
    chip->nominal_hz = chip->pixel_clock.hz;
    chip->frame_edge = 0;
    chip->streaming = true;
    sched_arm(&chip->sim->sched, &chip->frame_timer, first_frame);
}

static uint32_t gain_of(const imx219_t *chip, const sensor_mode_t *mode)
{
    uint32_t rows = MIN(word_at(chip, EXPOSURE), mode->frame_lines - LEAST_BLANK_ROWS);
    double analogue = 256.0 / (256 - MIN(chip->registers[ANALOGUE_GAIN], MOST_ANALOGUE_GAIN));
    double gain =
        time_seconds(mode_rows_time(mode, rows)) / NOMINAL_EXPOSURE * analogue * word_at(chip, DIGITAL_GAIN);
    uint32_t rounded = (uint32_t)MAX(MIN(round(gain), 1024 * 256), 1);
    return rounded == 256 ? 0 : rounded;
}

static const char *unmodelled_setting(const imx219_t *chip)
{
    return word_at(chip, DATA_FORMAT) != 0x0A0A ? "the IMX219 sending other than RAW10 (register 0x018C)"
           : chip->registers[ORIENTATION]       ? "the IMX219's flips (register 0x0172)"
           : word_at(chip, TEST_PATTERN)        ? "the IMX219's test patterns (register 0x0600)"
                                                : NULL;
}

static bool read_mode(imx219_t *chip)
{
    image_shape_t shape = {.width = word_at(chip, OUTPUT_WIDTH),
                           .height = word_at(chip, OUTPUT_HEIGHT),
                           .format = PIXEL_BAYER_RG10,
                           .left = word_at(chip, X_START),
                           .top = word_at(chip, Y_START)};
    sensor_mode_t *mode = &chip->mode;
    *mode = (sensor_mode_t){.shape = shape,
                            .pclk_hz = chip->pixel_clock.hz,
                            .line_clocks = word_at(chip, LINE_LENGTH),
                            .frame_lines = MAX(word_at(chip, FRAME_LENGTH), shape.height + LEAST_BLANK_ROWS),
                            .active_rows = shape.height,
                            .lead_rows = IMX219_LEAD_ROWS};
    uint32_t bytes = CSI2_HEADER_BYTES + shape.width * 5 / 4 + CSI2_CRC_BYTES;
    /* The sync word, and a clock's wait for its edge; 100 ns in the low-power state. */
    sim_time_t burst = chip->lead_time + 100 * TIME_NS +
                       clocks_to_time(2 + CEIL_DIV(bytes, 2) + chip->trail_words, chip->byte_clock.hz);
    if (unmodelled_setting(chip))
        sim_not_modelled(chip->sim, unmodelled_setting(chip));
    else if (!shape.width || !shape.height || shape.width % 4 ||
             shape.left + shape.width > IMX219_MAX_WIDTH || shape.top + shape.height > ARRAY_HEIGHT)
        refuse(chip, "%ux%u at (%u, %u) is not inside its 3280x2464 array, or not a multiple of 4 wide.",
               shape.width, shape.height, shape.left, shape.top);
    else if (chip->registers[LANE_MODE] != 1)
        refuse(chip, "the board has two lanes, and register 0x0114 is not 1. Writes in the first 6 ms after "
                     "a reset are lost.");
    else if (shape.left % 2 || shape.top % 2)
        refuse(chip,
               "the crop begins at (%u, %u). An odd origin changes the Bayer order, and the pipeline takes "
               "RGGB.",
               shape.left, shape.top);
    else if (word_at(chip, X_END) + 1 < shape.left + shape.width ||
             word_at(chip, Y_END) + 1 < shape.top + shape.height)
        refuse(chip, "the crop from (%u, %u) to (%u, %u) is smaller than the output of %ux%u.", shape.left,
               shape.top, word_at(chip, X_END), word_at(chip, Y_END), shape.width, shape.height);
    else if (mode->line_clocks < LEAST_LINE_LENGTH)
        refuse(chip, "the line length (register 0x0162) is %u, and it needs %d.", mode->line_clocks,
               LEAST_LINE_LENGTH);
    else if (burst > mode_rows_time(mode, 1))
        refuse(chip, "a line takes %s on the lanes, and one is due every %s.", show_time(burst).text,
               show_time(mode_rows_time(mode, 1)).text);
    else
        mode->shape.gain = gain_of(chip, mode);
    return chip->sim->fault.cause == CAUSE_NONE;
}

static void begin_frame(void *owner)
{
    imx219_t *chip = owner;
    uint32_t hz = chip->upsets ? faults_clock(chip->upsets, chip->nominal_hz) : chip->nominal_hz;
    if (hz != chip->pixel_clock.hz) {
        chip->pixel_clock = clock_make(chip->sim->sched.now, hz);
        chip->frame_edge = 0;
    }
    if (!chip->registers[MODE_SELECT] || !read_mode(chip)) {
        stop(chip);
        return;
    }
    sched_t *sched = &chip->sim->sched;
    chip->frame = picture_frame(chip->picture, &chip->mode.shape,
                                chip->receiver.on_frame(chip->receiver.owner, &chip->mode));
    chip->frame_number = (uint16_t)(chip->frame_number % UINT16_MAX + 1);
    chip->frame_at = sched->now;
    chip->frame_edge += (uint64_t)chip->mode.frame_lines * chip->mode.line_clocks;
    if (chip->upsets && chip->upsets->jitter)
        chip->frame_edge += faults_jitter_clocks(chip->upsets, hz);
    chip->row = 0;
    chip->end_row = IMX219_LEAD_ROWS + chip->mode.shape.height;
    sched_arm(sched, &chip->frame_timer, clock_edge_time(&chip->pixel_clock, chip->frame_edge));
    sched_arm(sched, &chip->row_timer, sched->now); /* after any event that is due at the frame's start */
}

static uint32_t build_packet(imx219_t *chip, imx219_packet_t *packet)
{
    if (packet->kind == PACKET_FRAME_START || packet->kind == PACKET_FRAME_END) {
        uint8_t type = packet->kind == PACKET_FRAME_START ? CSI2_FRAME_START : CSI2_FRAME_END;
        store_le32(chip->packet, csi2_header(type, chip->frame_number));
        return CSI2_HEADER_BYTES;
    }
    const image_shape_t *shape = &chip->mode.shape;
    uint8_t *payload = chip->packet + CSI2_HEADER_BYTES;
    uint16_t length = (uint16_t)(shape->width * 5 / 4);
    if (packet->kind == PACKET_LINE)
        chip->kernels->pack_raw10(chip->frame + image_offset_of(shape, 0, packet->line), payload,
                                  shape->width);
    else
        memset(payload, EMBEDDED_PADDING, length);
    if (packet->kind == PACKET_LINE && chip->upsets && chip->upsets->line_change) {
        sensor_mode_t packed = {.shape = {.width = shape->width, .format = PIXEL_BAYER_RG10P}};
        memset(payload + length, 0, IMX219_MOST_SURPLUS);
        length = (uint16_t)faults_line_length(chip->upsets, &packed, 5, length + IMX219_MOST_SURPLUS);
        packet->is_odd = true;
    }
    store_le32(chip->packet,
               csi2_header(packet->kind == PACKET_EMBEDDED ? CSI2_EMBEDDED : CSI2_RAW10, length));
    store_le16(payload + length, chip->kernels->crc(payload, length));
    return CSI2_HEADER_BYTES + length + CSI2_CRC_BYTES;
}

static void apply_faults(imx219_t *chip, imx219_packet_t *packet)
{
    size_t kept = 0;
    uint32_t last = packet->burst.length - 1;
    for (size_t i = 0; i < chip->fault_count; i++) {
        const packet_fault_t *fault = &chip->faults[i];
        if (fault->victim != packet->kind)
            chip->faults[kept++] = *fault;
        else if (fault->drop)
            packet->burst.length = 0;
        else
            chip->packet[MIN(fault->byte, last)] ^= fault->flip;
    }
    chip->lanes_were_clean &= kept == chip->fault_count;
    chip->fault_count = kept;
}

static void send_row(void *owner)
{
    imx219_t *chip = owner;
    sched_t *sched = &chip->sim->sched;
    uint32_t row = chip->row++, height = chip->mode.shape.height, line = row - IMX219_LEAD_ROWS;
    if (row >= IMX219_LEAD_ROWS && chip->upsets && faults_frame_is_due(chip->upsets, line, height))
        chip->end_row = IMX219_LEAD_ROWS +
                        faults_frame_length(chip->upsets, line, height,
                                            MAX(height, chip->mode.frame_lines - 2 * IMX219_LEAD_ROWS));
    uint32_t end_row = chip->end_row;
    chip->row_end = chip->frame_at + mode_rows_time(&chip->mode, chip->row);
    imx219_packet_t packet = {
        .kind = row == 0                 ? PACKET_FRAME_START
                : row < IMX219_LEAD_ROWS ? PACKET_EMBEDDED
                : row >= end_row         ? PACKET_FRAME_END
                : line < height          ? PACKET_LINE
                                         : PACKET_SURPLUS_LINE,
        .line = line,
        .is_odd = row >= IMX219_LEAD_ROWS && end_row != IMX219_LEAD_ROWS + height,
        .burst = {.clock = &chip->byte_clock,
                  .first_edge = clock_edges_by(&chip->byte_clock, sched->now + chip->lead_time),
                  .bytes = chip->packet,
                  .trail_words = chip->trail_words},
    };
    packet.burst.length = build_packet(chip, &packet);
    apply_faults(chip, &packet);
    if (row < end_row)
        sched_arm(sched, &chip->row_timer, chip->row_end);
    chip->receiver.on_packet(chip->receiver.owner, &packet);
}

static bool on_start(void *device, uint8_t address_byte)
{
    imx219_t *chip = device;
    chip->bytes_written = 0;
    return address_byte >> 1 == IMX219_ADDRESS && !chip->in_reset && chip->sim->sched.now >= chip->awake_at;
}

static bool on_write(void *device, uint8_t byte)
{
    imx219_t *chip = device;
    if (chip->bytes_written++ < 2) {
        chip->pointer = (uint16_t)(chip->pointer << 8 | byte);
        return true;
    }
    uint16_t address = chip->pointer++;
    if (address >= MODE_SELECT && address < sizeof chip->registers)
        chip->registers[address] = byte;
    if (address == SOFTWARE_RESET && byte & 1) {
        stop(chip);
        load_defaults(chip);
    } else if (address == MODE_SELECT && byte && !chip->streaming &&
               !(chip->upsets && chip->upsets->is_halted)) {
        start(chip);
    }
    return true;
}

static uint8_t on_read(void *device)
{
    imx219_t *chip = device;
    uint16_t address = chip->pointer++;
    return address < sizeof chip->registers ? chip->registers[address] : 0;
}

void imx219_init(imx219_t *chip, sim_t *sim, picture_t *picture)
{
    *chip = (imx219_t){.sim = sim,
                       .picture = picture,
                       .kernels = csi2_best_kernels(),
                       .in_reset = true,
                       .lanes_were_clean = true};
    load_defaults(chip);
    sched_timer_init(&sim->sched, &chip->frame_timer, RANK_DEVICE, begin_frame, chip);
    sched_timer_init(&sim->sched, &chip->row_timer, RANK_DEVICE, send_row, chip);
}

void imx219_free(imx219_t *chip)
{
    free(chip->faults);
}

i2c_target_t imx219_i2c(imx219_t *chip)
{
    return (i2c_target_t){on_start, on_write, on_read, chip};
}

void imx219_set_reset(imx219_t *chip, bool asserted)
{
    if (asserted) {
        stop(chip);
        load_defaults(chip);
    } else if (chip->in_reset) {
        chip->awake_at = chip->sim->sched.now + WAKE_TIME;
    }
    chip->in_reset = asserted;
}

void imx219_follow_halt(imx219_t *chip)
{
    if (chip->upsets->is_halted && chip->row_timer.when != TIME_NEVER)
        faults_note(chip->upsets, (clue_t){.kind = CLUE_SENSOR_STOPPED});
    if (chip->upsets->is_halted)
        stop(chip);
    else if (chip->registers[MODE_SELECT])
        start(chip);
}

void imx219_add_fault(imx219_t *chip, const packet_fault_t *fault)
{
    chip->faults = must_grow(chip->faults, &chip->fault_capacity, chip->fault_count + 1, sizeof *fault);
    chip->faults[chip->fault_count++] = *fault;
}
