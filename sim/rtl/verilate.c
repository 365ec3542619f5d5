#include "rtl/verilate.h"

#include <errno.h>
#include <regex.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "core/cache.h"
#include "core/files.h"
#include "rtl/generated.h"

#define VERILATOR         "verilator"
#define COMPILER          "g++"
#define RECIPE_VERSION    "rtl 3" /* raise it when the wrapper or the commands change */
#define SMALL_MODEL_BYTES 200000  /* of C++ */
#define LINK_NAME         "folder-"
#define MAX_ERROR_LINES   12
#define MAX_GENERATED     ((size_t)1024 * 1024 * 1024)

/* Other people's warnings are not ours to judge. Delays are ignored, and nothing is left to chance. */
static const char *const verilator_flags[] = {VERILATOR,
                                              "--cc",
                                              "--assert",
                                              "--no-timing",
                                              "-O3",
                                              "-Wno-fatal",
                                              "-Wno-lint",
                                              "-Wno-style",
                                              "-Werror-USERERROR",
                                              "-Werror-USERFATAL",
                                              "--x-assign",
                                              "0",
                                              "--x-initial",
                                              "0",
                                              "--timescale-override",
                                              "1ps/1ps",
                                              "--prefix",
                                              "Vblock",
                                              NULL};
static const char *const compiler_flags[] = {
    COMPILER, "-std=gnu++17", "-O2", "-w", "-fPIC", "-fvisibility=hidden", "-fdiagnostics-plain-output",
    NULL};

typedef struct {
    const verilator_t *verilator;
    const rtl_entry_t *entry;
    char *scratch, *root; /* the latter is Verilator's */
    strings_t inputs;
} build_t;

static void fail_in_cache(sim_t *sim)
{
    cache_fail(sim, CAUSE_RTL_FAULT, "RTL");
}

bool verilator_find(verilator_t *verilator, sim_t *sim, bool is_traced)
{
    char *models = path_in_product(RTL_FOLDER);
    *verilator = (verilator_t){sim, is_traced, realpath(models, NULL), cache_folder(), {0}};
    free(models);
    static const char *const tools[] = {VERILATOR, COMPILER};
    for (size_t i = 0; i < COUNT_OF(tools); i++)
        if (!cache_add_program(&verilator->versions, tools[i]))
            sim_fail(
                sim, CAUSE_RTL_FAULT,
                "Install Verilator 5 and g++, which \"make deps\" does; or take \"rtl\" out of the scenario.",
                "The scenario asks for RTL, and the program %s is not on the PATH.", tools[i]);
    if (!verilator->models)
        sim_fail(sim, CAUSE_RTL_FAULT, "Set CAMSIM_HOME to the folder that holds it.",
                 "camsim's folder " RTL_FOLDER " is missing.");
    if (!verilator->cache)
        fail_in_cache(sim);
    return sim->fault.cause == CAUSE_NONE;
}

void verilator_free(verilator_t *verilator)
{
    free(verilator->models);
    free(verilator->cache);
    text_free(&verilator->versions);
}

/* Keeps the lines that say what is wrong, with the files' names alone. */
static void report_failure(const build_t *build, char *output)
{
    sim_t *sim = build->verilator->sim;
    if (cache_fail_if_full(sim, CAUSE_RTL_FAULT, "RTL", build->scratch, output))
        return;
    regex_t located;
    regcomp(&located, "([^ /:]*:[0-9]+)(:[0-9]+)?: ", REG_EXTENDED);
    text_t errors = {0};
    char *rest = NULL, *whole = must_copy(output);
    unsigned kept = 0;
    for (char *line = strtok_r(output, "\n", &rest); line && kept < MAX_ERROR_LINES;
         line = strtok_r(NULL, "\n", &rest)) {
        regmatch_t match[2];
        if ((!starts_with(line, "%Error") && !strstr(line, "error") && !strstr(line, "undefined")) ||
            strstr(line, "Exiting due to"))
            continue;
        bool has_place = regexec(&located, line, COUNT_OF(match), match, 0) == 0;
        bool is_in_wrapper = has_place && starts_with(line + match[1].rm_so, WRAPPER_FILE ":");
        if (is_in_wrapper)
            text_add(&errors, "\nWhere camsim connects the module: %.400s", line + match[0].rm_eo);
        else
            text_add(&errors, "\n%.400s", has_place ? line + match[1].rm_so : line);
        if (has_place && !is_in_wrapper && !*sim->fault.source)
            snprintf(sim->fault.source, sizeof sim->fault.source, "%.*s",
                     (int)(match[1].rm_eo - match[1].rm_so), line + match[1].rm_so);
        kept++;
    }
    sim_fail(sim, CAUSE_RTL_FAULT,
             "Correct the source, or the entry's sources, top, parameters, include or defines.",
             "The RTL of the %s does not build:%s%s", build->entry->kind->name, kept ? "" : "\n",
             kept ? errors.chars : whole);
    regfree(&located);
    text_free(&errors);
    free(whole);
}

