#include "capture.h"

#include <cyu3pib.h>
#include <cyu3utils.h>

#include "capture_tables.h"

#define ANY_STATE     257
#define BUS_CONFIG    1   /* in CyFxGpifRegValue */
#define NAK_SETTLE_US 125 /* a reset while the endpoint is sending can lock up all IN endpoints */

CyU3PDmaMultiChannel channel;

static void load_gpif(void)
{
    static const uint8_t bus_configs[] = {0x03, 0x67, 0x68, 0x6C};
    CyU3PPibClock_t clock = {.clkDiv = 2, .clkSrc = CY_U3P_SYS_CLK};
    CyFxGpifRegValue[BUS_CONFIG] = bus_configs[BUS_BYTES - 1];
    if (!succeeded(CyU3PPibInit(CyTrue, &clock), "GPIF start") ||
        !succeeded(CyU3PGpifLoad(&CyFxGpifConfig), "GPIF load"))
        return;
    CyU3PGpifInitAddrCounter(1, PICTURE_BYTES / BUS_BYTES - 1, CyFalse, CyTrue, 1);
    CyU3PGpifInitDataCounter(1, PICTURE_BYTES / BUS_BYTES, CyFalse, CyTrue, 1);
}

CyBool_t capture_init(uint32_t notification, CyU3PDmaMultiCallback_t on_dma_event)
{
    CyU3PEpConfig_t endpoint = {
        .enable = CyTrue, .epType = CY_U3P_USB_EP_BULK, .pcktSize = 1024, .burstLen = BURST_LENGTH};
    CyU3PDmaMultiChannelConfig_t dma = {
        .size = DMA_BUFFER_SIZE,
        .count = DMA_BUFFER_COUNT,
        .validSckCount = SOCKETS,
        .prodSckId = {CY_U3P_PIB_SOCKET_0, CY_U3P_PIB_SOCKET_1},
        .consSckId = {(CyU3PDmaSocketId_t)(CY_U3P_UIB_SOCKET_CONS_0 + (VIDEO_ENDPOINT & 0x0F))},
        .prodHeader = HEADER_BYTES,
        .prodFooter = DMA_BUFFER_SIZE - HEADER_BYTES - PICTURE_BYTES,
        .dmaMode = CY_U3P_DMA_MODE_BYTE,
        .notification = notification,
        .cb = on_dma_event,
    };
    load_gpif();
    succeeded(CyU3PSetEpConfig(VIDEO_ENDPOINT, &endpoint), "Endpoint set-up");
    return succeeded(CyU3PDmaMultiChannelCreate(&channel, CY_U3P_DMA_TYPE_MANUAL_MANY_TO_ONE, &dma),
                     "Buffer allocation");
}

/* The chip does not leave a low-power state by itself when it has data. */
void capture_keep_link_awake(void)
{
    CyU3PUsbLPMDisable();
    if (CyU3PUsbGetSpeed() == CY_U3P_SUPER_SPEED)
        CyU3PUsbSetLinkPowerState(CyU3PUsbLPM_U0);
    else
        CyU3PUsb2Resume();
}

void capture_next_frame(unsigned socket)
{
    CyU3PGpifSMSwitch(ANY_STATE, socket ? START_1 : START_0, ANY_STATE, ALPHA_START_0, 0);
}

void capture_halt_and_empty(void)
{
    CyU3PGpifDisable(CyFalse);
    CyU3PUsbSetEpNak(VIDEO_ENDPOINT, CyTrue);
    CyU3PBusyWait(NAK_SETTLE_US);
    CyU3PDmaMultiChannelReset(&channel);
    CyU3PUsbFlushEp(VIDEO_ENDPOINT);
    CyU3PUsbSetEpNak(VIDEO_ENDPOINT, CyFalse);
}

unsigned capture_last_socket(uint8_t state)
{
    return state == END_PARTIAL_1 || state == END_FULL_0;
}

CyBool_t capture_is_partial(uint8_t state)
{
    return state == END_PARTIAL_0 || state == END_PARTIAL_1;
}

static void put32(uint8_t *bytes, uint32_t value)
{
    bytes[0] = CY_U3P_DWORD_GET_BYTE0(value);
    bytes[1] = CY_U3P_DWORD_GET_BYTE1(value);
    bytes[2] = CY_U3P_DWORD_GET_BYTE2(value);
    bytes[3] = CY_U3P_DWORD_GET_BYTE3(value);
}

uint16_t capture_write_header(const CyU3PDmaBuffer_t *buffer, uint8_t flags, CyBool_t is_first)
{
    static uint32_t presentation_time;
    uint8_t *header = buffer->buffer - HEADER_BYTES;
    uint32_t now = timestamp_now();
    uint16_t usb_frame = timestamp_usb_frame();
    if (is_first)
        presentation_time = now;
    header[0] = HEADER_BYTES;
    header[1] = HEADER_ALWAYS | flags;
    put32(header + 2, presentation_time);
    put32(header + 6, now);
    header[10] = CY_U3P_GET_LSB(usb_frame);
    header[11] = CY_U3P_GET_MSB(usb_frame);
    return (uint16_t)(HEADER_BYTES + buffer->count);
}
