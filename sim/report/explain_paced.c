/* Losses from a sensor that the bridge asks for each line. */
#include "report/explain.h"

void explain_out_of_window(const subject_t *s)
{
    const clue_t *clue = &s->incident->clue;
    uint32_t line_bytes = image_line_bytes(&s->mode->shape),
             column = (uint32_t)(clue->actual % line_bytes) / s->mode->bus_bytes;
    if (clue->expected == DROP_CAPTURE_OFF && column == 0) {
        s->finding->cause = CAUSE_FIRMWARE_LATENCY;
        text_add(
            s->message,
            "The line had been asked for, and no read had been triggered when its pixels came, %s later.",
            show_time(clocks_to_time(ibis5_blanking_clocks(&s->rig->sensor.ibis5), s->mode->pclk_hz)).text);
        tell_place(s, s->incident->place);
        text_add(s->advice, "Pulse Y_CLOCK from the waveform that reads the line.");
        return;
    }
    if (s->rig->sim.ledger.stages->out == 0 && !s->diagnosis->clue_times[CLUE_BLANKING_STORED]) {
        text_add(s->message, "A read was under way and the FIFO had room, but the waveform never sampled.");
        text_add(s->advice, "Check the pin that it waits for against board.wiring and GPIFREADYCFG.");
        return;
    }
    text_add(s->message, "The FIFO had room, but the waveform did not sample pixel %u of the line's %u.",
             column, s->mode->shape.width);
    if (s->diagnosis->clue_times[CLUE_BLANKING_STORED])
        text_add(s->message, " It also stores words that are no pixels, so the picture is shifted.");
    text_add(s->advice,
             "Pixel 0 is on the bus %u clocks after PIXEL_VALID rises. Sample from then on, for exactly %u "
             "clocks.",
             s->rig->scenario->sensor.ibis5.pipeline_clocks, s->mode->shape.width);
}

void explain_lines_not_asked_for(const subject_t *s)
{
    text_add(s->message,
             "The sensor is set to %s lines, and was asked for the next line or frame after %s bytes.",
             show_count(s->mode->shape.height).text, show_count(s->incident->clue.actual).text);
    text_add(s->advice, "Make the firmware's counts agree with NROF_PIXELS and NROF_LINES.");
}

void explain_sensor_muted(const subject_t *s)
{
    const clue_t *clue = &s->incident->clue;
    text_add(s->message,
             "The sensor's register %lu is 0x%02lX, so %s and every pixel reads as 0. PIXEL_VALID looks "
             "normal all the same.",
             clue->actual, clue->expected,
             clue->actual == IBIS5_ADC ? "its data pins float" : "its amplifier is in standby");
    text_add(s->advice,
             "Write all twelve registers after a reset: 0x50 to register 8, and 3 to register 11.");
}

void explain_stuck_capture(finding_t *finding, const rig_t *rig)
{
    const platform_t *platform = rig->scenario->platform;
    finding->cause = rig->sensor.faults.is_halted ? CAUSE_NO_SENSOR_DATA : CAUSE_FIRMWARE_FAULT;
    if (platform->explain_wait(rig->board, &finding->message, &finding->advice))
        return;
    text_add(&finding->message, "The sensor is not asked for more lines.");
    if (rig->cpu->robbed_for && rig->cpu->robbed_at + rig->cpu->robbed_for >= rig->sim.sched.now) {
        finding->cause = CAUSE_FIRMWARE_LATENCY;
        text_add(&finding->message, " An interrupt handler outside the firmware holds the CPU.");
        text_add(&finding->advice, "Keep that handler short.");
        return;
    }
    cpu_place_t place = cpu_suspect(rig->cpu, SUSPECT_OF_HANG);
    image_source_line(rig->cpu->image, place.address, finding->source, sizeof finding->source);
    if (place.address)
        text_add(&finding->message, " When the run ended, %s was at %s.", place.context, finding->source);
    tell_refusal(finding, rig);
    text_add(&finding->advice, "See what the firmware waits for, and check board.wiring.");
}

void explain_capture_stuck(const subject_t *s)
{
    s->finding->tells_of_standstill = true;
    explain_stuck_capture(s->finding, s->rig);
}
