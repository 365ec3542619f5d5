/* Whatever befalls the cache, a run gives the right report or says that it cannot. */
#include <signal.h>

#include "support/product.h"

PRODUCT_SUITE(cache);

static const char *const cameras[] = {
    "'platform': 'fx3', 'firmware': { 'builtin': 'fx3-stream' }, 'run': { 'time': '1 ms' }",
    "'platform': 'fx2lp', 'firmware': { 'builtin': 'fx2lp-stream' }, 'run': { 'time': '1 ms' }"};

static outcome_t shell(const char *script)
{
    return run_program((const char *[]){"sh", "-c", script, CAMSIM, NULL});
}

static const char *true_report(const char *camera)
{
    write_scenario("case.json", camera);
    assert_status(camsim("run case.json --report report.json"), 0);
    setenv("CAMSIM_CACHE", "cache", 1);
    return contents_of("report.json")->chars;
}

static void assert_right(const char *wanted)
{
    assert_status(camsim("run case.json --report report.json"), 0);
    cr_assert_str_eq(contents_of("report.json")->chars, wanted);
}

Test(cache, parallel_runs_share_one_build_and_damage_is_mended)
{
    for (size_t i = 0; i < COUNT_OF(cameras); i++) {
        const char *wanted = true_report(cameras[i]);
        assert_status(shell("rm -rf cache; for i in 1 2 3 4; do \"$0\" run case.json --report $i.json & "
                            "done; wait; test $(ls cache/*.so | wc -l) = 1"),
                      0);
        for (int run = 1; run <= 4; run++)
            cr_assert_str_eq(contents_of(string_of("%d.json", run))->chars, wanted);
        assert_status(shell("printf 12345678 | dd of=$(ls cache/*.so) bs=1 seek=5000 conv=notrunc"), 0);
        assert_right(wanted);
        assert_status(shell("truncate -s 100 cache/*.so"), 0);
        assert_right(wanted);
        assert_status(shell("truncate -s 30 cache/*.inputs"), 0);
        assert_right(wanted);
    }
}

Test(cache, a_killed_build_leaves_no_report_and_spoils_no_later_run)
{
    const char *wanted = true_report(cameras[0]);
    cr_assert(unlink("report.json") == 0 && folder_create("tools"));
    write_text("tools/as",
               "#!/bin/sh\necho half >$(echo \"$@\" | sed 's/.*-o \\([^ ]*\\).*/\\1/'); kill -KILL 0\n");
    cr_assert_neq(
        shell("chmod +x tools/as; PATH=$PWD/tools:$PATH setsid -w \"$0\" run case.json --report report.json")
            .status,
        0);
    cr_assert(access("report.json", F_OK) != 0);
    assert_right(wanted);

    /* Its folder might be that of a build that still runs, until it is old. */
    assert_status(shell("mkdir cache/mine && touch -d '2 days ago' cache/mine cache/camsim-scratch-*/ && "
                        "test -d cache/camsim-scratch-* && rm cache/*.so"),
                  0);
    assert_right(wanted);
    cr_assert_str_eq(shell("ls -d cache/*/").output, "cache/mine/\n");
}

Test(cache, a_build_clears_away_only_the_builds_that_a_month_has_not_used)
{
    const char *wanted = true_report(cameras[0]);
    assert_right(wanted);
    const char *used = shell("ls cache/*.so").output;
    assert_status(camsim("run case.json --set firmware.defines.BURST_LENGTH=8"), 0);
    const char *others[] = {"cache/mine.o", "cache/0123456789abcdef0123456789abcdef.state"};
    for (size_t i = 0; i < COUNT_OF(others); i++)
        write_text(others[i], "");
    assert_status(shell("find cache -type f -exec touch -d '31 days ago' {} +"), 0);

    assert_right(wanted);
    assert_status(camsim("run case.json --set firmware.defines.BURST_LENGTH=4"), 0);
    cr_assert_str_eq(shell("ls cache/*.so | wc -l").output, "2\n");
    assert_contains(shell("ls cache/*.so").output, used);
    for (size_t i = 0; i < COUNT_OF(others); i++)
        cr_assert(access(others[i], F_OK) == 0, "%s is gone", others[i]);
}

Test(cache, a_source_that_is_edited_during_its_build_is_built_again)
{
    copy_firmware("fx3-stream");
    write_scenario("case.json", "'firmware': { 'source': 'firmware' }, 'run': { 'time': '1 ms' }");
    cr_assert(folder_create("tools"));
    write_text("tools/ld",
               string_of("#!/bin/sh\necho '#error edited' >>%s/firmware/config.h; exec /usr/bin/ld \"$@\"\n",
                         getcwd((char[4096]){0}, 4096)));
    assert_status(shell("chmod +x tools/ld; PATH=$PWD/tools:$PATH \"$0\" run case.json"), 0);
    outcome_t again = camsim("run case.json");
    assert_status(again, 3);
    assert_contains(again.output, "edited");
}

