#include "core/cache.h"

#include <ctype.h>
#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <time.h>
#include <unistd.h>
#include <xxhash.h>

#include "core/files.h"

#define MAX_INPUT_BYTES       ((size_t)256 * 1024 * 1024)
#define LEAST_FREE_BYTES      16384
#define SCRATCH_PREFIX        "camsim-scratch-"
#define LONGEST_BUILD_SECONDS (24 * 60 * 60)
#define MOST_UNUSED_SECONDS   (30 * 24 * 60 * 60)
#define HASH_DIGITS           32

static char *usable(char *folder)
{
    char *absolute = folder_create(folder) ? realpath(folder, NULL) : NULL;
    free(folder);
    return absolute;
}

char *cache_folder(void)
{
    const char *chosen = getenv("CAMSIM_CACHE"), *xdg = getenv("XDG_CACHE_HOME"), *home = getenv("HOME");
    if (chosen && *chosen)
        return usable(must_copy(chosen));
    char *folder = NULL;
    if (xdg && *xdg)
        folder = usable(must_format("%s/camsim", xdg));
    else if (home && *home)
        folder = usable(must_format("%s/.cache/camsim", home));
    if (folder)
        return folder;

    /* Code is loaded from here, so in a shared place it must be ours alone. */
    struct stat status;
    folder = must_format("/tmp/camsim-cache-%u", getuid());
    mkdir(folder, 0700);
    if (lstat(folder, &status) == 0 && S_ISDIR(status.st_mode) && status.st_uid == getuid() &&
        (status.st_mode & 077) == 0)
        return folder;
    free(folder);
    return NULL;
}

static char *entry_path(const char *folder, const text_t *key, const char *extension)
{
    XXH128_hash_t hash = XXH3_128bits(key->chars, key->length);
    return must_format("%s/%016" PRIx64 "%016" PRIx64 ".%s", folder, hash.high64, hash.low64, extension);
}

/* `inputs` holds paths, each with its terminator. */
static char *result_path(const char *folder, const text_t *recipe, const text_t *inputs,
                         const char *extension)
{
    text_t key = {0};
    text_add_bytes(&key, recipe->chars, recipe->length);
    bool readable = true;
    for (size_t at = 0; readable && at < inputs->length; at += strlen(inputs->chars + at) + 1) {
        readable = file_read(inputs->chars + at, MAX_INPUT_BYTES, &key);
        text_add(&key, "\n%s %zu\n", inputs->chars + at, key.length);
    }
    char *path = readable ? entry_path(folder, &key, extension) : NULL;
    text_free(&key);
    return path;
}

static struct timespec build_began;

/* Beside each result lies an empty file that is named after its contents. The caller frees its path. */
static char *seal_path(const char *result, const char *contents_path)
{
    text_t contents = {0};
    char *path = file_read(contents_path, MAX_INPUT_BYTES, &contents)
                     ? must_format("%s.%016" PRIx64, result, XXH3_64bits(contents.chars, contents.length))
                     : NULL;
    text_free(&contents);
    return path;
}

static void mark_as_used(const char *path)
{
    if (path)
        utimensat(AT_FDCWD, path, NULL, 0);
}

static char *find(const char *folder, const text_t *recipe, const char *extension, text_t *inputs)
{
    char *list = entry_path(folder, recipe, "inputs"), *path = NULL;
    mark_as_used(list);
    if (file_read(list, MAX_INPUT_BYTES, inputs))
        path = result_path(folder, recipe, inputs, extension);
    free(list);
    mark_as_used(path);
    char *seal = path ? seal_path(path, path) : NULL;
    mark_as_used(seal);
    bool is_whole = seal && access(seal, F_OK) == 0;
    free(seal);
    if (is_whole)
        return path;
    free(path);
    return NULL;
}

char *cache_find(const char *folder, const text_t *recipe)
{
    text_t inputs = {0};
    char *path = find(folder, recipe, "so", &inputs);
    text_free(&inputs);
    return path;
}

bool cache_fetch_object(const char *folder, const text_t *recipe, const char *object, strings_t *inputs)
{
    text_t names = {0};
    char *path = find(folder, recipe, "o", &names);
    unlink(object); /* it may be a link to another entry, which a compiler must not write through */
    bool found = path && link(path, object) == 0;
    for (size_t at = 0; found && at < names.length; at += strlen(names.chars + at) + 1)
        strings_add(inputs, "%s", names.chars + at);
    free(path);
    text_free(&names);
    return found;
}

static bool has_changed_since_build_began(const char *path)
{
    struct stat status;
    return stat(path, &status) != 0 || status.st_ctim.tv_sec > build_began.tv_sec ||
           (status.st_ctim.tv_sec == build_began.tv_sec && status.st_ctim.tv_nsec > build_began.tv_nsec);
}

/* sdcc cuts its files short on a full disk, and says nothing. */
static bool is_full(const char *folder)
{
    struct statvfs disk;
    errno = ENOSPC;
    return folder && statvfs(folder, &disk) == 0 && disk.f_blocks &&
           disk.f_bavail * disk.f_frsize < LEAST_FREE_BYTES;
}

/* If an input was edited during the build, the result may be of its older text. It then serves this run
 * alone. */
static char *store(const char *folder, const text_t *recipe, const strings_t *inputs, const char *result,
                   const char *extension)
{
    text_t names = {0};
    cache_add_to_recipe(&names, inputs);
    char *list = entry_path(folder, recipe, "inputs"), *path = result_path(folder, recipe, &names, extension);
    for (size_t i = 0; path && i < inputs->count; i++) {
        if (!starts_with(inputs->items[i], folder) && has_changed_since_build_began(inputs->items[i])) {
            free(path);
            path = must_format("%s/" SCRATCH_PREFIX "%d.%s", folder, getpid(), extension);
        }
    }
    char *seal = path ? seal_path(path, result) : NULL;
    if (!seal || is_full(folder) || rename(result, path) != 0 || !file_write(seal, "", 0) ||
        !file_write(list, names.chars, names.length)) {
        free(path);
        path = NULL;
    }
    free(seal);
    free(list);
    text_free(&names);
    return path;
}

