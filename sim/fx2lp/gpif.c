/* The GPIF, which runs the waveforms that the firmware loads. docs/fx2lp.md has the rules of one clock. */
#include "fx2lp/chip.h"

enum {
    READYCFG_INTRDY = 0x80,
    READYCFG_SYNCHRONOUS = 0x40,
    READYCFG_COUNTER_AS_RDY5 = 0x20,
    FLOWSTATE_IS_USED = 0x80,
};

void fx2_gpif_init(fx2_t *chip)
{
    static const char *const names[] = {"s0", "s1", "s2", "s3", "s4", "s5", "s6", "idle"};
    fx2_gpif_t *gpif = &chip->gpif;
    *gpif = (fx2_gpif_t){.state = WAVEFORM_IDLE, .fifo = chip->fifos};
    signal_init(&gpif->shown_state, &chip->sim->trace, "gpif", "state", 3);
    signal_init(&gpif->shown_waveform, &chip->sim->trace, "gpif", "waveform", 2);
    gpif->shown_state.names = names;
    gpif->shown_state.headline = true;
}

static waveform_state_t state_at(const fx2_t *chip, unsigned state)
{
    return waveform_state(&chip->memory[FX2_WAVEFORMS + WAVEFORM_BYTES * chip->gpif.waveform], state);
}

static uint8_t outputs_in(const fx2_t *chip, unsigned state)
{
    return state == WAVEFORM_IDLE ? chip->memory[GPIFIDLECTL] : state_at(chip, state).outputs;
}

uint8_t fx2_gpif_outputs(const fx2_t *chip)
{
    return outputs_in(chip, chip->gpif.state);
}

static bool flag_is_set(const fx2_t *chip)
{
    const fifo_t *fifo = chip->gpif.fifo;
    return fifo->flags & FIFO_PROGRAMMABLE >> (chip->memory[EP2GPIFFLGSEL + 8 * fifo->index] & 3);
}

static unsigned terms_of(const fx2_t *chip)
{
    unsigned config = chip->memory[GPIFREADYCFG], terms = chip->gpif.ready[!(config & READYCFG_SYNCHRONOUS)];
    if (config & READYCFG_COUNTER_AS_RDY5)
        terms = (terms & 0x1F) | (chip->gpif.count == 0 ? 1U << TERM_RDY5 : 0);
    return terms | (flag_is_set(chip) ? 1U << TERM_FLAG : 0) | (config & READYCFG_INTRDY);
}

/* Some firmware counts on a board's pull-up without knowing it. `seen` has the states looked at so far. */
static void warn_of_open_pins(const fx2_t *chip, unsigned number, unsigned *seen)
{
    if (number == WAVEFORM_IDLE || *seen >> number & 1)
        return;
    *seen |= 1U << number;
    waveform_state_t state = state_at(chip, number);
    unsigned if_true = state.branch >> 3 & 7, if_false = state.branch & 7U;
    unsigned pins = chip->memory[GPIFREADYCFG] & READYCFG_COUNTER_AS_RDY5 ? 0x1F : 0x3F,
             tested = 1U << (state.logic >> 3 & 7) | 1U << (state.logic & 7),
             open = tested & pins & ~(unsigned)(chip->pins.wired >> PIN_RDY0);
    bool decides = state.opcode & STATE_DECIDES;
    if (decides && if_true != if_false && open)
        sim_warn(
            chip->sim, 0,
            "s%u of waveform %u tests RDY%d, which nothing drives, so it reads as 0. Give it a signal in "
            "board.wiring, or a level in board.gpio.",
            number, chip->gpif.waveform, __builtin_ctz(open));
    warn_of_open_pins(chip, decides ? if_true : number + 1, seen);
    warn_of_open_pins(chip, decides ? if_false : number + 1, seen);
}

void fx2_gpif_trigger(fx2_t *chip, fifo_t *fifo, bool reads)
{
    fx2_gpif_t *gpif = &chip->gpif;
    chip->core.limit = 0;
    if (gpif->is_busy || fx2_mode(chip) != MODE_GPIF) {
        sim_warn(chip->sim, FX2_ADDRESS_MARK + (uintptr_t)chip->core.instruction,
                 "The firmware triggers the GPIF %s, which has no effect.",
                 gpif->is_busy ? "before it is done" : "while IFCONFIG does not select it");
        return;
    }
    if (chip->memory[FLOWSTATE] & FLOWSTATE_IS_USED)
        sim_not_modelled(chip->sim, "a flow state of the GPIF");
    interface_disturb(chip);
    gpif->is_busy = true;
    gpif->has_begun = false;
    gpif->is_fifo = fifo;
    gpif->reads = reads;
    gpif->fifo = fifo ? fifo : gpif->fifo;
    gpif->waveform = chip->memory[GPIFWFSELECT] >> ((fifo ? 0 : 4) + (reads ? 0 : 2)) & 3;
    gpif->clocks_left = fx2_assumes(chip, ASSUME_TRIGGER_CLOCKS);
    if (!(gpif->checked >> gpif->waveform & 1))
        warn_of_open_pins(chip, 0, &(unsigned){0});
    gpif->checked |= (uint8_t)(1U << gpif->waveform);
    gpif->triggers++;
    gpif->triggered_at = chip->sim->sched.now;
    signal_set(&gpif->shown_waveform, gpif->waveform);
    if (fifo && reads) {
        fx2_show_fifo(chip, fifo);
        ledger_note(&chip->sim->ledger, (clue_t){.kind = CLUE_CAPTURE_STARTED});
    }
}

