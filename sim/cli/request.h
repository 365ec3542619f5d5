/* What `run` and `view` share: the options that shape a run and name its outputs, and the writing of those.
 */
#pragma once

#include <getopt.h>

#include "cli/batch.h"

enum {
    OPTION_SET = 256,
    OPTION_ENGINE,
    OPTION_REPORT,
    OPTION_JUNIT,
    OPTION_UART,
    OPTION_HTML,
    OPTION_FRAMES,
    OPTION_WAVE,
    OPTION_WAVE_WINDOW,
    OPTION_WAVE_CLOCKS,
    OPTION_PCAP,
    OPTION_SNAP_LENGTH,
    OPTION_FIRST_FREE,
};

/* clang-format off */
#define REQUEST_OPTIONS \
    {"set", required_argument, NULL, OPTION_SET}, \
    {"engine", required_argument, NULL, OPTION_ENGINE}, \
    {"report", required_argument, NULL, OPTION_REPORT}, \
    {"junit", required_argument, NULL, OPTION_JUNIT}, \
    {"uart", required_argument, NULL, OPTION_UART}, \
    {"html", required_argument, NULL, OPTION_HTML}, \
    {"frames", required_argument, NULL, OPTION_FRAMES}, \
    {"wave", required_argument, NULL, OPTION_WAVE}, \
    {"wave-window", required_argument, NULL, OPTION_WAVE_WINDOW}, \
    {"wave-clocks", no_argument, NULL, OPTION_WAVE_CLOCKS}, \
    {"pcap", required_argument, NULL, OPTION_PCAP}, \
    {"snaplen", required_argument, NULL, OPTION_SNAP_LENGTH}, \
    {"help", no_argument, NULL, 'h'}
/* clang-format on */

extern const char request_help[];

typedef struct {
    strings_t overrides;
    scenarios_t scenarios;
    const char *paths[PART_COUNT];
    strings_t inputs;
    strings_t claimed, claimed_by; /* output files, and the options that name them */
    batch_t batch;
    bool wants_help;
} request_t;

void request_init(request_t *request);
void request_free(request_t *request);

/* For a code from getopt_long that the command does not know itself. */
exit_status_t request_read_option(request_t *request, int code, char **argv, const struct option *options);

/* Loads the scenarios, and finds out before the run, not after it, whether the results can be kept. */
exit_status_t request_prepare(request_t *request, char *const *paths, int count);

/* The same check for one more output. A null path passes. */
bool request_claim_file(request_t *request, const char *option, const char *path);

/* Gives the batch empty parts for the outputs that were asked for, and forgets its results. */
bool request_reset_batch(request_t *request);

/* Writes the files of a batch that has run. Returns `status`, unless that fails. */
exit_status_t request_save(request_t *request, exit_status_t status);
exit_status_t request_run_and_save(request_t *request);
