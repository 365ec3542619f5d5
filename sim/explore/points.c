#include "explore/points.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

#include "scenario/json.h"
#include "scenario/sections.h"

#define POLL_MS 100

typedef struct {
    pid_t process;
    size_t point;
    text_t answer;
} worker_t;

typedef struct {
    const points_t *points;
    worker_t *workers;
    struct pollfd *pipes;
    unsigned running;
} crew_t;

bool point_read(scenario_t *scenario, const scenario_t *base, const strings_t *settings, text_t *error,
                text_t *warnings)
{
    *scenario = (scenario_t){.path = must_copy(base->path), .json = cJSON_Duplicate(base->json, true)};
    text_t problem = {0};
    for (size_t i = 0; i < settings->count && !error->length; i++)
        if (!scenario_override(scenario->json, settings->items[i], &problem))
            text_add(error, "%s: %s", settings->items[i], problem.chars);
    text_free(&problem);
    return !error->length && scenario_read(scenario, error, warnings);
}

void cells_encode(const strings_t *cells, text_t *line)
{
    cJSON *list = cJSON_CreateStringArray((const char *const *)cells->items, (int)cells->count);
    char *printed = cJSON_PrintUnformatted(list);
    text_add(line, "%s\n", printed);
    free(printed);
    cJSON_Delete(list);
}

bool cells_decode(const char *line, size_t length, strings_t *cells)
{
    cJSON *list = cJSON_ParseWithLength(line, length);
    bool ok = cJSON_IsArray(list);
    for (const cJSON *cell = ok ? list->child : NULL; cell && (ok = cJSON_IsString(cell)); cell = cell->next)
        strings_add(cells, "%s", cell->valuestring);
    cJSON_Delete(list);
    return ok;
}

static void add_value(text_t *cell, const cJSON *value)
{
    if (cJSON_IsArray(value)) {
        for (const cJSON *item = value->child; item; item = item->next) {
            add_value(cell, item);
            text_add(cell, item->next ? " " : "");
        }
    } else if (cJSON_IsString(value)) {
        text_add_printable(cell, value->valuestring);
    } else if (value && !cJSON_IsNull(value)) {
        char *printed = cJSON_PrintUnformatted(value);
        text_add(cell, "%s", printed);
        free(printed);
    }
}

static void add_cell(strings_t *cells, const cJSON *value)
{
    text_t cell = {0};
    add_value(&cell, value);
    strings_add(cells, "%s", text_string(&cell));
    text_free(&cell);
}

static void add_message(strings_t *cells, const char *message)
{
    text_t cell = {0};
    text_add_printable(&cell, message);
    for (size_t i = 0; i < cell.length; i++)
        if (cell.chars[i] == '\n')
            cell.chars[i] = ' ';
    strings_add(cells, "%s", text_string(&cell));
    text_free(&cell);
}

static void cells_of_error(const points_t *points, const char *message, strings_t *cells)
{
    strings_add(cells, "%s", result_names[RESULT_ERROR]);
    while (cells->count < CELL_FIRST_COLUMN + points->columns->count)
        strings_add(cells, "%s", "");
    add_message(cells, message);
}

static void cells_of_report(const points_t *points, const report_t *report, strings_t *cells)
{
    const findings_t *findings = &report->findings;
    add_cell(cells, json_find(report->json, "result"));
    add_cell(cells, json_find(report->json, "causes"));
    for (size_t i = 0; i < points->columns->count; i++)
        add_cell(cells, json_find(report->json, points->columns->items[i]));
    size_t telling = report->result == RESULT_ERROR ? findings->count - 1 : 0;
    add_message(cells, findings->count          ? text_string(&findings->items[telling].message)
                       : report->failures.count ? report->failures.items[0]
                                                : "");
}

