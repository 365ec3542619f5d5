/* The points of a sweep: every combination of its axes' values. */
#pragma once

#include "explore/range.h"
#include "explore/table.h"

#define GRID_MAX_AXES 20

typedef struct {
    scenario_t base; /* parsed, and not read */
    axis_t axes[GRID_MAX_AXES];
    size_t axis_count, point_count;
    strings_t columns, inputs;
    char fingerprint[17]; /* of all that the user gave: keys, values, firmware, RTL and pictures */
} grid_t;

void grid_init(grid_t *grid);
void grid_free(grid_t *grid);
bool grid_add_axis(grid_t *grid, const char *text, text_t *problem);

/* Tries each value once, and fails if none of them gives a valid scenario. Sets the fingerprint. */
bool grid_check(grid_t *grid, text_t *problem, text_t *warnings);

void grid_settings(const grid_t *grid, size_t point, strings_t *settings);
void grid_start_table(const grid_t *grid, table_t *table);
strings_t grid_row(const grid_t *grid, size_t point, const strings_t *cells);
