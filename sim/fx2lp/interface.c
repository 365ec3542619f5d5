/* The IFCLK domain: the source's words on the data bus, and the GPIF or slave FIFO that takes them. On each
 * clock the source moves first. With an internal clock, a source keeps its own rate, at a fixed phase. */
#include "fx2lp/chip.h"

#define MOST_ASYNCHRONOUS_HZ 8333333
#define LONGEST_QUIET        (1U << 30)
#define PORTACFG_SLCS        0x40

enum { /* in FIFOPINPOLAR */
    POLAR_SLWR = 0x04,
    POLAR_SLRD = 0x08,
    POLAR_PKTEND = 0x20,
};

static bool has_ibis5(const fx2_t *chip)
{
    return chip->parts.sensor->config->model == SENSOR_IBIS5;
}

static uint32_t source_bytes(const fx2_t *chip)
{
    return chip->parts.sensor->raster.mode.bus_bytes;
}

static const uint8_t *source_word(const fx2_t *chip)
{
    static const uint8_t low[2];
    const raster_t *raster = &chip->parts.sensor->raster;
    return has_ibis5(chip)              ? ibis5_bus(&chip->parts.sensor->ibis5)
           : raster_word(raster).length ? raster->bytes + raster->offset
                                        : low;
}

/* Inlined, since returning the struct through memory stalls every tick. */
static inline __attribute__((always_inline)) origin_t source_origin(const fx2_t *chip)
{
    const sensor_t *sensor = chip->parts.sensor;
    return has_ibis5(chip) ? ibis5_word(&sensor->ibis5) : raster_word(&sensor->raster);
}

uint16_t interface_bus(const fx2_t *chip)
{
    return source_bytes(chip) == 2 ? load_le16(source_word(chip)) : *source_word(chip);
}

static bool is_source_held(const fx2_t *chip)
{
    return chip->parts.sensor->config->waits && chip->interface.untaken.length;
}

static uint32_t source_pins(const fx2_t *chip)
{
    const sensor_t *sensor = chip->parts.sensor;
    return has_ibis5(chip) ? sensor->ibis5.outputs
                           : sensor->raster.fv.value << NET_FV | sensor->raster.lv.value << NET_LV;
}

fifo_t *interface_fifo(fx2_t *chip)
{
    return fx2_mode(chip) == MODE_SLAVE ? &chip->fifos[chip->pins.levels >> PIN_FIFOADR0 & 3]
                                        : chip->gpif.fifo;
}

static drop_reason_t reason_for_drops(fx2_t *chip)
{
    bool takes = fx2_mode(chip) == MODE_SLAVE ? fifo_is_in(interface_fifo(chip))
                                              : chip->gpif.is_busy && chip->gpif.is_fifo && chip->gpif.reads;
    return !takes ? DROP_CAPTURE_OFF : fifo_has_room(interface_fifo(chip)) ? DROP_NOT_TAKEN : DROP_NO_BUFFER;
}

static void drop(fx2_t *chip, origin_t bytes, drop_reason_t reason)
{
    if (!origin_picture_bytes(bytes))
        return;
    chip->interface.dropped_frame = bytes.frame;
    chip->interface.drop_reason = reason;
    stage_drop(&chip->interface.stage, bytes, reason);
}

static void drop_untaken(fx2_t *chip, drop_reason_t reason)
{
    origin_t bytes = chip->interface.untaken;
    chip->interface.untaken = origin_none(0);
    drop(chip, bytes, reason);
}

static void tick_source(fx2_t *chip)
{
    interface_t *interface = &chip->interface;
    sensor_t *sensor = chip->parts.sensor;
    if (is_source_held(chip))
        return;
    if (interface->untaken.length)
        drop_untaken(chip, reason_for_drops(chip));
    if (has_ibis5(chip))
        ibis5_tick(&sensor->ibis5);
    else
        raster_tick(&sensor->raster);
    interface->untaken = source_origin(chip);
    interface->stage.in += origin_picture_bytes(interface->untaken);
}

