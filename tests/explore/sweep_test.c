#include <glob.h>
#include <signal.h>

#include "support/product.h"

#define STALL ROOT "/scenarios/fx3/stall-absorbed.json"
#define GRID                                                                                                 \
    STALL " --set run.frames=5 --set expect={} --vary events.0.for=1ms,3ms --vary "                          \
          "events.0.at.line=100:300:100"

PRODUCT_SUITE(sweep);

static size_t count_of(const char *text, const char *part)
{
    size_t count = 0;
    for (; (text = strstr(text, part)); text++)
        count++;
    return count;
}

/* The buffers hold 2.13 ms. */
Test(sweep, each_row_is_what_a_single_run_gives)
{
    outcome_t sweep = camsim("sweep " GRID " --column findings.0.line --csv all.csv --html all.html");
    assert_status(sweep, 1);
    assert_contains(sweep.output, "3 passed, 3 failed");
    const char *csv = contents_of("all.csv")->chars;
    cr_assert(
        starts_with(csv, "point,events.0.for,events.0.at.line,result,causes,frames.sent,frames.intact,"));
    cr_assert_eq(count_of(csv, "\n"), 7);
    assert_contains(csv, "\n2,1ms,300,pass,,5,5,");
    assert_contains(csv, "\n3,3ms,100,fail,host_backpressure,5,4,");
    outcome_t one =
        camsim("run " STALL
               " --set run.frames=5 --set events.0.for=3ms --set events.0.at.line=300 --report report.json");
    assert_contains(strstr(csv, "\n5,"), string_of(",%s,%.0f,", string_at(one.report, "digest"),
                                                   number_at(one.report, "findings.0.line")));
    cr_assert_eq(count_of(contents_of("all.html")->chars, "<rect"), 6);
    outcome_t markup = run_program((const char *[]){"xmllint", "--noout", "all.html", NULL});
    assert_status(markup, 0);
}

Test(sweep, shards_merge_to_the_same_file_and_a_gap_is_refused)
{
    camsim("sweep " GRID " -j1 --csv all.csv");
    for (int shard = 1; shard <= 4; shard++)
        camsim("sweep " GRID " --shard %d/4 --csv %d.csv", shard, shard);
    outcome_t merge = camsim("sweep --merge 4.csv 2.csv 3.csv 1.csv --csv merged.csv");
    assert_status(merge, 1);
    cr_assert_str_eq(contents_of("merged.csv")->chars, contents_of("all.csv")->chars);
    for (int missing = 1; missing <= 4; missing++) {
        outcome_t gap = camsim("sweep --merge %d.csv %d.csv %d.csv", missing % 4 + 1, (missing + 1) % 4 + 1,
                               (missing + 2) % 4 + 1);
        assert_status(gap, 2);
        assert_contains(gap.output, string_of("point %d is missing", missing - 1));
    }
    camsim("sweep " STALL " --vary seed=1 --csv other.csv");
    assert_contains(camsim("sweep --merge 1.csv other.csv").output, "another sweep");
}

Test(sweep, a_missing_last_shard_and_one_of_another_scenario_are_refused)
{
    camsim("sweep " STALL " --vary seed=1:2 --shard 1/2 --csv 1.csv");
    assert_contains(camsim("sweep --merge 1.csv").output, "point 1 is missing");
    camsim("sweep " STALL " --vary seed=1:2 --set run.frames=5 --shard 2/2 --csv 2.csv");
    assert_contains(camsim("sweep --merge 1.csv 2.csv").output, "a shard of another sweep");
}

static const char *state_file(void)
{
    glob_t found;
    const char *path = glob("*.state", 0, NULL, &found) == 0 ? string_of("%s", found.gl_pathv[0]) : NULL;
    globfree(&found);
    return path;
}

static size_t points_kept(void)
{
    size_t lines = state_file() ? count_of(text_string(contents_of(state_file())), "\n") : 0;
    return lines ? lines - 1 : 0;
}

Test(sweep, no_finished_point_is_lost_to_an_interruption_or_a_kill)
{
    static const char scenario[] = STALL;
    const char *command[] = {CAMSIM, "sweep", scenario,  "--vary", "seed=1:60",
                             "-j1",  "--csv", "out.csv", NULL};
    static const int signals[] = {SIGINT, SIGKILL};
    size_t kept = 0;
    for (size_t i = 0; i < COUNT_OF(signals); i++) {
        pid_t sweep = start_program(command, "log");
        await_condition(points_kept() > kept, "no point is kept");
        kill(sweep, signals[i]);
        cr_assert_eq(await_program(sweep, "log").status, 128 + signals[i]);
        cr_assert(access("out.csv", F_OK) != 0);
        kept = points_kept();
    }
    write_text(state_file(), string_of("%s[\"59\",\"6", contents_of(state_file())->chars));
    const char *stale = state_file();
    assert_contains(camsim("sweep " STALL " --vary seed=1:2 --csv out.csv").output, "Ran 2 points");
    cr_assert(access(stale, F_OK) == 0);

    outcome_t rest = run_program(command);
    assert_status(rest, 0);
    assert_contains(rest.output, string_of("Ran %zu points", 60 - kept));
    cr_assert_eq(count_of(contents_of("out.csv")->chars, ",pass,"), 60);
    cr_assert(!state_file());
}

