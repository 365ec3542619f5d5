/* Firmware that stops for good at a failed call. The board's levels on GPIO 0 to 3 choose the call. */
#include <cyu3mipicsi.h>
#include <cyu3spi.h>
#include <cyu3uart.h>

#include "harness.h"

static uint32_t make_call(unsigned choice)
{
    static CyU3PThread thread;
    static CyU3PTimer timer;
    switch (choice) {
    case 0:
        return CyU3PGpifSMStart(0, 0);
    case 1:
        return CyU3PPibInit(CyTrue, &(CyU3PPibClock_t){.clkDiv = 1});
    case 2:
        return CyU3PGpioSetValue(45, CyTrue);
    case 3:
        return CyU3PI2cSetConfig(&(CyU3PI2cConfig_t){.bitRate = 100000}, NULL);
    case 4:
        return CyU3PSpiTransmitWords((uint8_t[]){0}, 1);
    case 5:
        return CyU3PUartInit();
    case 6:
        return CyU3PUsbSetEpNak(0x81, CyTrue);
    case 7:
        return CyU3PMipicsiWakeup();
    case 8:
        return CyU3PThreadCreate(&thread, "", mark, 0, CyU3PMemAlloc(512), 512, 32, 32, 0, 1);
    default:
        return CyU3PTimerCreate(&timer, NULL, 0, 0, 0, CYU3P_NO_ACTIVATE);
    }
}

void test_case(void)
{
    uint32_t levels = 0;
    CyU3PGpioGetIOValues(&levels, NULL);
    if (make_call(levels % 16) == CY_U3P_SUCCESS)
        return;
    for (;;)
        CyU3PThreadSleep(100);
}
