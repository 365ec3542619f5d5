#include "firmware/build.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>
#include <xxhash.h>

#include "core/cache.h"
#include "core/files.h"
#include "firmware/build_state.h"
#include "firmware/search.h"

#define COMPILER        "gcc"
#define PRELUDE         "camsim_prelude.h" /* if a platform has one, it goes before each file */
#define MAX_INPUT_BYTES ((size_t)16 * 1024 * 1024)
#define RECIPE_VERSION  "8" /* raise it when the glue or a command line changes */

/* -O0 is the SDK's default, keeps source lines exact and leaves delay loops in place. Locals start as zero so
 * that firmware which reads one uninitialised still gives the same report under both engines. Hidden symbols
 * cannot collide with the simulator's. */
static const char *const host_flags[] = {COMPILER,
                                         "-std=gnu11",
                                         "-O0",
                                         "-g",
                                         "-w",
                                         "-fPIC",
                                         "-fcommon",
                                         "-ffunction-sections",
                                         "-fvisibility=hidden",
                                         "-fno-strict-aliasing",
                                         "-ftrivial-auto-var-init=zero",
                                         "-fsanitize-coverage=trace-pc",
                                         "-fdiagnostics-plain-output",
                                         NULL};

static void add_header_folders(build_t *build)
{
    strings_t files = {0};
    folder_list(build->config->folder, &files);
    for (size_t i = 0; i < files.count; i++) {
        const char *name = path_name(files.items[i]);
        char *flag = must_format("-idirafter./%.*s", (int)(name - files.items[i]), files.items[i]);
        if (name != files.items[i] && ends_with(name, ".h") && !strings_contain(&build->flags, flag))
            strings_add(&build->flags, "%s", flag);
        free(flag);
    }
    strings_free(&files);
}

static void list_flags(build_t *build)
{
    const firmware_config_t *config = build->config;
    strings_add_all(&build->flags, host_flags);
    strings_add_all(&build->flags, build->target->cflags);
    if (build->target->registers[0].size) /* for its hooks alone; the glue stands in for the runtime */
        strings_add_all(&build->flags, (const char *[]){"-fsanitize=thread",
                                                        "--param=tsan-instrument-func-entry-exit=0", NULL});
    char *headers = path_in_product(build->target->headers), *absolute = realpath(headers, NULL);
    strings_add(&build->flags, "-I%s", absolute ? absolute : headers);
    char *prelude = must_format("%s/" PRELUDE, headers);
    if (access(prelude, R_OK) == 0)
        strings_add_all(&build->flags, (const char *[]){"-include", PRELUDE, NULL});
    free(prelude);
    free(absolute);
    free(headers);
    strings_add(&build->flags, "-I.");
    for (size_t i = 0; i < config->include.count; i++)
        strings_add(&build->flags, "-I%s", config->include.items[i]);
    add_header_folders(build);
    if (config->coverage_folder)
        strings_add_all(&build->flags, (const char *[]){"--coverage", "-fprofile-abs-path", NULL});
    for (size_t i = 0; i < config->defines.count; i++)
        strings_add(&build->flags, "-D%s", config->defines.items[i]);
    strings_add_all(&build->flags, (const char *const *)config->cflags.items);
}

/* A new header can hide one that was read before, so the names of those within reach are part of the recipe.
 */
static void add_header_names(text_t *recipe, const char *folder)
{
    strings_t files = {0};
    folder_list(folder, &files);
    for (size_t i = 0; i < files.count; i++)
        if (ends_with(files.items[i], ".h"))
            text_add(recipe, "%s/", files.items[i]);
    strings_free(&files);
}

static void write_recipe(const build_t *build, text_t *recipe)
{
    text_add(recipe, RECIPE_VERSION " %s ", build->config->folder);
    cache_add_program(recipe, COMPILER);
    text_add(recipe, "%s/", build->replaced_source ? build->replaced_source : "");
    cache_add_to_recipe(recipe, &build->flags);
    cache_add_to_recipe(recipe, &build->sources);
    add_header_names(recipe, build->config->folder);
    for (size_t i = 0; i < build->config->include.count; i++)
        add_header_names(recipe, build->config->include.items[i]);
}

void firmware_fail_in_cache(sim_t *sim)
{
    cache_fail(sim, CAUSE_FIRMWARE_FAULT, "firmware");
}

