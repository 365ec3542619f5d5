/* The GPIO pins. One that the firmware does not drive has the board's level, or else that of its pull
 * resistor, or else is low. */
#include <gpio_regs.h>

#include "fx3/sdk/runtime.h"

static bool drives(const gpio_pin_t *gpio, bool level)
{
    return gpio->configured && (level ? gpio->drives_high : gpio->drives_low);
}

static bool level_of(unsigned pin)
{
    const gpio_pin_t *gpio = &sdk->gpio.pins[pin];
    const sensor_t *sensor = sdk->sensor;
    bool own = gpio->has_timer ? gpio_timer_level(gpio) : gpio->level;
    if (drives(gpio, own))
        return own;
    if (sdk->outside.driven >> pin & 1)
        return sdk->outside.levels >> pin & 1;
    if (pin == sensor->config->fv_gpio || pin == sensor->config->lv_gpio) {
        domain_sync(&sdk->gpif->domain);
        return (pin == sensor->config->fv_gpio ? sensor->raster.fv : sensor->raster.lv).value;
    }
    return gpio->pull == CY_U3P_GPIO_IO_MODE_WPU ||
           (drives(gpio, false) && !gpio->pull); /* open drain has a pull-up */
}

uint64_t gpio_levels(void)
{
    uint64_t levels = 0;
    for (unsigned pin = 0; pin < GPIO_PINS; pin++)
        levels |= (uint64_t)level_of(pin) << pin;
    return levels;
}

void gpio_raise(unsigned pin)
{
    sdk->gpio.interrupts |= 1ULL << pin;
    if (sdk->kernel.started)
        cpu_raise(sdk->cpu, INTERRUPT_GPIO);
}

void gpio_look_at(unsigned pin)
{
    gpio_pin_t *gpio = &sdk->gpio.pins[pin];
    if (!gpio->configured || !gpio->reads)
        return;
    bool level = level_of(pin), is_edge = level != gpio->seen;
    gpio->seen = level;
    if (gpio->interrupt == (level ? CY_U3P_GPIO_INTR_HIGH_LEVEL : CY_U3P_GPIO_INTR_LOW_LEVEL) ||
        (is_edge && (gpio->interrupt == CY_U3P_GPIO_INTR_BOTH_EDGE ||
                     gpio->interrupt == (level ? CY_U3P_GPIO_INTR_POS_EDGE : CY_U3P_GPIO_INTR_NEG_EDGE))))
        gpio_raise(pin);
}

void gpio_on_interrupt(void *unused)
{
    (void)unused;
    uint64_t pins = sdk->gpio.interrupts;
    for (sdk->gpio.interrupts = 0; pins; pins &= pins - 1) {
        uint8_t pin = (uint8_t)__builtin_ctzll(pins);
        cpu_spend(sdk->cpu, COST_REGISTER_CALL);
        if (!sdk->gpio.callback)
            continue;
        sdk->gpio.callback(pin);
        gpio_look_at(pin); /* a level interrupts for as long as it lasts */
    }
}

static CyU3PReturnStatus_t assign(uint8_t pin, bool is_assigned, bool is_complex)
{
    if (pin >= GPIO_PINS)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, NO_SUCH_PIN);
    sdk->gpio.pins[pin].assigned = is_assigned;
    sdk->gpio.pins[pin].is_complex = is_complex;
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PDeviceGpioOverride(uint8_t pin, CyBool_t simple)
{
    SDK_CALL(COST_REGISTER_CALL);
    return assign(pin, true, !simple);
}

CyU3PReturnStatus_t CyU3PDeviceGpioRestore(uint8_t pin)
{
    SDK_CALL(COST_REGISTER_CALL);
    bool is_complex = sdk->matrix.gpioComplexEn[pin / 32 % 2] >> pin % 32 & 1;
    return assign(pin, is_complex || sdk->matrix.gpioSimpleEn[pin / 32 % 2] >> pin % 32 & 1, is_complex);
}

