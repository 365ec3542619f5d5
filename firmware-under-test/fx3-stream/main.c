/* The GPIF-to-USB throughput test of AN86947: a 32-bit bus at 100.8 MHz feeds bulk endpoint 0x81 through an
 * automatic channel, from the moment that the host configures the device. The CPU has no part in the stream.
 * config.h has the note's other tests, and a slave FIFO. */
#include <cyu3error.h>
#include <cyu3pib.h>
#include <cyu3usb.h>
#include <cyu3utils.h>

#include "config.h"
#if SLAVE_FIFO
#include "fifo_tables.h"
#else
#include "source_tables.h"
#endif

#define IS_PERIODIC     (TRANSFER_TYPE != 2)
#define BURSTS          (1 + (TRANSFER_TYPE == 1) * (BURSTS_PER_INTERVAL - 1))
#define RESERVED        (IS_PERIODIC * BURSTS * BURST_LENGTH * 4) /* in an interval, in units of 256 bytes */
#define ENDPOINT        (TRANSFER_TYPE == 1 ? 0x83 : 0x81)        /* only 3 and 7 take several bursts */
#define STACK_SIZE      2048
#define THREAD_PRIORITY 8
#define NAK_SETTLE_US   125

/* clang-format off */
/* The identity is a test one from pid.codes. */
#define DEVICE(major, minor, control_packet) \
    18, CY_U3P_USB_DEVICE_DESCR, minor, major, 0, 0, 0, control_packet, 0x09, 0x12, 0x02, 0x00, 0, 1, 0, 0, 0, 1
#define CONFIGURATION(total, power, packet_size) \
    9, CY_U3P_USB_CONFIG_DESCR, total, 0, 1, 1, 0, 0x80, power, \
    9, CY_U3P_USB_INTRFC_DESCR, 0, 0, 1, 0xFF, 0, 0, 0, \
    7, CY_U3P_USB_ENDPNT_DESCR, ENDPOINT, TRANSFER_TYPE, (packet_size) % 256, (packet_size) / 256, IS_PERIODIC

static struct {
    uint8_t bytes[32];
    CyU3PUSBSetDescType_t type;
} __attribute__((aligned(32))) descriptors[] = {
    {{DEVICE(3, 0x10, 9)}, CY_U3P_USB_SET_SS_DEVICE_DESCR},
    {{DEVICE(2, 0x10, 64)}, CY_U3P_USB_SET_HS_DEVICE_DESCR},
    {{CONFIGURATION(31, 200 / 8, 1024), 6, CY_U3P_SS_EP_COMPN_DESCR, BURST_LENGTH - 1, BURSTS - 1, 0, RESERVED},
     CY_U3P_USB_SET_SS_CONFIG_DESCR},
    {{CONFIGURATION(25, 200 / 2, 512)}, CY_U3P_USB_SET_HS_CONFIG_DESCR},
    {{CONFIGURATION(25, 200 / 2, 64)}, CY_U3P_USB_SET_FS_CONFIG_DESCR},
    {{10, CY_U3P_USB_DEVQUAL_DESCR, 0, 2, 0, 0, 0, 64, 1, 0}, CY_U3P_USB_SET_DEVQUAL_DESCR},
    {{5, CY_U3P_BOS_DESCR, 22, 0, 2,
      7, CY_U3P_DEVICE_CAPB_DESCR, CY_U3P_USB2_EXTN_CAPB_TYPE, 2, 0, 0, 0,
      10, CY_U3P_DEVICE_CAPB_DESCR, CY_U3P_SS_USB_CAPB_TYPE, 0, 0x0E, 0, 1, 10, 0xFF, 0x07},
     CY_U3P_USB_SET_SS_BOS_DESCR},
    {{4, CY_U3P_USB_STRING_DESCR, 0x09, 0x04}, CY_U3P_USB_SET_STRING_DESCR},
};
/* clang-format on */

static CyU3PThread thread;
static CyU3PDmaChannel channel;

static void commit_next(CyU3PDmaChannel *handle, CyU3PDmaCbType_t type, CyU3PDmaCBInput_t *input)
{
    CyU3PDmaBuffer_t buffer;
    (void)type, (void)input;
    if (CyU3PDmaChannelGetBuffer(handle, &buffer, CYU3P_NO_WAIT) == CY_U3P_SUCCESS)
        CyU3PDmaChannelCommitBuffer(handle, buffer.size, 0);
}

