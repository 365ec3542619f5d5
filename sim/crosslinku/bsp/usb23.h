/* The USB23 controller, a DWC3. The names are those of Linux's dwc3 driver, less their prefix. */
#pragma once

#include "crosslinku.h"

#define USB23_SIZE 0x20000U

#define GSBUSCFG0    (USB23_BASE + 0xC100)
#define GCTL         (USB23_BASE + 0xC110)
#define GSNPSID      (USB23_BASE + 0xC120)
#define GHWPARAMS(n) (USB23_BASE + 0xC140 + 4 * (n))
#define GEVNTADRLO   (USB23_BASE + 0xC400)
#define GEVNTADRHI   (USB23_BASE + 0xC404)
#define GEVNTSIZ     (USB23_BASE + 0xC408)
#define GEVNTCOUNT   (USB23_BASE + 0xC40C)
#define DCFG         (USB23_BASE + 0xC700)
#define DCTL         (USB23_BASE + 0xC704)
#define DEVTEN       (USB23_BASE + 0xC708)
#define DSTS         (USB23_BASE + 0xC70C)
#define DGCMDPAR     (USB23_BASE + 0xC710)
#define DGCMD        (USB23_BASE + 0xC714)
#define DALEPENA     (USB23_BASE + 0xC720)

/* A physical endpoint is twice the endpoint's number, plus 1 for IN. */
#define USB23_ENDPOINTS 16
#define DEPCMDPAR2(n)   (USB23_BASE + 0xC800 + 16 * (n))
#define DEPCMDPAR1(n)   (USB23_BASE + 0xC804 + 16 * (n))
#define DEPCMDPAR0(n)   (USB23_BASE + 0xC808 + 16 * (n))
#define DEPCMD(n)       (USB23_BASE + 0xC80C + 16 * (n))

#define GCTL_CORESOFTRESET 0x800U
#define GCTL_PRTCAP_DEVICE 0x2000U
#define GEVNTSIZ_INTMASK   0x80000000U

#define SPEED_MASK  7U /* in DCFG and DSTS */
#define SPEED_HIGH  0U
#define SPEED_SUPER 4U

#define DCFG_DEVADDR(address) ((uint32_t)(address) << 3)
#define DCFG_NUMP(packets)    ((uint32_t)(packets) << 17)

#define DCTL_RUN_STOP           0x80000000U
#define DCTL_CSFTRST            0x40000000U
#define DCTL_ULSTCHNGREQ(state) ((uint32_t)(state) << 5)
#define DSTS_USBLNKST(value)    ((value) >> 18 & 0xF)
#define DSTS_DEVCTRLHLT         0x400000U
#define LINK_STATE_U0           0U
#define LINK_STATE_U3           3U
#define LINK_STATE_SS_DIS       4U
#define LINK_STATE_RECOV        8U

#define DEPCMD_SETEPCONFIG        1U
#define DEPCMD_SETTRANSFRESOURCE  2U
#define DEPCMD_SETSTALL           4U
#define DEPCMD_CLEARSTALL         5U
#define DEPCMD_STARTTRANSFER      6U
#define DEPCMD_UPDATETRANSFER     7U
#define DEPCMD_ENDTRANSFER        8U
#define DEPCMD_DEPSTARTCFG        9U
#define DEPCMD_CMDIOC             0x100U
#define DEPCMD_CMDACT             0x400U
#define DEPCMD_HIPRI_FORCERM      0x800U
#define DEPCMD_STATUS(value)      ((value) >> 12 & 0xF)
#define DEPCMD_PARAM(parameter)   ((uint32_t)(parameter) << 16)
#define DEPCMD_GET_RSC_IDX(value) ((value) >> 16 & 0x7F)

#define DEPCFG_EP_TYPE(type)         ((uint32_t)(type) << 1) /* parameter 0 */
#define DEPCFG_MAX_PACKET_SIZE(size) ((uint32_t)(size) << 3)
#define DEPCFG_FIFO_NUMBER(number)   ((uint32_t)(number) << 17)
#define DEPCFG_BURST_SIZE(less_one)  ((uint32_t)(less_one) << 22)
#define DEPCFG_ACTION_MODIFY         0x80000000U
#define DEPCFG_XFER_COMPLETE_EN      0x100U /* parameter 1 */
#define DEPCFG_XFER_IN_PROGRESS_EN   0x200U
#define DEPCFG_XFER_NOT_READY_EN     0x400U
#define DEPCFG_EP_NUMBER(physical)   ((uint32_t)(physical) << 25)

typedef struct {
    uint32_t address, address_high;
    uint32_t size; /* afterwards, what was not moved */
    uint32_t control;
} usb23_trb_t;

#define TRB_SIZE_MASK            0xFFFFFFU
#define TRB_STATUS_SETUP_PENDING 0x20000000U
#define TRB_HWO                  0x001U
#define TRB_LST                  0x002U
#define TRB_CHN                  0x004U
#define TRB_CSP                  0x008U
#define TRB_TYPE_MASK            0x3F0U
#define TRB_NORMAL               0x010U
#define TRB_CONTROL_SETUP        0x020U
#define TRB_CONTROL_STATUS2      0x030U
#define TRB_CONTROL_STATUS3      0x040U
#define TRB_CONTROL_DATA         0x050U
#define TRB_LINK                 0x080U
#define TRB_NORMAL_ZLP           0x090U
#define TRB_ISP                  0x400U
#define TRB_IOC                  0x800U

#define EVENT_IS_DEVICE(event)     ((event)&1)
#define EVENT_ENDPOINT(event)      ((event) >> 1 & 0x1F)
#define EVENT_ENDPOINT_KIND(event) ((event) >> 6 & 0xF)
#define EVENT_STATUS(event)        ((event) >> 12 & 0xF)
#define EVENT_DEVICE_KIND(event)   ((event) >> 8 & 0xF)

#define DEPEVT_XFERCOMPLETE          1U
#define DEPEVT_XFERINPROGRESS        2U
#define DEPEVT_XFERNOTREADY          3U
#define DEPEVT_EPCMDCMPLT            7U
#define DEPEVT_STATUS_SHORT          2U
#define DEPEVT_STATUS_IOC            4U
#define DEPEVT_STATUS_LST            8U
#define DEPEVT_STATUS_CONTROL_DATA   1U
#define DEPEVT_STATUS_CONTROL_STATUS 2U

/* Bit n of DEVTEN enables kind n. */
#define DEVICE_EVENT_DISCONNECT         0U
#define DEVICE_EVENT_RESET              1U
#define DEVICE_EVENT_CONNECT_DONE       2U
#define DEVICE_EVENT_LINK_STATUS_CHANGE 3U
#define DEVICE_EVENT_WAKEUP             4U
#define DEVICE_EVENT_SUSPEND            6U
#define DEVICE_EVENT_CMD_CMPL           10U
#define DEVICE_EVENT_OVERFLOW           11U
