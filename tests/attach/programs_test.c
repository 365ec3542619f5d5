/* Debian's own programs and libraries, against the drop-in libusb. */
#include <signal.h>

#include "support/fates.h"

#define SCENARIOS ROOT "/scenarios/"
#define CLIENTS   BUILD "/clients/"
#define OFFLINE   "unshare --map-root-user --net " /* Aravis broadcasts for GigE cameras */

PRODUCT_SUITE(programs);

static size_t occurrences(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strcasestr(text, part)); text++)
        count++;
    return count;
}

/* lsusb has no decoder for the device info descriptor that USB3 Vision demands, and prints its bytes. */
Test(programs, lsusb_lists_each_camera_without_a_complaint)
{
    static const char *const cases[][3] = {
        {"fx3/720p30", "1209:0001 camsim FX3 UVC", "wWidth                           1280"},
        {"fx3/720p30.json --set host.speed=high --set description=x", "FX3 UVC", "bcdUSB               2.10"},
        {"crosslinku-nx/1080p", "CrossLinkU-NX USB3 Vision", "** UNRECOGNIZED:  14 24 01 "},
        {"fx2lp/window", "1209:0003 camsim FX2LP camera", "1x 512 bytes"}};
    static const char *const complaints[] = {"warning", "junk",     "invalid", "error", "too short",
                                             "can't",   "couldn't", "cannot",  "fixme"};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        outcome_t outcome = camsim("exec " SCENARIOS "%s%s -- lsusb -v", cases[i][0],
                                   strchr(cases[i][0], ' ') ? "" : ".json");
        assert_status(outcome, 0);
        assert_contains(outcome.output, cases[i][1]);
        assert_contains(outcome.output, cases[i][2]);
        const char *listing =
            string_of("%.*s", (int)(strstr(outcome.output, "PASS ") - outcome.output), outcome.output);
        cr_assert_eq(occurrences(listing, "unrecognized"), occurrences(cases[i][2], "unrecognized"), "%s",
                     listing);
        for (size_t k = 0; k < COUNT_OF(complaints); k++)
            cr_assert_eq(occurrences(listing, complaints[k]), 0, "%s", listing);
    }
}

static const uint8_t *got(unsigned number)
{
    const text_t *frame = contents_of(string_of("got/%03u.raw", number));
    cr_assert_eq(frame->length, FATE_BYTES);
    return (const uint8_t *)frame->chars;
}

static outcome_t capture_pictures(const char *options, unsigned pause_ms)
{
    write_pictures(FATE_BYTES, 5);
    write_scenario("case.json", "'sensor': { 'width': 1280, 'picture': { 'raw': 'pictures.raw' } }");
    return camsim("exec case.json --report report.json %s -- " CLIENTS "libuvc 8 %u", options, pause_ms);
}

/* Its 100 transfers cover less than a frame, and it sleeps for six. */
Test(programs, a_slow_libuvc_program_gets_every_frame_as_the_sensor_sent_it)
{
    outcome_t outcome = capture_pictures("--pcap usb.pcap --snaplen 16", 200);
    assert_status(outcome, 0);
    const char *pictures = contents_of("pictures.raw")->chars;
    for (unsigned i = 1; i < 8; i++) {
        cr_assert_eq(got(i)[0], (got(1)[0] + i - 1) % 5);
        cr_assert_arr_eq(got(i), pictures + got(i)[0] * FATE_BYTES, FATE_BYTES);
    }
    cr_assert_str_eq(string_at(outcome.report, "result"), "pass", "%s", outcome.output);
    cr_assert_geq(number_at(outcome.report, "frames.intact"), 7);
    cr_assert_str_eq(string_at(outcome.report, "host.driver"), "client");
    cr_assert(cJSON_IsTrue(json_find(outcome.report, "ledger.balanced")));
    assert_contains(tshark("usbvideo.probe.maxVideoFrameSize", "usbvideo.probe.maxVideoFrameSize"),
                    "1843200");
}

Test(programs, in_real_time_the_same_program_loses_frames)
{
    outcome_t outcome = capture_pictures("--realtime", 300);
    assert_status(outcome, 0);
    assert_only_cause(outcome, "host_backpressure");
    cr_assert_lt(number_at(outcome.report, "frames.intact"), number_at(outcome.report, "frames.sent"));
}

