/* What arrives at the host, checked against files and arithmetic of the test's own. */
#include <unistd.h>

#include "run/run.h"
#include "support/product.h"

PRODUCT_SUITE(stream);

static const char *camera(unsigned width, unsigned height, unsigned bus_bits, const char *more_sensor)
{
    return string_of("'firmware': { 'defines': { 'FRAME_WIDTH': %u, 'FRAME_HEIGHT': %u, 'BUS_BITS': %u } }, "
                     "'sensor': { 'width': %u, 'height': %u, 'bus_bits': %u, 'pclk': '24 MHz', %s }, 'run': "
                     "{ 'frames': 5 }",
                     width, height, bus_bits, width, height, bus_bits, more_sensor);
}

Test(stream, the_frames_of_a_raw_file_arrive_byte_for_byte_on_every_bus_width)
{
    enum {
        FRAME = 300 * 100 * 2
    };
    static uint8_t frames[3][FRAME];
    uint64_t seed = 5;
    for (size_t i = 0; i < sizeof frames; i++)
        frames[i / FRAME][i % FRAME] = (uint8_t)random_next(&seed);
    cr_assert(file_write("frames.raw", frames, sizeof frames));
    for (unsigned bits = 8; bits <= 32; bits += 8) {
        outcome_t outcome = run_scenario(camera(300, 100, bits, "'picture': { 'raw': 'frames.raw' }"),
                                         string_of("--frames %u", bits));
        assert_status(outcome, 0);
        for (unsigned frame = 0; frame < 5; frame++) {
            const text_t *got = contents_of(string_of("%u/frame-%06u.raw", bits, frame));
            cr_assert(got->length == FRAME && memcmp(got->chars, frames[frame % 3], FRAME) == 0,
                      "%u bits, frame %u", bits, frame);
        }
        cr_assert(access(string_of("%u/frame-000005.raw", bits), F_OK) != 0);
    }
}

Test(stream, the_saved_png_looks_like_the_one_that_went_in)
{
    outcome_t outcome = run_scenario("'sensor': { 'picture': { 'png': '" ROOT
                                     "/scenarios/pictures/lake.png' } }, 'run': { 'frames': 1 }",
                                     "--frames out");
    assert_status(outcome, 0);
    rgb_image_t in, out;
    text_t error = {0};
    cr_assert(png_file_read(ROOT "/scenarios/pictures/lake.png", &in, &error) &&
              png_file_read("out/frame-000000.png", &out, &error));
    cr_assert(out.width == 1280 && out.height == 720);
    double difference = 0;
    for (size_t i = 0; i < (size_t)1280 * 720 * 3; i++)
        difference += abs(in.rgb[i] - out.rgb[i]);
    cr_assert(difference / (1280 * 720 * 3) < 1.5, "only rounding and shared chroma may differ");
    free(in.rgb);
    free(out.rgb);
}

Test(stream, sizes_at_which_an75779_goes_wrong_arrive_with_both_drivers)
{
    static const unsigned sizes[][3] = {
        {992, 33, 8},  /* exactly 4 buffers */
        {744, 33, 16}, /* exactly 3 */
        {506, 1, 8},   /* 1,012 bytes: one packet with its header */
        {886, 407, 8}, /* 44 buffers and 1,012 bytes */
        {8182, 3, 32}, /* a line that ends one word short of a full buffer */
    };
    for (size_t i = 0; i < 2 * COUNT_OF(sizes); i++) {
        const unsigned *size = sizes[i / 2];
        outcome_t outcome =
            run_scenario(camera(size[0], size[1], size[2], ""), i % 2 ? "--set host.driver=libuvc" : "");
        assert_status(outcome, 0);
    }
}

Test(stream, a_zlp_is_sent_at_high_speed_too)
{
    /* 500 bytes and their header are one packet. */
    copy_firmware("fx3-uvc");
    patch_firmware("camera.h", "640, 480, 15", "250, 1, 15");
    outcome_t outcome = run_scenario("'firmware': { 'source': 'firmware' }, 'sensor': { 'width': 250, "
                                     "'height': 1, 'pclk': '1 MHz' }, 'host': { 'speed': 'high' }",
                                     "");
    assert_status(outcome, 0);
    assert_number(outcome, "frame_log.0.last_payload_bytes", 500);
}

Test(stream, the_mt9m114_follows_the_firmwares_size_and_rate)
{
    outcome_t outcome = run_scenario(
        "'firmware': { 'defines': { 'FRAME_WIDTH': 800, 'FRAME_HEIGHT': 600, 'FRAME_RATE': 25 } }", "");
    assert_status(outcome, 0);
    assert_number(outcome, "sensor.width", 800);
    assert_number(outcome, "frames.per_s", 25);
    assert_number(outcome, "throughput.bytes_per_s", 25 * (800 * 600 * 2 + 59 * 12));
}

Test(stream, frame_0_is_the_first_to_begin_after_the_settling_time)
{
    double first =
        number_at(run_scenario("'sensor': { 'model': 'parallel' }, 'run': { 'frames': 1 }", "").report,
                  "frame_log.0.start_ns");
    outcome_t later =
        run_scenario("'sensor': { 'model': 'parallel' }, 'run': { 'frames': 1, 'settle': '110 ms' }", "");
    assert_number(later, "frame_log.0.start_ns", first + 100e6);
}

