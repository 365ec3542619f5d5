/* The I2C master. */
#pragma once

#include "cyu3lpp.h"

typedef struct CyU3PI2cConfig_t {
    uint32_t bitRate;
    CyBool_t isDma;
    uint32_t busTimeout;
    uint16_t dmaTimeout;
} CyU3PI2cConfig_t;

/* What precedes the data, the address byte first. */
typedef struct CyU3PI2cPreamble_t {
    uint8_t buffer[8];
    uint8_t length;
    uint16_t ctrlMask; /* bit n: a START after byte n; bit 8 + n: a STOP */
} CyU3PI2cPreamble_t;

typedef enum CYU3P_SMALL CyU3PI2cEvt_t {
    CY_U3P_I2C_EVENT_RX_DONE,
    CY_U3P_I2C_EVENT_TX_DONE,
    CY_U3P_I2C_EVENT_TIMEOUT,
    CY_U3P_I2C_EVENT_LOST_ARBITRATION,
    CY_U3P_I2C_EVENT_ERROR,
} CyU3PI2cEvt_t;

typedef enum CYU3P_SMALL CyU3PI2cError_t {
    /* Of the preamble. */
    CY_U3P_I2C_ERROR_NAK_BYTE_0,
    CY_U3P_I2C_ERROR_NAK_BYTE_1,
    CY_U3P_I2C_ERROR_NAK_BYTE_2,
    CY_U3P_I2C_ERROR_NAK_BYTE_3,
    CY_U3P_I2C_ERROR_NAK_BYTE_4,
    CY_U3P_I2C_ERROR_NAK_BYTE_5,
    CY_U3P_I2C_ERROR_NAK_BYTE_6,
    CY_U3P_I2C_ERROR_NAK_BYTE_7,

    CY_U3P_I2C_ERROR_NAK_DATA,
    CY_U3P_I2C_ERROR_PREAMBLE_EXIT_NACK_ACK,
    CY_U3P_I2C_ERROR_PREAMBLE_EXIT,
    CY_U3P_I2C_ERROR_NAK_TX_UNDERFLOW,
    CY_U3P_I2C_ERROR_NAK_TX_OVERFLOW,
    CY_U3P_I2C_ERROR_NAK_RX_UNDERFLOW,
    CY_U3P_I2C_ERROR_NAK_RX_OVERFLOW,
} CyU3PI2cError_t;

typedef void (*CyU3PI2cIntrCb_t)(CyU3PI2cEvt_t event, CyU3PI2cError_t error);

CyU3PReturnStatus_t CyU3PI2cInit(void);
CyU3PReturnStatus_t CyU3PI2cSetConfig(CyU3PI2cConfig_t *config, CyU3PI2cIntrCb_t callback);
CyU3PReturnStatus_t CyU3PI2cTransmitBytes(CyU3PI2cPreamble_t *preamble, uint8_t *bytes, uint32_t count,
                                          uint32_t retries);
CyU3PReturnStatus_t CyU3PI2cReceiveBytes(CyU3PI2cPreamble_t *preamble, uint8_t *bytes, uint32_t count,
                                         uint32_t retries);
CyU3PReturnStatus_t CyU3PI2cWaitForAck(CyU3PI2cPreamble_t *preamble, uint32_t retries);
CyU3PReturnStatus_t CyU3PI2cGetErrorCode(CyU3PI2cError_t *error);
CyU3PReturnStatus_t CyU3PI2cSetTimeout(uint32_t read_loops, uint32_t write_loops, uint32_t flush_loops);
CyU3PReturnStatus_t CyU3PI2cDeInit(void);
void CyU3PRegisterI2cCallBack(CyU3PI2cIntrCb_t callback);

/* In DMA mode. The data goes through the block's sockets. */
CyU3PReturnStatus_t CyU3PI2cSendCommand(CyU3PI2cPreamble_t *preamble, uint32_t count, CyBool_t is_read);
CyU3PReturnStatus_t CyU3PI2cWaitForBlockXfer(CyBool_t is_read);
