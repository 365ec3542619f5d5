/* The caches, which camsim does not have. */
#pragma once

#include "cyu3types.h"

#define CYU3P_SYSMEM_BASE_ADDR 0x40000000
#define CYU3P_SYSMEM_SIZE      0x80000

void CyU3PSysBarrierSync(void);
void CyU3PSysCleanDCache(void);
void CyU3PSysFlushDCache(void);
void CyU3PSysClearDCache(void);
void CyU3PSysCleanDRegion(uint32_t *start, uint32_t length);
void CyU3PSysFlushDRegion(uint32_t *start, uint32_t length);
void CyU3PSysClearDRegion(uint32_t *start, uint32_t length);
