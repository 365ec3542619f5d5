/* The timer of a complex GPIO pin: counting, PWM, pulses and their interrupts. Only the firmware itself sees
 * such a pin move. Left out: measuring, and counting a pin's edges. */
#include "fx3/sdk/runtime.h"

#define STANDBY_HZ 32768

/* From a timer of 0, without wrapping round. */
static uint64_t ticks_of(const gpio_pin_t *gpio)
{
    return gpio->timer_start + (gpio->timer.hz ? clock_edges_by(&gpio->timer, sdk->sim->sched.now) - 1 : 0);
}

static uint64_t span_of(const gpio_pin_t *gpio)
{
    return (uint64_t)gpio->timer_period + 1;
}

bool gpio_timer_level(const gpio_pin_t *gpio)
{
    uint64_t ticks = ticks_of(gpio), span = span_of(gpio);
    if (gpio->mode == CY_U3P_GPIO_MODE_PWM)
        return gpio->level ^ (ticks % span >= gpio->threshold);
    if (gpio->mode == CY_U3P_GPIO_MODE_TOGGLE)
        return gpio->level ^ (gpio->threshold < span && (ticks + span - gpio->threshold) / span % 2);
    return gpio->level ^ (ticks >= gpio->pulse_from && ticks < gpio->pulse_to);
}

static void arm_interrupt(gpio_pin_t *gpio)
{
    uint64_t span = span_of(gpio), ticks = ticks_of(gpio),
             at = gpio->interrupt == CY_U3P_GPIO_INTR_TIMER_THRES ? gpio->threshold : 0;
    bool is_due =
        gpio->has_timer && gpio->timer.hz && gpio->interrupt >= CY_U3P_GPIO_INTR_TIMER_THRES && at < span;
    sched_arm(&sdk->sim->sched, &gpio->alarm,
              is_due ? clock_edge_time(&gpio->timer,
                                       ticks - gpio->timer_start + (at + span - 1 - ticks % span) % span + 1)
                     : TIME_NEVER);
}

static void on_alarm(void *owner)
{
    gpio_pin_t *gpio = owner;
    if (gpio->has_timer)
        gpio_raise((unsigned)(gpio - sdk->gpio.pins));
    arm_interrupt(gpio);
}

static void restart(gpio_pin_t *gpio, uint32_t hz, uint32_t count, uint32_t threshold, uint32_t period)
{
    gpio->timer = hz ? clock_make(sdk->sim->sched.now, hz) : (sim_clock_t){0};
    gpio->timer_start = count;
    gpio->threshold = threshold;
    gpio->timer_period = period;
    gpio->pulse_to = 0;
    sdk_add_timer(&gpio->alarm, on_alarm, gpio);
    arm_interrupt(gpio);
}

CyU3PReturnStatus_t CyU3PGpioSetComplexConfig(uint8_t pin, CyU3PGpioComplexConfig_t *config)
{
    SDK_CALL(COST_REGISTER_CALL);
    if (!config)
        return sdk_refuse(CY_U3P_ERROR_NULL_POINTER, GIVEN_NULL);
    if (config->pinMode > CY_U3P_GPIO_MODE_MEASURE_ANY_ONCE || config->timerMode > CY_U3P_GPIO_TIMER_ANY_EDGE)
        return sdk_refuse(CY_U3P_ERROR_BAD_ARGUMENT, "there is no such pin mode or timer mode");
    if (config->pinMode > CY_U3P_GPIO_MODE_PWM || config->timerMode > CY_U3P_GPIO_TIMER_STANDBY_FREQ)
        sdk_not_modelled("a complex GPIO that measures its pin, or counts its edges");
    CyU3PReturnStatus_t status =
        gpio_configure(pin, true,
                       &(CyU3PGpioSimpleConfig_t){config->outValue, config->driveLowEn, config->driveHighEn,
                                                  config->inputEn, config->intrMode});
    if (status != CY_U3P_SUCCESS)
        return status;
    const uint32_t rates[] = {0, sdk->gpio.fast_hz, sdk->gpio.slow_hz, STANDBY_HZ};
    sdk->gpio.pins[pin].mode = config->pinMode;
    restart(&sdk->gpio.pins[pin], rates[config->timerMode], config->timer, config->threshold, config->period);
    return CY_U3P_SUCCESS;
}

