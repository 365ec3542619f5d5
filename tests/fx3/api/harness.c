#include "harness.h"

#include <cyu3uart.h>

#define TIMER_PIN     50
#define INTERRUPT_PIN 51

#define ENDPOINT(address, type, size, interval) 7, 5, address, type, (size) % 256, (size) / 256, interval
#define SUPER_ENDPOINT(address, type, size, interval)                                                        \
    ENDPOINT(address, type, size, interval), 6, 0x30, 0, 0, (interval) ? (size) % 256 : 0,                   \
        (interval) ? (size) / 256 : 0
#define CONFIGURATION(endpoint, length, bulk_size)                                                           \
    {                                                                                                        \
        9, 2, 18 + 6 * (length), 0, 1, 1, 0, 0xE0, 1, 9, 4, 0, 0, 6, 0xFF, 0, 0, 0,                          \
            endpoint(0x81, 2, bulk_size, 0), endpoint(0x82, 2, bulk_size, 0), endpoint(1, 2, bulk_size, 0),  \
            endpoint(2, 2, bulk_size, 0), endpoint(0x83, 1, 1024, 1), endpoint(0x84, 3, 64, 4)               \
    }

static CyBool_t connected, has_checked;
static char failures[2048], marks[64];
static void (*interrupt_function)(void);

static uint8_t *next_failure(void)
{
    return (uint8_t *)failures + CY_U3P_MIN(strlen(failures), sizeof failures - 200);
}

void check(int line, uint32_t value, uint32_t least, uint32_t most)
{
    has_checked = CyTrue;
    if (value < least || value > most)
        CyU3PDebugStringPrint(next_failure(), 200, "line %d: %u (0x%x), not %u (0x%x)\n", line, value, value,
                              least, least);
}

void mark(uint32_t letter)
{
    marks[strlen(marks) % (sizeof marks - 1)] = (char)letter;
}

void check_marks(int line, const char *wanted)
{
    has_checked = CyTrue;
    if (strcmp(marks, wanted) != 0)
        CyU3PDebugStringPrint(next_failure(), 200, "line %d: %s, not %s\n", line, marks, wanted);
    memset(marks, 0, sizeof marks);
}

CyU3PThread *spawn(CyU3PThreadEntry_t entry, uint32_t input, uint32_t priority, uint32_t time_slice)
{
    static CyU3PThread threads[40];
    static unsigned count;
    CyU3PThread *thread = &threads[count++];
    CyU3PThreadCreate(thread, "case", entry, input, CyU3PMemAlloc(512), 512, priority, priority, time_slice,
                      CYU3P_AUTO_START);
    return thread;
}

static void on_pin(uint8_t pin)
{
    (void)pin;
    interrupt_function();
}

void in_interrupt(void (*function)(void))
{
    interrupt_function = function;
    CyU3PRegisterGpioCallBack(on_pin);
    CyU3PDeviceGpioOverride(INTERRUPT_PIN, CyTrue);
    CyU3PGpioSetSimpleConfig(INTERRUPT_PIN, &(CyU3PGpioSimpleConfig_t){CyFalse, CyTrue, CyTrue, CyTrue,
                                                                       CY_U3P_GPIO_INTR_POS_EDGE});
    CyU3PGpioSetValue(INTERRUPT_PIN, CyTrue);
}

uint32_t microseconds(void)
{
    uint32_t ticks = 0;
    CyU3PGpioComplexSampleNow(TIMER_PIN, &ticks);
    return ticks / 24;
}

