/* Transfers, asynchronous and synchronous. */
#include <errno.h>
#include <stdlib.h>

#include "attach/libusb/dropin.h"

void requests_add(requests_t *list, request_t *request)
{
    request->next = NULL;
    *list->end = request;
    list->end = &request->next;
}

void requests_remove(requests_t *list, request_t *request)
{
    request_t **link = &list->first;
    while (*link != request)
        link = &(*link)->next;
    if (!(*link = request->next))
        list->end = link;
}

bool transfer_is_in(const struct libusb_transfer *transfer)
{
    return (transfer->type == LIBUSB_TRANSFER_TYPE_CONTROL ? transfer->buffer[0] : transfer->endpoint) &
           LIBUSB_ENDPOINT_IN;
}

enum libusb_transfer_status transfer_status_of(int status)
{
    switch (-status) {
    case 0:
        return LIBUSB_TRANSFER_COMPLETED;
    case ETIMEDOUT:
        return LIBUSB_TRANSFER_TIMED_OUT;
    case ECONNRESET:
        return LIBUSB_TRANSFER_CANCELLED;
    case EPIPE:
        return LIBUSB_TRANSFER_STALL;
    case ENODEV:
    case ESHUTDOWN:
        return LIBUSB_TRANSFER_NO_DEVICE;
    case EOVERFLOW:
        return LIBUSB_TRANSFER_OVERFLOW;
    default:
        return LIBUSB_TRANSFER_ERROR;
    }
}

void transfer_finish_locked(request_t *request, int status)
{
    request->transfer->status =
        request->is_cancelled && status != -ENODEV ? LIBUSB_TRANSFER_CANCELLED : transfer_status_of(status);
    request->state = request->is_silent ? REQUEST_IDLE : REQUEST_FINISHED;
    if (!request->is_silent) {
        requests_add(&request->context->finished, request);
        context_wake(request->context);
    }
    pthread_cond_broadcast(&dropin_changed);
}

struct libusb_transfer *libusb_alloc_transfer(int iso_packets)
{
    request_t *request =
        iso_packets < 0 ? NULL
                        : calloc(1, sizeof *request + sizeof *request->transfer +
                                        (size_t)iso_packets * sizeof(struct libusb_iso_packet_descriptor));
    return request ? (request->transfer = (struct libusb_transfer *)(request + 1)) : NULL;
}

void libusb_free_transfer(struct libusb_transfer *transfer)
{
    if (!transfer)
        return;
    if (request_of(transfer)->state != REQUEST_IDLE)
        connection_abandon(NULL, request_of(transfer));
    if (transfer->flags & LIBUSB_TRANSFER_FREE_BUFFER)
        free(transfer->buffer);
    free(request_of(transfer));
}

/* Returns the packets' length in all. */
static uint64_t list_packets(const struct libusb_transfer *transfer, uint8_t *table)
{
    uint64_t offset = 0;
    memset(table, 0, (size_t)transfer->num_iso_packets * USBIP_PACKET_BYTES);
    for (size_t i = 0; i < (size_t)transfer->num_iso_packets;
         offset += transfer->iso_packet_desc[i++].length) {
        usbip_set_word(table + i * USBIP_PACKET_BYTES, USBIP_PACKET_OFFSET, (uint32_t)offset);
        usbip_set_word(table + i * USBIP_PACKET_BYTES, USBIP_PACKET_LENGTH,
                       transfer->iso_packet_desc[i].length);
    }
    return offset;
}

int libusb_submit_transfer(struct libusb_transfer *transfer)
{
    uint8_t header[USBIP_HEADER_BYTES] = {0}, table[USBIP_MAX_PACKETS * USBIP_PACKET_BYTES];
    bool is_control = transfer->type == LIBUSB_TRANSFER_TYPE_CONTROL,
         is_isochronous = transfer->type == LIBUSB_TRANSFER_TYPE_ISOCHRONOUS;
    uint32_t start = is_control ? LIBUSB_CONTROL_SETUP_SIZE : 0,
             packets = is_isochronous ? (uint32_t)transfer->num_iso_packets : 0;
    if (transfer->type == LIBUSB_TRANSFER_TYPE_BULK_STREAM)
        return LIBUSB_ERROR_NOT_SUPPORTED;
    if (!transfer->dev_handle || transfer->length < (int)start || packets > USBIP_MAX_PACKETS ||
        (is_isochronous && !packets))
        return LIBUSB_ERROR_INVALID_PARAM;
    uint64_t length = is_control       ? load_le16(transfer->buffer + 6)
                      : is_isochronous ? list_packets(transfer, table)
                                       : (uint64_t)transfer->length;
    if (start + length > (uint64_t)transfer->length || length > USBIP_MAX_LENGTH)
        return length > USBIP_MAX_LENGTH ? LIBUSB_ERROR_NO_MEM : LIBUSB_ERROR_INVALID_PARAM;
    usbip_set_word(header, USBIP_COMMAND, USBIP_SUBMIT);
    usbip_set_word(header, USBIP_DIRECTION, transfer_is_in(transfer));
    usbip_set_word(header, USBIP_ENDPOINT, transfer->endpoint & LIBUSB_ENDPOINT_ADDRESS_MASK);
    usbip_set_word(header, USBIP_FLAGS,
                   (transfer->flags & LIBUSB_TRANSFER_SHORT_NOT_OK ? USBIP_SHORT_NOT_OK : 0U) |
                       (transfer->flags & LIBUSB_TRANSFER_ADD_ZERO_PACKET ? USBIP_ZERO_PACKET : 0U));
    usbip_set_word(header, USBIP_LENGTH, (uint32_t)length);
    usbip_set_word(header, USBIP_START_FRAME, transfer->timeout);
    usbip_set_word(header, USBIP_PACKETS, packets);
    if (is_control)
        memcpy(header + (size_t)4 * USBIP_SETUP, transfer->buffer, start);
    return connection_submit(request_of(transfer), header, transfer->buffer + start,
                             transfer_is_in(transfer) ? 0 : length, table,
                             (size_t)packets * USBIP_PACKET_BYTES);
}

