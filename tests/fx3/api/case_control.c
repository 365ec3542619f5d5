/* Endpoint 0 at Hi-Speed, where a packet has 64 bytes. api_usb_test.c has the host's half. */
#include "harness.h"

enum { /* vendor requests */
    TAKE_IN_TWO = 1,
    GIVE_IN_TWO,
    GIVE_A_PACKET,
    ACKNOWLEDGE,
    STALL_MIDWAY,
    GIVE_LATER,
    GIVE_TOO_MUCH,
    NEVER_FINISHED,
    LAST,
};

static uint8_t bytes[256];
static CyU3PSemaphore work;

static CyBool_t on_setup(uint32_t first, uint32_t second)
{
    uint16_t count = 0;
    if ((first & CY_U3P_USB_TYPE_MASK) != CY_U3P_USB_VENDOR_RQT)
        return CyFalse;
    switch ((first & CY_U3P_USB_REQUEST_MASK) >> CY_U3P_USB_REQUEST_POS) {
    case TAKE_IN_TWO:
        CHECK(second, 128 << 16 | 7);
        SUCCEEDS(CyU3PUsbGetEP0Data(64, bytes, &count));
        SUCCEEDS(CyU3PUsbGetEP0Data(128, bytes + count, &count));
        CHECK(count, 64);
        break;
    case GIVE_IN_TWO:
        SUCCEEDS(CyU3PUsbSendEP0Data(64, bytes));
        SUCCEEDS(CyU3PUsbSendEP0Data(128, bytes + 64));
        break;
    case GIVE_A_PACKET:
        SUCCEEDS(CyU3PUsbSendEP0Data(64, bytes));
        SUCCEEDS(CyU3PUsbSendEP0Data(0, bytes));
        break;
    case ACKNOWLEDGE:
        CyU3PUsbAckSetup();
        break;
    case STALL_MIDWAY:
        SUCCEEDS(CyU3PUsbGetEP0Data(64, bytes + 128, NULL));
        SUCCEEDS(CyU3PUsbStall(0, CyTrue, CyFalse));
        break;
    case GIVE_TOO_MUCH:
        SUCCEEDS(CyU3PUsbSendEP0Data(100, bytes));
        break;
    case GIVE_LATER:
    case NEVER_FINISHED:
    case LAST:
        CyU3PSemaphorePut(&work);
        break;
    default:
        return CyFalse;
    }
    return CyTrue;
}

static void on_event(CyU3PUsbEventType_t event, uint16_t data)
{
    if (event == CY_U3P_USB_EVENT_SETINTF)
        CHECK(data, 0x0001);
    if (event < CY_U3P_USB_EVENT_SET_SEL)
        mark((uint8_t) "CDSWRFPI"[event]);
}

static void try_in_interrupt(void)
{
    FAILS(CyU3PUsbSendEP0Data(1, bytes), MUTEX_FAILURE);
}

void test_case(void)
{
    static uint8_t string[64] = {64, CY_U3P_USB_STRING_DESCR};
    FAILS(CyU3PUsbSetDesc(CY_U3P_USB_SET_STRING_DESCR, 1, string), NOT_STARTED);
    FAILS(CyU3PUsbSendEP0Data(1, bytes), NOT_STARTED);
    start_usb();
    FAILS(CyU3PUsbSetDesc(CY_U3P_USB_SET_STRING_DESCR, 17, string), BAD_INDEX);
    FAILS(CyU3PUsbSetDesc(CY_U3P_USB_SET_OTG_DESCR + 1, 0, string), BAD_DESCRIPTOR_TYPE);
    SUCCEEDS(CyU3PUsbSetDesc(CY_U3P_USB_SET_STRING_DESCR, 1, string));
    FAILS(CyU3PUsbGetEP0Data(1, NULL, NULL), BAD_ARGUMENT);
    CyU3PSemaphoreCreate(&work, 0);
    CyU3PUsbRegisterSetupCallback(on_setup, CyTrue);
    CyU3PUsbRegisterEventCallback(on_event);
    connect_to_host();
    CHECK(CyU3PUsbGetSpeed(), CY_U3P_HIGH_SPEED);

    SUCCEEDS(CyU3PSemaphoreGet(&work, 100));
    in_interrupt(try_in_interrupt);
    CyU3PThreadSleep(3);
    SUCCEEDS(CyU3PUsbSendEP0Data(2, bytes + 1));

    /* The host has asked for data, so this read can only be ended by its next request. */
    SUCCEEDS(CyU3PSemaphoreGet(&work, 100));
    CyU3PUsbStall(0, CyTrue, CyFalse);
    FAILS(CyU3PUsbGetEP0Data(16, bytes, NULL), ABORTED);

    /* After the bus reset, there is no request to answer. */
    SUCCEEDS(CyU3PSemaphoreGet(&work, 100));
    CyU3PUsbAckSetup();
    CyU3PThreadSleep(15);
    FAILS(CyU3PUsbGetEP0Data(16, bytes, NULL), XFER_CANCELLED);
    CyU3PThreadSleep(30);
    CHECK_MARKS("CRPFIFRPF");
}
