#include "scenario/field.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/files.h"
#include "scenario/spelling.h"

#define LONGEST_TIME    (3600 * TIME_S)
#define LEAST_RATE      1000
#define LEAST_FREQUENCY 1000

field_t field_root(reader_t *reader, const cJSON *root)
{
    return (field_t){.reader = reader, .json = root, .line = json_line(root)};
}

static field_t below(const field_t *parent, const cJSON *json, const char *name)
{
    field_t field = {.reader = parent->reader, .json = json, .line = json ? json_line(json) : parent->line};
    snprintf(field.key, sizeof field.key, "%.80s%s%.78s", parent->key, *parent->key ? "." : "", name);
    return field;
}

field_t field_member(const field_t *object, const char *name)
{
    if (!name)
        return *object;
    const cJSON *json =
        cJSON_IsObject(object->json) ? cJSON_GetObjectItemCaseSensitive(object->json, name) : NULL;
    return below(object, json, name);
}

field_t field_child(const field_t *parent, const cJSON *child, size_t index)
{
    char number[24];
    snprintf(number, sizeof number, "%zu", index);
    return below(parent, child, cJSON_IsObject(parent->json) ? child->string : number);
}

static const char *file_of(const field_t *field)
{
    int base = field->line / LINES_IN_A_FILE;
    return base ? cJSON_GetArrayItem(field->reader->bases, base - 1)->valuestring : field->reader->file;
}

static void add_place(text_t *text, const field_t *field)
{
    if (field->line == LINE_OF_OVERRIDE)
        text_add(text, "%s: --set %s: ", field->reader->file, field->key);
    else
        text_add(text, "%s:%d: %s%s", file_of(field), field->line % LINES_IN_A_FILE, field->key,
                 *field->key ? ": " : "");
}

void field_fail(const field_t *field, const char *format, ...)
{
    if (!field_ok(field))
        return;
    char problem[4096];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    add_place(field->reader->error, field);
    text_add(field->reader->error, "%s", problem);
}

void field_require(const field_t *object, const char *name, const char *advice)
{
    field_t field = field_member(object, name);
    if (!field.json)
        field_fail(&field, "this key is missing. %s", advice);
}

void field_warn(const field_t *field, const char *message)
{
    add_place(field->reader->warnings, field);
    text_add(field->reader->warnings, "warning: %s\n", message);
}

void field_fail_unknown(const field_t *field, const char *what, const char *name, const char *const *names)
{
    text_t suggestion = {0};
    text_add_suggestion(&suggestion, names, name);
    field_fail(field, "\"%.80s\" is not %s. %s", name, what, suggestion.chars);
    text_free(&suggestion);
}

static void fail_kind(const field_t *field, const char *wanted)
{
    char *shown = cJSON_PrintUnformatted(field->json);
    field_fail(field, "%.60s%s is not allowed here. Give %s.", shown, strlen(shown) > 60 ? "..." : "",
               wanted);
    free(shown);
}

bool field_is_object(const field_t *field, const char *const *keys)
{
    if (!field->json)
        return false;
    if (!cJSON_IsObject(field->json)) {
        fail_kind(field, "an object, in { }");
        return false;
    }
    for (const cJSON *member = field->json->child; keys && member; member = member->next) {
        int known = name_index(keys, member->string);
        if (known < 0 || strcmp(keys[known], member->string) != 0) {
            field_t unknown = field_child(field, member, 0);
            field_fail_unknown(&unknown, "a known key", member->string, keys);
        }
    }
    return true;
}

bool field_is_list(const field_t *field)
{
    if (field->json && !cJSON_IsArray(field->json))
        fail_kind(field, "a list, in [ ]");
    return cJSON_IsArray(field->json);
}

/* A number, or a string that holds one in decimal or hexadecimal; otherwise not a number. */
static double number_of(const cJSON *json)
{
    if (!cJSON_IsString(json))
        return cJSON_IsNumber(json) ? json->valuedouble : NAN;
    char *end;
    double value = strtod(json->valuestring, &end);
    return end != json->valuestring && end[strspn(end, " ")] == '\0' ? value : NAN;
}

