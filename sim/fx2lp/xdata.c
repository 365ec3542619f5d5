/* What a MOVX reaches above the main RAM: the registers, and the endpoints' buffers. */
#include "fx2lp/chip.h"

static bool is_within(uint16_t address, unsigned first, unsigned count)
{
    return address >= first && address < first + count;
}

static uint16_t step_autopointer(fx2_t *chip, unsigned which)
{
    uint8_t *sfr = chip->core.sfr, *pointer = &sfr[which ? SFR_AUTOPTRH2 : SFR_AUTOPTRH1];
    uint16_t address = (uint16_t)(pointer[0] << 8 | pointer[1]);
    if (sfr[SFR_AUTOPTRSETUP] >> (1 + which) & 1 && ++pointer[1] == 0)
        pointer[0]++;
    return address;
}

static uint16_t resolve(fx2_t *chip, uint16_t address)
{
    return is_within(address, XAUTODAT1, 2) && chip->core.sfr[SFR_AUTOPTRSETUP] & 1
               ? step_autopointer(chip, address == XAUTODAT2)
               : address;
}

/* Only once, since firmware for the development kit switches its LEDs so, from many places. */
static void warn_of_no_memory(fx2_t *chip, uint16_t address)
{
    if (!chip->has_gone_off_chip)
        sim_warn(chip->sim, FX2_ADDRESS_MARK + (uintptr_t)chip->core.instruction,
                 "The firmware uses the address 0x%04X, where the chip has no memory. Unless the board has "
                 "a device there, check where the linker puts xdata.",
                 address);
    chip->has_gone_off_chip = true;
}

static uint8_t *window_byte(fx2_t *chip, uint16_t address)
{
    domain_sync(&chip->interface.domain);
    return &fifo_window(&chip->fifos[address >> 10 & 3])->bytes[address % FIFO_MAX_PACKET];
}

static uint8_t half_of(uint32_t value, bool is_low)
{
    return (uint8_t)(is_low ? value : value >> 8);
}

static uint8_t read_fifo_status(fx2_t *chip, uint16_t address)
{
    if (is_within(address, EP2CS, FIFO_COUNT))
        return (uint8_t)(fifo_status(&chip->fifos[address - EP2CS]) | chip->memory[address]);
    if (is_within(address, EP2FIFOFLGS, FIFO_COUNT))
        return (uint8_t)chip->fifos[address - EP2FIFOFLGS].flags;
    domain_sync(&chip->interface.domain);
    if (address >= EP2FIFOBCH)
        return half_of(fifo_byte_count(&chip->fifos[(address - EP2FIFOBCH) / 2]), (address - EP2FIFOBCH) % 2);
    return half_of(fifo_window(&chip->fifos[(address - EP2BCH) / 4])->length, address % 2);
}

static fifo_t *triggered_by(fx2_t *chip, uint16_t address)
{
    return is_within(address, EP2GPIFTRIG, 8 * FIFO_COUNT) && (address - EP2GPIFTRIG) % 8 == 0
               ? &chip->fifos[(address - EP2GPIFTRIG) / 8]
               : NULL;
}

static uint8_t read_gpif(fx2_t *chip, uint16_t address)
{
    fx2_gpif_t *gpif = &chip->gpif;
    if (address == GPIFIDLECS)
        return (uint8_t)((gpif->is_busy ? 0 : 0x80) | (chip->memory[address] & 1));
    if (address == GPIFREADYSTAT)
        return chip->pins.levels >> PIN_RDY0 & 0x3F;
    domain_sync(&chip->interface.domain);
    if (is_within(address, GPIFTCB3, 4))
        return (uint8_t)(gpif->count >> 8 * (GPIFTCB0 - address));
    if (is_within(address, GPIFADRH, 2))
        return half_of(gpif->address & 0x1FFU, address == GPIFADRL);
    uint8_t value = is_within(address, XGPIFSGLDATH, 3) ? half_of(gpif->single, address != XGPIFSGLDATH)
                                                        : chip->memory[address];
    if (address == XGPIFSGLDATLX || triggered_by(chip, address))
        fx2_gpif_trigger(chip, triggered_by(chip, address), true);
    return value;
}

