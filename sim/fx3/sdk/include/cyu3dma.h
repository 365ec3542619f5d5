/* DMA channels: rings of buffers between the sockets of two blocks, or of one block and the CPU. */
#pragma once

#include "cyu3os.h"

/* The high byte names the block, the low byte the socket in it. */
typedef enum CYU3P_SMALL CyU3PDmaSocketId_t {
    CY_U3P_LPP_SOCKET_I2S_LEFT = 0x0000,
    CY_U3P_LPP_SOCKET_I2S_RIGHT,
    CY_U3P_LPP_SOCKET_I2C_CONS,
    CY_U3P_LPP_SOCKET_UART_CONS,
    CY_U3P_LPP_SOCKET_SPI_CONS,
    CY_U3P_LPP_SOCKET_I2C_PROD,
    CY_U3P_LPP_SOCKET_UART_PROD,
    CY_U3P_LPP_SOCKET_SPI_PROD,
    CY_U3P_PIB_SOCKET_0 = 0x0100,
    CY_U3P_PIB_SOCKET_1,
    CY_U3P_PIB_SOCKET_2,
    CY_U3P_PIB_SOCKET_3,
    CY_U3P_PIB_SOCKET_4,
    CY_U3P_PIB_SOCKET_5,
    CY_U3P_PIB_SOCKET_6,
    CY_U3P_PIB_SOCKET_7,
    CY_U3P_PIB_SOCKET_8,
    CY_U3P_PIB_SOCKET_9,
    CY_U3P_PIB_SOCKET_10,
    CY_U3P_PIB_SOCKET_11,
    CY_U3P_PIB_SOCKET_12,
    CY_U3P_PIB_SOCKET_13,
    CY_U3P_PIB_SOCKET_14,
    CY_U3P_PIB_SOCKET_15,
    CY_U3P_PIB_SOCKET_16,
    CY_U3P_PIB_SOCKET_17,
    CY_U3P_PIB_SOCKET_18,
    CY_U3P_PIB_SOCKET_19,
    CY_U3P_PIB_SOCKET_20,
    CY_U3P_PIB_SOCKET_21,
    CY_U3P_PIB_SOCKET_22,
    CY_U3P_PIB_SOCKET_23,
    CY_U3P_PIB_SOCKET_24,
    CY_U3P_PIB_SOCKET_25,
    CY_U3P_PIB_SOCKET_26,
    CY_U3P_PIB_SOCKET_27,
    CY_U3P_PIB_SOCKET_28,
    CY_U3P_PIB_SOCKET_29,
    CY_U3P_PIB_SOCKET_30,
    CY_U3P_PIB_SOCKET_31,
    CY_U3P_UIB_SOCKET_CONS_0 = 0x0300,
    CY_U3P_UIB_SOCKET_CONS_1,
    CY_U3P_UIB_SOCKET_CONS_2,
    CY_U3P_UIB_SOCKET_CONS_3,
    CY_U3P_UIB_SOCKET_CONS_4,
    CY_U3P_UIB_SOCKET_CONS_5,
    CY_U3P_UIB_SOCKET_CONS_6,
    CY_U3P_UIB_SOCKET_CONS_7,
    CY_U3P_UIB_SOCKET_CONS_8,
    CY_U3P_UIB_SOCKET_CONS_9,
    CY_U3P_UIB_SOCKET_CONS_10,
    CY_U3P_UIB_SOCKET_CONS_11,
    CY_U3P_UIB_SOCKET_CONS_12,
    CY_U3P_UIB_SOCKET_CONS_13,
    CY_U3P_UIB_SOCKET_CONS_14,
    CY_U3P_UIB_SOCKET_CONS_15,
    CY_U3P_UIB_SOCKET_PROD_0 = 0x0400,
    CY_U3P_UIB_SOCKET_PROD_1,
    CY_U3P_UIB_SOCKET_PROD_2,
    CY_U3P_UIB_SOCKET_PROD_3,
    CY_U3P_UIB_SOCKET_PROD_4,
    CY_U3P_UIB_SOCKET_PROD_5,
    CY_U3P_UIB_SOCKET_PROD_6,
    CY_U3P_UIB_SOCKET_PROD_7,
    CY_U3P_UIB_SOCKET_PROD_8,
    CY_U3P_UIB_SOCKET_PROD_9,
    CY_U3P_UIB_SOCKET_PROD_10,
    CY_U3P_UIB_SOCKET_PROD_11,
    CY_U3P_UIB_SOCKET_PROD_12,
    CY_U3P_UIB_SOCKET_PROD_13,
    CY_U3P_UIB_SOCKET_PROD_14,
    CY_U3P_UIB_SOCKET_PROD_15,
    CY_U3P_CPU_SOCKET_CONS = 0x3F00,
    CY_U3P_CPU_SOCKET_PROD,
} CyU3PDmaSocketId_t;

