/* A UART driver of the firmware's own. The scenario types "typed". */
#include <cyu3uart.h>
#include <uart_regs.h>

#include "harness.h"

#define RUNNING                                                                                              \
    (CY_U3P_LPP_UART_ENABLE | CY_U3P_LPP_UART_TX_ENABLE | CY_U3P_LPP_UART_RX_ENABLE |                        \
     CY_U3P_UART_ONE_STOP_BIT << CY_U3P_LPP_UART_STOP_BITS_POS)

static void on_interrupt(void)
{
    CHECK(CyU3PThreadIdentify() != NULL, 1);
    UART->lpp_uart_intr = CY_U3P_LPP_UART_RX_DATA;
    while (UART->lpp_uart_status & CY_U3P_LPP_UART_RX_DATA)
        mark(UART->lpp_uart_ingress_data);
}

static void await_sending(void)
{
    while (!(UART->lpp_uart_status & CY_U3P_LPP_UART_TX_DONE))
        continue;
}

static void send(const char *text)
{
    while (*text)
        UART->lpp_uart_egress_data = (uint8_t)*text++;
    await_sending();
}

static void take_over(void)
{
    CHECK(UART->lpp_uart_config & (RUNNING | CY_U3P_LPP_UART_DMA_MODE),
          (RUNNING | CY_U3P_LPP_UART_DMA_MODE) & ~CY_U3P_LPP_UART_RX_ENABLE);
    CyU3PDebugDeInit();
    CyU3PUartDeInit();
    FAILS(CyU3PLppDeInit(CY_U3P_LPP_UART), NOT_STARTED);
    FAILS(CyU3PLppInit(CY_U3P_LPP_UART, on_interrupt), INVALID_SEQUENCE);
    FAILS(CyU3PUartSetClock(99), BAD_ARGUMENT);
    SUCCEEDS(CyU3PUartSetClock(10000));
    SUCCEEDS(CyU3PLppInit(CY_U3P_LPP_UART, on_interrupt));
    FAILS(CyU3PUartInit(), ALREADY_STARTED);
    CHECK(UART->lpp_uart_power, 0);
    UART->lpp_uart_power |= CY_U3P_LPP_UART_RESETN;
    CHECK(UART->lpp_uart_power, CY_U3P_LPP_UART_RESETN | CY_U3P_LPP_UART_ACTIVE);
    CHECK(UART->lpp_uart_config, 0x1002);
}

static void send_by_dma(void)
{
    static CyU3PDmaChannel channel;
    CyU3PDmaBuffer_t buffer;
    SUCCEEDS(create_channel(&channel, CY_U3P_DMA_TYPE_MANUAL_OUT, CY_U3P_CPU_SOCKET_PROD,
                            CY_U3P_LPP_SOCKET_UART_CONS, 16));
    CyU3PDmaChannelSetXfer(&channel, 0);
    CyU3PDmaChannelGetBuffer(&channel, &buffer, 0);
    CyU3PMemCopy(buffer.buffer, (uint8_t *)"by DMA, and more", 16);
    CyU3PDmaChannelCommitBuffer(&channel, 16, 0);
    UART->lpp_uart_config = RUNNING | CY_U3P_LPP_UART_DMA_MODE;
    UART->lpp_uart_tx_byte_count = 8;
    await_sending();
    CyU3PDmaChannelDestroy(&channel);
}

void test_case(void)
{
    take_over();
    UART->lpp_uart_intr_mask = CY_U3P_LPP_UART_RX_DATA;
    UART->lpp_uart_config = RUNNING | CY_U3P_LPP_UART_PARITY;
    uint32_t start = microseconds();
    send("by word, ");
    CHECK_WITHIN(microseconds() - start, 9900, 9920); /* 9 characters of 11 bits */
    connect_to_host();
    CyU3PThreadSleep(100);
    CHECK_MARKS("typed");
    UART->lpp_uart_config |= CY_U3P_LPP_UART_LOOP_BACK;
    send("echo");
    CHECK_MARKS("echo");
    send_by_dma();
    SUCCEEDS(CyU3PLppDeInit(CY_U3P_LPP_UART));
    SUCCEEDS(CyU3PUartStopClock());
    open_uart();
}
