/* What the serial blocks and the GPIO pins share. */
#pragma once

#include "cyu3system.h"

typedef enum CYU3P_SMALL CyU3PGpioIoMode_t {
    CY_U3P_GPIO_IO_MODE_NONE,
    CY_U3P_GPIO_IO_MODE_WPU, /* a weak pull-up */
    CY_U3P_GPIO_IO_MODE_WPD,
} CyU3PGpioIoMode_t;

CyU3PReturnStatus_t CyU3PGpioSetIoMode(uint8_t pin, CyU3PGpioIoMode_t mode);
CyU3PReturnStatus_t CyU3PSetGpioDriveStrength(CyU3PDriveStrengthState_t strength);
CyU3PReturnStatus_t CyU3PSetI2cDriveStrength(CyU3PDriveStrengthState_t strength);

typedef enum CYU3P_SMALL CyU3PGpioSimpleClkDiv_t {
    CY_U3P_GPIO_SIMPLE_DIV_BY_2,
    CY_U3P_GPIO_SIMPLE_DIV_BY_4,
    CY_U3P_GPIO_SIMPLE_DIV_BY_16,
    CY_U3P_GPIO_SIMPLE_DIV_BY_64,
} CyU3PGpioSimpleClkDiv_t;

typedef struct CyU3PGpioClock_t {
    uint8_t fastClkDiv; /* of clkSrc */
    uint8_t slowClkDiv; /* of the fast clock; 0 for none */
    CyBool_t halfDiv;
    CyU3PGpioSimpleClkDiv_t simpleDiv;
    CyU3PSysClockSrc_t clkSrc;
} CyU3PGpioClock_t;
