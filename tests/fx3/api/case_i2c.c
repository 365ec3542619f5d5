/* I2C in both modes, with a memory at address 0x50 that has 16-bit addresses. */
#include "harness.h"

static CyU3PI2cPreamble_t write = {{0xA0, 0, 4}, 3, 0}, read = {{0xA0, 0, 4, 0xA1}, 4, 0x0004},
                          nobody = {{0x20}, 1, 0};
static uint8_t bytes[16];

static void on_event(CyU3PI2cEvt_t event, CyU3PI2cError_t error)
{
    (void)error;
    mark((uint8_t) "rtole"[event]);
}

static void try_in_interrupt(void)
{
    FAILS(CyU3PI2cReceiveBytes(&read, bytes, 1, 0), MUTEX_FAILURE);
}

static void check_register_mode(void)
{
    CyU3PI2cError_t error = CY_U3P_I2C_ERROR_NAK_DATA;
    FAILS(CyU3PI2cSetConfig(&(CyU3PI2cConfig_t){.bitRate = 400000}, NULL), NOT_STARTED);
    SUCCEEDS(CyU3PI2cInit());
    FAILS(CyU3PI2cInit(), ALREADY_STARTED);
    FAILS(CyU3PI2cWaitForAck(&write, 0), NOT_CONFIGURED);
    FAILS(CyU3PI2cSetConfig(&(CyU3PI2cConfig_t){.bitRate = 400000}, on_event), BAD_ARGUMENT);
    SUCCEEDS(CyU3PI2cSetConfig(&(CyU3PI2cConfig_t){.bitRate = 400000}, NULL));
    FAILS(CyU3PI2cWaitForBlockXfer(CyTrue), NOT_CONFIGURED);
    FAILS(CyU3PI2cTransmitBytes(&write, NULL, 1, 0), NULL_POINTER);
    FAILS(CyU3PI2cTransmitBytes(&(CyU3PI2cPreamble_t){.length = 9}, bytes, 1, 0), BAD_ARGUMENT);
    SUCCEEDS(CyU3PI2cTransmitBytes(&write, (uint8_t *)"ab", 2, 0));
    SUCCEEDS(CyU3PI2cWaitForAck(&write, 0));
    SUCCEEDS(CyU3PI2cReceiveBytes(&read, bytes, 2, 0));
    CHECK(memcmp(bytes, "ab", 2), 0);
    SUCCEEDS(CyU3PI2cReceiveBytes(&read, (uint8_t *)0x205C, 2, 0)); /* with a warning */
    FAILS(CyU3PI2cGetErrorCode(&error), NOT_STARTED);
    FAILS(CyU3PI2cWaitForAck(&nobody, 1), FAILURE);
    SUCCEEDS(CyU3PI2cGetErrorCode(&error));
    CHECK(error, CY_U3P_I2C_ERROR_NAK_BYTE_0);
    in_interrupt(try_in_interrupt);
}

static void check_dma_mode(void)
{
    static CyU3PDmaChannel out, in;
    SUCCEEDS(CyU3PI2cSetConfig(&(CyU3PI2cConfig_t){.bitRate = 1000000, .isDma = CyTrue}, NULL));
    FAILS(CyU3PI2cTransmitBytes(&write, bytes, 1, 0), NOT_CONFIGURED);
    create_channel(&out, CY_U3P_DMA_TYPE_MANUAL_OUT, CY_U3P_CPU_SOCKET_PROD, CY_U3P_LPP_SOCKET_I2C_CONS, 16);
    create_channel(&in, CY_U3P_DMA_TYPE_MANUAL_IN, CY_U3P_LPP_SOCKET_I2C_PROD, CY_U3P_CPU_SOCKET_CONS, 16);
    CyU3PDmaChannelSetupSendBuffer(&out, &(CyU3PDmaBuffer_t){(uint8_t *)"sixteen letters.", 16});
    uint32_t start = microseconds();
    SUCCEEDS(CyU3PI2cSendCommand(&write, 16, CyFalse));
    SUCCEEDS(CyU3PI2cWaitForBlockXfer(CyFalse));
    CHECK_WITHIN(microseconds() - start, 19 * 9, 19 * 9 + 30);
    SUCCEEDS(CyU3PI2cSendCommand(&nobody, 16, CyFalse));
    FAILS(CyU3PI2cWaitForBlockXfer(CyFalse), FAILURE);

    CyU3PRegisterI2cCallBack(on_event);
    SUCCEEDS(CyU3PI2cSendCommand(&read, 16, CyTrue));
    FAILS(CyU3PI2cWaitForBlockXfer(CyTrue), NOT_SUPPORTED);
    CyU3PDmaChannelSetupRecvBuffer(&in, &(CyU3PDmaBuffer_t){bytes, .size = 16});
    SUCCEEDS(CyU3PDmaChannelWaitForCompletion(&in, 5));
    CHECK(memcmp(bytes, "sixteen letters.", 16), 0);
    CyU3PI2cSendCommand(&nobody, 16, CyTrue);
    CyU3PThreadSleep(2);
    CHECK_MARKS("SRre");
}

void test_case(void)
{
    check_register_mode();
    check_dma_mode();
    SUCCEEDS(CyU3PI2cDeInit());
    FAILS(CyU3PI2cDeInit(), NOT_STARTED);
}
