/* Other people's modules in the camera: those that fit, and every way of not fitting. */
#include <stdlib.h>

#include "support/vision.h"

PRODUCT_SUITE(own_rtl);

#define EXAMPLE                                                                                              \
    ROOT "/scenarios/crosslinku-nx/rtl-own-block.json --set host.features.Height=32 --report report.json"

/* Ours, inside a module with the same ports. `body` drives the outputs, from those named `ours_`. */
static void write_converter(const char *body)
{
    write_text(
        "mine.sv",
        string_of("module mine (input clk, rst, in_valid, in_sof, in_eol, out_ready, input [59:0] in_data,\n"
                  "    output logic in_ready, out_valid, out_sof, out_eol, output logic [39:0] out_data);\n"
                  "wire ours_valid, ours_sof, ours_eol; wire [39:0] ours_data; logic ours_ready;\n"
                  "colour_converter ours (clk, rst, in_valid, in_ready, in_data, in_sof, in_eol, ours_valid, "
                  "ours_ready, ours_data, ours_sof, ours_eol);\n"
                  "%s\nendmodule\n",
                  body));
}

#define PLAIN                                                                                                \
    "assign {out_valid, out_sof, out_eol, ours_ready} = {ours_valid, ours_sof, ours_eol, out_ready};"
#define SAME PLAIN "assign out_data = ours_data;"

static outcome_t run_mine(const char *members, const char *options)
{
    return run_vision(SMALL_FRAMES,
                      string_of(", 'run': { 'frames': 3 }, 'rtl': [ { 'block': 'colour_converter', "
                                "'sources': ['mine.sv'], 'top': 'mine', %s } ]",
                                members),
                      options);
}

Test(own_rtl, href_and_vsync_fit_with_any_latency)
{
    assert_status(camsim("run " EXAMPLE " --set rtl.0.parameters.STAGES=64"), 0);
    outcome_t outcome =
        camsim("run " EXAMPLE " --set events=[{'at':{'frame':1,'line':9},'do':'csi2_bit_flip'}]");
    assert_number(outcome, "frames.intact", 2);
    assert_only_cause(outcome, "csi2_error");
}

Test(own_rtl, other_arithmetic_needs_a_tolerance_or_only_the_transport_judged)
{
    write_converter(PLAIN "assign out_data = ours_data + 12;"); /* 3 steps of 8 bits */
    outcome_t strict = run_mine("'tolerance': 2", "");
    assert_number(strict, "frames.corrupt", 3);
    assert_only_cause(strict, "rtl_mismatch");
    assert_contains(string_at(strict.report, "findings.0.message"), "by up to 3.");
    assert_status(run_mine("'tolerance': 3", ""), 0);
    assert_status(run_mine("'judge': 'transport'", ""), 0);
    outcome_t stalled =
        run_mine("'judge': 'transport'", "--set firmware.defines.IEBM_BUFFER_SIZE=1024 --set "
                                         "events=[{'at':{'frame':1},'do':'host_stall','for':'2ms'}]");
    assert_number(stalled, "frames.lost", 1);
}

/* A line of 256 is 128 beats, and one comes every 2,329 clocks. */
Test(own_rtl, back_pressure_is_honoured_until_the_sensor_outruns_it)
{
    write_converter("int n; always @(posedge clk) n <= (n + 1) % `EVERY; wire go = n == 0;\n"
                    "assign {out_valid, out_sof, out_eol, out_data} = {ours_valid && go, ours_sof, ours_eol, "
                    "ours_data};\n"
                    "assign ours_ready = out_ready && go;");
    assert_status(run_mine("'defines': { 'EVERY': 17 }, 'ports': { 'out_sof': null, 'out_eol': null }", ""),
                  0);
    outcome_t outcome = run_mine("'defines': { 'EVERY': 40 }", "");
    assert_number(outcome, "frames.intact", 0);
    assert_only_cause(outcome, "pipeline_overflow");
}

Test(own_rtl, the_falling_edge_a_table_in_a_file_and_a_space_in_the_path_all_work)
{
    cr_assert(folder_create("my project") && chdir("my project") == 0);
    write_text("zero.hex", "00\n");
    write_converter("logic [7:0] table_[1]; initial begin table_[0] = 255; $readmemh(\"zero.hex\", table_); "
                    "end assign ours_ready = 1;\n"
                    "always @(negedge clk) {out_valid, out_sof, out_eol, out_data} <= {ours_valid, ours_sof, "
                    "ours_eol, ours_data ^ 40'(table_[0])};");
    cr_assert(chdir("..") == 0);
    outcome_t outcome = run_vision(
        SMALL_FRAMES,
        ", 'rtl': { 'block': 'colour_converter', 'sources': ['my project/mine.sv'], 'top': 'mine' }", "");
    assert_status(outcome, 0);
    assert_contains(camsim("run case.json --set host.features.PixelFormat=BayerRG8").output,
                    "No pixel passed");

    write_text("my project/part.svh", "\nassign = ;\n");
    cr_assert(chdir("my project") == 0);
    write_converter("\n`include \"part.svh\"\n");
    cr_assert(chdir("..") == 0);
    assert_contains(camsim("run case.json").output, "part.svh:2:");
}

