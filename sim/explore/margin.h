/* Finds where, along one key, a scenario's expectations cease to hold. The values that it tries do not depend
 * on the number of jobs. */
#pragma once

#include "explore/points.h"
#include "explore/range.h"

typedef struct {
    double value;
    result_t result;
    strings_t cells;
} trial_t;

typedef struct {
    points_t
        points; /* the caller sets `base`, `engine`, `jobs` and `goes_on`, whose argument it must not use */
    const char *key;
    range_t range;
    trial_t *trials; /* from LOW to HIGH */
    size_t count, capacity, next;
} margin_t;

/* False, with errno, if the runs could not be started. */
bool margin_search(margin_t *margin);
void margin_free(margin_t *margin);

/* The first trial from `from` on that passes while the next does not, or the reverse; `count` if there is
 * none. */
size_t margin_boundary(const margin_t *margin, size_t from);
shown_t margin_show(const margin_t *margin, double value);
