#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/files.h"
#include "scenario/sections.h"
#include "scenario/spelling.h"

#define BUILTIN_FOLDER  "firmware-under-test"
#define SETTINGS_FILE   "/config.h" /* a built-in firmware's defines, each under #ifndef */
#define MAX_SETTINGS    ((size_t)1024 * 1024)
#define NAME_CHARACTERS "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_"

static void find_builtin(firmware_config_t *firmware, const field_t *field, const char *name,
                         const char *prefix)
{
    char *root = path_in_product(BUILTIN_FOLDER);
    strings_t files = {0}, names = {0};
    folder_list(root, &files);
    for (size_t i = 0; i < files.count; i++)
        if (starts_with(files.items[i], prefix) && ends_with(files.items[i], SETTINGS_FILE))
            strings_add(&names, "%.*s", (int)(strlen(files.items[i]) - strlen(SETTINGS_FILE)),
                        files.items[i]);

    int index = names.count ? spelling_find((const char *const *)names.items, name) : -1;
    if (names.count == 0) {
        field_fail(field, "camsim's folder " BUILTIN_FOLDER
                          " is missing. Set CAMSIM_HOME to the folder that holds it.");
    } else if (index < 0) {
        field_fail_unknown(field, "a built-in firmware of this platform", name,
                           (const char *const *)names.items);
    } else {
        char *folder = must_format("%s/%s", root, names.items[index]);
        firmware->folder = realpath(folder, NULL);
        free(folder);
    }
    strings_free(&files);
    strings_free(&names);
    free(root);
}

/* One that builds on another takes its settings too. */
static void list_settings(const char *folder, strings_t *names)
{
    static const char mark[] = "\n#ifndef ";
    char *path = must_format("%s" SETTINGS_FILE, folder);
    text_t contents = {0};
    file_read(path, MAX_SETTINGS, &contents);
    for (const char *at = text_string(&contents); (at = strstr(at, mark));) {
        at += strlen(mark);
        strings_add(names, "%.*s", (int)strspn(at, NAME_CHARACTERS), at);
    }
    const char *shared = strstr(text_string(&contents), "#include \"../");
    char *other =
        shared ? must_format("%s/../%.*s", folder, (int)strcspn(shared + 13, "/"), shared + 13) : NULL;
    if (other)
        list_settings(other, names);
    free(other);
    text_free(&contents);
    free(path);
}

/* Unlike 16,384, which C would take for one. */
static bool is_list(const char *text)
{
    size_t first = strspn(text, "0123456789");
    const char *rest = text + first;
    while (*rest == ',' && strspn(rest + 1, "0123456789") == 3)
        rest += 4;
    return strchr(text, ',') && (*rest || first > 3);
}

static void read_define(firmware_config_t *firmware, const field_t *field, const strings_t *known)
{
    const cJSON *json = field->json;
    const char *name = json->string;
    double size;
    if (!*name || isdigit((uint8_t)*name) || name[strspn(name, NAME_CHARACTERS)])
        field_fail(field, "this is not the name of a C macro. Use letters, digits and underscores.");
    else if (known->count && !strings_contain(known, name))
        field_fail_unknown(field, "a define of this firmware", name, (const char *const *)known->items);
    else if (cJSON_IsBool(json))
        strings_add(&firmware->defines, "%s=%d", name, cJSON_IsTrue(json));
    else if (cJSON_IsNumber(json) && fabs(json->valuedouble) < 1e15)
        strings_add(&firmware->defines, "%s=%.15g", name, json->valuedouble);
    else if (cJSON_IsString(json) && quantity_parse(json->valuestring, QUANTITY_SIZE, &size))
        strings_add(&firmware->defines, "%s=%.0f", name, size);
    else if (cJSON_IsString(json) && !is_list(json->valuestring) && quantity_doubt(json->valuestring))
        field_fail(field, "\"%.60s\" is ambiguous: %s.", json->valuestring,
                   quantity_doubt(json->valuestring));
    else if (cJSON_IsString(json) && !strpbrk(json->valuestring, "\r\n"))
        strings_add(&firmware->defines, "%s=%s", name, json->valuestring);
    else
        field_fail(field, "give a number of up to 15 digits, true, false, or one line of C in quotes.");
}

