/* The commands, and what they share. */
#pragma once

#include "core/text.h"
#include "run/run.h"

#define MAX_JOBS 512

typedef enum {
    EXIT_PASSED = 0,
    EXIT_FAILED = 1,
    EXIT_BAD_INPUT = 2,
    EXIT_UNFINISHED = 3,
} exit_status_t;

/* `argv[0]` is the command's name. */
exit_status_t command_run(int argc, char **argv);
exit_status_t command_view(int argc, char **argv);
exit_status_t command_check(int argc, char **argv);
exit_status_t command_sweep(int argc, char **argv);
exit_status_t command_margin(int argc, char **argv);
exit_status_t command_init(int argc, char **argv);
exit_status_t command_exec(int argc, char **argv);
exit_status_t command_serve(int argc, char **argv);
exit_status_t command_gpif(int argc, char **argv);

/* Prints "camsim: " and the message to standard error. Returns EXIT_BAD_INPUT. */
exit_status_t complain(const char *format, ...) PRINTF_LIKE(1);

void print_safely(const char *string); /* to standard error, without control characters */

exit_status_t read_engine(const char *text, engine_t *engine);
exit_status_t read_jobs(const char *text, unsigned *jobs);

struct option;

/* For a '?' or ':' from getopt_long. */
exit_status_t complain_of_option(int code, char **argv, const struct option *options);

typedef struct {
    scenario_t *items;
    size_t count;
    bool from_folder;
    bool have_clients; /* set before they are loaded */
} scenarios_t;

/* Reads files, and the .json files in and below folders. Prints every error, and returns whether there was
 * none. */
/* Complains if an output's path is one of these files. */
bool spares_inputs(const char *option, const char *path, const scenario_t *scenarios, size_t count,
                   const strings_t *inputs);

bool scenarios_load(scenarios_t *scenarios, char *const *paths, int count, const strings_t *overrides);
void scenarios_free(scenarios_t *scenarios);
