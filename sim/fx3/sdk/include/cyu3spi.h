/* The SPI master. */
#pragma once

#include "cyu3lpp.h"

/* Who moves the select line. */
typedef enum CYU3P_SMALL CyU3PSpiSsnCtrl_t {
    CY_U3P_SPI_SSN_CTRL_FW,
    CY_U3P_SPI_SSN_CTRL_HW_END_OF_XFER,
    CY_U3P_SPI_SSN_CTRL_HW_EACH_WORD,
    CY_U3P_SPI_SSN_CTRL_HW_CPHA_BASED,
    CY_U3P_SPI_SSN_CTRL_NONE,
} CyU3PSpiSsnCtrl_t;

typedef enum CYU3P_SMALL CyU3PSpiSsnLagLead_t {
    CY_U3P_SPI_SSN_LAG_LEAD_ZERO_CLK,
    CY_U3P_SPI_SSN_LAG_LEAD_HALF_CLK,
    CY_U3P_SPI_SSN_LAG_LEAD_ONE_CLK,
    CY_U3P_SPI_SSN_LAG_LEAD_ONE_HALF_CLK,
} CyU3PSpiSsnLagLead_t;

typedef struct CyU3PSpiConfig_t {
    CyBool_t isLsbFirst, cpol, cpha, ssnPol;
    CyU3PSpiSsnCtrl_t ssnCtrl;
    CyU3PSpiSsnLagLead_t leadTime, lagTime;
    uint32_t clock;  /* Hz */
    uint8_t wordLen; /* bits */
} CyU3PSpiConfig_t;

typedef enum CYU3P_SMALL CyU3PSpiEvt_t {
    CY_U3P_SPI_EVENT_RX_DONE,
    CY_U3P_SPI_EVENT_TX_DONE,
    CY_U3P_SPI_EVENT_ERROR,
} CyU3PSpiEvt_t;

typedef enum CYU3P_SMALL CyU3PSpiError_t {
    CY_U3P_SPI_ERROR_TX_OVERFLOW = 12,
    CY_U3P_SPI_ERROR_RX_UNDERFLOW = 13,
    CY_U3P_SPI_ERROR_NONE = 15,
} CyU3PSpiError_t;

typedef void (*CyU3PSpiIntrCb_t)(CyU3PSpiEvt_t event, CyU3PSpiError_t error);

CyU3PReturnStatus_t CyU3PSpiInit(void);
CyU3PReturnStatus_t CyU3PSpiSetConfig(CyU3PSpiConfig_t *config, CyU3PSpiIntrCb_t callback);
CyU3PReturnStatus_t CyU3PSpiSetSsnLine(CyBool_t is_high);
CyU3PReturnStatus_t CyU3PSpiSetTimeout(uint32_t read_loops, uint32_t write_loops);
CyU3PReturnStatus_t CyU3PSpiDeInit(void);
void CyU3PRegisterSpiCallBack(CyU3PSpiIntrCb_t callback);

/* In register mode. */
CyU3PReturnStatus_t CyU3PSpiTransmitWords(uint8_t *bytes, uint32_t count);
CyU3PReturnStatus_t CyU3PSpiReceiveWords(uint8_t *bytes, uint32_t count);
CyU3PReturnStatus_t CyU3PSpiTransferWords(uint8_t *sent, uint32_t sent_count, uint8_t *received,
                                          uint32_t received_count);

/* In DMA mode. The counts are words. */
CyU3PReturnStatus_t CyU3PSpiSetBlockXfer(uint32_t to_send, uint32_t to_receive);
CyU3PReturnStatus_t CyU3PSpiWaitForBlockXfer(CyBool_t is_read);
CyU3PReturnStatus_t CyU3PSpiDisableBlockXfer(CyBool_t sending, CyBool_t receiving);
