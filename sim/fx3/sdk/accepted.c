/* Calls that succeed and change nothing, because what they set has no place in the model: caches, drive
 * strengths, analogue tuning, loop time-outs, and the closed sensor drivers of the CX3. docs/fx3-api.md lists
 * them. */
#include <cyu3imagesensor.h>
#include <cyu3mmu.h>

#include "fx3/sdk/runtime.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

#define ACCEPTED(name, parameters)                                                                           \
    CyU3PReturnStatus_t name parameters                                                                      \
    {                                                                                                        \
        SDK_CALL(COST_REGISTER_CALL);                                                                        \
        return CY_U3P_SUCCESS;                                                                               \
    }

#define IGNORED(name, parameters)                                                                            \
    void name parameters                                                                                     \
    {                                                                                                        \
        SDK_CALL(COST_REGISTER_CALL);                                                                        \
    }

/* clang-format off */
IGNORED(CyU3PSysBarrierSync, (void))
IGNORED(CyU3PSysCleanDCache, (void))
IGNORED(CyU3PSysFlushDCache, (void))
IGNORED(CyU3PSysClearDCache, (void))
IGNORED(CyU3PSysCleanDRegion, (uint32_t *start, uint32_t length))
IGNORED(CyU3PSysFlushDRegion, (uint32_t *start, uint32_t length))
IGNORED(CyU3PSysClearDRegion, (uint32_t *start, uint32_t length))
IGNORED(CyU3PDebugEnable, (uint16_t driver_threads))
ACCEPTED(CyU3PMemEnableChecks, (CyBool_t enable, CyU3PMemCorruptCallback callback))
ACCEPTED(CyU3PBufEnableChecks, (CyBool_t enable, CyU3PMemCorruptCallback callback))

ACCEPTED(CyU3PSetSerialIoDriveStrength, (CyU3PDriveStrengthState_t strength))
ACCEPTED(CyU3PSetGpioDriveStrength, (CyU3PDriveStrengthState_t strength))
ACCEPTED(CyU3PSetI2cDriveStrength, (CyU3PDriveStrengthState_t strength))
ACCEPTED(CyU3PSetPportDriveStrength, (CyU3PDriveStrengthState_t strength))
ACCEPTED(CyU3PI2cSetTimeout, (uint32_t read_loops, uint32_t write_loops, uint32_t flush_loops))
ACCEPTED(CyU3PSpiSetTimeout, (uint32_t read_loops, uint32_t write_loops))

ACCEPTED(CyU3PUsbVBattEnable, (CyBool_t enable))
ACCEPTED(CyU3PUsbControlVBusDetect, (CyBool_t enable, CyBool_t use_vbatt))
ACCEPTED(CyU3PUsbSetTxSwing, (uint32_t swing))
ACCEPTED(CyU3PUsbSetTxDeemphasis, (uint32_t value))
ACCEPTED(CyU3PUsbResetEndpointMemories, (void))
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
