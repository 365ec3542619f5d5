/* scenarios/schema.json against the reader. Each part of the schema is given a wrong value, and the reader's
 * complaint, which says what it would take, must say the same as the schema. */
#include <math.h>

#include "scenario/sections.h"
#include "support/product.h"

#define NONSENSE "qqqqqqqqqqqqqqqqqqqqqqqq"

PRODUCT_SUITE(schema);

/* Between them, they allow every key and value. */
static const char *const cameras[] = {
    "'platform': 'fx3', 'sensor': { 'model': 'parallel' }, 'board': { 'i2c': [ { 'address': 72 } ] }",
    "'platform': 'fx3', 'sensor': { 'model': 'mt9m114' }", "'platform': 'crosslinku-nx'",
    "'platform': 'fx2lp'"};
static const cJSON *schema;
static strings_t settings; /* that lead to the part in hand */
static unsigned checked;

/* What the reader says of this value with each camera, if that is about this very key. */
static void complaints_of(const char *path, const char *value, strings_t *complaints)
{
    for (size_t i = 0; i < COUNT_OF(cameras); i++) {
        strings_t overrides = {0};
        text_t error = {0}, warnings = {0};
        scenario_t scenario;
        strings_add_all(&overrides, (const char *const *)settings.items);
        if (strcmp(path, "expect.causes.0") == 0) /* an expectation's key takes in all its dots */
            strings_add(&overrides, "expect.causes=[\"%s\"]", value);
        else
            strings_add(&overrides, "%s=%s", path, value);
        if (scenario_parse(&scenario, string_of("%zu.json", i), &overrides, &error))
            scenario_read(&scenario, &error, &warnings);
        if (strstr(text_string(&error), string_of(" %s: ", path)))
            strings_add(complaints, "%s", error.chars);
        scenario_free(&scenario);
        strings_free(&overrides);
        text_free(&error);
        text_free(&warnings);
    }
    checked++;
}

static void assert_offers(const char *path, const char *value, strings_t wanted)
{
    strings_t complaints = {0}, offered = {0};
    complaints_of(path, value, &complaints);
    for (size_t i = 0; i < complaints.count; i++) {
        char *list = strstr(complaints.items[i], "Use one of:"), *rest = NULL;
        for (char *name = list ? strtok_r(list + strlen("Use one of:"), " ", &rest) : NULL; name;
             name = strtok_r(NULL, " ", &rest)) {
            name[strlen(name) - 1] = '\0';
            cr_expect(strings_contain(&wanted, name), "the schema lacks %s at %s", name, path);
            strings_add(&offered, "%s", name);
        }
    }
    for (size_t i = 0; i < wanted.count; i++)
        cr_expect(strings_contain(&offered, wanted.items[i]), "the reader lacks %s at %s", wanted.items[i],
                  path);
    strings_free(&complaints);
    strings_free(&offered);
    strings_free(&wanted);
}

static void assert_asks_for(const char *path, const char *value, const char *wanted)
{
    strings_t complaints = {0};
    bool asks = false;
    complaints_of(path, value, &complaints);
    for (size_t i = 0; i < complaints.count; i++)
        asks |= strstr(complaints.items[i], wanted) != NULL;
    cr_expect(asks, "at %s the reader does not ask for \"%s\", but says: %s", path, wanted,
              complaints.count ? complaints.items[0] : "");
    strings_free(&complaints);
}

static const cJSON *member(const cJSON *node, const char *key)
{
    return cJSON_GetObjectItemCaseSensitive(node, key);
}

static const char *below(const char *path, const char *key)
{
    return string_of("%s%s%s", path, *path ? "." : "", key);
}

static void push_setting(const char *path, const char *value)
{
    strings_add(&settings, "%s=%s", path, value);
}

static void pop_setting(void)
{
    free(settings.items[--settings.count]);
    settings.items[settings.count] = NULL;
}

static void check(const cJSON *node, const char *path);

