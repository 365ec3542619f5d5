/* The UART. */
#pragma once

#include "cyu3lpp.h"

typedef enum CYU3P_SMALL CyU3PUartBaudrate_t {
    CY_U3P_UART_BAUDRATE_100 = 100,
    CY_U3P_UART_BAUDRATE_300 = 300,
    CY_U3P_UART_BAUDRATE_600 = 600,
    CY_U3P_UART_BAUDRATE_1200 = 1200,
    CY_U3P_UART_BAUDRATE_2400 = 2400,
    CY_U3P_UART_BAUDRATE_4800 = 4800,
    CY_U3P_UART_BAUDRATE_9600 = 9600,
    CY_U3P_UART_BAUDRATE_10000 = 10000,
    CY_U3P_UART_BAUDRATE_14400 = 14400,
    CY_U3P_UART_BAUDRATE_19200 = 19200,
    CY_U3P_UART_BAUDRATE_38400 = 38400,
    CY_U3P_UART_BAUDRATE_50000 = 50000,
    CY_U3P_UART_BAUDRATE_57600 = 57600,
    CY_U3P_UART_BAUDRATE_75000 = 75000,
    CY_U3P_UART_BAUDRATE_100000 = 100000,
    CY_U3P_UART_BAUDRATE_115200 = 115200,
    CY_U3P_UART_BAUDRATE_153600 = 153600,
    CY_U3P_UART_BAUDRATE_200000 = 200000,
    CY_U3P_UART_BAUDRATE_225000 = 225000,
    CY_U3P_UART_BAUDRATE_230400 = 230400,
    CY_U3P_UART_BAUDRATE_300000 = 300000,
    CY_U3P_UART_BAUDRATE_400000 = 400000,
    CY_U3P_UART_BAUDRATE_460800 = 460800,
    CY_U3P_UART_BAUDRATE_500000 = 500000,
    CY_U3P_UART_BAUDRATE_750000 = 750000,
    CY_U3P_UART_BAUDRATE_921600 = 921600,
    CY_U3P_UART_BAUDRATE_1M = 1000000,
    CY_U3P_UART_BAUDRATE_2M = 2000000,
    CY_U3P_UART_BAUDRATE_3M = 3000000,
    CY_U3P_UART_BAUDRATE_4M = 4000000,
    CY_U3P_UART_BAUDRATE_4M608K = 4608000,
} CyU3PUartBaudrate_t;

typedef enum CYU3P_SMALL CyU3PUartStopBit_t {
    CY_U3P_UART_ONE_STOP_BIT = 1,
    CY_U3P_UART_TWO_STOP_BIT = 2,
} CyU3PUartStopBit_t;

typedef enum CYU3P_SMALL CyU3PUartParity_t {
    CY_U3P_UART_NO_PARITY,
    CY_U3P_UART_EVEN_PARITY,
    CY_U3P_UART_ODD_PARITY,
    CY_U3P_UART_NUM_PARITY,
} CyU3PUartParity_t;

typedef struct CyU3PUartConfig_t {
    CyBool_t txEnable, rxEnable, flowCtrl, isDma;
    CyU3PUartBaudrate_t baudRate;
    CyU3PUartStopBit_t stopBit;
    CyU3PUartParity_t parity;
} CyU3PUartConfig_t;

typedef enum CYU3P_SMALL CyU3PUartEvt_t {
    CY_U3P_UART_EVENT_RX_DONE,
    CY_U3P_UART_EVENT_TX_DONE,
    CY_U3P_UART_EVENT_ERROR,
    CY_U3P_UART_EVENT_RX_DATA,
} CyU3PUartEvt_t;

typedef enum CYU3P_SMALL CyU3PUartError_t {
    CY_U3P_UART_ERROR_RX_PARITY_ERROR = 1,
    CY_U3P_UART_ERROR_TX_OVERFLOW = 12,
    CY_U3P_UART_ERROR_RX_UNDERFLOW = 13,
    CY_U3P_UART_ERROR_RX_OVERFLOW = 14,
} CyU3PUartError_t;

typedef void (*CyU3PUartIntrCb_t)(CyU3PUartEvt_t event, CyU3PUartError_t error);

CyU3PReturnStatus_t CyU3PUartInit(void);
CyU3PReturnStatus_t CyU3PUartSetConfig(CyU3PUartConfig_t *config, CyU3PUartIntrCb_t callback);
CyU3PReturnStatus_t CyU3PUartTxSetBlockXfer(uint32_t count);
CyU3PReturnStatus_t CyU3PUartRxSetBlockXfer(uint32_t count);
CyU3PReturnStatus_t CyU3PUartSetTimeout(uint32_t read_loops, uint32_t write_loops);
CyU3PReturnStatus_t CyU3PUartDeInit(void);
void CyU3PRegisterUartCallBack(CyU3PUartIntrCb_t callback);

/* In register mode. They return the number of bytes moved. */
uint32_t CyU3PUartTransmitBytes(uint8_t *bytes, uint32_t count, CyU3PReturnStatus_t *status);
uint32_t CyU3PUartReceiveBytes(uint8_t *bytes, uint32_t count, CyU3PReturnStatus_t *status);
