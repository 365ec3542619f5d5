#include "run/run.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "report/headroom.h"

#define DRAIN_POLL      (100 * TIME_US)
#define DRAIN_FRAMES    3 /* a driver gives up on a spoilt frame when the next begins */
#define LEAST_DRAIN     (20 * TIME_MS)
#define SUSPICIOUS_SPIN TIME_MS

static sim_time_t now(const run_t *run)
{
    return run->rig.sim.sched.now;
}

static void stop(run_t *run)
{
    run->rig.sim.sched.stopped = true;
}

static void arm_after(run_t *run, sched_timer_t *timer, sim_time_t delay)
{
    sched_arm(&run->rig.sim.sched, timer, now(run) + delay);
}

static void on_progress(void *owner)
{
    run_t *run = owner;
    const rig_t *rig = &run->rig;
    sim_time_t settled_at = rig->host.streaming ? rig->host.asked_at + rig->scenario->settle : 0;
    if (!run->tally.span_ended)
        arm_after(run, &run->timeout, MAX(settled_at - now(run), 0) + rig->scenario->timeout);
}

static void stand_still(void *owner)
{
    run_t *run = owner;
    run->stood_still = true;
    stop(run);
}

static void on_host_giving_up(void *owner)
{
    run_t *run = owner;
    const host_t *host = &run->rig.host;
    if (host->blames_scenario)
        text_add(&run->bad_input, "%s: %s%s", run->rig.scenario->path, host->problem.chars,
                 strchr(".?", host->problem.chars[host->problem.length - 1]) ? "" : ".");
    stand_still(run);
}

static void report_hang(run_t *run, cpu_place_t place, const char *symptom)
{
    sim_t *sim = &run->rig.sim;
    sim_fail(sim, CAUSE_FIRMWARE_FAULT,
             "See what that line waits for, and what --uart shows. If the firmware is merely slow, raise "
             "run.timeout.",
             "The firmware hangs: %s within %s, and %s is %s%s.", symptom,
             show_time(run->rig.scenario->timeout).text, place.address ? place.context : "no thread",
             place.call ? "in " : "running", place.call ? place.call : "");
    sim->fault.address = place.address;
}

static void on_timeout(void *owner)
{
    run_t *run = owner;
    const rig_t *rig = &run->rig;
    const host_t *host = &rig->host;

    if (rig->scenario->has_client && host->driver == DRIVER_CLIENT)
        return; /* the camera has been enumerated, and the client decides when to give up */
    bool frames_go_on =
        rig->sensor.raster.running && (!sensor_is_held_up(&rig->sensor) || host->stream.pipe.paused);
    if ((host->streaming && (frames_go_on || !rig->scenario->frames)) || host->wake.when != TIME_NEVER ||
        script_has_relief(&run->script, CONDITION_SENSOR_HALT) ||
        script_has_relief(&run->script, CONDITION_UNPLUGGED)) {
        on_progress(run);
    } else if (host->streaming || diagnosis_ran_out_of_memory(&run->diagnosis)) {
        stand_still(run);
    } else {
        char symptom[128];
        snprintf(symptom, sizeof symptom, "it did not %s%s", host->doing ? "answer " : "connect to USB",
                 host->doing ? host->doing : "");
        report_hang(run, cpu_suspect(rig->cpu, SUSPECT_OF_HANG), symptom);
    }
}

/* Whether a counted frame that is still on its way could yet turn out intact or corrupt. */
static bool is_worth_draining(run_t *run)
{
    tally_t *tally = &run->tally;
    if (tally_is_settled(tally))
        return false;
    if (run->rig.host.stream.pipe.paused)
        run->host_last_paused = now(run);
    const frame_record_t *frame = tally_counted_frame(tally, tally->settled);
    sim_time_t patience = MAX(DRAIN_FRAMES * mode_frame_time(tally_mode(tally, frame)), LEAST_DRAIN);
    bool all_well = frame->incident == NO_INCIDENT && run->diagnosis.open == NO_INCIDENT;
    sim_time_t waited = now(run) - tally->end.at;
    return now(run) - MAX(tally->end.at, run->host_last_paused) < patience
               ? waited < patience + run->rig.scenario->timeout
               : all_well && waited < run->rig.scenario->timeout;
}

