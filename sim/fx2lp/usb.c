/* The USB core, as the link and the firmware see it (TRM chapters 2 and 8). */
#include "fx2lp/chip.h"

#define SMALL_PACKET      64
#define FIRMWARE_LOAD     0xA0
#define NAKIRQ_IBN        0x01
#define WAKEUPCS_SETTINGS 0x37 /* a 1 in the upper two bits clears the pins' flags */

enum { /* in EPIRQ; those of the large endpoints follow */
    EPIRQ_0_IN = 0x01,
    EPIRQ_0_OUT = 0x02,
    EPIRQ_1_IN = 0x04,
    EPIRQ_1_OUT = 0x08,
    EPIRQ_2 = 0x10,
};

/* Its place in IBNIRQ: endpoints 0, 1, 2, 4, 6 and 8 in turn. */
static unsigned rank_of(uint8_t address)
{
    unsigned number = address & USB_ENDPOINT_NUMBER;
    return number < 2 ? number : 1 + number / 2;
}

/* The endpoints that IBNIE enables share one request in NAKIRQ, and only that one interrupts. */
static usb_reply_t refuse(fx2_t *chip, uint8_t address)
{
    unsigned bit = 1U << rank_of(address);
    if (address & USB_DIR_IN) {
        fx2_request(chip, IBNIE, bit);
        fx2_request(chip, NAKIE, chip->memory[IBNIE] & bit ? NAKIRQ_IBN : 0);
    } else {
        fx2_request(chip, NAKIE, bit << 2);
    }
    return USB_REPLY_NOT_READY;
}

/* The link leaves out polls that would be refused. One more is due whenever it could have another effect. */
void fx2_usb_invite_polls(fx2_t *chip)
{
    for (const usb_pipe_t *pipe = chip->parts.link->pipes; pipe; pipe = pipe->next)
        usb_link_ready(chip->parts.link, pipe->endpoint);
}

static void on_microframe(void *owner)
{
    fx2_t *chip = owner;
    const usb_link_t *link = chip->parts.link;
    sched_t *sched = &chip->sim->sched;
    if (!link->attached || link->suspended)
        return;
    memset(chip->usb.sent_in_microframe, 0, sizeof chip->usb.sent_in_microframe);
    if (sched->now % USB_BUS_INTERVAL == 0)
        fx2_request(chip, USBIE, USBIRQ_SOF);
    sched_arm(sched, &chip->usb.microframe, (sched->now / USB_BUS_INTERVAL + 1) * USB_BUS_INTERVAL);
}

static void on_reset(void *device, usb_speed_t speed)
{
    (void)speed;
    fx2_t *chip = device;
    chip->memory[FNADDR] = chip->usb.configuration = chip->usb.alternate = 0;
    chip->memory[USBCS] |= USBCS_HIGH_SPEED;
    fx2_request(chip, USBIE, USBIRQ_RESET | USBIRQ_HIGH_SPEED);
    on_microframe(chip);
}

static void reply_from_memory(fx2_t *chip, uint16_t address, uint32_t length)
{
    chip->usb.reply = &chip->memory[address];
    chip->usb.reply_length = MIN(length, 0x10000U - address);
}

static void on_setup(void *device, const usb_setup_t *setup)
{
    fx2_t *chip = device;
    usb_core_t *usb = &chip->usb;
    uint8_t *memory = chip->memory;
    bool sets_address = setup->type == USB_TO_DEVICE && setup->request == USB_SET_ADDRESS;
    bool loads = (setup->type & ~USB_DIR_IN) == 0x40 && setup->request == FIRMWARE_LOAD;
    usb->setup = *setup;
    usb->reply = NULL;
    usb->written = 0;
    usb->is_the_cores = sets_address || loads || !(memory[USBCS] & USBCS_RENUM);
    memory[EP0CS] = usb->is_the_cores ? 0 : EPCS_HSNAK;
    if (sets_address) {
        memory[FNADDR] = (uint8_t)setup->value;
    } else if (loads) {
        reply_from_memory(chip, setup->value, setup->length);
    } else if (usb->is_the_cores) {
        memory[EP0CS] = fx2_answer_by_default(chip) ? 0 : EPCS_STALL;
    } else {
        memory[SETUPDAT] = setup->type;
        memory[SETUPDAT + 1] = setup->request;
        store_le16(&memory[SETUPDAT + 2], setup->value);
        store_le16(&memory[SETUPDAT + 4], setup->index);
        store_le16(&memory[SETUPDAT + 6], setup->length);
        fx2_request(chip, USBIE, USBIRQ_SUTOK | USBIRQ_SUDAV);
    }
}

