/* Start-up, and the one application thread. */
#include <cyu3gpio.h>
#include <cyu3uart.h>

#include "camera.h"

#define STACK_SIZE      4096
#define THREAD_PRIORITY 8

static CyU3PThread thread;
static CyU3PEvent events;

void camera_signal(uint32_t event)
{
    CyU3PEventSet(&events, event, CYU3P_EVENT_OR);
}

CyBool_t succeeded(CyU3PReturnStatus_t status, const char *what)
{
    if (status != CY_U3P_SUCCESS)
        LOG("%s failed with error 0x%x\r\n", what, status);
    return status == CY_U3P_SUCCESS;
}

void open_endpoint(CyU3PDmaChannel *handle, uint8_t address, CyU3PUsbEpType_t type,
                   CyU3PDmaCallback_t on_data)
{
    CyBool_t is_in = address >> 7;
    uint16_t size = type == CY_U3P_USB_EP_BULK ? 1024 : 64;
    CyU3PEpConfig_t endpoint = {.enable = CyTrue, .epType = type, .pcktSize = size, .burstLen = 1};
    CyU3PDmaChannelConfig_t dma = {
        .size = size,
        .count = 2,
        .prodSckId =
            (CyU3PDmaSocketId_t)(is_in ? CY_U3P_CPU_SOCKET_PROD : CY_U3P_UIB_SOCKET_PROD_0 + address),
        .consSckId = (CyU3PDmaSocketId_t)(is_in ? CY_U3P_UIB_SOCKET_CONS_0 + (address & 0x0F)
                                                : CY_U3P_CPU_SOCKET_CONS),
        .dmaMode = CY_U3P_DMA_MODE_BYTE,
        .notification = on_data ? CY_U3P_DMA_CB_PROD_EVENT : 0,
        .cb = on_data};
    if (succeeded(CyU3PSetEpConfig(address, &endpoint), "Endpoint set-up") &&
        succeeded(CyU3PDmaChannelCreate(handle,
                                        is_in ? CY_U3P_DMA_TYPE_MANUAL_OUT : CY_U3P_DMA_TYPE_MANUAL_IN, &dma),
                  "Buffer allocation"))
        CyU3PDmaChannelSetXfer(handle, 0);
}

static void start_log(void)
{
    CyU3PUartConfig_t uart = {.txEnable = CyTrue,
                              .isDma = CyTrue,
                              .baudRate = CY_U3P_UART_BAUDRATE_115200,
                              .stopBit = CY_U3P_UART_ONE_STOP_BIT,
                              .parity = CY_U3P_UART_NO_PARITY};
    if (CyU3PUartInit() == CY_U3P_SUCCESS && CyU3PUartSetConfig(&uart, NULL) == CY_U3P_SUCCESS &&
        CyU3PUartTxSetBlockXfer(0xFFFFFFFF) == CY_U3P_SUCCESS)
        CyU3PDebugInit(CY_U3P_LPP_SOCKET_UART_CONS, 4);
    CyU3PDebugPreamble(CyFalse);
}

static void start_gpio(void)
{
    CyU3PGpioClock_t clock = {
        .fastClkDiv = TIMESTAMP_DIVIDER, .simpleDiv = CY_U3P_GPIO_SIMPLE_DIV_BY_2, .clkSrc = CY_U3P_SYS_CLK};
    succeeded(CyU3PGpioInit(&clock, HAS_STILLS ? still_on_button : NULL), "GPIO start");
}

static void on_usb_event(CyU3PUsbEventType_t event, uint16_t data)
{
    if (event == CY_U3P_USB_EVENT_SETCONF)
        camera_signal(data ? EVENT_DISCONNECTED | EVENT_CONFIGURED : EVENT_DISCONNECTED);
    else if (event == CY_U3P_USB_EVENT_RESET || event == CY_U3P_USB_EVENT_DISCONNECT)
        camera_signal(EVENT_DISCONNECTED);
    else if (event == CY_U3P_USB_EVENT_SUSPEND)
        camera_signal(EVENT_DISCONNECTED | EVENT_SUSPEND);
}

