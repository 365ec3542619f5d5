/* The USB interrupt and driver thread: events, endpoint 0, and the standard requests that firmware leaves to
 * it. */
#include "fx3/sdk/runtime.h"

#define CONTROL_TIMEOUT_TICKS 5000
#define SELF_POWERED          0x40 /* in bmAttributes */

enum { /* the SDK's codes for the event log */
    LOG_VBUS_OFF = 0x01,
    LOG_VBUS_ON = 0x02,
    LOG_SUPER_RESET = 0x11,
    LOG_SUPER_CONNECT = 0x12,
    LOG_SUPER_CONFIGURED = 0x17,
    LOG_U0 = 0x20, /* plus the state */
    LOG_HIGH_SUSPEND = 0x40,
    LOG_HIGH_RESET = 0x41,
    LOG_HIGH_CONNECT = 0x42,
    LOG_HIGH_CONFIGURED = 0x46,
};

static void usb_log(uint8_t code)
{
    usb_driver_t *driver = &sdk->usb_driver;
    if (driver->log) {
        driver->log[driver->log_index] = code;
        driver->log_index = (driver->log_index + 1) % driver->log_size;
    }
}

static bool is_super(void)
{
    return sdk->usb->speed == USB_SPEED_SUPER;
}

static bool is_superseded(void)
{
    return sdk->usb->control.sequence != sdk->usb_driver.sequence;
}

void usb_finish_request(bool stall)
{
    if (is_superseded())
        return;
    sdk->usb->control.stalled |= stall;
    sdk->usb->control.status_released = true;
    fx3_usb_changed(sdk->usb, 0);
}

static CyU3PReturnStatus_t move_data(fx3_data_t *data)
{
    fx3_control_t *control = &sdk->usb->control;
    if (!os_may_block())
        return sdk_refuse(CY_U3P_ERROR_MUTEX_FAILURE,
                          "endpoint 0 cannot be awaited in an interrupt or a timer function");
    bool is_wanted = control->left;
    control->data = is_wanted ? data : NULL;
    usb_finish_request(false);
    for (uint64_t deadline = os_deadline(CONTROL_TIMEOUT_TICKS); control->data == data;) {
        if (!os_wait(control, deadline) && control->data == data) {
            control->data = NULL;
            return CY_U3P_ERROR_TIMEOUT;
        }
    }
    return data->is_finished || !is_wanted ? CY_U3P_SUCCESS : CY_U3P_ERROR_ABORTED;
}

CyU3PReturnStatus_t usb_send_reply(const uint8_t *bytes, uint32_t length, bool add_zlp)
{
    uint32_t left = sdk->usb->control.left;
    uint8_t copy[UINT16_MAX];
    if (is_superseded())
        return CY_U3P_SUCCESS;
    length = MIN(length, left);
    return move_data(&(fx3_data_t){.sends = true,
                                   .owes_zlp = add_zlp && length < left &&
                                               length % usb_control_packet_size(sdk->usb->speed) == 0,
                                   .length = length,
                                   .bytes = memcpy(copy, bytes, length)});
}

CyU3PReturnStatus_t usb_receive_request_data(uint8_t *bytes, uint32_t room, uint16_t *count)
{
    uint8_t copy[UINT16_MAX];
    fx3_data_t data = {.length = MIN(room, sdk->usb->control.left), .bytes = copy};
    CyU3PReturnStatus_t status = is_superseded() ? CY_U3P_ERROR_XFER_CANCELLED : move_data(&data);
    memcpy(bytes, copy, data.done);
    if (count)
        *count = (uint16_t)data.done;
    return status;
}

static void tell_firmware(CyU3PUsbEventType_t event, uint16_t data)
{
    if (sdk->usb_driver.on_event)
        sdk->usb_driver.on_event(event, data);
    cpu_left_firmware(sdk->cpu);
}

