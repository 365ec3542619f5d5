/* The GPIF II state machine. `camsim gpif compile` and the vendor's Designer both write the tables for it. */
#pragma once

#include "cyu3dma.h"

#define CYU3P_GPIF_NUM_STATES    256
#define CYU3P_GPIF_NUM_TRANS_FNS 32
#define CYU3P_PIB_THREAD_COUNT   4
#define CYU3P_PIB_SOCKET_COUNT   32
#define CYU3P_GPIF_INVALID_STATE 0xFFFF

typedef struct CyU3PGpifWaveData {
    uint32_t leftData[3], rightData[3];
} CyU3PGpifWaveData;

typedef struct CyU3PGpifConfig_t {
    const uint16_t stateCount;
    const CyU3PGpifWaveData *stateData;
    const uint8_t *statePosition; /* for each state, its row of stateData; null if they are in order */
    const uint16_t functionCount;
    const uint16_t *functionData;
    const uint16_t regCount;
    const uint32_t *regData;
} CyU3PGpifConfig_t;

CyU3PReturnStatus_t CyU3PGpifLoad(const CyU3PGpifConfig_t *config);

/* The same in parts. The last takes pairs of a register's address and its value. */
CyU3PReturnStatus_t CyU3PGpifWaveformLoad(uint8_t first_state, uint16_t count, uint8_t *positions,
                                          CyU3PGpifWaveData *rows);
CyU3PReturnStatus_t CyU3PGpifInitTransFunctions(uint16_t *functions);
CyU3PReturnStatus_t CyU3PGpifConfigure(uint8_t count, const uint32_t *registers);
CyU3PReturnStatus_t CyU3PGpifRegisterConfig(uint16_t count, uint32_t pairs[][2]);

void CyU3PGpifDisable(CyBool_t forget_tables);
CyU3PReturnStatus_t CyU3PGpifSMStart(uint8_t state, uint8_t alphas);

/* A `from` or `end` of 256 or more means "from anywhere, now" and "no end state". */
CyU3PReturnStatus_t CyU3PGpifSMSwitch(uint16_t from, uint16_t to, uint16_t end, uint8_t alphas,
                                      uint32_t timeout);
CyU3PReturnStatus_t CyU3PGpifGetSMState(uint8_t *state);
CyU3PReturnStatus_t CyU3PGpifSMControl(CyBool_t pause);
void CyU3PGpifControlSWInput(CyBool_t level);

void CyU3PGpifInitDataCounter(uint32_t reset, uint32_t limit, CyBool_t reload, CyBool_t up, uint8_t step);
void CyU3PGpifInitAddrCounter(uint32_t reset, uint32_t limit, CyBool_t reload, CyBool_t up, uint8_t step);
void CyU3PGpifInitCtrlCounter(uint16_t reset, uint16_t limit, CyBool_t reload, CyBool_t up,
                              uint8_t output_bit);
CyU3PReturnStatus_t CyU3PGpifSocketConfigure(uint8_t thread, CyU3PDmaSocketId_t socket, uint16_t watermark,
                                             CyBool_t flag_on_data, uint8_t burst);

typedef enum CYU3P_SMALL CyU3PGpifEventType {
    CYU3P_GPIF_EVT_END_STATE,
    CYU3P_GPIF_EVT_SM_INTERRUPT,
    CYU3P_GPIF_EVT_SWITCH_TIMEOUT,
    CYU3P_GPIF_EVT_ADDR_COUNTER,
    CYU3P_GPIF_EVT_DATA_COUNTER,
    CYU3P_GPIF_EVT_CTRL_COUNTER,
    CYU3P_GPIF_EVT_ADDR_COMP,
    CYU3P_GPIF_EVT_DATA_COMP,
    CYU3P_GPIF_EVT_CTRL_COMP,
    CYU3P_GPIF_EVT_CRC_ERROR,
} CyU3PGpifEventType;

typedef void (*CyU3PGpifEventCb_t)(CyU3PGpifEventType event, uint8_t state); /* runs in a thread */
typedef void (*CyU3PGpifSMIntrCb_t)(uint8_t state);                          /* runs in the interrupt */

void CyU3PGpifRegisterCallback(CyU3PGpifEventCb_t callback);
void CyU3PGpifRegisterSMIntrCallback(CyU3PGpifSMIntrCb_t callback);

typedef enum CYU3P_SMALL CyU3PGpifComparatorType {
    CYU3P_GPIF_COMP_CTRL,
    CYU3P_GPIF_COMP_ADDR,
    CYU3P_GPIF_COMP_DATA,
} CyU3PGpifComparatorType;

CyU3PReturnStatus_t CyU3PGpifInitComparator(CyU3PGpifComparatorType type, uint32_t value, uint32_t mask);

/* What a CTL pin shows. */
typedef enum CYU3P_SMALL CyU3PGpifOutput_t {
    CYU3P_GPIF_OP_ALPHA0 = 0,
    CYU3P_GPIF_OP_ALPHA1,
    CYU3P_GPIF_OP_ALPHA2,
    CYU3P_GPIF_OP_ALPHA3,
    CYU3P_GPIF_OP_BETA0 = 8,
    CYU3P_GPIF_OP_BETA1,
    CYU3P_GPIF_OP_BETA2,
    CYU3P_GPIF_OP_BETA3,
    CYU3P_GPIF_OP_THR0_READY = 16,
    CYU3P_GPIF_OP_THR1_READY,
    CYU3P_GPIF_OP_THR2_READY,
    CYU3P_GPIF_OP_THR3_READY,
    CYU3P_GPIF_OP_THR0_PART,
    CYU3P_GPIF_OP_THR1_PART,
    CYU3P_GPIF_OP_THR2_PART,
    CYU3P_GPIF_OP_THR3_PART,
    CYU3P_GPIF_OP_DMA_READY,
    CYU3P_GPIF_OP_PARTIAL,
    CYU3P_GPIF_OP_PPDRQ,
} CyU3PGpifOutput_t;

CyU3PReturnStatus_t CyU3PGpifOutputConfigure(uint8_t pin, CyU3PGpifOutput_t source, CyBool_t active_low);

/* Single words through registers, in place of a socket. */
CyU3PReturnStatus_t CyU3PGpifReadDataWords(uint32_t thread, CyBool_t select, uint32_t count, uint32_t *words,
                                           uint32_t wait);
CyU3PReturnStatus_t CyU3PGpifWriteDataWords(uint32_t thread, CyBool_t select, uint32_t count, uint32_t *words,
                                            uint32_t wait);
