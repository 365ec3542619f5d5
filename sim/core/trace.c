#include "core/trace.h"

#include <stdio.h>

void signal_init(signal_t *signal, trace_t *trace, const char *scope, const char *name, unsigned bits)
{
    *signal = (signal_t){.trace = trace, .index = trace->count++, .bits = bits};
    snprintf(signal->scope, sizeof signal->scope, "%s", scope);
    snprintf(signal->name, sizeof signal->name, "%s", name);
    *(trace->last ? &trace->last->next : &trace->first) = signal;
    trace->last = signal;
}

const char *signal_value_name(const signal_t *signal, uint32_t value)
{
    if (signal->names)
        return signal->names[value];
    return signal->name_of ? signal->name_of(signal->owner, value) : NULL;
}

static void append(watcher_t **list, watcher_t *watcher)
{
    while (*list)
        list = &(*list)->next;
    watcher->next = NULL;
    *list = watcher;
}

void signal_watch(signal_t *signal, watcher_t *watcher)
{
    append(&signal->watchers, watcher);
}

void trace_watch(trace_t *trace, watcher_t *watcher)
{
    append(&trace->watchers, watcher);
}

void signal_notify(const signal_t *signal)
{
    for (const watcher_t *watcher = signal->watchers; watcher; watcher = watcher->next)
        watcher->changed(watcher->owner, signal);
    for (const watcher_t *watcher = signal->trace->watchers; watcher; watcher = watcher->next)
        watcher->changed(watcher->owner, signal);
}

void trace_add_bundle(trace_t *trace, trace_bundle_t *bundle)
{
    trace_bundle_t **link = &trace->bundles;
    while (*link)
        link = &(*link)->next;
    *link = bundle;
}
