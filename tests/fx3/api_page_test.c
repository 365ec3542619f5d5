/* docs/fx3-api.md against the headers, the program's exports and accepted.c. */
#include <regex.h>

#include "support/product.h"

#define SDK ROOT "/sim/fx3/sdk"

PRODUCT_SUITE(api_page);

/* Adds the first group of each match. */
static void find_all(const char *pattern, const char *text, strings_t *found)
{
    regex_t regex;
    regmatch_t match[2];
    cr_assert_eq(regcomp(&regex, pattern, REG_EXTENDED | REG_NEWLINE), 0);
    for (int flags = 0; regexec(&regex, text, 2, match, flags) == 0;
         text += match[0].rm_eo, flags = REG_NOTBOL)
        strings_add(found, "%.*s", match[1].rm_eo - match[1].rm_so, text + match[1].rm_so);
    regfree(&regex);
}

/* The compiler knows best what is a declaration. */
static void find_declared(strings_t *declared)
{
    strings_t headers = {0};
    const char *source = "";
    folder_list(SDK "/include", &headers);
    for (size_t i = 0; i < headers.count; i++)
        source = string_of("%s#include <%s>\n", source, headers.items[i]);
    strings_free(&headers);
    write_text("all.c", source);
    outcome_t compiled = run_program((const char *[]){"gcc", "-fsyntax-only", "-aux-info", "all.txt",
                                                      string_of("-I%s/include", SDK), "all.c", NULL});
    assert_status(compiled, 0);
    find_all("/sim/fx3/sdk/include/[^(]*[ *]([A-Za-z0-9_]+) \\(", contents_of("all.txt")->chars, declared);
}

/* The names in the paragraphs that begin with this label. */
static void find_listed(const char *label, strings_t *listed)
{
    strings_t names = {0};
    const char *page = contents_of(ROOT "/docs/fx3-api.md")->chars, *start = string_of("\n**%s:** ", label);
    for (const char *at = page; (at = strstr(at, start)); at++)
        find_all("`([^`]+)`", string_of("%.*s", (int)(strstr(at, "\n\n") - at), at), &names);
    for (size_t i = 0; i < names.count; i++) {
        const char *name = names.items[i];
        strings_add(listed, "%s%s", starts_with(name, "Cy") || starts_with(name, "tx_") ? "" : "CyU3P", name);
    }
    strings_free(&names);
}

Test(api_page, lists_every_declared_function_once_and_as_what_it_is)
{
    static const char *const labels[] = {"Modelled", "No effect", "Not modelled"};
    static strings_t declared, exported, accepted, listed[COUNT_OF(labels)];
    find_declared(&declared);
    find_all(" T ((Cy|tx_)[A-Za-z0-9_]+)$", run_program((const char *[]){"nm", "-D", CAMSIM, NULL}).output,
             &exported);
    find_all("^[A-Z]+\\((Cy[A-Za-z0-9_]+),", contents_of(SDK "/accepted.c")->chars, &accepted);
    size_t listed_count = 0, api_count = 0;
    for (size_t kind = 0; kind < COUNT_OF(labels); kind++) {
        find_listed(labels[kind], &listed[kind]);
        listed_count += listed[kind].count;
        for (size_t i = 0; i < listed[kind].count; i++)
            cr_expect(strings_contain(&declared, listed[kind].items[i]), "no header declares %s",
                      listed[kind].items[i]);
    }
    for (size_t i = 0; i < declared.count; i++) {
        const char *name = declared.items[i];
        if (strcmp(name, "CyFxApplicationDefine") == 0) /* the firmware's own */
            continue;
        size_t kind = !strings_contain(&exported, name) ? 2 : strings_contain(&accepted, name);
        cr_expect(strings_contain(&listed[kind], name), "%s belongs under \"%s\"", name, labels[kind]);
        api_count++;
    }
    cr_assert(api_count > 0 && accepted.count > 0);
    cr_expect_eq(listed_count, api_count, "the page lists %zu functions, and there are %zu", listed_count,
                 api_count);
    for (size_t i = 0; i < exported.count; i++)
        cr_expect(strings_contain(&declared, exported.items[i]) ||
                      strstr(contents_of(ROOT "/docs/fx3-api.md")->chars, exported.items[i]),
                  "neither a header nor the page has %s", exported.items[i]);
}
