/* Which of a folder's files are the firmware. */
#include <fnmatch.h>

#include "core/files.h"
#include "firmware/build.h"

static bool matches_any(const char *const *patterns, const char *path)
{
    for (; patterns && *patterns; patterns++)
        if (fnmatch(*patterns, path, FNM_LEADING_DIR) == 0 || fnmatch(*patterns, path_name(path), 0) == 0)
            return true;
    return false;
}

static bool is_source(const firmware_config_t *config, const char *path)
{
    const char *extension = strrchr(path, '.');
    return ends_with(path, ".c") ||
           (config->is_emulated && extension &&
            name_index((const char *[]){".a51", ".asm", ".s", NULL}, extension) >= 0);
}

void firmware_list_sources(const firmware_config_t *config, const char *const *replaced, strings_t *sources)
{
    strings_t files = {0};
    folder_list(config->folder, &files);
    for (size_t i = 0; i < files.count; i++) {
        const char *path = files.items[i];
        if (is_source(config, path) && !matches_any(replaced, path) &&
            !matches_any((const char *const *)config->exclude.items, path))
            strings_add(sources, "%s", path);
    }
    strings_free(&files);
}

char *firmware_replaced_source(const firmware_config_t *config, const char *const *replaced)
{
    strings_t all = {0};
    char *found = NULL;
    firmware_list_sources(config, NULL, &all);
    for (size_t i = 0; i < all.count && !found; i++)
        if (matches_any(replaced, all.items[i]))
            found = must_copy(all.items[i]);
    strings_free(&all);
    return found;
}

void firmware_list_files(const firmware_config_t *config, strings_t *paths)
{
    if (config->image)
        strings_add(paths, "%s", config->image);
    for (size_t i = 0; config->folder && i <= config->include.count; i++) {
        const char *folder = i == 0 ? config->folder : config->include.items[i - 1];
        strings_t files = {0};
        folder_list(folder, &files);
        for (size_t k = 0; k < files.count; k++)
            if (is_source(config, files.items[k]) || ends_with(files.items[k], ".h") ||
                (config->is_emulated && ends_with(files.items[k], ".inc")))
                strings_add(paths, "%s/%s", folder, files.items[k]);
        strings_free(&files);
    }
}

const char *firmware_short_path(const firmware_config_t *config, const char *path)
{
    if (starts_with(path, config->folder) && path[strlen(config->folder)] == '/')
        path += strlen(config->folder) + 1;
    while (starts_with(path, "./"))
        path += 2;
    return path;
}
