/* Calls on a single DMA socket. They take no lock, so an interrupt handler may use them. */
#pragma once

#include "cyu3descriptor.h"

typedef enum CYU3P_SMALL CyU3PBlockId_t {
    CY_U3P_LPP_IP_BLOCK_ID,
    CY_U3P_PIB_IP_BLOCK_ID,
    CY_U3P_SIB_IP_BLOCK_ID,
    CY_U3P_UIB_IP_BLOCK_ID,
    CY_U3P_UIBIN_IP_BLOCK_ID,
    CY_U3P_CPU_IP_BLOCK_ID = 0x3F,
} CyU3PBlockId_t;

#define CyU3PDmaGetIpNum(socket)        ((socket) >> 8 & 0x3F)
#define CyU3PDmaGetSckNum(socket)       (0xFF & (socket))
#define CyU3PDmaGetSckId(block, number) ((0x3F & (block)) << 8 | (0xFF & (number)))

CyBool_t CyU3PDmaSocketIsValid(uint16_t socket);
CyBool_t CyU3PDmaSocketIsValidProducer(uint16_t socket);
CyBool_t CyU3PDmaSocketIsValidConsumer(uint16_t socket);

/* A socket's registers; sock_regs.h names their bits. Writing ones to `intr` clears them. */
typedef struct CyU3PDmaSocketConfig_t {
    uint32_t dscrChain, xferSize, xferCount, status, intr, intrMask;
} CyU3PDmaSocketConfig_t;

CyU3PReturnStatus_t CyU3PDmaSocketGetConfig(uint16_t socket, CyU3PDmaSocketConfig_t *config);
CyU3PReturnStatus_t CyU3PDmaSocketSetConfig(uint16_t socket, CyU3PDmaSocketConfig_t *config);
void CyU3PDmaSocketEnable(uint16_t socket);
void CyU3PDmaSocketDisable(uint16_t socket);

/* Has a stalled socket look at its descriptor again. */
void CyU3PDmaSocketSendEvent(uint16_t socket, uint16_t descriptor, CyBool_t is_occupied);

/* For sockets that belong to no channel. It runs in the interrupt. */
typedef void (*CyU3PDmaSocketCallback_t)(uint16_t socket, uint32_t interrupts);
void CyU3PDmaSocketRegisterCallback(CyU3PDmaSocketCallback_t callback);

/* Closes the buffer that a producer socket is filling, however little it holds. */
void CyU3PDmaSocketSetWrapUp(uint16_t socket);