char *firmware_find_or_build(sim_t *sim, const char *cache, const text_t *recipe, firmware_builder_t *builder,
                             void *owner)
{
    int lock = cache ? cache_lock(cache, recipe) : -1;
    char *path = cache ? cache_find(cache, recipe) : NULL;
    if (cache && !path)
        path = builder(owner, cache, recipe);
    if (!path)
        firmware_fail_in_cache(sim); /* unless a step has said what went wrong */
    cache_unlock(lock);
    return path;
}

/* Frees the text, and returns the path for the caller to free. */
static char *write_scratch_file(const build_t *build, const char *name, text_t *text)
{
    char *path = must_format("%s/%s", build->scratch, name);
    if (!file_write(path, text->chars, text->length))
        firmware_fail_in_cache(build->sim);
    text_free(text);
    return path;
}

static bool note_step(build_t *build, const char *step, bool ok, const text_t *printed)
{
    if (!ok && !build->failed_step) {
        build->failed_step = step;
        text_add(&build->failure, "%s", text_string(printed));
    }
    return ok;
}

static bool run_command(const build_t *build, const strings_t *command, text_t *printed)
{
    text_free(printed);
    return program_run(command->items, build->config->folder, printed) == 0;
}

static char *search_from(const build_t *build, const char *folder, const char *name)
{
    char *absolute = *folder == '/' ? must_copy(folder) : must_format("%s/%s", build->config->folder, folder);
    char *found = search_as_on_windows(absolute, name);
    free(absolute);
    return found;
}

/* In the compiler's own order. */
static char *find_misspelt(const build_t *build, const char *includer, const char *name)
{
    char *beside = path_folder(includer), *found = search_from(build, beside, name);
    for (size_t i = 0; i < build->flags.count && !found; i++) {
        const char *flag = build->flags.items[i];
        if (starts_with(flag, "-I") || starts_with(flag, "-idirafter"))
            found = search_from(build, flag + strlen(flag[1] == 'I' ? "-I" : "-idirafter"), name);
    }
    free(beside);
    return found;
}

/* Firmware from Windows may spell a header's name in another case. With -remap, gcc looks a name up in the
 * file header.gcc. That cannot hold a path with spaces, so it leads to a header that includes the real one.
 */
static bool map_misspelt_header(build_t *build, const char *output)
{
    char *includer = NULL, *name = search_missing_header(output, &includer);
    char *real = name && !strings_contain(&build->misspelt, name) && !strchr(name, ' ')
                     ? find_misspelt(build, includer, name)
                     : NULL;
    if (real) {
        text_t alias = {0}, map = {0};
        char *alias_name = must_format("alias-%zu.h", build->misspelt.count);
        strings_add(&build->misspelt, "%s", name);
        text_add(&alias, "#include \"%s\"\n", real);
        for (size_t i = 0; i < build->misspelt.count; i++)
            text_add(&map, "%s alias-%zu.h\n", build->misspelt.items[i], i);
        free(write_scratch_file(build, alias_name, &alias));
        free(write_scratch_file(build, "header.gcc", &map));
        free(alias_name);
    }
    bool is_mapped = real;
    free(includer);
    free(name);
    free(real);
    return is_mapped;
}

/* gcc's -MMD would leave out too much: to it, the firmware's subfolders hold system headers too. */
static void list_files_read(const build_t *build, const char *depfile, strings_t *inputs)
{
    strings_t all = {0};
    cache_read_depfile(depfile, build->config->folder, &all);
    for (size_t i = 0; i < all.count; i++)
        if (!starts_with(all.items[i], "/usr/include/") && !starts_with(all.items[i], "/usr/lib/gcc/"))
            strings_add(inputs, "%s", all.items[i]);
    strings_free(&all);
}

static void note_inputs(build_t *build, const strings_t *inputs)
{
    for (size_t i = 0; i < inputs->count; i++)
        if (!starts_with(inputs->items[i], build->scratch) &&
            !strings_contain(&build->inputs, inputs->items[i]))
            strings_add(&build->inputs, "%s", inputs->items[i]);
}

