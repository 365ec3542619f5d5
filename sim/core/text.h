/* Growing strings and lists of strings, and numbers as people read them. */
#pragma once

#include "core/clock.h"
#include "core/util.h"

typedef struct {
    char *chars;
    size_t length, capacity;
} text_t;

void text_add(text_t *text, const char *format, ...) PRINTF_LIKE(2);
void text_add_bytes(text_t *text, const void *bytes, size_t length);

/* Adds `string` with U+FFFD in place of control characters (but newline and tab) and of broken UTF-8. */
void text_add_printable(text_t *text, const char *string);
void text_add_hex(text_t *text, const uint8_t *bytes, size_t length); /* "55 33 56" */
const char *text_string(const text_t *text);
void text_free(text_t *text);

/* The length of the well-formed UTF-8 character at the start of a terminated string, or 0. */
size_t utf8_length(const char *string);

/* A null pointer follows the last item, so `items` can serve as an argument vector. */
typedef struct {
    char **items;
    size_t count, capacity;
} strings_t;

void strings_add(strings_t *list, const char *format, ...) PRINTF_LIKE(2);
void strings_add_all(strings_t *list, const char *const *items);
bool strings_contain(const strings_t *list, const char *item);
void strings_sort(strings_t *list);
void strings_free(strings_t *list);

bool starts_with(const char *string, const char *prefix);
bool ends_with(const char *string, const char *suffix);

/* The place of `name` in a null-terminated list, whatever its case; or -1. */
int name_index(const char *const *names, const char *name);

/* Adds `Did you mean "x"?` if one of the names is close, and otherwise lists them. */
void text_add_suggestion(text_t *text, const char *const *names, const char *name);

/* Returned by value, so that `show_time(t).text` can stand among printf's arguments. */
typedef struct {
    char text[32];
} shown_t;

shown_t show_count(uint64_t count);          /* 16,368 */
shown_t show_time(sim_time_t time);          /* 2.13 ms */
shown_t show_time_at_least(sim_time_t time); /* rounded down, for a limit that must hold */
shown_t show_rate(double bytes_per_second);  /* 55.3 MB/s */
shown_t show_frame_rate(double per_second);  /* 29.97 frames/s */
shown_t show_frequency(double hz);           /* 100.8 MHz */

static inline const char *plural(uint64_t count)
{
    return count == 1 ? "" : "s";
}