/* Low power is turned off altogether while the camera streams. */
static CyBool_t allow_low_power(CyU3PUsbLinkPowerMode mode)
{
    (void)mode;
    return CyTrue;
}

static void start_usb(void)
{
    succeeded(CyU3PUsbStart(), "USB start");
    CyU3PUsbRegisterSetupCallback(request_accept, CyTrue);
    CyU3PUsbRegisterEventCallback(on_usb_event);
    CyU3PUsbRegisterLPMRequestCallback(allow_low_power);
    descriptors_register();
}

static void handle(uint32_t pending)
{
    uint16_t woken_by;
    if (pending & EVENT_DISCONNECTED)
        stream_stop();
    if (pending & EVENT_RESTART)
        stream_recover();
    if (pending & (EVENT_DISCONNECTED | EVENT_RESTART))
        still_cancel();
    if (pending & EVENT_FRAME)
        still_step();
    /* The sensor is set now, so that a commit of the default mode starts the stream at once. */
    if (pending & EVENT_CONFIGURED) {
        request_forget_modes();
        sensor_prepare(current_mode());
        sensor_apply();
        sensor_confirm();
    }
    if (pending & EVENT_REQUEST)
        request_answer();
    if (pending & EVENT_BUTTON)
        still_report_button();
    if (pending & EVENT_DEBUG)
        debug_answer();
    if (pending & EVENT_SUSPEND)
        CyU3PSysEnterSuspendMode(CY_U3P_SYS_USB_BUS_ACTVTY_WAKEUP_SRC, 0, &woken_by);
}

/* A part that fails is logged and left out, so that the camera still enumerates and can be examined. */
static void run(uint32_t unused)
{
    (void)unused;
    start_log();
    start_gpio();
    timestamp_init();
    sensor_init();
    start_usb();
    if (HAS_STILLS)
        still_init();
    if (DEBUG_INTERFACE)
        debug_init();
    stream_init();
    succeeded(CyU3PConnectState(CyTrue, CyTrue), "USB connect");

    for (uint32_t pending;;)
        if (CyU3PEventGet(&events, ALL_EVENTS, CYU3P_EVENT_OR_CLEAR, &pending, CYU3P_WAIT_FOREVER) ==
            CY_U3P_SUCCESS)
            handle(pending);
}

static void halt_unless(CyBool_t ok)
{
    if (ok)
        return;
    for (;;) {
    }
}

void CyFxApplicationDefine(void)
{
    void *stack = CyU3PMemAlloc(STACK_SIZE);
    halt_unless(CyU3PEventCreate(&events) == CY_U3P_SUCCESS);
    halt_unless(CyU3PThreadCreate(&thread, "21:camera", run, 0, stack, STACK_SIZE, THREAD_PRIORITY,
                                  THREAD_PRIORITY, CYU3P_NO_TIME_SLICE, CYU3P_AUTO_START) == CY_U3P_SUCCESS);
}

int main(void)
{
    /* At the usual 384 MHz, a 32-bit bus at 100 MHz overruns. */
    CyU3PSysClockConfig_t clocks = {
        .setSysClk400 = CyTrue, .cpuClkDiv = 2, .dmaClkDiv = 2, .mmioClkDiv = 2, .clkSrc = CY_U3P_SYS_CLK};
    /* A 32-bit matrix whatever the bus, which leaves the UART on AN75779's pins. */
    CyU3PIoMatrixConfig_t pins = {
        .isDQ32Bit = CyTrue, .useUart = CyTrue, .useI2C = CyTrue, .lppMode = CY_U3P_IO_MATRIX_LPP_DEFAULT};
    halt_unless(CyU3PDeviceInit(&clocks) == CY_U3P_SUCCESS);
    halt_unless(CyU3PDeviceCacheControl(CyTrue, CyFalse, CyFalse) == CY_U3P_SUCCESS);
    halt_unless(CyU3PDeviceConfigureIOMatrix(&pins) == CY_U3P_SUCCESS);
    CyU3PKernelEntry();
    return 0;
}
