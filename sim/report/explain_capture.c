/* Losses between the sensor and the buffers, and what to change. */
#include "report/explain.h"

static bool interrupt_is_ignored(const subject_t *s)
{
    if (!s->diagnosis->clue_times[CLUE_INTERRUPT_IGNORED])
        return false;
    s->finding->cause = CAUSE_FIRMWARE_FAULT;
    text_add(s->message,
             "After a frame, %s interrupted the CPU and waited, but the firmware has no handler for that.",
             s->words->capture);
    text_add(s->advice, "Register a callback that closes the frame's last buffer and starts the next frame.");
    return true;
}

/* No thread was at work, and no frame was taken from then on. */
static bool is_never_readied(const subject_t *s)
{
    const tally_t *tally = s->diagnosis->tally;
    size_t missed = 0;
    for (const frame_record_t *frame = tally->frames; frame < tally->frames + tally->frame_count; frame++) {
        if (frame->started_at >= s->incident->at && frame->delivered)
            return false;
        missed += frame->started_at >= s->incident->at;
    }
    if (s->incident->place.address || s->incident->stolen_time || missed < 3)
        return false;
    s->finding->cause = CAUSE_FIRMWARE_FAULT;
    text_add(s->message,
             "After the frame before, the firmware never readied %s again, although its threads were idle.",
             s->words->capture);
    text_add(s->advice, "When a frame has ended, restart the state machine for the next.");
    return true;
}

void explain_late_at_frame_end(const subject_t *s)
{
    if (interrupt_is_ignored(s) || is_never_readied(s))
        return;
    text_add(s->message,
             "The firmware had not readied %s for this frame, although the vertical blanking lasts %s.",
             s->words->capture, show_time(mode_blanking_time(s->mode)).text);
    tell_place(s, s->incident->place);
    text_add(s->advice, "Shorten the firmware's work between frames, or lengthen the vertical blanking.");
}

void explain_frame_blanking(const subject_t *s)
{
    sim_time_t line = mode_rows_time(s->mode, 1);
    text_add(s->message,
             "The vertical blanking lasts %s. In that time the CPU must take an interrupt, close the last "
             "buffer and ready %s "
             "again. It was not done when this frame began, so the whole frame was missed.",
             show_time(mode_blanking_time(s->mode)).text, s->words->capture);
    text_add(s->advice, "Allow %s of vertical blanking: frame_lines of %ld or more.",
             show_time(AMPLE_BLANKING).text, s->mode->active_rows + CEIL_DIV(AMPLE_BLANKING, line));
    if (has_own_timing(s))
        strings_add(&s->finding->remedy, "sensor.frame_lines=%ld",
                    s->mode->active_rows + CEIL_DIV(AMPLE_BLANKING, line));
}

bool counts_its_own_frames(const subject_t *s, const clue_t *interrupt)
{
    uint64_t lines = CEIL_DIV(interrupt->actual, image_line_bytes(&s->mode->shape));
    uint32_t height = s->mode->shape.height;
    if (2 * lines <= height || lines == height)
        return false;
    s->finding->cause = CAUSE_COUNTER_MISMATCH;
    text_add(s->message,
             "The state machine ends a frame after every %s lines, wherever FV is, and the sensor's frames "
             "have %s.",
             show_count(lines).text, show_count(height).text);
    text_add(s->advice, "Check the counter that counts lines. One that is tested before it counts meets its "
                        "limit N on line N + 1.");
    return true;
}

void explain_line_blanking(const subject_t *s)
{
    if (counts_its_own_frames(s, &s->incident->clue))
        return;
    uint32_t gap = s->mode->line_clocks - mode_active_clocks(s->mode);
    text_add(s->message,
             "LV is low for %u clock%s between lines, and %s needs longer to get ready for the next, so it "
             "missed the line's first word.",
             gap, plural(gap), s->words->capture);
    text_add(s->advice, "Lengthen the line blanking: line_clocks of %u or more.",
             s->mode->line_clocks + (gap ? 1 : 2));
    if (has_own_timing(s))
        strings_add(&s->finding->remedy, "sensor.line_clocks=%u", s->mode->line_clocks + (gap ? 1 : 2));
}

