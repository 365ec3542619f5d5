#include "scenario/sections.h"

#define MAX_EVENTS       100000
#define LEAST_REPETITION (10 * TIME_US)

static void read_moment(const scenario_t *scenario, const field_t *at, scenario_event_t *event)
{
    static const char *const keys[] = {"frame", "line", "power_on", NULL};
    if (!cJSON_IsObject(at->json)) {
        event->time = field_time(at, NULL, 0, 0);
        return;
    }
    field_is_object(at, keys);
    event->from_power_on = field_member(at, "power_on").json;
    if (event->from_power_on) {
        event->time = field_time(at, "power_on", 0, 0);
        field_is_object(at, keys + 2);
        return;
    }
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
    if (scenario->frames && !scenario->has_client && event->frame >= scenario->frames)
        field_warn(&frame, "the last counted frame comes before this one, so the event cannot affect any.");
}

static void read_repetition(const field_t *field, scenario_event_t *event)
{
    event->every = field_time(field, "every", LEAST_REPETITION, 0);
    event->times = field_integer(field, "times", 1, UINT32_MAX, UINT64_MAX);
    event->is_random = field_boolean(field, "random", false);
    if (event->is_random || event->times != UINT64_MAX)
        field_require(field, "every", "Give the time from one to the next, or its mean.");
}

static void read_duration(const field_t *event_field, scenario_event_t *event)
{
    field_t field = field_member(event_field, "for");
    if (!cJSON_IsObject(field.json)) {
        event->duration = field_time(&field, NULL, 0, TIME_NEVER);
        return;
    }
    field_is_object(&field, (const char *[]){"min", "max", NULL});
    field_require(&field, "max", "Give the longest that it may last.");
    event->duration = field_time(&field, "min", 0, 0);
    event->spread = field_time(&field, "max", event->duration, event->duration) - event->duration;
}

static void read_length(const field_t *field, scenario_event_t *event)
{
    field_require(field, "for", "Give its length, such as \"5 ms\".");
    read_duration(field, event);
}

static void read_rate(const field_t *field, scenario_event_t *event)
{
    field_require(field, "rate", "Give the most that the host reads, such as \"40 MB/s\".");
    event->value = field_rate(field, "rate");
}

static void read_delay(const field_t *field, scenario_event_t *event)
{
    field_require(field, "by", "Give a time, such as \"200 us\".");
    event->value = (double)field_time(field, "by", 0, 0);
}

static void read_work_time(const field_t *field, scenario_event_t *event)
{
    field_require(field, "each", "Give the time that it takes for a frame, such as \"50 ms\".");
    event->value = (double)field_time(field, "each", 0, 0);
}

static void read_share(const field_t *field, scenario_event_t *event)
{
    field_require(field, "share", "Give the fraction of the bus that other devices take, such as 0.5.");
    event->value = field_number(field, "share", 0, 0.999, 0);
}

static void read_probability(const field_t *field, scenario_event_t *event)
{
    field_require(field, "probability", "Give the chance that a packet is damaged, such as 0.01.");
    event->value = field_number(field, "probability", 0, 1, 0);
}

static void read_power_state(const field_t *field, scenario_event_t *event)
{
    event->value = 1 + field_choice(field, "state", (const char *[]){"u1", "u2", NULL}, 0);
}

static void read_drift(const field_t *field, scenario_event_t *event)
{
    field_require(field, "ppm", "Give the change of the clock in parts per million, such as -200.");
    event->value = field_number(field, "ppm", -500000, 100000, 0) / 1e6;
}

static void read_more(const field_t *field, scenario_event_t *event)
{
    event->value = (double)field_integer(field, "by", 1, UINT16_MAX, 1);
}

