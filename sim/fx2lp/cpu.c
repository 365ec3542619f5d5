/* The 8051 in its chip. The core drives the run: it executes until the next event is due, and an access to a
 * register first fires those that fell within its instruction. */
#include "fx2lp/chip.h"

#define THIRDS_AT_12_MHZ 1000000 /* of a picosecond, in a cycle */
#define LONGEST_STRETCH  (100 * TIME_MS)
#define PCON_IDLE        0x01

static inline sim_time_t time_of(const fx2_t *chip, uint64_t cycles)
{
    return chip->epoch + (sim_time_t)((cycles - chip->epoch_cycles) * chip->thirds / 3);
}

static uint64_t first_cycle_from(const fx2_t *chip, sim_time_t time)
{
    return chip->epoch_cycles + CEIL_DIV(3 * (uint64_t)(time - chip->epoch), chip->thirds);
}

sim_time_t fx2_clocks_time(const fx2_t *chip, uint64_t clocks)
{
    return (sim_time_t)(clocks * chip->thirds / 12);
}

void fx2_cpu_follow_clock(fx2_t *chip)
{
    chip->epoch = time_of(chip, chip->core.cycles);
    chip->epoch_cycles = chip->core.cycles;
    chip->thirds = THIRDS_AT_12_MHZ >> MIN(chip->memory[CPUCS] >> 3 & 3, 2);
}

/* Kept apart, so that the usual case below stays small enough to inline. */
static __attribute__((noinline)) void fire_events(fx2_t *chip, sim_time_t until)
{
    sched_run_until(&chip->sim->sched, until);
    chip->core.limit = 0;
}

static inline void catch_up(fx2_t *chip)
{
    sched_t *sched = &chip->sim->sched;
    sim_time_t time = time_of(chip, chip->core.cycles);
    if (time >= sched_next(sched)) {
        fire_events(chip, time);
    } else if (!sched->stopped) {
        sched->now = time;
    }
}

static bool is_timers(uint8_t address)
{
    return (address >= SFR_TCON && address <= SFR_CKCON) || (address >= SFR_T2CON && address <= SFR_TH2);
}

static int port_at(uint8_t address)
{
    return address == SFR_IOE ? 4 : address <= SFR_IOD && address % 16 == 0 ? (address - SFR_IOA) / 16 : -1;
}

static uint8_t endpoint_status(const fx2_t *chip)
{
    unsigned status = 0;
    for (const fifo_t *fifo = chip->fifos; fifo < chip->fifos + FIFO_COUNT; fifo++)
        status |= (fifo_status(fifo) & (STATUS_FULL | STATUS_EMPTY)) / STATUS_EMPTY << 2 * fifo->index;
    return (uint8_t)status;
}

static uint8_t read_sfr(void *owner, uint8_t address, bool modifies)
{
    fx2_t *chip = owner;
    const uint8_t *memory = chip->memory;
    catch_up(chip);
    switch (address) {
    case SFR_GPIFTRIG:
        return chip->gpif.is_busy ? 0 : 0x80;
    case SFR_EP2468STAT:
        return endpoint_status(chip);
    case SFR_EP24FIFOFLGS:
    case SFR_EP68FIFOFLGS: {
        const fifo_t *pair = &chip->fifos[address == SFR_EP24FIFOFLGS ? 0 : 2];
        return (uint8_t)(pair[1].flags << 4 | pair[0].flags);
    }
    case SFR_EP01STAT:
        return (uint8_t)((memory[EP1INCS] & EPCS_BUSY) << 1 | (memory[EP1OUTCS] & EPCS_BUSY) |
                         (memory[EP0CS] & EPCS_BUSY) >> 1);
    default:
        break;
    }
    if (address >= SFR_GPIFSGLDATH && address <= SFR_GPIFSGLDATLNOX)
        return fx2_read(chip, (uint16_t)(XGPIFSGLDATH + address - SFR_GPIFSGLDATH));
    if (is_timers(address))
        fx2_timers_sync(chip);
    return port_at(address) >= 0 && !modifies ? fx2_read_port(chip, (unsigned)port_at(address))
                                              : chip->core.sfr[address];
}

