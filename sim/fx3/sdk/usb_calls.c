/* The USB calls on the connection, descriptors and endpoints. */
#include "fx3/sdk/runtime.h"

#define CONTROL_BUFFERS_SIZE 1024 /* what the driver takes from the buffer heap */
#define FLUSH_TIME           (10 * TIME_US)
#define LARGEST_PACKET       1024
#define LINK_STATE_U0        0x10
#define BUS_INTERVAL_MASK    0x3FFF

CyU3PReturnStatus_t CyU3PUsbStart(void)
{
    SDK_CALL(COST_SETUP_CALL);
    if (sdk->usb_driver.started)
        return sdk_refuse(CY_U3P_ERROR_ALREADY_STARTED, STARTED_TWICE);
    sdk->usb_driver.buffers = sdk_alloc(&sdk->memory->buffer_heap, CONTROL_BUFFERS_SIZE);
    if (!sdk->usb_driver.buffers)
        return CY_U3P_ERROR_CHANNEL_CREATE_FAILED;
    sdk->usb_driver.started = true;
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PConnectState(CyBool_t connect, CyBool_t super_speed)
{
    SDK_CALL(COST_SETUP_CALL);
    usb_driver_t *driver = &sdk->usb_driver;
    if (!driver->started)
        return sdk_refuse(CY_U3P_ERROR_NOT_STARTED, USB_IS_OFF);
    if (connect && driver->connected)
        return sdk_refuse(CY_U3P_ERROR_ALREADY_STARTED, "the firmware has connected already");
    const uint8_t *const *descriptors = driver->descriptors;
    if (connect && driver->fast_enumeration &&
        !(descriptors[CY_U3P_USB_SET_SS_CONFIG_DESCR] && descriptors[CY_U3P_USB_SET_HS_CONFIG_DESCR] &&
          descriptors[CY_U3P_USB_SET_FS_CONFIG_DESCR]))
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED,
                          "fast enumeration needs a configuration descriptor for each of the three speeds");
    if (connect && !super_speed && driver->forbids_usb2)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "the firmware has turned USB 2.0 off");
    driver->connected = connect;
    driver->has_announced = false;
    fx3_usb_connect(sdk->usb, !connect ? USB_SPEED_NONE : super_speed ? USB_SPEED_SUPER : USB_SPEED_HIGH);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PUsbStop(void)
{
    SDK_CALL(COST_SETUP_CALL);
    usb_driver_t *driver = &sdk->usb_driver;
    if (!driver->started)
        return sdk_refuse(CY_U3P_ERROR_NOT_STARTED, USB_IS_OFF);
    if (driver->connected)
        return sdk_refuse(CY_U3P_ERROR_INVALID_SEQUENCE, "the firmware must disconnect first");
    heap_release(&sdk->memory->buffer_heap, driver->buffers);
    fx3_usb_reset(sdk->usb);
    driver->started = false;
    return CY_U3P_SUCCESS;
}

CyBool_t CyU3PUsbIsStarted(void)
{
    SDK_CALL(COST_BASIC_BLOCK);
    return sdk->usb_driver.started;
}

CyBool_t CyU3PGetConnectState(void)
{
    SDK_CALL(COST_BASIC_BLOCK);
    return sdk->usb->link->attached;
}