/* `extra` are further flags, until a null pointer. */
static bool compile(build_t *build, const char *source, const char *object, const char *const *extra,
                    strings_t *inputs)
{
    char *depfile = must_format("%s.d", object);
    text_t printed = {0};
    bool ok;
    do {
        strings_t command = {0};
        strings_add_all(&command, (const char *const *)build->flags.items);
        strings_add_all(&command, extra);
        if (build->misspelt.count)
            strings_add_all(&command, (const char *[]){"-remap", "-I", build->scratch, NULL});
        strings_add_all(&command,
                        (const char *[]){"-MD", "-MT", "x", "-MF", depfile, "-c", "-o", object, NULL});
        strings_add(&command, "%s%s", *source == '/' ? "" : "./", source);
        ok = run_command(build, &command, &printed);
        strings_free(&command);
    } while (!ok && map_misspelt_header(build, text_string(&printed)));
    note_step(build, "compile", ok, &printed);
    text_free(&printed);
    list_files_read(build, depfile, inputs);
    note_inputs(build, inputs);
    remove(depfile);
    free(depfile);
    return ok;
}

/* After an edit, only the files that read the edited one are compiled again. An object is not kept if it
 * depends on the scratch folder, for gcov's notes or for the alias of a misspelt header. */
static bool compile_unit(build_t *build, unit_t *unit, const char *dialect)
{
    text_t recipe = {0};
    text_add_bytes(&recipe, build->recipe->chars, build->recipe->length);
    text_add(&recipe, "\nobject %s %s", dialect ? dialect : "", unit->source);
    bool ok = cache_fetch_object(build->cache, &recipe, unit->object, &unit->inputs);
    if (ok) {
        note_inputs(build, &unit->inputs);
    } else {
        ok = compile(build, unit->source, unit->object, (const char *[]){dialect, NULL}, &unit->inputs);
        if (ok && !build->config->coverage_folder && build->misspelt.count == 0)
            cache_keep_object(build->cache, &recipe, unit->object, &unit->inputs);
    }
    text_free(&recipe);
    return ok;
}

static bool compile_sources(build_t *build, const char *dialect)
{
    bool ok = true;
    units_free(&build->units);
    build->units = (units_t){must_alloc(build->sources.count, sizeof(unit_t)), build->sources.count};
    for (size_t i = 0; i < build->sources.count; i++) {
        unit_t *unit = &build->units.items[i];
        const char *name = path_name(build->sources.items[i]);
        unit->source = build->sources.items[i];
        unit->object = must_format("%s/%zu-%.*s.o", build->scratch, i, (int)MIN(strlen(name) - 2, 64), name);
        unit->is_compiled = compile_unit(build, unit, dialect);
        ok &= unit->is_compiled;
    }
    units_read_symbols(&build->units);
    return ok;
}

static bool compile_settings(build_t *build)
{
    text_t text = {0};
    glue_write_settings(build->target, &text);
    char *source = write_scratch_file(build, "settings.c", &text),
         *object = must_format("%s/settings.o", build->scratch);
    const char *flags[] = {"-fno-profile-arcs", "-fno-test-coverage",
                           build->replaced_source ? "-imacros" : NULL, build->replaced_source, NULL};
    strings_t read = {0};
    bool ok = compile(build, source, object, flags, &read);
    strings_free(&read);
    free(source);
    free(object);
    return ok;
}

static bool link_objects(build_t *build)
{
    text_t glue = {0};
    const char *missing = glue_write(&build->units, build->target, build->config->coverage_folder, &glue);
    char *glue_path = write_scratch_file(build, "glue.c", &glue);
    if (missing && !build->failed_step)
        build->missing_entry = missing;
    strings_t command = {0};
    strings_add_all(&command, (const char *[]){COMPILER, "-shared", "-fPIC", "-O1", "-w", "-Wl,-z,defs", "-o",
                                               build->result, glue_path, NULL});
    glue_add_link_flags(build->target, &command);
    strings_add(&command, "-Wl,-Ttext-segment=%#" PRIxPTR, build->target->load_address);
    for (size_t i = 0; i < build->units.count; i++)
        if (!build->units.items[i].is_stray)
            strings_add(&command, "%s", build->units.items[i].object);
    if (build->target->settings)
        strings_add(&command, "%s/settings.o", build->scratch);
    strings_add_all(&command,
                    (const char *[]){"-lm", build->config->coverage_folder ? "-lgcov" : NULL, NULL});
    free(glue_path);
    text_t printed = {0};
    bool ok = run_command(build, &command, &printed);
    if (!ok) { /* the SDK's link drops functions that nothing calls, so those may use what does not exist */
        strings_add(&command, "-Wl,--gc-sections");
        ok = run_command(build, &command, &printed);
    }
    note_step(build, "link", ok, &printed);
    strings_free(&command);
    text_free(&printed);
    return ok && !missing;
}

