/* The thirteen interrupts, and the sources that share INT2 and INT4 (TRM chapter 4). */
#include "fx2lp/chip.h"

#define INTSETUP_INT4_IS_INTERNAL 0x02

enum {
    TCON_IT0 = 0x01,
    TCON_IE0 = 0x02, /* those of INT1 are two bits higher */
    RESUME = 6,      /* its place among the vectors */
};

typedef struct {
    uint16_t enable;
    uint8_t bit, vector;
} source_t;

/* In the order of their priority. */
/* clang-format off */
static const source_t usb_sources[] = {
    {USBIE, 0x01, 0x00}, {USBIE, 0x02, 0x04}, {USBIE, 0x04, 0x08}, {USBIE, 0x08, 0x0C}, {USBIE, 0x10, 0x10},
    {USBIE, 0x20, 0x14}, {USBIE, 0x40, 0x18},
    {EPIE, 0x01, 0x20}, {EPIE, 0x02, 0x24}, {EPIE, 0x04, 0x28}, {EPIE, 0x08, 0x2C}, {EPIE, 0x10, 0x30},
    {EPIE, 0x20, 0x34}, {EPIE, 0x40, 0x38}, {EPIE, 0x80, 0x3C},
    {NAKIE, 0x01, 0x40},
    {NAKIE, 0x04, 0x48}, {NAKIE, 0x08, 0x4C}, {NAKIE, 0x10, 0x50}, {NAKIE, 0x20, 0x54}, {NAKIE, 0x40, 0x58},
    {NAKIE, 0x80, 0x5C}, {0}};

static const source_t fifo_sources[] = {
    {EP2FIFOIE, 4, 0x80}, {EP2FIFOIE + 2, 4, 0x84}, {EP2FIFOIE + 4, 4, 0x88}, {EP2FIFOIE + 6, 4, 0x8C},
    {EP2FIFOIE, 2, 0x90}, {EP2FIFOIE + 2, 2, 0x94}, {EP2FIFOIE + 4, 2, 0x98}, {EP2FIFOIE + 6, 2, 0x9C},
    {EP2FIFOIE, 1, 0xA0}, {EP2FIFOIE + 2, 1, 0xA4}, {EP2FIFOIE + 4, 1, 0xA8}, {EP2FIFOIE + 6, 1, 0xAC},
    {GPIFIE, GPIFIRQ_DONE, 0xB0}, {GPIFIE, GPIFIRQ_WAVEFORM, 0xB4}, {0}};
/* clang-format on */

static const source_t *sources_of(bool of_int4)
{
    return of_int4 ? fifo_sources : usb_sources;
}

/* A bit for each source, by its place in the table. */
static unsigned pending(const fx2_t *chip, bool of_int4)
{
    const source_t *sources = sources_of(of_int4);
    unsigned set = 0;
    for (unsigned i = 0; sources[i].enable; i++)
        if (chip->memory[sources[i].enable] & chip->memory[sources[i].enable + 1] & sources[i].bit)
            set |= 1U << i;
    return set;
}

static const source_t *first_pending(const fx2_t *chip, bool of_int4)
{
    unsigned set = pending(chip, of_int4);
    return set ? &sources_of(of_int4)[__builtin_ctz(set)] : NULL;
}

static unsigned pending_at_int4(const fx2_t *chip)
{
    return chip->memory[INTSETUP] & INTSETUP_INT4_IS_INTERNAL ? pending(chip, true) : 0;
}

/* Inferred: an interrupt is raised when its pending sources change and one is left. Raising it on any other
 * write would enter a handler again after it has cleared its request. */
void fx2_set_interrupt_register(fx2_t *chip, uint16_t address, uint8_t value)
{
    unsigned usb_before = pending(chip, false), int4_before = pending_at_int4(chip);
    chip->memory[address] = value;
    unsigned usb = pending(chip, false), int4 = pending_at_int4(chip);
    if (usb && usb != usb_before)
        chip->core.sfr[SFR_EXIF] |= EXIF_USB;
    if (int4 && int4 != int4_before)
        chip->core.sfr[SFR_EXIF] |= EXIF_INT4;
}

