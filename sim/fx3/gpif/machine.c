#include "fx3/gpif/machine.h"

#include <string.h>

enum {
    ERROR_READ = 0x0C00,
    ERROR_WRITE = 0x1000,
    ERROR_INVALID_STATE = 0x2000,
    ERROR_OVERRUN = 5,     /* plus the thread */
    ERROR_UNDERRUN = 9,    /* the same */
    ERROR_INACTIVE = 0x12, /* plus 8 for each thread */
    OLDEST_AGE = 256,      /* beyond any repeat count */
};

static void interrupt(gpif_t *gpif, uint32_t bit)
{
    if (gpif->tables.registers[GPIF_INTR_MASK] & bit) {
        gpif->interrupts |= bit;
        gpif->raise(gpif->owner);
    }
}

static void report_error(gpif_t *gpif, unsigned error)
{
    gpif->upsets++;
    if (gpif->errors_armed) {
        gpif->errors_armed = false;
        gpif->error = (uint16_t)error;
        gpif->raise(gpif->owner);
    }
}

static drop_reason_t why_not_writable(const dma_socket_t *socket)
{
    if (socket->state.value == SOCKET_DISABLED || !socket->producer)
        return DROP_CAPTURE_OFF;
    return socket->starved ? DROP_NO_BUFFER : DROP_BUFFER_SWITCH;
}

/* A machine that counts right changes threads exactly when a buffer fills. */
static void check_buffer_count(gpif_t *gpif, const dma_socket_t *socket, origin_t origin)
{
    const dma_socket_t *last = gpif->last_written;
    const ring_t *ring = gpif->dma->ring;
    bool early = last && last != socket && dma_can_write(last) && last->done > 0;
    bool late = last && last == socket && gpif->last_write_filled && !dma_can_write(last);
    if (ring->groups < 2 || !(early || late))
        return;
    bool new_frame =
        early && origin.length && origin.offset == 0 && last->done + gpif->bus_bytes != ring->capacity;
    const gpif_counter_config_t *address = &gpif->counters[COUNTER_ADDR].config,
                                *data = &gpif->counters[COUNTER_DATA].config;
    ledger_note(&gpif->sim->ledger,
                (clue_t){CLUE_COUNTER_RANGES, (uint64_t)address->reset << 32 | address->limit,
                         (uint64_t)data->reset << 32 | data->limit});
    ledger_note(&gpif->sim->ledger, (clue_t){new_frame ? CLUE_NOT_WRAPPED_UP : CLUE_BUFFER_COUNT,
                                             early ? last->done : 0, ring->capacity});
}

/* How many words it takes in a row, at a clock that is faster than it can store them. */
static uint64_t longest_run(const gpif_t *gpif)
{
    uint32_t hz = gpif->domain.clock.hz;
    if (gpif->bus_bytes < 4 || !gpif->most_words_hz || hz <= gpif->most_words_hz)
        return DOMAIN_FOREVER;
    return (uint64_t)GPIF_FIFO_WORDS * hz / (hz - gpif->most_words_hz);
}

static void push_latch(gpif_t *gpif, unsigned thread)
{
    dma_socket_t *socket = gpif->sockets[thread];
    origin_t origin = gpif->latch_origin;
    gpif->latch_origin = origin_none(0);
    check_buffer_count(gpif, socket, origin);
    gpif->last_written = socket;
    gpif->last_write_filled = false;

    if (++gpif->words_in_a_row > longest_run(gpif)) {
        gpif->words_in_a_row = 0;
        ledger_note(&gpif->sim->ledger, (clue_t){CLUE_BRIDGE_TOO_SLOW, .actual = gpif->most_words_hz});
        stage_drop(&gpif->stage, origin, DROP_TOO_FAST);
        report_error(gpif, ERROR_WRITE | (ERROR_OVERRUN + thread));
        return;
    }
    uint32_t written = dma_can_write(socket) ? MIN(gpif->bus_bytes, dma_room(socket)) : 0;
    if (written) {
        if (gpif->stored_picture && origin.frame == NO_FRAME)
            ledger_note(&gpif->sim->ledger,
                        (clue_t){CLUE_BLANKING_STORED, .actual = gpif->raster->line.value});
        gpif->stored_picture = origin.frame != NO_FRAME;
        origin_t kept = {origin.frame, origin.offset, MIN(origin.length, written)};
        gpif->stage.out += origin_picture_bytes(kept);
        gpif->last_write_filled = dma_write(socket, gpif->latch, written, &kept);
        origin = (origin_t){origin.frame, origin.offset + kept.length, origin.length - kept.length};
    }
    if (written < gpif->bus_bytes) {
        stage_drop(&gpif->stage, origin, why_not_writable(socket));
        bool inactive = socket->state.value == SOCKET_DISABLED;
        report_error(gpif, ERROR_WRITE | (inactive ? ERROR_INACTIVE + 8 * thread : ERROR_OVERRUN + thread));
    }
}

