#include <ctype.h>
#include <stdlib.h>

#include "scenario/sections.h"

#define MAX_EVENTS 100000

static void require_key(const field_t *event, const char *name, const char *advice)
{
    field_t field = field_member(event, name);
    if (!field.json)
        field_fail(&field, "this key is missing. %s", advice);
}

static void read_moment(const scenario_t *scenario, const field_t *at, scenario_event_t *event)
{
    static const char *const keys[] = {"frame", "line", NULL};
    if (!cJSON_IsObject(at->json)) {
        event->time = field_time(at, NULL, 0, 0);
        return;
    }
    field_is_object(at, keys);
    bool timing_known = scenario->sensor.model == SENSOR_PARALLEL;
    field_t frame = field_member(at, "frame");
    require_key(at, "frame", "Give the frame, counted from 0.");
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
    require_key(field, "for", "Give the length of the stall, such as \"5 ms\".");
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

static void read_bytes(const field_t *object, errand_t *errand)
{
    field_t field = field_member(object, "data");
    const char *hex = field_string(&field, NULL);
    errand->bytes = must_alloc(hex ? strlen(hex) / 2 + 1 : 1, 1);
    while (hex && *(hex += strspn(hex, " "))) {
        if (!isxdigit((uint8_t)hex[0]) || !isxdigit((uint8_t)hex[1]) || errand->length == UINT16_MAX) {
            field_fail(&field,
                       "give up to 65,535 bytes as pairs of hexadecimal digits, such as \"55 33 56 43\".");
            return;
        }
        errand->bytes[errand->length++] = (uint8_t)strtoul((char[]){hex[0], hex[1], '\0'}, NULL, 16);
        hex += 2;
    }
}

static void read_control_request(const field_t *field, scenario_event_t *event)
{
    errand_t *errand = &event->errand;
    require_key(field, "type", "Give bmRequestType, such as \"0x40\".");
    require_key(field, "request", "Give bRequest.");
    errand->kind = ERRAND_CONTROL_REQUEST;
    read_bytes(field, errand);
    errand->setup = (usb_setup_t){(uint8_t)field_integer(field, "type", 0, UINT8_MAX, 0),
                                  (uint8_t)field_integer(field, "request", 0, UINT8_MAX, 0),
                                  (uint16_t)field_integer(field, "value", 0, UINT16_MAX, 0),
                                  (uint16_t)field_integer(field, "index", 0, UINT16_MAX, 0),
                                  (uint16_t)field_integer(field, "length", 0, UINT16_MAX, errand->length)};
    if (errand->setup.type & USB_DIR_IN ? errand->length : errand->setup.length != errand->length)
        field_fail(
            field,
            "a request whose type has bit 7 set reads \"length\" bytes, and any other sends \"data\".");
}

static void read_gencp_command(const field_t *field, scenario_event_t *event)
{
    require_key(field, "data", "Give the whole command in hexadecimal, from its prefix on.");
    event->errand.kind = ERRAND_GENCP_COMMAND;
    read_bytes(field, &event->errand);
}

static void read_set_features(const field_t *field, scenario_event_t *event)
{
    require_key(field, "features", "Give features and their values, such as { \"Gain\": 6 }.");
    event->errand = (errand_t){ERRAND_SET_FEATURES, .features = scenario_read_features(field),
                               .restarts = field_boolean(field, "restart", false)};
}

static void read_get_feature(const field_t *field, scenario_event_t *event)
{
    require_key(field, "name", "Give the feature's name.");
    event->errand = (errand_t){ERRAND_GET_FEATURE, .feature = field_string(field, "name")};
}

static void read_suspend(const field_t *field, scenario_event_t *event)
{
    require_key(field, "for", "Give the time after which the host resumes by itself, such as \"50 ms\".");
    event->errand = (errand_t){ERRAND_SUSPEND, .duration = field_time(field, "for", 0, 0)};
}

#define KEYS(...) ((const char *const[]){"at", "do", __VA_ARGS__})

static const struct {
    const char *name;
    action_t action;
    enum {
        NEEDS_NOTHING,
        NEEDS_CSI2,
        NEEDS_SUSPEND
    } needs;
    const char *const *keys;
    void (*read)(const field_t *field, scenario_event_t *event);
} kinds[] = {
    {"host_stall", ACTION_HOST_STALL, NEEDS_NOTHING, KEYS("for", NULL), read_stall},
    {"csi2_bit_flip", ACTION_PACKET_FAULT, NEEDS_CSI2, KEYS("packet", "byte", "mask", NULL), read_bit_flip},
    {"csi2_drop_packet", ACTION_PACKET_FAULT, NEEDS_CSI2, KEYS("packet", NULL), read_packet_fault},
    {"control_request", ACTION_ERRAND, NEEDS_NOTHING,
     KEYS("type", "request", "value", "index", "length", "data", NULL), read_control_request},
    {"gencp_command", ACTION_ERRAND, NEEDS_NOTHING, KEYS("data", NULL), read_gencp_command},
    {"set_features", ACTION_ERRAND, NEEDS_NOTHING, KEYS("features", "restart", NULL), read_set_features},
    {"get_feature", ACTION_ERRAND, NEEDS_NOTHING, KEYS("name", NULL), read_get_feature},
    {"host_suspend", ACTION_ERRAND, NEEDS_SUSPEND, KEYS("for", NULL), read_suspend},
    {"wake_button", ACTION_WAKE_BUTTON, NEEDS_SUSPEND, KEYS(NULL), NULL},
};

static void read_event(const scenario_t *scenario, const field_t *field, scenario_event_t *event)
{
    const char *names[COUNT_OF(kinds) + 1] = {NULL};
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        names[i] = kinds[i].name;
    field_is_object(field, NULL);
    field_t at = field_member(field, "at"), action = field_member(field, "do");
    unsigned kind = field_choice(&action, NULL, names, 0);
    field_is_object(field, kinds[kind].keys);
    require_key(field, "at", "Give a time, or { \"frame\": 3, \"line\": 100 }.");
    read_moment(scenario, &at, event);
    require_key(field, "do", "Say what happens, such as \"host_stall\".");
    if (kinds[kind].needs == NEEDS_CSI2 && scenario->sensor.model != SENSOR_IMX219)
        field_fail(&action, "only the imx219 sensor sends CSI-2 packets.");
    if (kinds[kind].needs == NEEDS_SUSPEND && !scenario->platform->press_wake_button)
        field_fail(&action, "camsim does not model suspend on the platform %s.", scenario->platform->name);
    event->action = kinds[kind].action;
    if (kinds[kind].read && field_ok(field))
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
