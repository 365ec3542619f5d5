#include <stdlib.h>
#include <string.h>

#include "report/wave/spool.h"

#define UART_TRACK 0
#define CLOCK_POLL TIME_US /* for a clock that stands still */

static sim_time_t now(const wave_t *wave)
{
    return wave->rig->sim.sched.now;
}

static wave_track_t *add_track(wave_t *wave, const char *scope, const char *name, unsigned bits)
{
    wave->tracks =
        must_grow(wave->tracks, &wave->track_capacity, wave->track_count + 1, sizeof *wave->tracks);
    wave_track_t *track = &wave->tracks[wave->track_count++];
    *track = (wave_track_t){.scope = scope, .name = name, .bits = bits};
    return track;
}

static void describe(const wave_track_t *track, uint32_t number, wave_value_t *value)
{
    value->number = number;
    value->text[0] = '\0';
    const char *name = track->has_text ? signal_value_name(track->signal, number) : "";
    if (name)
        strncat(value->text, name, sizeof value->text - 1);
    else
        snprintf(value->text, sizeof value->text, "%u", number);
}

/* A signal that is made while the window is open has been 0 until then. */
static void add_new_signals(wave_t *wave)
{
    const signal_t *last = wave->tracks[wave->track_count - 1].signal;
    for (const signal_t *signal = last ? last->next : wave->rig->sim.trace.first; signal;
         signal = signal->next) {
        wave_track_t *track = add_track(wave, signal->scope, signal->name, signal->bits);
        track->signal = signal;
        track->has_text = signal_has_names(signal);
        track->used = signal->headline;
        track->latest = wave->open ? 0 : signal->value;
        describe(track, track->latest, &track->initial);
    }
}

static void spool(wave_t *wave, size_t track, const wave_value_t *value)
{
    spooled_t change = {now(wave), value->number, (uint32_t)track, (uint32_t)strlen(value->text)};
    fwrite_unlocked(&change, sizeof change, 1, wave->spool);
    fwrite_unlocked(value->text, 1, change.text_length, wave->spool);
}

static void record(wave_t *wave, size_t index, uint32_t number)
{
    wave_track_t *track = &wave->tracks[index];
    if (number == track->latest || now(wave) > wave->window.to)
        return;
    track->latest = number;
    track->used = true;
    wave_value_t value;
    describe(track, number, wave->open ? &value : &track->initial);
    if (wave->open)
        spool(wave, index, &value);
}

static void on_change(void *owner, const signal_t *signal)
{
    wave_t *wave = owner;
    if (wave->first_signal + signal->index >= wave->track_count) {
        add_new_signals(wave);
        wave->tracks[wave->first_signal + signal->index].used = true;
    }
    record(wave, wave->first_signal + signal->index, signal->value);
}

static void on_uart(void *owner, const char *bytes, size_t length)
{
    wave_t *wave = owner;
    wave_value_t message = {0};
    size_t kept = 0;
    for (size_t i = 0; i < length && kept < sizeof message.text - 1; i++)
        if ((uint8_t)bytes[i] >= ' ' || (kept && message.text[kept - 1] != ' '))
            message.text[kept++] = (char)((uint8_t)bytes[i] < ' ' ? ' ' : bytes[i]);
    if (kept && message.text[kept - 1] == ' ')
        message.text[--kept] = '\0';
    if (kept && wave->open && now(wave) <= wave->window.to) {
        wave->tracks[UART_TRACK].used = true;
        spool(wave, UART_TRACK, &message);
    }
}

/* Records the clock's level, and returns when it next changes. */
static sim_time_t follow_clock(wave_t *wave, size_t track)
{
    const sim_clock_t *clock = &wave->tracks[track].domain->clock;
    if (clock->hz == 0) {
        record(wave, track, 0);
        return now(wave) + CLOCK_POLL;
    }
    uint64_t next = clock_edges_by(clock, now(wave));
    sim_time_t rises = clock_edge_time(clock, next), falls = (clock_edge_time(clock, next - 1) + rises) / 2;
    record(wave, track, now(wave) < falls);
    return now(wave) < falls ? falls : rises;
}