static void read_image(firmware_config_t *firmware, const field_t *field)
{
    field_t image = field_member(field, "image");
    for (const cJSON *json = field->json->child; json; json = json->next) {
        field_t other = field_child(field, json, 0);
        if (json != image.json && strcmp(json->string, "boot") != 0)
            field_fail(&other, "an image is built already, and takes only \"boot\". Remove one of the two.");
    }
    firmware->image = field_path(&image, NULL, false);
    if (!firmware->image)
        return;
    firmware->name = must_copy(path_name(firmware->image));
    program_t *program = must_alloc(1, sizeof *program);
    text_t problem = {0};
    if (!program_read_file(program, firmware->image, &problem))
        field_fail(&image, "cannot use %s: %s", firmware->image, problem.chars);
    text_free(&problem);
    program_destroy(program);
}

/* Returns whether there is source to build. */
static bool read_boot(scenario_t *scenario, const field_t *field)
{
    firmware_config_t *firmware = &scenario->firmware;
    field_t image = field_member(field, "image"), boot = field_member(field, "boot"),
            scale = field_member(field, "cpu_scale");
    firmware->is_emulated = !scenario->platform->firmware_target;
    firmware->boot =
        (boot_t)field_choice(&boot, NULL, (const char *[]){"usb", "eeprom", "none", NULL}, BOOT_USB);
    firmware->cpu_scale = 1;
    if (!firmware->is_emulated && (image.json || boot.json))
        field_fail(image.json ? &image : &boot,
                   "on the platform %s, firmware is compiled from its source. Give \"source\".",
                   scenario->platform->name);
    else if (firmware->is_emulated && scale.json)
        field_fail(&scale, "this CPU's cycles are counted, not estimated. Remove this key.");
    else if (image.json)
        read_image(firmware, field);
    else if (firmware->boot == BOOT_NONE)
        firmware->name = must_copy("no firmware");
    return !image.json && firmware->boot != BOOT_NONE;
}

void scenario_read_firmware(scenario_t *scenario, const field_t *field)
{
    static const char *const keys[] = {"builtin", "source",    "defines", "include", "exclude",
                                       "cflags",  "cpu_scale", "image",   "boot",    NULL};
    firmware_config_t *firmware = &scenario->firmware;
    field_is_object(field, keys);
    if (!read_boot(scenario, field))
        return;
    field_t source = field_member(field, "source"), builtin = field_member(field, "builtin");
    const char *name = field_string(&builtin, NULL);
    if (source.json && builtin.json)
        field_fail(&source, "a scenario takes \"builtin\" or \"source\", not both. Remove one.");
    else if (source.json)
        firmware->folder = field_path(&source, NULL, true);
    else
        find_builtin(firmware, &builtin, name ? name : scenario->platform->default_firmware,
                     scenario->platform->firmware_prefix);
    if (!firmware->folder)
        return;
    firmware->name = must_copy(path_name(firmware->folder));

    firmware->is_builtin = !source.json;
    strings_t known = {0}, sources = {0};
    if (!source.json)
        list_settings(firmware->folder, &known);
    field_t defines = field_member(field, "defines");
    for (const cJSON *json = field_is_object(&defines, NULL) ? defines.json->child : NULL; json;
         json = json->next) {
        field_t define = field_child(&defines, json, 0);
        read_define(firmware, &define, &known);
    }
    field_list(field, "include", LIST_OF_FOLDERS, &firmware->include);
    if (source.json && field_ok(field))
        scenario_check_defines(firmware, &defines);
    field_list(field, "exclude", LIST_OF_TEXTS, &firmware->exclude);
    for (size_t i = 0; i < firmware->exclude.count; i++)
        for (char *at = firmware->exclude.items[i]; (at = strchr(at, '\\'));)
            *at = '/';
    field_list(field, "cflags", LIST_OF_TEXTS, &firmware->cflags);
    firmware->cpu_scale = field_number(field, "cpu_scale", 0.01, 1000, 1);

    firmware_list_sources(
        firmware, firmware->is_emulated ? NULL : scenario->platform->firmware_target->replaced_sources,
        &sources);
    if (sources.count == 0)
        field_fail(source.json ? &source : field,
                   "%s has no C file to compile. Give the folder that holds the "
                   "application's sources, and check \"exclude\".",
                   firmware->folder);
    strings_free(&sources);
    strings_free(&known);
}
