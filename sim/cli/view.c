/* camsim view */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

#include "cli/interrupt.h"
#include "cli/request.h"
#include "cli/window.h"
#include "core/files.h"

enum {
    OPTION_SCREENSHOT = OPTION_FIRST_FREE,
    OPTION_SAVE,
    OPTION_SPEED,
    OPTION_PAUSED,
    OPTION_SIZE,
};

static const struct option options[] = {
    REQUEST_OPTIONS,
    {"screenshot", required_argument, NULL, OPTION_SCREENSHOT},
    {"save", required_argument, NULL, OPTION_SAVE},
    {"speed", required_argument, NULL, OPTION_SPEED},
    {"paused", no_argument, NULL, OPTION_PAUSED},
    {"size", required_argument, NULL, OPTION_SIZE},
    {0},
};

typedef struct {
    request_t request;
    window_t window;
} view_t;

static void print_help(void)
{
    printf("Usage: camsim view SCENARIO [OPTION...]\n"
           "Runs a scenario in a window, at the camera's own pace. Press H there for the keys.\n\n"
           "  --screenshot FILE    save the window as a PNG at the end of the run, and exit\n"
           "  --save FILE          where W saves the scenario with the stalls that you injected\n"
           "  --speed FACTOR       start at this many times real time (default 1)\n"
           "  --paused             start paused\n"
           "  --size WxH           the window's size (default 1280x900)\n"
           "%s\n"
           "Example: camsim view scenarios/fx3/host-stall.json --speed 0.1\n",
           request_help);
}

static exit_status_t read_option(view_t *view, int code, char **argv)
{
    view_settings_t *settings = &view->window.settings;
    char *end;
    if (code == OPTION_SCREENSHOT) {
        if (!window_take_screenshot(&view->window, optarg))
            return EXIT_BAD_INPUT;
    } else if (code == OPTION_SAVE) {
        view->window.remote.save_path = optarg;
    } else if (code == OPTION_PAUSED) {
        settings->paused = true;
    } else if (code == OPTION_SPEED) {
        settings->speed = strtod(optarg, &end);
        if (*end || !(settings->speed >= 1e-5 && settings->speed <= 1000))
            return complain("--speed takes a number from 0.00001 to 1000, not \"%s\".", optarg);
    } else if (code == OPTION_SIZE) {
        long width = strtol(optarg, &end, 10), height = *end == 'x' ? strtol(end + 1, &end, 10) : 0;
        if (*end || width < VIEW_LEAST_WIDTH || height < VIEW_LEAST_HEIGHT || width > 8192 || height > 8192)
            return complain("--size takes a size from %dx%d to 8192x8192, not \"%s\".", VIEW_LEAST_WIDTH,
                            VIEW_LEAST_HEIGHT, optarg);
        settings->width = (int)width;
        settings->height = (int)height;
    } else {
        return request_read_option(&view->request, code, argv, options);
    }
    return EXIT_PASSED;
}

static void add_injected_events(view_t *view)
{
    scenario_t *scenario = view->request.scenarios.items;
    const session_t *session = view->window.remote.session;
    size_t capacity = scenario->event_count;
    scenario->event_count = view->window.remote.own_events + session->injected_count;
    scenario->events =
        must_grow(scenario->events, &capacity, scenario->event_count + 1, sizeof *scenario->events);
    memcpy(scenario->events + view->window.remote.own_events, session->injected,
           session->injected_count * sizeof *scenario->events);
}

/* Going back is running again from power-on, which repeats exactly. These runs write only the small outputs.
 */
