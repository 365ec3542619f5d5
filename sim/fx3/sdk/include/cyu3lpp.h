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

/* For a driver of the firmware's own. It starts the block's clock first. */
typedef void (*CyU3PLppInterruptHandler)(void);

CyU3PReturnStatus_t CyU3PLppInit(CyU3PLppModule_t block, CyU3PLppInterruptHandler handler);
CyU3PReturnStatus_t CyU3PLppDeInit(CyU3PLppModule_t block);
CyU3PReturnStatus_t CyU3PUartSetClock(uint32_t baud_rate);
CyU3PReturnStatus_t CyU3PUartStopClock(void);
CyU3PReturnStatus_t CyU3PSpiSetClock(uint32_t bit_rate);
CyU3PReturnStatus_t CyU3PSpiStopClock(void);
