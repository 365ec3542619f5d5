/* The USB device: connection, descriptors, endpoint 0, the other endpoints, and link power. */
#pragma once

#include "cyu3usbconst.h"

/* Connection. */

typedef enum CYU3P_SMALL CyU3PUSBSpeed_t {
    CY_U3P_NOT_CONNECTED,
    CY_U3P_FULL_SPEED,
    CY_U3P_HIGH_SPEED,
    CY_U3P_SUPER_SPEED,
} CyU3PUSBSpeed_t;

typedef enum CYU3P_SMALL CyU3PUsbEventType_t {
    CY_U3P_USB_EVENT_CONNECT = 0,
    CY_U3P_USB_EVENT_DISCONNECT = 1,
    CY_U3P_USB_EVENT_SUSPEND = 2,
    CY_U3P_USB_EVENT_RESUME = 3,
    CY_U3P_USB_EVENT_RESET = 4,
    CY_U3P_USB_EVENT_SETCONF = 5,
    CY_U3P_USB_EVENT_SPEED = 6,
    CY_U3P_USB_EVENT_SETINTF = 7,
    CY_U3P_USB_EVENT_SET_SEL = 8,
    CY_U3P_USB_EVENT_SOF_ITP = 9,
    CY_U3P_USB_EVENT_EP0_STAT_CPLT = 10,
    CY_U3P_USB_EVENT_VBUS_VALID = 11,
    CY_U3P_USB_EVENT_VBUS_REMOVED = 12,
    CY_U3P_USB_EVENT_EP_UNDERRUN = 18,
    CY_U3P_USB_EVENT_LNK_RECOVERY = 19,
    CY_U3P_USB_EVENT_USB3_LNKFAIL = 20,
    CY_U3P_USB_EVENT_SS_COMP_ENTRY = 21,
    CY_U3P_USB_EVENT_SS_COMP_EXIT = 22,
    CY_U3P_USB_EVENT_LMP_EXCH_FAIL = 24,
} CyU3PUsbEventType_t;

typedef enum CYU3P_SMALL CyU3PUsbDevProperty {
    CY_U3P_USB_PROP_DEVADDR,
    CY_U3P_USB_PROP_FRAMECNT, /* USB 2.0: the frame number, shifted left by 3, and the microframe */
    CY_U3P_USB_PROP_LINKSTATE,
    CY_U3P_USB_PROP_ITPINFO, /* USB 3.0: the count of bus intervals, in bits 0 to 13 */
    CY_U3P_USB_PROP_SYS_EXIT_LAT,
} CyU3PUsbDevProperty;

typedef void (*CyU3PUSBEventCb_t)(CyU3PUsbEventType_t event, uint16_t data);

CyU3PReturnStatus_t CyU3PUsbStart(void);
CyU3PReturnStatus_t CyU3PConnectState(CyBool_t connect, CyBool_t super_speed);
CyU3PReturnStatus_t CyU3PUsbStop(void);
CyBool_t CyU3PUsbIsStarted(void);
CyBool_t CyU3PGetConnectState(void);
CyU3PReturnStatus_t CyU3PUsbControlUsb2Support(CyBool_t enable);
CyU3PReturnStatus_t CyU3PUsbEnableITPEvent(CyBool_t enable);
CyU3PReturnStatus_t CyU3PUsbForceFullSpeed(CyBool_t enable);
CyU3PUSBSpeed_t CyU3PUsbGetSpeed(void);
CyU3PReturnStatus_t CyU3PUsbGetDevProperty(CyU3PUsbDevProperty property, uint32_t *value);
void CyU3PUsbRegisterEventCallback(CyU3PUSBEventCb_t callback);

/* Descriptors. The driver keeps the pointer, not a copy. */

#define CY_U3P_MAX_STRING_DESC_INDEX 16

