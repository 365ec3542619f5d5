/* Callbacks for a camera that arrives or leaves. */
#include <stdlib.h>

#include "attach/libusb/dropin.h"

void hotplug_note_locked(libusb_context *context, libusb_hotplug_event event, libusb_device *device)
{
    news_t **end = &context->news;
    while (*end)
        end = &(*end)->next;
    if (!context->listeners || !(*end = malloc(sizeof **end)))
        return;
    **end = (news_t){NULL, event, libusb_ref_device(device)};
    context_wake(context);
}

static bool fits(int wanted, int actual)
{
    return wanted == LIBUSB_HOTPLUG_MATCH_ANY || wanted == actual;
}

/* A callback may register and deregister, so it gets a copy of its entry, and no lock is held. */
static void tell(libusb_context *context, listener_t listener, libusb_hotplug_event event,
                 libusb_device *device, bool may_end)
{
    const uint8_t *descriptor = device->camera->descriptors;
    if (listener.events & (int)event && fits(listener.vendor, load_le16(descriptor + 8)) &&
        fits(listener.product, load_le16(descriptor + 10)) && fits(listener.device_class, descriptor[4]) &&
        listener.callback(context, device, event, listener.user_data) && may_end)
        libusb_hotplug_deregister_callback(context, listener.handle);
}

static listener_t listener_after(const libusb_context *context, libusb_hotplug_callback_handle handle)
{
    listener_t found = {0};
    pthread_mutex_lock(&dropin_lock);
    for (const listener_t *listener = context->listeners; listener && listener->handle > handle;
         listener = listener->next)
        found = *listener;
    pthread_mutex_unlock(&dropin_lock);
    return found;
}

static news_t *take_news(libusb_context *context)
{
    pthread_mutex_lock(&dropin_lock);
    news_t *news = context->news;
    context->news = news ? news->next : NULL;
    pthread_mutex_unlock(&dropin_lock);
    return news;
}

void hotplug_deliver(libusb_context *context)
{
    for (news_t *news; (news = take_news(context)); free(news)) {
        for (listener_t listener = {0}; (listener = listener_after(context, listener.handle)).handle;)
            tell(context, listener, news->event, news->device, true);
        libusb_unref_device(news->device);
    }
}

void hotplug_free(libusb_context *context)
{
    while (context->listeners)
        libusb_hotplug_deregister_callback(context, context->listeners->handle);
    hotplug_deliver(context);
}

int libusb_hotplug_register_callback(libusb_context *ctx, int events, int flags, int vendor_id,
                                     int product_id, int dev_class, libusb_hotplug_callback_fn cb_fn,
                                     void *user_data, libusb_hotplug_callback_handle *callback_handle)
{
    libusb_context *context = context_or_default(ctx);
    if (!cb_fn || !events ||
        events & ~(LIBUSB_HOTPLUG_EVENT_DEVICE_ARRIVED | LIBUSB_HOTPLUG_EVENT_DEVICE_LEFT) ||
        flags & ~LIBUSB_HOTPLUG_ENUMERATE)
        return LIBUSB_ERROR_INVALID_PARAM;
    listener_t *listener = malloc(sizeof *listener);
    if (!listener)
        return LIBUSB_ERROR_NO_MEM;
    pthread_mutex_lock(&dropin_lock);
    listener_t entry = {
        context->listeners, ++context->last_handle, events, vendor_id, product_id, dev_class, cb_fn,
        user_data};
    *listener = entry;
    context->listeners = listener;
    libusb_device *device = flags && context->device ? libusb_ref_device(context->device) : NULL;
    pthread_mutex_unlock(&dropin_lock);
    if (device)
        tell(context, entry, LIBUSB_HOTPLUG_EVENT_DEVICE_ARRIVED, device, false);
    libusb_unref_device(device);
    if (callback_handle)
        *callback_handle = entry.handle;
    return LIBUSB_SUCCESS;
}

static listener_t **place_of(libusb_context *context, libusb_hotplug_callback_handle handle)
{
    listener_t **link = &context->listeners;
    while (*link && (*link)->handle != handle)
        link = &(*link)->next;
    return link;
}

/* It wakes a thread that handles events, which is how programs end such a thread. */
void libusb_hotplug_deregister_callback(libusb_context *ctx, libusb_hotplug_callback_handle callback_handle)
{
    libusb_context *context = context_or_default(ctx);
    pthread_mutex_lock(&dropin_lock);
    listener_t **link = place_of(context, callback_handle), *listener = *link;
    *link = listener ? listener->next : NULL;
    pthread_mutex_unlock(&dropin_lock);
    free(listener);
    context_wake(context);
}

void *libusb_hotplug_get_user_data(libusb_context *ctx, libusb_hotplug_callback_handle callback_handle)
{
    pthread_mutex_lock(&dropin_lock);
    const listener_t *listener = *place_of(context_or_default(ctx), callback_handle);
    void *user_data = listener ? listener->user_data : NULL;
    pthread_mutex_unlock(&dropin_lock);
    return user_data;
}
