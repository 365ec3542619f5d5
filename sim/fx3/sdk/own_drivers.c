/* The calls on which firmware builds a serial driver of its own. That takes the place of the SDK's. */
#include "fx3/sdk/runtime.h"

CyBool_t CyU3PIsLppIOConfigured(CyU3PLppModule_t block)
{
    SDK_CALL(COST_BASIC_BLOCK);
    const CyU3PIoMatrixConfig_t *matrix = &sdk->matrix;
    const CyBool_t has_pins[] = {[CY_U3P_LPP_I2C] = matrix->useI2C,
                                 [CY_U3P_LPP_I2S] = matrix->useI2S,
                                 [CY_U3P_LPP_SPI] = matrix->useSpi,
                                 [CY_U3P_LPP_UART] = matrix->useUart};
    return block < COUNT_OF(has_pins) && has_pins[block];
}

static bool is_started(CyU3PLppModule_t block)
{
    return block == CY_U3P_LPP_UART  ? sdk->uart.started
           : block == CY_U3P_LPP_SPI ? sdk->spi.started
           : block == CY_U3P_LPP_I2C ? sdk->i2c.started
                                     : block == CY_U3P_LPP_GPIO && sdk->gpio.fast_hz;
}

/* Only the SDK's drivers can start the other blocks' clocks. */
CyU3PReturnStatus_t CyU3PLppInit(CyU3PLppModule_t block, CyU3PLppInterruptHandler handler)
{
    SDK_CALL(COST_SETUP_CALL);
    serial_port_t *port = block == CY_U3P_LPP_UART  ? &sdk->uart.port
                          : block == CY_U3P_LPP_SPI ? &sdk->spi.port
                                                    : NULL;
    if (is_started(block))
        return sdk_refuse(CY_U3P_ERROR_ALREADY_STARTED, STARTED_TWICE);
    if (!port || !port->clock_hz)
        return sdk_refuse(CY_U3P_ERROR_INVALID_SEQUENCE, "the block's clock must be started first");
    *(block == CY_U3P_LPP_UART ? &sdk->uart.started : &sdk->spi.started) = true;
    port->handler = handler;
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PLppDeInit(CyU3PLppModule_t block)
{
    SDK_CALL(COST_SETUP_CALL);
    if (!is_started(block))
        return CY_U3P_ERROR_NOT_STARTED;
    switch (block) {
    case CY_U3P_LPP_UART:
        sdk->uart.port.handler = NULL;
        return serial_deinit(&sdk->uart.started, &sdk->uart.pump);
    case CY_U3P_LPP_SPI:
        sdk->spi.port.handler = NULL;
        return serial_deinit(&sdk->spi.started, &sdk->spi.pump);
    case CY_U3P_LPP_I2C:
        return serial_deinit(&sdk->i2c.started, &sdk->i2c.pump);
    default:
        gpio_stop();
        return CY_U3P_SUCCESS;
    }
}

CyU3PReturnStatus_t CyU3PUartSetClock(uint32_t baud_rate)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (baud_rate < CY_U3P_UART_BAUDRATE_100 || baud_rate > CY_U3P_UART_BAUDRATE_4M608K)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "the rate must be 100 to 4,608,000 baud");
    port_set_clock(&sdk->uart.port, baud_rate);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PUartStopClock(void)
{
    SDK_CALL(COST_REGISTER_CALL);
    port_set_clock(&sdk->uart.port, 0);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PSpiSetClock(uint32_t bit_rate)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (bit_rate < SPI_SLOWEST_CLOCK || bit_rate > SPI_FASTEST_CLOCK)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "the clock must be 10 kHz to 33 MHz");
    port_set_clock(&sdk->spi.port, bit_rate);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PSpiStopClock(void)
{
    SDK_CALL(COST_REGISTER_CALL);
    port_set_clock(&sdk->spi.port, 0);
    return CY_U3P_SUCCESS;
}
