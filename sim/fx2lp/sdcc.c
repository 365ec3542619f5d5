/* sdcc starts its own tools through a shell. So the user's paths and defines reach it only as links and files
 * in a folder of the build's own, never as arguments. */
#include "fx2lp/sdcc.h"

#include <ar.h>
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "core/cache.h"
#include "core/files.h"
#include "firmware/search.h"
#include "fx2lp/objects.h"

#define COMPILER        "sdcc"
#define RECIPE_VERSION  "8051-2"
#define MAX_ERROR_LINES 12
#define MAX_OUTPUT      ((size_t)64 * 1024 * 1024)
#define SOURCE_LINK     "source"
#define USUAL_ADVICE                                                                                         \
    "Correct the source, or adjust firmware.defines, firmware.include, firmware.exclude or "                 \
    "firmware.cflags. Add a library's folder to firmware.include. Firmware for Keil's compiler is built "    \
    "with that, and given as firmware.image."

typedef struct {
    sim_t *sim;
    const firmware_config_t *config;
    strings_t sources, flags, files, archives, inputs;
    char *scratch;
    objects_t objects;
    const char *failed_step; /* the first to fail... */
    text_t printed;          /* ...and what it said */
} build_t;

static void report_failure(const build_t *build, const char *advice)
{
    if (cache_fail_if_full(build->sim, CAUSE_FIRMWARE_FAULT, "firmware", build->scratch,
                           text_string(&build->printed)))
        return;
    text_t errors = {0};
    fault_t *fault = &build->sim->fault;
    char source[sizeof fault->source] = "", *rest = NULL;
    unsigned kept = 0;
    for (char *line = strtok_r(build->printed.chars, "\n", &rest); line && kept < MAX_ERROR_LINES;
         line = strtok_r(NULL, "\n", &rest)) {
        if (strstr(line, ": warning") || strstr(line, "from unit"))
            continue;
        line += starts_with(line, SOURCE_LINK "/") ? strlen(SOURCE_LINK "/") : 0;
        size_t name = strcspn(line, ":"), number = line[name] ? strspn(line + name + 1, "0123456789") : 0;
        if (!*source && number)
            snprintf(source, sizeof source, "%.*s", (int)(name + 1 + number), line);
        text_add(&errors, "\n%.300s", line);
        kept++;
    }
    sim_fail(build->sim, CAUSE_FIRMWARE_FAULT, advice, "The firmware does not %s:%s", build->failed_step,
             text_string(&errors));
    memcpy(fault->source, source, sizeof source);
    text_free(&errors);
}

/* A tool for the PC often lies beside the firmware, and its errors should not hide the firmware's. */
static bool misses_pc_header(const text_t *printed)
{
    char *header = search_missing_header(text_string(printed), NULL),
         *path = must_format("/usr/include/%s", header ? header : "");
    bool found = header && access(path, F_OK) == 0;
    free(header);
    free(path);
    return found;
}

/* Runs and frees the command. Without a step, a failure is nothing to report. */
static bool run_step(build_t *build, const char *step, strings_t *command)
{
    text_t printed = {0};
    bool ok = program_run(command->items, build->scratch, &printed) == 0;
    if (!ok && step &&
        (!build->failed_step || (misses_pc_header(&build->printed) && !misses_pc_header(&printed)))) {
        build->printed.length = 0;
        build->failed_step = step;
        text_add(&build->printed, "%s", text_string(&printed));
    }
    text_free(&printed);
    strings_free(command);
    return ok;
}

static void forget_failure(build_t *build)
{
    build->failed_step = NULL;
    build->printed.length = 0;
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
    text_add(&unit, "#include \"%s\"\n", build->objects.items[number].path);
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
    bool ok = run_step(build, number < build->sources.count ? "compile" : NULL, &command);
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
    const char *path = build->objects.items[number].path;
    strings_add_all(&command, (const char *[]){"sdas8051", "-logsff", NULL});
    strings_add(&command, "-I%.*s", (int)(path_name(path) - path - 1), path);
    strings_add(&command, "-I" SOURCE_LINK);
    for (size_t i = 0; i < build->config->include.count; i++)
        strings_add(&command, "-Iinclude%zu", i);
    strings_add(&command, "unit%zu.rel", number);
    strings_add(&command, "%s", path);
    return run_step(build, number < build->sources.count ? "assemble" : NULL, &command);
}

