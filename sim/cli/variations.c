#include "cli/variations.h"

#include <getopt.h>
#include <sched.h>

#include "cli/interrupt.h"
#include "core/files.h"

const char variations_help[] = "  --set KEY=VALUE      override a key, by its dotted path\n"
                               "  --engine fast|step   skip ahead (the default), or tick every clock\n"
                               "  -j, --jobs N         run N points at a time (default: one for each core)\n";

bool is_not_interrupted(void *unused)
{
    (void)unused;
    return !interrupt_signal();
}

variations_t variations_start(void)
{
    cpu_set_t cores;
    return (variations_t){
        .jobs = sched_getaffinity(0, sizeof cores, &cores) == 0 ? (unsigned)CPU_COUNT(&cores) : 1};
}

exit_status_t variations_read_option(variations_t *variations, int code, char **argv,
                                     const struct option *options)
{
    if (code == VARIATIONS_ENGINE)
        return read_engine(optarg, &variations->engine);
    if (code == 'j')
        return read_jobs(optarg, &variations->jobs);
    if (code == VARIATIONS_SET)
        strings_add(&variations->overrides, "%s", optarg);
    else if (code == 'h')
        variations->wants_help = true;
    else
        return complain_of_option(code, argv, options);
    return EXIT_PASSED;
}

exit_status_t variations_parse(const variations_t *variations, scenario_t *base, char *const *paths,
                               int count)
{
    if (count != 1 || is_folder(paths[0]))
        return complain("name one scenario file. See --help.");
    text_t error = {0};
    exit_status_t status = scenario_parse(base, paths[0], &variations->overrides, &error)
                               ? EXIT_PASSED
                               : complain("%s", error.chars);
    text_free(&error);
    return status;
}
