#include "host/host.h"

#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#define SCRIPT_STACK_SIZE ((size_t)1024 * 1024)
#define CONTROL_TIMEOUT   (5 * TIME_S) /* during the set-up, run.timeout names the firmware's line */

static void resume(void *owner)
{
    host_t *host = owner;
    coroutine_t here = {0};
    host->resumer = &here;
    coroutine_switch(&here, &host->script);
    host->resumer = NULL;
}

static void suspend(host_t *host)
{
    coroutine_switch(&host->script, host->resumer);
}

static _Noreturn void end_script(host_t *host)
{
    for (;;)
        suspend(host);
}

static void wake_after(host_t *host, sim_time_t duration)
{
    sched_t *sched = &host->link->sim->sched;
    sched_arm(sched, &host->wake, sched->now + duration);
}

static void tell(const host_t *host, void (*event)(void *))
{
    if (event)
        event(host->events.listener);
}

void host_note_stop(host_t *host, stop_reason_t reason)
{
    if (!host->streaming || host->has_stopped)
        return;
    host->stopped_at = host->link->sim->sched.now;
    host->stop_reason = reason;
    host->has_stopped = true;
}

void host_note_start(host_t *host)
{
    if (host->has_stopped)
        host->restarted_at = host->link->sim->sched.now;
    host->has_stopped = false;
}

void host_sleep(host_t *host, sim_time_t duration)
{
    wake_after(host, duration);
    suspend(host);
}

static void on_request_done(void *owner, usb_transfer_t *transfer)
{
    host_t *host = owner;
    stream_digest_add(&host->stream, transfer);
    wake_after(host, host->link->controller->interrupt_latency);
}

void host_open_pipe(host_t *host, usb_pipe_t *pipe, const endpoint_info_t *endpoint, const char *name)
{
    if (!pipe->completed)
        usb_pipe_init(pipe, host->link, name);
    pipe_aim(pipe, endpoint);
    pipe->completed = on_request_done;
    pipe->owner = host;
}

int host_transfer(host_t *host, usb_pipe_t *pipe, uint8_t *bytes, uint32_t size, sim_time_t timeout)
{
    host->request.bytes = bytes;
    host->request.size = size;
    usb_submit(host->link, pipe, &host->request);
    if (timeout != TIME_NEVER)
        wake_after(host, timeout);
    suspend(host);
    if (usb_unlink(host->link, pipe, &host->request))
        suspend(host);
    tell(host, host->events.on_progress);
    return host->request.status == USB_TRANSFER_OK ? (int)host->request.length : -1;
}

int host_request(host_t *host, const char *name, usb_setup_t setup, uint8_t *bytes)
{
    host->doing = name;
    host->request.setup = setup;
    return host_transfer(host, &host->control, bytes, setup.length,
                         host->streaming ? CONTROL_TIMEOUT : TIME_NEVER);
}

unsigned host_require(host_t *host, const char *name, usb_setup_t setup, uint8_t *bytes, unsigned least)
{
    int length = host_request(host, name, setup, bytes);
    if (length < 0)
        host_give_up(host, "the camera %s %s",
                     host->request.status == USB_TRANSFER_STALLED     ? "stalled"
                     : host->request.status == USB_TRANSFER_CANCELLED ? "did not answer"
                                                                      : "sent too much for",
                     name);
    if ((unsigned)length < least)
        host_give_up(host, "the camera answered %s with %d bytes, and %u are needed", name, length, least);
    return (unsigned)length;
}

