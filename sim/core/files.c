#include "core/files.h"

#include <dirent.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <spawn.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static bool read_all(int descriptor, size_t limit, text_t *contents)
{
    char block[16384];
    for (;;) {
        ssize_t length = read(descriptor, block, sizeof block);
        if (length == 0)
            return true;
        if (length < 0 && errno != EINTR)
            return false;
        if (length > 0)
            text_add_bytes(contents, block, (size_t)length);
        if (contents->length > limit) {
            errno = EFBIG;
            return false;
        }
    }
}

bool file_read(const char *path, size_t limit, text_t *contents)
{
    int descriptor = open(path, O_RDONLY | O_CLOEXEC);
    if (descriptor < 0)
        return false;
    text_add_bytes(contents, "", 0);
    bool ok = read_all(descriptor, limit, contents);
    close(descriptor);
    return ok;
}

bool file_write(const char *path, const void *bytes, size_t length)
{
    output_t output;
    if (!output_open(&output, path))
        return false;
    fwrite(bytes, 1, length, output.stream);
    return output_commit(&output);
}

bool file_copy_stream(FILE *from, FILE *to)
{
    char block[16384];
    for (size_t length; (length = fread(block, 1, sizeof block, from)) > 0;)
        fwrite(block, 1, length, to);
    return !ferror(from) && !ferror(to);
}

bool is_folder(const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISDIR(status.st_mode);
}

static bool is_same_node(const char *a, const char *b)
{
    struct stat first, second;
    return stat(a, &first) == 0 && stat(b, &second) == 0 && first.st_dev == second.st_dev &&
           first.st_ino == second.st_ino;
}

/* Also for files that do not exist yet. */
bool is_same_file(const char *a, const char *b)
{
    char *folder_a = path_folder(a), *folder_b = path_folder(b);
    bool same =
        is_same_node(a, b) || (strcmp(path_name(a), path_name(b)) == 0 && is_same_node(folder_a, folder_b));
    free(folder_a);
    free(folder_b);
    return same;
}

