/* Typed access to a scenario's JSON. Each reader returns its fallback for a key that is absent or wrong. The
 * first error sticks, as "file:line: key: what is wrong and what to do", so callers check once, at the end.
 */
#pragma once

#include "scenario/json.h"
#include "scenario/quantity.h"

#define LINE_OF_OVERRIDE 0         /* a value that came from --set */
#define LINES_IN_A_FILE  (1 << 25) /* a line of the nth base file counts from n times this */

typedef struct {
    const char *file;
    text_t *error;
    text_t *warnings;
    const cJSON *bases; /* the paths of the files that it extends; may be null */
} reader_t;

typedef struct {
    reader_t *reader;
    const cJSON *json; /* null if absent */
    int line;          /* its own, or that of the nearest object around it */
    char key[160];     /* the dotted path */
} field_t;

field_t field_root(reader_t *reader, const cJSON *root);
field_t field_member(const field_t *object, const char *name);

/* For a loop over `parent->json->child`. */
field_t field_child(const field_t *parent, const cJSON *child, size_t index);

void field_fail(const field_t *field, const char *format, ...) PRINTF_LIKE(2);
void field_require(const field_t *object, const char *name, const char *advice);
void field_warn(const field_t *field, const char *message);
void field_fail_unknown(const field_t *field, const char *what, const char *name, const char *const *names);

static inline bool field_ok(const field_t *field)
{
    return field->reader->error->length == 0;
}

/* These two return whether the field is present and of that kind. Null `keys` allows any. */
bool field_is_object(const field_t *field, const char *const *keys);
bool field_is_list(const field_t *field);

/* The rest read the member `name` of an object, or with a null name the field itself. */
uint64_t field_integer(const field_t *object, const char *name, uint64_t least, uint64_t most,
                       uint64_t fallback);
double field_number(const field_t *object, const char *name, double least, double most, double fallback);
bool field_boolean(const field_t *object, const char *name, bool fallback);
const char *field_string(const field_t *object, const char *name);
/* It also puts the choice's own spelling in the JSON. */
unsigned field_choice(const field_t *object, const char *name, const char *const *choices, unsigned fallback);
sim_time_t field_time(const field_t *object, const char *name, sim_time_t least, sim_time_t fallback);
uint32_t field_frequency(const field_t *object, const char *name, uint32_t most, uint32_t fallback);
double field_rate(const field_t *object, const char *name); /* 0 if it is absent */

uint8_t *field_bytes(const field_t *object, const char *name, uint32_t *length); /* the caller frees them */

/* An absolute path to something that exists, for the caller to free; or null. */
char *field_path(const field_t *object, const char *name, bool folder);

typedef enum {
    LIST_OF_TEXTS,
    LIST_OF_FILES, /* these two as field_path gives them */
    LIST_OF_FOLDERS,
} list_kind_t;

void field_list(const field_t *object, const char *name, list_kind_t kind, strings_t *list);
