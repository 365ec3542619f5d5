/* The USB3 Vision camera's control side: GenCP, features, events, the flash and remote wake-up. */
#include "support/vision.h"

#include "../../firmware-under-test/crosslinku-u3v/genicam_zip.c" // NOLINT(bugprone-suspicious-include)

PRODUCT_SUITE(vision_control);

static const char *little_endian(uint64_t value, int bytes)
{
    return bytes ? string_of("%02X%s", (unsigned)(value & 0xFF), little_endian(value >> 8, bytes - 1)) : "";
}

static const char *event(const char *members)
{
    return string_of("{ 'at': '1 ms', %s }, ", members);
}

static const char *command(unsigned code, unsigned length, const char *body)
{
    return event(string_of("'do': 'gencp_command', 'data': '55335643 0040 %s %s 0700 %s'",
                           little_endian(code, 2), little_endian(length, 2), body));
}

static const char *read_memory(uint64_t address, unsigned count)
{
    return command(0x0800, 12, string_of("%s 0000 %s", little_endian(address, 8), little_endian(count, 2)));
}

static const char *write_word(uint64_t address, uint32_t value)
{
    return command(0x0802, 12, string_of("%s %s", little_endian(address, 8), little_endian(value, 4)));
}

static outcome_t run_events(const char *const *events, size_t count, const char *options)
{
    const char *list = "";
    for (size_t i = 0; i < count; i++)
        list = string_of("%s%s", list, events[i]);
    return run_vision(SMALL_FRAMES, string_of(", 'events': [ %s ]", list), options);
}

#define RUN_EVENTS(options, ...)                                                                             \
    run_events((const char *[]){__VA_ARGS__}, COUNT_OF(((const char *[]){__VA_ARGS__})), options)

Test(vision_control, malformed_commands_get_their_status_codes_and_harm_nothing)
{
    char long_body[2 * 1524 + 1] = "";
    memset(long_body, '0', sizeof long_body - 1);
    const struct {
        const char *event;
        int status;
    } cases[] = {
        {event("'do': 'gencp_command', 'data': '55335644 0040 0008 0000 0100'"), 0x800E},
        {command(0x0800, 12, "0000"), 0x800E},
        {command(0x0800, 2, "00000000"), 0x800E},
        {command(0x0802, 1524, long_body), 0x800E},
        {command(0x0806, 0, ""), 0x8001},
        {command(0x0800, 8, "0000000000000000"), 0x8002},
        {command(0x0802, 8, "0000000000000000"), 0x8002},
        {read_memory(0, 0), 0x8002},
        {read_memory(0, 1005), 0x8002},
        {read_memory(0x24E, 4), 0x8003},
        {read_memory(0xFFFFFFFFFFFFFFFE, 4), 0x8003},
        {write_word(0x100030020, 2), 0x8003},
        {write_word(0x1CC, 1), 0x8004},
        {write_word(0x30044, 1), 0x8004},
        {read_memory(0x3001D, 4), 0x8005},
        {write_word(0x30052, 1), 0x8005},
        {read_memory(0x30000, 4), 0x8006},
        {write_word(0x3001C, 640), 0x8006},
        {write_word(0x2101C, 1024), 0x8006},
        {write_word(0x30054, 206), 0x800F},
        {read_memory(0x3001C, 8), 0},
    };
    const char *events[COUNT_OF(cases) + 1];
    for (size_t i = 0; i < COUNT_OF(cases); i++)
        events[i] = cases[i].event;
    events[COUNT_OF(cases)] = event("'do': 'gencp_command', 'data': '5533'");
    for (int high = 0; high < 2; high++) {
        outcome_t outcome = run_events(events, COUNT_OF(events), high ? "--set host.speed=high" : "");
        assert_status(outcome, 0);
        for (size_t i = 0; i < COUNT_OF(cases); i++)
            assert_number(outcome, string_of("requests.%zu.gencp_status", i), cases[i].status);
        cr_assert_str_eq(string_at(outcome.report, "requests.20.data"), "00 01 00 00 40 00 00 00",
                         "256 by 64");
        cr_assert_str_eq(string_at(outcome.report, "requests.21.status"), "no_answer");
    }
}

/* Between frames, the reads are changed to those of a host that splits the rest over both final transfers. */
Test(vision_control, the_sirm_is_checked_and_odd_read_sizes_are_kept_to)
{
    outcome_t outcome =
        RUN_EVENTS("--set host.usb_mode=sync --set firmware.defines.IEBM_BUFFER_SIZE=4096 --pcap usb.pcap",
                   write_word(0x21004, 0), write_word(0x2101C, 10004), write_word(0x21020, 3),
                   write_word(0x21004, 1), write_word(0x2101C, 10000), write_word(0x21004, 1),
                   write_word(0x21024, 2760), write_word(0x21028, 8), write_word(0x21004, 1));
    assert_number(outcome, "requests.3.gencp_status", 0xA003);
    assert_number(outcome, "requests.5.gencp_status", 0xA004);
    assert_number(outcome, "requests.8.gencp_status", 0);
    cr_assert_str_eq(string_at(outcome.report, "frame_log.9.fate"), "intact", "%s", outcome.output);
    assert_contains(tshark("usb.endpoint_address == 0x82 && usb.urb_type == 67", "usb.urb_len"),
                    "52\n10000\n10000\n10000\n2760\n8\n32\n");
}