static void follow_stretch(fx2_t *chip)
{
    chip->core.stretch = fx2_assumes(chip, ASSUME_ON_CHIP_STRETCH) ? chip->core.sfr[SFR_CKCON] & 7U : 0;
}

static void write_sfr(void *owner, uint8_t address, uint8_t value)
{
    fx2_t *chip = owner;
    uint8_t *sfr = chip->core.sfr;
    catch_up(chip);
    chip->core.limit = 0;
    if (address == SFR_SBUF0 || address == SFR_SBUF1) {
        fx2_uart_send(&chip->uarts[address == SFR_SBUF1], value);
    } else if (address == SFR_GPIFTRIG) {
        fx2_gpif_trigger(chip, &chip->fifos[value & 3], value & 4);
    } else if (address >= SFR_GPIFSGLDATH && address <= SFR_GPIFSGLDATLNOX) {
        fx2_write(chip, (uint16_t)(XGPIFSGLDATH + address - SFR_GPIFSGLDATH), value);
    } else if (address == SFR_INT2CLR || address == SFR_INT4CLR) {
        fx2_clear_vector(chip, address == SFR_INT4CLR);
    } else if (is_timers(address)) {
        fx2_timers_sync(chip);
        sfr[address] = value;
        fx2_timers_sync(chip);
        follow_stretch(chip);
        fx2_see_interrupt_pins(chip, chip->pins.levels);
    } else if (port_at(address) >= 0 || (address >= SFR_OEA && address <= SFR_OEE)) {
        interface_disturb(chip);
        sfr[address] = value;
        fx2_pins_update(chip);
    } else {
        sfr[address] = address == SFR_EXIF ? (value & 0xF0) | 0x08 : value;
        chip->core.defers_interrupts |=
            address == SFR_IE || address == SFR_IP || address == SFR_EIE || address == SFR_EIP;
    }
}

static void stretch_access(fx2_t *chip, uint16_t address)
{
    chip->core.cycles += address < FX2_SCRATCH ? chip->core.sfr[SFR_CKCON] & 7U : chip->core.stretch;
    catch_up(chip);
}

static uint8_t read_data(void *chip, uint16_t address)
{
    stretch_access(chip, address);
    return fx2_read(chip, address);
}

static void write_data(void *owner, uint16_t address, uint8_t value)
{
    fx2_t *chip = owner;
    stretch_access(chip, address);
    chip->core.limit = 0;
    fx2_write(chip, address, value);
}

static uint8_t vector_byte(void *owner, uint16_t address)
{
    fx2_t *chip = owner;
    bool of_int4 = address == 0x55;
    catch_up(chip);
    return chip->memory[INTSETUP] & (of_int4 ? 0x01 : 0x08) ? fx2_vector(chip, of_int4)
                                                            : chip->memory[address];
}

static cpu_place_t where(const void *owner)
{
    const fx2_t *chip = owner;
    if (chip->memory[CPUCS] & CPUCS_RESET)
        return (cpu_place_t){0};
    return (cpu_place_t){.context = chip->core.in_service ? "an interrupt handler" : "the main program",
                         .address = FX2_ADDRESS_MARK + (uintptr_t)chip->core.instruction};
}

void fx2_cpu_reset(fx2_t *chip)
{
    static const uint8_t values[][2] = {{SFR_SP, 0x07},    {SFR_PCON, 0x30},         {SFR_CKCON, 0x01},
                                        {SFR_EXIF, 0x08},  {SFR_AUTOPTRSETUP, 0x06}, {SFR_IP, 0x80},
                                        {SFR_EICON, 0x40}, {SFR_EIE, 0xE0},          {SFR_EIP, 0xE0}};
    mcs51_t *core = &chip->core;
    interface_disturb(chip);
    memset(core->sfr, 0, sizeof core->sfr);
    for (size_t i = 0; i < COUNT_OF(values); i++)
        core->sfr[values[i][0]] = values[i][1];
    core->pc = core->instruction = 0;
    core->in_service = 0;
    core->limit = 0;
    follow_stretch(chip);
    fx2_timers_sync(chip);
    fx2_serial_reset(chip);
    fx2_pins_update(chip);
}

