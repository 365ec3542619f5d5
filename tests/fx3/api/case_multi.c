/* Channels with two sockets at one end, between endpoints 1 and 2 and 0x81 and 0x82. api_dma_test.c has the
 * host's half. */
#include "harness.h"

static CyU3PDmaMultiChannel channel;
static CyU3PDmaBuffer_t buffer;

static void on_event(CyU3PDmaMultiChannel *handle, CyU3PDmaCbType_t type, CyU3PDmaCBInput_t *input)
{
    (void)handle, (void)input;
    mark_dma_event(type);
}

static uint32_t create(CyU3PDmaMultiType_t type)
{
    CyU3PDmaMultiChannelDestroy(&channel);
    return CyU3PDmaMultiChannelCreate(
        &channel, type,
        &(CyU3PDmaMultiChannelConfig_t){.size = 1024,
                                        .count = 2,
                                        .validSckCount = 2,
                                        .prodSckId = {CY_U3P_UIB_SOCKET_PROD_1, CY_U3P_UIB_SOCKET_PROD_2},
                                        .consSckId = {CY_U3P_UIB_SOCKET_CONS_1, CY_U3P_UIB_SOCKET_CONS_2},
                                        .dmaMode = CY_U3P_DMA_MODE_BUFFER,
                                        .notification = 0x1FF & ~CY_U3P_DMA_CB_PROD_EVENT,
                                        .cb = on_event});
}

static void pass_on(unsigned count)
{
    while (count--) {
        SUCCEEDS(CyU3PDmaMultiChannelGetBuffer(&channel, &buffer, 100));
        SUCCEEDS(CyU3PDmaMultiChannelCommitBuffer(&channel, buffer.count, 0));
    }
    CyU3PThreadSleep(3);
}

static void check_many_to_one(void)
{
    uint32_t produced = 0, consumed = 0;
    SUCCEEDS(create(CY_U3P_DMA_TYPE_AUTO_MANY_TO_ONE));
    CHECK(CyU3PDmaMultiChannelIsValid(&channel), CyTrue);
    CHECK(CyU3PDmaMultiChannelGetHandle(CY_U3P_UIB_SOCKET_PROD_2) == &channel, 1);
    FAILS(CyU3PDmaMultiChannelSetSuspend(&channel, CY_U3P_DMA_SCK_SUSP_EOP, 0), BAD_ARGUMENT);
    FAILS(CyU3PDmaMultiChannelSetXfer(&channel, 0, 2), BAD_ARGUMENT);
    FAILS(CyU3PDmaMulticastSocketSelect(&channel, 1), NOT_SUPPORTED);
    SUCCEEDS(CyU3PDmaMultiChannelCacheControl(&channel, CyFalse));
    SUCCEEDS(CyU3PDmaMultiChannelUpdateMode(&channel, CY_U3P_DMA_MODE_BYTE));
    SUCCEEDS(CyU3PDmaMultiChannelSetXfer(&channel, 3, 1));
    FAILS(CyU3PDmaMultiChannelResume(&channel, CyTrue, CyFalse), BAD_ARGUMENT);
    SUCCEEDS(CyU3PDmaMultiChannelWaitForCompletion(&channel, 100));
    SUCCEEDS(CyU3PDmaMultiChannelGetStatus(&channel, NULL, &produced, &consumed, 1));
    CHECK(produced, 2);
    CHECK(consumed, 3);
    CHECK_MARKS("X");

    static uint8_t bytes[1024];
    FAILS(CyU3PDmaMultiChannelSetupRecvBuffer(&channel, &(CyU3PDmaBuffer_t){bytes, .size = 1024}, 2),
          BAD_ARGUMENT);
    SUCCEEDS(CyU3PDmaMultiChannelSetupRecvBuffer(&channel, &(CyU3PDmaBuffer_t){bytes, .size = 1024}, 1));
    SUCCEEDS(CyU3PDmaMultiChannelWaitForRecvBuffer(&channel, &buffer, 100));
    SUCCEEDS(CyU3PDmaMultiChannelSetupSendBuffer(&channel, &buffer, 0));
    SUCCEEDS(CyU3PDmaMultiChannelWaitForCompletion(&channel, 100));
    CHECK_MARKS("RS");

    SUCCEEDS(create(CY_U3P_DMA_TYPE_MANUAL_MANY_TO_ONE));
    CyU3PDmaMultiChannelSetXfer(&channel, 0, 0);
    SUCCEEDS(CyU3PDmaMultiChannelSetWrapUp(&channel, 0));
    SUCCEEDS(CyU3PDmaMultiChannelGetBuffer(&channel, &buffer, 2));
    SUCCEEDS(CyU3PDmaMultiChannelDiscardBuffer(&channel));
    pass_on(1);
    SUCCEEDS(CyU3PDmaMultiChannelAbort(&channel));
    SUCCEEDS(CyU3PDmaMultiChannelReset(&channel));
    CHECK_MARKS("cAA");
}

static void check_one_to_many(void)
{
    SUCCEEDS(create(CY_U3P_DMA_TYPE_AUTO_ONE_TO_MANY));
    FAILS(CyU3PDmaMultiChannelSetSuspend(&channel, 0, CY_U3P_DMA_SCK_SUSP_EOP), BAD_ARGUMENT);
    SUCCEEDS(CyU3PDmaMultiChannelSetXfer(&channel, 2, 1));
    SUCCEEDS(CyU3PDmaMultiChannelWaitForCompletion(&channel, 100));
    CyU3PThreadSleep(3);
    CHECK_MARKS("X");

    SUCCEEDS(create(CY_U3P_DMA_TYPE_MANUAL_ONE_TO_MANY));
    SUCCEEDS(CyU3PDmaMultiChannelSetXfer(&channel, 3, 0));
    pass_on(3);
    CHECK_MARKS("cccX");
}

static void check_multicast(void)
{
    FAILS(create(CY_U3P_DMA_TYPE_MULTICAST), INVALID_SEQUENCE);
    CyU3PDmaEnableMulticast();
    SUCCEEDS(create(CY_U3P_DMA_TYPE_MULTICAST));
    FAILS(CyU3PDmaMultiChannelSetXfer(&channel, 0, 1), BAD_ARGUMENT);
    SUCCEEDS(CyU3PDmaMultiChannelSetXfer(&channel, 1, 0));
    FAILS(CyU3PDmaMulticastSocketSelect(&channel, 2), ALREADY_STARTED);
    pass_on(1);
    CHECK_MARKS(""); /* the host reads the second endpoint 5 ms after the first */
    CyU3PThreadSleep(5);
    CHECK_MARKS("cX");

    FAILS(CyU3PDmaMulticastSocketSelect(&channel, 4), BAD_ARGUMENT);
    SUCCEEDS(CyU3PDmaMulticastSocketSelect(&channel, 2));
    CyU3PDmaMultiChannelSetXfer(&channel, 0, 0);
    pass_on(1);
    CHECK_MARKS("c");
}

void test_case(void)
{
    connect_to_host();
    check_many_to_one();
    check_one_to_many();
    check_multicast();
}
