/* sdcc starts its own tools through a shell. So the user's paths and defines reach it only as links and files
 * in a folder of the build's own, never as arguments. */
#include "firmware/sdcc.h"

#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "core/cache.h"
#include "core/files.h"

#define COMPILER        "sdcc"
#define RECIPE_VERSION  "8051-1"
#define MAX_ERROR_LINES 12
#define MAX_OUTPUT      ((size_t)64 * 1024 * 1024)
#define SOURCE_LINK     "source"

typedef struct {
    sim_t *sim;
    const firmware_config_t *config;
    strings_t sources, flags, files, inputs;
    char *scratch;
} build_t;

static void report_failure(const build_t *build, const char *step, char *printed)
{
    text_t errors = {0};
    fault_t *fault = &build->sim->fault;
    char source[sizeof fault->source] = "", *rest = NULL;
    unsigned kept = 0;
    for (char *line = strtok_r(printed, "\n", &rest); line && kept < MAX_ERROR_LINES;
         line = strtok_r(NULL, "\n", &rest)) {
        if (strstr(line, ": warning"))
            continue;
        line += starts_with(line, SOURCE_LINK "/") ? strlen(SOURCE_LINK "/") : 0;
        size_t name = strcspn(line, ":"), number = line[name] ? strspn(line + name + 1, "0123456789") : 0;
        if (!*source && number)
            snprintf(source, sizeof source, "%.*s", (int)(name + 1 + number), line);
        text_add(&errors, "\n%.300s", line);
        kept++;
    }
    sim_fail(build->sim, CAUSE_FIRMWARE_FAULT,
             "Correct the source, or adjust firmware.defines, firmware.include, firmware.exclude or "
             "firmware.cflags. Firmware "
             "for Keil's compiler is built with that, and given as firmware.image.",
             "The firmware does not %s:%s", step, text_string(&errors));
    memcpy(fault->source, source, sizeof source);
    text_free(&errors);
}

/* Runs and frees the command. */
static bool run_step(const build_t *build, const char *step, strings_t *command)
{
    text_t printed = {0};
    text_add_bytes(&printed, "", 0);
    bool ok = program_run(command->items, build->scratch, &printed) == 0;
    if (!ok)
        report_failure(build, step, printed.chars);
    text_free(&printed);
    strings_free(command);
    return ok;
}

static char *unit_path(const build_t *build, size_t number, const char *extension)
{
    return must_format("%s/unit%zu.%s", build->scratch, number, extension);
}

/* Frees the path. */
static bool add_link(char *path, const char *target)
{
    bool ok = symlink(target, path) == 0;
    free(path);
    return ok;
}

static void add_input(build_t *build, const char *path)
{
    char *real = realpath(path, NULL);
    if (real && !starts_with(real, build->scratch) && !strings_contain(&build->inputs, real))
        strings_add(&build->inputs, "%s", real);
    free(real);
}

static bool write_unit(const build_t *build, size_t number)
{
    const strings_t *defines = &build->config->defines;
    text_t unit = {0};
    for (size_t i = 0; i < defines->count; i++) {
        int name = (int)strcspn(defines->items[i], "=");
        text_add(&unit, "#define %.*s %s\n\n", name, defines->items[i], defines->items[i] + name + 1);
    }
    text_add(&unit, "#include \"" SOURCE_LINK "/%s\"\n", build->sources.items[number]);
    char *path = unit_path(build, number, "c");
    bool ok = file_write(path, unit.chars, unit.length);
    free(path);
    text_free(&unit);
    return ok;
}

static bool compile(build_t *build, size_t number)
{
    strings_t command = {0}, read = {0};
    strings_add_all(&command, (const char *const *)build->flags.items);
    strings_add(&command, "-Wp,-MD,unit%zu.d", number);
    strings_add(&command, "-c");
    strings_add(&command, "unit%zu.c", number);
    bool ok = run_step(build, "compile", &command);
    char *depfile = unit_path(build, number, "d");
    cache_read_depfile(depfile, build->scratch, &read);
    for (size_t i = 0; i < read.count; i++)
        add_input(build, read.items[i]);
    strings_free(&read);
    free(depfile);
    return ok;
}

static bool assemble(build_t *build, size_t number)
{
    strings_t command = {0};
    strings_add_all(&command, (const char *[]){"sdas8051", "-logsff", "-I" SOURCE_LINK, NULL});
    for (size_t i = 0; i < build->config->include.count; i++)
        strings_add(&command, "-Iinclude%zu", i);
    strings_add(&command, "unit%zu.rel", number);
    strings_add(&command, SOURCE_LINK "/%s", build->sources.items[number]);
    return run_step(build, "assemble", &command);
}

static bool defines_main(const build_t *build, size_t number)
{
    text_t object = {0};
    char *path = unit_path(build, number, "rel");
    bool found = file_read(path, MAX_OUTPUT, &object) && strstr(text_string(&object), "\nS _main Def");
    text_free(&object);
    free(path);
    return found;
}

