/* One scenario of a batch, in a process of its own. */
#pragma once

#include "cli/batch.h"

/* What that process shares with its parent. */
typedef struct {
    volatile double progress;
    double simulated_seconds;
    result_t result;
    bool reported, bad_input, output_failed;
} job_outcome_t;

/* `parts` are the job's own temporary files. */
void job_run(const batch_t *batch, size_t index, FILE *const *parts, job_outcome_t *outcome);

/* In the parent: the process died, or the firmware called exit, before there was a report. */
void job_report_death(const batch_t *batch, size_t index, FILE *const *parts, int status);

/* Where a scenario's waveform or capture goes, for the caller to free. With several scenarios, each one's
 * name is put before the extension. */
char *job_file(const batch_t *batch, size_t index, const char *path);
