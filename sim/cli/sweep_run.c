/* camsim sweep: filling the table, and writing it. */
#include <errno.h>
#include <stdlib.h>
#include <unistd.h>

#include "cli/interrupt.h"
#include "cli/progress.h"
#include "cli/sweep.h"
#include "core/cache.h"
#include "core/files.h"
#include "explore/journal.h"
#include "explore/points.h"
#include "explore/shard_label.h"
#include "explore/slurm.h"

#define LOG_SECONDS 10 /* between lines of progress, where there is no terminal */

static bool save(const sweep_t *sweep, const char *path)
{
    output_t output;
    if (!path)
        return true;
    if (output_open(&output, path)) {
        int column = sweep->plotted ? table_column(&sweep->table, sweep->plotted) : -1;
        if (path == sweep->csv)
            table_write_csv(&sweep->table, output.stream);
        else
            table_write_html(&sweep->table, sweep->merges ? "Sweep" : sweep->grid.base.path,
                             column > (int)sweep->table.axis_count + 2 ? column : -1, output.stream);
        bool has_label = path == sweep->csv && !starts_with(path, "/dev/");
        if (output_commit(&output) &&
            (!has_label || shard_label_write(path, sweep->shards > 1 ? &sweep->grid : NULL)))
            return true;
    }
    return !complain("cannot write to %s: %s.", path, strerror(errno));
}

static void tell_first_error(const table_t *table)
{
    size_t point = 0;
    while (!table_has(table, point) || table_result(table, point) != RESULT_ERROR)
        point++;
    complain("point %zu could not finish. %s", point, table->rows[point].items[table->header.count - 1]);
}

static exit_status_t write_results(const sweep_t *sweep)
{
    size_t by_result[3];
    if (!save(sweep, sweep->csv) || !save(sweep, sweep->html))
        return EXIT_BAD_INPUT;
    table_count_results(&sweep->table, by_result);
    if (!sweep->csv)
        table_write_text(&sweep->table, stdout);
    FILE *out = sweep->csv && starts_with(sweep->csv, "/dev/") ? stderr : stdout;
    fprintf(out, "%s passed, %s failed", show_count(by_result[RESULT_PASS]).text,
            show_count(by_result[RESULT_FAIL]).text);
    fprintf(out, by_result[RESULT_ERROR] ? ", %s could not finish.\n" : ".\n",
            show_count(by_result[RESULT_ERROR]).text);
    fflush(out);
    if (by_result[RESULT_ERROR])
        tell_first_error(&sweep->table);
    return by_result[RESULT_ERROR] ? EXIT_UNFINISHED : by_result[RESULT_FAIL] ? EXIT_FAILED : EXIT_PASSED;
}

/* Beside the CSV. The fingerprint keeps a changed sweep from taking, or destroying, an earlier one's points.
 */
static char *working_path(const sweep_t *sweep, const char *otherwise, const char *extension)
{
    if (sweep->csv && !starts_with(sweep->csv, "/dev/"))
        return must_format("%s.%s.%s", sweep->csv, sweep->grid.fingerprint, extension);
    return must_format("%s/sweep.%s.%u.%s", otherwise, sweep->grid.fingerprint, sweep->shard, extension);
}

typedef struct {
    sweep_t *sweep;
    journal_t journal;
    size_t next, total, done, resumed;
    int write_error;
    progress_t bar;
    double next_log;
} tour_t;

static bool next_point(void *owner, size_t *point, strings_t *settings)
{
    tour_t *tour = owner;
    const sweep_t *sweep = tour->sweep;
    while (table_has(&sweep->table, tour->next))
        tour->next += sweep->shards;
    *point = tour->next;
    tour->next += sweep->shards;
    if (*point < sweep->grid.point_count)
        grid_settings(&sweep->grid, *point, settings);
    return *point < sweep->grid.point_count;
}

static void take_point(void *owner, size_t point, strings_t cells, bool may_differ)
{
    tour_t *tour = owner;
    strings_t row = grid_row(&tour->sweep->grid, point, &cells);
    if (!may_differ && !tour->write_error && !journal_add(&tour->journal, &row))
        tour->write_error = errno;
    table_put(&tour->sweep->table, point, row);
    strings_free(&cells);
    tour->done++;
}

static bool goes_on(void *owner)
{
    tour_t *tour = owner;
    if (tour->bar.shown) {
        progress_draw(&tour->bar, (double)tour->done / (double)MAX(tour->total, 1));
    } else if (wall_seconds() > tour->next_log) {
        fprintf(stderr, "%s of %s points\n", show_count(tour->done).text, show_count(tour->total).text);
        tour->next_log += LOG_SECONDS;
    }
    return !interrupt_signal() && !tour->write_error;
}

static void count_points(tour_t *tour)
{
    sweep_t *sweep = tour->sweep;
    for (size_t point = 0; point < sweep->grid.point_count; point++) {
        if (point % sweep->shards == sweep->shard) {
            tour->total++;
            tour->done += table_has(&sweep->table, point);
        } else if (table_has(&sweep->table, point)) { /* another shard wrote to this file before */
            table_put(&sweep->table, point, (strings_t){0});
        }
    }
    tour->resumed = tour->done;
    if (tour->resumed)
        fprintf(stderr, "Resuming: %s of %s points are done.\n", show_count(tour->done).text,
                show_count(tour->total).text);
}