/* Null, with the reason in `status`, unless it is a complex pin that has been set up. */
static gpio_pin_t *find_pin(uint8_t pin, CyU3PReturnStatus_t *status)
{
    *status = gpio_check(pin);
    if (*status == CY_U3P_SUCCESS && !sdk->gpio.pins[pin].has_timer)
        *status = CY_U3P_ERROR_NOT_CONFIGURED;
    return *status == CY_U3P_SUCCESS ? &sdk->gpio.pins[pin] : NULL;
}

/* A sample and a pulse are modes too, so each needs a pin that is doing nothing else. */
static bool is_static(const gpio_pin_t *gpio)
{
    return gpio->mode == CY_U3P_GPIO_MODE_STATIC && ticks_of(gpio) >= gpio->pulse_to;
}

/* The chip samples into the threshold. */
CyU3PReturnStatus_t CyU3PGpioComplexSampleNow(uint8_t pin, uint32_t *timer)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status = CY_U3P_ERROR_NULL_POINTER;
    gpio_pin_t *gpio = timer ? find_pin(pin, &status) : NULL;
    if (!gpio)
        return status;
    if (!is_static(gpio))
        return CY_U3P_ERROR_NOT_SUPPORTED;
    *timer = gpio->threshold = (uint32_t)(ticks_of(gpio) % span_of(gpio));
    arm_interrupt(gpio);
    return status;
}

CyU3PReturnStatus_t CyU3PGpioComplexGetThreshold(uint8_t pin, uint32_t *threshold)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status = CY_U3P_ERROR_NULL_POINTER;
    const gpio_pin_t *gpio = threshold ? find_pin(pin, &status) : NULL;
    if (gpio)
        *threshold = gpio->threshold;
    return status;
}

CyU3PReturnStatus_t CyU3PGpioComplexUpdate(uint8_t pin, uint32_t threshold, uint32_t period)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status;
    gpio_pin_t *gpio = find_pin(pin, &status);
    if (gpio)
        restart(gpio, gpio->timer.hz, (uint32_t)(ticks_of(gpio) % span_of(gpio)), threshold, period);
    return status;
}

static CyU3PReturnStatus_t pulse(uint8_t pin, uint32_t threshold, bool at_once)
{
    CyU3PReturnStatus_t status;
    gpio_pin_t *gpio = find_pin(pin, &status);
    if (!gpio)
        return status;
    if (threshold == 0)
        return CY_U3P_ERROR_BAD_ARGUMENT;
    if (!is_static(gpio) || (!gpio->drives_low && !gpio->drives_high))
        return CY_U3P_ERROR_NOT_SUPPORTED;
    restart(gpio, gpio->timer.hz, at_once ? 0 : (uint32_t)(ticks_of(gpio) % span_of(gpio)), threshold,
            gpio->timer_period);
    gpio->pulse_from = at_once ? 0 : span_of(gpio);
    gpio->pulse_to = gpio->pulse_from + threshold;
    return status;
}

CyU3PReturnStatus_t CyU3PGpioComplexPulseNow(uint8_t pin, uint32_t threshold)
{
    SDK_CALL(COST_REGISTER_CALL);
    return pulse(pin, threshold, true);
}

CyU3PReturnStatus_t CyU3PGpioComplexPulse(uint8_t pin, uint32_t threshold)
{
    SDK_CALL(COST_REGISTER_CALL);
    return pulse(pin, threshold, false);
}

CyU3PReturnStatus_t CyU3PGpioComplexWaitForCompletion(uint8_t pin, uint32_t *threshold, CyBool_t wait)
{
    SDK_CALL(COST_REGISTER_CALL);
    CyU3PReturnStatus_t status;
    const gpio_pin_t *gpio = find_pin(pin, &status);
    if (!gpio)
        return status;
    if (gpio->mode != CY_U3P_GPIO_MODE_STATIC)
        return CY_U3P_ERROR_NOT_SUPPORTED;
    if (ticks_of(gpio) < gpio->pulse_to && (!wait || !gpio->timer.hz))
        return CY_U3P_ERROR_TIMEOUT;
    if (ticks_of(gpio) < gpio->pulse_to)
        cpu_spin_until(sdk->cpu, clock_edge_time(&gpio->timer, gpio->pulse_to - gpio->timer_start));
    if (threshold)
        *threshold = gpio->threshold;
    return status;
}
