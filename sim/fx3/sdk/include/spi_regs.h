/* The SPI block's registers, for firmware with transfer routines of its own. */
#pragma once

#include "cyu3system.h"

typedef struct {
    uvint32_t lpp_spi_config, lpp_spi_status, lpp_spi_intr, lpp_spi_intr_mask;
    uvint32_t lpp_spi_egress_data, lpp_spi_ingress_data, lpp_spi_socket;
    uvint32_t lpp_spi_rx_byte_count, lpp_spi_tx_byte_count;
    uvint32_t unused[243];
    uvint32_t lpp_spi_id, lpp_spi_power;
} SPI_REGS_T, *PSPI_REGS_T;

#define SPI_BASE_ADDR 0xE0000C00
#define SPI           ((PSPI_REGS_T)SPI_BASE_ADDR)

#define CY_U3P_LPP_SPI_CONFIG        (SPI->lpp_spi_config)
#define CY_U3P_LPP_SPI_STATUS        (SPI->lpp_spi_status)
#define CY_U3P_LPP_SPI_INTR          (SPI->lpp_spi_intr)
#define CY_U3P_LPP_SPI_INTR_MASK     (SPI->lpp_spi_intr_mask)
#define CY_U3P_LPP_SPI_EGRESS_DATA   (SPI->lpp_spi_egress_data)
#define CY_U3P_LPP_SPI_INGRESS_DATA  (SPI->lpp_spi_ingress_data)
#define CY_U3P_LPP_SPI_SOCKET        (SPI->lpp_spi_socket)
#define CY_U3P_LPP_SPI_RX_BYTE_COUNT (SPI->lpp_spi_rx_byte_count)
#define CY_U3P_LPP_SPI_TX_BYTE_COUNT (SPI->lpp_spi_tx_byte_count)
#define CY_U3P_LPP_SPI_ID            (SPI->lpp_spi_id)
#define CY_U3P_LPP_SPI_POWER         (SPI->lpp_spi_power)

#define CY_U3P_LPP_SPI_CONFIG_DEFAULT 0x00105102U

/* The configuration. */
#define CY_U3P_LPP_SPI_RX_ENABLE    (1U << 0)
#define CY_U3P_LPP_SPI_TX_ENABLE    (1U << 1)
#define CY_U3P_LPP_SPI_DMA_MODE     (1U << 2)
#define CY_U3P_LPP_SPI_ENDIAN       (1U << 3)
#define CY_U3P_LPP_SPI_SSN_BIT      (1U << 4)
#define CY_U3P_LPP_SPI_LOOPBACK     (1U << 5)
#define CY_U3P_LPP_SPI_SSNCTRL_POS  8
#define CY_U3P_LPP_SPI_SSNCTRL_MASK 0x00000300U
#define CY_U3P_LPP_SPI_CPOL         (1U << 10)
#define CY_U3P_LPP_SPI_CPHA         (1U << 11)
#define CY_U3P_LPP_SPI_LEAD_POS     12
#define CY_U3P_LPP_SPI_LEAD_MASK    0x00003000U
#define CY_U3P_LPP_SPI_LAG_POS      14
#define CY_U3P_LPP_SPI_LAG_MASK     0x0000C000U
#define CY_U3P_LPP_SPI_SSPOL        (1U << 16)
#define CY_U3P_LPP_SPI_WL_POS       17
#define CY_U3P_LPP_SPI_WL_MASK      0x007E0000U
#define CY_U3P_LPP_SPI_DESELECT     (1U << 23)
#define CY_U3P_LPP_SPI_RX_CLEAR     (1U << 29)
#define CY_U3P_LPP_SPI_TX_CLEAR     (1U << 30)
#define CY_U3P_LPP_SPI_ENABLE       (1U << 31)

/* In the status, the interrupts and their mask. */
#define CY_U3P_LPP_SPI_RX_DONE  (1U << 0)
#define CY_U3P_LPP_SPI_RX_DATA  (1U << 1)
#define CY_U3P_LPP_SPI_RX_HALF  (1U << 2)
#define CY_U3P_LPP_SPI_TX_DONE  (1U << 3)
#define CY_U3P_LPP_SPI_TX_SPACE (1U << 4)
#define CY_U3P_LPP_SPI_TX_HALF  (1U << 5)
#define CY_U3P_LPP_SPI_ERROR    (1U << 6)

/* Only in the status. */
#define CY_U3P_LPP_SPI_ERROR_CODE_POS  24
#define CY_U3P_LPP_SPI_ERROR_CODE_MASK 0x0F000000U
#define CY_U3P_LPP_SPI_BUSY            (1U << 28)

/* The sockets, and the power register. */
#define CY_U3P_LPP_SPI_EGRESS_SOCKET_POS   0
#define CY_U3P_LPP_SPI_EGRESS_SOCKET_MASK  0x000000FFU
#define CY_U3P_LPP_SPI_INGRESS_SOCKET_POS  8
#define CY_U3P_LPP_SPI_INGRESS_SOCKET_MASK 0x0000FF00U
#define CY_U3P_LPP_SPI_ACTIVE              (1U << 0)
#define CY_U3P_LPP_SPI_RESETN              (1U << 31)
