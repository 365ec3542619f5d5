#include "rtl/probes.h"

#include <stdlib.h>

#include "core/text.h"
#include "rtl/wrapper.h"

#define MOST_POINTS       4096
#define UNWINDOWED_CLOCKS 50000 /* a whole run would take gigabytes */

/* A signal of more than 64 bits comes in pieces. */
static void add_signal(void *owner, const shim_signal_t *signal)
{
    probes_t *probes = owner;
    trace_bundle_t *bundle = &probes->bundle;
    const char *inside = strstr(signal->scope, "." WRAPPER_INSTANCE);
    for (unsigned low = 0; inside && low < signal->bits && bundle->count < MOST_POINTS; low += 64) {
        unsigned bits = MIN(signal->bits - low, 64);
        bundle->points =
            must_grow(bundle->points, &probes->point_capacity, bundle->count + 1, sizeof *bundle->points);
        probes->probes =
            must_grow(probes->probes, &probes->capacity, bundle->count + 1, sizeof *probes->probes);
        probes->probes[bundle->count].bytes = (const uint8_t *)signal->value + low / 8;
        bundle->points[bundle->count++] = (trace_point_t){
            must_format("rtl_%s%s", probes->block, inside + sizeof WRAPPER_INSTANCE),
            signal->bits > 64 ? must_format("%s_from_bit_%u", signal->name, low) : must_copy(signal->name),
            bits};
    }
}

static void record(probes_t *probes, sim_time_t time)
{
    trace_bundle_t *bundle = &probes->bundle;
    probes->latest = MAX(probes->latest, time);
    for (size_t i = 0; i < bundle->count; i++) {
        uint64_t value = 0;
        memcpy(&value, probes->probes[i].bytes, CEIL_DIV(bundle->points[i].bits, 8));
        if (value != probes->probes[i].latest)
            bundle->record(bundle->recorder, i, probes->latest, value);
        probes->probes[i].latest = value;
    }
    probes->has_sampled = true;
}

/* A block that is at rest is not clocked, so its values would not show otherwise. */
static void on_window_opening(void *owner)
{
    probes_t *probes = owner;
    if (!probes->has_sampled)
        record(probes, probes->bundle.from);
}

void probes_init(probes_t *probes, trace_t *trace, const char *block, const shim_t *shim)
{
    *probes = (probes_t){.bundle = {.on_open = on_window_opening, .owner = probes}, .block = block};
    shim->list_signals(add_signal, probes);
    if (probes->bundle.count)
        trace_add_bundle(trace, &probes->bundle);
}

void probes_free(probes_t *probes)
{
    for (size_t i = 0; i < probes->bundle.count; i++) {
        free(probes->bundle.points[i].scope);
        free(probes->bundle.points[i].name);
    }
    free(probes->bundle.points);
    free(probes->probes);
}

void probes_sample(probes_t *probes, sim_time_t time)
{
    const trace_bundle_t *bundle = &probes->bundle;
    bool is_wanted = bundle->to == TIME_NEVER ? probes->is_armed && probes->samples++ < 2 * UNWINDOWED_CLOCKS
                                              : time >= bundle->from && time <= bundle->to;
    if (is_wanted)
        record(probes, time);
}
