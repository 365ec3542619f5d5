/* The moments around a finding, as a logic analyser would show them: a lane for each signal that tells. */
#include <stdlib.h>

#include "report/html/html.h"
#include "report/html/svg.h"
#include "report/markup.h"
#include "report/palette.h"

enum {
    MOST_BUFFER_LANES = 16,
    MOST_LANES = 40,
    MOST_MESSAGES = 8,
    TOP = 18,
    LANE_HEIGHT = 18,
    CHARACTER_WIDTH = 7,
    NAMED_VALUES = 512,
};

/* A column shows the value that held for the longest part of it. */
typedef struct {
    const wave_track_t *track;
    bool is_buffer;
    uint32_t value;
    double since;
    uint32_t shown[SVG_COLUMNS];
    double held[SVG_COLUMNS];
    char *names[NAMED_VALUES];
} lane_t;

typedef struct {
    const wave_t *wave;
    lane_t lanes[MOST_LANES];
    size_t lane_count;
    strings_t messages;
    sim_time_t message_times[MOST_MESSAGES];
} close_up_t;

static void hold_until(lane_t *lane, double end)
{
    for (int x = (int)lane->since; x < SVG_COLUMNS && x < end; x++) {
        double held = MIN(end, x + 1) - MAX(lane->since, x);
        if (held > lane->held[x]) {
            lane->held[x] = held;
            lane->shown[x] = lane->value;
        }
    }
    lane->since = end;
}

static void on_change(void *owner, sim_time_t time, size_t index, const wave_value_t *value)
{
    close_up_t *close_up = owner;
    const wave_track_t *track = &close_up->wave->tracks[index];
    if (track->bits == 0 && *value->text && close_up->messages.count < MOST_MESSAGES) {
        close_up->message_times[close_up->messages.count] = time;
        strings_add(&close_up->messages, "%s", value->text);
    }
    for (lane_t *lane = close_up->lanes; lane < close_up->lanes + close_up->lane_count; lane++) {
        if (lane->track != track)
            continue;
        hold_until(lane, svg_x(close_up->wave->window, time) - SVG_LEFT);
        lane->value = (uint32_t)value->number;
        if (track->has_text && lane->value < NAMED_VALUES && !lane->names[lane->value])
            lane->names[lane->value] = must_copy(value->text);
    }
}

static void choose_lanes(close_up_t *close_up)
{
    const wave_t *wave = close_up->wave;
    const ring_t *ring = &wave->rig->ring;
    size_t *order = must_alloc(wave->track_count, sizeof *order), count = wave_list_tracks(wave, order);
    for (size_t i = 0; i < count && close_up->lane_count < MOST_LANES; i++) {
        const wave_track_t *track = &wave->tracks[order[i]];
        const signal_t *signal = track->signal;
        bool is_buffer =
            signal && signal->names == buffer_state_names && signal - ring->state < MOST_BUFFER_LANES;
        if (is_buffer || (signal && signal->headline)) {
            close_up->lanes[close_up->lane_count].is_buffer = is_buffer;
            close_up->lanes[close_up->lane_count++].track = track;
        }
    }
    free(order);
}

static uint32_t colour_of(const lane_t *lane, uint32_t value)
{
    static const uint32_t colours[] = {0x3D8FE0, 0xC2672A, 0x2E9E6B, 0xB06AD8, 0x1F9AA8, 0x8F8F24, 0xC8568C};
    if (lane->is_buffer)
        return buffer_colour((buffer_state_t)value);
    return lane->track->bits == 1 ? 0x6B7A90 : colours[value % COUNT_OF(colours)];
}

static void write_run(const lane_t *lane, int y, int x, int width, FILE *out)
{
    uint32_t value = lane->shown[x];
    const char *name = lane->is_buffer        ? buffer_title((buffer_state_t)value)
                       : value < NAMED_VALUES ? lane->names[value]
                                              : NULL;
    bool at_rest = name && !lane->is_buffer ? strcmp(name, "idle") == 0 : value == 0;
    if (at_rest)
        return;
    fprintf(out, "<rect x=\"%d\" y=\"%d\" width=\"%d\" height=\"%d\" fill=\"#%06X\">", SVG_LEFT + x, y, width,
            LANE_HEIGHT - 4, colour_of(lane, value));
    if (name) {
        fputs("<title>", out);
        markup_write_text(out, name);
        fputs("</title>", out);
    }
    fputs("</rect>\n", out);
    if (name && (size_t)width > CHARACTER_WIDTH * strlen(name) + 4) {
        fprintf(out, "<text class=\"on\" x=\"%d\" y=\"%d\">", SVG_LEFT + x + 3, y + 11);
        markup_write_text(out, name);
        fputs("</text>\n", out);
    }
}

static void write_lane(const lane_t *lane, int y, FILE *out)
{
    char *label = lane->is_buffer ? must_copy(lane->track->name)
                                  : must_format("%s.%s", lane->track->scope, lane->track->name);
    svg_label(out, y + 11, label);
    free(label);
    fprintf(out, "<path class=\"rule\" d=\"M%d %d.5h%d\"/>\n", SVG_LEFT, y + LANE_HEIGHT - 5, SVG_COLUMNS);
    for (int x = 0, end; x < SVG_COLUMNS; x = end) {
        for (end = x + 1; end < SVG_COLUMNS && lane->shown[end] == lane->shown[x];)
            end++;
        write_run(lane, y, x, end - x, out);
    }
}

static void write_keys(const close_up_t *close_up, sim_time_t loss_at, FILE *out)
{
    fputs("<p class=\"key\">Buffers: ", out);
    for (buffer_state_t state = BUFFER_FILLING; state < BUFFER_STATES; state++)
        svg_key(out, buffer_colour(state), buffer_title(state));
    fputs("An empty lane is free, idle or low. Point at a bar for its name.</p>\n", out);
    for (size_t i = 0; i < close_up->messages.count; i++) {
        sim_time_t after = close_up->message_times[i] - loss_at;
        fprintf(out, "<p class=\"key\">UART, %s %s: <code>", show_time(llabs(after)).text,
                after < 0 ? "before" : "after");
        markup_write_text(out, close_up->messages.items[i]);
        fputs("</code></p>\n", out);
    }
}

void html_write_close_up(const wave_t *wave, sim_time_t loss_at, FILE *out)
{
    if (wave->window.to <= wave->window.from)
        return;
    close_up_t *close_up = must_alloc(1, sizeof *close_up);
    close_up->wave = wave;
    choose_lanes(close_up);
    wave_play(wave, on_change, close_up);

    int height = TOP + (int)close_up->lane_count * LANE_HEIGHT;
    svg_begin(out, "The signals around the finding", height, wave->window, loss_at);
    for (size_t i = 0; i < close_up->lane_count; i++) {
        lane_t *lane = &close_up->lanes[i];
        hold_until(lane, SVG_COLUMNS);
        write_lane(lane, TOP + (int)i * LANE_HEIGHT, out);
        for (size_t value = 0; value < NAMED_VALUES; value++)
            free(lane->names[value]);
    }
    double x = svg_x(wave->window, loss_at);
    fprintf(out,
            "<path class=\"loss\" d=\"M%.1f 0V%d\"/><text x=\"%.1f\" y=\"12\" text-anchor=\"end\" "
            "fill=\"#%06X\">it goes wrong here</text>\n</svg>\n",
            x, height, x - 5, COLOUR_LOST);
    write_keys(close_up, loss_at, out);
    strings_free(&close_up->messages);
    free(close_up);
}