uint64_t field_integer(const field_t *object, const char *name, uint64_t least, uint64_t most,
                       uint64_t fallback)
{
    field_t field = field_member(object, name);
    if (!field.json)
        return fallback;
    double value = number_of(field.json);
    if (value >= (double)least && value <= (double)most && value == floor(value))
        return (uint64_t)value;
    char wanted[96];
    snprintf(wanted, sizeof wanted, "a whole number from %" PRIu64 " to %" PRIu64, least, most);
    fail_kind(&field, wanted);
    return fallback;
}

double field_number(const field_t *object, const char *name, double least, double most, double fallback)
{
    field_t field = field_member(object, name);
    if (!field.json)
        return fallback;
    double value = number_of(field.json);
    if (value >= least && value <= most)
        return value;
    char wanted[96];
    snprintf(wanted, sizeof wanted, "a number from %g to %g", least, most);
    fail_kind(&field, wanted);
    return fallback;
}

bool field_boolean(const field_t *object, const char *name, bool fallback)
{
    field_t field = field_member(object, name);
    int word = cJSON_IsString(field.json)
                   ? spelling_find((const char *[]){"false", "true", NULL}, field.json->valuestring)
                   : -1;
    if (cJSON_IsBool(field.json) || word >= 0)
        return cJSON_IsTrue(field.json) || word == 1;
    if (field.json)
        fail_kind(&field, "true or false");
    return fallback;
}

const char *field_string(const field_t *object, const char *name)
{
    field_t field = field_member(object, name);
    if (field.json && !cJSON_IsString(field.json))
        fail_kind(&field, "text, in double quotes");
    return cJSON_GetStringValue(field.json);
}

unsigned field_choice(const field_t *object, const char *name, const char *const *choices, unsigned fallback)
{
    const char *text = field_string(object, name);
    if (!text)
        return fallback;
    int choice = spelling_find(choices, text);
    field_t field = field_member(object, name);
    if (choice < 0)
        field_fail_unknown(&field, "one of the choices", text, choices);
    else if (strcmp(text, choices[choice]) != 0)
        cJSON_SetValuestring((cJSON *)field.json, choices[choice]);
    return choice < 0 ? fallback : (unsigned)choice;
}

static bool read_quantity(const field_t *field, quantity_kind_t kind, double *value)
{
    *value = 0;
    if (!field->json)
        return false;
    if (number_of(field->json) == 0)
        return true;
    if (cJSON_IsString(field->json) && quantity_parse(field->json->valuestring, kind, value)) {
        if (kind == QUANTITY_RATE && strchr(field->json->valuestring, 'b'))
            field_warn(field, "the small b is read as bytes, not bits. Write B to say so.");
        return true;
    }
    const char *doubt = cJSON_IsString(field->json) ? quantity_doubt(field->json->valuestring) : NULL;
    if (doubt)
        field_fail(field, "\"%.60s\" is ambiguous: %s.", field->json->valuestring, doubt);
    fail_kind(field, quantity_example(kind));
    return false;
}

sim_time_t field_time(const field_t *object, const char *name, sim_time_t least, sim_time_t fallback)
{
    field_t field = field_member(object, name);
    double value;
    if (!read_quantity(&field, QUANTITY_TIME, &value))
        return fallback;
    if (value >= (double)least && value <= (double)LONGEST_TIME)
        return (sim_time_t)value;
    char wanted[96];
    snprintf(wanted, sizeof wanted, "a time from %s to %s", show_time(least).text,
             show_time(LONGEST_TIME).text);
    fail_kind(&field, wanted);
    return fallback;
}

