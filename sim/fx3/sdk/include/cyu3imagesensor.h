/* The vendor's sensor drivers for the CX3, which come without source. The scenario gives the picture instead.
 */
#pragma once

#include "cyu3types.h"

typedef enum CYU3P_SMALL CyU3PSensorStreamFormat_t {
    SENSOR_YUV2,
    SENSOR_RGB565,
} CyU3PSensorStreamFormat_t;

CyU3PReturnStatus_t CyCx3_ImageSensor_Init(void);
CyU3PReturnStatus_t CyCx3_ImageSensor_Sleep(void);
CyU3PReturnStatus_t CyCx3_ImageSensor_Wakeup(void);
CyU3PReturnStatus_t CyCx3_ImageSensor_Set_Qvga(void);
CyU3PReturnStatus_t CyCx3_ImageSensor_Set_Vga(void);
CyU3PReturnStatus_t CyCx3_ImageSensor_Set_720p(void);
CyU3PReturnStatus_t CyCx3_ImageSensor_Set_1080p(void);
CyU3PReturnStatus_t CyCx3_ImageSensor_Set_5M(void);
CyU3PReturnStatus_t CyCx3_ImageSensor_Trigger_Autofocus(void);
CyU3PReturnStatus_t CyCx3_ImageSensor_Set_Format(CyU3PSensorStreamFormat_t format);
