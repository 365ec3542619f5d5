/* An open device: its configuration, interfaces and endpoints. No kernel driver is ever bound to it. */
#include <stdlib.h>

#include "attach/libusb/dropin.h"

#define TIMEOUT_MS     5000
#define MAX_INTERFACES 32

static camera_t *camera_of(const libusb_device_handle *handle)
{
    return handle->device->camera;
}

static int send_request(libusb_device_handle *handle, usb_setup_t setup)
{
    return libusb_control_transfer(handle, setup.type, setup.request, setup.value, setup.index, NULL, 0,
                                   TIMEOUT_MS);
}

static int presence(const libusb_device *device)
{
    return __atomic_load_n(&device->camera->is_present, __ATOMIC_RELAXED) ? LIBUSB_SUCCESS
                                                                          : LIBUSB_ERROR_NO_DEVICE;
}

int libusb_open(libusb_device *dev, libusb_device_handle **dev_handle)
{
    if (presence(dev))
        return LIBUSB_ERROR_NO_DEVICE;
    if (!(*dev_handle = calloc(1, sizeof **dev_handle)))
        return LIBUSB_ERROR_NO_MEM;
    (*dev_handle)->device = libusb_ref_device(dev);
    return LIBUSB_SUCCESS;
}

libusb_device_handle *libusb_open_device_with_vid_pid(libusb_context *ctx, uint16_t vendor_id,
                                                      uint16_t product_id)
{
    libusb_device **list = NULL;
    libusb_device_handle *handle = NULL;
    if (libusb_get_device_list(ctx, &list) > 0 &&
        load_le32((*list)->camera->descriptors + 8) == (vendor_id | (uint32_t)product_id << 16))
        libusb_open(*list, &handle);
    libusb_free_device_list(list, 1);
    return handle;
}

/* It wakes a thread that handles events, which is how programs end such a thread. */
void libusb_close(libusb_device_handle *dev_handle)
{
    if (!dev_handle)
        return;
    connection_abandon(dev_handle, NULL);
    __atomic_and_fetch(&camera_of(dev_handle)->claimed, ~dev_handle->claimed, __ATOMIC_SEQ_CST);
    context_wake(dev_handle->device->context);
    libusb_unref_device(dev_handle->device);
    free(dev_handle);
}

libusb_device *libusb_get_device(libusb_device_handle *dev_handle)
{
    return dev_handle->device;
}

int libusb_get_configuration(libusb_device_handle *dev, int *config)
{
    *config = camera_of(dev)->configuration;
    return presence(dev->device);
}

int libusb_set_configuration(libusb_device_handle *dev_handle, int configuration)
{
    camera_t *camera = camera_of(dev_handle);
    uint8_t value = (uint8_t)MAX(configuration, 0);
    if (configuration < -1 || configuration > UINT8_MAX)
        return LIBUSB_ERROR_INVALID_PARAM;
    if (camera->claimed || (value && value != camera->descriptors[DEVICE_DESCRIPTOR_BYTES + 5]))
        return camera->claimed ? LIBUSB_ERROR_BUSY : LIBUSB_ERROR_NOT_FOUND;
    int result = send_request(dev_handle, (usb_setup_t){USB_TO_DEVICE, USB_SET_CONFIGURATION, value, 0, 0});
    camera->configuration = result ? camera->configuration : value;
    return result;
}

static int count_settings(const camera_t *camera, int interface, int alternate)
{
    int count = 0;
    for (const uint8_t *at = NULL; (at = descriptor_next(camera, at, LIBUSB_DT_INTERFACE));)
        count += at[2] == interface && (alternate < 0 || at[3] == alternate);
    return count;
}

static int check_interface(const libusb_device_handle *handle, int interface)
{
    return interface < 0 || interface >= MAX_INTERFACES ? LIBUSB_ERROR_INVALID_PARAM
                                                        : presence(handle->device);
}

int libusb_claim_interface(libusb_device_handle *dev_handle, int interface_number)
{
    int error = check_interface(dev_handle, interface_number);
    if (error || !count_settings(camera_of(dev_handle), interface_number, -1))
        return error ? error : LIBUSB_ERROR_NOT_FOUND;
    uint32_t bit = 1U << interface_number;
    if (__atomic_fetch_or(&camera_of(dev_handle)->claimed, bit, __ATOMIC_SEQ_CST) & bit &
        ~dev_handle->claimed)
        return LIBUSB_ERROR_BUSY;
    dev_handle->claimed |= bit;
    return LIBUSB_SUCCESS;
}