static void store(fx2_t *chip, fifo_t *fifo, const uint8_t *bytes, uint32_t length, origin_t origin)
{
    chip->interface.stage.out += origin_picture_bytes(origin);
    fifo_write(fifo, bytes, length, origin);
}

bool interface_sample(fx2_t *chip, fifo_t *fifo)
{
    interface_t *interface = &chip->interface;
    ledger_t *ledger = &chip->sim->ledger;
    origin_t origin = interface->untaken;
    uint32_t length = fifo_item_bytes(fifo);
    uint8_t word[2];
    interface->has_sampled = true;
    if (!fifo_is_in(fifo) || !fifo_has_room(fifo)) {
        if (!is_source_held(chip))
            drop_untaken(chip, fifo_is_in(fifo) ? DROP_NO_BUFFER : DROP_CAPTURE_OFF);
        return false;
    }
    if (origin.length && origin.offset == 0)
        ledger_note(ledger, (clue_t){.kind = CLUE_FRAME_ADMITTED});
    if (origin.length && origin.length != length)
        ledger_note(ledger, (clue_t){CLUE_BUS_WIDTH, 8ULL * length, 8ULL * origin.length});
    if (!origin.length && source_origin(chip).length)
        ledger_note(ledger, (clue_t){.kind = CLUE_WORD_REPEATED});
    else if (!origin.length && chip->parts.sensor->raster.frame_valid)
        ledger_note(ledger, (clue_t){CLUE_BLANKING_STORED, chip->parts.sensor->raster.line.value, 0});
    interface->untaken = origin_none(0);
    if (origin.length > length)
        drop(chip, (origin_t){origin.frame, origin.offset + length, --origin.length}, DROP_BUS_WIDTH);
    store_le16(word, interface_bus(chip));
    store(chip, fifo, word, length, origin.length ? origin : origin_none(length));
    fx2_fifo_changed(chip, fifo);
    return true;
}

static bool is_strobed(const fx2_t *chip, unsigned pin, unsigned polarity)
{
    bool is_selected = !(chip->memory[PORTACFG] & PORTACFG_SLCS) || !fx2_pin(chip, PIN_SLCS);
    return is_selected && chip->pins.wired >> pin & 1 &&
           fx2_pin(chip, pin) == (bool)(chip->memory[FIFOPINPOLAR] & polarity);
}

static bool is_clock_the_strobe(const fx2_t *chip)
{
    return chip->pins.nets[NET_PCLK] >> PIN_SLWR & 1;
}

/* An asynchronous strobe acts once, as it ends. A synchronous one acts on every clock. */
static bool strobe_acts(const fx2_t *chip, bool is_active, bool *was_active)
{
    bool acts = chip->memory[IFCONFIG] & IFCONFIG_ASYNC ? *was_active && !is_active : is_active;
    *was_active = is_active;
    return acts;
}

static void tick_slave(fx2_t *chip, bool has_new_word)
{
    interface_t *interface = &chip->interface;
    fifo_t *fifo = interface_fifo(chip);
    bool is_selected = !(chip->memory[PORTACFG] & PORTACFG_SLCS) || !fx2_pin(chip, PIN_SLCS);
    bool writes = is_clock_the_strobe(chip)
                      ? has_new_word && is_selected
                      : strobe_acts(chip, is_strobed(chip, PIN_SLWR, POLAR_SLWR), &interface->was_writing);
    bool reads = strobe_acts(chip, is_strobed(chip, PIN_SLRD, POLAR_SLRD), &interface->was_reading);
    bool ends = strobe_acts(chip, is_strobed(chip, PIN_PKTEND, POLAR_PKTEND), &interface->was_ending);
    if (writes && fifo_is_in(fifo))
        fx2_show_fifo(chip, fifo);
    if (writes)
        interface_sample(chip, fifo);
    if (reads)
        fifo_read_item(fifo);
    if (ends && fifo_is_in(fifo))
        fifo_end_packet(fifo);
    if (reads || ends)
        fx2_fifo_changed(chip, fifo);
}

