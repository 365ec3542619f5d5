#include <errno.h>
#include <stdlib.h>

#include "attach/server.h"

#define MOST_HELD_BYTES ((size_t)256 * 1024 * 1024)
#define URB_OVERHEAD    16384 /* so that small ones are limited too */

static sched_t *sched_of(const server_t *server)
{
    return &server->host->link->sim->sched;
}

static size_t weight_of(uint32_t length, unsigned transfers)
{
    return length + URB_OVERHEAD + transfers * sizeof(usb_transfer_t);
}

static int status_of(const urb_t *urb, const usb_transfer_t *transfer)
{
    if (transfer->status == USB_TRANSFER_CANCELLED)
        return urb->has_timed_out ? -ETIMEDOUT : -ECONNRESET;
    if (transfer->status == USB_TRANSFER_OK && urb->flags & USBIP_SHORT_NOT_OK &&
        transfer->length < transfer->size)
        return -EREMOTEIO;
    return usb_transfer_errno(transfer->status);
}

/* Isochronous data goes without the gaps between its packets, and a table of them follows. */
static void send_result(const urb_t *urb)
{
    text_t *output = &urb->client->output;
    size_t start = output->length;
    uint32_t length = 0, errors = 0;
    int status = 0;
    for (const usb_transfer_t *transfer = urb->transfers; transfer < urb->transfers + urb->count;
         transfer++) {
        length += transfer->length;
        errors += urb->packets && status_of(urb, transfer);
        if (!status && (!urb->packets || transfer->status == USB_TRANSFER_CANCELLED))
            status = status_of(urb, transfer);
    }
    client_reply(urb->client, USBIP_SUBMITTED, urb->sequence, status);
    uint8_t *header = (uint8_t *)output->chars + start;
    usbip_set_word(header, USBIP_LENGTH, length);
    usbip_set_word(header, USBIP_PACKETS, urb->packets);
    usbip_set_word(header, USBIP_ERRORS, errors);
    for (unsigned i = 0; urb->is_in && i < urb->count; i++)
        text_add_bytes(output, urb->transfers[i].bytes, urb->transfers[i].length);
    for (const usb_transfer_t *transfer = urb->transfers; transfer < urb->transfers + urb->packets;
         transfer++) {
        uint8_t packet[USBIP_PACKET_BYTES];
        usbip_set_word(packet, USBIP_PACKET_OFFSET, (uint32_t)(transfer->bytes - urb->bytes));
        usbip_set_word(packet, USBIP_PACKET_LENGTH, transfer->size);
        usbip_set_word(packet, USBIP_PACKET_ACTUAL, transfer->length);
        usbip_set_word(packet, USBIP_PACKET_STATUS, (uint32_t)status_of(urb, transfer));
        text_add_bytes(output, packet, sizeof packet);
    }
}

static void release(void *owner, usb_transfer_t *transfer)
{
    server_t *server = owner;
    urb_t *urb = transfer->owner;
    origins_free(&transfer->origins);
    if (--urb->unfinished)
        return;
    if (urb->client && (!urb->is_unlinked || urb->client->has_joined))
        send_result(urb);
    if (urb->client && urb->is_unlinked)
        client_reply(urb->client, USBIP_UNLINKED, urb->unlink_sequence,
                     urb->client->has_joined ? 0 : -ECONNRESET);
    if ((*urb->link = urb->next))
        urb->next->link = urb->link;
    server->held_bytes -= weight_of(urb->length, urb->count);
    server->awaited -= urb->is_awaited;
    if (!urb->pipe->queue.first)
        server_wake(server);
    free(urb->bytes);
    free(urb);
}

static void note_stop(server_t *server)
{
    server->is_streaming = false;
    host_note_stop(server->host, STOP_REQUESTED);
}

static void note_other_request(server_t *server)
{
    if (server->interruption.at == TIME_NEVER)
        server->interruption = tally_mark(&server->run->rig);
}

static void follow_control(server_t *server, const usb_transfer_t *transfer)
{
    const usb_setup_t *setup = &transfer->setup;
    if (setup->type == USB_TO_INTERFACE && setup->request == USB_SET_INTERFACE)
        server->alternates[(uint8_t)setup->index] = (uint8_t)setup->value;
    else if (setup->type == USB_TO_DEVICE && setup->request == USB_SET_CONFIGURATION)
        memset(server->alternates, 0, sizeof server->alternates);
    onlooker_see_control(&server->onlooker, transfer);
}

static void on_completed(usb_transfer_t *transfer)
{
    const urb_t *urb = transfer->owner;
    server_t *server = urb->server;
    stream_digest_add(&server->host->stream, transfer);
    if (urb->pipe == &server->host->control && transfer->status == USB_TRANSFER_OK)
        follow_control(server, transfer);
    release(server, transfer);
}