void host_give_up(host_t *host, const char *format, ...)
{
    char problem[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    text_add(&host->problem, "%s", problem);
    tell(host, host->events.on_give_up);
    end_script(host);
}

void host_select_setting(host_t *host, uint8_t interface, uint8_t alternate)
{
    usb_setup_t setup = {USB_TO_INTERFACE, USB_SET_INTERFACE, alternate, interface, 0};
    if (alternate)
        host_require(host, "SET_INTERFACE", setup, NULL, 0);
    else /* an interface with one setting may stall this */
        host_request(host, "SET_INTERFACE", setup, NULL);
}

const endpoint_info_t *host_claim_endpoint(host_t *host, uint8_t address, uint32_t bytes)
{
    const endpoint_info_t *endpoint = configuration_endpoint(&host->configuration, address, bytes);
    if (!endpoint && address)
        host_give_up(host, "the descriptors have no endpoint 0x%02X", address);
    if (!endpoint)
        host_give_up(host, "the descriptors have no bulk IN endpoint");
    if (!(endpoint->address & USB_DIR_IN) || !(endpoint->address & USB_ENDPOINT_NUMBER) ||
        !endpoint->packet_size)
        host_give_up(host, "endpoint 0x%02X, with %u-byte packets, cannot carry a stream to the host",
                     endpoint->address, endpoint->packet_size);
    if (endpoint->alternate)
        host_select_setting(host, endpoint->interface, endpoint->alternate);
    return endpoint;
}

void host_drop_stream(host_t *host)
{
    stream_stop(&host->stream);
    assembler_cancel(&host->assembler);
}

const driver_ops_t *host_driver(const host_t *host)
{
    static const driver_ops_t none = {0};
    static const driver_ops_t *const drivers[] = {&none,        &uvcvideo_driver, &libuvc_driver,
                                                  &bulk_driver, &u3v_driver,      &none};
    return host->guest_driver ? host->guest_driver : drivers[host->driver];
}

static void cancel_everything(host_t *host)
{
    if (host_driver(host)->unbind)
        host_driver(host)->unbind(host);
    host_drop_stream(host);
    for (usb_pipe_t *pipe = host->link->pipes; pipe; pipe = pipe->next)
        usb_cancel(host->link, pipe);
}

static void run_setup(host_t *host)
{
    for (size_t i = 0; i < host->config->setup_count; i++) {
        const char *status = host_run_errand(host, &host->config->setup[i]);
        if (strcmp(status, "ok") != 0)
            host_give_up(host, "the request host.setup.%zu ended as \"%s\"", i, status);
    }
}

void host_connect(host_t *host)
{
    cancel_everything(host);
    host_enumerate(host);
    if (host->program && !host->has_downloaded)
        host_download(host);
    host->driver = host->config->driver;
    if (host->driver == DRIVER_AUTO)
        host->driver = host->configuration.has_video    ? DRIVER_UVCVIDEO
                       : host->configuration.has_vision ? DRIVER_U3V
                                                        : DRIVER_BULK;
    const driver_ops_t *driver = host_driver(host);
    host->assembler.buffers = host->config->buffers ? host->config->buffers : driver->usual_buffers;
    if (driver->bind)
        driver->bind(host);
    run_setup(host);
    if (driver->start)
        driver->start(host);
    if (host->driver != DRIVER_CLIENT)
        host_note_start(host);
}

void host_begin_stream(host_t *host)
{
    if (host->streaming)
        return;
    host->streaming = true;
    host->asked_at = host->link->sim->sched.now;
    tell(host, host->events.on_stream);
}

bool host_request_ends_stream(const host_t *host, usb_setup_t setup)
{
    bool is_halt = setup.type == USB_TO_ENDPOINT &&
                   (setup.request == USB_SET_FEATURE || setup.request == USB_CLEAR_FEATURE);
    return (is_halt && setup.index == host->stream.pipe.endpoint) ||
           (setup.type == USB_TO_DEVICE && setup.request == USB_SET_CONFIGURATION);
}

static void run_script(void *owner)
{
    host_t *host = owner;
    host_connect(host);
    if (host->driver != DRIVER_CLIENT)
        host_begin_stream(host);
    for (;; host->errands_done++) {
        host->is_on_errand = false;
        while ((host->awaits_errand = !host_has_errands(host)))
            suspend(host);
        host->is_on_errand = true;
        host_run_errand(host, host->errands[host->errands_done]);
    }
}

void host_post_errand(host_t *host, const errand_t *errand)
{
    if (host->awaits_errand)
        wake_after(host, 0);
    host->errands = must_grow(host->errands, &host->errand_capacity, host->errand_count + 1, sizeof(void *));
    host->errands[host->errand_count++] = errand;
}

static void begin_script(host_t *host)
{
    free(host->stack);
    host->stack = must_alloc(SCRIPT_STACK_SIZE, 1);
    coroutine_init(&host->script, host->stack, SCRIPT_STACK_SIZE, run_script, host);
}

static void on_detach(void *owner)
{
    host_t *host = owner;
    host_note_stop(host, host->link->unplugged ? STOP_UNPLUGGED : STOP_DISCONNECTED);
    cancel_everything(host);
    sched_cancel(&host->link->sim->sched, &host->wake);
    host->errands_done += host->is_on_errand;
    host->is_on_errand = host->awaits_errand = host->sleeps_lightly = false;
    host->doing = NULL;
    host->detachments++;
    host->has_downloaded &= !host->link->unplugged || host->configuration.has_own_supply;
    begin_script(host);
}

static void on_wake(void *owner)
{
    host_t *host = owner;
    if (host->sleeps_lightly)
        wake_after(host, 0);
}

static void on_attach(void *owner)
{
    host_t *host = owner;
    host->doing = "the port reset";
    tell(host, host->events.on_progress);
    wake_after(host, 0);
}

void host_init(host_t *host, usb_link_t *link, const host_config_t *config)
{
    *host = (host_t){.config = config, .link = link};
    link->on_detach = on_detach;
    link->on_attach = on_attach;
    link->on_wake = on_wake;
    link->host = host;
    host->errand_results = cJSON_CreateArray();
    uvc_init(&host->uvc, config);
    begin_script(host);
    sched_timer_init(&link->sim->sched, &host->wake, RANK_HOST, resume, host);
    usb_pipe_init(&host->control, link, "control_pending");
    host->control.completed = on_request_done;
    host->control.owner = host;
    stream_init(&host->stream, link);
    assembler_init(&host->assembler, link->sim);
}

void host_free(host_t *host)
{
    free(host->stack);
    text_free(&host->problem);
    text_free(&host->descriptors);
    origins_free(&host->request.origins);
    stream_free(&host->stream);
    assembler_free(&host->assembler);
    uvc_free(&host->uvc);
    u3v_free(host->u3v);
    free(host->download);
    free(host->errands);
    cJSON_Delete(host->errand_results);
}
