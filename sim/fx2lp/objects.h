/* sdcc's object files, and what a makefile would say about them: which to link, and at which addresses. */
#pragma once

#include "core/text.h"

typedef struct {
    char *path;      /* through the build's links */
    text_t contents; /* of the object; empty if it did not compile */
    strings_t defined, used;
    bool is_linked, is_left_over;
} object_t;

typedef struct {
    object_t *items;
    size_t count, capacity;
    size_t own_count; /* the firmware's own come first, and then those of libraries */
} objects_t;

object_t *objects_add(objects_t *objects, char *path); /* takes the path */
void object_read_symbols(object_t *object);
void objects_free(objects_t *objects);

/* Marks all of the firmware's own that fit together, and those of the libraries that they need. `root` is how
 * the paths of its own begin. */
void objects_choose(const objects_t *objects, const char *root);
bool objects_define(const objects_t *objects, const char *symbol); /* of those chosen */

/* Adds the linker's flags for what `cflags` leaves open. With `uses_scratch`, xdata lies at 0xE000. */
void objects_lay_out(const objects_t *objects, const strings_t *cflags, bool uses_scratch,
                     strings_t *command);
