/* The connection to the server, and the thread that reads it. */
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/un.h>
#include <unistd.h>

#include "attach/libusb/dropin.h"

pthread_mutex_t dropin_lock = PTHREAD_MUTEX_INITIALIZER;
pthread_cond_t dropin_changed = PTHREAD_COND_INITIALIZER;

/* Taken before `dropin_lock`, and held while a message is written. The reader needs it only to close. */
static pthread_mutex_t write_lock = PTHREAD_MUTEX_INITIALIZER;
static struct sockaddr_un address = {.sun_family = AF_UNIX};
static int server = -1;
static pthread_t reader;
static bool has_reader, is_settled, is_closing;
static uint32_t last_sequence;
static requests_t in_flight = {NULL, &in_flight.first};

static bool receive(void *bytes, size_t length)
{
    for (ssize_t got = 0; length; length -= (size_t)got, bytes = (char *)bytes + got)
        if ((got = recv(server, bytes, length, MSG_WAITALL)) <= 0)
            return false;
    return true;
}

/* A failure shows when the reader finds the connection closed. */
static void transmit(const void *bytes, size_t length)
{
    while (length) {
        ssize_t sent = send(server, bytes, length, MSG_NOSIGNAL);
        if (sent < 0 && errno != EINTR)
            return;
        length -= (size_t)MAX(sent, 0);
        bytes = (const char *)bytes + MAX(sent, 0);
    }
}

static void replace_socket(int next)
{
    pthread_mutex_lock(&write_lock);
    pthread_mutex_lock(&dropin_lock);
    if (server >= 0)
        close(server);
    server = next;
    pthread_mutex_unlock(&dropin_lock);
    pthread_mutex_unlock(&write_lock);
}

/* False if there is no server. `camera` stays null if that has none. */
static bool join(uint32_t operation, camera_t **camera)
{
    uint8_t head[USBIP_OPERATION_BYTES] = {0}, record[USBIP_DEVICE_BYTES + 4];
    replace_socket(socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0));
    if (connect(server, (const struct sockaddr *)&address, sizeof address) != 0 ||
        __atomic_load_n(&is_closing, __ATOMIC_SEQ_CST))
        return false;
    usbip_set_word(head, 0, USBIP_VERSION << 16 | operation);
    transmit(head, sizeof head);
    if (!receive(head, sizeof head))
        return false;
    if (usbip_word(head, 1))
        return true;
    uint32_t length = receive(record, sizeof record) ? usbip_word(record + USBIP_DEVICE_BYTES, 0) : 0;
    if (length < DEVICE_DESCRIPTOR_BYTES + LIBUSB_DT_CONFIG_SIZE || length > 2 * UINT16_MAX ||
        !(*camera = malloc(sizeof **camera + length)))
        return false;
    **camera =
        (camera_t){.is_present = true,
                   .address = (uint8_t)usbip_word(record + USBIP_AT_ADDRESS, 0),
                   .speed = usbip_word(record + USBIP_AT_SPEED, 0) == USBIP_SUPER_SPEED ? LIBUSB_SPEED_SUPER
                                                                                        : LIBUSB_SPEED_HIGH,
                   .configuration = record[USBIP_AT_CONFIGURATION],
                   .length = length};
    if (receive((*camera)->descriptors, length))
        return true;
    free(*camera);
    *camera = NULL;
    return false;
}

/* The data came without gaps. From the last packet back, each moves to its own place. */
static bool receive_packets(struct libusb_transfer *transfer, uint32_t length)
{
    static uint8_t table[USBIP_MAX_PACKETS * USBIP_PACKET_BYTES];
    if (!receive(table, (size_t)transfer->num_iso_packets * USBIP_PACKET_BYTES))
        return false;
    for (size_t i = (size_t)transfer->num_iso_packets; i-- > 0;) {
        const uint8_t *packet = table + i * USBIP_PACKET_BYTES;
        uint32_t actual = usbip_word(packet, USBIP_PACKET_ACTUAL),
                 offset = usbip_word(packet, USBIP_PACKET_OFFSET);
        if (actual > length || (uint64_t)offset + actual > (uint64_t)transfer->length)
            return false;
        length -= actual;
        if (transfer_is_in(transfer))
            memmove(transfer->buffer + offset, transfer->buffer + length, actual);
        transfer->iso_packet_desc[i].actual_length = actual;
        transfer->iso_packet_desc[i].status =
            transfer_status_of((int)usbip_word(packet, USBIP_PACKET_STATUS));
    }
    return true;
}

