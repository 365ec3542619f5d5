/* Link power, suspend and remote wake-up, at either speed. The host suspends twice, for up to 40 ms. */
#include "harness.h"

#define BUS_ACTIVITY CY_U3P_SYS_USB_BUS_ACTVTY_WAKEUP_SRC

static CyU3PSemaphore suspended;
static CyBool_t agrees;

static void on_event(CyU3PUsbEventType_t event, uint16_t data)
{
    (void)data;
    if (event == CY_U3P_USB_EVENT_SUSPEND)
        CyU3PSemaphorePut(&suspended);
    if (event == CY_U3P_USB_EVENT_SUSPEND || event == CY_U3P_USB_EVENT_RESUME)
        mark(event == CY_U3P_USB_EVENT_SUSPEND ? 'S' : 'W');
}

static CyBool_t on_low_power(CyU3PUsbLinkPowerMode mode)
{
    CHECK(mode, CyU3PUsbLPM_U1);
    CHECK(CyU3PThreadIdentify(), 0);
    return agrees;
}

static CyU3PUsbLinkPowerMode link_state(void)
{
    CyU3PUsbLinkPowerMode mode = CyU3PUsbLPM_Unknown;
    SUCCEEDS(CyU3PUsbGetLinkPowerState(&mode));
    return mode;
}

static void check_low_power(void)
{
    uint32_t latencies = 0;
    SUCCEEDS(CyU3PUsbGetDevProperty(CY_U3P_USB_PROP_SYS_EXIT_LAT, &latencies));
    CHECK(latencies, 0x012C0A0A); /* the first four bytes of the host's SET_SEL */
    FAILS(CyU3PUsb2Resume(), OPERN_DISABLED);
    FAILS(CyU3PUsbSetLinkPowerState(CyU3PUsbLPM_U3), BAD_ARGUMENT);
    CHECK(link_state(), CyU3PUsbLPM_U0);
    agrees = CyTrue;
    CyU3PThreadSleep(2);
    CHECK(link_state(), CyU3PUsbLPM_U1);
    FAILS(CyU3PUsbSetLinkPowerState(CyU3PUsbLPM_U1), OPERN_DISABLED);
    FAILS(CyU3PUsbSendDevNotification(1, 0, 0), OPERN_DISABLED);
    SUCCEEDS(CyU3PUsbLPMDisable());
    SUCCEEDS(CyU3PUsbSetLinkPowerState(CyU3PUsbLPM_U0));
    CyU3PThreadSleep(2);
    CHECK(link_state(), CyU3PUsbLPM_U0);
    SUCCEEDS(CyU3PUsbSendDevNotification(1, 0, 0));
    SUCCEEDS(CyU3PUsbLPMEnable());
}

static void try_in_interrupt(void)
{
    FAILS(CyU3PSysCheckSuspendParams(BUS_ACTIVITY, 0), INVALID_CALLER);
}

void test_case(void)
{
    uint16_t source = 0;
    CyU3PSemaphoreCreate(&suspended, 0);
    FAILS(CyU3PUsbLPMDisable(), NOT_STARTED);
    start_usb();
    FAILS(CyU3PUsbLPMDisable(), OPERN_DISABLED);
    CyU3PUsbRegisterEventCallback(on_event);
    CyU3PUsbRegisterLPMRequestCallback(on_low_power);
    CyU3PConnectState(CyTrue, CyTrue);
    CHECK(CyU3PUsbGetSpeed(), CY_U3P_NOT_CONNECTED); /* the link is yet to come up */
    SUCCEEDS(CyU3PUsbLPMDisable());
    SUCCEEDS(CyU3PUsbLPMEnable());
    connect_to_host();
    CyBool_t is_super = CyU3PUsbGetSpeed() == CY_U3P_SUPER_SPEED;
    if (is_super)
        check_low_power();
    else
        SUCCEEDS(CyU3PUsb2Resume());
    FAILS(CyU3PUsbDoRemoteWakeup(), OPERN_DISABLED);
    FAILS(CyU3PSysCheckSuspendParams(0, 0), BAD_ARGUMENT);
    FAILS(CyU3PSysEnterSuspendMode(BUS_ACTIVITY, 0, &source), ABORTED);
    in_interrupt(try_in_interrupt);

    /* Without the standby clock, the watchdog stands still too. */
    CyU3PDeviceInit(&(CyU3PSysClockConfig_t){CyFalse, 2, 2, 2, CyFalse, CY_U3P_SYS_CLK});
    SUCCEEDS(CyU3PSemaphoreGet(&suspended, 100));
    CyU3PSysWatchDogConfigure(CyTrue, 10);
    uint32_t ticks = CyU3PGetTime(), start = microseconds();
    SUCCEEDS(CyU3PSysEnterSuspendMode(BUS_ACTIVITY, 0, &source));
    CyU3PSysWatchDogConfigure(CyFalse, 0);
    CHECK(source, BUS_ACTIVITY);
    CHECK_WITHIN(microseconds() - start, 40000, 70100); /* and up to 30 ms to resume */
    CHECK_WITHIN(CyU3PGetTime() - ticks, 0, 1);

    SUCCEEDS(CyU3PSemaphoreGet(&suspended, 100));
    SUCCEEDS(is_super ? CyU3PUsbSetLinkPowerState(CyU3PUsbLPM_U0) : CyU3PUsbDoRemoteWakeup());
    CyU3PThreadSleep(35);
    CHECK_MARKS("SWSW");
}
