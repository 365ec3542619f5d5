/* A sweep as a page: a plot for one axis, and heat maps of the last two for more. */
#include <math.h>
#include <stdlib.h>

#include "explore/grid.h"
#include "report/html/html.h"
#include "report/html/svg.h"
#include "report/markup.h"
#include "report/palette.h"

enum {
    WIDTH = SVG_LEFT + SVG_COLUMNS + 30,
    PLOT_HEIGHT = 320,
    MAP_HEIGHT = 560,
    CELL_HEIGHT = 34,
    TOP = 26,
    BELOW = 46,
    LINE_HEIGHT = 15,
    CHARACTER_WIDTH = 7,
    MOST_MAPS = 64,
    MOST_MARKS = 20000, /* in one chart; more would only slow a browser down */
    MOST_LISTED = 1000,
    COLOUR_LEAST = 0xE3EEF9,
    COLOUR_MOST = 0x12467E,
    COLOUR_NONE = 0x8A929E,
};

static const uint32_t failure_colours[] = {COLOUR_LOST, COLOUR_CORRUPT, 0xB06AD8, 0x3D8FE0,
                                           0x8C564B,    0xE377C2,       0x17A6B8};

typedef struct {
    const table_t *table;
    FILE *out;
    size_t sizes[GRID_MAX_AXES];
    int plotted;
    double least, most;
    strings_t failures; /* the distinct causes of failed points, which choose their colours */
} chart_t;

static const char *cell(const chart_t *chart, size_t point, size_t column)
{
    return chart->table->rows[point].items[column];
}

static double value_of(const chart_t *chart, size_t point)
{
    char *end;
    const char *text = cell(chart, point, (size_t)chart->plotted);
    double value = strtod(text, &end);
    return end == text || *end || !isfinite(value) ? NAN : value;
}

static const char *failure_of(const chart_t *chart, size_t point)
{
    const char *causes = cell(chart, point, chart->table->axis_count + 2);
    return *causes ? causes : "an expectation did not hold";
}

static uint32_t result_colour(const chart_t *chart, size_t point)
{
    result_t result = table_result(chart->table, point);
    if (result != RESULT_FAIL)
        return result == RESULT_PASS ? COLOUR_INTACT : COLOUR_NONE;
    int index = name_index((const char *const *)chart->failures.items, failure_of(chart, point));
    return failure_colours[(size_t)index % COUNT_OF(failure_colours)];
}

static uint32_t value_colour(const chart_t *chart, double value)
{
    double share = chart->most > chart->least ? (value - chart->least) / (chart->most - chart->least) : 1;
    return isnan(value) ? COLOUR_NONE : colour_mix(COLOUR_LEAST, COLOUR_MOST, (unsigned)lround(100 * share));
}

static void survey(chart_t *chart)
{
    chart->least = INFINITY;
    chart->most = -INFINITY;
    for (size_t point = 0; point < chart->table->row_count; point++) {
        if (table_result(chart->table, point) == RESULT_FAIL &&
            !strings_contain(&chart->failures, failure_of(chart, point)))
            strings_add(&chart->failures, "%s", failure_of(chart, point));
        if (chart->plotted >= 0) {
            chart->least = fmin(chart->least, value_of(chart, point));
            chart->most = fmax(chart->most, value_of(chart, point));
        }
    }
    if (chart->least > chart->most)
        chart->least = chart->most = 0;
}

static void write_setting(const chart_t *chart, size_t point, size_t column, const char *after)
{
    markup_write_text(chart->out, chart->table->header.items[column]);
    fputs(" = ", chart->out);
    markup_write_text(chart->out, cell(chart, point, column));
    fputs(after, chart->out);
}

static void write_tip(const chart_t *chart, size_t point)
{
    size_t axes = chart->table->axis_count;
    fputs("<title>", chart->out);
    for (size_t column = 1; column <= axes + 1 + (*cell(chart, point, axes + 2) != 0); column++)
        write_setting(chart, point, column, "\n");
    if (chart->plotted >= 0)
        write_setting(chart, point, (size_t)chart->plotted, "");
    fputs("</title>", chart->out);
}

static void write_text_at(const chart_t *chart, double x, double y, const char *anchor, const char *text)
{
    fprintf(chart->out, "<text x=\"%.1f\" y=\"%.1f\" text-anchor=\"%s\">", x, y, anchor);
    markup_write_text(chart->out, text);
    fputs("</text>\n", chart->out);
}

