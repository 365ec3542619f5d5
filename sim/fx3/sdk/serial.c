/* What the UART, I2C and SPI drivers share: their DMA sockets, and the thread that runs their callbacks. */
#include "fx3/sdk/runtime.h"

#define QUEUE_LENGTH 16
#define OWN_HANDLER  0xFF /* in place of an event */

bool serial_take(uint16_t id, uint8_t *byte)
{
    dma_socket_t *socket = dma_socket(sdk->dma, id);
    if (dma_can_read(socket) && dma_room(socket) == 0)
        dma_close_buffer(socket);
    if (!dma_can_read(socket))
        return false;
    *byte = *dma_read(socket, 1, NULL, NULL);
    if (dma_room(socket) == 0)
        dma_close_buffer(socket);
    return true;
}

bool serial_has_room(uint16_t id)
{
    return dma_can_write(dma_socket(sdk->dma, id));
}

void serial_put(uint16_t id, uint8_t byte)
{
    dma_write(dma_socket(sdk->dma, id), &byte, 1, &(origin_t){NO_FRAME, 0, 1});
}

void serial_start_pump(serial_pump_t *pump)
{
    if (pump->timer.fire && pump->timer.when == TIME_NEVER)
        sched_arm(&sdk->sim->sched, &pump->timer, sdk->sim->sched.now + pump->byte_time);
}

static void on_socket_active(void *unused, dma_socket_t *socket)
{
    (void)unused, (void)socket;
    serial_start_pump(&sdk->uart.pump);
    serial_start_pump(&sdk->i2c.pump);
    serial_start_pump(&sdk->spi.pump);
    uart_drain_fifo();
}

void serial_power_on(void)
{
    sdk->serial_queue.capacity = QUEUE_LENGTH;
    port_power_on(&sdk->uart.port, &uart_kind, &sdk->uart.pump);
    port_power_on(&sdk->spi.port, &spi_kind, &sdk->spi.pump);
    sdk->dma->peers[DMA_BLOCK_SERIAL] = (dma_peer_t){.became_active = on_socket_active};
}

void serial_tell(serial_block_t block, unsigned event, unsigned error)
{
    os_post(&sdk->serial_queue, (uint32_t)block << 16 | event << 8 | error);
}

bool serial_call_handler(const serial_port_t *port)
{
    serial_block_t block = port == &sdk->uart.port ? SERIAL_UART : SERIAL_SPI;
    return os_post(&sdk->serial_queue, (uint32_t)block << 16 | OWN_HANDLER << 8);
}

static void run_driver(void *unused)
{
    (void)unused;
    for (;;) {
        uint32_t message = os_receive(&sdk->serial_queue);
        uint8_t event = (uint8_t)(message >> 8), error = (uint8_t)message;
        cpu_spend(sdk->cpu, COST_INTERRUPT + COST_PIB_MESSAGE);
        if (event == OWN_HANDLER)
            port_run_handler(message >> 16 == SERIAL_UART ? &sdk->uart.port : &sdk->spi.port);
        else if (message >> 16 == SERIAL_UART && sdk->uart.callback)
            sdk->uart.callback(event, error);
        else if (message >> 16 == SERIAL_I2C && sdk->i2c.callback)
            sdk->i2c.callback(event, error);
        else if (message >> 16 == SERIAL_SPI && sdk->spi.callback)
            sdk->spi.callback(event, error);
    }
}

void serial_driver_start(void)
{
    os_start_driver("serial driver", PRIORITY_DRIVER, run_driver, INTERRUPT_GPIO, gpio_on_interrupt);
}

CyU3PReturnStatus_t serial_init(bool *started, bool has_pins)
{
    if (!has_pins)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "the I/O matrix gives this block no pins");
    if (*started)
        return sdk_refuse(CY_U3P_ERROR_ALREADY_STARTED, STARTED_TWICE);
    *started = true;
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t serial_deinit(bool *started, serial_pump_t *pump)
{
    CyU3PReturnStatus_t status = *started ? CY_U3P_SUCCESS : CY_U3P_ERROR_NOT_STARTED;
    *started = false;
    pump->to_send = pump->to_receive = 0;
    return status;
}

/* The SDK spins here, for about a second at most. */
CyU3PReturnStatus_t serial_await(const uint32_t *left)
{
    const sched_t *sched = &sdk->sim->sched;
    for (sim_time_t deadline = sched->now + TIME_S; *left;) {
        if (sched->now >= deadline)
            return CY_U3P_ERROR_TIMEOUT;
        cpu_spin_until(sdk->cpu, MIN(sched_next(sched), deadline));
    }
    return CY_U3P_SUCCESS;
}
