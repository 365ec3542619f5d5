#include "fx3/usb_block.h"

#include <string.h>

static void interrupt(fx3_usb_t *usb, unsigned bit)
{
    usb->interrupts |= bit;
    usb->raise(usb->owner);
}

static dma_socket_t *socket_of(const fx3_usb_t *usb, uint8_t address)
{
    unsigned block = address & USB_DIR_IN ? DMA_BLOCK_USB_IN : DMA_BLOCK_USB_OUT;
    return dma_socket(usb->dma, (uint16_t)(block << 8 | (address & USB_ENDPOINT_NUMBER)));
}

static uint32_t packet_size(const fx3_usb_t *usb, const fx3_endpoint_t *endpoint)
{
    return endpoint->is_bulk ? MIN(endpoint->packet_size, usb_bulk_packet_size(usb->speed))
                             : endpoint->packet_size;
}

static void note_event(fx3_usb_t *usb, fx3_endpoint_t *endpoint, unsigned event)
{
    if (endpoint->watched & event) {
        endpoint->events |= event;
        interrupt(usb, USB_INTERRUPT_ENDPOINT);
    }
}

/* Returns whether it is a short one. */
static bool note_packet(fx3_usb_t *usb, fx3_endpoint_t *endpoint, uint32_t length)
{
    bool is_short = length < packet_size(usb, endpoint);
    endpoint->sequence = (endpoint->sequence + 1U) % 32;
    if (is_short)
        note_event(usb, endpoint, length ? ENDPOINT_SHORT_PACKET : ENDPOINT_EMPTY_PACKET);
    return is_short;
}

static void end_request(fx3_usb_t *usb)
{
    usb->control.sequence++;
    if (usb->control.data)
        interrupt(usb, USB_INTERRUPT_DATA_DONE);
    usb->control.data = NULL;
}

static void finish_data(fx3_usb_t *usb)
{
    usb->control.data->is_finished = true;
    usb->control.data = NULL;
    interrupt(usb, USB_INTERRUPT_DATA_DONE);
}

static void on_reset(void *device, usb_speed_t speed)
{
    fx3_usb_t *usb = device;
    end_request(usb);
    usb->speed = speed;
    usb->address = 0;
    usb->on_wire = NULL;
    usb->is_locked_up = false;
    interrupt(usb, USB_INTERRUPT_RESET);
}

static void on_setup(void *device, const usb_setup_t *setup)
{
    fx3_usb_t *usb = device;
    fx3_control_t *control = &usb->control;
    control->setup = *setup;
    end_request(usb);
    control->left = setup->length;
    control->stalled = false;
    control->status_released = setup->type == USB_TO_DEVICE && setup->request == USB_SET_ADDRESS;
    if (control->status_released) /* the hardware does this one alone */
        usb->address = (uint8_t)setup->value;
    else
        interrupt(usb, USB_INTERRUPT_SETUP);
}

static usb_reply_t on_status(void *device)
{
    fx3_usb_t *usb = device;
    if (usb->control.stalled)
        return USB_REPLY_STALL;
    if (!usb->control.status_released)
        return USB_REPLY_NOT_READY;
    if (usb->control.setup.request != USB_SET_ADDRESS || usb->control.setup.type != USB_TO_DEVICE)
        interrupt(usb, USB_INTERRUPT_STATUS_DONE);
    return USB_REPLY_OK;
}

static usb_reply_t control_in(fx3_usb_t *usb, usb_packet_t *packet)
{
    fx3_control_t *control = &usb->control;
    fx3_data_t *data = control->data;
    if (control->stalled || !data || !data->sends)
        return control->stalled ? USB_REPLY_STALL : USB_REPLY_NOT_READY;
    packet->bytes = data->bytes + data->done;
    packet->length = MIN(data->length - data->done, usb_control_packet_size(usb->speed));
    data->done += packet->length;
    data->owes_zlp &= packet->length != 0;
    control->left = packet->length < usb_control_packet_size(usb->speed) ? 0 : control->left - packet->length;
    return USB_REPLY_OK;
}

