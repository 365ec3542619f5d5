#include "scenario/sections.h"

#define MAX_QUEUED_BYTES (1024.0 * 1024 * 1024)

const cJSON *scenario_read_features(const field_t *object)
{
    field_t field = field_member(object, "features");
    for (const cJSON *json = field_is_object(&field, NULL) ? field.json->child : NULL; json;
         json = json->next) {
        field_t feature = field_child(&field, json, 0);
        if (!cJSON_IsNumber(json) && !cJSON_IsString(json) && !cJSON_IsBool(json))
            field_fail(&feature, "give a number, true, false, or text such as the name of a choice.");
    }
    return field.json;
}

void scenario_read_frame_choice(const field_t *object, uint16_t *width, uint16_t *height)
{
    *width = (uint16_t)field_integer(object, "width", 1, UINT16_MAX, 0);
    *height = (uint16_t)field_integer(object, "height", 1, UINT16_MAX, 0);
    if (!*width != !*height)
        field_fail(object, "\"width\" and \"height\" choose a frame together. Give both.");
}

static void read_vision(host_config_t *host, const field_t *field, bool is_vision_camera)
{
    static const char *const keys[] = {"features", "usb_mode", "listen_for_events", NULL};
    static const char *const modes[] = {"async", "sync", NULL};
    host->features = scenario_read_features(field);
    host->sync_reads = field_choice(field, "usb_mode", modes, 0);
    host->buffers = (unsigned)field_integer(field, "buffers", 1, 1024, 0);
    host->listens_for_events = field_boolean(field, "listen_for_events", false);
    for (const char *const *key = keys; *key; key++) {
        field_t member = field_member(field, *key);
        if (member.json && host->driver == DRIVER_AUTO)
            host->driver = DRIVER_U3V;
        else if (member.json && host->driver != DRIVER_U3V)
            field_warn(&member, "only the u3v driver has this, so it has no effect.");
    }
    field_t width = field_member(field, "width"), keeps = field_member(field, "keep_bad_frames");
    bool is_vision = host->driver == DRIVER_U3V || (host->driver == DRIVER_AUTO && is_vision_camera);
    if (keeps.json && is_vision)
        field_warn(&keeps, "the u3v driver delivers only complete frames, so this has no effect.");
    if (width.json && is_vision)
        field_fail(&width,
                   "the u3v driver sets the size through features. Give \"features\": { \"Width\": %u, "
                   "\"Height\": %u }.",
                   host->width, host->height);
}

void scenario_read_host(scenario_t *scenario, const field_t *field)
{
    /* clang-format off */
    static const char *const keys[] = {
        "driver", "speed", "controller", "endpoint", "transfers", "transfer_packets", "width", "height",
        "keep_bad_frames", "libuvc_version", "features", "usb_mode", "buffers", "listen_for_events", "system",
        "low_power", "low_power_after", "setup", NULL};
    /* clang-format on */
    static const char *const speeds[] = {"super", "high", "SuperSpeed", "Hi-Speed", NULL};
    host_config_t *host = &scenario->host;
    field_is_object(field, keys);
    host->driver = (host_driver_t)field_choice(field, "driver", host_driver_names, DRIVER_AUTO);
    host->speed = field_choice(field, "speed", speeds, 0) % 2 ? USB_SPEED_HIGH : USB_SPEED_SUPER;
    host->controller = &host_controllers[field_choice(field, "controller", host_controller_names, 0)];
    host->endpoint = (uint8_t)field_integer(field, "endpoint", 1, 0x8F, 0);
    host->transfers = (unsigned)field_integer(field, "transfers", 1, HOST_MAX_TRANSFERS, 0);
    host->transfer_packets = (unsigned)field_integer(field, "transfer_packets", 1, 16384, 256);
    scenario_read_frame_choice(field, &host->width, &host->height);
    host->system = (host_system_t)field_choice(
        field, "system", (const char *[]){"linux", "windows", "macos", NULL}, SYSTEM_LINUX);
    host->low_power = field_choice(field, "low_power", (const char *[]){"off", "u1", "u2", NULL}, 0);
    host->low_power_after = field_time(field, "low_power_after", TIME_US, 50 * TIME_US);
    field_t setup = field_member(field, "setup"), driver = field_member(field, "driver");
    scenario_read_setup(host, &setup);
    if (host->driver == DRIVER_NONE && scenario->frames && !scenario->has_client)
        field_fail(&driver, "without a driver no frame arrives. Give run.time.");
    host->has_new_libuvc = field_choice(field, "libuvc_version", (const char *[]){"0.0.6", "0.0.7", NULL}, 0);
    host->keep_bad_frames = field_boolean(field, "keep_bad_frames", false);
    read_vision(host, field, scenario->sensor.model == SENSOR_IMX219);

    field_t endpoint = field_member(field, "endpoint");
    if (host->endpoint && (!(host->endpoint & USB_ENDPOINT_NUMBER) || host->endpoint & 0x70))
        field_fail(&endpoint, "give the address of an IN endpoint, from \"0x81\" to \"0x8F\".");
    if (host->endpoint)
        host->endpoint |= USB_DIR_IN;

    if (1024.0 * host->transfers * host->transfer_packets > MAX_QUEUED_BYTES)
        field_fail(field,
                   "the transfers would take more than 1 GiB. Lower \"transfers\" or \"transfer_packets\".");
}
