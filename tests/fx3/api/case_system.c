/* Clocks, heaps, copying, bad pointers, registers, and the calls that only check their arguments. */
#include <cyu3imagesensor.h>
#include <cyu3mmu.h>
#include <cyu3spi.h>

#include "harness.h"

static void check_chip(void)
{
    uint32_t hz = 0;
    uint16_t major = 0, patch = 0;
    FAILS(CyU3PDeviceGetSysClkFreq(NULL), NULL_POINTER);
    SUCCEEDS(CyU3PDeviceGetSysClkFreq(&hz));
    CHECK(hz, 384000000);
    FAILS(CyU3PDeviceInit(&(CyU3PSysClockConfig_t){CyTrue, 1, 2, 2, CyTrue, CY_U3P_SYS_CLK}), BAD_ARGUMENT);
    FAILS(CyU3PDeviceInit(&(CyU3PSysClockConfig_t){CyTrue, 2, 2, 3, CyTrue, CY_U3P_SYS_CLK}), BAD_ARGUMENT);
    SUCCEEDS(CyU3PDeviceInit(&(CyU3PSysClockConfig_t){CyTrue, 2, 2, 2, CyTrue, CY_U3P_SYS_CLK}));
    CyU3PDeviceGetSysClkFreq(&hz);
    CHECK(hz, 403200000);
    FAILS(CyU3PDeviceCacheControl(CyTrue, CyFalse, CyTrue), BAD_ARGUMENT);
    SUCCEEDS(CyU3PDeviceCacheControl(CyTrue, CyTrue, CyTrue));
    FAILS(CyU3PDeviceConfigureIOMatrix(
              &(CyU3PIoMatrixConfig_t){.isDQ32Bit = CyTrue, .lppMode = CY_U3P_IO_MATRIX_LPP_UART_ONLY}),
          BAD_ARGUMENT);
    CHECK(CyU3PDeviceGetPartNumber(), CYPART_USB3014);
    SUCCEEDS(CyU3PSysGetApiVersion(&major, NULL, &patch, NULL));
    CHECK(10 * major + patch, 14);

    CyU3PBusyWait(10000);
    CyU3PThreadSleep(30);
    CHECK_WITHIN(CyU3PDeviceGetCpuLoad(), 24, 28); /* 10 ms of 40, and the start-up */
}

/* The map is that of cyfxtx.c in this folder. */
static void check_heaps(void)
{
    uint8_t *block = CyU3PMemAlloc(0x3000);
    CHECK_WITHIN((uint32_t)(uintptr_t)block, 0x40030000, 0x40031000);
    CHECK(CyU3PMemAlloc(0x1000), 0);
    CyU3PMemFree(block);
    CHECK(CyU3PMemAlloc(0x1000) != NULL, 1);

    uint8_t *buffer = CyU3PDmaBufferAlloc(1);
    CHECK(buffer, 0x40034000 + 2048); /* after the debug output's */
    CHECK(CyU3PDmaBufferFree(buffer), 0);
    CHECK(CyU3PDmaBufferFree(buffer) != 0, 1);
    unsigned count = 0;
    while (CyU3PDmaBufferAlloc(16384))
        count++;
    CHECK(count, (0x80000 - 0x34000 - 2048) / 16384);
}

static void check_copying(void)
{
    uint8_t text[8] = "abcdefg";
    uint32_t words[3] = {1, 20, 300}, copy[3], sum = 0;
    CyU3PMemCopy(text + 1, text, 3);
    CyU3PMemSet(text + 5, 'x', 2);
    CHECK(CyU3PMemCmp(text, "aabcexx", 8), 0);
    CHECK(CyU3PMemCmp("ab", "ac", 2) < 0, 1);
    CyU3PMemCopy32(copy, words, 3);
    FAILS(CyU3PComputeChecksum(copy, 10, &sum), BAD_ARGUMENT);
    SUCCEEDS(CyU3PComputeChecksum(copy, sizeof copy, &sum));
    CHECK(sum, 321);

    CHECK(CyU3PMemCmp((uint8_t *)0x205C, "", 1), 0);
    CyU3PMemCopy(text, (uint8_t *)0x10000000, 1);
    CHECK(text[0], 0);
}

static void check_registers(void)
{
    uint32_t values[2] = {0x12, 0x34};
    uvint32_t *i2s = (uvint32_t *)0xE0000000;
    *i2s |= 0x1000;
    CHECK(*i2s, 0x1000);
    SUCCEEDS(CyU3PWriteDeviceRegisters(&i2s[7], 2, values));
    SUCCEEDS(CyU3PReadDeviceRegisters(&i2s[8], 1, values));
    CHECK(values[0], 0x34);
    FAILS(CyU3PReadDeviceRegisters((uvint32_t *)0xE0000802, 1, values), BAD_ARGUMENT);
    FAILS(CyU3PWriteDeviceRegisters((uvint32_t *)0x40000000, 1, values), BAD_ARGUMENT);
}

static void check_calls_without_effect(void)
{
    uint32_t word = 7;
    CyU3PSysBarrierSync();
    CyU3PSysCleanDCache();
    CyU3PSysFlushDCache();
    CyU3PSysClearDCache();
    CyU3PSysCleanDRegion(&word, 4);
    CyU3PSysFlushDRegion(&word, 4);
    CyU3PSysClearDRegion(&word, 4);
    CHECK(word, 7);
    FAILS(CyU3PMemEnableChecks(CyTrue, NULL), ALREADY_STARTED);
    FAILS(CyU3PBufEnableChecks(CyTrue, NULL), ALREADY_STARTED);
    FAILS(CyU3PSetSerialIoDriveStrength(CY_U3P_DS_FULL_STRENGTH + 1), BAD_ARGUMENT);
    SUCCEEDS(CyU3PSetPportDriveStrength(CY_U3P_DS_FULL_STRENGTH));
    SUCCEEDS(CyU3PSetGpioDriveStrength(CY_U3P_DS_HALF_STRENGTH));
    FAILS(CyU3PSetI2cDriveStrength(CY_U3P_DS_HALF_STRENGTH), NOT_STARTED);
    FAILS(CyU3PI2cSetTimeout(1, 1, 1), NOT_STARTED);
    FAILS(CyU3PSpiSetTimeout(1, 1), NOT_STARTED);
    SUCCEEDS(CyCx3_ImageSensor_Init() | CyCx3_ImageSensor_Sleep() | CyCx3_ImageSensor_Wakeup() |
             CyCx3_ImageSensor_Set_Qvga() | CyCx3_ImageSensor_Set_Vga() | CyCx3_ImageSensor_Set_720p() |
             CyCx3_ImageSensor_Set_1080p() | CyCx3_ImageSensor_Set_5M() |
             CyCx3_ImageSensor_Set_Format(SENSOR_YUV2) | CyCx3_ImageSensor_Trigger_Autofocus());
}

void test_case(void)
{
    check_chip();
    check_heaps();
    check_copying();
    check_registers();
    check_calls_without_effect();
}