static const char *run_and_list_what_is_compiled(int status)
{
    assert_status(shell("rm -f log; PATH=$PWD/tools:$PATH \"$0\" run case.json --report report.json"),
                  status);
    return shell("grep -o ' -c .* [.]/.*' log | sed 's|.*/||' | tr '\\n' ' '").output;
}

Test(cache, an_edit_compiles_only_the_files_that_read_it)
{
    copy_firmware("fx3-stream");
    write_text("firmware/one.c", "#include \"shared.h\"\nint one = VALUE;\n");
    write_text("firmware/two.c", "#include \"shared.h\"\nint two = VALUE;\n");
    write_text("firmware/shared.h", "#define VALUE 1\n");
    const char *wanted = true_report("'firmware': { 'source': 'firmware' }, 'run': { 'time': '1 ms' }");
    cr_assert(folder_create("tools"));
    write_text("tools/gcc", "#!/bin/sh\necho \"$@\" >>../log; exec /usr/bin/gcc \"$@\"\n");
    assert_status(shell("chmod +x tools/gcc"), 0);
    assert_contains(run_and_list_what_is_compiled(0), "main.c");

    write_text("firmware/shared.h", "#define VALUE 2\n");
    cr_assert_str_eq(run_and_list_what_is_compiled(0), "one.c two.c ");
    write_text("firmware/two.c", "int two = ;\n");
    cr_assert_str_eq(run_and_list_what_is_compiled(3), "two.c ");
    write_text("firmware/two.c", "int two;\n");
    cr_assert_str_eq(run_and_list_what_is_compiled(0), "two.c ");

    /* The last link took one.c from the cache, and still depends on its header. */
    write_text("firmware/shared.h", "#define VALUE ;\n");
    cr_assert_str_eq(run_and_list_what_is_compiled(3), "one.c ");
    write_text("firmware/shared.h", "#define VALUE 3\n");
    assert_status(shell("truncate -s 100 cache/*.o"), 0);
    assert_contains(run_and_list_what_is_compiled(0), "main.c");
    cr_assert_str_eq(contents_of("report.json")->chars, wanted);
}

Test(cache, an_edit_is_noticed_wherever_the_header_lies)
{
    const char *headers[] = {"firmware/beside.h",   "firmware/below/below.h", "firmware/below/nested.inc",
                             "firmware/misspelt.h", "library/library.h",      "system/system.h"};
    copy_firmware("fx3-stream");
    cr_assert(folder_create("firmware/below") && folder_create("library") && folder_create("system"));
    for (size_t i = 0; i < COUNT_OF(headers); i++)
        write_text(headers[i], i == 1 ? "#include \"nested.inc\"\n" : "");
    write_text("firmware/user.c", "#include \"beside.h\"\n#include \"below.h\"\n#include \"MISSPELT.H\"\n"
                                  "#include <library.h>\n#include <system.h>\n");
    write_scenario("case.json", "'firmware': { 'source': 'firmware', 'include': ['library'], "
                                "'cflags': ['-isystem', '../system'] }, 'run': { 'time': '1 ms' }");
    for (size_t i = 0; i < COUNT_OF(headers); i++) {
        assert_status(camsim("run case.json"), 0);
        const char *before = contents_of(headers[i])->chars;
        write_text(headers[i], "#error edited\n");
        outcome_t outcome = camsim("run case.json");
        cr_assert(strstr(outcome.output, "#error edited"), "%s:\n%s", headers[i], outcome.output);
        write_text(headers[i], string_of("%s", before ? before : ""));
    }
}

Test(cache, a_full_disk_is_named_and_keeps_the_earlier_report)
{
    const char *wanted = true_report(cameras[0]);
    const char *script = "mkdir -p small; mount -t tmpfs -o size=16k none small; CAMSIM_CACHE=small \"$0\" "
                         "run case.json; echo first $?; "
                         "rm -rf small/*; cp report.json small; cat /dev/zero >small/filler; \"$0\" run "
                         "case.json --report small/report.json; "
                         "echo second $?; cp small/report.json kept.json; ls -A small";
    outcome_t outcome = run_program(
        (const char *[]){"unshare", "--map-root-user", "--mount", "sh", "-c", script, CAMSIM, NULL});
    assert_contains(outcome.output, "first 3");
    assert_contains(
        string_of("%.*s", (int)(strstr(outcome.output, "first 3") - outcome.output), outcome.output),
        "Set CAMSIM_CACHE");
    assert_contains(outcome.output, "second 2\nfiller\nreport.json\n");
    cr_assert_str_eq(contents_of("kept.json")->chars, wanted);
}