static usb_reply_t control_out(fx3_usb_t *usb, const uint8_t *bytes, uint32_t length)
{
    fx3_control_t *control = &usb->control;
    fx3_data_t *data = control->data;
    if (control->stalled || !data || data->sends)
        return control->stalled ? USB_REPLY_STALL : USB_REPLY_NOT_READY;
    uint32_t kept = MIN(length, data->length - data->done);
    memcpy(data->bytes + data->done, bytes, kept);
    data->done += kept;
    control->left -= MIN(control->left, length);
    if (data->done == data->length || length < usb_control_packet_size(usb->speed))
        finish_data(usb);
    return USB_REPLY_OK;
}

static usb_reply_t readiness(fx3_usb_t *usb, fx3_endpoint_t *endpoint, bool has_buffer)
{
    if (endpoint->stalled)
        return USB_REPLY_STALL;
    if (endpoint->enabled && !endpoint->nak && has_buffer)
        return USB_REPLY_OK;
    note_event(usb, endpoint, ENDPOINT_REFUSED);
    return USB_REPLY_NOT_READY;
}

static usb_reply_t on_in(void *device, uint8_t address, usb_packet_t *packet)
{
    fx3_usb_t *usb = device;
    if (address == USB_DIR_IN)
        return control_in(usb, packet);
    fx3_endpoint_t *endpoint = fx3_usb_endpoint(usb, address);
    dma_socket_t *socket = socket_of(usb, address);
    usb_reply_t reply = readiness(usb, endpoint, dma_can_read(socket) && !usb->is_locked_up);
    if (reply != USB_REPLY_OK)
        return reply;
    packet->length = MIN(dma_room(socket), packet->count * packet_size(usb, endpoint));
    if (packet->is_of_the_stream && endpoint->is_bulk &&
        packet->length < MIN(dma_room(socket), usb_bulk_packet_size(usb->speed)))
        ledger_note(&usb->dma->sim->ledger,
                    (clue_t){CLUE_SMALL_PACKETS, packet->length, usb_bulk_packet_size(usb->speed)});
    packet->bytes = dma_read(socket, packet->length, packet->is_of_the_stream ? packet->origins : NULL,
                             &packet->picture_bytes);
    endpoint->sequence = (endpoint->sequence + packet->count - 1) % 32;
    note_packet(usb, endpoint, packet->length);
    packet->burst = endpoint->burst;
    packet->ends_burst = dma_room(socket) == 0 && !endpoint->burst_across_buffers;
    usb->sending_last = dma_room(socket) == 0;
    usb->on_wire = socket;
    return USB_REPLY_OK;
}

static unsigned plain_packets(void *device, uint8_t address, uint32_t size, unsigned *burst)
{
    fx3_usb_t *usb = device;
    const fx3_endpoint_t *endpoint = fx3_usb_endpoint(usb, address);
    const dma_socket_t *socket = socket_of(usb, address);
    *burst = endpoint->burst;
    if (!endpoint->enabled || endpoint->nak || endpoint->stalled || usb->is_locked_up ||
        !dma_can_read(socket) || socket->buffer->filling || dma_room(socket) == 0 ||
        size != packet_size(usb, endpoint) || size != usb_bulk_packet_size(usb->speed))
        return 0;
    return (dma_room(socket) - 1) / size;
}

static void on_in_sent(void *device, uint8_t address)
{
    fx3_usb_t *usb = device;
    const fx3_data_t *data = usb->control.data;
    if (address != USB_DIR_IN) {
        /* A reset may have taken the buffer away while its last packet was on the wire. */
        dma_socket_t *socket = socket_of(usb, address);
        usb->on_wire = NULL;
        if (usb->sending_last && dma_can_read(socket) && dma_room(socket) == 0)
            dma_close_buffer(socket);
    } else if (data && data->sends && data->done == data->length && !data->owes_zlp) {
        finish_data(usb);
    }
}

