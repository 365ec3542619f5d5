/* Losses to a stream that was stopped, and to a link that was asleep. */
#include "report/explain.h"

static const struct {
    cause_t cause;
    const char *what, *advice;
} stops[] = {
    [STOP_REQUESTED] = {CAUSE_HOST_BACKPRESSURE, "The host stopped the stream",
                        "This is to be expected of a stop."},
    [STOP_SUSPEND] = {CAUSE_LINK_POWER, "The host stopped the stream and suspended the link",
                      "This is to be expected of a suspend."},
    [STOP_RESET] = {CAUSE_HOST_BACKPRESSURE, "The host reset the port", "This is to be expected of a reset."},
    [STOP_UNPLUGGED] = {CAUSE_LINK_POWER, "The cable was unplugged",
                        "This is to be expected of a camera without its cable."},
    [STOP_DISCONNECTED] =
        {CAUSE_FIRMWARE_FAULT, "The camera disconnected itself",
         "Look for a reset of the chip, by the firmware or its watchdog, and for a call that disconnects."},
};

static bool has_not_recovered(const subject_t *s)
{
    const host_t *host = &s->rig->host;
    return !host->has_stopped && s->diagnosis->clue_times[CLUE_CAPTURE_STARTED] < host->restarted_at &&
           s->diagnosis->open == NO_INCIDENT &&
           (size_t)s->incident->last_frame + 2 >= s->diagnosis->tally->frame_count;
}

void explain_host_stopped(const subject_t *s)
{
    stop_reason_t reason = s->incident->stop_reason;
    s->finding->cause = stops[reason].cause;
    text_add(s->message, "%s while the frame was on its way.", stops[reason].what);
    text_add(s->advice, "%s", stops[reason].advice);
    if (has_not_recovered(s))
        text_add(s->advice, " But the firmware had not started %s again when the run ended.",
                 s->words->capture);
}

void explain_lasting_stop(finding_t *finding, const rig_t *rig)
{
    stop_reason_t reason = rig->host.stop_reason;
    finding->cause = stops[reason].cause;
    text_add(&finding->message, "%s %s after power-on, and it did not start again.", stops[reason].what,
             show_time(rig->host.stopped_at).text);
    text_add(&finding->advice, "%s",
             reason == STOP_DISCONNECTED ? stops[reason].advice
                                         : "Add an event that starts it again, or count fewer frames.");
}

void explain_suspended(const subject_t *s)
{
    text_add(s->message,
             "The host suspended the link while the frame was on its way, and the buffers filled up.");
    text_add(s->advice, "Stop the stream before a suspend, or accept the loss.");
}

void explain_low_power(const subject_t *s)
{
    text_add(s->message,
             "The link had entered U1 or U2 while it was idle. The chip does not leave those by itself when "
             "it has data, so the host never learned of it, and the buffers filled up.");
    text_add(s->advice,
             "Refuse low power while streaming: call CyU3PUsbLPMDisable, and bring the link back to U0.");
}
