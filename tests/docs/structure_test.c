/* The tree against docs/architecture.md, and the manual's links. */
#include "support/product.h"

PRODUCT_SUITE(structure);

static void for_each_file(const char *folder, const char *extension,
                          void (*check)(const char *path, const char *text))
{
    strings_t names = {0};
    cr_assert(folder_list(string_of(ROOT "/%s", folder), &names));
    for (size_t i = 0; i < names.count; i++)
        if (ends_with(names.items[i], extension))
            check(names.items[i], contents_of(string_of(ROOT "/%s/%s", folder, names.items[i]))->chars);
    strings_free(&names);
}

/* Its place on the page; null if the path does not begin with a folder of sim/. */
static const char *row_of(const char *path)
{
    static const char *page;
    page = page ? page : contents_of(ROOT "/docs/architecture.md")->chars;
    return strstr(page, string_of("| `sim/%.*s/` |", (int)strcspn(path, "/\""), path));
}

static void check_includes(const char *path, const char *text)
{
    cr_assert(row_of(path), "the page lacks the folder of %s", path);
    for (const char *at = text; (at = strstr(at, "#include \""));) {
        const char *row = row_of(at += strlen("#include \""));
        bool is_another_platform =
            row != row_of(path) && row >= row_of("fx3") && row_of(path) <= row_of("fx2lp");
        cr_expect(!row || (row <= row_of(path) && !is_another_platform) ||
                      strcmp(path, "platform/platforms.c") == 0,
                  "%s includes %.*s", path, (int)strcspn(at, "\""), at);
    }
}

Test(structure, includes_point_one_way)
{
    for_each_file("sim", ".c", check_includes);
    for_each_file("sim", ".h", check_includes);
}

static void check_links(const char *path, const char *text)
{
    for (const char *at = text; (at = strstr(at, "]("));) {
        at += strlen("](");
        const char *target = string_of(ROOT "/docs/%.*s", (int)strcspn(at, "#)"), at);
        cr_expect(starts_with(at, "http") || access(target, F_OK) == 0, "%s links to %s", path, target);
    }
}

Test(structure, the_manuals_links_lead_somewhere)
{
    for_each_file("docs", ".md", check_links);
    check_links(
        "README.md",
        run_program((const char *[]){"sed", "s|](\\([^h]\\)|](../\\1|g", ROOT "/README.md", NULL}).output);
}
