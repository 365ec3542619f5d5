/* The table as RFC 4180 has it, with plain line feeds. */
#include <errno.h>
#include <stdlib.h>

#include "core/files.h"
#include "explore/range.h"
#include "explore/table.h"
#include "scenario/json.h"

#define MAX_CSV_BYTES ((size_t)2 * 1024 * 1024 * 1024)

/* A spreadsheet would run such a cell. An apostrophe keeps it text. */
static bool looks_like_a_formula(const char *cell)
{
    char *end;
    strtod(cell, &end);
    return *cell && strchr("=+-@\t\r", *cell) && *end;
}

static void write_row(const strings_t *row, FILE *out)
{
    for (size_t i = 0; i < row->count; i++) {
        const char *cell = row->items[i], *quote = strpbrk(cell, ",\"\r\n") ? "\"" : "";
        fprintf(out, "%s%s", quote, looks_like_a_formula(cell) ? "'" : "");
        for (; *cell; cell++) {
            if (*cell == '"')
                fputc('"', out);
            fputc(*cell, out);
        }
        fprintf(out, "%s%c", quote, i + 1 < row->count ? ',' : '\n');
    }
}

void table_write_csv(const table_t *table, FILE *out)
{
    write_row(&table->header, out);
    for (size_t point = 0; point < table->row_count; point++)
        write_row(&table->rows[point], out);
}

/* Returns what follows the row, or null if it is cut off. */
static const char *read_row(const char *at, strings_t *row)
{
    text_t cell = {0};
    for (bool quoted = false; *at; at++) {
        if (*at == '"' && !(quoted && at[1] == '"')) {
            quoted = !quoted;
        } else if (!quoted && (*at == ',' || *at == '\n')) {
            const char *text = text_string(&cell);
            strings_add(row, "%s", text + (*text == '\'' && looks_like_a_formula(text + 1)));
            text_free(&cell);
            if (*at == '\n')
                return at + 1;
        } else if (quoted || *at != '\r') {
            at += *at == '"';
            text_add_bytes(&cell, at, 1);
        }
    }
    text_free(&cell);
    return NULL;
}

static bool same_row(const strings_t *a, const strings_t *b)
{
    bool same = a->count == b->count;
    for (size_t i = 0; same && i < a->count; i++)
        same = strcmp(a->items[i], b->items[i]) == 0;
    return same;
}

static void take_header(table_t *table, strings_t *header, text_t *problem)
{
    int result = header->count ? name_index((const char *const *)header->items, "result") : -1;
    if (result < 2 || strcmp(header->items[0], "point") != 0 || header->count < (size_t)result + 3) {
        text_add(problem, "it is not the CSV of a sweep.");
    } else if (!table->header.count) {
        strings_add_all(&table->header, (const char *const *)header->items);
        table->axis_count = (size_t)result - 1;
    } else if (!same_row(header, &table->header)) {
        text_add(problem, "its columns are those of another sweep.");
    }
    strings_free(header);
}

static void take_row(table_t *table, strings_t *row, bool is_whole, size_t number, text_t *problem)
{
    int point =
        is_whole && row->count == table->header.count ? json_index(row->items[0], strlen(row->items[0])) : -1;
    if (point < 0 || point >= SWEEP_MAX_POINTS)
        text_add(problem, "row %zu is damaged.", number);
    else if (table_has(table, (size_t)point) && !same_row(row, &table->rows[point]))
        text_add(problem, "its point %d differs from that in another file.", point);
    if (problem->length)
        strings_free(row);
    else
        table_put(table, (size_t)point, *row);
}

bool table_read_csv(table_t *table, const char *path, text_t *problem)
{
    text_t contents = {0};
    strings_t header = {0};
    if (!file_read(path, MAX_CSV_BYTES, &contents)) {
        text_add(problem, "%s.", strerror(errno));
        text_free(&contents);
        return false;
    }
    const char *at = text_string(&contents);
    at = read_row(at + (starts_with(at, "\xEF\xBB\xBF") ? 3 : 0), &header);
    take_header(table, &header, problem);
    for (size_t number = 2; at && *at && !problem->length; number++) {
        strings_t row = {0};
        at = read_row(at, &row);
        take_row(table, &row, at, number, problem);
    }
    text_free(&contents);
    return problem->length == 0;
}