typedef enum CYU3P_SMALL CyU3PDmaType_t {
    CY_U3P_DMA_TYPE_AUTO,
    CY_U3P_DMA_TYPE_AUTO_SIGNAL,
    CY_U3P_DMA_TYPE_MANUAL,
    CY_U3P_DMA_TYPE_MANUAL_IN,
    CY_U3P_DMA_TYPE_MANUAL_OUT,
    CY_U3P_DMA_NUM_SINGLE_TYPES,
} CyU3PDmaType_t;

typedef enum CYU3P_SMALL CyU3PDmaMultiType_t {
    CY_U3P_DMA_TYPE_AUTO_MANY_TO_ONE = 5,
    CY_U3P_DMA_TYPE_AUTO_ONE_TO_MANY,
    CY_U3P_DMA_TYPE_MANUAL_MANY_TO_ONE,
    CY_U3P_DMA_TYPE_MANUAL_ONE_TO_MANY,
    CY_U3P_DMA_TYPE_MULTICAST,
    CY_U3P_DMA_NUM_TYPES,
} CyU3PDmaMultiType_t;

typedef enum CYU3P_SMALL CyU3PDmaState_t {
    CY_U3P_DMA_NOT_CONFIGURED,
    CY_U3P_DMA_CONFIGURED,
    CY_U3P_DMA_ACTIVE,
    CY_U3P_DMA_PROD_OVERRIDE,
    CY_U3P_DMA_CONS_OVERRIDE,
    CY_U3P_DMA_ERROR,
    CY_U3P_DMA_IN_COMPLETION,
    CY_U3P_DMA_ABORTED,
    CY_U3P_DMA_NUM_STATES,
    CY_U3P_DMA_XFER_COMPLETED, /* only GetStatus gives these three */
    CY_U3P_DMA_SEND_COMPLETED,
    CY_U3P_DMA_RECV_COMPLETED,
} CyU3PDmaState_t;

/* When a socket suspends itself. */
typedef enum CYU3P_SMALL CyU3PDmaSckSuspType_t {
    CY_U3P_DMA_SCK_SUSP_NONE,
    CY_U3P_DMA_SCK_SUSP_EOP,              /* after a buffer that ends a packet */
    CY_U3P_DMA_SCK_SUSP_CUR_BUF,          /* after this buffer */
    CY_U3P_DMA_SCK_SUSP_CONS_PARTIAL_BUF, /* before a buffer that is not full */
} CyU3PDmaSckSuspType_t;

/* The unit in which SetXfer counts. */
typedef enum CYU3P_SMALL CyU3PDmaMode_t {
    CY_U3P_DMA_MODE_BYTE,
    CY_U3P_DMA_MODE_BUFFER,
    CY_U3P_DMA_NUM_MODES,
} CyU3PDmaMode_t;

