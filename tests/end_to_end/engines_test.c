/* Seeded random scenarios under both engines. Each firmware build serves several, which keeps this quick. */
#include "support/product.h"
#include "support/vision.h"

#include "../../firmware-under-test/fx3-uvc/capture_tables.h"

PRODUCT_SUITE(engines);

enum {
    BUILDS = 48,
    SCENARIOS_PER_BUILD = 5,
    SCENARIOS = BUILDS * SCENARIOS_PER_BUILD,
};

static const char *random_stalls(unsigned frame_lines, double frame_us)
{
    const char *events = "";
    for (unsigned count = between(0, 3); count > 0; count--) {
        unsigned frame = between(0, 3), line = between(0, frame_lines - 1), length = between(1, 1000);
        events = string_of("%s{ 'at': { 'frame': %u, 'line': %u }, 'do': 'host_stall', 'for': '%.3f us' }, ",
                           events, frame, line, frame_us * length / 700);
    }
    return events;
}

static void write_scenarios_for_one_build(unsigned build)
{
    unsigned bus = 1 + build % 4, buffer_size = 16 * between(64, 512), count = between(1, 6),
             burst = between(1, 16);
    unsigned payload = (buffer_size - 16) / (bus == 3 ? 48 : 16) * (bus == 3 ? 48 : 16);
    unsigned width = 6 * between(8, 80), height = between(16, 120);
    if (build % 3 == 0) { /* an exact multiple of the buffer */
        width = payload / 4;
        height = 2 * between(2, 12);
    }
    for (unsigned i = 0; i < SCENARIOS_PER_BUILD; i++) {
        /* Hi-Speed fixes the size at VGA. Now and then the sensor is wrong, too. */
        bool high = bus != 3 && between(0, 11) == 0;
        unsigned sensor_width = high ? 640 : width,
                 sensor_height = (high ? 480 : height) + (between(0, 19) == 0);
        unsigned megahertz = between(0, 7) ? between(3, 20) : between(21, 100),
                 active = 2 * sensor_width / bus;
        unsigned line_clocks = active + (between(0, 9) ? between(2, active) : between(0, 2));
        unsigned frame_lines = sensor_height + between(1, 30), settle = between(1, 3),
                 scale = between(0, 5) ? 1 : between(2, 8);
        const char *driver = between(0, 2) ? "uvcvideo" : "libuvc";
        write_scenario(string_of("cases/%03u.json", build * SCENARIOS_PER_BUILD + i),
                       string_of("'firmware': { 'cpu_scale': %u, 'defines': { 'FRAME_WIDTH': %u, "
                                 "'FRAME_HEIGHT': %u, 'BUS_BITS': %u, "
                                 "'DMA_BUFFER_SIZE': %u, 'DMA_BUFFER_COUNT': %u, 'BURST_LENGTH': %u } }, "
                                 "'sensor': { 'width': %u, 'height': %u, 'bus_bits': %u, 'pclk': '%u.%u "
                                 "MHz', 'line_clocks': %u, 'frame_lines': %u }, "
                                 "'host': { 'driver': '%s', 'speed': '%s' }, 'run': { 'frames': 4, 'settle': "
                                 "'%u ms' }, 'seed': %u, 'events': [ %s ]",
                                 scale, width, height, 8 * bus, buffer_size, count, burst, sensor_width,
                                 sensor_height, 8 * bus, megahertz, i + 1, line_clocks, frame_lines, driver,
                                 high ? "high" : "super", settle, i,
                                 random_stalls(frame_lines, (double)line_clocks * frame_lines / megahertz)));
    }
}

Test(engines, agree_on_every_byte_of_240_random_reports)
{
    cr_assert(folder_create("cases"));
    for (unsigned build = 0; build < BUILDS; build++)
        write_scenarios_for_one_build(build);
    outcome_t fast = camsim("run cases -j 8 --engine fast --report report.json --uart uart.txt");
    assert_status(fast, 1);
    const char *fast_report = contents_of("report.json")->chars;
    outcome_t step = camsim("run cases -j 8 --engine step --report report.json --uart uart.txt");
    assert_status(step, 1);
    cr_assert_eq(cJSON_GetArraySize(fast.report), SCENARIOS);

    static const int end_states[] = {END_PARTIAL_0, END_PARTIAL_1, END_FULL_0, END_FULL_1};
    unsigned reached[COUNT_OF(end_states)] = {0}, clean = 0;
    for (int i = 0; i < SCENARIOS; i++) {
        const cJSON *report = cJSON_GetArrayItem(fast.report, i);
        const char *scenario = contents_of(string_of("cases/%03d.json", i))->chars;
        cr_assert(cJSON_Compare(report, cJSON_GetArrayItem(step.report, i), true), "the engines differ on %s",
                  scenario);
        cr_assert(cJSON_IsTrue(json_find(report, "ledger.balanced")), "%s", scenario);
        bool intact = number_at(report, "frames.intact") == 4;
        cr_assert_eq(intact, cJSON_GetArraySize(json_find(report, "findings")) == 0, "%s", scenario);
        for (const cJSON *cause = json_find(report, "causes")->child; cause; cause = cause->next)
            cr_assert(name_index((const char *[]){"unexplained", "firmware_fault", "missing_eof",
                                                  "missing_zlp", "counter_mismatch", NULL},
                                 cause->valuestring) < 0,
                      "%s in %s", cause->valuestring, scenario);
        for (size_t state = 0; intact && state < COUNT_OF(end_states); state++)
            reached[state] += json_find(report, string_of("gpif.interrupts.%d", end_states[state])) != NULL;
        clean += intact;
    }
    cr_assert_str_eq(fast_report, contents_of("report.json")->chars);
    cr_assert_str_eq(fast.uart, step.uart);
    cr_assert(reached[0] && reached[1] && reached[2] && reached[3]);
    cr_assert(clean > SCENARIOS / 5 && clean < SCENARIOS * 4 / 5,
              "%u are clean; both kinds must be well tried", clean);
}

