/* The UART in both modes, and debug output. The scenario types "abc", 16 letters, and then 33. */
#include <cyu3uart.h>

#include "harness.h"

uint8_t *CyU3PDebugIntToStr(uint8_t *text, uint32_t number, uint8_t base);

static CyU3PUartConfig_t config = {.baudRate = CY_U3P_UART_BAUDRATE_100000,
                                   .stopBit = CY_U3P_UART_TWO_STOP_BIT,
                                   .parity = CY_U3P_UART_ODD_PARITY};

static void on_event(CyU3PUartEvt_t event, CyU3PUartError_t error)
{
    if (event == CY_U3P_UART_EVENT_ERROR)
        CHECK(error, CY_U3P_UART_ERROR_RX_OVERFLOW);
    mark((uint8_t) "rted"[event]);
}

/* A character has 12 bits, and so takes 120 us. */
static void check_register_mode(void)
{
    uint8_t bytes[4];
    CyU3PReturnStatus_t status;
    FAILS(CyU3PUartSetTimeout(1, 1), NOT_STARTED);
    SUCCEEDS(CyU3PUartInit());
    FAILS(CyU3PUartSetConfig(&config, NULL), BAD_ARGUMENT);
    config.txEnable = config.rxEnable = CyTrue;
    SUCCEEDS(CyU3PUartSetConfig(&config, on_event));
    FAILS(CyU3PUartRxSetBlockXfer(1), NOT_CONFIGURED);
    CHECK(CyU3PUartTransmitBytes(bytes, 0, &status), 0);
    FAILS(status, BAD_ARGUMENT);
    CHECK(CyU3PUartReceiveBytes(bytes, 2, &status), 2);
    SUCCEEDS(CyU3PUartSetTimeout(10000, 10000));
    CHECK(CyU3PUartReceiveBytes(bytes + 2, 2, &status), 1);
    FAILS(status, TIMEOUT);
    CHECK_MARKS("ddd");
    uint32_t start = microseconds();
    CHECK(CyU3PUartTransmitBytes(bytes, 3, &status), 3);
    CHECK_WITHIN(microseconds() - start, 360, 375);
}

static void check_dma_mode(void)
{
    static CyU3PDmaChannel loop;
    config.isDma = CyTrue;
    SUCCEEDS(CyU3PUartSetConfig(&config, NULL));
    CyU3PRegisterUartCallBack(on_event);
    SUCCEEDS(create_channel(&loop, CY_U3P_DMA_TYPE_AUTO, CY_U3P_LPP_SOCKET_UART_PROD,
                            CY_U3P_LPP_SOCKET_UART_CONS, 16));
    FAILS(CyU3PDebugInit(CY_U3P_LPP_SOCKET_UART_CONS, 4), BAD_ARGUMENT);
    CyU3PDmaChannelSetXfer(&loop, 0);
    SUCCEEDS(CyU3PUartRxSetBlockXfer(16));
    SUCCEEDS(CyU3PUartTxSetBlockXfer(16));
    CyU3PThreadSleep(40);
    CHECK_MARKS("rte"); /* the FIFO holds 32 */
    CyU3PDmaChannelDestroy(&loop);
}

static void check_formatting(void)
{
    uint8_t text[11];
    SUCCEEDS(CyU3PDebugStringPrint(text, 6, "%s%d", "abc", -1));
    CHECK(strcmp((char *)text, "abc-1"), 0);
    FAILS(CyU3PDebugStringPrint(text, 5, "%s%d", "abc", -1), BAD_ARGUMENT);
    CHECK(strcmp((char *)CyU3PDebugIntToStr(text, 0xBEEF, 16), "BEEF"), 0);
    CyU3PDebugEnable(6);
    CHECK(CyU3PDebugDisable(), 6);
    CHECK(CyU3PDebugDisable(), 0);
}

/* The UART has no bytes left to send, so messages wait. The eighth times out, and all of those are lost. */
static void check_debug_on_uart(void)
{
    FAILS(CyU3PDebugSetTimeout(2), NOT_STARTED);
    SUCCEEDS(CyU3PDebugInit(CY_U3P_LPP_SOCKET_UART_CONS, 4));
    FAILS(CyU3PDebugInit(CY_U3P_LPP_SOCKET_UART_CONS, 4), ALREADY_STARTED);
    SUCCEEDS(CyU3PDebugSetTimeout(3));
    uint32_t start = CyU3PGetTime();
    for (int i = 0; i < 8; i++)
        SAY("lost\n");
    CHECK_WITHIN(CyU3PGetTime() - start, 3, 4);
    SAY("kept\n");
    CyU3PUartTxSetBlockXfer(0xFFFFFFFF);
    CyU3PDebugSetTraceLevel(3);
    SAY("too detailed\n");
    SUCCEEDS(CyU3PDebugLog(3, 0x12, 0x34));
    SUCCEEDS(CyU3PDebugDeInit());
}

static void check_debug_on_usb(void)
{
    static char long_text[300];
    SUCCEEDS(CyU3PDebugInit(CY_U3P_UIB_SOCKET_CONS_2, 4));
    SUCCEEDS(SAY("usb\n"));
    CyU3PThreadSleep(2);
    memset(long_text, '.', sizeof long_text - 1);
    FAILS(SAY(long_text), BAD_ARGUMENT);
    SUCCEEDS(CyU3PDebugDeInit());
}

void test_case(void)
{
    connect_to_host();
    SUCCEEDS(CyU3PDebugDeInit());
    FAILS(SAY("never"), NOT_STARTED);
    SUCCEEDS(CyU3PUartDeInit());
    check_register_mode();
    check_dma_mode();
    check_formatting();
    check_debug_on_uart();
    check_debug_on_usb();
    open_uart();
}
