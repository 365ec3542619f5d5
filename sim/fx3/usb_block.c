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
    return MIN(endpoint->packet_size, usb_bulk_packet_size(usb->speed));
}

static void on_reset(void *device, usb_speed_t speed)
{
    fx3_usb_t *usb = device;
    usb->speed = speed;
    usb->address = 0;
    interrupt(usb, USB_INTERRUPT_RESET);
}

static void on_setup(void *device, const usb_setup_t *setup)
{
    fx3_usb_t *usb = device;
    fx3_control_t *control = &usb->control;
    control->setup = *setup;
    control->sequence++;
    control->stalled = control->sending = control->receiving = false;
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
    if (control->stalled || !control->sending)
        return control->stalled ? USB_REPLY_STALL : USB_REPLY_NOT_READY;
    packet->bytes = control->in_bytes + control->done;
    packet->length = MIN(control->length - control->done, usb_control_packet_size(usb->speed));
    control->done += packet->length;
    control->owes_zlp &= packet->length != 0;
    return USB_REPLY_OK;
}

static usb_reply_t control_out(fx3_usb_t *usb, const uint8_t *bytes, uint32_t length)
{
    fx3_control_t *control = &usb->control;
    if (control->stalled || !control->receiving)
        return control->stalled ? USB_REPLY_STALL : USB_REPLY_NOT_READY;
    uint32_t kept = MIN(length, control->length - control->done);
    memcpy(control->out_bytes + control->done, bytes, kept);
    control->done += kept;
    if (control->done == control->length || length < usb_control_packet_size(usb->speed)) {
        control->receiving = false;
        control->received = control->done;
        interrupt(usb, USB_INTERRUPT_DATA_DONE);
    }
    return USB_REPLY_OK;
}

static usb_reply_t readiness(const fx3_endpoint_t *endpoint, bool has_buffer)
{
    if (endpoint->stalled)
        return USB_REPLY_STALL;
    return endpoint->enabled && !endpoint->nak && has_buffer ? USB_REPLY_OK : USB_REPLY_NOT_READY;
}

static usb_reply_t on_in(void *device, uint8_t address, usb_packet_t *packet)
{
    fx3_usb_t *usb = device;
    if (address == USB_DIR_IN)
        return control_in(usb, packet);
    const fx3_endpoint_t *endpoint = fx3_usb_endpoint(usb, address);
    dma_socket_t *socket = socket_of(usb, address);
    usb_reply_t reply = readiness(endpoint, dma_can_read(socket));
    if (reply != USB_REPLY_OK)
        return reply;
    packet->length = MIN(dma_room(socket), packet_size(usb, endpoint));
    packet->bytes = dma_read(socket, packet->length, packet->origins, &packet->picture_bytes);
    packet->burst = endpoint->burst;
    packet->ends_burst = dma_room(socket) == 0 && !endpoint->burst_across_buffers;
    usb->sending_last = dma_room(socket) == 0;
    return USB_REPLY_OK;
}

static void on_in_sent(void *device, uint8_t address)
{
    fx3_usb_t *usb = device;
    fx3_control_t *control = &usb->control;
    if (address != USB_DIR_IN) {
        /* A reset may have taken the buffer away while its last packet was on the wire. */
        dma_socket_t *socket = socket_of(usb, address);
        if (usb->sending_last && dma_can_read(socket) && dma_room(socket) == 0)
            dma_close_buffer(socket);
    } else if (control->sending && control->done == control->length && !control->owes_zlp) {
        control->sending = false;
        interrupt(usb, USB_INTERRUPT_DATA_DONE);
    }
}

static usb_reply_t on_out(void *device, uint8_t address, const uint8_t *bytes, uint32_t length)
{
    fx3_usb_t *usb = device;
    if (address == 0)
        return control_out(usb, bytes, length);
    const fx3_endpoint_t *endpoint = fx3_usb_endpoint(usb, address);
    dma_socket_t *socket = socket_of(usb, address);
    usb_reply_t reply = readiness(endpoint, dma_can_write(socket));
    if (reply != USB_REPLY_OK)
        return reply;
    if (length > dma_room(socket)) {
        sim_not_modelled(usb->dma->sim, "an OUT packet that does not fit in its DMA buffer");
        return USB_REPLY_NOT_READY;
    }
    bool ends_buffer = length < packet_size(usb, endpoint) || endpoint->buffer_per_packet;
    if (!dma_write(socket, bytes, length, &(origin_t){NO_FRAME, 0, length}) && ends_buffer)
        dma_close_buffer(socket);
    return USB_REPLY_OK;
}

static void on_socket_active(void *owner, dma_socket_t *socket)
{
    unsigned direction = socket->id >> 8 == DMA_BLOCK_USB_IN ? USB_DIR_IN : 0;
    fx3_usb_changed(owner, (uint8_t)(direction | (socket->id & USB_ENDPOINT_NUMBER)));
}

void fx3_usb_init(fx3_usb_t *usb, usb_link_t *link, dma_t *dma)
{
    *usb = (fx3_usb_t){.link = link, .dma = dma};
    dma->peers[DMA_BLOCK_USB_IN] = dma->peers[DMA_BLOCK_USB_OUT] =
        (dma_peer_t){.became_active = on_socket_active, .owner = usb};
}

void fx3_usb_connect(fx3_usb_t *usb, usb_speed_t best)
{
    static const usb_device_ops_t ops = {on_reset, on_setup, on_status, on_in, on_in_sent, on_out, NULL};
    usb_link_attach(usb->link, &ops, usb, best);
}

void fx3_usb_changed(fx3_usb_t *usb, uint8_t address)
{
    usb_link_ready(usb->link, address & USB_ENDPOINT_NUMBER ? address : 0);
}
