/* Turning interrupts off for a critical section. */
#pragma once

#include "cyu3types.h"

uint32_t CyU3PVicDisableAllInterrupts(void); /* returns those that were on, for the next */
void CyU3PVicEnableInterrupts(uint32_t mask);