static void pop_word(gpif_t *gpif, unsigned thread)
{
    dma_socket_t *socket = gpif->sockets[thread];
    if (!dma_can_read(socket)) {
        report_error(gpif, ERROR_READ | (ERROR_UNDERRUN + thread));
        return;
    }
    dma_read(socket, MIN(gpif->bus_bytes, dma_room(socket)), NULL, NULL);
    if (dma_room(socket) == 0)
        dma_close_buffer(socket);
}

static void watch_comparators(gpif_t *gpif, uint32_t lambdas)
{
    static const uint32_t match_bits[] = {GPIF_INTERRUPT_CTRL_MATCH, GPIF_INTERRUPT_ADDR_MATCH,
                                          GPIF_INTERRUPT_DATA_MATCH};
    for (unsigned id = 0; id < GPIF_COUNTERS; id++)
        if ((lambdas & ~gpif->lambdas) >> (LAMBDA_CTRL_MATCH + id) & 1)
            interrupt(gpif, match_bits[id]);
    gpif_compared_values(gpif, gpif->compared);
}

/* With mirror states, the top bits of the slot are inputs. */
unsigned gpif_slot_of_state(const gpif_t *gpif, uint32_t lambdas)
{
    uint32_t mirrors = gpif->tables.registers[GPIF_BUS_CONFIG2];
    unsigned slot = gpif->state;
    for (unsigned i = 0; i < MIN(mirrors & BUS_CONFIG2_MIRRORS, 3); i++)
        slot |= (lambdas >> (mirrors >> (24 - 8 * i) & 0x1F) & 1) << (7 - i);
    return slot;
}

static uint32_t counted(const gpif_counter_t *counter, uint64_t steps)
{
    uint32_t change = (uint32_t)(steps * counter->config.step);
    return (counter->config.up ? counter->count + change : counter->count - change) & counter->mask;
}

static void step_counter(gpif_t *gpif, unsigned id, uint32_t betas)
{
    static const uint32_t hit_bits[] = {GPIF_INTERRUPT_CTRL_HIT, GPIF_INTERRUPT_ADDR_HIT,
                                        GPIF_INTERRUPT_DATA_HIT};
    gpif_counter_t *counter = &gpif->counters[id];
    bool at_limit = counter->count == counter->config.limit;
    if (betas & beta_load(id) || (at_limit && counter->config.reload)) {
        counter->count = counter->config.reset;
    } else if (!at_limit && betas & beta_count(id)) {
        counter->count = counted(counter, 1);
        if (counter->count == counter->config.limit)
            interrupt(gpif, hit_bits[id]);
    }
}

/* Bit 0 for the left exit, bit 1 for the right. */
static unsigned open_exits(const gpif_t *gpif, uint32_t lambdas)
{
    const gpif_descriptor_t *current = gpif->current;
    const uint16_t *functions = gpif->tables.functions;
    unsigned row = 0;
    for (unsigned i = 0; i < 4; i++)
        row |= (lambdas >> current->inputs[i] & 1) << i;
    return (functions[current->functions[0]] >> row & 1U) | (functions[current->functions[1]] >> row & 1U)
                                                                << 1;
}

static void enter(gpif_t *gpif, unsigned state)
{
    gpif->state = (uint8_t)state;
    signal_set(&gpif->shown_state, state);
}

void gpif_jump(gpif_t *gpif, unsigned state, uint8_t alphas)
{
    enter(gpif, state);
    gpif->current = NULL;
    gpif->age = 0;
    gpif->alphas = alphas;
    gpif->switch_from = GPIF_NO_STATE;
    gpif->last_write_filled = false; /* from here the firmware has chosen the thread, not a counter */
}

