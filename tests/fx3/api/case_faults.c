/* Things that end the run. The board's levels on GPIO 0 to 2 choose one. */
#include "harness.h"
#include "source.h"

static void receive(uint16_t size)
{
    static CyU3PDmaChannel channel;
    create_channel(&channel, CY_U3P_DMA_TYPE_MANUAL_IN, CY_U3P_UIB_SOCKET_PROD_1, CY_U3P_CPU_SOCKET_CONS,
                   size);
    CyU3PDmaChannelSetXfer(&channel, 0);
    if (size > 16) {
        CyU3PDmaDscrSetConfig(channel.currentProdIndex, &(CyU3PDmaDescriptor_t){.size = size});
        CyU3PDmaSocketDisable(CY_U3P_UIB_SOCKET_PROD_1);
        CyU3PDmaSocketEnable(CY_U3P_UIB_SOCKET_PROD_1);
    }
}

void test_case(void)
{
    static CyU3PDmaChannel channel;
    uint32_t levels = 0;
    CyU3PGpioGetIOValues(&levels, NULL);
    start_usb();
    switch (levels % 8) {
    case 0:
        CyU3PSysEnterStandbyMode(CY_U3P_SYS_USB_VBUS_WAKEUP_SRC, 0, NULL);
        break;
    case 1:
        CyU3PSysEnterSuspendMode(CY_U3P_SYS_UART_WAKEUP_SRC, 0, NULL);
        break;
    case 2:
        CyU3PDmaChannelCreate(&channel, CY_U3P_DMA_TYPE_AUTO,
                              &(CyU3PDmaChannelConfig_t){16, 2, CY_U3P_UIB_SOCKET_PROD_1,
                                                         CY_U3P_UIB_SOCKET_CONS_1, .prodAvailCount = 1});
        break;
    case 3:
        CyU3PGpioSetComplexConfig(0, &(CyU3PGpioComplexConfig_t){.pinMode = CY_U3P_GPIO_MODE_MEASURE_LOW});
        break;
    case 4:
        start_source();
        break;
    case 5:
        receive(16);
        break;
    case 6:
        receive(1024);
        break;
    default:
        CyU3PUsbControlUsb2Support(CyFalse);
    }
}
