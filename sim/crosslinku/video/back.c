#include "crosslinku/video/back.h"

#include "crosslinku/bsp/crosslinku.h"

typedef struct {
    bool valid;
    uint64_t data;
    uint8_t tag;
} word_t;

static uint64_t picture_bytes_inside(const void *owner)
{
    return origins_picture_bytes(&((const back_t *)owner)->fifo_origins);
}

static bool takes_sensor(const back_t *back)
{
    return back->settings.capture && !back->settings.pattern;
}

/* The words enter the FIFO's books if the gate is open, and are dropped if not. */
void back_take_from_queue(back_t *back, uint32_t words, uint32_t bytes)
{
    word_queue_t *queue = back->queue;
    const uint8_t *data = queue->bytes + 8 * queue->taken;
    queue->taken += words;
    while (bytes) {
        origin_t origin = origins_take(&queue->origins, bytes);
        back->front_stage->out += origin_picture_bytes(origin);
        back->stage.in += origin_picture_bytes(origin);
        if (back->gate_open)
            origins_append(&back->fifo_origins, origin);
        else
            stage_drop(&back->stage, origin, back->gate_reason);
        recorder_add(&back->recorder, origin, data);
        data += origin.length;
        bytes -= origin.length;
    }
}

static void overflow(back_t *back, bool is_first)
{
    back->gate_open = false;
    back->gate_reason = DROP_NO_BUFFER;
    back->owes_last_word |= !is_first;
    back->frames_skipped += is_first;
    back->overflows++;
    signal_set(&back->dropping, true);
}

static word_t pass_gate(back_t *back, bool has_room)
{
    const word_queue_t *queue = back->queue;
    word_t word = {true, load_le64(queue->bytes + 8 * queue->taken), queue->tags[queue->taken]};
    bool is_first = word.tag & TAG_FIRST;
    if (is_first) {
        back->gate_open = takes_sensor(back);
        back->gate_reason = DROP_CAPTURE_OFF;
    }
    if (back->gate_open && !has_room) {
        overflow(back, is_first);
    } else if (back->gate_open && is_first) {
        signal_set(&back->dropping, false);
        ledger_note(&back->sim->ledger, (clue_t){.kind = CLUE_FRAME_ADMITTED});
    }
    back_take_from_queue(back, 1, word.tag & TAG_BYTES);
    word.valid = back->gate_open;
    back->gate_open &= !(word.tag & TAG_LAST);
    return word;
}

static void offer_to_fifo(block_t *fifo, word_t word)
{
    fifo->port[FIFO_IN_VALID] = word.valid;
    fifo->port[FIFO_IN_DATA] = word.valid ? word.data : 0;
    fifo->port[FIFO_IN_TAG] = word.valid ? word.tag : 0;
}

static void tick_pixel_side(back_t *back)
{
    block_t *fifo = &back->fifo.block;
    word_queue_t *queue = back->queue;
    back->moment =
        (block_moment_t){(sim_time_t)back->pixel_edge * PIXEL_PERIOD, PIXEL_PERIOD, back->pixel_edge};
    bool has_room = fifo->port[FIFO_IN_READY], ends_frame = back->owes_last_word && has_room;
    word_t word = {0};
    if (queue->taken < queue->count && word_queue_edge(queue, queue->taken) == back->pixel_edge)
        word = pass_gate(back, has_room && !ends_frame);
    if (ends_frame) {
        word = (word_t){true, 0, tag_of_cut(CUT_OVERFLOW)};
        back->owes_last_word = false;
    }
    back->tagged_in_fifo += word.valid && word.tag != TAG_PLAIN;
    offer_to_fifo(fifo, word);
    block_settle(fifo);
    block_tick(fifo, FIFO_WRITE_CLOCK);
    offer_to_fifo(fifo, (word_t){0});
    back->pixel_edge++;
}

static word_t selected_word(const back_t *back)
{
    const uint64_t *fifo = back->fifo.block.port, *pattern = back->pattern.block.port;
    if (!back->settings.pattern)
        return (word_t){fifo[FIFO_OUT_VALID], fifo[FIFO_OUT_DATA], (uint8_t)fifo[FIFO_OUT_TAG]};
    return (word_t){pattern[PATTERN_OUT_VALID] && pattern[PATTERN_ENABLE], pattern[PATTERN_OUT_DATA],
                    (uint8_t)(TAG_PLAIN | (pattern[PATTERN_OUT_FIRST] ? TAG_FIRST : 0) |
                              (pattern[PATTERN_OUT_LAST] ? TAG_LAST : 0))};
}

