/* The USB23 controller as the link sees it: packets from and to the buffers that TRBs name. */
#include "crosslinku/usb23/usb23.h"
#include "crosslinku/video/iebm.h"

#define IEBM_DATA_SIZE (IEBM_BUFFERS * IEBM_BUFFER_BYTES)
#define MOST_LINKS     4 /* in a row; more is a loop */
#define CONTROL_OUT    0
#define CONTROL_IN     1

static uint32_t packet_size_of(const usb23_endpoint_t *endpoint)
{
    return endpoint->setting >> 3 & 0x7FF;
}

static unsigned burst_of(const usb23_endpoint_t *endpoint)
{
    return (endpoint->setting >> 22 & 0xF) + 1;
}

static uint32_t size_of(const usb23_trb_t *trb)
{
    return trb->size & TRB_SIZE_MASK;
}

static uint32_t type_of(const usb23_trb_t *trb)
{
    return trb->control & TRB_TYPE_MASK;
}

/* Follows links. Null if the controller does not own the TRB. */
static usb23_trb_t *owned_trb(usb23_t *usb, uint32_t *address)
{
    for (unsigned links = 0; links < MOST_LINKS; links++) {
        usb23_trb_t *trb = (usb23_trb_t *)usb23_shared(usb, *address & ~15U, sizeof *trb, "a TRB");
        if (!trb || !(trb->control & TRB_HWO))
            return NULL;
        if (type_of(trb) != TRB_LINK)
            return trb;
        *address = trb->address;
    }
    return NULL;
}

static usb23_trb_t *current_trb(usb23_t *usb, usb23_endpoint_t *endpoint)
{
    usb23_trb_t *trb = endpoint->active && !endpoint->parked ? owned_trb(usb, &endpoint->trb) : NULL;
    endpoint->parked = !trb;
    return trb;
}

static void complete_trb(usb23_t *usb, usb23_endpoint_t *endpoint, usb23_trb_t *trb, bool is_short)
{
    uint32_t control = trb->control;
    uint32_t status = (is_short ? DEPEVT_STATUS_SHORT : 0) | (control & TRB_IOC ? DEPEVT_STATUS_IOC : 0) |
                      (control & TRB_LST ? DEPEVT_STATUS_LST : 0);
    trb->size -= endpoint->done;
    trb->control &= ~TRB_HWO;
    endpoint->trb += (uint32_t)sizeof *trb;
    endpoint->done = 0;
    if (control & TRB_LST || (is_short && !(control & TRB_CSP))) {
        endpoint->active = false;
        usb23_endpoint_event(usb, endpoint, DEPEVT_XFERCOMPLETE, status);
        return;
    }
    if (control & TRB_IOC || (is_short && control & TRB_ISP))
        usb23_endpoint_event(usb, endpoint, DEPEVT_XFERINPROGRESS, status);
    current_trb(usb, endpoint);
}

static usb_reply_t not_ready(usb23_t *usb, usb23_endpoint_t *endpoint, uint32_t status)
{
    if (!endpoint->active && !endpoint->told_not_ready)
        usb23_endpoint_event(usb, endpoint, DEPEVT_XFERNOTREADY, status);
    endpoint->told_not_ready = !endpoint->active;
    return USB_REPLY_NOT_READY;
}

/* The TRB that a data packet is for; or null, with the answer in `reply`. */
static usb23_trb_t *data_trb(usb23_t *usb, unsigned number, usb_reply_t *reply)
{
    *reply = USB_REPLY_NOT_READY;
    if (number >= USB23_ENDPOINTS || !(*usb23_register(usb, DALEPENA) >> number & 1))
        return NULL;
    usb23_endpoint_t *endpoint = &usb->endpoints[number];
    bool is_control = number <= CONTROL_IN;
    if (is_control && usb->setup_waits)
        return NULL;
    usb23_trb_t *trb = current_trb(usb, endpoint);
    if (endpoint->stalled)
        *reply = USB_REPLY_STALL;
    else if (trb && (!is_control || type_of(trb) == TRB_CONTROL_DATA || type_of(trb) == TRB_NORMAL))
        return trb;
    else
        not_ready(usb, endpoint, is_control ? DEPEVT_STATUS_CONTROL_DATA : 0);
    return NULL;
}

static const uint8_t *fetch(usb23_t *usb, uint32_t address, uint32_t length, usb_packet_t *packet)
{
    uint32_t offset = address - IEBM_DATA_BASE;
    if (length == 0)
        return usb->gathered;
    if (offset < IEBM_DATA_SIZE && length <= IEBM_DATA_SIZE - offset)
        return usb->bus.fetch(usb->bus.owner, offset, length, packet);
    origins_append(packet->origins, origin_none(length));
    const uint8_t *bytes = usb23_shared(usb, address, length, "a buffer");
    return bytes ? bytes : usb->gathered;
}

