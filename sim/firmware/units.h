/* A firmware's compiled files, and what the steps of a build work out from their symbols. */
#pragma once

#include "firmware/build.h"

typedef struct {
    const char *source; /* relative to the folder */
    char *object;
    bool is_compiled, is_stray;
    strings_t inputs;                /* the files that the compiler read */
    strings_t used, defined, shared; /* several files may define a shared one */
} unit_t;

typedef struct {
    unit_t *items;
    size_t count;
} units_t;

void units_read_symbols(units_t *units);
void units_free(units_t *units);

static inline bool unit_defines(const unit_t *unit, const char *symbol)
{
    return strings_contain(&unit->defined, symbol) || strings_contain(&unit->shared, symbol);
}

/* Marks the files that nothing needs, and that do not compile or that clash with others. False if none is. */
bool units_mark_strays(units_t *units, const char *folder, const firmware_target_t *target);

bool glue_is_api(const firmware_target_t *target, const char *symbol);

/* Returns the name of an entry point that no file defines, or null. */
const char *glue_write(const units_t *units, const firmware_target_t *target, bool has_coverage,
                       text_t *glue);
void glue_add_link_flags(const firmware_target_t *target, strings_t *command);
void glue_write_settings(const firmware_target_t *target, text_t *glue);
