/* For each kind of incident: why it happened, and what to change. A full ring, a video pipeline and the link
 * have files of their own. */
#include "report/explain.h"

#include <stdlib.h>

void tell_source(const subject_t *s, cpu_place_t place)
{
    char *source = s->finding->source;
    image_source_line(s->rig->cpu->image, place.address, source, sizeof s->finding->source);
    if (*source)
        text_add(s->message, " At that moment %s was at %s%s%s.", place.context, source,
                 place.call ? ", in " : "", place.call ? place.call : "");
}

void tell_place(const subject_t *s, cpu_place_t place)
{
    if (s->incident->stolen_time) {
        text_add(s->message, " An interrupt handler outside the firmware had held the CPU for %s.",
                 show_time(s->incident->stolen_time).text);
        text_add(s->advice, "Keep that handler short. ");
        return;
    }
    tell_source(s, place);
}

/* 0 if the scenario gives it none. */
static uint64_t define_value(const rig_t *rig, const char *name)
{
    const strings_t *defines = &rig->scenario->firmware.defines;
    for (size_t i = 0; i < defines->count; i++)
        if (starts_with(defines->items[i], name) && defines->items[i][strlen(name)] == '=')
            return strtoull(defines->items[i] + strlen(name) + 1, NULL, 0);
    return 0;
}

bool takes_define(const rig_t *rig, const char *name)
{
    return rig->scenario->firmware.is_builtin || define_value(rig, name);
}

bool has_own_timing(const subject_t *s)
{
    return s->rig->scenario->sensor.model == SENSOR_PARALLEL && !s->rig->scenario->sensor.mode_count;
}

const char *count_setting(const rig_t *rig)
{
    return takes_define(rig, rig->scenario->platform->words.buffer_count)
               ? rig->scenario->platform->words.buffer_count
               : rig->scenario->platform->words.buffer_setting;
}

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

static void late_at_frame_end(const subject_t *s)
{
    if (interrupt_is_ignored(s) || is_never_readied(s))
        return;
    text_add(s->message,
             "The firmware had not readied %s for this frame, although the vertical blanking lasts %s.",
             s->words->capture, show_time(mode_blanking_time(s->mode)).text);
    tell_place(s, s->incident->place);
    text_add(s->advice, "Shorten the firmware's work between frames, or lengthen the vertical blanking.");
}

static void frame_blanking(const subject_t *s)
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

/* An interrupt that comes about once a frame, but not with the frame's end. */
static bool counts_its_own_frames(const subject_t *s, const clue_t *interrupt)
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

static void line_blanking(const subject_t *s)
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

static void buffer_count(const subject_t *s)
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

static void buffer_switch(const subject_t *s)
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

static void unaligned(const subject_t *s)
{
    text_add(s->message,
             "The frame has %s bytes, so its last buffer does not end on a multiple of 4, and a wrap-up "
             "keeps whole 32-bit words only.",
             show_count(image_bytes(&s->mode->shape)).text);
    text_add(s->advice, "Choose a width or height that makes the frame a multiple of 4 bytes.");
}

static void bus_width(const subject_t *s)
{
    text_add(s->message, "The sensor drives %lu data lines, and %s reads %lu.", s->incident->clue.expected,
             s->words->capture, s->incident->clue.actual);
    text_add(s->advice, "%s", s->words->bus_advice);
}

static void blanking_stored(const subject_t *s)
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

static void byte_order(const subject_t *s)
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

static void flags_too_late(const subject_t *s)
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