Test(sweep, a_point_that_crashes_or_cannot_run_does_not_end_it)
{
    copy_firmware("fx3-uvc");
    patch_firmware("main.c", "    start_gpio();",
                   "extern int raise(int);\n#if FATE == 1\n*(volatile int *)8 = 0;\n#elif FATE == "
                   "2\nraise(9);\n#elif FATE == 3\n#error\n#endif\nstart_gpio();");
    outcome_t sweep = camsim("sweep %s --set firmware.source=%s/firmware %s --csv out.csv", STALL,
                             getcwd((char[4096]){0}, 4096),
                             "--vary sensor.line_clocks=4000,100 --vary firmware.defines.FATE=1,2,3,4");
    assert_status(sweep, 3);
    const char *csv = contents_of("out.csv")->chars;
    cr_assert_eq(count_of(csv, ",error,"), 7, "%s", csv);
    assert_contains(csv, "\n3,4000,4,pass,");
    assert_contains(csv, "ended by a signal");
}

Test(sweep, a_users_text_stays_text)
{
    outcome_t sweep =
        camsim("sweep %s --vary description==1+1,<b>&,'a,b' --csv out.csv --html out.html", STALL);
    assert_status(sweep, 0);
    assert_contains(contents_of("out.csv")->chars, "\n0,'=1+1,pass");
    assert_contains(contents_of("out.csv")->chars, "\n2,\"\"\"a,b\"\"\",pass");
    cr_assert(!strstr(contents_of("out.html")->chars, "<b>"));
    camsim("sweep --merge out.csv --csv again.csv");
    cr_assert_str_eq(contents_of("again.csv")->chars, contents_of("out.csv")->chars);
}

Test(sweep, bad_usage_is_refused_before_any_run)
{
    static const char *const cases[][2] = {
        {"", "--vary"},
        {"--vary sensor.widht=1,2", "Did you mean \"width\""},
        {"--vary seed=1 --vary seed=2", "varied already"},
        {"--vary sensor.lineClocks=4000 --vary Sensor.line_clocks=5000", "varied already"},
        {"--vary seed=1:2000 --vary run.frames=1:2000", "the limit is 1,000,000"},
        {"--vary seed=1 --column frames.los", "frames.lost"},
        {"--vary seed=1 --shard 3/2", "I/N"},
        {"--vary seed=1 --csv nowhere/a.csv", "cannot write"},
        {"--vary seed=1 --csv " STALL, "overwrite"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        outcome_t outcome = camsim("sweep " STALL " %s", cases[i][0]);
        assert_status(outcome, 2);
        assert_contains(outcome.output, cases[i][1]);
    }
}

/* A buffer lasts 266.4 us. The stall finds one of the eight partly filled, and one must be back in time. */
Test(sweep, margin_finds_the_longest_stall_to_three_digits)
{
    outcome_t margin = camsim("margin " STALL " --find events.0.for=0:10ms");
    assert_status(margin, 0);
    char *unit;
    double ms = strtod(margin.output, &unit);
    cr_assert(starts_with(unit, " ms\n") && ms > 6.5 * 0.2664 && ms < 8 * 0.2664, "%s", margin.output);
    cr_assert_eq(camsim("run " STALL " --set events.0.for=%.2fms", ms).status, 0);
    cr_assert_eq(camsim("run " STALL " --set events.0.for=%.2fms", ms + 0.01).status, 1);
}

/* Six buffers hold 1.6 ms, one of them partly filled; fourteen do not fit. */
Test(sweep, margin_looks_between_ends_that_both_fail)
{
    outcome_t fewest = camsim("margin " STALL " --find firmware.defines.DMA_BUFFER_COUNT=3:7");
    assert_status(fewest, 0);
    cr_assert(starts_with(fewest.output, "4\n"), "%s", fewest.output);
    assert_contains(fewest.output, "again between 6 and 7");
}

Test(sweep, margin_says_when_there_is_no_boundary)
{
    outcome_t all = camsim("margin " STALL " --find events.0.for=0:1ms");
    assert_status(all, 1);
    assert_contains(all.output, "hold at all");
    outcome_t none = camsim("margin " STALL " --find events.0.for=3ms:4ms");
    assert_status(none, 1);
    assert_contains(none.output, "hold at none");
    outcome_t unknown = camsim("margin " STALL " --find events.0.fro=3ms:4ms");
    assert_status(unknown, 2);
}
