/* The sensor's picture beside what the host received. */
#include <math.h>

#include "report/palette.h"
#include "viewer.h"

enum {
    SENSOR,
    HOST,
};

#define MOST_SCALE      64.0 /* screen pixels to one of the picture */
#define VALUES_SCALE    40.0 /* from here on, each pixel shows its bytes */
#define DIFFERENCE_GAIN 4
#define LEAST_MARK      6 /* high, so that the loss of a few lines shows */

/* Screen = origin + scale x picture. */
typedef struct {
    SDL_Rect area;
    double scale, left, top;
} mapping_t;

static double origin(int start, int room, double size, double centre)
{
    if (size <= room)
        return start + (room - size) / 2;
    return MIN(MAX(start + room / 2.0 - centre * size, start + room - size), start);
}

static mapping_t mapping_of(const viewer_t *viewer, int side)
{
    const image_shape_t *shape = &viewer->feed.pair.shape;
    SDL_Rect panel = viewer->layout.pictures[side],
             area = {panel.x, panel.y + CAPTION_HEIGHT, panel.w, panel.h - CAPTION_HEIGHT};
    double scale = MIN((double)area.w / shape->width, (double)area.h / shape->height) * viewer->zoom.factor;
    return (mapping_t){area, scale, origin(area.x, area.w, scale * shape->width, viewer->zoom.x),
                       origin(area.y, area.h, scale * shape->height, viewer->zoom.y)};
}

static SDL_Rect on_screen(const mapping_t *map, double x, double y, double width, double height)
{
    int left = (int)ceil(map->left + x * map->scale), top = (int)ceil(map->top + y * map->scale);
    return (SDL_Rect){left, top, (int)ceil(map->left + (x + width) * map->scale) - left,
                      (int)ceil(map->top + (y + height) * map->scale) - top};
}

static uint32_t in_picture(double screen, double start, double scale, uint32_t size)
{
    return (uint32_t)MIN(MAX((screen - start) / scale, 0), size - 1);
}

/* The side whose picture the pointer is on, or -1. */
static int side_under_pointer(const viewer_t *viewer)
{
    for (int side = SENSOR; viewer->feed.has_picture && side <= HOST; side++) {
        mapping_t map = mapping_of(viewer, side);
        SDL_Rect picture =
            on_screen(&map, 0, 0, viewer->feed.pair.shape.width, viewer->feed.pair.shape.height);
        if (SDL_PointInRect(&viewer->pointer, &map.area) && SDL_PointInRect(&viewer->pointer, &picture))
            return side;
    }
    return -1;
}

static const uint8_t *pixel_at(const frame_pair_t *pair, int side, uint32_t x, uint32_t y)
{
    return (side == HOST ? pair->received : pair->expected) + image_offset_of(&pair->shape, x, y);
}

static uint32_t difference_colour(const frame_pair_t *pair, uint32_t x, uint32_t y)
{
    const uint8_t *sent = pixel_at(pair, SENSOR, x, y), *got = pixel_at(pair, HOST, x, y);
    int most = 0;
    for (uint32_t i = 0; i < CEIL_DIV(pixel_bits(pair->shape.format), 8); i++)
        most = MAX(most, abs(sent[i] - got[i]));
    return most ? 0xFF0000U | (uint32_t)MIN(most * DIFFERENCE_GAIN, 255) * 0x0101U : 0;
}

static bool has_ended(const feed_t *feed)
{
    return feed->picture.state != PICTURE_ARRIVING || feed->status.finished;
}

static bool is_missing_for_good(const feed_t *feed, uint32_t line)
{
    return has_ended(feed) || (feed->picture.dropped_line >= 0 && line >= feed->picture.dropped_line);
}

static void draw_row(const viewer_t *viewer, int side, const mapping_t *map, SDL_Rect visible, int row)
{
    const feed_t *feed = &viewer->feed;
    const frame_pair_t *pair = &feed->pair;
    uint32_t y = in_picture(row, map->top, map->scale, pair->shape.height),
             *pixels = canvas_row(&viewer->canvas, row);
    bool wrong = false;
    for (uint32_t line = y; side == HOST && feed->first_wrong < pair->length && line < pair->shape.height &&
                            line < y + ceil(1 / map->scale);
         line++)
        wrong |= damage_in_line(pair, line);
    for (int column = visible.x; column < visible.x + visible.w; column++) {
        uint32_t x = in_picture(column, map->left, map->scale, pair->shape.width);
        bool arrived = side == HOST && damage_pixel_arrived(pair, x, y);
        if (side == SENSOR)
            pixels[column] = pixel_colour(&pair->shape, pair->expected, x, y);
        else if (arrived && viewer->difference)
            pixels[column] = difference_colour(pair, x, y);
        else if (arrived || is_missing_for_good(feed, y))
            pixels[column] = damage_colour(pair, x, y, wrong, (unsigned)(column + row));
        else
            pixels[column] = COLOUR_RULE;
    }
}

