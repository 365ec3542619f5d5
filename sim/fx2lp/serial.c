/* The two UARTs and the I2C master, timed by the byte (TRM chapters 13 and 14). */
#include "fx2lp/chip.h"

enum {
    SCON_RECEIVED = 0x01,
    SCON_SENT = 0x02,
    SCON_RECEIVES = 0x10,
    SCON_FAST_SHIFT = 0x20,
    T2CON_FOR_SENDING = 0x10,
    T2CON_FOR_RECEIVING = 0x20,
};

enum {
    I2CS_START = 0x80,
    I2CS_STOP = 0x40,
    I2CS_LAST_READ = 0x20,
    I2CS_ACK = 0x02,
    I2CS_DONE = 0x01,
    I2CTL_400_KHZ = 0x01,
    I2CTL_STOP_INTERRUPTS = 0x02,
};

/* TIME_NEVER while its clock stands still. */
static sim_time_t character_time(const uart_t *uart, unsigned timer_choice)
{
    const fx2_t *chip = uart->chip;
    const uint8_t *sfr = chip->core.sfr;
    unsigned second = uart->control == SFR_SCON1, mode = sfr[uart->control] >> 6, bits = mode == 1 ? 10 : 11;
    unsigned halved = !(sfr[second ? SFR_EICON : SFR_PCON] & 0x80);
    if (mode == 0)
        return fx2_clocks_time(chip, sfr[uart->control] & SCON_FAST_SHIFT ? 8 * 4 : 8 * 12);
    if (mode == 2)
        return fx2_clocks_time(chip, (uint64_t)bits * 32 << halved);
    if (chip->memory[UART230] >> second & 1)
        return (TIME_S * bits << halved) / 230400;
    uint64_t clocks = !second && sfr[SFR_T2CON] & timer_choice ? 16 * fx2_overflow_clocks(chip, 2)
                                                               : 16 * fx2_overflow_clocks(chip, 1) << halved;
    return clocks ? fx2_clocks_time(chip, bits * clocks) : TIME_NEVER;
}

static void arm_after(fx2_t *chip, sched_timer_t *timer, sim_time_t delay)
{
    sched_arm(&chip->sim->sched, timer, delay == TIME_NEVER ? TIME_NEVER : chip->sim->sched.now + delay);
}

void fx2_uart_send(uart_t *uart, uint8_t byte)
{
    uart->sending = byte;
    arm_after(uart->chip, &uart->sent, character_time(uart, T2CON_FOR_SENDING));
}

static void on_sent(void *owner)
{
    const uart_t *uart = owner;
    fx2_t *chip = uart->chip;
    chip->core.sfr[uart->control] |= SCON_SENT;
    chip->parts.on_uart(chip->parts.listener, (const char *)&uart->sending, 1);
}

void fx2_uart_type(uart_t *uart, const char *text)
{
    text_add(&uart->typed, "%s", text);
    if (uart->received.when == TIME_NEVER && uart->typed_done < uart->typed.length)
        arm_after(uart->chip, &uart->received, character_time(uart, T2CON_FOR_RECEIVING));
}

/* A character is lost if the one before has not been taken. */
static void on_received(void *owner)
{
    uart_t *uart = owner;
    uint8_t *control = &uart->chip->core.sfr[uart->control],
            byte = (uint8_t)uart->typed.chars[uart->typed_done++];
    if ((*control & (SCON_RECEIVES | SCON_RECEIVED)) == SCON_RECEIVES) {
        control[1] = byte;
        *control |= SCON_RECEIVED;
    }
    fx2_uart_type(uart, "");
}

static void clock_i2c(fx2_t *chip, unsigned periods)
{
    arm_after(chip, &chip->i2c.done,
              periods * (chip->memory[I2CTL] & I2CTL_400_KHZ ? 2500 : 10000) * TIME_NS);
}

static void begin_stop(fx2_t *chip)
{
    chip->i2c.is_stopping = true;
    clock_i2c(chip, 1);
}

static void on_i2c_done(void *owner)
{
    fx2_t *chip = owner;
    i2c_master_t *master = &chip->i2c;
    const i2c_target_t *bus = &chip->parts.sensor->i2c;
    uint8_t *status = &chip->memory[I2CS];
    bool acknowledged = true;
    if (master->is_stopping) {
        master->is_stopping = master->is_reading = false;
        *status &= (uint8_t)~I2CS_STOP;
        chip->core.sfr[SFR_EXIF] |= chip->memory[I2CTL] & I2CTL_STOP_INTERRUPTS ? EXIF_I2C : 0;
        return;
    }
    if (*status & I2CS_START) {
        acknowledged = bus->start(bus->device, master->byte);
        master->is_reading = master->byte & 1;
        master->has_ended = false;
        *status &= (uint8_t)~I2CS_START;
    } else if (master->is_reading) {
        chip->memory[I2DAT] = bus->read(bus->device);
        acknowledged = !master->has_ended;
    } else {
        acknowledged = bus->write(bus->device, master->byte);
    }
    *status = (uint8_t)((*status & ~I2CS_ACK) | I2CS_DONE | (acknowledged ? I2CS_ACK : 0));
    chip->core.sfr[SFR_EXIF] |= EXIF_I2C;
    if (*status & I2CS_STOP)
        begin_stop(chip);
}

void fx2_i2c_write(fx2_t *chip, uint16_t address, uint8_t value)
{
    uint8_t *status = &chip->memory[I2CS];
    if (address == I2DAT) {
        chip->i2c.byte = value;
        chip->i2c.is_stopping = false;
        *status &= (uint8_t) ~(I2CS_DONE | I2CS_STOP);
        chip->core.sfr[SFR_EXIF] &= (uint8_t)~EXIF_I2C;
        clock_i2c(chip, *status & I2CS_START ? 10 : 9);
        return;
    }
    *status |= value & (I2CS_START | I2CS_STOP | I2CS_LAST_READ);
    if (*status & I2CS_STOP && chip->i2c.done.when == TIME_NEVER)
        begin_stop(chip);
}

/* Each read starts the next byte. */
uint8_t fx2_i2c_read_data(fx2_t *chip)
{
    uint8_t *status = &chip->memory[I2CS];
    *status &= (uint8_t)~I2CS_DONE;
    chip->core.sfr[SFR_EXIF] &= (uint8_t)~EXIF_I2C;
    if (chip->i2c.is_reading && !chip->i2c.has_ended && !(*status & I2CS_STOP)) {
        chip->i2c.has_ended = *status & I2CS_LAST_READ;
        *status &= (uint8_t)~I2CS_LAST_READ;
        clock_i2c(chip, 9);
    }
    return chip->memory[I2DAT];
}

void fx2_serial_init(fx2_t *chip)
{
    sched_t *sched = &chip->sim->sched;
    for (uart_t *uart = chip->uarts; uart < chip->uarts + COUNT_OF(chip->uarts); uart++) {
        *uart = (uart_t){.chip = chip, .control = uart == chip->uarts ? SFR_SCON0 : SFR_SCON1};
        sched_timer_init(sched, &uart->sent, RANK_DEVICE, on_sent, uart);
        sched_timer_init(sched, &uart->received, RANK_DEVICE, on_received, uart);
    }
    sched_timer_init(sched, &chip->i2c.done, RANK_DEVICE, on_i2c_done, chip);
}

void fx2_serial_reset(fx2_t *chip)
{
    for (size_t i = 0; i < COUNT_OF(chip->uarts); i++)
        sched_cancel(&chip->sim->sched, &chip->uarts[i].sent);
}
