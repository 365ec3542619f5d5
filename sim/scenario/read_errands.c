/* What the host does for an event, or for an entry of host.setup. */
#include <stdlib.h>

#include "scenario/sections.h"

#define MAX_SETUP    10000
#define MAX_READ     (1024 * 1024)
#define BULK_TIMEOUT TIME_S

static void read_bytes(const field_t *object, errand_t *errand)
{
    errand->bytes = field_bytes(object, "data", &errand->length);
}

static void read_control_request(const field_t *field, errand_t *errand)
{
    field_require(field, "type", "Give bmRequestType, such as \"0x40\".");
    field_require(field, "request", "Give bRequest.");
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

static void read_gencp_command(const field_t *field, errand_t *errand)
{
    field_require(field, "data", "Give the whole command in hexadecimal, from its prefix on.");
    read_bytes(field, errand);
}

static void read_set_features(const field_t *field, errand_t *errand)
{
    field_require(field, "features", "Give features and their values, such as { \"Gain\": 6 }.");
    *errand = (errand_t){ERRAND_SET_FEATURES, .features = scenario_read_features(field),
                         .restarts = field_boolean(field, "restart", false)};
}

static void read_get_feature(const field_t *field, errand_t *errand)
{
    field_require(field, "name", "Give the feature's name.");
    *errand = (errand_t){ERRAND_GET_FEATURE, .feature = field_string(field, "name")};
}

static void read_suspend(const field_t *field, errand_t *errand)
{
    field_require(field, "for", "Give the time after which the host resumes by itself, such as \"50 ms\".");
    *errand = (errand_t){ERRAND_SUSPEND, .duration = field_time(field, "for", 0, 0)};
}

static void read_endpoint(const field_t *field, errand_t *errand)
{
    field_require(field, "endpoint", "Give the endpoint's number.");
    field_t endpoint = field_member(field, "endpoint");
    unsigned direction = errand->kind == ERRAND_BULK_READ ? USB_DIR_IN : 0;
    errand->endpoint = (uint8_t)(field_integer(&endpoint, NULL, 1, 0x8F, 1) | direction);
    errand->duration = field_time(field, "timeout", TIME_US, BULK_TIMEOUT);
    if ((errand->endpoint & ~(unsigned)USB_ENDPOINT_NUMBER) != direction ||
        !(errand->endpoint & USB_ENDPOINT_NUMBER))
        field_fail(&endpoint, "give a number from 1 to 15, or the address of an %s endpoint.",
                   direction ? "IN" : "OUT");
}

static void read_bulk_write(const field_t *field, errand_t *errand)
{
    field_require(field, "data", "Give the bytes in hexadecimal; none for a zero-length packet.");
    read_endpoint(field, errand);
    read_bytes(field, errand);
}

static void read_bulk_read(const field_t *field, errand_t *errand)
{
    read_endpoint(field, errand);
    errand->length = (uint32_t)field_integer(field, "length", 1, MAX_READ, 1024);
    errand->bytes = must_alloc(errand->length, 1);
}

static void read_wait(const field_t *field, errand_t *errand)
{
    field_require(field, "for", "Give a time, such as \"50 ms\".");
    errand->duration = field_time(field, "for", 0, 0);
}

static void read_size(const field_t *field, errand_t *errand)
{
    scenario_read_frame_choice(field, &errand->width, &errand->height);
}

/* In the order of errand_kind_t. */
static const struct {
    const char *name;
    const char *const *keys;
    void (*read)(const field_t *field, errand_t *errand);
} kinds[] = {
    {"control_request", EVENT_KEYS("type", "request", "value", "index", "length", "data", NULL),
     read_control_request},
    {"gencp_command", EVENT_KEYS("data", NULL), read_gencp_command},
    {"set_features", EVENT_KEYS("features", "restart", NULL), read_set_features},
    {"get_feature", EVENT_KEYS("name", NULL), read_get_feature},
    {"host_suspend", EVENT_KEYS("for", NULL), read_suspend},
    {"bulk_write", EVENT_KEYS("endpoint", "data", "timeout", NULL), read_bulk_write},
    {"bulk_read", EVENT_KEYS("endpoint", "length", "timeout", NULL), read_bulk_read},
    {"wait", EVENT_KEYS("for", NULL), read_wait},
    {"usb_reset", EVENT_KEYS(NULL), NULL},
    {"stream_stop", EVENT_KEYS(NULL), NULL},
    {"stream_start", EVENT_KEYS("width", "height", NULL), read_size},
    {"capture_still", EVENT_KEYS("width", "height", NULL), read_size},
};

void scenario_list_errands(strings_t *names)
{
    for (size_t i = 0; i < COUNT_OF(kinds); i++)
        strings_add(names, "%s", kinds[i].name);
}

void scenario_read_errand(const field_t *field, unsigned kind, errand_t *errand)
{
    errand->kind = (errand_kind_t)kind;
    field_is_object(field, kinds[kind].keys);
    if (kinds[kind].read && field_ok(field))
        kinds[kind].read(field, errand);
}

static void read_setup_entry(const field_t *field, errand_t *errand)
{
    strings_t names = {0};
    scenario_list_errands(&names);
    field_is_object(field, NULL);
    field_require(field, "do", "Say what the host does, such as \"control_request\".");
    scenario_read_errand(field, field_choice(field, "do", (const char *const *)names.items, 0), errand);
    strings_free(&names);
    field_t at = field_member(field, field_member(field, "every").json ? "every" : "at");
    if (at.json)
        field_fail(
            &at, "these requests follow one another. Put { \"do\": \"wait\", \"for\": TIME } between them.");
    if (errand->kind > ERRAND_WAIT || errand->restarts)
        field_fail(field, "this needs a stream, and host.setup comes before it. Make it one of the events.");
}

void scenario_read_setup(host_config_t *host, const field_t *field)
{
    int count = field_is_list(field) ? cJSON_GetArraySize(field->json) : 0;
    if (count > MAX_SETUP)
        field_fail(field, "there are more than 10,000 requests. Give fewer.");
    if (count == 0 || !field_ok(field))
        return;
    host->setup = must_alloc((size_t)count, sizeof *host->setup);
    for (const cJSON *json = field->json->child; json && field_ok(field); json = json->next) {
        field_t item = field_child(field, json, host->setup_count);
        read_setup_entry(&item, &host->setup[host->setup_count++]);
    }
}
