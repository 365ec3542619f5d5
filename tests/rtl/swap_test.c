/* camsim's own RTL in the whole camera gives the reports, and so the digests, of the C models. */
#include "support/vision.h"

PRODUCT_SUITE(rtl_swap);

enum {
    CASES = 24
};

static outcome_t run_cases(const char *options)
{
    return camsim("run cases --report report.json %s", options);
}

static bool has_cause(outcome_t outcome, const char *cause)
{
    return strstr(outcome.output, string_of(" %s, ", cause));
}

static outcome_t run_models(void)
{
    write_random_vision_scenarios("cases", CASES);
    write_scenario(string_of("cases/%03d.json", CASES), VISION
                   ", 'firmware': { 'defines': { 'SENSOR_PLL_MULTIPLIER': 90 } }, 'run': { 'frames': 2 }, "
                   "'host': { 'features': { 'Width': 3280, 'Height': 8, 'ExposureTime': 100 } }");
    outcome_t models = run_cases("");
    cr_assert(has_cause(models, "host_backpressure") && has_cause(models, "csi2_error") &&
                  has_cause(models, "pipeline_overflow"),
              "%s", models.output);
    return models;
}

/* Findings name the blocks that ran as RTL, so their words are left out. */
static void assert_same(outcome_t models, const char *options)
{
    outcome_t both[] = {models, run_cases(options)};
    for (size_t i = 0; i < COUNT_OF(both); i++)
        for (cJSON *report = both[i].report->child; report; report = report->next)
            for (cJSON *finding = json_find(report, "findings")->child; finding; finding = finding->next)
                cJSON_DeleteItemFromObject(finding, "message");
    assert_same_reports(both[0], both[1], "cases", CASES + 1);
}

Test(rtl_swap, each_block_alone)
{
    static const char *const blocks[] = {"csi2_decoder",     "byte_to_pixel", "debayer",
                                         "colour_converter", "packer",        "test_pattern",
                                         "dual_clock_fifo",  "iebm"};
    outcome_t models = run_models();
    for (size_t i = 0; i < COUNT_OF(blocks); i++)
        assert_same(models, string_of("--set rtl=%s", blocks[i]));
}

Test(rtl_swap, all_together_and_in_lockstep)
{
    outcome_t models = run_models();
    assert_same(models, "--set rtl=all");
    assert_same(models, "--set rtl=all --set lockstep=true");
}

Test(rtl_swap, resting_rtl_changes_nothing)
{
    const char *run = ", 'rtl': 'all', 'run': { 'frames': 2 }";
    outcome_t fast = run_vision(SMALL_FRAMES, run, ""), step = run_vision(SMALL_FRAMES, run, "--engine step");
    assert_status(fast, 0);
    cr_assert(cJSON_Compare(fast.report, step.report, true));
}

Test(rtl_swap, a_parameter_changes_our_module_and_an_impossible_one_is_refused)
{
    const char *debayer = ", 'rtl': [ { 'block': 'debayer', 'parameters': { 'MAX_WIDTH': 256 } } ]";
    assert_status(run_vision(SMALL_FRAMES, debayer, ""), 0);
    assert_number(run_vision(SMALL_FRAMES, debayer, "--set host.features.Width=260"), "frames.intact", 0);
    outcome_t outcome = run_vision(SMALL_FRAMES, debayer, "--set rtl.0.parameters.MAX_WIDTH=100");
    assert_status(outcome, 3);
    assert_contains(outcome.output, "power of two");
}