typedef enum CYU3P_SMALL CyU3PDmaCbType_t {
    CY_U3P_DMA_CB_XFER_CPLT = 0x001,
    CY_U3P_DMA_CB_SEND_CPLT = 0x002,
    CY_U3P_DMA_CB_RECV_CPLT = 0x004,
    CY_U3P_DMA_CB_PROD_EVENT = 0x008,
    CY_U3P_DMA_CB_CONS_EVENT = 0x010,
    CY_U3P_DMA_CB_ABORTED = 0x020,
    CY_U3P_DMA_CB_ERROR = 0x040,
    CY_U3P_DMA_CB_PROD_SUSP = 0x080,
    CY_U3P_DMA_CB_CONS_SUSP = 0x100,
} CyU3PDmaCbType_t;

#define CY_U3P_DMA_MIN_MULTI_SCK_COUNT 2
#define CY_U3P_DMA_MAX_MULTI_SCK_COUNT 4
#define CY_U3P_DMA_BUFFER_AREA_BASE    ((uint8_t *)0x40000000)
#define CY_U3P_DMA_BUFFER_AREA_LIMIT   ((uint8_t *)0x40080000)
#define CY_U3P_DMA_MAX_BUFFER_SIZE     0xFFF0

/* Bits of CyU3PDmaBuffer_t.status. */
#define CY_U3P_DMA_BUFFER_MARKER            0x1U
#define CY_U3P_DMA_BUFFER_EOP               0x2U
#define CY_U3P_DMA_BUFFER_ERROR             0x4U
#define CY_U3P_DMA_BUFFER_OCCUPIED          0x8U
#define CY_U3P_DMA_BUFFER_STATUS_WRITE_MASK 0xEU
#define CY_U3P_DMA_BUFFER_STATUS_MASK       0xFU

typedef struct CyU3PDmaBuffer_t {
    uint8_t *buffer; /* past the producer's header */
    uint16_t count, size, status;
} CyU3PDmaBuffer_t;

typedef union CyU3PDmaCBInput_t {
    CyU3PDmaBuffer_t buffer_p;
} CyU3PDmaCBInput_t;

/* What firmware may look at in either kind of handle. The indices are descriptors: those of the buffer that
 * GetBuffer gives next. camsim follows a change to the first. */
#define CYU3P_CHANNEL_FIELDS                                                                                 \
    uint32_t state, notification;                                                                            \
    uint16_t type, size, count, prodHeader, prodFooter, consHeader, dmaMode;                                 \
    uint16_t currentProdIndex, currentConsIndex, commitProdIndex, commitConsIndex;                           \
    CyBool_t isDmaHandleDCache;                                                                              \
    CyU3PMutex lock

/* Channels with one socket at each end. */

typedef struct CyU3PDmaChannel {
    CYU3P_CHANNEL_FIELDS;
    uint16_t prodSckId, consSckId, firstProdIndex, firstConsIndex;
} CyU3PDmaChannel;

typedef void (*CyU3PDmaCallback_t)(CyU3PDmaChannel *channel, CyU3PDmaCbType_t type, CyU3PDmaCBInput_t *input);

typedef struct CyU3PDmaChannelConfig_t {
    uint16_t size, count;
    CyU3PDmaSocketId_t prodSckId, consSckId;
    uint16_t prodAvailCount, prodHeader, prodFooter, consHeader;
    CyU3PDmaMode_t dmaMode;
    uint32_t notification; /* the CyU3PDmaCbType_t values that reach `cb` */
    CyU3PDmaCallback_t cb;
} CyU3PDmaChannelConfig_t;

CyU3PReturnStatus_t CyU3PDmaChannelCreate(CyU3PDmaChannel *handle, CyU3PDmaType_t type,
                                          CyU3PDmaChannelConfig_t *config);
CyU3PReturnStatus_t CyU3PDmaChannelDestroy(CyU3PDmaChannel *handle);
CyU3PReturnStatus_t CyU3PDmaChannelSetXfer(CyU3PDmaChannel *handle, uint32_t count);
CyU3PReturnStatus_t CyU3PDmaChannelReset(CyU3PDmaChannel *handle);
CyU3PReturnStatus_t CyU3PDmaChannelSetWrapUp(CyU3PDmaChannel *handle);
CyU3PReturnStatus_t CyU3PDmaChannelGetBuffer(CyU3PDmaChannel *handle, CyU3PDmaBuffer_t *buffer,
                                             uint32_t wait);
