#include "crosslinku/peripherals.h"

#define HARDWARE_VERSION 0x0100
#define UART_FIFO_BYTES  16
#define UART_FRAME_BITS  10
#define SPI_BYTE_CLOCKS  32 /* SCK is a quarter of the system clock */

static sim_time_t now(const peripherals_t *blocks)
{
    return blocks->sim->sched.now;
}

static sim_time_t clocks(uint64_t count)
{
    return clocks_to_time(count, CPU_CLOCK_HZ);
}

void peripherals_set_interrupt(peripherals_t *blocks, uint32_t line, bool level)
{
    blocks->interrupt_lines = (blocks->interrupt_lines & ~line) | (level ? line : 0);
    blocks->wires.on_interrupts(blocks->wires.owner);
}

void peripherals_set_pin(peripherals_t *blocks, uint32_t pin, bool level)
{
    blocks->pins_risen |= level ? pin & ~blocks->pins_in : 0;
    blocks->pins_in = (blocks->pins_in & ~pin) | (level ? pin : 0);
    peripherals_set_interrupt(blocks, IRQ_GPIO, blocks->pins_risen);
}

static void on_alarm(void *blocks)
{
    peripherals_set_interrupt(blocks, IRQ_TIMER, true);
}

void peripherals_flush_uart(peripherals_t *blocks)
{
    if (blocks->uart_length)
        blocks->wires.on_uart(blocks->wires.uart_listener, blocks->uart_line, blocks->uart_length);
    blocks->uart_length = 0;
}

static void on_uart_empty(void *blocks)
{
    peripherals_set_interrupt(blocks, IRQ_UART, true);
}

static sim_time_t uart_byte_time(const peripherals_t *blocks)
{
    return clocks((uint64_t)blocks->uart_divisor * UART_FRAME_BITS);
}

static uint32_t uart_status(const peripherals_t *blocks)
{
    sim_time_t backlog = blocks->uart_empty_at - now(blocks);
    return (backlog <= (UART_FIFO_BYTES - 1) * uart_byte_time(blocks) ? UART_STATUS_ROOM : 0) |
           (backlog <= 0 ? UART_STATUS_EMPTY : 0);
}

/* A byte that finds the FIFO full is lost. */
static void uart_send(peripherals_t *blocks, char byte)
{
    if (!(uart_status(blocks) & UART_STATUS_ROOM))
        return;
    blocks->uart_empty_at = MAX(blocks->uart_empty_at, now(blocks)) + uart_byte_time(blocks);
    sched_arm(&blocks->sim->sched, &blocks->uart_timer, blocks->uart_empty_at);
    peripherals_set_interrupt(blocks, IRQ_UART, false);
    blocks->uart_line[blocks->uart_length++] = byte;
    if (byte == '\n' || blocks->uart_length == sizeof blocks->uart_line)
        peripherals_flush_uart(blocks);
}

static void on_i2c_done(void *owner)
{
    peripherals_t *blocks = owner;
    const i2c_target_t *target = blocks->wires.i2c;
    uint32_t command = blocks->i2c_command;
    bool acknowledged = true;
    if (command & I2C_COMMAND_START)
        acknowledged = blocks->i2c_addressed = target->start(target->device, (uint8_t)command);
    else if (command & I2C_COMMAND_READ)
        blocks->i2c_data = blocks->i2c_addressed ? target->read(target->device) : 0xFF;
    else
        acknowledged = blocks->i2c_addressed && target->write(target->device, (uint8_t)command);
    blocks->i2c_addressed &= !(command & I2C_COMMAND_STOP);
    blocks->i2c_status = acknowledged ? 0 : I2C_STATUS_NAK;
    peripherals_set_interrupt(blocks, IRQ_I2C, true);
}

/* A command while the last is under way is ignored. */
static void i2c_begin(peripherals_t *blocks, uint32_t command)
{
    if (blocks->i2c_status & I2C_STATUS_BUSY)
        return;
    uint64_t bits = 9U + !!(command & I2C_COMMAND_START) + !!(command & I2C_COMMAND_STOP);
    blocks->i2c_command = command;
    blocks->i2c_status = I2C_STATUS_BUSY;
    sched_arm(&blocks->sim->sched, &blocks->i2c_timer, now(blocks) + clocks(bits * blocks->i2c_divisor));
    peripherals_set_interrupt(blocks, IRQ_I2C, false);
}

static void spi_begin(peripherals_t *blocks, uint8_t byte)
{
    if (now(blocks) < blocks->spi_done_at)
        return;
    blocks->spi_data = blocks->spi_select ? flash_exchange(&blocks->flash, byte) : 0xFF;
    blocks->spi_done_at = now(blocks) + clocks(SPI_BYTE_CLOCKS);
}

