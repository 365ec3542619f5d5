/* One build of a firmware folder, as the files that carry it out share it. */
#pragma once

#include "firmware/units.h"

typedef struct {
    sim_t *sim;
    const firmware_config_t *config;
    const firmware_target_t *target;
    strings_t sources, flags, inputs;
    strings_t misspelt;    /* the names of headers that only Windows would find */
    char *replaced_source; /* may be null */
    units_t units;
    const char *cache;
    const text_t *recipe;
    char *scratch, *result;

    const char *failed_step, *missing_entry; /* of the first failure */
    text_t failure;
} build_t;

/* Puts the first failure, with its source line and advice, in `sim->fault`. */
void build_report_failure(const build_t *build);
