#include "host/u3v/genicam.h"

#include <math.h>
#include <stdlib.h>

void genicam_free(genicam_t *genicam)
{
    xml_free(genicam->root);
    text_free(&genicam->error);
}

bool genicam_has(const genicam_t *genicam, const char *name)
{
    return genicam_find(genicam, name);
}

static void list_features(const xml_t *parent, strings_t *names)
{
    for (const xml_t *node = parent->child; node; node = node->next) {
        if (xml_is(node, "pFeature"))
            strings_add(names, "%s", text_string(&node->text));
        list_features(node, names);
    }
}

static bool refuse_name(genicam_t *genicam, const char *what, const char *name, strings_t *names)
{
    text_t suggestion = {0};
    if (names->count)
        text_add_suggestion(&suggestion, (const char *const *)names->items, name);
    genicam->blames_the_user = true;
    genicam_fail(genicam, "the camera's XML has no such %s. %s", what, text_string(&suggestion));
    text_free(&suggestion);
    strings_free(names);
    return false;
}

static const xml_t *begin(genicam_t *genicam, const char *name)
{
    genicam->error.length = genicam->status = 0;
    genicam->steps = 0;
    genicam->blames_the_user = false;
    const xml_t *node = genicam_find(genicam, name);
    strings_t names = {0};
    if (!node) {
        list_features(genicam->root, &names);
        refuse_name(genicam, "feature", name, &names);
    }
    return node;
}

/* The StringReg behind a feature; null if it is no text. */
static const xml_t *text_register(const genicam_t *genicam, const xml_t *node)
{
    const char *name = xml_is(node, "String") ? xml_text_of(node, "pValue") : NULL;
    node = name ? genicam_find(genicam, name) : node;
    return node && xml_is(node, "StringReg") ? node : NULL;
}

bool genicam_get_number(genicam_t *genicam, const char *name, double *value)
{
    const xml_t *node = begin(genicam, name);
    return node && genicam_read(genicam, node, value);
}

static cJSON *read_text(genicam_t *genicam, const xml_t *node)
{
    uint8_t bytes[GENICAM_MAX_REGISTER + 1] = {0};
    uint32_t length = 0;
    if (!genicam_access(genicam, node, false, bytes, &length))
        return NULL;
    text_t clean = {0};
    text_add_printable(&clean, (const char *)bytes);
    cJSON *string = cJSON_CreateString(text_string(&clean));
    text_free(&clean);
    return string;
}

cJSON *genicam_get(genicam_t *genicam, const char *name)
{
    const xml_t *node = begin(genicam, name);
    double value, other;
    if (node && text_register(genicam, node))
        return read_text(genicam, text_register(genicam, node));
    if (!node || !genicam_read(genicam, node, &value))
        return NULL;
    if (xml_is(node, "Boolean") && genicam_property(genicam, node, "OnValue", 1, &other))
        return cJSON_CreateBool(value == other);
    for (const xml_t *entry = node->child; entry; entry = entry->next)
        if (xml_is(entry, "EnumEntry") && entry->name && genicam_read(genicam, entry, &other) &&
            other == value)
            return cJSON_CreateString(entry->name);
    return cJSON_CreateNumber(value);
}

static bool choose_entry(genicam_t *genicam, const xml_t *node, const cJSON *json, double *value)
{
    const char *name = cJSON_IsString(json) ? json->valuestring : "";
    strings_t names = {0};
    for (const xml_t *entry = node->child; entry; entry = entry->next) {
        if (!xml_is(entry, "EnumEntry") || !entry->name)
            continue;
        if (strcasecmp(entry->name, name) == 0 ||
            (cJSON_IsNumber(json) && genicam_read(genicam, entry, value) && *value == json->valuedouble)) {
            strings_free(&names);
            return genicam_read(genicam, entry, value);
        }
        strings_add(&names, "%s", entry->name);
    }
    return refuse_name(genicam, "value", name, &names);
}

static bool to_number(genicam_t *genicam, const xml_t *node, const cJSON *json, double *value)
{
    if (xml_is(node, "Command"))
        return genicam_property(genicam, node, "CommandValue", 1, value);
    if (xml_is(node, "Enumeration"))
        return choose_entry(genicam, node, json, value);
    if (xml_is(node, "Boolean") && cJSON_IsBool(json))
        return cJSON_IsTrue(json) ? genicam_property(genicam, node, "OnValue", 1, value)
                                  : genicam_property(genicam, node, "OffValue", 0, value);
    *value = cJSON_GetNumberValue(json);
    genicam->blames_the_user = isnan(*value) || (xml_is(node, "Integer") && *value != floor(*value));
    return !genicam->blames_the_user || genicam_fail(genicam, "it takes a %snumber, without a unit",
                                                     xml_is(node, "Integer") ? "whole " : "");
}

/* Like Aravis, the host leaves the checking to the device. The XML's limits only explain a refusal. */
static void tell_limits(genicam_t *genicam, const xml_t *node, double value)
{
    uint16_t status = genicam->status;
    double least, most, step;
    if (genicam_property(genicam, node, "Min", -INFINITY, &least) &&
        genicam_property(genicam, node, "Max", INFINITY, &most) &&
        genicam_property(genicam, node, "Inc", 0, &step) &&
        (value < least || value > most ||
         (xml_is(node, "Integer") && step > 0 && fmod(value - least, step) > 0))) {
        genicam->blames_the_user = true;
        text_add(&genicam->error, ". Its XML allows %g to %g", least, most);
        if (step > 0)
            text_add(&genicam->error, ", in steps of %g", step);
    }
    genicam->status = status;
}

bool genicam_set(genicam_t *genicam, const char *name, const cJSON *value)
{
    const xml_t *node = begin(genicam, name);
    double number;
    if (node && text_register(genicam, node)) {
        uint8_t bytes[GENICAM_MAX_REGISTER];
        genicam->blames_the_user = !cJSON_IsString(value);
        if (genicam->blames_the_user)
            return genicam_fail(genicam, "it takes text");
        uint32_t length = (uint32_t)strlen(value->valuestring);
        memcpy(bytes, value->valuestring, MIN(length, sizeof bytes));
        return genicam_access(genicam, text_register(genicam, node), true, bytes, &length);
    }
    if (!node || !to_number(genicam, node, value, &number))
        return false;
    if (genicam_write(genicam, node, number))
        return true;
    tell_limits(genicam, node, number);
    return false;
}