Test(vision_control, a_malformed_command_of_whole_packets_does_not_swallow_the_next)
{
    const char *const headers[] = {"ffffffffffffffffffffffff", "5533564300400208d0070500"}; /* 2,000 bytes */
    for (size_t i = 0; i < COUNT_OF(headers); i++) {
        outcome_t outcome =
            RUN_EVENTS("", event(string_of("'do': 'gencp_command', 'data': '%s%02024d'", headers[i], 0)),
                       read_memory(0x3001C, 4));
        assert_number(outcome, "requests.0.gencp_status", 0x800E);
        assert_number(outcome, "requests.1.gencp_status", 0);
    }
}

Test(vision_control, a_stop_by_the_host_is_not_blamed_on_the_camera)
{
    const char *const stops[] = {"'do': 'set_features', 'features': { 'AcquisitionStop': 1 }",
                                 "'do': 'control_request', 'type': 2, 'request': 1, 'index': 130"};
    for (size_t i = 0; i < COUNT_OF(stops); i++) {
        outcome_t outcome = RUN_EVENTS("", event(stops[i]));
        assert_only_cause(outcome, "host_backpressure");
        assert_contains(outcome.output, "did not start again");
    }
}

Test(vision_control, a_wrong_feature_is_a_wrong_scenario)
{
    const char *const cases[][2] = {
        {"'Widht': 640", "Did you mean \"Width\"?"},
        {"'Width': 642", "allows 16 to 3280, in steps of 4"},
        {"'Width': 3280, 'OffsetX': 2", "allows 0 to 0"},
        {"'PixelFormat': 'Mono9'", "Did you mean \"Mono8\"?"},
        {"'PixelFormat': 5", "no such value"},
        {"'Gain': 'loud'", "takes a number"},
        {"'PayloadSize': 1", "read-only"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        outcome_t outcome = run_vision(cases[i][0], "", "");
        assert_status(outcome, 2);
        assert_contains(outcome.output, cases[i][1]);
    }
}

Test(vision_control, events_come_only_when_they_are_enabled)
{
    const char *test = event("'do': 'set_features', 'features': { 'TestEventGenerate': true }");
    outcome_t outcome = RUN_EVENTS("--set host.listen_for_events=true", test, test);
    assert_number(outcome, "u3v.test_events", 2);
    assert_number(outcome, "u3v.frame_start_events", 0);
    outcome = RUN_EVENTS(
        "--set host.listen_for_events=true --set host.features.EventNotification=On --pcap usb.pcap", "");
    size_t leaders = strlen(tshark("u3v.stream.leader_size", "u3v.stream.leader_size")) / strlen("52\n");
    cr_assert_geq(leaders, 10);
    assert_number(outcome, "u3v.frame_start_events", leaders);
    assert_contains(tshark("u3v.cmd.event.devicespecificid", "u3v.cmd.event.devicespecificid"), "0x9c40");
}

static const char *flash(const char *members)
{
    return event(string_of("'do': 'control_request', 'index': '0x60', %s", members));
}

Test(vision_control, a_flash_write_that_does_not_verify_is_stalled)
{
    const char *write = "'type': '0x40', 'request': '0xC2'";
    outcome_t outcome = RUN_EVENTS(
        "", flash(string_of("%s, 'value': 255, 'data': '0F 0F'", write)),
        flash(string_of("%s, 'value': 255, 'data': 'F1 F1'", write)),
        flash("'type': '0xC0', 'request': '0xC3', 'value': 254, 'length': 4"),
        flash(string_of("%s, 'data': 'AA'", write)),
        flash("'type': '0xC0', 'request': '0xC3', 'value': 254, 'length': 4"),
        event("'do': 'set_features', 'features': { 'DeviceUserID': 'left' }"),
        event("'do': 'control_request', 'type': '0x80', 'request': 6, 'value': '0x308', 'length': 255"));
    assert_status(outcome, 0);
    cr_assert_str_eq(string_at(outcome.report, "requests.0.status"), "ok");
    cr_assert_str_eq(string_at(outcome.report, "requests.1.status"), "stalled");
    cr_assert_str_eq(string_at(outcome.report, "requests.2.data"), "FF 01 01 FF",
                     "programming only clears bits");
    cr_assert_str_eq(string_at(outcome.report, "requests.4.data"), "FF FF FF FF", "the sector was erased");
    cr_assert_str_eq(string_at(outcome.report, "requests.6.data"), "0A 03 6C 00 65 00 66 00 74 00");
    cr_assert_str_eq(string_at(outcome.report, "u3v.guid"), "2AC100000000");
}

Test(vision_control, the_button_wakes_only_a_suspended_host)
{
    const char *suspend = event("'do': 'host_suspend', 'for': '40 ms'");
    for (int high = 0; high < 2; high++) {
        const char *options = high ? "--set host.speed=high" : "";
        outcome_t early = RUN_EVENTS(options, "{ 'at': '0 ms', 'do': 'wake_button' }, ", suspend);
        assert_number(early, "requests.0.value", 40e6);
        outcome_t woken = RUN_EVENTS(options, suspend, "{ 'at': '11 ms', 'do': 'wake_button' }");
        cr_assert_float_eq(number_at(woken.report, "requests.0.value"), 10e6, 0.2e6);
        cr_assert_str_eq(string_at(woken.report, "frame_log.9.fate"), "intact");
        assert_contains(woken.uart, "Suspended\r\nResumed");
    }
}

Test(vision_control, the_zipped_xml_is_that_of_the_source_file)
{
    cr_assert(file_write("genicam.zip", genicam_zip, genicam_zip_size));
    outcome_t unzipped = run_program((const char *[]){"unzip", "-p", "genicam.zip", NULL});
    cr_assert_str_eq(unzipped.output,
                     contents_of(ROOT "/firmware-under-test/crosslinku-u3v/genicam.xml")->chars,
                     "run \"make genicam\"");
}
