#include "fx2lp/objects.h"

#include <limits.h>
#include <stdio.h>
#include <stdlib.h>

#include "fx2lp/registers.h"

#define PAGE            0x100L
#define NAME_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_"

enum { /* an area's flags in an object */
    AREA_ABSOLUTE = 0x08,
    AREA_SPACE = 0xE0,
    AREA_CODE = 0x20,
    AREA_XDATA = 0x40,
};

/* "S _main Def000000". What comes before the first area is a register's address, which many may define. */
void object_read_symbols(object_t *object)
{
    const char *text = text_string(&object->contents), *first_area = strstr(text, "\nA ");
    for (const char *at = text; (at = strstr(at, "\nS "));) {
        at += strlen("\nS ");
        int length = (int)strcspn(at, " \n");
        if (starts_with(at + length, " Ref"))
            strings_add(&object->used, "%.*s", length, at);
        else if (first_area && at > first_area && !memchr(at, '$', (size_t)length)) /* $ is the debugger's */
            strings_add(&object->defined, "%.*s", length, at);
    }
}

object_t *objects_add(objects_t *objects, char *path)
{
    objects->items =
        must_grow(objects->items, &objects->capacity, objects->count + 1, sizeof *objects->items);
    objects->items[objects->count] = (object_t){0};
    objects->items[objects->count].path = path;
    return &objects->items[objects->count++];
}

bool objects_define(const objects_t *objects, const char *symbol)
{
    for (size_t i = 0; i < objects->count; i++)
        if (objects->items[i].is_linked && strings_contain(&objects->items[i].defined, symbol))
            return true;
    return false;
}

static bool may_join(const objects_t *objects, const object_t *object)
{
    for (size_t i = 0; i < object->defined.count; i++)
        if (objects_define(objects, object->defined.items[i]))
            return false;
    return object->contents.length && !object->is_linked;
}

/* Of rivals, the firmware's own comes before a library's, and then the one nearest to the file that asks. */
static object_t *find_definition(const objects_t *objects, const char *symbol, const char *asker,
                                 unsigned *rivals)
{
    object_t *best = NULL;
    long best_rank = LONG_MIN;
    for (size_t i = 0; i < objects->count; i++) {
        object_t *object = &objects->items[i];
        if (!strings_contain(&object->defined, symbol) || !may_join(objects, object))
            continue;
        ++*rivals;
        long rank = i < objects->own_count ? 0 : -PATH_MAX;
        bool is_on_the_way = true;
        for (size_t k = 0; object->path[k]; k++) {
            is_on_the_way = is_on_the_way && object->path[k] == asker[k];
            rank += object->path[k] != '/' ? 0 : is_on_the_way ? 1 : -1;
        }
        best = rank > best_rank ? object : best;
        best_rank = MAX(rank, best_rank);
    }
    return best;
}

/* Only with `chooses` does it take one of several rivals, and then only once. Returns whether it took any. */
static bool join_needed(const objects_t *objects, bool chooses)
{
    bool has_joined = false;
    for (const object_t *asker = objects->items; asker < objects->items + objects->count; asker++) {
        for (size_t i = 0; asker->is_linked && i < asker->used.count && !(chooses && has_joined); i++) {
            unsigned rivals = 0;
            object_t *other = find_definition(objects, asker->used.items[i], asker->path, &rivals);
            if (other && (chooses || rivals == 1))
                has_joined = other->is_linked = true;
        }
    }
    return has_joined;
}

/* Choices come last, so that a default handler does not shut out a file that is needed anyway. */
static void join(const objects_t *objects, object_t *object)
{
    object->is_linked = true;
    while (join_needed(objects, false) || join_needed(objects, true)) {
    }
}

static bool leans_on_a_stray(const objects_t *objects, const object_t *object)
{
    for (size_t i = 0; i < object->used.count; i++)
        for (size_t k = 0; k < objects->own_count; k++)
            if (strings_contain(&objects->items[k].defined, object->used.items[i]) &&
                !objects->items[k].is_linked && !may_join(objects, &objects->items[k]) &&
                !objects_define(objects, object->used.items[i]))
                return true;
    return false;
}

