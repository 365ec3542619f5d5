#include "firmware/search.h"

#include <dirent.h>
#include <elf.h>
#include <stdlib.h>
#include <strings.h>

#include "core/files.h"

#define MOST_FOLDERS      2000 /* the firmware may lie in a home folder */
#define MOST_DEPTH        3
#define MAX_LIBRARY_BYTES ((size_t)64 * 1024 * 1024)

char *search_missing_header(const char *output, char **includer)
{
    static const char before[] = ": fatal error: ", after[] = ": No such file or directory";
    const char *error = strstr(output, before), *end = error ? strstr(error, after) : NULL;
    if (!end || memchr(error, '\n', (size_t)(end - error)))
        return NULL;
    const char *line = error, *name = error + strlen(before);
    while (line > output && line[-1] != '\n')
        line--;
    if (includer)
        *includer = must_format("%.*s", (int)strcspn(line, ":"), line);
    return must_format("%.*s", (int)(end - name), name);
}

static void list_entries(const char *folder, strings_t *names)
{
    DIR *listing = opendir(folder);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        strings_add(names, "%s", entry->d_name);
    closedir(listing);
    strings_sort(names);
}

char *search_as_on_windows(const char *folder, const char *name)
{
    size_t length = strcspn(name, "/\\");
    const char *rest = name + length + strspn(name + length, "/\\");
    strings_t entries = {0};
    char *found = NULL;
    list_entries(folder, &entries);
    for (size_t i = 0; i < entries.count && !found; i++) {
        if (strlen(entries.items[i]) != length || strncasecmp(entries.items[i], name, length) != 0)
            continue;
        char *path = must_format("%s/%s", folder, entries.items[i]);
        found = *rest ? search_as_on_windows(path, rest) : is_folder(path) ? NULL : realpath(path, NULL);
        free(path);
    }
    strings_free(&entries);
    return found;
}

/* The folder above the firmware's and those in it, level by level. */
static void list_nearby(const firmware_config_t *config, strings_t *folders)
{
    strings_add(folders, "%.*s", (int)MAX(path_name(config->folder) - config->folder - 1, 1), config->folder);
    for (size_t next = 0, depth = 0; depth < MOST_DEPTH; depth++) {
        for (size_t end = folders->count; next < end && folders->count < MOST_FOLDERS; next++) {
            strings_t entries = {0};
            list_entries(folders->items[next], &entries);
            for (size_t i = 0; i < entries.count; i++) {
                char *path = must_format("%s/%s", folders->items[next], entries.items[i]);
                if (entries.items[i][0] != '.' && is_folder(path))
                    strings_add(folders, "%s", path);
                free(path);
            }
            strings_free(&entries);
        }
    }
}

char *search_header_nearby(const firmware_config_t *config, const char *name)
{
    strings_t folders = {0};
    char *found = NULL;
    list_nearby(config, &folders);
    for (size_t i = 0; i < folders.count && !found; i++) {
        char *header = search_as_on_windows(folders.items[i], name);
        found = header ? realpath(folders.items[i], NULL) : NULL;
        free(header);
    }
    strings_free(&folders);
    return found;
}

static bool is_for_arm(const text_t *archive)
{
    const char *object = memmem(archive->chars, archive->length, ELFMAG, SELFMAG);
    return starts_with(archive->chars, "!<arch>\n") && object &&
           object + sizeof(Elf32_Ehdr) <= archive->chars + archive->length &&
           load_le16((const uint8_t *)object + offsetof(Elf32_Ehdr, e_machine)) == EM_ARM;
}

/* What an archive defines is in its index, which comes before its first object. */
static bool has_missed_symbol(const text_t *archive, const char *output)
{
    static const char missed[] = "undefined reference to `";
    const char *first_object = memmem(archive->chars, archive->length, ELFMAG, SELFMAG);
    bool found = false;
    for (const char *at = output; !found && (at = strstr(at, missed));) {
        at += strlen(missed);
        char *symbol = must_format("%.*s", (int)strcspn(at, "'"), at);
        found = memmem(archive->chars, (size_t)(first_object - archive->chars), symbol, strlen(symbol) + 1);
        free(symbol);
    }
    return found;
}

static char *arm_library_in(const char *folder, const char *output)
{
    strings_t entries = {0};
    char *found = NULL;
    list_entries(folder, &entries);
    for (size_t i = 0; i < entries.count && !found; i++) {
        char *path = must_format("%s/%s", folder, entries.items[i]);
        text_t archive = {0};
        if (ends_with(path, ".a") && file_read(path, MAX_LIBRARY_BYTES, &archive) && archive.length &&
            is_for_arm(&archive) && has_missed_symbol(&archive, output))
            found = must_copy(path);
        text_free(&archive);
        free(path);
    }
    strings_free(&entries);
    return found;
}

char *search_arm_library(const firmware_config_t *config, const char *output)
{
    strings_t folders = {0}, own = {0};
    char *found = NULL;
    folder_list(config->folder, &own);
    list_nearby(config, &folders);
    for (size_t i = 0; i < own.count; i++) /* however deep they lie */
        if (ends_with(own.items[i], ".a"))
            strings_add(&folders, "%s/%.*s", config->folder,
                        (int)MAX(path_name(own.items[i]) - own.items[i] - 1, 0), own.items[i]);
    for (size_t i = 0; i < folders.count && !found; i++)
        found = arm_library_in(folders.items[i], output);
    strings_free(&folders);
    strings_free(&own);
    return found;
}
