#include "cli/job.h"

#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/interrupt.h"
#include "cli/replay.h"
#include "core/files.h"
#include "report/pcap.h"

typedef struct {
    const batch_t *batch;
    const scenario_t *scenario;
    char *frames_folder, *wave_path, *pcap_path;
    bool has_html, records_wave, replays;
    html_record_t html;
    wave_t wave;
    capture_t capture;
    replay_t replay;
} job_t;

/* Its number keeps scenarios of one name apart. */
static char *own_name(const batch_t *batch, size_t index)
{
    const char *name = path_name(batch->scenarios->items[index].path);
    bool unique = true;
    for (size_t i = 0; i < index; i++)
        unique &= strcmp(path_name(batch->scenarios->items[i].path), name) != 0;
    int length = (int)strlen(name) - (ends_with(name, ".json") ? 5 : 0);
    return unique ? must_format("%.*s", length, name) : must_format("%.*s-%zu", length, name, index + 1);
}

char *job_file(const batch_t *batch, size_t index, const char *path)
{
    if (!path || batch->scenarios->count == 1)
        return path ? must_copy(path) : NULL;
    const char *dot = strrchr(path_name(path), '.'), *extension = dot ? dot : path + strlen(path);
    char *name = own_name(batch, index),
         *file = must_format("%.*s-%s%s", (int)(extension - path), path, name, extension);
    free(name);
    return file;
}

static char *frames_folder(const batch_t *batch, size_t index)
{
    const char *root = batch->options.frames_folder;
    if (!root || batch->scenarios->count == 1)
        return root ? must_copy(root) : NULL;
    char *name = own_name(batch, index), *folder = must_format("%s/%s", root, name);
    folder_create(folder);
    free(name);
    return folder;
}

static bool write_parts(const batch_t *batch, size_t index, const report_t *report, const html_record_t *html,
                        FILE *const *parts)
{
    if (batch->options.setup_only && report->tally)
        report_write_budget(report, parts[PART_TEXT]);
    else
        report_write_summary(report, batch->scenarios->from_folder, parts[PART_TEXT]);
    if (parts[PART_JSON])
        report_write_json(report, parts[PART_JSON]);
    if (parts[PART_JUNIT])
        report_write_junit_case(report, parts[PART_JUNIT]);
    if (parts[PART_HTML]) {
        html_write_section(report, html, index + 1, parts[PART_HTML]);
        html_write_row(report, index + 1, parts[PART_HTML_INDEX]);
    }
    bool ok = true;
    for (part_t part = 0; part < PART_COUNT; part++)
        ok &= !parts[part] || (fflush(parts[part]) == 0 && !ferror(parts[part]));
    return ok;
}

static _Noreturn void give_up(job_outcome_t *outcome, const char *what)
{
    complain("cannot write to %s: %s.", what, strerror(errno));
    outcome->reported = outcome->bad_input = true;
    _exit(0);
}

static void start_recording(job_t *job, run_t *run, job_outcome_t *outcome)
{
    const recording_t *recording = &job->batch->recording;
    time_window_t window =
        recording->window.kind == WINDOW_TIME ? recording->window.times : (time_window_t){0, TIME_NEVER};
    if (job->records_wave && !wave_start(&job->wave, &run->rig, window, recording->clocks, true))
        give_up(outcome, "a temporary file");
    if (job->pcap_path &&
        !capture_start(&job->capture, &run->rig.link, job->pcap_path, recording->snap_length))
        give_up(outcome, job->pcap_path);
    if (job->has_html)
        html_record_start(&job->html, &run->tally);
}

static void warn_of_empty_wave(const job_t *job, const char *why)
{
    complain("--wave-window: %s in %s, so %s holds no changes.", why, job->scenario->path, job->wave_path);
}

static bool replay_windows(job_t *job, const report_t *report, bool interrupted)
{
    replay_order_t order = {.has_wave = job->wave_path && !job->records_wave};
    const char *problem =
        order.has_wave ? window_resolve(&job->batch->recording.window, report, &order.wave) : NULL;
    if (problem)
        warn_of_empty_wave(job, problem);
    /* Whoever interrupts a run does not want to wait for a second one. */
    if (job->has_html && !interrupted && report->tally->rig->sim.sched.now > 0)
        order.close_up_count = MIN(report->findings.count, HTML_MAX_CLOSE_UPS);
    for (size_t i = 0; i < order.close_up_count; i++) {
        order.close_ups[i].window = window_around(report, &report->findings.items[i]);
        order.close_ups[i].at = report->findings.items[i].at;
    }
    return replay_run(&job->replay, &order, &job->html.close_ups);
}

