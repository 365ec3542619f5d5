/* For the 8051: CRC-16 over a buffer, again and again. Its last write tells a simulator to stop. */
#include <stdint.h>

static __xdata uint8_t buffer[256];

void main(void)
{
    uint16_t crc = 0xFFFF;
    for (uint16_t done = 0; done < 60000; done++) {
        crc ^= buffer[(uint8_t)done] = (uint8_t)(crc + done);
        for (uint8_t bit = 0; bit < 8; bit++)
            crc = crc & 1 ? crc >> 1 ^ 0xA001 : crc >> 1;
    }
    *(volatile __xdata uint8_t *)0xFFFF = (uint8_t)crc;
    for (;;) {
    }
}