CyU3PReturnStatus_t CyU3PDmaChannelCommitBuffer(CyU3PDmaChannel *handle, uint16_t count, uint16_t status);
CyU3PReturnStatus_t CyU3PDmaChannelDiscardBuffer(CyU3PDmaChannel *handle);
CyU3PReturnStatus_t CyU3PDmaChannelSetupSendBuffer(CyU3PDmaChannel *handle, CyU3PDmaBuffer_t *buffer);
CyU3PReturnStatus_t CyU3PDmaChannelWaitForCompletion(CyU3PDmaChannel *handle, uint32_t wait);
CyU3PReturnStatus_t CyU3PDmaChannelAbort(CyU3PDmaChannel *handle);
CyU3PReturnStatus_t CyU3PDmaChannelSetupRecvBuffer(CyU3PDmaChannel *handle, CyU3PDmaBuffer_t *buffer);
CyU3PReturnStatus_t CyU3PDmaChannelWaitForRecvBuffer(CyU3PDmaChannel *handle, CyU3PDmaBuffer_t *buffer,
                                                     uint32_t wait);
CyU3PReturnStatus_t CyU3PDmaChannelGetStatus(CyU3PDmaChannel *handle, CyU3PDmaState_t *state,
                                             uint32_t *produced, uint32_t *consumed);
CyU3PReturnStatus_t CyU3PDmaChannelSetSuspend(CyU3PDmaChannel *handle, CyU3PDmaSckSuspType_t producer,
                                              CyU3PDmaSckSuspType_t consumer);
CyU3PReturnStatus_t CyU3PDmaChannelResume(CyU3PDmaChannel *handle, CyBool_t producer, CyBool_t consumer);
CyU3PReturnStatus_t CyU3PDmaChannelUpdateMode(CyU3PDmaChannel *handle, CyU3PDmaMode_t mode);
CyU3PReturnStatus_t CyU3PDmaChannelCacheControl(CyU3PDmaChannel *handle, CyBool_t driver_handles_cache);
CyU3PDmaChannel *CyU3PDmaChannelGetHandle(CyU3PDmaSocketId_t socket);
CyBool_t CyU3PDmaChannelIsValid(CyU3PDmaChannel *handle);

/* Channels with several sockets at one end, used in turn. `count` is for each of them. */

typedef struct CyU3PDmaMultiChannel {
    CYU3P_CHANNEL_FIELDS;
    uint16_t validSckCount;
    uint16_t prodSckId[CY_U3P_DMA_MAX_MULTI_SCK_COUNT], consSckId[CY_U3P_DMA_MAX_MULTI_SCK_COUNT];
    uint16_t firstProdIndex[CY_U3P_DMA_MAX_MULTI_SCK_COUNT], firstConsIndex[CY_U3P_DMA_MAX_MULTI_SCK_COUNT];
} CyU3PDmaMultiChannel;

typedef void (*CyU3PDmaMultiCallback_t)(CyU3PDmaMultiChannel *channel, CyU3PDmaCbType_t type,
                                        CyU3PDmaCBInput_t *input);

typedef struct CyU3PDmaMultiChannelConfig_t {
    uint16_t size, count, validSckCount;
    CyU3PDmaSocketId_t prodSckId[CY_U3P_DMA_MAX_MULTI_SCK_COUNT];
    CyU3PDmaSocketId_t consSckId[CY_U3P_DMA_MAX_MULTI_SCK_COUNT];
    uint16_t prodAvailCount, prodHeader, prodFooter, consHeader;
    CyU3PDmaMode_t dmaMode;
    uint32_t notification;
    CyU3PDmaMultiCallback_t cb;
} CyU3PDmaMultiChannelConfig_t;

