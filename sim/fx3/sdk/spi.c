/* The SPI master, with a NOR flash on its select line. Left out: clock polarity and phase, and bit order. */
#include <spi_regs.h>

#include "fx3/sdk/runtime.h"

#define FIRST_CLOCK         1000000
#define BLOCK_ID            0x00010003
#define FIELD(name, config) (((config)&CY_U3P_LPP_SPI_##name##_MASK) >> CY_U3P_LPP_SPI_##name##_POS)
#define SWITCHES            (CY_U3P_LPP_SPI_ENABLE | CY_U3P_LPP_SPI_TX_ENABLE | CY_U3P_LPP_SPI_RX_ENABLE)

static uint32_t word_bytes(void)
{
    return CEIL_DIV(sdk->spi.config.wordLen, 8U);
}

static bool is_in_dma_mode(void)
{
    return sdk->spi.sends_by_dma || sdk->spi.receives_by_dma;
}

static void select_flash(bool selects)
{
    if (!selects)
        flash_deselect(sdk->flash);
    sdk->spi.selects = selects;
}

static uint8_t exchange(uint8_t byte)
{
    CyU3PSpiSsnCtrl_t control = sdk->spi.config.ssnCtrl;
    sdk->spi.selects |= control != CY_U3P_SPI_SSN_CTRL_FW && control != CY_U3P_SPI_SSN_CTRL_NONE;
    uint8_t answer = sdk->spi.selects ? flash_exchange(sdk->flash, byte) : 0xFF;
    if (control == CY_U3P_SPI_SSN_CTRL_HW_EACH_WORD && sdk->flash->count == word_bytes())
        select_flash(false);
    return answer;
}

static void end_transfer(void)
{
    if (sdk->spi.config.ssnCtrl != CY_U3P_SPI_SSN_CTRL_FW)
        select_flash(false);
}

static void move_next(void *unused)
{
    (void)unused;
    serial_pump_t *pump = &sdk->spi.pump;
    uint8_t byte = 0;
    if ((!pump->to_send && !pump->to_receive) ||
        (pump->to_receive && !serial_has_room(CY_U3P_LPP_SOCKET_SPI_PROD)) ||
        (pump->to_send && !serial_take(CY_U3P_LPP_SOCKET_SPI_CONS, &byte)))
        return;
    byte = exchange(byte);
    if (pump->to_receive)
        serial_put(CY_U3P_LPP_SOCKET_SPI_PROD, byte);
    sdk->spi.port.has_sent |= pump->to_send != 0;
    sdk->spi.port.has_received |= pump->to_receive != 0;
    if (pump->to_send && --pump->to_send == 0)
        serial_tell(SERIAL_SPI, CY_U3P_SPI_EVENT_TX_DONE, CY_U3P_SPI_ERROR_NONE);
    if (pump->to_receive && --pump->to_receive == 0)
        serial_tell(SERIAL_SPI, CY_U3P_SPI_EVENT_RX_DONE, CY_U3P_SPI_ERROR_NONE);
    if (pump->to_send || pump->to_receive)
        serial_start_pump(pump);
    else
        end_transfer();
    port_update(&sdk->spi.port);
}

/* The API moves the select line and starts DMA mode without going through the register. */
static uint32_t read_config(void)
{
    const spi_driver_t *spi = &sdk->spi;
    uint32_t value =
        (spi->port.config & ~CY_U3P_LPP_SPI_SSN_BIT) | (spi->selects ? 0 : CY_U3P_LPP_SPI_SSN_BIT);
    if (!is_in_dma_mode())
        return value;
    return (value & ~SWITCHES) | CY_U3P_LPP_SPI_ENABLE | CY_U3P_LPP_SPI_DMA_MODE |
           (spi->sends_by_dma ? CY_U3P_LPP_SPI_TX_ENABLE : 0) |
           (spi->receives_by_dma ? CY_U3P_LPP_SPI_RX_ENABLE : 0);
}

static void write_config(uint32_t value)
{
    spi_driver_t *spi = &sdk->spi;
    bool wants_dma = value & CY_U3P_LPP_SPI_DMA_MODE && value & CY_U3P_LPP_SPI_ENABLE;
    if (wants_dma && !is_in_dma_mode())
        sdk_not_modelled("SPI's DMA mode, when it is started through the registers");
    spi->sends_by_dma &= wants_dma && value & CY_U3P_LPP_SPI_TX_ENABLE;
    spi->receives_by_dma &= wants_dma && value & CY_U3P_LPP_SPI_RX_ENABLE;
    spi->pump.to_send = spi->sends_by_dma ? spi->pump.to_send : 0;
    spi->pump.to_receive = spi->receives_by_dma ? spi->pump.to_receive : 0;
    spi->port.config = wants_dma ? value & ~(SWITCHES | CY_U3P_LPP_SPI_DMA_MODE) : value;
    spi->config.wordLen = (uint8_t)MIN(MAX(FIELD(WL, value), 4), 32);
    spi->config.ssnCtrl = value & CY_U3P_LPP_SPI_DESELECT ? CY_U3P_SPI_SSN_CTRL_NONE : FIELD(SSNCTRL, value);
    select_flash(spi->config.ssnCtrl != CY_U3P_SPI_SSN_CTRL_NONE && !(value & CY_U3P_LPP_SPI_SSN_BIT) &&
                 (spi->config.ssnCtrl == CY_U3P_SPI_SSN_CTRL_FW || spi->selects));
    if (spi->port.clock_hz)
        spi->pump.byte_time = clocks_to_time(spi->config.wordLen, spi->port.clock_hz) / word_bytes();
}