CyBool_t CyU3PIsGpioValid(uint8_t pin)
{
    SDK_CALL(COST_BASIC_BLOCK);
    return pin < GPIO_PINS;
}

CyBool_t CyU3PIsGpioSimpleIOConfigured(uint32_t pin)
{
    SDK_CALL(COST_REGISTER_CALL);
    return pin < GPIO_PINS && sdk->gpio.pins[pin].assigned && !sdk->gpio.pins[pin].is_complex;
}

CyBool_t CyU3PIsGpioComplexIOConfigured(uint32_t pin)
{
    SDK_CALL(COST_REGISTER_CALL);
    return pin < GPIO_PINS && sdk->gpio.pins[pin].assigned && sdk->gpio.pins[pin].is_complex;
}

CyU3PReturnStatus_t gpio_start(const CyU3PGpioClock_t *clock)
{
    if (!clock)
        return sdk_refuse(CY_U3P_ERROR_NULL_POINTER, GIVEN_NULL);
    if (sdk->gpio.fast_hz)
        return sdk_refuse(CY_U3P_ERROR_ALREADY_STARTED, STARTED_TWICE);
    if (clock->fastClkDiv < 2 || clock->fastClkDiv > 16 || clock->slowClkDiv == 1 || clock->slowClkDiv > 64 ||
        clock->clkSrc >= CY_U3P_NUM_CLK_SRC)
        return sdk_refuse(
            CY_U3P_ERROR_BAD_ARGUMENT,
            "fastClkDiv must be 2 to 16, slowClkDiv 0 or 2 to 64, and the source one of the four");
    sdk->gpio.fast_hz = 2 * sdk_source_hz(clock->clkSrc) / (2U * clock->fastClkDiv + (clock->halfDiv != 0));
    sdk->gpio.slow_hz = clock->slowClkDiv ? sdk->gpio.fast_hz / clock->slowClkDiv : 0;
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PGpioInit(CyU3PGpioClock_t *clock, CyU3PGpioIntrCb_t callback)
{
    SDK_CALL(COST_SETUP_CALL);
    CyU3PReturnStatus_t status = gpio_start(clock);
    if (status == CY_U3P_SUCCESS)
        sdk->gpio.callback = callback;
    return status;
}

/* What is not driven has a pull-up at the sensor. */
static void drive(unsigned pin, bool level)
{
    gpio_pin_t *gpio = &sdk->gpio.pins[pin];
    gpio->level = level;
    sensor_see_gpio(sdk->sensor, pin, level || !drives(gpio, false));
    gpio_look_at(pin);
}

static void disable(unsigned pin)
{
    gpio_pin_t *gpio = &sdk->gpio.pins[pin];
    if (!gpio->configured)
        return;
    gpio->configured = gpio->has_timer = gpio->drives_low = gpio->drives_high = gpio->reads = false;
    gpio->interrupt = CY_U3P_GPIO_NO_INTR;
    drive(pin, false);
}

void gpio_stop(void)
{
    sdk->gpio.fast_hz = 0;
    sdk->gpio.interrupts = 0;
    for (unsigned pin = 0; pin < GPIO_PINS; pin++)
        disable(pin);
}

CyU3PReturnStatus_t CyU3PGpioDeInit(void)
{
    SDK_CALL(COST_SETUP_CALL);
    if (!sdk->gpio.fast_hz)
        return CY_U3P_ERROR_NOT_STARTED;
    gpio_stop();
    return CY_U3P_SUCCESS;
}

void CyU3PRegisterGpioCallBack(CyU3PGpioIntrCb_t callback)
{
    SDK_CALL(COST_BASIC_BLOCK);
    sdk->gpio.callback = callback;
}

static CyU3PReturnStatus_t check_number(uint8_t pin)
{
    if (!sdk->gpio.fast_hz)
        return sdk_refuse(CY_U3P_ERROR_NOT_STARTED, "CyU3PGpioInit must come first");
    return pin < GPIO_PINS ? CY_U3P_SUCCESS : sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, NO_SUCH_PIN);
}

