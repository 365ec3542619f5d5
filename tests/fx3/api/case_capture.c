/* Data from the GPIF that firmware moves by itself, and the sensor's FV as a GPIO. */
#include <sock_regs.h>

#include "harness.h"
#include "source.h"

#define FV_PIN 29

static unsigned frames;

static void on_pin(uint8_t pin)
{
    frames += pin == FV_PIN;
}

/* The source fills three of four buffers, and stops. */
static void check_socket(void)
{
    CyU3PDmaSocketConfig_t socket = {.xferSize = 4, .xferCount = 1, .status = CY_U3P_GO_ENABLE | CY_U3P_UNIT};
    uint16_t first = 0;
    CyU3PDmaDscrChainCreate(&first, 4, 64,
                            CY_U3P_PIB_SOCKET_0 << CY_U3P_PROD_SCK_POS | CY_U3P_CPU_SOCKET_CONS);
    socket.dscrChain = first;
    SUCCEEDS(CyU3PDmaSocketSetConfig(CY_U3P_PIB_SOCKET_0, &socket));
    CyU3PThreadSleep(2);
    uint16_t index = first;
    for (int i = 0; i < 4; i++) {
        CyU3PDmaDescriptor_t descriptor;
        CyU3PDmaDscrGetConfig(index, &descriptor);
        CHECK(descriptor.size, i < 3 ? 64 << CY_U3P_BYTE_COUNT_POS | 64 | CY_U3P_BUFFER_OCCUPIED : 64);
        index = (uint16_t)descriptor.chain;
    }
    CyU3PDmaDscrChainDestroy(first, 4, CyTrue, CyTrue);
}

/* The ledger must follow the picture through the copy, or the run would not balance. */
static void check_copying(void)
{
    static CyU3PDmaChannel in, out;
    CyU3PDmaBuffer_t from, to;
    create_channel(&in, CY_U3P_DMA_TYPE_MANUAL_IN, CY_U3P_PIB_SOCKET_0, CY_U3P_CPU_SOCKET_CONS, 512);
    create_channel(&out, CY_U3P_DMA_TYPE_MANUAL_OUT, CY_U3P_CPU_SOCKET_PROD, CY_U3P_UIB_SOCKET_CONS_1, 1024);
    CyU3PDmaChannelSetXfer(&in, 0);
    CyU3PDmaChannelSetXfer(&out, 0);
    for (int i = 0; i < 100; i++) {
        SUCCEEDS(CyU3PDmaChannelGetBuffer(&in, &from, 10));
        SUCCEEDS(CyU3PDmaChannelGetBuffer(&out, &to, 10));
        CyU3PMemCopy(to.buffer + 4, from.buffer, from.count);
        SUCCEEDS(CyU3PDmaChannelCommitBuffer(&out, 4 + from.count, 0));
        CyU3PDmaChannelDiscardBuffer(&in);
    }

    /* Firmware may move the handle's cursor on by itself. */
    CyU3PDmaDescriptor_t descriptor;
    CyU3PThreadSleep(2);
    CyU3PDmaDscrGetConfig(in.currentProdIndex, &descriptor);
    in.currentProdIndex = (uint16_t)descriptor.chain;
    CyU3PDmaDscrGetConfig(in.currentProdIndex, &descriptor);
    SUCCEEDS(CyU3PDmaChannelGetBuffer(&in, &from, 10));
    CHECK(from.buffer == descriptor.buffer, 1);
}

void test_case(void)
{
    connect_to_host();
    start_port();
    start_source();
    check_socket();
    check_copying();

    CyU3PDeviceGpioOverride(FV_PIN, CyTrue);
    CyU3PRegisterGpioCallBack(on_pin);
    CyU3PThreadSleep(1);
    CyU3PGpioSetSimpleConfig(
        FV_PIN, &(CyU3PGpioSimpleConfig_t){.inputEn = CyTrue, .intrMode = CY_U3P_GPIO_INTR_POS_EDGE});
    CyU3PThreadSleep(10);
    CyU3PGpioDisable(FV_PIN);
    CHECK_WITHIN(frames, 9, 10); /* of 1 ms each */
}