/* A build in the user's folder leaves sdcc's assembly beside each C file. */
static bool is_left_over(const build_t *build, const char *source)
{
    text_t text = {0};
    char *path = must_format("%s/%s", build->scratch, source);
    bool found = ends_with(path, ".asm") && file_read(path, MAX_OUTPUT, &text) &&
                 strstr(text_string(&text), "; File Created by SDCC");
    text_free(&text);
    free(path);
    return found;
}

/* Takes the path. */
static void add_source(build_t *build, char *path)
{
    size_t number = build->objects.count;
    object_t *object = objects_add(&build->objects, path);
    if (is_left_over(build, path)) {
        object->is_left_over = true;
    } else if (ends_with(path, ".c") ? write_unit(build, number) && compile(build, number)
                                     : assemble(build, number)) {
        char *result = unit_path(build, number, "rel");
        file_read(result, MAX_OUTPUT, &object->contents);
        object_read_symbols(object);
        free(result);
    }
}

static void add_archive(build_t *build, const char *path)
{
    text_t archive = {0};
    bool ok = file_read(path, MAX_OUTPUT, &archive) && starts_with(text_string(&archive), ARMAG);
    add_input(build, path);
    for (size_t at = SARMAG, size; ok && at + sizeof(struct ar_hdr) <= archive.length;
         at += size + size % 2) {
        size = strtoul(archive.chars + at + offsetof(struct ar_hdr, ar_size), NULL, 10);
        at += sizeof(struct ar_hdr);
        size = MIN(size, archive.length - at);
        char *member = unit_path(build, build->objects.count, "rel"),
             *listing = unit_path(build, build->objects.count, "lst");
        object_t *object = objects_add(&build->objects, must_copy(path));
        if (file_write(member, archive.chars + at, size) &&
            file_write(listing, "", 0)) /* the linker wants one */
            text_add_bytes(&object->contents, archive.chars + at, size);
        object_read_symbols(object);
        free(member);
        free(listing);
    }
    text_free(&archive);
}

static void add_libraries(build_t *build)
{
    const strings_t *include = &build->config->include;
    for (size_t i = 0; i < build->archives.count; i++)
        add_archive(build, build->archives.items[i]);
    for (size_t i = 0; i < include->count; i++) {
        strings_t sources = {0};
        firmware_list_sources(&(firmware_config_t){.folder = include->items[i],
                                                   .is_emulated = true,
                                                   .exclude = build->config->exclude},
                              NULL, &sources);
        for (size_t k = 0; k < sources.count; k++)
            add_source(build, must_format("include%zu/%s", i, sources.items[k]));
        strings_free(&sources);
    }
}

/* The interrupt vectors come with main(), and must be linked first. */
static bool link_once(build_t *build, bool uses_scratch)
{
    strings_t command = {0};
    strings_add(&command, COMPILER);
    objects_lay_out(&build->objects, &build->config->cflags, uses_scratch, &command);
    strings_add_all(&command, (const char *const *)build->flags.items + 1); /* the later flag wins */
    strings_add_all(&command, (const char *[]){"-o", "image.ihx", NULL});
    for (int is_first = 1; is_first >= 0; is_first--)
        for (size_t i = 0; i < build->objects.count; i++)
            if (build->objects.items[i].is_linked &&
                strings_contain(&build->objects.items[i].defined, "_main") == is_first)
                strings_add(&command, "unit%zu.rel", i);
    return run_step(build, "link", &command);
}

/* Libraries are compiled only if something is missing. Where the code needs the whole RAM, xdata moves out.
 */
static bool link_objects(build_t *build)
{
    bool has_compiled = !build->failed_step;
    objects_choose(&build->objects, SOURCE_LINK "/");
    if (link_once(build, false))
        return true;
    if (build->config->include.count && (!has_compiled || strstr(build->printed.chars, "Undefined Global"))) {
        if (has_compiled)
            forget_failure(build);
        add_libraries(build);
        objects_choose(&build->objects, SOURCE_LINK "/");
        if (link_once(build, false))
            return true;
    }
    return link_once(build, true);
}

