/* The IBIS5's sequencers. Each output follows from the count of clocks and a span, so nothing changes in
 * between. */
#include "sensor/ibis5.h"

#define SETUP_TIME           (TIME_NS * 7 + 500)
#define CLOCKED_PINS         ((1U << IBIS5_S_CLK) - 1)
#define INPUT_PINS           ((1U << IBIS5_PIXEL_VALID) - 1)
#define LEAST_Y_START_CLOCKS 3
#define RESET_STEPS          4 /* of the shutter's clock: T4, and then T5 */
#define SETTLING_STEPS       2
#define LEAST_INT_TIME       10
#define NEVER                ((ibis5_span_t){UINT64_MAX / 2, UINT64_MAX / 2})

enum {
    SEQUENCER_KNEE_ENABLE = 0x400,
    AMPLIFIER_IS_ON = 0x40,
    ADC_DRIVES = 0x01,
};

void ibis5_init(ibis5_t *chip)
{
    static const char *const names[] = {IBIS5_PIN_NAMES};
    for (ibis5_pin_t pin = 0; pin < IBIS5_PINS; pin++)
        signal_init(&chip->pins[pin], &chip->sim->trace, "sensor", names[pin], 1);
    chip->valid = chip->data = chip->time_out = NEVER;
    chip->raster->mode.bus_bytes = chip->wiring->bus_bytes;
    chip->serial_edge_at = -TIME_S;
    ibis5_reset(chip);
}

static void show_pins(ibis5_t *chip, uint32_t changed, uint32_t levels)
{
    for (; changed; changed &= changed - 1)
        signal_set(&chip->pins[__builtin_ctz(changed)], levels >> __builtin_ctz(changed) & 1);
}

void ibis5_drive(ibis5_t *chip, uint32_t levels)
{
    uint32_t changed = (levels ^ chip->inputs) & INPUT_PINS;
    chip->inputs ^= changed;
    show_pins(chip, changed, levels);
    if (changed & ~CLOCKED_PINS)
        ibis5_see_serial(chip, changed & levels, changed & ~levels);
}

static bool is_within(const ibis5_t *chip, ibis5_span_t span)
{
    return chip->clock >= span.from && chip->clock < span.until;
}

static void begin_integration(ibis5_t *chip)
{
    unsigned sequencer = chip->registers[IBIS5_SEQUENCER], knee = sequencer >> 8 & 3;
    uint64_t step = ibis5_shutter_step(chip),
             timed_out = chip->clock + step * chip->registers[IBIS5_INT_TIME];
    if (chip->registers[IBIS5_INT_TIME] < LEAST_INT_TIME)
        ibis5_violate(chip, "INT_TIME is %u, and the least is 10.", chip->registers[IBIS5_INT_TIME]);
    if (sequencer & SEQUENCER_KNEE_ENABLE && knee && chip->is_integrating) {
        chip->knee_at[knee - 1] = chip->clock + RESET_STEPS * step;
    } else {
        chip->opened_at = chip->clock + RESET_STEPS * step;
        memset(chip->knee_at, 0, sizeof chip->knee_at);
    }
    chip->is_integrating = true;
    chip->ss_start_at = chip->clock;
    chip->time_out = (ibis5_span_t){timed_out, timed_out + step};
}

/* The timer stands while SS_START is high, and then counts afresh. */
static void see_ss_start(ibis5_t *chip)
{
    if (!ibis5_is_rolling(chip) && chip->valid.from != NEVER.from && chip->clock < chip->valid.until)
        ibis5_violate(chip, "SS_START comes while a line is read out.");
    chip->time_out = NEVER;
}

static void end_integration(ibis5_t *chip)
{
    if (!chip->is_integrating)
        return;
    if (chip->clock < chip->ss_start_at + (uint64_t)RESET_STEPS * ibis5_shutter_step(chip))
        ibis5_violate(chip, "SS_STOP comes within T4, four shutter steps, of SS_START.");
    if (chip->registers[IBIS5_SEQUENCER] & SEQUENCER_KNEE_ENABLE)
        ibis5_violate(chip, "SS_STOP comes while KNEEPOINT_ENABLE is still set.");
    chip->is_integrating = false;
    chip->closed_at = chip->clock;
    if (chip->time_out.from > chip->clock)
        chip->time_out = NEVER;
}

static void leave_out_until(ibis5_t *chip, uint32_t offset, drop_reason_t reason)
{
    stage_t *first = chip->sim->ledger.stages;
    if (offset > chip->accounted && first) {
        first->in += offset - chip->accounted;
        stage_drop(first, (origin_t){chip->raster->frame, chip->accounted, offset - chip->accounted}, reason);
    }
    chip->accounted = MAX(chip->accounted, offset);
}

