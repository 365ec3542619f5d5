/* Channels with one socket at each end, between endpoints 1 and 0x81. api_dma_test.c has the host's half. */
#include "harness.h"

#define FROM_HOST CY_U3P_UIB_SOCKET_PROD_1
#define TO_HOST   CY_U3P_UIB_SOCKET_CONS_1

static CyU3PDmaChannel channel;
static CyU3PDmaBuffer_t buffer;
static uint32_t result, produced, consumed;

static CyU3PDmaState_t state(void)
{
    CyU3PDmaState_t found = CY_U3P_DMA_NUM_STATES;
    SUCCEEDS(CyU3PDmaChannelGetStatus(&channel, &found, &produced, &consumed));
    return found;
}

static void try_in_interrupt(void)
{
    FAILS(CyU3PDmaChannelReset(&channel), MUTEX_FAILURE);
}

static void check_creation(void)
{
    FAILS(create_channel(&channel, CY_U3P_DMA_TYPE_AUTO, FROM_HOST, TO_HOST, 1024), BAD_ARGUMENT);
    connect_to_host();
    FAILS(create_channel(&channel, CY_U3P_DMA_TYPE_AUTO, CY_U3P_PIB_SOCKET_0, TO_HOST, 1024), BAD_ARGUMENT);
    FAILS(create_channel(&channel, CY_U3P_DMA_TYPE_AUTO, TO_HOST, FROM_HOST, 1024), BAD_ARGUMENT);
    FAILS(create_channel(&channel, CY_U3P_DMA_TYPE_AUTO, FROM_HOST, CY_U3P_LPP_SOCKET_UART_CONS, 1024),
          BAD_ARGUMENT);
    FAILS(CyU3PDmaChannelCreate(&channel, CY_U3P_DMA_TYPE_AUTO,
                                &(CyU3PDmaChannelConfig_t){16, 512, FROM_HOST, TO_HOST}),
          MEMORY_ERROR);
    FAILS(CyU3PDmaChannelCreate(&channel, CY_U3P_DMA_TYPE_AUTO,
                                &(CyU3PDmaChannelConfig_t){16, 2, FROM_HOST, TO_HOST, .prodAvailCount = 2}),
          BAD_ARGUMENT);
    FAILS(CyU3PDmaChannelSetXfer(&channel, 0), NOT_CONFIGURED);
    FAILS(CyU3PDmaChannelSetXfer(NULL, 0), NULL_POINTER);
    CHECK(CyU3PDmaChannelIsValid(&channel), CyFalse);
    SUCCEEDS(create_channel(&channel, CY_U3P_DMA_TYPE_AUTO_SIGNAL, FROM_HOST, TO_HOST, 1024));
    CHECK(CyU3PDmaChannelIsValid(&channel), CyTrue);
    CHECK(CyU3PDmaChannelGetHandle(TO_HOST) == &channel, 1);
    CHECK(CyU3PDmaMultiChannelGetHandle(TO_HOST), 0);
    in_interrupt(try_in_interrupt);
}

static void check_finite_transfer(void)
{
    FAILS(CyU3PDmaChannelWaitForCompletion(&channel, 1), NOT_STARTED);
    FAILS(CyU3PDmaChannelUpdateMode(&channel, CY_U3P_DMA_NUM_MODES), BAD_ARGUMENT);
    SUCCEEDS(CyU3PDmaChannelUpdateMode(&channel, CY_U3P_DMA_MODE_BUFFER));
    SUCCEEDS(CyU3PDmaChannelSetXfer(&channel, 1));
    FAILS(CyU3PDmaChannelCacheControl(&channel, CyTrue), INVALID_SEQUENCE);
    FAILS(CyU3PDmaChannelGetBuffer(&channel, &buffer, 1), INVALID_SEQUENCE);
    SUCCEEDS(CyU3PDmaChannelWaitForCompletion(&channel, 100));
    CHECK(state(), CY_U3P_DMA_XFER_COMPLETED);
    CHECK(produced, 1);
    CHECK(consumed, 1);
    CHECK_MARKS("pX");
}

