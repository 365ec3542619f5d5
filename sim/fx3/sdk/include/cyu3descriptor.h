/* DMA descriptors, for firmware that goes below the channels. sock_regs.h names their bits. */
#pragma once

#include "cyu3types.h"

#define CY_U3P_DMA_DSCR0_LOCATION 0x40000000
#define CY_U3P_DMA_DSCR_COUNT     512
#define CY_U3P_DMA_DSCR_SIZE      16

/* A pointer is wider here than on the chip, so this is not their layout in RAM. The calls convert. */
typedef struct CyU3PDmaDescriptor_t {
    uint8_t *buffer;
    uint32_t sync, chain, size;
} CyU3PDmaDescriptor_t;

CyU3PReturnStatus_t CyU3PDmaDscrGet(uint16_t *index); /* takes a free one */
CyU3PReturnStatus_t CyU3PDmaDscrPut(uint16_t index);
uint16_t CyU3PDmaDscrGetFreeCount(void);
CyU3PReturnStatus_t CyU3PDmaDscrGetConfig(uint16_t index, CyU3PDmaDescriptor_t *descriptor);
CyU3PReturnStatus_t CyU3PDmaDscrSetConfig(uint16_t index, CyU3PDmaDescriptor_t *descriptor);

/* A ring, with a buffer for each descriptor unless the size is 0. */
CyU3PReturnStatus_t CyU3PDmaDscrChainCreate(uint16_t *first, uint16_t count, uint16_t buffer_size,
                                            uint32_t sync);
void CyU3PDmaDscrChainDestroy(uint16_t first, uint16_t count, CyBool_t by_write_links, CyBool_t free_buffers);
