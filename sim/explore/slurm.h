/* A sweep as a Slurm job array, with a task for each shard. The nodes must see the same files under the same
 * paths. */
#pragma once

#include "explore/table.h"

typedef struct {
    const char *folder; /* for the script, the logs and each shard's CSV */
    unsigned shards;
    const strings_t *command;     /* a sweep, without --shard and --csv */
    const strings_t *options;     /* more for sbatch */
    bool (*goes_on)(void *owner); /* false cancels the job */
    void *owner;
} slurm_sweep_t;

/* Submits the shards that have no CSV yet, waits for them, and reads them all into the table. */
bool slurm_run(const slurm_sweep_t *sweep, table_t *table, text_t *problem);
