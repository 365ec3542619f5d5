/* The IBIS5-B-1300's registers, on port C, and its control pins, on the GPIF. */
#pragma once

#include "fx2.h"

enum {
    SEQUENCER,
    NROF_PIXELS,
    NROF_LINES,
    INT_TIME,
    X_REG,
    YL_REG,
    YR_REG,
    IMAGE_CORE,
    AMPLIFIER,
    DAC_RAW,
    DAC_FINE,
    ADC,
};

#define SEQUENCER_USUAL 0x0C4 /* synchronous shutter in steps of 6.4 us, and the shortest row blanking */

#define CTL_SS_START 0x01
#define CTL_SS_STOP  0x02
#define RDY_TIME_OUT 0x02

void sensor_reset(void);
void sensor_write(uint8_t address, uint16_t value);