void explain_buffer_count(const subject_t *s)
{
    const clue_t *clue = &s->incident->clue;
    uint32_t word = s->mode->bus_bytes;
    if (clue->actual == 0)
        text_add(s->message, "A buffer was full after %s bytes, and %s kept writing to the same %s.",
                 show_count(clue->expected).text, s->words->capture, s->words->group);
    else
        text_add(s->message, "A buffer holds %s bytes, and %s left one after %s.",
                 show_count(clue->expected).text, s->words->capture, show_count(clue->actual).text);
    const clue_t *ranges = &s->diagnosis->clues[CLUE_COUNTER_RANGES];
    uint32_t limit = (uint32_t)clue->expected / word - 1;
    text_add(s->message, " The address counter runs from %lu to %u, and the data counter from %lu to %u.",
             ranges->actual >> 32, (uint32_t)ranges->actual, ranges->expected >> 32,
             (uint32_t)ranges->expected);
    if ((uint32_t)ranges->actual != limit || (uint32_t)ranges->expected != limit)
        text_add(s->advice,
                 "A counter that switches threads within a line needs a limit of one less than a buffer's "
                 "length in bus "
                 "words: %u. In AN75779's state machine both do, and start at 0. In fx3-uvc's only the "
                 "address counter does, and starts at 1.",
                 limit);
    else if (clue->actual + word == clue->expected)
        text_add(s->advice,
                 "The limits are right. A line ended one word short of a full buffer, which AN75779's "
                 "state machine takes for a full one: change the buffer size, or test a second counter whose "
                 "limit is one higher at the line's end, as fx3-uvc does.");
    else
        text_add(s->advice,
                 "The limits are right. Check where the state machine loads its counters, that it counts "
                 "each word that it stores, and that it starts on an empty buffer.");
}

void explain_buffer_switch(const subject_t *s)
{
    if (s->words->skip_advice) {
        s->finding->cause = CAUSE_FIRMWARE_FAULT;
        text_add(s->message, "There was room, but %s did not sample on every clock of the source.",
                 s->words->capture);
        text_add(s->advice, "%s", s->words->skip_advice);
        return;
    }
    text_add(s->message,
             "A buffer was free, but the %s was still loading its descriptor when more data came.",
             s->words->group);
    text_add(s->advice,
             s->ring->groups > 1
                 ? "Use buffers that take more than a microsecond to fill."
                 : "Alternate between two sockets, as AN75779 does, or make a buffer hold whole lines.");
}

void explain_unaligned(const subject_t *s)
{
    text_add(s->message,
             "The frame has %s bytes, so its last buffer does not end on a multiple of 4, and a wrap-up "
             "keeps whole 32-bit words only.",
             show_count(image_bytes(&s->mode->shape)).text);
    text_add(s->advice, "Choose a width or height that makes the frame a multiple of 4 bytes.");
}

void explain_bus_width(const subject_t *s)
{
    text_add(s->message, "The sensor drives %lu data lines, and %s reads %lu.", s->incident->clue.expected,
             s->words->capture, s->incident->clue.actual);
    text_add(s->advice, "%s", s->words->bus_advice);
}

void explain_blanking_stored(const subject_t *s)
{
    uint64_t line = s->incident->clue.actual;
    bool fills = s->ring->capacity && (line + 1) * image_line_bytes(&s->mode->shape) % s->ring->capacity == 0;
    text_add(s->message,
             "After line %lu, %s stored what was on the bus while LV was inactive, so all that follows is "
             "shifted.%s",
             line, s->words->capture, fills ? " That line ends exactly with a buffer." : "");
    text_add(s->advice,
             fills ? "When a line ends with a full buffer, wait for LV before pushing to the other thread."
                   : "Push only while LV is active, and check LV's pin and polarity.");
}

void explain_byte_order(const subject_t *s)
{
    bool is_big = s->incident->clue.actual;
    text_add(
        s->message,
        "The bytes of each bus word arrive in reverse: %s is set to %s-endian, and the source is %s-endian.",
        s->words->capture, is_big ? "big" : "little", is_big ? "little" : "big");
    text_add(s->advice,
             "Change the byte order in the state machine's tables, or if the board is wired that way, set "
             "sensor.byte_order to \"%s\".",
             is_big ? "big" : "little");
    strings_add(&s->finding->remedy, "sensor.byte_order=%s", is_big ? "big" : "little");
}

void explain_flags_too_late(const subject_t *s)
{
    const fifo_master_config_t *master = &s->rig->scenario->sensor.master;
    text_add(s->message,
             "The FIFO master wrote when %s could take no word. A flag shows %u clocks after the write that "
             "changes it, and ",
             s->words->capture, FIFO_FLAG_DELAY);
    if (master->burst_words) {
        text_add(s->message, "the master writes %s words without looking.",
                 show_count(master->burst_words).text);
        text_add(s->advice, "Make sensor.burst a buffer's length in bus words: %u.",
                 s->ring->capacity / s->mode->bus_bytes);
        return;
    }
    text_add(s->message, "the master writes %u more after it.", master->latency);
    text_add(s->advice,
             "Have it watch a watermark flag as well (sensor.flags), with a watermark of %u 32-bit words.",
             CEIL_DIV((master->latency + FIFO_FLAG_DELAY + 1) * s->mode->bus_bytes, 4));
}

void explain_not_wrapped_up(const subject_t *s)
{
    text_add(
        s->message,
        "A frame's last %s bytes did not fill their buffer, and it was still open when the next frame began.",
        show_count(s->incident->clue.actual).text);
    text_add(s->advice, "Wrap up the %s that holds the last buffer when the frame ends.", s->words->group);
}

