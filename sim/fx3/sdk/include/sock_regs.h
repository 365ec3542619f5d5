/* The bits of DMA descriptors and of a socket's registers. */
#pragma once

#include "cyu3types.h"

/* A descriptor's `sync`: who fills it, who empties it, and whether each then signals the other or the CPU. */
#define CY_U3P_CONS_SCK_POS  0
#define CY_U3P_CONS_SCK_MASK 0x000000FFU
#define CY_U3P_CONS_IP_POS   8
#define CY_U3P_CONS_IP_MASK  0x00003F00U
#define CY_U3P_PROD_SCK_POS  16
#define CY_U3P_PROD_SCK_MASK 0x00FF0000U
#define CY_U3P_PROD_IP_POS   24
#define CY_U3P_PROD_IP_MASK  0x3F000000U
#define CY_U3P_EN_CONS_EVENT (1U << 14)
#define CY_U3P_EN_CONS_INT   (1U << 15)
#define CY_U3P_EN_PROD_EVENT (1U << 30)
#define CY_U3P_EN_PROD_INT   (1U << 31)

/* Its `chain`. */
#define CY_U3P_RD_NEXT_DSCR_POS  0
#define CY_U3P_RD_NEXT_DSCR_MASK 0x0000FFFFU
#define CY_U3P_WR_NEXT_DSCR_POS  16
#define CY_U3P_WR_NEXT_DSCR_MASK 0xFFFF0000U

/* Its `size`. */
#define CY_U3P_MARKER           (1U << 0)
#define CY_U3P_EOP              (1U << 1)
#define CY_U3P_BUFFER_ERROR     (1U << 2)
#define CY_U3P_BUFFER_OCCUPIED  (1U << 3)
#define CY_U3P_BUFFER_SIZE_POS  4
#define CY_U3P_BUFFER_SIZE_MASK 0x0000FFF0U
#define CY_U3P_BYTE_COUNT_POS   16
#define CY_U3P_BYTE_COUNT_MASK  0xFFFF0000U

/* A socket's `dscrChain` and `status`. */
#define CY_U3P_DSCR_NUMBER_POS  0
#define CY_U3P_DSCR_NUMBER_MASK 0x0000FFFFU
#define CY_U3P_STATE_POS        15
#define CY_U3P_STATE_MASK       0x00038000U
#define CY_U3P_STATE_DESCR      0
#define CY_U3P_STATE_STALL      1
#define CY_U3P_STATE_ACTIVE     2
#define CY_U3P_STATE_SUSPENDED  5
#define CY_U3P_ZLP_RCVD         (1U << 18)
#define CY_U3P_SUSPENDED        (1U << 19)
#define CY_U3P_ENABLED          (1U << 20)
#define CY_U3P_TRUNCATE         (1U << 21)
#define CY_U3P_EN_PROD_EVENTS   (1U << 22)
#define CY_U3P_EN_CONS_EVENTS   (1U << 23)
#define CY_U3P_SUSP_PARTIAL     (1U << 24)
#define CY_U3P_SUSP_LAST        (1U << 25)
#define CY_U3P_SUSP_TRANS       (1U << 26)
#define CY_U3P_SUSP_EOP         (1U << 27)
#define CY_U3P_WRAPUP           (1U << 28)
#define CY_U3P_UNIT             (1U << 29)
#define CY_U3P_GO_SUSPEND       (1U << 30)
#define CY_U3P_GO_ENABLE        (1U << 31)

/* Its `intr` and `intrMask`. */
#define CY_U3P_SCK_INTR_DEFAULT      0U
#define CY_U3P_SCK_INTR_MASK_DEFAULT 0U
#define CY_U3P_PRODUCE_EVENT         (1U << 0)
#define CY_U3P_CONSUME_EVENT         (1U << 1)
#define CY_U3P_STALL                 (1U << 4)
#define CY_U3P_SUSPEND               (1U << 5)
#define CY_U3P_ERROR                 (1U << 6)
#define CY_U3P_TRANS_DONE            (1U << 7)
#define CY_U3P_PARTIAL_BUF           (1U << 8)