/* Which of two rival files is meant is the user's to say, so strays only make the advice. */
static bool compile_and_link(build_t *build)
{
    strings_t *strays = &build->sim->stray_sources;
    text_t advice = {0};
    for (size_t i = 0; i < build->sources.count; i++)
        add_source(build, must_format(SOURCE_LINK "/%s", build->sources.items[i]));
    bool has_compiled = !build->failed_step;
    build->objects.own_count = build->objects.count;
    objects_choose(&build->objects, SOURCE_LINK "/");
    bool has_main = objects_define(&build->objects, "_main"), links = has_main && link_objects(build);
    for (size_t i = 0; links && i < build->sources.count; i++)
        if (!build->objects.items[i].is_linked && !build->objects.items[i].is_left_over)
            strings_add(strays, "%s", build->sources.items[i]);
    if (links && !strays->count)
        return true;
    if (has_compiled && (links || !has_main)) {
        forget_failure(build);
        build->failed_step = "link";
        text_add(&build->printed,
                 links ? "%s defines what another file defines too, or needs one that does." : "%s",
                 links ? strays->items[0] : "No file defines main().");
    }
    for (size_t i = 0; i < strays->count; i++)
        text_add(&advice, "%s\"%s\"%s", i ? ", " : "It builds with firmware.exclude set to [",
                 strays->items[i],
                 i + 1 < strays->count ? "" : "]. Check that those are the files to leave out.");
    if (build->failed_step)
        report_failure(build, advice.length ? advice.chars : USUAL_ADVICE);
    text_free(&advice);
    return false;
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
static char *build_afresh(void *owner, const char *cache, const text_t *recipe)
{
    build_t *build = owner;
    const strings_t *include = &build->config->include;
    build->scratch = cache_make_scratch(cache);
    if (!build->scratch)
        return NULL;
    bool ok = add_link(must_format("%s/" SOURCE_LINK, build->scratch), build->config->folder);
    for (size_t i = 0; ok && i < include->count; i++)
        ok = add_link(must_format("%s/include%zu", build->scratch, i), include->items[i]);
    ok = ok && compile_and_link(build);
    add_assembly_inputs(build);
    char *image = must_format("%s/image.ihx", build->scratch),
         *records = must_format("%s/image.cdb", build->scratch), *path = NULL;
    text_t result = {0};
    if (ok && file_read(image, MAX_OUTPUT, &result)) {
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

static void list_flags(build_t *build)
{
    strings_add_all(&build->flags,
                    (const char *[]){COMPILER, "-mmcs51", "--debug", "--iram-size", "256", NULL});
    strings_add(&build->flags, "-I" SOURCE_LINK);
    for (size_t i = 0; i < build->config->include.count; i++)
        strings_add(&build->flags, "-Iinclude%zu", i);
    for (size_t i = 0; i < build->config->cflags.count; i++)
        strings_add(&build->flags, "%s", build->config->cflags.items[i]);
}

/* Only at the top of a folder, since those below may be for other memory models. */
static void list_archives(build_t *build)
{
    const strings_t *include = &build->config->include;
    for (size_t i = 0; i < include->count; i++) {
        strings_t files = {0};
        folder_list(include->items[i], &files);
        for (size_t k = 0; k < files.count; k++)
            if (ends_with(files.items[k], ".lib") && !strchr(files.items[k], '/'))
                strings_add(&build->archives, "%s/%s", include->items[i], files.items[k]);
        strings_free(&files);
    }
}

static void free_build(build_t *build)
{
    objects_free(&build->objects);
    free(build->scratch);
    text_free(&build->printed);
    strings_free(&build->sources);
    strings_free(&build->flags);
    strings_free(&build->files);
    strings_free(&build->archives);
    strings_free(&build->inputs);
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
    list_archives(&build);
    firmware_list_files(config, &build.files); /* a new header can hide one that was read before */
    const strings_t *lists[] = {&build.flags,     &build.sources,   &build.files,   &config->defines,
                                &config->include, &config->exclude, &build.archives};
    for (size_t i = 0; i < COUNT_OF(lists); i++)
        cache_add_to_recipe(&recipe, lists[i]);
    char *cache = cache_folder();
    char *path = firmware_find_or_build(sim, cache, &recipe, build_afresh, &build);
    free(cache);
    text_free(&recipe);
    free_build(&build);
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