static void show_bytes(const frame_pair_t *pair, int side, uint32_t x, uint32_t y, char text[12])
{
    const uint8_t *bytes = pixel_at(pair, side, x, y);
    if (side == HOST && !damage_pixel_arrived(pair, x, y))
        snprintf(text, 12, "--");
    else if (pixel_bits(pair->shape.format) == 8)
        snprintf(text, 12, "%02X", bytes[0]);
    else
        snprintf(text, 12, "%02X %02X", bytes[0], bytes[1]);
}

static void draw_values(const viewer_t *viewer, int side, const mapping_t *map, SDL_Rect visible)
{
    const frame_pair_t *pair = &viewer->feed.pair;
    uint32_t left = in_picture(visible.x, map->left, map->scale, pair->shape.width);
    uint32_t right = in_picture(visible.x + visible.w - 1, map->left, map->scale, pair->shape.width);
    uint32_t bottom = in_picture(visible.y + visible.h - 1, map->top, map->scale, pair->shape.height);
    for (uint32_t y = in_picture(visible.y, map->top, map->scale, pair->shape.height); y <= bottom; y++) {
        for (uint32_t x = left; x <= right; x++) {
            SDL_Rect cell = on_screen(map, x, y, 1, 1),
                     label = {cell.x + cell.w / 2 - 19, cell.y + cell.h / 2 - 8, 38, 16};
            char text[12];
            show_bytes(pair, side, x, y, text);
            bool wrong = side == HOST && damage_pixel_arrived(pair, x, y) && difference_colour(pair, x, y);
            canvas_outline(&viewer->canvas, (SDL_Rect){cell.x, cell.y, cell.w + 1, cell.h + 1}, 1,
                           COLOUR_PAGE);
            canvas_fill(&viewer->canvas, label, COLOUR_PAGE);
            canvas_text(&viewer->canvas, cell.x + cell.w / 2, label.y,
                        (pen_t){FONT_FIXED, wrong ? COLOUR_ALARM : COLOUR_INK, ALIGN_CENTRE}, "%s", text);
        }
    }
}

static void draw_marks(const viewer_t *viewer, int side, const mapping_t *map)
{
    const feed_t *feed = &viewer->feed;
    const image_shape_t *shape = &feed->pair.shape;
    const int64_t lines[] = {feed->picture.sensor_line, feed->picture.dropped_line};
    for (size_t i = 0; side == SENSOR && i < COUNT_OF(lines); i++) {
        SDL_Rect line = on_screen(map, 0, (double)lines[i], shape->width, 0);
        line.h = 2;
        if (lines[i] >= 0)
            canvas_fill(&viewer->canvas, line, i ? COLOUR_LOST : 0xFFFFFF);
    }
    uint32_t first = feed->first_wrong / image_line_bytes(shape);
    SDL_Rect damaged = on_screen(map, 0, first, shape->width, shape->height - first);
    int thin = MAX(LEAST_MARK - damaged.h, 0);
    if (side == HOST && first < shape->height && (feed->first_wrong < feed->pair.length || has_ended(feed)))
        canvas_outline(&viewer->canvas, (SDL_Rect){damaged.x, damaged.y - thin, damaged.w, damaged.h + thin},
                       2, COLOUR_LOST);
}

static void draw_caption(const viewer_t *viewer, int side)
{
    static const char *const states[] = {"arriving", "corrupt", "lost: the driver discarded it",
                                         "lost: none of it came"};
    const feed_t *feed = &viewer->feed;
    const picture_info_t *info = &feed->picture;
    const canvas_t *canvas = &viewer->canvas;
    const SDL_Rect panel = viewer->layout.pictures[side];
    int x = panel.x + 8, y = panel.y + 3;
    x += canvas_text(canvas, x, y, PEN_BOLD, "%s  ",
                     side == SENSOR       ? "Sensor"
                     : viewer->difference ? "Difference"
                                          : "Host");
    if (!feed->has_picture) {
        canvas_text(canvas, x, y, PEN_DIM,
                    feed->status.span_start == TIME_NEVER && !feed->status.finished ? "no frame yet"
                                                                                    : "no frames");
        return;
    }
    pen_t alarm = {FONT_PLAIN, info->frame < 0 ? COLOUR_DIM : COLOUR_ALARM, ALIGN_LEFT};
    uint32_t stride = image_line_bytes(&info->shape);
    x += info->frame < 0 ? canvas_text(canvas, x, y, PEN_DIM, "an uncounted frame, ")
                         : canvas_text(canvas, x, y, PEN_PLAIN, "frame %ld, ", info->frame);
    if (side == SENSOR) {
        x += canvas_text(canvas, x, y, PEN_PLAIN, "%ux%u %s", info->shape.width, info->shape.height,
                         pixel_format_names[info->shape.format]);
        if (info->dropped_line >= 0)
            canvas_text(canvas, x, y, alarm, "; first drop in line %ld", info->dropped_line);
    } else if (info->intact || !has_ended(feed)) {
        canvas_text(canvas, x, y, PEN_PLAIN, "%s", info->intact ? "intact" : states[info->state]);
    } else {
        x += canvas_text(canvas, x, y, alarm, "%s",
                         info->state == PICTURE_ARRIVING ? "lost: it never ended" : states[info->state]);
        if (info->length && feed->first_wrong < image_bytes(&info->shape))
            canvas_text(canvas, x, y, alarm, "; good until line %u", feed->first_wrong / stride);
    }
}

