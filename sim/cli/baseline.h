/* The earlier report that --baseline names. */
#pragma once

#include "cli/cli.h"

typedef struct {
    cJSON *json;
    const cJSON **reports; /* one for each scenario */
} baseline_t;

/* Prints what is wrong, and returns false. It must be freed either way. */
bool baseline_load(baseline_t *baseline, const char *path, const scenarios_t *scenarios);
void baseline_free(baseline_t *baseline);
