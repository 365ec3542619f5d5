#include "explore/table.h"

#include <stdlib.h>

void table_put(table_t *table, size_t point, strings_t row)
{
    table->rows = must_grow(table->rows, &table->capacity, point + 1, sizeof *table->rows);
    table->row_count = MAX(table->row_count, point + 1);
    strings_free(&table->rows[point]);
    table->rows[point] = row;
}

void table_free(table_t *table)
{
    for (size_t i = 0; i < table->row_count; i++)
        strings_free(&table->rows[i]);
    free(table->rows);
    strings_free(&table->header);
}

/* From the right, since an axis may have the name of a report key. */
int table_column(const table_t *table, const char *name)
{
    int column = (int)table->header.count - 1;
    while (column >= 0 && strcmp(table->header.items[column], name) != 0)
        column--;
    return column;
}

result_t table_result(const table_t *table, size_t point)
{
    const char *name = table->rows[point].items[table->axis_count + 1];
    return strcmp(name, result_names[RESULT_PASS]) == 0   ? RESULT_PASS
           : strcmp(name, result_names[RESULT_FAIL]) == 0 ? RESULT_FAIL
                                                          : RESULT_ERROR;
}

void table_count_results(const table_t *table, size_t by_result[3])
{
    by_result[RESULT_PASS] = by_result[RESULT_FAIL] = by_result[RESULT_ERROR] = 0;
    for (size_t point = 0; point < table->row_count; point++)
        if (table_has(table, point))
            by_result[table_result(table, point)]++;
}

static bool same_cell(const table_t *table, size_t column, size_t a, size_t b)
{
    return strcmp(table->rows[a].items[column], table->rows[b].items[column]) == 0;
}

bool table_is_grid(const table_t *table, size_t *sizes, text_t *problem)
{
    for (size_t point = 0; point < MAX(table->row_count, 1); point++) {
        if (!table_has(table, point)) {
            text_add(problem, "point %zu is missing.", point);
            return false;
        }
    }
    size_t stride = 1;
    for (size_t axis = table->axis_count; axis-- > 0; stride *= sizes[axis]) {
        for (sizes[axis] = 1;
             sizes[axis] * stride < table->row_count && !same_cell(table, axis + 1, 0, sizes[axis] * stride);)
            sizes[axis]++;
        for (size_t point = 0; point < table->row_count; point++) {
            if (!same_cell(table, axis + 1, point, point / stride % sizes[axis] * stride)) {
                text_add(problem, "point %zu belongs to another sweep.", point);
                return false;
            }
        }
    }
    if (stride > table->row_count)
        text_add(problem, "point %zu is missing.", table->row_count);
    else if (stride < table->row_count)
        text_add(problem, "point %zu belongs to another sweep.", stride);
    return stride == table->row_count;
}

static void write_line(const strings_t *row, const bool *shown, const size_t *widths, FILE *out)
{
    text_t line = {0};
    for (size_t column = 0; column < row->count; column++)
        if (shown[column])
            text_add(&line, "%-*s  ", (int)widths[column], row->items[column]);
    while (line.length && line.chars[line.length - 1] == ' ')
        line.chars[--line.length] = '\0';
    text_t clean = {0};
    text_add_printable(&clean, text_string(&line));
    fprintf(out, "%s\n", text_string(&clean));
    text_free(&clean);
    text_free(&line);
}

/* A column that is the same in every row would only make the lines too long. */
void table_write_text(const table_t *table, FILE *out)
{
    size_t count = table->header.count, *widths = must_alloc(count, sizeof *widths), first = 0;
    bool *shown = must_alloc(count, sizeof *shown);
    while (first < table->row_count && !table_has(table, first))
        first++;
    int chosen = table_column(table, "digest");
    for (size_t column = 1; column + 1 < count; column++) {
        const char *name = table->header.items[column];
        bool is_figure = strcmp(name, "frames.intact") == 0 || strcmp(name, "throughput.bytes_per_s") == 0;
        widths[column] = strlen(name);
        shown[column] = column <= table->axis_count + 2 || (int)column > chosen;
        for (size_t point = first; point < table->row_count; point++) {
            if (table_has(table, point)) {
                widths[column] = MAX(widths[column], strlen(table->rows[point].items[column]));
                shown[column] |= is_figure && !same_cell(table, column, first, point);
            }
        }
    }
    write_line(&table->header, shown, widths, out);
    for (size_t point = 0; point < table->row_count; point++)
        if (table_has(table, point))
            write_line(&table->rows[point], shown, widths, out);
    free(shown);
    free(widths);
}
