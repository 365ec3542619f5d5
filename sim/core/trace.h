/* Traced signals: named values that models set and anything may watch. Unwatched, a change costs a test. */
#pragma once

#include <stdbool.h>
#include <stddef.h>

#include "core/clock.h"

typedef struct signal signal_t;

typedef struct watcher {
    struct watcher *next;
    void (*changed)(void *owner, const signal_t *signal);
    void *owner;
} watcher_t;

typedef struct {
    char *scope, *name;
    unsigned bits; /* up to 64 */
} trace_point_t;

/* Values that come with times of their own, in order, from a model that does not keep to the scheduler's. */
typedef struct trace_bundle {
    struct trace_bundle *next;
    trace_point_t *points;
    size_t count;
    void (*on_open)(void *owner); /* the scheduler has reached `from` */
    void *owner;

    /* Filled in by the one who records them. All values start as 0. */
    void (*record)(void *recorder, size_t point, sim_time_t time, uint64_t value);
    void *recorder;
    sim_time_t from, to;
} trace_bundle_t;

typedef struct {
    trace_bundle_t *bundles;
    signal_t *first, *last;
    unsigned count;
    watcher_t *watchers; /* of every signal, those made later included */
} trace_t;

struct signal {
    signal_t *next;
    trace_t *trace;
    watcher_t *watchers;
    char scope[16];
    char name[24];
    unsigned index; /* its place in the trace */
    unsigned bits;
    uint32_t value;

    /* For those who show it. A model fills in what applies, after signal_init. */
    bool headline;                                       /* one of the few that tell the story of a run */
    const char *const *names;                            /* of every value that it can take... */
    const char *(*name_of)(void *owner, uint32_t value); /* ...or, where they vary, of some */
    uint32_t (*probe)(
        const void *owner); /* if it changes on clocks that are not traced: its value after a sync */
    void *owner;
};

void signal_init(signal_t *signal, trace_t *trace, const char *scope, const char *name, unsigned bits);

/* Watchers are called in the order in which they were added, a signal's own first. */
void signal_watch(signal_t *signal, watcher_t *watcher);
void trace_watch(trace_t *trace, watcher_t *watcher);

void trace_add_bundle(trace_t *trace, trace_bundle_t *bundle);

/* Null if the value has no name. */
const char *signal_value_name(const signal_t *signal, uint32_t value);

static inline bool signal_has_names(const signal_t *signal)
{
    return signal->names || signal->name_of;
}

void signal_notify(const signal_t *signal);

static inline void signal_set(signal_t *signal, uint32_t value)
{
    if (signal->value == value)
        return;
    signal->value = value;
    if (signal->watchers || signal->trace->watchers)
        signal_notify(signal);
}
