#include "fx3/gpif/machine.h"

#define COUNTER_HITS (7U << LAMBDA_CTRL_HIT)

/* Inputs that hold still unless a counter hits or the domain is disturbed. LV is the line itself. */
#define STEADY_LAMBDAS (0xFFFFU | COUNTER_HITS | 1U << LAMBDA_ONE | 1U << LAMBDA_FIRMWARE)

static bool is_watched(const signal_t *signal)
{
    return signal->watchers || signal->trace->watchers;
}

static bool rests_between_lines(const gpif_t *gpif)
{
    const raster_t *raster = gpif->raster;
    const uint32_t *registers = gpif->tables.registers;
    return gpif->quiet && raster->frame_valid && !raster->line_valid && gpif->running &&
           raster->next_line - 1 < raster->mode.shape.height - 1 && gpif->last_written &&
           !(gpif->betas & (BETA_PUSH | BETA_COUNTERS)) && !gpif->latch_origin.length &&
           !gpif->wiring.master && !gpif->wiring.is_on_demand && !(gpif->tested & ~STEADY_LAMBDAS) &&
           !(registers[GPIF_CONFIG] & CONFIG_COMPARATORS) &&
           !(registers[GPIF_BUS_CONFIG2] & BUS_CONFIG2_MIRRORS) && gpif->end_state == GPIF_NO_STATE &&
           gpif->switch_from == GPIF_NO_STATE && gpif_widths_agree(gpif) && !gpif_swaps_bytes(gpif) &&
           raster_is_regular(raster) && !is_watched(&raster->lv) && !is_watched(&raster->line) &&
           dma_can_write(gpif->last_written) && gpif->last_written->done;
}

static gpif_rest_t rest_of(const gpif_t *gpif)
{
    return (gpif_rest_t){gpif->current,
                         gpif->last_written,
                         gpif->lambdas & STEADY_LAMBDAS,
                         gpif->alphas,
                         gpif->address,
                         gpif->settings,
                         gpif->raster->frame,
                         4U * gpif->sampled_picture + 2U * gpif->last_write_filled + gpif->stored_picture};
}

static bool are_alike(const gpif_rest_t *one, const gpif_rest_t *other)
{
    return memcmp(one, other, sizeof *one) == 0;
}

static uint32_t distance(const gpif_counter_t *counter, uint32_t from, uint32_t to)
{
    return (counter->config.up ? to - from : from - to) & counter->mask;
}

static uint64_t upsets(const gpif_t *gpif)
{
    return gpif->upsets + gpif->domain.disturbances + gpif->stage.dropped;
}

static gpif_plain_line_t *line_known_for(gpif_t *gpif)
{
    return &gpif->lines.known[gpif->last_written->id % GPIF_THREADS];
}

static bool watched_line_was_plain(const gpif_t *gpif, const gpif_rest_t *rest)
{
    const raster_t *raster = gpif->raster;
    __auto_type watched = &gpif->lines.watched;
    uint32_t bytes = image_line_bytes(&raster->mode.shape), unusual = BETA_COMMIT | BETA_INTERRUPT;
    for (unsigned id = 0; id < GPIF_COUNTERS; id++)
        unusual |= beta_load(id);
    /* It must have come to rest within even the shortest blanking. */
    uint64_t age = raster->run_end - raster->run_left - mode_line_start(&raster->mode, raster->next_line - 1);
    return watched->number + 1 == raster->next_line && are_alike(&watched->rest, rest) &&
           watched->upsets == upsets(gpif) && !(watched->betas & unusual) &&
           !(watched->changed_lambdas & STEADY_LAMBDAS & ~gpif->wiring.lv_pin) &&
           gpif->stage.out == watched->stored + bytes &&
           gpif->last_written->done == watched->filled + bytes && age < raster->mode.line_clocks;
}

/* Learns from the line that has just ended, and begins to watch the next. */
static void watch_lines(gpif_t *gpif, const gpif_rest_t *rest)
{
    __auto_type watched = &gpif->lines.watched;
    if (watched_line_was_plain(gpif, rest)) {
        gpif_plain_line_t *line = line_known_for(gpif);
        line->rest = *rest;
        for (unsigned id = 0; id < GPIF_COUNTERS; id++)
            line->counted[id] = distance(&gpif->counters[id], watched->counts[id], gpif->counters[id].count);
    }
    watched->rest = *rest;
    watched->number = gpif->raster->next_line;
    watched->filled = gpif->last_written->done;
    watched->stored = gpif->stage.out;
    watched->upsets = upsets(gpif);
    watched->betas = watched->changed_lambdas = 0;
    for (unsigned id = 0; id < GPIF_COUNTERS; id++)
        watched->counts[id] = gpif->counters[id].count;
}