char *cache_store(const char *folder, const text_t *recipe, const strings_t *inputs, const char *result)
{
    return store(folder, recipe, inputs, result, "so");
}

void cache_keep_object(const char *folder, const text_t *recipe, const char *object, const strings_t *inputs)
{
    char *twin = must_format("%s.kept", object);
    if (link(object, twin) == 0)
        free(store(folder, recipe, inputs, twin, "o"));
    unlink(twin);
    free(twin);
}

int cache_lock(const char *folder, const text_t *recipe)
{
    char *path = entry_path(folder, recipe, "lock");
    int lock = open(path, O_RDONLY | O_CREAT | O_CLOEXEC, 0666);
    mark_as_used(path);
    free(path);
    if (lock >= 0)
        flock(lock, LOCK_EX);
    clock_gettime(CLOCK_REALTIME, &build_began);
    return lock;
}

void cache_unlock(int lock)
{
    if (lock >= 0)
        close(lock);
}

/* Only what a build can make again: the folder also holds the state of sweeps. */
static bool is_entry(const char *name)
{
    static const char *const extensions[] = {".so", ".o", ".inputs", ".lock"};
    const char *extension = name + strspn(name, "0123456789abcdef");
    for (size_t i = 0; extension == name + HASH_DIGITS && i < COUNT_OF(extensions); i++) {
        size_t length = strlen(extensions[i]);
        if (starts_with(extension, extensions[i]) && (!extension[length] || extension[length] == '.'))
            return true;
    }
    return false;
}

static void remove_if_older(const char *path, int seconds)
{
    struct stat status;
    if (lstat(path, &status) != 0 || status.st_mtime + seconds > build_began.tv_sec)
        return;
    if (S_ISDIR(status.st_mode))
        folder_remove(path);
    else
        unlink(path);
}

char *cache_make_scratch(const char *folder)
{
    DIR *entries = opendir(folder);
    for (const struct dirent *entry; entries && (entry = readdir(entries));) {
        bool is_scratch = starts_with(entry->d_name, SCRATCH_PREFIX);
        if (!is_scratch && !is_entry(entry->d_name))
            continue;
        char *path = must_format("%s/%s", folder, entry->d_name);
        remove_if_older(path, is_scratch ? LONGEST_BUILD_SECONDS : MOST_UNUSED_SECONDS);
        free(path);
    }
    if (entries)
        closedir(entries);
    char *scratch = must_format("%s/" SCRATCH_PREFIX "XXXXXX", folder);
    if (mkdtemp(scratch))
        return scratch;
    free(scratch);
    return NULL;
}

void cache_add_to_recipe(text_t *recipe, const strings_t *list)
{
    for (size_t i = 0; i < list->count; i++)
        text_add_bytes(recipe, list->items[i], strlen(list->items[i]) + 1);
}

/* Make's syntax: "target: a b\ c \<newline> d$$". */
void cache_read_depfile(const char *path, const char *folder, strings_t *inputs)
{
    text_t contents = {0}, name = {0};
    const char *at = file_read(path, MAX_INPUT_BYTES, &contents) ? strchr(contents.chars, ':') : NULL;
    for (at = at ? at + 1 : ""; *at; at++) {
        bool escaped = (at[0] == '\\' && (at[1] == ' ' || at[1] == '#')) || (at[0] == '$' && at[1] == '$');
        if (escaped || !(isspace((uint8_t)*at) || (at[0] == '\\' && at[1] == '\n'))) {
            at += escaped;
            text_add_bytes(&name, at, 1);
        } else if (name.length) {
            char *input =
                name.chars[0] == '/' ? must_copy(name.chars) : must_format("%s/%s", folder, name.chars);
            if (!strings_contain(inputs, input))
                strings_add(inputs, "%s", input);
            free(input);
            name.length = 0;
        }
    }
    text_free(&contents);
    text_free(&name);
}

bool cache_add_program(text_t *recipe, const char *name)
{
    bool found = false;
    const char *folders = getenv("PATH");
    for (const char *at = folders ? folders : "/usr/bin:/bin", *end; !found && *at;
         at = end + (*end == ':')) {
        end = strchrnul(at, ':');
        char *path = must_format("%.*s/%s", (int)(end - at), at, name);
        struct stat status;
        found = access(path, X_OK) == 0 && stat(path, &status) == 0 && S_ISREG(status.st_mode);
        if (found)
            text_add(recipe, "%s %ld %ld\n", path, (long)status.st_size, (long)status.st_mtime);
        free(path);
    }
    return found;
}

void cache_fail(sim_t *sim, cause_t cause, const char *what)
{
    sim->fault.may_pass |= sim->fault.cause == CAUSE_NONE;
    sim_fail(sim, cause, "Set CAMSIM_CACHE and TMPDIR to folders that you can write to, with free space.",
             "The %s cannot be built, because the build cache cannot be written: %s.", what, strerror(errno));
}

bool cache_fail_if_full(sim_t *sim, cause_t cause, const char *what, const char *scratch, const char *output)
{
    errno = is_full(scratch) || strstr(output, strerror(ENOSPC)) ? ENOSPC
            : strstr(output, strerror(EDQUOT))                   ? EDQUOT
                                                                 : 0;
    if (!errno)
        return false;
    cache_fail(sim, cause, what);
    return true;
}