void fx2_request(fx2_t *chip, uint16_t enable, unsigned bits)
{
    uint8_t *requests = &chip->memory[enable + 1];
    if (chip->memory[enable] & bits & ~(unsigned)*requests)
        fx2_set_interrupt_register(chip, enable + 1, (uint8_t)(*requests | bits));
    else
        *requests |= (uint8_t)bits;
}

uint8_t fx2_vector(const fx2_t *chip, bool of_int4)
{
    const source_t *source = first_pending(chip, of_int4);
    return source ? source->vector : of_int4 ? 0x80 : 0;
}

void fx2_clear_vector(fx2_t *chip, bool of_int4)
{
    const source_t *source = first_pending(chip, of_int4);
    if (source)
        fx2_set_interrupt_register(chip, source->enable + 1,
                                   chip->memory[source->enable + 1] & (uint8_t)~source->bit);
}

void fx2_see_interrupt_pins(fx2_t *chip, uint64_t before)
{
    uint8_t *sfr = chip->core.sfr;
    uint64_t levels = chip->pins.levels, low = ~levels & chip->pins.wired, fell = before & low;
    for (unsigned number = 0; number < 2; number++) {
        unsigned flag = (unsigned)TCON_IE0 << 2 * number;
        bool is_connected = chip->memory[PORTACFG] >> number & 1,
             takes_edges = sfr[SFR_TCON] & TCON_IT0 << 2 * number;
        if (is_connected && (takes_edges ? fell : low) >> (PIN_PA0 + number) & 1)
            sfr[SFR_TCON] |= (uint8_t)flag;
        else if (!takes_edges)
            sfr[SFR_TCON] &= (uint8_t)~flag;
    }
    if ((levels & ~before) >> PIN_INT4 & 1 && !(chip->memory[INTSETUP] & INTSETUP_INT4_IS_INTERNAL))
        sfr[SFR_EXIF] |= EXIF_INT4;
    if (fell >> PIN_INT5 & 1)
        sfr[SFR_EXIF] |= EXIF_INT5;
}

/* IE and IP have no bit for the resume interrupt, which lies between timer 2 and the second UART. */
static unsigned by_vector(uint8_t standard, uint8_t extended)
{
    return (standard & 0x3FU) | (standard & 0x40U) << 1 | (extended & 0x1FU) << 8;
}

static unsigned flagged(const uint8_t *sfr)
{
    unsigned tcon = sfr[SFR_TCON];
    bool is_baud_clock = sfr[SFR_T2CON] & 0x30, timer2 = sfr[SFR_T2CON] & (is_baud_clock ? 0x40 : 0xC0);
    return (tcon >> 1 & 1) | (tcon >> 4 & 2) | (tcon >> 1 & 4) | (tcon >> 4 & 8) |
           (sfr[SFR_SCON0] & 3 ? 0x10U : 0) | (timer2 ? 0x20U : 0) | (sfr[SFR_SCON1] & 3 ? 0x80U : 0) |
           (sfr[SFR_EXIF] & 0xF0U) << 4 | (sfr[SFR_EICON] & 0x08U) << 9;
}

bool fx2_take_interrupt(fx2_t *chip)
{
    mcs51_t *core = &chip->core;
    uint8_t *sfr = core->sfr;
    unsigned waiting = sfr[SFR_IE] & 0x80 ? flagged(sfr) & by_vector(sfr[SFR_IE], sfr[SFR_EIE]) : 0;
    unsigned urgent = waiting & by_vector(sfr[SFR_IP], sfr[SFR_EIP]);
    bool resumes = (sfr[SFR_EICON] & 0x30) == 0x30;
    unsigned level = resumes ? 2 : urgent ? 1 : 0;
    if ((!waiting && !resumes) || core->in_service >> level)
        return false;
    unsigned number = resumes ? RESUME : (unsigned)__builtin_ctz(urgent ? urgent : waiting);
    if (number == 1 || number == 3) {
        sfr[SFR_TCON] &= (uint8_t) ~(0x10U << number);
        fx2_timers_sync(chip);
        core->limit = 0;
    } else if (number < 4 && sfr[SFR_TCON] & TCON_IT0 << number) {
        sfr[SFR_TCON] &= (uint8_t) ~((unsigned)TCON_IE0 << number);
    }
    mcs51_interrupt(core, (uint16_t)(3 + 8 * number), level);
    return true;
}