/* The last axis runs along the bottom, with as many labels as fit. */
static void begin_chart(const chart_t *chart, double height, const char *vertical)
{
    size_t column = chart->table->axis_count, count = chart->sizes[column - 1], longest = 0;
    fprintf(chart->out, "<svg viewBox=\"0 0 %d %.0f\" role=\"img\" aria-label=\"The sweep's points\">\n",
            WIDTH, TOP + height + BELOW);
    for (size_t i = 0; i < count; i++)
        longest = MAX(longest, strlen(cell(chart, i, column)));
    size_t every = CEIL_DIV(count * (longest + 2) * CHARACTER_WIDTH, SVG_COLUMNS);
    for (size_t i = 0; i < count; i += every)
        write_text_at(chart, SVG_LEFT + ((double)i + 0.5) * SVG_COLUMNS / (double)count, TOP + height + 17,
                      "middle", cell(chart, i, column));
    write_text_at(chart, SVG_LEFT + SVG_COLUMNS / 2.0, TOP + height + 38, "middle",
                  chart->table->header.items[column]);
    write_text_at(chart, 0, 12, "start", vertical);
}

static void write_plot(const chart_t *chart)
{
    FILE *out = chart->out;
    size_t count = chart->table->row_count, every = CEIL_DIV(count, MOST_MARKS);
    double span = fmax(chart->most, 0) - fmin(chart->least, 0), step = round_step(span > 0 ? span / 6 : 1);
    double bottom = floor(fmin(chart->least, 0) / step) * step,
           steps = fmax(ceil((chart->most - bottom) / step), 1);
    begin_chart(chart, PLOT_HEIGHT, chart->table->header.items[chart->plotted]);
    for (int i = 0; i <= (int)steps; i++) {
        int y = TOP + PLOT_HEIGHT - (int)(i * PLOT_HEIGHT / steps);
        char *label = must_format("%.10g", bottom + i * step);
        fprintf(out, "<path class=\"rule\" d=\"M%d %dh%d\"/>", SVG_LEFT, y, SVG_COLUMNS);
        svg_label(out, y + 4, label);
        free(label);
    }
    for (int marks = 0; marks < 2; marks++) {
        fputs(marks ? "\"/>\n" : "<polyline fill=\"none\" stroke=\"#8A929E\" points=\"", out);
        for (size_t point = 0; point < count; point += every) {
            double value = value_of(chart, point),
                   x = SVG_LEFT + ((double)point + 0.5) * SVG_COLUMNS / (double)count;
            double y = TOP + PLOT_HEIGHT * (1 - (isnan(value) ? 0 : value - bottom) / (steps * step));
            if (marks) {
                fprintf(out, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"4.5\" fill=\"#%06X\">", x, y,
                        result_colour(chart, point));
                write_tip(chart, point);
                fputs("</circle>\n", out);
            } else if (!isnan(value)) {
                fprintf(out, "%.1f,%.1f ", x, y);
            }
        }
    }
    fputs("</svg>\n", out);
}

static void write_map(const chart_t *chart, size_t first)
{
    FILE *out = chart->out;
    size_t axes = chart->table->axis_count, columns = chart->sizes[axes - 1], rows = chart->sizes[axes - 2];
    size_t across = CEIL_DIV(columns, SVG_COLUMNS),
           down = CEIL_DIV(rows, MOST_MARKS / CEIL_DIV(columns, across));
    double width = SVG_COLUMNS / (double)columns, height = fmin(CELL_HEIGHT, MAP_HEIGHT / (double)rows);
    double gap = fmin(width, height) > 6;
    if (axes > 2)
        fputs("<h2>", out);
    for (size_t axis = 0; axis + 2 < axes; axis++)
        write_setting(chart, first, axis + 1, axis + 3 < axes ? ", " : "</h2>\n");
    begin_chart(chart, height * (double)rows, chart->table->header.items[axes - 1]);
    for (size_t row = 0; row < rows; row += (size_t)ceil(LINE_HEIGHT / height))
        svg_label(out, (int)(TOP + ((double)row + 0.5) * height + 4),
                  cell(chart, first + row * columns, axes - 1));
    for (size_t row = 0; row < rows; row += down) {
        for (size_t column = 0; column < columns; column += across) {
            size_t point = first + row * columns + column;
            fprintf(out, "<rect x=\"%.1f\" y=\"%.1f\" width=\"%.2f\" height=\"%.2f\" fill=\"#%06X\">",
                    SVG_LEFT + (double)column * width, TOP + (double)row * height,
                    (double)across * width - gap, (double)down * height - gap,
                    chart->plotted < 0 ? result_colour(chart, point)
                                       : value_colour(chart, value_of(chart, point)));
            write_tip(chart, point);
            fputs("</rect>\n", out);
        }
    }
    fputs("</svg>\n", out);
    if (across > 1 || down > 1)
        fprintf(out, "<p class=\"dim\">One point in %zu is drawn.</p>\n", across * down);
}

