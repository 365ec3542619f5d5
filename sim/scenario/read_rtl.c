#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#include "scenario/sections.h"

static bool is_identifier(const char *name)
{
    size_t length = 0;
    while (isalnum((uint8_t)name[length]) || name[length] == '_')
        length++;
    return length && !name[length] && !isdigit((uint8_t)*name);
}

/* A parameter's text is a sized literal, or else becomes a string; so it cannot become code. */
static void read_value(const field_t *field, bool is_parameter, strings_t *list)
{
    const cJSON *json = field->json;
    const char *text = cJSON_GetStringValue(json);
    bool is_literal =
        text && isdigit((uint8_t)*text) && !text[strspn(text, "0123456789abcdefABCDEFsSoOhH_'")];
    if (!is_identifier(json->string))
        field_fail(field, "this is not a Verilog name. Use letters, digits and underscores.");
    else if (cJSON_IsBool(json) || (cJSON_IsNumber(json) && fabs(json->valuedouble) < 1e15))
        strings_add(list, "%s=%.15g", json->string,
                    cJSON_IsBool(json) ? cJSON_IsTrue(json) : json->valuedouble);
    else if (text && !strpbrk(text, is_parameter ? "\"\\\r\n" : "\r\n"))
        strings_add(list, is_parameter && !is_literal ? "%s=\"%s\"" : "%s=%s", json->string, text);
    else
        field_fail(field, "give a number, true, false, or one line of text%s.",
                   is_parameter ? " without quotes or backslashes" : "");
}

static void read_values(const field_t *object, const char *name, strings_t *list)
{
    field_t field = field_member(object, name);
    for (const cJSON *json = field_is_object(&field, NULL) ? field.json->child : NULL; json;
         json = json->next) {
        field_t value = field_child(&field, json, 0);
        read_value(&value, strcmp(name, "parameters") == 0, list);
    }
}

static void read_port_map(rtl_entry_t *entry, const field_t *field)
{
    strings_t names = {0};
    rtl_list_our_ports(entry->kind, &names);
    field_t ports = field_member(field, "ports"), ties = field_member(field, "tie");
    for (const cJSON *json = field_is_object(&ports, NULL) ? ports.json->child : NULL; json;
         json = json->next) {
        field_t port = field_child(&ports, json, 0);
        if (!strings_contain(&names, json->string))
            field_fail_unknown(&port, "a port of this block (ours are on the left, yours on the right)",
                               json->string, (const char *const *)names.items);
        if (!cJSON_IsNull(json))
            field_string(&port, NULL);
    }
    for (const cJSON *json = field_is_object(&ties, NULL) ? ties.json->child : NULL; json;
         json = json->next) {
        field_t tie = field_child(&ties, json, 0);
        if (!cJSON_IsNumber(json) || json->valuedouble != floor(json->valuedouble) ||
            fabs(json->valuedouble) >= 0x1p53)
            field_fail(&tie, "give a whole number of up to 53 bits, without quotes.");
    }
    entry->ports = ports.json;
    entry->ties = ties.json;
    strings_free(&names);
}

static void read_details(rtl_config_t *config, rtl_entry_t *entry, const field_t *field)
{
    static const char *const judged[] = {"pixels", "transport", NULL};
    field_t top = field_member(field, "top");
    field_list(field, "sources", LIST_OF_FILES, &entry->sources);
    field_list(field, "include", LIST_OF_FOLDERS, &entry->include);
    read_values(field, "parameters", &entry->parameters);
    read_values(field, "defines", &entry->defines);
    read_port_map(entry, field);
    const char *name = field_string(&top, NULL);
    if (!name != !entry->sources.count || (name && !is_identifier(name)))
        field_fail(
            &top,
            "your own RTL needs both \"sources\", a list of files, and \"top\", the name of its module.");
    entry->top = name ? name : entry->top;
    config->tolerance += (unsigned)field_integer(field, "tolerance", 0, 1023, 0);
    config->judges_transport_only |= field_choice(field, "judge", judged, 0);
}

static void read_entry(scenario_t *scenario, const field_t *field, const strings_t *names)
{
    static const char *const keys[] = {"block", "sources", "top",       "parameters", "include", "defines",
                                       "ports", "tie",     "tolerance", "judge",      NULL};
    rtl_config_t *config = &scenario->rtl;
    bool has_details = cJSON_IsObject(field->json) && field_is_object(field, keys);
    field_t block = has_details ? field_member(field, "block") : *field;
    if (!block.json)
        field_fail(&block,
                   "this key is missing. Name the block that the RTL stands in for, such as \"debayer\".");
    const block_kind_t *kind =
        scenario->platform->blocks[field_choice(&block, NULL, (const char *const *)names->items, 0)];
    for (size_t i = 0; i < config->count; i++)
        if (config->entries[i].kind == kind)
            field_fail(&block, "the %s is in the list twice. Remove one.", kind->name);
    if (!field_ok(field))
        return;
    rtl_entry_t *entry = &config->entries[config->count++];
    *entry = (rtl_entry_t){.kind = kind, .top = kind->name};
    if (has_details)
        read_details(config, entry, field);
}

void scenario_read_rtl(scenario_t *scenario, const field_t *root)
{
    rtl_config_t *config = &scenario->rtl;
    field_t field = field_member(root, "rtl"), lockstep = field_member(root, "lockstep");
    const block_kind_t *const *kinds = scenario->platform->blocks;
    strings_t names = {0};
    for (size_t i = 0; kinds && kinds[i]; i++)
        strings_add(&names, "%s", kinds[i]->name);
    if (cJSON_IsArray(field.json) && !field.json->child)
        field.json = NULL;
    if (!field.json) {
        /* all are C models */
    } else if (!kinds) {
        field_fail(&field, "the platform %s has no blocks that RTL could stand in for.",
                   scenario->platform->name);
    } else if (cJSON_IsString(field.json) && strcasecmp(field.json->valuestring, "all") == 0) {
        for (; config->count < names.count; config->count++)
            config->entries[config->count] =
                (rtl_entry_t){.kind = kinds[config->count], .top = kinds[config->count]->name};
    } else if (cJSON_IsArray(field.json)) {
        size_t index = 0;
        for (const cJSON *json = field.json->child; json && field_ok(root); json = json->next) {
            field_t item = field_child(&field, json, index++);
            read_entry(scenario, &item, &names);
        }
    } else if (field.json) {
        read_entry(scenario, &field, &names);
    }
    config->lockstep = field_boolean(&lockstep, NULL, false);
    if (config->lockstep && !config->count)
        field_fail(&lockstep, "no block runs as RTL, so there is nothing to compare. Add \"rtl\": \"all\".");
    strings_free(&names);
}

void scenario_free_rtl(rtl_config_t *config)
{
    for (rtl_entry_t *entry = config->entries; entry < config->entries + config->count; entry++) {
        strings_free(&entry->sources);
        strings_free(&entry->include);
        strings_free(&entry->defines);
        strings_free(&entry->parameters);
    }
}
