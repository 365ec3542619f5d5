#include "core/text.h"

#include <ctype.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static void text_add_list(text_t *text, const char *format, va_list arguments)
{
    va_list copy;
    va_copy(copy, arguments);
    size_t length = (size_t)vsnprintf(NULL, 0, format, copy);
    va_end(copy);
    text->chars = must_grow(text->chars, &text->capacity, text->length + length + 1, 1);
    vsnprintf(text->chars + text->length, length + 1, format, arguments);
    text->length += length;
}

void text_add(text_t *text, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    text_add_list(text, format, arguments);
    va_end(arguments);
}

void text_add_bytes(text_t *text, const void *bytes, size_t length)
{
    text->chars = must_grow(text->chars, &text->capacity, text->length + length + 1, 1);
    memcpy(text->chars + text->length, bytes, length);
    text->length += length;
    text->chars[text->length] = '\0';
}

size_t utf8_length(const char *string)
{
    const uint8_t *bytes = (const uint8_t *)string;
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xC2 || bytes[0] > 0xF4)
        return 0;
    size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    static const uint32_t least[] = {0, 0, 0x80, 0x800, 0x10000};
    bool reserved = (code >= 0xD800 && code < 0xE000) || code == 0xFFFE || code == 0xFFFF || code > 0x10FFFF;
    return code < least[length] || reserved ? 0 : length;
}

void text_add_printable(text_t *text, const char *string)
{
    while (*string) {
        size_t length = utf8_length(string);
        if (length == 0 || (length == 1 && iscntrl((uint8_t)*string) && *string != '\n' && *string != '\t'))
            text_add(text, "\xEF\xBF\xBD");
        else
            text_add_bytes(text, string, length);
        string += MAX(length, 1);
    }
}

void text_add_hex(text_t *text, const uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        text_add(text, "%s%02X", i ? " " : "", bytes[i]);
}

const char *text_string(const text_t *text)
{
    return text->length ? text->chars : "";
}

void text_free(text_t *text)
{
    free(text->chars);
    *text = (text_t){0};
}

void strings_add(strings_t *list, const char *format, ...)
{
    text_t item = {0};
    va_list arguments;
    va_start(arguments, format);
    text_add_list(&item, format, arguments);
    va_end(arguments);
    list->items = must_grow(list->items, &list->capacity, list->count + 2, sizeof *list->items);
    list->items[list->count++] = item.chars;
}

void strings_add_all(strings_t *list, const char *const *items)
{
    for (; items && *items; items++)
        strings_add(list, "%s", *items);
}

bool strings_contain(const strings_t *list, const char *item)
{
    for (size_t i = 0; i < list->count; i++)
        if (strcmp(list->items[i], item) == 0)
            return true;
    return false;
}

static int compare_strings(const void *a, const void *b)
{
    return strcmp(*(char *const *)a, *(char *const *)b);
}

void strings_sort(strings_t *list)
{
    if (list->count)
        qsort(list->items, list->count, sizeof *list->items, compare_strings);
}

void strings_free(strings_t *list)
{
    for (size_t i = 0; i < list->count; i++)
        free(list->items[i]);
    free(list->items);
    *list = (strings_t){0};
}

bool starts_with(const char *string, const char *prefix)
{
    return strncmp(string, prefix, strlen(prefix)) == 0;
}

bool ends_with(const char *string, const char *suffix)
{
    size_t length = strlen(string), tail = strlen(suffix);
    return length >= tail && strcmp(string + length - tail, suffix) == 0;
}

int name_index(const char *const *names, const char *name)
{
    for (int i = 0; names[i]; i++)
        if (strcasecmp(names[i], name) == 0)
            return i;
    return -1;
}

#define LONGEST_NAME 63

/* Edits that turn one name into the other; swapping two neighbours counts as one. */
static size_t edit_distance(const char *a, const char *b)
{
    size_t rows = strnlen(a, LONGEST_NAME), columns = strnlen(b, LONGEST_NAME);
    size_t cost[LONGEST_NAME + 1][LONGEST_NAME + 1] = {{0}};
    for (size_t i = 0; i <= rows; i++) {
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            size_t best = cost[i - 1][j - 1] + (tolower((uint8_t)a[i - 1]) != tolower((uint8_t)b[j - 1]));
            best = MIN(best, MIN(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                best = MIN(best, cost[i - 2][j - 2] + 1);
            cost[i][j] = best;
        }
    }
    return cost[rows][columns];
}

void text_add_suggestion(text_t *text, const char *const *names, const char *name)
{
    const char *nearest = NULL;
    size_t least = strlen(name) / 3 + 2;
    for (size_t i = 0; names[i]; i++) {
        size_t distance = edit_distance(names[i], name);
        if (distance < least && distance < strlen(names[i])) {
            least = distance;
            nearest = names[i];
        }
    }
    if (nearest) {
        text_add(text, "Did you mean \"%s\"?", nearest);
        return;
    }
    text_add(text, "Use one of:");
    for (size_t i = 0; names[i]; i++)
        text_add(text, " %s%s", names[i], names[i + 1] ? "," : ".");
}

shown_t show_count(uint64_t count)
{
    char digits[24];
    int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    shown_t shown = {0};
    for (int from = 0, to = 0; from < length; from++) {
        if (from > 0 && (length - from) % 3 == 0)
            shown.text[to++] = ',';
        shown.text[to++] = digits[from];
    }
    return shown;
}

/* Each unit is a thousand of the one before. */
static shown_t show_scaled(double value, int digits, const char *const *units)
{
    for (; value >= 999.5 && units[1]; units++)
        value /= 1000;
    shown_t shown;
    snprintf(shown.text, sizeof shown.text, "%.*g %s", value >= 999.5 ? 12 : digits, value, *units);
    return shown;
}

shown_t show_time(sim_time_t time)
{
    return show_scaled((double)time / TIME_NS, 3, (const char *[]){"ns", "us", "ms", "s", NULL});
}

shown_t show_time_at_least(sim_time_t time)
{
    sim_time_t last_digit = 1;
    while (time / last_digit >= 1000)
        last_digit *= 10;
    return show_time(time / last_digit * last_digit);
}

shown_t show_rate(double bytes_per_second)
{
    return show_scaled(bytes_per_second, 3, (const char *[]){"B/s", "kB/s", "MB/s", "GB/s", NULL});
}

shown_t show_frame_rate(double per_second)
{
    shown_t shown;
    snprintf(shown.text, sizeof shown.text, per_second < 1000 ? "%.4g frames/s" : "%.0f frames/s",
             per_second);
    return shown;
}

shown_t show_frequency(double hz)
{
    return show_scaled(hz, 5, (const char *[]){"Hz", "kHz", "MHz", "GHz", NULL});
}