static void drain(void *owner)
{
    run_t *run = owner;
    domain_sync_all(&run->rig.sim);
    /* Firmware that has stopped making calls may be slow or may have hung. Only waiting tells. */
    cpu_place_t spinner = cpu_longest_spinner(run->rig.cpu);
    bool spinning = spinner.spun >= SUSPICIOUS_SPIN && diagnosis_blames_cpu(&run->diagnosis);
    if (spinning && spinner.spun >= run->rig.scenario->timeout)
        report_hang(run, spinner, "it did not leave a loop");
    else if (is_worth_draining(run) || host_has_errands(&run->rig.host) ||
             (spinning && now(run) - run->tally.end.at < 2 * run->rig.scenario->timeout))
        arm_after(run, &run->drain_timer, DRAIN_POLL);
    else
        stop(run);
}

static void start_span(run_t *run)
{
    tally_start_span(&run->tally);
    run->script.repeats_until = TIME_NEVER;
    script_start(&run->script);
    if (run->options.setup_only)
        stop(run);
}

static void end_span(run_t *run)
{
    run->script.repeats_until = 0;
    tally_end_span(&run->tally);
    sched_cancel(&run->rig.sim.sched, &run->timeout);
    arm_after(run, &run->drain_timer, 0);
}

/* The clock of a run that lasts for a time: it starts the span, shows progress, and ends the span. */
static void on_span_timer(void *owner)
{
    run_t *run = owner;
    const tally_t *tally = &run->tally;
    sim_time_t length = run->rig.scenario->time;
    if (!tally->span_started)
        start_span(run);
    if (run->rig.scenario->has_client)
        return;
    sim_time_t left = tally->start.at + length - now(run);
    if (run->options.progress)
        *run->options.progress = 1 - (double)left / (double)length;
    if (left > 0) {
        arm_after(run, &run->span_timer, MIN(left, length / 100));
        return;
    }
    end_span(run);
    run->stood_still = tally->end.stream_bytes == tally->start.stream_bytes && tally->counted == 0 &&
                       run->rig.host.driver != DRIVER_NONE;
}

static bool counts_frames(const scenario_t *scenario)
{
    return scenario->frames || (scenario->has_client && scenario->sensor.model != SENSOR_NONE);
}

static void on_stream(void *owner)
{
    run_t *run = owner;
    on_progress(run);
    if (!counts_frames(run->rig.scenario))
        arm_after(run, &run->span_timer, run->rig.scenario->settle);
}

static bool begins_counted_frame(run_t *run)
{
    const scenario_t *scenario = run->rig.scenario;
    const host_t *host = &run->rig.host;
    tally_t *tally = &run->tally;
    if (counts_frames(scenario) && !tally->span_started && host->streaming &&
        now(run) >= host->asked_at + scenario->settle)
        start_span(run);
    if (scenario->frames && tally->counted == scenario->frames && !tally->span_ended)
        end_span(run);
    return tally->span_started && !tally->span_ended && (counts_frames(scenario) || host->mode);
}

static uint32_t on_sensor_frame(void *owner, const sensor_mode_t *mode)
{
    run_t *run = owner;
    rig_t *rig = &run->rig;
    bool counted = begins_counted_frame(run);
    const frame_record_t *frame = tally_add_frame(&run->tally, mode, counted);
    if (counts_frames(rig->scenario) && !rig->host.mode &&
        (!rig->host.streaming || rig->host.driver == DRIVER_BULK || rig->host.cuts_frames))
        host_cut_frames(&rig->host, image_bytes(&mode->shape));
    if (rig->host.streaming)
        on_progress(run);
    if (rig->scenario->frames && rig->host.streaming && !run->tally.span_ended)
        run->script.repeats_until = now(run) + mode_frame_time(mode) + rig->scenario->timeout;
    if (!counted)
        return frame->picture;

    script_frame_begins(&run->script, run->tally.counted - 1, mode);
    if (run->options.progress && rig->scenario->frames)
        *run->options.progress = (double)run->tally.counted / rig->scenario->frames;
    if (!mode->pattern_frame && !picture_fits(&rig->picture, mode_sensor_shape(mode))) {
        text_add(&run->bad_input,
                 "%s: sensor.picture.raw: the firmware set the sensor to frames of %s bytes, and the file "
                 "has %s. Give a whole number of such frames.",
                 rig->scenario->path, show_count(image_bytes(mode_sensor_shape(mode))).text,
                 show_count(rig->picture.raw_size).text);
        stop(run);
    }
    return frame->picture;
}

