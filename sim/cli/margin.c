/* camsim margin */
#include "explore/margin.h"

#include <errno.h>
#include <getopt.h>
#include <math.h>
#include <stdlib.h>

#include "cli/interrupt.h"
#include "cli/variations.h"

enum {
    OPTION_FIND = VARIATIONS_FIRST_FREE
};

static const struct option options[] = {
    VARIATIONS_OPTIONS, {"find", required_argument, NULL, OPTION_FIND}, {0}};

static void print_help(void)
{
    printf("Usage: camsim margin SCENARIO --find KEY=LOW:HIGH[:STEP] [OPTION...]\n"
           "Prints the last value of a key at which the scenario's expectations hold.\n\n"
           "%s\n"
           "Example: camsim margin scenarios/fx3/stall-absorbed.json --find events.0.for=0ms:10ms\n",
           variations_help);
}

static bool takes_value(const margin_t *margin, double value, text_t *error, text_t *warnings)
{
    scenario_t scenario;
    strings_t setting = {0};
    strings_add(&setting, "%s=%s", margin->key, margin_show(margin, value).text);
    bool ok = point_read(&scenario, margin->points.base, &setting, error, warnings);
    scenario_free(&scenario);
    strings_free(&setting);
    return ok;
}

/* A key counts in whole numbers if it is a define, a size, or takes no fraction. */
static exit_status_t check_range(margin_t *margin)
{
    range_t *range = &margin->range;
    text_t errors[4] = {{0}}, warnings = {0};
    double middle = (range->low + range->high) / 2;
    bool is_whole = range->low == floor(range->low) && range->high == floor(range->high);
    bool is_valid = takes_value(margin, range->low, &errors[0], &warnings) ||
                    takes_value(margin, range->high, &errors[1], &warnings) ||
                    takes_value(margin, is_whole ? floor(middle) : middle, &errors[2], &warnings);
    print_safely(text_string(&warnings));
    if (range->step == 0 && range->kind == QUANTITY_SIZE)
        range->step = fmod(range->low, range->unit_size) == 0 ? range->unit_size : 1;
    else if (range->step == 0 && !*range->unit && is_whole &&
             (strstr(margin->key, "defines.") || strstr(margin->key, "features.") ||
              !takes_value(margin, floor(middle) + 0.5, &errors[3], &warnings)))
        range->step = 1;
    exit_status_t status = is_valid ? EXIT_PASSED : complain("%s", errors[0].chars);
    for (size_t i = 0; i < COUNT_OF(errors); i++)
        text_free(&errors[i]);
    text_free(&warnings);
    return status;
}

static void tell_trial(const margin_t *margin, const trial_t *trial)
{
    text_t line = {0};
    const char *causes = trial->cells.items[CELL_CAUSES],
               *message = trial->cells.items[trial->cells.count - 1];
    text_add(&line, "At %s the run %s%s%s. %s\n", margin_show(margin, trial->value).text,
             trial->result == RESULT_ERROR ? "cannot finish" : "fails", *causes ? " with " : "", causes,
             message);
    print_safely(line.chars);
    text_free(&line);
}

static exit_status_t tell_of_no_boundary(const margin_t *margin)
{
    const trial_t *failure = NULL;
    for (size_t i = margin->count; i-- > 0;)
        if (margin->trials[i].result == RESULT_FAIL)
            failure = &margin->trials[i];
    bool passes = margin->trials[0].result == RESULT_PASS;
    printf("No boundary: the expectations hold at %s of the %zu values tried from %s to %s.\n",
           passes ? "all" : "none", margin->count, margin_show(margin, margin->range.low).text,
           margin_show(margin, margin->range.high).text);
    fflush(stdout);
    if (!passes)
        tell_trial(margin, failure ? failure : margin->trials);
    return passes || failure ? EXIT_FAILED : EXIT_UNFINISHED;
}

static exit_status_t search(margin_t *margin)
{
    interrupt_catch(NULL, NULL);
    if (!margin_search(margin))
        return complain("cannot start a run: %s.", strerror(errno));
    if (interrupt_signal())
        return EXIT_UNFINISHED;
    size_t boundary = margin_boundary(margin, 0);
    if (boundary == margin->count)
        return tell_of_no_boundary(margin);
    const trial_t *pair = &margin->trials[boundary];
    bool starts_well = pair->result == RESULT_PASS;
    printf("%s\n", margin_show(margin, pair[!starts_well].value).text);
    fflush(stdout);
    tell_trial(margin, &pair[starts_well]);
    size_t another = margin_boundary(margin, boundary + 1);
    if (another < margin->count)
        fprintf(stderr, "The result changes again between %s and %s.\n",
                margin_show(margin, margin->trials[another].value).text,
                margin_show(margin, margin->trials[another + 1].value).text);
    return EXIT_PASSED;
}

static exit_status_t find(const variations_t *variations, const scenario_t *base, const char *wanted)
{
    if (!wanted || !strchr(wanted, '='))
        return complain("say what to look for, with --find KEY=LOW:HIGH.");
    char *key = must_format("%.*s", (int)strcspn(wanted, "="), wanted);
    margin_t margin = {.points = {.base = base,
                                  .engine = variations->engine,
                                  .jobs = variations->jobs,
                                  .goes_on = is_not_interrupted},
                       .key = key};
    text_t problem = {0};
    exit_status_t status = !range_parse(&margin.range, strchr(wanted, '=') + 1, &problem)
                               ? complain("--find %s: %s", wanted, problem.chars)
                           : margin.range.low == margin.range.high
                               ? complain("--find %s: LOW and HIGH are the same.", wanted)
                               : check_range(&margin);
    if (status == EXIT_PASSED)
        status = search(&margin);
    margin_free(&margin);
    text_free(&problem);
    free(key);
    return status;
}

exit_status_t command_margin(int argc, char **argv)
{
    variations_t variations = variations_start();
    scenario_t base = {0};
    const char *wanted = NULL;
    exit_status_t status = EXIT_PASSED;
    for (int code; status == EXIT_PASSED && (code = getopt_long(argc, argv, ":j:h", options, NULL)) != -1;) {
        if (code != OPTION_FIND)
            status = variations_read_option(&variations, code, argv, options);
        else if (wanted)
            status = complain("margin finds one key at a time. A sweep can vary several.");
        else
            wanted = optarg;
    }
    if (status == EXIT_PASSED && variations.wants_help)
        print_help();
    else if (status == EXIT_PASSED &&
             (status = variations_parse(&variations, &base, argv + optind, argc - optind)) == EXIT_PASSED)
        status = find(&variations, &base, wanted);
    scenario_free(&base);
    strings_free(&variations.overrides);
    return status;
}