Test(engines, agree_on_every_byte_of_120_random_usb3_vision_reports)
{
    enum {
        COUNT = 120
    };
    write_random_vision_scenarios("cases", COUNT);
    outcome_t fast = camsim("run cases -j 4 --engine fast --report report.json --uart uart.txt");
    outcome_t step = camsim("run cases -j 4 --engine step --report report.json --uart uart.txt");
    assert_status(fast, 1);
    assert_same_reports(fast, step, "cases", COUNT);
    cr_assert_str_eq(fast.uart, step.uart);

    static const char *const causes[] = {
        "host_backpressure", "csi2_error", "link_bandwidth", "firmware_latency", "pipeline_overflow",
        "link_power",        NULL};
    unsigned seen[COUNT_OF(causes)] = {0}, clean = 0;
    for (const cJSON *report = fast.report->child; report; report = report->next) {
        const char *name = string_at(report, "scenario");
        cr_assert(cJSON_IsTrue(json_find(report, "ledger.balanced")), "%s", name);
        cr_assert_eq(number_at(report, "frames.corrupt"), 0, "a damaged frame passed for whole in %s", name);
        clean += number_at(report, "frames.lost") == 0;
        for (const cJSON *cause = json_find(report, "causes")->child; cause; cause = cause->next) {
            int index = name_index(causes, cause->valuestring);
            cr_assert(index >= 0, "%s in %s", cause->valuestring, name);
            seen[index]++;
        }
    }
    cr_assert(seen[0] && seen[1] && seen[3] && seen[4]);
    cr_assert(clean > COUNT / 5 && clean < COUNT * 4 / 5, "%u are clean; both kinds must be well tried",
              clean);
}

static void assert_same_file(const char *options, const char *file)
{
    assert_status(camsim("run case.json %s", options), 0);
    const char *fast = contents_of(file)->chars;
    assert_status(camsim("run case.json --engine step %s", options), 0);
    cr_assert_str_eq(contents_of(file)->chars, fast);
}

Test(engines, agree_on_the_link_when_a_burst_resumes_after_a_stall)
{
    write_scenario("case.json", "'firmware': { 'builtin': 'fx3-stream' }, 'sensor': { 'model': 'none' }, "
                                "'host': { 'driver': 'bulk' }, "
                                "'events': [ { 'at': '100 us', 'do': 'host_stall', 'for': '200 us', 'every': "
                                "'333 us' } ], 'run': { 'time': '2 ms', 'settle': '1 ms' }");
    assert_same_file("--wave run.vcd", "run.vcd");
}

/* A buffer holds 127 of these lines, which the fast engine skips while the thread waits. */
Test(engines, agree_on_what_firmware_sees_of_lv_in_the_middle_of_skipped_lines)
{
    copy_firmware("fx3-uvc");
    patch_firmware("main.c", "void CyFxApplicationDefine(void)\n{",
                   "#include <gpio_regs.h>\nstatic volatile int edges;\nstatic void on_pin(uint8_t pin) { "
                   "edges += pin == 28; }\n"
                   "static void probe(uint32_t unused) {\n while (!stream_is_on()) CyU3PThreadSleep(1);\n"
                   "CyU3PRegisterGpioCallBack(on_pin); CyU3PThreadSleep(26); CyU3PBusyWait(130);\n"
                   "GPIO->lpp_gpio_simple[28] = CY_U3P_LPP_GPIO_ENABLE | CY_U3P_LPP_GPIO_INPUT_EN | "
                   "CY_U3P_GPIO_INTR_BOTH_EDGE << CY_U3P_LPP_GPIO_INTRMODE_POS;\n"
                   "CyU3PBusyWait(300); LOG(\"%d edges\\r\\n\", edges); }\n"
                   "void CyFxApplicationDefine(void)\n{ static CyU3PThread prober;\n"
                   "CyU3PThreadCreate(&prober, \"probe\", probe, 0, CyU3PMemAlloc(2048), 2048, 9, 9, "
                   "CYU3P_NO_TIME_SLICE, CYU3P_AUTO_START);");
    write_scenario(
        "case.json",
        "'firmware': { 'source': 'firmware', 'defines': { 'FRAME_WIDTH': 64, 'FRAME_HEIGHT': 200 } }, "
        "'sensor': { 'width': 64, 'height': 200, 'pclk': '2 MHz', 'line_clocks': 200, 'frame_lines': 220 }, "
        "'run': { 'frames': 3, 'settle': '2 ms' }");
    assert_same_file("--uart uart.txt", "uart.txt");
    assert_contains(contents_of("uart.txt")->chars, "6 edges"); /* of three lines of 100 us */
}
