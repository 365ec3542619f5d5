#include "cli/batch.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/interrupt.h"
#include "cli/job.h"
#include "cli/progress.h"
#include "core/files.h"

typedef struct {
    pid_t process; /* 0 once it has ended */
    int status;
    FILE *parts[PART_COUNT];
} job_t;

typedef struct {
    batch_t *batch;
    job_t *jobs;
    job_outcome_t *outcomes;
    volatile size_t started, gathered; /* the signal handler reads these */
    unsigned running;
    bool bad_input;
} pool_t;

static void interrupt_jobs(void *owner, int number)
{
    const pool_t *pool = owner;
    for (size_t i = pool->gathered; i < pool->started; i++)
        if (pool->jobs[i].process > 0)
            kill(pool->jobs[i].process, number);
}

/* The first always starts, so that there is something to report. */
static bool has_more(const pool_t *pool)
{
    return pool->started < (interrupt_signal() ? 1 : pool->batch->scenarios->count);
}

static void run_job(pool_t *pool, const job_t *job)
{
    int output = dup(STDOUT_FILENO);
    dup2(STDERR_FILENO, STDOUT_FILENO); /* the firmware may call printf */
    job_run(pool->batch, pool->started, job->parts, &pool->outcomes[pool->started]);
    fflush(stdout);
    dup2(output, STDOUT_FILENO);
    close(output);
}

static bool start_job(pool_t *pool)
{
    job_t *job = &pool->jobs[pool->started];
    for (part_t part = 0; part < PART_COUNT; part++)
        if (pool->batch->parts[part] && !(job->parts[part] = tmpfile()))
            return false;
    fflush(NULL);
    if (pool->batch->stays_in_process) {
        run_job(pool, job);
        pool->started++;
        return true;
    }
    job->process = fork();
    if (job->process == 0) {
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        run_job(pool, job);
        exit(0);
    }
    if (job->process < 0)
        return false;
    pool->started++;
    pool->running++;
    interrupt_catch(interrupt_jobs, pool); /* tells the new job of a signal that came just now */
    return true;
}

static void gather_job(pool_t *pool)
{
    batch_t *batch = pool->batch;
    size_t index = pool->gathered++;
    const job_t *job = &pool->jobs[index];
    job_outcome_t *outcome = &pool->outcomes[index];
    if (!outcome->reported || job->status != 0) {
        job_report_death(batch, index, job->parts, job->status);
        outcome->result = RESULT_ERROR;
    }
    if (batch->parts[PART_JSON] && index > 0)
        fputs(",\n", batch->parts[PART_JSON]);
    if (batch->parts[PART_UART] && batch->scenarios->count > 1)
        fprintf(batch->parts[PART_UART], "==> %s <==\n", batch->scenarios->items[index].path);
    for (part_t part = 0; part < PART_COUNT; part++) {
        if (job->parts[part]) {
            rewind(job->parts[part]);
            file_copy_stream(job->parts[part], batch->parts[part]);
            fclose(job->parts[part]);
        }
    }
    fflush(batch->parts[PART_TEXT]);
    batch->by_result[outcome->result]++;
    batch->simulated_seconds += outcome->simulated_seconds;
    batch->output_failed |= outcome->output_failed;
    pool->bad_input |= outcome->bad_input;
}

static double progress_of(const pool_t *pool)
{
    double done = (double)pool->gathered;
    for (size_t i = pool->gathered; i < pool->started; i++)
        done += pool->outcomes[i].progress;
    return done / (double)pool->batch->scenarios->count;
}

/* Waiting for it alone leaves any other child, such as the viewer, to whoever started that. */
static pid_t only_running(const pool_t *pool)
{
    size_t index = pool->gathered;
    while (pool->jobs[index].process == 0)
        index++;
    return pool->jobs[index].process;
}

static void await_job(pool_t *pool, progress_t *bar)
{
    int status;
    pid_t ended;
    while ((ended = waitpid(pool->running == 1 ? only_running(pool) : -1, &status,
                            bar->shown ? WNOHANG : 0)) == 0)
        progress_wait(bar, progress_of(pool));
    for (size_t i = pool->gathered; i < pool->started; i++) {
        if (pool->jobs[i].process == ended) {
            pool->jobs[i].process = 0;
            pool->jobs[i].status = status;
            pool->running--;
        }
    }
}

exit_status_t batch_run(batch_t *batch)
{
    size_t count = batch->scenarios->count;
    pool_t pool = {.batch = batch, .jobs = must_alloc(count, sizeof *pool.jobs)};
    pool.outcomes =
        mmap(NULL, count * sizeof *pool.outcomes, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    progress_t bar = progress_start();
    bar.shown &= !batch->spectator;
    interrupt_catch(interrupt_jobs, &pool);
    signal(SIGCHLD, SIG_DFL); /* if it were ignored, there would be no status to wait for */

    bool startable = pool.outcomes != MAP_FAILED;
    int reason = errno;
    while (pool.running || (startable && has_more(&pool))) {
        /* A job keeps its files open until those before it are done, so not too many may run ahead. */
        if (startable && has_more(&pool) && pool.running < batch->jobs &&
            pool.started - pool.gathered < BATCH_MAX_JOBS) {
            startable = start_job(&pool);
            reason = errno;
            continue;
        }
        await_job(&pool, &bar);
        progress_clear(&bar);
        while (pool.gathered < pool.started && pool.jobs[pool.gathered].process == 0)
            gather_job(&pool);
    }
    if (pool.gathered < pool.started) /* it ran in this process */
        gather_job(&pool);
    interrupt_catch(NULL, NULL);
    free(pool.jobs);
    if (pool.outcomes != MAP_FAILED)
        munmap(pool.outcomes, count * sizeof *pool.outcomes);
    if (!startable)
        return complain("cannot start a run: %s.", strerror(reason));
    return pool.bad_input                   ? EXIT_BAD_INPUT
           : batch->by_result[RESULT_ERROR] ? EXIT_UNFINISHED
           : batch->by_result[RESULT_FAIL]  ? EXIT_FAILED
                                            : EXIT_PASSED;
}
