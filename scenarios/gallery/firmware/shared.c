/* All but the stream is fx3-uvc's. Its mistakes are planted on the way to the SDK. */
#include <cyu3utils.h>
#include <string.h>

#include "mistakes.h"

#include "../../../firmware-under-test/fx3-uvc/camera.h"

#define PROBE_LENGTH 34

extern CyBool_t host_cleared_the_halt;

static CyU3PReturnStatus_t start_device(CyU3PSysClockConfig_t *clocks)
{
    clocks->setSysClk400 = SYS_CLK_400;
    return CyU3PDeviceInit(clocks);
}

static CyU3PReturnStatus_t send_reply(uint16_t length, uint8_t *bytes)
{
    if (length == PROBE_LENGTH && PROBE_FRAME_SIZE)
        memcpy(bytes + 18, &(uint32_t){PROBE_FRAME_SIZE}, 4);
    if (length == PROBE_LENGTH && PROBE_PAYLOAD_SIZE)
        memcpy(bytes + 22, &(uint32_t){PROBE_PAYLOAD_SIZE}, 4);
    return CyU3PUsbSendEP0Data(length, bytes);
}

static CyU3PReturnStatus_t set_descriptor(CyU3PUSBSetDescType_t type, uint8_t index, uint8_t *bytes)
{
    static uint8_t copy[1024];
    if (!RAW_FORMAT || type != CY_U3P_USB_SET_SS_CONFIG_DESCR)
        return CyU3PUsbSetDesc(type, index, bytes);
    memcpy(copy, bytes, CY_U3P_MAKEWORD(bytes[3], bytes[2]));
    for (uint8_t *at = copy; at + 4 <= copy + sizeof copy; at++)
        if (!memcmp(at, "YUY2", 4))
            memcpy(at, (const uint8_t[]){'R', 'W', '1', '0'}, 4);
    return CyU3PUsbSetDesc(type, index, copy);
}

static CyBool_t see_request(uint32_t first, uint32_t second)
{
    host_cleared_the_halt = CY_U3P_DWORD_GET_BYTE0(first) == CY_U3P_USB_TARGET_ENDPT;
    return request_accept(first, second);
}

#define CyU3PDeviceInit                               start_device
#define CyU3PUsbSendEP0Data                           send_reply
#define CyU3PUsbSetDesc                               set_descriptor
#define CyU3PUsbRegisterSetupCallback(callback, fast) CyU3PUsbRegisterSetupCallback(see_request, fast)

// NOLINTBEGIN(bugprone-suspicious-include)
#include "../../../firmware-under-test/fx3-uvc/capture.c"
#include "../../../firmware-under-test/fx3-uvc/controls.c"
#include "../../../firmware-under-test/fx3-uvc/debug.c"
#include "../../../firmware-under-test/fx3-uvc/descriptors.c"
#include "../../../firmware-under-test/fx3-uvc/main.c"
#include "../../../firmware-under-test/fx3-uvc/requests.c"
#include "../../../firmware-under-test/fx3-uvc/sensor.c"
#include "../../../firmware-under-test/fx3-uvc/still.c"
#include "../../../firmware-under-test/fx3-uvc/timestamp.c"
// NOLINTEND(bugprone-suspicious-include)
