/* A sweep's results. The columns are "point", a key for each axis, "result", "causes", report keys and
 * "message". Points are numbered from 0, with the last axis changing fastest. */
#pragma once

#include <stdio.h>

#include "report/report.h"

typedef struct {
    strings_t header;
    size_t axis_count;
    strings_t *rows; /* by point; empty where there is none */
    size_t row_count, capacity;
} table_t;

void table_put(table_t *table, size_t point, strings_t row); /* takes the row over */
void table_free(table_t *table);

static inline bool table_has(const table_t *table, size_t point)
{
    return point < table->row_count && table->rows[point].count;
}

int table_column(const table_t *table, const char *name); /* or -1 */
result_t table_result(const table_t *table, size_t point);
void table_count_results(const table_t *table, size_t by_result[3]);

/* Whether the rows are every point of one grid. If so, `sizes` gets the number of values on each axis. */
bool table_is_grid(const table_t *table, size_t *sizes, text_t *problem);

void table_write_text(const table_t *table, FILE *out);

/* csv.c. Reading adds to the rows that are there. */
void table_write_csv(const table_t *table, FILE *out);
bool table_read_csv(table_t *table, const char *path, text_t *problem);

/* chart.c, for a whole grid. `plotted` is a column, or -1 for the result. */
void table_write_html(const table_t *table, const char *title, int plotted, FILE *out);