static const uint8_t *current_configuration(void)
{
    return sdk->usb_driver
        .descriptors[is_super() ? CY_U3P_USB_SET_SS_CONFIG_DESCR : CY_U3P_USB_SET_HS_CONFIG_DESCR];
}

static bool send_other_speed(void)
{
    const uint8_t *full_speed = sdk->usb_driver.descriptors[CY_U3P_USB_SET_FS_CONFIG_DESCR];
    uint8_t bytes[UINT16_MAX];
    if (!full_speed || is_super())
        return false;
    memcpy(bytes, full_speed, load_le16(full_speed + 2));
    bytes[1] = CY_U3P_USB_OTHERSPEED_DESCR;
    usb_send_reply(bytes, load_le16(full_speed + 2), true);
    return true;
}

static uint8_t device_status(void)
{
    const uint8_t *configuration = current_configuration();
    return (uint8_t)(sdk->usb_driver.status | (configuration && configuration[7] & SELF_POWERED));
}

static bool send_descriptor(uint8_t type, uint8_t index)
{
    const usb_driver_t *driver = &sdk->usb_driver;
    bool super = is_super();
    const uint8_t *descriptor = NULL;
    if (type == USB_DESCRIPTOR_DEVICE)
        descriptor =
            driver->descriptors[super ? CY_U3P_USB_SET_SS_DEVICE_DESCR : CY_U3P_USB_SET_HS_DEVICE_DESCR];
    else if (type == USB_DESCRIPTOR_CONFIGURATION && index == 0)
        descriptor = current_configuration();
    else if (type == CY_U3P_USB_OTHERSPEED_DESCR && index == 0)
        return send_other_speed();
    else if (type == USB_DESCRIPTOR_STRING && index < COUNT_OF(driver->strings))
        descriptor = driver->strings[index];
    else if (type == USB_DESCRIPTOR_QUALIFIER && !super)
        descriptor = driver->descriptors[CY_U3P_USB_SET_DEVQUAL_DESCR];
    else if (type == USB_DESCRIPTOR_BOS)
        descriptor = driver->descriptors[CY_U3P_USB_SET_SS_BOS_DESCR];
    if (!descriptor)
        return false;
    bool has_total = type == USB_DESCRIPTOR_CONFIGURATION || type == USB_DESCRIPTOR_BOS;
    usb_send_reply(descriptor, has_total ? load_le16(descriptor + 2) : descriptor[0], true);
    return true;
}

static void set_feature(const usb_setup_t *setup)
{
    uint8_t target = (uint8_t)setup->index;
    bool sets = setup->request == USB_SET_FEATURE;
    if (setup->type == USB_TO_ENDPOINT) {
        fx3_endpoint_t *endpoint = fx3_usb_endpoint(sdk->usb, target);
        endpoint->stalled = sets;
        endpoint->sequence = sets ? endpoint->sequence : 0;
        fx3_usb_changed(sdk->usb, target);
    } else if (setup->type == USB_TO_DEVICE) {
        unsigned bit = setup->value == USB_FEATURE_REMOTE_WAKEUP ? 2
                       : setup->value == USB_FEATURE_U1          ? 4
                       : setup->value == USB_FEATURE_U2          ? 8
                                                                 : 0;
        sdk->usb_driver.status =
            (uint16_t)(sets ? sdk->usb_driver.status | bit : sdk->usb_driver.status & ~bit);
    }
}

static void take_exit_latency(void)
{
    uint8_t bytes[8] = {0};
    usb_receive_request_data(bytes, sizeof bytes, NULL);
    sdk->usb_driver.exit_latency = load_le32(bytes);
    tell_firmware(CY_U3P_USB_EVENT_SET_SEL, 0);
}

