#include "scenario/sections.h"

#define MAX_EVENTS 100000

static void read_moment(const scenario_t *scenario, const field_t *at, scenario_event_t *event)
{
    static const char *const keys[] = {"frame", "line", NULL};
    if (!cJSON_IsObject(at->json)) {
        event->time = field_time(at, NULL, 0, 0);
        return;
    }
    field_is_object(at, keys);
    bool timing_known = sensor_model_is_generic(scenario->sensor.model) && !scenario->sensor.mode_count;
    field_t frame = field_member(at, "frame");
    field_require(at, "frame", "Give the frame, counted from 0.");
    event->at_frame = true;
    event->frame = (uint32_t)field_integer(&frame, NULL, 0, MAX_FRAMES, 0);
    event->line = (uint32_t)field_integer(
        at, "line", 0, timing_known ? scenario->sensor.mode.frame_lines - 1 : UINT16_MAX, 0);
    if (scenario->sensor.model == SENSOR_NONE && !scenario->platform->convert)
        field_warn(&frame,
                   "there is no sensor, so no frame begins and the event never happens. Give a time.");
    if (scenario->frames && event->frame >= scenario->frames)
        field_warn(&frame, "the last counted frame comes before this one, so the event cannot affect any.");
}

static void read_stall(const field_t *field, scenario_event_t *event)
{
    field_require(field, "for", "Give the length of the stall, such as \"5 ms\".");
    event->duration = field_time(field, "for", 0, 0);
}

static void read_packet_fault(const field_t *field, scenario_event_t *event)
{
    static const char *const packets[] = {"line", "frame_start", "frame_end", "embedded", NULL};
    event->fault = (packet_fault_t){
        .victim = (packet_kind_t)field_choice(field, "packet", packets, PACKET_LINE), .drop = true};
}

static void read_bit_flip(const field_t *field, scenario_event_t *event)
{
    read_packet_fault(field, event);
    event->fault.drop = false;
    event->fault.byte = (uint32_t)field_integer(field, "byte", 0, UINT16_MAX, CSI2_HEADER_BYTES);
    event->fault.flip = (uint8_t)field_integer(field, "mask", 1, UINT8_MAX, 1);
}

static void read_unplug(const field_t *field, scenario_event_t *event)
{
    event->duration = field_time(field, "for", TIME_MS, TIME_NEVER);
}

static void read_gpio(const field_t *field, scenario_event_t *event)
{
    field_require(field, "pin", "Give the GPIO's number.");
    field_require(field, "level", "Give 0 or 1.");
    event->pin = (unsigned)field_integer(field, "pin", 0, MAX_GPIO, 0);
    event->level = field_integer(field, "level", 0, 1, 0);
}

static void read_uart_input(const field_t *field, scenario_event_t *event)
{
    field_require(field, "text", "Give what is typed.");
    event->text = field_string(field, "text");
}

static const struct {
    const char *name;
    action_t action;
    const char *const *keys;
    void (*read)(const field_t *field, scenario_event_t *event);
} kinds[] = {
    {"host_stall", ACTION_HOST_STALL, EVENT_KEYS("for", NULL), read_stall},
    {"csi2_bit_flip", ACTION_PACKET_FAULT, EVENT_KEYS("packet", "byte", "mask", NULL), read_bit_flip},
    {"csi2_drop_packet", ACTION_PACKET_FAULT, EVENT_KEYS("packet", NULL), read_packet_fault},
    {"wake_button", ACTION_WAKE_BUTTON, EVENT_KEYS(NULL), NULL},
    {"unplug", ACTION_UNPLUG, EVENT_KEYS("for", NULL), read_unplug},
    {"gpio", ACTION_GPIO, EVENT_KEYS("pin", "level", NULL), read_gpio},
    {"uart_input", ACTION_UART_INPUT, EVENT_KEYS("text", NULL), read_uart_input},
};

static bool is_possible(const platform_t *platform, const scenario_event_t *event)
{
    switch (event->action) {
    case ACTION_WAKE_BUTTON:
        return platform->press_wake_button;
    case ACTION_GPIO:
        return platform->drive_gpio;
    case ACTION_UART_INPUT:
        return platform->type_on_uart;
    case ACTION_UNPLUG:
        return platform->can_reconnect;
    default:
        return platform->can_reconnect || event->errand.kind != ERRAND_RESET;
    }
}

static void read_event(const scenario_t *scenario, const field_t *field, scenario_event_t *event)
{
    strings_t names = {0};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        strings_add(&names, "%s", kinds[i].name);
    scenario_list_errands(&names);
    field_is_object(field, NULL);
    field_t at = field_member(field, "at"), action = field_member(field, "do");
    unsigned kind = field_choice(&action, NULL, (const char *const *)names.items, 0);
    strings_free(&names);
    bool is_errand = kind >= COUNT_OF(kinds);
    event->action = is_errand ? ACTION_ERRAND : kinds[kind].action;
    if (is_errand)
        scenario_read_errand(field, kind - (unsigned)COUNT_OF(kinds), &event->errand);
    else
        field_is_object(field, kinds[kind].keys);
    field_require(field, "at", "Give a time, or { \"frame\": 3, \"line\": 100 }.");
    read_moment(scenario, &at, event);
    field_require(field, "do", "Say what happens, such as \"host_stall\".");
    if (event->action == ACTION_PACKET_FAULT && scenario->sensor.model != SENSOR_IMX219)
        field_fail(&action, "only the imx219 sensor sends CSI-2 packets.");
    if (!is_possible(scenario->platform, event))
        field_fail(&action, "camsim does not model this on the platform %s.", scenario->platform->name);
    if (!is_errand && kinds[kind].read && field_ok(field))
        kinds[kind].read(field, event);
}

void scenario_read_events(scenario_t *scenario, const field_t *field)
{
    int count = field_is_list(field) ? cJSON_GetArraySize(field->json) : 0;
    if (count > MAX_EVENTS)
        field_fail(field, "there are more than 100,000 events. Split the scenario.");
    if (count == 0 || !field_ok(field))
        return;
    scenario->events = must_alloc((size_t)count, sizeof *scenario->events);
    for (const cJSON *json = field->json->child; json && field_ok(field); json = json->next) {
        field_t item = field_child(field, json, scenario->event_count);
        read_event(scenario, &item, &scenario->events[scenario->event_count++]);
    }
}
