/* The UART's registers. Firmware sets bits of the first that the API does not reach. */
#pragma once

#include "cyu3types.h"

typedef struct {
    uvint32_t lpp_uart_config, lpp_uart_status, lpp_uart_intr, lpp_uart_intr_mask;
    uvint32_t lpp_uart_egress_data, lpp_uart_ingress_data, lpp_uart_socket;
    uvint32_t lpp_uart_rx_byte_count, lpp_uart_tx_byte_count;
} UART_REGS_T, *PUART_REGS_T;

#define UART_BASE_ADDR 0xE0000800
#define UART           ((PUART_REGS_T)UART_BASE_ADDR)

#define CY_U3P_LPP_UART_RX_ENABLE (1U << 0)
#define CY_U3P_LPP_UART_TX_ENABLE (1U << 1)
#define CY_U3P_LPP_UART_DMA_MODE  (1U << 10)
#define CY_U3P_LPP_UART_RTS       (1U << 12)
#define CY_U3P_LPP_UART_ENABLE    (1U << 31)
