/* What the library says of itself and of its errors. It keeps no log. */
#include "attach/libusb/dropin.h"

#define NAMED(code, meaning)                                                                                 \
    {                                                                                                        \
        code, #code, meaning                                                                                 \
    }

static const struct {
    int code;
    const char *name, *meaning;
} codes[] = {
    {0, "LIBUSB_SUCCESS / LIBUSB_TRANSFER_COMPLETED", "Success"},
    NAMED(LIBUSB_ERROR_IO, "Input or output failed"),
    NAMED(LIBUSB_ERROR_INVALID_PARAM, "A parameter is invalid"),
    NAMED(LIBUSB_ERROR_ACCESS, "Access is denied"),
    NAMED(LIBUSB_ERROR_NO_DEVICE, "The device has gone"),
    NAMED(LIBUSB_ERROR_NOT_FOUND, "Not found"),
    NAMED(LIBUSB_ERROR_BUSY, "In use"),
    NAMED(LIBUSB_ERROR_TIMEOUT, "Timed out"),
    NAMED(LIBUSB_ERROR_OVERFLOW, "The device sent too much"),
    NAMED(LIBUSB_ERROR_PIPE, "The endpoint has stalled"),
    NAMED(LIBUSB_ERROR_INTERRUPTED, "Interrupted by a signal"),
    NAMED(LIBUSB_ERROR_NO_MEM, "Out of memory"),
    NAMED(LIBUSB_ERROR_NOT_SUPPORTED, "Not supported"),
    NAMED(LIBUSB_ERROR_OTHER, NULL),
    NAMED(LIBUSB_TRANSFER_ERROR, NULL),
    NAMED(LIBUSB_TRANSFER_TIMED_OUT, NULL),
    NAMED(LIBUSB_TRANSFER_CANCELLED, NULL),
    NAMED(LIBUSB_TRANSFER_STALL, NULL),
    NAMED(LIBUSB_TRANSFER_NO_DEVICE, NULL),
    NAMED(LIBUSB_TRANSFER_OVERFLOW, NULL),
};

const char *libusb_error_name(int errcode)
{
    for (size_t i = 0; i < COUNT_OF(codes); i++)
        if (codes[i].code == errcode)
            return codes[i].name;
    return "**UNKNOWN**";
}

const char *libusb_strerror(int errcode)
{
    for (size_t i = 0; i < COUNT_OF(codes); i++)
        if (codes[i].code == errcode && codes[i].meaning)
            return codes[i].meaning;
    return "Another error";
}

int libusb_setlocale(const char *locale)
{
    return !locale || strlen(locale) < 2       ? LIBUSB_ERROR_INVALID_PARAM
           : strncasecmp(locale, "en", 2) == 0 ? LIBUSB_SUCCESS
                                               : LIBUSB_ERROR_NOT_FOUND;
}

const struct libusb_version *libusb_get_version(void)
{
    static const struct libusb_version version = {1, 0, 26, 0, "", "camsim's drop-in"};
    return &version;
}

int libusb_has_capability(uint32_t capability)
{
    return capability == LIBUSB_CAP_HAS_CAPABILITY || capability == LIBUSB_CAP_HAS_HOTPLUG ||
           capability == LIBUSB_CAP_HAS_HID_ACCESS || capability == LIBUSB_CAP_SUPPORTS_DETACH_KERNEL_DRIVER;
}

int libusb_set_option(libusb_context *ctx, enum libusb_option option, ...)
{
    (void)ctx;
    return option == LIBUSB_OPTION_LOG_LEVEL ? LIBUSB_SUCCESS : LIBUSB_ERROR_NOT_SUPPORTED;
}

void libusb_set_debug(libusb_context *ctx, int level)
{
    (void)ctx, (void)level;
}

void libusb_set_log_cb(libusb_context *ctx, libusb_log_cb cb, int mode)
{
    (void)ctx, (void)cb, (void)mode;
}