void explain_out_of_order(const subject_t *s)
{
    text_add(s->message,
             "The buffers were sent in another order than they were filled: byte %s of the frame came after "
             "byte %s.",
             show_count(s->incident->clue.actual).text, show_count(s->incident->clue.expected).text);
    text_add(
        s->advice,
        "List the channel's producer sockets in the order in which the state machine uses its threads, and "
        "begin each frame on the thread whose turn it is.");
}

void explain_not_capturing(const subject_t *s)
{
    const rig_t *rig = s->rig;
    sim_time_t started = s->diagnosis->capture_started_at;
    if (!started && explain_out_of_memory(s->finding, s->diagnosis))
        return;
    if (!started) {
        s->finding->cause = CAUSE_FIRMWARE_FAULT;
        text_add(s->message, "The host asked for the stream, and the firmware never started %s.",
                 s->words->capture);
        tell_place(s, cpu_suspect(rig->cpu, SUSPECT_OF_HANG));
        tell_refusal(s->finding, rig);
        text_add(s->advice, "Check what the firmware waits for (--uart may say), and that host.driver is one "
                            "that asks for it.");
    } else if (!s->diagnosis->clue_times[CLUE_RING_STARTED]) {
        s->finding->cause = CAUSE_FIRMWARE_FAULT;
        text_add(s->message, "The firmware started %s, but %s.", s->words->capture, s->words->no_ring);
        tell_refusal(s->finding, rig);
        text_add(s->advice, "%s", s->words->no_ring_advice);
    } else if (rig->sim.ledger.stages->out == 0) {
        s->finding->cause = CAUSE_NO_SENSOR_DATA;
        text_add(s->message, "The firmware started %s, but it never took a byte of picture.",
                 s->words->capture);
        tell_refusal(s->finding, rig);
        text_add(s->advice, "%s", s->words->no_data_advice);
    } else if (started > s->diagnosis->tally->start.at) {
        text_add(s->message, "The firmware started %s only %s after the host asked for the stream.",
                 s->words->capture, show_time(started - rig->host.asked_at).text);
        text_add(s->advice,
                 "If that start-up time is acceptable, set run.settle to \"%ld ms\". Otherwise shorten the "
                 "firmware's work after the commit.",
                 (started - rig->host.asked_at) / TIME_MS + 2);
        strings_add(&s->finding->remedy, "run.settle=%ldms", (started - rig->host.asked_at) / TIME_MS + 2);
    } else if (!interrupt_is_ignored(s)) {
        text_add(s->message, "The firmware had left %s stopped or waiting when this frame began.",
                 s->words->capture);
        tell_refusal(s->finding, rig);
        text_add(s->advice, "Check how the firmware ends a frame and begins the next.");
    }
}

void explain_firmware_discarded(const subject_t *s)
{
    text_add(
        s->message,
        "Nothing had overflowed: the firmware itself stopped the stream, or did not commit these bytes.");
    tell_place(s, s->incident->place);
    text_add(s->advice, "%s", s->words->discard_advice);
}

void explain_sensor_stopped(const subject_t *s)
{
    text_add(s->message, "The sensor stopped in the middle of it.");
    text_add(s->advice, "Check the sensor's supply and clock, and when the firmware resets it.");
}

void explain_odd_sensor(const subject_t *s)
{
    const clue_t *clue = &s->incident->clue;
    text_add(s->message,
             clue->kind == CLUE_ODD_LINE ? "The sensor sent a line of %s bytes, where its mode has %s."
                                         : "The sensor sent a frame of %s lines, where its mode has %s.",
             show_count(clue->actual).text, show_count(clue->expected).text);
    text_add(s->advice,
             "Look for noise on the clock and the sync lines, and for a change of mode in mid-frame. "
             "Every frame must have the same number of bytes.");
}

void explain_bridge_clock(const subject_t *s)
{
    text_add(s->message,
             "With this system clock %s stores 32-bit words at %s, and the sensor sends them at %s.",
             s->words->capture, show_frequency((double)s->incident->clue.actual).text,
             show_frequency(s->mode->pclk_hz).text);
    text_add(s->advice, "Set setSysClk400 in the clock configuration, or lower the pixel clock to %s.",
             show_frequency((double)s->incident->clue.actual).text);
    if (has_own_timing(s))
        strings_add(&s->finding->remedy, "sensor.pclk=%gMHz", (double)s->incident->clue.actual / 1e6);
}

void explain_sampling_clock(const subject_t *s)
{
    uint32_t hz = s->rig->sensor.sampling_hz;
    text_add(s->message,
             "The sensor sends words at %s, and %s samples them by its own clock of %s, so it %s.",
             show_frequency(s->mode->pclk_hz).text, s->words->capture, show_frequency(hz).text,
             hz < s->mode->pclk_hz ? "misses some" : "stores some more than once");
    text_add(s->advice, "%s", s->words->clock_advice);
}
