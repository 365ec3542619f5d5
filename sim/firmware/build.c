#include "firmware/build.h"

#include <errno.h>
#include <fnmatch.h>
#include <inttypes.h>
#include <regex.h>
#include <stdlib.h>
#include <string.h>

#include "core/cache.h"
#include "core/files.h"

#define COMPILER        "gcc"
#define MAX_ERROR_LINES 12
#define RECIPE_VERSION  "2" /* raise it when the glue or the link line changes */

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
                                         "-fvisibility=hidden",
                                         "-fno-strict-aliasing",
                                         "-ftrivial-auto-var-init=zero",
                                         "-fsanitize-coverage=trace-pc",
                                         "-fdiagnostics-plain-output",
                                         NULL};

typedef struct {
    sim_t *sim;
    const firmware_config_t *config;
    const firmware_target_t *target;
    strings_t sources, flags, objects, inputs;
    char *scratch;
} build_t;

static bool matches_any(const char *const *patterns, const char *path)
{
    for (; patterns && *patterns; patterns++)
        if (fnmatch(*patterns, path, FNM_LEADING_DIR) == 0 || fnmatch(*patterns, path_name(path), 0) == 0)
            return true;
    return false;
}

void firmware_list_sources(const firmware_config_t *config, const char *const *replaced, strings_t *sources)
{
    strings_t files = {0};
    folder_list(config->folder, &files);
    for (size_t i = 0; i < files.count; i++) {
        const char *path = files.items[i];
        if (ends_with(path, ".c") && !matches_any(replaced, path) &&
            !matches_any((const char *const *)config->exclude.items, path))
            strings_add(sources, "%s", path);
    }
    strings_free(&files);
}

void firmware_list_files(const firmware_config_t *config, strings_t *paths)
{
    for (size_t i = 0; i <= config->include.count; i++) {
        const char *folder = i == 0 ? config->folder : config->include.items[i - 1];
        strings_t files = {0};
        folder_list(folder, &files);
        for (size_t k = 0; k < files.count; k++)
            if (ends_with(files.items[k], ".c") || ends_with(files.items[k], ".h"))
                strings_add(paths, "%s/%s", folder, files.items[k]);
        strings_free(&files);
    }
}

const char *firmware_short_path(const firmware_config_t *config, const char *path)
{
    if (starts_with(path, config->folder) && path[strlen(config->folder)] == '/')
        path += strlen(config->folder) + 1;
    while (starts_with(path, "./"))
        path += 2;
    return path;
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
    free(absolute);
    free(headers);
    strings_add(&build->flags, "-I.");
    for (size_t i = 0; i < config->include.count; i++)
        strings_add(&build->flags, "-I%s", config->include.items[i]);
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
    program_run((char *[]){COMPILER, "--version", NULL}, NULL, recipe);
    cache_add_to_recipe(recipe, &build->flags);
    cache_add_to_recipe(recipe, &build->sources);
    add_header_names(recipe, build->config->folder);
    for (size_t i = 0; i < build->config->include.count; i++)
        add_header_names(recipe, build->config->include.items[i]);
}

/* Keeps the lines that say what is wrong, without the paths that differ from one machine to the next. */
static void report_failure(build_t *build, const char *step, char *output)
{
    regex_t located;
    regcomp(&located, "([^:]+:[0-9]+)(:[0-9]+)?: (error|fatal error|undefined reference|multiple definition)",
            REG_EXTENDED);
    text_t errors = {0};
    fault_t *fault = &build->sim->fault;
    char *rest = NULL;
    unsigned kept = 0;
    char *whole = must_copy(output);
    for (char *line = strtok_r(output, "\n", &rest); line && kept < MAX_ERROR_LINES;
         line = strtok_r(NULL, "\n", &rest)) {
        regmatch_t match[2];
        if (regexec(&located, line, COUNT_OF(match), match, 0) != 0)
            continue;
        const char *place = line + match[1].rm_so;
        place = firmware_short_path(build->config, place + strspn(place, " "));
        if (kept++ == 0)
            snprintf(fault->source, sizeof fault->source, "%.*s", (int)(line + match[1].rm_eo - place),
                     place);
        const char *twice = strstr(place, "; ");
        text_add(&errors, "\n%.*s", twice && strstr(twice, build->scratch) ? (int)(twice - place) : 400,
                 place);
    }
    regfree(&located);
    if (kept == 0)
        text_add(&errors, "\n%s", whole);
    sim_fail(build->sim, CAUSE_FIRMWARE_FAULT,
             "Correct the source, or adjust firmware.defines, firmware.include, firmware.exclude or "
             "firmware.cflags in the scenario.",
             "The firmware does not %s:%s", step, text_string(&errors));
    text_free(&errors);
    free(whole);
}