void fx2_gpif_abort(fx2_t *chip)
{
    chip->gpif.is_busy = false;
    chip->gpif.state = WAVEFORM_IDLE;
    chip->gpif.visited = 0;
    signal_set(&chip->gpif.shown_state, WAVEFORM_IDLE);
    fx2_pins_update(chip);
}

static bool counts(const fx2_t *chip, bool is_stored)
{
    return (is_stored || fx2_assumes(chip, ASSUME_LOST_SAMPLES_COUNT)) &&
           (chip->gpif.count || fx2_assumes(chip, ASSUME_COUNTER_WRAPS));
}

static bool samples_into_fifo(const fx2_gpif_t *gpif, waveform_state_t state)
{
    return gpif->is_fifo && gpif->reads && (state.opcode & (STATE_DATA | STATE_SINGLE)) == STATE_DATA;
}

static void act(fx2_t *chip, waveform_state_t state)
{
    fx2_gpif_t *gpif = &chip->gpif;
    if (samples_into_fifo(gpif, state)) {
        gpif->count -= counts(chip, interface_sample(chip, gpif->fifo));
    } else if (gpif->reads && state.opcode & STATE_DATA) {
        gpif->single =
            (uint16_t)(interface_bus(chip) | chip->pins.ports[1].value | chip->pins.ports[3].value << 8);
    } else if (gpif->is_fifo && !gpif->reads && (state.opcode & (STATE_NEXT | STATE_SINGLE)) == STATE_NEXT) {
        gpif->count -= counts(chip, gpif->fifo->with_consumer);
        fifo_read_item(gpif->fifo);
        fx2_fifo_changed(chip, gpif->fifo);
    }
    gpif->address = (uint16_t)(gpif->address + ((state.opcode & STATE_INCAD) != 0));
    if (state.opcode & STATE_GINT)
        fx2_request(chip, GPIFIE, GPIFIRQ_WAVEFORM);
}

static bool has_ended(const fx2_t *chip)
{
    const fx2_gpif_t *gpif = &chip->gpif;
    return !gpif->is_fifo ||
           (chip->memory[EP2GPIFPFSTOP + 8 * gpif->fifo->index] & 1 ? flag_is_set(chip) : gpif->count == 0);
}

static void finish(fx2_t *chip)
{
    chip->gpif.is_busy = false;
    fx2_request(chip, GPIFIE, GPIFIRQ_DONE);
}

static void enter(fx2_t *chip, unsigned number)
{
    fx2_gpif_t *gpif = &chip->gpif;
    bool loops = number == gpif->state, changes_pins = outputs_in(chip, number) != fx2_gpif_outputs(chip);
    gpif->state = number;
    gpif->clocks_left = 1;
    if (changes_pins) {
        gpif->visited = 0;
        fx2_pins_update(chip);
    }
    if (!(gpif->visited >> number & 1))
        signal_set(&gpif->shown_state, number);
    gpif->visited = (uint8_t)(number == WAVEFORM_IDLE ? 0 : gpif->visited | 1U << number);
    if (number == WAVEFORM_IDLE) {
        if (has_ended(chip))
            finish(chip);
        return;
    }
    waveform_state_t state = state_at(chip, number);
    gpif->clocks_left = state_clocks(state);
    if (!loops || state_repeats(state))
        act(chip, state);
}

static bool is_throttled(const fx2_t *chip)
{
    const fx2_gpif_t *gpif = &chip->gpif;
    return gpif->is_fifo && (gpif->has_begun || fx2_assumes(chip, ASSUME_FULL_FIFO_HOLDS_START)) &&
           (gpif->reads ? !fifo_has_room(gpif->fifo) : !gpif->fifo->with_consumer);
}

static void leave_state(fx2_t *chip)
{
    fx2_gpif_t *gpif = &chip->gpif;
    if (gpif->state != WAVEFORM_IDLE) {
        enter(chip, state_successor(state_at(chip, gpif->state), gpif->state, terms_of(chip)));
    } else if (gpif->has_begun && has_ended(chip)) {
        finish(chip);
    } else if (!is_throttled(chip)) {
        gpif->has_begun = true;
        enter(chip, 0);
    }
}

