/* Byte shuffling and the busy wait. */
#pragma once

#include <assert.h>

#include "cyu3types.h"

#define CyU3PAssert(condition) assert(condition)

#define CY_U3P_MIN(a, b) ((b) < (a) ? (b) : (a))
#define CY_U3P_MAX(a, b) ((b) < (a) ? (a) : (b))

#define CY_U3P_GET_LSB(word)          ((uint8_t)(word))
#define CY_U3P_GET_MSB(word)          ((uint8_t)((word) >> 8))
#define CY_U3P_GET_LSW(dword)         ((uint16_t)(dword))
#define CY_U3P_GET_MSW(dword)         ((uint16_t)((dword) >> 16))
#define CY_U3P_DWORD_GET_BYTE0(dword) ((uint8_t)(dword))
#define CY_U3P_DWORD_GET_BYTE1(dword) ((uint8_t)((dword) >> 8))
#define CY_U3P_DWORD_GET_BYTE2(dword) ((uint8_t)((dword) >> 16))
#define CY_U3P_DWORD_GET_BYTE3(dword) ((uint8_t)((dword) >> 24))

#define CY_U3P_MAKEWORD(high, low)   ((uint16_t)((low) | (high) << 8))
#define CY_U3P_MAKEDWORD1(high, low) ((uint32_t)(low) | (uint32_t)(high) << 16)
#define CY_U3P_MAKEDWORD(byte3, byte2, byte1, byte0)                                                         \
    CY_U3P_MAKEDWORD1(CY_U3P_MAKEWORD(byte3, byte2), CY_U3P_MAKEWORD(byte1, byte0))

/* The SDK's library has the function under this name, and firmware calls it by the other. */
void CyFx3BusyWait(uint16_t microseconds);
#define CyU3PBusyWait(microseconds) CyFx3BusyWait(microseconds)

void CyU3PMemCopy32(uint32_t *to, uint32_t *from, uint32_t words);
CyU3PReturnStatus_t CyU3PComputeChecksum(uint32_t *words, uint32_t bytes, uint32_t *sum);
CyU3PReturnStatus_t CyU3PReadDeviceRegisters(uvint32_t *first, uint8_t count, uint32_t *values);
CyU3PReturnStatus_t CyU3PWriteDeviceRegisters(uvint32_t *first, uint8_t count, uint32_t *values);
