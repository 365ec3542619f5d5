/* Each kind of fault, on both sides of the limit that arithmetic gives. The camera is 720p30: a line rate of
 * 61.44 MB/s, and eight buffers of 16,368 bytes that hold 2.13 ms. */
#include "support/product.h"

PRODUCT_SUITE(faults);

static outcome_t with_event(const char *event, const char *options)
{
    return run_scenario(
        string_of("'sensor': { 'width': 1280, 'height': 720, 'line_clocks': 4000, 'frame_lines': 800 }, "
                  "'run': { 'frames': 8 }, 'events': [ { 'at': { 'frame': 1, 'line': 100 }, 'do': %s } ]",
                  event),
        options);
}

static void assert_harmless(const char *event)
{
    outcome_t outcome = with_event(event, "");
    assert_status(outcome, 0);
}

static outcome_t assert_harmful(const char *event, const char *cause, const char *words)
{
    outcome_t outcome = with_event(event, "");
    assert_only_cause(outcome, cause);
    assert_contains(string_at(outcome.report, "findings.0.message"), words);
    return outcome;
}

Test(faults, a_host_must_handle_the_line_rate)
{
    assert_harmless("'host_rate_limit', 'rate': '62 MB/s'");
    assert_harmful("'host_rate_limit', 'rate': '50 MB/s'", "host_backpressure", "handles 50 MB/s");
}

/* Five transfers cover 1.33 ms. */
Test(faults, a_late_driver_needs_transfers_for_its_delay)
{
    assert_harmless("'late_resubmit', 'by': '1 ms'");
    outcome_t late =
        assert_harmful("'late_resubmit', 'by': '2 ms'", "host_backpressure", "to queue a transfer again");
    cr_assert_str_eq(string_at(late.report, "findings.0.remedy.0"),
                     "host.transfers=10"); /* 7.5, and two more */
}

Test(faults, an_application_loses_frames_once_it_holds_every_buffer)
{
    assert_harmless("'slow_application', 'each': '30 ms'");
    outcome_t slow =
        assert_harmful("'slow_application', 'each': '1 s'", "host_backpressure", "all 4 buffers");
    assert_number(slow, "frames.intact", 5);
}

/* The camera needs a seventh of the link. */
Test(faults, other_devices_and_retries_take_from_the_link)
{
    assert_harmless("'competing_traffic', 'share': 0.8");
    assert_harmful("'competing_traffic', 'share': 0.9", "link_bandwidth", "Other devices");
    outcome_t noisy = with_event("'packet_errors', 'probability': 0.01, 'for': '100 ms'", "");
    assert_status(noisy, 0);
    double packets = 3 * 1843200 / 1023.0;
    cr_assert_float_eq(number_at(noisy.report, "link.damaged_packets"), packets / 100,
                       4 * 7.4); /* four sigma */
    assert_harmful("'packet_errors', 'probability': 1, 'for': '300 us'", "link_errors", "three times");
}

Test(faults, stolen_cpu_time_is_covered_like_a_stall)
{
    assert_harmless("'cpu_steal', 'for': '1.5 ms'");
    assert_harmful("'cpu_steal', 'for': '2.5 ms'", "firmware_latency", "held the CPU for 2.5 ms");
}

Test(faults, a_sensor_fault_spoils_its_own_frame)
{
    assert_number(assert_harmful("'short_line', 'by': 2", "frame_size_mismatch", "2,556 bytes"),
                  "frames.intact", 7);
    assert_number(assert_harmful("'long_line', 'by': 2", "frame_size_mismatch", "2,564 bytes"),
                  "frames.intact", 7);
    assert_number(assert_harmful("'short_frame', 'by': 5", "frame_size_mismatch", "715 lines"),
                  "frames.intact", 7);
    assert_number(assert_harmful("'long_frame', 'by': 5", "frame_size_mismatch", "725 lines"),
                  "frames.intact", 7);
    assert_harmful("'sensor_stop', 'for': '5 ms'", "no_sensor_data", "stopped");
    assert_harmless("'sensor_jitter', 'by': '5 us'");
}

Test(faults, drift_changes_the_frame_time)
{
    outcome_t slow = with_event("'sensor_drift', 'ppm': -10000", "");
    assert_status(slow, 0);
    double period =
        number_at(slow.report, "frame_log.5.start_ns") - number_at(slow.report, "frame_log.4.start_ns");
    cr_assert_float_eq(period, 1e9 / 30 / 0.99, 100);
}

Test(faults, a_suspend_is_the_cause_under_every_driver)
{
    assert_only_cause(with_event("'host_suspend', 'for': '5 ms'", ""), "link_power");
    assert_only_cause(with_event("'host_suspend', 'for': '5 ms'", "--set host.driver=libuvc"), "link_power");
}

Test(faults, events_repeat_as_told_and_the_seed_decides_the_rest)
{
    outcome_t thrice = with_event("'host_stall', 'for': '3 ms', 'every': '66.667 ms', 'times': 3", "");
    assert_number(thrice, "frames.lost", 3);
    assert_number(thrice, "findings.2.frame", 5);
    const char *event =
        "'host_stall', 'for': { 'min': '100 us', 'max': '1 ms' }, 'every': '20 ms', 'random': true";
    const char *first = string_at(with_event(event, "--set seed=1").report, "digest");
    cr_assert_str_eq(string_at(with_event(event, "--set seed=1").report, "digest"), first);
    cr_assert_str_neq(string_at(with_event(event, "--set seed=2").report, "digest"), first);
}

Test(faults, the_reported_headroom_holds_anywhere_and_a_thin_one_warns)
{
    outcome_t calm = with_event("'host_stall', 'for': '1 us'", "");
    cr_assert(!json_find(calm.report, "warnings.0"));
    double safe = number_at(calm.report, "headroom.stall_ns");
    cr_assert(safe > 6 * 266400 && safe < 7 * 266400, "%g", safe);
    outcome_t anywhere = camsim(
        "sweep case.json --set run.frames=3 --set events.0.for=%.0fns --vary events.0.at.line=0:799:17",
        safe);
    assert_status(anywhere, 0);
    assert_contains(string_at(with_event("'host_stall', 'for': '1.7 ms'", "").report, "warnings.0.message"),
                    "Thin margin");
}

Test(faults, a_baseline_catches_what_is_worse_beyond_the_tolerance)
{
    with_event("'host_stall', 'for': '1 us'", "");
    cr_assert(rename("report.json", "base.json") == 0);
    outcome_t same = camsim("run case.json --baseline base.json");
    assert_status(same, 0);
    outcome_t slower = camsim("run case.json --baseline base.json --set firmware.cpu_scale=1.1");
    assert_status(slower, 1);
    assert_contains(slower.output, "cpu.load");
    outcome_t tolerated =
        camsim("run case.json --baseline base.json --set firmware.cpu_scale=1.1 --tolerance 11");
    assert_status(tolerated, 0);
    outcome_t faster = camsim("run case.json --baseline base.json --set firmware.cpu_scale=0.5");
    assert_status(faster, 0);
    outcome_t lossy = camsim("run case.json --baseline base.json --set events.0.for=5ms --set "
                             "expect.frames.sent=8 --tolerance 1000");
    assert_status(lossy, 1);
    assert_contains(lossy.output, "host_backpressure is not in the baseline");
    outcome_t wrong = camsim("run case.json --baseline case.json");
    assert_status(wrong, 2);
}
