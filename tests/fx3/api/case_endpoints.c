/* The connection, and bulk, isochronous and interrupt endpoints, at SuperSpeed. api_usb_test.c has the host's
 * half. */
#include "harness.h"

static CyU3PDmaChannel channel;
static uint32_t intervals, packet_events;

static void on_event(CyU3PUsbEventType_t event, uint16_t data)
{
    (void)data;
    if (event == CY_U3P_USB_EVENT_SOF_ITP)
        intervals += CyU3PThreadIdentify() == NULL;
    else
        mark((uint8_t) "CDSWRFPILTZVU"[event]);
}

static void on_endpoint(CyU3PUsbEpEvtType event, CyU3PUSBSpeed_t speed, uint8_t address)
{
    CHECK(speed, CY_U3P_SUPER_SPEED);
    CHECK(address, 0x82);
    packet_events = packet_events << 4 | event;
}

static uint32_t property(CyU3PUsbDevProperty which)
{
    uint32_t value = 0;
    SUCCEEDS(CyU3PUsbGetDevProperty(which, &value));
    return value;
}

static void check_before_start(void)
{
    CHECK(CyU3PUsbIsStarted(), CyFalse);
    FAILS(CyU3PConnectState(CyTrue, CyTrue), NOT_STARTED);
    FAILS(CyU3PUsbStop(), NOT_STARTED);
    FAILS(CyU3PUsbControlUsb2Support(CyTrue), NOT_STARTED);
    FAILS(CyU3PUsbEnableITPEvent(CyTrue), NOT_STARTED);
    FAILS(CyU3PUsbVBattEnable(CyTrue), NOT_STARTED);
    FAILS(CyU3PUsbResetEndpointMemories(), NOT_STARTED);
    FAILS(CyU3PUsbFlushEp(0x81), NOT_STARTED);
    SUCCEEDS(CyU3PUsbStart());
    FAILS(CyU3PUsbStart(), ALREADY_STARTED);
    CyU3PUsbRegisterSetupCallback(NULL, CyTrue);
    FAILS(CyU3PConnectState(CyTrue, CyTrue), NOT_CONFIGURED);
    SUCCEEDS(CyU3PUsbStop());
}

static void check_before_connection(void)
{
    uint8_t number;
    uint16_t errors;
    uint32_t value;
    start_usb();
    FAILS(CyU3PSetEpConfig(0x85, NULL), NULL_POINTER);
    FAILS(CyU3PSetEpConfig(0x10, &(CyU3PEpConfig_t){CyTrue, CY_U3P_USB_EP_BULK}), BAD_ARGUMENT);
    FAILS(CyU3PSetEpConfig(0x80, &(CyU3PEpConfig_t){CyTrue, CY_U3P_USB_EP_BULK}), BAD_ARGUMENT);
    FAILS(CyU3PSetEpConfig(0x85, &(CyU3PEpConfig_t){CyTrue, CY_U3P_USB_EP_BULK, .pcktSize = 1025}),
          BAD_ARGUMENT);
    FAILS(CyU3PSetEpConfig(0x85, &(CyU3PEpConfig_t){CyTrue, CY_U3P_USB_EP_ISO, .isoPkts = 2}),
          INVALID_CONFIGURATION);
    SUCCEEDS(CyU3PSetEpConfig(0x87, &(CyU3PEpConfig_t){CyTrue, CY_U3P_USB_EP_ISO, .isoPkts = 2}));
    FAILS(CyU3PUsbGetDevProperty(CY_U3P_USB_PROP_DEVADDR, &value), NOT_CONFIGURED);
    FAILS(CyU3PUsbGetErrorCounts(&errors, &errors), INVALID_SEQUENCE);
    FAILS(CyU3PUsbGetEpSeqNum(0x81, &number), INVALID_SEQUENCE);
    FAILS(CyU3PUsbGetBooterVersion(&number, &number, &number), FAILURE);
    CyU3PUsbSetBooterSwitch(CyTrue);
    FAILS(CyU3PUsbJumpBackToBooter(0x40078000), OPERN_DISABLED);
    SUCCEEDS(CyU3PUsbControlUsb2Support(CyFalse));
    SUCCEEDS(CyU3PUsbControlVBusDetect(CyTrue, CyFalse));
    SUCCEEDS(CyU3PUsbSetTxSwing(90) | CyU3PUsbSetTxDeemphasis(0x11));
    CyU3PUsbSSCDisable();
    CyU3PUsbEnableEPPrefetch();
    CHECK(CyU3PGetConnectState(), CyFalse);
}

