#include "scenario/quantity.h"

#include <ctype.h>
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
    {QUANTITY_TIME, "\xC2\xB5s", 1e6}, {QUANTITY_TIME, "\xCE\xBCs", 1e6}, {QUANTITY_TIME, "ms", 1e9},
    {QUANTITY_TIME, "s", 1e12},        {QUANTITY_TIME, "min", 60e12},     {QUANTITY_TIME, "sec", 1e12},
    {QUANTITY_TIME, "msec", 1e9},      {QUANTITY_TIME, "usec", 1e6},      {QUANTITY_SIZE, "bytes", 1},
    {QUANTITY_FREQUENCY, "Hz", 1},     {QUANTITY_FREQUENCY, "kHz", 1e3},  {QUANTITY_FREQUENCY, "MHz", 1e6},
    {QUANTITY_FREQUENCY, "GHz", 1e9},  {QUANTITY_SIZE, "B", 1},           {QUANTITY_SIZE, "KiB", 1024},
    {QUANTITY_SIZE, "MiB", 1048576},   {QUANTITY_RATE, "B/s", 1},         {QUANTITY_RATE, "kB/s", 1e3},
    {QUANTITY_RATE, "MB/s", 1e6},      {QUANTITY_RATE, "KiB/s", 1024},    {QUANTITY_RATE, "MiB/s", 1048576},
};

static const char *skip_spaces(const char *at)
{
    static const char *const spaces[] = {" ", "\t", "\xC2\xA0", "\xE2\x80\xAF", "\xE2\x80\x89"};
    for (size_t i = 0; i < COUNT_OF(spaces);) {
        bool is_there = starts_with(at, spaces[i]);
        at += is_there ? strlen(spaces[i]) : 0;
        i = is_there ? 0 : i + 1;
    }
    return at;
}

typedef struct {
    char text[12];
} unit_t;

/* What follows the number, without its spaces. */
static unit_t unit_in(const char *text)
{
    unit_t unit = {""};
    for (size_t length = 0; *(text = skip_spaces(text)) && length + 1 < sizeof unit.text; length++)
        unit.text[length] = *text++;
    return unit;
}

/* All in lower case, it is more likely to be carelessly typed. */
static bool could_be_bits(unit_t unit)
{
    return (ends_with(unit.text, "b/s") && isupper((uint8_t)*unit.text)) || ends_with(unit.text, "b/S");
}

bool quantity_parse(const char *text, quantity_kind_t kind, double *value)
{
    text = skip_spaces(text);
    char *rest;
    double number = strtod(text, &rest);
    unit_t unit = unit_in(rest);
    /* strtod alone would take hexadecimal, "inf" and "nan" too. */
    if (rest == text || strspn(text, "+-.0123456789eE") < (size_t)(rest - text) || !isfinite(number) ||
        could_be_bits(unit))
        return false;
    for (size_t i = 0; i < COUNT_OF(units); i++) {
        if (units[i].kind == kind && strcasecmp(units[i].name, unit.text) == 0) {
            *value = round(number * units[i].factor);
            return true;
        }
    }
    return false;
}

const char *quantity_doubt(const char *text)
{
    text = skip_spaces(text);
    const char *rest = text + strspn(text, "0123456789.");
    unit_t unit = unit_in(rest);
    if (rest == text)
        return NULL;
    if (*rest == ',' && isdigit((uint8_t)rest[1]))
        return "a comma could mark the decimals or the thousands. Write a point for the first, and nothing "
               "for the second";
    if (could_be_bits(unit))
        return "a small b could mean bits. Give bytes, as in MB/s";
    if (name_index((const char *[]){"K", "KB", "M", "MB", NULL}, unit.text) >= 0)
        return "that unit could be a power of 1,000 or of 1,024, or lack its end. Write it out, as in KiB or "
               "MHz";
    return NULL;
}

const char *quantity_example(quantity_kind_t kind)
{
    static const char *const examples[] = {"a time with its unit (ns, us, ms, s), such as \"5 ms\"",
                                           "a frequency with its unit (Hz, kHz, MHz), such as \"96 MHz\"",
                                           "a size with its unit (B, KiB, MiB), such as \"16 KiB\"",
                                           "a rate with its unit (kB/s, MB/s), such as \"40 MB/s\""};
    return examples[kind];
}