static void on_frame_end(void *owner, int32_t frame)
{
    run_t *run = owner;
    run->tally.frames[frame].ended_at = now(run);
}

static void show_host_frame(const run_t *run, int32_t number, const host_frame_t *received, bool delivered)
{
    for (const observer_t *observer = run->rig.observers; observer; observer = observer->next)
        if (observer->on_host_frame && number != NO_FRAME)
            observer->on_host_frame(observer->owner, number, received, delivered);
}

static void on_discarded_frame(void *owner, const host_frame_t *received)
{
    diagnosis_see_frame(&((run_t *)owner)->diagnosis, received);
    show_host_frame(owner, origins_first_picture(&received->origins).frame, received, false);
}

static void on_host_frame(void *owner, const host_frame_t *received)
{
    run_t *run = owner;
    diagnosis_see_frame(&run->diagnosis, received);
    int32_t number = tally_judge(&run->tally, received);
    if (number == NO_FRAME)
        return;
    diagnosis_frame_judged(&run->diagnosis, number);
    show_host_frame(run, number, received, true);
    const char *folder = run->options.frames_folder;
    if (!folder || run->frames_problem.length || !tally_is_counted(&run->tally, number))
        return;
    const image_shape_t *shape = &tally_mode(&run->tally, &run->tally.frames[number])->shape;
    size_t index = (size_t)number - run->tally.first_counted;
    if (!report_write_frame(folder, index, shape, received))
        text_add(&run->frames_problem, "--frames: cannot write to %s: %s. Frames from %zu on are not saved.",
                 folder, strerror(errno), index);
}

static void on_uart(void *owner, const char *bytes, size_t length)
{
    const run_t *run = owner;
    if (run->options.uart)
        fwrite(bytes, 1, length, run->options.uart);
    for (const observer_t *observer = run->rig.observers; observer; observer = observer->next)
        if (observer->on_uart)
            observer->on_uart(observer->owner, bytes, length);
}

static void on_interruption(void *run)
{
    run_interrupt(run);
}

run_t *run_create(const scenario_t *scenario, const run_options_t *options)
{
    run_t *run = must_alloc(1, sizeof *run);
    rig_t *rig = &run->rig;
    sched_t *sched = &rig->sim.sched;
    run->options = *options;
    rig->scenario = scenario;
    sim_init(&rig->sim, options->engine);
    picture_open(&rig->picture, &scenario->sensor.picture, &run->bad_input);
    sensor_init(&rig->sensor, &rig->sim, &scenario->sensor, &rig->picture);
    ring_init(&rig->ring, &rig->sim);
    usb_link_init(&rig->link, &rig->sim, scenario->host.controller);
    rtl_init(&rig->rtl, &rig->sim, &scenario->rtl, options->traces_rtl);
    rig->board = scenario->platform->create(&(board_parts_t){&rig->sim, &rig->sensor, &rig->ring, &rig->link,
                                                             &rig->rtl, &scenario->firmware, on_uart, run,
                                                             &scenario->board});
    rig->cpu = scenario->platform->cpu(rig->board);
    host_init(&rig->host, &rig->link, &scenario->host);
    rig->host.program = scenario->platform->download ? scenario->platform->download(rig->board) : NULL;
    rig->host.knows_block_ends = !sensor_model_has_sync(scenario->sensor.model);

    tally_init(&run->tally, rig);
    diagnosis_init(&run->diagnosis, rig, &run->tally);
    script_init(&run->script, rig);
    rig->sensor.on_frame = on_sensor_frame;
    rig->sensor.on_frame_end = on_frame_end;
    rig->sensor.listener = run;
    rig->host.events = (host_events_t){on_progress, on_stream, on_host_giving_up, run};
    rig->host.assembler.on_frame = on_host_frame;
    rig->host.assembler.on_discard = on_discarded_frame;
    rig->host.assembler.application = run;
    sched_timer_init(sched, &run->span_timer, RANK_SCENARIO, on_span_timer, run);
    sched_timer_init(sched, &run->timeout, RANK_OBSERVER, on_timeout, run);
    sched_timer_init(sched, &run->drain_timer, RANK_OBSERVER, drain, run);
    sched_timer_init(sched, &run->interruption, RANK_OBSERVER, on_interruption, run);
    sched_arm(sched, &run->interruption, options->interrupt_at ? options->interrupt_at : TIME_NEVER);
    on_progress(run);
    return run;
}

