#include "report/pcap.h"

#include <errno.h>
#include <pcap/pcap.h>
#include <pcap/usb.h>
#include <stdlib.h>
#include <string.h>

#define MAX_DATA_BYTES (64U * 1024 * 1024) /* Wireshark refuses a record of more than twice this */
#define URB_DIR_IN     0x0200

static void write_record(capture_t *capture, pcap_usb_header_mmapped *header, const uint8_t *data,
                         uint32_t length)
{
    uint32_t kept = MIN(
        length, header->transfer_type == URB_CONTROL ? length : MIN(capture->snap_length, MAX_DATA_BYTES));
    usb_isodesc interval = {
        header->status == -EINPROGRESS ? -EXDEV : header->status, 0, header->urb_len, {0}};
    uint32_t extra = header->ndesc * (uint32_t)sizeof interval;
    header->data_len = extra + kept;
    size_t size = sizeof *header + header->data_len;
    capture->record = must_grow(capture->record, &capture->record_capacity, size, 1);
    memcpy(capture->record, header, sizeof *header);
    memcpy(capture->record + sizeof *header, &interval, extra);
    if (kept)
        memcpy(capture->record + sizeof *header + extra, data, kept);
    struct pcap_pkthdr packet = {.ts = {header->ts_sec, header->ts_usec},
                                 .caplen = (uint32_t)size,
                                 .len = (uint32_t)sizeof *header + extra + length};
    pcap_dump((u_char *)capture->dumper, &packet, capture->record);
}

static void on_transfer(void *owner, const usb_pipe_t *pipe, const usb_transfer_t *transfer,
                        usb_tap_event_t event)
{
    capture_t *capture = owner;
    const usb_setup_t *setup = &transfer->setup;
    sim_time_t now = capture->link->sim->sched.now;
    bool bulk = pipe->endpoint, submitted = event == USB_TAP_SUBMITTED;
    bool in = (bulk ? pipe->endpoint : setup->type) & USB_DIR_IN, has_data = in != submitted;
    pcap_usb_header_mmapped header = {
        .id = (uint64_t)pipe->endpoint << 48 | transfer->serial,
        .event_type = submitted ? URB_SUBMIT : URB_COMPLETE,
        .transfer_type = !bulk                  ? URB_CONTROL
                         : pipe->is_isochronous ? URB_ISOCHRONOUS
                         : pipe->interval       ? URB_INTERRUPT
                                                : URB_BULK,
        .endpoint_number = (uint8_t)(pipe->endpoint | (in ? URB_TRANSFER_IN : 0)),
        .device_address = capture->address,
        .bus_id = capture->link->speed == USB_SPEED_SUPER ? 2 : 1, /* an xHCI controller is two buses */
        .setup_flag = !bulk && submitted ? 0 : '-',
        .data_flag = (char)(has_data    ? 0
                            : submitted ? '<'
                                        : '>'),
        .ts_sec = now / TIME_S,
        .ts_usec = (int32_t)(now % TIME_S / TIME_US),
        .status = submitted ? -EINPROGRESS : usb_transfer_errno(transfer->status),
        .urb_len = submitted ? transfer->size : transfer->length,
        .xfer_flags = in ? URB_DIR_IN : 0,
        .interval = (int32_t)(pipe->interval / USB_BUS_INTERVAL),
        .ndesc = pipe->is_isochronous,
    };
    header.s.iso.numdesc = pipe->is_isochronous;
    if (!header.setup_flag)
        header.s.setup =
            (pcap_usb_setup){setup->type, setup->request, setup->value, setup->index, setup->length};
    write_record(capture, &header, transfer->bytes, has_data ? header.urb_len : 0);
    if (!bulk && !submitted && setup->type == 0 && setup->request == USB_SET_ADDRESS)
        capture->address = (uint8_t)setup->value;
}

bool capture_start(capture_t *capture, usb_link_t *link, const char *path, uint32_t snap_length)
{
    *capture = (capture_t){.link = link, .snap_length = snap_length};
    if (!output_open(&capture->output, path))
        return false;
    uint32_t most = MAX(MIN(snap_length, MAX_DATA_BYTES), UINT16_MAX);
    capture->pcap = pcap_open_dead(DLT_USB_LINUX_MMAPPED,
                                   (int)(sizeof(pcap_usb_header_mmapped) + sizeof(usb_isodesc) + most));
    capture->dumper = pcap_dump_fopen(capture->pcap, capture->output.stream);
    if (!capture->dumper) {
        capture->output.stream = NULL; /* libpcap has closed it */
        pcap_close(capture->pcap);
        output_discard(&capture->output);
        return false;
    }
    link->tap = on_transfer;
    link->tap_owner = capture;
    return true;
}

/* A dumper is nothing but its stream, which the output closes. */
bool capture_finish(capture_t *capture)
{
    free(capture->record);
    pcap_close(capture->pcap);
    return output_commit(&capture->output);
}