CyU3PReturnStatus_t gpio_check(uint8_t pin)
{
    CyU3PReturnStatus_t status = check_number(pin);
    return status == CY_U3P_SUCCESS && !sdk->gpio.pins[pin].configured
               ? sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "the pin has not been configured")
               : status;
}

static CyU3PReturnStatus_t check_usable(uint8_t pin)
{
    CyU3PReturnStatus_t status = gpio_check(pin);
    return status == CY_U3P_SUCCESS && !sdk->gpio.pins[pin].assigned
               ? sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED, "the pin is no longer a GPIO")
               : status;
}

static void on_sync_pin(void *owner, const signal_t *level)
{
    (void)level;
    gpio_look_at(*(const unsigned *)owner);
}

static void watch_if_sync_pin(unsigned pin)
{
    sensor_t *sensor = sdk->sensor;
    const unsigned *gpios[] = {&sensor->config->fv_gpio, &sensor->config->lv_gpio};
    for (size_t i = 0; i < COUNT_OF(gpios); i++) {
        if (pin == *gpios[i] && !sdk->sync_watchers[i].changed) {
            domain_disturb(&sdk->gpif->domain);
            sdk->sync_watchers[i] = (watcher_t){.changed = on_sync_pin, .owner = (void *)gpios[i]};
            signal_watch(i ? &sensor->raster.lv : &sensor->raster.fv, &sdk->sync_watchers[i]);
        }
    }
}

CyU3PReturnStatus_t gpio_configure(uint8_t pin, bool is_complex, const CyU3PGpioSimpleConfig_t *config)
{
    CyU3PReturnStatus_t status = check_number(pin);
    if (status != CY_U3P_SUCCESS)
        return status;
    if (config->intrMode > (is_complex ? CY_U3P_GPIO_INTR_TIMER_ZERO : CY_U3P_GPIO_INTR_HIGH_LEVEL))
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "such a pin has no such interrupt mode");
    bool is_only_a_timer = is_complex && !config->inputEn && !config->driveLowEn && !config->driveHighEn;
    gpio_pin_t *gpio = &sdk->gpio.pins[pin];
    if (!is_only_a_timer && (!gpio->assigned || gpio->is_complex != is_complex))
        return sdk_refuse(CY_U3P_ERROR_NOT_CONFIGURED,
                          "neither the I/O matrix nor an override has made this pin such a GPIO");
    sdk->gpio.interrupts &= ~(1ULL << pin);
    gpio->configured = true;
    gpio->has_timer = is_complex;
    gpio->reads = config->inputEn;
    gpio->drives_low = config->driveLowEn;
    gpio->drives_high = config->driveHighEn;
    gpio->level = config->outValue;
    gpio->seen = level_of(pin);
    gpio->interrupt = config->intrMode;
    watch_if_sync_pin(pin);
    drive(pin, config->outValue);
    return CY_U3P_SUCCESS;
}

CyU3PReturnStatus_t CyU3PGpioSetSimpleConfig(uint8_t pin, CyU3PGpioSimpleConfig_t *config)
{
    SDK_CALL(COST_REGISTER_CALL);
    return config ? gpio_configure(pin, false, config) : CY_U3P_ERROR_NULL_POINTER;
}

CyU3PReturnStatus_t CyU3PGpioDisable(uint8_t pin)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status = check_number(pin);
    if (status == CY_U3P_SUCCESS)
        disable(pin);
    return status;
}

CyU3PReturnStatus_t CyU3PGpioSetIoMode(uint8_t pin, CyU3PGpioIoMode_t mode)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (pin >= GPIO_PINS || mode > CY_U3P_GPIO_IO_MODE_WPD)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    sdk->gpio.pins[pin].pull = mode;
    gpio_look_at(pin);
    return CY_U3P_SUCCESS;
}

