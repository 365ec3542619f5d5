/* Clocks, the I/O matrix, the busy wait, and what the chip says of itself. The caches are accepted and have
 * no effect on timing. */
#include <cyfxversion.h>
#include <cyu3utils.h>

#include "fx3/sdk/runtime.h"

#define NORMAL_CLOCK_HZ 384000000
#define RAISED_CLOCK_HZ 403200000

uint32_t sdk_source_hz(CyU3PSysClockSrc_t source)
{
    static const uint32_t dividers[] = {16, 4, 2, 1};
    return sdk->system_hz / dividers[source];
}

CyU3PReturnStatus_t CyU3PDeviceInit(CyU3PSysClockConfig_t *clocks)
{
    SDK_CALL(COST_SETUP_CALL);
    sdk->has_clocks |= !clocks;
    if (!clocks)
        return CY_U3P_SUCCESS;
    const uint8_t dividers[] = {clocks->cpuClkDiv, clocks->dmaClkDiv, clocks->mmioClkDiv};
    for (size_t i = 0; i < COUNT_OF(dividers); i++)
        if (dividers[i] < 2 || dividers[i] > 16)
            return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "each divider must be 2 to 16");
    if (clocks->mmioClkDiv % clocks->dmaClkDiv || clocks->clkSrc >= CY_U3P_NUM_CLK_SRC)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT,
                          "mmioClkDiv must be a multiple of dmaClkDiv, and the source one of the four");
    sdk->has_clocks = true;
    sdk->lacks_standby_clock = !clocks->useStandbyClk;
    sdk->system_hz = clocks->setSysClk400 ? RAISED_CLOCK_HZ : NORMAL_CLOCK_HZ;
    cpu_set_clock(sdk->cpu, sdk_source_hz(clocks->clkSrc) / clocks->cpuClkDiv);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PDeviceCacheControl(CyBool_t instructions, CyBool_t data, CyBool_t dma_handles_cache)
{
    SDK_CALL(COST_SETUP_CALL);
    (void)instructions;
    return dma_handles_cache && !data ? sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT,
                                                   "the DMA calls cannot look after a data cache that is off")
                                      : CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PDeviceConfigureIOMatrix(CyU3PIoMatrixConfig_t *matrix)
{
    SDK_CALL(COST_SETUP_CALL);
    if (!matrix)
        return sdk_refuse(CY_U3P_ERROR_NULL_POINTER, GIVEN_NULL);
    if (matrix->isDQ32Bit && matrix->lppMode != CY_U3P_IO_MATRIX_LPP_DEFAULT)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT,
                          "a 32-bit bus needs the default layout of the serial pins");
    if (matrix->isDQ32Bit && matrix->useSpi)
        sim_warn(sdk->sim, sdk->cpu->place->address,
                 "The I/O matrix has both a 32-bit bus and SPI, which share pins. The SDK accepts that, and "
                 "SPI gets none.");
    sdk->matrix = *matrix;
    sdk->matrix.useSpi = matrix->useSpi && !matrix->isDQ32Bit;
    domain_disturb(&sdk->gpif->domain);
    sdk->gpif->connected_bytes = matrix->isDQ32Bit ? 4 : sdk->mipi.is_on_the_bus ? MIPI_BUS_BYTES : 2;
    for (unsigned pin = 0; pin < GPIO_PINS; pin++) {
        gpio_pin_t *gpio = &sdk->gpio.pins[pin];
        gpio->is_complex = matrix->gpioComplexEn[pin / 32] >> pin % 32 & 1;
        gpio->assigned = gpio->is_complex || matrix->gpioSimpleEn[pin / 32] >> pin % 32 & 1;
    }
    return CY_U3P_SUCCESS;
}

void CyFx3BusyWait(uint16_t microseconds)
{
    SDK_CALL(0);
    cpu_spend_time(sdk->cpu,
                   clocks_to_time((uint64_t)microseconds * CYCLES_PER_BUSY_MICROSECOND, sdk->cpu->hz));
}

/* A function in older SDKs, which firmware may call without its header. */
#undef CyU3PBusyWait
void CyU3PBusyWait(uint16_t microseconds) __attribute__((alias("CyFx3BusyWait")));

CyU3PReturnStatus_t CyU3PDeviceGetSysClkFreq(uint32_t *hz)
{
    SDK_CALL(COST_BASIC_BLOCK);
    if (!hz)
        return CY_U3P_ERROR_NULL_POINTER;
    if (!sdk->has_clocks)
        return CY_U3P_ERROR_NOT_CONFIGURED;
    *hz = sdk->system_hz;
    return CY_U3P_SUCCESS;
}

CyU3PPartNumber_t CyU3PDeviceGetPartNumber(void)
{
    SDK_CALL(COST_REGISTER_CALL);
    return CYPART_USB3014;
}

CyU3PReturnStatus_t CyU3PSysGetApiVersion(uint16_t *major, uint16_t *minor, uint16_t *patch, uint16_t *build)
{
    SDK_CALL(COST_BASIC_BLOCK);
    uint16_t *const parts[] = {major, minor, patch, build};
    const uint16_t version[] = {CYFX_VERSION_MAJOR, CYFX_VERSION_MINOR, CYFX_VERSION_PATCH,
                                CYFX_VERSION_BUILD};
    for (size_t i = 0; i < COUNT_OF(parts); i++)
        if (parts[i])
            *parts[i] = version[i];
    return CY_U3P_SUCCESS;
}

uint32_t CyU3PDeviceGetCpuLoad(void)
{
    SDK_CALL(COST_KERNEL_CALL);
    return (uint32_t)(100 * time_seconds(cpu_busy_time(sdk->cpu)) / time_seconds(sdk->sim->sched.now));
}
