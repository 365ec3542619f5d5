/* Clocks, pins, power and debug output. */
#pragma once

#include "cyfx3_api.h"
#include "cyu3dma.h"

/* The firmware defines this; the kernel calls it once to create the application's threads. */
void CyFxApplicationDefine(void);

/* Clocks. */

typedef enum CYU3P_SMALL CyU3PSysClockSrc_t {
    CY_U3P_SYS_CLK_BY_16,
    CY_U3P_SYS_CLK_BY_4,
    CY_U3P_SYS_CLK_BY_2,
    CY_U3P_SYS_CLK,
    CY_U3P_NUM_CLK_SRC,
} CyU3PSysClockSrc_t;

typedef struct CyU3PSysClockConfig_t {
    CyBool_t setSysClk400; /* 403.2 MHz instead of 384 */
    uint8_t cpuClkDiv, dmaClkDiv, mmioClkDiv;
    CyBool_t useStandbyClk;
    CyU3PSysClockSrc_t clkSrc;
} CyU3PSysClockConfig_t;

CyU3PReturnStatus_t CyU3PDeviceInit(CyU3PSysClockConfig_t *clocks);
CyU3PReturnStatus_t CyU3PDeviceCacheControl(CyBool_t instructions, CyBool_t data, CyBool_t dma_handles_cache);
CyU3PReturnStatus_t CyU3PDeviceGetSysClkFreq(uint32_t *hz);

/* The chip. */

CyU3PPartNumber_t CyU3PDeviceGetPartNumber(void);
CyU3PReturnStatus_t CyU3PSysGetApiVersion(uint16_t *major, uint16_t *minor, uint16_t *patch, uint16_t *build);
uint32_t CyU3PDeviceGetCpuLoad(void); /* per cent */

/* A warm reset starts the firmware again as it lies in RAM. A cold one loads it afresh. */
void CyU3PDeviceReset(CyBool_t warm);
void CyU3PSysWatchDogConfigure(CyBool_t enable, uint32_t milliseconds);
void CyU3PSysWatchDogClear(void);

/* Pins. */

typedef enum CYU3P_SMALL CyU3PIoMatrixLppMode_t {
    CY_U3P_IO_MATRIX_LPP_DEFAULT,
    CY_U3P_IO_MATRIX_LPP_UART_ONLY,
    CY_U3P_IO_MATRIX_LPP_SPI_ONLY,
    CY_U3P_IO_MATRIX_LPP_I2S_ONLY,
    CY_U3P_IO_MATRIX_LPP_NONE,
} CyU3PIoMatrixLppMode_t;

typedef enum CYU3P_SMALL CyU3PSPortMode_t {
    CY_U3P_SPORT_INACTIVE,
    CY_U3P_SPORT_4BIT,
    CY_U3P_SPORT_8BIT,
    CY_U3P_SPORT_1BIT,
} CyU3PSPortMode_t;

typedef struct CyU3PIoMatrixConfig_t {
    CyBool_t isDQ32Bit; /* without it, data lines 16 to 31 are not connected */
    CyBool_t useUart, useI2C, useI2S, useSpi;
    CyU3PSPortMode_t s0Mode, s1Mode;
    CyU3PIoMatrixLppMode_t lppMode;
    uint32_t gpioSimpleEn[2], gpioComplexEn[2]; /* a bit for each pin */
} CyU3PIoMatrixConfig_t;

typedef enum CYU3P_SMALL CyU3PLppModule_t {
    CY_U3P_LPP_I2C,
    CY_U3P_LPP_I2S,
    CY_U3P_LPP_SPI,
    CY_U3P_LPP_UART,
    CY_U3P_LPP_GPIO,
} CyU3PLppModule_t;

CyU3PReturnStatus_t CyU3PDeviceConfigureIOMatrix(CyU3PIoMatrixConfig_t *matrix);
CyBool_t CyU3PIsLppIOConfigured(CyU3PLppModule_t block);
CyU3PReturnStatus_t CyU3PDeviceGpioOverride(uint8_t pin, CyBool_t simple);
CyU3PReturnStatus_t CyU3PDeviceGpioRestore(uint8_t pin);
CyBool_t CyU3PIsGpioValid(uint8_t pin);
CyBool_t CyU3PIsGpioSimpleIOConfigured(uint32_t pin);
CyBool_t CyU3PIsGpioComplexIOConfigured(uint32_t pin);

typedef enum CYU3P_SMALL CyU3PDriveStrengthState_t {
    CY_U3P_DS_QUARTER_STRENGTH,
    CY_U3P_DS_HALF_STRENGTH,
    CY_U3P_DS_THREE_QUARTER_STRENGTH,
    CY_U3P_DS_FULL_STRENGTH,
} CyU3PDriveStrengthState_t;

CyU3PReturnStatus_t CyU3PSetSerialIoDriveStrength(CyU3PDriveStrengthState_t strength);

/* Power. */

#define CY_U3P_SYS_PPORT_WAKEUP_SRC          0x01
#define CY_U3P_SYS_UART_WAKEUP_SRC           0x02
#define CY_U3P_SYS_USB_VBUS_WAKEUP_SRC       0x04
#define CY_U3P_SYS_USB_BUS_ACTVTY_WAKEUP_SRC 0x08
#define CY_U3P_SYS_USB_OTGID_WAKEUP_SRC      0x10

CyU3PReturnStatus_t CyU3PSysEnterSuspendMode(uint16_t wake_sources, uint16_t polarity, uint16_t *woken_by);
CyU3PReturnStatus_t CyU3PSysCheckSuspendParams(uint16_t wake_sources, uint16_t polarity);
CyU3PReturnStatus_t CyU3PSysEnterStandbyMode(uint16_t wake_sources, uint16_t polarity, uint8_t *backup);

/* Debug output. A format knows %c, %d, %u, %x, %X, %s and %%, with no widths. */

#define CY_U3P_DEBUG_DMA_BUFFER_SIZE  256
#define CY_U3P_DEBUG_DMA_BUFFER_COUNT 8

CyU3PReturnStatus_t CyU3PDebugInit(CyU3PDmaSocketId_t socket, uint8_t level);
void CyU3PDebugPreamble(CyBool_t send);
CyU3PReturnStatus_t CyU3PDebugPrint(uint8_t level, const char *format, ...);
CyU3PReturnStatus_t CyU3PDebugStringPrint(uint8_t *text, uint16_t room, const char *format, ...);
CyU3PReturnStatus_t CyU3PDebugLog(uint8_t level, uint16_t message, uint32_t parameter); /* a binary record */
CyU3PReturnStatus_t CyU3PDebugSetTimeout(uint32_t wait);
CyU3PReturnStatus_t CyU3PDebugDeInit(void);
void CyU3PDebugSetTraceLevel(uint8_t level);
void CyU3PDebugEnable(uint16_t driver_threads);
uint16_t CyU3PDebugDisable(void);
