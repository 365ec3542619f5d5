/* The steps in their order, and those that are about the build and the host. */
#include "init/init.h"

#include <stdlib.h>

#include "core/files.h"
#include "scenario/json.h"

#define MAX_SOURCE_BYTES ((size_t)16 * 1024 * 1024)
#define LINE_WIDTH       110

const platform_t *init_guess_platform(const char *folder)
{
    const platform_t *found = NULL;
    strings_t paths = {0};
    firmware_list_files(&(firmware_config_t){.folder = (char *)folder}, &paths);
    for (size_t i = 0; i < paths.count && !found; i++) {
        text_t contents = {0};
        file_read(paths.items[i], MAX_SOURCE_BYTES, &contents);
        for (const platform_t *const *platform = platforms; *platform && !found; platform++)
            for (size_t k = 0; k < COUNT_OF((*platform)->telltales); k++)
                found = strstr(text_string(&contents), (*platform)->telltales[k]) ? *platform : found;
        text_free(&contents);
    }
    strings_free(&paths);
    return found;
}

static void leave_out_strays(init_t *init, cJSON *firmware)
{
    cJSON *exclude = cJSON_AddArrayToObject(firmware, "exclude");
    char *rest = NULL;
    for (char *name = strtok_r(init->seen.strays, "\n", &rest); name; name = strtok_r(NULL, "\n", &rest)) {
        cJSON_AddItemToArray(exclude, cJSON_CreateString(name));
        strings_add(&init->assumed,
                    "%s is no part of the firmware: nothing needs it, and it does not build with the rest.",
                    name);
    }
}

static bool try_request(init_t *init, unsigned code, const char *form, bool had_started)
{
    init_set(init, "host.setup=[{\"do\":\"control_request\",\"request\":\"0x%02X\",%s}]", code, form);
    init_probe_start(init, "150 ms");
    return !init->seen.is_request_refused &&
           (init->seen.stream_bytes || (init->seen.has_started && !had_started));
}

static bool find_start_request(init_t *init)
{
    static const char *const forms[] = {"\"type\":\"0x40\",\"data\":\"00 00 00 00\"",
                                        "\"type\":\"0x40\",\"value\":1", "\"type\":\"0xC0\",\"length\":4"};
    sighting_t before = init->seen;
    for (unsigned i = 0; i < 256 * COUNT_OF(forms); i++) {
        if (try_request(init, i % 256, forms[i / 256], before.has_started)) {
            strings_add(&init->found, "The vendor request 0x%02X starts the stream.", i % 256);
            strings_add(&init->assumed, "That request's value and data, in host.setup.");
            return true;
        }
    }
    init_remove(init, "host");
    init->seen = before;
    strings_add(&init->needed,
                "What starts the stream: neither the driver nor any one vendor request does. Put the "
                "requests that your application sends into host.setup.");
    return false;
}

static void try_windows(init_t *init)
{
    sighting_t before = init->seen;
    init_set(init, "host.system=windows");
    init_probe_start(init, "1 s");
    if (init->seen.frame_interval) {
        strings_add(&init->found, "Linux's driver refuses this camera, so the host is Windows. Set "
                                  "host.system to \"linux\" to see why.");
        return;
    }
    init_remove(init, "host");
    init->seen = before;
}

static init_t copy_of(const init_t *init)
{
    init_t copy = {
        .platform = init->platform, .path = init->path, .draft = cJSON_Duplicate(init->draft, true)};
    strings_add_all(&copy.found, (const char *const *)init->found.items);
    strings_add_all(&copy.assumed, (const char *const *)init->assumed.items);
    strings_add_all(&copy.needed, (const char *const *)init->needed.items);
    return copy;
}

/* camsim's host is quicker than a real one, and some firmware connects before it is ready. */
static void find_source(init_t *init)
{
    init_t patient = copy_of(init);
    init_find_source(init);
    if (!init->seen.passed && !json_find(init->draft, "host.setup")) {
        init_set(&patient, "host.setup=[{\"do\":\"wait\",\"for\":\"1 s\"}]");
        strings_add(
            &patient.found,
            "The firmware connects before it is ready, so the host waits before it starts the stream.");
        init_probe_start(&patient, "1 s");
        init_find_source(&patient);
    }
    init_free(patient.seen.passed ? init : &patient);
    if (patient.seen.passed)
        *init = patient;
}

static void run_without_frames(init_t *init, const char *why)
{
    strings_add(&init->found, "%s", why);
    init_set(init, "run={\"time\":\"100 ms\"}");
}

static void derive_stream(init_t *init)
{
    if (!init->seen.has_video && !init->seen.has_in_endpoint) {
        init_set(init, "host.driver=none");
        run_without_frames(init,
                           "There is no endpoint to stream from, so the host only enumerates the device.");
        return;
    }
    const sighting_t *seen = &init->seen;
    if (seen->has_video && !seen->frame_interval)
        try_windows(init);
    if (!seen->has_video && !seen->stream_bytes && (!seen->has_started || !seen->port.tested_pins))
        find_start_request(init);
    if (init->seen.port.is_set_up)
        find_source(init);
    else
        run_without_frames(init,
                           "The firmware does not capture, so any data is its own and cannot be compared.");
}

void init_derive(init_t *init, const char *source)
{
    init->draft = cJSON_CreateObject();
    init_set(init, "version=%d", SCENARIO_VERSION);
    cJSON_AddStringToObject(init->draft, "description", "The firmware starts, and streams without a loss");
    cJSON_AddStringToObject(init->draft, "platform", init->platform->name);
    cJSON *firmware = cJSON_AddObjectToObject(init->draft, "firmware");
    cJSON_AddStringToObject(firmware, "source", source);
    init_probe_start(init, "1 s");
    if (*init->seen.strays) {
        leave_out_strays(init, firmware);
        init_probe_start(init, "1 s");
    }
    if (!init->seen.is_built || !init->platform->survey)
        return;
    init_describe_board(init);
    if (init->seen.is_connected)
        derive_stream(init);
}

/* An object or a list stays on one line if it fits. */
static void write_value(const cJSON *json, int indent, bool is_flat, text_t *out)
{
    size_t start = out->length;
    if (!json->child) {
        char *plain = cJSON_PrintUnformatted(json);
        text_add(out, "%s", plain);
        free(plain);
        return;
    }
    if (!is_flat && indent) {
        write_value(json, indent, true, out);
        if (strlen(strrchr(out->chars, '\n')) <= LINE_WIDTH)
            return;
        out->length = start;
    }
    text_add(out, cJSON_IsArray(json) ? "[" : "{");
    for (const cJSON *child = json->child; child; child = child->next) {
        text_add(out, "%s%*s", is_flat ? " " : "\n", is_flat ? 0 : indent + 2, "");
        if (child->string && cJSON_IsObject(json))
            text_add(out, "\"%s\": ", child->string);
        write_value(child, indent + 2, is_flat, out);
        text_add(out, "%s", child->next ? "," : "");
    }
    text_add(out, "%s%*s%s", is_flat ? " " : "\n", is_flat ? 0 : indent, "", cJSON_IsArray(json) ? "]" : "}");
}

void init_write(const init_t *init, text_t *out)
{
    write_value(init->draft, 0, false, out);
    text_add(out, "\n");
}

void init_free(init_t *init)
{
    cJSON_Delete(init->draft);
    strings_free(&init->found);
    strings_free(&init->assumed);
    strings_free(&init->needed);
}