typedef enum CYU3P_SMALL CyU3PUSBSetDescType_t {
    CY_U3P_USB_SET_SS_DEVICE_DESCR,
    CY_U3P_USB_SET_HS_DEVICE_DESCR,
    CY_U3P_USB_SET_DEVQUAL_DESCR,
    CY_U3P_USB_SET_FS_CONFIG_DESCR,
    CY_U3P_USB_SET_HS_CONFIG_DESCR,
    CY_U3P_USB_SET_STRING_DESCR,
    CY_U3P_USB_SET_SS_CONFIG_DESCR,
    CY_U3P_USB_SET_SS_BOS_DESCR,
    CY_U3P_USB_SET_OTG_DESCR,
} CyU3PUSBSetDescType_t;

CyU3PReturnStatus_t CyU3PUsbSetDesc(CyU3PUSBSetDescType_t type, uint8_t index, uint8_t *descriptor);

/* Endpoint 0. The callback gets the setup packet as two little-endian words, and returns whether it is its
 * own. */

#define CY_U3P_USB_REQUEST_TYPE_POS  0 /* in the first word */
#define CY_U3P_USB_REQUEST_TYPE_MASK 0x000000FFU
#define CY_U3P_USB_REQUEST_POS       8
#define CY_U3P_USB_REQUEST_MASK      0x0000FF00U
#define CY_U3P_USB_VALUE_POS         16
#define CY_U3P_USB_VALUE_MASK        0xFFFF0000U
#define CY_U3P_USB_INDEX_POS         0 /* in the second */
#define CY_U3P_USB_INDEX_MASK        0x0000FFFFU
#define CY_U3P_USB_LENGTH_POS        16
#define CY_U3P_USB_LENGTH_MASK       0xFFFF0000U

typedef CyBool_t (*CyU3PUSBSetupCb_t)(uint32_t first, uint32_t second);

void CyU3PUsbRegisterSetupCallback(CyU3PUSBSetupCb_t callback, CyBool_t fast_enumeration);
CyU3PReturnStatus_t CyU3PUsbSendEP0Data(uint16_t count, uint8_t *bytes);
CyU3PReturnStatus_t CyU3PUsbGetEP0Data(uint16_t room, uint8_t *bytes, uint16_t *count);
void CyU3PUsbAckSetup(void);

/* Endpoints, by address. */

typedef struct CyU3PEpConfig_t {
    CyBool_t enable;
    CyU3PUsbEpType_t epType;
    uint16_t streams, pcktSize;
    uint8_t burstLen, isoPkts;
} CyU3PEpConfig_t;

CyU3PReturnStatus_t CyU3PSetEpConfig(uint8_t address, CyU3PEpConfig_t *config);
CyU3PReturnStatus_t CyU3PUsbStall(uint8_t address, CyBool_t stall, CyBool_t reset_toggle);
CyU3PReturnStatus_t CyU3PUsbSetEpNak(uint8_t address, CyBool_t nak);
CyU3PReturnStatus_t CyU3PUsbFlushEp(uint8_t address);
CyU3PReturnStatus_t CyU3PUsbResetEp(uint8_t address);
CyU3PReturnStatus_t CyU3PUsbSetEpPktMode(uint8_t address, CyBool_t buffer_per_packet);
CyU3PReturnStatus_t CyU3PUsbEPSetBurstMode(uint8_t address, CyBool_t across_buffers);
CyU3PReturnStatus_t CyU3PUsbGetEpCfg(uint8_t address, CyBool_t *is_nak, CyBool_t *is_stalled);
CyU3PReturnStatus_t CyU3PSetEpPacketSize(uint8_t address, uint16_t size);
CyU3PReturnStatus_t CyU3PUsbGetEpSeqNum(uint8_t address, uint8_t *number);
CyU3PReturnStatus_t CyU3PUsbSetEpSeqNum(uint8_t address, uint8_t number);
CyU3PReturnStatus_t CyU3PUsbMapStream(uint8_t address, uint8_t socket, uint16_t stream);
CyU3PReturnStatus_t CyU3PUsbResetEndpointMemories(void);
void CyU3PUsbEnableEPPrefetch(void);