static bool discards(const back_t *back, word_t word)
{
    return !back->settings.capture || back->iebm.block.port[IEBM_FLUSHING] ||
           (back->interface == BETWEEN_FRAMES && !(word.tag & TAG_FIRST));
}

/* The IN FIFO interface, by the rules of the guide's Table B.21. */
static void drive(back_t *back, uint64_t edge)
{
    block_t *fifo = &back->fifo.block, *pattern = &back->pattern.block, *iebm = &back->iebm.block;
    uint64_t *port = iebm->port;
    word_t word = selected_word(back);
    bool can_write = port[IEBM_WR_ALLOWED] && !port[IEBM_WR_FULL];
    bool writes = word.valid && !discards(back, word) && can_write && back->interface != CLOSING;
    bool takes = writes || (word.valid && discards(back, word)),
         closes = back->interface == CLOSING && can_write;
    fifo->port[FIFO_OUT_READY] = back->settings.pattern ? fifo->port[FIFO_OUT_VALID] : takes;
    pattern->port[PATTERN_OUT_READY] = back->settings.pattern && takes;
    pattern->port[PATTERN_START] =
        pattern->port[PATTERN_ENABLE] && !back->settings.hold && edge >= back->next_pattern_edge;
    port[IEBM_WR_REQ] = writes && word.tag & TAG_BYTES;
    port[IEBM_WR_DATA] = writes ? word.data : 0;
    port[IEBM_WR_BYTE_EN] = writes ? (1U << MIN(word.tag & TAG_BYTES, 8)) - 1 : 0;
    port[IEBM_HAND_OVER] = closes && back->buffer_has_data;
    port[IEBM_ZERO_LENGTH] = closes && !back->buffer_has_data;
    port[IEBM_FIRST_BUFFER] = back->is_first_buffer;
    port[IEBM_LAST_BUFFER] = closes;
    block_settle(fifo);
    block_settle(pattern);
    block_settle(iebm);
}

void back_settle(back_t *back)
{
    drive(back, back->domain.next_edge);
}

/* The pattern's bytes pass through the books of the stages that they bypass. */
void back_take_from_pattern(back_t *back, const uint8_t *data, uint32_t bytes)
{
    origin_t origin = origins_take(&back->pattern_origins, bytes);
    uint32_t picture = origin_picture_bytes(origin);
    origins_append(&back->fifo_origins, origin);
    recorder_add(&back->recorder, origin, data);
    back->front_stage->in += picture;
    back->front_stage->out += picture;
    back->stage.in += picture;
}

void back_write_buffer(back_t *back, uint32_t bytes)
{
    back->stage.out += iebm_books_write(&back->books, &back->fifo_origins, bytes);
    back->frame_bytes += bytes;
    back->buffer_has_data |= bytes > 0;
}

static void show_pattern_progress(const back_t *back, bool in_frame)
{
    raster_t *raster = &back->sensor->raster;
    raster_set_pins(raster, in_frame, in_frame);
    if (in_frame)
        signal_set(&raster->line, back->frame_bytes / image_line_bytes(&raster->mode.shape));
}

static void take_word(back_t *back, word_t word)
{
    uint32_t bytes = word.tag & TAG_BYTES;
    if (back->settings.pattern)
        back_take_from_pattern(back, (const uint8_t *)&word.data, bytes);
    if (back->settings.pattern && word.tag & TAG_LAST) {
        show_pattern_progress(back, false);
        back->sensor->on_frame_end(back->sensor->listener, back->sensor->raster.frame);
    }
    if (discards(back, word)) {
        stage_drop_front(&back->stage, &back->fifo_origins, bytes, DROP_RESET);
        return;
    }
    if (back->interface == BETWEEN_FRAMES) {
        back->is_first_buffer = true;
        back->frame_bytes = 0;
    }
    back_write_buffer(back, bytes);
    back->interface = word.tag & TAG_LAST ? CLOSING : WRITING;
    if (word.tag & TAG_LAST) {
        image_shape_t shape = {.width = back->settings.width, .format = back->settings.format};
        back->iebm.block.port[IEBM_VALID_LINES] = back->frame_bytes / image_line_bytes(&shape) & 0x1FFF;
        back->status |= 1U << (word.tag >> TAG_CUT_SHIFT) >> 1;
    }
}

/* What the pattern never put out of its frame, for dropping. */
static origins_t *take_back_pattern(back_t *back)
{
    back->front_stage->in += origins_picture_bytes(&back->pattern_origins);
    return &back->pattern_origins;
}