static void on_usb_event(CyU3PUsbEventType_t event, uint16_t data)
{
    if (event != CY_U3P_USB_EVENT_SETCONF && event != CY_U3P_USB_EVENT_RESET &&
        event != CY_U3P_USB_EVENT_DISCONNECT)
        return;
    CyU3PGpifDisable(CyFalse);
    CyU3PUsbSetEpNak(ENDPOINT, CyTrue);
    CyU3PBusyWait(NAK_SETTLE_US);
    CyU3PDmaChannelReset(&channel);
    CyU3PUsbFlushEp(ENDPOINT);
    CyU3PUsbSetEpNak(ENDPOINT, CyFalse);
    if (event == CY_U3P_USB_EVENT_SETCONF && data && CyU3PDmaChannelSetXfer(&channel, 0) == CY_U3P_SUCCESS) {
        CyU3PUsbLPMDisable();
        for (unsigned i = 0; CPU_SOURCE && i < DMA_BUFFER_COUNT; i++)
            commit_next(&channel, CY_U3P_DMA_CB_CONS_EVENT, NULL);
        if (!CPU_SOURCE)
            CyU3PGpifSMStart(START, ALPHA_START);
    }
}

/* If the buffers do not fit, the device still enumerates, and sends nothing. */
static void set_up(uint32_t unused)
{
    (void)unused;
    CyU3PPibClock_t clock = {.clkDiv = 4, .clkSrc = CY_U3P_SYS_CLK};
    CyU3PEpConfig_t endpoint = {.enable = CyTrue,
                                .epType = TRANSFER_TYPE,
                                .isoPkts = BURSTS,
                                .pcktSize = 1024,
                                .burstLen = BURST_LENGTH};
    CyU3PDmaChannelConfig_t dma = {.size = DMA_BUFFER_SIZE,
                                   .count = DMA_BUFFER_COUNT,
                                   .prodSckId = CPU_SOURCE ? CY_U3P_CPU_SOCKET_PROD : CY_U3P_PIB_SOCKET_0,
                                   .consSckId =
                                       (CyU3PDmaSocketId_t)(CY_U3P_UIB_SOCKET_CONS_0 + (ENDPOINT & 0x0F)),
                                   .notification = CPU_SOURCE ? CY_U3P_DMA_CB_CONS_EVENT : 0,
                                   .cb = CPU_SOURCE ? commit_next : NULL,
                                   .dmaMode = CY_U3P_DMA_MODE_BYTE};
    CyU3PPibInit(CyTrue, &clock);
    CyU3PGpifLoad(&CyFxGpifConfig);
    if (SLAVE_FIFO)
        CyU3PGpifSocketConfigure(0, CY_U3P_PIB_SOCKET_0, WATERMARK, CyFalse, 1);
    CyU3PUsbStart();
    CyU3PUsbRegisterSetupCallback(NULL, CyTrue);
    CyU3PUsbRegisterEventCallback(on_usb_event);
    for (unsigned i = 0; i < sizeof descriptors / sizeof descriptors[0]; i++)
        CyU3PUsbSetDesc(descriptors[i].type, 0, descriptors[i].bytes);
    CyU3PSetEpConfig(ENDPOINT, &endpoint);
    CyU3PDmaChannelCreate(&channel, CPU_SOURCE ? CY_U3P_DMA_TYPE_MANUAL_OUT : CY_U3P_DMA_TYPE_AUTO, &dma);
    CyU3PConnectState(CyTrue, CyTrue);
}

void CyFxApplicationDefine(void)
{
    CyU3PThreadCreate(&thread, "21:set-up", set_up, 0, CyU3PMemAlloc(STACK_SIZE), STACK_SIZE, THREAD_PRIORITY,
                      THREAD_PRIORITY, CYU3P_NO_TIME_SLICE, CYU3P_AUTO_START);
}

int main(void)
{
    CyU3PSysClockConfig_t clocks = {
        .setSysClk400 = CyTrue, .cpuClkDiv = 2, .dmaClkDiv = 2, .mmioClkDiv = 2, .clkSrc = CY_U3P_SYS_CLK};
    CyU3PIoMatrixConfig_t pins = {.isDQ32Bit = CyTrue, .lppMode = CY_U3P_IO_MATRIX_LPP_DEFAULT};
    if (CyU3PDeviceInit(&clocks) == CY_U3P_SUCCESS &&
        CyU3PDeviceCacheControl(CyTrue, CyFalse, CyFalse) == CY_U3P_SUCCESS &&
        CyU3PDeviceConfigureIOMatrix(&pins) == CY_U3P_SUCCESS)
        CyU3PKernelEntry();
    for (;;) {
    }
}
