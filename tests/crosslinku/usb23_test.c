/* The controller between a test's register writes and a test's packets. Event words are spelt out as Linux's
 * dwc3 driver decodes them. */
#include <criterion/criterion.h>

#include "crosslinku/usb23/usb23.h"
#include "host/config.h"

enum {
    RING = 0x100,
    DATA = 0x1000,
    BULK_OUT = 2,
    BULK_IN = 3,
};

static sim_t sim;
static usb_link_t link;
static usb23_t usb;
static _Alignas(16) uint8_t ram[SHARED_RAM_SIZE];
static usb23_trb_t *const trbs = (usb23_trb_t *)(ram + RING);
static bool interrupt;
static size_t events_read;
static origins_t origins;

static void on_interrupt(void *owner, bool level)
{
    (void)owner;
    interrupt = level;
}

static uint32_t command(unsigned endpoint, uint32_t code, uint32_t first, uint32_t second)
{
    usb23_write(&usb, DEPCMDPAR0(endpoint), first);
    usb23_write(&usb, DEPCMDPAR1(endpoint), second);
    usb23_write(&usb, DEPCMD(endpoint), code | DEPCMD_CMDACT);
    uint32_t result = usb23_read(&usb, DEPCMD(endpoint));
    cr_assert_not(result & DEPCMD_CMDACT);
    return result;
}

static void power_on(void)
{
    sim_init(&sim, ENGINE_FAST);
    usb_link_init(&link, &sim, host_controllers);
    usb23_init(&usb, &link, (usb23_bus_t){.shared_ram = ram, .on_interrupt = on_interrupt});
    usb23_write(&usb, GEVNTADRLO, SHARED_RAM_BASE);
    usb23_write(&usb, GEVNTSIZ, 32);
    for (unsigned endpoint = 0; endpoint < 4; endpoint++) {
        command(endpoint, 1, endpoint < 2 ? 512 << 3 : 2 << 1 | 1024 << 3, 0x700);
        command(endpoint, 2, 1, 0);
    }
    usb23_write(&usb, DALEPENA, 0xF);
    for (size_t i = DATA; i < sizeof ram; i++)
        ram[i] = (uint8_t)(i * 7 + i / 256);
}

TestSuite(usb23, .init = power_on);

static uint32_t next_event(void)
{
    if (usb23_read(&usb, GEVNTCOUNT) == 0)
        return 0;
    cr_assert(interrupt);
    usb23_write(&usb, GEVNTCOUNT, 4);
    return load_le32(ram + 4 * (events_read++ % 8));
}

static usb23_trb_t trb(uint32_t offset, uint32_t size, uint32_t control)
{
    return (usb23_trb_t){SHARED_RAM_BASE + offset, 0, size, control | TRB_HWO};
}

static uint32_t start(unsigned endpoint)
{
    return command(endpoint, 6, 0, SHARED_RAM_BASE + RING);
}

/* The length of the next packet, or -1 if the endpoint is not ready. */
static int read_packet(uint8_t endpoint, uint8_t *to)
{
    usb_packet_t packet = {.count = 1, .origins = &origins};
    if (usb23_device_ops.in(&usb, endpoint, &packet) != USB_REPLY_OK)
        return -1;
    if (to)
        memcpy(to, packet.bytes, packet.length);
    usb23_device_ops.in_sent(&usb, endpoint);
    return (int)packet.length;
}

Test(usb23, a_ring_wraps_at_its_link_and_waits_for_an_update)
{
    trbs[0] = trb(DATA, 2048, TRB_NORMAL | TRB_IOC);
    trbs[2] = trb(RING, 0, TRB_LINK);
    uint32_t resource = start(BULK_IN) & 0x7F0000;
    cr_assert_neq(resource, 0);
    cr_assert(read_packet(0x81, NULL) == 1024 && next_event() == 0 && read_packet(0x81, NULL) == 1024);
    cr_assert(!(trbs[0].control & TRB_HWO) && trbs[0].size == 0);
    cr_assert_eq(next_event(), 4 << 12 | 2 << 6 | BULK_IN << 1, "in progress, with IOC");
    cr_assert_not(interrupt);

    trbs[1] = trb(DATA, 5, TRB_NORMAL);
    trbs[0] = trb(DATA, 0, TRB_NORMAL | TRB_LST);
    cr_assert_eq(read_packet(0x81, NULL), -1,
                 "it adds no ZLP, and has stopped at the TRB that it did not own");
    command(BULK_IN, 7 | resource, 0, 0);
    cr_assert_eq(read_packet(0x81, NULL), 5);
    cr_assert_eq(read_packet(0x81, NULL), 0);
    cr_assert_eq(next_event(), 8 << 12 | 1 << 6 | BULK_IN << 1, "complete, with LST");
}