static void check_override(void)
{
    static uint8_t bytes[1024];
    FAILS(CyU3PDmaChannelWaitForRecvBuffer(&channel, &buffer, 1), INVALID_SEQUENCE);
    FAILS(CyU3PDmaChannelSetupRecvBuffer(&channel, &(CyU3PDmaBuffer_t){bytes, .size = 1000}), BAD_ARGUMENT);
    SUCCEEDS(CyU3PDmaChannelSetupRecvBuffer(&channel, &(CyU3PDmaBuffer_t){bytes, .size = sizeof bytes}));
    FAILS(CyU3PDmaChannelSetXfer(&channel, 0), ALREADY_STARTED);
    SUCCEEDS(CyU3PDmaChannelWaitForRecvBuffer(&channel, &buffer, 100));
    CHECK(state(), CY_U3P_DMA_RECV_COMPLETED);
    CHECK(produced, 3);
    CHECK(buffer.status, CY_U3P_DMA_BUFFER_OCCUPIED | CY_U3P_DMA_BUFFER_EOP);
    bytes[0]++;
    SUCCEEDS(CyU3PDmaChannelSetupSendBuffer(&channel, &buffer));
    SUCCEEDS(CyU3PDmaChannelWaitForCompletion(&channel, 100));
    CHECK(state(), CY_U3P_DMA_SEND_COMPLETED);
    CHECK(consumed, 3);
    CHECK_MARKS("RS");
}

/* The host sends three short buffers. The first is changed, the second dropped, and the third let through. */
static void check_suspended_consumer(void)
{
    create_channel(&channel, CY_U3P_DMA_TYPE_AUTO, FROM_HOST, TO_HOST, 1024);
    FAILS(CyU3PDmaChannelSetSuspend(&channel, CY_U3P_DMA_SCK_SUSP_CONS_PARTIAL_BUF, 0), BAD_ARGUMENT);
    SUCCEEDS(CyU3PDmaChannelSetSuspend(&channel, 0, CY_U3P_DMA_SCK_SUSP_CONS_PARTIAL_BUF));
    FAILS(CyU3PDmaChannelResume(&channel, CyFalse, CyTrue), NOT_STARTED);
    CyU3PDmaChannelSetXfer(&channel, 0);
    FAILS(CyU3PDmaChannelWaitForCompletion(&channel, 1), NOT_SUPPORTED);
    for (unsigned i = 0; i < 3; i++) {
        CyU3PThreadSleep(3);
        SUCCEEDS(CyU3PDmaChannelGetBuffer(&channel, &buffer, CYU3P_NO_WAIT));
        CHECK(buffer.buffer[0], 0xA0 + i);
        if (i < 2)
            SUCCEEDS(i ? CyU3PDmaChannelDiscardBuffer(&channel)
                       : CyU3PDmaChannelCommitBuffer(&channel, 1, 0));
        CyU3PThreadSleep(3);
        CHECK_MARKS("C");
        SUCCEEDS(CyU3PDmaChannelResume(&channel, CyFalse, CyTrue));
    }
    CyU3PThreadSleep(3);
}

static void check_suspended_producer(void)
{
    create_channel(&channel, CY_U3P_DMA_TYPE_MANUAL_IN, FROM_HOST, CY_U3P_CPU_SOCKET_CONS, 1024);
    FAILS(CyU3PDmaChannelSetSuspend(&channel, 0, CY_U3P_DMA_SCK_SUSP_EOP), BAD_ARGUMENT);
    SUCCEEDS(CyU3PDmaChannelSetSuspend(&channel, CY_U3P_DMA_SCK_SUSP_EOP, 0));
    CyU3PDmaChannelSetXfer(&channel, 2);
    CyU3PThreadSleep(5);
    CHECK_MARKS("pP");
    FAILS(CyU3PDmaChannelCommitBuffer(&channel, 1, 0), NOT_SUPPORTED);
    SUCCEEDS(CyU3PDmaChannelResume(&channel, CyTrue, CyFalse));
    CyU3PThreadSleep(3);
    CHECK(state(), CY_U3P_DMA_IN_COMPLETION);
    SUCCEEDS(CyU3PDmaChannelDiscardBuffer(&channel));
    mark('1');
    SUCCEEDS(CyU3PDmaChannelDiscardBuffer(&channel));
    CHECK_MARKS("p1X");
}