Test(own_rtl, a_counter_that_runs_through_blanking_is_never_skipped)
{
    write_converter(
        PLAIN "logic [23:0] n; always @(posedge clk) n <= n + 1; assign out_data = ours_data ^ 40'(n[9:0]);");
    outcome_t fast = run_mine("'judge': 'transport'", ""),
              step = run_mine("'judge': 'transport'", "--engine step");
    assert_status(fast, 0);
    cr_assert_str_eq(string_at(fast.report, "digest"), string_at(step.report, "digest"));
}

Test(own_rtl, an_edit_is_built_afresh_even_in_an_included_file)
{
    write_converter(PLAIN "\n`include \"step.svh\"\n");
    write_text("step.svh", "assign out_data = ours_data;\n");
    assert_status(run_mine("", ""), 0);
    write_text("step.svh", "assign out_data =~ours_data;\n");
    assert_status(run_mine("", ""), 1);
}

Test(own_rtl, a_module_that_does_not_fit_gets_the_reason)
{
    static const struct {
        const char *members;
        int status;
        const char *message;
    } cases[] = {
        {"'ports': { 'in_dat': 'in_data' }", 2, "Did you mean \"in_data\"?"},
        {"'ports': { 'in_data': 'in_dat' }", 3, "Did you mean \"in_data\"?"},
        {"'ports': { 'in_data': 'in_data[49:0]' }", 3, "it has 60 bits, and that has 50"},
        {"'ports': { 'out_valid': 'in_valid' }", 3, "is an output of the block"},
        {"'ports': { 'out_data': null }", 3, "nothing is connected to out_data"},
        {"'ports': { 'in_sof': null }", 3, "nothing drives the module's input in_sof"},
        {"'ports': { 'clk': 'clk); initial $finish; (' }", 3, "clk cannot be"},
        {"'tie': { 'rst': 2 }", 3, "cannot be tied to 2"},
        {"'parameters': { 'WIDE': 1 }", 3, "WIDE"},
    };
    write_converter(SAME);
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        outcome_t outcome = run_mine(cases[i].members, "");
        assert_status(outcome, cases[i].status);
        assert_contains(cases[i].status == 2 ? outcome.output
                                             : string_at(outcome.report, "findings.0.message"),
                        cases[i].message);
    }
}

Test(own_rtl, errors_assertions_and_silence_are_findings_with_their_line)
{
    static const char *const cases[][3] = {
        {"assign = ;", "syntax error", "mine.sv:5"},
        {SAME "always @(posedge clk) if (in_valid && in_eol) $fatal(1, \"line %0d\", 7);", "line 7",
         "mine.sv:5"},
        {SAME "always @(posedge clk) assert (!in_valid);", "an assertion failed", "mine.sv:5"},
        {"assign {out_valid, out_sof, out_data, ours_ready} = {ours_valid, ours_sof, ours_data, out_ready};",
         "out_eol low on beat 127 of line 0", NULL},
        {"assign {out_valid, ours_ready} = 3;", "more beats than the 0", NULL},
        {SAME "logic [7:0] m[2]; initial $readmemh(\"none.hex\", m); initial $display(m[0]);", "lacks a file",
         NULL},
        {"assign ours_ready = 1;", "never answers", NULL},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_converter(cases[i][0]);
        outcome_t outcome = run_mine("", "--set run.frames=10");
        assert_status(outcome, 3);
        const cJSON *findings = json_find(outcome.report, "findings"),
                    *last = cJSON_GetArrayItem(findings, cJSON_GetArraySize(findings) - 1);
        cr_assert_str_eq(string_at(last, "cause"), "rtl_fault");
        assert_contains(string_at(last, "message"), cases[i][1]);
        if (cases[i][2])
            cr_assert_str_eq(string_at(last, "source"), cases[i][2]);
    }
}

Test(own_rtl, an_input_that_is_an_array_is_named)
{
    write_text("mine.sv",
               "module mine (input clk, rst, in_valid, input [59:0] in_data, input [3:0] gains [2],\n"
               "    output out_valid, output [39:0] out_data);\nendmodule\n");
    outcome_t outcome = run_mine("", "");
    assert_status(outcome, 3);
    assert_contains(string_at(outcome.report, "findings.0.message"), "its input gains is an unpacked array");
}

Test(own_rtl, a_block_that_cannot_wait_is_blamed_without_a_line_of_the_wrapper)
{
    write_converter("assign {out_valid, ours_ready} = 0;");
    write_text("hasty.sv", "module hasty (input in_valid, output out_valid, output [59:0] out_data);\n"
                           "assign out_valid = in_valid;\nendmodule\n");
    outcome_t outcome =
        run_vision(SMALL_FRAMES,
                   ", 'rtl': [ { 'block': 'debayer', 'sources': ['hasty.sv'], 'top': 'hasty' }, "
                   "{ 'block': 'colour_converter', 'sources': ['mine.sv'], 'top': 'mine' } ]",
                   "");
    assert_status(outcome, 3);
    assert_contains(string_at(outcome.report, "findings.0.message"), "has no out_ready");
    cr_assert(!strstr(contents_of("report.json")->chars, "wrapper.sv"), "%s", outcome.output);
}

Test(own_rtl, a_missing_verilator_is_named)
{
    write_text("verilator", "");
    write_scenario("case.json", VISION ", 'rtl': 'all'");
    outcome_t outcome = run_program((const char *[]){"env", "PATH=.", CAMSIM, "run", "case.json", NULL});
    assert_status(outcome, 3);
    assert_contains(outcome.output, "program verilator is not on the PATH");
}
