#include "scenario/quantity.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "core/text.h"

static const struct {
    quantity_kind_t kind;
    const char *name;
    double factor;
} units[] = {
    {QUANTITY_TIME, "ps", 1},          {QUANTITY_TIME, "ns", 1e3},        {QUANTITY_TIME, "us", 1e6},
    {QUANTITY_TIME, "\xC2\xB5s", 1e6}, {QUANTITY_TIME, "\xCE\xBCs", 1e6}, {QUANTITY_TIME, "\xB5s", 1e6},
    {QUANTITY_TIME, "ms", 1e9},        {QUANTITY_TIME, "s", 1e12},        {QUANTITY_TIME, "min", 60e12},
    {QUANTITY_FREQUENCY, "Hz", 1},     {QUANTITY_FREQUENCY, "kHz", 1e3},  {QUANTITY_FREQUENCY, "MHz", 1e6},
    {QUANTITY_FREQUENCY, "GHz", 1e9},  {QUANTITY_SIZE, "B", 1},           {QUANTITY_SIZE, "KiB", 1024},
    {QUANTITY_SIZE, "MiB", 1048576},   {QUANTITY_RATE, "B/s", 1},         {QUANTITY_RATE, "kB/s", 1e3},
    {QUANTITY_RATE, "MB/s", 1e6},      {QUANTITY_RATE, "KiB/s", 1024},    {QUANTITY_RATE, "MiB/s", 1048576},
};

bool quantity_parse(const char *text, quantity_kind_t kind, double *value)
{
    text += strspn(text, " \t");
    char *unit;
    double number = strtod(text, &unit);
    /* strtod alone would take hexadecimal, "inf" and "nan" too. */
    if (unit == text || strspn(text, "+-.0123456789eE") < (size_t)(unit - text) || !isfinite(number))
        return false;
    while (*unit == ' ' || starts_with(unit, "\xC2\xA0"))
        unit += *unit == ' ' ? 1 : 2;
    size_t length = strcspn(unit, " \t");
    if (unit[length + strspn(unit + length, " \t")] != '\0')
        return false;
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (units[i].kind == kind && strlen(units[i].name) == length &&
            strncasecmp(units[i].name, unit, length) == 0) {
            *value = round(number * units[i].factor);
            return true;
        }
    }
    return false;
}

const char *quantity_example(quantity_kind_t kind)
{
    static const char *const examples[] = {"a time with its unit (ns, us, ms, s), such as \"5 ms\"",
                                           "a frequency with its unit (Hz, kHz, MHz), such as \"96 MHz\"",
                                           "a size with its unit (B, KiB, MiB), such as \"16 KiB\"",
                                           "a rate with its unit (kB/s, MB/s), such as \"40 MB/s\""};
    return examples[kind];
}
