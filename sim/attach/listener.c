#include "attach/listener.h"

#include <arpa/inet.h>
#include <errno.h>
#include <sys/socket.h>
#include <sys/stat.h>
#include <sys/un.h>
#include <unistd.h>

#define BACKLOG 16

static int listen_at(const struct sockaddr *address, socklen_t size)
{
    int listener = socket(address->sa_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    if (listener < 0)
        return -1;
    setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &(int){1}, sizeof(int));
    if (bind(listener, address, size) == 0 && listen(listener, BACKLOG) == 0)
        return listener;
    int reason = errno;
    close(listener);
    errno = reason;
    return -1;
}

static bool is_stale(const struct sockaddr_un *address)
{
    struct stat status;
    if (lstat(address->sun_path, &status) != 0 || !S_ISSOCK(status.st_mode))
        return false;
    int probe = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK, 0);
    bool is_refused =
        connect(probe, (const struct sockaddr *)address, sizeof *address) != 0 && errno == ECONNREFUSED;
    close(probe);
    return is_refused;
}

int listen_on_path(const char *path, text_t *problem)
{
    struct sockaddr_un address = {.sun_family = AF_UNIX};
    if (!*path || strlen(path) >= sizeof address.sun_path) {
        text_add(problem, "a socket's path must have 1 to %zu bytes, and \"%s\" has %zu.",
                 sizeof address.sun_path - 1, path, strlen(path));
        return -1;
    }
    memcpy(address.sun_path, path, strlen(path));
    if (is_stale(&address))
        unlink(path);
    mode_t mask = umask(0077);
    int listener = listen_at((const struct sockaddr *)&address, sizeof address);
    umask(mask);
    if (listener < 0)
        text_add(problem, "cannot listen on %s: %s.", path,
                 errno == EADDRINUSE ? "a file or another server is there" : strerror(errno));
    return listener;
}

int listen_on_tcp(const char *address, uint16_t *port, text_t *problem)
{
    struct sockaddr_in old = {.sin_family = AF_INET, .sin_port = htons(*port)};
    struct sockaddr_in6 new = {.sin6_family = AF_INET6, .sin6_port = htons(*port)};
    bool is_old = inet_pton(AF_INET, address, &old.sin_addr) == 1;
    if (!is_old && inet_pton(AF_INET6, address, &new.sin6_addr) != 1) {
        text_add(problem, "\"%s\" is not an address. Give numbers, such as 127.0.0.1.", address);
        return -1;
    }
    struct sockaddr *chosen = is_old ? (struct sockaddr *)&old : (struct sockaddr *)&new;
    socklen_t size = is_old ? sizeof old : sizeof new;
    int listener = listen_at(chosen, size);
    if (listener < 0)
        text_add(problem, "cannot listen on port %u of %s: %s.", *port, address, strerror(errno));
    else if (getsockname(listener, chosen, &size) == 0)
        *port = ntohs(is_old ? old.sin_port : new.sin6_port);
    return listener;
}

bool is_loopback(const char *address)
{
    return starts_with(address, "127.") || strcmp(address, "::1") == 0;
}
