#include <criterion/criterion.h>

#include "sensor/imx219.h"

static sim_t sim;
static picture_t picture;
static imx219_t chip;
static sim_time_t frame_times[4];
static size_t frames;
static struct {
    sim_time_t at, first_word, end;
    uint8_t bytes[16];
    uint32_t length;
} packets[16];
static size_t packet_count;

static uint32_t on_frame(void *owner, const sensor_mode_t *mode)
{
    (void)owner, (void)mode;
    frame_times[frames++ % COUNT_OF(frame_times)] = sim.sched.now;
    return 0;
}

static void on_packet(void *owner, const imx219_packet_t *packet)
{
    (void)owner;
    const csi2_burst_t *burst = &packet->burst;
    if (packet_count == COUNT_OF(packets))
        return;
    packets[packet_count].at = sim.sched.now;
    packets[packet_count].first_word = clock_edge_time(burst->clock, burst->first_edge);
    packets[packet_count].end = clock_edge_time(burst->clock, csi2_burst_end(burst));
    packets[packet_count].length = burst->length;
    memcpy(packets[packet_count++].bytes, burst->bytes, 16);
}

static void on_stop(void *owner)
{
    (void)owner;
}

static void set(uint16_t address, unsigned bytes, unsigned value)
{
    i2c_target_t bus = imx219_i2c(&chip);
    cr_assert(bus.start(&chip, IMX219_ADDRESS << 1) && bus.write(&chip, address >> 8) &&
              bus.write(&chip, address & 0xFF));
    while (bytes--)
        bus.write(&chip, value >> 8 * bytes & 0xFF);
}

static void stream(unsigned multiplier, unsigned link_multiplier, unsigned height, unsigned gain_code)
{
    static const picture_config_t white = {PICTURE_WHITE};
    sim_init(&sim, ENGINE_FAST);
    picture_open(&picture, &white, NULL);
    imx219_init(&chip, &sim, &picture);
    chip.receiver = (imx219_receiver_t){on_frame, on_packet, on_stop};
    imx219_set_reset(&chip, false);
    cr_assert_not(imx219_i2c(&chip).start(&chip, IMX219_ADDRESS << 1), "it takes milliseconds to wake");
    sched_run_until(&sim.sched, 7 * TIME_MS);
    set(0x0114, 1, 1);
    set(0x0306, 2, multiplier);
    set(0x030C, 2, link_multiplier);
    set(0x016C, 2, 1920);
    set(0x016E, 2, height);
    set(0x0160, 2, 1120);
    set(0x015A, 2, 86); /* a quarter of 10 ms */
    set(0x0157, 1, gain_code);
    set(0x0100, 1, 1);
    sched_run_until(&sim.sched, 100 * TIME_MS);
}

Test(imx219, frames_and_lines_follow_the_pll)
{
    stream(57, 114, 1080, 0);
    cr_assert_float_eq((double)(packets[5].at - packets[4].at), 3448 / 182.4e6 * 1e12, 1.5);
    cr_assert_float_eq((double)(frame_times[2] - frame_times[1]), 1120 * 3448 / 182.4e6 * 1e12, 1.5);
}

Test(imx219, a_frame_is_a_start_two_embedded_lines_the_picture_and_an_end)
{
    stream(37, 74, 2, 0);
    static const uint8_t types[] = {0x00, 0x12, 0x12, 0x2B, 0x2B, 0x01, 0x00};
    for (size_t i = 0; i < COUNT_OF(types); i++)
        cr_assert_eq(packets[i].bytes[0], types[i], "packet %zu", i);
    cr_assert(packets[0].length == 4 && packets[3].length == 4 + 2400 + 2);
    cr_assert(load_le16(packets[5].bytes + 1) == 1 && load_le16(packets[6].bytes + 1) == 2, "frame numbers");

    /* At 592 Mbit/s: 195 ns + 10 UI before the sync byte, and a trail of 60 ns + 4 UI. Both round up to a
     * clock. */
    double clock = 1e12 / 74e6, lead = (double)(packets[3].first_word - packets[3].at);
    cr_assert(lead >= 211890 && lead <= 211890 + clock);
    cr_assert_float_eq((double)(packets[3].end - packets[3].first_word), (1 + 1203 + 5) * clock, 1.5);
}

Test(imx219, exposure_and_gain_scale_the_scene)
{
    stream(37, 74, 2, 128); /* a gain of 2, so white comes out at half */
    cr_assert_eq(packets[3].bytes[4], 128);
}

Test(imx219, lanes_that_are_too_slow_for_the_line_stop_the_run)
{
    stream(74, 74, 2, 0);
    cr_assert_eq(sim.fault.cause, CAUSE_FIRMWARE_FAULT);
    cr_assert(strstr(sim.fault.message, "14.6 us"), "%s", sim.fault.message);
}

Test(imx219, settings_that_the_chip_or_the_board_rules_out_stop_the_run)
{
    const struct {
        uint16_t address;
        unsigned bytes, value;
        const char *message;
    } cases[] = {{0x0114, 1, 3, "two lanes"},
                 {0x0164, 2, 1, "Bayer order"},
                 {0x0166, 2, 1918, "smaller than the output"},
                 {0x0162, 2, 3447, "3448"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        stream(37, 74, 2, 0);
        set(cases[i].address, cases[i].bytes, cases[i].value);
        sched_run_until(&sim.sched, 200 * TIME_MS);
        cr_assert(strstr(sim.fault.message, cases[i].message), "%s", sim.fault.message);
        picture_close(&picture);
    }
}