static void check_object(const cJSON *node, const char *path)
{
    strings_t keys = {0};
    char *example = cJSON_PrintUnformatted(json_find(node, "examples.0"));
    bool is_event = starts_with(path, "events.0") && !path[strlen("events.0")],
         is_setup = strcmp(path, "host.setup.0") == 0;
    push_setting(example ? path : "seed", example ? example : "0");
    push_setting(is_event ? "events.0.at" : "seed", "0");
    for (const cJSON *property = member(node, "properties")->child; property; property = property->next) {
        strings_add(&keys, "%s", property->string);
        if (!is_setup && name_index((const char *[]){"$schema", "extends", NULL}, property->string) < 0)
            check(property, below(path, property->string));
    }
    for (const cJSON *pattern =
             json_find(node, "patternProperties.") ? member(node, "patternProperties")->child : NULL;
         pattern; pattern = pattern->next) {
        text_t key = {0};
        for (const char *at = pattern->string; *at; at++)
            text_add(&key, "%.1s", *at == '+' ? "#" : strchr("^$\\[]-09", *at) ? "" : at);
        strings_add(&keys, "%s", key.chars);
        text_free(&key);
    }
    assert_offers(below(path, NONSENSE), "1", keys);
    pop_setting();
    pop_setting();
    free(example);
}

static void list_actions(const char *group, strings_t *names)
{
    for (const cJSON *kind = json_find(schema, string_of("$defs.%s.anyOf", group))->child; kind;
         kind = kind->next)
        strings_add(names, "%s", string_at(kind, "properties.do.const"));
}

static void check_value(const cJSON *node, const char *path)
{
    const cJSON *type = member(node, "type"), *least = member(node, "minimum");
    const char *kind = cJSON_IsArray(type) ? type->child->valuestring : cJSON_GetStringValue(type);
    if (least && strcmp(kind, "integer") == 0)
        assert_asks_for(
            path, "-0.5",
            string_of("a whole number from %.0f to %.0f.", least->valuedouble, number_at(node, "maximum")));
    else if (least)
        assert_asks_for(path, "-1e9",
                        string_of("a number from %g to %g.", least->valuedouble, number_at(node, "maximum")));
    else if (kind)
        assert_asks_for(path, "7",
                        *kind == 'b'   ? "true or false"
                        : *kind == 's' ? "Give text"
                        : *kind == 'a' ? "a list"
                                       : "an object");
}

static void check(const cJSON *node, const char *path)
{
    const char *reference = cJSON_GetStringValue(member(node, "$ref")),
               *name = reference ? strrchr(reference, '/') + 1 : NULL;
    strings_t choices = {0};
    if (name && name_index((const char *[]){"time", "frequency", "rate", NULL}, name) >= 0) {
        assert_asks_for(path, "7", string_of("Give a %s with its unit", name));
    } else if (name) {
        if (strcmp(name, "wanted") != 0)
            check(member(member(schema, "$defs"), name), path);
    } else if (member(node, "anyOf")) {
        for (const cJSON *form = member(node, "anyOf")->child; form; form = form->next)
            check(form, path);
    } else if (member(node, "enum")) {
        for (const cJSON *choice = member(node, "enum")->child; choice; choice = choice->next)
            strings_add(&choices, "%s", choice->valuestring);
        assert_offers(path, NONSENSE, choices);
    } else if (member(node, "properties")) {
        check_object(node, path);
    } else if (member(node, "items")) {
        check(member(node, "items"), below(path, "0"));
    } else {
        check_value(node, path);
    }
}

Test(schema, has_the_readers_keys_choices_kinds_and_ranges)
{
    setenv("CAMSIM_HOME", ROOT, 1);
    for (size_t i = 0; i < COUNT_OF(cameras); i++)
        write_scenario(string_of("%zu.json", i), cameras[i]);
    schema = cJSON_Parse(contents_of(ROOT "/scenarios/schema.json")->chars);
    check(schema, "");
    strings_t requests = {0}, events = {0};
    list_actions("request", &requests);
    list_actions("request", &events);
    list_actions("fault", &events);
    assert_offers("host.setup.0.do", NONSENSE, requests);
    assert_offers("events.0.do", NONSENSE, events);
    cr_assert_gt(checked, 400);
}

static outcome_t validate(const char *files)
{
    const char *script = "/usr/bin/python3 -W ignore -m jsonschema $(find $1 -name '*.json' ! -name "
                         "schema.json -printf '-i %p ') \"$0\"";
    return run_program((const char *[]){"sh", "-c", script, (ROOT "/scenarios/schema.json"), files, NULL});
}

Test(schema, an_independent_validator_passes_every_scenario_and_refuses_a_wrong_one)
{
    cr_assert(symlink(ROOT "/scenarios", "scenarios") == 0);
    assert_status(validate("scenarios/"), 0);
    write_scenario("wrong.json", "'events': [ { 'at': '1 ms', 'do': 'host_stall', 'for': '5 MHz' } ]");
    assert_status(validate("wrong.json"), 1);
}
