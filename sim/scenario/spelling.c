#include "scenario/spelling.h"

#include <ctype.h>
#include <stdlib.h>

static const char *skip_gaps(const char *at)
{
    while (*at && (strchr(" \t-_", *at) || starts_with(at, "\xC2\xA0")))
        at += *at == '\xC2' ? 2 : 1;
    return at;
}

char *spelling_of_key(const char *key)
{
    char *spelt = must_alloc(2 * strlen(key) + 1, 1), *end = spelt;
    for (const char *at = skip_gaps(key); *at;) {
        const char *next = skip_gaps(at + 1);
        *end++ = (char)tolower((uint8_t)*at);
        bool has_gap = next > at + 1 || (islower((uint8_t)*at) && isupper((uint8_t)*next));
        if (has_gap && *next && *at != '.' && *next != '.')
            *end++ = '_';
        at = next;
    }
    return spelt;
}

bool spelling_is_kept_below(const cJSON *object)
{
    static const char *const names[] = {"defines", "features",  "parameters", "ports",         "tie",
                                        "gpio",    "registers", "fixed",      "self_clearing", NULL};
    return object->string && name_index(names, object->string) >= 0;
}

const cJSON *spelling_respell_keys(cJSON *value)
{
    for (cJSON *member = spelling_is_kept_below(value) ? NULL : value->child; member; member = member->next) {
        char *spelt = member->string ? spelling_of_key(member->string) : NULL;
        bool is_taken =
            spelt && strcmp(spelt, member->string) != 0 && cJSON_GetObjectItemCaseSensitive(value, spelt);
        free(member->string);
        member->string = spelt;
        const cJSON *twin = is_taken ? member : spelling_respell_keys(member);
        if (twin)
            return twin;
    }
    return NULL;
}

static bool is_alike(const char *one, const char *other)
{
    for (one = skip_gaps(one), other = skip_gaps(other);
         *one && tolower((uint8_t)*one) == tolower((uint8_t)*other);) {
        one = skip_gaps(one + 1);
        other = skip_gaps(other + 1);
    }
    return !*one && !*other;
}

int spelling_find(const char *const *names, const char *name)
{
    for (int i = 0; names[i]; i++)
        if (is_alike(names[i], name))
            return i;
    return -1;
}
