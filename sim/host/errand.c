#include <stdlib.h>

#include "host/host.h"

#define U3_EXIT_TIME     TIME_MS
#define RESUME_TIME      (30 * TIME_MS) /* at Hi-Speed: 20 ms of signalling and 10 of recovery */
#define FUNCTION_SUSPEND 0
#define FUNCTION_WAKE    0x0300 /* suspend, and allow remote wake-up */

static void add_data(cJSON *result, const uint8_t *bytes, int length)
{
    text_t hex = {0};
    text_add_hex(&hex, bytes, (size_t)MAX(length, 0));
    cJSON_AddStringToObject(result, "data", text_string(&hex));
    text_free(&hex);
}

static const char *status_of(const host_t *host)
{
    static const char *const names[] = {[USB_TRANSFER_OK] = "ok",
                                        [USB_TRANSFER_STALLED] = "stalled",
                                        [USB_TRANSFER_DAMAGED] = "no_answer",
                                        [USB_TRANSFER_OVERFLOW] = "overflow",
                                        [USB_TRANSFER_CANCELLED] = "no_answer"};
    return names[host->request.status];
}

static const char *control_request(host_t *host, const errand_t *errand, cJSON *result)
{
    uint8_t bytes[UINT16_MAX];
    bool is_in = errand->setup.type & USB_DIR_IN;
    if (host_request_ends_stream(host, errand->setup))
        host_note_stop(host, STOP_REQUESTED);
    int length =
        host_request(host, "a request of the scenario", errand->setup, is_in ? bytes : errand->bytes);
    add_data(result, bytes, is_in ? length : 0);
    return status_of(host);
}

static const char *bulk_transfer(host_t *host, const errand_t *errand, cJSON *result)
{
    const endpoint_info_t *endpoint = configuration_endpoint(&host->configuration, errand->endpoint, 0);
    host->blames_scenario = host->stream.transfers && errand->endpoint == host->stream.pipe.endpoint;
    if (host->blames_scenario)
        host_give_up(host, "events: the driver is reading endpoint 0x%02X. Set host.driver to \"none\"",
                     errand->endpoint);
    if (!endpoint || !endpoint->packet_size)
        host_give_up(host, "the descriptors have no endpoint 0x%02X", errand->endpoint);
    host_open_pipe(host, &host->errand_pipe, endpoint, "errand_pending");
    host_transfer(host, &host->errand_pipe, errand->bytes, errand->length, errand->duration);
    add_data(result, errand->bytes, errand->kind == ERRAND_BULK_READ ? (int)host->request.length : 0);
    cJSON_AddNumberToObject(result, "value", host->request.length);
    return status_of(host);
}

static const char *wait_a_while(host_t *host, const errand_t *errand, cJSON *result)
{
    (void)result;
    host_sleep(host, errand->duration);
    return "ok";
}

static const char *reset_port(host_t *host, const errand_t *errand, cJSON *result)
{
    (void)errand, (void)result;
    host_note_stop(host, STOP_RESET);
    host_connect(host);
    return "ok";
}

static const char *stop_stream(host_t *host, const errand_t *errand, cJSON *result)
{
    (void)errand, (void)result;
    host_note_stop(host, STOP_REQUESTED);
    if (host->stream.transfers)
        host_driver(host)->stop(host);
    return "ok";
}

static const char *start_stream(host_t *host, const errand_t *errand, cJSON *result)
{
    stop_stream(host, errand, result);
    if (errand->width) {
        host->uvc.width = errand->width;
        host->uvc.height = errand->height;
    }
    if (host_driver(host)->start)
        host_driver(host)->start(host);
    host_note_start(host);
    return "ok";
}

static const char *capture_still(host_t *host, const errand_t *errand, cJSON *result)
{
    (void)result;
    uvc_trigger_still(host, errand->width, errand->height);
    return status_of(host);
}

static const char *gencp_command(host_t *host, const errand_t *errand, cJSON *result)
{
    u3v_t *u3v = host->u3v;
    int length = gencp_exchange(host, errand->bytes, errand->length, u3v->most_answer);
    if (length < GENCP_HEADER)
        return "no_answer";
    cJSON_AddNumberToObject(result, "gencp_status", load_le16(u3v->answer + 4));
    add_data(result, u3v->answer + GENCP_HEADER, length - GENCP_HEADER);
    return load_le16(u3v->answer + 4) ? "refused" : "ok";
}

