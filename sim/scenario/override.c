/* --set KEY=VALUE, applied to the JSON before it is read, so that it meets the same checks. */
#include <stdlib.h>
#include <string.h>

#include "scenario/sections.h"
#include "scenario/spelling.h"

/* Setting one of these takes the other away, as a scenario cannot have both. */
static const char *const rivals[][2] = {
    {"builtin", "source"}, {"builtin", "image"}, {"source", "image"}, {"frames", "time"}, {"png", "raw"}};

static const char *const keyed_by_number[] = {"gpio", "registers", "fixed", "self_clearing", NULL};

/* Whatever is not JSON is text, so that 2ms and high need no quotes. */
static cJSON *parse_value(const char *value)
{
    text_t text = {0}, error = {0};
    int line;
    text_add(&text, "%s", value);
    cJSON *json = json_parse(&text, &line, &error);
    text_free(&text);
    text_free(&error);
    return json ? json : cJSON_CreateString(value);
}

/* An expectation's own key has dots in it; only a final .min or .max is a level of its own. */
static size_t step_length(const char *path, bool in_expect)
{
    if (!in_expect)
        return strcspn(path, ".");
    return strlen(path) - (ends_with(path, ".min") || ends_with(path, ".max") ? 4 : 0);
}

void scenario_put_member(cJSON *object, const char *key, cJSON *value)
{
    cJSON_DeleteItemFromObjectCaseSensitive(object, key);
    for (size_t i = 0; i < 2 * COUNT_OF(rivals); i++)
        if (strcmp(key, rivals[i / 2][i % 2]) == 0)
            cJSON_DeleteItemFromObjectCaseSensitive(object, rivals[i / 2][!(i % 2)]);
    cJSON_AddItemToObject(object, key, value);
}

bool scenario_null_is_a_value_in(const cJSON *object)
{
    return object->string && name_index((const char *[]){"expect", "ports", NULL}, object->string) >= 0;
}

static void put(cJSON *parent, const char *key, cJSON *old, cJSON *value)
{
    json_set_lines(value, LINE_OF_OVERRIDE);
    if (cJSON_IsArray(parent)) {
        if (old)
            cJSON_ReplaceItemViaPointer(parent, old, value);
        else
            cJSON_AddItemToArray(parent, value);
        return;
    }
    scenario_put_member(parent, key, value);
}

static bool assign(cJSON *parent, const char *path, const char *value, unsigned depth, text_t *problem)
{
    size_t length = step_length(path, depth == 1 && parent->string && strcmp(parent->string, "expect") == 0);
    int index = json_index(path, length), size = cJSON_GetArraySize(parent);
    if (length == 0 || depth > JSON_MAX_DEPTH || (path[length] && !path[length + 1])) {
        text_add(problem, "this is not a dotted path such as events.0.for.");
        return false;
    }
    if (cJSON_IsArray(parent) && (index < 0 || index > size)) {
        text_add(problem, "\"%.*s\" is no place in a list of %d. Count from 0; %d adds an entry.",
                 (int)length, path, size, size);
        return false;
    }
    char *typed = must_format("%.*s", (int)length, path),
         *key = spelling_is_kept_below(parent) ? must_copy(typed) : spelling_of_key(typed);
    free(typed);
    if (depth == 0 && strcmp(key, "extends") == 0) {
        text_add(problem, "only a file can extend another.");
        free(key);
        return false;
    }
    cJSON *child = cJSON_IsArray(parent) ? cJSON_GetArrayItem(parent, index)
                                         : cJSON_GetObjectItemCaseSensitive(parent, key);
    const char *rest = path[length] ? path + length + 1 : NULL;
    if (!rest && strcmp(value, "null") == 0 && cJSON_IsObject(parent) &&
        !scenario_null_is_a_value_in(parent)) {
        cJSON_DeleteItemFromObjectCaseSensitive(parent, key);
    } else if (!rest || !(cJSON_IsObject(child) || cJSON_IsArray(child))) {
        cJSON *made = !rest ? parse_value(value)
                      : json_index(rest, strcspn(rest, ".")) < 0 || name_index(keyed_by_number, key) >= 0
                          ? cJSON_CreateObject()
                          : cJSON_CreateArray();
        put(parent, key, child, made);
        spelling_respell_keys(made);
        child = made;
    }
    free(key);
    return !rest || assign(child, rest, value, depth + 1, problem);
}

/* The caller frees it. */
static char *path_as_read(const char *path)
{
    text_t spelt = {0};
    for (bool is_kept = false; *path; path += *path == '.') {
        char *typed = must_format("%.*s", (int)strcspn(path, "."), path), *key = spelling_of_key(typed);
        text_add(&spelt, "%s.", is_kept ? typed : key);
        is_kept |= spelling_is_kept_below(&(cJSON){.string = key});
        path += strlen(typed);
        free(typed);
        free(key);
    }
    return spelt.chars ? spelt.chars : must_copy("");
}

bool scenario_is_same_key(const char *one, const char *other)
{
    char *first = path_as_read(one), *second = path_as_read(other);
    bool is_same = strcmp(first, second) == 0;
    free(first);
    free(second);
    return is_same;
}

bool scenario_override(cJSON *root, const char *assignment, text_t *problem)
{
    const char *equals = strchr(assignment, '=');
    if (!equals) {
        text_add(problem, "there is no value. Write KEY=VALUE.");
        return false;
    }
    char *path = must_format("%.*s", (int)(equals - assignment), assignment);
    bool ok = assign(root, path, equals + 1, 0, problem);
    free(path);
    return ok;
}
