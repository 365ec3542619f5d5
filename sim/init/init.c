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
    bool is_for_8051 = false;
    strings_t paths = {0};
    firmware_list_files(&(firmware_config_t){.folder = (char *)folder, .is_emulated = true}, &paths);
    for (size_t i = 0; i < paths.count && !found; i++) {
        text_t contents = {0};
        file_read(paths.items[i], MAX_SOURCE_BYTES, &contents);
        for (const platform_t *const *platform = platforms; *platform && !found; platform++)
            for (size_t k = 0; k < COUNT_OF((*platform)->telltales); k++)
                found = strstr(text_string(&contents), (*platform)->telltales[k]) ? *platform : found;
        is_for_8051 |=
            strstr(text_string(&contents), "__xdata") || strstr(text_string(&contents), "__interrupt");
        text_free(&contents);
    }
    strings_free(&paths);
    char *image = found ? NULL : init_find_image(folder);
    for (const platform_t *const *platform = platforms; (image || is_for_8051) && *platform && !found;
         platform++)
        found = (*platform)->firmware_target ? NULL : *platform;
    free(image);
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

/* False if no header is missing that a folder nearby could give. */
static bool add_header_folder(init_t *init, cJSON *firmware)
{
    if (!*init->seen.header_folder || *init->seen.strays)
        return false;
    char *parent = path_folder(init->path), *base = realpath(parent, NULL);
    char *folder = path_relative(base, init->seen.header_folder);
    cJSON *include = cJSON_GetObjectItem(firmware, "include");
    bool is_new = true;
    for (const cJSON *item = include ? include->child : NULL; item; item = item->next)
        is_new &= strcmp(item->valuestring, folder) != 0;
    if (is_new) {
        cJSON_AddItemToArray(include ? include : cJSON_AddArrayToObject(firmware, "include"),
                             cJSON_CreateString(folder));
        strings_add(&init->assumed, "The header %s is the one in %s.", init->seen.missing_header, folder);
    }
    free(parent);
    free(base);
    free(folder);
    return is_new;
}

static void make_it_build(init_t *init, cJSON *firmware)
{
    do
        init_probe_start(init, "1 s");
    while (add_header_folder(init, firmware));
    if (init->seen.misses_symbols)
        init_find_library(init);
    if (*init->seen.strays) {
        leave_out_strays(init, firmware);
        init_probe_start(init, "1 s");
    }
    if (*init->seen.missing_header)
        strings_add(
            &init->needed,
            "The header %s. If the firmware's own build writes it, run that first. Then add its folder to "
            "firmware.include.",
            init->seen.missing_header);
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

/* camsim's host is quicker than a real one, and some firmware connects before it is ready. */
static void find_source(init_t *init)
{
    init_t patient = init_copy(init);
    init_find_source(init);
    bool may_help = !init->seen.passed && !json_find(init->draft, "host.setup");
    if (may_help) {
        init_set(&patient, "host.setup=[{\"do\":\"wait\",\"for\":\"1 s\"}]");
        strings_add(
            &patient.found,
            "The firmware connects before it is ready, so the host waits before it starts the stream.");
        init_probe_start(&patient, "1 s");
        init_find_source(&patient);
    }
    if (may_help && patient.seen.passed)
        init_adopt(init, &patient);
    else
        init_free(&patient);
}

static void run_without_frames(init_t *init, strings_t *list, const char *why)
{
    strings_add(list, "%s", why);
    init_set(init, "run={\"time\":\"100 ms\"}");
}

static void ask_for_start_request(init_t *init)
{
    strings_add(&init->needed,
                "What starts the stream: neither the driver nor any one vendor request does. Put the "
                "requests that your application sends into host.setup.");
}

/* A state machine that runs and tests pins may be waiting for them, or for a request as well. The search for
 * one is slow, so it comes last. */
static void find_source_or_request(init_t *init)
{
    init_t asked = init_copy(init);
    sighting_t at_start = init->seen;
    find_source(init);
    if (!init->seen.passed) {
        init_probe_lively(&asked, &at_start);
        bool is_silent = !asked.seen.stream_bytes;
        if (is_silent && init_find_start_request(&asked, true)) {
            find_source(&asked);
            init_adopt(init, &asked);
            return;
        }
        if (is_silent)
            ask_for_start_request(init);
    }
    init_free(&asked);
}

static void derive_stream(init_t *init)
{
    const sighting_t *seen = &init->seen;
    if (!seen->has_video && !seen->has_in_endpoint) {
        init_set(init, "host.driver=none");
        run_without_frames(init, &init->found,
                           "There is no endpoint to stream from, so the host only enumerates the device.");
        return;
    }
    if (seen->has_video && !seen->frame_interval)
        try_windows(init);
    if (!seen->has_started && !seen->stream_bytes)
        init_wait_for_slow_starter(init);
    bool may_need_request = !seen->has_video && !seen->stream_bytes;
    if (may_need_request && seen->has_started && seen->port.tested_pins) {
        find_source_or_request(init);
        return;
    }
    if (may_need_request && !init_find_start_request(init, false))
        ask_for_start_request(init);
    if (seen->port.is_set_up)
        find_source(init);
    else if (seen->stream_bytes)
        run_without_frames(init, &init->found,
                           "The firmware does not capture, so its data is its own and cannot be compared.");
    else
        run_without_frames(
            init, &init->needed,
            "What makes the firmware capture: it does not set its port up, even after 5 s, and sends "
            "nothing. It may wait for a pin, an I2C register or a request; --uart may say.");
}

/* Each step sees only its own drafts, and a later one may have mended what it could not. */
static void drop_needless_doubts(init_t *init)
{
    if (!init->needed.count)
        return;
    init_probe(init, NULL);
    if (init->seen.passed)
        strings_free(&init->needed);
}

void init_derive(init_t *init, const char *source)
{
    init->draft = cJSON_CreateObject();
    init_set(init, "version=%d", SCENARIO_VERSION);
    cJSON_AddStringToObject(init->draft, "description", "The firmware starts, and streams without a loss");
    cJSON_AddStringToObject(init->draft, "platform", init->platform->name);
    cJSON *firmware = cJSON_AddObjectToObject(init->draft, "firmware");
    cJSON_AddStringToObject(firmware, "source", source);
    make_it_build(init, firmware);
    if (!init->platform->firmware_target) {
        if (!init->seen.is_built)
            init_fall_back_on_image(init, source);
        if (init->seen.is_built)
            init_derive_emulated(init);
        return;
    }
    if (!init->seen.is_built || !init->platform->survey)
        return;
    init_describe_board(init);
    if (init->seen.is_connected)
        derive_stream(init);
    drop_needless_doubts(init);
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
