/* The FX2LP's cameras as a whole. scenarios/fx2lp/ has more. */
#include "support/product.h"
#include "support/vision.h"

#define SCENARIOS ROOT "/scenarios/fx2lp/"

PRODUCT_SUITE(fx2lp_camera);

static const char *random_camera(unsigned number)
{
    static const char *const paced[] = {
        "'builtin': 'fx2lp-ibis5', 'defines': { 'FRAME_HEIGHT': 12, 'EXPOSURE_US': 200 }",
        "'builtin': 'fx2lp-ibis5', 'defines': { 'FRAME_WIDTH': 330, 'FRAME_HEIGHT': 20, 'ROLLING_LINES': 9 }",
        "'builtin': 'fx2lp-ibis5-thesis', 'defines': { 'FRAME_HEIGHT': 10 }",
        "'builtin': 'fx2lp-ibis5-thesis', 'defines': { 'FRAME_WIDTH': 200, 'FRAME_HEIGHT': 30, "
        "'COUNTS_LATE': 1 }",
    };
    if (number % 2) {
        unsigned wraps = between(0, 5) == 0, counts = between(0, 3) > 0, trigger = between(1, 6),
                 pipeline = between(0, 4) ? 7 : between(0, 12);
        return string_of(
            "'firmware': { %s, 'boot': 'eeprom' }, 'sensor': { 'pipeline_clocks': %u, 'pclk': '%u MHz' }, "
            "'board': { 'assume': { 'counter_wraps': %s, 'lost_samples_count': %s, 'trigger_clocks': %u } }",
            paced[number / 2 % COUNT_OF(paced)], pipeline, between(0, 2) ? 40 : between(20, 40),
            wraps ? "true" : "false", counts ? "true" : "false", trigger);
    }
    unsigned bits = 8 << number / 2 % 2, width = 2 * between(50, 400), height = between(8, 30),
             blanking = between(1, 900);
    return string_of(
        "'firmware': { 'builtin': 'fx2lp-stream', 'boot': 'eeprom', 'defines': { 'SLAVE_FIFO': 1, "
        "'BUS_BITS': %u, 'FIFO_BUFFER_COUNT': %u, 'ISOCHRONOUS': %u } }, 'sensor': { 'width': %u, "
        "'height': %u, 'format': 'mono8', 'bus_bits': %u, 'line_clocks': %u, 'frame_lines': %u, 'pclk': '%u "
        "MHz' }",
        bits, 2 + number / 4 % 3, number % 12 == 8, width, height, bits, width * 8 / bits + blanking,
        height + 6, between(8, 48));
}

Test(fx2lp_camera, the_engines_agree_on_48_random_scenarios)
{
    enum {
        COUNT = 48
    };
    cr_assert(folder_create("cases"));
    for (unsigned i = 0; i < COUNT; i++) {
        const char *camera = random_camera(i);
        unsigned at = between(0, 2000), length = between(1, 400);
        write_scenario(
            string_of("cases/%03u.json", i),
            string_of(
                "'platform': 'fx2lp', %s, 'host': { 'transfer_packets': 4 }, 'run': { 'frames': 3, 'settle': "
                "'4 ms', 'timeout': '200 ms' }, 'events': [ { 'at': '%u us', 'do': 'host_stall', 'for': '%u "
                "us' } ]",
                camera, at, length));
    }
    outcome_t fast = camsim("run cases -j 4 --engine fast --report report.json");
    outcome_t step = camsim("run cases -j 4 --engine step --report report.json");
    assert_status(fast, 1);
    assert_same_reports(fast, step, "cases", COUNT);
    unsigned clean = 0;
    for (const cJSON *report = fast.report->child; report; report = report->next) {
        const char *name = string_at(report, "scenario");
        cr_assert(cJSON_IsTrue(json_find(report, "ledger.balanced")), "%s", name);
        for (const cJSON *cause = json_find(report, "causes")->child; cause; cause = cause->next)
            cr_assert_str_neq(cause->valuestring, "unexplained", "%s",
                              contents_of(string_of("cases/%s", name))->chars);
        clean += number_at(report, "frames.intact") == 3;
    }
    cr_assert(clean > COUNT / 6 && clean < COUNT * 5 / 6, "%u are clean; both kinds must be well tried",
              clean);
}

Test(fx2lp_camera, the_engines_agree_on_fx2lafw)
{
    const char *run =
        "run " SCENARIOS "fx2lafw-stall.json --set sensor.height=4 --set events.0.at.line=3 --set "
        "host.transfer_packets=8 --report report.json --engine";
    outcome_t fast = camsim("%s fast", run), step = camsim("%s step", run);
    assert_only_cause(fast, "host_backpressure");
    cr_assert(cJSON_Compare(fast.report, step.report, true));
}