static void frame_size(const subject_t *s)
{
    const image_shape_t *shape = &s->mode->shape;
    const video_mode_t *asked = s->rig->host.mode;
    if (s->rig->host.u3v) {
        text_add(s->message,
                 "The camera sends %ux%u %s, %s bytes a frame, but its features promise the host %ux%u %s, "
                 "%s bytes.",
                 shape->width, shape->height, pixel_format_names[shape->format],
                 show_count(image_bytes(shape)).text, asked->width, asked->height, asked->format_name,
                 show_count(asked->frame_bytes).text);
        text_add(s->advice, "Set the sensor and the pipeline up from Width, Height and PixelFormat, and work "
                            "PayloadSize out from the same.");
        return;
    }
    text_add(s->message,
             "The sensor sends %ux%u %s, %s bytes a frame, but the descriptors promise the host %ux%u %s, %s "
             "bytes, at %s.",
             shape->width, shape->height, pixel_format_names[shape->format],
             show_count(image_bytes(shape)).text, asked->width, asked->height, asked->format_name,
             show_count(asked->frame_bytes).text, usb_speed_title(s->rig->link.speed));
    tell_refusal(s->finding, s->rig);
    text_add(s->advice, "Make the sensor's output and the frame descriptor agree. If the firmware changes "
                        "the sensor's mode as the stream starts, raise run.settle.");
}

static void no_frame_mark(const subject_t *s)
{
    if (counts_its_own_frames(s, &s->diagnosis->clues[CLUE_MID_FRAME_INTERRUPT]))
        return;
    uint32_t size = image_bytes(&s->mode->shape);
    text_add(
        s->message,
        "The host could not tell where one frame ends and the next begins: the frame id did not toggle%s.",
        s->incident->clue.actual ? "" : ", and no payload had the EOF bit");
    if (s->ring->capacity && size % s->ring->capacity == 0) {
        text_add(s->message, " The frame is exactly %u buffers long, so it has no short last buffer.",
                 size / s->ring->capacity);
        text_add(s->advice, "End such a frame with a header-only payload that has EOF, as fx3-uvc does, or "
                            "change the buffer size.");
    } else {
        text_add(s->advice, "Set EOF in each frame's last payload, and toggle the frame id after it.");
    }
}

static void early_frame_mark(const subject_t *s)
{
    if (counts_its_own_frames(s, &s->diagnosis->clues[CLUE_MID_FRAME_INTERRUPT]))
        return;
    text_add(s->message, "In the middle of the frame %s, so the driver took that for its end.",
             s->incident->clue.actual ? "a payload had the EOF bit" : "the frame id toggled");
    text_add(s->advice, "Set EOF only in each frame's last payload, and toggle the frame id only after it.");
}

static void not_wrapped_up(const subject_t *s)
{
    text_add(
        s->message,
        "A frame's last %s bytes did not fill their buffer, and it was still open when the next frame began.",
        show_count(s->incident->clue.actual).text);
    text_add(s->advice, "Wrap up the %s that holds the last buffer when the frame ends.", s->words->group);
}

static void out_of_order(const subject_t *s)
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

static void header_length(const subject_t *s)
{
    text_add(s->message,
             "Each payload's header has %lu bytes, but its first byte says %lu, so the driver took the rest "
             "for picture.",
             s->incident->clue.expected, s->incident->clue.actual);
    text_add(s->advice, "Make the header's first byte its length.");
}

static void error_bit(const subject_t *s)
{
    text_add(s->message, "A payload's header had the error bit (0x40) set.");
    text_add(s->advice, "Check the flags in the header's second byte.");
}

static void frame_buffer_size(const subject_t *s)
{
    text_add(s->message,
             "The probe's dwMaxVideoFrameSize is %s, and the driver cuts frames off there. The sensor's have "
             "%s bytes.",
             show_count(s->rig->host.assembler.capacity).text, show_count(image_bytes(&s->mode->shape)).text);
    text_add(s->advice, "Make dwMaxVideoFrameSize cover a whole frame.");
}

static void merged_payload(const subject_t *s)
{
    text_add(s->message,
             "A payload of %s bytes is a whole number of %s-byte packets, so it did not end the host's "
             "transfer, and the next payload was read as part of it.",
             show_count(s->incident->clue.actual).text, show_count(s->incident->clue.expected).text);
    text_add(s->advice, "Send a zero-length packet after such a payload, as fx3-uvc does, or change the "
                        "frame or buffer size.");
}

static void not_capturing(const subject_t *s)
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

