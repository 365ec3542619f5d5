/* Descriptors in libusb's structures. Each structure begins with the fields in the order of the wire. */
#include <stdlib.h>

#include "attach/libusb/dropin.h"

/* `layout` has a digit for each field: its size, to which it is aligned. */
static void unpack(void *structure, const uint8_t *bytes, const char *layout)
{
    size_t place = 0;
    for (size_t size; *layout; layout++, bytes += size, place += size) {
        size = (size_t)(*layout - '0');
        place = CEIL_DIV(place, size) * size;
        memcpy((char *)structure + place, bytes, size);
    }
}

static const uint8_t *end_of(const camera_t *camera)
{
    return camera->descriptors + camera->length;
}

/* The server has checked the lengths. */
const uint8_t *descriptor_next(const camera_t *camera, const uint8_t *after, uint8_t type)
{
    const uint8_t *at = after ? after + *after : camera->descriptors + DEVICE_DESCRIPTOR_BYTES;
    while (at < end_of(camera) && at[1] != type)
        at += *at;
    return at < end_of(camera) ? at : NULL;
}

int libusb_get_device_descriptor(libusb_device *dev, struct libusb_device_descriptor *desc)
{
    unpack(desc, dev->camera->descriptors, "11211112221111");
    return LIBUSB_SUCCESS;
}

/* What follows a descriptor, up to the next interface or endpoint. */
static int extra_length(const uint8_t *descriptor, const uint8_t *end)
{
    const uint8_t *at = descriptor + *descriptor;
    while (at < end && at[1] != LIBUSB_DT_INTERFACE && at[1] != LIBUSB_DT_ENDPOINT)
        at += *at;
    return (int)(at - descriptor - *descriptor);
}

#define ADD_EXTRA(structure, descriptor, end)                                                                \
    ((structure)->extra_length = extra_length(descriptor, end),                                              \
     (structure)->extra = (structure)->extra_length ? (descriptor) + *(descriptor) : NULL)

/* One block holds the whole tree, and a copy of the bytes for its `extra` fields. */
int libusb_get_config_descriptor(libusb_device *dev, uint8_t config_index,
                                 struct libusb_config_descriptor **config)
{
    size_t length = dev->camera->length - DEVICE_DESCRIPTOR_BYTES, most = length / LIBUSB_DT_ENDPOINT_SIZE;
    struct libusb_interface *interfaces, *interface = NULL;
    struct libusb_interface_descriptor *settings, *setting = NULL;
    struct libusb_endpoint_descriptor *endpoint;
    if (config_index)
        return LIBUSB_ERROR_NOT_FOUND;
    if (!(*config =
              calloc(1, sizeof **config + most * (sizeof *interfaces + sizeof *settings + sizeof *endpoint) +
                            length)))
        return LIBUSB_ERROR_NO_MEM;
    interfaces = (void *)(*config + 1);
    settings = (void *)(interfaces + most);
    endpoint = (void *)(settings + most);
    const uint8_t *at = memcpy(endpoint + most, dev->camera->descriptors + DEVICE_DESCRIPTOR_BYTES, length),
                  *end = at + length;
    unpack(*config, at, "11211111");
    ADD_EXTRA(*config, at, end);
    (*config)->interface = interfaces;
    (*config)->bNumInterfaces = 0;
    for (; at < end; at += *at) {
        if (at[1] == LIBUSB_DT_INTERFACE) {
            if (!setting || setting->bInterfaceNumber != at[2]) {
                interface = &interfaces[(*config)->bNumInterfaces++];
                *interface = (struct libusb_interface){settings, 0};
            }
            interface->num_altsetting++;
            unpack(setting = settings++, at, "111111111");
            ADD_EXTRA(setting, at, end);
            setting->bNumEndpoints = 0;
        } else if (at[1] == LIBUSB_DT_ENDPOINT && setting) {
            unpack(endpoint, at, *at >= LIBUSB_DT_ENDPOINT_AUDIO_SIZE ? "11112111" : "111121");
            ADD_EXTRA(endpoint, at, end);
            setting->endpoint = setting->bNumEndpoints++ ? setting->endpoint : endpoint;
            endpoint++;
        }
    }
    return LIBUSB_SUCCESS;
}