/* Returns whether the next clock will find the machine as this one did. */
static bool take_exit(gpif_t *gpif, uint32_t lambdas)
{
    const gpif_descriptor_t *current = gpif->current;
    bool may_leave = !current || gpif->age >= current->repeat;
    unsigned open = current ? open_exits(gpif, lambdas) : 1, side = !(open & 1);
    const gpif_descriptor_t *next = &gpif->exits[gpif_slot_of_state(gpif, lambdas)][side];
    bool leaves = may_leave && open;
    if (leaves && !next->valid)
        report_error(gpif, ERROR_INVALID_STATE);
    if (!leaves || !next->valid) {
        bool same_betas = !current || gpif->age > 0 || !current->first_clock_only;
        gpif->age = MIN(gpif->age + 1, OLDEST_AGE);
        return may_leave && same_betas;
    }

    uint8_t alphas = current ? current->alphas[side] : gpif->alphas;
    bool same =
        next == current && alphas == gpif->alphas && gpif->age == 0 && !(next->betas & BETA_INTERRUPT);
    gpif->alphas = alphas;
    gpif->current = next;
    gpif->age = 0;
    enter(gpif, next->state);
    if (next->state == gpif->end_state) {
        gpif->end_state = GPIF_NO_STATE;
        gpif->interrupts |= GPIF_INTERRUPT_DONE;
        gpif->raise(gpif->owner);
    }
    if (next->state == gpif->switch_from)
        gpif_jump(gpif, gpif->switch_to, gpif->switch_alphas);
    return same && gpif->current;
}

static void sample(gpif_t *gpif)
{
    origin_t word = raster_word(gpif->raster);
    if (gpif->latch_origin.length)
        stage_drop(&gpif->stage, gpif->latch_origin, DROP_NOT_TAKEN);
    memset(gpif->latch, 0, sizeof gpif->latch);
    gpif->latch_origin = word;
    gpif->sampled_picture = word.length;
    if (word.length == 0)
        return;
    if (!gpif_widths_agree(gpif)) {
        uint32_t lanes = MIN(gpif->bus_bytes, gpif->connected_bytes), seen = MIN(word.length, lanes);
        uint32_t claimed = lanes == word.length ? gpif->bus_bytes : lanes;
        ledger_note(&gpif->sim->ledger,
                    (clue_t){CLUE_BUS_WIDTH, 8 * (uint64_t)claimed, 8 * (uint64_t)word.length});
        stage_drop(&gpif->stage, (origin_t){word.frame, word.offset + seen, word.length - seen},
                   DROP_BUS_WIDTH);
        gpif->latch_origin.length = seen;
    }
    gpif_read_bus(gpif, gpif->latch);
    store_le32(gpif->latch, load_le32(gpif->latch) & UINT32_MAX >> 8 * (4 - gpif->latch_origin.length));
    if (gpif_swaps_bytes(gpif))
        ledger_note(&gpif->sim->ledger, (clue_t){CLUE_BYTE_ORDER, .actual = !gpif->wiring.is_big_endian});
}

static uint32_t betas_due(const gpif_t *gpif)
{
    const gpif_descriptor_t *current = gpif->current;
    uint32_t betas = current ? current->betas : 0;
    if (current && current->first_clock_only && gpif->age > 0)
        betas &= ~(gpif->tables.registers[GPIF_BETA_DEASSERT] & ~(uint32_t)BETA_OUTPUTS);
    return betas;
}

static void interrupt_from_state(gpif_t *gpif)
{
    if (gpif->raster->frame_valid && gpif->raster->next_line < gpif->raster->mode.shape.height)
        ledger_note(&gpif->sim->ledger,
                    (clue_t){CLUE_MID_FRAME_INTERRUPT, .actual = gpif->stage.out - gpif->out_at_interrupt});
    gpif->out_at_interrupt = gpif->stage.out;
    gpif->interrupt_state = gpif->state;
    gpif->interrupt_counts[gpif->state]++;
    interrupt(gpif, GPIF_INTERRUPT_STATE);
}