void run_execute(run_t *run)
{
    if (!run->rig.sim.sched.stopped && run->bad_input.length == 0)
        run->rig.scenario->platform->run(run->rig.board);
    domain_sync_all(&run->rig.sim);
    rtl_check_answers(&run->rig.rtl);
    tally_end_span(&run->tally);
    if (run->options.frames_folder && run->tally.span_started)
        report_remove_stale_frames(run->options.frames_folder, &run->tally);
}

void run_interrupt(run_t *run)
{
    run->interrupted = true;
    stop(run);
}

/* It overrides a fault, as the signal may have ended the compiler too. */
static void note_interruption(run_t *run)
{
    sim_t *sim = &run->rig.sim;
    sim->fault = (fault_t){0};
    sim_fail(sim, CAUSE_INTERRUPTED, "Let it run to its end to have the expectations checked.",
             "The run was interrupted. Its results cover the time until then.");
    tally_forget_unfinished(&run->tally);
}

void run_report(run_t *run, report_t *report)
{
    sim_t *sim = &run->rig.sim;
    *report = (report_t){.scenario = run->rig.scenario,
                         .baseline = run->options.baseline,
                         .tolerance = run->options.tolerance,
                         .tally = &run->tally};
    if (run->interrupted)
        note_interruption(run);
    if (sim->camera_gone || (run->stood_still && run->rig.host.problem.length))
        tally_forget_unfinished(&run->tally);
    const stage_t *unbalanced = ledger_first_imbalance(&sim->ledger);
    if (unbalanced)
        sim_fail(sim, CAUSE_UNEXPLAINED, "This is a fault in camsim. Please report it, with the scenario.",
                 "The ledger does not balance at the stage \"%s\".", unbalanced->name);
    bool finished = sim->fault.cause == CAUSE_NONE;
    run->diagnosis.stood_still = run->stood_still;
    if (finished && !run->options.setup_only)
        diagnosis_finish(&run->diagnosis);
    if (!run->options.setup_only)
        findings_from_incidents(&report->findings, &run->diagnosis);
    if (!finished)
        findings_from_fault(&report->findings, &run->diagnosis);
    else if (run->stood_still || (run->options.setup_only && diagnosis_ran_out_of_memory(&run->diagnosis)))
        findings_from_standstill(&report->findings, &run->diagnosis);
    if (finished && !run->options.setup_only && report->findings.count == 0)
        headroom_warn(&run->tally);
    if (run->command_status)
        strings_add(&report->failures, "the command should exit with 0, and exited with %d",
                    run->command_status);
    report_build(report, finished, run->stood_still);
}

void run_destroy(run_t *run)
{
    script_free(&run->script);
    diagnosis_free(&run->diagnosis);
    tally_free(&run->tally);
    host_free(&run->rig.host);
    rtl_free(&run->rig.rtl);
    run->rig.scenario->platform->destroy(run->rig.board);
    sensor_free(&run->rig.sensor);
    picture_close(&run->rig.picture);
    strings_free(&run->rig.sim.stray_sources);
    text_free(&run->frames_problem);
    text_free(&run->bad_input);
    free(run);
}
