/* `make test` runs each scenario of the gallery with its own expectations. This checks the gallery as a
 * whole. */
#include "support/product.h"

#define GALLERY ROOT "/scenarios/gallery"

PRODUCT_SUITE(gallery);

static void for_each_failure(void (*check)(const char *name))
{
    strings_t names = {0};
    size_t count = 0;
    cr_assert(folder_list(GALLERY, &names));
    for (size_t i = 0; i < names.count; i++) {
        const char *file = names.items[i];
        if (ends_with(file, ".json") && !ends_with(file, "-fixed.json")) {
            check(string_of("%.*s", (int)(strlen(file) - strlen(".json")), file));
            count++;
        }
    }
    cr_assert_geq(count, 25);
    strings_free(&names);
}

static void check_twin_and_manual(const char *name)
{
    cJSON *failing = cJSON_Parse(contents_of(string_of(GALLERY "/%s.json", name))->chars);
    const cJSON *causes = json_find(json_find(failing, "expect"), "causes");
    cr_assert_eq(cJSON_GetArraySize(causes), 1, "%s", name);
    cr_assert(!strstr(contents_of(string_of(GALLERY "/%s-fixed.json", name))->chars, "\"expect\""),
              "the twin of %s must ask for every frame", name);
    const char *manual = contents_of(ROOT "/docs/troubleshooting.md")->chars;
    const char *mention = strstr(manual, string_of("| `%s` |", name));
    cr_assert(mention, "the manual lacks %s", name);
    const char *row = memrchr(manual, '\n', (size_t)(mention - manual));
    assert_contains(string_of("%.*s", (int)(mention - row), row), causes->child->valuestring);
    cJSON_Delete(failing);
}

Test(gallery, each_failure_has_one_cause_a_fixed_twin_and_a_row_in_the_manual)
{
    for_each_failure(check_twin_and_manual);
}

static unsigned cured;

/* The last finding of the longest pause asks for the most. */
static void check_remedy(const char *name)
{
    outcome_t failure = camsim("run " GALLERY "/%s.json --report report.json", name);
    const cJSON *worst = json_find(failure.report, "findings.0");
    cr_assert(worst && *string_at(worst, "advice"), "%s gives no advice", name);
    for (const cJSON *finding = worst->next; finding; finding = finding->next)
        if (number_at(finding, "stall_ns") - number_at(finding, "survivable_ns") >
            number_at(worst, "stall_ns") - number_at(worst, "survivable_ns"))
            worst = finding;
    const cJSON *remedy = json_find(worst, "remedy.0");
    if (!remedy)
        return;
    const char *settings = "";
    for (; remedy; remedy = remedy->next)
        settings = string_of("%s --set %s", settings, remedy->valuestring);
    assert_contains(failure.output, "Try:");
    outcome_t again = camsim("run " GALLERY "/%s.json --set expect={} %s", name, settings);
    assert_status(again, 0);
    cured++;
}

Test(gallery, each_printed_remedy_cures_its_failure)
{
    for_each_failure(check_remedy);
    cr_assert_geq(cured, 8);
}