/* As in Linux, an interface with one setting may stall the request. */
int libusb_set_interface_alt_setting(libusb_device_handle *dev_handle, int interface_number,
                                     int alternate_setting)
{
    int error =
        alternate_setting < 0 ? LIBUSB_ERROR_INVALID_PARAM : check_interface(dev_handle, interface_number);
    if (error || !(dev_handle->claimed >> interface_number & 1) ||
        !count_settings(camera_of(dev_handle), interface_number, alternate_setting))
        return error ? error : LIBUSB_ERROR_NOT_FOUND;
    error =
        send_request(dev_handle, (usb_setup_t){USB_TO_INTERFACE, USB_SET_INTERFACE,
                                               (uint16_t)alternate_setting, (uint16_t)interface_number, 0});
    if (!error)
        dev_handle->moved = (dev_handle->moved & ~(1U << interface_number)) |
                            (uint32_t)(alternate_setting != 0) << interface_number;
    return error == LIBUSB_ERROR_PIPE && count_settings(camera_of(dev_handle), interface_number, -1) == 1
               ? LIBUSB_SUCCESS
               : error;
}

int libusb_release_interface(libusb_device_handle *dev_handle, int interface_number)
{
    int error = check_interface(dev_handle, interface_number);
    if (error || !(dev_handle->claimed >> interface_number & 1))
        return error ? error : LIBUSB_ERROR_NOT_FOUND;
    if (dev_handle->moved >> interface_number & 1)
        libusb_set_interface_alt_setting(dev_handle, interface_number, 0);
    dev_handle->claimed &= ~(1U << interface_number);
    __atomic_and_fetch(&camera_of(dev_handle)->claimed, ~(1U << interface_number), __ATOMIC_SEQ_CST);
    return LIBUSB_SUCCESS;
}

int libusb_clear_halt(libusb_device_handle *dev_handle, unsigned char endpoint)
{
    if (libusb_get_max_packet_size(dev_handle->device, endpoint) < 0)
        return LIBUSB_ERROR_NOT_FOUND;
    return send_request(dev_handle, (usb_setup_t){USB_TO_ENDPOINT, USB_CLEAR_FEATURE, 0, endpoint, 0});
}

int libusb_reset_device(libusb_device_handle *dev_handle)
{
    int error = send_request(dev_handle, USBIP_PORT_RESET);
    return error == LIBUSB_ERROR_NO_DEVICE ? LIBUSB_ERROR_NOT_FOUND : error;
}

int libusb_kernel_driver_active(libusb_device_handle *dev_handle, int interface_number)
{
    return check_interface(dev_handle, interface_number);
}

int libusb_detach_kernel_driver(libusb_device_handle *dev_handle, int interface_number)
{
    int error = check_interface(dev_handle, interface_number);
    return error ? error : LIBUSB_ERROR_NOT_FOUND;
}

int libusb_attach_kernel_driver(libusb_device_handle *dev_handle, int interface_number)
{
    return libusb_detach_kernel_driver(dev_handle, interface_number);
}

int libusb_set_auto_detach_kernel_driver(libusb_device_handle *dev_handle, int enable)
{
    (void)dev_handle, (void)enable;
    return LIBUSB_SUCCESS;
}

/* libusb lets a platform lack the rest, and programs allow for that. */
// NOLINTBEGIN(readability-non-const-parameter)

int libusb_wrap_sys_device(libusb_context *ctx, intptr_t sys_dev, libusb_device_handle **dev_handle)
{
    (void)ctx, (void)sys_dev, (void)dev_handle;
    return LIBUSB_ERROR_NOT_SUPPORTED;
}

int libusb_alloc_streams(libusb_device_handle *dev_handle, uint32_t num_streams, unsigned char *endpoints,
                         int num_endpoints)
{
    (void)num_streams;
    return libusb_free_streams(dev_handle, endpoints, num_endpoints);
}

int libusb_free_streams(libusb_device_handle *dev_handle, unsigned char *endpoints, int num_endpoints)
{
    (void)dev_handle, (void)endpoints, (void)num_endpoints;
    return LIBUSB_ERROR_NOT_SUPPORTED;
}

// NOLINTEND(readability-non-const-parameter)

unsigned char *libusb_dev_mem_alloc(libusb_device_handle *dev_handle, size_t length)
{
    return presence(dev_handle->device) ? NULL : calloc(length, 1);
}

int libusb_dev_mem_free(libusb_device_handle *dev_handle, unsigned char *buffer, size_t length)
{
    (void)dev_handle, (void)length;
    free(buffer);
    return LIBUSB_SUCCESS;
}
