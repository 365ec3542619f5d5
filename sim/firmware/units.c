#include "firmware/units.h"

#include <ctype.h>
#include <dlfcn.h>
#include <stdlib.h>

#include "core/files.h"

#define MAX_SOURCE_BYTES ((size_t)16 * 1024 * 1024)

/* "OBJECT: NAME KIND ..." */
static void take_symbol(unit_t *unit, const char *line)
{
    if (!starts_with(line, unit->object) || !starts_with(line + strlen(unit->object), ": "))
        return;
    const char *name = line + strlen(unit->object) + 2, *kind = strchr(name, ' ');
    if (kind)
        strings_add(strchr("Uvw", kind[1])   ? &unit->used
                    : strchr("CVW", kind[1]) ? &unit->shared
                                             : &unit->defined,
                    "%.*s", (int)(kind - name), name);
}

/* One nm reads them all, since it can take as long to start as a file does to compile. */
void units_read_symbols(units_t *units)
{
    strings_t command = {0};
    strings_add_all(&command,
                    (const char *[]){"nm", "--extern-only", "--portability", "--print-file-name", NULL});
    size_t options = command.count;
    for (size_t i = 0; i < units->count; i++)
        if (units->items[i].is_compiled)
            strings_add(&command, "%s", units->items[i].object);
    text_t output = {0};
    text_add_bytes(&output, "", 0);
    if (command.count > options)
        program_run(command.items, NULL, &output);
    char *rest = NULL;
    for (char *line = strtok_r(output.chars, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
        for (size_t i = 0; i < units->count; i++)
            take_symbol(&units->items[i], line);
    text_free(&output);
    strings_free(&command);
}

void units_free(units_t *units)
{
    for (unit_t *unit = units->items; unit < units->items + units->count; unit++) {
        free(unit->object);
        strings_free(&unit->inputs);
        strings_free(&unit->used);
        strings_free(&unit->defined);
        strings_free(&unit->shared);
    }
    free(units->items);
}

static bool is_taken(const units_t *units, const char *symbol, bool alone)
{
    for (const unit_t *unit = units->items; unit < units->items + units->count; unit++)
        if (!unit->is_stray && (alone ? strings_contain(&unit->defined, symbol) : unit_defines(unit, symbol)))
            return true;
    return false;
}

static bool clashes(const units_t *units, const unit_t *unit)
{
    for (size_t i = 0; i < unit->defined.count; i++)
        if (is_taken(units, unit->defined.items[i], true))
            return true;
    return false;
}

static bool has_its_header_included(const units_t *units, const unit_t *unit)
{
    const char *name = path_name(unit->source);
    char *header = must_format("%.*sh", (int)strlen(name) - 1, name);
    bool found = false;
    for (const unit_t *other = units->items; other < units->items + units->count; other++)
        for (size_t i = 0; !other->is_stray && i < other->inputs.count; i++)
            found |= strcmp(path_name(other->inputs.items[i]), header) == 0;
    free(header);
    return found;
}

/* Of rivals, the one whose header is in use wins; then the one that gives more; then the shorter path, since
 * a copy has its name with something added. 0 for one that is not needed. */
static uint64_t claim_of(const units_t *units, const unit_t *unit, const strings_t *needed)
{
    uint64_t gives = 0;
    for (size_t i = 0; i < needed->count; i++)
        gives += unit_defines(unit, needed->items[i]) && !is_taken(units, needed->items[i], false);
    if (gives == 0 || clashes(units, unit))
        return 0;
    return (uint64_t)has_its_header_included(units, unit) << 48 | gives << 16 |
           (UINT16_MAX - strlen(unit->source));
}

static unit_t *most_needed(const units_t *units, const strings_t *needed)
{
    unit_t *best = NULL;
    uint64_t best_claim = 0;
    for (unit_t *unit = units->items; unit < units->items + units->count; unit++) {
        uint64_t claim = unit->is_stray ? claim_of(units, unit, needed) : 0;
        best = claim > best_claim ? unit : best;
        best_claim = MAX(claim, best_claim);
    }
    return best;
}

static bool leans_on_a_stray(const units_t *units, const unit_t *unit)
{
    for (const unit_t *other = units->items; other < units->items + units->count; other++)
        for (size_t i = 0; other->is_stray && i < unit->used.count; i++)
            if (unit_defines(other, unit->used.items[i]) && !is_taken(units, unit->used.items[i], false))
                return true;
    return false;
}

static const char *skip_blanks(const char *at)
{
    for (;;) {
        at += strspn(at, " \t\r\n");
        if (starts_with(at, "//"))
            at += strcspn(at, "\n");
        else if (starts_with(at, "/*") && strstr(at + 2, "*/"))
            at = strstr(at + 2, "*/") + 2;
        else
            return at;
    }
}

/* The name, a list in brackets, and a brace. */
static bool text_defines(const char *text, const char *function)
{
    for (const char *name = text; (name = strstr(name, function)); name++) {
        const char *at = skip_blanks(name + strlen(function));
        if (*at != '(' || (name > text && (isalnum((unsigned char)name[-1]) || name[-1] == '_')))
            continue;
        for (int depth = 1; depth && *at;) {
            at = skip_blanks(at + 1);
            depth += (*at == '(') - (*at == ')');
        }
        if (*at && *skip_blanks(at + 1) == '{')
            return true;
    }
    return false;
}

/* Without such a file the firmware would link, as the glue stands in for any API name, and fail only at the
 * call. One that does not compile has no symbols, so its text is read. */
static bool extends_the_api(const units_t *units, const unit_t *unit, const char *folder,
                            const firmware_target_t *target, const strings_t *needed)
{
    text_t source = {0};
    char *path = must_format("%s/%s", folder, unit->source);
    if (!unit->is_compiled)
        file_read(path, MAX_SOURCE_BYTES, &source);
    bool found = false;
    for (size_t i = 0; i < needed->count && !found; i++) {
        const char *name = needed->items[i];
        found = glue_is_api(target, name) && !dlsym(RTLD_DEFAULT, name) && !is_taken(units, name, false) &&
                (unit_defines(unit, name) || text_defines(text_string(&source), name));
    }
    text_free(&source);
    free(path);
    return found;
}

bool units_mark_strays(units_t *units, const char *folder, const firmware_target_t *target)
{
    strings_t needed = {0};
    strings_add_all(&needed, target->entry_points);
    for (size_t i = 0; i < units->count; i++)
        units->items[i].is_stray = true;
    for (unit_t *unit; (unit = most_needed(units, &needed));) {
        unit->is_stray = false;
        strings_add_all(&needed, (const char *const *)unit->used.items);
    }
    bool has_strays = false;
    for (unit_t *unit = units->items; unit < units->items + units->count; unit++) {
        unit->is_stray = unit->is_stray &&
                         (!unit->is_compiled || clashes(units, unit) || leans_on_a_stray(units, unit)) &&
                         !extends_the_api(units, unit, folder, target, &needed);
        has_strays |= unit->is_stray;
    }
    strings_free(&needed);
    return has_strays;
}
