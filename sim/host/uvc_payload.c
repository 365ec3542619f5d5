#include "host/uvc_payload.h"

void uvc_decoder_init(uvc_decoder_t *decoder, assembler_t *assembler, uint32_t max_payload,
                      uint16_t packet_size)
{
    *decoder = (uvc_decoder_t){.assembler = assembler,
                               .max_payload = max_payload,
                               .video_bytes = assembler->capacity,
                               .packet_size = packet_size,
                               .last_fid = -1,
                               .seen_frame = NO_FRAME};
}

static void note_header_faults(const uvc_decoder_t *decoder, const usb_transfer_t *transfer, origin_t first)
{
    ledger_t *ledger = decoder->assembler->stage.ledger;
    origin_t header = transfer->origins.runs[transfer->origins.first];
    if (header.frame == NO_FRAME && transfer->bytes[0] < header.length)
        ledger_note(ledger, (clue_t){CLUE_HEADER_LENGTH, transfer->bytes[0], header.length});
    if (transfer->length >= 2 && transfer->bytes[1] & UVC_ERR)
        ledger_note(ledger, (clue_t){.kind = CLUE_ERROR_BIT});
    bool early_eof = transfer->length >= 2 && transfer->bytes[1] & UVC_EOF && !decoder->compressed &&
                     first.offset + transfer->length < decoder->assembler->capacity;
    if (early_eof || (first.frame == decoder->seen_frame && decoder->seen_toggle))
        ledger_note(ledger, (clue_t){CLUE_EARLY_FRAME_MARK, .actual = early_eof});
}

static void note_frame_marks(uvc_decoder_t *decoder, const usb_transfer_t *transfer)
{
    origin_t first = origins_first_picture(&transfer->origins);
    uint8_t flags = transfer->length >= 2 ? transfer->bytes[1] : decoder->seen_flags;
    decoder->seen_toggle |= (flags ^ decoder->seen_flags) & UVC_FID;
    if (first.frame != NO_FRAME) {
        note_header_faults(decoder, transfer, first);
        if (decoder->seen_frame != NO_FRAME && first.frame != decoder->seen_frame && !decoder->seen_toggle)
            ledger_note(decoder->assembler->stage.ledger,
                        (clue_t){CLUE_NO_FRAME_MARK, .actual = (decoder->seen_flags & UVC_EOF) != 0});
        decoder->seen_frame = first.frame;
        decoder->seen_toggle = false;
    }
    decoder->seen_flags = flags;
    decoder->seen_eof |= flags & UVC_EOF;
    decoder->seen_picture = false;
}

/* A header that follows picture bytes on a packet boundary, inside what the driver takes for one payload. */
static void note_merged_payloads(uvc_decoder_t *decoder, const origins_t *origins, uint32_t position)
{
    for (size_t i = origins->first; i < origins->end; position += origins->runs[i++].length) {
        bool picture = origins->runs[i].frame != NO_FRAME;
        if (!picture && decoder->seen_picture && position % decoder->packet_size == 0) {
            ledger_note(decoder->assembler->stage.ledger,
                        (clue_t){CLUE_MERGED_PAYLOAD, .actual = position, .expected = decoder->packet_size});
            return;
        }
        decoder->seen_picture |= picture;
    }
}

static void look_for_still(const uvc_decoder_t *decoder, uint8_t flags)
{
    assembler_t *assembler = decoder->assembler;
    if (!decoder->still_bytes || assembler->frame.length)
        return;
    uint32_t size = flags & UVC_STILL ? decoder->still_bytes : decoder->video_bytes;
    if (size != assembler->capacity)
        assembler_set_capacity(assembler, size);
    assembler->frame.is_still = flags & UVC_STILL;
}

static void uvcvideo_finish_frame(uvc_decoder_t *decoder)
{
    assembler_t *assembler = decoder->assembler;
    bool bad = decoder->frame_bad || (!decoder->compressed && assembler->frame.length != assembler->capacity);
    if (bad && !decoder->keep_bad_frames)
        assembler_discard(assembler);
    else
        assembler_deliver(assembler);
    decoder->frame_open = decoder->frame_bad = false;
}