static void firmware_discarded(const subject_t *s)
{
    text_add(
        s->message,
        "Nothing had overflowed: the firmware itself stopped the stream, or did not commit these bytes.");
    tell_place(s, s->incident->place);
    text_add(s->advice, "%s", s->words->discard_advice);
}

static void transfer_failed(const subject_t *s)
{
    const stream_t *stream = &s->rig->host.stream;
    if (stream->first_error == USB_TRANSFER_STALLED) {
        text_add(s->message, "The firmware stalled the stream endpoint.");
        text_add(s->advice, "Look for where it stalls that endpoint, and why.");
        return;
    }
    if (s->rig->scenario->has_client) {
        s->finding->cause = CAUSE_FRAME_SIZE_MISMATCH;
        text_add(s->message, "The camera sent a packet that did not fit the program's read.");
        text_add(
            s->advice,
            "Make each read a multiple of the packet size, %u bytes, or as long as what the camera sends.",
            stream->pipe.packet_size);
        return;
    }
    if (s->rig->host.u3v) {
        text_add(s->message, "The camera sent a packet that did not fit the host's read.");
        text_add(s->advice,
                 "Keep to the sizes in the SIRM and to wMaxPacketSize. In its sync manner Aravis reads only "
                 "what a frame lacks, so never cut one short by less than a trailer's length.");
        return;
    }
    text_add(s->message,
             "The camera sent a packet that did not fit: the host expects packets of up to %u bytes, in "
             "transfers of %s.",
             stream->pipe.packet_size, show_count(stream->plan.transfer_size).text);
    text_add(s->advice, "Make wMaxPacketSize and dwMaxPayloadTransferSize cover what the firmware sends.");
}

static void bad_header(const subject_t *s)
{
    text_add(s->message,
             "The driver found no valid header at the start of a payload, or one with the error bit.");
    text_add(s->advice, "Check that each buffer begins with a header of the right length, and that "
                        "dwMaxPayloadTransferSize covers a whole buffer.");
}

static void sensor_stopped(const subject_t *s)
{
    text_add(s->message, "The sensor stopped in the middle of it.");
    text_add(s->advice, "Check the sensor's supply and clock, and when the firmware resets it.");
}

static void odd_sensor(const subject_t *s)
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

static void bridge_clock(const subject_t *s)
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

static void sampling_clock(const subject_t *s)
{
    uint32_t hz = s->rig->sensor.sampling_hz;
    text_add(s->message,
             "The sensor sends words at %s, and %s samples them by its own clock of %s, so it %s.",
             show_frequency(s->mode->pclk_hz).text, s->words->capture, show_frequency(hz).text,
             hz < s->mode->pclk_hz ? "misses some" : "stores some more than once");
    text_add(s->advice, "Take IFCLK from the pixel clock: clear bit 7 of IFCONFIG.");
}

static void unexplained(const subject_t *s)
{
    text_add(s->message, "None of camsim's rules explains this loss.");
    text_add(
        s->advice,
        "Compare the frames from --frames with the picture, and read the firmware's output from --uart.");
}