static exit_status_t run_points(tour_t *tour)
{
    sweep_t *sweep = tour->sweep;
    double start = wall_seconds();
    count_points(tour);
    interrupt_catch(NULL, NULL);
    bool started = points_run(&(points_t){&sweep->grid.base, sweep->variations.engine, &sweep->grid.columns,
                                          sweep->variations.jobs, next_point, take_point, goes_on, tour});
    int reason = errno;
    progress_clear(&tour->bar);
    if (!started)
        return complain("cannot start a run: %s.", strerror(reason));
    if (tour->write_error)
        return complain("cannot write to %s: %s.", tour->journal.path, strerror(tour->write_error));
    if (tour->done < tour->total) {
        complain("interrupted after %s of %s points. The same command resumes.", show_count(tour->done).text,
                 show_count(tour->total).text);
        return EXIT_UNFINISHED;
    }
    fprintf(stderr, "Ran %s point%s in %.2f s.\n", show_count(tour->done - tour->resumed).text,
            plural(tour->done - tour->resumed), wall_seconds() - start);
    exit_status_t status = write_results(sweep);
    journal_close(&tour->journal, status != EXIT_BAD_INPUT);
    return status;
}

exit_status_t sweep_run_here(sweep_t *sweep)
{
    sweep->shards = MAX(sweep->shards, 1);
    tour_t tour = {.sweep = sweep,
                   .next = sweep->shard,
                   .bar = progress_start(),
                   .next_log = wall_seconds() + LOG_SECONDS};
    text_t problem = {0};
    char *cache = cache_folder(), *path = working_path(sweep, cache ? cache : ".", "state");
    exit_status_t status = journal_open(&tour.journal, path, sweep->grid.fingerprint, &sweep->table,
                                        sweep->grid.point_count, &problem)
                               ? run_points(&tour)
                               : complain("%s", problem.chars);
    journal_close(&tour.journal, false);
    text_free(&problem);
    free(path);
    free(cache);
    return status;
}

static exit_status_t write_if_whole(const sweep_t *sweep)
{
    size_t sizes[GRID_MAX_AXES];
    text_t problem = {0};
    exit_status_t status = sweep->table.axis_count > GRID_MAX_AXES
                               ? complain("these are not the shards of a sweep.")
                           : !table_is_grid(&sweep->table, sizes, &problem)
                               ? complain("the shards do not make one whole sweep: %s", problem.chars)
                           : sweep->plotted && table_column(&sweep->table, sweep->plotted) < 0
                               ? complain("--plot %s: the shards have no such column.", sweep->plotted)
                               : write_results(sweep);
    text_free(&problem);
    return status;
}

exit_status_t sweep_merge(sweep_t *sweep, char *const *paths, int count)
{
    text_t problem = {0};
    shard_label_t label = {0};
    for (int i = 0; i < count; i++) {
        if (!shard_label_add(&label, paths[i]))
            return complain("%s is a shard of another sweep: its scenario, firmware or values differ.",
                            paths[i]);
        if (!table_read_csv(&sweep->table, paths[i], &problem)) {
            complain("%s: %s", paths[i], problem.chars);
            text_free(&problem);
            return EXIT_BAD_INPUT;
        }
    }
    for (size_t point = 0; point < label.point_count; point++)
        if (!table_has(&sweep->table, point))
            return complain("the shards do not make one whole sweep: point %zu is missing.", point);
    return write_if_whole(sweep);
}

exit_status_t sweep_run_on_slurm(sweep_t *sweep)
{
    const char *scenario = sweep->grid.base.path;
    char *program = realpath("/proc/self/exe", NULL), *folder = working_path(sweep, ".", "slurm");
    strings_t command = {0};
    strings_add(&command, "%s", program ? program : "camsim");
    strings_add(&command, "sweep");
    strings_add(&command, "%s%s", *scenario == '-' ? "./" : "", scenario);
    strings_add_all(&command, (const char *const *)sweep->command.items);
    slurm_sweep_t job = {folder,
                         (unsigned)MIN(sweep->slurm_tasks, sweep->grid.point_count),
                         &command,
                         &sweep->sbatch_options,
                         is_not_interrupted,
                         NULL};
    fprintf(stderr, "Waiting for Slurm to run %u shard%s.\n", job.shards, plural(job.shards));
    interrupt_catch(NULL, NULL);
    text_t problem = {0};
    exit_status_t status = EXIT_UNFINISHED;
    if (!slurm_run(&job, &sweep->table, &problem))
        complain("%s", interrupt_signal() ? "interrupted, and the job is cancelled. The same command resumes."
                                          : problem.chars);
    else if ((status = write_if_whole(sweep)) != EXIT_BAD_INPUT)
        folder_remove(folder);
    text_free(&problem);
    strings_free(&command);
    free(folder);
    free(program);
    return status;
}