Test(fx2lp_camera, fx2lafw_delivers_a_counter_without_a_gap)
{
    assert_status(camsim("run " SCENARIOS "fx2lafw.json --frames out"), 0);
    uint8_t next = (uint8_t)contents_of("out/frame-000000.raw")->chars[0];
    size_t gaps = 0;
    for (unsigned block = 0; block < 10; block++) {
        const text_t *samples = contents_of(string_of("out/frame-%06u.raw", block));
        cr_assert_eq(samples->length, 4096 * 64);
        for (size_t i = 0; i < samples->length; i++)
            gaps += (uint8_t)samples->chars[i] != next++;
    }
    cr_assert_eq(gaps, 0);
}

static double frame_period_ms(const char *scenario)
{
    const cJSON *report = camsim("run " SCENARIOS "thesis/%s.json --report report.json", scenario).report;
    return (number_at(report, "frame_log.1.start_ns") - number_at(report, "frame_log.0.start_ns")) / 1e6;
}

/* 1,024 lines of 35.5 us and an exposure of 2 ms; or 2,621,440 bytes at no more than 53.248 MB/s. */
Test(fx2lp_camera, if_lost_samples_do_not_count_the_thesis_read_outlasts_its_frame)
{
    cr_assert_float_eq(frame_period_ms("as-described"), 38.4, 0.3);
    cr_assert_gt(frame_period_ms("lost-samples-uncounted"), 49.2);
}

Test(fx2lp_camera, a_host_that_comes_late_gets_the_four_packets_that_the_fifo_holds)
{
    camsim("run " SCENARIOS "thesis/starts-before-host.json --set host.transfer_packets=1 --pcap usb.pcap");
    cr_assert_str_eq(tshark("usb.transfer_type==3&&usb.data_len>0", "usb.data_len"), "512\n512\n512\n512\n");
}

Test(fx2lp_camera, with_its_registers_cleared_the_sensor_gives_zeros)
{
    assert_status(camsim("run " SCENARIOS "thesis/registers-zero.json --frames out"), 0);
    const text_t *frame = contents_of("out/frame-000001.raw");
    cr_assert_eq(frame->length, 640 * 480 * 2);
    cr_assert(frame->chars[0] == 0 && memcmp(frame->chars, frame->chars + 1, frame->length - 1) == 0);
}

Test(fx2lp_camera, the_camera_streams_again_after_a_stop_a_reset_and_an_unplug)
{
    static const char *const upsets[] = {"'stream_start'", "'usb_reset'", "'unplug','for':'5ms'"};
    for (size_t i = 0; i < COUNT_OF(upsets); i++) {
        outcome_t outcome =
            camsim("run " SCENARIOS "window.json --report report.json --set expect={} --set "
                   "host.transfer_packets=1 --set events=[{'at':{'frame':1,'line':100},'do':%s}]",
                   upsets[i]);
        assert_number(outcome, "frames.intact", 4);
        cr_assert_str_eq(string_at(outcome.report, "frame_log.4.fate"), "intact");
    }
}

/* IFCONFIG 0x83 is the slave FIFO at the internal 30 MHz, and 0xC3 at 48. Two bytes at 48 MHz overflow too.
 */
Test(fx2lp_camera, an_internal_clock_that_is_not_the_sensors_is_named)
{
    static const struct {
        const char *ifconfig;
        unsigned bits, megahertz;
        const char *words;
    } cases[] = {{"0x83", 8, 24, "30 MHz, so it stores some more than once"},
                 {"0x83", 8, 40, "30 MHz, so it misses some"},
                 {"0xC3", 16, 12, "48 MHz, so it stores some more than once"}};
    cr_assert(symlink(ROOT "/firmware-under-test/fx2lp-ibis5", "fx2lp-ibis5") == 0);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        copy_firmware("fx2lp-stream");
        patch_firmware("main.c", "= IFCONFIG_SLAVE", string_of("= %s", cases[i].ifconfig));
        outcome_t outcome = run_scenario(
            string_of(
                "'platform': 'fx2lp', 'firmware': { 'source': 'firmware', 'defines': { 'SLAVE_FIFO': 1, "
                "'BUS_BITS': %u } }, 'sensor': { 'model': 'parallel', 'width': 640, 'height': 48, 'format': "
                "'mono8', 'bus_bits': %u, 'pclk': '%u MHz' }, 'run': { 'frames': 4, 'settle': '30 ms' }",
                cases[i].bits, cases[i].bits, cases[i].megahertz),
            "");
        assert_only_cause(outcome, "firmware_fault");
        assert_contains(string_at(outcome.report, "findings.0.message"), cases[i].words);
    }
}

Test(fx2lp_camera, init_writes_a_scenario_that_streams)
{
    copy_firmware("fx2lp-ibis5");
    outcome_t outcome = camsim("init firmware -o camera.json");
    assert_status(outcome, 0);
    assert_contains(outcome.output, "ibis5 1280x1024");
}