bool folder_create(const char *path)
{
    char *partial = must_format("%s/", path);
    for (char *slash = strchr(partial + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        bool failed = mkdir(partial, 0777) != 0 && !is_folder(partial);
        *slash = '/';
        if (failed) {
            errno = errno == EEXIST ? ENOTDIR : errno;
            free(partial);
            return false;
        }
    }
    free(partial);
    return access(path, W_OK) == 0;
}

static bool list_below(const char *root, const char *prefix, strings_t *paths)
{
    char *folder = must_format("%s/%s", root, prefix);
    DIR *listing = opendir(folder);
    for (const struct dirent *entry; listing && (entry = readdir(listing));) {
        if (entry->d_name[0] == '.')
            continue;
        char *path = must_format("%s%s", folder, entry->d_name);
        struct stat status;
        /* Links to folders are not followed, as they may form a loop. */
        if (lstat(path, &status) == 0 && S_ISDIR(status.st_mode)) {
            char *deeper = must_format("%s%s/", prefix, entry->d_name);
            list_below(root, deeper, paths);
            free(deeper);
        } else if (!is_folder(path)) {
            strings_add(paths, "%s%s", prefix, entry->d_name);
        }
        free(path);
    }
    free(folder);
    return listing && closedir(listing) == 0;
}

bool folder_list(const char *folder, strings_t *paths)
{
    bool ok = list_below(folder, "", paths);
    strings_sort(paths);
    return ok;
}

void folder_remove(const char *folder)
{
    DIR *entries = opendir(folder);
    for (const struct dirent *entry; entries && (entry = readdir(entries));)
        unlinkat(dirfd(entries), entry->d_name, 0);
    if (entries)
        closedir(entries);
    rmdir(folder);
}

const char *path_name(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

char *path_folder(const char *path)
{
    int length = (int)(path_name(path) - path);
    return length ? must_format("%.*s", MAX(length - 1, 1), path) : must_copy(".");
}

char *path_relative(const char *folder, const char *path)
{
    char *from = must_format("%s/", strcmp(folder, "/") == 0 ? "" : folder), *to = must_format("%s/", path);
    size_t common = 0;
    for (size_t i = 0; from[i] && from[i] == to[i]; i++)
        common = from[i] == '/' ? i + 1 : common;
    text_t steps = {0};
    for (const char *at = from + common; (at = strchr(at, '/')); at++)
        text_add(&steps, "../");
    text_add(&steps, "%s", to[common] || steps.length ? to + common : "./");
    steps.chars[steps.length - 1] = '\0';
    free(from);
    free(to);
    return steps.chars;
}

char *path_unused(const char *stem, const char *extension)
{
    char *path = must_format("%s%s", stem, extension);
    struct stat status;
    for (unsigned number = 2; lstat(path, &status) == 0; number++) {
        free(path);
        path = must_format("%s-%u%s", stem, number, extension);
    }
    return path;
}

char *path_beside_program(const char *relative)
{
    char *own = realpath("/proc/self/exe", NULL), *folder = path_folder(own ? own : "");
    char *path = must_format("%s/%s", folder, relative);
    free(own);
    free(folder);
    return path;
}

char *path_in_product(const char *relative)
{
    const char *home = getenv("CAMSIM_HOME");
    if (home && *home)
        return must_format("%s/%s", home, relative);
    char folder[PATH_MAX] = "";
    if (readlink("/proc/self/exe", folder, sizeof folder - 1) < 0)
        return must_copy(relative);
    for (char *slash; (slash = strrchr(folder, '/'));) {
        *slash = '\0';
        for (const char *const *place = (const char *[]){"share/camsim/", "", NULL}; *place; place++) {
            char *path = must_format("%s/%s%s", folder, *place, relative);
            if (access(path, F_OK) == 0)
                return path;
            free(path);
        }
    }
    return must_copy(relative);
}

static bool is_written_in_place(const char *path)
{
    struct stat status;
    return lstat(path, &status) == 0 && !S_ISREG(status.st_mode);
}

bool output_is_possible(const char *path)
{
    errno = *path ? EISDIR : ENOENT;
    if (is_folder(path))
        return false;
    if (is_written_in_place(path))
        return access(path, W_OK) == 0 || errno == ENOENT; /* a link may lead to a file yet to be made */
    output_t output;
    bool possible = output_open(&output, path);
    output_discard(&output);
    return possible;
}

bool output_open(output_t *output, const char *path)
{
    *output = (output_t){.path = must_copy(path)};
    if (is_written_in_place(path)) {
        /* Opening one of our own streams again would wipe a file that it is redirected to. */
        int own = is_same_file(path, "/dev/stdout")   ? STDOUT_FILENO
                  : is_same_file(path, "/dev/stderr") ? STDERR_FILENO
                                                      : -1;
        output->stream = own < 0 ? fopen(path, "we") : fdopen(dup(own), "w");
    } else if (*path) {
        output->temporary = must_format("%s.%ld.part", path, (long)getpid());
        output->stream = fopen(output->temporary, "w+e");
    }
    if (output->stream)
        return true;
    output_discard(output);
    return false;
}

bool output_commit(output_t *output)
{
    bool ok = !ferror(output->stream);
    ok = fclose(output->stream) == 0 && ok;
    output->stream = NULL;
    ok = ok && (!output->temporary || rename(output->temporary, output->path) == 0);
    output_discard(output);
    return ok;
}

void output_discard(output_t *output)
{
    int reason = errno;
    if (output->stream)
        fclose(output->stream);
    if (output->temporary)
        unlink(output->temporary);
    free(output->temporary);
    free(output->path);
    *output = (output_t){0};
    errno = reason;
}

/* A compiler's messages end up in reports, which must not vary with the language. */
static void list_environment(strings_t *variables)
{
    strings_add(variables, "LC_ALL=C");
    for (char **variable = environ; *variable; variable++)
        if (!starts_with(*variable, "LC_ALL="))
            strings_add(variables, "%s", *variable);
}

int program_run(char *const *arguments, const char *folder, text_t *output)
{
    int ends[2];
    pid_t child = 0;
    int error = pipe2(ends, O_CLOEXEC) == 0 ? 0 : errno;
    if (!error) {
        posix_spawn_file_actions_t actions;
        posix_spawn_file_actions_init(&actions);
        posix_spawn_file_actions_addopen(&actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
        posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
        posix_spawn_file_actions_adddup2(&actions, ends[1], STDERR_FILENO);
        if (folder)
            posix_spawn_file_actions_addchdir_np(&actions, folder);
        strings_t variables = {0};
        list_environment(&variables);
        error = posix_spawnp(&child, arguments[0], &actions, NULL, arguments, variables.items);
        strings_free(&variables);
        posix_spawn_file_actions_destroy(&actions);
        close(ends[1]);
        if (!error)
            read_all(ends[0], SIZE_MAX, output);
        close(ends[0]);
    }
    if (error) {
        text_add(output, "cannot start %s: %s\n", arguments[0], strerror(error));
        return 127;
    }
    int status = 0;
    while (waitpid(child, &status, 0) < 0 && errno == EINTR)
        continue;
    return WIFEXITED(status) ? WEXITSTATUS(status) : 128 + WTERMSIG(status);
}
