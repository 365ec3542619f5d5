/* The registers of the simple GPIO pins, through which firmware bangs bits faster than by the API. */
#pragma once

#include "cyu3types.h"

typedef struct {
    uvint32_t complex_pins[64];
    uvint32_t lpp_gpio_simple[180]; /* there are 61 */
    uvint32_t lpp_gpio_invalue0, lpp_gpio_invalue1;
} GPIO_REGS_T, *PGPIO_REGS_T;

#define GPIO_BASE_ADDR              0xE0001000
#define GPIO                        ((PGPIO_REGS_T)GPIO_BASE_ADDR)
#define CY_U3P_LPP_GPIO_SIMPLE(pin) (GPIO->lpp_gpio_simple[pin])

#define CY_U3P_LPP_GPIO_OUT_VALUE     (1U << 0)
#define CY_U3P_LPP_GPIO_IN_VALUE      (1U << 1)
#define CY_U3P_LPP_GPIO_DRIVE_LO_EN   (1U << 4)
#define CY_U3P_LPP_GPIO_DRIVE_HI_EN   (1U << 5)
#define CY_U3P_LPP_GPIO_INPUT_EN      (1U << 6)
#define CY_U3P_LPP_GPIO_INTRMODE_POS  24
#define CY_U3P_LPP_GPIO_INTRMODE_MASK 0x07000000U
#define CY_U3P_LPP_GPIO_INTR          (1U << 27)
#define CY_U3P_LPP_GPIO_ENABLE        (1U << 31)