static uint32_t register_for(const CyU3PSpiConfig_t *config)
{
    return (config->isLsbFirst ? CY_U3P_LPP_SPI_ENDIAN : 0) | (config->cpol ? CY_U3P_LPP_SPI_CPOL : 0) |
           (config->cpha ? CY_U3P_LPP_SPI_CPHA : 0) | (config->ssnPol ? CY_U3P_LPP_SPI_SSPOL : 0) |
           (config->ssnCtrl == CY_U3P_SPI_SSN_CTRL_NONE
                ? CY_U3P_LPP_SPI_DESELECT
                : (uint32_t)config->ssnCtrl << CY_U3P_LPP_SPI_SSNCTRL_POS) |
           (uint32_t)config->leadTime << CY_U3P_LPP_SPI_LEAD_POS |
           (uint32_t)config->lagTime << CY_U3P_LPP_SPI_LAG_POS |
           (uint32_t)config->wordLen << CY_U3P_LPP_SPI_WL_POS;
}

/* The master stops its clock while it has no room for the answer. */
static sim_time_t word_time(void)
{
    const serial_port_t *port = &sdk->spi.port;
    bool has_room = !(port->config & CY_U3P_LPP_SPI_RX_ENABLE) || port->incoming.count < SERIAL_FIFO_WORDS;
    bool is_on = port->config & CY_U3P_LPP_SPI_ENABLE && port->config & CY_U3P_LPP_SPI_TX_ENABLE;
    return is_on && has_room ? sdk->spi.pump.byte_time * word_bytes() : 0;
}

/* The low byte goes first, as it does from the API's buffers. */
static void send_word(uint32_t word)
{
    serial_port_t *port = &sdk->spi.port;
    uint32_t answer = 0;
    for (unsigned shift = 0; shift < 8 * word_bytes(); shift += 8)
        answer |= (uint32_t)exchange((uint8_t)(word >> shift)) << shift;
    if (!port->outgoing.count)
        end_transfer();
    if (port->config & CY_U3P_LPP_SPI_RX_ENABLE)
        port_receive(port, (port->config & CY_U3P_LPP_SPI_LOOPBACK ? word : answer) &
                               UINT32_MAX >> (32 - sdk->spi.config.wordLen));
}

const serial_kind_t spi_kind = {.base = SPI_BASE_ADDR,
                                .id = BLOCK_ID,
                                .first_config = CY_U3P_LPP_SPI_CONFIG_DEFAULT,
                                .dma_bit = CY_U3P_LPP_SPI_DMA_MODE,
                                .error_bit = CY_U3P_LPP_SPI_ERROR,
                                .read_config = read_config,
                                .write_config = write_config,
                                .word_time = word_time,
                                .send = send_word};

CyU3PReturnStatus_t CyU3PSpiInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    CyU3PReturnStatus_t status = serial_init(&sdk->spi.started, sdk->matrix.useSpi);
    if (status == CY_U3P_SUCCESS) {
        sdk->spi.port.is_released = true;
        port_set_clock(&sdk->spi.port, FIRST_CLOCK);
    }
    return status;
}

CyU3PReturnStatus_t CyU3PSpiDeInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    sdk->spi.config.clock = sdk->spi.port.clock_hz = 0;
    sdk->spi.port.handler = NULL;
    select_flash(false);
    port_hold_in_reset(&sdk->spi.port);
    return serial_deinit(&sdk->spi.started, &sdk->spi.pump);
}

CyU3PReturnStatus_t CyU3PSpiSetConfig(CyU3PSpiConfig_t *config, CyU3PSpiIntrCb_t callback)
{
    SDK_CALL(COST_SETUP_CALL);
    spi_driver_t *spi = &sdk->spi;
    if (!spi->started)
        return sdk_refuse(CY_U3P_ERROR_NOT_STARTED, "CyU3PSpiInit must come first");
    if (!config)
        return sdk_refuse(CY_U3P_ERROR_NULL_POINTER, GIVEN_NULL);
    if (config->clock < SPI_SLOWEST_CLOCK || config->clock > SPI_FASTEST_CLOCK || config->wordLen < 4 ||
        config->wordLen > 32 || config->ssnCtrl > CY_U3P_SPI_SSN_CTRL_NONE)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT,
                          "the clock is 10 kHz to 33 MHz, and a word 4 to 32 bits");
    if (!config->leadTime || (config->cpha && !config->lagTime) ||
        MAX(config->leadTime, config->lagTime) > CY_U3P_SPI_SSN_LAG_LEAD_ONE_HALF_CLK)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT,
                          "the select line must lead the clock, and with cpha also lag it");
    if (is_in_dma_mode())
        return sdk_refuse(CY_U3P_ERROR_INVALID_SEQUENCE, "CyU3PSpiDisableBlockXfer must end DMA mode first");
    select_flash(false);
    spi->config = *config;
    spi->callback = callback;
    spi->port.config = register_for(config);
    port_set_clock(&spi->port, config->clock);
    sdk_add_timer(&spi->pump.timer, move_next, NULL);
    return CY_U3P_SUCCESS;
}

