/* libusb CASE: holds the drop-in to libusb's documented behaviour. Exits with 0 if it keeps to it. */
#include <libusb-1.0/libusb.h>
#include <poll.h>
#include <stdbool.h>
#include <string.h>

#include "keep.h"

static libusb_device_handle *camera;
static uint8_t bytes[8 * 3072];

static void open_camera(void)
{
    libusb_device **list;
    REQUIRE(libusb_get_device_list(NULL, &list) == 1 && libusb_open(list[0], &camera) == 0);
    libusb_free_device_list(list, 1);
}

static void note_end(struct libusb_transfer *transfer)
{
    *(int *)transfer->user_data = 1;
}

static enum libusb_transfer_status await(struct libusb_transfer *transfer)
{
    while (!*(int *)transfer->user_data)
        REQUIRE(libusb_handle_events_completed(NULL, transfer->user_data) == 0);
    *(int *)transfer->user_data = 0;
    return transfer->status;
}

/* fx3-uvc's stream endpoint is silent before a commit. */
static void try_failures(void)
{
    int ended = 0, moved = -1;
    libusb_device_handle *rival;
    REQUIRE(libusb_claim_interface(camera, 1) == 0 &&
            libusb_claim_interface(camera, 9) == LIBUSB_ERROR_NOT_FOUND);
    REQUIRE(libusb_open(libusb_get_device(camera), &rival) == 0 &&
            libusb_claim_interface(rival, 1) == LIBUSB_ERROR_BUSY);
    REQUIRE(libusb_control_transfer(camera, 0xC0, 0x77, 0, 0, bytes, 4, 1000) == LIBUSB_ERROR_PIPE);
    REQUIRE(libusb_bulk_transfer(camera, 0x83, bytes, 1024, &moved, 20) == LIBUSB_ERROR_TIMEOUT &&
            moved == 0);
    REQUIRE(libusb_bulk_transfer(camera, 0x8E, bytes, 1024, &moved, 20) == LIBUSB_ERROR_IO);

    struct libusb_transfer *transfer = libusb_alloc_transfer(0);
    libusb_fill_bulk_transfer(transfer, camera, 0x83, bytes, 1024, note_end, &ended, 0);
    REQUIRE(libusb_submit_transfer(transfer) == 0);
    REQUIRE(libusb_submit_transfer(transfer) == LIBUSB_ERROR_BUSY);
    REQUIRE(libusb_cancel_transfer(transfer) == 0 && !ended);
    const struct libusb_pollfd **files = libusb_get_pollfds(NULL);
    REQUIRE(poll(&(struct pollfd){files[0]->fd, files[0]->events, 0}, 1, -1) == 1);
    libusb_free_pollfds(files);
    REQUIRE(await(transfer) == LIBUSB_TRANSFER_CANCELLED &&
            libusb_cancel_transfer(transfer) == LIBUSB_ERROR_NOT_FOUND);

    transfer->dev_handle = rival;
    REQUIRE(libusb_submit_transfer(transfer) == 0);
    libusb_close(rival);
    REQUIRE(libusb_handle_events_timeout(NULL, &(struct timeval){0, 0}) == 0 && !ended);
    libusb_free_transfer(transfer);
    REQUIRE(libusb_reset_device(camera) == 0);
    REQUIRE(libusb_get_string_descriptor_ascii(camera, 1, bytes, 4) == 3 &&
            strcmp((char *)bytes, "cam") == 0);
}

/* fx2lp-stream fills each microframe's three packets. Slots that are larger than those show the gaps. */
static void try_isochronous(void)
{
    int ended = 0;
    REQUIRE(libusb_get_max_iso_packet_size(libusb_get_device(camera), 0x82) == 3072);
    REQUIRE(libusb_claim_interface(camera, 0) == 0 && libusb_set_interface_alt_setting(camera, 0, 1) == 0);
    struct libusb_transfer *transfer = libusb_alloc_transfer(6);
    libusb_fill_iso_transfer(transfer, camera, 0x82, bytes, sizeof bytes, 6, note_end, &ended, 1000);
    libusb_set_iso_packet_lengths(transfer, 4096);
    memset(bytes, 0xEE, sizeof bytes);
    REQUIRE(libusb_submit_transfer(transfer) == 0 && await(transfer) == LIBUSB_TRANSFER_COMPLETED);
    for (int i = 0; i < 6; i++) {
        REQUIRE(transfer->iso_packet_desc[i].status == LIBUSB_TRANSFER_COMPLETED &&
                transfer->iso_packet_desc[i].actual_length == 3072);
        REQUIRE(libusb_get_iso_packet_buffer(transfer, i)[3071] == 0);
    }
    REQUIRE(bytes[sizeof bytes - 1] == 0xEE);
    libusb_free_transfer(transfer);
}

static void try_interrupt(void)
{
    int moved = 0;
    REQUIRE(libusb_interrupt_transfer(camera, 0x82, bytes, 64, &moved, 0) == 0);
    for (int i = 0; i < moved; i++)
        printf("%02X ", bytes[i]);
}

static int note_plug(libusb_context *context, libusb_device *device, libusb_hotplug_event event,
                     void *history)
{
    (void)context, (void)device;
    *strchr(history, '\0') = event == LIBUSB_HOTPLUG_EVENT_DEVICE_ARRIVED ? '+' : '-';
    return 0;
}

/* Reading the stream starts the scenario's events, which pull the cable for a while. */
static void try_hotplug(void)
{
    char history[8] = "";
    int result, first = libusb_get_device_address(libusb_get_device(camera));
    REQUIRE(libusb_hotplug_register_callback(
                NULL, LIBUSB_HOTPLUG_EVENT_DEVICE_ARRIVED | LIBUSB_HOTPLUG_EVENT_DEVICE_LEFT,
                LIBUSB_HOTPLUG_ENUMERATE, 0x1209, -1, -1, note_plug, history, NULL) == 0);
    while ((result = libusb_bulk_transfer(camera, 0x82, bytes, 4096, NULL, 0)) == 0) {
    }
    REQUIRE(result == LIBUSB_ERROR_NO_DEVICE);
    while (strlen(history) < 3)
        libusb_handle_events(NULL);
    REQUIRE(strcmp(history, "+-+") == 0 && libusb_claim_interface(camera, 0) == LIBUSB_ERROR_NO_DEVICE);
    libusb_close(camera);
    open_camera();
    REQUIRE(libusb_get_device_address(libusb_get_device(camera)) != first);
    REQUIRE(libusb_bulk_transfer(camera, 0x82, bytes, 4096, NULL, 0) == 0);
}

int main(int argc, char **argv)
{
    static const struct {
        const char *name;
        void (*run)(void);
    } cases[] = {{"failures", try_failures},
                 {"isochronous", try_isochronous},
                 {"interrupt", try_interrupt},
                 {"hotplug", try_hotplug}};
    size_t chosen = 0;
    REQUIRE(argc == 2 && libusb_init(NULL) == 0);
    while (strcmp(argv[1], cases[chosen].name) != 0)
        REQUIRE(++chosen < sizeof cases / sizeof *cases);
    open_camera();
    cases[chosen].run();
    libusb_close(camera);
    libusb_exit(NULL);
    return 0;
}
