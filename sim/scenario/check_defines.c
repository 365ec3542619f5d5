/* Warns of a define that can have no effect on the user's firmware, which would otherwise pass unnoticed. */
#include <ctype.h>
#include <stdlib.h>
#include <string.h>

#include "core/files.h"
#include "scenario/sections.h"

#define MAX_SOURCE_BYTES ((size_t)64 * 1024 * 1024)

/* What a file includes may lie outside the firmware's folders. */
static void add_includes(strings_t *paths, const char *includer, const char *text)
{
    static const char directive[] = "#include \"";
    char *folder = path_folder(includer);
    for (const char *name = text; (name = strstr(name, directive));) {
        name += strlen(directive);
        char *path = must_format("%s/%.*s", folder, (int)strcspn(name, "\"\n"), name),
             *real = realpath(path, NULL);
        if (real && !strings_contain(paths, real))
            strings_add(paths, "%s", real);
        free(real);
        free(path);
    }
    free(folder);
}

static void add_sources(const firmware_config_t *firmware, text_t *sources)
{
    strings_t paths = {0};
    firmware_list_files(firmware, &paths);
    for (size_t i = 0; i < paths.count; i++) {
        size_t start = sources->length;
        file_read(paths.items[i], MAX_SOURCE_BYTES, sources);
        text_add(sources, "\n");
        add_includes(&paths, paths.items[i], sources->chars + start);
    }
    strings_free(&paths);
}

static bool is_name_character(char character)
{
    return isalnum((uint8_t)character) || character == '_';
}

/* `sources` begins with a line break. */
static const char *why_useless(const text_t *sources, const char *name)
{
    bool mentioned = false, defined = false, tested = false;
    size_t length = strlen(name);
    const char *end = sources->chars + sources->length;
    for (const char *at = sources->chars; (at = memmem(at, (size_t)(end - at), name, length)); at += length) {
        if (is_name_character(at[-1]) || is_name_character(at[length]))
            continue;
        const char *line = (const char *)memrchr(sources->chars, '\n', (size_t)(at - sources->chars)) + 1;
        line += strspn(line, " \t");
        const char *directive = *line == '#' ? line + 1 + strspn(line + 1, " \t") : "";
        mentioned = true;
        tested |= starts_with(directive, "if") || starts_with(directive, "elif");
        defined |= starts_with(directive, "define") &&
                   directive + strlen("define") + strspn(directive + strlen("define"), " \t") == at;
    }
    if (!mentioned)
        return "none of the firmware's files mentions this name.";
    return defined && !tested ? "the firmware defines this itself, and its value wins. Change it there, or "
                                "put #ifndef around it."
                              : NULL;
}

void scenario_check_defines(const firmware_config_t *firmware, const field_t *defines)
{
    if (!defines->json || !defines->json->child)
        return;
    text_t sources = {0};
    text_add(&sources, "\n");
    add_sources(firmware, &sources);
    for (const cJSON *json = defines->json->child; json; json = json->next) {
        field_t define = field_child(defines, json, 0);
        const char *problem = why_useless(&sources, json->string);
        if (problem)
            field_warn(&define, problem);
    }
    text_free(&sources);
}