static CyU3PReturnStatus_t set_value(uint8_t pin, CyBool_t level, CyU3PReturnStatus_t status)
{
    if (status == CY_U3P_SUCCESS)
        drive(pin, level);
    return status;
}

static CyU3PReturnStatus_t get_value(uint8_t pin, CyBool_t *level, CyU3PReturnStatus_t status)
{
    if (!level)
        return CY_U3P_ERROR_NULL_POINTER;
    if (status != CY_U3P_SUCCESS)
        return status;
    *level = sdk->gpio.pins[pin].reads ? level_of(pin) : sdk->gpio.pins[pin].level;
    polls_note(&sdk->sim->polls,
               (poll_t){POLLED_GPIO, 0, pin, (uint32_t)*level, .last_at = sdk->sim->sched.now});
    return status;
}

CyU3PReturnStatus_t CyU3PGpioSetValue(uint8_t pin, CyBool_t level)
{
    SDK_CALL(COST_REGISTER_CALL);
    return set_value(pin, level, check_usable(pin));
}

CyU3PReturnStatus_t CyU3PGpioSimpleSetValue(uint8_t pin, CyBool_t level)
{
    SDK_CALL(COST_REGISTER_CALL);
    return set_value(pin, level, check_number(pin));
}

CyU3PReturnStatus_t CyU3PGpioGetValue(uint8_t pin, CyBool_t *level)
{
    SDK_CALL(COST_REGISTER_CALL);
    return get_value(pin, level, check_usable(pin));
}

CyU3PReturnStatus_t CyU3PGpioSimpleGetValue(uint8_t pin, CyBool_t *level)
{
    SDK_CALL(COST_REGISTER_CALL);
    return get_value(pin, level, check_number(pin));
}

CyU3PReturnStatus_t CyU3PGpioGetIOValues(uint32_t *first_32, uint32_t *rest)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!sdk->gpio.fast_hz)
        return CY_U3P_ERROR_NOT_STARTED;
    if (first_32)
        *first_32 = (uint32_t)gpio_levels();
    if (rest)
        *rest = (uint32_t)(gpio_levels() >> 32);
    return CY_U3P_SUCCESS;
}

uint32_t gpio_read_register(unsigned pin)
{
    const gpio_pin_t *gpio = &sdk->gpio.pins[pin];
    return gpio->level | level_of(pin) * CY_U3P_LPP_GPIO_IN_VALUE |
           gpio->drives_low * CY_U3P_LPP_GPIO_DRIVE_LO_EN | gpio->drives_high * CY_U3P_LPP_GPIO_DRIVE_HI_EN |
           gpio->reads * CY_U3P_LPP_GPIO_INPUT_EN |
           (uint32_t)gpio->interrupt << CY_U3P_LPP_GPIO_INTRMODE_POS |
           gpio->configured * CY_U3P_LPP_GPIO_ENABLE;
}

void gpio_write_register(unsigned pin, uint32_t value)
{
    gpio_pin_t *gpio = &sdk->gpio.pins[pin];
    gpio->seen = level_of(pin);
    gpio->configured = value & CY_U3P_LPP_GPIO_ENABLE;
    gpio->drives_low = value & CY_U3P_LPP_GPIO_DRIVE_LO_EN;
    gpio->drives_high = value & CY_U3P_LPP_GPIO_DRIVE_HI_EN;
    gpio->reads = value & CY_U3P_LPP_GPIO_INPUT_EN;
    gpio->interrupt =
        (CyU3PGpioIntrMode_t)((value & CY_U3P_LPP_GPIO_INTRMODE_MASK) >> CY_U3P_LPP_GPIO_INTRMODE_POS);
    watch_if_sync_pin(pin);
    drive(pin, value & CY_U3P_LPP_GPIO_OUT_VALUE);
}