/* The pixels that are in the pipeline still come out. */
static void cut_line_short(ibis5_t *chip)
{
    if (chip->clock >= chip->valid.until || chip->valid.from == NEVER.from)
        return;
    ibis5_violate(chip, "Y_CLOCK comes before the line is read out.");
    uint32_t words = (uint32_t)MIN(chip->clock > chip->valid.from ? chip->clock - chip->valid.from : 0,
                                   chip->picture_words);
    chip->accounted -= (chip->picture_words - words) * chip->wiring->bus_bytes;
    chip->picture_words = words;
    chip->valid.from = MIN(chip->valid.from, chip->clock);
    chip->valid.until = chip->clock;
    chip->data.until = chip->data.from + words;
}

static void begin_frame(ibis5_t *chip)
{
    if (chip->frame)
        leave_out_until(chip, image_bytes(&chip->raster->mode.shape), DROP_NOT_ASKED_FOR);
    if (!ibis5_is_rolling(chip) && (chip->is_integrating || !chip->closed_at))
        ibis5_violate(chip, "a frame is read before SS_STOP has ended an exposure.");
    else if (!ibis5_is_rolling(chip) &&
             (chip->seen >> IBIS5_SS_STOP & 1 ||
              chip->clock < chip->ss_stop_ended_at + (uint64_t)SETTLING_STEPS * ibis5_shutter_step(chip)))
        ibis5_violate(chip, "a frame is read within T5, two shutter steps, of SS_STOP.");
    ibis5_check_registers(chip);
    sensor_mode_t mode = ibis5_mode(chip);
    chip->line_bytes = chip->flat; /* the picture that the pipeline still holds may be drawn anew */
    uint32_t index = chip->announce(chip->owner, &mode);
    chip->frame = picture_frame(chip->picture, &mode.shape, index);
    chip->line = chip->accounted = 0;
    chip->starts_frame = false;
}

static void ask_for_line(ibis5_t *chip)
{
    cut_line_short(chip);
    if (chip->starts_frame || chip->seen >> IBIS5_Y_START & 1) {
        begin_frame(chip);
    } else if (chip->frame) {
        chip->line++;
        chip->line_period = (uint32_t)MIN(chip->clock - chip->y_clock_at, UINT32_MAX);
    }
    chip->y_clock_at = chip->clock;
}

/* Returns 0 if the pixels reach the pins. */
static unsigned muting_register(const ibis5_t *chip)
{
    return !(chip->registers[IBIS5_ADC] & ADC_DRIVES)              ? IBIS5_ADC
           : !(chip->registers[IBIS5_AMPLIFIER] & AMPLIFIER_IS_ON) ? IBIS5_AMPLIFIER
                                                                   : 0;
}

/* As PIXEL_VALID rises. The line before has left the pipeline long ago. */
static void load_line(ibis5_t *chip)
{
    const sensor_mode_t *mode = &chip->raster->mode;
    uint32_t length = image_line_bytes(&mode->shape),
             words = (uint32_t)(chip->valid.until - chip->valid.from);
    bool is_of_the_frame = chip->frame && chip->line < mode->shape.height;
    chip->data = (ibis5_span_t){chip->valid.from + chip->config->pipeline_clocks,
                                chip->valid.until + chip->config->pipeline_clocks};
    chip->picture_words = is_of_the_frame ? MIN(words, mode->shape.width) : 0;
    if (!is_of_the_frame)
        return;
    chip->line_origin = (origin_t){chip->raster->frame, chip->line * length, length};
    leave_out_until(chip, chip->line_origin.offset, DROP_NOT_ASKED_FOR);
    chip->accounted += chip->picture_words * mode->bus_bytes;
    if (words < mode->shape.width)
        leave_out_until(chip, chip->line_origin.offset + length, DROP_NOT_SENT);
    chip->line_bytes = muting_register(chip) ? chip->flat : chip->frame + chip->line_origin.offset;
    if (muting_register(chip))
        ledger_note(&chip->sim->ledger, (clue_t){CLUE_SENSOR_MUTED, muting_register(chip),
                                                 chip->registers[muting_register(chip)]});
    signal_set(&chip->raster->line, chip->line);
}

static void begin_blanking(ibis5_t *chip)
{
    sensor_faults_t *faults = chip->raster->faults;
    const sensor_mode_t *mode = &chip->raster->mode;
    uint32_t words = chip->frame ? mode->shape.width : 2 * (chip->registers[IBIS5_NROF_PIXELS] + 1U);
    uint64_t start = chip->clock + ibis5_blanking_clocks(chip);
    if (faults && faults->jitter)
        start += faults_jitter_clocks(faults, chip->wiring->pclk_hz);
    if (faults && faults->line_change && chip->frame)
        words = faults_line_length(faults, mode, mode->bus_bytes, IBIS5_MOST_LINE * mode->bus_bytes) /
                mode->bus_bytes;
    chip->valid = (ibis5_span_t){start, start + words};
    chip->is_last_line = chip->frame && chip->line + 1 == mode->shape.height;
    if (ibis5_is_rolling(chip) && chip->line == chip->registers[IBIS5_INT_TIME])
        chip->time_out = (ibis5_span_t){chip->clock, start};
}