void fx2_cpu_init(fx2_t *chip)
{
    chip->core = (mcs51_t){.code = chip->memory,
                           .data = chip->memory,
                           .code_size = FX2_RAM_SIZE,
                           .data_size = FX2_RAM_SIZE,
                           .bus = {read_sfr, write_sfr, read_data, write_data, vector_byte, chip}};
    chip->thirds = THIRDS_AT_12_MHZ;
    cpu_init_emulated(&chip->cpu, chip->sim, &chip->image, where, chip);
}

static void report_bad_instruction(fx2_t *chip)
{
    const mcs51_t *core = &chip->core;
    static const char advice[] =
        "Look for a call through a bad pointer, a stack that has overflowed, an interrupt without a "
        "handler, or variables that lie over the code.";
    if (core->pc < FX2_RAM_SIZE)
        sim_fail(chip->sim, CAUSE_FIRMWARE_FAULT, advice, "The 8051 met the undefined opcode 0xA5 at 0x%04X.",
                 core->pc);
    else
        sim_fail(chip->sim, CAUSE_FIRMWARE_FAULT, advice,
                 "The 8051 went from 0x%04X to 0x%04X, where there is no memory.", core->instruction,
                 core->pc);
    chip->sim->fault.address =
        FX2_ADDRESS_MARK + (uintptr_t)(core->pc < FX2_RAM_SIZE ? core->pc : core->instruction);
}

/* Returns whether the core runs. */
static bool prepare_to_run(fx2_t *chip)
{
    mcs51_t *core = &chip->core;
    cpu_t *cpu = &chip->cpu;
    sim_time_t now = chip->sim->sched.now;
    if (core->cycles >= chip->timers_due)
        fx2_timers_sync(chip);
    if (cpu->owed)
        chip->stolen_until = cpu_pay_owed(cpu, MAX(now, chip->stolen_until));
    bool is_stolen = now < chip->stolen_until, is_held = chip->memory[CPUCS] & CPUCS_RESET;
    core->limit = MIN(first_cycle_from(chip, MIN(sched_next(&chip->sim->sched),
                                                 is_stolen ? chip->stolen_until : now + LONGEST_STRETCH)),
                      chip->timers_due);
    if (core->defers_interrupts)
        core->limit = core->cycles + 1;
    else if (!is_held && !is_stolen && fx2_take_interrupt(chip))
        core->sfr[SFR_PCON] &= (uint8_t)~PCON_IDLE;
    core->defers_interrupts &= is_stolen;
    bool is_idle = is_held || core->sfr[SFR_PCON] & PCON_IDLE;
    cpu_show_context(cpu, is_stolen || core->in_service ? CPU_CONTEXT_INTERRUPT
                          : is_idle                     ? CPU_CONTEXT_IDLE
                                                        : CPU_CONTEXT_THREADS);
    return !is_idle && !is_stolen;
}

void fx2_run(fx2_t *chip)
{
    mcs51_t *core = &chip->core;
    const sched_t *sched = &chip->sim->sched;
    for (catch_up(chip); !sched->stopped; catch_up(chip)) {
        if (core->cycles - chip->epoch_cycles > 3U << 30) { /* keeps the products in range */
            chip->epoch = time_of(chip, chip->epoch_cycles + (3U << 30));
            chip->epoch_cycles += 3U << 30;
        }
        if (!prepare_to_run(chip)) {
            core->cycles = MAX(core->cycles, core->limit);
        } else if (!mcs51_run(core)) {
            catch_up(chip);
            report_bad_instruction(chip);
        }
    }
}
