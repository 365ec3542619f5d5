/* The SPI master, with a NOR flash on its select line. Left out: clock polarity and phase, and bit order. */
#include "fx3/sdk/runtime.h"

#define SLOWEST_CLOCK 10000
#define FASTEST_CLOCK 33000000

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
    if (pump->to_send && --pump->to_send == 0)
        serial_tell(SERIAL_SPI, CY_U3P_SPI_EVENT_TX_DONE, CY_U3P_SPI_ERROR_NONE);
    if (pump->to_receive && --pump->to_receive == 0)
        serial_tell(SERIAL_SPI, CY_U3P_SPI_EVENT_RX_DONE, CY_U3P_SPI_ERROR_NONE);
    if (pump->to_send || pump->to_receive)
        serial_start_pump(pump);
    else
        end_transfer();
}

CyU3PReturnStatus_t CyU3PSpiInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    return serial_init(&sdk->spi.started, sdk->matrix.useSpi);
}

CyU3PReturnStatus_t CyU3PSpiDeInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    sdk->spi.config = (CyU3PSpiConfig_t){0};
    sdk->spi.sends_by_dma = sdk->spi.receives_by_dma = false;
    select_flash(false);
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
    if (config->clock < SLOWEST_CLOCK || config->clock > FASTEST_CLOCK || config->wordLen < 4 ||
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
    spi->pump.byte_time = clocks_to_time(config->wordLen, config->clock) / word_bytes();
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