static void tick(void *owner)
{
    fx2_t *chip = owner;
    interface_t *interface = &chip->interface;
    uint32_t hz = interface->domain.clock.hz;
    uint64_t words = 0;
    interface->has_sampled = false;
    for (interface->phase += chip->parts.sensor->clock_hz; interface->phase >= hz;
         interface->phase -= hz, words++)
        tick_source(chip);
    if (source_pins(chip) != chip->pins.source) {
        chip->pins.source = source_pins(chip);
        fx2_pins_update(chip);
    }
    if (fx2_mode(chip) == MODE_GPIF)
        fx2_gpif_tick(chip);
    else if (fx2_mode(chip) == MODE_SLAVE)
        tick_slave(chip, words);
}

static cadence_t slave_cadence(fx2_t *chip)
{
    const interface_t *interface = &chip->interface;
    const fifo_t *fifo = interface_fifo(chip);
    bool writes = is_strobed(chip, PIN_SLWR, POLAR_SLWR), reads = is_strobed(chip, PIN_SLRD, POLAR_SLRD),
         ends = is_strobed(chip, PIN_PKTEND, POLAR_PKTEND);
    bool is_level = !(chip->memory[IFCONFIG] & IFCONFIG_ASYNC);
    bool would_end = fifo_is_in(fifo) && fifo_has_room(fifo) &&
                     (writes || fifo_byte_count(fifo) || fifo_options(fifo) & FIFOCFG_ZEROLENIN);
    if (is_clock_the_strobe(chip) || writes != interface->was_writing || reads != interface->was_reading ||
        ends != interface->was_ending ||
        (is_level && ((reads && !fifo_is_in(fifo) && fifo->with_consumer) || (ends && would_end))))
        return (cadence_t){.clocks = 1};
    return (cadence_t){
        .clocks = 1, .samples = is_level && writes && fifo_is_in(fifo), .most = DOMAIN_FOREVER};
}

/* The first drop of each kind in a frame must come in a tick, as the diagnosis looks at that moment. */
static bool may_drop_quietly(fx2_t *chip)
{
    origin_t word = source_origin(chip);
    return !word.length || (chip->interface.dropped_frame == word.frame &&
                            chip->interface.drop_reason == reason_for_drops(chip));
}

/* Samples go in bulk only where each takes the source's next word. */
static uint64_t quiet_sampling_periods(fx2_t *chip, const cadence_t *cadence)
{
    const interface_t *interface = &chip->interface;
    const fifo_t *fifo = interface_fifo(chip);
    bool is_in_step = (uint64_t)cadence->clocks * chip->parts.sensor->clock_hz ==
                          (uint64_t)cadence->samples * interface->domain.clock.hz &&
                      (cadence->samples == 1 || cadence->samples == cadence->clocks);
    if (!interface->has_sampled || !fifo_is_in(fifo))
        return 0;
    if (!fifo_has_room(fifo) && (is_source_held(chip) || !source_origin(chip).length))
        return DOMAIN_FOREVER;
    if (!is_in_step || source_origin(chip).length != fifo_item_bytes(fifo) || interface->untaken.length)
        return 0;
    if (!fifo_has_room(fifo))
        return may_drop_quietly(chip) && !chip->parts.sensor->config->waits ? DOMAIN_FOREVER : 0;
    return fifo_quiet_room(fifo) / (fifo_item_bytes(fifo) * cadence->samples);
}

