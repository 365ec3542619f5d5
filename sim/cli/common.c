#include <errno.h>
#include <getopt.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "cli/cli.h"
#include "core/files.h"

void print_safely(const char *string)
{
    text_t clean = {0};
    text_add_printable(&clean, string);
    fputs(text_string(&clean), stderr);
    text_free(&clean);
}

exit_status_t complain(const char *format, ...)
{
    char message[8192];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    fputs("camsim: ", stderr);
    print_safely(message);
    fputs("\n", stderr);
    return EXIT_BAD_INPUT;
}

exit_status_t complain_of_option(int code, char **argv, const struct option *options)
{
    const char *given = argv[optind - 1];
    if (code == ':')
        return complain("%s needs a value.", given);
    strings_t names = {0};
    text_t suggestion = {0};
    for (; options->name; options++)
        strings_add(&names, "--%s", options->name);
    char *name = starts_with(given, "--") ? must_format("%.*s", (int)strcspn(given, "="), given)
                                          : must_format("-%c", optopt);
    text_add_suggestion(&suggestion, (const char *const *)names.items, name);
    complain("%s is not an option of \"%s\". %s", name, argv[0], suggestion.chars);
    free(name);
    text_free(&suggestion);
    strings_free(&names);
    return EXIT_BAD_INPUT;
}

exit_status_t read_engine(const char *text, engine_t *engine)
{
    int index = name_index((const char *[]){"fast", "step", NULL}, text);
    if (index < 0)
        return complain("--engine is fast or step, not \"%s\".", text);
    *engine = (engine_t)index;
    return EXIT_PASSED;
}

exit_status_t read_jobs(const char *text, unsigned *jobs)
{
    char *end;
    long number = strtol(text, &end, 10);
    if (*end || number < 1)
        return complain("-j takes a number from 1 up, not \"%s\".", text);
    *jobs = (unsigned)MIN(number, MAX_JOBS);
    return EXIT_PASSED;
}

bool spares_inputs(const char *option, const char *path, const scenario_t *scenarios, size_t count,
                   const strings_t *inputs)
{
    for (size_t i = 0; path && i < count; i++)
        if (scenario_stands_in(&scenarios[i], path))
            return !complain("%s %s would overwrite a scenario. Name another file.", option, path);
    for (size_t i = 0; path && i < inputs->count; i++)
        if (is_same_file(path, inputs->items[i]))
            return !complain("%s %s would overwrite an input. Name another file.", option, path);
    return true;
}

static bool add_folder(strings_t *files, const char *folder)
{
    strings_t names = {0};
    size_t before = files->count;
    bool readable = folder_list(folder, &names);
    for (size_t i = 0; i < names.count; i++)
        if (ends_with(names.items[i], ".json") && !ends_with(names.items[i], "schema.json"))
            strings_add(files, "%s%s%s", folder, ends_with(folder, "/") ? "" : "/", names.items[i]);
    if (files->count == before)
        complain("%s: %s.", folder, readable ? "there is no .json file in this folder" : strerror(errno));
    strings_free(&names);
    return files->count > before;
}

bool scenarios_load(scenarios_t *scenarios, char *const *paths, int count, const strings_t *overrides)
{
    strings_t files = {0};
    bool ok = count > 0;
    *scenarios = (scenarios_t){.have_clients = scenarios->have_clients};
    if (!ok)
        complain("name a scenario file, or a folder of them. See --help.");
    for (int i = 0; i < count; i++) {
        scenarios->from_folder |= is_folder(paths[i]);
        if (is_folder(paths[i]))
            ok &= add_folder(&files, paths[i]);
        else
            strings_add(&files, "%s", paths[i]);
    }
    scenarios->items = must_alloc(files.count, sizeof *scenarios->items);
    for (; scenarios->count < files.count; scenarios->count++) {
        text_t error = {0}, warnings = {0};
        scenario_t *scenario = &scenarios->items[scenarios->count];
        bool is_parsed = scenario_parse(scenario, files.items[scenarios->count], overrides, &error);
        scenario->has_client = scenarios->have_clients;
        if (is_parsed && scenario_read(scenario, &error, &warnings)) {
            print_safely(text_string(&warnings));
        } else {
            complain("%s", error.chars);
            ok = false;
        }
        text_free(&error);
        text_free(&warnings);
    }
    strings_free(&files);
    return ok;
}

void scenarios_free(scenarios_t *scenarios)
{
    for (size_t i = 0; i < scenarios->count; i++)
        scenario_free(&scenarios->items[i]);
    free(scenarios->items);
}