static const struct {
    cause_t cause;
    void (*explain)(const subject_t *subject);
} explanations[] = {
    [INCIDENT_HOST_PAUSE] = {CAUSE_HOST_BACKPRESSURE, explain_host_pause},
    [INCIDENT_HOST_SLOW] = {CAUSE_HOST_BACKPRESSURE, explain_host_slow},
    [INCIDENT_HOST_NOT_STARTED] = {CAUSE_HOST_BACKPRESSURE, explain_host_not_started},
    [INCIDENT_LINK_TOO_SLOW] = {CAUSE_LINK_BANDWIDTH, explain_link_too_slow},
    [INCIDENT_ENDPOINT_REFUSES] = {CAUSE_FIRMWARE_FAULT, explain_endpoint_refuses},
    [INCIDENT_CPU_LATE] = {CAUSE_FIRMWARE_LATENCY, explain_cpu_late},
    [INCIDENT_CPU_LATE_AT_FRAME_END] = {CAUSE_FIRMWARE_LATENCY, late_at_frame_end},
    [INCIDENT_FRAME_BLANKING] = {CAUSE_SHORT_BLANKING, frame_blanking},
    [INCIDENT_LINE_BLANKING] = {CAUSE_SHORT_BLANKING, line_blanking},
    [INCIDENT_BUFFER_COUNT] = {CAUSE_COUNTER_MISMATCH, buffer_count},
    [INCIDENT_BUFFER_SWITCH] = {CAUSE_SOCKET_SWITCH_GAP, buffer_switch},
    [INCIDENT_UNALIGNED] = {CAUSE_UNALIGNED_WRAPUP, unaligned},
    [INCIDENT_BUS_WIDTH] = {CAUSE_FRAME_SIZE_MISMATCH, bus_width},
    [INCIDENT_FRAME_SIZE] = {CAUSE_FRAME_SIZE_MISMATCH, frame_size},
    [INCIDENT_NO_FRAME_MARK] = {CAUSE_MISSING_EOF, no_frame_mark},
    [INCIDENT_EARLY_FRAME_MARK] = {CAUSE_FIRMWARE_FAULT, early_frame_mark},
    [INCIDENT_NOT_WRAPPED_UP] = {CAUSE_MISSING_EOF, not_wrapped_up},
    [INCIDENT_OUT_OF_ORDER] = {CAUSE_FIRMWARE_FAULT, out_of_order},
    [INCIDENT_HEADER_LENGTH] = {CAUSE_FIRMWARE_FAULT, header_length},
    [INCIDENT_ERROR_BIT] = {CAUSE_FIRMWARE_FAULT, error_bit},
    [INCIDENT_FRAME_BUFFER_SIZE] = {CAUSE_FRAME_SIZE_MISMATCH, frame_buffer_size},
    [INCIDENT_MERGED_PAYLOAD] = {CAUSE_MISSING_ZLP, merged_payload},
    [INCIDENT_NOT_CAPTURING] = {CAUSE_FIRMWARE_LATENCY, not_capturing},
    [INCIDENT_FIRMWARE_DISCARDED] = {CAUSE_FIRMWARE_FAULT, firmware_discarded},
    [INCIDENT_TRANSFER_FAILED] = {CAUSE_FIRMWARE_FAULT, transfer_failed},
    [INCIDENT_BAD_HEADER] = {CAUSE_FIRMWARE_FAULT, bad_header},
    [INCIDENT_SENSOR_STOPPED] = {CAUSE_NO_SENSOR_DATA, sensor_stopped},
    [INCIDENT_PACKET_DAMAGED] = {CAUSE_CSI2_ERROR, explain_packet_damaged},
    [INCIDENT_PACKET_MISSING] = {CAUSE_CSI2_ERROR, explain_packet_missing},
    [INCIDENT_PIPELINE_OVERFLOW] = {CAUSE_PIPELINE_OVERFLOW, explain_pipeline_overflow},
    [INCIDENT_PIPELINE_SIZE] = {CAUSE_FRAME_SIZE_MISMATCH, explain_pipeline_size},
    [INCIDENT_VIDEO_BLOCK] = {CAUSE_PIPELINE_OVERFLOW, explain_video_block},
    [INCIDENT_RTL_PIXELS] = {CAUSE_RTL_MISMATCH, explain_rtl_pixels},
    [INCIDENT_STREAM_OUT_OF_STEP] = {CAUSE_FIRMWARE_FAULT, explain_stream_out_of_step},
    [INCIDENT_WRONG_LEADER] = {CAUSE_FRAME_SIZE_MISMATCH, explain_wrong_leader},
    [INCIDENT_HOST_STOPPED] = {CAUSE_HOST_BACKPRESSURE, explain_host_stopped},
    [INCIDENT_SUSPENDED] = {CAUSE_LINK_POWER, explain_suspended},
    [INCIDENT_LOW_POWER] = {CAUSE_LINK_POWER, explain_low_power},
    [INCIDENT_BYTE_ORDER] = {CAUSE_FIRMWARE_FAULT, byte_order},
    [INCIDENT_BLANKING_STORED] = {CAUSE_FIRMWARE_FAULT, blanking_stored},
    [INCIDENT_COMPETITION] = {CAUSE_LINK_BANDWIDTH, explain_competition},
    [INCIDENT_RETRIES] = {CAUSE_LINK_ERRORS, explain_retries},
    [INCIDENT_LINK_FAILED] = {CAUSE_LINK_ERRORS, explain_link_failed},
    [INCIDENT_APPLICATION] = {CAUSE_HOST_BACKPRESSURE, explain_application},
    [INCIDENT_ODD_SENSOR] = {CAUSE_FRAME_SIZE_MISMATCH, odd_sensor},
    [INCIDENT_OLD_DATA] = {CAUSE_FIRMWARE_FAULT, explain_old_data},
    [INCIDENT_SMALL_PACKETS] = {CAUSE_FIRMWARE_FAULT, explain_small_packets},
    [INCIDENT_LOCKED_UP] = {CAUSE_FIRMWARE_FAULT, explain_locked_up},
    [INCIDENT_BRIDGE_CLOCK] = {CAUSE_FIRMWARE_FAULT, bridge_clock},
    [INCIDENT_SAMPLING_CLOCK] = {CAUSE_FIRMWARE_FAULT, sampling_clock},
    [INCIDENT_FLAGS] = {CAUSE_FLAG_MISMATCH, flags_too_late},
    [INCIDENT_OUT_OF_WINDOW] = {CAUSE_FIRMWARE_FAULT, explain_out_of_window},
    [INCIDENT_LINES_NOT_ASKED_FOR] = {CAUSE_COUNTER_MISMATCH, explain_lines_not_asked_for},
    [INCIDENT_SENSOR_MUTED] = {CAUSE_NO_SENSOR_DATA, explain_sensor_muted},
    [INCIDENT_CAPTURE_STUCK] = {CAUSE_FIRMWARE_FAULT, explain_capture_stuck},
    [INCIDENT_UNEXPLAINED] = {CAUSE_UNEXPLAINED, unexplained},
};

