/* What the options of `camsim sweep` ask for. */
#pragma once

#include "cli/variations.h"
#include "explore/grid.h"

typedef struct {
    variations_t variations;
    grid_t grid;
    table_t table;
    const char *csv, *html, *plotted;
    unsigned shard, shards; /* a point is this run's if it leaves `shard` when divided by `shards` */
    unsigned slurm_tasks;
    strings_t sbatch_options;
    strings_t command; /* the options that define the sweep, for Slurm's tasks */
    bool merges;
} sweep_t;

/* sweep_run.c. These fill the table, and write it if that works. */
exit_status_t sweep_run_here(sweep_t *sweep);
exit_status_t sweep_run_on_slurm(sweep_t *sweep);
exit_status_t sweep_merge(sweep_t *sweep, char *const *paths, int count);