/* Runs and frees the command. `output` may be null. */
static bool run_step(build_t *build, const char *step, strings_t *command, text_t *output)
{
    text_t printed = {0};
    text_add_bytes(&printed, "", 0);
    bool ok = program_run(command->items, build->config->folder, &printed) == 0;
    if (!ok)
        report_failure(build, step, printed.chars);
    else if (output)
        text_add(output, "%s", printed.chars);
    text_free(&printed);
    strings_free(command);
    return ok;
}

static bool compile(build_t *build, size_t index)
{
    strings_add(&build->objects, "%s/%zu.o", build->scratch, index);
    char *depfile = must_format("%s/%zu.d", build->scratch, index);
    strings_t command = {0};
    strings_add_all(&command, (const char *const *)build->flags.items);
    strings_add_all(&command, (const char *[]){"-MMD", "-MT", "x", "-MF", depfile, "-c", "-o",
                                               build->objects.items[index], NULL});
    strings_add(&command, "./%s", build->sources.items[index]);
    bool ok = run_step(build, "compile", &command, NULL);
    if (ok)
        cache_read_depfile(depfile, build->config->folder, &build->inputs);
    free(depfile);
    return ok;
}

static bool list_symbols(build_t *build, const char *which, strings_t *symbols)
{
    strings_t command = {0};
    text_t output = {0};
    strings_add_all(&command, (const char *[]){"nm", "--extern-only", "--format=just-symbols", which, NULL});
    strings_add_all(&command, (const char *const *)build->objects.items);
    bool ok = run_step(build, "link", &command, &output);
    char *rest = NULL;
    for (char *name = ok ? strtok_r(output.chars, "\n", &rest) : NULL; name;
         name = strtok_r(NULL, "\n", &rest))
        if (!strings_contain(symbols, name))
            strings_add(symbols, "%s", name);
    text_free(&output);
    return ok;
}

static bool is_api(const firmware_target_t *target, const char *symbol)
{
    for (const char *const *prefix = target->api_prefixes; *prefix; prefix++)
        if (starts_with(symbol, *prefix))
            return symbol[strspn(symbol,
                                 "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_")] == '\0';
    return false;
}

static void write_access_hooks(const firmware_target_t *target, text_t *glue)
{
    static const char *const sizes[] = {"1", "2", "4", "8", "16", "_range"};
    text_add(glue,
             "void camsim_register_access(unsigned long at, unsigned size, _Bool store, void *caller) {}\n"
             "#pragma GCC visibility push(hidden)\n"
             "void __tsan_init(void) {}\n"
             "void __tsan_atomic_thread_fence(int order) {}\n"
             "void __tsan_atomic_signal_fence(int order) {}\n");
    for (size_t i = 0; i < 2 * COUNT_OF(sizes); i++) {
        const char *size = sizes[i / 2];
        text_add(glue, "void __tsan_%s%s(unsigned long at, unsigned long size) { if (0",
                 i % 2 ? "write" : "read", size);
        for (size_t k = 0; k < COUNT_OF(target->registers); k++)
            text_add(glue, " || at - %uUL < %u", target->registers[k].base, target->registers[k].size);
        text_add(glue, ") camsim_register_access(at, %s, %zu, __builtin_return_address(0)); }\n",
                 *size == '_' ? "size" : size, i % 2);
    }
    text_add(glue, "#pragma GCC visibility pop\n");
}

/* The glue exports the entry points, and defines every API function that the firmware uses as one that
 * reports itself as not modelled. Where camsim has the function, the loader prefers camsim's. So a call that
 * is never reached does no harm, and any other missing symbol is an ordinary link error with a line number.
 */