static usb_reply_t on_status(void *device)
{
    fx2_t *chip = device;
    if (chip->memory[EP0CS] & (EPCS_STALL | EPCS_HSNAK))
        return chip->memory[EP0CS] & EPCS_STALL ? USB_REPLY_STALL : USB_REPLY_NOT_READY;
    if (!chip->usb.is_the_cores)
        fx2_request(chip, USBIE, USBIRQ_EP0ACK);
    return USB_REPLY_OK;
}

/* Endpoints 0 and 1 have one buffer each, which a write of its count arms. */
static usb_reply_t small_readiness(fx2_t *chip, uint8_t address, uint16_t status)
{
    if (status != EP0CS && !(chip->memory[address & USB_DIR_IN ? EP1INCFG : EP1OUTCFG] & EPCFG_VALID))
        return USB_REPLY_NOT_READY;
    if (chip->memory[status] & EPCS_STALL)
        return USB_REPLY_STALL;
    return chip->memory[status] & EPCS_BUSY || (status == EP0CS && chip->usb.reply) ? USB_REPLY_OK
                                                                                    : refuse(chip, address);
}

static usb_reply_t small_in(fx2_t *chip, uint8_t address, usb_packet_t *packet)
{
    usb_core_t *usb = &chip->usb;
    bool is_control = address == USB_DIR_IN;
    usb_reply_t reply = small_readiness(chip, address, is_control ? EP0CS : EP1INCS);
    if (is_control && usb->reply && reply == USB_REPLY_OK) {
        packet->bytes = usb->reply;
        packet->length = MIN(MIN(usb->reply_length, SMALL_PACKET), usb->setup.length - usb->written);
        usb->reply += packet->length;
        usb->reply_length -= packet->length;
        usb->written += packet->length;
    } else if (reply == USB_REPLY_OK) {
        packet->bytes = &chip->memory[is_control ? EP0BUF : EP1INBUF];
        packet->length = MIN(is_control ? usb->armed_length : chip->memory[EP1INBC], SMALL_PACKET);
    }
    return reply;
}

static usb_reply_t small_out(fx2_t *chip, uint8_t address, const uint8_t *bytes, uint32_t length)
{
    uint16_t status = address ? EP1OUTCS : EP0CS;
    usb_core_t *usb = &chip->usb;
    usb_reply_t reply = small_readiness(chip, address, status);
    if (reply != USB_REPLY_OK)
        return reply;
    if (!address && usb->is_the_cores) {
        for (uint32_t i = 0; i < length; i++)
            fx2_download(chip, (uint16_t)(usb->setup.value + usb->written++), bytes[i]);
        return reply;
    }
    length = MIN(length, SMALL_PACKET);
    memcpy(&chip->memory[address ? EP1OUTBUF : EP0BUF], bytes, length);
    chip->memory[address ? EP1OUTBC : EP0BCL] = (uint8_t)length;
    chip->memory[status] &= (uint8_t)~EPCS_BUSY;
    fx2_request(chip, EPIE, address ? EPIRQ_1_OUT : EPIRQ_0_OUT);
    return reply;
}

/* Endpoint 2 takes its memory from the front of the 4 KiB, and endpoint 6 from the middle on. */
static bool is_overlaid(const fx2_t *chip, const fifo_t *fifo)
{
    for (const fifo_t *other = chip->fifos; other < fifo; other += 2)
        if (fifo_config(other) & EPCFG_VALID &&
            fifo_buffer_count(other) * fifo_buffer_size(other) > (fifo->index - other->index) * 1024 &&
            !(other->index == 0 && fifo->index == 2 && fifo_buffer_size(other) == 512))
            return true;
    return false;
}