int libusb_get_config_descriptor_by_value(libusb_device *dev, uint8_t bConfigurationValue,
                                          struct libusb_config_descriptor **config)
{
    return libusb_get_config_descriptor(
        dev, bConfigurationValue != dev->camera->descriptors[DEVICE_DESCRIPTOR_BYTES + 5], config);
}

int libusb_get_active_config_descriptor(libusb_device *dev, struct libusb_config_descriptor **config)
{
    return libusb_get_config_descriptor_by_value(dev, dev->camera->configuration, config);
}

void libusb_free_config_descriptor(struct libusb_config_descriptor *config)
{
    free(config);
}

static const uint8_t *find_endpoint(const libusb_device *device, uint8_t address)
{
    const uint8_t *at = NULL;
    while ((at = descriptor_next(device->camera, at, LIBUSB_DT_ENDPOINT)) && at[2] != address) {
    }
    return at;
}

int libusb_get_max_packet_size(libusb_device *dev, unsigned char endpoint)
{
    const uint8_t *found = find_endpoint(dev, endpoint);
    return found ? load_le16(found + 4) : LIBUSB_ERROR_NOT_FOUND;
}

int libusb_get_max_iso_packet_size(libusb_device *dev, unsigned char endpoint)
{
    const uint8_t *found = find_endpoint(dev, endpoint);
    if (!found)
        return LIBUSB_ERROR_NOT_FOUND;
    const uint8_t *next = found + *found;
    if (dev->camera->speed == LIBUSB_SPEED_SUPER && next < end_of(dev->camera) &&
        next[1] == LIBUSB_DT_SS_ENDPOINT_COMPANION)
        return load_le16(next + 4);
    return (load_le16(found + 4) & 0x7FF) * (found[3] & 1 ? (found[5] >> 3 & 3) + 1 : 1);
}

/* Returns null if there is no memory. */
static void *copy_of(const uint8_t *bytes, size_t size, const char *layout)
{
    void *structure = calloc(1, size);
    if (structure)
        unpack(structure, bytes, layout);
    return structure;
}

int libusb_get_ss_endpoint_companion_descriptor(libusb_context *ctx,
                                                const struct libusb_endpoint_descriptor *endpoint,
                                                struct libusb_ss_endpoint_companion_descriptor **ep_comp)
{
    (void)ctx;
    for (int at = 0;
         at + LIBUSB_DT_SS_ENDPOINT_COMPANION_SIZE <= endpoint->extra_length && endpoint->extra[at];
         at += endpoint->extra[at])
        if (endpoint->extra[at + 1] == LIBUSB_DT_SS_ENDPOINT_COMPANION)
            return (*ep_comp = copy_of(endpoint->extra + at, sizeof **ep_comp, "11112"))
                       ? LIBUSB_SUCCESS
                       : LIBUSB_ERROR_NO_MEM;
    return LIBUSB_ERROR_NOT_FOUND;
}

int libusb_get_bos_descriptor(libusb_device_handle *dev_handle, struct libusb_bos_descriptor **bos)
{
    uint8_t head[LIBUSB_DT_BOS_SIZE];
    int length = libusb_get_descriptor(dev_handle, LIBUSB_DT_BOS, 0, head, sizeof head);
    if (length < (int)sizeof head)
        return length < 0 ? length : LIBUSB_ERROR_IO;
    struct libusb_bos_descriptor *result =
        calloc(1, sizeof *result + head[4] * sizeof(void *) + load_le16(head + 2));
    if (!result)
        return LIBUSB_ERROR_NO_MEM;
    uint8_t *bytes = (uint8_t *)&result->dev_capability[head[4]];
    if ((length = libusb_get_descriptor(dev_handle, LIBUSB_DT_BOS, 0, bytes, load_le16(head + 2))) < 0) {
        free(result);
        return length;
    }
    unpack(result, head, "112");
    for (int at = head[0];
         result->bNumDeviceCaps < head[4] && at + LIBUSB_DT_DEVICE_CAPABILITY_SIZE <= length &&
         bytes[at] >= LIBUSB_DT_DEVICE_CAPABILITY_SIZE && at + bytes[at] <= length;
         at += bytes[at])
        result->dev_capability[result->bNumDeviceCaps++] = (void *)(bytes + at);
    *bos = result;
    return LIBUSB_SUCCESS;
}

