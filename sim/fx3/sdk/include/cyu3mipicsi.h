/* The CX3: a MIPI CSI-2 receiver in front of the GPIF II, and the fixed state machine that reads it. */
#pragma once

#include "cyu3gpif.h"
#include "cyu3system.h"

/* Setting the chip up. */

typedef enum CYU3P_SMALL CyU3PMipicsiI2cFreq_t {
    CY_U3P_MIPICSI_I2C_100KHZ,
    CY_U3P_MIPICSI_I2C_400KHZ,
} CyU3PMipicsiI2cFreq_t;

typedef enum CYU3P_SMALL CyU3PMipicsiReset_t {
    CY_U3P_CSI_SOFT_RST,
    CY_U3P_CSI_HARD_RST,
} CyU3PMipicsiReset_t;

typedef enum CYU3P_SMALL CyU3PMipicsiSensorIo_t {
    CY_U3P_CSI_IO_XRES = 2,
    CY_U3P_CSI_IO_XSHUTDOWN = 4,
} CyU3PMipicsiSensorIo_t;

CyU3PReturnStatus_t CyU3PMipicsiInitializeGPIO(void);
CyU3PReturnStatus_t CyU3PMipicsiInitializeI2c(CyU3PMipicsiI2cFreq_t rate);
CyU3PReturnStatus_t CyU3PMipicsiInitializePIB(void);
CyU3PReturnStatus_t CyU3PMipicsiInit(void);
CyU3PReturnStatus_t CyU3PMipicsiDeInit(void);
CyU3PReturnStatus_t CyU3PMipicsiReset(CyU3PMipicsiReset_t kind);
CyU3PReturnStatus_t CyU3PMipicsiSetSensorControl(CyU3PMipicsiSensorIo_t pin, CyBool_t level);
void CyU3PCx3DeviceReset(CyBool_t warm, CyBool_t sensor_reset_high);

/* The receiver. */

typedef enum CYU3P_SMALL CyU3PMipicsiDataFormat_t {
    CY_U3P_CSI_DF_RAW8 = 0x00,
    CY_U3P_CSI_DF_RAW10 = 0x01,
    CY_U3P_CSI_DF_RAW12 = 0x02,
    CY_U3P_CSI_DF_RGB888 = 0x03,
    CY_U3P_CSI_DF_RGB666_0 = 0x04,
    CY_U3P_CSI_DF_RGB565_0 = 0x05,
    CY_U3P_CSI_DF_YUV422_8_0 = 0x06,
    CY_U3P_CSI_DF_RAW14 = 0x08,
    CY_U3P_CSI_DF_YUV422_10 = 0x09,
    CY_U3P_CSI_DF_RGB666_1 = 0x14,
    CY_U3P_CSI_DF_RGB565_1 = 0x15,
    CY_U3P_CSI_DF_YUV422_8_1 = 0x16,
    CY_U3P_CSI_DF_UVC_YUV2 = 0x16,
    CY_U3P_CSI_DF_RGB565_2 = 0x25,
    CY_U3P_CSI_DF_YUV422_8_2 = 0x26,
} CyU3PMipicsiDataFormat_t;

typedef enum CYU3P_SMALL CyU3PMipicsiPllClkDiv_t {
    CY_U3P_CSI_PLL_CLK_DIV_8,
    CY_U3P_CSI_PLL_CLK_DIV_4,
    CY_U3P_CSI_PLL_CLK_DIV_2,
    CY_U3P_CSI_PLL_CLK_DIV_INVALID,
} CyU3PMipicsiPllClkDiv_t;

typedef enum CYU3P_SMALL CyU3PMipicsiPllClkFrs_t {
    CY_U3P_CSI_PLL_FRS_500_1000M,
    CY_U3P_CSI_PLL_FRS_250_500M,
    CY_U3P_CSI_PLL_FRS_125_250M,
    CY_U3P_CSI_PLL_FRS_63_125M,
} CyU3PMipicsiPllClkFrs_t;

