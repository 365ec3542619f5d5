#include "fuzz/fuzz.h"

#include "scenario/sections.h"
#include "scenario/spelling.h"

/* Its first line serves as an override too. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    text_t text = text_of(bytes, length), error = {0}, warnings = {0};
    char *assignment = must_format("%.*s", (int)strcspn(text.chars, "\n"), text.chars);
    int line;
    scenario_t scenario = {.path = must_copy("scenarios/fx3/fuzz.json"),
                           .json = json_parse(&text, &line, &error)};
    bool is_read = false;
    if (cJSON_IsObject(scenario.json) && !spelling_respell_keys(scenario.json)) {
        cJSON_DeleteItemFromObject(scenario.json, "extends");
        scenario_override(scenario.json, assignment, &warnings);
        is_read = scenario_read(&scenario, &error, &warnings);
        assert(is_read == (error.length == 0));
    }
    assert(scenario.json || error.length);
    scenario_free(&scenario);
    text_free(&text);
    text_free(&error);
    text_free(&warnings);
    free(assignment);
    return 0;
}