static void write_key(const chart_t *chart, const size_t by_result[3])
{
    FILE *out = chart->out;
    fputs("<p class=\"key\">", out);
    if (chart->plotted >= 0 && chart->table->axis_count > 1) {
        markup_write_text(out, chart->table->header.items[chart->plotted]);
        fputs(": ", out);
        for (int quarter = chart->most > chart->least ? 0 : 4; quarter <= 4; quarter++) {
            double value = chart->least + (chart->most - chart->least) * quarter / 4;
            char *label = must_format("%.10g", value);
            svg_key(out, value_colour(chart, value), label);
            free(label);
        }
    } else {
        svg_key(out, COLOUR_INTACT, "pass");
        for (size_t i = 0; i < chart->failures.count; i++)
            svg_key(out, failure_colours[i % COUNT_OF(failure_colours)], chart->failures.items[i]);
    }
    if (by_result[RESULT_ERROR])
        svg_key(out, COLOUR_NONE, "could not finish");
    fputs("</p>\n", out);
}

static void write_listed_row(const chart_t *chart, const strings_t *row, const char *tag)
{
    fputs("<tr>", chart->out);
    for (size_t column = 1; column < row->count; column++) {
        if (column <= chart->table->axis_count + 1 || column + 1 == row->count) {
            fprintf(chart->out, column + 1 < row->count ? "<%s style=\"white-space:nowrap\">" : "<%s>", tag);
            markup_write_text(chart->out, row->items[column]);
            fprintf(chart->out, "</%s>", tag);
        }
    }
    fputs("</tr>\n", chart->out);
}

static void write_failed_points(const chart_t *chart, size_t failed)
{
    fprintf(chart->out, "<details><summary>The %s%zu point%s that did not pass</summary>\n<table>\n",
            failed > MOST_LISTED ? "first " : "", MIN(failed, MOST_LISTED), plural(failed));
    write_listed_row(chart, &chart->table->header, "th");
    for (size_t point = 0, listed = 0; point < chart->table->row_count && listed < MOST_LISTED; point++) {
        if (table_result(chart->table, point) != RESULT_PASS) {
            write_listed_row(chart, &chart->table->rows[point], "td");
            listed++;
        }
    }
    fputs("</table>\n</details>\n", chart->out);
}

static int usual_figure(const table_t *table)
{
    int sent = table_column(table, "frames.sent");
    bool has_frames = false;
    for (size_t point = 0; sent >= 0 && point < table->row_count; point++)
        has_frames |= strtod(table->rows[point].items[sent], NULL) > 0;
    return MAX(table_column(table, has_frames ? "frames.intact" : "throughput.bytes_per_s"), 0);
}

void table_write_html(const table_t *table, const char *title, int plotted, FILE *out)
{
    size_t by_result[3], axes = table->axis_count;
    chart_t chart = {
        .table = table, .out = out, .plotted = plotted < 0 && axes == 1 ? usual_figure(table) : plotted};
    text_t none = {0};
    table_is_grid(table, chart.sizes, &none);
    table_count_results(table, by_result);
    survey(&chart);
    html_write_start(out, by_result, NULL);
    fputs("<section>\n<h1>", out);
    markup_write_text(out, title);
    fprintf(out, "</h1>\n<p class=\"outcome\">%s of %s points passed</p>\n",
            show_count(by_result[RESULT_PASS]).text, show_count(table->row_count).text);
    write_key(&chart, by_result);
    size_t each = axes == 1 ? table->row_count : chart.sizes[axes - 1] * chart.sizes[axes - 2];
    for (size_t first = 0; first < MIN(table->row_count, MOST_MAPS * each); first += each) {
        if (axes == 1)
            write_plot(&chart);
        else
            write_map(&chart, first);
    }
    if (table->row_count > MOST_MAPS * each)
        fprintf(out, "<p class=\"dim\">Only the first %d maps are drawn.</p>\n", MOST_MAPS);
    if (by_result[RESULT_PASS] < table->row_count)
        write_failed_points(&chart, table->row_count - by_result[RESULT_PASS]);
    fputs("</section>\n", out);
    html_write_end(out);
    strings_free(&chart.failures);
}