static cadence_t plan(fx2_t *chip)
{
    const interface_t *interface = &chip->interface;
    const sensor_t *sensor = chip->parts.sensor;
    cadence_t cadence = fx2_mode(chip) == MODE_GPIF    ? fx2_gpif_cadence(chip)
                        : fx2_mode(chip) == MODE_SLAVE ? slave_cadence(chip)
                                                       : (cadence_t){.clocks = 1, .most = DOMAIN_FOREVER};
    if (source_pins(chip) != chip->pins.source || interface->phase >= interface->domain.clock.hz)
        cadence.most = 0;
    if (cadence.most == 0)
        return cadence;
    if (cadence.samples) {
        uint64_t periods = quiet_sampling_periods(chip, &cadence);
        cadence.most = MIN(cadence.most, periods);
    } else if (!is_source_held(chip) &&
               (!may_drop_quietly(chip) || (sensor->config->waits && sensor->clock_hz))) {
        cadence.most = 0;
    }
    uint64_t words = is_source_held(chip) ? DOMAIN_FOREVER
                     : has_ibis5(chip)    ? ibis5_quiet_clocks(&sensor->ibis5)
                                          : raster_quiet_clocks(&sensor->raster);
    if (cadence.most && sensor->clock_hz) {
        words = MIN(words, LONGEST_QUIET);
        uint64_t clocks =
            sensor->clock_hz == interface->domain.clock.hz
                ? words
                : ((words + 1) * interface->domain.clock.hz - interface->phase - 1) / sensor->clock_hz;
        cadence.most = MIN(cadence.most, cadence.clocks == 1 ? clocks : clocks / cadence.clocks);
    }
    cadence.most = MIN(cadence.most, LONGEST_QUIET);
    return cadence;
}

static uint64_t quiet_clocks(void *owner)
{
    fx2_t *chip = owner;
    chip->interface.cadence = plan(chip);
    return chip->interface.cadence.most * chip->interface.cadence.clocks;
}

static void move_words(fx2_t *chip, uint64_t words, bool are_sampled)
{
    interface_t *interface = &chip->interface;
    sensor_t *sensor = chip->parts.sensor;
    origin_t run = source_origin(chip);
    const uint8_t *bytes = source_word(chip) + run.length;
    if (words == 0 || is_source_held(chip))
        return;
    if (has_ibis5(chip))
        ibis5_advance(&sensor->ibis5, words);
    else
        raster_advance(&sensor->raster, words);
    if (run.length == 0)
        return;
    uint32_t word_bytes = run.length;
    run = (origin_t){run.frame, run.offset + word_bytes, (uint32_t)words * word_bytes};
    interface->stage.in += run.length;
    if (are_sampled && fifo_has_room(interface_fifo(chip))) {
        store(chip, interface_fifo(chip), bytes, run.length, run);
        return;
    }
    drop_untaken(chip, interface->drop_reason);
    if (!are_sampled) {
        run.length -= word_bytes;
        interface->untaken = source_origin(chip);
    }
    drop(chip, run, interface->drop_reason);
}

/* A look from outside can fall within a period. Ticks, which nobody can tell from no ticks, bridge that. */
static void advance(void *owner, uint64_t clocks)
{
    fx2_t *chip = owner;
    interface_t *interface = &chip->interface;
    const cadence_t *cadence = &interface->cadence;
    for (; clocks && interface->into_period; clocks--) {
        tick(chip);
        interface->into_period = (interface->into_period + 1) % cadence->clocks;
    }
    uint64_t periods = cadence->clocks == 1 ? clocks : clocks / cadence->clocks,
             words = periods * cadence->clocks;
    uint32_t hz = interface->domain.clock.hz;
    clocks -= words;
    if (chip->parts.sensor->clock_hz != hz) {
        interface->phase += words * chip->parts.sensor->clock_hz;
        words = interface->phase / hz;
        interface->phase %= hz;
    }
    if (fx2_mode(chip) == MODE_GPIF)
        fx2_gpif_repeat(chip, cadence, periods, fifo_has_room(interface_fifo(chip)));
    move_words(chip, words, cadence->samples);
    for (; clocks; clocks--, interface->into_period++)
        tick(chip);
}

static void tick_in_earnest(void *owner)
{
    ((fx2_t *)owner)->interface.into_period = 0;
    tick(owner);
}