/* The interrupt vectors come with main(), and must be linked first. */
static bool link_units(const build_t *build)
{
    strings_t command = {0};
    strings_add_all(&command, (const char *const *)build->flags.items);
    strings_add_all(&command, (const char *[]){"-o", "image.ihx", NULL});
    for (int is_first = 1; is_first >= 0; is_first--)
        for (size_t i = 0; i < build->sources.count; i++)
            if (defines_main(build, i) == is_first)
                strings_add(&command, "unit%zu.rel", i);
    return run_step(build, "link", &command);
}

/* The assembler says nothing of what it includes, so every file of such a kind counts as read. */
static void add_assembly_inputs(build_t *build)
{
    strings_t paths = {0};
    firmware_list_files(build->config, &paths);
    for (size_t i = 0; i < paths.count; i++)
        if (!ends_with(paths.items[i], ".c") && !ends_with(paths.items[i], ".h"))
            add_input(build, paths.items[i]);
    strings_free(&paths);
}

/* The result is the HEX file, with the debugging records behind it. */
static char *build_afresh(build_t *build, const char *cache, const text_t *recipe)
{
    const strings_t *include = &build->config->include;
    build->scratch = must_format("%s/build-XXXXXX", cache);
    if (!mkdtemp(build->scratch))
        return NULL;
    bool ok = add_link(must_format("%s/" SOURCE_LINK, build->scratch), build->config->folder);
    for (size_t i = 0; ok && i < include->count; i++)
        ok = add_link(must_format("%s/include%zu", build->scratch, i), include->items[i]);
    for (size_t i = 0; ok && i < build->sources.count; i++)
        ok = ends_with(build->sources.items[i], ".c") ? write_unit(build, i) && compile(build, i)
                                                      : assemble(build, i);
    add_assembly_inputs(build);
    char *image = must_format("%s/image.ihx", build->scratch),
         *records = must_format("%s/image.cdb", build->scratch), *path = NULL;
    text_t result = {0};
    if (ok && link_units(build) && file_read(image, MAX_OUTPUT, &result)) {
        file_read(records, MAX_OUTPUT, &result);
        if (file_write(image, result.chars, result.length))
            path = cache_store(cache, recipe, &build->inputs, image);
    }
    int reason = errno;
    folder_remove(build->scratch);
    text_free(&result);
    free(image);
    free(records);
    errno = reason;
    return path;
}

/* Variables lie in the 512 bytes at 0xE000, unless the scenario's flags, which come later, say otherwise. */
static void list_flags(build_t *build)
{
    strings_add_all(&build->flags, (const char *[]){COMPILER, "-mmcs51", "--debug", "--iram-size", "256",
                                                    "--code-size", "0x4000", "--xram-loc", "0xE000",
                                                    "--xram-size", "0x200", "-I" SOURCE_LINK, NULL});
    for (size_t i = 0; i < build->config->include.count; i++)
        strings_add(&build->flags, "-Iinclude%zu", i);
    for (size_t i = 0; i < build->config->cflags.count; i++)
        strings_add(&build->flags, "%s", build->config->cflags.items[i]);
}

static char *build_or_find(sim_t *sim, const firmware_config_t *config)
{
    build_t build = {.sim = sim, .config = config};
    text_t recipe = {0};
    text_add(&recipe, RECIPE_VERSION " %s ", config->folder);
    if (!cache_add_program(&recipe, COMPILER)) {
        sim_fail(sim, CAUSE_FIRMWARE_FAULT,
                 "Install Debian's package sdcc, or give a ready image as firmware.image.",
                 "The firmware cannot be built, because sdcc is not installed.");
        text_free(&recipe);
        return NULL;
    }
    firmware_list_sources(config, NULL, &build.sources);
    list_flags(&build);
    firmware_list_files(config, &build.files); /* a new header can hide one that was read before */
    const strings_t *lists[] = {&build.flags, &build.sources, &build.files, &config->defines,
                                &config->include};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        cache_add_to_recipe(&recipe, lists[i]);
    char *cache = cache_folder();
    int lock = cache ? cache_lock(cache, &recipe) : -1;
    char *path = cache ? cache_find(cache, &recipe) : NULL;
    if (cache && !path)
        path = build_afresh(&build, cache, &recipe);
    if (!path)
        firmware_fail_in_cache(sim); /* unless a step has said what went wrong */
    cache_unlock(lock);
    free(cache);
    free(build.scratch);
    text_free(&recipe);
    strings_free(&build.sources);
    strings_free(&build.flags);
    strings_free(&build.files);
    strings_free(&build.inputs);
    return path;
}

bool program_obtain(program_t *program, sim_t *sim, const firmware_config_t *config)
{
    text_t contents = {0}, problem = {0};
    char *built = config->image ? NULL : build_or_find(sim, config);
    if (config->image)
        program_read_file(program, config->image, &problem);
    else if (built && !file_read(built, MAX_OUTPUT, &contents))
        firmware_fail_in_cache(sim);
    else if (built && program_parse(program, ".ihx", &contents, &problem))
        program_add_lines(program, contents.chars);
    if (problem.length)
        sim_fail(sim, CAUSE_FIRMWARE_FAULT, "Check where the linker puts code and data.",
                 "The firmware's image cannot be loaded: %s", problem.chars);
    free(built);
    text_free(&contents);
    text_free(&problem);
    return sim->fault.cause == CAUSE_NONE;
}
