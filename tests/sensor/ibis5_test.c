/* The IBIS5 alone, driven at its pins. The figures are from its data sheet. */
#include <criterion/criterion.h>

#include "sensor/sensor.h"

#define PIN(name) (1U << IBIS5_##name)

static sim_t sim;
static sensor_config_t config;
static picture_t picture;
static sensor_t sensor;
static ibis5_t *const chip = &sensor.ibis5;
static uint16_t line[IBIS5_WIDTH];

static uint32_t first_picture(void *listener, const sensor_mode_t *mode)
{
    (void)listener;
    (void)mode;
    return 0;
}

static void ignore_end(void *listener, int32_t frame)
{
    (void)listener;
    (void)frame;
}

static void tick(void *owner)
{
    ibis5_tick(owner);
}

static void power_on(void)
{
    static const domain_ops_t ops = {.tick = tick};
    static domain_t domain;
    config = (sensor_config_t){
        .model = SENSOR_IBIS5,
        .mode = {.shape = {.format = PIXEL_MONO10}, .pclk_hz = IBIS5_CLOCK_HZ, .bus_bytes = 2},
        .ibis5 = {.pipeline_clocks = 7},
        .picture = {.kind = PICTURE_RAMP}};
    sim_init(&sim, ENGINE_STEP);
    picture_open(&picture, &config.picture, NULL);
    sensor_init(&sensor, &sim, &config, &picture);
    sensor.on_frame = first_picture;
    sensor.on_frame_end = ignore_end;
    domain_init(&domain, &sim, &ops, chip);
    sensor_connect(&sensor, &domain);
    sched_run_until(&sim.sched, 10 * TIME_NS);
}

static void power_off(void)
{
    sensor_free(&sensor);
    picture_close(&picture);
}

TestSuite(ibis5, .init = power_on, .fini = power_off);

static void hold(uint32_t pins, unsigned clocks)
{
    ibis5_drive(chip, pins);
    sched_run_until(&sim.sched, sim.sched.now + 25 * TIME_NS * clocks);
}

static unsigned clocks_until(uint32_t pin, bool level)
{
    unsigned clocks = 0;
    for (; (bool)(chip->outputs & pin) != level; clocks++) {
        cr_assert_lt(clocks, 4000000);
        hold(0, 1);
    }
    return clocks;
}

static void write_register(unsigned address, unsigned value)
{
    for (int bit = 15; bit >= 0; bit--) {
        uint32_t data = (address << 12 | value) >> bit & 1 ? PIN(S_DATA) : 0;
        hold(data, 8);
        hold(data | PIN(S_CLK), 8);
    }
    hold(PIN(S_EN), 8);
    hold(0, 8);
}

static void set_window(unsigned left, unsigned width, unsigned height)
{
    write_register(IBIS5_X_REG, left / 2);
    write_register(IBIS5_NROF_PIXELS, width / 2 - 1);
    write_register(IBIS5_NROF_LINES, height - 1);
}

static void expose(unsigned microseconds)
{
    hold(PIN(SS_START), 2);
    hold(0, 40 * microseconds + 4 * 256);
    hold(PIN(SS_STOP), 2);
    hold(0, 2 * 256);
}

static void ask_for_line(bool is_first)
{
    hold(is_first ? PIN(Y_START) : 0, is_first ? 2 : 0);
    hold(PIN(Y_CLOCK) | (is_first ? PIN(Y_START) : 0), 1);
    hold(0, 1);
}

static void read_first_line(unsigned width)
{
    ask_for_line(true);
    clocks_until(PIN(PIXEL_VALID), true);
    hold(0, 7);
    for (unsigned x = 0; x < width; x++, hold(0, 1))
        line[x] = load_le16(ibis5_bus(chip));
}

static double rolling_frame_rate(unsigned width, unsigned height)
{
    write_register(IBIS5_SEQUENCER, 0x0C5);
    set_window(0, width, height);
    sim_time_t start = sim.sched.now;
    for (unsigned row = 0; row < height; row++) {
        ask_for_line(row == 0);
        clocks_until(PIN(PIXEL_VALID), true);
        cr_assert_eq(clocks_until(PIN(PIXEL_VALID), false), width);
        cr_assert_eq((bool)(chip->outputs & PIN(LAST_LINE)), row + 1 == height);
    }
    cr_assert_eq(chip->violations, 0);
    return 1 / time_seconds(sim.sched.now - start);
}

Test(ibis5, reaches_27_frames_a_second_whole_and_106_in_a_vga_window)
{
    cr_assert_eq((int)rolling_frame_rate(1280, 1024), 27);
    cr_assert_eq((int)rolling_frame_rate(640, 480), 106);
}

Test(ibis5, row_blanking_is_3_5_7_14_or_28_microseconds)
{
    for (unsigned choice = 0; choice < 4; choice++) {
        write_register(IBIS5_SEQUENCER, 0x0C5 | choice << 4);
        ask_for_line(true);
        cr_assert_eq(clocks_until(PIN(PIXEL_VALID), true) * 25, 3500U << choice);
        clocks_until(PIN(PIXEL_VALID), false);
    }
}

Test(ibis5, time_out_comes_after_int_time_steps_and_lasts_one)
{
    write_register(IBIS5_INT_TIME, 100);
    hold(PIN(SS_START), 2);
    hold(0, 1);
    cr_assert_eq(clocks_until(PIN(TIME_OUT), true), 100 * 256);
    cr_assert_eq(clocks_until(PIN(TIME_OUT), false), 256);
}