static bool receive_reply(void)
{
    uint8_t header[USBIP_HEADER_BYTES];
    if (!receive(header, sizeof header))
        return false;
    if (usbip_word(header, USBIP_COMMAND) == USBIP_UNLINKED)
        return true;
    pthread_mutex_lock(&dropin_lock);
    request_t *request = in_flight.first;
    while (request && request->sequence != usbip_word(header, USBIP_SEQUENCE))
        request = request->next;
    pthread_mutex_unlock(&dropin_lock);
    if (!request)
        return false;

    struct libusb_transfer *transfer = request->transfer;
    uint32_t length = usbip_word(header, USBIP_LENGTH), packets = usbip_word(header, USBIP_PACKETS),
             start = transfer->type == LIBUSB_TRANSFER_TYPE_CONTROL ? LIBUSB_CONTROL_SETUP_SIZE : 0;
    if (length > (uint32_t)transfer->length - start ||
        (packets && packets != (uint32_t)transfer->num_iso_packets) ||
        !receive(transfer->buffer + start, transfer_is_in(transfer) ? length : 0) ||
        (packets && !receive_packets(transfer, length)))
        return false;
    transfer->actual_length = (int)length;
    pthread_mutex_lock(&dropin_lock);
    requests_remove(&in_flight, request);
    transfer_finish_locked(request, (int)usbip_word(header, USBIP_FLAGS));
    pthread_mutex_unlock(&dropin_lock);
    return true;
}

static void announce(camera_t *camera, bool is_known)
{
    pthread_mutex_lock(&dropin_lock);
    for (request_t *request; (request = in_flight.first);) {
        requests_remove(&in_flight, request);
        transfer_finish_locked(request, -ENODEV);
    }
    contexts_see_camera_locked(camera);
    is_settled = is_known;
    pthread_cond_broadcast(&dropin_changed);
    pthread_mutex_unlock(&dropin_lock);
}

static void *read_connection(void *unused)
{
    camera_t *camera = NULL;
    for (uint32_t operation = USBIP_JOIN; join(operation, &camera); camera = NULL) {
        announce(camera, true);
        operation = camera ? USBIP_JOIN : USBIP_JOIN_LATER;
        while (camera && receive_reply()) {
        }
        shutdown(server, SHUT_RDWR);
        announce(NULL, !camera);
    }
    replace_socket(-1);
    announce(NULL, true);
    return unused;
}

void connection_settle_locked(void)
{
    while (has_reader && !is_settled)
        pthread_cond_wait(&dropin_changed, &dropin_lock);
}

void connection_open(void)
{
    const char *path = getenv(USBIP_SOCKET_VARIABLE);
    if (!path || strlen(path) >= sizeof address.sun_path)
        return;
    memcpy(address.sun_path, path, strlen(path) + 1);
    sigset_t all, before; /* the program's signals are for its own threads */
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    is_closing = is_settled = false;
    has_reader = pthread_create(&reader, NULL, read_connection, NULL) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
}

void connection_close(void)
{
    pthread_mutex_lock(&dropin_lock);
    __atomic_store_n(&is_closing, true, __ATOMIC_SEQ_CST);
    if (server >= 0)
        shutdown(server, SHUT_RDWR);
    pthread_mutex_unlock(&dropin_lock);
    if (has_reader)
        pthread_join(reader, NULL);
    has_reader = false;
}