CyU3PReturnStatus_t usb_check_unconnected(void)
{
    if (!sdk->usb_driver.started)
        return sdk_refuse(CY_U3P_ERROR_NOT_STARTED, USB_IS_OFF);
    return sdk->usb_driver.connected
               ? sdk_refuse(CY_U3P_ERROR_INVALID_SEQUENCE, "it must come before the firmware connects")
               : CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PUsbControlUsb2Support(CyBool_t enable)
{
    SDK_CALL(COST_BASIC_BLOCK);
    CyU3PReturnStatus_t status = usb_check_unconnected();
    if (status == CY_U3P_SUCCESS)
        sdk->usb_driver.forbids_usb2 = !enable;
    return status;
}

static void on_bus_interval(void *unused)
{
    (void)unused;
    sched_t *sched = &sdk->sim->sched;
    sched_arm(sched, &sdk->usb_driver.bus_interval, (sched->now / USB_BUS_INTERVAL + 1) * USB_BUS_INTERVAL);
    if (sdk->usb->speed == USB_SPEED_NONE || usb_link_power() != CyU3PUsbLPM_U0)
        return;
    sdk->usb->interrupts |= USB_INTERRUPT_BUS_INTERVAL;
    cpu_raise(sdk->cpu, INTERRUPT_USB);
}

CyU3PReturnStatus_t CyU3PUsbEnableITPEvent(CyBool_t enable)
{
    SDK_CALL(COST_REGISTER_CALL);
    sched_t *sched = &sdk->sim->sched;
    if (!sdk->usb_driver.started)
        return sdk_refuse(CY_U3P_ERROR_NOT_STARTED, USB_IS_OFF);
    sdk_add_timer(&sdk->usb_driver.bus_interval, on_bus_interval, NULL);
    sched_arm(sched, &sdk->usb_driver.bus_interval,
              enable ? (sched->now / USB_BUS_INTERVAL + 1) * USB_BUS_INTERVAL : TIME_NEVER);
    return CY_U3P_SUCCESS;
}

CyU3PUSBSpeed_t CyU3PUsbGetSpeed(void)
{
    SDK_CALL(COST_BASIC_BLOCK);
    static const CyU3PUSBSpeed_t speeds[] = {CY_U3P_NOT_CONNECTED, CY_U3P_HIGH_SPEED, CY_U3P_SUPER_SPEED};
    return speeds[sdk->usb->speed];
}

CyU3PReturnStatus_t usb_check_connected(CyU3PReturnStatus_t otherwise)
{
    if (!sdk->usb_driver.started)
        return sdk_refuse(CY_U3P_ERROR_NOT_STARTED, USB_IS_OFF);
    return sdk->usb->speed == USB_SPEED_NONE ? otherwise : CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PUsbGetDevProperty(CyU3PUsbDevProperty property, uint32_t *value)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status = usb_check_connected(CY_U3P_ERROR_NOT_CONFIGURED);
    if (status != CY_U3P_SUCCESS)
        return status;
    bool super = sdk->usb->speed == USB_SPEED_SUPER;
    if (!value)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if (property == CY_U3P_USB_PROP_DEVADDR)
        *value = sdk->usb->address;
    else if (property == (super ? CY_U3P_USB_PROP_ITPINFO : CY_U3P_USB_PROP_FRAMECNT))
        *value = (uint32_t)(sdk->sim->sched.now / USB_BUS_INTERVAL) & BUS_INTERVAL_MASK;
    else if (super && property == CY_U3P_USB_PROP_LINKSTATE)
        *value = LINK_STATE_U0 + usb_link_power();
    else if (super && property == CY_U3P_USB_PROP_SYS_EXIT_LAT)
        *value = sdk->usb_driver.exit_latency;
    else
        return CY_U3P_ERROR_BAD_ARGUMENT;
    return CY_U3P_SUCCESS;
}

void CyU3PUsbRegisterEventCallback(CyU3PUSBEventCb_t callback)
{
    SDK_CALL(COST_BASIC_BLOCK);
    sdk->usb_driver.on_event = callback;
}

void CyU3PUsbRegisterSetupCallback(CyU3PUSBSetupCb_t callback, CyBool_t fast_enumeration)
{
    SDK_CALL(COST_BASIC_BLOCK);
    sdk->usb_driver.on_setup = callback;
    sdk->usb_driver.fast_enumeration = fast_enumeration;
}

CyU3PReturnStatus_t CyU3PUsbSetDesc(CyU3PUSBSetDescType_t type, uint8_t index, uint8_t *descriptor)
{
    SDK_CALL(COST_REGISTER_CALL);
    usb_driver_t *driver = &sdk->usb_driver;
    if (!driver->started)
        return sdk_refuse(CY_U3P_ERROR_NOT_STARTED, USB_IS_OFF);
    if (!descriptor)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, GIVEN_NULL);
    if (type >= COUNT_OF(driver->descriptors))
        return sdk_refuse(CY_U3P_ERROR_BAD_DESCRIPTOR_TYPE, "there is no such type of descriptor");
    if (type == CY_U3P_USB_SET_STRING_DESCR && index >= COUNT_OF(driver->strings))
        return sdk_refuse(CY_U3P_ERROR_BAD_INDEX, "the string's index is above CY_U3P_MAX_STRING_DESC_INDEX");
    *(type == CY_U3P_USB_SET_STRING_DESCR ? &driver->strings[index] : &driver->descriptors[type]) =
        descriptor;
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PUsbSendEP0Data(uint16_t count, uint8_t *bytes)
{
    SDK_CALL(COST_DMA_COMMIT);
    if (!sdk->usb_driver.started)
        return sdk_refuse(CY_U3P_ERROR_NOT_STARTED, USB_IS_OFF);
    return bytes ? usb_send_reply(sdk_checked(bytes, count), count, false) : CY_U3P_ERROR_BAD_ARGUMENT;
}

CyU3PReturnStatus_t CyU3PUsbGetEP0Data(uint16_t room, uint8_t *bytes, uint16_t *count)
{
    SDK_CALL(COST_DMA_COMMIT);
    if (!sdk->usb_driver.started)
        return sdk_refuse(CY_U3P_ERROR_NOT_STARTED, USB_IS_OFF);
    if (!bytes)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    uint32_t rounded = CEIL_DIV((uint32_t)room, 16) * 16;
    return usb_receive_request_data(sdk_checked(bytes, rounded), rounded, count);
}

void CyU3PUsbAckSetup(void)
{
    SDK_CALL(COST_REGISTER_CALL);
    usb_finish_request(false);
}

/* Null, with the reason in `status`, unless the address is that of an endpoint. */
static fx3_endpoint_t *find_endpoint(uint8_t address, CyU3PReturnStatus_t *status)
{
    *status = CY_U3P_SUCCESS;
    if (!sdk->usb_driver.started)
        *status = sdk_refuse(CY_U3P_ERROR_NOT_STARTED, USB_IS_OFF);
    else if (address & ~(USB_DIR_IN | USB_ENDPOINT_NUMBER))
        *status = sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "there is no endpoint with that address");
    return *status == CY_U3P_SUCCESS ? fx3_usb_endpoint(sdk->usb, address) : NULL;
}

