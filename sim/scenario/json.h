/* Strict JSON on top of cJSON, which accepts too much and reports errors without a line.
 * Comments, trailing commas, lone backslashes and other encodings are accepted; duplicate keys and trailing
 * text are not. */
#pragma once

#include <cjson/cJSON.h>

#include "core/text.h"

#define JSON_MAX_DEPTH 32
#define JSON_MAX_KEYS  1000 /* in one object */

/* Changes `text`. Returns null with the line and reason of the first error. */
cJSON *json_parse_within(text_t *text, size_t most_values, int *error_line, text_t *error);

static inline cJSON *json_parse(text_t *text, int *error_line, text_t *error)
{
    return json_parse_within(text, SIZE_MAX, error_line, error);
}

/* The line of a value, or of its key. cJSON's `valueint` saturates and so is of no use; it holds the line
 * instead. */
static inline int json_line(const cJSON *value)
{
    return value->valueint;
}

void json_set_lines(cJSON *value, int line);

/* Follows a dotted path of keys and array indexes. Null if it leads nowhere. */
const cJSON *json_find(const cJSON *root, const char *path);

/* The number that the first `length` characters spell, or -1. */
int json_index(const char *digits, size_t length);
