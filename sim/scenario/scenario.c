#include <stdlib.h>
#include <string.h>

#include "core/files.h"
#include "scenario/sections.h"

#define MAX_RUN_SECONDS (30 * 86400.0)     /* well within what picoseconds in 64 bits can count */
#define MAX_SEED        ((1ULL << 53) - 1) /* JSON numbers are exact up to here */

static void read_platform(scenario_t *scenario, const field_t *root)
{
    strings_t names = {0};
    for (size_t i = 0; platforms[i]; i++)
        strings_add(&names, "%s", platforms[i]->name);
    field_t field = field_member(root, "platform");
    if (!field.json)
        field_fail(&field, "this key is missing. Add \"platform\": \"%s\".", platforms[0]->name);
    scenario->platform = platforms[field_choice(&field, NULL, (const char *const *)names.items, 0)];
    strings_free(&names);
}

static void read_run(scenario_t *scenario, const field_t *field)
{
    static const char *const keys[] = {"frames", "time", "settle", "timeout", NULL};
    field_is_object(field, keys);
    scenario->time = field_time(field, "time", TIME_US, 0);
    scenario->frames = (uint32_t)field_integer(field, "frames", 1, MAX_FRAMES, scenario->time ? 0 : 10);
    scenario->settle = field_time(field, "settle", 0, 10 * TIME_MS);
    scenario->timeout = field_time(field, "timeout", TIME_US, 5 * TIME_S);
    field_t time = field_member(field, "time");
    if (scenario->time && scenario->frames)
        field_fail(&time, "a run lasts for \"frames\" or for \"time\", not both. Remove one.");
}

static void read_sections(scenario_t *scenario, const field_t *root)
{
    static const char *const keys[] = {"version", "description", "platform", "firmware", "sensor", "host",
                                       "rtl",     "lockstep",    "events",   "run",      "board",  "seed",
                                       "expect",  "extends",     "$schema",  NULL};
    field_t version = field_member(root, "version");
    if (field_integer(&version, NULL, 1, UINT32_MAX, SCENARIO_VERSION) > SCENARIO_VERSION)
        field_fail(&version, "this camsim reads version %d. Use a newer camsim.", SCENARIO_VERSION);
    field_is_object(root, keys);
    scenario->description = field_string(root, "description");
    read_platform(scenario, root);

    field_t run = field_member(root, "run"), firmware = field_member(root, "firmware");
    field_t sensor = field_member(root, "sensor"), host = field_member(root, "host");
    field_t events = field_member(root, "events"), expect = field_member(root, "expect");
    read_run(scenario, &run);
    scenario_read_firmware(scenario, &firmware);
    field_t board = field_member(root, "board");
    scenario_read_board(scenario, &board);
    scenario->seed = field_integer(root, "seed", 0, MAX_SEED, 0);
    scenario_read_sensor(scenario, &sensor, scenario->seed);
    scenario_read_host(scenario, &host);
    scenario_read_rtl(scenario, root);
    scenario_read_events(scenario, &events);
    scenario_check_expect(&expect);
    scenario->expect = expect.json && expect.json->child ? expect.json : NULL;
    if (field_ok(root) &&
        time_seconds(mode_frame_time(&scenario->sensor.mode)) * scenario->frames > MAX_RUN_SECONDS)
        field_fail(&run, "the run would last more than 30 days of simulated time. Ask for fewer frames.");
}

bool scenario_parse(scenario_t *scenario, const char *path, const strings_t *overrides, text_t *error)
{
    *scenario = (scenario_t){.path = must_copy(path)};
    text_t problem = {0};
    scenario->json = scenario_read_files(path, &scenario->remarks, error);
    for (size_t i = 0; error->length == 0 && i < overrides->count; i++)
        if (!scenario_override(scenario->json, overrides->items[i], &problem))
            text_add(error, "%s: --set %s: %s", scenario->path, overrides->items[i], problem.chars);
    text_free(&problem);
    return error->length == 0;
}

/* Expectations beside a "run" are about that run, so they go with it. */
static void leave_to_client(scenario_t *scenario, const field_t *root)
{
    field_t none = field_member(root, "");
    read_run(scenario, &none);
    scenario->frames = 0;
    scenario->host.driver = DRIVER_CLIENT;
    if (scenario->firmware.boot == BOOT_NONE) {
        free(scenario->firmware.name);
        scenario->firmware.name = must_copy("the client's firmware");
    }
    scenario->expect = field_member(root, "run").json ? NULL : scenario->expect;
}

bool scenario_read(scenario_t *scenario, text_t *error, text_t *warnings)
{
    reader_t reader = {.file = scenario->path,
                       .error = error,
                       .warnings = warnings,
                       .bases = json_find(scenario->json, "extends")};
    field_t root = field_root(&reader, scenario->json);
    if (scenario->remarks.length)
        text_add(warnings, "%s", scenario->remarks.chars);
    read_sections(scenario, &root);
    if (scenario->has_client)
        leave_to_client(scenario, &root);
    return field_ok(&root);
}

void scenario_list_inputs(const scenario_t *scenario, strings_t *files)
{
    strings_t found = {0};
    if (!scenario->firmware.is_builtin)
        firmware_list_files(&scenario->firmware, &found);
    if (scenario->sensor.picture.path)
        strings_add(&found, "%s", scenario->sensor.picture.path);
    for (size_t i = 0; i < scenario->rtl.count; i++)
        for (size_t j = 0; j < scenario->rtl.entries[i].sources.count; j++)
            strings_add(&found, "%s", scenario->rtl.entries[i].sources.items[j]);
    for (size_t i = 0; i < found.count; i++)
        if (!strings_contain(files, found.items[i]))
            strings_add(files, "%s", found.items[i]);
    strings_free(&found);
}

bool scenario_stands_in(const scenario_t *scenario, const char *path)
{
    const cJSON *bases = json_find(scenario->json, "extends");
    for (const cJSON *base = bases ? bases->child : NULL; base; base = base->next)
        if (is_same_file(path, base->valuestring))
            return true;
    return is_same_file(path, scenario->path);
}

void scenario_free(scenario_t *scenario)
{
    firmware_config_t *firmware = &scenario->firmware;
    free(firmware->folder);
    free(firmware->name);
    text_free(&scenario->remarks);
    free(firmware->image);
    free(scenario->board.eeprom);
    strings_free(&firmware->defines);
    strings_free(&firmware->include);
    strings_free(&firmware->exclude);
    strings_free(&firmware->cflags);
    free(scenario->sensor.picture.path);
    for (size_t i = 0; i < scenario->event_count; i++)
        free(scenario->events[i].errand.bytes);
    for (size_t i = 0; i < scenario->host.setup_count; i++)
        free(scenario->host.setup[i].bytes);
    free(scenario->host.setup);
    scenario_free_board(&scenario->sensor);
    scenario_free_rtl(&scenario->rtl);
    free(scenario->events);
    free(scenario->path);
    cJSON_Delete(scenario->json);
}
