#include "harness.h"
#include "source.h"

static CyU3PDmaChannel channel;
static CyU3PDmaBuffer_t buffer;

static uint32_t get(void)
{
    return CyU3PDmaChannelGetBuffer(&channel, &buffer, 2);
}

static uint32_t commit(uint16_t count)
{
    return CyU3PDmaChannelCommitBuffer(&channel, count, 0);
}

void test_case(void)
{
    CyU3PDmaChannelConfig_t config = {.size = 1024,
                                      .count = 2,
                                      .prodSckId = CY_U3P_PIB_SOCKET_0,
                                      .consSckId = CY_U3P_UIB_SOCKET_CONS_1,
                                      .prodHeader = 12};
    start_usb();
    start_port();
    SAY("unaligned %x\n", CyU3PDmaChannelCreate(&channel, CY_U3P_DMA_TYPE_MANUAL, &config));
    config.prodFooter = 4;
    CyU3PDmaChannelCreate(&channel, CY_U3P_DMA_TYPE_MANUAL, &config);
    static CyU3PDmaChannel rival;
    SAY("socket taken %x\n", CyU3PDmaChannelCreate(&rival, CY_U3P_DMA_TYPE_MANUAL, &config));
    SAY("not started %x\n", get());
    CyU3PDmaChannelSetXfer(&channel, 0);
    SAY("started twice %x\n", CyU3PDmaChannelSetXfer(&channel, 0));
    SAY("empty %x\n", get());
    SAY("nothing filled %x\n", commit(16));

    /* Nothing reads the endpoint yet, so both buffers stay queued. */
    start_source();
    get();
    const uint8_t *first = buffer.buffer;
    SAY("filled %d at +%d\n", buffer.count, (int)((uintptr_t)first % 32));
    SAY("too long %x\n", commit(1025));
    commit(1020);
    get();
    commit(1020);
    uint32_t status = get();
    SAY("lapped %x %d\n", status, buffer.buffer == first);
    SAY("ring full %x\n", commit(1020));

    connect_to_host();
    get();
    SAY("after reading %x\n", CyU3PDmaChannelDiscardBuffer(&channel));
    CyU3PDmaChannelReset(&channel);
    SAY("after reset %x\n", commit(16));
}