void start_usb(void)
{
    static uint8_t device[] = {18, 1, 0, 2, 0, 0, 0, 9, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1};
    static uint8_t super[] = CONFIGURATION(SUPER_ENDPOINT, 13, 1024),
                   high[] = CONFIGURATION(ENDPOINT, 7, 512), full[] = CONFIGURATION(ENDPOINT, 7, 64);
    CyU3PUsbStart();
    CyU3PUsbSetDesc(CY_U3P_USB_SET_SS_DEVICE_DESCR, 0, device);
    CyU3PUsbSetDesc(CY_U3P_USB_SET_HS_DEVICE_DESCR, 0, device);
    CyU3PUsbSetDesc(CY_U3P_USB_SET_SS_CONFIG_DESCR, 0, super);
    CyU3PUsbSetDesc(CY_U3P_USB_SET_HS_CONFIG_DESCR, 0, high);
    CyU3PUsbSetDesc(CY_U3P_USB_SET_FS_CONFIG_DESCR, 0, full);
    for (const uint8_t *endpoint = super + 18; endpoint < super + sizeof super; endpoint += 13)
        CyU3PSetEpConfig(endpoint[2],
                         &(CyU3PEpConfig_t){.enable = CyTrue,
                                            .epType = endpoint[3],
                                            .pcktSize = CY_U3P_MAKEWORD(endpoint[5], endpoint[4]),
                                            .burstLen = 1});
}

void connect_to_host(void)
{
    if (connected)
        return;
    connected = CyTrue;
    start_usb();
    CyU3PConnectState(CyTrue, CyTrue);
    CyU3PThreadSleep(30);
}

void start_port(void)
{
    CyU3PPibInit(CyTrue, &(CyU3PPibClock_t){.clkDiv = 4, .clkSrc = CY_U3P_SYS_CLK});
}

void mark_dma_event(CyU3PDmaCbType_t type)
{
    mark((uint8_t) "XSRpcAEPC"[__builtin_ctz(type)]);
}

static void on_dma_event(CyU3PDmaChannel *channel, CyU3PDmaCbType_t type, CyU3PDmaCBInput_t *input)
{
    (void)channel, (void)input;
    mark_dma_event(type);
}

uint32_t create_channel(CyU3PDmaChannel *channel, CyU3PDmaType_t type, CyU3PDmaSocketId_t from,
                        CyU3PDmaSocketId_t to, uint16_t size)
{
    CyU3PDmaChannelDestroy(channel);
    return CyU3PDmaChannelCreate(channel, type,
                                 &(CyU3PDmaChannelConfig_t){.size = size,
                                                            .count = 2,
                                                            .prodSckId = from,
                                                            .consSckId = to,
                                                            .notification = 0x1FF,
                                                            .cb = on_dma_event});
}

void open_uart(void)
{
    CyU3PUartInit();
    CyU3PUartSetConfig(&(CyU3PUartConfig_t){.txEnable = CyTrue,
                                            .isDma = CyTrue,
                                            .baudRate = CY_U3P_UART_BAUDRATE_115200,
                                            .stopBit = CY_U3P_UART_ONE_STOP_BIT},
                       NULL);
    CyU3PUartTxSetBlockXfer(0xFFFFFFFF);
    CyU3PDebugInit(CY_U3P_LPP_SOCKET_UART_CONS, 4);
    CyU3PDebugPreamble(CyFalse);
}

static void run(uint32_t unused)
{
    (void)unused;
    open_uart();
    CyU3PGpioInit(&(CyU3PGpioClock_t){.fastClkDiv = 16, .clkSrc = CY_U3P_SYS_CLK}, NULL);
    CyU3PDeviceGpioOverride(TIMER_PIN, CyFalse);
    CyU3PGpioSetComplexConfig(TIMER_PIN, &(CyU3PGpioComplexConfig_t){.timerMode = CY_U3P_GPIO_TIMER_HIGH_FREQ,
                                                                     .period = 0xFFFFFFFF});
    test_case();
    for (const char *letter = failures; *letter; letter++)
        SAY("%c", *letter);
    if (has_checked)
        SAY("checked\n");
    connect_to_host();
}

void CyFxApplicationDefine(void)
{
    spawn(run, 0, 8, CYU3P_NO_TIME_SLICE);
}

int main(void)
{
    CyU3PDeviceInit(NULL);
    CyU3PDeviceConfigureIOMatrix(
        &(CyU3PIoMatrixConfig_t){.isDQ32Bit = CyTrue, .useUart = CyTrue, .useI2C = CyTrue});
    CyU3PKernelEntry();
    return 0;
}
