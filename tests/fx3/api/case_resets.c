/* A warm reset, a cold one, and the watchdog. Each life prints what is left of the one before. */
#include <cyu3mipicsi.h>
#include <cyu3spi.h>

#include "harness.h"

#define BOOT_RESERVE ((uint32_t *)0x40078000)

static unsigned initialised = 10, zeroed;

/* The flash outlasts every reset, and a write can only clear its bits. */
static unsigned count_life(void)
{
    uint8_t bytes[5] = {0x03};
    CyU3PDeviceConfigureIOMatrix(&(CyU3PIoMatrixConfig_t){.useUart = CyTrue, .useSpi = CyTrue});
    CyU3PSpiInit();
    CyU3PSpiSetConfig(&(CyU3PSpiConfig_t){.ssnCtrl = CY_U3P_SPI_SSN_CTRL_HW_END_OF_XFER,
                                          .leadTime = CY_U3P_SPI_SSN_LAG_LEAD_HALF_CLK,
                                          .clock = 8000000,
                                          .wordLen = 8},
                      NULL);
    CyU3PSpiTransferWords(bytes, 4, bytes, 5);
    CyU3PSpiTransmitWords((uint8_t[]){0x06}, 1);
    CyU3PSpiTransmitWords((uint8_t[]){0x02, 0, 0, 0, (uint8_t)(bytes[4] << 1)}, 5);
    return (unsigned)__builtin_ctz(bytes[4]);
}

void test_case(void)
{
    unsigned life = count_life();
    CyU3PEvent *event = CyU3PMemAlloc(sizeof *event);
    SAY("life %d: data %d, bss %d, RAM %d, event %x\n", life, initialised++, zeroed++, (*BOOT_RESERVE)++,
        CyU3PEventCreate(event));
    CyU3PThreadSleep(5);
    if (life == 0)
        CyU3PDeviceReset(CyTrue);
    if (life == 1)
        CyU3PCx3DeviceReset(CyFalse, CyFalse);
    CyU3PSysWatchDogConfigure(CyTrue, 10);
    for (int i = 0; i < 3; i++) {
        CyU3PThreadSleep(9);
        CyU3PSysWatchDogClear();
    }
    SAY("fed\n");
    if (life == 3)
        CyU3PSysWatchDogConfigure(CyFalse, 0);
    CyU3PThreadSleep(12);
    SAY("alive\n");
}
