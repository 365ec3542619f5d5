/* What holds for every output: it changes nothing, is checked before the run, and survives an interruption.
 */
#include <glob.h>
#include <signal.h>
#include <sys/stat.h>

#include "support/product.h"

PRODUCT_SUITE(outputs);

Test(outputs, none_of_them_changes_any_report)
{
    const char *plain = "run " ROOT "/scenarios/fx3 -j2 --report report.json --set run.settle=10ms";
    const cJSON *without = camsim("%s", plain).report;
    cr_assert(cJSON_GetArraySize(without) > 15);
    outcome_t with = camsim("%s --html page.html --wave w.fst --pcap usb.pcap --snaplen 12 --wave-window "
                            "100ms:101ms --wave-clocks",
                            plain);
    cr_assert(cJSON_Compare(without, with.report, true), "%s", with.output);
    cr_assert(access("w-host-stall.fst", R_OK) == 0 && access("usb-720p30.pcap", R_OK) == 0,
              "each scenario has files of its own");
}

Test(outputs, one_that_cannot_be_written_is_refused_before_the_run)
{
    static const char *const cases[][2] = {
        {"run --wave nowhere/w.vcd", "--wave: cannot write to nowhere/w.vcd"},
        {"run --pcap .", "--pcap: cannot write to ."},
        {"run --html case.json/page.html", "--html: cannot write"},
        {"run --html case.json", "would overwrite a scenario"},
        {"run --pcap ./report.json", "name the same file"},
        {"run --wave w.txt", "must end in .vcd or .fst"},
        {"run --wave w.vcd --wave-window 5ms:2ms", "--wave-window takes"},
        {"run --wave w.vcd --wave-window frame=-1", "--wave-window takes"},
        {"run --wave w.vcd --wave-clocks", "Give a --wave-window"},
        {"run --wave-window loss", "need --wave"},
        {"run --pcap usb.pcap --snaplen -1", "--snaplen takes"},
        {"view --screenshot nowhere/end.png", "--screenshot: cannot write"},
        {"view --save case.json", "would overwrite a scenario"},
        {"view --size 10x10", "--size takes"},
        {"view case.json", "one scenario"},
    };
    write_scenario("case.json", "");
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        outcome_t outcome = camsim("%s case.json --report report.json", cases[i][0]);
        assert_status(outcome, 2);
        assert_contains(outcome.output, cases[i][1]);
        cr_assert_str_eq(run_program((const char *[]){"ls", NULL}).output, "case.json\n");
    }
}

Test(outputs, a_full_disk_for_one_does_not_cost_the_others)
{
    static const char *const options[][2] = {
        {"--wave", "w.vcd"}, {"--wave", "w.fst"}, {"--pcap", "usb.pcap"}, {"--html", "page.html"}};
    for (size_t i = 0; i < COUNT_OF(options); i++) {
        cr_assert_eq(symlink("/dev/full", options[i][1]), 0);
        outcome_t outcome =
            run_scenario("'run': { 'frames': 1 }", string_of("%s %s", options[i][0], options[i][1]));
        assert_status(outcome, 2);
        assert_contains(outcome.output, "No space left");
        assert_number(outcome, "frames.intact", 1);
    }
}

Test(outputs, a_frame_that_cannot_be_saved_does_not_cost_the_report)
{
    cr_assert(folder_create("out") && symlink("/dev/full", "out/frame-000001.raw") == 0);
    outcome_t outcome = run_scenario("'run': { 'frames': 3 }", "--frames out");
    assert_status(outcome, 2);
    assert_contains(outcome.output, "No space left on device. Frames from 1 on are not saved.");
    assert_number(outcome, "frames.intact", 3);
    cr_assert(access("out/frame-000000.png", F_OK) == 0 && access("out/frame-000002.raw", F_OK) != 0);
}

static bool capture_has_grown(void)
{
    glob_t found = {0};
    struct stat status;
    bool grown = glob("usb*.part", 0, NULL, &found) == 0 && stat(found.gl_pathv[0], &status) == 0 &&
                 status.st_size > 200000;
    globfree(&found);
    return grown;
}

static void assert_reads(const char *const *command)
{
    outcome_t outcome = run_program(command);
    assert_status(outcome, 0);
}

Test(outputs, an_interrupted_run_leaves_them_all_readable)
{
    static const int signals[] = {SIGINT, SIGTERM};
    write_scenario("case.json", "'run': { 'frames': 1000000 }");
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        const char *wave = i ? "w.vcd" : "w.fst";
        pid_t process =
            start_program((const char *[]){CAMSIM, "run", "case.json", "--report", "report.json", "--junit",
                                           "junit.xml", "--html", "page.html", "--wave", wave, "--pcap",
                                           "usb.pcap", "--snaplen", "12", NULL},
                          "output.txt");
        await_condition(capture_has_grown(), "the run does not start");
        kill(process, signals[i]);
        outcome_t outcome = await_program(process, "output.txt");
        assert_status(outcome, 128 + signals[i]);
        assert_only_cause(outcome, "interrupted");
        cr_assert(number_at(outcome.report, "frames.intact") > 3 &&
                  number_at(outcome.report, "frames.lost") == 0);
        assert_reads((const char *[]){"xmllint", "--huge", "--noout", "junit.xml", "page.html", NULL});
        assert_reads((const char *[]){"tshark", "-q", "-r", "usb.pcap", NULL});
        assert_reads(i ? (const char *[]){"vcd2fst", wave, "w.fst", NULL}
                       : (const char *[]){"fst2vcd", "-o", "w.vcd", wave, NULL});
        cr_assert(!strstr(run_program((const char *[]){"ls", NULL}).output, ".part"));
    }
}

Test(outputs, none_replaces_a_base_or_a_picture)
{
    write_text("picture.raw", "12345678");
    write_scenario("base.json", "'sensor': { 'width': 4, 'height': 1, 'picture': { 'raw': 'picture.raw' } }");
    write_text("case.json", "{ \"extends\": \"base.json\" }");
    for (const char *const *command = (const char *[]){"run --report", "sweep --vary seed=1,2 --csv", NULL};
         *command; command++) {
        assert_contains(camsim("%s base.json case.json", *command).output, "would overwrite a scenario");
        assert_contains(camsim("%s picture.raw case.json", *command).output, "would overwrite an input");
    }
    assert_contains(camsim("run case.json --baseline old.json --report old.json").output,
                    "would overwrite an input");
    cr_assert_str_eq(contents_of("picture.raw")->chars, "12345678");
}