/* The choice begins at main(), so that the strays are the files that it does not need. */
void objects_choose(const objects_t *objects, const char *root)
{
    for (size_t i = 0; i < objects->count; i++)
        objects->items[i].is_linked = false;
    object_t *first = find_definition(objects, "_main", root, &(unsigned){0});
    if (first && first < objects->items + objects->own_count)
        join(objects, first);
    for (size_t i = 0; i < objects->own_count; i++)
        if (may_join(objects, &objects->items[i]) && !leans_on_a_stray(objects, &objects->items[i]))
            join(objects, &objects->items[i]);
}

/* Adds up the areas of a space, or those of one name. "A CSEG size 3EC flags 20 addr 0" */
static long measure_areas(const objects_t *objects, unsigned space, const char *only, strings_t *names)
{
    long total = 0;
    for (const object_t *object = objects->items; object < objects->items + objects->count; object++) {
        for (const char *at = text_string(&object->contents);
             object->is_linked && (at = strstr(at, "\nA "));) {
            at += strlen("\nA ");
            char name[64], *rest;
            size_t length = strcspn(at, " \n");
            snprintf(name, sizeof name, "%.*s", (int)MIN(length, sizeof name), at);
            if (!starts_with(at + length, " size ") || (only && strcmp(name, only) != 0))
                continue;
            long size = (long)(strtoul(at + length + strlen(" size "), &rest, 16) & 0xFFFF);
            if (!size || !starts_with(rest, " flags ") ||
                (strtoul(rest + strlen(" flags "), NULL, 16) & (AREA_SPACE | AREA_ABSOLUTE)) != space)
                continue;
            total += size;
            if (names && !strings_contain(names, name))
                strings_add(names, "%s", name);
        }
    }
    return total;
}

static bool flags_mention(const strings_t *cflags, const char *text)
{
    for (size_t i = 0; i < cflags->count; i++)
        if (strstr(cflags->items[i], text))
            return true;
    return false;
}

/* A code area with a name of the firmware's own holds descriptors, which need an even address, or an
 * autovector table, which needs a page boundary. Those go to the top of the RAM, and xdata below them, since
 * firmware often uses the 512 bytes at 0xE000 by their address. */
void objects_lay_out(const objects_t *objects, const strings_t *cflags, bool uses_scratch, strings_t *command)
{
    static const char *const usual[] = {"HOME", "GSINIT", "GSFINAL", "CSEG", "CONST", "XINIT", NULL};
    strings_t names = {0};
    long top = FX2_RAM_SIZE;
    measure_areas(objects, AREA_CODE, NULL, &names);
    for (size_t i = 0; i < names.count; i++) {
        const char *name = names.items[i];
        if (name_index(usual, name) >= 0 || starts_with(name, "GSINIT") || flags_mention(cflags, name) ||
            name[strspn(name, NAME_CHARACTERS)])
            continue;
        top = MAX(top - CEIL_DIV(measure_areas(objects, AREA_CODE, name, NULL), PAGE) * PAGE, 0);
        strings_add(command, "-Wl-b%s=0x%lX", name, top);
    }
    strings_free(&names);
    /* The page to spare is for sdcc's own library. */
    long xdata =
        uses_scratch ? 2 * PAGE : (CEIL_DIV(measure_areas(objects, AREA_XDATA, NULL, NULL), PAGE) + 1) * PAGE;
    bool is_given = flags_mention(cflags, "--xram-loc");
    top = uses_scratch || is_given ? top : MAX(top - xdata, 0);
    strings_add(command, "--code-size");
    strings_add(command, "0x%lX", MAX(top, 1));
    strings_add(command, "--xram-loc");
    strings_add(command, "0x%lX", uses_scratch ? FX2_SCRATCH : top);
    strings_add(command, "--xram-size");
    strings_add(command, "0x%lX", xdata);
}

void objects_free(objects_t *objects)
{
    for (size_t i = 0; i < objects->count; i++) {
        free(objects->items[i].path);
        text_free(&objects->items[i].contents);
        strings_free(&objects->items[i].defined);
        strings_free(&objects->items[i].used);
    }
    free(objects->items);
}
