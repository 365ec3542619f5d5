/* Firmware for testing the API from the inside. One case file is built with harness.c; it prints what it
 * sees, or checks it. */
#pragma once

#include <cyu3error.h>
#include <cyu3gpif.h>
#include <cyu3gpio.h>
#include <cyu3i2c.h>
#include <cyu3pib.h>
#include <cyu3socket.h>
#include <cyu3usb.h>
#include <cyu3utils.h>

#define SAY(...) CyU3PDebugPrint(4, __VA_ARGS__)

/* These work in any context. When the case returns, the harness prints the lines that failed, and "checked".
 */
#define CHECK(value, wanted)                                                                                 \
    check(__LINE__, (uint32_t)(uintptr_t)(value), (uint32_t)(wanted), (uint32_t)(wanted))
#define CHECK_WITHIN(value, least, most) check(__LINE__, value, least, most)
#define SUCCEEDS(call)                   CHECK(call, CY_U3P_SUCCESS)
#define FAILS(call, error)               CHECK(call, CY_U3P_ERROR_##error)
#define CHECK_MARKS(wanted)              check_marks(__LINE__, wanted)

void check(int line, uint32_t value, uint32_t least, uint32_t most);

/* Records the order in which things happen. A check begins a new record. */
void mark(uint32_t letter);
void check_marks(int line, const char *wanted);

/* Runs at priority 8. The harness connects to USB afterwards, unless the case has. */
void test_case(void);

CyU3PThread *spawn(CyU3PThreadEntry_t entry, uint32_t input, uint32_t priority, uint32_t time_slice);
uint32_t microseconds(void);

/* Runs the function in the GPIO interrupt, and takes that callback over. */
void in_interrupt(void (*function)(void));

void open_uart(void);

/* The device has its own supply and can wake the host. Endpoints 1, 2, 0x81 and 0x82 are bulk, 0x83 is
 * isochronous and 0x84 is for interrupts. */
void start_usb(void);

/* Returns when the host has configured the device. Its bulk driver then reads endpoint 0x81. */
void connect_to_host(void);

void start_port(void); /* at 96 MHz */

/* A channel whose callback marks a letter for each event: "XSRpcAEPC", in the order of their bits. */
uint32_t create_channel(CyU3PDmaChannel *channel, CyU3PDmaType_t type, CyU3PDmaSocketId_t from,
                        CyU3PDmaSocketId_t to, uint16_t size);
void mark_dma_event(CyU3PDmaCbType_t type);
