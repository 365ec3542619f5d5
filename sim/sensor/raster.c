#include "sensor/raster.h"

void raster_set_pins(raster_t *raster, bool frame_valid, bool line_valid)
{
    raster->frame_valid = frame_valid;
    raster->line_valid = line_valid;
    signal_set(&raster->fv, frame_valid ^ raster->fv_invert);
    signal_set(&raster->lv, line_valid ^ raster->lv_invert);
}

static uint32_t probe_data(const void *owner)
{
    const raster_t *raster = owner;
    uint8_t word[4] = {0};
    if (raster->line_valid && !raster->is_surplus && raster->bytes)
        memcpy(word, raster->bytes + raster->offset, raster->mode.bus_bytes);
    return load_le32(word);
}

void raster_init(raster_t *raster, trace_t *trace, bool fv_active_low, bool lv_active_low)
{
    *raster = (raster_t){.frame = -1, .fv_invert = fv_active_low, .lv_invert = lv_active_low};
    signal_init(&raster->fv, trace, "sensor", "fv", 1);
    signal_init(&raster->lv, trace, "sensor", "lv", 1);
    signal_init(&raster->data, trace, "sensor", "dq", 32);
    signal_init(&raster->line, trace, "sensor", "line", 16);
    raster->fv.headline = raster->lv.headline = true;
    raster->data.probe = probe_data;
    raster->data.owner = raster;
    raster_set_pins(raster, false, false);
}

void raster_start(raster_t *raster, const sensor_mode_t *mode)
{
    raster->mode = *mode;
    raster->running = true;
    raster->next_line = mode->shape.height + 1;
    raster->run_left = (uint64_t)(mode->frame_lines - mode->active_rows) * mode->line_clocks;
    raster_set_pins(raster, false, false);
}

void raster_stop(raster_t *raster)
{
    uint32_t begun =
        MIN(raster->next_line, raster->mode.shape.height) * image_line_bytes(&raster->mode.shape);
    uint32_t sent = raster->line_valid && !raster->is_surplus
                        ? raster->offset + (raster->is_held ? 0 : raster->mode.bus_bytes)
                        : begun;
    uint32_t left = image_bytes(&raster->mode.shape) - sent - (begun > sent ? raster->cut_bytes : 0);
    if (raster->running && raster->frame_valid && raster->faults && left) {
        faults_note(raster->faults, (clue_t){.kind = CLUE_SENSOR_STOPPED});
        faults_leave_out(raster->faults, (origin_t){raster->frame, sent, left});
    }
    raster->running = raster->is_held = raster->is_surplus = false;
    raster->surplus_clocks = raster->surplus_lines = 0;
    raster_set_pins(raster, false, false);
}

static void run_until(raster_t *raster, uint64_t end, bool frame_valid, bool line_valid)
{
    raster->run_left = end - raster->run_end - 1;
    raster->run_end = end;
    raster_set_pins(raster, frame_valid, line_valid);
}

static void begin_line(raster_t *raster)
{
    const sensor_mode_t *mode = &raster->mode;
    uint32_t active = mode_active_clocks(mode), line_bytes = image_line_bytes(&mode->shape), clocks = active;
    signal_set(&raster->line, raster->next_line);
    raster->offset = raster->next_line++ * line_bytes;
    if (raster->faults && raster->faults->line_change)
        clocks = faults_line_length(raster->faults, mode, mode->bus_bytes,
                                    (mode->line_clocks - (mode->line_clocks > active)) * mode->bus_bytes) /
                 mode->bus_bytes;
    raster->surplus_clocks = MAX(clocks, active) - active;
    raster->cut_bytes = (active - MIN(clocks, active)) * mode->bus_bytes;
    if (raster->cut_bytes)
        faults_leave_out(
            raster->faults,
            (origin_t){raster->frame, raster->offset + line_bytes - raster->cut_bytes, raster->cut_bytes});
    run_until(raster, raster->run_end + MIN(clocks, active), true, true);
}