Test(stream, a_timed_run_counts_the_frames_that_begin_in_it)
{
    outcome_t outcome = run_scenario("'sensor': { 'model': 'parallel' }, 'run': { 'time': '200 ms' }", "");
    assert_status(outcome, 0);
    assert_number(outcome, "frames.intact", 6);
}

/* AN86947 Table 8, in KiB/s. With four buffers these rows depend on little but the clock and the pause. */
Test(stream, gpif_to_usb_throughput_is_near_the_published_figures)
{
    static const unsigned rows[][4] = {
        {16, 16, 4, 388600}, {16, 48, 4, 394000}, {4, 4, 4, 370100}, {1, 3, 4, 356800}, {4, 4, 1, 196000}};
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        outcome_t outcome = run_scenario(string_of("'firmware': { 'builtin': 'fx3-stream', 'defines': { "
                                                   "'BURST_LENGTH': %u, 'DMA_BUFFER_SIZE': '%u KiB', "
                                                   "'DMA_BUFFER_COUNT': %u } }, 'run': { 'time': '20 ms' }",
                                                   rows[i][0], rows[i][1], rows[i][2]),
                                         "");
        assert_status(outcome, 0);
        double ratio = number_at(outcome.report, "throughput.bytes_per_s") / 1024 / rows[i][3];
        cr_assert(ratio > 0.95 && ratio < 1.05, "row %zu: %f", i, ratio);
    }
}

static struct {
    void (*completed)(void *, usb_transfer_t *);
    uint8_t headers[400][12];
    sim_time_t times[400];
    unsigned count;
    const tally_t *tally;
} spy;

static void spy_on_transfer(void *owner, usb_transfer_t *transfer)
{
    if (spy.tally->span_started) {
        memcpy(spy.headers[spy.count], transfer->bytes, 12);
        spy.times[spy.count++] = transfer->done_at;
    }
    spy.completed(owner, transfer);
}

Test(stream, payload_headers_carry_frame_id_eof_pts_and_scr)
{
    scenario_t scenario;
    text_t error = {0};
    setenv("CAMSIM_HOME", ROOT, 1);
    write_scenario("case.json", "'run': { 'frames': 2 }");
    cr_assert(scenario_parse(&scenario, "case.json", &(strings_t){0}, &error) &&
              scenario_read(&scenario, &error, &error));
    run_t *run = run_create(&scenario, &(run_options_t){0});
    spy.tally = &run->tally;
    spy.completed = run->rig.host.stream.pipe.completed;
    run->rig.host.stream.pipe.completed = spy_on_transfer;
    run_execute(run);

    cr_assert_eq(spy.count, 2 * 113, "%u", spy.count);
    unsigned first_id = spy.headers[0][1] & 1;
    for (unsigned i = 0; i < spy.count; i++) {
        const uint8_t *header = spy.headers[i], *first = spy.headers[i - i % 113];
        cr_assert(header[0] == 12 && header[1] == (0x8C | (first_id ^ i / 113) | (i % 113 == 112 ? 2 : 0)),
                  "payload %u", i);
        cr_assert_eq(load_le32(header + 2), load_le32(first + 6), "one PTS a frame, from its first payload");
        /* Both clocks are read at most 100 us before the payload is through. The camera's runs at 50.4 MHz.
         */
        double since_first = (load_le32(header + 6) - load_le32(spy.headers[0] + 6)) / 50.4;
        cr_assert_float_eq(since_first, (double)(spy.times[i] - spy.times[0]) / TIME_US, 20);
        unsigned usb_frame = load_le16(header + 10);
        cr_assert(usb_frame == spy.times[i] / TIME_MS ||
                  usb_frame == (spy.times[i] - 100 * TIME_US) / TIME_MS);
    }
    cr_assert_float_eq(load_le32(spy.headers[113] + 2) - load_le32(spy.headers[0] + 2), 50.4e6 / 30, 200);
    run_destroy(run);
    scenario_free(&scenario);
}

Test(stream, a_lost_frame_does_not_keep_an_earlier_runs_file)
{
    const char *lossy =
        "'run': { 'frames': 3 }, 'events': [ { 'at': { 'frame': 1 }, 'do': 'host_stall', 'for': '9 ms' } ]";
    run_scenario("'run': { 'frames': 4 }", "--frames out");
    write_text("out/frame-notes.png", "mine");
    run_scenario(lossy, "--frames out");
    assert_contains(run_program((const char *[]){"ls", "out", NULL}).output,
                    "frame-000000.raw\nframe-000002.png\nframe-000002.raw\nframe-notes.png\n");
}

Test(stream, a_camera_that_delivers_nothing_has_no_latency_to_pass_with)
{
    outcome_t dead = run_scenario("'sensor': { 'model': 'parallel', 'fv_polarity': 'low' }, 'expect': { "
                                  "'latency.max_ns': { 'max': 1000000 } }",
                                  "");
    assert_status(dead, 1);
}

Test(stream, the_headroom_names_buffers_only_where_something_is_captured)
{
    const char *streamer = "'firmware': { 'builtin': 'fx3-stream' }, 'sensor': { 'model': 'none' }, "
                           "'host': { 'driver': 'bulk' }, 'run': { 'time': '5 ms' }";
    assert_contains(run_scenario(streamer, "").output, " of 4 buffers in use; CPU ");
    assert_contains(run_scenario(streamer, "--set firmware.defines.CPU_SOURCE=1").output, "Headroom: CPU ");
}