static bool run_clock(gpif_t *gpif)
{
    uint32_t betas = betas_due(gpif), lambdas = gpif_lambdas(gpif, betas),
             config = gpif->tables.registers[GPIF_CONFIG];
    if (config & CONFIG_COMPARATORS)
        watch_comparators(gpif, lambdas);
    gpif->betas = betas;
    gpif->lambdas = lambdas;

    unsigned thread = gpif_selected_thread(gpif, betas);
    if (betas & BETA_PUSH)
        push_latch(gpif, thread);
    else
        gpif->words_in_a_row = 0;
    /* A commit on the word that fills the buffer finds it closed already. */
    if (betas & BETA_COMMIT && dma_can_write(gpif->sockets[thread]))
        dma_end_packet(gpif->sockets[thread]);
    for (unsigned id = 0; id < GPIF_COUNTERS; id++)
        if (gpif->counters[id].config.enabled)
            step_counter(gpif, id, betas);
    if (betas & BETA_INTERRUPT && gpif->age == 0)
        interrupt_from_state(gpif);
    bool repeats = take_exit(gpif, lambdas) && !(betas & BETA_COMMIT);
    if (gpif->alphas & ALPHA_SAMPLE_ADDRESS && gpif->address != gpif_address_pins(gpif)) {
        gpif->address = gpif_address_pins(gpif);
        repeats = false;
    }
    bool pops = betas & BETA_POP || (gpif->alphas & ALPHA_UPDATE_DATA && config & CONFIG_UPDATE_POPS);
    gpif->upsets += pops;
    if (pops)
        pop_word(gpif, thread);
    return repeats && !pops;
}

static bool stores_a_word(const gpif_t *gpif, uint32_t betas)
{
    return gpif->running && betas & BETA_PUSH &&
           dma_can_write(gpif->sockets[gpif_selected_thread(gpif, betas)]);
}

static bool tick_on_demand(gpif_t *gpif)
{
    bool stores = stores_a_word(gpif, betas_due(gpif)), pins_changed = stores && raster_tick(gpif->raster);
    if (stores) {
        gpif->stage.in += raster_word(gpif->raster).length;
        sample(gpif);
    }
    return (!gpif->running || run_clock(gpif)) && !pins_changed;
}

static bool tick_with_source(gpif_t *gpif)
{
    fifo_master_t *master = gpif->wiring.master;
    bool pins_changed = master ? fifo_master_tick(master) : raster_tick(gpif->raster);
    origin_t word = raster_word(gpif->raster);
    gpif->stage.in += word.length;
    bool repeats = (!gpif->running || run_clock(gpif)) && !pins_changed;
    if (gpif->running && gpif->alphas & ALPHA_SAMPLE)
        sample(gpif);
    else if (word.length)
        stage_drop(&gpif->stage, word, gpif->running ? DROP_NOT_TAKEN : DROP_CAPTURE_OFF);
    if (master)
        fifo_master_see(master, gpif->running ? gpif_outputs(gpif, master->config->flags) : 0, gpif->running);
    return repeats;
}

void gpif_tick(gpif_t *gpif)
{
    gpif->quiet = gpif->wiring.is_on_demand ? tick_on_demand(gpif) : tick_with_source(gpif);
    /* The fast engine never sees the values in between, so neither engine traces them. */
    for (unsigned id = 0; !gpif->quiet && id < GPIF_COUNTERS; id++)
        signal_set(&gpif->counters[id].value, gpif->counters[id].count);
}

static bool is_counting(const gpif_t *gpif, unsigned id)
{
    const gpif_counter_t *counter = &gpif->counters[id];
    return counter->config.enabled && (gpif->betas & (beta_count(id) | beta_load(id))) == beta_count(id) &&
           counter->count != counter->config.limit && counter->config.step;
}

static uint64_t quiet_clocks_of_source(const gpif_t *gpif)
{
    if (gpif->wiring.is_on_demand && !stores_a_word(gpif, gpif->betas))
        return DOMAIN_FOREVER;
    return gpif->wiring.master ? fifo_master_quiet_clocks(gpif->wiring.master)
                               : raster_quiet_clocks(gpif->raster);
}

static uint64_t clocks_short_of_a_flag(const gpif_t *gpif, const dma_socket_t *socket)
{
    uint32_t room = dma_room(socket),
             watermark = gpif_watermark_bytes(gpif, gpif_selected_thread(gpif, gpif->betas));
    bool is_watched = gpif->wiring.master || gpif->tested >> LAMBDA_WATERMARK & 1;
    return (room - (is_watched && room > watermark ? watermark : 0) - 1) / gpif->bus_bytes;
}

/* Stops short of the clock on which a counter reaches its limit, a flag changes or a buffer fills: ticks must
 * see those. */
