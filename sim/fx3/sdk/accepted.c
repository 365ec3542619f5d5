/* Calls that change nothing, because what they set has no place in the model: caches, drive strengths,
 * analogue tuning, loop time-outs, and the closed sensor drivers of the CX3. docs/fx3-api.md lists them. */
#include <cyu3imagesensor.h>
#include <cyu3mmu.h>

#include "fx3/sdk/runtime.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

#define CHECKED(name, parameters, status)                                                                    \
    CyU3PReturnStatus_t name parameters                                                                      \
    {                                                                                                        \
        SDK_CALL(COST_REGISTER_CALL);                                                                        \
        return status;                                                                                       \
    }

#define ACCEPTED(name, parameters) CHECKED(name, parameters, CY_U3P_SUCCESS)

#define IGNORED(name, parameters)                                                                            \
    void name parameters                                                                                     \
    {                                                                                                        \
        SDK_CALL(COST_REGISTER_CALL);                                                                        \
    }

static CyU3PReturnStatus_t if_started(bool is_started)
{
    return is_started ? CY_U3P_SUCCESS : CY_U3P_ERROR_NOT_STARTED;
}

static CyU3PReturnStatus_t before_the_kernel(void)
{
    return sdk->kernel.started ? CY_U3P_ERROR_ALREADY_STARTED : CY_U3P_SUCCESS;
}

static CyU3PReturnStatus_t check_strength(CyU3PDriveStrengthState_t strength, bool is_started)
{
    return strength > CY_U3P_DS_FULL_STRENGTH ? CY_U3P_ERROR_BAD_ARGUMENT : if_started(is_started);
}

// NOLINTBEGIN(misc-unused-parameters)
/* clang-format off */
IGNORED(CyU3PSysBarrierSync, (void))
IGNORED(CyU3PSysCleanDCache, (void))
IGNORED(CyU3PSysFlushDCache, (void))
IGNORED(CyU3PSysClearDCache, (void))
IGNORED(CyU3PSysCleanDRegion, (uint32_t *start, uint32_t length))
IGNORED(CyU3PSysFlushDRegion, (uint32_t *start, uint32_t length))
IGNORED(CyU3PSysClearDRegion, (uint32_t *start, uint32_t length))
CHECKED(CyU3PMemEnableChecks, (CyBool_t enable, CyU3PMemCorruptCallback callback), before_the_kernel())
CHECKED(CyU3PBufEnableChecks, (CyBool_t enable, CyU3PMemCorruptCallback callback), before_the_kernel())

CHECKED(CyU3PSetSerialIoDriveStrength, (CyU3PDriveStrengthState_t strength), check_strength(strength, true))
CHECKED(CyU3PSetGpioDriveStrength, (CyU3PDriveStrengthState_t strength),
        check_strength(strength, sdk->gpio.fast_hz))
CHECKED(CyU3PSetI2cDriveStrength, (CyU3PDriveStrengthState_t strength),
        check_strength(strength, sdk->i2c.started))
CHECKED(CyU3PSetPportDriveStrength, (CyU3PDriveStrengthState_t strength), check_strength(strength, true))
CHECKED(CyU3PI2cSetTimeout, (uint32_t read_loops, uint32_t write_loops, uint32_t flush_loops),
        if_started(sdk->i2c.started))
CHECKED(CyU3PSpiSetTimeout, (uint32_t read_loops, uint32_t write_loops), if_started(sdk->spi.started))

CHECKED(CyU3PUsbVBattEnable, (CyBool_t enable), usb_check_unconnected())
CHECKED(CyU3PUsbControlVBusDetect, (CyBool_t enable, CyBool_t use_vbatt), usb_check_unconnected())
ACCEPTED(CyU3PUsbSetTxSwing, (uint32_t swing))
ACCEPTED(CyU3PUsbSetTxDeemphasis, (uint32_t value))
CHECKED(CyU3PUsbResetEndpointMemories, (void), if_started(sdk->usb_driver.started))
IGNORED(CyU3PUsbSSCDisable, (void))
IGNORED(CyU3PUsbEnableEPPrefetch, (void))
IGNORED(CyU3PUsbSetBooterSwitch, (CyBool_t enable))

ACCEPTED(CyU3PMipicsiSetPhyTimeDelay, (uint8_t termination, uint8_t settle))
ACCEPTED(CyU3PMipicsiSetSensorControl, (CyU3PMipicsiSensorIo_t pin, CyBool_t level))
ACCEPTED(CyCx3_ImageSensor_Init, (void))
ACCEPTED(CyCx3_ImageSensor_Sleep, (void))
ACCEPTED(CyCx3_ImageSensor_Wakeup, (void))
ACCEPTED(CyCx3_ImageSensor_Set_Qvga, (void))
ACCEPTED(CyCx3_ImageSensor_Set_Vga, (void))
ACCEPTED(CyCx3_ImageSensor_Set_720p, (void))
ACCEPTED(CyCx3_ImageSensor_Set_1080p, (void))
ACCEPTED(CyCx3_ImageSensor_Set_5M, (void))
ACCEPTED(CyCx3_ImageSensor_Set_Format, (CyU3PSensorStreamFormat_t format))
ACCEPTED(CyCx3_ImageSensor_Trigger_Autofocus, (void))
/* clang-format on */
// NOLINTEND(misc-unused-parameters)
