/* Waveforms, as GTKWave's own tools read them. */
#include <stdlib.h>

#include "support/product.h"

PRODUCT_SUITE(wave);

/* A clock is 100 ns, a line 40 us with LV high for 25.6, and a frame 4 ms with FV high for 3.84. */
#define CAMERA                                                                                               \
    "'firmware': { 'defines': { 'FRAME_WIDTH': 128, 'FRAME_HEIGHT': 96, 'DMA_BUFFER_SIZE': 2048, "           \
    "'DMA_BUFFER_COUNT': 2 } }, "                                                                            \
    "'sensor': { 'width': 128, 'height': 96, 'pclk': '10 MHz', 'line_clocks': 400, 'frame_lines': 100, "     \
    "'picture': { 'raw': 'frame.raw' } }, "                                                                  \
    "'run': { 'frames': 4 }, 'events': [ { 'at': { 'frame': 1, 'line': 10 }, 'do': 'host_stall', 'for': '2 " \
    "ms' } ]"

#define MOST_CHANGES 8192

typedef struct {
    size_t count;
    double ns[MOST_CHANGES];
    const char *values[MOST_CHANGES];
} changes_t;

static uint8_t picture[128 * 96 * 2];

static outcome_t run_camera(const char *options)
{
    uint64_t seed = 3;
    for (size_t i = 0; i < sizeof picture; i++)
        picture[i] = (uint8_t)random_next(&seed);
    cr_assert(file_write("frame.raw", picture, sizeof picture));
    outcome_t outcome = run_scenario(CAMERA, options);
    assert_status(outcome, 1);
    return outcome;
}

/* What fst2vcd makes of either kind of file. */
static const char *read_with_gtkwave(const char *path)
{
    if (ends_with(path, ".vcd")) {
        outcome_t converted = run_program((const char *[]){"vcd2fst", path, "converted.fst", NULL});
        assert_status(converted, 0);
        path = "converted.fst";
    }
    outcome_t dumped = run_program((const char *[]){"fst2vcd", path, NULL});
    assert_status(dumped, 0);
    assert_contains(dumped.output, "$timescale\n\t1ps");
    return strstr(dumped.output, "$scope");
}

/* Valid until the next call. */
static const changes_t *changes_of(const char *dump, const char *name)
{
    static changes_t changes;
    const char *declaration = strstr(dump, string_of(" %s ", name)), *code = declaration;
    cr_assert(declaration && declaration < strstr(dump, "$enddefinitions"), "no signal %s", name);
    while (code[-1] != ' ')
        code--;
    size_t code_length = (size_t)(declaration - code);
    double now = 0;
    changes.count = 0;
    for (const char *line = strstr(dump, "$enddefinitions"), *end; (end = strchr(line, '\n'));
         line = end + 1) {
        bool scalar = *line == '0' || *line == '1';
        const char *own = scalar ? line + 1 : (const char *)memrchr(line, ' ', (size_t)(end - line));
        if (*line == '#')
            now = strtod(line + 1, NULL) / 1000;
        if (*line == '#' || *line == '$' || !own || (size_t)(end - own) != code_length + !scalar ||
            memcmp(own + !scalar, code, code_length) != 0)
            continue;
        cr_assert(changes.count < MOST_CHANGES);
        changes.ns[changes.count] = now;
        changes.values[changes.count++] = string_of("%.*s", (int)(own - line - !scalar), line + !scalar);
    }
    return &changes;
}

static bool takes_value(const char *dump, const char *name, const char *value)
{
    const changes_t *changes = changes_of(dump, name);
    for (size_t i = 0; i < changes->count; i++)
        if (strstr(changes->values[i], value))
            return true;
    return false;
}

static double last_time_ns(const char *dump)
{
    const char *last = dump;
    for (const char *at = dump; (at = strstr(at, "\n#")); at++)
        last = at;
    return strtod(last + 2, NULL) / 1000;
}

Test(wave, both_formats_and_both_engines_have_the_same_edges)
{
    static const char *const windows[] = {"", "--wave-window loss --wave-clocks"};
    static const char *const names[] = {"fv",           "lv",           "line",        "state",
                                        "state_name",   "buffer1_name", "thread_name", "gpif0",
                                        "addr_counter", "link",         "text"};
    for (size_t i = 0; i < COUNT_OF(windows); i++) {
        run_camera(string_of("--wave fast.vcd %s", windows[i]));
        run_camera(string_of("--wave fast.fst %s", windows[i]));
        run_camera(string_of("--wave step.vcd --engine step %s", windows[i]));
        run_camera(string_of("--wave step.fst --engine step %s", windows[i]));
        const char *vcd = read_with_gtkwave("fast.vcd"), *fst = read_with_gtkwave("fast.fst");
        cr_assert(strcmp(vcd, read_with_gtkwave("step.vcd")) == 0 &&
                      strcmp(fst, read_with_gtkwave("step.fst")) == 0,
                  "%s", windows[i]);
        for (size_t name = 0; i == 0 && name < COUNT_OF(names); name++) {
            static changes_t in_vcd;
            in_vcd = *changes_of(vcd, names[name]);
            const changes_t *in_fst = changes_of(fst, names[name]);
            cr_assert(in_vcd.count > 1 && in_vcd.count == in_fst->count, "%s", names[name]);
            for (size_t k = 0; k < in_vcd.count; k++)
                cr_assert(in_vcd.ns[k] == in_fst->ns[k] && strcmp(in_vcd.values[k], in_fst->values[k]) == 0,
                          "%s: %s, %s", names[name], in_vcd.values[k], in_fst->values[k]);
        }
    }
}

