/* lsusb takes a device's names from sysfs. So open() finds three files there, and passes on every other path.
 */
#undef _FORTIFY_SOURCE
#include <fcntl.h>
#include <stdarg.h>
#include <stdio.h>
#include <sys/mman.h>
#include <unistd.h>

#include "attach/libusb/dropin.h"

#define FOLDER        "/sys/bus/usb/devices/" USBIP_BUS_ID "/"
#define AT_FIRST_NAME 14

static int file_with_name(size_t which)
{
    libusb_device **list = NULL;
    libusb_device_handle *handle = NULL;
    uint8_t name[UINT8_MAX];
    int file = -1;
    if (libusb_get_device_list(NULL, &list) > 0 && libusb_open(*list, &handle) == 0 &&
        libusb_get_string_descriptor_ascii(handle, (*list)->camera->descriptors[AT_FIRST_NAME + which], name,
                                           sizeof name) >= 0) {
        file = memfd_create("name", MFD_CLOEXEC);
        dprintf(file, "%s\n", name);
        lseek(file, 0, SEEK_SET);
    }
    libusb_close(handle);
    libusb_free_device_list(list, 1);
    return file;
}

int open(const char *path, int flags, ...) // NOLINT(readability-inconsistent-declaration-parameter-name)
{
    static const char *const paths[] = {FOLDER "manufacturer", FOLDER "product", FOLDER "serial"};
    va_list arguments;
    va_start(arguments, flags);
    mode_t mode = flags & O_CREAT || (flags & O_TMPFILE) == O_TMPFILE ? va_arg(arguments, mode_t) : 0;
    va_end(arguments);
    int file = openat(AT_FDCWD, path, flags, mode);
    for (size_t i = 0; file < 0 && i < COUNT_OF(paths); i++)
        if (strcmp(path, paths[i]) == 0)
            file = file_with_name(i);
    return file;
}

__typeof__(open) open64 __attribute__((alias("open")));