CyU3PReturnStatus_t CyU3PDmaMultiChannelCreate(CyU3PDmaMultiChannel *handle, CyU3PDmaMultiType_t type,
                                               CyU3PDmaMultiChannelConfig_t *config);
CyU3PReturnStatus_t CyU3PDmaMultiChannelDestroy(CyU3PDmaMultiChannel *handle);
CyU3PReturnStatus_t CyU3PDmaMultiChannelSetXfer(CyU3PDmaMultiChannel *handle, uint32_t count,
                                                uint16_t first_socket);
CyU3PReturnStatus_t CyU3PDmaMultiChannelReset(CyU3PDmaMultiChannel *handle);
CyU3PReturnStatus_t CyU3PDmaMultiChannelSetWrapUp(CyU3PDmaMultiChannel *handle, uint16_t socket);
CyU3PReturnStatus_t CyU3PDmaMultiChannelGetBuffer(CyU3PDmaMultiChannel *handle, CyU3PDmaBuffer_t *buffer,
                                                  uint32_t wait);
CyU3PReturnStatus_t CyU3PDmaMultiChannelCommitBuffer(CyU3PDmaMultiChannel *handle, uint16_t count,
                                                     uint16_t status);
CyU3PReturnStatus_t CyU3PDmaMultiChannelDiscardBuffer(CyU3PDmaMultiChannel *handle);
CyU3PReturnStatus_t CyU3PDmaMultiChannelWaitForCompletion(CyU3PDmaMultiChannel *handle, uint32_t wait);
CyU3PReturnStatus_t CyU3PDmaMultiChannelSetupSendBuffer(CyU3PDmaMultiChannel *handle,
                                                        CyU3PDmaBuffer_t *buffer, uint16_t socket);
CyU3PReturnStatus_t CyU3PDmaMultiChannelAbort(CyU3PDmaMultiChannel *handle);
CyU3PReturnStatus_t CyU3PDmaMultiChannelSetupRecvBuffer(CyU3PDmaMultiChannel *handle,
                                                        CyU3PDmaBuffer_t *buffer, uint16_t socket);
CyU3PReturnStatus_t CyU3PDmaMultiChannelWaitForRecvBuffer(CyU3PDmaMultiChannel *handle,
                                                          CyU3PDmaBuffer_t *buffer, uint32_t wait);
CyU3PReturnStatus_t CyU3PDmaMultiChannelGetStatus(CyU3PDmaMultiChannel *handle, CyU3PDmaState_t *state,
                                                  uint32_t *produced, uint32_t *consumed, uint8_t socket);
CyU3PReturnStatus_t CyU3PDmaMultiChannelSetSuspend(CyU3PDmaMultiChannel *handle,
                                                   CyU3PDmaSckSuspType_t producer,
                                                   CyU3PDmaSckSuspType_t consumer);
CyU3PReturnStatus_t CyU3PDmaMultiChannelResume(CyU3PDmaMultiChannel *handle, CyBool_t producer,
                                               CyBool_t consumer);
CyU3PReturnStatus_t CyU3PDmaMultiChannelUpdateMode(CyU3PDmaMultiChannel *handle, CyU3PDmaMode_t mode);
CyU3PReturnStatus_t CyU3PDmaMultiChannelCacheControl(CyU3PDmaMultiChannel *handle,
                                                     CyBool_t driver_handles_cache);
CyU3PDmaMultiChannel *CyU3PDmaMultiChannelGetHandle(CyU3PDmaSocketId_t socket);
CyBool_t CyU3PDmaMultiChannelIsValid(CyU3PDmaMultiChannel *handle);

/* Call before creating a multicast channel, in which every consumer gets every buffer. */
void CyU3PDmaEnableMulticast(void);
CyU3PReturnStatus_t CyU3PDmaMulticastSocketSelect(CyU3PDmaMultiChannel *handle, uint32_t consumer_mask);
