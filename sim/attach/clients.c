#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdio.h>
#include <sys/socket.h>
#include <unistd.h>

#include "attach/server.h"

#define READ_BYTES    65536
#define MOST_UNSENT   (16U * 1024 * 1024) /* beyond it, a client must read before it may send */
#define DEVICE_LENGTH 18

bool client_may_send(const client_t *client)
{
    return !client->is_held && !client->is_closing && client->output.length < MOST_UNSENT;
}

void client_drop(server_t *server, client_t *client)
{
    urbs_abandon(server, client);
    if (client->has_device && !client->is_closing)
        server->deserted_since = wall_seconds();
    if (server->resetter == client)
        server->resetter = NULL;
    close(client->socket);
    text_free(&client->input);
    text_free(&client->output);
    *client = (client_t){.socket = -1};
}

/* When there is no room, a connection that has not taken the device makes way. */
void client_accept(server_t *server)
{
    int socket = accept4(server->options.listener, NULL, NULL, SOCK_NONBLOCK | SOCK_CLOEXEC);
    client_t *place = NULL;
    if (socket < 0)
        return;
    for (client_t *client = server->clients; client < server->clients + SERVER_MAX_CLIENTS; client++)
        if (client->socket < 0 || (!place && !client->has_device))
            place = client;
    if (!place) {
        close(socket);
        return;
    }
    if (place->socket >= 0)
        client_drop(server, place);
    place->socket = socket;
    setsockopt(socket, IPPROTO_TCP, TCP_NODELAY, &(int){1}, sizeof(int));
    setsockopt(socket, SOL_SOCKET, SO_SNDBUF, &(int){4 * 1024 * 1024}, sizeof(int));
}

void client_receive(server_t *server, client_t *client)
{
    static uint8_t bytes[READ_BYTES]; /* a firmware thread's stack may be the one in use */
    ssize_t length = recv(client->socket, bytes, sizeof bytes, 0);
    if (length > 0)
        text_add_bytes(&client->input, bytes, (size_t)length);
    else if (length == 0 || (errno != EAGAIN && errno != EINTR))
        client_drop(server, client);
}

static void remove_front(text_t *text, size_t length)
{
    if (length)
        memmove(text->chars, text->chars + length, text->length -= length);
}

void client_flush(server_t *server, client_t *client)
{
    text_t *output = &client->output;
    ssize_t length = output->length ? send(client->socket, output->chars + client->sent,
                                           output->length - client->sent, MSG_NOSIGNAL)
                                    : 0;
    bool is_broken = length < 0 && errno != EAGAIN && errno != EINTR;
    client->sent += (size_t)MAX(length, 0);
    if (2 * client->sent >= output->length) {
        remove_front(output, client->sent);
        client->sent = 0;
    }
    if (is_broken || (client->is_closing && !output->length))
        client_drop(server, client);
}

void client_reply(client_t *client, uint32_t command, uint32_t sequence, int status)
{
    uint8_t header[USBIP_HEADER_BYTES] = {0};
    usbip_set_word(header, USBIP_COMMAND, command);
    usbip_set_word(header, USBIP_SEQUENCE, sequence);
    usbip_set_word(header, USBIP_FLAGS, (uint32_t)status);
    text_add_bytes(&client->output, header, sizeof header);
}

static void add_word(client_t *client, uint32_t value)
{
    uint8_t bytes[4];
    usbip_set_word(bytes, 0, value);
    text_add_bytes(&client->output, bytes, sizeof bytes);
}

