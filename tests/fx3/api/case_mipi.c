/* The CX3's receiver and fixed state machine, with frames of 2,560 bytes on a 16-bit bus. */
#include <cyu3mipicsi.h>

#include "harness.h"

static CyU3PDmaMultiChannel channel;

static void on_frame_end(CyU3PGpifEventType event, uint8_t state)
{
    CHECK(event, CYU3P_GPIF_EVT_SM_INTERRUPT);
    CHECK(state, CX3_PARTIAL_BUFFER_IN_SCK0); /* the third buffer */
    SUCCEEDS(CyU3PDmaMultiChannelSetWrapUp(&channel, 0));
}

static void check_receiver(void)
{
    CyU3PMipicsiCfg_t config = {.dataFormat = CY_U3P_CSI_DF_YUV422_8_2, .hResolution = 64}, found = {0};
    CyU3PMipicsiErrorCounts_t errors = {.crcErrCnt = 1};
    FAILS(CyU3PMipicsiWakeup(), NOT_STARTED);
    FAILS(CyU3PMipicsiReset(CY_U3P_CSI_SOFT_RST), NOT_STARTED);
    SUCCEEDS(CyU3PMipicsiReset(CY_U3P_CSI_HARD_RST));
    FAILS(CyU3PMipicsiInitializeGPIO(), ALREADY_STARTED);
    CyU3PGpioDeInit();
    SUCCEEDS(CyU3PMipicsiInitializeGPIO());
    SUCCEEDS(CyU3PMipicsiInitializeI2c(CY_U3P_MIPICSI_I2C_400KHZ));
    SUCCEEDS(CyU3PMipicsiInitializePIB());
    SUCCEEDS(CyU3PMipicsiInit());
    CHECK(CyU3PMipicsiCheckBlockActive(), CyFalse);
    FAILS(CyU3PMipicsiSetIntfParams(&config, CyTrue), BAD_ARGUMENT);
    config.numDataLanes = 2;
    SUCCEEDS(CyU3PMipicsiSetIntfParams(&config, CyTrue));
    CHECK(CyU3PMipicsiCheckBlockActive(), CyTrue);
    SUCCEEDS(CyU3PMipicsiQueryIntfParams(&found));
    CHECK(found.hResolution, 64);
    SUCCEEDS(CyU3PMipicsiGetErrors(CyTrue, &errors));
    CHECK(errors.crcErrCnt, 0);
    SUCCEEDS(CyU3PMipicsiSetPhyTimeDelay(1, 9) | CyU3PMipicsiSetSensorControl(CY_U3P_CSI_IO_XRES, CyTrue));
    SUCCEEDS(CyU3PMipicsiInit());
    CHECK(CyU3PMipicsiCheckBlockActive(), CyFalse);
    SUCCEEDS(CyU3PMipicsiSleep());
}

void test_case(void)
{
    CyU3PDmaBuffer_t buffer = {0};
    check_receiver();
    start_usb();
    FAILS(CyU3PMipicsiGpifLoad(CY_U3P_MIPICSI_BUS_24, 1024), BAD_ARGUMENT);
    SUCCEEDS(CyU3PMipicsiGpifLoad(CY_U3P_MIPICSI_BUS_16, 1024));
    SUCCEEDS(CyU3PDmaMultiChannelCreate(
        &channel, CY_U3P_DMA_TYPE_MANUAL_MANY_TO_ONE,
        &(CyU3PDmaMultiChannelConfig_t){
            1024, 2, 2, {CY_U3P_PIB_SOCKET_0, CY_U3P_PIB_SOCKET_1}, {CY_U3P_UIB_SOCKET_CONS_2}}));
    CyU3PDmaMultiChannelSetXfer(&channel, 0, 0);
    CyU3PGpifRegisterCallback(on_frame_end);
    SUCCEEDS(CyU3PGpifSMStart(CX3_START_SCK0, ALPHA_CX3_START_SCK0));
    FAILS(CyU3PMipicsiGpifLoad(CY_U3P_MIPICSI_BUS_16, 1024), ALREADY_STARTED);
    FAILS(CyU3PDmaMultiChannelGetBuffer(&channel, &buffer, 10), TIMEOUT);
    SUCCEEDS(CyU3PMipicsiWakeup());
    for (int i = 0; i < 3; i++) {
        SUCCEEDS(CyU3PDmaMultiChannelGetBuffer(&channel, &buffer, 10));
        CHECK(buffer.count, i < 2 ? 1024 : 512);
        CyU3PDmaMultiChannelDiscardBuffer(&channel);
    }
    SUCCEEDS(CyU3PMipicsiDeInit());
    FAILS(CyU3PMipicsiSleep(), NOT_STARTED);
}