static void begin_pattern_frame(back_t *back, uint64_t edge)
{
    const video_settings_t *settings = &back->settings;
    uint32_t line_clocks = settings->width / 4;
    sensor_mode_t mode = {
        .shape = {.width = settings->width, .height = settings->height, .format = PIXEL_YUY2},
        .pclk_hz = SYSTEM_CLOCK_HZ,
        .bus_bytes = 8,
        .line_clocks = line_clocks,
        .frame_lines = MAX(settings->pattern_period / line_clocks, settings->height),
        .active_rows = settings->height,
        .pattern_frame = ++back->pattern_frames};
    back->next_pattern_edge = edge + settings->pattern_period;
    back->frame_bytes = 0;
    sensor_announce_frame(back->sensor, &mode);
    recorder_begin_frame(&back->recorder, back->sensor->raster.frame, image_bytes(&mode.shape));
    show_pattern_progress(back, true);
    stage_drop_all(back->front_stage, take_back_pattern(back), DROP_IN_VIDEO_BLOCK);
    origins_append(&back->pattern_origins,
                   (origin_t){back->sensor->raster.frame, 0, image_bytes(&mode.shape)});
}

static void follow_iebm(back_t *back)
{
    block_t *iebm = &back->iebm.block;
    block_settle(iebm);
    if (iebm->port[IEBM_WR_ALLOWED])
        iebm_books_open(&back->books);
    if (iebm->port[IEBM_FLUSHING]) {
        back->interface = BETWEEN_FRAMES;
        back->buffer_has_data = false;
    }
    if (back->interrupt.value != iebm->port[IEBM_IRQ]) {
        signal_set(&back->interrupt, (uint32_t)iebm->port[IEBM_IRQ]);
        back->on_interrupt(back->owner, back->interrupt.value);
    }
}

static void tick(void *model)
{
    back_t *back = model;
    block_t *fifo = &back->fifo.block, *pattern = &back->pattern.block, *iebm = &back->iebm.block;
    uint64_t edge = back->domain.next_edge - 1, *port = iebm->port;
    if (back->pixel_edge <= pixel_edge_by(edge))
        tick_pixel_side(back);

    back->moment = (block_moment_t){back->sim->sched.now, TIME_S / SYSTEM_CLOCK_HZ, edge};
    drive(back, edge);
    bool fifo_reads = fifo->port[FIFO_OUT_READY];
    back->tagged_in_fifo -= fifo_reads && fifo->port[FIFO_OUT_TAG] != TAG_PLAIN;
    if (back->settings.pattern ? pattern->port[PATTERN_OUT_READY] : fifo_reads)
        take_word(back, selected_word(back));
    if (port[IEBM_WR_ALLOWED] && (port[IEBM_WR_FULL] || port[IEBM_LAST_BUFFER])) {
        iebm_books_hand_over(&back->books);
        back->is_first_buffer = back->buffer_has_data = false;
        if (port[IEBM_LAST_BUFFER])
            back->interface = BETWEEN_FRAMES;
        if (back->settings.pattern && back->interface == WRITING)
            show_pattern_progress(back, true);
    }
    bool pattern_was_idle = !pattern->port[PATTERN_OUT_VALID];
    block_tick(fifo, FIFO_READ_CLOCK);
    block_tick(pattern, 0);
    block_tick(iebm, IEBM_CLOCK);
    block_settle(fifo);
    if (pattern_was_idle && pattern->port[PATTERN_OUT_VALID] && pattern->port[PATTERN_OUT_FIRST])
        begin_pattern_frame(back, edge);
    back->invalid_accesses += port[IEBM_INVALID_ACCESS];
    if (port[IEBM_REG_WRITE])
        iebm_books_register(&back->books, IEBM_BASE + (uint32_t)port[IEBM_REG_ADDRESS],
                            (uint32_t)port[IEBM_REG_WDATA]);
    port[IEBM_REG_WRITE] = false;
    follow_iebm(back);
}

void back_init(back_t *back, sim_t *sim, sensor_t *sensor, ring_t *ring, word_queue_t *queue)
{
    static const domain_ops_t ops = {tick, back_quiet_clocks, back_advance};
    *back = (back_t){.sim = sim,
                     .sensor = sensor,
                     .queue = queue,
                     .pixel_edge = 1,
                     .fifo.block = block_make(&dual_clock_fifo_kind),
                     .pattern.block = block_make(&test_pattern_kind)};
    signal_init(&back->dropping, &sim->trace, "fifo", "dropping", 1);
    signal_init(&back->interrupt, &sim->trace, "iebm", "irq", 1);
    back->dropping.headline = true;
    stage_init(&back->stage, "fifo", picture_bytes_inside, back);
    iebm_init(&back->iebm, (iebm_hardware_t){IEBM_BUFFERS, IEBM_BUFFER_BYTES, 8});
    iebm_books_init(&back->books, sim, ring);
    domain_init(&back->domain, sim, &ops, back);
    back->domain.scope = "iebm";
    back->domain.pin = "clk";
    domain_set_rate(&back->domain, SYSTEM_CLOCK_HZ);
}

