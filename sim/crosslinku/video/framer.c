#include "crosslinku/video/framer.h"

static uint32_t unsettled(const frame_account_t *account)
{
    return account->sent - account->passed - account->dropped;
}

static uint64_t picture_bytes_inside(const void *owner)
{
    const framer_t *framer = owner;
    return unsettled(&framer->accounts[0]) + unsettled(&framer->accounts[1]) +
           origins_picture_bytes(&framer->queue->origins);
}

void framer_init(framer_t *framer, word_queue_t *queue)
{
    frame_account_t none = {.frame = NO_FRAME, .closed = true};
    *framer = (framer_t){.queue = queue, .accounts = {none, none}, .latest = framer->accounts};
    stage_init(&framer->stage, "pipeline", picture_bytes_inside, framer);
}

static void drop(framer_t *framer, frame_account_t *account, uint32_t offset, uint32_t length,
                 drop_reason_t why)
{
    account->dropped += length;
    stage_drop(&framer->stage, (origin_t){account->frame, offset, length}, why);
}

static void close_account(framer_t *framer, frame_account_t *account, drop_reason_t why)
{
    if (account->closed)
        return;
    account->closed = true;
    account->why = why;
    drop(framer, account, account->passed, unsettled(account), why);
}

void framer_expect_frame(framer_t *framer, int32_t frame, uint32_t line_bytes)
{
    frame_account_t *account = &framer->accounts[framer->latest == framer->accounts];
    close_account(framer, account, DROP_NO_FRAME_END);
    if (framer->open == account)
        framer->open = NULL;
    *account = (frame_account_t){.frame = frame, .line_bytes = frame == NO_FRAME ? 0 : line_bytes};
    framer->latest = account;
}

void framer_expect_line(framer_t *framer)
{
    frame_account_t *account = framer->latest;
    account->sent += account->line_bytes;
    framer->stage.in += account->line_bytes;
    if (account->closed)
        drop(framer, account, account->sent - account->line_bytes, account->line_bytes, account->why);
}

void framer_check_line(framer_t *framer, bool was_decoded, bool is_backed_up)
{
    frame_account_t *account = framer->latest;
    if (framer->open != account)
        close_account(framer, account, is_backed_up ? DROP_IN_VIDEO_BLOCK : DROP_NO_FRAME_START);
    else if (!was_decoded && !account->closed)
        drop(framer, account, account->sent - account->line_bytes,
             MIN(account->line_bytes, unsettled(account)), DROP_PACKET_MISSING);
}

void framer_pass(framer_t *framer, uint32_t bytes)
{
    frame_account_t *account = framer->open;
    uint32_t picture = account ? MIN(bytes, unsettled(account)) : 0;
    if (picture) {
        origins_append(&framer->queue->origins, (origin_t){account->frame, account->passed, picture});
        account->passed += picture;
    }
    origins_append(&framer->queue->origins, origin_none(bytes - picture));
}

static void send(framer_t *framer, uint64_t edge, uint64_t word, uint8_t tag)
{
    word_queue_add(framer->queue, edge, word, tag);
    framer_pass(framer, tag & TAG_BYTES);
}

static void end_frame(framer_t *framer, drop_reason_t why)
{
    framer->state = FRAMER_CLOSED;
    if (framer->open)
        close_account(framer, framer->open, why);
}

static void cut(framer_t *framer, uint64_t edge, drop_reason_t why)
{
    bool nothing_sent = framer->state == FRAMER_AWAITS_FIRST ||
                        (framer->state == FRAMER_HOLDING && framer->held_tag & TAG_FIRST);
    uint8_t tag = tag_of_cut(why == DROP_PACKET_DAMAGED ? CUT_PACKET_ERROR : CUT_PIXELS_LOST);
    send(framer, edge, 0, (uint8_t)(tag | (nothing_sent ? TAG_FIRST : 0)));
    end_frame(framer, why);
}

static void start_frame(framer_t *framer, uint64_t edge, bool capturing)
{
    if (framer->state != FRAMER_CLOSED)
        cut(framer, edge, framer->sensor_has_ended ? DROP_IN_VIDEO_BLOCK : DROP_NO_FRAME_END);
    framer->open = framer->latest;
    framer->sensor_has_ended = false;
    if (capturing)
        framer->state = FRAMER_AWAITS_FIRST;
    else
        end_frame(framer, DROP_CAPTURE_OFF);
}

void framer_tick(framer_t *framer, uint64_t edge, beat_t word, unsigned bytes, adapter_entry_t news,
                 bool capturing)
{
    if (news.starts) {
        start_frame(framer, edge, capturing);
        return;
    }
    if (framer->state == FRAMER_CLOSED)
        return;
    if (news.is_cut) {
        cut(framer, edge, news.why);
        return;
    }
    framer->sensor_has_ended |= news.ends;
    if (word.valid &&
        (framer->state == FRAMER_PASSING || (framer->state == FRAMER_AWAITS_FIRST && word.sof))) {
        uint8_t tag = (uint8_t)((word.eol ? MIN(bytes, 8) | TAG_LAST : TAG_PLAIN) |
                                (framer->state == FRAMER_AWAITS_FIRST ? TAG_FIRST : 0));
        framer->state = word.eol ? FRAMER_HOLDING : FRAMER_PASSING;
        framer->held_word = word.data;
        framer->held_tag = tag;
        if (!word.eol)
            send(framer, edge, word.data, tag);
    }
    if (framer->state == FRAMER_HOLDING && framer->sensor_has_ended) {
        send(framer, edge, framer->held_word, framer->held_tag);
        end_frame(framer, DROP_IN_VIDEO_BLOCK);
    }
}