typedef enum CYU3P_SMALL CyU3PUsbEpEvtType {
    CYU3P_USBEP_NAK_EVT = 0x001,
    CYU3P_USBEP_ZLP_EVT = 0x002,
    CYU3P_USBEP_SLP_EVT = 0x004,
    CYU3P_USBEP_ISOERR_EVT = 0x008,
    CYU3P_USBEP_SS_RETRY_EVT = 0x010,
    CYU3P_USBEP_SS_SEQERR_EVT = 0x020,
    CYU3P_USBEP_SS_STREAMERR_EVT = 0x040,
    CYU3P_USBEP_SS_BTERM_EVT = 0x080,
    CYU3P_USBEP_SS_RESET_EVT = 0x100,
} CyU3PUsbEpEvtType;

typedef void (*CyU3PUsbEpEvtCb_t)(CyU3PUsbEpEvtType event, CyU3PUSBSpeed_t speed, uint8_t address);

/* The last two have a bit for each endpoint number. */
void CyU3PUsbRegisterEpEvtCallback(CyU3PUsbEpEvtCb_t callback, uint32_t events, uint16_t out_endpoints,
                                   uint16_t in_endpoints);

/* Link power. */

typedef enum CYU3P_SMALL CyU3PUsbLinkPowerMode {
    CyU3PUsbLPM_U0,
    CyU3PUsbLPM_U1,
    CyU3PUsbLPM_U2,
    CyU3PUsbLPM_U3,
    CyU3PUsbLPM_COMP,
    CyU3PUsbLPM_Unknown,
} CyU3PUsbLinkPowerMode;

typedef CyBool_t (*CyU3PUsbLPMReqCb_t)(CyU3PUsbLinkPowerMode mode);

void CyU3PUsbRegisterLPMRequestCallback(CyU3PUsbLPMReqCb_t callback);
CyU3PReturnStatus_t CyU3PUsbLPMEnable(void);
CyU3PReturnStatus_t CyU3PUsbLPMDisable(void);
CyU3PReturnStatus_t CyU3PUsbGetLinkPowerState(CyU3PUsbLinkPowerMode *mode);
CyU3PReturnStatus_t CyU3PUsbSetLinkPowerState(CyU3PUsbLinkPowerMode mode);
CyU3PReturnStatus_t CyU3PUsb2Resume(void);
CyU3PReturnStatus_t CyU3PUsbDoRemoteWakeup(void);
CyU3PReturnStatus_t CyU3PUsbSendDevNotification(uint8_t type, uint32_t first, uint32_t second);

/* The physical layer and the supply. */

CyU3PReturnStatus_t CyU3PUsbVBattEnable(CyBool_t enable);
CyU3PReturnStatus_t CyU3PUsbControlVBusDetect(CyBool_t enable, CyBool_t use_vbatt);
CyU3PReturnStatus_t CyU3PUsbSetTxSwing(uint32_t swing);
CyU3PReturnStatus_t CyU3PUsbSetTxDeemphasis(uint32_t value);
void CyU3PUsbSSCDisable(void);
CyU3PReturnStatus_t CyU3PUsbGetErrorCounts(uint16_t *physical, uint16_t *link);

/* A ring of one-byte codes, which the driver writes as the connection changes. */

void CyU3PUsbInitEventLog(uint8_t *log, uint32_t size);
uint16_t CyU3PUsbGetEventLogIndex(void);

/* A second-stage boot loader. */

void CyU3PUsbSetBooterSwitch(CyBool_t enable);
CyU3PReturnStatus_t CyU3PUsbGetBooterVersion(uint8_t *major, uint8_t *minor, uint8_t *patch);
CyU3PReturnStatus_t CyU3PUsbJumpBackToBooter(uint32_t address);
