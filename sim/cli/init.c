/* camsim init */
#include "init/init.h"

#include <errno.h>
#include <getopt.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/batch.h"
#include "core/files.h"

static const char help[] =
    "Usage: camsim init FOLDER [-o FILE]\n"
    "Builds and starts the firmware in a folder, writes a scenario that streams from it, and runs that.\n"
    "It says what it found, what it assumed, and what it still needs to be told.\n\n"
    "  -o, --output FILE    the scenario, which must not exist yet (default: FOLDER's name with .json, "
    "here)\n\n"
    "Example: camsim init firmware-under-test/fx3-uvc -o camera.json\n";

static const struct option options[] = {
    {"output", required_argument, NULL, 'o'}, {"help", no_argument, NULL, 'h'}, {0}};

static void print_list(const char *title, const strings_t *sentences)
{
    if (sentences->count)
        printf("%s\n", title);
    for (size_t i = 0; i < sentences->count; i++)
        report_write_paragraph(stdout, "- ", sentences->items[i]);
}

static bool save(const init_t *init)
{
    text_t text = {0};
    output_t output;
    init_write(init, &text);
    bool ok = output_open(&output, init->path);
    if (ok) {
        fputs(text.chars, output.stream);
        ok = output_commit(&output);
    }
    text_free(&text);
    return ok;
}

static exit_status_t run_saved(char *path)
{
    scenarios_t scenarios = {0};
    exit_status_t status =
        scenarios_load(&scenarios, &path, 1, &(strings_t){0})
            ? batch_run(&(batch_t){.scenarios = &scenarios, .jobs = 1, .parts = {[PART_TEXT] = stdout}})
            : EXIT_BAD_INPUT;
    scenarios_free(&scenarios);
    return status;
}

static exit_status_t write_scenario(const char *folder, char *path)
{
    init_t init = {.platform = init_guess_platform(folder), .path = path};
    if (!init.platform)
        return complain(
            "%s holds no firmware that camsim knows. Give the folder with the application's C files.",
            folder);
    if (access(path, F_OK) == 0)
        return complain("%s exists already. Remove it, or name another file with -o.", path);
    if (!output_is_possible(path))
        return complain("cannot write to %s: %s.", path, strerror(errno));
    char *parent = path_folder(path), *base = realpath(parent, NULL), *source = path_relative(base, folder);
    init_derive(&init, source);
    bool saved = save(&init);
    if (saved) {
        print_list("Found:", &init.found);
        print_list("Assumed:", &init.assumed);
        print_list("Still needed:", &init.needed);
        text_t name = {0};
        text_add_printable(&name, path);
        printf("Wrote %s\n\n", name.chars);
        text_free(&name);
    } else {
        complain("cannot write to %s: %s.", path, strerror(errno));
    }
    init_free(&init);
    free(parent);
    free(base);
    free(source);
    return saved ? run_saved(path) : EXIT_BAD_INPUT;
}

exit_status_t command_init(int argc, char **argv)
{
    const char *output = NULL;
    int code;
    while ((code = getopt_long(argc, argv, ":o:h", options, NULL)) == 'o')
        output = optarg;
    if (code == 'h')
        return fputs(help, stdout) < 0 ? EXIT_BAD_INPUT : EXIT_PASSED;
    if (code != -1)
        return complain_of_option(code, argv, options);
    if (optind + 1 != argc)
        return complain("name one folder of firmware. See --help.");
    char *folder = is_folder(argv[optind]) ? realpath(argv[optind], NULL) : NULL;
    if (!folder)
        return complain("%s is not a folder.", argv[optind]);
    char *path = output ? must_copy(output) : path_unused(path_name(folder), ".json");
    exit_status_t status = write_scenario(folder, path);
    free(path);
    free(folder);
    return status;
}
