/* The C face of a Verilated block. Its library exports one of these, as `camsim_shim`. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct {
    void (*print)(void *owner, const char *text);
    void (*stop)(void *owner, const char *file, int line, const char *why); /* `why` may be null */
    void *owner;
    const int64_t *now; /* picoseconds, for $time */
} shim_host_t;

typedef struct {
    const char *scope, *name;
    unsigned bits;
    const void *value; /* little-endian */
} shim_signal_t;

enum {
    SHIM_RESET = 4, /* beside the bits of the clocks */
};

/* A library holds one instance. `ports` is indexed as the block's kind lists them. */
typedef struct {
    void (*create)(const shim_host_t *host);

    /* These return whether a port has changed. The first drives the inputs and lowers the clocks; at rest,
     * only if an input has changed. The last is one rising edge, after a falling one if need be. */
    bool (*settle)(uint64_t *ports, bool is_at_rest);
    bool (*set_levels)(unsigned levels, uint64_t *ports);
    bool (*tick)(unsigned clock, uint64_t *ports);

    /* All of the block's state, as plain bytes. Null if some lies elsewhere, or it depends on time or chance.
     */
    void *(*state)(size_t *size);

    /* Only a build for waveforms has any. */
    void (*list_signals)(void (*add)(void *owner, const shim_signal_t *signal), void *owner);
    void (*destroy)(void);
} shim_t;