Test(wave, a_frames_window_has_the_sensors_timing_and_the_firmwares_names)
{
    double start =
        number_at(run_camera("--wave w.fst --wave-window frame=2:3").report, "frame_log.2.start_ns");
    const char *dump = read_with_gtkwave("w.fst");
    const changes_t *lv = changes_of(dump, "lv");
    cr_assert_eq(lv->count, 1 + 2 * 96 * 2);
    for (size_t edge = 0; edge < lv->count - 1; edge++) {
        size_t frame = edge / 2 / 96, line = edge / 2 % 96;
        cr_assert_eq(lv->ns[1 + edge], start + (double)(frame * 4000000 + line * 40000 + edge % 2 * 25600),
                     "edge %zu", edge);
        cr_assert_str_eq(lv->values[1 + edge], edge % 2 ? "0" : "1");
    }
    cr_assert_eq(changes_of(dump, "fv")->ns[2], start + 3840000);
    cr_assert(takes_value(dump, "state_name", "FILL_1") && takes_value(dump, "state_name", "END_PARTIAL_"));
    cr_assert(takes_value(dump, "thread_name", "DMA\\040driver") &&
              takes_value(dump, "buffer3_name", "on_wire"));
}

Test(wave, the_loss_window_lies_around_the_first_lost_byte)
{
    double loss = number_at(run_camera("--wave w.vcd --wave-window loss=400us").report, "findings.0.at_ns");
    const char *dump = read_with_gtkwave("w.vcd");
    const changes_t *spoilt = changes_of(dump, "spoilt");
    cr_assert(spoilt->count == 2 && spoilt->ns[0] == loss - 400000 && spoilt->ns[1] == loss);
    cr_assert_eq(last_time_ns(dump), loss + 400000);
    cr_assert(takes_value(dump, "text", "restarted"));

    run_camera("--wave w.vcd --wave-window loss");
    const changes_t *asking = changes_of(read_with_gtkwave("w.vcd"), "host_asking");
    cr_assert(asking->count == 3 && asking->ns[2] - asking->ns[1] == 2e6,
              "by itself it takes in the whole stall");
}

Test(wave, with_clocks_the_data_pins_carry_the_picture)
{
    double start = number_at(run_camera("").report, "frame_log.0.start_ns") + 5 * 40000;
    run_camera(string_of("--wave w.fst --wave-clocks --wave-window %.0fns:%.0fns", start, start + 25550));
    const char *dump = read_with_gtkwave("w.fst");
    cr_assert_eq(changes_of(dump, "pclk")->count, 2 * 256);
    const changes_t *data = changes_of(dump, "dq");
    for (size_t clock = 0, change = 0; clock < 256; clock++) {
        change += change + 1 < data->count && data->ns[change + 1] == start + 100.0 * (double)clock;
        cr_assert_eq(strtol(data->values[change], NULL, 2), picture[5 * 256 + clock], "byte %zu of line 5",
                     clock);
    }
}

Test(wave, a_window_that_the_run_lacks_is_said_so_and_leaves_a_readable_file)
{
    static const char *const windows[] = {"frame=9", "5s:6s", "loss --set events=[]"};
    run_camera("");
    for (size_t i = 0; i < COUNT_OF(windows); i++) {
        assert_contains(camsim("run case.json --wave w.fst --wave-window %s", windows[i]).output,
                        "holds no changes");
        cr_assert_eq(changes_of(read_with_gtkwave("w.fst"), "fv")->count, 1);
    }
}

/* A line of 256 is 128 beats at 80 MHz, and reaches the converter while its packet is on the lanes. */
Test(wave, rtl_signals_share_the_time_axis)
{
    static const char *const files[] = {"rtl.vcd", "rtl.fst"};
    for (size_t i = 0; i < COUNT_OF(files); i++) {
        outcome_t outcome =
            run_scenario("'platform': 'crosslinku-nx', 'rtl': 'colour_converter', 'run': { 'frames': 2 }, "
                         "'host': { 'features': { 'Width': 256, 'Height': 4, 'ExposureTime': 100 } }",
                         string_of("--wave %s --wave-window frame=1", files[i]));
        assert_status(outcome, 0);
        const char *dump = read_with_gtkwave(files[i]);
        assert_contains(dump, "$scope module rtl_colour_converter");
        double second_line = changes_of(dump, "lv")->ns[3], its_end = changes_of(dump, "lv")->ns[4];
        const changes_t *valid = changes_of(dump, "weighed_valid");
        cr_assert(valid->ns[1] > second_line && valid->ns[1] < its_end, "%f", valid->ns[1]);
        double high = 0;
        for (size_t change = 1; change + 1 < valid->count; change += 2)
            high += valid->ns[change + 1] - valid->ns[change];
        cr_assert_float_eq(high, 4 * 128 * 12.5, 0.001);
    }
}
