#include "sensor/faults.h"

#include <math.h>
#include <stdlib.h>

uint32_t faults_clock(const sensor_faults_t *faults, uint32_t hz)
{
    return (uint32_t)round(hz * (1 + faults->drift));
}

uint64_t faults_jitter_clocks(sensor_faults_t *faults, uint32_t hz)
{
    return (uint64_t)(random_fraction(&faults->random) * (time_seconds(faults->jitter) * hz + 1));
}

uint32_t faults_line_length(sensor_faults_t *faults, const sensor_mode_t *mode, uint32_t unit, uint32_t most)
{
    uint32_t usual = image_line_bytes(&mode->shape);
    uint32_t change =
        CEIL_DIV((uint32_t)abs(faults->line_change) * pixel_bits(mode->shape.format), 8 * unit) * unit;
    uint32_t length = faults->line_change > 0 ? MIN(usual + change, most) : usual - MIN(change, usual - unit);
    faults->line_change = 0;
    if (length != usual)
        faults_note(faults, (clue_t){CLUE_ODD_LINE, length, usual});
    return length;
}

uint32_t faults_frame_length(sensor_faults_t *faults, uint32_t lines_sent, uint32_t height, uint32_t most)
{
    uint32_t lines =
        faults->frame_change > 0 ? MIN(height + (uint32_t)faults->frame_change, most) : lines_sent;
    faults->frame_change = 0;
    if (lines != height)
        faults_note(faults, (clue_t){CLUE_ODD_FRAME, lines, height});
    return lines;
}

void faults_note(sensor_faults_t *faults, clue_t clue)
{
    ledger_note(faults->ledger, clue);
}

void faults_leave_out(sensor_faults_t *faults, origin_t bytes)
{
    stage_t *first = faults->ledger->stages;
    if (!first)
        return;
    first->in += origin_picture_bytes(bytes);
    stage_drop(first, bytes, DROP_NOT_SENT);
}
