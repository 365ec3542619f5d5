#include "crosslinku/video/debayer.h"

static uint64_t interpolate_centre(const debayer_t *debayer)
{
    const debayer_column_t *centre = &debayer->centre;
    uint16_t window[3][4];
    for (size_t row = 0; row < 3; row++) {
        window[row][0] = centre->first ? centre->rows[row][1] : debayer->left[row];
        window[row][1] = centre->rows[row][0];
        window[row][2] = centre->rows[row][1];
        window[row][3] = centre->last ? centre->rows[row][0] : debayer->fetched.rows[row][0];
    }
    uint64_t data = 0;
    for (unsigned i = 0; i < 2; i++) {
        rgb_t pixel = interpolate(window[0] + i, window[1] + i, window[2] + i, centre->odd_row, i);
        data |= (uint64_t)(pixel.red | pixel.green << SAMPLE_BITS | pixel.blue << 2 * SAMPLE_BITS)
                << 3 * SAMPLE_BITS * i;
    }
    return data;
}

static void shift_window(debayer_t *debayer)
{
    const debayer_column_t *fetched = &debayer->fetched;
    debayer_column_t *centre = &debayer->centre;
    bool complete = centre->valid && (centre->last || (fetched->valid && fetched->live));
    debayer->block.port[OUT_VALID] = complete;
    if (complete)
        stream_drive(&debayer->block, OUT_VALID,
                     (beat_t){true, centre->sof, centre->last, interpolate_centre(debayer)});
    if (fetched->valid) {
        for (size_t row = 0; row < 3; row++)
            debayer->left[row] = centre->rows[row][1];
        *centre = *fetched;
        centre->valid = fetched->live;
    } else if (complete) {
        centre->valid = false;
    }
}

static void fetch_column(debayer_t *debayer, beat_t beat)
{
    const uint64_t *port = debayer->block.port;
    bool flushing = debayer->flushing, restart = !flushing && beat.sof;
    uint32_t x = restart ? 0 : debayer->x, y = restart ? 0 : debayer->y;
    uint16_t *older = line_samples(&debayer->lines[y % 2]) + 2 * x;
    const uint16_t *newer = line_samples(&debayer->lines[!(y % 2)]) + 2 * x;
    debayer_column_t *column = &debayer->fetched;
    *column = (debayer_column_t){.valid = true,
                                 .live = y > 0,
                                 .first = x == 0,
                                 .last = flushing ? 2 * (x + 1) >= port[FRAME_WIDTH] : beat.eol,
                                 .sof = x == 0 && y == 1,
                                 .odd_row = y % 2 == 0};
    for (unsigned i = 0; i < 2; i++) {
        uint16_t below = flushing ? older[i] : (uint16_t)sample_of(beat.data, i);
        column->rows[0][i] = y == 1 ? below : older[i];
        column->rows[1][i] = newer[i];
        column->rows[2][i] = older[i] = below;
    }
    debayer->x = column->last ? 0 : (x + 1) % (VIDEO_MAX_WIDTH / 2);
    debayer->y = !column->last ? y : flushing ? 0 : y + 1;
    if (column->last)
        debayer->flushing = !flushing && y + 1 >= port[FRAME_HEIGHT];
}

static void settle(block_t *block)
{
    block->port[IN_READY] = stream_moves(block) && !((debayer_t *)block)->flushing;
}

static void tick(block_t *block, unsigned clock)
{
    (void)clock;
    debayer_t *debayer = (debayer_t *)block;
    if (!stream_moves(block))
        return;
    shift_window(debayer);
    debayer->fetched.valid = false;
    if (debayer->flushing || block->port[IN_VALID])
        fetch_column(debayer, stream_input(block));
}

static bool rests(block_t *block)
{
    const debayer_t *debayer = (debayer_t *)block;
    return !block->port[IN_VALID] && !block->port[OUT_VALID] && !debayer->flushing &&
           !debayer->fetched.valid && !(debayer->centre.valid && debayer->centre.last);
}

void debayer_take_line(debayer_t *debayer, const video_kernels_t *kernels, layout_t layout, uint16_t *samples,
                       uint8_t *packed)
{
    size_t width = debayer->block.port[FRAME_WIDTH];
    bool odd = debayer->y++ % 2;
    uint16_t *older = line_samples(&debayer->lines[odd]), *newer = line_samples(&debayer->lines[!odd]);
    line_mirror_ends(older, width);
    line_mirror_ends(newer, width);
    line_mirror_ends(samples, width);
    video_convert_line(kernels, layout, older, newer, samples, !odd, width, packed);
    copy_in_pieces((uint8_t *)older, (const uint8_t *)samples, width * sizeof *samples);
}

const block_kind_t debayer_kind = {
    .name = "debayer",
    .clocks = {"clk"},
    .ports = {STREAM_PORT_LIST(20, 60, "out_sof", "out_eol")},
    .model = {settle, tick, rests},
    .fit = FIT_STREAM,
    .is_asked = stream_is_asked,
    .answer = OUT_VALID,
};