Test(ibis5, a_window_and_subsampling_take_their_columns_from_the_whole_line)
{
    uint16_t whole[IBIS5_WIDTH];
    expose(2000);
    read_first_line(IBIS5_WIDTH);
    memcpy(whole, line, sizeof whole);
    cr_assert(whole[0] < 8 && whole[IBIS5_WIDTH - 1] > 1000, "%u to %u", whole[0], whole[IBIS5_WIDTH - 1]);

    set_window(200, 64, 1024);
    read_first_line(64);
    cr_assert_arr_eq(line, whole + 200, 64 * sizeof *line);
    write_register(IBIS5_IMAGE_CORE, 0x04); /* XXOO */
    read_first_line(64);
    for (unsigned x = 0; x < 64; x++)
        cr_assert_eq(line[x], whole[200 + x / 2 * 4 + x % 2]);
    cr_assert_eq(chip->violations, 0);
}

Test(ibis5, the_signal_follows_the_exposure_and_a_second_slope_keeps_highlights)
{
    expose(2000);
    read_first_line(IBIS5_WIDTH);
    int dim = line[100];
    expose(8000);
    read_first_line(IBIS5_WIDTH);
    cr_assert_leq(abs(line[100] - 4 * dim), 4);
    cr_assert_eq(line[600], 1023);

    hold(PIN(SS_START), 2);
    hold(0, 40 * 7500);
    write_register(IBIS5_SEQUENCER, 0x6C4);
    hold(PIN(SS_START), 2);
    hold(0, 40 * 500);
    write_register(IBIS5_SEQUENCER, 0x0C4);
    hold(PIN(SS_STOP), 2);
    hold(0, 2 * 256);
    read_first_line(IBIS5_WIDTH);
    cr_assert_leq(abs(line[100] - 4 * dim), 4);
    cr_assert(line[600] < line[1000] && line[1000] < 1023, "%u, %u", line[600], line[1000]);
    cr_assert_eq(chip->violations, 0);
}

Test(ibis5, last_line_changes_as_y_clock_falls)
{
    write_register(IBIS5_SEQUENCER, 0x0C5);
    set_window(0, 2, 2);
    ask_for_line(true);
    for (int was_last = 0; was_last < 2; was_last++) {
        hold(0, 200);
        hold(PIN(Y_CLOCK), 5);
        cr_assert_eq((bool)(chip->outputs & PIN(LAST_LINE)), was_last);
        hold(0, 1);
        cr_assert_eq((bool)(chip->outputs & PIN(LAST_LINE)), !was_last);
    }
}

Test(ibis5, the_sequencer_stands_while_ss_start_or_ss_stop_is_high)
{
    write_register(IBIS5_INT_TIME, 10);
    hold(PIN(SS_START), 2);
    hold(0, 9 * 256);
    hold(PIN(SS_START), 256 + 128);
    cr_assert_not(chip->outputs & PIN(TIME_OUT));
    hold(0, 1);
    cr_assert_eq(clocks_until(PIN(TIME_OUT), true), 10 * 256);
    hold(PIN(SS_STOP), 2 * 256);
    hold(0, 256);
    ask_for_line(true); /* T5 has only half passed */
    cr_assert_eq(chip->violations, 1);
    hold(PIN(SS_START), 1); /* no exposure is possible during the readout */
    cr_assert_eq(chip->violations, 2);
}

Test(ibis5, a_reset_stops_the_integration_timer)
{
    write_register(IBIS5_INT_TIME, 10);
    hold(PIN(SS_START), 2);
    hold(0, 256);
    hold(PIN(SYS_RESET), 5);
    hold(0, 9 * 256 + 128);
    cr_assert_not(chip->outputs & PIN(TIME_OUT));
}

Test(ibis5, a_window_that_the_data_sheet_forbids_gets_warnings)
{
    write_register(IBIS5_IMAGE_CORE, 0x04);
    set_window(2, 640, 8);
    write_register(IBIS5_YL_REG, 100);
    expose(100);
    ask_for_line(true);
    cr_assert_eq(sim.warning_count, 3);
    cr_assert(strstr(sim.warnings[0].message, "1282 x 108"));
    cr_assert(strstr(sim.warnings[1].message, "X_REG is odd"));
    cr_assert(strstr(sim.warnings[2].message, "YR_REG"));
}

Test(ibis5, each_subsampling_pattern_takes_its_two_of_four_columns)
{
    static const unsigned columns[][2] = {{0, 1}, {0, 2}, {1, 3}, {2, 3}}; /* XXOO, XOXO, OXOX, OOXX */
    uint16_t whole[IBIS5_WIDTH];
    expose(2000);
    read_first_line(IBIS5_WIDTH);
    memcpy(whole, line, sizeof whole);
    set_window(0, 640, 1024);
    for (unsigned swaps = 0; swaps < 4; swaps++) {
        write_register(IBIS5_IMAGE_CORE, 0x04 | swaps << 3);
        read_first_line(640);
        for (unsigned x = 0; x < 640; x++)
            cr_assert_eq(line[x], whole[x / 2 * 4 + columns[swaps][x % 2]]);
    }
}

Test(ibis5, pulses_that_break_the_timing_are_counted)
{
    uint64_t expected = 0;
    hold(PIN(SS_START), 2);
    hold(0, 3 * 256);
    hold(PIN(SS_STOP), 2); /* within T4 */
    cr_assert_eq(chip->violations, ++expected);
    ask_for_line(true); /* within T5 */
    cr_assert_eq(chip->violations, ++expected);
    hold(0, 600);
    ask_for_line(false); /* in mid-line */
    cr_assert_eq(chip->violations, ++expected);
    hold(0, 2000);
    hold(PIN(Y_START), 2); /* too short */
    hold(0, 1);
    cr_assert_eq(chip->violations, ++expected);
    hold(PIN(SYS_RESET), 4); /* the same */
    hold(0, 1);
    cr_assert_eq(chip->violations, ++expected);
}
