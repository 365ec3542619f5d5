#include "explore/range.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#define ROUNDING 1e-9 /* of a step, so that 0:0.3:0.1 reaches its end */

typedef struct {
    double value;
    quantity_kind_t kind;
    const char *unit;
} amount_t;

static bool parse_amount(const char *text, amount_t *amount)
{
    char *end;
    *amount = (amount_t){strtod(text, &end), QUANTITY_KINDS, NULL};
    amount->unit = end + strspn(end, " ");
    if (!*amount->unit)
        return end != text && isfinite(amount->value);
    for (amount->kind = 0; amount->kind < QUANTITY_KINDS; amount->kind++)
        if (quantity_parse(text, amount->kind, &amount->value))
            return true;
    return false;
}

/* Commas and colons within brackets or quotes belong to a JSON value. */
static void split(const char *text, char separator, strings_t *parts)
{
    int depth = 0;
    bool quoted = false;
    for (const char *start = text, *at = text;; at++) {
        if (!*at || (*at == separator && !depth && !quoted)) {
            const char *first = start + strspn(start, " "), *last = at;
            while (last > first && last[-1] == ' ')
                last--;
            strings_add(parts, "%.*s", (int)(last - first), first);
            if (!*at)
                return;
            start = at + 1;
        } else if (quoted && *at == '\\' && at[1]) {
            at++;
        } else if (*at == '"') {
            quoted = !quoted;
        } else if (!quoted) {
            depth += (*at == '{' || *at == '[') - (*at == '}' || *at == ']');
        }
    }
}

static void take_unit(range_t *range, const amount_t *amount)
{
    range->kind = amount->kind;
    snprintf(range->unit, sizeof range->unit, "%s", amount->unit);
    char *one = must_format("1 %s", range->unit);
    quantity_parse(one, range->kind, &range->unit_size);
    free(one);
}

static void read_parts(range_t *range, const strings_t *parts, text_t *problem)
{
    amount_t amounts[3] = {{0}};
    for (size_t i = 0; i < parts->count; i++) {
        if (!parse_amount(parts->items[i], &amounts[i])) {
            text_add(problem, "\"%s\" is not a number, with or without a unit.", parts->items[i]);
            return;
        }
        if (amounts[i].kind != QUANTITY_KINDS && (i < 2 || range->kind == QUANTITY_KINDS))
            take_unit(range, &amounts[i]);
    }
    for (size_t i = 0; i < parts->count && !problem->length; i++)
        if (amounts[i].kind != range->kind && (amounts[i].kind != QUANTITY_KINDS || amounts[i].value != 0))
            text_add(problem, "\"%s\" needs a unit that goes with %s.", parts->items[i], range->unit);
    range->low = amounts[0].value;
    range->high = amounts[1].value;
    range->step = fabs(amounts[2].value);
    if (parts->count == 3 && range->step == 0 && !problem->length)
        text_add(problem, "the step is 0.");
}

bool range_parse(range_t *range, const char *text, text_t *problem)
{
    strings_t parts = {0};
    *range = (range_t){.kind = QUANTITY_KINDS, .unit_size = 1};
    split(text, ':', &parts);
    if (parts.count == 2 || parts.count == 3)
        read_parts(range, &parts, problem);
    else
        text_add(problem, "a range is LOW:HIGH or LOW:HIGH:STEP, such as 1ms:5ms:100us.");
    strings_free(&parts);
    return problem->length == 0;
}

shown_t range_show(const range_t *range, double value)
{
    shown_t shown;
    snprintf(shown.text, sizeof shown.text, "%.14g%s%.7s", value / range->unit_size + 0.0,
             *range->unit ? " " : "", range->unit);
    return shown;
}

static void add_range(axis_t *axis, const char *text, text_t *problem)
{
    range_t range;
    if (!range_parse(&range, text, problem))
        return;
    if (range.step == 0 &&
        (*range.unit || range.low != floor(range.low) || range.high != floor(range.high))) {
        text_add(problem, "only whole numbers need no step. Write LOW:HIGH:STEP.");
        return;
    }
    double step = copysign(range.step != 0 ? range.step : 1, range.high - range.low);
    double steps = floor((range.high - range.low) / step + ROUNDING);
    if (!(steps < SWEEP_MAX_POINTS)) {
        text_add(problem, "that is more than %s values.", show_count(SWEEP_MAX_POINTS).text);
        return;
    }
    for (size_t i = 0; i <= (size_t)steps; i++) {
        double value = range.low + (double)i * step;
        strings_add(&axis->values, "%s", range_show(&range, fabs(value / step) < ROUNDING ? 0 : value).text);
    }
}

static bool has_repeats(const strings_t *values)
{
    strings_t sorted = {0};
    bool repeats = false;
    strings_add_all(&sorted, (const char *const *)values->items);
    strings_sort(&sorted);
    for (size_t i = 1; i < sorted.count; i++)
        repeats |= strcmp(sorted.items[i - 1], sorted.items[i]) == 0;
    strings_free(&sorted);
    return repeats;
}

bool axis_parse(axis_t *axis, const char *text, text_t *problem)
{
    const char *equals = strchr(text, '=');
    *axis = (axis_t){.key = must_format("%.*s", (int)strcspn(text, "="), text)};
    if (!equals || equals == text) {
        text_add(problem, "write KEY=A,B,C or KEY=LOW:HIGH:STEP.");
        return false;
    }
    strings_t items = {0};
    split(equals + 1, ',', &items);
    for (size_t i = 0; i < items.count && !problem->length; i++) {
        const char *item = items.items[i];
        if (!*item)
            text_add(problem, "one of the values is empty.");
        else if (strchr("+-.0123456789", *item) && strchr(item, ':') &&
                 axis->values.count <= SWEEP_MAX_POINTS)
            add_range(axis, item, problem);
        else
            strings_add(&axis->values, "%s", item);
    }
    strings_free(&items);
    if (!problem->length && has_repeats(&axis->values))
        text_add(problem, "a value comes twice.");
    return problem->length == 0;
}

void axis_free(axis_t *axis)
{
    free(axis->key);
    strings_free(&axis->values);
}