/* Null if the chip does not answer there. */
static fifo_t *large_endpoint(fx2_t *chip, uint8_t address)
{
    unsigned number = address & USB_ENDPOINT_NUMBER;
    fifo_t *fifo = number % 2 == 0 && number <= 8 ? &chip->fifos[number / 2 - 1] : NULL;
    if (!fifo || !(fifo_config(fifo) & EPCFG_VALID) || fifo_is_in(fifo) != (bool)(address & USB_DIR_IN))
        return NULL;
    if (is_overlaid(chip, fifo))
        sim_warn(chip->sim, 0, "Endpoint %u is in use, but the buffers of a lower one take its memory.",
                 number);
    return fifo;
}

static bool is_naked(const fx2_t *chip)
{
    return chip->memory[FIFORESET] & NAK_ALL;
}

static usb_reply_t on_in(void *device, uint8_t address, usb_packet_t *packet)
{
    fx2_t *chip = device;
    if ((address & USB_ENDPOINT_NUMBER) < 2)
        return small_in(chip, address, packet);
    fifo_t *fifo = large_endpoint(chip, address);
    if (!fifo || chip->memory[EP2CS + fifo->index] & EPCS_STALL)
        return fifo ? USB_REPLY_STALL : USB_REPLY_NOT_READY;
    bool is_isochronous = (fifo_config(fifo) & EPCFG_TYPE) == EPCFG_ISOCHRONOUS;
    if (is_isochronous &&
        chip->usb.sent_in_microframe[fifo->index]++ >= (chip->memory[EP2ISOINPKTS + fifo->index] & 3U))
        return USB_REPLY_NOT_READY;
    fifo_buffer_t *buffer = is_naked(chip) ? NULL : fifo_begin_sending(fifo);
    if (!buffer)
        return is_isochronous ? USB_REPLY_NOT_READY : refuse(chip, address);
    packet->bytes = buffer->bytes;
    packet->length = buffer->length;
    if (packet->is_of_the_stream) {
        packet->picture_bytes = origins_move(packet->origins, &buffer->origins, buffer->length);
        chip->fifo_stage.out += packet->picture_bytes;
    }
    return USB_REPLY_OK;
}

static void on_in_sent(void *device, uint8_t address)
{
    fx2_t *chip = device;
    unsigned number = address & USB_ENDPOINT_NUMBER;
    if (number >= 2) {
        fifo_t *fifo = &chip->fifos[number / 2 - 1];
        interface_disturb(chip);
        fifo_finish_sending(fifo);
        fx2_fifo_changed(chip, fifo);
        fx2_request(chip, EPIE, (unsigned)EPIRQ_2 << fifo->index);
    } else if (number || !chip->usb.reply) {
        chip->memory[number ? EP1INCS : EP0CS] &= (uint8_t)~EPCS_BUSY;
        fx2_request(chip, EPIE, number ? EPIRQ_1_IN : EPIRQ_0_IN);
    }
}

static usb_reply_t on_out(void *device, uint8_t address, const uint8_t *bytes, uint32_t length)
{
    fx2_t *chip = device;
    if (address < 2)
        return small_out(chip, address, bytes, length);
    fifo_t *fifo = large_endpoint(chip, address);
    if (!fifo || chip->memory[EP2CS + fifo->index] & EPCS_STALL)
        return fifo ? USB_REPLY_STALL : USB_REPLY_NOT_READY;
    if (is_naked(chip) || !fifo_has_room(fifo))
        return refuse(chip, address);
    interface_disturb(chip);
    fifo_receive(fifo, bytes, length);
    fx2_fifo_changed(chip, fifo);
    fx2_request(chip, EPIE, (unsigned)EPIRQ_2 << fifo->index);
    return USB_REPLY_OK;
}