void fx2_fifo_changed(fx2_t *chip, fifo_t *fifo)
{
    unsigned flags = fifo_flags(fifo), risen = flags & ~fifo->flags;
    bool has_changed = flags != fifo->flags;
    fifo->flags = flags;
    if (fifo_is_in(fifo) ? fifo->with_consumer > 0 : fifo_has_room(fifo))
        usb_link_ready(chip->parts.link,
                       (uint8_t)((fifo_is_in(fifo) ? USB_DIR_IN : 0) | (2 + 2 * fifo->index)));
    if (!has_changed)
        return;
    fx2_request(chip, (uint16_t)(EP2FIFOIE + 2 * fifo->index), risen);
    if (fifo->ring)
        signal_set(&chip->interface.full, flags & FIFO_FULL);
    if (fx2_mode(chip) == MODE_SLAVE)
        fx2_pins_update(chip);
}

/* Reports show one ring: that of the first IN endpoint that is given data, or the one that the interface
 * fills. */
void fx2_show_fifo(fx2_t *chip, fifo_t *fifo)
{
    bool is_the_interfaces = fx2_mode(chip) >= MODE_GPIF && fifo == interface_fifo(chip);
    if (!fifo_is_in(fifo) || (!fifo->ring && chip->parts.ring->count && !is_the_interfaces))
        return;
    for (fifo_t *other = chip->fifos; other < chip->fifos + FIFO_COUNT; other++)
        other->ring = other == fifo ? other->ring : NULL;
    fifo_show_in(fifo, chip->parts.ring);
}

void interface_follow_config(fx2_t *chip)
{
    unsigned config = chip->memory[IFCONFIG];
    sensor_t *sensor = chip->parts.sensor;
    bool is_internal = config & IFCONFIG_INTERNAL && fx2_mode(chip) >= MODE_GPIF;
    sensor_sample_with(sensor, !is_internal ? 0 : config & IFCONFIG_48_MHZ ? 48000000 : 30000000);
    if (chip->interface.phase >= chip->interface.domain.clock.hz)
        chip->interface.phase = 0;
    fx2_pins_update(chip);
    if (fx2_mode(chip) != MODE_SLAVE)
        return;
    ledger_note(&chip->sim->ledger, (clue_t){.kind = CLUE_CAPTURE_STARTED});
    if (is_clock_the_strobe(chip) && sensor->clock_hz > MOST_ASYNCHRONOUS_HZ)
        sim_warn(chip->sim, 0, "SLWR is strobed at %s, and asynchronous writes are specified up to 8.33 MHz.",
                 show_frequency(sensor->clock_hz).text);
}

static uint64_t bytes_on_the_bus(const void *owner)
{
    return origin_picture_bytes(((const fx2_t *)owner)->interface.untaken);
}

static uint64_t bytes_in_fifos(const void *owner)
{
    uint64_t bytes = 0;
    for (unsigned i = 0; i < FIFO_COUNT; i++)
        bytes += fifo_picture_bytes(&((const fx2_t *)owner)->fifos[i]);
    return bytes;
}

void interface_init(fx2_t *chip)
{
    static const domain_ops_t ops = {tick_in_earnest, quiet_clocks, advance};
    interface_t *interface = &chip->interface;
    *interface = (interface_t){.untaken = origin_none(0), .dropped_frame = NO_FRAME};
    stage_init(&interface->stage, "interface", bytes_on_the_bus, chip);
    stage_init(&chip->fifo_stage, "fifo", bytes_in_fifos, chip);
    ledger_add(&chip->sim->ledger, &interface->stage);
    ledger_add(&chip->sim->ledger, &chip->fifo_stage);
    for (unsigned i = 0; i < FIFO_COUNT; i++)
        chip->fifos[i] = (fifo_t){.memory = chip->memory, .index = i, .stage = &chip->fifo_stage};
    signal_init(&interface->full, &chip->sim->trace, "buffers", "full", 1);
    domain_init(&interface->domain, chip->sim, &ops, chip);
    sensor_connect(chip->parts.sensor, &interface->domain);
}
