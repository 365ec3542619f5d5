/* camsim serve, camsim exec */
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "attach/listener.h"
#include "attach/server.h"
#include "attach/supervisor.h"
#include "cli/interrupt.h"
#include "cli/request.h"
#include "cli/window.h"
#include "core/files.h"

#define DEFAULT_SOCKET   "camsim.sock"
#define NAME_THE_COMMAND "name the command after --, as in: camsim exec camera.json -- lsusb -v"

enum {
    OPTION_REALTIME = OPTION_FIRST_FREE,
    OPTION_VIEW,
    OPTION_SCREENSHOT,
    OPTION_SOCKET,
    OPTION_TCP,
    OPTION_LISTEN,
    OPTION_KEEP,
};

#define SHARED_OPTIONS                                                                                       \
    REQUEST_OPTIONS, {"realtime", no_argument, NULL, OPTION_REALTIME},                                       \
        {"view", no_argument, NULL, OPTION_VIEW},                                                            \
    {                                                                                                        \
        "screenshot", required_argument, NULL, OPTION_SCREENSHOT                                             \
    }

static const struct option exec_options[] = {SHARED_OPTIONS, {0}};
static const struct option serve_options[] = {SHARED_OPTIONS,
                                              {"socket", required_argument, NULL, OPTION_SOCKET},
                                              {"tcp", required_argument, NULL, OPTION_TCP},
                                              {"listen", required_argument, NULL, OPTION_LISTEN},
                                              {"keep", no_argument, NULL, OPTION_KEEP},
                                              {0}};

static const char shared_help[] =
    "  --realtime           do not wait for a slow client, so that it loses frames\n"
    "  --view               show the run in a window\n"
    "  --screenshot FILE    the same, and save the window as a PNG at the end\n";

typedef struct {
    request_t request;
    server_options_t options;
    server_t server;
    window_t window;
    bool has_window, has_tcp, lacks_command;
    const char *path, *address;
    uint16_t port;
} attachment_t;

static exit_status_t read_option(attachment_t *attachment, int code, char **argv,
                                 const struct option *options)
{
    char *end;
    if (code == '?' && attachment->lacks_command)
        return complain(NAME_THE_COMMAND);
    attachment->options.is_realtime |= code == OPTION_REALTIME;
    attachment->options.stays |= code == OPTION_KEEP;
    attachment->has_window |= code == OPTION_VIEW || code == OPTION_SCREENSHOT;
    attachment->has_tcp |= code == OPTION_TCP || code == OPTION_LISTEN;
    attachment->path = code == OPTION_SOCKET ? optarg : attachment->path;
    attachment->address = code == OPTION_LISTEN ? optarg : attachment->address;
    if (code == OPTION_SCREENSHOT && !window_take_screenshot(&attachment->window, optarg))
        return EXIT_BAD_INPUT;
    if (code == OPTION_TCP) {
        unsigned long port = strtoul(optarg, &end, 10);
        attachment->port = (uint16_t)port;
        if (end == optarg || *end || port > UINT16_MAX)
            return complain("--tcp takes a port, such as %d, or 0 for a free one; not \"%s\".", USBIP_PORT,
                            optarg);
    }
    return code < OPTION_FIRST_FREE ? request_read_option(&attachment->request, code, argv, options)
                                    : EXIT_PASSED;
}

static exit_status_t prepare(attachment_t *attachment, int argc, char **argv, const struct option *options)
{
    request_t *request = &attachment->request;
    const char *screenshot = attachment->window.settings.screenshot;
    request_init(request);
    request->scenarios.have_clients = true;
    exit_status_t status = EXIT_PASSED;
    for (int code; status == EXIT_PASSED && (code = getopt_long(argc, argv, ":h", options, NULL)) != -1;)
        status = read_option(attachment, code, argv, options);
    if (status != EXIT_PASSED || request->wants_help)
        return status;
    if (optind + 1 != argc || is_folder(argv[optind]))
        return complain("name one scenario file%s. See --help.",
                        options == exec_options ? ", then --, then the command" : "");
    if (request->batch.recording.window.kind >= WINDOW_FRAMES)
        return complain(
            "--wave-window: a run with a client cannot be repeated, so give two times, such as 100ms:110ms.");
    if (attachment->has_tcp && attachment->path)
        return complain("give either --socket, or --tcp and --listen.");
    if ((status = request_prepare(request, argv + optind, 1)) != EXIT_PASSED)
        return status;
    return request_claim_file(request, "--screenshot", *screenshot ? screenshot : NULL) ? EXIT_PASSED
                                                                                        : EXIT_BAD_INPUT;
}

static void start_server(void *owner, run_t *run)
{
    attachment_t *attachment = owner;
    server_start(&attachment->server, run, &attachment->options);
    if (attachment->has_window)
        remote_attach(&attachment->window.remote, run);
}

/* A command decides for itself what a signal means, and needs its camera until then. */
static void on_signal(void *owner, int number)
{
    attachment_t *attachment = owner;
    attachment->server.must_end |= attachment->options.supervisor < 0;
    if (attachment->options.supervisor >= 0)
        send(attachment->options.supervisor, &(uint8_t){(uint8_t)number}, 1, MSG_NOSIGNAL);
}