/* Returns false to stall. */
static bool answer_standard_request(const usb_setup_t *setup)
{
    usb_driver_t *driver = &sdk->usb_driver;
    uint8_t target = (uint8_t)setup->index;
    bool to_endpoint = (setup->type & USB_RECIPIENT_MASK) == USB_TO_ENDPOINT;
    switch (setup->request) {
    case USB_GET_DESCRIPTOR:
        return send_descriptor((uint8_t)(setup->value >> 8), (uint8_t)setup->value);
    case USB_GET_STATUS:
        usb_send_reply((const uint8_t[]){to_endpoint ? fx3_usb_endpoint(sdk->usb, target)->stalled
                                         : setup->type == USB_DIR_IN ? device_status()
                                                                     : 0,
                                         0},
                       2, false);
        return true;
    case USB_GET_CONFIGURATION:
        usb_send_reply(&driver->configuration, 1, false);
        return true;
    case USB_GET_INTERFACE:
        usb_send_reply(&driver->alternates[target], 1, false);
        return true;
    case USB_SET_CONFIGURATION:
        if (setup->value > 1)
            return false;
        driver->configuration = (uint8_t)setup->value;
        memset(driver->alternates, 0, sizeof driver->alternates);
        usb_log(is_super() ? LOG_SUPER_CONFIGURED : LOG_HIGH_CONFIGURED);
        tell_firmware(CY_U3P_USB_EVENT_SETCONF, setup->value);
        break;
    case USB_SET_INTERFACE:
        driver->alternates[target] = (uint8_t)setup->value;
        tell_firmware(CY_U3P_USB_EVENT_SETINTF, (uint16_t)(target << 8 | driver->alternates[target]));
        break;
    case USB_SET_FEATURE:
    case USB_CLEAR_FEATURE:
        set_feature(setup);
        break;
    case USB_SET_SEL:
        take_exit_latency();
        return true;
    case USB_SET_ISOCH_DELAY:
        break;
    default:
        return false;
    }
    usb_finish_request(false);
    return true;
}

static bool firmware_sees_first(const usb_setup_t *setup)
{
    unsigned recipient = setup->type & USB_RECIPIENT_MASK;
    bool feature = setup->request == USB_SET_FEATURE || setup->request == USB_CLEAR_FEATURE;
    return !sdk->usb_driver.fast_enumeration || setup->type & USB_TYPE_MASK ||
           recipient == USB_TO_INTERFACE || (recipient == USB_TO_ENDPOINT && feature);
}

static void handle_setup(void)
{
    usb_driver_t *driver = &sdk->usb_driver;
    const usb_setup_t setup = sdk->usb->control.setup;
    driver->sequence = sdk->usb->control.sequence;
    bool taken = driver->on_setup && firmware_sees_first(&setup) &&
                 driver->on_setup((uint32_t)setup.value << 16 | (uint32_t)setup.request << 8 | setup.type,
                                  (uint32_t)setup.length << 16 | setup.index);
    cpu_left_firmware(sdk->cpu);
    driver->firmware_took_request = taken;
    if (!taken && (setup.type & USB_TYPE_MASK || !answer_standard_request(&setup)))
        usb_finish_request(true);
}

static void handle_reset(void)
{
    usb_driver_t *driver = &sdk->usb_driver;
    driver->configuration = 0;
    driver->status = 0;
    if (driver->forbids_usb2 && !is_super()) {
        sim_fail(sdk->sim, CAUSE_FIRMWARE_FAULT, "Give the host SuperSpeed, or leave USB 2.0 on.",
                 "The firmware has turned USB 2.0 off, and the host has no SuperSpeed.");
        cpu_abort(sdk->cpu);
    }
    if (!driver->has_announced) {
        driver->has_announced = true;
        usb_log(is_super() ? LOG_SUPER_CONNECT : LOG_HIGH_CONNECT);
        tell_firmware(CY_U3P_USB_EVENT_CONNECT, is_super());
    }
    usb_log(is_super() ? LOG_SUPER_RESET : LOG_HIGH_RESET);
    tell_firmware(CY_U3P_USB_EVENT_RESET, is_super());
    if (!is_super())
        tell_firmware(CY_U3P_USB_EVENT_SPEED, 1);
}