uint64_t gpif_quiet_clocks(const gpif_t *gpif)
{
    uint64_t clocks = gpif->quiet ? quiet_clocks_of_source(gpif) : 0;
    if (clocks == 0 || !gpif->running)
        return clocks;
    bool sampling = gpif->alphas & ALPHA_SAMPLE || gpif->wiring.is_on_demand;
    bool compares_data = gpif->tables.registers[GPIF_CONFIG] >> COUNTER_DATA & 1;
    if (gpif_lambdas(gpif, gpif->betas) != gpif->lambdas ||
        (raster_word(gpif->raster).length &&
         (compares_data || (sampling && (!gpif_widths_agree(gpif) || gpif_swaps_bytes(gpif))))))
        return 0;
    for (unsigned id = 0; id < GPIF_COUNTERS; id++) {
        const gpif_counter_t *counter = &gpif->counters[id];
        if (!is_counting(gpif, id))
            continue;
        uint32_t limit = counter->config.limit;
        uint32_t distance =
            (counter->config.up ? limit - counter->count : counter->count - limit) & counter->mask;
        clocks = MIN(clocks, (distance - 1) / counter->config.step);
    }
    if (!(gpif->betas & BETA_PUSH))
        return clocks;
    if (!sampling)
        return 0;
    clocks = gpif->words_in_a_row
                 ? MIN(clocks, longest_run(gpif) - MIN(gpif->words_in_a_row, longest_run(gpif)))
                 : 0;
    const dma_socket_t *socket = gpif->last_written;
    return dma_can_write(socket) ? MIN(clocks, clocks_short_of_a_flag(gpif, socket)) : clocks;
}

/* While the machine samples, the latch is one word ahead of the socket: the run starts with the latched word.
 */
static void advance_data(gpif_t *gpif, uint64_t clocks, origin_t passed)
{
    const raster_t *raster = gpif->raster;
    dma_socket_t *socket = gpif->last_written;
    if (!(gpif->betas & BETA_PUSH)) {
        stage_drop(&gpif->stage, passed, DROP_NOT_TAKEN);
    } else if (!dma_can_write(socket)) {
        stage_drop(&gpif->stage, passed, why_not_writable(socket));
    } else {
        gpif->stage.out += passed.length;
        dma_write(socket, passed.length ? raster->bytes + passed.offset : NULL,
                  (uint32_t)clocks * gpif->bus_bytes, &passed);
    }
    gpif->latch_origin = origin_none(0);
    sample(gpif);
}

static void advance_on_demand(gpif_t *gpif, uint64_t clocks)
{
    if (!stores_a_word(gpif, gpif->betas))
        return;
    origin_t words = raster_word(gpif->raster);
    words = (origin_t){words.frame, words.offset + words.length, words.length * (uint32_t)clocks};
    raster_advance(gpif->raster, clocks);
    gpif->stage.in += words.length;
    gpif->stage.out += words.length;
    dma_write(gpif->last_written, words.length ? gpif->raster->bytes + words.offset : NULL,
              (uint32_t)clocks * gpif->bus_bytes, &words);
}

static void advance_with_source(gpif_t *gpif, uint64_t clocks)
{
    origin_t passed = raster_word(gpif->raster);
    uint32_t word_bytes = passed.length;
    passed.length *= (uint32_t)clocks;
    if (gpif->wiring.master)
        fifo_master_advance(gpif->wiring.master, clocks);
    raster_advance(gpif->raster, clocks);
    gpif->stage.in += passed.length;

    if (gpif->running && gpif->alphas & ALPHA_SAMPLE) {
        advance_data(gpif, clocks, passed);
    } else {
        passed.offset += word_bytes;
        stage_drop(&gpif->stage, passed, gpif->running ? DROP_NOT_TAKEN : DROP_CAPTURE_OFF);
    }
}

void gpif_advance(gpif_t *gpif, uint64_t clocks)
{
    gpif->words_in_a_row += gpif->running && gpif->betas & BETA_PUSH ? clocks : 0;
    if (gpif->wiring.is_on_demand)
        advance_on_demand(gpif, clocks);
    else
        advance_with_source(gpif, clocks);
    for (unsigned id = 0; gpif->running && id < GPIF_COUNTERS; id++)
        if (is_counting(gpif, id))
            gpif->counters[id].count = counted(&gpif->counters[id], clocks);
}