/* For the advice alone: which of two rival files is meant is the user's to say. */
static void look_for_strays(build_t *build)
{
    if (build->sim->stray_sources.count ||
        !units_mark_strays(&build->units, build->config->folder, build->target) || !link_objects(build))
        return;
    for (size_t i = 0; i < build->units.count; i++)
        if (build->units.items[i].is_stray)
            strings_add(&build->sim->stray_sources, "%s", build->units.items[i].source);
}

/* `static inline` means the same in every dialect. */
static bool has_other_inline(const text_t *text)
{
    const char *start = text_string(text), *end = start + text->length;
    for (const char *at = start; (at = memmem(at, (size_t)(end - at), "inline", strlen("inline"))); at++)
        if ((size_t)(at - start) < strlen("static ") || !starts_with(at - strlen("static "), "static "))
            return true;
    return false;
}

static bool dialect_may_matter(const build_t *build)
{
    bool may = has_other_inline(build->recipe);
    for (size_t i = 0; i < build->inputs.count && !may; i++) {
        text_t source = {0};
        may = !file_read(build->inputs.items[i], MAX_INPUT_BYTES, &source) || has_other_inline(&source);
        text_free(&source);
    }
    return may;
}

/* Older SDKs' compilers had GNU89's rules for `inline`, and some firmware links only under them. */
static bool compile_and_link(build_t *build)
{
    static const char *const dialects[] = {NULL, "-fgnu89-inline"};
    if (build->target->settings && !compile_settings(build))
        return false;
    for (size_t i = 0; i < COUNT_OF(dialects) && !build->missing_entry; i++) {
        if (compile_sources(build, dialects[i]) && link_objects(build))
            return true;
        look_for_strays(build);
        if (build->sim->stray_sources.count || !dialect_may_matter(build))
            break;
    }
    return false;
}

/* gcov needs the notes that lie beside the objects, so a build for coverage keeps its folder. */
static bool make_scratch(build_t *build, const char *cache, const text_t *recipe)
{
    if (!build->config->coverage_folder) {
        build->scratch = cache_make_scratch(cache);
        return build->scratch;
    }
    build->scratch = must_format("%s/%s-%08x", build->config->coverage_folder, build->config->name,
                                 (unsigned)XXH3_64bits(recipe->chars, recipe->length));
    folder_remove(build->scratch);
    return folder_create(build->scratch);
}

static char *build_afresh(void *owner, const char *cache, const text_t *recipe)
{
    build_t *build = owner;
    if (!make_scratch(build, cache, recipe))
        return NULL;
    build->cache = cache;
    build->recipe = recipe;
    build->result = must_format("%s/firmware.so", build->scratch);
    char *path = NULL;
    if (compile_and_link(build))
        path = cache_store(cache, recipe, &build->inputs, build->result);
    else
        build_report_failure(build);
    int reason = errno;
    if (!path || !build->config->coverage_folder)
        folder_remove(build->scratch);
    errno = reason;
    return path;
}

static char *choose_cache(const firmware_config_t *config)
{
    if (!config->coverage_folder)
        return cache_folder();
    char *folder = must_format("%s/.builds", config->coverage_folder);
    folder_create(folder);
    return folder;
}

char *firmware_build(sim_t *sim, const firmware_config_t *config, const firmware_target_t *target)
{
    build_t build = {.sim = sim, .config = config, .target = target};
    firmware_list_sources(config, target->replaced_sources, &build.sources);
    build.replaced_source = firmware_replaced_source(config, target->replaced_sources);
    list_flags(&build);
    text_t recipe = {0};
    write_recipe(&build, &recipe);

    char *cache = choose_cache(config);
    char *path = firmware_find_or_build(sim, cache, &recipe, build_afresh, &build);
    free(cache);
    free(build.scratch);
    text_free(&recipe);
    strings_free(&build.sources);
    strings_free(&build.flags);
    units_free(&build.units);
    text_free(&build.failure);
    free(build.result);
    free(build.replaced_source);
    strings_free(&build.inputs);
    strings_free(&build.misspelt);
    return path;
}
