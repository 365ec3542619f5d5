/* camsim run */
#include <errno.h>
#include <stdlib.h>

#include "cli/baseline.h"
#include "cli/request.h"
#include "core/files.h"

enum {
    OPTION_NO_FORK = OPTION_FIRST_FREE,
    OPTION_COVERAGE,
    OPTION_BASELINE,
    OPTION_TOLERANCE,
};

static const struct option options[] = {REQUEST_OPTIONS,
                                        {"jobs", required_argument, NULL, 'j'},
                                        {"no-fork", no_argument, NULL, OPTION_NO_FORK},
                                        {"coverage", required_argument, NULL, OPTION_COVERAGE},
                                        {"baseline", required_argument, NULL, OPTION_BASELINE},
                                        {"tolerance", required_argument, NULL, OPTION_TOLERANCE},
                                        {0}};

static void print_help(void)
{
    printf("Usage: camsim run SCENARIO... [OPTION...]\n"
           "Runs scenario files, or folders of them, and checks their expectations.\n\n"
           "%s"
           "  --baseline REPORT    fail if a figure is worse than in that earlier report\n"
           "  --tolerance PERCENT  by more than this (default 2)\n"
           "  --coverage DIR       count the firmware's lines as they run, for gcov\n"
           "  --no-fork            run one scenario in this very process, for gdb\n"
           "  -j, --jobs N         run N scenarios at a time (default 1)\n\n"
           "Example: camsim run scenarios/fx3/stall-absorbed.json --set events.0.for=1ms\n",
           request_help);
}

static exit_status_t read_tolerance(batch_t *batch)
{
    char *end;
    batch->options.tolerance = strtod(optarg, &end) / 100;
    if (end == optarg || end[strspn(end, " %")] || !(batch->options.tolerance >= 0))
        return complain("--tolerance takes a percentage, such as 5; not \"%s\".", optarg);
    return EXIT_PASSED;
}

static exit_status_t run_all(request_t *request, const char *coverage, const char *baseline_path)
{
    if (request->batch.stays_in_process && request->scenarios.count > 1)
        return complain(
            "--no-fork takes one scenario, since a firmware's variables start afresh only in a new process.");
    char *folder = coverage && folder_create(coverage) ? realpath(coverage, NULL) : NULL;
    if (coverage && !folder)
        return complain("--coverage: cannot make the folder %s: %s.", coverage, strerror(errno));
    for (size_t i = 0; i < request->scenarios.count; i++)
        request->scenarios.items[i].firmware.coverage_folder = folder;
    baseline_t baseline = {0};
    bool is_ready = !baseline_path || baseline_load(&baseline, baseline_path, &request->scenarios);
    request->batch.baselines = baseline.reports;
    exit_status_t status = is_ready ? request_run_and_save(request) : EXIT_BAD_INPUT;
    baseline_free(&baseline);
    free(folder);
    return status;
}

exit_status_t command_run(int argc, char **argv)
{
    request_t request;
    request_init(&request);
    const char *coverage = NULL, *baseline = NULL;
    request.batch.options.tolerance = 0.02;
    exit_status_t status = EXIT_PASSED;
    for (int code; status == EXIT_PASSED && (code = getopt_long(argc, argv, ":j:h", options, NULL)) != -1;) {
        if (code == OPTION_NO_FORK)
            request.batch.stays_in_process = true;
        else if (code == OPTION_COVERAGE)
            coverage = optarg;
        else if (code == OPTION_BASELINE)
            strings_add(&request.inputs, "%s", baseline = optarg);
        else if (code == OPTION_TOLERANCE)
            status = read_tolerance(&request.batch);
        else
            status = code == 'j' ? read_jobs(optarg, &request.batch.jobs)
                                 : request_read_option(&request, code, argv, options);
    }

    if (status == EXIT_PASSED && request.wants_help)
        print_help();
    else if (status == EXIT_PASSED &&
             (status = request_prepare(&request, argv + optind, argc - optind)) == EXIT_PASSED)
        status = run_all(&request, coverage, baseline);
    request_free(&request);
    return status;
}