static bool see_stream(void *owner, usb_transfer_t *transfer)
{
    server_t *server = owner;
    if (server->is_streaming &&
        (transfer->length == transfer->size || origins_picture_bytes(&transfer->origins)))
        server->interruption.at = TIME_NEVER;
    onlooker_see_stream(&server->onlooker, transfer);
    return true;
}

static void cancel(urb_t *urb)
{
    usb_link_t *link = urb->server->host->link;
    usb_pipe_t *pipe = urb->pipe;
    urb->deadline = TIME_NEVER;
    urb->unfinished++; /* keeps it alive meanwhile */
    for (unsigned i = 0; i < urb->count; i++)
        usb_unlink(link, pipe, &urb->transfers[i]);
    release(urb->server, &(usb_transfer_t){.owner = urb});
}

static void on_deadline(void *owner)
{
    server_t *server = owner;
    sim_time_t soonest = TIME_NEVER;
    for (urb_t *urb = server->urbs, *next; urb; urb = next) {
        next = urb->next;
        urb->has_timed_out |= urb->deadline <= sched_of(server)->now;
        if (urb->deadline <= sched_of(server)->now)
            cancel(urb);
        else
            soonest = MIN(soonest, urb->deadline);
    }
    sched_arm(sched_of(server), &server->deadline, soonest);
}

static const endpoint_info_t *current_endpoint(const server_t *server, uint8_t address)
{
    const configuration_t *configuration = &server->host->configuration;
    for (const endpoint_info_t *endpoint = configuration->endpoints;
         endpoint < configuration->endpoints + configuration->endpoint_count; endpoint++)
        if (endpoint->address == address && endpoint->alternate == server->alternates[endpoint->interface] &&
            endpoint->packet_size)
            return endpoint;
    return NULL;
}

static usb_pipe_t *open_pipe(server_t *server, const endpoint_info_t *endpoint, uint32_t program_reads)
{
    host_t *host = server->host;
    usb_pipe_t *pipe =
        &server->pipes[(endpoint->address & USB_ENDPOINT_NUMBER) + (endpoint->address & USB_DIR_IN ? 16 : 0)];
    if (endpoint->address != server->onlooker.endpoint) {
        char name[32];
        snprintf(name, sizeof name, "endpoint_%02x_pending", endpoint->address);
        if (!pipe->endpoint)
            usb_pipe_init(pipe, host->link, name);
        pipe_aim(pipe, endpoint);
        return pipe;
    }
    if (!server->is_streaming) {
        stream_start(&host->stream, endpoint,
                     &(stream_plan_t){.handle = see_stream, .release = release, .driver = server});
        if (host->has_stopped && host->stop_reason == STOP_REQUESTED)
            tally_excuse_abandoned(&server->run->tally, server->interruption);
        server->is_streaming = true;
        server->onlooker.is_following = false;
    }
    if (!server->onlooker.is_following && onlooker_begin(&server->onlooker, endpoint, program_reads)) {
        host_note_start(host);
        host_begin_stream(host);
    }
    return &host->stream.pipe;
}

static bool is_port_reset(const usbip_request_t *request)
{
    usb_setup_t reset = USBIP_PORT_RESET;
    return request->setup.type == reset.type && request->setup.request == reset.request &&
           request->setup.value == reset.value;
}

/* Returns the status to refuse it with, or 0. */
static int check(const server_t *server, const usbip_request_t *request, const endpoint_info_t *endpoint)
{
    const usb_setup_t *setup = &request->setup;
    if (!(request->endpoint & USB_ENDPOINT_NUMBER))
        return request->packets || request->length != setup->length ||
                       (setup->length && (setup->type ^ request->endpoint) & USB_DIR_IN)
                   ? -EINVAL
                   : 0;
    if (!endpoint)
        return -ENOENT;
    if ((endpoint->type == USB_ENDPOINT_ISOCHRONOUS) != (request->packets > 0))
        return -EINVAL;
    return server->host->link->attached ? 0 : -ESHUTDOWN;
}

