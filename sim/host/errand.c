#include <stdlib.h>

#include "host/host.h"

#define U3_EXIT_TIME     TIME_MS
#define RESUME_TIME      (30 * TIME_MS) /* at Hi-Speed: 20 ms of signalling and 10 of recovery */
#define FUNCTION_SUSPEND 0
#define FUNCTION_WAKE    0x0300 /* suspend, and allow remote wake-up */
#define REMOTE_WAKEUP    1

static void add_data(cJSON *result, const uint8_t *bytes, int length)
{
    text_t hex = {0};
    for (int i = 0; i < length; i++)
        text_add(&hex, "%s%02X", i ? " " : "", bytes[i]);
    cJSON_AddStringToObject(result, "data", text_string(&hex));
    text_free(&hex);
}

static bool ends_the_stream(const host_t *host, usb_setup_t setup)
{
    bool is_halt = setup.type == USB_TO_ENDPOINT &&
                   (setup.request == USB_SET_FEATURE || setup.request == USB_CLEAR_FEATURE);
    return (is_halt && setup.index == host->stream.pipe.endpoint) ||
           (setup.type == USB_TO_DEVICE && setup.request == USB_SET_CONFIGURATION);
}

static const char *control_request(host_t *host, const errand_t *errand, cJSON *result)
{
    uint8_t bytes[UINT16_MAX];
    bool is_in = errand->setup.type & USB_DIR_IN;
    if (ends_the_stream(host, errand->setup))
        host_note_stop(host, true);
    int length =
        host_request(host, "a request of the scenario", errand->setup, is_in ? bytes : errand->bytes);
    add_data(result, bytes, is_in ? length : 0);
    return length >= 0 ? "ok" : host->request.status == USB_TRANSFER_CANCELLED ? "no_answer" : "stalled";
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
    if (host->configuration.can_wake_host)
        host_request(
            host, "SET_FEATURE (remote wake-up)",
            is_super ? (usb_setup_t){USB_TO_INTERFACE, USB_SET_FEATURE, FUNCTION_SUSPEND, FUNCTION_WAKE, 0}
                     : (usb_setup_t){USB_TO_DEVICE, USB_SET_FEATURE, REMOTE_WAKEUP, 0, 0},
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
    cJSON_AddNumberToObject(result, "value", (double)slept / (double)TIME_NS);
    return slept < errand->duration ? "woken" : "ok";
}

void host_run_errand(host_t *host, const errand_t *errand)
{
    static const char *(*const runners[])(host_t *, const errand_t *, cJSON *) = {
        control_request, gencp_command, set_features, get_feature, suspend_link};
    if (!host->u3v && errand->kind != ERRAND_CONTROL_REQUEST && errand->kind != ERRAND_SUSPEND) {
        host->blames_scenario = true;
        host_give_up(host, "events: GenCP and features need the u3v driver, and the host has %s",
                     host_driver_names[host->driver]);
    }
    cJSON *result = cJSON_CreateObject(), *status = cJSON_AddStringToObject(result, "status", "unfinished");
    cJSON_AddItemToArray(host->errand_results, result);
    cJSON_SetValuestring(status, runners[errand->kind](host, errand, result));
}
