/* The three timers of an 8052. They count only when someone looks, and `timers_due` says when a flag next
 * rises. */
#include "fx2lp/chip.h"

enum {
    TMOD_COUNTS_PIN = 4,
    TMOD_GATE = 8,
    TCON_TR0 = 0x10,
    TCON_TF0 = 0x20, /* those of timer 1 are two bits higher */
    T2CON_CAPTURES = 0x01,
    T2CON_COUNTS_PIN = 0x02,
    T2CON_RUNS = 0x04,
    T2CON_BAUD = 0x30,
    T2CON_FLAG = 0x80,
};

typedef struct {
    uint32_t value, limit, reload;
    unsigned clocks; /* for a count */
    uint8_t *flags;
    unsigned flag; /* 0 for none */
} counter_t;

static unsigned clocks_for_a_count(const fx2_t *chip, unsigned timer)
{
    return chip->core.sfr[SFR_CKCON] >> (3 + timer) & 1 ? 4 : 12;
}

static uint32_t count(fx2_t *chip, counter_t counter)
{
    uint64_t counted = 4 * chip->core.cycles / counter.clocks,
             value = counter.value + counted - 4 * chip->timers_cycles / counter.clocks;
    if (value >= counter.limit) {
        value = counter.reload + (value - counter.limit) % (counter.limit - counter.reload);
        *counter.flags |= (uint8_t)counter.flag;
    }
    if (counter.flag && !(*counter.flags & counter.flag))
        chip->timers_due =
            MIN(chip->timers_due, CEIL_DIV((counted + counter.limit - value) * counter.clocks, 4));
    return (uint32_t)value;
}

static unsigned mode_of(const fx2_t *chip, unsigned timer)
{
    return chip->core.sfr[SFR_TMOD] >> 4 * timer & 3;
}

/* While timer 0 is split, its upper half has timer 1's run bit and flag, and timer 1 runs without them. */
static bool is_running(const fx2_t *chip, unsigned timer)
{
    const uint8_t *sfr = chip->core.sfr;
    unsigned settings = sfr[SFR_TMOD] >> 4 * timer;
    bool is_on = sfr[SFR_TCON] & TCON_TR0 << 2 * timer || (timer && mode_of(chip, 0) == 3);
    return is_on && !(settings & TMOD_COUNTS_PIN) && !(timer && mode_of(chip, 1) == 3) &&
           (!(settings & TMOD_GATE) || fx2_pin(chip, PIN_PA0 + timer));
}

static void count_timer(fx2_t *chip, unsigned timer)
{
    uint8_t *sfr = chip->core.sfr, *low = &sfr[SFR_TL0 + timer], *high = &sfr[SFR_TH0 + timer];
    unsigned mode = mode_of(chip, timer), low_bits = mode == 0 ? 5 : 8, mask = (1U << low_bits) - 1;
    counter_t counter = {*low & mask,
                         256,
                         mode == 2 ? *high : 0U,
                         clocks_for_a_count(chip, timer),
                         &sfr[SFR_TCON],
                         timer && mode_of(chip, 0) == 3 ? 0 : (unsigned)TCON_TF0 << 2 * timer};
    if (mode < 2) {
        counter.value |= (uint32_t)*high << low_bits;
        counter.limit <<= low_bits;
    }
    uint32_t value = count(chip, counter);
    *low = (uint8_t)((*low & ~mask) | (value & mask));
    if (mode < 2)
        *high = (uint8_t)(value >> low_bits);
}

static bool second_is_running(const uint8_t *sfr)
{
    return (sfr[SFR_T2CON] & (T2CON_RUNS | T2CON_COUNTS_PIN)) == T2CON_RUNS;
}

void fx2_timers_sync(fx2_t *chip)
{
    uint8_t *sfr = chip->core.sfr;
    chip->timers_due = UINT64_MAX;
    for (unsigned timer = 0; timer < 2; timer++)
        if (is_running(chip, timer))
            count_timer(chip, timer);
    if (mode_of(chip, 0) == 3 && sfr[SFR_TCON] & TCON_TR0 << 2)
        sfr[SFR_TH0] = (uint8_t)count(chip, (counter_t){sfr[SFR_TH0], 256, 0, clocks_for_a_count(chip, 0),
                                                        &sfr[SFR_TCON], TCON_TF0 << 2});
    if (second_is_running(sfr)) {
        bool is_baud = sfr[SFR_T2CON] & T2CON_BAUD, reloads = is_baud || !(sfr[SFR_T2CON] & T2CON_CAPTURES);
        store_le16(&sfr[SFR_TL2],
                   (uint16_t)count(chip, (counter_t){load_le16(&sfr[SFR_TL2]), 65536,
                                                     reloads ? load_le16(&sfr[SFR_RCAP2L]) : 0U,
                                                     is_baud ? 2 : clocks_for_a_count(chip, 2),
                                                     &sfr[SFR_T2CON], is_baud ? 0U : T2CON_FLAG}));
    }
    chip->timers_cycles = chip->core.cycles;
}

uint64_t fx2_overflow_clocks(const fx2_t *chip, unsigned timer)
{
    const uint8_t *sfr = chip->core.sfr;
    if (timer == 2)
        return second_is_running(sfr) ? 2 * (65536ULL - load_le16(&sfr[SFR_RCAP2L])) : 0;
    uint64_t counts = mode_of(chip, 1) == 2 ? 256U - sfr[SFR_TH1] : mode_of(chip, 1) ? 65536U : 8192U;
    return is_running(chip, 1) ? counts * clocks_for_a_count(chip, 1) : 0;
}
