/* The UART, time and I2C, all polled. */
#include "camera.h"

#define UART_BAUD 921600
#define I2C_HZ    400000

void board_init(void)
{
    REG(UART_DIVISOR) = (CPU_CLOCK_HZ + UART_BAUD / 2) / UART_BAUD;
    REG(I2C_DIVISOR) = CPU_CLOCK_HZ / I2C_HZ;
}

void print(const char *text)
{
    for (; *text; text++) {
        while (!(REG(UART_STATUS) & UART_STATUS_ROOM)) {
        }
        REG(UART_DATA) = (uint8_t)*text;
    }
}

void delay_us(uint32_t microseconds)
{
    uint32_t start = REG(TIMER_COUNT);
    while (REG(TIMER_COUNT) - start < microseconds * (CPU_CLOCK_HZ / 1000000)) {
    }
}

uint64_t timestamp_ns(void)
{
    uint32_t high, low;
    do {
        high = REG(IEBM_TIMESTAMP_W1);
        low = REG(IEBM_TIMESTAMP_W0);
    } while (REG(IEBM_TIMESTAMP_W1) != high);
    return ((uint64_t)high << 32 | low) * 100 / 9;
}

static bool i2c_step(uint32_t command)
{
    REG(I2C_COMMAND) = command;
    while (REG(I2C_STATUS) & I2C_STATUS_BUSY) {
    }
    return !(REG(I2C_STATUS) & I2C_STATUS_NAK);
}

bool i2c_write(uint8_t device, const uint8_t *bytes, size_t length)
{
    bool acknowledged = i2c_step(I2C_COMMAND_START | (uint32_t)device << 1);
    for (size_t i = 0; i < length; i++)
        acknowledged &= i2c_step(bytes[i] | (i + 1 == length ? I2C_COMMAND_STOP : 0));
    return acknowledged;
}

bool i2c_read(uint8_t device, uint8_t *bytes, size_t length)
{
    bool acknowledged = i2c_step(I2C_COMMAND_START | (uint32_t)device << 1 | 1);
    for (size_t i = 0; i < length; i++) {
        i2c_step(I2C_COMMAND_READ | (i + 1 == length ? I2C_COMMAND_STOP : 0));
        bytes[i] = (uint8_t)REG(I2C_DATA);
    }
    return acknowledged;
}
