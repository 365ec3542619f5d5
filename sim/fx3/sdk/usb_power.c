/* The USB calls on link power and remote wake-up. */
#include "fx3/sdk/runtime.h"

void CyU3PUsbRegisterLPMRequestCallback(CyU3PUsbLPMReqCb_t callback)
{
    SDK_CALL(COST_BASIC_BLOCK);
    sdk->usb_driver.on_low_power = callback;
}

static CyU3PReturnStatus_t refuse_low_power(bool refuses)
{
    if (!sdk->usb_driver.started)
        return sdk_refuse(CY_U3P_ERROR_NOT_STARTED, USB_IS_OFF);
    if (!sdk->usb_driver.connected)
        return sdk_refuse(CY_U3P_ERROR_OPERN_DISABLED, "CyU3PConnectState must come first");
    sdk->usb->refuses_low_power = refuses;
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PUsbLPMEnable(void)
{
    SDK_CALL(COST_REGISTER_CALL);
    return refuse_low_power(false);
}

CyU3PReturnStatus_t CyU3PUsbLPMDisable(void)
{
    SDK_CALL(COST_REGISTER_CALL);
    return refuse_low_power(true);
}

static CyU3PReturnStatus_t check_speed(usb_speed_t speed)
{
    CyU3PReturnStatus_t status = usb_check_connected(CY_U3P_ERROR_NOT_CONFIGURED);
    return status == CY_U3P_SUCCESS && sdk->usb->speed != speed ? CY_U3P_ERROR_OPERN_DISABLED : status;
}

CyU3PUsbLinkPowerMode usb_link_power(void)
{
    return sdk->usb->link->suspended ? CyU3PUsbLPM_U3 : (CyU3PUsbLinkPowerMode)sdk->usb->link->low_power;
}

CyU3PReturnStatus_t CyU3PUsbGetLinkPowerState(CyU3PUsbLinkPowerMode *mode)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status = mode ? check_speed(USB_SPEED_SUPER) : CY_U3P_ERROR_BAD_ARGUMENT;
    if (status == CY_U3P_SUCCESS)
        *mode = usb_link_power();
    return status;
}

/* The host may refuse U1 and U2 when the device asks, and this one does: it enters them by its own timer. */
CyU3PReturnStatus_t CyU3PUsbSetLinkPowerState(CyU3PUsbLinkPowerMode mode)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status = check_speed(USB_SPEED_SUPER);
    if (status != CY_U3P_SUCCESS)
        return status;
    if (mode == CyU3PUsbLPM_U0)
        usb_link_wake(sdk->usb->link);
    else if (mode > CyU3PUsbLPM_U2 || sdk->usb->link->allowed_low_power < mode ||
             usb_link_power() != CyU3PUsbLPM_U0)
        status = mode > CyU3PUsbLPM_U2 ? CY_U3P_ERROR_BAD_ARGUMENT : CY_U3P_ERROR_OPERN_DISABLED;
    return status;
}

/* From L1, which no host model asks for. */
CyU3PReturnStatus_t CyU3PUsb2Resume(void)
{
    SDK_CALL(COST_REGISTER_CALL);
    return check_speed(USB_SPEED_HIGH);
}

CyU3PReturnStatus_t CyU3PUsbDoRemoteWakeup(void)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!sdk->usb_driver.started)
        return CY_U3P_ERROR_NOT_STARTED;
    if (sdk->usb->speed != USB_SPEED_HIGH || !sdk->usb->link->suspended ||
        !(sdk->usb_driver.status >> USB_FEATURE_REMOTE_WAKEUP & 1))
        return CY_U3P_ERROR_OPERN_DISABLED;
    usb_link_wake(sdk->usb->link);
    return CY_U3P_SUCCESS;
}

/* The host makes nothing of one. It is CyU3PUsbSetLinkPowerState that wakes it. */
CyU3PReturnStatus_t CyU3PUsbSendDevNotification(uint8_t type, uint32_t first, uint32_t second)
{
    SDK_CALL(COST_REGISTER_CALL);
    (void)type, (void)first, (void)second;
    if (!sdk->usb_driver.started)
        return CY_U3P_ERROR_NOT_STARTED;
    return sdk->usb->speed == USB_SPEED_SUPER && usb_link_power() == CyU3PUsbLPM_U0
               ? CY_U3P_SUCCESS
               : CY_U3P_ERROR_OPERN_DISABLED;
}
