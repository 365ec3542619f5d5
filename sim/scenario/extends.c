/* A scenario's file, laid over the files that it extends. */
#include <errno.h>
#include <stdlib.h>

#include "core/files.h"
#include "scenario/encoding.h"
#include "scenario/sections.h"
#include "scenario/spelling.h"

#define MAX_FILE_BYTES ((size_t)16 * 1024 * 1024)
#define MAX_VALUES     1500000
#define MAX_BASES      16

static cJSON *read_file(const char *path, text_t *warnings, text_t *error)
{
    text_t contents = {0}, problem = {0};
    int line = 0;
    cJSON *json = NULL;
    const cJSON *twin;
    bool is_read = file_read(path, MAX_FILE_BYTES, &contents);
    if (is_read && encoding_needs_a_guess(&contents))
        text_add(warnings, "%s: warning: this is not UTF-8, so it is read as Windows-1252.\n", path);
    if (!is_read)
        text_add(error, "%s: cannot be read: %s.", path,
                 errno == EFBIG ? "it is larger than 16 MiB" : strerror(errno));
    else if (!(json = json_parse_within(&contents, MAX_VALUES, &line, &problem)))
        text_add(error, "%s:%d: %s", path, line, problem.chars);
    else if (!cJSON_IsObject(json))
        text_add(error, "%s:%d: a scenario is one JSON object, in { }.", path, json_line(json));
    else if ((twin = spelling_respell_keys(json)))
        text_add(error, "%s:%d: the key \"%s\" is given twice, in two spellings. Remove one.", path,
                 json_line(twin), twin->string);
    text_free(&contents);
    text_free(&problem);
    return json;
}

static void mark_lines(cJSON *value, int base_number)
{
    value->valueint += base_number * LINES_IN_A_FILE;
    for (cJSON *member = value->child; member; member = member->next)
        mark_lines(member, base_number);
}

/* Objects merge, and anything else replaces. Where null is no value of its own, it takes the key away. */
static void lay_over(cJSON *below, cJSON *above)
{
    bool holds_values = scenario_null_is_a_value_in(below);
    for (cJSON *member; (member = above->child);) {
        cJSON *old = cJSON_GetObjectItemCaseSensitive(below, member->string);
        cJSON_DetachItemViaPointer(above, member);
        if (!holds_values && cJSON_IsObject(member)) {
            if (!cJSON_IsObject(old))
                scenario_put_member(below, member->string, old = cJSON_CreateObject());
            lay_over(old, member);
            cJSON_Delete(member);
        } else if (!holds_values && cJSON_IsNull(member)) {
            cJSON_DeleteItemFromObjectCaseSensitive(below, member->string);
            cJSON_Delete(member);
        } else {
            scenario_put_member(below, member->string, member);
        }
    }
    below->valueint = above->valueint;
}

static cJSON *read_with_bases(const char *path, cJSON *bases, text_t *warnings, text_t *error)
{
    int number = cJSON_GetArraySize(bases);
    cJSON *json = read_file(path, warnings, error), *merged = NULL;
    if (error->length)
        return json;
    reader_t reader = {.file = path, .error = error};
    field_t root = field_root(&reader, json), extends = field_member(&root, "extends");
    char *base = field_path(&extends, NULL, false);
    if (base && number == MAX_BASES)
        field_fail(&extends, "the files extend one another in a circle, or more than %d deep.", MAX_BASES);
    mark_lines(json, number);
    if (base && !error->length) {
        cJSON_AddItemToArray(bases, cJSON_CreateString(base));
        merged = read_with_bases(base, bases, warnings, error);
    }
    free(base);
    if (!merged)
        return json;
    if (!error->length)
        lay_over(merged, json);
    cJSON_Delete(json);
    return merged;
}

cJSON *scenario_read_files(const char *path, text_t *warnings, text_t *error)
{
    cJSON *bases = cJSON_CreateArray(), *json = read_with_bases(path, bases, warnings, error);
    if (bases->child && !error->length)
        scenario_put_member(json, "extends", bases);
    else
        cJSON_Delete(bases);
    return json;
}
