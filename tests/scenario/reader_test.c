#include "scenario/sections.h"
#include "support/product.h"

PRODUCT_SUITE(reader);

static void assert_refused(const char *members, const char *options, const char *message)
{
    outcome_t outcome = run_scenario(members, options);
    assert_status(outcome, 2);
    assert_contains(outcome.output, message);
    cr_assert_null(outcome.report);
}

Test(reader, errors_name_file_line_key_and_remedy)
{
    static const char *const cases[][2] = {
        {"\n'sensor': {\n'widht': 640 }",
         "case.json:3: sensor.widht: \"widht\" is not a known key. Did you mean \"width\"?"},
        {"'host': {},\n\n'Host': {}", "case.json:3: the key \"host\" is given twice, in two spellings"},
        {"'sensor': { 'pclk': '96,5 MHz' }", "a comma could mark the decimals or the thousands"},
        {"'firmware': { 'defines': { 'DMA_BUFFER_SIZE': '16 KB' } }", "a power of 1,000 or of 1,024"},
        {"'events': [ { 'at': 0, 'do': 'host_rate_limit', 'rate': '40 Mb/s' } ]",
         "a small b could mean bits"},
        {"'events': [ { 'at': 0, 'do': 'host_rate_limit', 'rate': '40 Mb/S' } ]",
         "a small b could mean bits"},
        {"'firmware': { 'defines': { 'DMA_BUFFER_SIZE': '16,384' } }", "a comma could mark"},
        {"'extends': 'case.json'", "extend one another in a circle"},
        {"'host': { 'driver': 'uvcvidoe' }",
         "host.driver: \"uvcvidoe\" is not one of the choices. Did you mean \"uvcvideo\"?"},
        {"'sensor': { 'pclk': 96 }", "sensor.pclk: 96 is not allowed here. Give a frequency with its unit"},
        {"'sensor': { 'pclk': '148.5 MHz' }", "the most that the chip takes"},
        {"'sensor': { 'width': 640.5 }", "Give a whole number from 1 to"},
        {"'sensor': { 'width': 641 }", "Give an even width"},
        {"'sensor': { 'bus_bits': 12 }", "sensor.bus_bits: the bus is 8, 16, 24 or 32 bits wide"},
        {"'sensor': { 'line_clocks': 1650 }", "sensor.line_clocks: a line's 2560 bytes take 2560 clocks"},
        {"'sensor': { 'frame_lines': 720 }", "at least 721"},
        {"'sensor': { 'picture': { 'png': 'case.json' } }", "sensor.picture.png: cannot use"},
        {"'sensor': { 'width': 64, 'picture': { 'raw': 'case.json' } }", "Give a whole number of frames"},
        {"'firmware': { 'source': 'nowhere' }", "Paths are relative to the scenario file"},
        {"'firmware': { 'source': '.' }", "has no C file"},
        {"'firmware': { 'source': '.', 'builtin': 'fx3-uvc' }", "not both"},
        {"'firmware': { 'builtin': 'fx3-ucv' }", "Did you mean \"fx3-uvc\"?"},
        {"'firmware': { 'defines': { 'DMA_BUFER_COUNT': 2 } }", "Did you mean \"DMA_BUFFER_COUNT\"?"},
        {"'events': [\n{ 'at': '1 ms', 'do': 'host_stall' } ]",
         "case.json:2: events.0.for: this key is missing"},
        {"'events': [ { 'at': '1 ms', 'do': 'host_stall', 'for': '-1 ms' } ]", "Give a time from"},
        {"'events': [ { 'at': '1 ms', 'do': 'host_stall', 'for': '5 MHz' } ]", "Give a time with its unit"},
        {"'board': { 'i2c': [ { 'address': '0x90' } ] }",
         "7-bit address, without the direction bit: \"0x48\""},
        {"'board': { 'i2c': [ { 'address': 9 }, { 'address': 9 } ] }", "another device has the address"},
        {"'board': { 'i2c': [ { 'address': 9, 'fixed': { 'id': 1 } } ] }", "the key must be a number"},
        {"'board': { 'i2c': [ { 'address': 9, 'fixed': { '1': 256 } } ] }", "from 0 to 255"},
        {"'sensor': { 'modes': [ { 'when': { 'registers': { '1': 1 } } } ] }",
         "board.i2c has no such device"},
        {"'sensor': { 'latency': 3 }", "only the model \"fifo_master\""},
        {"'sensor': { 'model': 'stream', 'frame_lines': 900 }", "no blanking"},
        {"'sensor': { 'count': 2, 'bus_bits': 8 }", "16-bit bus"},
        {"'sensor': { 'fv_gpio': 28 }", "both on GPIO 28"},
        {"'host': { 'driver': 'none' }", "Give run.time"},
        {"'host': { 'setup': [ { 'do': 'stream_stop' } ] }", "Make it one of the events"},
        {"'events': [ { 'at': 0, 'do': 'bulk_write', 'endpoint': '0x81', 'data': '' } ]", "an OUT endpoint"},
        {"'platform': 'crosslinku-nx', 'events': [ { 'at': 0, 'do': 'uart_input', 'text': 'a' } ]",
         "does not model this"},
        {"'events': {}", "Give a list"},
        {"'run': { 'frames': 0 }", "run.frames"},
        {"'run': { 'frames': 1e300 }", "run.frames"},
        {"'run': { 'frames': 2, 'time': '1 s' }", "not both"},
        {"'expect': { 'frames.intcat': 10 }", "Did you mean \"frames.intact\"?"},
        {"'expect': { 'causes': ['backpressure'] }", "Did you mean \"host_backpressure\"?"},
        {"'expect': { 'frames.lost': { 'min': 3, 'max': 1 } }", "could never hold"},
        {"'expect': { 'latency.max_ns': '5 ms' }", "the report has a number here"},
        {"'expect': { 'digest': { 'min': 1 } }", "the report has text here"},
        {"'version': 2", "Use a newer camsim"},
        {"\n'seed': 1,\n'seed': 2", "case.json:3: the key \"seed\" is given twice, first on line 2"},
        {"\n'seed': 1\n'run': {}", "case.json:3: expected a comma or }"},
        {"'firmware': { 'source': 'C:\\data' }", "C:/data is on a Windows drive"},
        {"'description': '\\ud800'", "starts no valid escape"},
        {"'run': { 'time': 5 ms }", "go in quotes"},
        {"'seed': 1 } {", "expected the end of the file"},
        {"'seed': [[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[[", "nested more than 32 deep"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        assert_refused(cases[i][0], "", cases[i][1]);
}

Test(reader, overrides_meet_the_same_checks)
{
    assert_refused("", "--set sensor.hight=5",
                   "--set sensor.hight: \"hight\" is not a known key. Did you mean \"height\"?");
    assert_refused("'events': []", "--set events.2.for=1ms", "is no place in a list of 0");
    assert_refused("", "--set run.frames", "Write KEY=VALUE");
    assert_refused("", "--set run..frames=1", "not a dotted path");
}

static scenario_t load(const char *const *overrides)
{
    scenario_t scenario;
    strings_t list = {0};
    text_t error = {0};
    setenv("CAMSIM_HOME", ROOT, 1);
    strings_add_all(&list, overrides);
    cr_assert(scenario_parse(&scenario, "case.json", &list, &error) &&
                  scenario_read(&scenario, &error, &error),
              "%s", error.chars);
    strings_free(&list);
    return scenario;
}

Test(reader, overrides_reach_lists_defines_and_dotted_expectations)
{
    write_scenario(
        "case.json",
        "'events': [ { 'at': '1 ms', 'do': 'host_stall', 'for': '5 ms' } ], 'run': { 'frames': 3 }");
    scenario_t scenario =
        load((const char *[]){"events.0.for=2ms", "firmware.defines.DMA_BUFFER_SIZE=8 KiB", "run.time=1.5s",
                              "expect.frames.lost.max=2", "host.endpoint=0x83", NULL});
    cr_assert(scenario.events[0].duration == 2 * TIME_MS && scenario.time == 1500 * TIME_MS &&
              scenario.frames == 0);
    cr_assert_str_eq(scenario.firmware.defines.items[0], "DMA_BUFFER_SIZE=8192");
    cr_assert_eq(number_at(cJSON_GetObjectItem(scenario.expect, "frames.lost"), "max"), 2);
    cr_assert_eq(scenario.host.endpoint, 0x83);
    scenario_free(&scenario);
}

Test(reader, files_as_editors_save_them_mean_the_same)
{
    static const char text[] = "// a comment\r\n{ \"platform\": \"FX3\", /* another */\r\n \"run\": { "
                               "\"settle\": \"250 \\u00b5s\", },\r\n}\r\n";
    uint16_t wide[sizeof text] = {0xFEFF};
    for (size_t i = 0; i + 1 < sizeof text; i++)
        wide[i + 1] = (uint16_t)text[i];
    for (int form = 0; form < 3; form++) {
        if (form == 2)
            cr_assert(file_write("case.json", wide, sizeof wide));
        else
            write_text("case.json", string_of("%s%s", form ? "\xEF\xBB\xBF" : "", text));
        scenario_t scenario = load(NULL);
        cr_assert_eq(scenario.settle, 250 * TIME_US);
        scenario_free(&scenario);
    }
}

Test(reader, quantities_are_exact_and_strict)
{
    double value;
    cr_assert(quantity_parse("100.8MHz", QUANTITY_FREQUENCY, &value) && value == 100800000);
    cr_assert(quantity_parse(" 1.93 ms ", QUANTITY_TIME, &value) && value == 1930000000);
    static const char *const wrong[] = {"5",      "ms",     "1,5 ms", "0x10 ms",
                                        "inf ms", "5 ms x", "5 0 ms", "1e999 s"};
    for (size_t i = 0; i < COUNT_OF(wrong); i++)
        cr_assert_not(quantity_parse(wrong[i], QUANTITY_TIME, &value), "%s", wrong[i]);
}

static void assert_leaves_are_listed(const cJSON *json, const char *path)
{
    if (!json->child || strcmp(path, "causes") == 0) {
        bool decided_by_expectations =
            strcmp(path, "result") == 0 || starts_with(path, "failed_expectations");
        cr_assert(decided_by_expectations || name_index(report_keys, path) >= 0, "%s cannot be expected",
                  path);
        return;
    }
    for (const cJSON *child = json->child; child; child = child->next) {
        bool numbered = !child->string || json_index(child->string, strlen(child->string)) >= 0;
        assert_leaves_are_listed(child,
                                 string_of("%s%s%s", path, *path ? "." : "", numbered ? "#" : child->string));
    }
}

Test(reader, every_key_of_a_report_can_be_expected_and_is_documented)
{
    write_text("case.json", contents_of(ROOT "/scenarios/fx3/host-stall.json")->chars);
    assert_leaves_are_listed(camsim("run case.json --report report.json").report, "");
    const char *manual = contents_of(ROOT "/docs/reports.md")->chars;
    for (const char *const *key = report_keys; *key; key++) {
        const char *name = strrchr(*key, '.') ? strrchr(*key, '.') + 1 : *key;
        cr_assert(*name == '#' || strstr(manual, string_of("%s`", name)) ||
                      strstr(manual, string_of("%s[]", name)),
                  "%s", *key);
    }
}
