#include "explore/margin.h"

#include <math.h>
#include <stdlib.h>

#define FIRST_INTERVALS                                                                                      \
    16              /* a stretch narrower than one of these, between two of the other result, is missed */
#define DIGITS 3    /* of a value that has no step */
#define FINEST 1e-6 /* of the range, for a boundary at 0 */

shown_t margin_show(const margin_t *margin, double value)
{
    static const struct {
        quantity_kind_t kind;
        const char *unit;
        double size;
    } units[] = {{QUANTITY_TIME, "ns", 1e3},
                 {QUANTITY_TIME, "us", 1e6},
                 {QUANTITY_TIME, "ms", 1e9},
                 {QUANTITY_TIME, "s", 1e12}};
    range_t range = margin->range;
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (units[i].kind == range.kind && fabs(value) >= units[i].size) {
            snprintf(range.unit, sizeof range.unit, "%s", units[i].unit);
            range.unit_size = units[i].size;
        }
    }
    return range_show(&range, value);
}

static double nearest_allowed(const range_t *range, double value)
{
    if (range->step > 0)
        return range->low + round((value - range->low) / range->step) * range->step;
    if (value == 0)
        return 0;
    double digit = range->unit_size * pow(10, floor(log10(fabs(value / range->unit_size))) + 1 - DIGITS);
    return round(value / digit) * digit;
}

static void insert(margin_t *margin, size_t place, double value)
{
    margin->trials = must_grow(margin->trials, &margin->capacity, margin->count + 1, sizeof *margin->trials);
    memmove(&margin->trials[place + 1], &margin->trials[place],
            (margin->count++ - place) * sizeof *margin->trials);
    margin->trials[place] = (trial_t){.value = value};
}

/* Returns whether any value is left between that trial and the next. */
static bool divide(margin_t *margin, size_t place, unsigned parts)
{
    const range_t *range = &margin->range;
    double from = margin->trials[place].value, to = margin->trials[place + 1].value;
    double least = range->step > 0 ? range->step / 2 : FINEST * fabs(range->high - range->low);
    size_t before = margin->count;
    for (unsigned part = 1; part < parts; part++) {
        double value = nearest_allowed(range, from + (to - from) * part / parts),
               forward = copysign(1, to - from);
        if ((value - margin->trials[place].value) * forward > least && (to - value) * forward > least)
            insert(margin, ++place, value);
    }
    return margin->count > before;
}

static bool next_trial(void *owner, size_t *point, strings_t *settings)
{
    margin_t *margin = owner;
    while (margin->next < margin->count && margin->trials[margin->next].cells.count)
        margin->next++;
    if (margin->next == margin->count)
        return false;
    *point = margin->next++;
    strings_add(settings, "%s=%s", margin->key, margin_show(margin, margin->trials[*point].value).text);
    return true;
}

static void take_trial(void *owner, size_t point, strings_t cells, bool may_differ)
{
    (void)may_differ;
    trial_t *trial = &((margin_t *)owner)->trials[point];
    trial->cells = cells;
    while (trial->result < RESULT_ERROR && strcmp(cells.items[CELL_RESULT], result_names[trial->result]) != 0)
        trial->result++;
}

size_t margin_boundary(const margin_t *margin, size_t from)
{
    for (size_t i = from; i + 1 < margin->count; i++)
        if ((margin->trials[i].result == RESULT_PASS) != (margin->trials[i + 1].result == RESULT_PASS))
            return i;
    return margin->count;
}

bool margin_search(margin_t *margin)
{
    static const strings_t no_columns;
    points_t *points = &margin->points;
    points->columns = &no_columns;
    points->next = next_trial;
    points->done = take_trial;
    points->owner = margin;
    insert(margin, 0, margin->range.low);
    insert(margin, 1, margin->range.high);
    divide(margin, 0, FIRST_INTERVALS);
    size_t boundary;
    do {
        margin->next = 0;
        if (!points_run(points))
            return false;
        boundary = margin_boundary(margin, 0);
    } while (points->goes_on(margin) && boundary < margin->count &&
             (divide(margin, boundary, 3) || divide(margin, boundary, 2)));
    return true;
}

void margin_free(margin_t *margin)
{
    for (size_t i = 0; i < margin->count; i++)
        strings_free(&margin->trials[i].cells);
    free(margin->trials);
}
