/* General-purpose pins. A complex pin has a timer of its own. */
#pragma once

#include "cyu3lpp.h"

typedef void (*CyU3PGpioIntrCb_t)(uint8_t pin);

CyU3PReturnStatus_t CyU3PGpioInit(CyU3PGpioClock_t *clock, CyU3PGpioIntrCb_t callback);
CyU3PReturnStatus_t CyU3PGpioDeInit(void);
void CyU3PRegisterGpioCallBack(CyU3PGpioIntrCb_t callback); /* it runs in the interrupt */

typedef enum CYU3P_SMALL CyU3PGpioIntrMode_t {
    CY_U3P_GPIO_NO_INTR,
    CY_U3P_GPIO_INTR_POS_EDGE,
    CY_U3P_GPIO_INTR_NEG_EDGE,
    CY_U3P_GPIO_INTR_BOTH_EDGE,
    CY_U3P_GPIO_INTR_LOW_LEVEL,
    CY_U3P_GPIO_INTR_HIGH_LEVEL,
    CY_U3P_GPIO_INTR_TIMER_THRES,
    CY_U3P_GPIO_INTR_TIMER_ZERO,
} CyU3PGpioIntrMode_t;

typedef struct CyU3PGpioSimpleConfig_t {
    CyBool_t outValue, driveLowEn, driveHighEn, inputEn;
    CyU3PGpioIntrMode_t intrMode;
} CyU3PGpioSimpleConfig_t;

CyU3PReturnStatus_t CyU3PGpioSetSimpleConfig(uint8_t pin, CyU3PGpioSimpleConfig_t *config);
CyU3PReturnStatus_t CyU3PGpioSetValue(uint8_t pin, CyBool_t level);
CyU3PReturnStatus_t CyU3PGpioSimpleSetValue(uint8_t pin, CyBool_t level);
CyU3PReturnStatus_t CyU3PGpioGetValue(uint8_t pin, CyBool_t *level);
CyU3PReturnStatus_t CyU3PGpioSimpleGetValue(uint8_t pin, CyBool_t *level);
CyU3PReturnStatus_t CyU3PGpioGetIOValues(uint32_t *first_32, uint32_t *rest);
CyU3PReturnStatus_t CyU3PGpioDisable(uint8_t pin);

typedef enum CYU3P_SMALL CyU3PGpioComplexMode_t {
    CY_U3P_GPIO_MODE_STATIC,
    CY_U3P_GPIO_MODE_TOGGLE,
    CY_U3P_GPIO_MODE_SAMPLE_NOW,
    CY_U3P_GPIO_MODE_PULSE_NOW,
    CY_U3P_GPIO_MODE_PULSE,
    CY_U3P_GPIO_MODE_PWM,
    CY_U3P_GPIO_MODE_MEASURE_LOW,
    CY_U3P_GPIO_MODE_MEASURE_HIGH,
    CY_U3P_GPIO_MODE_MEASURE_LOW_ONCE,
    CY_U3P_GPIO_MODE_MEASURE_HIGH_ONCE,
    CY_U3P_GPIO_MODE_MEASURE_NEG,
    CY_U3P_GPIO_MODE_MEASURE_POS,
    CY_U3P_GPIO_MODE_MEASURE_ANY,
    CY_U3P_GPIO_MODE_MEASURE_NEG_ONCE,
    CY_U3P_GPIO_MODE_MEASURE_POS_ONCE,
    CY_U3P_GPIO_MODE_MEASURE_ANY_ONCE,
} CyU3PGpioComplexMode_t;

typedef enum CYU3P_SMALL CyU3PGpioTimerMode_t {
    CY_U3P_GPIO_TIMER_SHUTDOWN,
    CY_U3P_GPIO_TIMER_HIGH_FREQ,
    CY_U3P_GPIO_TIMER_LOW_FREQ,
    CY_U3P_GPIO_TIMER_STANDBY_FREQ,
    CY_U3P_GPIO_TIMER_POS_EDGE,
    CY_U3P_GPIO_TIMER_NEG_EDGE,
    CY_U3P_GPIO_TIMER_ANY_EDGE,
} CyU3PGpioTimerMode_t;

typedef struct CyU3PGpioComplexConfig_t {
    CyBool_t outValue, driveLowEn, driveHighEn, inputEn;
    CyU3PGpioComplexMode_t pinMode;
    CyU3PGpioIntrMode_t intrMode;
    CyU3PGpioTimerMode_t timerMode;
    uint32_t timer, period, threshold; /* the timer starts at `timer`, and returns to 0 after `period` */
} CyU3PGpioComplexConfig_t;

CyU3PReturnStatus_t CyU3PGpioSetComplexConfig(uint8_t pin, CyU3PGpioComplexConfig_t *config);
CyU3PReturnStatus_t CyU3PGpioComplexSampleNow(uint8_t pin, uint32_t *timer);
CyU3PReturnStatus_t CyU3PGpioComplexUpdate(uint8_t pin, uint32_t threshold, uint32_t period);
CyU3PReturnStatus_t CyU3PGpioComplexGetThreshold(uint8_t pin, uint32_t *threshold);
CyU3PReturnStatus_t CyU3PGpioComplexPulseNow(uint8_t pin, uint32_t threshold);
CyU3PReturnStatus_t CyU3PGpioComplexPulse(uint8_t pin, uint32_t threshold);
CyU3PReturnStatus_t CyU3PGpioComplexMeasureOnce(uint8_t pin, CyU3PGpioComplexMode_t mode);
CyU3PReturnStatus_t CyU3PGpioComplexWaitForCompletion(uint8_t pin, uint32_t *threshold, CyBool_t wait);
