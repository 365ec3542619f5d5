/* Seeded mixtures of every kind of fault. Whatever happens, the books balance and each loss has a cause. */
#include <math.h>

#include "support/product.h"

#ifdef __SANITIZE_ADDRESS__
#define SCENARIOS_IN_A_BATCH 40
#else
#define SCENARIOS_IN_A_BATCH 250
#endif

PRODUCT_SUITE(random_faults);

static uint64_t state;
static bool is_paced; /* the sensor, whose frames are as long as the bridge makes them */

static unsigned below(size_t limit)
{
    return (unsigned)(random_next(&state) % limit);
}

#define ONE_OF(...) ((const char *[]){__VA_ARGS__}[below(COUNT_OF(((const char *[]){__VA_ARGS__})))])

static const char *time_between(double least_us, double most_us)
{
    return string_of("'%.0f us'", least_us * pow(most_us / least_us, random_fraction(&state)));
}

static const char *lasting_fault(void)
{
    switch (below(9)) {
    case 0:
        return string_of("'host_rate_limit', 'rate': '%s MB/s'", ONE_OF("5", "20", "60", "200"));
    case 1:
        return string_of("'late_resubmit', 'by': %s", time_between(20, 5000));
    case 2:
        return string_of("'slow_application', 'each': %s", time_between(1000, 40000));
    case 3:
        return string_of("'competing_traffic', 'share': %s", ONE_OF("0.3", "0.8", "0.95", "0.99"));
    case 4:
        return string_of("'packet_errors', 'probability': %s", ONE_OF("0.001", "0.05", "0.3", "1"));
    case 5:
        return ONE_OF("'low_power', 'state': 'u1'", "'low_power', 'state': 'u2'");
    case 6:
        return string_of("'sensor_drift', 'ppm': %d", (int)below(90000) - 50000);
    case 7:
        return string_of("'sensor_jitter', 'by': %s", time_between(1, 5));
    default:
        return "'i2c_nak'";
    }
}

static const char *repeatable_fault(bool has_csi2)
{
    unsigned kind = below(has_csi2 ? 20 : 18);
    if (kind < 5) {
        const char *name = ONE_OF("host_stall", "host_stall", "host_stall", "cpu_steal", "sensor_stop");
        return string_of("'%s', 'for': %s", name, time_between(50, 15000));
    }
    if (kind < 9) {
        const char *name = is_paced ? ONE_OF("short_line", "long_line")
                                    : ONE_OF("short_line", "long_line", "short_frame", "long_frame");
        return string_of("'%s', 'by': %s", name, ONE_OF("1", "2", "5", "40"));
    }
    if (kind >= 18)
        return ONE_OF("'csi2_bit_flip'", "'csi2_drop_packet'");
    const char *fault = lasting_fault();
    return below(5) ? string_of("%s, 'for': %s", fault, time_between(200, 30000)) : fault;
}

static const char *random_event(bool has_csi2, unsigned height)
{
    const char *what;
    if (below(6)) {
        what = repeatable_fault(has_csi2);
        if (below(7) == 0) {
            const char *every = time_between(2000, 20000);
            what = string_of("%s, 'every': %s, 'random': %s", what, every, ONE_OF("true", "false"));
        }
    } else {
        what = ONE_OF("'usb_reset'", "'stream_start'", "'unplug', 'for': '2 ms'",
                      "'host_suspend', 'for': '3 ms'");
    }
    unsigned frame = below(5);
    return string_of("{ 'at': { 'frame': %u, 'line': %u }, 'do': %s }", frame, below(height + 10), what);
}

static const char *fx3_camera(void)
{
    const char *firmware = ONE_OF("fx3-uvc", "fx3-uvc", "fx3-uvc", "fx3-uvc-polling"),
               *count = ONE_OF("2", "4");
    const char *driver = ONE_OF("uvcvideo", "libuvc");
    return string_of("'platform': 'fx3', 'firmware': { 'builtin': '%s', 'defines': { 'FRAME_WIDTH': 640, "
                     "'FRAME_HEIGHT': 240, 'FRAME_RATE': 200, 'DMA_BUFFER_COUNT': %s } }, "
                     "'sensor': { 'width': 640, 'height': 240, 'line_clocks': 1800, 'frame_lines': 266 }, "
                     "'host': { 'driver': '%s', 'controller': '%s' }",
                     firmware, count, driver, ONE_OF("intel-c216", "nec"));
}