void CyU3PRegisterSpiCallBack(CyU3PSpiIntrCb_t callback)
{
    SDK_CALL(COST_BASIC_BLOCK);
    sdk->spi.callback = callback;
}

CyU3PReturnStatus_t CyU3PSpiSetSsnLine(CyBool_t is_high)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!sdk->spi.config.clock || sdk->spi.config.ssnCtrl != CY_U3P_SPI_SSN_CTRL_FW)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED,
                          "CyU3PSpiSetConfig has not given the select line to the firmware");
    select_flash(!is_high);
    return CY_U3P_SUCCESS;
}

static CyU3PReturnStatus_t transfer(const uint8_t *sent, uint32_t sent_count, uint8_t *received,
                                    uint32_t received_count)
{
    if ((sent_count && !sent) || (received_count && !received))
        return CY_U3P_ERROR_NULL_POINTER;
    if (!sdk->spi.config.clock)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "CyU3PSpiSetConfig must come first");
    if (sent_count % word_bytes() || received_count % word_bytes())
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "the count is no whole number of words");
    if (is_in_dma_mode())
        return sdk_refuse(CY_U3P_ERROR_ALREADY_STARTED, "CyU3PSpiDisableBlockXfer must end DMA mode first");
    if (!os_lock(&sdk->spi.lock, CYU3P_WAIT_FOREVER))
        return sdk_refuse(CY_U3P_ERROR_MUTEX_FAILURE, NO_WAITING);
    sent = sdk_checked(sent, sent_count);
    received = sdk_checked(received, received_count);
    for (uint32_t i = 0; i < MAX(sent_count, received_count); i++) {
        cpu_spin_until(sdk->cpu, sdk->sim->sched.now + sdk->spi.pump.byte_time);
        uint8_t byte = exchange(i < sent_count ? sent[i] : 0);
        if (i < received_count)
            received[i] = byte;
    }
    end_transfer();
    sdk->spi.port.has_sent = true;
    port_update(&sdk->spi.port);
    os_unlock(&sdk->spi.lock);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PSpiTransmitWords(uint8_t *bytes, uint32_t count)
{
    SDK_CALL(COST_REGISTER_CALL);
    return transfer(bytes, count, NULL, 0);
}

CyU3PReturnStatus_t CyU3PSpiReceiveWords(uint8_t *bytes, uint32_t count)
{
    SDK_CALL(COST_REGISTER_CALL);
    return transfer(NULL, 0, bytes, count);
}

CyU3PReturnStatus_t CyU3PSpiTransferWords(uint8_t *sent, uint32_t sent_count, uint8_t *received,
                                          uint32_t received_count)
{
    SDK_CALL(COST_REGISTER_CALL);
    return transfer(sent, sent_count, received, received_count);
}

CyU3PReturnStatus_t CyU3PSpiSetBlockXfer(uint32_t to_send, uint32_t to_receive)
{
    SDK_CALL(COST_REGISTER_CALL);
    serial_pump_t *pump = &sdk->spi.pump;
    if (!sdk->spi.config.clock)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "CyU3PSpiSetConfig must come first");
    if (!to_send && !to_receive)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if (pump->to_send || pump->to_receive)
        return CY_U3P_ERROR_ALREADY_STARTED;
    sdk->spi.sends_by_dma = to_send;
    sdk->spi.receives_by_dma = to_receive;
    pump->to_send = to_send * word_bytes();
    pump->to_receive = to_receive * word_bytes();
    serial_start_pump(pump);
    port_update(&sdk->spi.port);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PSpiWaitForBlockXfer(CyBool_t is_read)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!sdk->spi.config.clock)
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "CyU3PSpiSetConfig must come first");
    return serial_await(is_read ? &sdk->spi.pump.to_receive : &sdk->spi.pump.to_send);
}

/* The vendor's header names these two the other way round. Its library and its examples have this order. */
CyU3PReturnStatus_t CyU3PSpiDisableBlockXfer(CyBool_t sending, CyBool_t receiving)
{
    SDK_CALL(COST_REGISTER_CALL);
    spi_driver_t *spi = &sdk->spi;
    if (!is_in_dma_mode())
        return CY_U3P_ERROR_NOT_CONFIGURED;
    spi->sends_by_dma &= !sending;
    spi->receives_by_dma &= !receiving;
    spi->pump.to_send = sending ? 0 : spi->pump.to_send;
    spi->pump.to_receive = receiving ? 0 : spi->pump.to_receive;
    if (!is_in_dma_mode())
        end_transfer();
    return CY_U3P_SUCCESS;
}