static void read_fewer(const field_t *field, scenario_event_t *event)
{
    event->value = -(double)field_integer(field, "by", 1, UINT16_MAX, 1);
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

static void read_gpio(const field_t *field, scenario_event_t *event)
{
    field_require(field, "pin", "Say which pin.");
    field_require(field, "level", "Give 0 or 1.");
    event->value = (double)field_integer(field, "level", 0, 1, 0);
}

static void read_uart_input(const field_t *field, scenario_event_t *event)
{
    field_require(field, "text", "Give what is typed.");
    event->text = field_string(field, "text");
}

#define LASTING(...) EVENT_KEYS("for", __VA_ARGS__)

static const struct {
    const char *name;
    const char *const *keys;
    void (*read)(const field_t *field, scenario_event_t *event);
    action_t action;
    condition_t condition;
} kinds[] = {
    {"host_stall", LASTING(NULL), read_length, ACTION_CONDITION, CONDITION_STALL},
    {"host_rate_limit", LASTING("rate", NULL), read_rate, ACTION_CONDITION, CONDITION_RATE_LIMIT},
    {"late_resubmit", LASTING("by", NULL), read_delay, ACTION_CONDITION, CONDITION_LATE_RESUBMIT},
    {"slow_application", LASTING("each", NULL), read_work_time, ACTION_CONDITION, CONDITION_SLOW_APPLICATION},
    {"competing_traffic", LASTING("share", NULL), read_share, ACTION_CONDITION, CONDITION_COMPETITION},
    {"packet_errors", LASTING("probability", NULL), read_probability, ACTION_CONDITION,
     CONDITION_PACKET_ERRORS},
    {"low_power", LASTING("state", NULL), read_power_state, ACTION_CONDITION, CONDITION_LOW_POWER},
    {"unplug", LASTING(NULL), NULL, ACTION_CONDITION, CONDITION_UNPLUGGED},
    {"sensor_drift", LASTING("ppm", NULL), read_drift, ACTION_CONDITION, CONDITION_DRIFT},
    {"sensor_jitter", LASTING("by", NULL), read_delay, ACTION_CONDITION, CONDITION_JITTER},
    {"sensor_stop", LASTING(NULL), NULL, ACTION_CONDITION, CONDITION_SENSOR_HALT},
    {"i2c_nak", LASTING(NULL), NULL, ACTION_CONDITION, CONDITION_I2C_NAK},
    {"short_line", EVENT_KEYS("by", NULL), read_fewer, .action = ACTION_LINE_CHANGE},
    {"long_line", EVENT_KEYS("by", NULL), read_more, .action = ACTION_LINE_CHANGE},
    {"short_frame", EVENT_KEYS("by", NULL), read_fewer, .action = ACTION_FRAME_CHANGE},
    {"long_frame", EVENT_KEYS("by", NULL), read_more, .action = ACTION_FRAME_CHANGE},
    {"cpu_steal", LASTING(NULL), read_length, .action = ACTION_CPU_STEAL},
    {"csi2_bit_flip", EVENT_KEYS("packet", "byte", "mask", NULL), read_bit_flip,
     .action = ACTION_PACKET_FAULT},
    {"csi2_drop_packet", EVENT_KEYS("packet", NULL), read_packet_fault, .action = ACTION_PACKET_FAULT},
    {"wake_button", EVENT_KEYS(NULL), NULL, .action = ACTION_WAKE_BUTTON},
    {"gpio", EVENT_KEYS("pin", "level", NULL), read_gpio, .action = ACTION_GPIO},
    {"uart_input", EVENT_KEYS("text", NULL), read_uart_input, .action = ACTION_UART_INPUT},
};

static void check_possible(const scenario_t *scenario, const field_t *action, const scenario_event_t *event)
{
    const platform_t *platform = scenario->platform;
    sensor_model_t sensor = scenario->sensor.model;
    bool changes_shape = event->action == ACTION_LINE_CHANGE || event->action == ACTION_FRAME_CHANGE;
    if (event->action == ACTION_PACKET_FAULT && sensor != SENSOR_IMX219)
        field_fail(action, "only the imx219 sensor sends CSI-2 packets.");
    if (changes_shape && (sensor == SENSOR_NONE || !sensor_model_has_sync(sensor)))
        field_fail(action, "this needs a sensor that marks its lines and frames.");
    if (event->action == ACTION_FRAME_CHANGE && sensor == SENSOR_IBIS5)
        field_fail(action, "the ibis5 sends as many lines as it is asked for.");
    if (event->condition == CONDITION_UNPLUGGED && event->from_power_on)
        field_fail(action,
                   "the cable can be pulled only from a camera that streams. Give a time from frame 0.");
    if ((event->action == ACTION_WAKE_BUTTON && !platform->press_wake_button) ||
        (event->action == ACTION_GPIO && !platform->drive_gpio) ||
        (event->action == ACTION_UART_INPUT && !platform->type_on_uart))
        field_fail(action, "camsim does not model this on the platform %s.", platform->name);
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
    read_repetition(field, event);
    if (is_errand || !field_ok(field))
        return;
    event->condition = kinds[kind].condition;
    event->value = 1;
    read_duration(field, event);
    check_possible(scenario, &action, event);
    if (kinds[kind].read)
        kinds[kind].read(field, event);
    const char *const *pins = scenario->platform->pin_names;
    if (event->action == ACTION_GPIO)
        event->pin = pins ? field_choice(field, "pin", pins, 0)
                          : (unsigned)field_integer(field, "pin", 0, MAX_GPIO, 0);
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