static const char *vision_camera(void)
{
    const char *width = ONE_OF("640", "1280"), *format = ONE_OF("Mono8", "YUV422_8", "BayerRG10");
    return string_of("'platform': 'crosslinku-nx', 'host': { 'features': { 'Width': %s, 'Height': 128, "
                     "'PixelFormat': '%s' }, 'usb_mode': '%s' }",
                     width, format, ONE_OF("async", "async", "sync"));
}

static const char *fx2lp_camera(void)
{
    if (is_paced)
        return string_of(
            "'platform': 'fx2lp', 'firmware': { 'boot': 'eeprom', 'defines': { 'FRAME_WIDTH': %s, "
            "'FRAME_HEIGHT': 64 } }",
            ONE_OF("640", "1280"));
    return "'platform': 'fx2lp', 'firmware': { 'builtin': 'fx2lp-stream', 'boot': 'eeprom', 'defines': { "
           "'SLAVE_FIFO': 1 } }, "
           "'sensor': { 'width': 512, 'height': 64, 'format': 'mono8' }";
}

static void write_random_scenario(unsigned seed)
{
    state = seed;
    unsigned kind = below(12);
    bool is_vision = kind < 3, is_fx2lp = kind >= 10;
    is_paced = kind == 11;
    const char *camera = is_vision ? vision_camera() : is_fx2lp ? fx2lp_camera() : fx3_camera(), *events = "";
    unsigned count = (const unsigned[]){0, 1, 1, 1, 1, 2, 3}[below(7)];
    for (unsigned i = 0; i < count; i++)
        events = string_of("%s%s%s", events, i ? ", " : "",
                           random_event(is_vision, is_vision  ? 128
                                                   : is_fx2lp ? 60
                                                              : 240));
    write_scenario(string_of("cases/%04u-%s.json", seed, count ? "faulty" : "clean"),
                   string_of("%s, 'seed': %u, 'events': [ %s ], 'run': { 'frames': 8, 'timeout': '300 ms' }",
                             camera, seed, events));
}

static void check_batch(unsigned batch)
{
    cr_assert(folder_create("cases"));
    for (unsigned i = 0; i < SCENARIOS_IN_A_BATCH; i++)
        write_random_scenario(batch * SCENARIOS_IN_A_BATCH + i);
    outcome_t outcome = camsim("run cases --report report.json");
    cr_assert(outcome.report, "%s", outcome.output);
    unsigned lossy = 0;
    for (const cJSON *report = outcome.report->child; report; report = report->next) {
        const char *name = string_at(report, "scenario"),
                   *scenario = contents_of(string_of("cases/%s", name))->chars;
        double spoilt = number_at(report, "frames.sent") - number_at(report, "frames.intact"), explained = 0;
        cr_assert_str_neq(string_at(report, "result"), "error", "%s", scenario);
        cr_assert(cJSON_IsTrue(json_find(report, "ledger.balanced")), "%s", scenario);
        for (const cJSON *finding = json_find(report, "findings")->child; finding; finding = finding->next) {
            cr_assert_str_neq(string_at(finding, "cause"), "unexplained", "%s", scenario);
            cr_assert(strcmp(string_at(report, "result"), "pass") != 0, "a finding without a loss: %s",
                      scenario);
            explained += number_at(finding, "frames");
        }
        cr_assert_eq(explained, spoilt, "%s", scenario);
        if (strstr(name, "clean"))
            cr_assert_str_eq(string_at(report, "result"), "pass", "%s", scenario);
        lossy += spoilt > 0;
    }
    cr_assert_gt(lossy, SCENARIOS_IN_A_BATCH / 5);
    assert_status(outcome, 1);
}

Test(random_faults, first_quarter)
{
    check_batch(0);
}

Test(random_faults, second_quarter)
{
    check_batch(1);
}

Test(random_faults, third_quarter)
{
    check_batch(2);
}

Test(random_faults, fourth_quarter)
{
    check_batch(3);
}