static _Noreturn void run_point(const points_t *points, const strings_t *settings, int answer)
{
    static const int left_to_the_parent[] = {SIGINT, SIGTERM, SIGHUP};
    for (size_t i = 0; i < COUNT_OF(left_to_the_parent); i++)
        signal(left_to_the_parent[i], SIG_IGN);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    dup2(STDERR_FILENO, STDOUT_FILENO); /* the firmware may call printf */

    scenario_t scenario;
    strings_t cells = {0};
    text_t error = {0}, warnings = {0}, line = {0};
    bool may_pass = false;
    if (point_read(&scenario, points->base, settings, &error, &warnings)) {
        report_t report;
        run_t *run = run_create(&scenario, &(run_options_t){.engine = points->engine});
        run_execute(run);
        run_report(run, &report);
        error = run->bad_input;
        may_pass = run->rig.sim.fault.may_pass;
        if (!error.length)
            cells_of_report(points, &report, &cells);
    }
    if (error.length)
        cells_of_error(points, error.chars, &cells);
    cells_encode(&cells, &line);
    FILE *out = fdopen(answer, "w");
    _exit(!out || fputs(line.chars, out) < 0 || fclose(out) || may_pass);
}

static bool start_worker(crew_t *crew, size_t point, const strings_t *settings)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC) != 0)
        return false;
    fflush(NULL);
    pid_t process = fork();
    if (process == 0)
        run_point(crew->points, settings, ends[1]);
    int reason = errno;
    close(ends[1]);
    if (process < 0) {
        close(ends[0]);
        errno = reason;
        return false;
    }
    crew->pipes[crew->running] = (struct pollfd){.fd = ends[0], .events = POLLIN};
    crew->workers[crew->running++] = (worker_t){.process = process, .point = point};
    return true;
}

static int remove_worker(crew_t *crew, unsigned index)
{
    int status = 0;
    close(crew->pipes[index].fd);
    waitpid(crew->workers[index].process, &status, 0);
    text_free(&crew->workers[index].answer);
    crew->workers[index] = crew->workers[--crew->running];
    crew->pipes[index] = crew->pipes[crew->running];
    return status;
}

static void finish_worker(crew_t *crew, unsigned index)
{
    const points_t *points = crew->points;
    const worker_t *worker = &crew->workers[index];
    size_t point = worker->point;
    strings_t cells = {0};
    bool answered = cells_decode(text_string(&worker->answer), worker->answer.length, &cells) &&
                    cells.count == CELL_FIRST_COLUMN + points->columns->count + 1;
    int status = remove_worker(crew, index);
    if (!answered) {
        char *message =
            WIFSIGNALED(status)
                ? must_format("The run's process was ended by a signal (%s).", strsignal(WTERMSIG(status)))
                : must_format("The run's process exited early, with status %d.", WEXITSTATUS(status));
        strings_free(&cells);
        cells = (strings_t){0};
        cells_of_error(points, message, &cells);
        free(message);
    }
    points->done(points->owner, point, cells,
                 answered ? status != 0 : WIFSIGNALED(status) && WTERMSIG(status) == SIGKILL);
}

static void listen_to_workers(crew_t *crew)
{
    if (poll(crew->pipes, crew->running, POLL_MS) <= 0)
        return;
    for (unsigned i = crew->running; i-- > 0;) {
        char bytes[4096];
        if (!crew->pipes[i].revents)
            continue;
        ssize_t length = read(crew->pipes[i].fd, bytes, sizeof bytes);
        if (length > 0)
            text_add_bytes(&crew->workers[i].answer, bytes, (size_t)length);
        else
            finish_worker(crew, i);
    }
}

bool points_run(const points_t *points)
{
    crew_t crew = {points, must_alloc(points->jobs, sizeof *crew.workers),
                   must_alloc(points->jobs, sizeof *crew.pipes), 0};
    signal(SIGCHLD, SIG_DFL); /* if it were ignored, there would be no status to wait for */
    int reason = 0;
    for (bool has_more = true; (has_more || crew.running) && points->goes_on(points->owner);) {
        size_t point;
        strings_t settings = {0};
        if (!has_more || crew.running == points->jobs)
            listen_to_workers(&crew);
        else if ((has_more = points->next(points->owner, &point, &settings)) &&
                 !(has_more = start_worker(&crew, point, &settings)))
            reason = errno;
        strings_free(&settings);
    }
    while (crew.running) {
        kill(crew.workers[0].process, SIGKILL);
        remove_worker(&crew, 0);
    }
    free(crew.workers);
    free(crew.pipes);
    errno = reason;
    return reason == 0;
}