/* A packet that its TRB does not fill goes on in the next of a chain, and waits if that is not there yet. */
static bool gather_packet(usb23_t *usb, usb23_endpoint_t *endpoint, usb23_trb_t *trb, usb_packet_t *packet)
{
    struct {
        uint32_t address, length;
    } pieces[USB23_MAX_CHAIN];
    uint32_t room = packet->count * packet_size_of(endpoint), at = endpoint->trb, count = 0;
    for (uint32_t done = endpoint->done; trb; done = 0) {
        pieces[count].address = trb->address + done;
        pieces[count].length = MIN(size_of(trb) - MIN(done, size_of(trb)), room);
        room -= pieces[count++].length;
        if (room == 0 || !(trb->control & TRB_CHN) || count == USB23_MAX_CHAIN)
            break;
        at += (uint32_t)sizeof *trb;
        trb = owned_trb(usb, &at);
    }
    for (uint32_t i = 0; trb && i < count; i++) {
        packet->bytes = fetch(usb, pieces[i].address, pieces[i].length, packet);
        if (count > 1) {
            memmove(usb->gathered + packet->length, packet->bytes, pieces[i].length);
            packet->bytes = usb->gathered;
        }
        packet->length += pieces[i].length;
    }
    return trb;
}

static usb_reply_t on_in(void *device, uint8_t address, usb_packet_t *packet)
{
    usb23_t *usb = device;
    unsigned number = 2U * (address & USB_ENDPOINT_NUMBER) + 1;
    usb_reply_t reply;
    usb23_trb_t *trb = data_trb(usb, number, &reply);
    if (!trb)
        return reply;
    usb23_endpoint_t *endpoint = &usb->endpoints[number];
    endpoint->parked = !gather_packet(usb, endpoint, trb, packet);
    if (endpoint->parked)
        return USB_REPLY_NOT_READY;
    packet->burst = burst_of(endpoint);
    usb->sending.endpoint = endpoint;
    usb->sending.length = packet->length;
    return USB_REPLY_OK;
}

static unsigned plain_packets(void *device, uint8_t address, uint32_t size, unsigned *burst)
{
    usb23_t *usb = device;
    unsigned number = 2U * (address & USB_ENDPOINT_NUMBER) + 1;
    if (number >= USB23_ENDPOINTS || !(*usb23_register(usb, DALEPENA) >> number & 1))
        return 0;
    usb23_endpoint_t *endpoint = &usb->endpoints[number];
    const usb23_trb_t *trb = current_trb(usb, endpoint);
    if (!trb || endpoint->stalled || size != packet_size_of(endpoint) || endpoint->done >= size_of(trb))
        return 0;
    uint32_t offset = trb->address + endpoint->done - IEBM_DATA_BASE;
    uint32_t settled = offset < IEBM_DATA_SIZE ? usb->bus.settled(usb->bus.owner, offset) : 0;
    *burst = burst_of(endpoint);
    return settled ? (MIN(settled, size_of(trb) - endpoint->done) - 1) / size : 0;
}

static void on_in_sent(void *device, uint8_t address)
{
    (void)address;
    usb23_t *usb = device;
    usb23_endpoint_t *endpoint = usb->sending.endpoint;
    usb->sending.endpoint = NULL;
    bool is_full = endpoint && usb->sending.length >= packet_size_of(endpoint), goes_on = endpoint;
    for (uint32_t left = usb->sending.length; goes_on;) {
        usb23_trb_t *trb = current_trb(usb, endpoint);
        if (!trb)
            return;
        uint32_t part = MIN(size_of(trb) - MIN(endpoint->done, size_of(trb)), left);
        if (trb->address - IEBM_DATA_BASE < IEBM_DATA_SIZE - endpoint->done)
            usb->bus.sent(usb->bus.owner, trb->address - IEBM_DATA_BASE + endpoint->done);
        endpoint->done += part;
        left -= part;
        goes_on = trb->control & TRB_CHN && (left || !is_full);
        bool zlp_follows = type_of(trb) == TRB_NORMAL_ZLP && is_full && !(trb->control & TRB_CHN);
        if (endpoint->done < size_of(trb) || zlp_follows)
            return;
        complete_trb(usb, endpoint, trb, false);
    }
}

static usb_reply_t on_out(void *device, uint8_t address, const uint8_t *bytes, uint32_t length)
{
    usb23_t *usb = device;
    unsigned number = 2U * (address & USB_ENDPOINT_NUMBER);
    usb_reply_t reply;
    usb23_trb_t *trb = data_trb(usb, number, &reply);
    if (!trb)
        return reply;
    usb23_endpoint_t *endpoint = &usb->endpoints[number];
    if (size_of(trb) % packet_size_of(endpoint) || endpoint->done + length > size_of(trb)) {
        sim_fail(
            usb->sim, CAUSE_FIRMWARE_FAULT, "Round the TRB's size up to whole packets.",
            "A TRB for endpoint 0x%02X has room for %u bytes, and the USB23 controller receives only into "
            "multiples of the packet size, %u.",
            address, size_of(trb), packet_size_of(endpoint));
        return USB_REPLY_STALL;
    }
    uint8_t *to = usb23_shared(usb, trb->address + endpoint->done, length, "a buffer");
    if (to && length)
        memcpy(to, bytes, length);
    endpoint->done += length;
    bool is_short = length < packet_size_of(endpoint);
    if (is_short || endpoint->done == size_of(trb))
        complete_trb(usb, endpoint, trb, is_short);
    return USB_REPLY_OK;
}

