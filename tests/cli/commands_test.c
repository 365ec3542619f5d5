#include <pty.h>
#include <sys/wait.h>
#include <unistd.h>

#include "support/product.h"

PRODUCT_SUITE(commands);

#define SHORT "'run': { 'frames': 2 }"
#define STALL SHORT ", 'events': [ { 'at': '5 ms', 'do': 'host_stall', 'for': '5 ms' } ]"

Test(commands, expectations_decide_between_0_and_1)
{
    static const struct {
        const char *members;
        int status;
        const char *words;
    } cases[] = {
        {SHORT, 0, "2 of 2 intact"},
        {STALL, 1, "every frame should be intact, and 1 is not"},
        {STALL
         ", 'expect': { 'frames.lost': 1, 'causes': ['host_backpressure'], 'frame_log.1.fate': 'intact' }",
         0, "PASS"},
        {STALL ", 'expect': { 'frames.lost': { 'min': 2 } }", 1,
         "frames.lost should be at least 2, and is 1"},
        {STALL ", 'expect': { 'frames.lost': { 'max': 0 } }", 1, "frames.lost should be at most 0, and is 1"},
        {STALL ", 'expect': { 'causes': [] }", 1, "causes should be []"},
        {SHORT ", 'expect': { 'causes': ['missing_zlp'] }", 1, "and is []"},
        {SHORT ", 'expect': { 'findings.0.line': 3, 'frame_log.9.fate': 'lost' }", 1, "and is absent"},
        {"'sensor': { 'model': 'none' }, 'expect': { 'frames.lost': 0 }", 1, "no_sensor_data"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        outcome_t outcome = run_scenario(cases[i].members, "");
        assert_status(outcome, cases[i].status);
        assert_contains(outcome.output, cases[i].words);
        cr_assert_str_eq(string_at(outcome.report, "result"), cases[i].status ? "fail" : "pass");
    }
}

Test(commands, several_scenarios_give_a_list_in_their_order_whatever_the_jobs)
{
    cr_assert(folder_create("all/deeper"));
    write_scenario("all/a.json", "'run': { 'frames': 40 }");
    write_scenario("all/b.json", STALL);
    write_scenario("all/deeper/a.json", SHORT);
    outcome_t serial = camsim("run all --report report.json");
    const char *first = contents_of("report.json")->chars;
    assert_status(serial, 1);
    assert_contains(serial.output, "2 passed, 1 failed");
    assert_number(serial, "0.frames.sent", 40);
    cr_assert_str_eq(string_at(serial.report, "1.scenario"), "b.json");
    camsim("run -j 3 all --report report.json");
    cr_assert_str_eq(contents_of("report.json")->chars, first);

    camsim("run all --set run.frames=1 --frames saved");
    cr_assert(access("saved/a/frame-000000.png", F_OK) == 0 &&
              access("saved/a-3/frame-000000.png", F_OK) == 0);
}

Test(commands, one_bad_scenario_stops_all_before_any_runs)
{
    write_scenario("good.json", SHORT);
    write_scenario("bad.json", "'sed': 1");
    outcome_t outcome = camsim("run good.json bad.json missing.json");
    assert_status(outcome, 2);
    assert_contains(outcome.output, "bad.json:1");
    assert_contains(outcome.output, "missing.json: cannot be read");
    cr_assert_null(strstr(outcome.output, "PASS"));
}

Test(commands, junit_is_well_formed_whatever_the_text)
{
    write_scenario("a<&\">.json", STALL ", 'description': '<b>]]> & \\u0001 \xE9'");
    write_scenario("fine.json", SHORT);
    outcome_t outcome = camsim("run . --junit out.xml --report report.json");
    assert_status(outcome, 1);
    cr_assert_str_eq(string_at(outcome.report, "0.description"), "<b>]]> & \xEF\xBF\xBD \xC3\xA9");
    outcome_t parsed = run_program((const char *[]){
        "xmllint", "--xpath",
        "concat(//testsuite/@tests, //testsuite/@failures, //failure/../@name, //failure)", "out.xml", NULL});
    assert_status(parsed, 0);
    assert_contains(parsed.output, "21./a<&\">.json");
    assert_contains(parsed.output, "<b>]]> &");
}

Test(commands, bad_usage_is_refused_before_the_run)
{
    static const char *const cases[][2] = {
        {"rnu case.json", "Did you mean \"run\"?"},
        {"run", "name a scenario"},
        {"run case.json --reprot r.json", "Did you mean \"--report\"?"},
        {"run case.json --report", "needs a value"},
        {"run case.json --engine slow", "fast or step"},
        {"run case.json -j 0", "-j takes a number"},
        {"run case.json --report nowhere/r.json", "cannot write to nowhere/r.json"},
        {"run case.json --report ./case.json", "would overwrite a scenario"},
        {"run case.json --report a --junit a", "name the same file"},
        {"run case.json --frames case.json", "Not a directory"},
        {"gpif", "gpif compile FILE"},
    };
    write_scenario("case.json", SHORT);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        outcome_t outcome = camsim("%s", cases[i][0]);
        assert_status(outcome, 2);
        assert_contains(outcome.output, cases[i][1]);
        cr_assert_null(strstr(outcome.output, "PASS"));
    }
    outcome_t full = camsim("run case.json --report /dev/full");
    assert_status(full, 2);
}

Test(commands, check_gives_the_budget_without_streaming)
{
    write_scenario("case.json", "'sensor': { 'model': 'parallel' }, 'run': { 'frames': 1000000 }");
    outcome_t outcome = camsim("check case.json");
    assert_status(outcome, 0);
    /* 2560 bytes in 4000 clocks at 96 MHz; 8 x 16368 bytes at that rate. */
    assert_contains(outcome.output, "61.4 MB/s during a frame, 55.3 MB/s on average");
    assert_contains(outcome.output, "112 full buffers and 9,984 bytes");
    assert_contains(outcome.output, "1.86 ms to 2.13 ms");
    cr_assert_null(strstr(outcome.output, "WARNING"));
    assert_contains(camsim("check case.json --set host.speed=high").output,
                    "WARNING: the buffers fill faster");
    assert_contains(camsim("check case.json --set firmware.defines.DMA_BUFFER_COUNT=7").output,
                    "out_of_memory");
}

Test(commands, the_progress_bar_shows_on_a_terminal_alone)
{
    write_scenario("case.json", "'run': { 'frames': 3 }");
    cr_assert_null(strchr(camsim("run case.json --engine step").output, '\r'));
    int terminal;
    pid_t child = forkpty(&terminal, NULL, NULL, NULL);
    if (child == 0)
        _exit(execl(CAMSIM, CAMSIM, "run", "case.json", "--engine", "step", NULL));
    static char screen[1 << 16];
    for (ssize_t length = 0, got = 1; got > 0; length += got)
        got = read(terminal, screen + length, sizeof screen - 1 - length);
    waitpid(child, NULL, 0);
    assert_contains(screen, "\r[");
    assert_contains(screen, "PASS");
}

Test(commands, firmware_in_a_folder_with_awkward_characters_builds)
{
    copy_firmware("fx3-uvc");
    cr_assert(rename("firmware", "my fw $(x) \xC3\xA9;") == 0);
    outcome_t outcome = run_scenario("'firmware': { 'source': 'my fw $(x) \xC3\xA9;', 'defines': { 'NOTE': "
                                     "'$(touch x); `touch x`' } }, " SHORT,
                                     "");
    assert_status(outcome, 0);
    cr_assert(access("x", F_OK) != 0);
}
