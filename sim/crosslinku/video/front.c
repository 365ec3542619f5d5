#include "crosslinku/video/front.h"

#include "crosslinku/video/develop.h"

/* Runs begin and end where the pixel clock and the system clock rise together. */
#define COMMON_PERIOD (100 * TIME_NS)
#define REST_CHECK    16 /* pixel clocks */

static sim_time_t common_edge_from(sim_time_t time)
{
    return CEIL_DIV(time, COMMON_PERIOD) * COMMON_PERIOD;
}

static void note_errors(front_t *front, const uint64_t *port)
{
    front->corrected_headers += port[DECODER_ECC_CORRECTED];
    front->bad_headers += port[DECODER_ECC_ERROR];
    front->bad_payloads += port[DECODER_CRC_ERROR];
    if (port[DECODER_ECC_ERROR] || port[DECODER_CRC_ERROR])
        ledger_note(
            &front->sim->ledger,
            (clue_t){port[DECODER_ECC_ERROR] ? CLUE_BAD_HEADER_ECC : CLUE_BAD_PAYLOAD_CRC,
                     .actual = front->packet.kind == PACKET_LINE ? front->packet.line : CLUE_NO_LINE});
}

static void settle_byte_side(front_t *front, uint64_t edge)
{
    const csi2_burst_t *burst = &front->packet.burst;
    block_t *decoder = &front->decoder.block, *unpacker = &front->unpacker.block;
    bool in_burst = burst->length && edge >= burst->first_edge && edge < csi2_burst_end(burst);
    decoder->port[DECODER_IN_VALID] = in_burst;
    decoder->port[DECODER_IN_DATA] = in_burst ? csi2_burst_word(burst, edge) : 0;
    block_settle(decoder);
    bool decoded = decoder->port[DECODER_OUT_VALID];
    unpacker->port[UNPACKER_IN_VALID] = decoded;
    unpacker->port[UNPACKER_IN_DATA] = decoded ? decoder->port[DECODER_OUT_DATA] : 0;
    block_settle(unpacker);
}

static adapter_entry_t adapter_input(const front_t *front)
{
    const uint64_t *decoder = front->decoder.block.port, *unpacker = front->unpacker.block.port;
    return (adapter_entry_t){.has_pair = unpacker[UNPACKER_OUT_VALID],
                             .starts = decoder[DECODER_FRAME_START],
                             .ends = decoder[DECODER_FRAME_END],
                             .is_cut = decoder[DECODER_ECC_ERROR] || decoder[DECODER_CRC_ERROR],
                             .why = DROP_PACKET_DAMAGED,
                             .pair = (uint32_t)unpacker[UNPACKER_OUT_DATA]};
}

static void tick_byte_side(front_t *front, uint64_t edge)
{
    settle_byte_side(front, edge);
    front->was_decoded |= front->decoder.block.port[DECODER_OUT_VALID];
    note_errors(front, front->decoder.block.port);
    stream_adapter_write(&front->adapter, adapter_input(front));
    block_tick(&front->decoder.block, 0);
    block_tick(&front->unpacker.block, 0);
}

static void feed(block_t *block, beat_t beat)
{
    stream_drive(block, IN_VALID, beat.valid ? beat : (beat_t){0});
    block_settle(block);
}

static void tell_ready(block_t *block, bool ready)
{
    if (block->port[OUT_READY] != ready) {
        block->port[OUT_READY] = ready;
        block_settle(block);
    }
}

/* Data settles forwards and then readiness backwards. Returns whether the adapter's beat is taken. */
static bool settle_pixel_side(front_t *front)
{
    block_t *debayer = &front->debayer.block, *converter = &front->converter.block,
            *packer = &front->packer.block;
    bool bayer = pixel_is_bayer(front->adapter.settings.format);
    beat_t raw = front->adapter.out, as_luma = raw;
    as_luma.data = sample_of(raw.data, 0) | sample_of(raw.data, 1) << 2 * SAMPLE_BITS;
    feed(debayer, bayer ? (beat_t){0} : raw);
    feed(converter, stream_output(debayer));
    feed(packer, bayer ? as_luma : stream_output(converter));
    tell_ready(converter, bayer || packer->port[IN_READY]);
    tell_ready(debayer, converter->port[IN_READY]);
    return (bayer ? packer : debayer)->port[IN_READY];
}

static void apply_settings(front_t *front)
{
    const video_settings_t *settings = &front->adapter.settings;
    block_t *blocks[] = {&front->debayer.block, &front->converter.block, &front->packer.block};
    for (size_t i = 0; i < COUNT_OF(blocks); i++) {
        blocks[i]->port[FRAME_WIDTH] = settings->width;
        blocks[i]->port[FRAME_HEIGHT] = settings->height;
    }
    front->packer.block.port[PACKER_LAYOUT] = layout_of(settings->format);
}

