/* The UART, in both modes. Left out: flow control, breaks and parity errors. */
#include "fx3/sdk/runtime.h"

#define USUAL_READ_LOOPS 0xFFFFF
#define LOOP_CYCLES      10

static bool spend_one(uint32_t *left, CyU3PUartEvt_t at_zero)
{
    if (*left != UART_ENDLESS && --*left == 0 && sdk->uart.callback)
        serial_tell(SERIAL_UART, at_zero, 0);
    return *left;
}

static void send_next(void *unused)
{
    (void)unused;
    uart_driver_t *uart = &sdk->uart;
    uint8_t byte;
    if (!uart_sends_by_dma() || !uart->pump.to_send || !serial_take(CY_U3P_LPP_SOCKET_UART_CONS, &byte))
        return;
    sdk->on_uart(sdk->uart_listener, (const char *)&byte, 1);
    if (spend_one(&uart->pump.to_send, CY_U3P_UART_EVENT_TX_DONE))
        serial_start_pump(&uart->pump);
}

static uint8_t take_from_fifo(void)
{
    uart_driver_t *uart = &sdk->uart;
    uint8_t byte = uart->fifo[0];
    memmove(uart->fifo, uart->fifo + 1, --uart->fifo_count);
    return byte;
}

void uart_drain_fifo(void)
{
    uart_driver_t *uart = &sdk->uart;
    while (uart->config.isDma && uart->fifo_count && uart->pump.to_receive &&
           serial_has_room(CY_U3P_LPP_SOCKET_UART_PROD)) {
        serial_put(CY_U3P_LPP_SOCKET_UART_PROD, take_from_fifo());
        spend_one(&uart->pump.to_receive, CY_U3P_UART_EVENT_RX_DONE);
    }
}

static void receive_next(void *unused)
{
    (void)unused;
    uart_driver_t *uart = &sdk->uart;
    uint8_t byte = (uint8_t)uart->incoming.chars[uart->arrived++];
    if (uart->arrived < uart->incoming.length)
        sched_arm(&sdk->sim->sched, &uart->arrival, sdk->sim->sched.now + uart->pump.byte_time);
    if (!uart->config.rxEnable)
        return;
    if (uart->fifo_count == sizeof uart->fifo) {
        serial_tell(SERIAL_UART, CY_U3P_UART_EVENT_ERROR, CY_U3P_UART_ERROR_RX_OVERFLOW);
        return;
    }
    uart->fifo[uart->fifo_count++] = byte;
    if (!uart->config.isDma && uart->callback)
        serial_tell(SERIAL_UART, CY_U3P_UART_EVENT_RX_DATA, 0);
    uart_drain_fifo();
}

void uart_type(const char *text)
{
    uart_driver_t *uart = &sdk->uart;
    if (!uart->config.rxEnable || !*text)
        return;
    text_add(&uart->incoming, "%s", text);
    sdk_add_timer(&uart->arrival, receive_next, NULL);
    if (uart->arrival.when == TIME_NEVER)
        sched_arm(&sdk->sim->sched, &uart->arrival, sdk->sim->sched.now + uart->pump.byte_time);
}

CyU3PReturnStatus_t CyU3PUartInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    sdk->uart.read_loops = USUAL_READ_LOOPS;
    return serial_init(&sdk->uart.started, sdk->matrix.useUart);
}

CyU3PReturnStatus_t CyU3PUartDeInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    sdk->uart.config = (CyU3PUartConfig_t){0};
    sdk->uart.fifo_count = 0;
    return serial_deinit(&sdk->uart.started, &sdk->uart.pump);
}

