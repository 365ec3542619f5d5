/* A CX3 with a 24-bit state machine of its own, whose I/O matrix has no wide bus. The board holds GPIO 0 high
 * if the receiver is to be woken. */
#include <cyu3mipicsi.h>

#include "harness.h"
#include "source.h"

void test_case(void)
{
    static CyU3PDmaChannel channel;
    CyU3PIoMatrixConfig_t narrow = {.useUart = CyTrue, .useI2C = CyTrue};
    uint32_t levels = 0;
    CyU3PDeviceConfigureIOMatrix(&narrow);
    CyU3PMipicsiInitializeI2c(CY_U3P_MIPICSI_I2C_400KHZ);
    CyU3PMipicsiInitializePIB();
    CyU3PMipicsiInit();
    CyU3PDeviceConfigureIOMatrix(&narrow);
    start_usb();
    create_channel(&channel, CY_U3P_DMA_TYPE_AUTO, CY_U3P_PIB_SOCKET_0, CY_U3P_UIB_SOCKET_CONS_1, 3072);
    CyU3PDmaChannelSetXfer(&channel, 0);
    CyFxGpifRegValue[1] = (CyFxGpifRegValue[1] & ~0xCU) | 2 << 2; /* three bytes */
    start_source();
    CyU3PGpioGetIOValues(&levels, NULL);
    if (levels & 1)
        CyU3PMipicsiWakeup();
}