static bool finish_recording(job_t *job, const run_t *run, const report_t *report)
{
    bool ok = !job->pcap_path || capture_finish(&job->capture);
    if (!ok)
        complain("--pcap: cannot write to %s: %s.", job->pcap_path, strerror(errno));
    if (run->frames_problem.length)
        ok = !complain("%s", run->frames_problem.chars);
    if (job->records_wave && job->wave.window.from > run->rig.sim.sched.now)
        warn_of_empty_wave(job, "the run ends before that time");
    if (job->records_wave)
        ok &= wave_file_write(&job->wave, job->wave_path);
    if (job->has_html)
        html_record_finish(&job->html);
    if (job->replays)
        ok &= replay_windows(job, report, run->interrupted);
    return ok;
}

static void free_job(job_t *job)
{
    html_record_free(&job->html);
    wave_free(&job->wave);
    free(job->frames_folder);
    free(job->wave_path);
    free(job->pcap_path);
}

static void on_interrupt(void *run, int number)
{
    (void)number;
    run_interrupt(run);
}

static void execute(run_t *run, const spectator_t *spectator)
{
    if (spectator)
        spectator->before(spectator->owner, run);
    if (spectator && spectator->on_signal)
        interrupt_catch(spectator->on_signal, spectator->owner);
    else
        interrupt_catch(on_interrupt, run);
    run_execute(run);
    if (spectator && spectator->on_end)
        spectator->on_end(spectator->owner);
}

void job_run(const batch_t *batch, size_t index, FILE *const *parts, job_outcome_t *outcome)
{
    interrupt_catch(NULL, NULL);
    if (parts[PART_UART])
        setvbuf(parts[PART_UART], NULL, _IONBF, 0);

    const recording_t *recording = &batch->recording;
    job_t job = {.batch = batch,
                 .scenario = &batch->scenarios->items[index],
                 .frames_folder = frames_folder(batch, index),
                 .wave_path = job_file(batch, index, recording->wave),
                 .pcap_path = job_file(batch, index, recording->pcap),
                 .has_html = parts[PART_HTML],
                 .records_wave = recording->wave && recording->window.kind < WINDOW_FRAMES};
    job.replays = !job.scenario->has_client && (job.has_html || (job.wave_path && !job.records_wave));
    if (job.replays && !replay_prepare(&job.replay, job.scenario, batch->options.engine,
                                       (wave_file_t){job.wave_path, recording->clocks}))
        give_up(outcome, "a second process");

    run_options_t options = batch->options;
    options.frames_folder = job.frames_folder;
    options.baseline = batch->baselines ? batch->baselines[index] : NULL;
    options.uart = parts[PART_UART];
    options.traces_rtl = job.records_wave;
    options.progress = &outcome->progress;
    run_t *run = run_create(job.scenario, &options);
    start_recording(&job, run, outcome);
    execute(run, batch->spectator);

    report_t report;
    run_report(run, &report);
    bool recorded = finish_recording(&job, run, &report);
    if (run->bad_input.length == 0 && !write_parts(batch, index, &report, &job.html, parts))
        text_add(&run->bad_input, "cannot write to a temporary file: %s.", strerror(errno));
    if (run->bad_input.length)
        complain("%s", run->bad_input.chars);
    *outcome = (job_outcome_t){
        1, time_seconds(run->rig.sim.sched.now), report.result, true, run->bad_input.length > 0, !recorded};
    if (batch->spectator && !outcome->bad_input)
        batch->spectator->after(batch->spectator->owner, &report);
    interrupt_catch(NULL, NULL);
    report_free(&report);
    run_destroy(run);
    free_job(&job);
}

void job_report_death(const batch_t *batch, size_t index, FILE *const *parts, int status)
{
    report_t report = {.scenario = &batch->scenarios->items[index]};
    finding_t *finding = findings_add(&report.findings, CAUSE_FIRMWARE_FAULT, 0);
    if (WIFSIGNALED(status))
        text_add(&finding->message, "The run's process was ended by a signal (%s).",
                 strsignal(WTERMSIG(status)));
    else
        text_add(&finding->message, "The run's process exited early, with status %d.", WEXITSTATUS(status));
    text_add(&finding->advice, "Look for a call of exit() or a stray write in the firmware. If there is "
                               "none, this is a fault in camsim.");
    report_build(&report, false, false);
    for (part_t part = 0; part < PART_COUNT; part++)
        if (part != PART_UART && parts[part] && ftruncate(fileno(parts[part]), 0) == 0)
            rewind(parts[part]);
    write_parts(batch, index, &report, NULL, parts);
    report_free(&report);
}