/* Runs and frees the command. */
static bool run_step(const build_t *build, strings_t *command)
{
    text_t printed = {0};
    text_add_bytes(&printed, "", 0);
    bool ok = program_run(command->items, build->scratch, &printed) == 0;
    if (!ok)
        report_failure(build, printed.chars);
    text_free(&printed);
    strings_free(command);
    return ok;
}

static bool write_scratch(const build_t *build, const char *name, text_t *text)
{
    char *path = must_format("%s/%s", build->scratch, name);
    bool ok = file_write(path, text_string(text), text->length);
    if (!ok)
        fail_in_cache(build->verilator->sim);
    free(path);
    text_free(text);
    return ok;
}

static void read_scratch(const build_t *build, const char *name, text_t *text)
{
    char *path = must_format("%s/%s", build->scratch, name);
    file_read(path, MAX_GENERATED, text);
    free(path);
}

/* Verilator cuts a path off at a space when it names a line, so such a folder goes by a link. */
static char *plain_folder(const build_t *build, const char *folder, size_t number)
{
    if (!build->scratch || !strchr(folder, ' '))
        return must_copy(folder);
    char *link = must_format("%s/" LINK_NAME "%zu", build->scratch, number);
    char *name = must_copy(symlink(folder, link) == 0 || errno == EEXIST ? path_name(link) : folder);
    free(link);
    return name;
}

static void add_design(strings_t *command, const build_t *build)
{
    const rtl_entry_t *entry = build->entry;
    strings_add_all(command, verilator_flags);
    strings_add_all(command, (const char *[]){"--Mdir", ".", NULL});
    for (size_t i = 0; i < entry->defines.count; i++)
        strings_add(command, "-D%s", entry->defines.items[i]);
    for (size_t i = 0; i < entry->include.count; i++) {
        char *plain = plain_folder(build, entry->include.items[i], entry->sources.count + i);
        strings_add(command, "-I%s", plain);
        free(plain);
    }
    for (size_t i = 0; i < entry->sources.count; i++) {
        char *folder = path_folder(entry->sources.items[i]), *plain = plain_folder(build, folder, i);
        strings_add(command, "-I%s", plain);
        strings_add(command, "%s/%s", plain, path_name(entry->sources.items[i]));
        free(plain);
        free(folder);
    }
    strings_add(command, "-I%s", build->verilator->models);
    strings_add(command, "-I%s/adapters", build->verilator->models);
    if (!entry->sources.count)
        strings_add(command, "%s/%s.sv", build->verilator->models, entry->top);
}

/* A first run of Verilator, on their module alone, tells its ports. */
static bool write_wrapper(const build_t *build)
{
    const rtl_entry_t *entry = build->entry;
    strings_t command = {0};
    add_design(&command, build);
    strings_add_all(&command, (const char *[]){"--prefix", "Vtheirs", "--top-module", entry->top, NULL});
    for (size_t i = 0; i < entry->parameters.count; i++)
        strings_add(&command, "-G%s", entry->parameters.items[i]);
    if (!run_step(build, &command))
        return false;

    text_t header = {0}, wrapper = {0}, error = {0};
    size_t count;
    read_scratch(build, "Vtheirs.h", &header);
    their_port_t *ports = generated_ports(text_string(&header), &count);
    if (!wrapper_write(entry, ports, count, &wrapper, &error))
        sim_fail(build->verilator->sim, CAUSE_RTL_FAULT,
                 "Correct the entry's ports or tie. docs/rtl.md lists each block's ports.",
                 "The module %s does not fit as the %s: %s", entry->top, entry->kind->name, error.chars);
    bool ok = write_scratch(build, WRAPPER_FILE, &wrapper) && error.length == 0;
    for (size_t i = 0; i < count; i++)
        free(ports[i].name);
    free(ports);
    text_free(&header);
    text_free(&error);
    return ok;
}

