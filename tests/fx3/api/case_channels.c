#include "harness.h"
#include "source.h"

static CyU3PDmaChannel channel;
static unsigned events[CY_U3P_DMA_CB_ABORTED + 1];

static void count_event(CyU3PDmaChannel *handle, CyU3PDmaCbType_t type, CyU3PDmaCBInput_t *input)
{
    (void)handle, (void)input;
    events[type]++;
}

static void create(CyU3PDmaType_t type, CyU3PDmaSocketId_t from, CyU3PDmaSocketId_t to)
{
    memset(events, 0, sizeof events);
    CyU3PDmaChannelDestroy(&channel);
    CyU3PDmaChannelCreate(&channel, type,
                          &(CyU3PDmaChannelConfig_t){.size = 2048,
                                                     .count = 4,
                                                     .prodSckId = from,
                                                     .consSckId = to,
                                                     .notification = 0x1F,
                                                     .cb = count_event});
}

static void show(const char *what)
{
    uint32_t status = CyU3PDmaChannelWaitForCompletion(&channel, 10);
    SAY("%s %x: produced %d consumed %d finished %d sent %d\n", what, status,
        events[CY_U3P_DMA_CB_PROD_EVENT], events[CY_U3P_DMA_CB_CONS_EVENT], events[CY_U3P_DMA_CB_XFER_CPLT],
        events[CY_U3P_DMA_CB_SEND_CPLT]);
}

void test_case(void)
{
    CyU3PDmaBuffer_t buffer;
    connect_to_host();
    start_port();
    create(CY_U3P_DMA_TYPE_MANUAL_OUT, CY_U3P_CPU_SOCKET_PROD, CY_U3P_UIB_SOCKET_CONS_1);
    CyU3PDmaChannelSetXfer(&channel, 10 * 2000);
    for (int i = 0; i < 10; i++) {
        CyU3PDmaChannelGetBuffer(&channel, &buffer, CYU3P_WAIT_FOREVER);
        CyU3PDmaChannelCommitBuffer(&channel, 2000, 0);
    }
    show("out");

    static uint8_t bytes[300];
    CyU3PDmaChannelSetupSendBuffer(&channel, &(CyU3PDmaBuffer_t){.buffer = bytes, .count = sizeof bytes});
    show("override");
    SAY("outside RAM %x\n", CyU3PDmaChannelSetupSendBuffer(&channel, &(CyU3PDmaBuffer_t){.count = 1}));

    create(CY_U3P_DMA_TYPE_MANUAL_IN, CY_U3P_PIB_SOCKET_0, CY_U3P_CPU_SOCKET_CONS);
    CyU3PDmaChannelSetXfer(&channel, 6 * 2048 + 16);
    start_source();
    unsigned total = 0;
    while (CyU3PDmaChannelGetBuffer(&channel, &buffer, 5) == CY_U3P_SUCCESS) {
        total += buffer.count;
        CyU3PDmaChannelDiscardBuffer(&channel);
    }
    SAY("received %d\n", total);
    show("in");

    /* The buffer heap has 224 KiB, less the drivers' 3. */
    CyU3PDmaChannelDestroy(&channel);
    unsigned kibibytes = 0;
    while (CyU3PDmaBufferAlloc(1024))
        kibibytes++;
    SAY("free %d KiB\n", kibibytes);
}