static bool write_glue(build_t *build, text_t *glue)
{
    strings_t used = {0}, defined = {0};
    bool ok =
        list_symbols(build, "--undefined-only", &used) && list_symbols(build, "--defined-only", &defined);
    text_add(glue, "void __sanitizer_cov_trace_pc(void) {}\n"
                   "void camsim_not_modelled(const char *name, void *caller) {}\n");
    if (build->target->registers[0].size)
        write_access_hooks(build->target, glue);
    for (size_t i = 0; i < used.count; i++)
        if (is_api(build->target, used.items[i]) && !strings_contain(&defined, used.items[i]))
            text_add(glue, "void %s(void) { camsim_not_modelled(__func__, __builtin_return_address(0)); }\n",
                     used.items[i]);
    for (const char *const *entry = build->target->entry_points; ok && *entry; entry++) {
        text_add(glue, "int %s(); void *const camsim_entry_%s = %s;\n", *entry, *entry, *entry);
        ok = strings_contain(&defined, *entry);
        if (!ok)
            sim_fail(build->sim, CAUSE_FIRMWARE_FAULT,
                     "Point firmware.source at the folder that holds the application's C files.",
                     "The firmware does not link: none of its %zu source file%s defines %s().",
                     build->sources.count, plural(build->sources.count), *entry);
    }
    strings_free(&used);
    strings_free(&defined);
    return ok;
}

static void fail_in_cache(sim_t *sim)
{
    sim_fail(sim, CAUSE_FIRMWARE_FAULT,
             "Set CAMSIM_CACHE to a folder that you can write to, with free space.",
             "The firmware cannot be built, because the build cache cannot be written: %s.", strerror(errno));
}

static bool link_objects(build_t *build, const char *result)
{
    text_t glue = {0};
    char *glue_path = must_format("%s/glue.c", build->scratch);
    bool ok = write_glue(build, &glue);
    if (ok && !file_write(glue_path, glue.chars, glue.length)) {
        fail_in_cache(build->sim);
        ok = false;
    }
    if (ok) {
        strings_t command = {0};
        strings_add_all(&command, (const char *[]){COMPILER, "-shared", "-fPIC", "-O1", "-w", "-Wl,-z,defs",
                                                   "-o", result, glue_path, NULL});
        strings_add(&command, "-Wl,-Ttext-segment=%#" PRIxPTR, build->target->load_address);
        strings_add_all(&command, (const char *const *)build->objects.items);
        strings_add(&command, "-lm");
        ok = run_step(build, "link", &command, NULL);
    }
    free(glue_path);
    text_free(&glue);
    return ok;
}

static char *build_afresh(build_t *build, const char *cache, const text_t *recipe)
{
    build->scratch = must_format("%s/build-XXXXXX", cache);
    if (!mkdtemp(build->scratch))
        return NULL;
    char *result = must_format("%s/firmware.so", build->scratch), *path = NULL;
    bool ok = true;
    for (size_t i = 0; ok && i < build->sources.count; i++)
        ok = compile(build, i);
    if (ok && link_objects(build, result))
        path = cache_store(cache, recipe, &build->inputs, result);
    int reason = errno;
    folder_remove(build->scratch);
    free(result);
    errno = reason;
    return path;
}

char *firmware_build(sim_t *sim, const firmware_config_t *config, const firmware_target_t *target)
{
    build_t build = {.sim = sim, .config = config, .target = target};
    firmware_list_sources(config, target->replaced_sources, &build.sources);
    list_flags(&build);
    text_t recipe = {0};
    write_recipe(&build, &recipe);

    char *cache = cache_folder();
    int lock = cache ? cache_lock(cache, &recipe) : -1;
    char *path = cache ? cache_find(cache, &recipe) : NULL;
    if (cache && !path)
        path = build_afresh(&build, cache, &recipe);
    if (!path)
        fail_in_cache(sim); /* unless a step has said what went wrong */

    cache_unlock(lock);
    free(cache);
    free(build.scratch);
    text_free(&recipe);
    strings_free(&build.sources);
    strings_free(&build.flags);
    strings_free(&build.objects);
    strings_free(&build.inputs);
    return path;
}
