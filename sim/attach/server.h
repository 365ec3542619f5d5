/* A USB/IP server as the simulated host's driver. The host enumerates the camera, as the exporting computer
 * would, and from then on the clients' transfers go over the link. docs/host-software.md says how time is
 * kept. */
#pragma once

#include "attach/onlooker.h"
#include "attach/usbip.h"
#include "run/run.h"

#define SERVER_MAX_CLIENTS 16
#define SERVER_ENDPOINTS   32
#define RENUMERATION_TIME  (5 * TIME_S) /* for which a camera that has left by itself is expected back */

typedef struct {
    int socket; /* -1 in a free place */
    text_t input, output;
    size_t sent;
    bool has_device, has_joined, is_closing;
    bool is_held; /* its next message must wait for the camera */
} client_t;

/* A client's request block. It is one transfer, or one for each isochronous packet. */
typedef struct urb {
    struct urb *next, **link;
    struct server *server;
    client_t *client; /* null once that has gone */
    usb_pipe_t *pipe;
    uint32_t sequence, unlink_sequence, flags, length, packets;
    bool is_in, is_unlinked, has_timed_out;
    bool is_awaited; /* time must go on for it, even while the stream has no transfer */
    sim_time_t deadline;
    uint8_t *bytes;
    unsigned count, unfinished;
    usb_transfer_t transfers[];
} urb_t;

typedef struct {
    int listener;
    int supervisor; /* a socket that is told when the camera is ready, and closes to end the run; or -1 */
    bool is_realtime, stays;
} server_options_t;

typedef struct server {
    server_options_t options;
    run_t *run;
    host_t *host;
    client_t clients[SERVER_MAX_CLIENTS];
    bool is_ready, has_been_ready; /* the camera is enumerated */
    sim_time_t left_at;
    uint32_t address;
    client_t *resetter; /* that waits for the port reset that it asked for */
    uint32_t reset_sequence;

    urb_t *urbs;
    size_t held_bytes;
    unsigned awaited;
    sched_timer_t deadline;
    usb_pipe_t pipes[SERVER_ENDPOINTS];
    uint8_t alternates[UINT8_MAX + 1];
    onlooker_t onlooker;
    bool is_streaming;
    bool may_have_started; /* the camera, by a request that came while its buffers were empty */
    watcher_t ring_watcher;
    const client_t *reader; /* of the stream */
    span_mark_t
        interruption; /* the first other request since the stream last brought data; or at TIME_NEVER */

    sched_timer_t tick;
    double wall_anchor, starved_since, deserted_since; /* in real time; the last two may be 0 */
    sim_time_t sim_anchor;
    volatile bool must_end;
} server_t;

/* server.c: sockets and time. Start it before the run is executed, and finish it before the report. */
void server_start(server_t *server, run_t *run, const server_options_t *options);
void server_finish(server_t *server);
void server_wake(server_t *server); /* to look at the sockets before time goes on */

/* clients.c: connections and their messages. */
void client_accept(server_t *server);
void client_receive(server_t *server, client_t *client);
void client_serve(server_t *server, client_t *client); /* what it has received */
void client_flush(server_t *server, client_t *client);
void client_drop(server_t *server, client_t *client);
bool client_may_send(const client_t *client);
void client_reply(client_t *client, uint32_t command, uint32_t sequence, int status);

/* urbs.c: transfers. */
void urbs_init(server_t *server);
void urbs_bind(server_t *server);
void urbs_submit(server_t *server, client_t *client, const usbip_request_t *request);
void urbs_unlink(server_t *server, client_t *client, const usbip_request_t *request);
void urbs_abandon(server_t *server, const client_t *client);

static inline bool server_expects_camera(const server_t *server)
{
    const usb_link_t *link = server->host->link;
    return !server->is_ready &&
           (!server->has_been_ready || link->attached ||
            (!link->unplugged && link->sim->sched.now < server->left_at + RENUMERATION_TIME));
}
