/* Contexts, and the device that each shows. */
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "attach/libusb/dropin.h"

static pthread_mutex_t init_lock = PTHREAD_MUTEX_INITIALIZER;
static libusb_context *contexts, *default_context;
static camera_t *present;

libusb_context *context_or_default(libusb_context *context)
{
    return context ? context : default_context ? default_context : contexts;
}

void context_wake(const libusb_context *context)
{
    eventfd_write(context->wake.fd, 1);
}

void contexts_each_locked(void (*visit)(libusb_context *context, void *argument), void *argument)
{
    for (libusb_context *context = contexts; context; context = context->next)
        visit(context, argument);
}

static void release_camera(camera_t *camera)
{
    if (camera && __atomic_sub_fetch(&camera->references, 1, __ATOMIC_ACQ_REL) == 0)
        free(camera);
}

static void show_camera(libusb_context *context, void *camera)
{
    if (context->device) {
        hotplug_note_locked(context, LIBUSB_HOTPLUG_EVENT_DEVICE_LEFT, context->device);
        libusb_unref_device(context->device);
    }
    context->device = camera ? malloc(sizeof *context->device) : NULL;
    if (!context->device)
        return;
    *context->device = (libusb_device){1, context, camera};
    __atomic_add_fetch(&context->device->camera->references, 1, __ATOMIC_RELAXED);
    hotplug_note_locked(context, LIBUSB_HOTPLUG_EVENT_DEVICE_ARRIVED, context->device);
}

void contexts_see_camera_locked(camera_t *camera)
{
    if (present)
        present->is_present = false;
    if (camera)
        camera->references = 1;
    contexts_each_locked(show_camera, camera);
    release_camera(present);
    present = camera;
}

static libusb_context *create_context(void)
{
    libusb_context *context = calloc(1, sizeof *context);
    int wake = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (!context || wake < 0) {
        close(wake);
        free(context);
        return NULL;
    }
    context->wake = (struct libusb_pollfd){wake, POLLIN};
    context->finished.end = &context->finished.first;
    pthread_mutex_init(&context->events_lock, NULL);
    pthread_mutex_init(&context->waiters_lock, NULL);
    pthread_cond_init(&context->waiters, NULL);
    if (!contexts)
        connection_open();
    pthread_mutex_lock(&dropin_lock);
    context->next = contexts;
    contexts = context;
    show_camera(context, present);
    connection_settle_locked();
    pthread_mutex_unlock(&dropin_lock);
    return context;
}

int libusb_init(libusb_context **ctx)
{
    pthread_mutex_lock(&init_lock);
    libusb_context *context = !ctx && default_context ? default_context : create_context();
    if (context) {
        context->references++;
        *(ctx ? ctx : &default_context) = context;
    }
    pthread_mutex_unlock(&init_lock);
    return context ? LIBUSB_SUCCESS : LIBUSB_ERROR_NO_MEM;
}

static void destroy_context(libusb_context *context)
{
    if (contexts == context && !context->next)
        connection_close();
    pthread_mutex_lock(&dropin_lock);
    libusb_context **link = &contexts;
    while (*link != context)
        link = &(*link)->next;
    *link = context->next;
    default_context = context == default_context ? NULL : default_context;
    pthread_mutex_unlock(&dropin_lock);
    hotplug_free(context);
    libusb_unref_device(context->device);
    close(context->wake.fd);
    free(context);
}

void libusb_exit(libusb_context *ctx)
{
    pthread_mutex_lock(&init_lock);
    libusb_context *context = ctx ? ctx : default_context;
    if (context && --context->references == 0)
        destroy_context(context);
    pthread_mutex_unlock(&init_lock);
}

ssize_t libusb_get_device_list(libusb_context *ctx, libusb_device ***list)
{
    const libusb_context *context = context_or_default(ctx);
    if (!(*list = calloc(2, sizeof(void *))))
        return LIBUSB_ERROR_NO_MEM;
    pthread_mutex_lock(&dropin_lock);
    connection_settle_locked();
    **list = context && context->device ? libusb_ref_device(context->device) : NULL;
    pthread_mutex_unlock(&dropin_lock);
    return **list != NULL;
}

void libusb_free_device_list(libusb_device **list, int unref_devices)
{
    for (size_t i = 0; list && unref_devices && list[i]; i++)
        libusb_unref_device(list[i]);
    free(list);
}

libusb_device *libusb_ref_device(libusb_device *dev)
{
    __atomic_add_fetch(&dev->references, 1, __ATOMIC_RELAXED);
    return dev;
}

void libusb_unref_device(libusb_device *dev)
{
    if (!dev || __atomic_sub_fetch(&dev->references, 1, __ATOMIC_ACQ_REL) > 0)
        return;
    release_camera(dev->camera);
    free(dev);
}

uint8_t libusb_get_bus_number(libusb_device *dev)
{
    (void)dev;
    return USBIP_BUS;
}

uint8_t libusb_get_port_number(libusb_device *dev)
{
    (void)dev;
    return 1;
}

int libusb_get_port_numbers(libusb_device *dev, uint8_t *port_numbers, int port_numbers_len)
{
    if (port_numbers_len < 1)
        return LIBUSB_ERROR_INVALID_PARAM;
    *port_numbers = libusb_get_port_number(dev);
    return 1;
}

int libusb_get_port_path(libusb_context *ctx, libusb_device *dev, uint8_t *path, uint8_t path_length)
{
    (void)ctx;
    return libusb_get_port_numbers(dev, path, path_length);
}

libusb_device *libusb_get_parent(libusb_device *dev)
{
    (void)dev;
    return NULL;
}

uint8_t libusb_get_device_address(libusb_device *dev)
{
    return dev->camera->address;
}

int libusb_get_device_speed(libusb_device *dev)
{
    return dev->camera->speed;
}
