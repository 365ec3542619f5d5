/* A sweep's state: the points that are finished, appended as they come. Each line is a JSON list of strings.
 * The first is "camsim sweep", the format's version and the sweep's fingerprint; the others are rows of the
 * table. */
#pragma once

#include "explore/table.h"

typedef struct {
    char *path;
    int file;
} journal_t;

/* Puts the rows that the file holds, of `point_count` in all, into the table. */
bool journal_open(journal_t *journal, const char *path, const char *fingerprint, table_t *table,
                  size_t point_count, text_t *problem);
bool journal_add(journal_t *journal, const strings_t *row); /* on failure errno says why */
void journal_close(journal_t *journal, bool removes);
