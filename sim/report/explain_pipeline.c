/* Why a video pipeline cut a frame short, or a USB3 Vision host gave up on one, and what to change. */
#include "report/explain.h"

static const char link_advice[] =
    "Check the flat cable, the lane rate and the receiver's settle time. The design "
    "cannot repair this, only mark the frame.";

static void tell_rtl(const subject_t *s)
{
    const rtl_config_t *rtl = &s->rig->scenario->rtl;
    if (!rtl->count)
        return;
    text_add(s->message, " In this run RTL stands in for: ");
    rtl_describe(rtl, s->message);
    text_add(s->message, ".");
}

static void advise_on_packets(const subject_t *s)
{
    if (!s->rig->sensor.imx219.lanes_were_clean || !s->rig->scenario->rtl.count) {
        text_add(s->advice, link_advice);
        return;
    }
    s->finding->cause = CAUSE_RTL_MISMATCH;
    text_add(s->message, " Every packet on the lanes was whole.");
    tell_rtl(s);
    text_add(s->advice,
             "Look at the decoder's outputs with --wave, or compare them with \"lockstep\": true.");
}

static void tell_packet(const subject_t *s)
{
    const clue_t *clue = &s->incident->clue;
    if (clue->actual == CLUE_NO_LINE)
        text_add(s->message, "A CSI-2 packet without a line");
    else
        text_add(s->message, "The CSI-2 packet of line %lu", clue->actual);
    text_add(s->message, clue->kind == CLUE_BAD_HEADER_ECC
                             ? " had more wrong bits in its header than the ECC corrects"
                             : " failed its CRC");
}

void explain_packet_damaged(const subject_t *s)
{
    tell_packet(s);
    text_add(s->message, ", so the pipeline gave up the frame.");
    advise_on_packets(s);
}

void explain_packet_missing(const subject_t *s)
{
    drop_reason_t reason = (drop_reason_t)s->incident->clue.actual;
    text_add(s->message, "The packet decoder never put out the CSI-2 packet %s.",
             reason == DROP_PACKET_MISSING ? "of that line, so the frame came up short"
             : reason == DROP_NO_FRAME_START
                 ? "that starts the frame, so the pipeline ignored its lines"
                 : "that ends the frame, so the pipeline held its last word back");
    advise_on_packets(s);
}

void explain_pipeline_overflow(const subject_t *s)
{
    const sensor_mode_t *mode = s->mode;
    uint32_t most = s->rig->scenario->platform->max_pixel_clock_hz;
    sim_time_t needed = clocks_to_time(mode->shape.width, most), line = mode_rows_time(mode, 1);
    text_add(
        s->message,
        "The pipeline takes %u million pixels a second, so a line of %u takes it %s. The sensor sends one "
        "every %s, and the FIFO between them overflowed.",
        most / 1000000, mode->shape.width, show_time(needed).text, show_time(line).text);
    if (needed < line) {
        text_add(s->message, " The mean rate would do, but not the bursts, or a block holds the pixels up.");
        tell_rtl(s);
        text_add(s->advice, "Lower the sensor's lane rate, or make the picture narrower.");
        return;
    }
    text_add(s->advice,
             "Lower the sensor's pixel rate from %s to under %s (its PLL), or lengthen its lines to %lu "
             "clocks, or "
             "keep the width under %lu.",
             show_frequency(mode->pclk_hz).text,
             show_frequency((double)most * mode->line_clocks / mode->shape.width).text,
             CEIL_DIV((uint64_t)mode->shape.width * mode->pclk_hz, most) + 16,
             (uint64_t)mode->line_clocks * most / mode->pclk_hz);
}

void explain_pipeline_size(const subject_t *s)
{
    text_add(s->message, "The sensor sends %ux%u, and the pipeline was set up for %lux%lu.",
             s->mode->shape.width, s->mode->shape.height, s->incident->clue.actual,
             s->incident->clue.expected);
    text_add(s->advice, "Give the sensor and the pipeline the same size, before either starts a frame.");
}

void explain_video_block(const subject_t *s)
{
    text_add(s->message, "The sensor sent the whole frame, and the pipeline's blocks had put out too little "
                         "or too much of it by its end.");
    tell_rtl(s);
    text_add(s->advice, "A block must put out a beat for each that it takes, and finish a frame by itself "
                        "during the vertical blanking.");
}

void explain_rtl_pixels(const subject_t *s)
{
    const tally_t *tally = s->diagnosis->tally;
    const rtl_config_t *rtl = &s->rig->scenario->rtl;
    uint32_t most = 0;
    for (size_t i = 0; i < tally->counted; i++)
        most = MAX(most, tally_counted_frame(tally, i)->difference);
    text_add(s->message, "Nothing was dropped, but samples differ from those %s by up to %u.",
             rtl->judges_transport_only ? "that left the packer" : "of camsim's arithmetic", most);
    tell_rtl(s);
    text_add(s->advice,
             rtl->judges_transport_only
                 ? "Look at the FIFO and the IEBM, with \"lockstep\": true if they should match the models."
                 : "Look at the pictures from --frames, and at the order of the bits in \"ports\". If the "
                   "difference is meant, give the entry a \"tolerance\", or \"judge\": \"transport\".");
}

void explain_stream_out_of_step(const subject_t *s)
{
    static const char *const parts[] = {"a leader", "payload", "a trailer", "a zero-length packet"};
    stream_part_t actual = (stream_part_t)s->incident->clue.actual,
                  expected = (stream_part_t)s->incident->clue.expected;
    text_add(s->message,
             "A read that was meant for %s got %s, and the host fell out of step with the camera.",
             parts[expected], parts[actual]);
    if (expected == PART_PAYLOAD) {
        s->finding->cause = CAUSE_MISSING_ZLP;
        text_add(s->advice,
                 "Before the trailer, send a zero-length packet for each payload read that has not "
                 "been ended by being full or by a short packet.");
    } else if (expected == PART_TRAILER && actual == PART_LEADER) {
        s->finding->cause = CAUSE_MISSING_EOF;
        text_add(s->advice, "End every frame with a trailer.");
    } else if (actual == PART_EMPTY) {
        text_add(s->advice, "Send no zero-length packet after a read that is exactly full.");
    } else {
        text_add(
            s->advice,
            "Send a leader (it begins with \"U3VL\"), the payload and a trailer (\"U3VT\") for each frame. "
            "Keep to the SIRM's sizes and to wMaxPacketSize, with no short packet inside a payload read.");
    }
}

void explain_wrong_leader(const subject_t *s)
{
    const clue_t *clue = &s->incident->clue;
    const video_mode_t *asked = s->rig->host.mode;
    text_add(s->message,
             "Its leader says %lux%lu in the pixel format 0x%08lX, and the application goes by that. The "
             "features say %ux%u in 0x%08X (%s).",
             clue->expected >> 32, clue->expected & UINT32_MAX, clue->actual, asked->width, asked->height,
             asked->pfnc, asked->format_name);
    text_add(s->advice, "Fill the leader in from Width, Height and PixelFormat.");
}