uint32_t field_frequency(const field_t *object, const char *name, uint32_t most, uint32_t fallback)
{
    field_t field = field_member(object, name);
    double value;
    if (!read_quantity(&field, QUANTITY_FREQUENCY, &value))
        return fallback;
    if (value >= LEAST_FREQUENCY && value <= most)
        return (uint32_t)value;
    char wanted[128];
    snprintf(wanted, sizeof wanted, "a frequency from 1 kHz to %s, the most that the chip takes",
             show_frequency(most).text);
    fail_kind(&field, wanted);
    return fallback;
}

double field_rate(const field_t *object, const char *name)
{
    field_t field = field_member(object, name);
    double value;
    if (read_quantity(&field, QUANTITY_RATE, &value) && value < LEAST_RATE)
        fail_kind(&field, "a rate from 1 kB/s up");
    return value;
}

/* JSON has taken a backslash before one of five letters for a control character. */
static char *with_slashes(const char *path)
{
    static const char escaped[] = "\b\f\n\r\t", letters[] = "bfnrt";
    text_t plain = {0};
    for (text_add_bytes(&plain, "", 0); *path; path++) {
        const char *control = strchr(escaped, *path);
        if (control)
            text_add(&plain, "/%c", letters[control - escaped]);
        else
            text_add_bytes(&plain, *path == '\\' ? "/" : path, 1);
    }
    return plain.chars;
}

static char *seen_from(const char *base, const char *path)
{
    return *path == '/' ? must_copy(path) : must_format("%s/%s", base, path);
}

char *field_path(const field_t *object, const char *name, bool folder)
{
    field_t field = field_member(object, name);
    const char *text = field_string(&field, NULL);
    if (!text)
        return NULL;
    char *base = path_folder(file_of(&field)), *literal = seen_from(base, text), *plain = with_slashes(text),
         *joined = seen_from(base, plain),
         *path = realpath(access(literal, F_OK) == 0 ? literal : joined, NULL);
    if (!path && isalpha((uint8_t)*plain) && starts_with(plain + 1, ":/"))
        field_fail(&field, "%.200s is on a Windows drive. Give the path relative to the scenario file.",
                   plain);
    else if (!path)
        field_fail(&field, "cannot find %s: %s. Paths are relative to the scenario file.", joined,
                   strerror(errno));
    else if (is_folder(path) != folder)
        field_fail(&field, "%s is %s. Give a %s.", joined, folder ? "a file" : "a folder",
                   folder ? "folder" : "file");
    free(joined);
    free(plain);
    free(literal);
    free(base);
    if (field_ok(&field))
        return path;
    free(path);
    return NULL;
}

void field_list(const field_t *object, const char *name, list_kind_t kind, strings_t *list)
{
    field_t field = field_member(object, name);
    size_t index = 0;
    for (const cJSON *json = field_is_list(&field) ? field.json->child : NULL; json; json = json->next) {
        field_t item = field_child(&field, json, index++);
        char *path = kind == LIST_OF_TEXTS ? NULL : field_path(&item, NULL, kind == LIST_OF_FOLDERS);
        const char *text = kind == LIST_OF_TEXTS ? field_string(&item, NULL) : path;
        if (text)
            strings_add(list, "%s", text);
        free(path);
    }
}

uint8_t *field_bytes(const field_t *object, const char *name, uint32_t *length)
{
    field_t field = field_member(object, name);
    const char *hex = field_string(&field, NULL);
    uint8_t *bytes = must_alloc(hex ? strlen(hex) / 2 + 1 : 1, 1);
    for (*length = 0; hex && *(hex += strspn(hex, " \t,:-")); hex += 2) {
        hex += strncasecmp(hex, "0x", 2) == 0 ? 2 : 0;
        if (!isxdigit((uint8_t)hex[0]) || !isxdigit((uint8_t)hex[1]) || *length == UINT16_MAX) {
            field_fail(&field,
                       "give up to 65,535 bytes as pairs of hexadecimal digits, such as \"55 33 56 43\".");
            break;
        }
        bytes[(*length)++] = (uint8_t)strtoul((char[]){hex[0], hex[1], '\0'}, NULL, 16);
    }
    return bytes;
}