static void check_headers(void)
{
    CyU3PDmaChannelDestroy(&channel);
    SUCCEEDS(CyU3PDmaChannelCreate(&channel, CY_U3P_DMA_TYPE_MANUAL,
                                   &(CyU3PDmaChannelConfig_t){1040, 2, FROM_HOST, TO_HOST, .prodHeader = 12,
                                                              .prodFooter = 4, .consHeader = 10,
                                                              .dmaMode = CY_U3P_DMA_MODE_BUFFER}));
    CyU3PDmaChannelSetXfer(&channel, 1);
    SUCCEEDS(CyU3PDmaChannelGetBuffer(&channel, &buffer, 100));
    SUCCEEDS(CyU3PDmaChannelDiscardBuffer(&channel));
    SUCCEEDS(CyU3PDmaChannelGetBuffer(&channel, &buffer, 100));
    memcpy(buffer.buffer - 2, "\x11\x22", 2);
    FAILS(CyU3PDmaChannelCommitBuffer(&channel, 1031, 0), BAD_ARGUMENT);
    SUCCEEDS(CyU3PDmaChannelCommitBuffer(&channel, buffer.count + 2, 0));
    SUCCEEDS(CyU3PDmaChannelWaitForCompletion(&channel, 100));
}

static void await_buffer(uint32_t unused)
{
    (void)unused;
    result = CyU3PDmaChannelGetBuffer(&channel, &buffer, CYU3P_WAIT_FOREVER);
}

static void check_endings(void)
{
    create_channel(&channel, CY_U3P_DMA_TYPE_MANUAL, FROM_HOST, TO_HOST, 1024);
    FAILS(CyU3PDmaChannelSetWrapUp(&channel), INVALID_SEQUENCE);
    CyU3PDmaChannelSetXfer(&channel, 0);
    SUCCEEDS(CyU3PDmaChannelSetWrapUp(&channel));
    SUCCEEDS(CyU3PDmaChannelGetBuffer(&channel, &buffer, 2));
    CHECK(buffer.count, 0);
    CyU3PDmaChannelDiscardBuffer(&channel);
    SUCCEEDS(CyU3PDmaChannelSetSuspend(&channel, CY_U3P_DMA_SCK_SUSP_CUR_BUF, 0));
    spawn(await_buffer, 0, 7, 0);
    SUCCEEDS(CyU3PDmaChannelAbort(&channel));
    FAILS(result, ABORTED);
    CHECK(state(), CY_U3P_DMA_ABORTED);
    FAILS(CyU3PDmaChannelDiscardBuffer(&channel), ABORTED);
    FAILS(CyU3PDmaChannelSetXfer(&channel, 0), ALREADY_STARTED);
    SUCCEEDS(CyU3PDmaChannelReset(&channel));
    CHECK(state(), CY_U3P_DMA_CONFIGURED);
    FAILS(CyU3PDmaChannelWaitForRecvBuffer(&channel, &buffer, 1), NOT_STARTED);
    CHECK_MARKS("pPAA");

    create_channel(&channel, CY_U3P_DMA_TYPE_MANUAL_OUT, CY_U3P_CPU_SOCKET_PROD, TO_HOST, 1024);
    FAILS(CyU3PDmaChannelWaitForRecvBuffer(&channel, &buffer, 1), NOT_SUPPORTED);
    FAILS(CyU3PDmaChannelSetWrapUp(&channel), NOT_SUPPORTED);
    FAILS(CyU3PDmaChannelDiscardBuffer(&channel), NOT_SUPPORTED);
}

static void receive_again(CyU3PDmaChannel *handle, CyU3PDmaCbType_t type, CyU3PDmaCBInput_t *input)
{
    mark_dma_event(type);
    SUCCEEDS(CyU3PDmaChannelSetupRecvBuffer(handle, &input->buffer_p));
}

static void check_restart_in_callback(void)
{
    static uint8_t bytes[1024];
    CyU3PDmaChannelDestroy(&channel);
    CyU3PDmaChannelCreate(&channel, CY_U3P_DMA_TYPE_MANUAL_IN,
                          &(CyU3PDmaChannelConfig_t){16, 0, CY_U3P_UIB_SOCKET_PROD_2, CY_U3P_CPU_SOCKET_CONS,
                                                     .notification = CY_U3P_DMA_CB_RECV_CPLT,
                                                     .cb = receive_again});
    FAILS(CyU3PDmaChannelSetXfer(&channel, 0), NOT_SUPPORTED);
    CyU3PDmaChannelSetupRecvBuffer(&channel, &(CyU3PDmaBuffer_t){bytes, .size = sizeof bytes});
    SUCCEEDS(CyU3PDmaChannelWaitForCompletion(&channel, 20));
    CHECK_MARKS("R");
}

void test_case(void)
{
    check_creation();
    check_finite_transfer();
    check_override();
    check_suspended_consumer();
    check_suspended_producer();
    check_headers();
    check_endings();
    check_restart_in_callback();
}
