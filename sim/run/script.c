#include "run/script.h"

#include <stdlib.h>

static void end_stall(void *owner)
{
    rig_t *rig = ((script_t *)owner)->rig;
    usb_pause(&rig->link, &rig->host.stream.pipe, false);
}

/* Stalls that overlap join. */
static void stall_host(script_t *script, sim_time_t duration)
{
    rig_t *rig = script->rig;
    sim_time_t end = rig->sim.sched.now + duration;
    if (duration == 0 || (script->stall_end.when != TIME_NEVER && script->stall_end.when >= end))
        return;
    usb_pause(&rig->link, &rig->host.stream.pipe, true);
    sched_arm(&rig->sim.sched, &script->stall_end, end);
}

static void plug_in(void *owner)
{
    rig_t *rig = ((script_t *)owner)->rig;
    usb_link_plug(&rig->link, true, rig->host.configuration.has_own_supply);
}

static void unplug(script_t *script, sim_time_t duration)
{
    rig_t *rig = script->rig;
    if (!rig->link.unplugged)
        usb_link_plug(&rig->link, false, rig->host.configuration.has_own_supply);
    sched_arm(&rig->sim.sched, &script->replug,
              duration == TIME_NEVER ? TIME_NEVER : rig->sim.sched.now + duration);
}

static void arm(script_t *script)
{
    sched_arm(&script->rig->sim.sched, &script->timer,
              script->due_count ? script->due[script->due_count - 1].at : TIME_NEVER);
}

static void fire(void *owner)
{
    script_t *script = owner;
    rig_t *rig = script->rig;
    const scenario_event_t *event = script->due[--script->due_count].event;
    switch (event->action) {
    case ACTION_HOST_STALL:
        stall_host(script, event->duration);
        break;
    case ACTION_PACKET_FAULT:
        imx219_add_fault(&rig->sensor.imx219, &event->fault);
        break;
    case ACTION_ERRAND:
        host_post_errand(&rig->host, &event->errand);
        break;
    case ACTION_WAKE_BUTTON:
        rig->scenario->platform->press_wake_button(rig->board);
        break;
    case ACTION_UNPLUG:
        unplug(script, event->duration);
        break;
    case ACTION_GPIO:
        rig->scenario->platform->drive_gpio(rig->board, event->pin, event->level);
        break;
    case ACTION_UART_INPUT:
        rig->scenario->platform->type_on_uart(rig->board, event->text);
        break;
    }
    arm(script);
}

static int latest_first(const void *left, const void *right)
{
    const due_event_t *a = left, *b = right;
    return a->at != b->at ? (a->at < b->at) - (a->at > b->at) : (a->event < b->event) - (a->event > b->event);
}

static void add_due(script_t *script, sim_time_t delay, const scenario_event_t *event)
{
    script->due = must_grow(script->due, &script->due_capacity, script->due_count + 1, sizeof *script->due);
    script->due[script->due_count++] = (due_event_t){script->rig->sim.sched.now + delay, event};
}

static void sort_and_arm(script_t *script)
{
    if (script->due_count)
        qsort(script->due, script->due_count, sizeof *script->due, latest_first);
    arm(script);
}

void script_start(script_t *script)
{
    const scenario_t *scenario = script->rig->scenario;
    script->started_at = script->rig->sim.sched.now;
    for (size_t i = 0; i < scenario->event_count; i++)
        if (!scenario->events[i].at_frame)
            add_due(script, scenario->events[i].time, &scenario->events[i]);
    sort_and_arm(script);
}

void script_add(script_t *script, const scenario_event_t *event)
{
    add_due(script, script->started_at + event->time - script->rig->sim.sched.now, event);
    sort_and_arm(script);
}

void script_frame_begins(script_t *script, size_t frame, const sensor_mode_t *mode)
{
    size_t first = script->next_by_frame;
    while (script->next_by_frame < script->frame_event_count &&
           script->by_frame[script->next_by_frame]->frame == frame) {
        const scenario_event_t *event = script->by_frame[script->next_by_frame++];
        bool hits_lead = event->action == ACTION_PACKET_FAULT && (event->fault.victim == PACKET_FRAME_START ||
                                                                  event->fault.victim == PACKET_EMBEDDED);
        add_due(script, hits_lead ? 0 : clocks_to_time(mode_line_start(mode, event->line), mode->pclk_hz),
                event);
    }
    if (script->next_by_frame > first)
        sort_and_arm(script);
}

static int earliest_frame_first(const void *left, const void *right)
{
    const scenario_event_t *a = *(const scenario_event_t *const *)left,
                           *b = *(const scenario_event_t *const *)right;
    return (a->frame > b->frame) - (a->frame < b->frame);
}

void script_init(script_t *script, rig_t *rig)
{
    const scenario_t *scenario = rig->scenario;
    *script = (script_t){.rig = rig, .by_frame = must_alloc(scenario->event_count, sizeof(void *))};
    for (size_t i = 0; i < scenario->event_count; i++)
        if (scenario->events[i].at_frame)
            script->by_frame[script->frame_event_count++] = &scenario->events[i];
    qsort(script->by_frame, script->frame_event_count, sizeof(void *), earliest_frame_first);
    sched_timer_init(&rig->sim.sched, &script->timer, RANK_SCENARIO, fire, script);
    sched_timer_init(&rig->sim.sched, &script->stall_end, RANK_SCENARIO, end_stall, script);
    sched_timer_init(&rig->sim.sched, &script->replug, RANK_SCENARIO, plug_in, script);
}

void script_free(script_t *script)
{
    free(script->by_frame);
    free(script->due);
}