/* With too little set-up time, a change is seen an edge late, the more often the less there is. */
static bool misses_edge(ibis5_t *chip)
{
    sim_time_t setup = clocks_to_time(1, chip->wiring->pclk_hz) / 2 - chip->config->control_delay;
    if (setup >= SETUP_TIME || chip->is_late)
        return chip->is_late = false;
    ibis5_violate(chip, "the control pins change %s before SYS_CLOCK rises, and need 7.5 ns.",
                  show_time(MAX(setup, 0)).text);
    return chip->is_late =
               random_fraction(&chip->raster->faults->random) * (double)SETUP_TIME > (double)setup;
}

static void see_controls(ibis5_t *chip)
{
    uint32_t changed = (chip->inputs ^ chip->seen) & CLOCKED_PINS, risen = changed & chip->inputs,
             fallen = changed & ~risen;
    chip->seen ^= changed;
    if (risen >> IBIS5_X_LOAD & 1)
        sim_not_modelled(chip->sim, "the IBIS5's X_LOAD");
    if (risen & (1U << IBIS5_SS_START | 1U << IBIS5_SS_STOP) && ibis5_is_rolling(chip))
        ibis5_violate(chip, "SS_START or SS_STOP is pulsed in rolling shutter mode.");
    if (risen >> IBIS5_SS_START & 1)
        see_ss_start(chip);
    if (fallen >> IBIS5_SS_START & 1)
        begin_integration(chip);
    if (risen >> IBIS5_SS_STOP & 1)
        end_integration(chip);
    if (fallen >> IBIS5_SS_STOP & 1)
        chip->ss_stop_ended_at = chip->clock;
    if (risen >> IBIS5_Y_START & 1) {
        chip->y_start_at = chip->clock;
        chip->starts_frame = true;
    }
    if (fallen >> IBIS5_Y_START & 1 && chip->clock - chip->y_start_at < LEAST_Y_START_CLOCKS)
        ibis5_violate(chip, "Y_START lasts %lu clock%s, and needs 3.", chip->clock - chip->y_start_at,
                      plural(chip->clock - chip->y_start_at));
    if (risen >> IBIS5_Y_CLOCK & 1)
        ask_for_line(chip);
    if (fallen >> IBIS5_Y_CLOCK & 1)
        begin_blanking(chip);
}

static void end_line(ibis5_t *chip)
{
    uint32_t bytes = chip->wiring->bus_bytes;
    memcpy(chip->held, chip->line_bytes + (size_t)(chip->picture_words - 1) * bytes, bytes);
    if (chip->line_origin.frame == chip->raster->frame &&
        chip->line_origin.offset + chip->line_origin.length == image_bytes(&chip->raster->mode.shape))
        chip->on_last_pixel(chip->owner);
}

void ibis5_tick(ibis5_t *chip)
{
    chip->clock++;
    if ((chip->inputs ^ chip->seen) & CLOCKED_PINS ? !misses_edge(chip) : (chip->is_late = false))
        see_controls(chip);
    if (chip->clock == chip->valid.from && chip->valid.until > chip->valid.from)
        load_line(chip);
    if (chip->picture_words && chip->clock + 1 == chip->data.from + chip->picture_words)
        end_line(chip);
    uint32_t height = chip->raster->mode.shape.height;
    uint32_t outputs = (is_within(chip, chip->valid) ? 1U << IBIS5_PIXEL_VALID : 0) |
                       (is_within(chip, chip->time_out) ? 1U << IBIS5_TIME_OUT : 0) |
                       (chip->is_last_line ? 1U << IBIS5_LAST_LINE : 0);
    show_pins(chip, outputs ^ chip->outputs, outputs);
    chip->outputs = outputs;
    raster_set_pins(chip->raster,
                    chip->frame && (chip->line + 1 < height || chip->clock < chip->valid.until ||
                                    chip->clock < chip->data.until || chip->seen >> IBIS5_Y_CLOCK & 1),
                    is_within(chip, chip->data));
}

uint64_t ibis5_quiet_clocks(const ibis5_t *chip)
{
    uint64_t last = chip->data.from + chip->picture_words, soonest = DOMAIN_FOREVER;
    const uint64_t changes[] = {
        chip->valid.from,    chip->valid.until,   chip->data.from, chip->data.until, last - 1, last,
        chip->time_out.from, chip->time_out.until};
    if ((chip->inputs ^ chip->seen) & CLOCKED_PINS || chip->is_late)
        return 0;
    for (size_t i = 0; i < COUNT_OF(changes); i++)
        if (changes[i] > chip->clock)
            soonest = MIN(soonest, changes[i] - chip->clock - 1);
    return soonest;
}