static void finish_server(void *attachment)
{
    server_finish(&((attachment_t *)attachment)->server);
}

static void show_result(void *owner, const report_t *report)
{
    attachment_t *attachment = owner;
    if (attachment->has_window)
        remote_show_result(&attachment->window.remote, report);
}

static exit_status_t serve(attachment_t *attachment)
{
    static session_t session;
    window_t *window = &attachment->window;
    window->remote = (remote_t){
        .session = &session, .is_live = true, .own_events = attachment->request.scenarios.items->event_count};
    attachment->request.batch.spectator =
        &(spectator_t){start_server, show_result, attachment, finish_server, on_signal};
    exit_status_t status = !attachment->has_window || window_open(window)
                               ? request_run_and_save(&attachment->request)
                               : EXIT_BAD_INPUT;
    attachment->request.batch.spectator = NULL;
    if (window->process && !window_await(window) && !interrupt_signal())
        status = EXIT_BAD_INPUT;
    interrupt_forget();
    return status;
}

static exit_status_t listen_and_serve(attachment_t *attachment)
{
    text_t problem = {0};
    const char *path = attachment->path ? attachment->path : DEFAULT_SOCKET,
               *address = attachment->address ? attachment->address : "127.0.0.1";
    attachment->options.listener = attachment->has_tcp ? listen_on_tcp(address, &attachment->port, &problem)
                                                       : listen_on_path(path, &problem);
    if (problem.length) {
        complain("%s", problem.chars);
        text_free(&problem);
        return EXIT_BAD_INPUT;
    }
    if (!is_loopback(address))
        complain("warning: USB/IP has no authentication. Whoever can reach %s can use the camera, and so "
                 "feed its firmware anything.",
                 address);
    char *where =
        attachment->has_tcp ? must_format("port %u of %s", attachment->port, address) : must_copy(path);
    fputs("Serving the device " USBIP_BUS_ID " on ", stderr);
    print_safely(where);
    fputs("\n", stderr);
    free(where);
    exit_status_t status = serve(attachment);
    close(attachment->options.listener);
    if (!attachment->has_tcp)
        unlink(path);
    return status;
}

exit_status_t command_serve(int argc, char **argv)
{
    static attachment_t attachment = {
        .window = WINDOW_AS_USUAL, .port = USBIP_PORT, .options.supervisor = -1};
    exit_status_t status = prepare(&attachment, argc, argv, serve_options);
    if (status == EXIT_PASSED && attachment.request.wants_help)
        printf("Usage: camsim serve SCENARIO [OPTION...]\n"
               "Exports the camera over USB/IP, until its client has gone or Ctrl-C is pressed.\n\n"
               "  --socket PATH        the unix socket (default " DEFAULT_SOCKET ")\n"
               "  --tcp PORT           listen on 127.0.0.1 instead; the usbip tool expects 3240\n"
               "  --listen ADDRESS     on another address, which lets others in without authentication\n"
               "  --keep               stay for further clients\n"
               "%s%s\nExample: camsim serve scenarios/fx3/720p30.json --tcp 3240\n",
               shared_help, request_help);
    else if (status == EXIT_PASSED)
        status = listen_and_serve(&attachment);
    request_free(&attachment.request);
    return status;
}

static exit_status_t run_command(attachment_t *attachment, char **command)
{
    supervisor_t supervisor;
    text_t problem = {0};
    if (!*command)
        return complain(NAME_THE_COMMAND);
    if (!supervisor_start(&supervisor, command, &problem)) {
        complain("%s", problem.chars);
        text_free(&problem);
        return EXIT_BAD_INPUT;
    }
    attachment->options.listener = supervisor.listener;
    attachment->options.supervisor = supervisor.channel;
    attachment->request.batch.parts[PART_TEXT] = stderr; /* standard output is the command's */
    exit_status_t own = serve(attachment);
    int status = supervisor_await(&supervisor);
    return status ? (exit_status_t)status : own == EXIT_FAILED ? EXIT_PASSED : own;
}

exit_status_t command_exec(int argc, char **argv)
{
    static attachment_t attachment = {.window = WINDOW_AS_USUAL};
    int own = 0;
    while (own < argc && strcmp(argv[own], "--") != 0)
        own++;
    attachment.lacks_command = own == argc;
    exit_status_t status = prepare(&attachment, own, argv, exec_options);
    if (status == EXIT_PASSED && attachment.request.wants_help)
        printf("Usage: camsim exec SCENARIO [OPTION...] -- COMMAND...\n"
               "Runs a libusb program with the camera plugged in, and passes on its exit status.\n\n"
               "%s%s\nExample: camsim exec scenarios/fx3/720p30.json -- lsusb -v\n",
               shared_help, request_help);
    else if (status == EXIT_PASSED)
        status = run_command(&attachment, argv + MIN(own + 1, argc));
    request_free(&attachment.request);
    return status;
}