static usb_reply_t on_out(void *device, uint8_t address, const uint8_t *bytes, uint32_t length)
{
    fx3_usb_t *usb = device;
    if (address == 0)
        return control_out(usb, bytes, length);
    fx3_endpoint_t *endpoint = fx3_usb_endpoint(usb, address);
    dma_socket_t *socket = socket_of(usb, address);
    usb_reply_t reply = readiness(usb, endpoint, dma_can_write(socket));
    if (reply != USB_REPLY_OK)
        return reply;
    if (socket->finite && !socket->counts_buffers && socket->length == socket->remaining)
        length = MIN(length, dma_room(socket)); /* the transfer ends within this packet */
    if (length > dma_room(socket)) {
        sim_fail(usb->dma->sim, CAUSE_FIRMWARE_FAULT,
                 "Make the channel's buffers a multiple of the endpoint's packet size.",
                 "A packet of %u bytes came on endpoint 0x%02X, and its DMA buffer has room for %u.", length,
                 address, dma_room(socket));
        return USB_REPLY_NOT_READY;
    }
    socket->ends_packet = note_packet(usb, endpoint, length) || endpoint->buffer_per_packet;
    if (!dma_write(socket, bytes, length, &(origin_t){NO_FRAME, 0, length}) && socket->ends_packet)
        dma_close_buffer(socket);
    return USB_REPLY_OK;
}

static void on_suspend(void *device, bool suspended)
{
    interrupt(device, suspended ? USB_INTERRUPT_SUSPEND : USB_INTERRUPT_RESUME);
}

static bool allows_low_power(void *device, unsigned state)
{
    (void)state;
    fx3_usb_t *usb = device;
    if (!usb->refuses_low_power)
        interrupt(usb, USB_INTERRUPT_LOW_POWER);
    return !usb->refuses_low_power;
}

static void on_plug(void *device, bool is_in, bool has_own_supply)
{
    fx3_usb_t *usb = device;
    if (!has_own_supply) {
        usb->on_power(usb->owner, is_in);
        return;
    }
    usb->speed = USB_SPEED_NONE;
    end_request(usb);
    interrupt(usb, is_in ? USB_INTERRUPT_PLUGGED : USB_INTERRUPT_UNPLUGGED);
    fx3_usb_connect(usb, usb->offered);
}

static void on_socket_active(void *owner, dma_socket_t *socket)
{
    unsigned direction = socket->id >> 8 == DMA_BLOCK_USB_IN ? USB_DIR_IN : 0;
    fx3_usb_changed(owner, (uint8_t)(direction | (socket->id & USB_ENDPOINT_NUMBER)));
}

/* The Trouble Shooting Guide, 2.3, says that this can happen. Here it always does. */
static void on_socket_disabled(void *owner, dma_socket_t *socket)
{
    fx3_usb_t *usb = owner;
    uint8_t address = (uint8_t)(USB_DIR_IN | (socket->id & USB_ENDPOINT_NUMBER));
    if (socket != usb->on_wire || !usb->link->sending_in || fx3_usb_endpoint(usb, address)->nak)
        return;
    usb->is_locked_up = true;
    ledger_note(&usb->dma->sim->ledger, (clue_t){CLUE_ENDPOINTS_LOCKED, address, 0});
}

void fx3_usb_init(fx3_usb_t *usb, usb_link_t *link, dma_t *dma)
{
    *usb = (fx3_usb_t){.link = link, .dma = dma};
    dma->peers[DMA_BLOCK_USB_IN] = dma->peers[DMA_BLOCK_USB_OUT] =
        (dma_peer_t){.became_active = on_socket_active, .disabled = on_socket_disabled, .owner = usb};
}

void fx3_usb_connect(fx3_usb_t *usb, usb_speed_t best)
{
    static const usb_device_ops_t ops = {on_reset, on_setup,   on_status,        on_in,   on_in_sent,
                                         on_out,   on_suspend, allows_low_power, on_plug, plain_packets};
    usb->offered = best;
    if (best != USB_SPEED_NONE) {
        usb_link_attach(usb->link, &ops, usb, best);
        return;
    }
    usb->speed = USB_SPEED_NONE;
    end_request(usb);
    usb_link_detach(usb->link);
}

void fx3_usb_reset(fx3_usb_t *usb)
{
    fx3_usb_connect(usb, USB_SPEED_NONE);
    memset(usb->endpoints, 0, sizeof usb->endpoints);
    usb->interrupts = 0;
    usb->refuses_low_power = false;
}

void fx3_usb_changed(fx3_usb_t *usb, uint8_t address)
{
    usb_link_ready(usb->link, address & USB_ENDPOINT_NUMBER ? address : 0);
}
