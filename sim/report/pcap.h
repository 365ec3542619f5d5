/* A capture of the host's transfers, as Linux's usbmon gives them (Documentation/usb/usbmon.rst): a record
 * when each is submitted, and one when it completes. Times count from power-on. */
#pragma once

#include "core/files.h"
#include "usb/link.h"

#define CAPTURE_WHOLE UINT32_MAX

typedef struct {
    const usb_link_t *link;
    uint32_t snap_length; /* the data that is kept of a bulk transfer; control transfers are always whole */
    output_t output;
    struct pcap *pcap;
    struct pcap_dumper *dumper;
    uint8_t address;
    uint8_t *record;
    size_t record_capacity;
} capture_t;

/* On failure errno says why. */
bool capture_start(capture_t *capture, usb_link_t *link, const char *path, uint32_t snap_length);
bool capture_finish(capture_t *capture);
