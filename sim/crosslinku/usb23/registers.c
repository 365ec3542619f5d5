/* The USB23 controller as the firmware sees it: registers, endpoint commands and the event buffer. */
#include "crosslinku/usb23/usb23.h"

#define IDENTITY               0x5533330BU /* the low half is inferred from the version that Lattice cites */
#define COMMAND_REFUSED        1
#define EVENT_BYTES            4
#define EVENT_SIZE_MASK        0xFFFCU
#define ENDPOINT_TYPE(setting) ((setting) >> 1 & 3)

uint8_t *usb23_shared(usb23_t *usb, uint32_t address, uint32_t length, const char *what)
{
    uint32_t offset = address - SHARED_RAM_BASE;
    if (offset <= SHARED_RAM_SIZE && length <= SHARED_RAM_SIZE - offset)
        return usb->bus.shared_ram + offset;
    sim_fail(usb->sim, CAUSE_FIRMWARE_FAULT,
             "The controller reaches the shared RAM, and reads the IEBM's buffers. Variables, constants and "
             "the stack are in the TCM, which it cannot reach: copy the data to the shared RAM.",
             "The firmware gave the USB23 controller %s of %u bytes outside the memory that it can reach.",
             what, length);
    return NULL;
}

static void update_interrupt(usb23_t *usb)
{
    bool level = usb->event_count && !(*usb23_register(usb, GEVNTSIZ) & GEVNTSIZ_INTMASK);
    if (level != usb->interrupt.value) {
        signal_set(&usb->interrupt, level);
        usb->bus.on_interrupt(usb->bus.owner, level);
    }
}

static void post_event(usb23_t *usb, uint32_t event)
{
    uint32_t size = *usb23_register(usb, GEVNTSIZ) & EVENT_SIZE_MASK;
    uint8_t *ring = usb23_shared(usb, *usb23_register(usb, GEVNTADRLO), size, "an event buffer");
    if (!ring || usb->event_count >= size)
        return;
    if (usb->event_count + EVENT_BYTES == size)
        event = DEVICE_EVENT_OVERFLOW << 8 | 1;
    store_le32(ring + usb->event_position % size, event);
    usb->event_position = (usb->event_position + EVENT_BYTES) % size;
    usb->event_count += EVENT_BYTES;
    update_interrupt(usb);
}

void usb23_endpoint_event(usb23_t *usb, const usb23_endpoint_t *endpoint, uint32_t kind, uint32_t status)
{
    if (kind == DEPEVT_EPCMDCMPLT || endpoint->events & DEPCFG_XFER_COMPLETE_EN << (kind - 1))
        post_event(usb, (uint32_t)(endpoint - usb->endpoints) << 1 | kind << 6 | status << 12);
}

void usb23_device_event(usb23_t *usb, uint32_t kind, uint32_t detail)
{
    if (*usb23_register(usb, DEVTEN) >> kind & 1)
        post_event(usb, detail << 16 | kind << 8 | 1);
}

static bool configure(usb23_t *usb, usb23_endpoint_t *endpoint, uint32_t setting, uint32_t events)
{
    uint32_t packet_size = setting >> 3 & 0x7FF;
    if (ENDPOINT_TYPE(setting) % 2)
        sim_not_modelled(usb->sim, "an isochronous or interrupt endpoint of the USB23 controller");
    if (packet_size == 0 || packet_size > USB23_MAX_PACKET)
        return false;
    endpoint->setting = setting;
    endpoint->events = events;
    endpoint->configured = true;
    return true;
}

static void stall(usb23_t *usb, usb23_endpoint_t *endpoint)
{
    bool is_control = endpoint < usb->endpoints + 2;
    endpoint->stalled = true;
    for (unsigned i = 0; is_control && i < 2; i++) {
        usb->endpoints[i].stalled = true;
        usb->endpoints[i].active = false;
    }
    usb23_tell_link(usb, endpoint);
}

static void end_transfer(usb23_t *usb, usb23_endpoint_t *endpoint)
{
    endpoint->active = endpoint->told_not_ready = false;
    if (usb->sending.endpoint == endpoint)
        usb->sending.endpoint = NULL;
}

static bool run_command(usb23_t *usb, unsigned number, uint32_t command)
{
    usb23_endpoint_t *endpoint = &usb->endpoints[number];
    uint32_t first = *usb23_register(usb, DEPCMDPAR0(number)),
             second = *usb23_register(usb, DEPCMDPAR1(number));
    bool names_transfer = endpoint->active && DEPCMD_GET_RSC_IDX(command) == number;
    switch (command & 0xF) {
    case DEPCMD_SETEPCONFIG:
        return configure(usb, endpoint, first, second);
    case DEPCMD_SETTRANSFRESOURCE:
        endpoint->has_resource = true;
        return true;
    case DEPCMD_SETSTALL:
        stall(usb, endpoint);
        return true;
    case DEPCMD_CLEARSTALL:
        endpoint->stalled = false;
        return true;
    case DEPCMD_STARTTRANSFER:
        if (!endpoint->configured || !endpoint->has_resource || endpoint->active)
            return false;
        endpoint->active = true;
        endpoint->trb = second;
        endpoint->done = 0;
        endpoint->told_not_ready = false;
        usb23_resume_endpoint(usb, endpoint);
        return true;
    case DEPCMD_UPDATETRANSFER:
        if (names_transfer)
            usb23_resume_endpoint(usb, endpoint);
        return names_transfer;
    case DEPCMD_ENDTRANSFER:
        if (names_transfer)
            end_transfer(usb, endpoint);
        return names_transfer;
    case DEPCMD_DEPSTARTCFG:
        for (unsigned i = DEPCMD_GET_RSC_IDX(command); i < USB23_ENDPOINTS; i++)
            usb->endpoints[i].has_resource = false;
        return true;
    default:
        sim_not_modelled(usb->sim, "this endpoint command of the USB23 controller");
        return false;
    }
}

