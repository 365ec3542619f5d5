/* What follows the = of --vary and --find: a list, or LOW:HIGH:STEP with or without units. */
#pragma once

#include "core/text.h"
#include "scenario/quantity.h"

#define SWEEP_MAX_POINTS 1000000

typedef struct {
    double low, high, step; /* in the kind's smallest unit; the step is 0 if none was given */
    quantity_kind_t kind;   /* QUANTITY_KINDS for plain numbers */
    char unit[16];          /* HIGH's */
    double unit_size;
} range_t;

bool range_parse(range_t *range, const char *text, text_t *problem);

/* In the range's unit, as a scenario takes it. */
shown_t range_show(const range_t *range, double value);

typedef struct {
    char *key;
    strings_t values;
} axis_t;

/* Reads KEY=A,B,C or KEY=LOW:HIGH:STEP. The axis must be freed even if this fails. */
bool axis_parse(axis_t *axis, const char *text, text_t *problem);
void axis_free(axis_t *axis);
