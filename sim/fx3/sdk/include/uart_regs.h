/* The UART's registers, for firmware with a driver of its own. */
#pragma once

#include "cyu3types.h"

typedef struct {
    uvint32_t lpp_uart_config, lpp_uart_status, lpp_uart_intr, lpp_uart_intr_mask;
    uvint32_t lpp_uart_egress_data, lpp_uart_ingress_data, lpp_uart_socket;
    uvint32_t lpp_uart_rx_byte_count, lpp_uart_tx_byte_count;
    uvint32_t unused[243];
    uvint32_t lpp_uart_id, lpp_uart_power;
} UART_REGS_T, *PUART_REGS_T;

#define UART_BASE_ADDR 0xE0000800
#define UART           ((PUART_REGS_T)UART_BASE_ADDR)

#define CY_U3P_LPP_UART_CONFIG        (UART->lpp_uart_config)
#define CY_U3P_LPP_UART_STATUS        (UART->lpp_uart_status)
#define CY_U3P_LPP_UART_INTR          (UART->lpp_uart_intr)
#define CY_U3P_LPP_UART_INTR_MASK     (UART->lpp_uart_intr_mask)
#define CY_U3P_LPP_UART_EGRESS_DATA   (UART->lpp_uart_egress_data)
#define CY_U3P_LPP_UART_INGRESS_DATA  (UART->lpp_uart_ingress_data)
#define CY_U3P_LPP_UART_SOCKET        (UART->lpp_uart_socket)
#define CY_U3P_LPP_UART_RX_BYTE_COUNT (UART->lpp_uart_rx_byte_count)
#define CY_U3P_LPP_UART_TX_BYTE_COUNT (UART->lpp_uart_tx_byte_count)
#define CY_U3P_LPP_UART_ID            (UART->lpp_uart_id)
#define CY_U3P_LPP_UART_POWER         (UART->lpp_uart_power)

#define CY_U3P_LPP_UART_CONFIG_DEFAULT 0x00001002U

/* The configuration. */
#define CY_U3P_LPP_UART_RX_ENABLE         (1U << 0)
#define CY_U3P_LPP_UART_TX_ENABLE         (1U << 1)
#define CY_U3P_LPP_UART_LOOP_BACK         (1U << 2)
#define CY_U3P_LPP_UART_PARITY            (1U << 3)
#define CY_U3P_LPP_UART_PARITY_ODD        (1U << 4)
#define CY_U3P_LPP_UART_PARITY_STICKY     (1U << 5)
#define CY_U3P_LPP_UART_TX_STICKY_BIT     (1U << 6)
#define CY_U3P_LPP_UART_RX_STICKY_BIT     (1U << 7)
#define CY_U3P_LPP_UART_STOP_BITS_POS     8
#define CY_U3P_LPP_UART_STOP_BITS_MASK    0x00000300U
#define CY_U3P_LPP_UART_DMA_MODE          (1U << 10)
#define CY_U3P_LPP_UART_RTS               (1U << 12)
#define CY_U3P_LPP_UART_TX_FLOW_CTRL_ENBL (1U << 13)
#define CY_U3P_LPP_UART_RX_FLOW_CTRL_ENBL (1U << 14)
#define CY_U3P_LPP_UART_TX_BREAK          (1U << 15)
#define CY_U3P_LPP_UART_RX_POLL_POS       16
#define CY_U3P_LPP_UART_RX_POLL_MASK      0x000F0000U
#define CY_U3P_LPP_UART_RX_CLEAR          (1U << 29)
#define CY_U3P_LPP_UART_TX_CLEAR          (1U << 30)
#define CY_U3P_LPP_UART_ENABLE            (1U << 31)

/* In the status, the interrupts and their mask. */
#define CY_U3P_LPP_UART_RX_DONE    (1U << 0)
#define CY_U3P_LPP_UART_RX_DATA    (1U << 1)
#define CY_U3P_LPP_UART_RX_HALF    (1U << 2)
#define CY_U3P_LPP_UART_TX_DONE    (1U << 3)
#define CY_U3P_LPP_UART_TX_SPACE   (1U << 4)
#define CY_U3P_LPP_UART_TX_HALF    (1U << 5)
#define CY_U3P_LPP_UART_CTS_STAT   (1U << 6)
#define CY_U3P_LPP_UART_CTS_TOGGLE (1U << 7)
#define CY_U3P_LPP_UART_BREAK      (1U << 8)
#define CY_U3P_LPP_UART_ERROR      (1U << 9)

/* Only in the status. */
#define CY_U3P_LPP_UART_ERROR_CODE_POS  24
#define CY_U3P_LPP_UART_ERROR_CODE_MASK 0x0F000000U
#define CY_U3P_LPP_UART_BUSY            (1U << 28)

/* The sockets, and the power register. */
#define CY_U3P_LPP_UART_EGRESS_SOCKET_POS   0
#define CY_U3P_LPP_UART_EGRESS_SOCKET_MASK  0x000000FFU
#define CY_U3P_LPP_UART_INGRESS_SOCKET_POS  8
#define CY_U3P_LPP_UART_INGRESS_SOCKET_MASK 0x0000FF00U
#define CY_U3P_LPP_UART_ACTIVE              (1U << 0)
#define CY_U3P_LPP_UART_RESETN              (1U << 31)
