#include "explore/journal.h"

#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <unistd.h>

#include "core/files.h"
#include "explore/points.h"
#include "scenario/json.h"

#define JOURNAL_VERSION "1"

/* Returns the length of the lines that are whole. A kill can cut the last one off. */
static size_t take_rows(const text_t *contents, size_t done, table_t *table, size_t point_count)
{
    for (const char *end; (end = memchr(contents->chars + done, '\n', contents->length - done));) {
        strings_t row = {0};
        size_t length = (size_t)(end - contents->chars) - done;
        int point = cells_decode(contents->chars + done, length, &row) && row.count == table->header.count
                        ? json_index(row.items[0], strlen(row.items[0]))
                        : -1;
        if (point >= 0 && (size_t)point < point_count)
            table_put(table, (size_t)point, row);
        else
            strings_free(&row);
        done += length + 1;
    }
    return done;
}

static void resume(journal_t *journal, const strings_t *title, table_t *table, size_t point_count,
                   text_t *problem)
{
    text_t contents = {0}, first = {0};
    cells_encode(title, &first);
    bool ok = file_read(journal->path, SIZE_MAX / 2, &contents);
    if (ok && starts_with(text_string(&contents), first.chars))
        ok = ftruncate(journal->file, (off_t)take_rows(&contents, first.length, table, point_count)) == 0;
    else if (ok && strchr(text_string(&contents), '\n'))
        text_add(problem, "%s is not this sweep's state, or comes from a newer camsim. Move it away.",
                 journal->path);
    else if (ok)
        ok = ftruncate(journal->file, 0) == 0 && journal_add(journal, title);
    if (!ok)
        text_add(problem, "cannot keep the sweep's state in %s: %s.", journal->path, strerror(errno));
    text_free(&contents);
    text_free(&first);
}

bool journal_open(journal_t *journal, const char *path, const char *fingerprint, table_t *table,
                  size_t point_count, text_t *problem)
{
    *journal = (journal_t){must_copy(path), open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, 0666)};
    if (journal->file < 0) {
        text_add(problem, "cannot keep the sweep's state in %s: %s.", path, strerror(errno));
        return false;
    }
    strings_t title = {0};
    strings_add_all(&title, (const char *[]){"camsim sweep", JOURNAL_VERSION, fingerprint, NULL});
    resume(journal, &title, table, point_count, problem);
    strings_free(&title);
    return problem->length == 0;
}

/* In one write, so that two copies of a sweep cannot mix their lines. */
bool journal_add(journal_t *journal, const strings_t *row)
{
    text_t line = {0};
    cells_encode(row, &line);
    errno = ENOSPC; /* what a short write means */
    bool ok = write(journal->file, line.chars, line.length) == (ssize_t)line.length;
    text_free(&line);
    return ok;
}

void journal_close(journal_t *journal, bool removes)
{
    if (journal->path && journal->file >= 0)
        close(journal->file);
    if (journal->path && removes)
        unlink(journal->path);
    free(journal->path);
    journal->path = NULL;
}
