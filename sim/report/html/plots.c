/* The whole run at a glance: the frames' fates above the load on the data path. */
#include "report/html/html.h"
#include "report/html/svg.h"
#include "report/palette.h"

enum {
    MARKS_HEIGHT = 20,
    STRIP_HEIGHT = 22,
    PLOT_HEIGHT = 56,
    GAP = 12,
    PLOTS_TOP = MARKS_HEIGHT + STRIP_HEIGHT + GAP,
    HEIGHT = PLOTS_TOP + PLOTS * (PLOT_HEIGHT + GAP) - GAP,
    LEAST_FRAME_WIDTH = 3,
    DIGIT_WIDTH = 7,
};

static const uint32_t fate_colours[] = {[FATE_LOST] = COLOUR_LOST,
                                        [FATE_CORRUPT] = COLOUR_CORRUPT,
                                        [FATE_INTACT] = COLOUR_INTACT,
                                        [FATE_UNWANTED] = COLOUR_UNWANTED};

/* Frames too narrow to see share a cell, which shows the worst of them. */
static void write_strip(const tally_t *tally, time_window_t window, FILE *out)
{
    svg_label(out, MARKS_HEIGHT + 15, "Frames");
    for (size_t first = 0, next = 0; first < tally->counted; first = next) {
        double left = svg_x(window, tally_counted_frame(tally, first)->started_at), right;
        fate_t worst = FATE_UNWANTED;
        do {
            const frame_record_t *frame = tally_counted_frame(tally, next++);
            worst = MIN(worst, frame->fate);
            right =
                svg_x(window, MIN(frame->started_at + mode_frame_time(tally_mode(tally, frame)), window.to));
        } while (right - left < LEAST_FRAME_WIDTH && next < tally->counted);
        double width = right - left > 2 * LEAST_FRAME_WIDTH ? right - left - 1 : right - left;
        fprintf(out, "<rect x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"%d\" fill=\"#%06X\"><title>", left,
                MARKS_HEIGHT, width, STRIP_HEIGHT, fate_colours[worst]);
        if (next - first == 1)
            fprintf(out, "frame %zu: %s</title></rect>\n", first, fate_names[worst]);
        else
            fprintf(out, "frames %zu to %zu: the worst is %s</title></rect>\n", first, next - 1,
                    fate_names[worst]);
        if (width > DIGIT_WIDTH * (snprintf(NULL, 0, "%zu", first) + 1))
            fprintf(out, "<text class=\"on\" x=\"%.1f\" y=\"%d\">%zu</text>\n", left + 4, MARKS_HEIGHT + 15,
                    first);
    }
}

static void write_silences(const plot_column_t *columns, FILE *out)
{
    for (int x = 0, end; x < SVG_COLUMNS; x = end + 1) {
        for (end = x; end < SVG_COLUMNS && columns[end].silence >= PLOT_SILENT;)
            end++;
        if (end > x)
            fprintf(out,
                    "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"#%06X\" opacity=\".35\"/>\n",
                    SVG_LEFT + x, PLOTS_TOP, end - x, HEIGHT - PLOTS_TOP, COLOUR_SILENCE);
    }
}

static void write_plot(plot_t plot, const plot_column_t *columns, unsigned buffer_count, FILE *out)
{
    int top = PLOTS_TOP + (int)plot * (PLOT_HEIGHT + GAP), bottom = top + PLOT_HEIGHT, level = bottom;
    double most = plot_top(plot, columns, SVG_COLUMNS, buffer_count);
    char value[32], scale[48];
    plot_describe(plot, most, value, sizeof value);
    snprintf(scale, sizeof scale, "0 to %s", value);
    svg_label(out, top + 24, plot_titles[plot]);
    svg_label(out, top + 40, scale);
    fprintf(out, "<rect class=\"rule\" x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\"/>\n", SVG_LEFT, top,
            SVG_COLUMNS, PLOT_HEIGHT);
    fprintf(out, "<path fill=\"#%06X\" opacity=\".8\" d=\"M%d %d", plot_colour(plot), SVG_LEFT, bottom);
    for (int x = 0; x < SVG_COLUMNS; x++) {
        int y = bottom - (int)(PLOT_HEIGHT * MIN(columns[x].values[plot] / most, 1) + 0.5);
        if (y != level)
            fprintf(out, "H%dV%d", SVG_LEFT + x, y);
        level = y;
    }
    fprintf(out, "H%dV%dZ\"/>\n", SVG_LEFT + SVG_COLUMNS, bottom);
}

static void write_marks(const report_t *report, time_window_t window, size_t number, FILE *out)
{
    for (size_t i = 0; i < report->findings.count; i++) {
        const finding_t *finding = &report->findings.items[i];
        double x = svg_x(window, MIN(MAX(finding->at, window.from), window.to));
        fprintf(out, "<a href=\"#s%zu-%zu\"><title>%s</title><path class=\"loss\" d=\"M%.1f 16V%d\"/>",
                number, i + 1, cause_names[finding->cause], x, HEIGHT);
        fprintf(out,
                "<circle cx=\"%.1f\" cy=\"9\" r=\"8\" fill=\"#%06X\"/><text class=\"on\" x=\"%.1f\" y=\"13\" "
                "text-anchor=\"middle\">%zu</text></a>\n",
                x, COLOUR_LOST, x, i + 1);
    }
}

void html_write_plots(const report_t *report, const sampler_t *sampler, size_t number, FILE *out)
{
    const tally_t *tally = report->tally;
    sim_time_t end = tally->rig->sim.sched.now;
    time_window_t window = {tally->start.at < end ? tally->start.at : 0, end};
    plot_column_t columns[SVG_COLUMNS];
    samples_to_columns(sampler->samples, sampler->count, window.from, window.to, columns, SVG_COLUMNS);

    svg_begin(out, "The run over time", HEIGHT, window, 0);
    if (tally->counted)
        write_strip(tally, window, out);
    write_silences(columns, out);
    for (plot_t plot = 0; plot < PLOTS; plot++)
        write_plot(plot, columns, tally->rig->ring.count, out);
    write_marks(report, window, number, out);
    fputs("</svg>\n<p class=\"key\">", out);
    for (int fate = FATE_INTACT; tally->counted && fate >= FATE_LOST; fate--)
        svg_key(out, fate_colours[fate], fate_names[fate]);
    svg_key(out, colour_mix(COLOUR_SILENCE, 0xFFFFFF, 65), "the host asks for no data");
    fputs("Time counts from power-on.</p>\n", out);
}