/* Looking makes the fast engine catch up, so these values are exact under both engines. */
static void on_clock_timer(void *owner)
{
    wave_t *wave = owner;
    sim_time_t next = TIME_NEVER;
    domain_sync_all(&wave->rig->sim);
    for (size_t i = 0; i < wave->track_count; i++) {
        const signal_t *signal = wave->tracks[i].signal;
        if (signal && signal->probe) {
            record(wave, i, signal->probe(signal->owner));
        } else if (wave->tracks[i].domain) {
            sim_time_t change = follow_clock(wave, i);
            next = MIN(next, change);
        }
    }
    sched_arm(&wave->rig->sim.sched, &wave->clock_timer, next <= wave->window.to ? next : TIME_NEVER);
}

static void open_window(void *owner)
{
    wave_t *wave = owner;
    add_new_signals(wave);
    wave->open = true;
    for (trace_bundle_t *bundle = wave->rig->sim.trace.bundles; wave->lane_count && bundle;
         bundle = bundle->next)
        bundle->on_open(bundle->owner);
    if (wave->clocks)
        sched_arm(&wave->rig->sim.sched, &wave->clock_timer, now(wave));
}

static void record_in_lane(void *owner, size_t point, sim_time_t time, uint64_t number)
{
    const wave_lane_t *lane = owner;
    spooled_t change = {time, number, (uint32_t)(lane->first_track + point), 0};
    fwrite_unlocked(&change, sizeof change, 1, lane->spool);
}

static bool add_bundles(wave_t *wave)
{
    for (trace_bundle_t *bundle = wave->rig->sim.trace.bundles; bundle; bundle = bundle->next) {
        wave_lane_t *lane = &wave->lanes[wave->lane_count];
        *lane = (wave_lane_t){tmpfile(), wave->track_count};
        if (!lane->spool)
            return false;
        wave->lane_count++;
        for (const trace_point_t *point = bundle->points; point < bundle->points + bundle->count; point++)
            add_track(wave, point->scope, point->name, point->bits)->used = true;
        bundle->record = record_in_lane;
        bundle->recorder = lane;
        bundle->from = wave->window.from;
        bundle->to = wave->window.to;
    }
    return true;
}

bool wave_start(wave_t *wave, rig_t *rig, time_window_t window, bool clocks, bool bundles)
{
    sched_t *sched = &rig->sim.sched;
    *wave = (wave_t){.rig = rig,
                     .window = window,
                     .clocks = clocks,
                     .spool = tmpfile(),
                     .watcher = {.changed = on_change, .owner = wave},
                     .observer = {.on_uart = on_uart, .owner = wave}};
    if (!wave->spool)
        return false;
    add_track(wave, "uart", "text", 0)->has_text = true;
    for (const domain_t *domain = rig->sim.domains; clocks && domain; domain = domain->next)
        if (domain->pin)
            add_track(wave, domain->scope, domain->pin, 1)->domain = domain;
    wave->first_in_bundle = wave->track_count;
    if (bundles && !add_bundles(wave))
        return false;
    wave->first_signal = wave->track_count;
    add_new_signals(wave);

    trace_watch(&rig->sim.trace, &wave->watcher);
    rig_observe(rig, &wave->observer);
    sched_timer_init(sched, &wave->opener, RANK_OBSERVER, open_window, wave);
    sched_timer_init(sched, &wave->clock_timer, RANK_OBSERVER, on_clock_timer, wave);
    sched_arm(sched, &wave->opener, window.from);
    return true;
}

bool wave_finish(wave_t *wave)
{
    wave->window.from = MIN(wave->window.from, now(wave));
    wave->window.to = MIN(wave->window.to, MAX(now(wave), wave->rig->sim.fault.at));
    bool ok = fflush(wave->spool) == 0 && !ferror(wave->spool);
    for (size_t i = 0; i < wave->lane_count; i++)
        ok &= fflush(wave->lanes[i].spool) == 0 && !ferror(wave->lanes[i].spool);
    return ok;
}

void wave_free(wave_t *wave)
{
    if (wave->spool)
        fclose(wave->spool);
    for (size_t i = 0; i < wave->lane_count; i++)
        fclose(wave->lanes[i].spool);
    free(wave->tracks);
}
