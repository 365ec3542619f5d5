/* Settings. Override any of them with -D, or with firmware.defines in a scenario. */
#pragma once

#ifndef SLAVE_FIFO
#define SLAVE_FIFO                                                                                           \
    0 /* 1 takes a sensor's frames, with LV on SLWR and FV on PA0; 0 sends packets from the CPU */
#endif
#ifndef BUS_BITS
#define BUS_BITS 8
#endif
#ifndef ISOCHRONOUS
#define ISOCHRONOUS 0
#endif
#ifndef FIFO_BUFFER_COUNT
#define FIFO_BUFFER_COUNT 4
#endif

#if BUS_BITS != 8 && BUS_BITS != 16
#error "BUS_BITS must be 8 or 16"
#endif
#if FIFO_BUFFER_COUNT < 2 || FIFO_BUFFER_COUNT > 4
#error "FIFO_BUFFER_COUNT must be 2, 3 or 4"
#endif

#define ENDPOINT_IS_ISOCHRONOUS ISOCHRONOUS
#define ENDPOINT_BUFFERS        FIFO_BUFFER_COUNT
