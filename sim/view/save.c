/* What was injected by hand, as a scenario that replays it. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/files.h"
#include "view/remote.h"

/* In milliseconds, with every digit that matters. */
static void add_time(cJSON *object, const char *key, sim_time_t time)
{
    char *digits = must_format("%ld.%09ld", time / TIME_MS, time % TIME_MS);
    size_t length = strlen(digits);
    while (digits[length - 1] == '0')
        length--;
    char *text = must_format("%.*s ms", (int)(length - (digits[length - 1] == '.')), digits);
    cJSON_AddStringToObject(object, key, text);
    free(digits);
    free(text);
}

static void add_events(cJSON *root, const session_t *session)
{
    cJSON *events = cJSON_GetObjectItem(root, "events");
    if (!events)
        events = cJSON_AddArrayToObject(root, "events");
    for (unsigned i = 0; i < session->injected_count; i++) {
        cJSON *event = cJSON_CreateObject();
        add_time(event, "at", session->injected[i].time);
        cJSON_AddStringToObject(event, "do", "host_stall");
        add_time(event, "for", session->injected[i].duration);
        cJSON_AddItemToArray(events, event);
    }
}

static void repoint(cJSON *string, const char *folder, const char *target)
{
    if (!cJSON_IsString(string) || *string->valuestring == '/')
        return;
    char *relative = path_relative(folder, target);
    cJSON_SetValuestring(string, relative);
    free(relative);
}

static void repoint_list(cJSON *list, const char *folder, const strings_t *targets)
{
    for (size_t i = 0; i < targets->count; i++)
        repoint(cJSON_GetArrayItem(list, (int)i), folder, targets->items[i]);
}

/* Paths are relative to the scenario file, and the new one may lie elsewhere. */
static void repoint_paths(cJSON *root, const scenario_t *scenario, const char *folder)
{
    cJSON *firmware = cJSON_GetObjectItem(root, "firmware"),
          *include = cJSON_GetObjectItem(firmware, "include");
    cJSON *picture = cJSON_GetObjectItem(cJSON_GetObjectItem(root, "sensor"), "picture");
    repoint(cJSON_GetObjectItem(firmware, "source"), folder, scenario->firmware.folder);
    repoint(cJSON_GetObjectItem(firmware, "image"), folder, scenario->firmware.image);
    repoint_list(include, folder, &scenario->firmware.include);
    for (size_t i = 0; i < scenario->rtl.count; i++) {
        cJSON *rtl = cJSON_GetObjectItem(root, "rtl"),
              *entry = cJSON_IsArray(rtl) ? cJSON_GetArrayItem(rtl, (int)i) : rtl;
        repoint_list(cJSON_GetObjectItem(entry, "sources"), folder, &scenario->rtl.entries[i].sources);
        repoint_list(cJSON_GetObjectItem(entry, "include"), folder, &scenario->rtl.entries[i].include);
    }
    if (cJSON_IsObject(picture))
        repoint(picture->child, folder, scenario->sensor.picture.path);
}

void view_save_scenario(const scenario_t *scenario, const session_t *session, const char *path,
                        text_t *notice)
{
    const char *name = path_name(scenario->path);
    char *stem = must_format("%.*s-replay", (int)strlen(name) - (ends_with(name, ".json") ? 5 : 0), name);
    char *file = path ? must_copy(path) : path_unused(stem, ".json");
    char *given_folder = path_folder(file), *folder = realpath(given_folder, NULL);
    cJSON *root = cJSON_Duplicate(scenario->json, true);
    cJSON_DeleteItemFromObject(root, "extends"); /* the copy holds all that came from there */
    add_events(root, session);
    if (folder)
        repoint_paths(root, scenario, folder);

    char *json = cJSON_Print(root), *contents = must_format("%s\n", json);
    if (file_write(file, contents, strlen(contents)))
        text_add(notice, "Saved %s, with %u injected stall%s.", file, session->injected_count,
                 plural(session->injected_count));
    else
        text_add(notice, "Cannot write to %s: %s.", file, strerror(errno));
    cJSON_Delete(root);
    char *const owned[] = {stem, file, given_folder, folder, json, contents};
    for (size_t i = 0; i < COUNT_OF(owned); i++)
        free(owned[i]);
}