Test(programs, libuvc_changes_the_brightness)
{
    write_scenario("case.json", "'sensor': { 'model': 'mt9m114', 'picture': 'black' }");
    assert_status(camsim("exec case.json -- " CLIENTS "libuvc 8 0 100"), 0);
    cr_assert_gt(got(7)[0], got(1)[0] + 20);
    cr_assert_eq(got(7)[FATE_BYTES - 2], got(7)[0]);
}

Test(programs, libuvc_starts_and_stops_twice_with_its_own_threads)
{
    outcome_t outcome =
        camsim("exec " SCENARIOS "fx3/720p30.json --report report.json -- " CLIENTS "libuvc_threads");
    assert_status(outcome, 0);
    cr_assert_str_eq(string_at(outcome.report, "result"), "pass", "%s", outcome.output);
    assert_contains(outcome.output, " unwanted between streams");
}

Test(programs, libuvc_can_stop_a_stream_after_an_unplug)
{
    write_scenario("case.json",
                   "'events': [ { 'at': { 'frame': 4, 'line': 300 }, 'do': 'unplug', 'for': '50 ms' } ]");
    assert_status(camsim("exec case.json -- " CLIENTS "libuvc_threads"), 0);
}

Test(programs, a_command_that_fails_fails_the_report)
{
    outcome_t outcome = camsim("exec " SCENARIOS "fx3/720p30.json --report report.json -- false");
    assert_status(outcome, 1);
    cr_assert_str_eq(string_at(outcome.report, "result"), "fail");
    assert_contains(outcome.output, "exited with 1");
    assert_contains(camsim("exec " SCENARIOS "fx3/720p30.json lsusb -v").output, "after --");
}

Test(programs, a_stall_of_the_scenario_reaches_the_program_and_the_page_and_window_show_it)
{
    setenv("SDL_VIDEODRIVER", "dummy", 1);
    outcome_t outcome =
        camsim("exec " SCENARIOS "fx3/host-stall.json --report report.json --html page.html --wave run.fst "
               "--screenshot window.png -- " CLIENTS "libuvc 8 0");
    assert_status(outcome, 0);
    assert_only_cause(outcome, "host_backpressure");
    assert_number(outcome, "findings.0.frame", 3);
    assert_number(outcome, "findings.0.stall_ns", 5e6);
    assert_contains(contents_of("page.html")->chars, "host_backpressure");
    cr_assert(contents_of("window.png")->length > 10000 && contents_of("run.fst")->length > 1000);
}

Test(programs, arv_tool_reads_and_writes_features)
{
    outcome_t outcome =
        camsim("exec " SCENARIOS "crosslinku-nx/1080p.json -- " OFFLINE
               "arv-tool-0.8 control Width=640 Height=480 PixelFormat=Mono10 PayloadSize DeviceVendorName");
    assert_status(outcome, 0);
    assert_contains(outcome.output, "PayloadSize = 614400");
    assert_contains(outcome.output, "DeviceVendorName = camsim");
}

static long statistic(outcome_t outcome, const char *name)
{
    assert_contains(outcome.output, name);
    return strtol(strchr(strstr(outcome.output, name), '=') + 1, NULL, 10);
}

/* It runs until it is told to stop, which is when the run has saved its sixth frame. It keeps up to two
 * frames of transfers posted, so it surely has the first three by then. */
static void stream_with_aravis(const char *mode, const char *rtl)
{
    run_program((const char *[]){"rm", "-rf", "out", NULL});
    write_scenario("case.json", string_of("'platform': 'crosslinku-nx', %s", rtl));
    pid_t process =
        start_program((const char *[]){CAMSIM, "exec", "case.json", "--report", "report.json", "--frames",
                                       "out", "--", "unshare", "--map-root-user", "--net",
                                       "arv-camera-test-0.8", "-s", mode, "-w", "1920", "-h", "1080", NULL},
                      "output");
    await_condition(access("out/frame-000005.raw", F_OK) == 0, "%s", contents_of("output")->chars);
    kill(process, SIGINT);
    outcome_t outcome = await_program(process, "output");
    assert_status(outcome, 0);
    cr_assert_geq(statistic(outcome, "n_completed_buffers"), 3, "%s", outcome.output);
    /* Its async thread counts underruns until the program has pushed a first buffer, whatever the camera
     * does. */
    cr_assert_eq(statistic(outcome, "n_failures") + (*mode == 's' ? statistic(outcome, "n_underruns") : 0), 0,
                 "%s", outcome.output);
    cr_assert_eq(statistic(outcome, "payload"), 1920L * 1080 * 2);
    cr_assert_str_eq(string_at(outcome.report, "result"), "pass", "%s", outcome.output);
}