uint8_t fx2_read(fx2_t *chip, uint16_t address)
{
    address = resolve(chip, address);
    uint64_t microframes = (uint64_t)(chip->sim->sched.now / USB_BUS_INTERVAL);
    if (is_within(address, FX2_RAM_SIZE, FX2_SCRATCH - FX2_RAM_SIZE)) {
        warn_of_no_memory(chip, address);
        return 0xFF;
    }
    if (address >= FX2_WINDOWS)
        return *window_byte(chip, address);
    if (is_within(address, EP2CS, SUDPTRH - EP2CS) ||
        (is_within(address, EP2BCH, 4 * FIFO_COUNT) && address % 4 < 2))
        return read_fifo_status(chip, address);
    if (is_within(address, GPIFWFSELECT, GPIFABORT - GPIFWFSELECT))
        return read_gpif(chip, address);
    if (address == INT2IVEC || address == INT4IVEC)
        return fx2_vector(chip, address == INT4IVEC);
    if (address == USBFRAMEH || address == USBFRAMEL)
        return half_of(microframes / 8 % 2048, address == USBFRAMEL);
    if (address == I2DAT)
        chip->core.limit = 0;
    return address == MICROFRAME ? microframes % 8
           : address == I2DAT    ? fx2_i2c_read_data(chip)
                                 : chip->memory[address];
}

static fifo_t *fifo_named(fx2_t *chip, unsigned number)
{
    return number >= 2 && number <= 8 && number % 2 == 0 ? &chip->fifos[number / 2 - 1] : NULL;
}

static void end_packet(fx2_t *chip, fifo_t *fifo, bool skips)
{
    if (fifo_is_in(fifo))
        fx2_show_fifo(chip, fifo);
    if (skips)
        fifo_skip(fifo);
    else
        fifo_end_packet(fifo);
}

static void write_byte_count(fx2_t *chip, fifo_t *fifo, uint8_t high, uint8_t low)
{
    if (!fifo_is_in(fifo)) {
        end_packet(chip, fifo, low & SKIP);
        return;
    }
    fx2_show_fifo(chip, fifo);
    fifo_commit(fifo, (high & 7U) << 8 | low);
}

/* Returns the FIFO that it concerns, or null. */
static fifo_t *write_endpoint(fx2_t *chip, uint16_t address, uint8_t value)
{
    uint8_t *memory = chip->memory, old = memory[address];
    bool arms = !(memory[REVCTL] & REVCTL_DYN_OUT);
    fifo_t *fifo = NULL;
    memory[address] = value;
    if (is_within(address, EP2CFG, FIFO_COUNT)) {
        fifo = &chip->fifos[address - EP2CFG];
        if (old != value)
            fifo_reset(fifo, false);
    } else if (is_within(address, EP2FIFOCFG, FIFO_COUNT)) {
        fifo = &chip->fifos[address - EP2FIFOCFG];
        if (arms && value & ~old & FIFOCFG_AUTOOUT)
            fifo->unarmed = 0;
    } else if (is_within(address, EP2FIFOPFH, 2 * FIFO_COUNT)) {
        fifo = &chip->fifos[(address - EP2FIFOPFH) / 2];
    } else if (address == FIFORESET) {
        if ((fifo = fifo_named(chip, value & 0x0F)))
            fifo_reset(fifo, arms);
        fx2_usb_invite_polls(chip);
    } else if (address == INPKTEND || address == OUTPKTEND) {
        if ((fifo = fifo_named(chip, value & 0x0F)))
            end_packet(chip, fifo, value & SKIP);
    } else if (is_within(address, EP2BCH, 4 * FIFO_COUNT) && address % 4 == 1) {
        fifo = &chip->fifos[(address - EP2BCH) / 4];
        write_byte_count(chip, fifo, memory[address - 1], value);
    }
    return fifo;
}

static uint32_t with_byte(uint32_t word, unsigned place, uint8_t value)
{
    return (word & ~(0xFFU << 8 * place)) | (uint32_t)value << 8 * place;
}

static void write_gpif(fx2_t *chip, uint16_t address, uint8_t value)
{
    fx2_gpif_t *gpif = &chip->gpif;
    chip->memory[address] = value;
    if (is_within(address, GPIFTCB3, 4))
        gpif->count = with_byte(gpif->count, GPIFTCB0 - address, value);
    else if (is_within(address, GPIFADRH, 2))
        gpif->address = (uint16_t)with_byte(gpif->address, GPIFADRL - address, value);
    else if (is_within(address, XGPIFSGLDATH, 2))
        gpif->single = (uint16_t)with_byte(gpif->single, XGPIFSGLDATLX - address, value);
    else if (address == GPIFABORT)
        fx2_gpif_abort(chip);
    else if (address == GPIFIDLECTL || address == GPIFCTLCFG)
        fx2_pins_update(chip);
    if (address == XGPIFSGLDATLX || triggered_by(chip, address))
        fx2_gpif_trigger(chip, triggered_by(chip, address), false);
}

