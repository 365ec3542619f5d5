/* camsim sweep: its options. */
#include "cli/sweep.h"

#include <ctype.h>
#include <errno.h>
#include <getopt.h>
#include <stdlib.h>

#include "core/files.h"
#include "scenario/json.h"

enum {
    OPTION_VARY = VARIATIONS_FIRST_FREE,
    OPTION_COLUMN,
    OPTION_PLOT,
    OPTION_CSV,
    OPTION_HTML,
    OPTION_SHARD,
    OPTION_MERGE,
    OPTION_SLURM,
    OPTION_SBATCH,
};

static const struct option options[] = {VARIATIONS_OPTIONS,
                                        {"vary", required_argument, NULL, OPTION_VARY},
                                        {"column", required_argument, NULL, OPTION_COLUMN},
                                        {"plot", required_argument, NULL, OPTION_PLOT},
                                        {"csv", required_argument, NULL, OPTION_CSV},
                                        {"html", required_argument, NULL, OPTION_HTML},
                                        {"shard", required_argument, NULL, OPTION_SHARD},
                                        {"merge", no_argument, NULL, OPTION_MERGE},
                                        {"slurm", required_argument, NULL, OPTION_SLURM},
                                        {"sbatch", required_argument, NULL, OPTION_SBATCH},
                                        {0}};

static void print_help(void)
{
    printf("Usage: camsim sweep SCENARIO --vary KEY=A,B,C --vary KEY=LOW:HIGH:STEP [OPTION...]\n"
           "       camsim sweep --merge CSV... [--csv FILE] [--html FILE]\n"
           "Runs every combination of the values. After an interruption, the same command resumes.\n\n"
           "  --csv FILE           write a row for each point\n"
           "  --column KEY         add a report key to the rows\n"
           "  --html FILE          write a plot, or heat maps of the last two keys\n"
           "  --plot KEY           the report key that it shows\n"
           "%s"
           "  --shard I/N          run every Nth point, from the Ith; --merge joins the CSV files\n"
           "  --slurm N            run N shards as a Slurm job array, wait, and merge them\n"
           "  --sbatch OPTION      pass an option to sbatch, such as --sbatch=--partition=short\n\n"
           "Example: camsim sweep scenarios/fx3/stall-absorbed.json --vary events.0.for=1ms:4ms:250us \\\n"
           "             --vary firmware.defines.DMA_BUFFER_COUNT=2,4,6 --html map.html\n",
           variations_help);
}

static exit_status_t read_shard(sweep_t *sweep)
{
    size_t length = strcspn(optarg, "/");
    int shard = json_index(optarg, length),
        shards = optarg[length] ? json_index(optarg + length + 1, strlen(optarg + length + 1)) : -1;
    if (shards < 1 || shard < 0 || shard > shards)
        return complain("--shard takes I/N with I from 1 to N, such as 2/8; not \"%s\".", optarg);
    sweep->shards = (unsigned)shards;
    sweep->shard = (unsigned)((shard + shards - 1) % shards); /* so counting from 0 covers every point too */
    return EXIT_PASSED;
}

static void add_column(sweep_t *sweep, const char *key)
{
    if (strings_contain(&sweep->grid.columns, key) ||
        name_index((const char *[]){"result", "causes", NULL}, key) >= 0)
        return;
    strings_add(&sweep->grid.columns, "%s", key);
    strings_add(&sweep->command, "--column=%s", key);
}

static exit_status_t read_axis(sweep_t *sweep)
{
    text_t problem = {0};
    exit_status_t status = grid_add_axis(&sweep->grid, optarg, &problem)
                               ? EXIT_PASSED
                               : complain("--vary %s: %s", optarg, problem.chars);
    strings_add(&sweep->command, "--vary=%s", optarg);
    text_free(&problem);
    return status;
}

