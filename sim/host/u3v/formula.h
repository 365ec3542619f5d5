/* The formulas of GenICam's SwissKnife and Converter nodes. Left out: trigonometry. */
#pragma once

#include "core/text.h"

typedef struct {
    bool (*look_up)(void *owner, const char *name, double *value);
    void *owner;
    bool is_integer; /* division drops the fraction */
} formula_scope_t;

/* False if the formula is malformed or a look-up fails. */
bool formula_evaluate(const char *formula, const formula_scope_t *scope, double *value);
