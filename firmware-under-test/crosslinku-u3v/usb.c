/* The driver of the USB23 controller. */
#include "camera.h"

#define TYPE_CONTROL 0
#define TYPE_BULK    2

volatile bool usb_was_reset, usb_is_suspended;

static uint32_t next_event;
static uint32_t resource[ENDPOINTS];

bool usb_is_super_speed(void)
{
    return (REG(DSTS) & SPEED_MASK) == SPEED_SUPER;
}

uint32_t usb_packet_size(unsigned endpoint)
{
    if (endpoint <= CONTROL_IN)
        return usb_is_super_speed() ? 512 : 64;
    return usb_is_super_speed() ? 1024 : 512;
}

static void run_command(unsigned endpoint, uint32_t command)
{
    __asm__ volatile("" ::: "memory"); /* buffers are written before the controller hears of them */
    REG(DEPCMD(endpoint)) = command | DEPCMD_CMDACT;
    while (REG(DEPCMD(endpoint)) & DEPCMD_CMDACT) {
    }
}

void usb_command(unsigned endpoint, uint32_t command, uint32_t first, uint32_t second)
{
    REG(DEPCMDPAR0(endpoint)) = first;
    REG(DEPCMDPAR1(endpoint)) = second;
    run_command(endpoint, command);
}

void usb_enable_endpoint(unsigned endpoint)
{
    uint32_t burst = endpoint == STREAM_IN && usb_is_super_speed() ? BURST_LENGTH : 1;
    usb_command(endpoint, DEPCMD_SETEPCONFIG,
                DEPCFG_EP_TYPE(endpoint <= CONTROL_IN ? TYPE_CONTROL : TYPE_BULK) |
                    DEPCFG_MAX_PACKET_SIZE(usb_packet_size(endpoint)) |
                    DEPCFG_FIFO_NUMBER(endpoint % 2 ? endpoint / 2 : 0) | DEPCFG_BURST_SIZE(burst - 1),
                DEPCFG_XFER_COMPLETE_EN | DEPCFG_XFER_IN_PROGRESS_EN | DEPCFG_EP_NUMBER(endpoint));
    usb_command(endpoint, DEPCMD_SETTRANSFRESOURCE, 1, 0);
    REG(DALEPENA) |= 1U << endpoint;
}

void usb_start_transfer(unsigned endpoint, const volatile usb23_trb_t *trb)
{
    usb_command(endpoint, DEPCMD_STARTTRANSFER, 0, bus_address(trb));
    resource[endpoint] = DEPCMD_PARAM(DEPCMD_GET_RSC_IDX(REG(DEPCMD(endpoint))));
}

void usb_update_transfer(unsigned endpoint)
{
    run_command(endpoint, DEPCMD_UPDATETRANSFER | resource[endpoint]);
}

void usb_end_transfer(unsigned endpoint)
{
    run_command(endpoint, DEPCMD_ENDTRANSFER | DEPCMD_HIPRI_FORCERM | resource[endpoint]);
    SHARED->single[endpoint].control = 0;
}

void usb_post(unsigned endpoint, uint32_t type, const void *buffer, uint32_t length)
{
    volatile usb23_trb_t *trb = &SHARED->single[endpoint];
    trb->address = bus_address(buffer);
    trb->size = length;
    trb->control = type | TRB_HWO | TRB_LST | TRB_IOC | TRB_ISP;
    usb_start_transfer(endpoint, trb);
}

void usb_init(void)
{
    memset(SHARED, 0, sizeof *SHARED);
    REG(GPIO_OUT) |= GPIO_OUT_USB2_RESET;
    REG(DCTL) = DCTL_CSFTRST;
    while (REG(DCTL) & DCTL_CSFTRST) {
    }
    REG(GPIO_OUT) &= ~GPIO_OUT_USB2_RESET;
    REG(GCTL) = GCTL_PRTCAP_DEVICE;
    REG(GEVNTADRLO) = bus_address(SHARED->events);
    REG(GEVNTADRHI) = 0;
    REG(GEVNTSIZ) = sizeof SHARED->events;
    REG(DCFG) = SPEED_SUPER | DCFG_NUMP(1);
    REG(DEVTEN) = 1U << DEVICE_EVENT_CONNECT_DONE | 1U << DEVICE_EVENT_SUSPEND | 1U << DEVICE_EVENT_WAKEUP;
    REG(DCTL) = DCTL_RUN_STOP;
}

static void handle_event(uint32_t event)
{
    if (!EVENT_IS_DEVICE(event) && EVENT_ENDPOINT(event) == STREAM_IN) {
        stream_reclaim_buffers();
        return;
    }
    has_work = true;
    if (!EVENT_IS_DEVICE(event))
        return;
    usb_was_reset |= EVENT_DEVICE_KIND(event) == DEVICE_EVENT_CONNECT_DONE;
    usb_is_suspended = EVENT_DEVICE_KIND(event) == DEVICE_EVENT_SUSPEND;
}

void usb_interrupt(void)
{
    uint32_t bytes = REG(GEVNTCOUNT);
    for (uint32_t done = 0; done < bytes; done += sizeof *SHARED->events)
        handle_event(SHARED->events[next_event++ % COUNT_OF(SHARED->events)]);
    REG(GEVNTCOUNT) = bytes;
}