/* Stops short of the frame's last line, and of one in which a counter hits or the buffer fills. */
static uint32_t plain_lines_ahead(gpif_t *gpif, const gpif_rest_t *rest)
{
    const raster_t *raster = gpif->raster;
    const gpif_plain_line_t *line = line_known_for(gpif);
    if (!are_alike(&line->rest, rest))
        return 0;
    uint32_t count = MIN(raster->mode.shape.height - 1 - raster->next_line,
                         (dma_room(gpif->last_written) - 1) / image_line_bytes(&raster->mode.shape));
    for (unsigned id = 0; id < GPIF_COUNTERS; id++) {
        const gpif_counter_t *counter = &gpif->counters[id];
        if (line->counted[id])
            count = MIN(count,
                        (distance(counter, counter->count, counter->config.limit) - 1) / line->counted[id]);
    }
    return count;
}

static void take_plain_lines(gpif_t *gpif, uint32_t count)
{
    const gpif_plain_line_t *line = line_known_for(gpif);
    origin_t bytes = raster_skip_lines(gpif->raster, count);
    if (gpif->sampled_picture)
        memcpy(gpif->latch, gpif->raster->bytes + gpif->raster->offset, gpif->bus_bytes);
    gpif->stage.in += bytes.length;
    gpif->stage.out += bytes.length;
    dma_write(gpif->last_written, gpif->raster->bytes + bytes.offset, bytes.length, &bytes);
    for (unsigned id = 0; id < GPIF_COUNTERS; id++) {
        gpif_counter_t *counter = &gpif->counters[id];
        uint32_t change = count * line->counted[id];
        counter->count =
            (counter->config.up ? counter->count + change : counter->count - change) & counter->mask;
        signal_set(&counter->value, counter->count);
    }
}

static void tick(void *model)
{
    gpif_t *gpif = model;
    gpif_tick(gpif);
    gpif->lines.watched.betas |= gpif->betas;
    gpif->lines.watched.changed_lambdas |= gpif->lambdas ^ gpif->lines.watched.rest.lambdas;
}

static uint64_t quiet_clocks(void *model)
{
    gpif_t *gpif = model;
    uint64_t clocks = gpif_quiet_clocks(gpif);
    const dma_socket_t *socket = gpif->last_written;
    gpif->lagging = socket && dma_can_write(socket)
                        ? (lagging_memory_t){socket->address + socket->done, dma_room(socket)}
                        : (lagging_memory_t){0};
    gpif->lines.are_skipped = false;
    if (!clocks || !rests_between_lines(gpif))
        return clocks;
    gpif_rest_t rest = rest_of(gpif);
    if (!are_alike(&line_known_for(gpif)->rest, &rest))
        watch_lines(gpif, &rest);
    uint32_t count = plain_lines_ahead(gpif, &rest);
    gpif->lines.are_skipped = count;
    return count ? raster_clocks_of_lines(gpif->raster, count) : clocks;
}

/* Whoever looks in the middle of a line has that one ticked, which shows nowhere else. */
static void advance(void *model, uint64_t clocks)
{
    gpif_t *gpif = model;
    if (!gpif->lines.are_skipped) {
        gpif_advance(gpif, clocks);
        return;
    }
    while (clocks) {
        uint32_t count = 0;
        if (gpif->quiet && !gpif->raster->line_valid)
            count = raster_lines_within(gpif->raster, clocks);
        if (count) {
            clocks -= raster_clocks_of_lines(gpif->raster, count);
            take_plain_lines(gpif, count);
            continue;
        }
        uint64_t quiet = MIN(gpif_quiet_clocks(gpif), clocks);
        if (quiet)
            gpif_advance(gpif, quiet);
        else
            gpif_tick(gpif);
        clocks -= MAX(quiet, 1);
    }
}

const domain_ops_t gpif_clocking_by_lines = {tick, quiet_clocks, advance};
