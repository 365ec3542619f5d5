/* The UART's names stand for the registers and bits that the two blocks share. */
#include <uart_regs.h>

#include "fx3/sdk/runtime.h"

#define AT(name) offsetof(UART_REGS_T, lpp_uart_##name)
#define NO_ERROR CY_U3P_SPI_ERROR_NONE

static uint32_t pop(serial_fifo_t *fifo)
{
    uint32_t word = fifo->words[0];
    memmove(fifo->words, fifo->words + 1, --fifo->count * sizeof word);
    return word;
}

static bool push(serial_fifo_t *fifo, uint32_t word)
{
    if (fifo->count == SERIAL_FIFO_WORDS)
        return false;
    fifo->words[fifo->count++] = word;
    return true;
}

static uint32_t status_of(const serial_port_t *port)
{
    bool is_dma = port->kind->read_config() & port->kind->dma_bit;
    bool is_sending = port->outgoing.count || (is_dma && port->pump->to_send);
    return (is_dma && port->has_received && !port->pump->to_receive ? CY_U3P_LPP_UART_RX_DONE : 0) |
           (port->incoming.count ? CY_U3P_LPP_UART_RX_DATA : 0) |
           (port->incoming.count >= SERIAL_FIFO_WORDS / 2 ? CY_U3P_LPP_UART_RX_HALF : 0) |
           (port->has_sent && !is_sending ? CY_U3P_LPP_UART_TX_DONE : 0) |
           (port->outgoing.count < SERIAL_FIFO_WORDS ? CY_U3P_LPP_UART_TX_SPACE : 0) |
           (port->outgoing.count <= SERIAL_FIFO_WORDS / 2 ? CY_U3P_LPP_UART_TX_HALF : 0) |
           (port->error != NO_ERROR ? port->kind->error_bit : 0) |
           port->error << CY_U3P_LPP_UART_ERROR_CODE_POS | (is_sending ? CY_U3P_LPP_UART_BUSY : 0);
}

static void shift_out(void *owner)
{
    serial_port_t *port = owner;
    if (port->outgoing.count) {
        port->has_sent = true;
        port->kind->send(pop(&port->outgoing));
    }
    port_update(port);
}

void port_update(serial_port_t *port)
{
    sched_t *sched = &sdk->sim->sched;
    uint32_t status = status_of(port);
    port->events |= status & ~port->status & UINT16_MAX;
    port->status = status;
    if (port->handler && port->events & port->event_mask && !port->is_handler_due)
        port->is_handler_due = serial_call_handler(port);
    sim_time_t word_time = port->outgoing.count && port->clock_hz ? port->kind->word_time() : 0;
    if (!word_time)
        return;
    sdk_add_timer(&port->shifter, shift_out, port);
    if (port->shifter.when == TIME_NEVER)
        sched_arm(sched, &port->shifter, sched->now + word_time);
}

void port_run_handler(serial_port_t *port)
{
    if (port->handler && port->events & port->event_mask)
        port->handler();
    port->is_handler_due = false;
    port_update(port);
}

static void clear(serial_port_t *port)
{
    port->is_released = port->has_sent = port->has_received = false;
    port->outgoing.count = port->incoming.count = port->events = port->event_mask = 0;
    port->error = NO_ERROR;
    port->config = port->kind->first_config;
    port->status = status_of(port);
}

void port_power_on(serial_port_t *port, const serial_kind_t *kind, serial_pump_t *pump)
{
    *port = (serial_port_t){.kind = kind, .pump = pump};
    clear(port);
}

void port_hold_in_reset(serial_port_t *port)
{
    port->kind->write_config(port->kind->first_config);
    clear(port);
}

void port_set_clock(serial_port_t *port, uint32_t hz)
{
    port->clock_hz = hz;
    port->kind->write_config(port->kind->read_config());
    port_update(port);
}

bool port_receive(serial_port_t *port, uint32_t word)
{
    bool fits = push(&port->incoming, word);
    if (!fits)
        port->error = CY_U3P_UART_ERROR_RX_OVERFLOW;
    port_update(port);
    return fits;
}

uint32_t port_take(serial_port_t *port)
{
    uint32_t word = 0;
    if (port->incoming.count)
        word = pop(&port->incoming);
    else
        port->error = CY_U3P_UART_ERROR_RX_UNDERFLOW;
    port_update(port);
    return word;
}

bool port_read(serial_port_t *port, uint32_t address, uint32_t *value)
{
    switch (address - port->kind->base) {
    case AT(config):
        *value = port->kind->read_config();
        return true;
    case AT(status):
        *value = status_of(port);
        return true;
    case AT(intr):
        *value = port->events;
        return true;
    case AT(intr_mask):
        *value = port->event_mask;
        return true;
    case AT(ingress_data):
        *value = port_take(port);
        return true;
    case AT(rx_byte_count):
        *value = port->pump->to_receive;
        return true;
    case AT(tx_byte_count):
        *value = port->pump->to_send;
        return true;
    case AT(id):
        *value = port->kind->id;
        return true;
    case AT(power):
        *value =
            port->is_released ? CY_U3P_LPP_UART_RESETN | (port->clock_hz ? CY_U3P_LPP_UART_ACTIVE : 0) : 0;
        return true;
    default:
        return false;
    }
}

static void configure(serial_port_t *port, uint32_t value)
{
    if (value & CY_U3P_LPP_UART_RX_CLEAR)
        port->incoming.count = 0;
    if (value & CY_U3P_LPP_UART_TX_CLEAR) {
        port->outgoing.count = 0;
        port->has_sent = true;
    }
    port->kind->write_config(value);
}

bool port_write(serial_port_t *port, uint32_t address, uint32_t value)
{
    uint32_t offset = address - port->kind->base;
    switch (offset) {
    case AT(config):
        configure(port, value);
        break;
    case AT(intr):
        port->events &= ~value;
        port->error = value & port->kind->error_bit ? NO_ERROR : port->error;
        break;
    case AT(intr_mask):
        port->event_mask = value;
        break;
    case AT(egress_data):
        if (!push(&port->outgoing, value))
            port->error = CY_U3P_UART_ERROR_TX_OVERFLOW;
        break;
    case AT(socket): /* each block is wired to its usual two */
        break;
    case AT(rx_byte_count):
    case AT(tx_byte_count):
        if (!port->kind->counts_changed)
            return false;
        *(offset == AT(rx_byte_count) ? &port->pump->to_receive : &port->pump->to_send) = value;
        port->kind->counts_changed();
        break;
    case AT(power):
        if (!(value & CY_U3P_LPP_UART_RESETN))
            port_hold_in_reset(port);
        port->is_released = value & CY_U3P_LPP_UART_RESETN;
        break;
    default:
        return false;
    }
    port_update(port);
    return true;
}
