/* Handling events, by libusb's rules for several threads: one handles them, and the others wait for it. */
#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <sys/eventfd.h>

#include "attach/libusb/dropin.h"

#define USUAL_TIMEOUT (&(struct timeval){60, 0})

static _Thread_local bool is_in_callback;

int libusb_try_lock_events(libusb_context *ctx)
{
    libusb_context *context = context_or_default(ctx);
    if (pthread_mutex_trylock(&context->events_lock) != 0)
        return 1;
    __atomic_store_n(&context->has_handler, true, __ATOMIC_SEQ_CST);
    return 0;
}

void libusb_lock_events(libusb_context *ctx)
{
    libusb_context *context = context_or_default(ctx);
    pthread_mutex_lock(&context->events_lock);
    __atomic_store_n(&context->has_handler, true, __ATOMIC_SEQ_CST);
}

static void wake_waiters(libusb_context *context)
{
    pthread_mutex_lock(&context->waiters_lock);
    pthread_cond_broadcast(&context->waiters);
    pthread_mutex_unlock(&context->waiters_lock);
}

void libusb_unlock_events(libusb_context *ctx)
{
    libusb_context *context = context_or_default(ctx);
    __atomic_store_n(&context->has_handler, false, __ATOMIC_SEQ_CST);
    pthread_mutex_unlock(&context->events_lock);
    wake_waiters(context);
}

int libusb_event_handling_ok(libusb_context *ctx)
{
    (void)ctx; /* no other thread ever needs the handler to stand back */
    return 1;
}

int libusb_event_handler_active(libusb_context *ctx)
{
    return __atomic_load_n(&context_or_default(ctx)->has_handler, __ATOMIC_SEQ_CST);
}

void libusb_interrupt_event_handler(libusb_context *ctx)
{
    context_wake(context_or_default(ctx));
}

void libusb_lock_event_waiters(libusb_context *ctx)
{
    pthread_mutex_lock(&context_or_default(ctx)->waiters_lock);
}

void libusb_unlock_event_waiters(libusb_context *ctx)
{
    pthread_mutex_unlock(&context_or_default(ctx)->waiters_lock);
}

static bool is_valid(const struct timeval *time)
{
    return time && time->tv_sec >= 0 && time->tv_usec >= 0 && time->tv_usec < 1000000;
}

int libusb_wait_for_event(libusb_context *ctx, struct timeval *tv)
{
    libusb_context *context = context_or_default(ctx);
    if (!tv)
        return pthread_cond_wait(&context->waiters, &context->waiters_lock);
    if (!is_valid(tv))
        return LIBUSB_ERROR_INVALID_PARAM;
    struct timespec until;
    clock_gettime(CLOCK_MONOTONIC, &until);
    long nanoseconds = until.tv_nsec + 1000 * tv->tv_usec;
    until = (struct timespec){until.tv_sec + tv->tv_sec + nanoseconds / 1000000000, nanoseconds % 1000000000};
    return pthread_cond_clockwait(&context->waiters, &context->waiters_lock, CLOCK_MONOTONIC, &until) ==
           ETIMEDOUT;
}

static struct libusb_transfer *take_finished(libusb_context *context)
{
    pthread_mutex_lock(&dropin_lock);
    request_t *request = context->finished.first;
    if (request) {
        requests_remove(&context->finished, request);
        request->state = REQUEST_IDLE;
    }
    pthread_mutex_unlock(&dropin_lock);
    return request ? request->transfer : NULL;
}

static size_t count_finished(const libusb_context *context)
{
    size_t count = 0;
    pthread_mutex_lock(&dropin_lock);
    for (const request_t *request = context->finished.first; request; request = request->next)
        count++;
    pthread_mutex_unlock(&dropin_lock);
    return count;
}

/* Only what has finished by now is handled, so that a stream cannot keep the caller in here. */
int libusb_handle_events_locked(libusb_context *ctx, struct timeval *tv)
{
    libusb_context *context = context_or_default(ctx);
    if (!is_valid(tv) || is_in_callback)
        return is_in_callback ? LIBUSB_ERROR_BUSY : LIBUSB_ERROR_INVALID_PARAM;
    if (ppoll(&(struct pollfd){context->wake.fd, POLLIN, 0}, 1,
              &(struct timespec){tv->tv_sec, 1000 * tv->tv_usec}, NULL) < 0)
        return errno == EINTR ? LIBUSB_ERROR_INTERRUPTED : LIBUSB_ERROR_IO;
    eventfd_read(context->wake.fd, &(eventfd_t){0});
    is_in_callback = true;
    struct libusb_transfer *transfer;
    for (size_t left = count_finished(context); left && (transfer = take_finished(context)); left--) {
        bool frees = transfer->flags & LIBUSB_TRANSFER_FREE_TRANSFER; /* the callback may free it otherwise */
        if (transfer->callback)
            transfer->callback(transfer);
        if (frees)
            libusb_free_transfer(transfer);
    }
    hotplug_deliver(context);
    is_in_callback = false;
    return LIBUSB_SUCCESS;
}

int libusb_handle_events_timeout_completed(libusb_context *ctx, struct timeval *tv,
                                           int *completed) // NOLINT(readability-non-const-parameter)
{
    if (!is_valid(tv) || is_in_callback)
        return is_in_callback ? LIBUSB_ERROR_BUSY : LIBUSB_ERROR_INVALID_PARAM;
    while (libusb_try_lock_events(ctx) != 0) {
        libusb_lock_event_waiters(ctx);
        bool is_done = completed && *completed, has_handler = libusb_event_handler_active(ctx);
        if (!is_done && has_handler)
            libusb_wait_for_event(ctx, tv);
        libusb_unlock_event_waiters(ctx);
        if (is_done || has_handler)
            return LIBUSB_SUCCESS;
    }
    int result = completed && *completed ? LIBUSB_SUCCESS : libusb_handle_events_locked(ctx, tv);
    libusb_unlock_events(ctx);
    return result;
}

int libusb_handle_events_timeout(libusb_context *ctx, struct timeval *tv)
{
    return libusb_handle_events_timeout_completed(ctx, tv, NULL);
}

int libusb_handle_events_completed(libusb_context *ctx, int *completed)
{
    return libusb_handle_events_timeout_completed(ctx, USUAL_TIMEOUT, completed);
}

int libusb_handle_events(libusb_context *ctx)
{
    return libusb_handle_events_completed(ctx, NULL);
}

int libusb_pollfds_handle_timeouts(libusb_context *ctx)
{
    (void)ctx;
    return 1;
}

int libusb_get_next_timeout(libusb_context *ctx, struct timeval *tv)
{
    (void)ctx, (void)tv;
    return 0;
}

const struct libusb_pollfd **libusb_get_pollfds(libusb_context *ctx)
{
    const struct libusb_pollfd **list = calloc(2, sizeof(void *));
    if (list)
        *list = &context_or_default(ctx)->wake;
    return list;
}

void libusb_free_pollfds(const struct libusb_pollfd **pollfds)
{
    free(pollfds);
}

/* The one descriptor lasts as long as its context, so there is never anything to tell. */
void libusb_set_pollfd_notifiers(libusb_context *ctx, libusb_pollfd_added_cb added_cb,
                                 libusb_pollfd_removed_cb removed_cb, void *user_data)
{
    (void)ctx, (void)added_cb, (void)removed_cb, (void)user_data;
}