CyU3PReturnStatus_t CyU3PUartSetConfig(CyU3PUartConfig_t *config, CyU3PUartIntrCb_t callback)
{
    SDK_CALL(COST_SETUP_CALL);
    uart_driver_t *uart = &sdk->uart;
    if (!uart->started)
        return sdk_refuse(CY_U3P_ERROR_NOT_STARTED, "CyU3PUartInit must come first");
    if (!config)
        return sdk_refuse(CY_U3P_ERROR_NULL_POINTER, GIVEN_NULL);
    if (config->baudRate < CY_U3P_UART_BAUDRATE_100 || config->baudRate > CY_U3P_UART_BAUDRATE_4M608K ||
        config->stopBit < CY_U3P_UART_ONE_STOP_BIT || config->stopBit > CY_U3P_UART_TWO_STOP_BIT ||
        config->parity > CY_U3P_UART_ODD_PARITY || (!config->txEnable && !config->rxEnable))
        return sdk_refuse(
            CY_U3P_ERROR_BAD_ARGUMENT,
            "it needs 100 to 4,608,000 baud, 1 or 2 stop bits, a known parity, and a direction");
    uart->config = *config;
    uart->callback = callback;
    uart->pump.byte_time = uart_time_of(1);
    sdk_add_timer(&uart->pump.timer, send_next, NULL);
    serial_start_pump(&uart->pump);
    debug_feed_uart();
    return CY_U3P_SUCCESS;
}

void CyU3PRegisterUartCallBack(CyU3PUartIntrCb_t callback)
{
    SDK_CALL(COST_BASIC_BLOCK);
    sdk->uart.callback = callback;
}

CyU3PReturnStatus_t CyU3PUartSetTimeout(uint32_t read_loops, uint32_t write_loops)
{
    SDK_CALL(COST_BASIC_BLOCK);
    (void)write_loops; /* nothing holds the transmitter up */
    if (!sdk->uart.started)
        return CY_U3P_ERROR_NOT_STARTED;
    sdk->uart.read_loops = read_loops;
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PUartTxSetBlockXfer(uint32_t count)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!sdk->uart.config.isDma)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "the UART is not in DMA mode");
    sdk->uart.pump.to_send = count;
    serial_start_pump(&sdk->uart.pump);
    debug_feed_uart();
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PUartRxSetBlockXfer(uint32_t count)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!sdk->uart.config.isDma)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "the UART is not in DMA mode");
    sdk->uart.pump.to_receive = count;
    uart_drain_fifo();
    return CY_U3P_SUCCESS;
}

static bool may_use_registers(const uint8_t *bytes, uint32_t count, bool is_enabled,
                              CyU3PReturnStatus_t *status)
{
    CyU3PReturnStatus_t own = count == 0                              ? CY_U3P_ERROR_BAD_ARGUMENT
                              : !bytes                                ? CY_U3P_ERROR_NULL_POINTER
                              : !is_enabled || sdk->uart.config.isDma ? CY_U3P_ERROR_NOT_CONFIGURED
                                                                      : CY_U3P_SUCCESS;
    if (status)
        *status = own;
    return own == CY_U3P_SUCCESS;
}

/* It spins until the last byte has left. */
uint32_t CyU3PUartTransmitBytes(uint8_t *bytes, uint32_t count, CyU3PReturnStatus_t *status)
{
    SDK_CALL(COST_REGISTER_CALL);
    uart_driver_t *uart = &sdk->uart;
    if (!may_use_registers(bytes, count, uart->config.txEnable, status))
        return 0;
    sdk->on_uart(sdk->uart_listener, (const char *)sdk_checked(bytes, count), count);
    cpu_spin_until(sdk->cpu, sdk->sim->sched.now + uart_time_of(count));
    return count;
}

uint32_t CyU3PUartReceiveBytes(uint8_t *bytes, uint32_t count, CyU3PReturnStatus_t *status)
{
    SDK_CALL(COST_REGISTER_CALL);
    uart_driver_t *uart = &sdk->uart;
    const sched_t *sched = &sdk->sim->sched;
    if (!may_use_registers(bytes, count, uart->config.rxEnable, status))
        return 0;
    bytes = sdk_checked(bytes, count);
    for (uint32_t done = 0; done < count; done++) {
        sim_time_t deadline =
            sched->now + clocks_to_time((uint64_t)uart->read_loops * LOOP_CYCLES, sdk->cpu->hz);
        while (!uart->fifo_count && sched->now < deadline)
            cpu_spin_until(sdk->cpu, MIN(deadline, sched->now + uart->pump.byte_time));
        if (!uart->fifo_count && status)
            *status = CY_U3P_ERROR_TIMEOUT;
        if (!uart->fifo_count)
            return done;
        bytes[done] = take_from_fifo();
    }
    return count;
}