static void end_frame(raster_t *raster)
{
    const sensor_mode_t *mode = &raster->mode;
    uint32_t sent = raster->next_line * image_line_bytes(&mode->shape);
    if (raster->next_line < mode->shape.height)
        faults_leave_out(raster->faults, (origin_t){raster->frame, sent, image_bytes(&mode->shape) - sent});
    raster->next_line = mode->shape.height + 1;
    run_until(raster, (uint64_t)mode->frame_lines * mode->line_clocks, false, false);
}

static void run_surplus(raster_t *raster, uint32_t clocks)
{
    raster->is_surplus = true;
    raster->surplus_clocks = 0;
    run_until(raster, raster->run_end + clocks, true, true);
}

/* Returns whether the frame is to end here. */
static bool change_length(raster_t *raster)
{
    const sensor_mode_t *mode = &raster->mode;
    uint32_t height = mode->shape.height, most = height + (mode->frame_lines - mode->active_rows) / 2;
    if (!raster->faults || !faults_frame_is_due(raster->faults, raster->next_line, height))
        return false;
    uint32_t lines = faults_frame_length(raster->faults, raster->next_line, height, most);
    raster->surplus_lines = MAX(lines, height) - height;
    return lines < height;
}

static bool begin_frame(raster_t *raster)
{
    raster->bytes = raster->begin_frame(raster->owner);
    if (!raster->bytes)
        return false;
    raster->frame++;
    raster->next_line = 0;
    raster->run_end = 0;
    return true;
}

void raster_next_run(raster_t *raster)
{
    const sensor_mode_t *mode = &raster->mode;
    raster->is_surplus = false;
    if (raster->surplus_clocks) {
        run_surplus(raster, raster->surplus_clocks);
        return;
    }
    bool has_no_blanking = raster->run_end == (uint64_t)mode->frame_lines * mode->line_clocks;
    if (raster->next_line + has_no_blanking > mode->shape.height && !begin_frame(raster)) {
        raster->frame_valid = false;
        raster_stop(raster);
        return;
    }
    uint64_t line_start = mode_line_start(mode, raster->next_line);
    if (raster->next_line == mode->shape.height)
        line_start = MAX(line_start, CEIL_DIV(raster->run_end, mode->line_clocks) * mode->line_clocks);
    if (raster->run_end < line_start) {
        run_until(raster, line_start, true, false);
        if (raster->faults && raster->faults->jitter)
            raster->run_left += faults_jitter_clocks(raster->faults, mode->pclk_hz);
    } else if (change_length(raster) || (raster->next_line == mode->shape.height && !raster->surplus_lines)) {
        end_frame(raster);
    } else if (raster->next_line < mode->shape.height) {
        begin_line(raster);
    } else {
        raster->surplus_lines--;
        run_surplus(raster, mode_active_clocks(mode));
    }
}

uint64_t raster_clocks_of_lines(const raster_t *raster, uint32_t count)
{
    return raster->run_left + mode_line_start(&raster->mode, raster->next_line + count) - raster->run_end;
}

uint32_t raster_lines_within(const raster_t *raster, uint64_t clocks)
{
    uint32_t count =
        clocks > raster->run_left ? (uint32_t)((clocks - raster->run_left) / raster->mode.line_clocks) : 0;
    while (count && raster_clocks_of_lines(raster, count) > clocks) /* some blankings are a row longer */
        count--;
    return count;
}

origin_t raster_skip_lines(raster_t *raster, uint32_t count)
{
    uint32_t line_bytes = image_line_bytes(&raster->mode.shape);
    origin_t bytes = {raster->frame, raster->next_line * line_bytes, count * line_bytes};
    raster->next_line += count;
    raster->offset = bytes.offset + bytes.length - raster->mode.bus_bytes;
    raster->cut_bytes = 0;
    raster->run_end = mode_line_start(&raster->mode, raster->next_line);
    raster->run_left = 0;
    signal_set(&raster->line, raster->next_line - 1);
    return bytes;
}
