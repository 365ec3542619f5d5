#include "attach/supervisor.h"

#include <errno.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/signalfd.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "attach/listener.h"
#include "attach/usbip.h"
#include "core/files.h"

#define LIBRARY         "libusb-1.0.so.0"
#define PATIENCE_MS     5000 /* with a command whose camera has gone; first SIGTERM, and then SIGKILL */
#define LONGEST_TMPDIR  70
#define NOT_EXECUTABLE  126
#define NOT_FOUND       127
#define ENDED_BY_SIGNAL 128

static void set_environment(const char *folder)
{
    const char *others = getenv("LD_LIBRARY_PATH");
    char *libraries = must_format("%s%s%s", folder, others && *others ? ":" : "", others ? others : ""),
         *socket = must_format("%s/socket", folder);
    setenv("LD_LIBRARY_PATH", libraries, 1);
    setenv(USBIP_SOCKET_VARIABLE, socket, 1);
    free(libraries);
    free(socket);
}

/* Orphans come to this process, so its children are all that is left of the command. */
static void end_descendants(void)
{
    char *path = must_format("/proc/self/task/%d/children", getpid());
    for (bool has_found = true; has_found;) {
        text_t children = {0};
        file_read(path, SIZE_MAX / 2, &children);
        has_found = false;
        char *at = (char *)text_string(&children);
        for (pid_t child; (child = (pid_t)strtol(at, &at, 10)) > 0;)
            has_found |= kill(child, SIGKILL) == 0 && waitpid(child, NULL, 0) == child;
        text_free(&children);
    }
    free(path);
}

/* A signal that this process gets too was sent to the whole group, and so has reached the command already. */
static int await_command(pid_t command, int channel, int signals)
{
    struct pollfd wanted[] = {{signals, POLLIN, 0}, {channel, POLLIN, 0}};
    uint64_t seen = 0;
    for (int status, next_signal = SIGTERM;;) {
        for (pid_t ended; (ended = waitpid(-1, &status, WNOHANG)) > 0;)
            if (ended == command)
                return WIFSIGNALED(status) ? ENDED_BY_SIGNAL + WTERMSIG(status) : WEXITSTATUS(status);
        struct signalfd_siginfo info;
        uint8_t number;
        if (poll(wanted, COUNT_OF(wanted), wanted[1].fd < 0 ? PATIENCE_MS : -1) == 0) {
            kill(command, next_signal);
            next_signal = SIGKILL;
        } else if (wanted[0].revents && read(signals, &info, sizeof info) > 0) {
            seen |= 1ULL << info.ssi_signo;
        } else if (wanted[1].revents && read(channel, &number, 1) != 1) {
            wanted[1].fd = -1;
        } else if (wanted[1].revents && !(seen >> number % 64 & 1)) {
            kill(command, number);
        }
    }
}

static int supervise(const char *folder, int channel, char *const *arguments)
{
    sigset_t watched, before;
    sigemptyset(&watched);
    for (const int *number = (const int[]){SIGCHLD, SIGINT, SIGTERM, SIGHUP, SIGQUIT, 0}; *number; number++)
        sigaddset(&watched, *number);
    sigprocmask(SIG_BLOCK, &watched, &before);
    signal(SIGCHLD, SIG_DFL);
    prctl(PR_SET_CHILD_SUBREAPER, 1);
    uint8_t first = 0;
    if (read(channel, &first, 1) != 1 || first)
        return first ? ENDED_BY_SIGNAL + first : 0;
    set_environment(folder);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setsigmask(&attributes, &before);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK);
    pid_t command;
    int error = posix_spawnp(&command, arguments[0], NULL, &attributes, arguments, environ);
    if (error) {
        text_t name = {0};
        text_add_printable(&name, arguments[0]);
        fprintf(stderr, "camsim: cannot run %s: %s.\n", text_string(&name), strerror(error));
        text_free(&name);
        return error == ENOENT ? NOT_FOUND : NOT_EXECUTABLE;
    }
    int status = await_command(command, channel, signalfd(-1, &watched, SFD_CLOEXEC));
    end_descendants();
    return status;
}

static bool prepare_folder(supervisor_t *supervisor, text_t *problem)
{
    char *library = path_beside_program("libusb/" LIBRARY),
         *link = must_format("%s/" LIBRARY, supervisor->folder),
         *socket = must_format("%s/socket", supervisor->folder);
    if (access(library, R_OK) != 0 || symlink(library, link) != 0)
        text_add(problem, "cannot use the drop-in libusb, %s: %s.", library, strerror(errno));
    else
        supervisor->listener = listen_on_path(socket, problem);
    free(library);
    free(link);
    free(socket);
    return problem->length == 0;
}

bool supervisor_start(supervisor_t *supervisor, char *const *command, text_t *problem)
{
    const char *parent = getenv("TMPDIR");
    bool is_usable = parent && *parent == '/' && strlen(parent) <= LONGEST_TMPDIR && !strpbrk(parent, ":;$");
    *supervisor = (supervisor_t){.folder = must_format("%s/camsim-XXXXXX", is_usable ? parent : "/tmp")};
    int ends[2];
    fflush(NULL);
    if (mkdtemp(supervisor->folder) && prepare_folder(supervisor, problem) &&
        socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends) == 0 &&
        (supervisor->process = fork()) >= 0) {
        close(ends[supervisor->process != 0]);
        supervisor->channel = ends[supervisor->process == 0];
        if (supervisor->process)
            return true;
        close(supervisor->listener);
        int status = supervise(supervisor->folder, supervisor->channel, command);
        folder_remove(supervisor->folder);
        send(supervisor->channel, &(uint8_t){(uint8_t)status}, 1, MSG_NOSIGNAL);
        _exit(status);
    }
    if (!problem->length)
        text_add(problem, "cannot set up %s: %s.", supervisor->folder, strerror(errno));
    folder_remove(supervisor->folder);
    free(supervisor->folder);
    return false;
}

int supervisor_await(supervisor_t *supervisor)
{
    int status = 0;
    close(supervisor->listener);
    close(supervisor->channel);
    waitpid(supervisor->process, &status, 0);
    folder_remove(supervisor->folder);
    free(supervisor->folder);
    return WIFSIGNALED(status) ? ENDED_BY_SIGNAL + WTERMSIG(status) : WEXITSTATUS(status);
}
