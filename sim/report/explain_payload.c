/* Why the host could not make frames of what the camera sent, and what to change. */
#include "report/explain.h"

void explain_frame_size(const subject_t *s)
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

void explain_no_frame_mark(const subject_t *s)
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

void explain_early_frame_mark(const subject_t *s)
{
    if (counts_its_own_frames(s, &s->diagnosis->clues[CLUE_MID_FRAME_INTERRUPT]))
        return;
    text_add(s->message, "In the middle of the frame %s, so the driver took that for its end.",
             s->incident->clue.actual ? "a payload had the EOF bit" : "the frame id toggled");
    text_add(s->advice, "Set EOF only in each frame's last payload, and toggle the frame id only after it.");
}

void explain_header_length(const subject_t *s)
{
    text_add(s->message,
             "Each payload's header has %lu bytes, but its first byte says %lu, so the driver took the rest "
             "for picture.",
             s->incident->clue.expected, s->incident->clue.actual);
    text_add(s->advice, "Make the header's first byte its length.");
}

void explain_error_bit(const subject_t *s)
{
    text_add(s->message, "A payload's header had the error bit (0x40) set.");
    text_add(s->advice, "Check the flags in the header's second byte.");
}

void explain_frame_buffer_size(const subject_t *s)
{
    text_add(s->message,
             "The probe's dwMaxVideoFrameSize is %s, and the driver cuts frames off there. The sensor's have "
             "%s bytes.",
             show_count(s->rig->host.assembler.capacity).text, show_count(image_bytes(&s->mode->shape)).text);
    text_add(s->advice, "Make dwMaxVideoFrameSize cover a whole frame.");
}

void explain_merged_payload(const subject_t *s)
{
    text_add(s->message,
             "A payload of %s bytes is a whole number of %s-byte packets, so it did not end the host's "
             "transfer, and the next payload was read as part of it.",
             show_count(s->incident->clue.actual).text, show_count(s->incident->clue.expected).text);
    text_add(s->advice, "Send a zero-length packet after such a payload, as fx3-uvc does, or change the "
                        "frame or buffer size.");
}

void explain_transfer_failed(const subject_t *s)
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

void explain_bad_header(const subject_t *s)
{
    text_add(s->message,
             "The driver found no valid header at the start of a payload, or one with the error bit.");
    text_add(s->advice, "Check that each buffer begins with a header of the right length, and that "
                        "dwMaxPayloadTransferSize covers a whole buffer.");
}
