/* Simple and complex GPIO. The board raises GPIO 45 for 2 ms, twice. The harness's fast clock is 24 MHz. */
#include <gpio_regs.h>

#include "harness.h"

enum {
    INPUT = 45,
    OUTPUT = 52,
    COMPLEX = 53
};

static CyU3PSemaphore interrupted;
static unsigned interrupts;

static uint32_t configure_input(CyU3PGpioIntrMode_t mode)
{
    return CyU3PGpioSetSimpleConfig(INPUT, &(CyU3PGpioSimpleConfig_t){.inputEn = CyTrue, .intrMode = mode});
}

static CyBool_t level(uint8_t pin)
{
    CyBool_t value = 2;
    SUCCEEDS(CyU3PGpioGetValue(pin, &value));
    return value;
}

static void on_pin(uint8_t pin)
{
    CHECK(CyU3PThreadIdentify(), 0);
    interrupts++;
    if (pin != INPUT)
        return;
    mark('0' + level(pin));
    if (interrupts == 5)
        configure_input(CY_U3P_GPIO_NO_INTR);
    CyU3PSemaphorePut(&interrupted);
}

static void check_simple(void)
{
    CyBool_t value = CyFalse;
    uint32_t rest = 0;
    FAILS(CyU3PGpioInit(&(CyU3PGpioClock_t){.fastClkDiv = 2}, NULL), ALREADY_STARTED);
    FAILS(configure_input(CY_U3P_GPIO_NO_INTR), NOT_CONFIGURED);
    FAILS(CyU3PDeviceGpioOverride(61, CyTrue), BAD_ARGUMENT);
    CHECK(CyU3PIsGpioValid(60) - CyU3PIsGpioValid(61), 1);
    SUCCEEDS(CyU3PDeviceGpioOverride(INPUT, CyTrue));
    CHECK(CyU3PIsGpioSimpleIOConfigured(INPUT) - CyU3PIsGpioComplexIOConfigured(INPUT), 1);
    FAILS(CyU3PGpioGetValue(INPUT, &value), NOT_CONFIGURED);
    SUCCEEDS(CyU3PGpioSimpleGetValue(INPUT, &value));
    SUCCEEDS(CyU3PGpioDisable(INPUT));
    FAILS(configure_input(CY_U3P_GPIO_INTR_TIMER_ZERO), BAD_ARGUMENT);
    SUCCEEDS(configure_input(CY_U3P_GPIO_NO_INTR));
    SUCCEEDS(CyU3PGpioSetIoMode(INPUT, CY_U3P_GPIO_IO_MODE_WPU));
    CHECK(level(INPUT), 1);
    SUCCEEDS(CyU3PGpioSetIoMode(INPUT, CY_U3P_GPIO_IO_MODE_WPD));
    CHECK(level(INPUT), 0);

    /* Without its input stage, a pin reads as what was written, even if it does not drive that. */
    CyU3PDeviceGpioOverride(OUTPUT, CyTrue);
    SUCCEEDS(CyU3PGpioSetSimpleConfig(OUTPUT, &(CyU3PGpioSimpleConfig_t){.outValue = CyTrue}));
    CHECK(level(OUTPUT), 1);
    CY_U3P_LPP_GPIO_SIMPLE(OUTPUT) |=
        CY_U3P_LPP_GPIO_DRIVE_HI_EN | CY_U3P_LPP_GPIO_DRIVE_LO_EN | CY_U3P_LPP_GPIO_INPUT_EN;
    SUCCEEDS(CyU3PGpioGetIOValues(NULL, &rest));
    CHECK(rest, 1 << (OUTPUT - 32));
    CHECK(GPIO->lpp_gpio_invalue1, 1 << (OUTPUT - 32));
    SUCCEEDS(CyU3PGpioSimpleSetValue(OUTPUT, CyFalse));
    CHECK(CY_U3P_LPP_GPIO_SIMPLE(OUTPUT), 0x80000070);
    SUCCEEDS(CyU3PDeviceGpioRestore(OUTPUT));
    FAILS(CyU3PGpioSetValue(OUTPUT, CyTrue), NOT_CONFIGURED);
}