CyU3PReturnStatus_t CyU3PSetEpConfig(uint8_t address, CyU3PEpConfig_t *config)
{
    SDK_CALL(COST_SETUP_CALL);
    CyU3PReturnStatus_t status;
    fx3_endpoint_t *endpoint = find_endpoint(address, &status);
    if (!endpoint)
        return status;
    if (!config)
        return sdk_refuse(CY_U3P_ERROR_NULL_POINTER, GIVEN_NULL);
    uint16_t packet_size = config->pcktSize ? config->pcktSize : LARGEST_PACKET;
    if (!(address & USB_ENDPOINT_NUMBER) ||
        (config->enable && (config->epType == CY_U3P_USB_EP_CONTROL || config->epType > CY_U3P_USB_EP_INTR)))
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "it takes neither endpoint 0 nor the control type");
    if (config->enable && (packet_size > LARGEST_PACKET ||
                           config->burstLen > (packet_size == LARGEST_PACKET ? USB_MAX_BURST : 1)))
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT,
                          "packets have at most 1024 bytes, and only those can come in bursts, of up to 16");
    unsigned number = address & USB_ENDPOINT_NUMBER;
    if (config->enable && config->epType == CY_U3P_USB_EP_ISO && config->isoPkts > 1 && number != 3 &&
        number != 7)
        return sdk_refuse(CY_U3P_ERROR_INVALID_CONFIGURATION,
                          "only endpoints 3 and 7 can have an isoPkts above 1");
    endpoint->enabled = config->enable;
    endpoint->is_bulk = config->epType == CY_U3P_USB_EP_BULK;
    endpoint->packet_size = packet_size;
    endpoint->burst = MAX(config->burstLen, 1U);
    endpoint->stalled = endpoint->nak = false;
    fx3_usb_changed(sdk->usb, address);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PUsbStall(uint8_t address, CyBool_t stall, CyBool_t reset_toggle)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status;
    fx3_endpoint_t *endpoint = find_endpoint(address, &status);
    if (!endpoint)
        return status;
    if (address & USB_ENDPOINT_NUMBER) {
        endpoint->stalled = stall;
        endpoint->sequence = reset_toggle ? 0 : endpoint->sequence;
        fx3_usb_changed(sdk->usb, address);
    } else if (stall) {
        usb_finish_request(true);
    } else {
        return CY_U3P_ERROR_BAD_ARGUMENT;
    }
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PUsbSetEpNak(uint8_t address, CyBool_t nak)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status;
    fx3_endpoint_t *endpoint = find_endpoint(address, &status);
    if (endpoint) {
        endpoint->nak = nak;
        fx3_usb_changed(sdk->usb, address);
    }
    return status;
}

static CyU3PReturnStatus_t clear_endpoint(uint8_t address)
{
    CyU3PReturnStatus_t status;
    if (find_endpoint(address, &status))
        cpu_spend_time(sdk->cpu, FLUSH_TIME);
    return status;
}

CyU3PReturnStatus_t CyU3PUsbFlushEp(uint8_t address)
{
    SDK_CALL(COST_REGISTER_CALL);
    return clear_endpoint(address);
}

CyU3PReturnStatus_t CyU3PUsbResetEp(uint8_t address)
{
    SDK_CALL(COST_REGISTER_CALL);
    return clear_endpoint(address);
}