static void list_ports(text_t *header, const block_kind_t *kind, port_direction_t direction)
{
    text_add(header, "\n#define EACH_%s(X)", direction == PORT_IN ? "INPUT" : "OUTPUT");
    for (const port_t *port = kind->ports; port->name; port++)
        if (port->direction == direction)
            text_add(header, " X(%td, " WRAPPER_PREFIX "%s)", port - kind->ports, port->name);
}

/* The whole model and the shim make one file, which compiles fastest. */
static bool write_model(build_t *build)
{
    const block_kind_t *kind = build->entry->kind;
    strings_t command = {0}, files = {0};
    add_design(&command, build);
    strings_add_all(&command, (const char *[]){"--top-module", WRAPPER_MODULE, WRAPPER_FILE, NULL});
    if (build->verilator->is_traced)
        strings_add(&command, "--public-flat-rw");
    if (!run_step(build, &command))
        return false;

    text_t all = {0}, code = {0}, header = {0};
    folder_list(build->scratch, &files);
    for (size_t i = 0; i < files.count; i++) {
        const char *name = files.items[i];
        if (starts_with(name, "Vblock") && ends_with(name, ".cpp"))
            text_add(&all, "#include \"%s\"\n", name);
        if (starts_with(name, "Vblock_") && (ends_with(name, ".cpp") || ends_with(name, ".h")) &&
            !strstr(name, "__Syms"))
            read_scratch(build, name, &code);
    }
    text_add(&all, "#include \"shim.cpp\"\n");
    text_add(&header, "#define MODEL_IS_SMALL %d\n", code.length < SMALL_MODEL_BYTES);
    text_add(&header, "#define STATE_IS_PLAIN %d\n#define EACH_LEVEL(X) X(SHIM_RESET, " WRAPPER_PREFIX "rst)",
             generated_is_self_contained(text_string(&code)));
    for (unsigned i = 0; i < BLOCK_MAX_CLOCKS && kind->clocks[i]; i++)
        text_add(&header, " X(%u, " WRAPPER_PREFIX "%s)", 1U << i, kind->clocks[i]);
    list_ports(&header, kind, PORT_IN);
    list_ports(&header, kind, PORT_OUT);
    text_add(&header, "\n");
    text_free(&code);
    strings_free(&files);
    bool ok = write_scratch(build, "ports.h", &header);
    return write_scratch(build, "all.cpp", &all) && ok;
}

static void add_compiler(strings_t *command, const build_t *build)
{
    strings_add_all(command, compiler_flags);
    strings_add(command, "-I%s/include", build->root);
    strings_add(command, "-I%s/include/vltstd", build->root);
    strings_add(command, "-I%s/shim", build->verilator->models);
    strings_add_all(command, (const char *[]){"-I.", "-include", "printing.h", NULL});
}

static char *store(build_t *build, const text_t *recipe, const char *name)
{
    char *result = must_format("%s/%s", build->scratch, name);
    char *path = cache_store(build->verilator->cache, recipe, &build->inputs, result);
    if (!path)
        fail_in_cache(build->verilator->sim);
    free(result);
    return path;
}

/* Verilator's runtime takes longer to compile than a block, and is the same for all. */
static char *build_runtime(build_t *build)
{
    text_t recipe = {0}, source = {0};
    text_add(&recipe, RECIPE_VERSION " runtime %s %s", build->verilator->models,
             build->verilator->versions.chars);
    int lock = cache_lock(build->verilator->cache, &recipe);
    char *path = cache_find(build->verilator->cache, &recipe);
    strings_add(&build->inputs, "%s/shim/printing.h", build->verilator->models);
    text_add(&source, "#include \"verilated.cpp\"\n#include \"verilated_threads.cpp\"\n");
    if (write_scratch(build, "runtime.cpp", &source) && !path) {
        strings_t command = {0};
        add_compiler(&command, build);
        strings_add_all(&command, (const char *[]){"-c", "runtime.cpp", NULL});
        path = run_step(build, &command) ? store(build, &recipe, "runtime.o") : NULL;
    }
    cache_unlock(lock);
    text_free(&recipe);
    return path;
}

/* Verilator's list has a line that begins with S for each file that it read, and ends with its name in
 * quotes. */