void back_free(back_t *back)
{
    origins_free(&back->fifo_origins);
    origins_free(&back->pattern_origins);
    iebm_books_free(&back->books);
    recorder_free(&back->recorder);
}

static void stop_pattern(back_t *back)
{
    stage_drop_all(back->front_stage, take_back_pattern(back), DROP_CAPTURE_OFF);
    back->pattern_frames = 0;
    back->next_pattern_edge = 0;
    back->sensor->raster.running = false;
    show_pattern_progress(back, false);
}

void back_set_settings(back_t *back, const video_settings_t *settings)
{
    uint64_t *pattern = back->pattern.block.port;
    bool runs_pattern = settings->capture && settings->pattern;
    domain_disturb(&back->domain);
    if (pattern[PATTERN_ENABLE] && !runs_pattern)
        stop_pattern(back);
    if (!settings->capture || settings->pattern != back->settings.pattern) {
        back->gate_open = back->owes_last_word = false;
        back->gate_reason = DROP_CAPTURE_OFF;
        back->interface = BETWEEN_FRAMES;
        stage_drop_all(&back->stage, &back->fifo_origins, DROP_RESET);
    }
    if (runs_pattern && settings->hold)
        back->sensor->raster.running = false;
    back->settings = *settings;
    pattern[PATTERN_ENABLE] = runs_pattern;
    pattern[PATTERN_WIDTH] = settings->width;
    pattern[PATTERN_HEIGHT] = settings->height;
}

/* RTL was at rest only for the inputs that it had. */
static void touch_iebm(back_t *back)
{
    if (block_is_model(&back->iebm.block))
        return;
    domain_disturb(&back->domain);
    back->moment = (block_moment_t){back->sim->sched.now, 0, back->domain.next_edge - 1};
}

uint32_t back_read_iebm(back_t *back, uint32_t address)
{
    block_t *iebm = &back->iebm.block;
    touch_iebm(back);
    iebm->port[IEBM_REG_ADDRESS] = address - IEBM_BASE;
    if (address == IEBM_TIMESTAMP_W0 || address == IEBM_TIMESTAMP_W1)
        iebm->port[IEBM_TIMESTAMP] = clock_edges_by(&back->domain.clock, back->sim->sched.now) - 1;
    block_settle(iebm);
    return (uint32_t)iebm->port[IEBM_REG_RDATA];
}

static bool writes_through_ports(const back_t *back)
{
    return back->sim->engine == ENGINE_STEP || !block_is_model(&back->iebm.block);
}

sim_time_t back_begin_iebm_write(back_t *back, uint32_t address, uint32_t value)
{
    const sim_clock_t *clock = &back->domain.clock;
    uint64_t *port = back->iebm.block.port;
    if (writes_through_ports(back)) {
        domain_disturb(&back->domain);
        port[IEBM_REG_ADDRESS] = address - IEBM_BASE;
        port[IEBM_REG_WRITE] = true;
        port[IEBM_REG_WDATA] = value;
    }
    return clock_edge_time(clock, clock_edges_by(clock, back->sim->sched.now));
}

void back_end_iebm_write(back_t *back, uint32_t address, uint32_t value)
{
    if (writes_through_ports(back))
        return;
    /* While a buffer is open, the counts of the others make no difference to the words that flow. */
    if (address != IEBM_BUFR_XCHNG_CTRL || !back->iebm.open)
        domain_disturb(&back->domain);
    iebm_write_register(&back->iebm, address - IEBM_BASE, value);
    iebm_books_register(&back->books, address, value);
    follow_iebm(back);
}

const uint8_t *back_read_memory(back_t *back, uint32_t offset, uint32_t length, uint8_t *scratch)
{
    block_t *iebm = &back->iebm.block;
    if (offset / IEBM_BUFFER_BYTES == back->books.writer)
        domain_sync(&back->domain);
    if (block_is_model(iebm))
        return back->iebm.memory + offset;
    touch_iebm(back);
    for (uint32_t word = offset / 8; word < CEIL_DIV(offset + length, 8); word++) {
        iebm->port[IEBM_MEM_ADDRESS] = word;
        block_settle(iebm);
        block_tick(iebm, IEBM_MEMORY_CLOCK);
        store_le64(scratch + 8 * (word - offset / 8), iebm->port[IEBM_MEM_DATA]);
    }
    return scratch + offset % 8;
}
