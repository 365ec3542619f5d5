#include "cli/window.h"

#include <errno.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "cli/cli.h"
#include "cli/interrupt.h"
#include "core/files.h"

bool window_take_screenshot(window_t *window, const char *path)
{
    if (!*path || snprintf(window->settings.screenshot, PATH_MAX, "%s", path) >= PATH_MAX)
        return !complain("--screenshot takes the name of a PNG file.");
    return true;
}

static bool is_set(const char *variable)
{
    const char *value = getenv(variable);
    return value && *value;
}

bool window_open(window_t *window)
{
    if (!is_set("DISPLAY") && !is_set("WAYLAND_DISPLAY") && !is_set("SDL_VIDEODRIVER"))
        return !complain("there is no display to open a window on: neither DISPLAY nor WAYLAND_DISPLAY is "
                         "set.\n" VIEW_ALTERNATIVES);
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) != 0)
        return !complain("cannot start the viewer: %s.", strerror(errno));
    char *program = path_beside_program(VIEW_PROGRAM);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], VIEW_SOCKET);
    int error = posix_spawn(&window->process, program, &actions, NULL, (char *[]){program, NULL}, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    window->remote.socket = ends[0];
    if (error)
        complain("cannot start %s: %s. \"make viewer\" installs SDL2 and builds it.\n" VIEW_ALTERNATIVES,
                 program, strerror(error));
    free(program);

    /* If it cannot open, it says why and exits. */
    command_t start;
    return !error &&
           view_send_message(ends[0], MESSAGE_SETTINGS, &window->settings, sizeof window->settings) &&
           view_receive(ends[0], &start, sizeof start);
}

bool window_await(window_t *window)
{
    int status = 0;
    close(window->remote.socket);
    if (interrupt_signal())
        kill(window->process, SIGTERM);
    if (waitpid(window->process, &status, 0) == window->process && WIFSIGNALED(status) && !interrupt_signal())
        complain("the viewer was ended by a signal (%s).", strsignal(WTERMSIG(status)));
    return status == 0;
}
