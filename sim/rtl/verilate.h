/* Turns a block's RTL into a shared object with the shim's C face, and caches it. */
#pragma once

#include "core/sim.h"
#include "rtl/config.h"

typedef struct {
    sim_t *sim;
    bool is_traced; /* every signal can be read, which is slower */
    char *models, *cache;
    text_t versions;
} verilator_t;

/* Failures are left in the fault of `sim`. */
bool verilator_find(verilator_t *verilator, sim_t *sim, bool is_traced);
void verilator_free(verilator_t *verilator);

/* Builds whatever is not cached, on all cores, and says nothing of errors. */
void verilator_warm_cache(const verilator_t *verilator, const rtl_config_t *config);

/* Returns the path, for the caller to free; or null. */
char *verilator_build(const verilator_t *verilator, const rtl_entry_t *entry);