static void describe_device(const server_t *server, client_t *client, bool with_interfaces)
{
    const text_t *descriptors = &server->host->descriptors;
    const uint8_t *device = (const uint8_t *)descriptors->chars, *end = device + descriptors->length;
    uint8_t record[USBIP_DEVICE_BYTES] = "/camsim/" USBIP_BUS_ID, *count = &record[USBIP_DEVICE_BYTES - 1];
    text_t interfaces = {0};
    for (const uint8_t *at = device + DEVICE_LENGTH; at < end && *count < UINT8_MAX; at += *at) {
        if (at[1] == USB_DESCRIPTOR_INTERFACE && at[3] == 0) {
            text_add_bytes(&interfaces, (uint8_t[]){at[5], at[6], at[7], 0}, 4);
            ++*count;
        }
    }
    memcpy(record + USBIP_AT_BUS_ID, USBIP_BUS_ID, sizeof USBIP_BUS_ID);
    usbip_set_word(record + USBIP_AT_BUS, 0, USBIP_BUS);
    usbip_set_word(record + USBIP_AT_ADDRESS, 0, server->address);
    usbip_set_word(record + USBIP_AT_SPEED, 0,
                   server->host->link->speed == USB_SPEED_SUPER ? USBIP_SUPER_SPEED : USBIP_HIGH_SPEED);
    memcpy(record + USBIP_AT_IDS,
           (uint8_t[]){device[9], device[8], device[11], device[10], device[13], device[12], device[4],
                       device[5], device[6], server->host->configuration.value, device[17]},
           11);
    text_add_bytes(&client->output, record, sizeof record);
    text_add_bytes(&client->output, text_string(&interfaces), with_interfaces ? interfaces.length : 0);
    text_free(&interfaces);
}

static uint32_t refusal_of(const server_t *server, const usbip_request_t *request)
{
    bool is_import = request->code == USBIP_IMPORT;
    if (!server->is_ready || (is_import && !request->names_the_device))
        return USBIP_NO_DEVICE;
    for (const client_t *other = server->clients; other < server->clients + SERVER_MAX_CLIENTS; other++)
        if (other->has_device && !other->is_closing && (is_import || !other->has_joined))
            return USBIP_DEVICE_BUSY;
    return 0;
}

static void answer_operation(server_t *server, client_t *client, const usbip_request_t *request)
{
    uint32_t refusal = request->code == USBIP_LIST ? 0 : refusal_of(server, request);
    add_word(client, USBIP_VERSION << 16 | (request->code & 0x7FFF));
    add_word(client, refusal);
    client->is_closing = refusal || request->code == USBIP_LIST;
    client->has_device = !client->is_closing;
    client->has_joined = client->has_device && request->code != USBIP_IMPORT;
    if (request->code == USBIP_LIST)
        add_word(client, server->is_ready);
    if (server->is_ready && !refusal)
        describe_device(server, client, request->code == USBIP_LIST);
    if (client->has_joined) {
        add_word(client, (uint32_t)server->host->descriptors.length);
        text_add_bytes(&client->output, server->host->descriptors.chars, server->host->descriptors.length);
    }
}

/* A camera that is booting or renumerating is waited for, so that the speed of the simulation does not
 * matter. */
static bool must_wait(const server_t *server, const client_t *client, const usbip_request_t *request)
{
    if (request->code == USBIP_JOIN_LATER)
        return refusal_of(server, request);
    return client->has_device ? !server->is_ready : server_expects_camera(server);
}

void client_serve(server_t *server, client_t *client)
{
    size_t done = 0;
    for (client->is_held = false; client_may_send(client);) {
        usbip_request_t request;
        const char *flaw = usbip_parse((const uint8_t *)text_string(&client->input) + done,
                                       client->input.length - done, client->has_device, &request);
        if (flaw) {
            fprintf(stderr, "camsim: a client was disconnected, because %s.\n", flaw);
            client->is_closing = true;
            client_drop(server, client);
            return;
        }
        if (!request.size || (client->is_held = must_wait(server, client, &request)))
            break;
        if (request.code == USBIP_SUBMIT)
            urbs_submit(server, client, &request);
        else if (request.code == USBIP_UNLINK)
            urbs_unlink(server, client, &request);
        else
            answer_operation(server, client, &request);
        done += request.size;
    }
    remove_front(&client->input, done);
    client_flush(server, client);
}