int connection_submit(request_t *request, const uint8_t *header, const void *data, size_t length,
                      const void *table, size_t table_length)
{
    const libusb_device *device = request->transfer->dev_handle->device;
    uint8_t numbered[USBIP_HEADER_BYTES];
    memcpy(numbered, header, sizeof numbered);
    pthread_mutex_lock(&write_lock);
    pthread_mutex_lock(&dropin_lock);
    int error = request->state != REQUEST_IDLE ? LIBUSB_ERROR_BUSY
                : !device->camera->is_present  ? LIBUSB_ERROR_NO_DEVICE
                                               : 0;
    /* On a board, the last transfer's callback has run before the kernel notices an unplug. libuvc 0.0.6
     * counts on that, so the news comes with the resubmitted transfer. */
    bool fails_later = error == LIBUSB_ERROR_NO_DEVICE && request->sequence &&
                       request->transfer->status != LIBUSB_TRANSFER_NO_DEVICE;
    if (fails_later) {
        request->transfer->actual_length = 0;
        transfer_finish_locked(request, -ENODEV);
    } else if (!error) {
        request->state = REQUEST_IN_FLIGHT;
        request->is_cancelled = false;
        request->context = device->context;
        request->transfer->actual_length = 0;
        usbip_set_word(numbered, USBIP_SEQUENCE, request->sequence = ++last_sequence);
        requests_add(&in_flight, request);
    }
    pthread_mutex_unlock(&dropin_lock);
    if (!error) {
        transmit(numbered, sizeof numbered);
        transmit(data, length);
        transmit(table, table_length);
    }
    pthread_mutex_unlock(&write_lock);
    return fails_later ? 0 : error;
}

static bool is_among(const request_t *candidate, const libusb_device_handle *handle, const request_t *request)
{
    return candidate == request || (handle && candidate->transfer->dev_handle == handle);
}

/* Returns false if none of them was left to cancel. */
static bool cancel_one(const libusb_device_handle *handle, const request_t *request)
{
    uint8_t header[USBIP_HEADER_BYTES] = {0};
    pthread_mutex_lock(&write_lock);
    pthread_mutex_lock(&dropin_lock);
    request_t *victim = in_flight.first;
    while (victim && (victim->is_cancelled || !is_among(victim, handle, request)))
        victim = victim->next;
    if (victim) {
        victim->is_cancelled = true;
        usbip_set_word(header, USBIP_COMMAND, USBIP_UNLINK);
        usbip_set_word(header, USBIP_SEQUENCE, ++last_sequence);
        usbip_set_word(header, USBIP_FLAGS, victim->sequence);
    }
    pthread_mutex_unlock(&dropin_lock);
    transmit(header, victim ? sizeof header : 0);
    pthread_mutex_unlock(&write_lock);
    return victim;
}

int connection_cancel(request_t *request)
{
    return cancel_one(NULL, request) ? LIBUSB_SUCCESS : LIBUSB_ERROR_NOT_FOUND;
}

typedef struct {
    const libusb_device_handle *handle;
    const request_t *request;
} choice_t;

static void forget_finished(libusb_context *context, void *argument)
{
    const choice_t *choice = argument;
    for (request_t *request = context->finished.first, *next; request; request = next) {
        next = request->next;
        if (is_among(request, choice->handle, choice->request)) {
            requests_remove(&context->finished, request);
            request->state = REQUEST_IDLE;
        }
    }
}

/* Their memory is about to go, so the reader must be done with them, and no callback may follow. */
void connection_abandon(const libusb_device_handle *handle, const request_t *request)
{
    while (cancel_one(handle, request)) {
    }
    pthread_mutex_lock(&dropin_lock);
    for (const request_t *waiting = in_flight.first; waiting;) {
        bool is_awaited = is_among(waiting, handle, request);
        if (is_awaited)
            pthread_cond_wait(&dropin_changed, &dropin_lock);
        waiting = is_awaited ? in_flight.first : waiting->next;
    }
    contexts_each_locked(forget_finished, &(choice_t){handle, request});
    pthread_mutex_unlock(&dropin_lock);
}
