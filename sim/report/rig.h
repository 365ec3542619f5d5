/* Everything in a run that reports may look at. The scenario's events are no part of what they use. */
#pragma once

#include "host/host.h"
#include "scenario/scenario.h"

/* Something that records or shows a run. It changes nothing. Either function may be null. */
typedef struct observer {
    struct observer *next;
    /* The driver has delivered or discarded what it had of a frame, which counts from power-on. */
    void (*on_host_frame)(void *owner, int32_t frame, const host_frame_t *received, bool delivered);
    void (*on_uart)(void *owner, const char *bytes, size_t length);
    void *owner;
} observer_t;

/* A frame may come in pieces. The one to show is one that was delivered, or else the longest. */
static inline bool is_better_piece(uint32_t length, bool delivered, uint32_t kept_length, bool kept_delivered)
{
    return delivered || (!kept_delivered && length > kept_length);
}

typedef struct {
    const scenario_t *scenario;
    sim_t sim;
    picture_t picture;
    sensor_t sensor;
    ring_t ring;
    usb_link_t link;
    host_t host;
    rtl_t rtl;
    void *board;
    cpu_t *cpu;
    observer_t *observers;
} rig_t;

static inline void rig_observe(rig_t *rig, observer_t *observer)
{
    observer->next = rig->observers;
    rig->observers = observer;
}
