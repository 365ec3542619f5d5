/* Keys and names as people type them: in any case, and with spaces or hyphens between their words. */
#pragma once

#include <cjson/cJSON.h>

#include "core/text.h"

/* "Line Clocks", "line-clocks" and "lineClocks" become "line_clocks". The caller frees it. */
char *spelling_of_key(const char *key);

/* Whether the keys of this object are the user's own names, such as macros, and so stay as they are. */
bool spelling_is_kept_below(const cJSON *object);

/* Returns a member that then has the key of another, or null. */
const cJSON *spelling_respell_keys(cJSON *value);

/* As name_index, but spaces, hyphens and underscores do not count either. */
int spelling_find(const char *const *names, const char *name);