/* A device's refusal is a result. Anything else that goes wrong with a feature is an error. */
static const char *feature_failed(host_t *host, const char *name, cJSON *result)
{
    const genicam_t *genicam = &host->u3v->genicam;
    if (!genicam->status) {
        host->blames_scenario = genicam->blames_the_user;
        host_give_up(host, "events: %s: %s", name, genicam->error.chars);
    }
    cJSON_AddNumberToObject(result, "gencp_status", genicam->status);
    return "refused";
}

static const char *set_features(host_t *host, const errand_t *errand, cJSON *result)
{
    if (errand->restarts)
        u3v_stop_acquisition(host);
    const char *failed = u3v_set_features(host, errand->features);
    const char *status = failed ? feature_failed(host, failed, result) : "ok";
    if (errand->restarts)
        u3v_start_acquisition(host);
    return status;
}

static const char *get_feature(host_t *host, const errand_t *errand, cJSON *result)
{
    cJSON *value = genicam_get(&host->u3v->genicam, errand->feature);
    if (!value)
        return feature_failed(host, errand->feature, result);
    cJSON_AddItemToObject(result, "value", value);
    return "ok";
}

static const char *suspend_link(host_t *host, const errand_t *errand, cJSON *result)
{
    bool is_super = host->link->speed == USB_SPEED_SUPER;
    const driver_ops_t *driver = host_driver(host);
    bool stops = driver->suspend && host->stream.transfers;
    if (stops) {
        host_note_stop(host, STOP_SUSPEND);
        driver->suspend(host);
    }
    if (host->configuration.can_wake_host)
        host_request(
            host, "SET_FEATURE (remote wake-up)",
            is_super ? (usb_setup_t){USB_TO_INTERFACE, USB_SET_FEATURE, FUNCTION_SUSPEND, FUNCTION_WAKE, 0}
                     : (usb_setup_t){USB_TO_DEVICE, USB_SET_FEATURE, USB_FEATURE_REMOTE_WAKEUP, 0, 0},
            NULL);
    const sched_t *sched = &host->link->sim->sched;
    sim_time_t began = host->suspended_at = sched->now;
    usb_link_suspend(host->link, true);
    host->sleeps_lightly = true;
    host_sleep(host, errand->duration);
    host->sleeps_lightly = false;
    sim_time_t slept = sched->now - began;
    host_sleep(host, is_super ? U3_EXIT_TIME : RESUME_TIME);
    usb_link_suspend(host->link, false);
    if (stops) {
        driver->resume(host);
        host_note_start(host);
    }
    cJSON_AddNumberToObject(result, "value", (double)slept / (double)TIME_NS);
    return slept < errand->duration ? "woken" : "ok";
}

static void check_driver(host_t *host, const errand_t *errand)
{
    bool needs_vision = errand->kind >= ERRAND_GENCP_COMMAND && errand->kind <= ERRAND_GET_FEATURE;
    host->blames_scenario = host->driver == DRIVER_CLIENT && errand->kind != ERRAND_RESET &&
                            errand->kind != ERRAND_WAIT && errand->kind != ERRAND_CONTROL_REQUEST &&
                            errand->kind != ERRAND_SUSPEND && host->streaming;
    if (host->blames_scenario)
        host_give_up(
            host,
            "events: with a client, the only requests are control_request, wait, usb_reset and host_suspend");
    bool needs_video = errand->kind == ERRAND_STILL || errand->width;
    host->blames_scenario =
        needs_vision ? !host->u3v
                     : needs_video && host->driver != DRIVER_UVCVIDEO && host->driver != DRIVER_LIBUVC;
    if (host->blames_scenario)
        host_give_up(host, "events: %s driver, and the host has %s",
                     needs_vision ? "GenCP and features need the u3v" : "stills and frame sizes need a UVC",
                     host_driver_name(host->driver));
}

const char *host_run_errand(host_t *host, const errand_t *errand)
{
    static const char *(*const runners[])(host_t *, const errand_t *, cJSON *) = {
        control_request, gencp_command, set_features, get_feature, suspend_link, bulk_transfer,
        bulk_transfer,   wait_a_while,  reset_port,   stop_stream, start_stream, capture_still};
    check_driver(host, errand);
    cJSON *result = cJSON_CreateObject(), *status = cJSON_AddStringToObject(result, "status", "unfinished");
    cJSON_AddItemToArray(host->errand_results, result);
    return cJSON_SetValuestring(status, runners[errand->kind](host, errand, result));
}
