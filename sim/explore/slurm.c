#include "explore/slurm.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/files.h"

#define POLL_MS        100
#define CANNOT_EXECUTE 127

static void add_quoted(text_t *script, const char *word)
{
    text_add(script, " '");
    for (; *word; word++)
        text_add(script, *word == '\'' ? "'\\''" : "%c", *word);
    text_add(script, "'");
}

/* Slurm reads #SBATCH lines only ahead of the first command, so no word of the user's can become one. */
static bool write_script(const slurm_sweep_t *sweep, const char *path)
{
    text_t script = {0};
    char *here = getcwd(NULL, 0);
    if (!here)
        return false;
    text_add(&script, "#!/bin/sh\nshards=$PWD\ncd");
    add_quoted(&script, here);
    text_add(&script, " || exit\nexec");
    for (size_t i = 0; i < sweep->command->count; i++)
        add_quoted(&script, sweep->command->items[i]);
    text_add(&script, " --shard \"$SLURM_ARRAY_TASK_ID/%u\" --csv \"$shards/$SLURM_ARRAY_TASK_ID-of-%u.csv\"",
             sweep->shards, sweep->shards);
    text_add(&script, " --jobs \"${SLURM_CPUS_PER_TASK:-1}\"\n");
    bool ok = file_write(path, script.chars, script.length);
    text_free(&script);
    free(here);
    return ok;
}

static char *shard_path(const slurm_sweep_t *sweep, unsigned shard)
{
    return must_format("%s/%u-of-%u.csv", sweep->folder, shard, sweep->shards);
}

static bool is_done(const slurm_sweep_t *sweep, unsigned shard)
{
    char *path = shard_path(sweep, shard);
    bool exists = access(path, F_OK) == 0;
    free(path);
    return exists;
}

static void list_missing(const slurm_sweep_t *sweep, text_t *list)
{
    for (unsigned first = 1, last; first <= sweep->shards; first = last + 1) {
        last = first;
        if (is_done(sweep, first))
            continue;
        while (last < sweep->shards && !is_done(sweep, last + 1))
            last++;
        text_add(list, "%s%u", list->length ? "," : "", first);
        if (last > first)
            text_add(list, "-%u", last);
    }
}

static void cancel(pid_t sbatch, const text_t *printed)
{
    text_t ignored = {0};
    char *job = must_format("%.*s", (int)strspn(text_string(printed), "0123456789"), text_string(printed));
    if (*job)
        program_run((char *[]){"scancel", job, NULL}, NULL, &ignored);
    kill(sbatch, SIGTERM);
    free(job);
    text_free(&ignored);
}

/* sbatch prints the job's number at once, and ends with the job. Its errors go to the user as they are. */
static int submit_and_wait(const slurm_sweep_t *sweep, const strings_t *arguments, text_t *printed)
{
    int ends[2], status = 0;
    pid_t sbatch = pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;
    if (sbatch < 0)
        return CANNOT_EXECUTE;
    if (sbatch == 0) {
        dup2(ends[1], STDOUT_FILENO);
        execvp(arguments->items[0], arguments->items);
        _exit(CANNOT_EXECUTE);
    }
    close(ends[1]);
    for (ssize_t length = 1; length > 0 && (sweep->goes_on(sweep->owner) || !printed->length);) {
        char bytes[256];
        if (poll(&(struct pollfd){.fd = ends[0], .events = POLLIN}, 1, POLL_MS) > 0 &&
            (length = read(ends[0], bytes, sizeof bytes)) > 0)
            text_add_bytes(printed, bytes, (size_t)length);
    }
    if (!sweep->goes_on(sweep->owner))
        cancel(sbatch, printed);
    close(ends[0]);
    waitpid(sbatch, &status, 0);
    return WIFEXITED(status) ? WEXITSTATUS(status) : 1;
}

/* Slurm expands a % anywhere in the path. A backslash turns that off, and then the log cannot be named. */
static void add_log_option(strings_t *arguments, const char *folder)
{
    text_t path = {0};
    for (const char *at = folder; *at; at++)
        text_add(&path, *at == '%' ? "%%%%" : "%c", *at);
    strings_add(arguments, strchr(folder, '\\') ? "--output=/dev/null" : "--output=%s/%%a.log", path.chars);
    text_free(&path);
}

static void submit(const slurm_sweep_t *sweep, const char *missing, text_t *problem)
{
    char *folder = folder_create(sweep->folder) ? realpath(sweep->folder, NULL) : NULL;
    char *script = must_format("%s/sweep.sh", folder ? folder : sweep->folder);
    strings_t arguments = {0};
    text_t printed = {0};
    if (folder && write_script(sweep, script)) {
        strings_add_all(&arguments, (const char *[]){"sbatch", "--job-name=camsim", NULL});
        add_log_option(&arguments, folder);
        for (size_t i = 0; i < sweep->options->count; i++)
            strings_add(&arguments, "%s", sweep->options->items[i]);
        strings_add_all(&arguments, (const char *[]){"--wait", "--parsable", "--chdir", folder, "--array",
                                                     missing, script, NULL});
        int status = submit_and_wait(sweep, &arguments, &printed);
        if (!printed.length)
            text_add(problem, status == CANNOT_EXECUTE
                                  ? "sbatch cannot be started. Debian has it in slurm-client."
                                  : "sbatch did not take the job.");
    } else {
        text_add(problem, "cannot write %s: %s.", script, strerror(errno));
    }
    text_free(&printed);
    strings_free(&arguments);
    free(script);
    free(folder);
}

bool slurm_run(const slurm_sweep_t *sweep, table_t *table, text_t *problem)
{
    text_t missing = {0}, flaw = {0};
    list_missing(sweep, &missing);
    if (missing.length)
        submit(sweep, missing.chars, problem);
    for (unsigned shard = 1; shard <= sweep->shards && !problem->length; shard++) {
        char *path = shard_path(sweep, shard);
        if (!is_done(sweep, shard))
            text_add(problem,
                     "shard %u did not finish; see %s/%u.log. The same command submits what is missing.",
                     shard, sweep->folder, shard);
        else if (!table_read_csv(table, path, &flaw))
            text_add(problem, "%s: %s", path, flaw.chars);
        free(path);
    }
    text_free(&missing);
    text_free(&flaw);
    return problem->length == 0;
}