typedef struct CyU3PMipicsiCfg_t {
    CyU3PMipicsiDataFormat_t dataFormat;
    uint8_t numDataLanes, pllPrd;
    uint16_t pllFbd;
    CyU3PMipicsiPllClkFrs_t pllFrs;
    CyU3PMipicsiPllClkDiv_t csiRxClkDiv, parClkDiv;
    uint16_t mClkCtl;
    CyU3PMipicsiPllClkDiv_t mClkRefDiv;
    uint16_t hResolution, fifoDelay;
} CyU3PMipicsiCfg_t;

typedef struct CyU3PMipicsiErrorCounts_t {
    uint8_t frmErrCnt, crcErrCnt, mdlErrCnt, ctlErrCnt, eidErrCnt, recrErrCnt, unrcErrCnt, recSyncErrCnt,
        unrSyncErrCnt;
} CyU3PMipicsiErrorCounts_t;

CyU3PReturnStatus_t CyU3PMipicsiSetIntfParams(CyU3PMipicsiCfg_t *config, CyBool_t wake);
CyU3PReturnStatus_t CyU3PMipicsiQueryIntfParams(CyU3PMipicsiCfg_t *config);
CyU3PReturnStatus_t CyU3PMipicsiSetPhyTimeDelay(uint8_t termination, uint8_t settle);
CyU3PReturnStatus_t CyU3PMipicsiGetErrors(CyBool_t clear, CyU3PMipicsiErrorCounts_t *counts);
CyU3PReturnStatus_t CyU3PMipicsiWakeup(void);
CyU3PReturnStatus_t CyU3PMipicsiSleep(void);
CyBool_t CyU3PMipicsiCheckBlockActive(void);

/* The state machine. */

typedef enum CYU3P_SMALL CyU3PMipicsiBusWidth_t {
    CY_U3P_MIPICSI_BUS_8,
    CY_U3P_MIPICSI_BUS_16,
    CY_U3P_MIPICSI_BUS_24,
} CyU3PMipicsiBusWidth_t;

CyU3PReturnStatus_t CyU3PMipicsiGpifLoad(CyU3PMipicsiBusWidth_t width, uint32_t buffer_bytes);

#define CX3_START_SCK0                0
#define CX3_IDLE_SCK0                 1
#define CX3_WAIT_FOR_FRAME_START_SCK0 2
#define CX3_PUSH_DATA_SCK0            3
#define CX3_PUSH_DATA_SCK1            4
#define CX3_WAIT_TO_FILL_SCK0         5
#define CX3_WAIT_FULL_SCK0_NEXT_SCK1  6
#define CX3_WAIT_TO_FILL_SCK1         7
#define CX3_WAIT_FULL_SCK1_NEXT_SCK0  8
#define CX3_PARTIAL_BUFFER_IN_SCK0    9
#define CX3_PARTIAL_BUFFER_IN_SCK1    10
#define CX3_FULL_BUFFER_IN_SCK0       11
#define CX3_FULL_BUFFER_IN_SCK1       12
#define CX3_START_SCK1                15
#define CX3_IDLE_SCK1                 16
#define CX3_WAIT_FOR_FRAME_START_SCK1 17
#define FW_WAIT_SCK0                  13
#define FW_WAIT_SCK1                  14
#define CX3_NUMBER_OF_STATES          18
#define ALPHA_CX3_START_SCK0          0
#define ALPHA_CX3_START_SCK1          0

/* Their names in earlier releases. */
#define CX3_START                CX3_START_SCK0
#define CX3_IDLE                 CX3_IDLE_SCK0
#define CX3_WAIT_FOR_FRAME_START CX3_WAIT_FOR_FRAME_START_SCK0
#define CX3_PUSH_DATA_TO_SCK0    CX3_PUSH_DATA_SCK0
#define CX3_PUSH_DATA_TO_SCK1    CX3_PUSH_DATA_SCK1
#define CX3_ALPHA_START          ALPHA_CX3_START_SCK0