static void on_suspend(void *device, bool suspended)
{
    fx2_t *chip = device;
    if (suspended) {
        fx2_request(chip, USBIE, USBIRQ_SUSPEND);
        return;
    }
    chip->core.sfr[SFR_EICON] |= EICON_RESUME;
    chip->core.sfr[SFR_PCON] &= 0xFE;
    on_microframe(chip);
}

static void on_plug(void *device, bool is_in, bool has_own_supply)
{
    if (has_own_supply)
        fx2_usb_follow_config(device);
    else
        fx2_power(device, is_in);
}

void fx2_usb_follow_config(fx2_t *chip)
{
    static const usb_device_ops_t ops = {on_reset, on_setup,   on_status, on_in,   on_in_sent,
                                         on_out,   on_suspend, NULL,      on_plug, NULL};
    if (chip->is_powered && !(chip->memory[USBCS] & USBCS_DISCON)) {
        usb_link_attach(chip->parts.link, &ops, chip, USB_SPEED_HIGH);
    } else {
        chip->memory[USBCS] &= (uint8_t)~USBCS_HIGH_SPEED;
        usb_link_detach(chip->parts.link);
    }
}

static void send_descriptor(fx2_t *chip)
{
    const uint8_t *memory = chip->memory;
    uint16_t address = (uint16_t)(memory[SUDPTRH] << 8 | (memory[SUDPTRL] & 0xFE));
    bool has_total = address < 0xFFFC && (memory[address + 1] == USB_DESCRIPTOR_CONFIGURATION ||
                                          memory[address + 1] == USB_DESCRIPTOR_OTHER_SPEED);
    if (memory[SUDPTRL] & 1)
        sim_warn(chip->sim, FX2_ADDRESS_MARK + (uintptr_t)chip->core.instruction,
                 "SUDPTR is odd, and the chip takes the even address below it. Align the descriptor.");
    if (memory[SUDPTRCTL] & 1 && memory[address] == 0)
        sim_warn(chip->sim, FX2_ADDRESS_MARK + (uintptr_t)chip->core.instruction,
                 "SUDPTR points at a 0, which the chip takes for the length. To send what is no descriptor, "
                 "clear SDPAUTO and put the length in EP0BCH:L.");
    reply_from_memory(chip, address,
                      !(memory[SUDPTRCTL] & 1) ? (uint32_t)(memory[EP0BCH] << 8 | chip->usb.armed_length)
                      : has_total              ? load_le16(&memory[address + 2])
                                               : memory[address]);
}

void fx2_usb_write(fx2_t *chip, uint16_t address, uint8_t value)
{
    uint8_t *memory = chip->memory;
    if (address == USBCS) {
        memory[USBCS] = (memory[USBCS] & USBCS_HIGH_SPEED) | (value & 0x0F);
        fx2_usb_follow_config(chip);
        if (value & USBCS_RESUME)
            usb_link_wake(chip->parts.link);
    } else if (address == WAKEUPCS) {
        memory[address] = value & WAKEUPCS_SETTINGS;
    } else if (address >= EP0CS && address < EP2FIFOFLGS) {
        memory[address] =
            (uint8_t)((memory[address] & ~(EPCS_STALL | (value & EPCS_HSNAK))) | (value & EPCS_STALL));
    } else if (address == EP0BCL) {
        chip->usb.armed_length = value;
        memory[EP0BCL] = chip->usb.setup.type & USB_DIR_IN ? value : 0;
        memory[EP0CS] |= memory[SUDPTRCTL] & 1 || !(chip->usb.setup.type & USB_DIR_IN) ? EPCS_BUSY : 0;
    } else if (address == EP1OUTBC || address == EP1INBC) {
        memory[address] = address == EP1INBC ? value : 0;
        memory[address == EP1INBC ? EP1INCS : EP1OUTCS] |= EPCS_BUSY;
    } else if (address != FNADDR && address < SETUPDAT) {
        memory[address] = value;
        if (address == SUDPTRL)
            send_descriptor(chip);
    }
    fx2_usb_invite_polls(chip);
}

void fx2_usb_init(fx2_t *chip)
{
    sched_timer_init(&chip->sim->sched, &chip->usb.microframe, RANK_DEVICE, on_microframe, chip);
}
