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
    if (raster->line_valid && raster->bytes)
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
    raster->running = raster->is_held = false;
    raster_set_pins(raster, false, false);
}

static void run_until(raster_t *raster, uint64_t end, bool frame_valid, bool line_valid)
{
    raster->run_left = end - raster->run_end - 1;
    raster->run_end = end;
    raster_set_pins(raster, frame_valid, line_valid);
}

void raster_next_run(raster_t *raster)
{
    const sensor_mode_t *mode = &raster->mode;
    bool has_no_blanking = raster->run_end == (uint64_t)mode->frame_lines * mode->line_clocks;
    if (raster->next_line + has_no_blanking > mode->shape.height) {
        raster->bytes = raster->begin_frame(raster->owner);
        if (!raster->bytes) {
            raster_stop(raster);
            return;
        }
        raster->frame++;
        raster->next_line = 0;
        raster->run_end = 0;
    }
    uint64_t line_start = mode_line_start(mode, raster->next_line);
    if (raster->run_end < line_start) {
        run_until(raster, line_start, true, false);
    } else if (raster->next_line < mode->shape.height) {
        signal_set(&raster->line, raster->next_line);
        raster->offset = raster->next_line++ * image_line_bytes(&mode->shape);
        run_until(raster, line_start + mode_active_clocks(mode), true, true);
    } else {
        raster->next_line++;
        run_until(raster, (uint64_t)mode->frame_lines * mode->line_clocks, false, false);
    }
}