static void list_inputs(build_t *build)
{
    text_t list = {0};
    read_scratch(build, "Vblock__verFiles.dat", &list);
    for (const char *line = text_string(&list), *name;
         (line = strstr(line, "\nS ")) && (name = strchr(line, '"')); line++) {
        char *path = must_format("%.*s", (int)strcspn(name + 1, "\n") - 1, name + 1);
        char *linked = must_format("%s/%s", build->scratch, path);
        char *real = starts_with(path, LINK_NAME) ? realpath(linked, NULL) : NULL;
        if (real || (*path == '/' && !strstr(path_name(path), "verilator_bin") && access(path, R_OK) == 0))
            strings_add(&build->inputs, "%s", real ? real : path);
        free(real);
        free(linked);
        free(path);
    }
    strings_add_all(&build->inputs, (const char *const *)build->entry->sources.items);
    strings_add(&build->inputs, "%s/shim/shim.cpp", build->verilator->models);
    strings_add(&build->inputs, "%s/shim/shim.h", build->verilator->models);
    text_free(&list);
}

static char *build_afresh(build_t *build, const text_t *recipe)
{
    text_t root = {0};
    program_run((char *[]){VERILATOR, "--getenv", "VERILATOR_ROOT", NULL}, NULL, &root);
    build->root = must_format("%.*s", (int)strcspn(text_string(&root), "\n"), text_string(&root));
    text_free(&root);
    char *runtime = write_wrapper(build) && write_model(build) ? build_runtime(build) : NULL, *path = NULL;
    if (runtime) {
        strings_t command = {0};
        add_compiler(&command, build);
        strings_add_all(&command, (const char *[]){"-shared", "-pthread", "-Wl,-z,defs", "-o", "block.so",
                                                   "all.cpp", runtime, NULL});
        list_inputs(build);
        path = run_step(build, &command) ? store(build, recipe, "block.so") : NULL;
    }
    free(runtime);
    return path;
}

static void write_recipe(const verilator_t *verilator, const rtl_entry_t *entry, text_t *recipe)
{
    strings_t words = {0};
    add_design(&words, &(build_t){.verilator = verilator, .entry = entry});
    strings_add_all(&words, (const char *const *)entry->parameters.items);
    rtl_list_our_ports(entry->kind, &words);
    const cJSON *const maps[] = {entry->ports, entry->ties};
    for (size_t i = 0; i < COUNT_OF(maps); i++) {
        char *map = maps[i] ? cJSON_PrintUnformatted(maps[i]) : NULL;
        strings_add(&words, "%s", map ? map : "");
        free(map);
    }
    text_add(recipe, RECIPE_VERSION " %s %s %d %s", entry->kind->name, entry->top, verilator->is_traced,
             verilator->versions.chars);
    cache_add_to_recipe(recipe, &words);
    strings_free(&words);
}

char *verilator_build(const verilator_t *verilator, const rtl_entry_t *entry)
{
    text_t recipe = {0};
    write_recipe(verilator, entry, &recipe);
    int lock = cache_lock(verilator->cache, &recipe);
    char *path = cache_find(verilator->cache, &recipe);
    build_t build = {verilator, entry, path ? NULL : cache_make_scratch(verilator->cache), NULL, {0}};
    if (build.scratch) {
        path = build_afresh(&build, &recipe);
        folder_remove(build.scratch);
    } else if (!path) {
        fail_in_cache(verilator->sim);
    }
    cache_unlock(lock);
    free(build.scratch);
    free(build.root);
    strings_free(&build.inputs);
    text_free(&recipe);
    return path;
}

static bool is_cached(const verilator_t *verilator, const rtl_entry_t *entry)
{
    text_t recipe = {0};
    write_recipe(verilator, entry, &recipe);
    char *path = cache_find(verilator->cache, &recipe);
    bool found = path;
    free(path);
    text_free(&recipe);
    return found;
}

void verilator_warm_cache(const verilator_t *verilator, const rtl_config_t *config)
{
    pid_t builders[RTL_MAX_BLOCKS];
    size_t started = 0, awaited = 0, cores = (size_t)MAX(sysconf(_SC_NPROCESSORS_ONLN), 1);
    for (size_t i = 0; config->count > 1 && i < config->count; i++) {
        if (is_cached(verilator, &config->entries[i]))
            continue;
        if (started - awaited == cores)
            waitpid(builders[awaited++], NULL, 0);
        pid_t builder = fork();
        if (builder == 0)
            _exit(verilator_build(verilator, &config->entries[i]) ? 0 : 1);
        if (builder > 0)
            builders[started++] = builder;
    }
    while (awaited < started)
        waitpid(builders[awaited++], NULL, 0);
}