static void check_connection(void)
{
    static uint8_t log[16];
    uint16_t errors = 1;
    CyU3PUsbInitEventLog(log, sizeof log);
    CyU3PUsbRegisterEventCallback(on_event);
    connect_to_host();
    CHECK_MARKS("CRF");
    CHECK(log[CyU3PUsbGetEventLogIndex() - 1], 0x17); /* configured at SuperSpeed */
    CHECK(CyU3PGetConnectState(), CyTrue);
    FAILS(CyU3PConnectState(CyTrue, CyTrue), ALREADY_STARTED);
    FAILS(CyU3PUsbVBattEnable(CyTrue), INVALID_SEQUENCE);
    SUCCEEDS(CyU3PUsbGetErrorCounts(&errors, &errors));
    CHECK(errors, 0);
    CHECK(property(CY_U3P_USB_PROP_DEVADDR), 2);

    uint32_t before = property(CY_U3P_USB_PROP_ITPINFO);
    SUCCEEDS(CyU3PUsbEnableITPEvent(CyTrue));
    CyU3PThreadSleep(4);
    SUCCEEDS(CyU3PUsbEnableITPEvent(CyFalse));
    CHECK_WITHIN(intervals, 31, 32);
    CHECK_WITHIN(property(CY_U3P_USB_PROP_ITPINFO) - before, 31, 32);
}

static void send(uint8_t number, uint16_t count)
{
    static uint8_t bytes[2048] = {1, 2, 3};
    create_channel(&channel, CY_U3P_DMA_TYPE_MANUAL_OUT, CY_U3P_CPU_SOCKET_PROD,
                   CY_U3P_UIB_SOCKET_CONS_0 + number, 16);
    SUCCEEDS(CyU3PDmaChannelSetupSendBuffer(&channel, &(CyU3PDmaBuffer_t){bytes, count}));
}

static void check_bulk(void)
{
    CyBool_t is_nak = CyFalse, is_stalled = CyTrue;
    uint8_t number = 0;
    CyU3PUsbRegisterEpEvtCallback(on_endpoint, CYU3P_USBEP_ZLP_EVT | CYU3P_USBEP_SLP_EVT, 0, 1 << 2);
    SUCCEEDS(CyU3PUsbSetEpNak(0x82, CyTrue));
    SUCCEEDS(CyU3PUsbGetEpCfg(0x82, &is_nak, &is_stalled));
    CHECK(2 * is_nak + is_stalled, 2);
    FAILS(CyU3PUsbSetEpSeqNum(0x82, 32), BAD_ARGUMENT);
    SUCCEEDS(CyU3PUsbSetEpSeqNum(0x82, 31));
    SUCCEEDS(CyU3PUsbFlushEp(0x82) | CyU3PUsbResetEp(0x82) | CyU3PUsbEPSetBurstMode(0x82, CyTrue));
    send(2, 3);
    FAILS(CyU3PDmaChannelWaitForCompletion(&channel, 3), TIMEOUT);
    CyU3PUsbSetEpNak(0x82, CyFalse);
    SUCCEEDS(CyU3PDmaChannelWaitForCompletion(&channel, 3));
    send(2, 0);
    SUCCEEDS(CyU3PDmaChannelWaitForCompletion(&channel, 3));
    CHECK_MARKS("SS");
    CHECK(packet_events, CYU3P_USBEP_SLP_EVT << 4 | CYU3P_USBEP_ZLP_EVT);
    SUCCEEDS(CyU3PUsbGetEpSeqNum(0x82, &number));
    CHECK(number, (31 + 2) % 32);

    SUCCEEDS(CyU3PUsbStall(0x82, CyTrue, CyFalse));
    CyU3PThreadSleep(3); /* in which the host finds that, and clears it */
    CyU3PUsbGetEpCfg(0x82, NULL, &is_stalled);
    CyU3PUsbGetEpSeqNum(0x82, &number);
    CHECK(is_stalled + number, 0);
    FAILS(CyU3PUsbSetEpPktMode(0x82, CyTrue), BAD_ARGUMENT);
    SUCCEEDS(CyU3PUsbSetEpPktMode(2, CyTrue));
}

/* The interrupt endpoint sends one packet of 64 bytes in each millisecond. */
static void check_periodic(void)
{
    send(4, 3 * 64 + 1);
    uint32_t start = microseconds();
    SUCCEEDS(CyU3PDmaChannelWaitForCompletion(&channel, 10));
    CHECK_WITHIN(microseconds() - start, 3000, 4100);
    FAILS(CyU3PSetEpPacketSize(0x83, 1025), BAD_ARGUMENT);
    SUCCEEDS(CyU3PSetEpPacketSize(0x83, 2));
    CyU3PThreadSleep(2);
    send(3, 3);
    SUCCEEDS(CyU3PDmaChannelWaitForCompletion(&channel, 20));
    CHECK_MARKS("SS");
}

void test_case(void)
{
    check_before_start();
    check_before_connection();
    check_connection();
    check_bulk();
    check_periodic();

    CyU3PThreadSleep(100); /* in which the cable is pulled, and put back */
    CHECK_MARKS("UDVCRF");
    SUCCEEDS(CyU3PConnectState(CyFalse, CyTrue));
    CHECK(CyU3PUsbGetSpeed(), CY_U3P_NOT_CONNECTED);
    SUCCEEDS(CyU3PUsbControlUsb2Support(CyTrue));
    SUCCEEDS(CyU3PConnectState(CyTrue, CyFalse));
    CyU3PThreadSleep(30);
    CHECK(CyU3PUsbGetSpeed(), CY_U3P_HIGH_SPEED);
    CHECK_MARKS("CRPF");
}
