#include "attach/server.h"

#include <poll.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#define TICK             (250 * TIME_US)
#define IDLE_TICK        (2 * TIME_MS)
#define MOST_LAG         0.002 /* seconds of real time, as are the rest. More is not made up for */
#define STARVED_GRACE    0.1   /* for the stream's next transfer, before time goes on for another request */
#define FIRST_READ_GRACE 1.0
#define LINGER           3.0 /* for the next client, after the last has gone */
#define LONGEST_POLL     0.1
#define FIXED_POLL_FDS   2

static sched_t *sched_of(const server_t *server)
{
    return &server->run->rig.sim.sched;
}

void server_wake(server_t *server)
{
    sched_arm(sched_of(server), &server->tick, sched_of(server)->now);
}

static void watch_for_desertion(server_t *server)
{
    for (const client_t *client = server->clients; client < server->clients + SERVER_MAX_CLIENTS; client++)
        if (server->deserted_since > 0 && client->socket >= 0)
            server->deserted_since = client->has_device ? 0 : wall_seconds();
    server->must_end |= server->deserted_since > 0 && !server->options.stays &&
                        server->options.supervisor < 0 && wall_seconds() > server->deserted_since + LINGER;
}

static void exchange(server_t *server, double seconds)
{
    struct pollfd wanted[FIXED_POLL_FDS + SERVER_MAX_CLIENTS] = {{server->options.listener, POLLIN, 0},
                                                                 {server->options.supervisor, POLLIN, 0}};
    for (size_t i = 0; i < SERVER_MAX_CLIENTS; i++) {
        const client_t *client = &server->clients[i];
        wanted[FIXED_POLL_FDS + i] =
            (struct pollfd){client->socket,
                            (short)((client_may_send(client) ? POLLIN : 0) |
                                    (client->output.length ? POLLOUT : 0) | POLLRDHUP),
                            0};
    }
    ppoll(wanted, COUNT_OF(wanted), &(struct timespec){0, (long)(1e9 * MIN(seconds, LONGEST_POLL))}, NULL);
    for (size_t i = 0; i < SERVER_MAX_CLIENTS; i++) {
        client_t *client = &server->clients[i];
        int events = wanted[FIXED_POLL_FDS + i].revents;
        if (events & POLLIN)
            client_receive(server, client);
        else if (events & ~POLLOUT)
            client_drop(server, client);
        if (client->socket >= 0)
            client_serve(server, client);
    }
    if (wanted[0].revents)
        client_accept(server);
    server->must_end |= wanted[1].revents != 0;
    watch_for_desertion(server);
}

/* A program may start the camera before its reading thread has had a turn. */
static bool awaits_first_read(const server_t *server)
{
    return !server->is_streaming && server->may_have_started && server->run->rig.ring.used.value &&
           !server->awaited;
}

static void on_ring_change(void *server, const signal_t *used)
{
    (void)used;
    if (awaits_first_read(server))
        server_wake(server);
}

/* The client has yet to ask for the stream's next bytes. */
static bool must_wait_for_client(server_t *server)
{
    const stream_t *stream = &server->host->stream;
    bool is_starved = server->is_streaming && !stream->pipe.queue.first && !stream->finished.first;
    if (server->options.is_realtime || !(is_starved || awaits_first_read(server))) {
        server->starved_since = 0;
        return false;
    }
    server->starved_since = server->starved_since > 0 ? server->starved_since : wall_seconds();
    if (!is_starved)
        return server->may_have_started = wall_seconds() < server->starved_since + FIRST_READ_GRACE;
    return !server->awaited || wall_seconds() < server->starved_since + STARVED_GRACE;
}

/* Time never runs ahead of the wall clock, except to get a camera that does not stream to answer. */
static double seconds_ahead(server_t *server)
{
    sim_time_t now = sched_of(server)->now;
    double wall = wall_seconds(), ahead = server->wall_anchor + time_seconds(now - server->sim_anchor) - wall;
    bool hurries = !server->options.is_realtime && !server->is_streaming &&
                   (server->awaited || server_expects_camera(server));
    if (ahead > -MOST_LAG && !hurries && server->has_been_ready)
        return MAX(ahead, 0);
    server->wall_anchor = wall;
    server->sim_anchor = now;
    return 0;
}

static void on_tick(void *owner)
{
    server_t *server = owner;
    sched_t *sched = sched_of(server);
    double pause = 0;
    do {
        exchange(server, pause);
        pause = must_wait_for_client(server) ? STARVED_GRACE / 10 : seconds_ahead(server);
    } while (pause > 0 && !server->must_end && !sched->stopped);
    sched->stopped |= server->must_end;
    sched_arm(sched, &server->tick,
              sched->now + (server->is_streaming || server->awaited ? TICK : IDLE_TICK));
}

static void export_device(host_t *host)
{
    server_t *server = host->guest;
    urbs_bind(server);
    server->is_ready = true;
    if (server->resetter)
        client_reply(server->resetter, USBIP_SUBMITTED, server->reset_sequence, 0);
    else
        server->address = server->address % 126 + 2;
    server->resetter = NULL;
    if (!server->has_been_ready && server->options.supervisor >= 0)
        send(server->options.supervisor, "", 1, MSG_NOSIGNAL);
    server->has_been_ready = true;
    server_wake(server);
}

/* USB/IP has one way to say that a device has gone: the connection ends. */
static void withdraw_device(host_t *host)
{
    server_t *server = host->guest;
    if (server->is_ready || !host->link->attached)
        server->left_at = sched_of(server)->now;
    server->is_ready = server->is_streaming = false;
    if (server->resetter && host->link->attached)
        return;
    server->resetter = NULL;
    for (client_t *client = server->clients; client < server->clients + SERVER_MAX_CLIENTS; client++) {
        client->is_closing |= client->has_device;
        if (client->has_device)
            urbs_abandon(server, client);
    }
}

void server_start(server_t *server, run_t *run, const server_options_t *options)
{
    static const driver_ops_t driver = {
        .start = export_device, .unbind = withdraw_device, .usual_buffers = HOST_MAX_BUFFERS};
    *server =
        (server_t){.options = *options, .run = run, .host = &run->rig.host, .interruption.at = TIME_NEVER};
    for (size_t i = 0; i < SERVER_MAX_CLIENTS; i++)
        server->clients[i].socket = -1;
    server->host->guest = server;
    server->host->guest_driver = &driver;
    urbs_init(server);
    server->ring_watcher = (watcher_t){.changed = on_ring_change, .owner = server};
    signal_watch(&run->rig.ring.used, &server->ring_watcher);
    sched_timer_init(sched_of(server), &server->tick, RANK_OBSERVER, on_tick, server);
    server_wake(server);
}

void server_finish(server_t *server)
{
    uint8_t status;
    if (server->options.supervisor >= 0 && recv(server->options.supervisor, &status, 1, MSG_DONTWAIT) == 1)
        server->run->command_status = status;
    tally_forget_abandoned(&server->run->tally, server->interruption);
    for (client_t *client = server->clients; client < server->clients + SERVER_MAX_CLIENTS; client++)
        if (client->socket >= 0)
            client_drop(server, client);
    stream_stop(&server->host->stream);
    shutdown(server->options.listener, SHUT_RDWR);
}