void fx2_gpif_tick(fx2_t *chip)
{
    fx2_gpif_t *gpif = &chip->gpif;
    if (gpif->ready[0] != gpif->ready[1])
        gpif->visited = 0;
    if (gpif->is_busy && gpif->clocks_left > 1)
        gpif->clocks_left--;
    else if (gpif->is_busy)
        leave_state(chip);
    gpif->ready[1] = gpif->ready[0];
    gpif->ready[0] = (uint8_t)chip->pins.ready.value;
}

/* A round that leads back to the state just entered, and changes nothing that anyone can see. */
static bool find_loop(const fx2_t *chip, cadence_t *loop)
{
    const fx2_gpif_t *gpif = &chip->gpif;
    unsigned terms = terms_of(chip), number = gpif->state;
    *loop = (cadence_t){.most = DOMAIN_FOREVER};
    for (unsigned steps = 0; steps < WAVEFORM_IDLE; steps++) {
        waveform_state_t state = state_at(chip, number);
        unsigned next = state_successor(state, number, terms);
        if (!(gpif->visited >> next & 1))
            return false;
        loop->clocks += state_clocks(state);
        state = state_at(chip, next);
        if (next != number || state_repeats(state)) {
            bool samples = samples_into_fifo(gpif, state);
            if (state.opcode & STATE_GINT ||
                (!samples && state.opcode & (gpif->reads ? STATE_DATA : STATE_NEXT)))
                return false;
            loop->samples += samples;
            loop->increments += (state.opcode & STATE_INCAD) != 0;
        }
        if (state.outputs != fx2_gpif_outputs(chip))
            return false;
        if ((number = next) == gpif->state)
            return true;
    }
    return false;
}

cadence_t fx2_gpif_cadence(const fx2_t *chip)
{
    const fx2_gpif_t *gpif = &chip->gpif;
    cadence_t loop;
    if (gpif->ready[0] != chip->pins.ready.value || gpif->ready[1] != gpif->ready[0])
        return (cadence_t){.clocks = 1};
    if (!gpif->is_busy || (gpif->state == WAVEFORM_IDLE && gpif->clocks_left == 1 && is_throttled(chip) &&
                           !(gpif->has_begun && has_ended(chip))))
        return (cadence_t){.clocks = 1, .most = DOMAIN_FOREVER};
    if (gpif->state != WAVEFORM_IDLE && gpif->clocks_left == state_clocks(state_at(chip, gpif->state)) &&
        find_loop(chip, &loop)) {
        if (loop.samples && (gpif->count || fx2_assumes(chip, ASSUME_COUNTER_WRAPS)))
            loop.most = gpif->count ? (gpif->count - 1) / loop.samples : 0;
        return loop;
    }
    return (cadence_t){.clocks = 1, .most = gpif->clocks_left - 1};
}

void fx2_gpif_repeat(fx2_t *chip, const cadence_t *cadence, uint64_t periods, bool are_stored)
{
    fx2_gpif_t *gpif = &chip->gpif;
    if (cadence->clocks == 1 && gpif->is_busy && gpif->clocks_left > 1)
        gpif->clocks_left -= (uint32_t)periods;
    if (counts(chip, are_stored))
        gpif->count -= (uint32_t)(periods * cadence->samples);
    gpif->address = (uint16_t)(gpif->address + periods * cadence->increments);
}

bool fx2_gpif_explain_wait(const fx2_t *chip, text_t *message, text_t *advice)
{
    const fx2_gpif_t *gpif = &chip->gpif;
    if (!gpif->is_busy)
        return false;
    text_add(message, "The GPIF has not finished waveform %u, which was triggered at %s", gpif->waveform,
             show_time(gpif->triggered_at).text);
    if (gpif->is_fifo)
        text_add(message, " and has %s transactions left", show_count(gpif->count).text);
    if (!chip->interface.domain.clock.hz) {
        text_add(message, ". It has no clock.");
        text_add(advice, "Select the internal clock in IFCONFIG, or see why the one on IFCLK has stopped.");
        return true;
    }
    if (gpif->state == WAVEFORM_IDLE) {
        text_add(message, ". It waits in IDLE for its FIFO.");
        text_add(
            advice,
            "Check that the endpoint is set up for this direction, with AUTOIN, and that the host uses it.");
        return true;
    }
    waveform_state_t state = state_at(chip, gpif->state);
    bool waits = state_successor(state, gpif->state, terms_of(chip)) == gpif->state;
    text_add(message, waits ? ". It waits in s%u, which tests " : ". It goes round a loop, and is in s%u",
             gpif->state);
    if (waits)
        state_describe_test(
            state, chip->memory[GPIFREADYCFG] & READYCFG_COUNTER_AS_RDY5 ? "TCXpire (not RDY5)" : "RDY5",
            message);
    text_add(message, ".");
    text_add(advice, "A waveform ends only in IDLE, with its count expired. Check the pin that it tests, "
                     "that the count fits the "
                     "samples, and that it cannot start after the pulse that it waits for.");
    return true;
}
