/* The UART, in both modes. Left out: flow control, breaks and parity errors. */
#include <uart_regs.h>

#include "fx3/sdk/runtime.h"

#define USUAL_READ_LOOPS 0xFFFFF
#define LOOP_CYCLES      10
#define FIRST_BAUD_RATE  9600
#define BLOCK_ID         0x00010002

static bool spend_one(uint32_t *left, CyU3PUartEvt_t at_zero)
{
    if (*left != UART_ENDLESS && --*left == 0 && sdk->uart.callback)
        serial_tell(SERIAL_UART, at_zero, 0);
    *(at_zero == CY_U3P_UART_EVENT_TX_DONE ? &sdk->uart.port.has_sent : &sdk->uart.port.has_received) = true;
    port_update(&sdk->uart.port);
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

void uart_drain_fifo(void)
{
    uart_driver_t *uart = &sdk->uart;
    while (uart->config.isDma && uart->port.incoming.count && uart->pump.to_receive &&
           serial_has_room(CY_U3P_LPP_SOCKET_UART_PROD)) {
        serial_put(CY_U3P_LPP_SOCKET_UART_PROD, (uint8_t)port_take(&uart->port));
        spend_one(&uart->pump.to_receive, CY_U3P_UART_EVENT_RX_DONE);
    }
}

static void receive(uint8_t byte)
{
    uart_driver_t *uart = &sdk->uart;
    if (!uart->config.rxEnable)
        return;
    if (!port_receive(&uart->port, byte)) {
        serial_tell(SERIAL_UART, CY_U3P_UART_EVENT_ERROR, CY_U3P_UART_ERROR_RX_OVERFLOW);
        return;
    }
    if (!uart->config.isDma && uart->callback)
        serial_tell(SERIAL_UART, CY_U3P_UART_EVENT_RX_DATA, 0);
    uart_drain_fifo();
}

static void receive_next(void *unused)
{
    (void)unused;
    uart_driver_t *uart = &sdk->uart;
    uint8_t byte = (uint8_t)uart->incoming.chars[uart->arrived++];
    if (uart->arrived < uart->incoming.length)
        sched_arm(&sdk->sim->sched, &uart->arrival, sdk->sim->sched.now + uart->pump.byte_time);
    receive(byte);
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

static uint32_t read_config(void)
{
    return sdk->uart.port.config;
}

static void write_config(uint32_t value)
{
    uart_driver_t *uart = &sdk->uart;
    bool is_on = value & CY_U3P_LPP_UART_ENABLE && uart->port.clock_hz;
    uint32_t stop_bits = (value & CY_U3P_LPP_UART_STOP_BITS_MASK) >> CY_U3P_LPP_UART_STOP_BITS_POS;
    uart->port.config = value;
    uart->config = (CyU3PUartConfig_t){
        .txEnable = is_on && value & CY_U3P_LPP_UART_TX_ENABLE,
        .rxEnable = is_on && value & CY_U3P_LPP_UART_RX_ENABLE,
        .isDma = (value & CY_U3P_LPP_UART_DMA_MODE) != 0,
        .baudRate = uart->port.clock_hz,
        .stopBit = stop_bits == 2 ? CY_U3P_UART_TWO_STOP_BIT : CY_U3P_UART_ONE_STOP_BIT,
        .parity = value & CY_U3P_LPP_UART_PARITY ? CY_U3P_UART_EVEN_PARITY : CY_U3P_UART_NO_PARITY};
    if (!is_on)
        return;
    uart->pump.byte_time = uart_time_of(1);
    sdk_add_timer(&uart->pump.timer, send_next, NULL);
    serial_start_pump(&uart->pump);
    debug_feed_uart();
}

static uint32_t register_for(const CyU3PUartConfig_t *config)
{
    return CY_U3P_LPP_UART_ENABLE | (config->txEnable ? CY_U3P_LPP_UART_TX_ENABLE : 0) |
           (config->rxEnable ? CY_U3P_LPP_UART_RX_ENABLE | CY_U3P_LPP_UART_RTS : 0) |
           (config->flowCtrl ? CY_U3P_LPP_UART_TX_FLOW_CTRL_ENBL | CY_U3P_LPP_UART_RX_FLOW_CTRL_ENBL : 0) |
           (config->isDma ? CY_U3P_LPP_UART_DMA_MODE : 0) | (config->parity ? CY_U3P_LPP_UART_PARITY : 0) |
           (config->parity == CY_U3P_UART_ODD_PARITY ? CY_U3P_LPP_UART_PARITY_ODD : 0) |
           (uint32_t)config->stopBit << CY_U3P_LPP_UART_STOP_BITS_POS | 7U << CY_U3P_LPP_UART_RX_POLL_POS;
}

static sim_time_t word_time(void)
{
    return sdk->uart.config.txEnable && !sdk->uart.config.isDma ? sdk->uart.pump.byte_time : 0;
}

static void send_word(uint32_t word)
{
    if (sdk->uart.port.config & CY_U3P_LPP_UART_LOOP_BACK)
        receive((uint8_t)word);
    else
        sdk->on_uart(sdk->uart_listener, &(char){(char)word}, 1);
}

static void follow_counts(void)
{
    serial_start_pump(&sdk->uart.pump);
    debug_feed_uart();
    uart_drain_fifo();
}

const serial_kind_t uart_kind = {.base = UART_BASE_ADDR,
                                 .id = BLOCK_ID,
                                 .first_config = CY_U3P_LPP_UART_CONFIG_DEFAULT,
                                 .dma_bit = CY_U3P_LPP_UART_DMA_MODE,
                                 .error_bit = CY_U3P_LPP_UART_ERROR,
                                 .read_config = read_config,
                                 .write_config = write_config,
                                 .word_time = word_time,
                                 .send = send_word,
                                 .counts_changed = follow_counts};

CyU3PReturnStatus_t CyU3PUartInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    sdk->uart.read_loops = USUAL_READ_LOOPS;
    CyU3PReturnStatus_t status = serial_init(&sdk->uart.started, sdk->matrix.useUart);
    if (status == CY_U3P_SUCCESS) {
        sdk->uart.port.is_released = true;
        port_set_clock(&sdk->uart.port, FIRST_BAUD_RATE);
    }
    return status;
}

CyU3PReturnStatus_t CyU3PUartDeInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    sdk->uart.port.clock_hz = 0;
    sdk->uart.port.handler = NULL;
    port_hold_in_reset(&sdk->uart.port);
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
    uart->callback = callback;
    uart->port.config = register_for(config);
    port_set_clock(&uart->port, config->baudRate);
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
    port_update(&sdk->uart.port);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PUartRxSetBlockXfer(uint32_t count)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!sdk->uart.config.isDma)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "the UART is not in DMA mode");
    sdk->uart.pump.to_receive = count;
    uart_drain_fifo();
    port_update(&sdk->uart.port);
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
    uart->port.has_sent = true;
    port_update(&uart->port);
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
        while (!uart->port.incoming.count && sched->now < deadline)
            cpu_spin_until(sdk->cpu, MIN(deadline, sched->now + uart->pump.byte_time));
        if (!uart->port.incoming.count && status)
            *status = CY_U3P_ERROR_TIMEOUT;
        if (!uart->port.incoming.count)
            return done;
        bytes[done] = (uint8_t)port_take(&uart->port);
    }
    return count;
}
