/* Runs variations of one scenario, each in a process of its own, and takes a few values from each report. */
#pragma once

#include "run/run.h"

/* A point's cells are these two, then a value for each of the `columns`, then the first finding or failure.
 */
enum {
    CELL_RESULT,
    CELL_CAUSES,
    CELL_FIRST_COLUMN,
};

typedef struct {
    const scenario_t *base; /* parsed, and not yet read */
    engine_t engine;
    const strings_t *columns; /* report keys */
    unsigned jobs;

    /* Gives the next point's number and its KEY=VALUE settings, or returns false. */
    bool (*next)(void *owner, size_t *point, strings_t *settings);

    /* Takes the cells over. A point that was killed from outside `may_differ` when it is run again. */
    void (*done)(void *owner, size_t point, strings_t cells, bool may_differ);

    /* Called at least ten times a second. False abandons the points that are running. */
    bool (*goes_on)(void *owner);
    void *owner;
} points_t;

/* False, with errno, if no process could be started. */
bool points_run(const points_t *points);

/* The base with the settings applied. It must be freed even if this fails. */
bool point_read(scenario_t *scenario, const scenario_t *base, const strings_t *settings, text_t *error,
                text_t *warnings);

/* One line of JSON, and back. */
void cells_encode(const strings_t *cells, text_t *line);
bool cells_decode(const char *line, size_t length, strings_t *cells);
