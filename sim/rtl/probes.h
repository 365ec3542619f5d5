/* The signals inside a Verilated block, for waveforms. Memories are left out. */
#pragma once

#include "../../rtl-models/shim/shim.h"
#include "core/trace.h"

typedef struct {
    const uint8_t *bytes;
    uint64_t latest;
} probe_t;

typedef struct {
    trace_bundle_t bundle;
    const char *block;
    probe_t *probes; /* one for each of the bundle's points */
    size_t capacity, point_capacity;
    bool is_armed, has_sampled;
    sim_time_t latest;
    uint64_t samples;
} probes_t;

void probes_init(probes_t *probes, trace_t *trace, const char *block, const shim_t *shim);
void probes_free(probes_t *probes);
void probes_sample(probes_t *probes, sim_time_t time);