/* Returns the header's length, or 0 if the payload is to be skipped. */
static uint32_t uvcvideo_read_header(uvc_decoder_t *decoder, const usb_transfer_t *transfer)
{
    const uint8_t *header = transfer->bytes;
    if (transfer->length < 2 || header[0] < 2 || header[0] > transfer->length) {
        decoder->skip_reason = DROP_BAD_HEADER;
        return 0;
    }
    bool toggled = (header[1] & UVC_FID) != decoder->last_fid, error = header[1] & UVC_ERR;
    /* The driver looks at ERR before FID, so the bit spoils the frame that this payload ends as well. */
    decoder->frame_bad |= error;
    if (toggled && decoder->assembler->frame.length) {
        uvcvideo_finish_frame(decoder);
        decoder->frame_bad = error;
    }
    if (!toggled && !decoder->frame_open) {
        decoder->skip_reason = DROP_OUT_OF_SYNC;
        return 0;
    }
    look_for_still(decoder, header[1]);
    decoder->frame_open = true;
    decoder->last_fid = header[1] & UVC_FID;
    decoder->payload_flags = header[1];
    return header[0];
}

void uvcvideo_decode(uvc_decoder_t *decoder, usb_transfer_t *transfer)
{
    assembler_t *assembler = decoder->assembler;
    if (transfer->length == 0 && (!decoder->in_payload || decoder->skipping))
        return;
    if (!decoder->in_payload)
        note_frame_marks(decoder, transfer);
    note_merged_payloads(decoder, &transfer->origins, decoder->payload_length);

    uint32_t header = 0;
    if (!decoder->in_payload) {
        header = uvcvideo_read_header(decoder, transfer);
        decoder->in_payload = true;
        decoder->skipping = header == 0;
        stage_drop_front(&assembler->stage, &transfer->origins, header, DROP_BAD_HEADER);
    }
    if (decoder->skipping)
        stage_drop_all(&assembler->stage, &transfer->origins, decoder->skip_reason);
    else if (!assembler_append(assembler, transfer->bytes + header, transfer->length - header,
                               &transfer->origins))
        decoder->frame_bad = decoder->overflowed = true;

    decoder->payload_length += transfer->length;
    if (transfer->length == transfer->size && decoder->payload_length < decoder->max_payload)
        return;
    bool at_eof = decoder->payload_flags & UVC_EOF && assembler->frame.length;
    if (!decoder->skipping && (at_eof || decoder->overflowed))
        uvcvideo_finish_frame(decoder);
    assembler_end_payload(assembler);
    decoder->in_payload = decoder->overflowed = false;
    decoder->payload_length = 0;
}

void libuvc_decode(uvc_decoder_t *decoder, usb_transfer_t *transfer)
{
    assembler_t *assembler = decoder->assembler;
    if (transfer->length == 0)
        return;
    note_frame_marks(decoder, transfer);
    note_merged_payloads(decoder, &transfer->origins, 0);

    uint32_t header = transfer->bytes[0];
    uint8_t flags = header >= 2 && header <= transfer->length ? transfer->bytes[1] : 0;
    if (header > transfer->length || flags & UVC_ERR) {
        stage_drop_all(&assembler->stage, &transfer->origins, DROP_BAD_HEADER);
        return;
    }
    if (header >= 2) {
        if ((flags & UVC_FID) != decoder->last_fid && assembler->frame.length)
            assembler_deliver(assembler);
        decoder->last_fid = flags & UVC_FID;
    }
    stage_drop_front(&assembler->stage, &transfer->origins, header, DROP_BAD_HEADER);
    if (transfer->length == header)
        return;
    look_for_still(decoder, flags);
    assembler_append(assembler, transfer->bytes + header, transfer->length - header, &transfer->origins);
    assembler_end_payload(assembler);
    if (flags & UVC_EOF || assembler->frame.length == MAX(assembler->capacity, assembler->room))
        assembler_deliver(assembler);
}
