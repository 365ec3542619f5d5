/* Builds a firmware folder for the 8051 with sdcc, into an image that is cached. */
#pragma once

#include "firmware/build.h"
#include "firmware/program.h"

/* Reads `config->image`, or builds. On failure the reason is in `sim->fault`. */
bool program_obtain(program_t *program, sim_t *sim, const firmware_config_t *config);