int libusb_cancel_transfer(struct libusb_transfer *transfer)
{
    return connection_cancel(request_of(transfer));
}

void libusb_transfer_set_stream_id(struct libusb_transfer *transfer, uint32_t stream_id)
{
    request_of(transfer)->stream_id = stream_id;
}

uint32_t libusb_transfer_get_stream_id(struct libusb_transfer *transfer)
{
    return request_of(transfer)->stream_id;
}

/* Runs a copy of the pattern to its end. Programs look at errno after a stall, as usbfs leaves it. */
static int transfer_and_wait(const struct libusb_transfer *pattern, int *moved)
{
    static const int errors[] = {[LIBUSB_TRANSFER_ERROR] = LIBUSB_ERROR_IO,
                                 [LIBUSB_TRANSFER_TIMED_OUT] = LIBUSB_ERROR_TIMEOUT,
                                 [LIBUSB_TRANSFER_CANCELLED] = LIBUSB_ERROR_IO,
                                 [LIBUSB_TRANSFER_STALL] = LIBUSB_ERROR_PIPE,
                                 [LIBUSB_TRANSFER_NO_DEVICE] = LIBUSB_ERROR_NO_DEVICE,
                                 [LIBUSB_TRANSFER_OVERFLOW] = LIBUSB_ERROR_OVERFLOW};
    struct libusb_transfer *transfer = libusb_alloc_transfer(0);
    if (!transfer)
        return LIBUSB_ERROR_NO_MEM;
    *transfer = *pattern;
    request_t *request = request_of(transfer);
    request->is_silent = true;
    int result = libusb_submit_transfer(transfer);
    pthread_mutex_lock(&dropin_lock);
    while (request->state == REQUEST_IN_FLIGHT)
        pthread_cond_wait(&dropin_changed, &dropin_lock);
    pthread_mutex_unlock(&dropin_lock);
    result = result ? result : errors[transfer->status];
    if (moved)
        *moved = transfer->actual_length;
    free(request);
    if (result == LIBUSB_ERROR_PIPE)
        errno = EPIPE;
    return result;
}

int libusb_control_transfer(libusb_device_handle *dev_handle, uint8_t request_type, uint8_t bRequest,
                            uint16_t wValue, uint16_t wIndex, unsigned char *data, uint16_t wLength,
                            unsigned int timeout)
{
    uint8_t *buffer = malloc(LIBUSB_CONTROL_SETUP_SIZE + wLength);
    bool is_in = request_type & LIBUSB_ENDPOINT_IN;
    int moved = 0;
    if (!buffer)
        return LIBUSB_ERROR_NO_MEM;
    libusb_fill_control_setup(buffer, request_type, bRequest, wValue, wIndex, wLength);
    if (!is_in && wLength)
        memcpy(buffer + LIBUSB_CONTROL_SETUP_SIZE, data, wLength);
    int result =
        transfer_and_wait(&(struct libusb_transfer){.dev_handle = dev_handle,
                                                    .timeout = timeout,
                                                    .buffer = buffer,
                                                    .length = (int)LIBUSB_CONTROL_SETUP_SIZE + wLength},
                          &moved);
    if (is_in && moved)
        memcpy(data, buffer + LIBUSB_CONTROL_SETUP_SIZE, (size_t)moved);
    free(buffer);
    return result ? result : moved;
}

int libusb_bulk_transfer(libusb_device_handle *dev_handle, unsigned char endpoint, unsigned char *data,
                         int length, int *actual_length, unsigned int timeout)
{
    struct libusb_transfer pattern = {0};
    libusb_fill_bulk_transfer(&pattern, dev_handle, endpoint, data, length, NULL, NULL, timeout);
    return transfer_and_wait(&pattern, actual_length);
}

/* The endpoint's descriptor decides how the link serves it. */
int libusb_interrupt_transfer(libusb_device_handle *dev_handle, unsigned char endpoint, unsigned char *data,
                              int length, int *actual_length, unsigned int timeout)
{
    return libusb_bulk_transfer(dev_handle, endpoint, data, length, actual_length, timeout);
}