static void handle_cable(unsigned pending)
{
    if (pending & USB_INTERRUPT_UNPLUGGED) {
        sdk->usb_driver.has_announced = false;
        usb_log(LOG_VBUS_OFF);
        tell_firmware(CY_U3P_USB_EVENT_VBUS_REMOVED, 0);
        tell_firmware(CY_U3P_USB_EVENT_DISCONNECT, 0);
    }
    if (pending & USB_INTERRUPT_PLUGGED) {
        usb_log(LOG_VBUS_ON);
        tell_firmware(CY_U3P_USB_EVENT_VBUS_VALID, 0);
    }
    if (pending & USB_INTERRUPT_SUSPEND) {
        usb_log(is_super() ? LOG_U0 + CyU3PUsbLPM_U3 : LOG_HIGH_SUSPEND);
        tell_firmware(CY_U3P_USB_EVENT_SUSPEND, 0);
    }
    if (pending & USB_INTERRUPT_RESUME)
        tell_firmware(CY_U3P_USB_EVENT_RESUME, 0);
}

static void handle_endpoints(void)
{
    for (unsigned i = 0; i < 32; i++) {
        fx3_endpoint_t *endpoint = &sdk->usb->endpoints[i / 16][i % 16];
        unsigned events = endpoint->events;
        for (endpoint->events = 0; events && sdk->usb_driver.on_endpoint; events &= events - 1)
            sdk->usb_driver.on_endpoint((CyU3PUsbEpEvtType)(events & -events),
                                        is_super() ? CY_U3P_SUPER_SPEED : CY_U3P_HIGH_SPEED,
                                        (uint8_t)(i / 16 * USB_DIR_IN | i % 16));
    }
    cpu_left_firmware(sdk->cpu);
}

static void run_driver(void *unused)
{
    (void)unused;
    usb_driver_t *driver = &sdk->usb_driver;
    for (;;) {
        while (!driver->pending)
            os_wait(driver, OS_FOREVER);
        unsigned pending = driver->pending;
        driver->pending = 0;
        cpu_spend(sdk->cpu, COST_USB_MESSAGE);
        handle_cable(pending);
        if (pending & USB_INTERRUPT_RESET)
            handle_reset();
        if (pending & USB_INTERRUPT_ENDPOINT)
            handle_endpoints();
        if (pending & USB_INTERRUPT_STATUS_DONE && driver->firmware_took_request)
            tell_firmware(CY_U3P_USB_EVENT_EP0_STAT_CPLT, 0);
        if (pending & USB_INTERRUPT_SETUP)
            handle_setup();
    }
}

/* The link is in U1 or U2 already. Unless the firmware agrees, the driver brings it back. */
static void ask_about_low_power(void)
{
    CyU3PUsbLinkPowerMode mode = usb_link_power();
    usb_log((uint8_t)(LOG_U0 + mode));
    if (sdk->usb->link->low_power && !(sdk->usb_driver.on_low_power && sdk->usb_driver.on_low_power(mode)) &&
        sdk->usb->link->low_power)
        usb_link_wake(sdk->usb->link);
}

static void on_interrupt(void *unused)
{
    (void)unused;
    unsigned bits = sdk->usb->interrupts;
    sdk->usb->interrupts = 0;
    os_wake_all(&sdk->usb->control);
    if (bits & USB_INTERRUPT_LOW_POWER)
        ask_about_low_power();
    if (bits & USB_INTERRUPT_BUS_INTERVAL)
        tell_firmware(CY_U3P_USB_EVENT_SOF_ITP, 0);
    sdk->usb_driver.pending |=
        bits & ~(unsigned)(USB_INTERRUPT_DATA_DONE | USB_INTERRUPT_LOW_POWER | USB_INTERRUPT_BUS_INTERVAL);
    if (sdk->usb_driver.pending)
        os_wake_all(&sdk->usb_driver);
}

void usb_driver_start(void)
{
    os_start_driver("USB driver", PRIORITY_DRIVER, run_driver, INTERRUPT_USB, on_interrupt);
}