static urb_t *create(server_t *server, client_t *client, const usbip_request_t *request, usb_pipe_t *pipe,
                     unsigned count)
{
    urb_t *urb = must_alloc(1, sizeof *urb + count * sizeof *urb->transfers);
    bool is_in = request->endpoint & USB_DIR_IN, is_timed = client->has_joined && request->timeout_ms;
    *urb = (urb_t){.next = server->urbs,
                   .link = &server->urbs,
                   .server = server,
                   .client = client,
                   .pipe = pipe,
                   .sequence = request->sequence,
                   .flags = request->flags,
                   .length = request->length,
                   .packets = request->packets,
                   .is_in = is_in,
                   .deadline = is_timed ? sched_of(server)->now + MIN(request->timeout_ms, 3600000) * TIME_MS
                                        : TIME_NEVER,
                   .bytes = must_alloc(request->length + 1, 1),
                   .count = count,
                   .unfinished = count};
    memcpy(urb->bytes, request->data, is_in ? 0 : request->length);
    for (size_t i = 0; i < count; i++) {
        const uint8_t *packet = request->packet_table + i * USBIP_PACKET_BYTES;
        urb->transfers[i] = (usb_transfer_t){
            .setup = request->setup,
            .bytes = urb->bytes + (request->packets ? usbip_word(packet, USBIP_PACKET_OFFSET) : 0),
            .size = request->packets ? usbip_word(packet, USBIP_PACKET_LENGTH)
                    : i              ? 0
                                     : request->length,
            .completed = pipe->stage ? NULL : on_completed,
            .owner = urb};
    }
    if (urb->next)
        urb->next->link = &urb->next;
    server->urbs = urb;
    server->held_bytes += weight_of(urb->length, count);
    return urb;
}

void urbs_submit(server_t *server, client_t *client, const usbip_request_t *request)
{
    static const errand_t reset = {.kind = ERRAND_RESET};
    host_t *host = server->host;
    bool is_control = !(request->endpoint & USB_ENDPOINT_NUMBER);
    const endpoint_info_t *endpoint = is_control ? NULL : current_endpoint(server, request->endpoint);
    bool adds_empty_packet = endpoint && !(request->endpoint & USB_DIR_IN) &&
                             request->flags & USBIP_ZERO_PACKET && request->length &&
                             request->length % endpoint->packet_size == 0;
    unsigned count = request->packets ? request->packets : 1U + adds_empty_packet;
    int refusal = server->held_bytes + weight_of(request->length, count) > MOST_HELD_BYTES
                      ? -ENOMEM
                      : check(server, request, endpoint);
    if (refusal) {
        client_reply(client, USBIP_SUBMITTED, request->sequence, refusal);
        return;
    }
    if (is_control && is_port_reset(request)) {
        server->resetter = client;
        server->reset_sequence = request->sequence;
        server->is_ready = server->is_streaming = false;
        note_other_request(server);
        host_post_errand(host, &reset);
        return;
    }
    if (is_control && host_request_ends_stream(host, request->setup) && !host->stream.pipe.queue.first)
        note_stop(server);
    urb_t *urb = create(server, client, request,
                        endpoint ? open_pipe(server, endpoint, client->has_joined ? request->length : 0)
                                 : &host->control,
                        count);
    urb->is_awaited =
        !urb->pipe->stage && (!urb->is_in || !endpoint || urb->deadline != TIME_NEVER ||
                              (endpoint->type == USB_ENDPOINT_BULK && endpoint->vision_role != VISION_EVENT));
    server->awaited += urb->is_awaited;
    if (urb->pipe->stage || (!urb->is_in && !server->run->rig.ring.used.value))
        server->may_have_started = !urb->pipe->stage && !server->is_streaming;
    server->reader = urb->pipe->stage ? client : server->reader;
    if (urb->is_awaited)
        note_other_request(server);
    sched_arm(sched_of(server), &server->deadline, MIN(server->deadline.when, urb->deadline));
    for (unsigned i = 0; i < count; i++)
        usb_submit(host->link, urb->pipe, &urb->transfers[i]);
}

static void give_up(server_t *server, urb_t *urb)
{
    if (urb->pipe->stage) {
        note_other_request(server);
        note_stop(server);
    }
    cancel(urb);
}

void urbs_unlink(server_t *server, client_t *client, const usbip_request_t *request)
{
    urb_t *urb = server->urbs;
    while (urb && (urb->client != client || urb->sequence != request->victim || urb->is_unlinked))
        urb = urb->next;
    if (!urb) {
        client_reply(client, USBIP_UNLINKED, request->sequence, 0);
        return;
    }
    urb->is_unlinked = true;
    urb->unlink_sequence = request->sequence;
    give_up(server, urb);
}

void urbs_abandon(server_t *server, const client_t *client)
{
    if (server->reader == client) {
        server->reader = NULL;
        note_other_request(server);
        note_stop(server);
    }
    for (urb_t *urb = server->urbs, *next; urb; urb = next) {
        next = urb->next;
        if (urb->client == client) {
            urb->client = NULL;
            cancel(urb);
        }
    }
}

void urbs_bind(server_t *server)
{
    memset(server->alternates, 0, sizeof server->alternates);
    onlooker_bind(&server->onlooker, server->host);
}

void urbs_init(server_t *server)
{
    sched_timer_init(sched_of(server), &server->deadline, RANK_HOST, on_deadline, server);
}