Test(programs, arv_camera_test_streams_1080p_in_both_modes)
{
    stream_with_aravis("sync", "");
    stream_with_aravis("async", "");
}

Test(programs, arv_camera_test_streams_1080p_through_rtl)
{
    stream_with_aravis("sync", "'rtl': [ 'debayer' ]");
    stream_with_aravis("async", "'rtl': 'all'");
}

Test(programs, sigrok_uploads_fx2lafw_follows_the_renumeration_and_captures_the_bus)
{
    outcome_t outcome = camsim(
        "exec " SCENARIOS
        "fx2lp/empty-chip.json --set sensor.waits=false --report report.json -- sigrok-cli -d fx2lafw -C "
        "D0,D1,D2,D3,D4,D5,D6,D7 -c samplerate=24m --samples 4000000 -O binary -o samples");
    assert_status(outcome, 0);
    assert_number(outcome, "host.detachments", 1);
    const text_t *samples = contents_of("samples");
    cr_assert_eq(samples->length, 4000000);
    size_t gaps = 0;
    for (size_t i = 1; i < samples->length; i++)
        gaps += (uint8_t)(samples->chars[i] - samples->chars[i - 1]) != 1;
    cr_assert_eq(gaps, 0);
}

Test(programs, libuvc_and_its_model_give_each_frame_the_same_fate)
{
    unsigned spoiling = 0;
    for (const camera_fault_t *fault = uvc_faults; fault->name; fault++) {
        write_uvc_fault(fault);
        assert_status(camsim("exec case.json -- " CLIENTS "libuvc 99 0"), 0);
        spoiling += assert_same_fates(fault->name, "--set host.driver=libuvc") < FATE_FRAMES;
    }
    cr_assert_geq(spoiling, 4);
}

Test(programs, aravis_and_its_model_give_each_frame_the_same_fate)
{
    unsigned spoiling = 0;
    for (const camera_fault_t *fault = vision_faults; fault->name; fault++) {
        for (const char *const *mode = (const char *[]){"sync", "async", NULL}; *mode; mode++) {
            write_vision_fault(fault);
            assert_status(camsim("exec case.json -- " OFFLINE CLIENTS "aravis %s", *mode), 0);
            spoiling +=
                assert_same_fates(fault->name, string_of("--set host.usb_mode=%s", *mode)) < FATE_FRAMES;
        }
    }
    cr_assert_geq(spoiling, 7);
}

Test(programs, the_drop_in_exports_all_that_libusb_does)
{
    const char *script = "nm -D --defined-only --format=just-symbols \"$0\" | grep ^libusb_";
    const char *real = string_of(
        "%s/libusb-1.0.so",
        strtok((char *)run_program((const char *[]){"pkg-config", "--variable=libdir", "libusb-1.0", NULL})
                   .output,
               "\n"));
    const char *theirs = run_program((const char *[]){"sh", "-c", script, real, NULL}).output;
    cr_assert_geq(occurrences(theirs, "libusb_"), 90);
    cr_assert_str_eq(
        run_program((const char *[]){"sh", "-c", script, (BUILD "/libusb/libusb-1.0.so.0"), NULL}).output,
        theirs);
}

Test(programs, the_drop_in_times_out_cancels_stalls_and_resets)
{
    assert_status(camsim("exec " SCENARIOS "fx3/720p30.json -- " CLIENTS "libusb failures"), 0);
}

Test(programs, the_drop_in_has_isochronous_and_interrupt_transfers)
{
    assert_status(camsim("exec " SCENARIOS "fx2lp/isochronous.json -- " CLIENTS "libusb isochronous"), 0);
    write_scenario("case.json", "'board': { 'gpio': { '45': 1 } }, 'events': [ { 'at': { 'power_on': '400 "
                                "ms' }, 'do': 'gpio', 'pin': 45, 'level': 0 } ]");
    outcome_t outcome = camsim("exec case.json -- " CLIENTS "libusb interrupt");
    assert_status(outcome, 0);
    assert_contains(outcome.output, "02 01 00 01 "); /* a streaming interface's button is pressed */
}

Test(programs, the_drop_in_tells_of_an_unplug_and_of_the_return)
{
    assert_status(
        camsim("exec " SCENARIOS
               "fx2lp/bulk-rate.json --set events=[{'at':'5ms','do':'unplug','for':'50ms'}] -- " CLIENTS
               "libusb hotplug"),
        0);
}