static exit_status_t read_option(sweep_t *sweep, int code, char **argv)
{
    switch (code) {
    case OPTION_VARY:
        return read_axis(sweep);
    case OPTION_SHARD:
        return read_shard(sweep);
    case OPTION_SLURM:
        sweep->slurm_tasks = (unsigned)MAX(json_index(optarg, strlen(optarg)), 0);
        return sweep->slurm_tasks ? EXIT_PASSED
                                  : complain("--slurm takes a number of tasks, not \"%s\".", optarg);
    case OPTION_PLOT:
        sweep->plotted = optarg;
        add_column(sweep, optarg);
        break;
    case OPTION_COLUMN:
        add_column(sweep, optarg);
        break;
    case OPTION_CSV:
        sweep->csv = optarg;
        break;
    case OPTION_HTML:
        sweep->html = optarg;
        break;
    case OPTION_MERGE:
        sweep->merges = true;
        break;
    case OPTION_SBATCH:
        strings_add(&sweep->sbatch_options, "%s", optarg);
        break;
    default:
        if (code == VARIATIONS_SET || code == VARIATIONS_ENGINE)
            strings_add(&sweep->command, "--%s=%s", code == VARIATIONS_SET ? "set" : "engine", optarg);
        return variations_read_option(&sweep->variations, code, argv, options);
    }
    return EXIT_PASSED;
}

static bool can_write(const char *option, const char *path, char *const *inputs, int count)
{
    if (!path)
        return true;
    if (strcmp(path, "-") == 0)
        return !complain("%s takes a file's name. For standard output, give /dev/stdout.", option);
    for (int i = 0; i < count; i++)
        if (is_same_file(path, inputs[i]))
            return !complain("%s %s would overwrite an input. Name another file.", option, path);
    return output_is_possible(path) ||
           !complain("%s: cannot write to %s: %s.", option, path, strerror(errno));
}

static exit_status_t check_options(const sweep_t *sweep, char *const *paths, int count)
{
    if (sweep->merges && (sweep->grid.axis_count || sweep->shards || sweep->slurm_tasks || !count))
        return complain("--merge takes the shards' CSV files, and --csv, --html and --plot.");
    if (!sweep->merges && !sweep->grid.axis_count)
        return complain("say what to vary, with --vary KEY=A,B,C or --vary KEY=LOW:HIGH:STEP.");
    if (sweep->shards && (sweep->slurm_tasks || sweep->html))
        return complain("--shard goes with neither --slurm nor --html. The merge can write the page.");
    if (sweep->sbatch_options.count && !sweep->slurm_tasks)
        return complain("--sbatch needs --slurm N.");
    if (sweep->csv && sweep->html && is_same_file(sweep->csv, sweep->html))
        return complain("--csv and --html name the same file.");
    return can_write("--csv", sweep->csv, paths, count) && can_write("--html", sweep->html, paths, count)
               ? EXIT_PASSED
               : EXIT_BAD_INPUT;
}

static exit_status_t carry_out(sweep_t *sweep, char *const *paths, int count)
{
    if (check_options(sweep, paths, count) != EXIT_PASSED)
        return EXIT_BAD_INPUT;
    if (sweep->merges)
        return sweep_merge(sweep, paths, count);
    if (variations_parse(&sweep->variations, &sweep->grid.base, paths, count) != EXIT_PASSED)
        return EXIT_BAD_INPUT;
    text_t problem = {0}, warnings = {0};
    exit_status_t status =
        grid_check(&sweep->grid, &problem, &warnings) ? EXIT_PASSED : complain("%s", problem.chars);
    print_safely(text_string(&warnings));
    text_free(&problem);
    text_free(&warnings);
    const grid_t *grid = &sweep->grid;
    if (status == EXIT_PASSED && !(spares_inputs("--csv", sweep->csv, &grid->base, 1, &grid->inputs) &&
                                   spares_inputs("--html", sweep->html, &grid->base, 1, &grid->inputs)))
        return EXIT_BAD_INPUT;
    grid_start_table(&sweep->grid, &sweep->table);
    return status != EXIT_PASSED ? status
           : sweep->slurm_tasks  ? sweep_run_on_slurm(sweep)
                                 : sweep_run_here(sweep);
}

exit_status_t command_sweep(int argc, char **argv)
{
    sweep_t sweep = {.variations = variations_start()};
    grid_init(&sweep.grid);
    exit_status_t status = EXIT_PASSED;
    for (int code; status == EXIT_PASSED && (code = getopt_long(argc, argv, ":j:h", options, NULL)) != -1;)
        status = read_option(&sweep, code, argv);
    if (status == EXIT_PASSED && sweep.variations.wants_help)
        print_help();
    else if (status == EXIT_PASSED)
        status = carry_out(&sweep, argv + optind, argc - optind);
    grid_free(&sweep.grid);
    table_free(&sweep.table);
    strings_free(&sweep.variations.overrides);
    strings_free(&sweep.sbatch_options);
    strings_free(&sweep.command);
    return status;
}