static void write_interrupts(fx2_t *chip, uint16_t address, uint8_t value)
{
    if (address == INTSETUP)
        value &= 0x0B;
    else if (address % 2)
        value = chip->memory[address] & (uint8_t)~value;
    fx2_set_interrupt_register(chip, address, value);
    if (is_within(address, IBNIE, 4))
        fx2_usb_invite_polls(chip);
}

static void write_register(fx2_t *chip, uint16_t address, uint8_t value)
{
    if (address == CPUCS) {
        chip->memory[CPUCS] = (value & 0x3E) | (chip->memory[CPUCS] & CPUCS_RESET);
        fx2_cpu_follow_clock(chip);
    } else if (is_within(address, EP2FIFOIE, USBERRIRQ + 1 - EP2FIFOIE) || address == INTSETUP) {
        write_interrupts(chip, address, value);
    } else if (address == I2CS || address == I2DAT) {
        fx2_i2c_write(chip, address, value);
    } else if (is_within(address, USBCS, EP2BCH - USBCS) || is_within(address, EP0CS, GPIFWFSELECT - EP0CS) ||
               is_within(address, EP1OUTCFG, 2)) {
        fx2_usb_write(chip, address, value);
    } else if (address >= GPIFWFSELECT) {
        interface_disturb(chip);
        write_gpif(chip, address, value);
    } else if (address != REVID) {
        interface_disturb(chip);
        fifo_t *fifo = write_endpoint(chip, address, value);
        if (fifo)
            fx2_fifo_changed(chip, fifo);
        else
            interface_follow_config(chip);
    }
}

void fx2_write(fx2_t *chip, uint16_t address, uint8_t value)
{
    address = resolve(chip, address);
    if (is_within(address, FX2_RAM_SIZE, FX2_SCRATCH - FX2_RAM_SIZE)) {
        warn_of_no_memory(chip, address);
    } else if (address >= FX2_WINDOWS) {
        *window_byte(chip, address) = value;
    } else if (is_within(address, FX2_REGISTERS, 0x100)) {
        write_register(chip, address, value);
    } else if (!is_within(address, FX2_WAVEFORMS, WAVEFORM_COUNT * WAVEFORM_BYTES)) {
        chip->memory[address] = value;
    } else if (fx2_mode(chip) == MODE_GPIF) {
        interface_disturb(chip);
        chip->memory[address] = value;
        chip->gpif.checked = 0;
    } else {
        sim_warn(chip->sim, FX2_ADDRESS_MARK + (uintptr_t)chip->core.instruction,
                 "The firmware writes a waveform before IFCONFIG selects the GPIF, which has no effect.");
    }
}

void fx2_reset_registers(fx2_t *chip)
{
    /* clang-format off */
    static const uint16_t values[][2] = {
        {CPUCS, 0x03}, {IFCONFIG, 0x80}, {REVID, 0x01}, {EP1OUTCFG, 0xA0}, {EP1INCFG, 0xA0},
        {EP2CFG, 0xA2}, {EP2CFG + 1, 0xA0}, {EP2CFG + 2, 0xE2}, {EP2CFG + 3, 0xE0},
        {WAKEUPCS, 0x05}, {EP0CS, EPCS_HSNAK}, {SUDPTRCTL, 0x01}, {GPIFWFSELECT, 0xE4}, {GPIFIDLECTL, 0xFF}};
    /* clang-format on */
    uint8_t *memory = chip->memory;
    interface_disturb(chip);
    memset(memory + FX2_REGISTERS, 0, 0x100);
    for (size_t i = 0; i < COUNT_OF(values); i++)
        memory[values[i][0]] = (uint8_t)values[i][1];
    for (unsigned i = 0; i < FIFO_COUNT; i++) {
        memory[EP2FIFOCFG + i] = FIFOCFG_ZEROLENIN | FIFOCFG_WORDWIDE;
        memory[EP2AUTOINLENH + 2 * i] = 2;
        memory[EP2FIFOPFH + 2 * i] = i < 2 ? 0x88 : 0x08;
        memory[EP2ISOINPKTS + i] = 1;
        fifo_reset(&chip->fifos[i], false);
        chip->fifos[i].flags = fifo_flags(&chip->fifos[i]);
    }
    chip->gpif.count = 1;
    fx2_gpif_abort(chip);
    fx2_cpu_follow_clock(chip);
    interface_follow_config(chip);
}
