#include "view/remote.h"

#include <poll.h>
#include <unistd.h>

#define INTERRUPT_POLL_MS 100

static sched_t *sched_of(const remote_t *remote)
{
    return &remote->run->rig.sim.sched;
}

static bool is_stop(const remote_t *remote, const signal_t *signal)
{
    const tally_t *tally = &remote->run->tally;
    const raster_t *raster = &remote->run->rig.sensor.raster;
    bool new_frame = tally->frame_count > remote->frames_before;
    switch (remote->command.stop) {
    case STOP_NEXT_LINE:
        return new_frame || signal == &raster->line;
    case STOP_NEXT_BUFFER:
        return signal->names == buffer_state_names && signal->value == BUFFER_FILLING;
    case STOP_NEXT_FRAME:
        return new_frame;
    case STOP_NEXT_LOSS:
        return signal == &tally->spoilt;
    case STOP_AT_FRAME:
        if (remote->command.frame == 0 && !raster->running) /* a stream without frames */
            return tally->span_started;
        return tally->counted && tally->frame_count > tally->first_counted + remote->command.frame;
    default:
        return false;
    }
}

static void on_change(void *owner, const signal_t *signal)
{
    remote_t *remote = owner;
    if (remote->reached_stop || !is_stop(remote, signal))
        return;
    remote->reached_stop = true;
    sched_arm(sched_of(remote), &remote->pause, sched_of(remote)->now);
}

/* It becomes an event at the next whole nanosecond, like one from the scenario, so a replay is exact. */
static void inject_stall(remote_t *remote, sim_time_t duration, text_t *notice)
{
    session_t *session = remote->session;
    const tally_t *tally = &remote->run->tally;
    if (!tally->span_started || tally->span_ended || session->injected_count == MAX_INJECTED) {
        text_add(notice, session->injected_count == MAX_INJECTED ? "No more stalls can be added."
                         : tally->span_ended
                             ? "The counted span is over. Go back to stall the host."
                             : "The counted span has not begun. Go on a little to stall the host.");
        return;
    }
    scenario_event_t *event = &session->injected[session->injected_count++];
    sim_time_t since = sched_of(remote)->now - tally->start.at;
    *event = (scenario_event_t){.time = (since / TIME_NS + 1) * TIME_NS,
                                .action = ACTION_CONDITION,
                                .condition = CONDITION_STALL,
                                .value = 1,
                                .duration = duration};
    script_add(&remote->run->script, event);
    text_add(notice, "The host stalls for %s. W saves this as a scenario, and U undoes it.",
             show_time(duration).text);
}

static bool await_command(remote_t *remote)
{
    struct pollfd wanted = {remote->socket, POLLIN, 0};
    while (poll(&wanted, 1, INTERRUPT_POLL_MS) <= 0)
        if (remote->run->interrupted)
            return false;
    command_t command;
    remote->session->window_closed = !view_receive(remote->socket, &command, sizeof command);
    if (remote->session->window_closed)
        return false;
    if (command.kind == COMMAND_STALL || command.kind == COMMAND_SAVE)
        command.live = remote->command.live;
    remote->command = command;
    return true;
}

/* Answers commands until one lets the run go on. Returns false if the run is to be left instead. */
static bool serve(remote_t *remote, const report_t *report)
{
    session_t *session = remote->session;
    const command_t *command = &remote->command;
    session->reached = sched_of(remote)->now;
    for (;;) {
        view_status_t status = {.reached_stop = remote->reached_stop, .injected = session->injected_count};
        publish(&remote->publisher, command, report, &status);
        if (!await_command(remote))
            return false;
        bool goes_back = command->kind == COMMAND_START || command->kind == COMMAND_UNDO;
        if (goes_back && !remote->is_live) {
            session->injected_count -= command->kind == COMMAND_UNDO && session->injected_count;
            session->start_again = true;
            return false;
        }
        if (command->kind == COMMAND_ADVANCE && !report && command->time > sched_of(remote)->now)
            return true;
        text_t notice = {0};
        if (goes_back)
            text_add(&notice, "A run with a client cannot go back.");
        else if (command->kind == COMMAND_STALL)
            inject_stall(remote, command->time, &notice);
        else if (command->kind == COMMAND_SAVE)
            view_save_scenario(remote->run->rig.scenario, session, remote->save_path, &notice);
        if (notice.length)
            view_send_message(remote->socket, MESSAGE_NOTICE, notice.chars, notice.length);
        text_free(&notice);
    }
}

static void on_pause(void *owner)
{
    remote_t *remote = owner;
    if (serve(remote, NULL)) {
        remote->reached_stop = false;
        remote->frames_before = remote->run->tally.frame_count;
        sched_arm(sched_of(remote), &remote->pause, remote->command.time);
    } else if (!remote->run->interrupted && !remote->is_live) {
        _exit(0);
    }
}

void remote_attach(void *owner, run_t *run)
{
    remote_t *remote = owner;
    remote->run = run;
    remote->watcher = (watcher_t){.changed = on_change, .owner = remote};
    publisher_start(&remote->publisher, remote->socket, &run->tally, &run->diagnosis);
    trace_watch(&run->rig.sim.trace, &remote->watcher);
    sched_timer_init(sched_of(remote), &remote->pause, RANK_OBSERVER, on_pause, remote);
    sched_arm(sched_of(remote), &remote->pause, 0);
}

void remote_show_result(void *owner, const report_t *report)
{
    remote_t *remote = owner;
    remote->session->finished = remote->run->rig.sim.fault.cause != CAUSE_INTERRUPTED;
    remote->session->reached = sched_of(remote)->now;
    if (!remote->run->interrupted && !remote->session->window_closed)
        serve(remote, report);
    publisher_free(&remote->publisher);
}