static void tick_pixel_side(front_t *front, uint64_t edge)
{
    block_t *packer = &front->packer.block;
    const video_settings_t *settings = &front->adapter.settings;
    bool ready = settle_pixel_side(front);
    adapter_entry_t news = stream_adapter_read(&front->adapter, ready, &front->next_settings);
    if (news.is_cut && news.why == DROP_WRONG_SIZE)
        ledger_note(&front->sim->ledger, (clue_t){CLUE_PIPELINE_SIZE, settings->width, settings->height});
    framer_tick(&front->framer, edge, stream_output(packer), (unsigned)packer->port[PACKER_OUT_BYTES], news,
                settings->capture);
    block_tick(&front->debayer.block, 0);
    block_tick(&front->converter.block, 0);
    block_tick(packer, 0);
    if (news.starts)
        apply_settings(front);
}

static bool comes_to_rest(front_t *front, uint64_t byte_edge)
{
    if (front->packet.burst.length && byte_edge < csi2_burst_end(&front->packet.burst))
        return false;
    settle_byte_side(front, byte_edge);
    adapter_entry_t entry = adapter_input(front);
    return !entry.has_pair && !entry.starts && !entry.ends && !entry.is_cut &&
           stream_adapter_rests(&front->adapter, settle_pixel_side(front)) &&
           !front->packer.block.port[OUT_VALID] && block_rests(&front->decoder.block) &&
           block_rests(&front->unpacker.block) && block_rests(&front->debayer.block) &&
           block_rests(&front->converter.block) && block_rests(&front->packer.block);
}

static void tick_through(front_t *front, uint64_t first, uint64_t last)
{
    bool may_skip = front->sim->engine == ENGINE_FAST;
    clock_cursor_t byte = clock_cursor_after(&front->byte_clock, front->sim->sched.now);
    front->is_at_rest = false;
    for (uint64_t edge = first; edge <= last && !front->is_at_rest && front->sim->fault.cause == CAUSE_NONE;
         edge++) {
        for (; byte.time <= (sim_time_t)edge * PIXEL_PERIOD; clock_cursor_step(&front->byte_clock, &byte)) {
            front->moment = (block_moment_t){byte.time, (sim_time_t)front->byte_clock.period, byte.edge};
            tick_byte_side(front, byte.edge);
        }
        front->moment = (block_moment_t){(sim_time_t)edge * PIXEL_PERIOD, PIXEL_PERIOD, edge};
        tick_pixel_side(front, edge);
        front->is_at_rest = may_skip && edge % REST_CHECK == 0 && comes_to_rest(front, byte.edge);
    }
}

static void run_ahead(void *owner)
{
    front_t *front = owner;
    sched_t *sched = &front->sim->sched;
    sim_time_t next_packet = imx219_next_packet_at(front->sensor);
    sim_time_t end = common_edge_from(MIN(next_packet, sched->now + QUEUE_CLOCKS * PIXEL_PERIOD));
    uint64_t base = (uint64_t)(sched->now / PIXEL_PERIOD), last = (uint64_t)(end / PIXEL_PERIOD);
    front->before_run(front->owner);
    word_queue_begin(front->queue, base);
    bool is_line = front->packet_is_new && front->packet.kind == PACKET_LINE;
    if (is_line)
        framer_expect_line(&front->framer);
    front->was_decoded = false;
    if (!front->packet_is_new || front->packet.is_odd || !front->is_at_rest ||
        !front_take_packet_whole(front, last))
        tick_through(front, base + 1, last);
    front->packet_is_new = false;
    if (is_line)
        framer_check_line(&front->framer, front->was_decoded, front->adapter.read < front->adapter.written);
    front->after_run(front->owner);
    if (!front->is_at_rest)
        sched_arm(sched, &front->timer, end);
}

void front_init(front_t *front, sim_t *sim, const imx219_t *sensor, word_queue_t *queue)
{
    *front = (front_t){.sim = sim,
                       .sensor = sensor,
                       .queue = queue,
                       .decoder.block = block_make(&csi2_decoder_kind),
                       .unpacker.block = block_make(&byte_to_pixel_kind),
                       .debayer.block = block_make(&debayer_kind),
                       .converter.block = block_make(&colour_converter_kind),
                       .packer.block = block_make(&packer_kind),
                       .csi2_kernels = csi2_best_kernels(),
                       .kernels = video_best_kernels()};
    front->packer.block.port[OUT_READY] = true;
    framer_init(&front->framer, queue);
    sched_timer_init(&sim->sched, &front->timer, RANK_DEVICE, run_ahead, front);
}

void front_on_packet(front_t *front, const imx219_packet_t *packet)
{
    front->packet = *packet;
    front->packet_is_new = true;
    front->byte_clock = *packet->burst.clock;
    sched_arm(&front->sim->sched, &front->timer, common_edge_from(front->sim->sched.now));
}
