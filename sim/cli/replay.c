#include "cli/replay.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/cli.h"
#include "cli/interrupt.h"

bool wave_file_write(wave_t *wave, const char *path)
{
    bool is_fst = strcasecmp(path + strlen(path) - MIN(strlen(path), 4), ".fst") == 0;
    if (wave_finish(wave) && (is_fst ? wave_write_fst : wave_write_vcd)(wave, path))
        return true;
    complain("--wave: cannot write to %s: %s.", path, strerror(errno));
    return false;
}

static void stop(void *sched)
{
    ((sched_t *)sched)->stopped = true;
}

static bool record(run_t *run, const replay_order_t *order, wave_file_t file, FILE *out)
{
    sched_t *sched = &run->rig.sim.sched;
    wave_t wave, close_ups[HTML_MAX_CLOSE_UPS];
    bool ok = !order->has_wave || wave_start(&wave, &run->rig, order->wave, file.clocks, true);
    sim_time_t end = order->has_wave ? order->wave.to : 0;
    for (size_t i = 0; i < order->close_up_count; i++) {
        ok = ok && wave_start(&close_ups[i], &run->rig, order->close_ups[i].window, false, false);
        end = MAX(end, order->close_ups[i].window.to);
    }
    if (!ok) {
        complain("cannot write to a temporary file: %s.", strerror(errno));
        return false;
    }
    sched_timer_t stopper;
    sched_timer_init(sched, &stopper, RANK_OBSERVER, stop, sched);
    sched_arm(sched, &stopper, end + 1); /* the CPU may yet act at the window's last instant */
    run_execute(run);

    for (size_t i = 0; i < order->close_up_count; i++) {
        if (wave_finish(&close_ups[i]))
            html_write_close_up(&close_ups[i], order->close_ups[i].at, out);
        fputc('\0', out);
    }
    fflush(out);
    return !order->has_wave || wave_file_write(&wave, file.path);
}

static _Noreturn void await_order(int orders, const scenario_t *scenario, engine_t engine, wave_file_t file,
                                  FILE *out)
{
    replay_order_t order;
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    interrupt_ignore();
    if (read(orders, &order, sizeof order) != sizeof order)
        _exit(0);
    dup2(open("/dev/null", O_WRONLY), STDOUT_FILENO); /* the firmware has had its say */
    _exit(record(run_create(scenario, &(run_options_t){.engine = engine, .traces_rtl = order.has_wave}),
                 &order, file, out)
              ? 0
              : EXIT_BAD_INPUT);
}

bool replay_prepare(replay_t *replay, const scenario_t *scenario, engine_t engine, wave_file_t file)
{
    int ends[2];
    *replay = (replay_t){.close_ups = tmpfile()};
    if (!replay->close_ups || pipe2(ends, O_CLOEXEC) != 0)
        return false;
    replay->process = fork();
    if (replay->process == 0) {
        close(ends[1]);
        await_order(ends[0], scenario, engine, file, replay->close_ups);
    }
    close(ends[0]);
    replay->orders = ends[1];
    return replay->process > 0;
}

bool replay_run(replay_t *replay, const replay_order_t *order, strings_t *close_ups)
{
    bool needed = order->has_wave || order->close_up_count;
    bool sent = !needed || write(replay->orders, order, sizeof *order) == sizeof *order;
    close(replay->orders);
    int status = -1;
    waitpid(replay->process, &status, 0);

    char *svg = NULL;
    size_t capacity = 0;
    rewind(replay->close_ups);
    while (getdelim(&svg, &capacity, '\0', replay->close_ups) > 0)
        strings_add(close_ups, "%s", svg);
    free(svg);
    fclose(replay->close_ups);
    if (!sent || !WIFEXITED(status))
        complain("the second run, which records the signals around a finding, ended early.");
    return sent && status == 0;
}
