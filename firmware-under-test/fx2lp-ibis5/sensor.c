#include "sensor.h"

#define S_CLK     PC0
#define S_DATA    PC1
#define S_EN      PC2
#define SYS_RESET PC3

void sensor_reset(void)
{
    OEC = 0x0F;
    SYS_RESET = 1;
    __asm__("nop\nnop\nnop\nnop"); /* five of the sensor's clocks, down to 10 MHz */
    SYS_RESET = 0;
}

static void shift_out(uint8_t byte)
{
    for (uint8_t bits = 8; bits; bits--) {
        S_DATA = byte & 0x80;
        S_CLK = 1;
        byte <<= 1;
        S_CLK = 0;
    }
}

void sensor_write(uint8_t address, uint16_t value)
{
    shift_out((uint8_t)(address << 4 | value >> 8));
    shift_out((uint8_t)value);
    S_EN = 1;
    S_EN = 0;
}