void explain_incident(finding_t *finding, const diagnosis_t *diagnosis, const incident_t *incident)
{
    const rig_t *rig = diagnosis->rig;
    finding->cause = explanations[incident->kind].cause;
    explanations[incident->kind].explain(&(subject_t){finding, diagnosis, incident, rig, &rig->ring,
                                                      &incident->mode, &rig->scenario->platform->words,
                                                      &finding->message, &finding->advice});
}

bool explain_out_of_memory(finding_t *finding, const diagnosis_t *diagnosis)
{
    const platform_words_t *words = &diagnosis->rig->scenario->platform->words;
    const clue_t *memory = &diagnosis->clues[CLUE_OUT_OF_MEMORY],
                 *descriptors = &diagnosis->clues[CLUE_OUT_OF_DESCRIPTORS];
    if (diagnosis->clue_times[CLUE_OUT_OF_MEMORY])
        text_add(&finding->message,
                 "The firmware asked for %s bytes of memory when %s were free, and could not go on.",
                 show_count(memory->expected).text, show_count(memory->actual).text);
    else if (diagnosis->clue_times[CLUE_OUT_OF_DESCRIPTORS])
        text_add(&finding->message,
                 "The firmware asked for %s buffers, and the chip's %lu DMA descriptors do not suffice for "
                 "so many.",
                 show_count(descriptors->expected).text, descriptors->actual);
    else
        return false;
    finding->cause = CAUSE_OUT_OF_MEMORY;
    text_add(&finding->advice,
             "Use fewer or smaller buffers. Their number (%s) is for each %s, not for all together.",
             count_setting(diagnosis->rig), words->group);
    uint64_t asked = define_value(diagnosis->rig, words->buffer_count);
    uint64_t fit = diagnosis->clue_times[CLUE_OUT_OF_MEMORY] ? asked * memory->actual / memory->expected : 0;
    if (fit && fit < asked) {
        text_add(&finding->advice, " Of this size, %lu fit.", fit);
        strings_add(&finding->remedy, "firmware.defines.%s=%lu", words->buffer_count, fit);
    }
    return true;
}