static int check_capability(const struct libusb_bos_dev_capability_descriptor *capability, uint8_t type,
                            uint8_t length)
{
    return capability->bDevCapabilityType != type ? LIBUSB_ERROR_INVALID_PARAM
           : capability->bLength < length         ? LIBUSB_ERROR_IO
                                                  : 0;
}

int libusb_get_usb_2_0_extension_descriptor(libusb_context *ctx,
                                            struct libusb_bos_dev_capability_descriptor *dev_cap,
                                            struct libusb_usb_2_0_extension_descriptor **usb_2_0_extension)
{
    (void)ctx;
    int error = check_capability(dev_cap, LIBUSB_BT_USB_2_0_EXTENSION, LIBUSB_BT_USB_2_0_EXTENSION_SIZE);
    return error || (*usb_2_0_extension = copy_of(&dev_cap->bLength, sizeof **usb_2_0_extension, "1114"))
               ? error
               : LIBUSB_ERROR_NO_MEM;
}

int libusb_get_ss_usb_device_capability_descriptor(
    libusb_context *ctx, struct libusb_bos_dev_capability_descriptor *dev_cap,
    struct libusb_ss_usb_device_capability_descriptor **ss_usb_device_cap)
{
    (void)ctx;
    int error = check_capability(dev_cap, LIBUSB_BT_SS_USB_DEVICE_CAPABILITY,
                                 LIBUSB_BT_SS_USB_DEVICE_CAPABILITY_SIZE);
    return error || (*ss_usb_device_cap = copy_of(&dev_cap->bLength, sizeof **ss_usb_device_cap, "11112112"))
               ? error
               : LIBUSB_ERROR_NO_MEM;
}

int libusb_get_container_id_descriptor(libusb_context *ctx,
                                       struct libusb_bos_dev_capability_descriptor *dev_cap,
                                       struct libusb_container_id_descriptor **container_id)
{
    (void)ctx;
    int error = check_capability(dev_cap, LIBUSB_BT_CONTAINER_ID, LIBUSB_BT_CONTAINER_ID_SIZE);
    return error || (*container_id = copy_of(&dev_cap->bLength, sizeof **container_id, "11114444"))
               ? error
               : LIBUSB_ERROR_NO_MEM;
}

void libusb_free_ss_endpoint_companion_descriptor(struct libusb_ss_endpoint_companion_descriptor *ep_comp)
{
    free(ep_comp);
}

void libusb_free_bos_descriptor(struct libusb_bos_descriptor *bos)
{
    free(bos);
}

void libusb_free_usb_2_0_extension_descriptor(struct libusb_usb_2_0_extension_descriptor *usb_2_0_extension)
{
    free(usb_2_0_extension);
}

void libusb_free_ss_usb_device_capability_descriptor(
    struct libusb_ss_usb_device_capability_descriptor *ss_usb_device_cap)
{
    free(ss_usb_device_cap);
}

void libusb_free_container_id_descriptor(struct libusb_container_id_descriptor *container_id)
{
    free(container_id);
}

int libusb_get_string_descriptor_ascii(libusb_device_handle *dev_handle, uint8_t desc_index,
                                       unsigned char *data, int length)
{
    uint8_t string[UINT8_MAX];
    if (desc_index == 0 || length < 1)
        return LIBUSB_ERROR_INVALID_PARAM;
    int got = libusb_get_string_descriptor(dev_handle, 0, 0, string, sizeof string), count = 0;
    if (got >= 4)
        got = libusb_get_string_descriptor(dev_handle, desc_index, load_le16(string + 2), string,
                                           sizeof string);
    else if (got >= 0)
        return LIBUSB_ERROR_IO;
    if (got < 2 || string[1] != LIBUSB_DT_STRING || string[0] > got)
        return got < 0 ? got : LIBUSB_ERROR_IO;
    for (int at = 2; at + 1 < string[0] && count + 1 < length; at += 2)
        data[count++] = load_le16(string + at) < 0x80 ? string[at] : '?';
    data[count] = '\0';
    return count;
}
