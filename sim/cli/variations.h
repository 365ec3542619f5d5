/* What `sweep` and `margin` share: one scenario, and how its variations are run. */
#pragma once

#include "cli/cli.h"

enum {
    VARIATIONS_SET = 256,
    VARIATIONS_ENGINE,
    VARIATIONS_FIRST_FREE,
};

/* clang-format off */
#define VARIATIONS_OPTIONS \
    {"set", required_argument, NULL, VARIATIONS_SET}, \
    {"engine", required_argument, NULL, VARIATIONS_ENGINE}, \
    {"jobs", required_argument, NULL, 'j'}, \
    {"help", no_argument, NULL, 'h'}
/* clang-format on */

extern const char variations_help[];

typedef struct {
    strings_t overrides;
    engine_t engine;
    unsigned jobs;
    bool wants_help;
} variations_t;

bool is_not_interrupted(void *unused);

variations_t variations_start(void);
exit_status_t variations_read_option(variations_t *variations, int code, char **argv,
                                     const struct option *options);

/* The scenario is not read yet, as it may be valid only together with what is varied. */
exit_status_t variations_parse(const variations_t *variations, scenario_t *base, char *const *paths,
                               int count);