void draw_pictures(const viewer_t *viewer)
{
    const image_shape_t *shape = &viewer->feed.pair.shape;
    for (int side = SENSOR; side <= HOST; side++) {
        canvas_begin(&viewer->canvas, viewer->layout.pictures[side], COLOUR_PANEL);
        draw_caption(viewer, side);
        if (!viewer->feed.has_picture)
            continue;
        mapping_t map = mapping_of(viewer, side);
        SDL_Rect whole = on_screen(&map, 0, 0, shape->width, shape->height), visible;
        whole.w = MAX(whole.w, 1);
        whole.h = MAX(whole.h, 1);
        if (!SDL_IntersectRect(&whole, &map.area, &visible))
            continue;
        SDL_SetClipRect(viewer->canvas.surface, &map.area);
        for (int row = visible.y; row < visible.y + visible.h; row++)
            draw_row(viewer, side, &map, visible, row);
        if (map.scale >= VALUES_SCALE)
            draw_values(viewer, side, &map, visible);
        draw_marks(viewer, side, &map);
    }
}

bool describe_pixel(const viewer_t *viewer, char *text, size_t size)
{
    const frame_pair_t *pair = &viewer->feed.pair;
    int side = side_under_pointer(viewer);
    if (side < 0)
        return false;
    mapping_t map = mapping_of(viewer, side);
    uint32_t x = in_picture(viewer->pointer.x, map.left, map.scale, pair->shape.width);
    uint32_t y = in_picture(viewer->pointer.y, map.top, map.scale, pair->shape.height);
    char sent[12], got[12];
    show_bytes(pair, SENSOR, x, y, sent);
    show_bytes(pair, HOST, x, y, got);
    snprintf(text, size, "Pixel %u of line %u, at byte %s of the frame:  sent %s,  received %s", x, y,
             show_count((uint64_t)(pixel_at(pair, SENSOR, x, y) - pair->expected)).text, sent, got);
    return true;
}

/* From where the picture really is, which at its edges is not where the zoom's centre says. */
static void centre_on_screen_point(viewer_t *viewer, const mapping_t *map, double x, double y)
{
    viewer->zoom.x = (x - map->left) / (map->scale * viewer->feed.pair.shape.width);
    viewer->zoom.y = (y - map->top) / (map->scale * viewer->feed.pair.shape.height);
    viewer->pictures_stale = true;
}

void zoom_pan(viewer_t *viewer, int right, int down)
{
    if (side_under_pointer(viewer) < 0)
        return;
    mapping_t map = mapping_of(viewer, SENSOR);
    centre_on_screen_point(viewer, &map, map.area.x + map.area.w / 2.0 - right,
                           map.area.y + map.area.h / 2.0 - down);
}

void zoom_by(viewer_t *viewer, double factor, bool at_pointer)
{
    const feed_t *feed = &viewer->feed;
    if (!feed->has_picture)
        return;
    int side = at_pointer ? side_under_pointer(viewer) : -1;
    mapping_t map = mapping_of(viewer, MAX(side, SENSOR));
    factor = MAX(MIN(factor, MOST_SCALE / map.scale), 1 / viewer->zoom.factor);
    uint32_t wrong = (uint32_t)image_pixels_in(&feed->pair.shape, feed->first_wrong),
             line = wrong / feed->pair.shape.width;
    if (side >= 0) {
        double x = viewer->pointer.x, y = viewer->pointer.y;
        centre_on_screen_point(viewer, &map, x + (map.area.x + map.area.w / 2.0 - x) / factor,
                               y + (map.area.y + map.area.h / 2.0 - y) / factor);
    } else if (viewer->zoom.factor == 1 && line < feed->pair.shape.height) {
        viewer->zoom.x = (wrong % feed->pair.shape.width + 0.5) / feed->pair.shape.width;
        viewer->zoom.y = (line + 0.5) / feed->pair.shape.height;
    }
    viewer->zoom.factor = viewer->zoom.factor * factor < 1.001 ? 1 : viewer->zoom.factor * factor;
    viewer->pictures_stale = true;
}