static exit_status_t run_for_window(view_t *view, FILE *summary)
{
    batch_t *batch = &view->request.batch, wanted = *batch;
    session_t *session = view->window.remote.session;
    const char *html = view->request.paths[PART_HTML];
    spectator_t spectator = {remote_attach, remote_show_result, .owner = &view->window.remote};
    view->request.paths[PART_HTML] = batch->options.frames_folder = NULL;
    batch->recording = (recording_t){0};
    batch->spectator = &spectator;
    batch->parts[PART_TEXT] = summary;
    exit_status_t status;
    do {
        session->finished = session->start_again = false;
        add_injected_events(view);
        rewind(summary);
        status = ftruncate(fileno(summary), 0) == 0 && request_reset_batch(&view->request) ? batch_run(batch)
                                                                                           : EXIT_BAD_INPUT;
    } while (session->start_again && status != EXIT_BAD_INPUT && !interrupt_signal());
    view->request.paths[PART_HTML] = html;
    batch->options = wanted.options;
    batch->recording = wanted.recording;
    batch->spectator = NULL;
    batch->parts[PART_TEXT] = stdout;
    return status;
}

/* The outputs cover the whole run, unless a signal cut it short. If the window's own run cannot give them,
 * one more does. */
static exit_status_t write_outputs(view_t *view, exit_status_t status, FILE *summary)
{
    request_t *request = &view->request;
    const batch_t *batch = &request->batch;
    const session_t *session = view->window.remote.session;
    bool cut_short = session->window_closed && !session->finished;
    bool wants_large = request->paths[PART_HTML] || batch->recording.wave || batch->recording.pcap ||
                       batch->options.frames_folder;
    bool wants_small = request->paths[PART_JSON] || request->paths[PART_JUNIT] || request->paths[PART_UART];
    if (status == EXIT_BAD_INPUT)
        return status;
    if (wants_large || (cut_short && wants_small)) {
        if (interrupt_defer() && !session->finished)
            request->batch.options.interrupt_at = MAX(session->reached, 1);
        add_injected_events(view);
        return request_reset_batch(request) ? request_run_and_save(request) : EXIT_BAD_INPUT;
    }
    if (cut_short) {
        fputs("The window was closed before the run's end, so no expectation was checked.\n", stderr);
        return EXIT_PASSED;
    }
    rewind(summary);
    file_copy_stream(summary, stdout);
    return request_save(request, status);
}

static exit_status_t show(view_t *view)
{
    request_t *request = &view->request;
    if (request->scenarios.count > 1)
        return complain("the viewer shows one scenario, and these are %zu. \"camsim run --html FILE\" puts "
                        "several on one page.",
                        request->scenarios.count);
    if (!request_claim_file(request, "--screenshot",
                            *view->window.settings.screenshot ? view->window.settings.screenshot : NULL) ||
        !request_claim_file(request, "--save", view->window.remote.save_path))
        return EXIT_BAD_INPUT;
    view->window.remote.own_events = request->scenarios.items->event_count;
    view->window.remote.session =
        mmap(NULL, sizeof(session_t), PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    FILE *summary = view->window.remote.session == MAP_FAILED ? NULL : tmpfile();
    if (!summary)
        return complain("cannot start the viewer: %s.", strerror(errno));
    exit_status_t status = window_open(&view->window) ? run_for_window(view, summary) : EXIT_BAD_INPUT;
    bool window_ok = view->window.process && window_await(&view->window);
    status = write_outputs(view, status, summary);
    fclose(summary);
    return window_ok ? status : EXIT_BAD_INPUT;
}

exit_status_t command_view(int argc, char **argv)
{
    view_t view = {.window = WINDOW_AS_USUAL};
    request_init(&view.request);
    exit_status_t status = EXIT_PASSED;
    for (int code; status == EXIT_PASSED && (code = getopt_long(argc, argv, ":h", options, NULL)) != -1;)
        status = read_option(&view, code, argv);

    if (status == EXIT_PASSED && view.request.wants_help)
        print_help();
    else if (status == EXIT_PASSED &&
             (status = request_prepare(&view.request, argv + optind, argc - optind)) == EXIT_PASSED)
        status = show(&view);
    request_free(&view.request);
    return status;
}