/* A transfer's resource index is its endpoint's number, so that of a bulk endpoint is never 0. */
static void command_endpoint(usb23_t *usb, unsigned number, uint32_t command)
{
    uint32_t status = run_command(usb, number, command) ? 0 : COMMAND_REFUSED;
    *usb23_register(usb, DEPCMD(number)) =
        (command & 0xFFF & ~DEPCMD_CMDACT) | status << 12 | DEPCMD_PARAM(number);
    if (command & DEPCMD_CMDIOC)
        usb23_endpoint_event(usb, &usb->endpoints[number], DEPEVT_EPCMDCMPLT, status);
}

static void reset_core(usb23_t *usb)
{
    memset(usb->endpoints, 0, sizeof usb->endpoints);
    usb->sending.endpoint = NULL;
    usb->event_position = usb->event_count = 0;
    *usb23_register(usb, DALEPENA) = 0;
    update_interrupt(usb);
}

static void control_device(usb23_t *usb, uint32_t value)
{
    const uint32_t request_mask = DCTL_ULSTCHNGREQ(0xF);
    *usb23_register(usb, DCTL) = value & ~(DCTL_CSFTRST | request_mask);
    if (value & DCTL_CSFTRST)
        reset_core(usb);
    if (usb->attached && !(value & DCTL_RUN_STOP)) {
        sim_not_modelled(usb->sim, "disconnecting from USB, by clearing the run bit of DCTL");
    } else if (!usb->attached && value & DCTL_RUN_STOP) {
        usb->attached = true;
        bool is_super = (*usb23_register(usb, DCFG) & SPEED_MASK) >= SPEED_SUPER;
        usb_link_attach(usb->link, &usb23_device_ops, usb, is_super ? USB_SPEED_SUPER : USB_SPEED_HIGH);
    } else if ((value & request_mask) == DCTL_ULSTCHNGREQ(LINK_STATE_RECOV)) {
        usb_link_wake(usb->link);
    }
}

void usb23_init(usb23_t *usb, usb_link_t *link, usb23_bus_t bus)
{
    usb->sim = link->sim;
    usb->link = link;
    usb->bus = bus;
    link->device_ceiling = USB23_CEILING;
    *usb23_register(usb, DCFG) = SPEED_SUPER;
    signal_init(&usb->interrupt, &link->sim->trace, "usb", "irq", 1);
}

uint32_t usb23_read(const usb23_t *usb, uint32_t address)
{
    const usb_link_t *link = usb->link;
    if (address == GSNPSID)
        return IDENTITY;
    if (address == GEVNTCOUNT)
        return usb->event_count;
    if (address != DSTS)
        return usb->registers[(address - USB23_BASE) / 4];
    uint32_t state = !usb->attached ? LINK_STATE_SS_DIS : link->suspended ? LINK_STATE_U3 : LINK_STATE_U0;
    uint32_t microframe = (uint32_t)(usb->sim->sched.now / USB_BUS_INTERVAL) & 0x3FFF;
    return (link->speed == USB_SPEED_HIGH ? SPEED_HIGH : SPEED_SUPER) | microframe << 3 | state << 18 |
           (usb->attached ? 0 : DSTS_DEVCTRLHLT);
}

void usb23_write(usb23_t *usb, uint32_t address, uint32_t value)
{
    unsigned number = (address - DEPCMD(0)) / 16;
    if (number < USB23_ENDPOINTS && address == DEPCMD(number) && value & DEPCMD_CMDACT) {
        command_endpoint(usb, number, value);
    } else if (address == DCTL) {
        control_device(usb, value);
    } else if (address == GEVNTCOUNT) {
        usb->event_count -= MIN(value & EVENT_SIZE_MASK, usb->event_count);
        update_interrupt(usb);
    } else if (address == DGCMD) {
        *usb23_register(usb, DGCMD) = value & ~DEPCMD_CMDACT;
        if (value & DEPCMD_CMDIOC)
            usb23_device_event(usb, DEVICE_EVENT_CMD_CMPL, 0);
    } else if (address < GHWPARAMS(0) || address > GHWPARAMS(7)) {
        *usb23_register(usb, address) = value;
        if (address == GCTL && value & GCTL_CORESOFTRESET)
            reset_core(usb);
        update_interrupt(usb);
    }
}