CyU3PReturnStatus_t CyU3PUsbSetEpPktMode(uint8_t address, CyBool_t buffer_per_packet)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status;
    fx3_endpoint_t *endpoint = find_endpoint(address, &status);
    if (endpoint && address & USB_DIR_IN)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if (endpoint)
        endpoint->buffer_per_packet = buffer_per_packet;
    return status;
}

CyU3PReturnStatus_t CyU3PUsbEPSetBurstMode(uint8_t address, CyBool_t across_buffers)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status;
    fx3_endpoint_t *endpoint = find_endpoint(address, &status);
    if (endpoint)
        endpoint->burst_across_buffers = across_buffers;
    return status;
}

CyU3PReturnStatus_t CyU3PUsbGetEpCfg(uint8_t address, CyBool_t *is_nak, CyBool_t *is_stalled)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status;
    const fx3_endpoint_t *endpoint = find_endpoint(address, &status);
    if (endpoint && is_nak)
        *is_nak = endpoint->nak;
    if (endpoint && is_stalled)
        *is_stalled = endpoint->stalled;
    return status;
}

CyU3PReturnStatus_t CyU3PSetEpPacketSize(uint8_t address, uint16_t size)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status = CY_U3P_ERROR_BAD_ARGUMENT;
    fx3_endpoint_t *endpoint = size && size <= LARGEST_PACKET ? find_endpoint(address, &status) : NULL;
    if (endpoint)
        endpoint->packet_size = size;
    return status;
}

static fx3_endpoint_t *find_super_endpoint(uint8_t address, CyU3PReturnStatus_t *status)
{
    fx3_endpoint_t *endpoint = find_endpoint(address, status);
    if (*status != CY_U3P_ERROR_BAD_ARGUMENT && sdk->usb->speed != USB_SPEED_SUPER)
        *status = CY_U3P_ERROR_INVALID_SEQUENCE;
    return *status == CY_U3P_SUCCESS ? endpoint : NULL;
}

/* The host does not check these numbers. */
CyU3PReturnStatus_t CyU3PUsbGetEpSeqNum(uint8_t address, uint8_t *number)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status = CY_U3P_ERROR_BAD_ARGUMENT;
    const fx3_endpoint_t *endpoint = number ? find_super_endpoint(address, &status) : NULL;
    if (endpoint)
        *number = endpoint->sequence;
    return status;
}

CyU3PReturnStatus_t CyU3PUsbSetEpSeqNum(uint8_t address, uint8_t number)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status = CY_U3P_ERROR_BAD_ARGUMENT;
    fx3_endpoint_t *endpoint = number < 32 ? find_super_endpoint(address, &status) : NULL;
    if (endpoint)
        endpoint->sequence = number;
    return status;
}

/* The link has no errors, so of these events only the first three ever come. */
void CyU3PUsbRegisterEpEvtCallback(CyU3PUsbEpEvtCb_t callback, uint32_t events, uint16_t out_endpoints,
                                   uint16_t in_endpoints)
{
    SDK_CALL(COST_REGISTER_CALL);
    sdk->usb_driver.on_endpoint = callback;
    for (unsigned i = 0; i < 32; i++)
        sdk->usb->endpoints[i / 16][i % 16].watched =
            callback && (i < 16 ? out_endpoints : in_endpoints) >> i % 16 & 1 ? events : 0;
}

CyU3PReturnStatus_t CyU3PUsbGetErrorCounts(uint16_t *physical, uint16_t *link)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!physical || !link)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    *physical = *link = 0;
    return sdk->usb->speed == USB_SPEED_SUPER ? CY_U3P_SUCCESS : CY_U3P_ERROR_INVALID_SEQUENCE;
}

void CyU3PUsbInitEventLog(uint8_t *log, uint32_t size)
{
    SDK_CALL(COST_REGISTER_CALL);
    sdk->usb_driver.log = log && size ? memset(log, 0, size) : NULL;
    sdk->usb_driver.log_size = size;
    sdk->usb_driver.log_index = 0;
}

uint16_t CyU3PUsbGetEventLogIndex(void)
{
    SDK_CALL(COST_BASIC_BLOCK);
    return (uint16_t)sdk->usb_driver.log_index;
}

/* No boot loader came before this firmware. */
CyU3PReturnStatus_t CyU3PUsbGetBooterVersion(uint8_t *major, uint8_t *minor, uint8_t *patch)
{
    SDK_CALL(COST_REGISTER_CALL);
    return major && minor && patch ? CY_U3P_ERROR_FAILURE : CY_U3P_ERROR_BAD_ARGUMENT;
}

CyU3PReturnStatus_t CyU3PUsbJumpBackToBooter(uint32_t address)
{
    SDK_CALL(COST_REGISTER_CALL);
    (void)address;
    return CY_U3P_ERROR_OPERN_DISABLED;
}
