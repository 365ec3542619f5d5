#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "firmware/search.h"
#include "init/init.h"
#include "run/run.h"
#include "scenario/sections.h"

#define HEADER_RINGS 4

static void apply(cJSON *json, const char *assignment)
{
    text_t ignored = {0};
    scenario_override(json, assignment, &ignored);
    text_free(&ignored);
}

void init_set(init_t *init, const char *format, ...)
{
    char assignment[1024];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(assignment, sizeof assignment, format, arguments);
    va_end(arguments);
    apply(init->draft, assignment);
}

void init_restore(init_t *init, const cJSON *draft)
{
    cJSON_Delete(init->draft);
    init->draft = cJSON_Duplicate(draft, true);
}

void init_remove(init_t *init, const char *key)
{
    cJSON_DeleteItemFromObjectCaseSensitive(init->draft, key);
}

init_t init_copy(const init_t *init)
{
    init_t copy = {.platform = init->platform,
                   .path = init->path,
                   .draft = cJSON_Duplicate(init->draft, true),
                   .seen = init->seen,
                   .lead_time = init->lead_time};
    strings_add_all(&copy.found, (const char *const *)init->found.items);
    strings_add_all(&copy.assumed, (const char *const *)init->assumed.items);
    strings_add_all(&copy.needed, (const char *const *)init->needed.items);
    return copy;
}

void init_adopt(init_t *init, init_t *trial)
{
    init_free(init);
    *init = *trial;
}

/* The firmware's own folder comes first, and then ever wider rings. An example may lie deep in its library.
 */
static char *search_header(const firmware_config_t *firmware, const char *header)
{
    if (!firmware->is_emulated)
        return search_header_nearby(firmware, header);
    firmware_config_t from = {.folder = must_format("%s/.", firmware->folder)};
    char *found = NULL;
    for (unsigned ring = 0; ring < HEADER_RINGS && !found && strrchr(from.folder, '/') > from.folder;
         ring++) {
        found = search_header_nearby(&from, header);
        *strrchr(from.folder, '/') = '\0';
    }
    free(from.folder);
    return found;
}

static void note_build(const rig_t *rig, sighting_t *seen)
{
    for (size_t i = 0, at = 0; i < rig->sim.stray_sources.count && at < sizeof seen->strays; i++)
        at += (size_t)snprintf(seen->strays + at, sizeof seen->strays - at, "%s\n",
                               rig->sim.stray_sources.items[i]);
    char *header = seen->is_built ? NULL : search_missing_header(rig->sim.fault.message, NULL);
    char *folder = header ? search_header(&rig->scenario->firmware, header) : NULL;
    seen->misses_symbols = !seen->is_built && strstr(rig->sim.fault.message, "Undefined Global");
    snprintf(seen->missing_header, sizeof seen->missing_header, "%s", header ? header : "");
    snprintf(seen->header_folder, sizeof seen->header_folder, "%s", folder ? folder : "");
    free(header);
    free(folder);
}

static void note_host(const rig_t *rig, sighting_t *seen)
{
    const host_t *host = &rig->host;
    const cJSON *last =
        cJSON_GetArrayItem(host->errand_results, cJSON_GetArraySize(host->errand_results) - 1);
    const cJSON *status = cJSON_GetObjectItem(last, "status");
    seen->is_connected = host->configuration.value;
    seen->has_video = host->configuration.has_video;
    seen->has_in_endpoint = configuration_endpoint(&host->configuration, 0, 0);
    seen->is_request_refused = status && strcmp(status->valuestring, "ok") != 0;
    seen->stream_bytes = host->stream.pipe.bytes;
    seen->frame_interval = host->frame_interval;
    if (host->mode)
        seen->mode = *host->mode;
    if (host->stream.pipe.packet_size)
        seen->link_rate = usb_pipe_ceiling(&rig->link, &host->stream.pipe);
}

static void note_run(const run_t *run, const report_t *report, sighting_t *seen)
{
    const rig_t *rig = &run->rig;
    const poll_t *stuck = polls_stuck(&rig->sim.polls, rig->sim.sched.now);
    *seen = (sighting_t){.ran = true,
                         .is_built = rig->cpu->image->library || rig->cpu->image->is_loaded,
                         .passed = report->result == RESULT_PASS,
                         .intact = report->totals.by_fate[FATE_INTACT],
                         .delivered = report->totals.bytes_delivered,
                         .has_started = run->diagnosis.capture_started_at,
                         .is_receiver_asleep = rig->sensor.is_gated,
                         .asked_at = rig->host.asked_at,
                         .start_delay = MAX(run->diagnosis.capture_started_at - rig->host.asked_at, 0),
                         .buffer_bytes = rig->ring.capacity,
                         .stuck = stuck ? *stuck : (poll_t){0}};
    note_host(rig, seen);
    const stage_t *capture = rig->sim.ledger.stages;
    seen->fit =
        (double)capture->out / (double)(MAX(capture->in, seen->stream_bytes) + 1) * (seen->stream_bytes > 0);
    seen->fit = 0.5 * seen->fit + 0.4 * (double)seen->delivered / (double)(report->totals.bytes_sent + 1);
    if (rig->scenario->platform->survey)
        seen->port = rig->scenario->platform->survey(rig->board);
    memcpy(seen->traffic, rig->sensor.bus.traffic, sizeof seen->traffic);
    note_build(rig, seen);
}

static _Noreturn void run_draft(const init_t *init, const char *const *overrides, sighting_t *seen)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(open("/dev/null", O_WRONLY | O_CLOEXEC), STDOUT_FILENO); /* the firmware may call printf */
    scenario_t scenario = {.path = must_copy(init->path), .json = init->draft};
    text_t ignored = {0}, error = {0};
    for (; overrides && *overrides; overrides++)
        apply(scenario.json, *overrides);
    if (init->watches_checks)
        apply(scenario.json, "firmware.cflags=[\"-fsanitize-coverage=trace-cmp\"]");
    if (scenario_read(&scenario, &error, &ignored)) {
        run_t *run = run_create(&scenario, &(run_options_t){0});
        report_t report;
        checks_t checks = {0};
        init_watch_checks(&run->rig.sensor.bus, &checks);
        run_execute(run);
        run_report(run, &report);
        note_run(run, &report, seen);
        seen->checks = checks;
    }
    _exit(0);
}

void init_probe(init_t *init, const char *const *overrides)
{
    sighting_t *shared =
        mmap(NULL, sizeof *shared, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    init->seen = (sighting_t){0};
    if (shared == MAP_FAILED)
        return;
    fflush(NULL);
    pid_t child = fork();
    if (child == 0)
        run_draft(init, overrides, shared);
    if (child > 0)
        waitpid(child, NULL, 0);
    init->seen = *shared;
    munmap(shared, sizeof *shared);
}

void init_probe_start(init_t *init, const char *time)
{
    static const char trickle[] =
        "sensor={\"width\":12,\"height\":1,\"pclk\":\"1 MHz\",\"line_clocks\":1000000}";
    char *run = must_format("run={\"time\":\"%s\",\"settle\":0}", time);
    init_probe(init, (const char *[]){run, init->platform->survey ? trickle : NULL, NULL});
    free(run);
}