Test(usb23, chained_trbs_share_packets_and_type_9_adds_a_zlp)
{
    uint8_t got[2048];
    trbs[0] = trb(DATA, 1030, TRB_NORMAL | TRB_CHN);
    uint32_t resource = start(BULK_IN) & 0x7F0000;
    cr_assert(read_packet(0x81, got) == 1024 && read_packet(0x81, NULL) == -1, "the chain is not complete");
    trbs[1] = trb(2 * DATA, 1018, TRB_NORMAL_ZLP | TRB_LST);
    command(BULK_IN, 7 | resource, 0, 0);
    cr_assert(read_packet(0x81, got + 1024) == 1024 && read_packet(0x81, NULL) == 0);
    cr_assert(!memcmp(got, ram + DATA, 1030) && !memcmp(got + 1030, ram + 2L * DATA, 1018));
    cr_assert_not((trbs[0].control | trbs[1].control) & TRB_HWO);
}

Test(usb23, a_short_packet_leaves_the_untransferred_count)
{
    const uint8_t bytes[1024] = {1, 2, 3};
    cr_assert_eq(usb23_device_ops.out(&usb, 1, bytes, 3), USB_REPLY_NOT_READY);
    cr_assert_eq(next_event(), 3 << 6 | BULK_OUT << 1, "not ready");
    trbs[0] = trb(DATA, 4096, TRB_NORMAL | TRB_LST);
    start(BULK_OUT);
    cr_assert_neq(DEPCMD_STATUS(start(BULK_OUT)), 0, "a second transfer has no resource");
    usb23_device_ops.out(&usb, 1, bytes, 1024);
    usb23_device_ops.out(&usb, 1, bytes, 3);
    cr_assert(trbs[0].size == 4096 - 1027 && ram[DATA + 1026] == 3);
    cr_assert_eq(next_event(), (8 | 2) << 12 | 1 << 6 | BULK_OUT << 1);
}

Test(usb23, a_control_transfer_can_be_driven_by_not_ready_events)
{
    usb23_device_ops.setup(&usb, &(usb_setup_t){0x80, 6, 0x0100, 0, 18});
    trbs[0] = trb(DATA, 8, TRB_CONTROL_SETUP | TRB_LST);
    start(0);
    cr_assert_arr_eq(ram + DATA, ((uint8_t[]){0x80, 6, 0, 1, 0, 0, 18, 0}), 8);
    cr_assert_eq(next_event(), 8 << 12 | 1 << 6);
    cr_assert(read_packet(0x80, NULL) == -1 && next_event() == (1 << 12 | 3 << 6 | 1 << 1),
              "for the data stage");
    trbs[0] = trb(DATA, 18, TRB_CONTROL_DATA | TRB_LST);
    start(1);
    cr_assert(read_packet(0x80, NULL) == 18 && next_event() == (8 << 12 | 1 << 6 | 1 << 1));
    cr_assert(usb23_device_ops.status(&usb) == USB_REPLY_NOT_READY && next_event() == (2 << 12 | 3 << 6));
    command(0, 4, 0, 0);
    cr_assert_eq(usb23_device_ops.status(&usb), USB_REPLY_STALL);
}

Test(usb23, a_full_event_buffer_ends_in_an_overflow_event)
{
    for (int i = 0; i < 10; i++)
        command(BULK_IN, 5 | DEPCMD_CMDIOC, 0, 0);
    cr_assert_eq(usb23_read(&usb, GEVNTCOUNT), 32);
    for (int i = 0; i < 7; i++)
        cr_assert_eq(next_event(), 7 << 6 | BULK_IN << 1);
    cr_assert_eq(next_event(), 11 << 8 | 1);
    cr_assert_eq(usb23_read(&usb, GSNPSID) >> 16, 0x5533);
}