static void check_interrupts(void)
{
    CyU3PSemaphoreCreate(&interrupted, 0);
    CyU3PRegisterGpioCallBack(on_pin);
    configure_input(CY_U3P_GPIO_INTR_BOTH_EDGE);
    connect_to_host();
    SUCCEEDS(CyU3PSemaphoreGet(&interrupted, 100));
    uint32_t start = microseconds();
    SUCCEEDS(CyU3PSemaphoreGet(&interrupted, 100));
    CHECK_WITHIN(microseconds() - start, 1990, 2010);
    configure_input(CY_U3P_GPIO_INTR_HIGH_LEVEL); /* which comes again until the callback ends it */
    SUCCEEDS(CyU3PSemaphoreGet(&interrupted, 100));
    CHECK_MARKS("10111");
}

/* The period is 1 ms, and the threshold a quarter of that. */
static uint32_t configure_complex(CyU3PGpioComplexMode_t mode, CyU3PGpioIntrMode_t interrupt)
{
    return CyU3PGpioSetComplexConfig(
        COMPLEX, &(CyU3PGpioComplexConfig_t){CyFalse, CyTrue, CyTrue, CyTrue, mode, interrupt,
                                             CY_U3P_GPIO_TIMER_HIGH_FREQ, 0, 23999, 6000});
}

/* Between its next two edges. */
static uint32_t time_at(CyBool_t wanted)
{
    while (level(COMPLEX) != wanted)
        continue;
    uint32_t start = microseconds();
    while (level(COMPLEX) == wanted)
        continue;
    return microseconds() - start;
}

static void check_complex(void)
{
    uint32_t value = 0;
    FAILS(configure_complex(CY_U3P_GPIO_MODE_PWM, 0), NOT_CONFIGURED);
    CyU3PDeviceGpioOverride(COMPLEX, CyFalse);
    FAILS(CyU3PGpioComplexUpdate(COMPLEX, 1, 2), NOT_CONFIGURED);
    FAILS(configure_complex(CY_U3P_GPIO_MODE_MEASURE_ANY_ONCE + 1, 0), BAD_ARGUMENT);
    SUCCEEDS(configure_complex(CY_U3P_GPIO_MODE_PWM, 0));
    CHECK_WITHIN(time_at(1), 740, 760);
    SUCCEEDS(CyU3PGpioComplexUpdate(COMPLEX, 12000, 47999));
    CHECK_WITHIN(time_at(1), 1490, 1510);
    SUCCEEDS(CyU3PGpioComplexGetThreshold(COMPLEX, &value));
    CHECK(value, 12000);
    FAILS(CyU3PGpioComplexSampleNow(COMPLEX, &value), NOT_SUPPORTED);
    FAILS(CyU3PGpioComplexPulse(COMPLEX, 1), NOT_SUPPORTED);
    FAILS(CyU3PGpioComplexWaitForCompletion(COMPLEX, NULL, CyTrue), NOT_SUPPORTED);

    interrupts = 0;
    configure_complex(CY_U3P_GPIO_MODE_TOGGLE, CY_U3P_GPIO_INTR_TIMER_THRES);
    CHECK_WITHIN(time_at(1), 990, 1010);
    CHECK(interrupts, 2);

    configure_complex(CY_U3P_GPIO_MODE_STATIC, 0);
    FAILS(CyU3PGpioComplexPulse(COMPLEX, 0), BAD_ARGUMENT);
    SUCCEEDS(CyU3PGpioComplexPulse(COMPLEX, 2400));
    CHECK(level(COMPLEX), 0);
    CHECK_WITHIN(time_at(1), 90, 110);
    SUCCEEDS(CyU3PGpioComplexPulseNow(COMPLEX, 4800));
    FAILS(CyU3PGpioComplexWaitForCompletion(COMPLEX, NULL, CyFalse), TIMEOUT);
    CHECK(level(COMPLEX), 1);
    SUCCEEDS(CyU3PGpioComplexWaitForCompletion(COMPLEX, &value, CyTrue));
    CHECK(level(COMPLEX), 0);
    SUCCEEDS(CyU3PGpioComplexSampleNow(COMPLEX, &value));
    CHECK_WITHIN(value, 4800, 4800 + 240);
}

void test_case(void)
{
    check_simple();
    check_interrupts();
    check_complex();
    SUCCEEDS(CyU3PGpioDeInit());
    FAILS(CyU3PGpioSetValue(INPUT, CyTrue), NOT_STARTED);
    FAILS(CyU3PGpioInit(&(CyU3PGpioClock_t){.fastClkDiv = 1}, NULL), BAD_ARGUMENT);
}