static void deliver_setup(usb23_t *usb)
{
    usb23_endpoint_t *endpoint = &usb->endpoints[CONTROL_OUT];
    usb23_trb_t *trb = current_trb(usb, endpoint);
    uint8_t *to = usb->setup_waits && trb && type_of(trb) == TRB_CONTROL_SETUP
                      ? usb23_shared(usb, trb->address, 8, "a buffer")
                      : NULL;
    if (!to)
        return;
    const usb_setup_t *setup = &usb->setup;
    store_le64(to, setup->type | (uint32_t)setup->request << 8 | (uint32_t)setup->value << 16 |
                       (uint64_t)setup->index << 32 | (uint64_t)setup->length << 48);
    usb->setup_waits = false;
    endpoint->done = MIN(8, size_of(trb));
    complete_trb(usb, endpoint, trb, false);
    usb_link_ready(usb->link, 0);
}

/* A new request ends whatever stage of the last one was still waiting. */
static void on_setup(void *device, const usb_setup_t *setup)
{
    usb23_t *usb = device;
    for (usb23_endpoint_t *endpoint = usb->endpoints; endpoint <= usb->endpoints + CONTROL_IN; endpoint++) {
        usb23_trb_t *trb = current_trb(usb, endpoint);
        endpoint->stalled = endpoint->told_not_ready = false;
        if (trb && type_of(trb) != TRB_CONTROL_SETUP) {
            trb->size |= TRB_STATUS_SETUP_PENDING;
            complete_trb(usb, endpoint, trb, true);
        }
    }
    usb->setup = *setup;
    usb->setup_waits = true;
    deliver_setup(usb);
}

static usb_reply_t on_status(void *device)
{
    usb23_t *usb = device;
    bool follows_in_data = usb->setup.type & USB_DIR_IN && usb->setup.length;
    usb23_endpoint_t *endpoint = &usb->endpoints[follows_in_data ? CONTROL_OUT : CONTROL_IN];
    if (usb->setup_waits)
        return USB_REPLY_NOT_READY;
    if (endpoint->stalled)
        return USB_REPLY_STALL;
    usb23_trb_t *trb = current_trb(usb, endpoint);
    if (!trb || (type_of(trb) != TRB_CONTROL_STATUS2 && type_of(trb) != TRB_CONTROL_STATUS3))
        return not_ready(usb, endpoint, DEPEVT_STATUS_CONTROL_STATUS);
    complete_trb(usb, endpoint, trb, false);
    return USB_REPLY_OK;
}

static void on_reset(void *device, usb_speed_t speed)
{
    (void)speed;
    usb23_device_event(device, DEVICE_EVENT_RESET, 0);
    usb23_device_event(device, DEVICE_EVENT_CONNECT_DONE, 0);
}

static void on_suspend(void *device, bool suspended)
{
    uint32_t state = suspended ? LINK_STATE_U3 : LINK_STATE_U0;
    usb23_device_event(device, DEVICE_EVENT_LINK_STATUS_CHANGE, state);
    usb23_device_event(device, suspended ? DEVICE_EVENT_SUSPEND : DEVICE_EVENT_WAKEUP, state);
}

/* The evaluation board has a supply of its own. */
static void on_plug(void *device, bool is_in, bool has_own_supply)
{
    usb23_t *usb = device;
    (void)has_own_supply;
    if (is_in)
        usb_link_attach(usb->link, &usb23_device_ops, usb, usb->link->device_speed);
    else
        usb23_device_event(usb, DEVICE_EVENT_DISCONNECT, 0);
}

const usb_device_ops_t usb23_device_ops = {on_reset, on_setup,   on_status, on_in,   on_in_sent,
                                           on_out,   on_suspend, NULL,      on_plug, plain_packets};

void usb23_tell_link(usb23_t *usb, const usb23_endpoint_t *endpoint)
{
    unsigned number = (unsigned)(endpoint - usb->endpoints);
    usb_link_ready(usb->link,
                   (uint8_t)(number <= CONTROL_IN ? 0 : number / 2 | (number % 2 ? USB_DIR_IN : 0)));
}

void usb23_resume_endpoint(usb23_t *usb, usb23_endpoint_t *endpoint)
{
    endpoint->parked = false;
    if (!current_trb(usb, endpoint))
        return;
    if (endpoint == usb->endpoints)
        deliver_setup(usb);
    usb23_tell_link(usb, endpoint);
}
