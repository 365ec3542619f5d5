/* Firmware that reads and writes a buffer while the GPIF fills it with 0xFF, at 384 bytes a microsecond. */
#include <string.h>

#include "harness.h"
#include "source.h"

#define SIZE   32768
#define MIDDLE (SIZE / 2)
#define AHEAD  1024 /* 2.7 us, which is more than a turn of any loop here */

static volatile size_t one = 1; /* or the compiler would do the library's work in line */

static uint8_t *begin_to_fill(void)
{
    static CyU3PDmaChannel channel;
    CyU3PDmaDescriptor_t descriptor;
    SUCCEEDS(create_channel(&channel, CY_U3P_DMA_TYPE_MANUAL_IN, CY_U3P_PIB_SOCKET_0, CY_U3P_CPU_SOCKET_CONS,
                            SIZE));
    CyU3PDmaDscrGetConfig(channel.currentProdIndex, &descriptor);
    CyU3PMemSet(descriptor.buffer, 0, SIZE);
    SUCCEEDS(CyU3PDmaChannelSetXfer(&channel, 0));
    return descriptor.buffer;
}

static uint8_t by_load(const uint8_t *byte)
{
    return *byte;
}

static uint8_t by_memcpy(const uint8_t *byte)
{
    uint8_t copy = 0;
    memcpy(&copy, byte, one);
    return copy;
}

static uint8_t by_memcmp(const uint8_t *byte)
{
    return memcmp("", byte, one) != 0;
}

static void check_reading(uint8_t (*read)(const uint8_t *))
{
    const uint8_t *buffer = begin_to_fill();
    while (!read(buffer + MIDDLE))
        ;
    CHECK(read(buffer + MIDDLE + AHEAD), 0);
}

/* The loop outlasts the first kilobytes, and ends long before the buffer is full. */
static void check_writing(void)
{
    uint8_t *buffer = begin_to_fill();
    for (int i = 0; i < 200; i++)
        ;
    buffer[AHEAD] = 0x55;
    CHECK(buffer[SIZE - 1], 0);
    CyU3PThreadSleep(2);
    CHECK(buffer[AHEAD], 0x55);
}

void test_case(void)
{
    start_port();
    start_source();
    check_reading(by_load);
    check_reading(by_memcpy);
    check_reading(by_memcmp);
    check_writing();
}
