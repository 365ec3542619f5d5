#include "run/script.h"

#include <math.h>
#include <stdlib.h>

static void set_low_power(rig_t *rig, unsigned state)
{
    const host_config_t *config = rig->host.config;
    usb_link_allow_low_power(&rig->link, MAX(state, config->low_power), config->low_power_after);
}

static void set_condition(rig_t *rig, condition_t which, double value)
{
    switch (which) {
    case CONDITION_STALL:
        usb_pause(&rig->link, &rig->host.stream.pipe, value != 0);
        break;
    case CONDITION_RATE_LIMIT:
        rig->host.stream.most_rate = value;
        break;
    case CONDITION_LATE_RESUBMIT:
        rig->host.stream.lateness = (sim_time_t)value;
        break;
    case CONDITION_SLOW_APPLICATION:
        rig->host.assembler.work_time = (sim_time_t)value;
        break;
    case CONDITION_COMPETITION:
        rig->link.foreign_share = value;
        break;
    case CONDITION_PACKET_ERRORS:
        rig->link.error_rate = value;
        break;
    case CONDITION_LOW_POWER:
        set_low_power(rig, (unsigned)value);
        break;
    case CONDITION_UNPLUGGED:
        if (rig->link.unplugged != (value != 0))
            usb_link_plug(&rig->link, value == 0, rig->host.configuration.has_own_supply);
        break;
    case CONDITION_DRIFT:
        rig->sensor.faults.drift = value;
        break;
    case CONDITION_JITTER:
        sensor_faults_to_change(&rig->sensor)->jitter = (sim_time_t)value;
        break;
    case CONDITION_SENSOR_HALT:
        sensor_halt(&rig->sensor, value != 0);
        break;
    default:
        rig->sensor.bus.is_deaf = value != 0;
    }
}

static void end_fault(void *owner)
{
    lasting_fault_t *fault = owner;
    fault->until = 0;
    set_condition(fault->rig, fault->which, 0);
}

static sim_time_t duration_of(script_t *script, const scenario_event_t *event)
{
    return event->duration +
           (event->spread ? (sim_time_t)(random_fraction(&script->random) * (double)event->spread) : 0);
}

/* Faults of one kind that overlap join, with the value of the later. */
static void begin_fault(script_t *script, const scenario_event_t *event)
{
    lasting_fault_t *fault = &script->faults[event->condition];
    sched_t *sched = &script->rig->sim.sched;
    sim_time_t duration = duration_of(script, event);
    if (duration == 0)
        return;
    fault->until = MAX(fault->until, duration == TIME_NEVER ? TIME_NEVER : sched->now + duration);
    set_condition(script->rig, event->condition, event->value);
    sched_arm(sched, &fault->end, fault->until);
}

bool script_has_relief(const script_t *script, condition_t which)
{
    return script->faults[which].end.when != TIME_NEVER;
}

static void arm(script_t *script)
{
    sched_arm(&script->rig->sim.sched, &script->timer,
              script->due_count ? script->due[script->due_count - 1].at : TIME_NEVER);
}

static void carry_out(script_t *script, const scenario_event_t *event)
{
    rig_t *rig = script->rig;
    switch (event->action) {
    case ACTION_CONDITION:
        begin_fault(script, event);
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
    case ACTION_GPIO:
        rig->scenario->platform->drive_gpio(rig->board, event->pin, event->value != 0);
        break;
    case ACTION_UART_INPUT:
        rig->scenario->platform->type_on_uart(rig->board, event->text);
        break;
    case ACTION_LINE_CHANGE:
        sensor_faults_to_change(&rig->sensor)->line_change = (int32_t)event->value;
        break;
    case ACTION_FRAME_CHANGE:
        sensor_faults_to_change(&rig->sensor)->frame_change = (int32_t)event->value;
        break;
    case ACTION_CPU_STEAL:
        cpu_steal(rig->cpu, duration_of(script, event));
        break;
    }
}

static int latest_first(const void *left, const void *right)
{
    const due_event_t *a = left, *b = right;
    return a->at != b->at ? (a->at < b->at) - (a->at > b->at) : (a->event < b->event) - (a->event > b->event);
}

static void add_due(script_t *script, sim_time_t delay, const scenario_event_t *event)
{
    script->due = must_grow(script->due, &script->due_capacity, script->due_count + 1, sizeof *script->due);
    script->due[script->due_count++] = (due_event_t){script->rig->sim.sched.now + delay, event, 0};
}

static void sort_and_arm(script_t *script)
{
    if (script->due_count)
        qsort(script->due, script->due_count, sizeof *script->due, latest_first);
    arm(script);
}

/* Random gaps are exponential, so that the event is as likely at any moment. */
static void repeat(script_t *script, due_event_t last)
{
    double factor = last.event->is_random ? -log(1 - random_fraction(&script->random)) : 1;
    due_event_t next = {last.at + 1 + (sim_time_t)(factor * (double)(last.event->every - 1)), last.event,
                        last.times + 1};
    size_t place = script->due_count++;
    for (; place && latest_first(&script->due[place - 1], &next) > 0; place--)
        script->due[place] = script->due[place - 1];
    script->due[place] = next;
}

static void fire(void *owner)
{
    script_t *script = owner;
    due_event_t due = script->due[--script->due_count];
    if (due.times == 0 || due.at < script->repeats_until) {
        if (due.event->every && due.times + 1 < due.event->times)
            repeat(script, due);
        carry_out(script, due.event);
    }
    arm(script);
}

static void add_timed(script_t *script, bool from_power_on)
{
    const scenario_t *scenario = script->rig->scenario;
    for (size_t i = 0; i < scenario->event_count; i++)
        if (!scenario->events[i].at_frame && scenario->events[i].from_power_on == from_power_on)
            add_due(script, scenario->events[i].time, &scenario->events[i]);
    sort_and_arm(script);
}

void script_start(script_t *script)
{
    script->started_at = script->rig->sim.sched.now;
    add_timed(script, false);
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
    for (condition_t which = 0; which < CONDITION_COUNT; which++) {
        lasting_fault_t *fault = &script->faults[which];
        *fault = (lasting_fault_t){.rig = rig, .which = which};
        sched_timer_init(&rig->sim.sched, &fault->end, RANK_SCENARIO, end_fault, fault);
    }
    script->repeats_until = scenario->timeout;
    script->random = scenario->seed;
    rig->link.random = ~scenario->seed;
    add_timed(script, true);
}

void script_free(script_t *script)
{
    free(script->by_frame);
    free(script->due);
}