void peripherals_init(peripherals_t *blocks, sim_t *sim, const peripheral_wires_t *wires)
{
    *blocks = (peripherals_t){.sim = sim,
                              .wires = *wires,
                              .interrupt_lines = IRQ_UART,
                              .uart_divisor = CPU_CLOCK_HZ / 115200,
                              .i2c_divisor = CPU_CLOCK_HZ / 100000};
    sched_timer_init(&sim->sched, &blocks->alarm, RANK_DEVICE, on_alarm, blocks);
    sched_timer_init(&sim->sched, &blocks->uart_timer, RANK_DEVICE, on_uart_empty, blocks);
    sched_timer_init(&sim->sched, &blocks->i2c_timer, RANK_DEVICE, on_i2c_done, blocks);
    flash_init(&blocks->flash, sim);
    flash_preset(&blocks->flash, FLASH_GUID_ADDRESS, "2AC100000000"); /* FPGA-RD-02319 section 5.6.4.2 */
}

void peripherals_free(peripherals_t *blocks)
{
    flash_free(&blocks->flash);
}

static const uint32_t *stored_register(const peripherals_t *blocks, uint32_t address)
{
    const struct {
        uint32_t address;
        const uint32_t *value;
    } stored[] = {
        {IRQ_PENDING, &blocks->interrupt_lines}, {IRQ_ENABLE, &blocks->interrupt_enable},
        {I2C_STATUS, &blocks->i2c_status},       {I2C_DATA, &blocks->i2c_data},
        {I2C_COMMAND, &blocks->i2c_command},     {I2C_DIVISOR, &blocks->i2c_divisor},
        {UART_DIVISOR, &blocks->uart_divisor},   {GPIO_IN, &blocks->pins_in},
        {GPIO_OUT, &blocks->pins_out},           {GPIO_RISEN, &blocks->pins_risen},
        {SPI_SELECT, &blocks->spi_select},       {SPI_DATA, &blocks->spi_data},
    };
    for (size_t i = 0; i < COUNT_OF(stored); i++)
        if (stored[i].address == address)
            return stored[i].value;
    return NULL;
}

bool peripherals_read(peripherals_t *blocks, uint32_t address, uint32_t *value)
{
    const sim_clock_t clock = clock_make(0, CPU_CLOCK_HZ);
    const uint32_t *stored = stored_register(blocks, address);
    if (stored)
        *value = *stored;
    else if (address == TIMER_COUNT)
        *value = (uint32_t)clock_edges_by(&clock, now(blocks)) - 1;
    else if (address == UART_STATUS)
        *value = uart_status(blocks);
    else if (address == SPI_STATUS)
        *value = now(blocks) < blocks->spi_done_at ? SPI_STATUS_BUSY : 0;
    else if (address == GPIO_HW_VERSION)
        *value = HARDWARE_VERSION;
    else if (address == TIMER_ALARM || address == UART_DATA)
        *value = 0;
    else
        return false;
    return true;
}

bool peripherals_write(peripherals_t *blocks, uint32_t address, uint32_t value)
{
    switch (address) {
    case IRQ_ENABLE:
        blocks->interrupt_enable = value;
        blocks->wires.on_interrupts(blocks->wires.owner);
        return true;
    case TIMER_ALARM:
        sched_arm(&blocks->sim->sched, &blocks->alarm, value ? now(blocks) + clocks(value) : TIME_NEVER);
        peripherals_set_interrupt(blocks, IRQ_TIMER, false);
        return true;
    case UART_DATA:
        uart_send(blocks, (char)value);
        return true;
    case UART_DIVISOR:
    case I2C_DIVISOR:
        *(address == UART_DIVISOR ? &blocks->uart_divisor : &blocks->i2c_divisor) = MAX(value & 0xFFFF, 4);
        return true;
    case GPIO_OUT:
        blocks->pins_out = value;
        blocks->wires.on_pins(blocks->wires.owner, value);
        return true;
    case GPIO_RISEN:
        blocks->pins_risen &= ~value;
        peripherals_set_interrupt(blocks, IRQ_GPIO, blocks->pins_risen);
        return true;
    case I2C_COMMAND:
        i2c_begin(blocks, value);
        return true;
    case I2C_STATUS:
        peripherals_set_interrupt(blocks, IRQ_I2C, false);
        return true;
    case SPI_SELECT:
        blocks->spi_select = value & 1;
        if (!blocks->spi_select)
            flash_deselect(&blocks->flash);
        return true;
    case SPI_DATA:
        spi_begin(blocks, (uint8_t)value);
        return true;
    default:
        return peripherals_read(blocks, address, &value); /* a read-only register ignores the write */
    }
}
