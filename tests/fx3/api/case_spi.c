/* SPI in both modes, with the commands that NOR flashes share. At 8 MHz a byte takes a microsecond. */
#include <cyu3spi.h>

#include "harness.h"

enum {
    PROGRAM = 0x02,
    READ = 0x03,
    STATUS = 0x05,
    WRITE_ENABLE = 0x06,
    FAST_READ = 0x0B,
    ERASE = 0x20,
    ID = 0x9F
};

static CyU3PSpiConfig_t config = {.clock = 8000000, .wordLen = 8};
static uint8_t bytes[16];

static void on_event(CyU3PSpiEvt_t event, CyU3PSpiError_t error)
{
    CHECK(error, CY_U3P_SPI_ERROR_NONE);
    mark((uint8_t) "rte"[event]);
}

static void begin(uint8_t command, uint8_t address, uint32_t length)
{
    SUCCEEDS(CyU3PSpiSetSsnLine(CyTrue));
    SUCCEEDS(CyU3PSpiSetSsnLine(CyFalse));
    SUCCEEDS(CyU3PSpiTransmitWords((uint8_t[]){command, 0, 0, address, 0}, length));
}

static uint8_t answer(uint8_t command, uint8_t address, uint32_t length)
{
    uint8_t byte = 0;
    begin(command, address, length);
    SUCCEEDS(CyU3PSpiReceiveWords(&byte, 1));
    return byte;
}

static void program(uint8_t address, const char *text)
{
    begin(PROGRAM, address, 4);
    CyU3PSpiTransmitWords((uint8_t *)text, strlen(text));
    CyU3PSpiSetSsnLine(CyTrue);
    CyU3PThreadSleep(2);
}

static void check_configuration(void)
{
    FAILS(CyU3PSpiInit(), NOT_CONFIGURED);
    CyU3PDeviceConfigureIOMatrix(&(CyU3PIoMatrixConfig_t){.useUart = CyTrue, .useSpi = CyTrue});
    FAILS(CyU3PSpiSetConfig(&config, NULL), NOT_STARTED);
    SUCCEEDS(CyU3PSpiInit());
    FAILS(CyU3PSpiTransmitWords(bytes, 1), NOT_CONFIGURED);
    FAILS(CyU3PSpiSetConfig(&config, NULL), BAD_ARGUMENT);
    config.leadTime = CY_U3P_SPI_SSN_LAG_LEAD_HALF_CLK;

    CyU3PSpiConfig_t other = config;
    other.ssnCtrl = CY_U3P_SPI_SSN_CTRL_HW_EACH_WORD;
    SUCCEEDS(CyU3PSpiSetConfig(&other, NULL));
    FAILS(CyU3PSpiSetSsnLine(CyFalse), NOT_CONFIGURED);
    SUCCEEDS(CyU3PSpiTransferWords((uint8_t[]){STATUS}, 1, bytes, 2));
    CHECK(bytes[1], 0xFF); /* the command ended with its word */
    other.wordLen = 24;
    SUCCEEDS(CyU3PSpiSetConfig(&other, NULL));
    FAILS(CyU3PSpiReceiveWords(bytes, 4), BAD_ARGUMENT);
    SUCCEEDS(CyU3PSpiReceiveWords(bytes, 3));
    SUCCEEDS(CyU3PSpiSetConfig(&config, NULL));
}

static void check_flash(void)
{
    CHECK(answer(ID, 0, 3), 24); /* 16 MiB */
    program(0xFF, "no");
    CHECK(answer(READ, 0xFF, 4), 0xFF);
    begin(WRITE_ENABLE, 0, 1);
    CHECK(answer(STATUS, 0, 1), 2);
    program(0xFF, "ab");
    CHECK(answer(READ, 0xFF, 4), 'a');
    CHECK(answer(FAST_READ, 0, 5), 'b'); /* a write wraps round within its page */
    begin(WRITE_ENABLE, 0, 1);
    program(0, "a");
    CHECK(answer(READ, 0, 4), 'a' & 'b');
    begin(WRITE_ENABLE, 0, 1);
    begin(ERASE, 0x80, 4);
    CHECK(answer(STATUS, 0, 1) & 1, 1);
    CyU3PThreadSleep(50);
    CHECK(answer(STATUS, 0, 1), 0);
    CHECK(answer(READ, 0, 4), 0xFF);
}

static void check_dma_mode(void)
{
    static CyU3PDmaChannel out, in;
    create_channel(&out, CY_U3P_DMA_TYPE_MANUAL_OUT, CY_U3P_CPU_SOCKET_PROD, CY_U3P_LPP_SOCKET_SPI_CONS, 16);
    create_channel(&in, CY_U3P_DMA_TYPE_MANUAL_IN, CY_U3P_LPP_SOCKET_SPI_PROD, CY_U3P_CPU_SOCKET_CONS, 16);
    FAILS(CyU3PSpiDisableBlockXfer(CyTrue, CyTrue), NOT_CONFIGURED);
    FAILS(CyU3PSpiSetBlockXfer(0, 0), BAD_ARGUMENT);
    begin(WRITE_ENABLE, 0, 1);
    begin(PROGRAM, 0, 4);
    SUCCEEDS(CyU3PSpiSetBlockXfer(16, 0));
    FAILS(CyU3PSpiSetBlockXfer(16, 0), ALREADY_STARTED);
    CyU3PDmaChannelSetupSendBuffer(&out, &(CyU3PDmaBuffer_t){(uint8_t *)"sixteen letters.", 16});
    SUCCEEDS(CyU3PSpiWaitForBlockXfer(CyFalse));
    SUCCEEDS(CyU3PSpiDisableBlockXfer(CyFalse, CyTrue));
    FAILS(CyU3PSpiTransmitWords(bytes, 1), ALREADY_STARTED);
    FAILS(CyU3PSpiSetConfig(&config, NULL), INVALID_SEQUENCE);
    SUCCEEDS(CyU3PSpiDisableBlockXfer(CyTrue, CyFalse));
    CyU3PSpiSetSsnLine(CyTrue);
    CyU3PThreadSleep(2);

    CyU3PRegisterSpiCallBack(on_event);
    begin(READ, 0, 4);
    SUCCEEDS(CyU3PSpiSetBlockXfer(0, 16));
    CyU3PDmaChannelSetupRecvBuffer(&in, &(CyU3PDmaBuffer_t){bytes, .size = 16});
    SUCCEEDS(CyU3PDmaChannelWaitForCompletion(&in, 5));
    SUCCEEDS(CyU3PSpiDisableBlockXfer(CyFalse, CyTrue));
    CHECK(memcmp(bytes, "sixteen letters.", 16), 0);
    CHECK_MARKS("SRr");
    uint32_t start = microseconds();
    SUCCEEDS(CyU3PSpiReceiveWords(bytes, 16));
    CHECK_WITHIN(microseconds() - start, 16, 24);
}

void test_case(void)
{
    check_configuration();
    check_flash();
    check_dma_mode();
    SUCCEEDS(CyU3PSpiDeInit());
    FAILS(CyU3PSpiSetSsnLine(CyTrue), NOT_CONFIGURED);
}
