/* Stills by method 2: one frame of the stream has the still's size and bit. The host triggers it, or a button
 * does, and then the status endpoint tells the host.
 *
 * The sensor changes its mode between frames. So each command goes out just after a frame has begun, which
 * leaves no doubt about the frame that it takes effect in, and no frame is skipped. */
#include <cyu3gpio.h>

#include "camera.h"

#define BUTTON_PIN        45 /* low while it is pressed */
#define FROM_STREAM       2
#define EVENT_BUTTON_CODE 0

static CyU3PDmaChannel status_channel;
static CyBool_t was_pressed;

static enum {
    IDLE,
    PREPARED,
    COMMANDED
} stage;

void still_init(void)
{
    CyU3PGpioSimpleConfig_t button = {.inputEn = CyTrue, .intrMode = CY_U3P_GPIO_INTR_BOTH_EDGE};
    open_endpoint(&status_channel, STATUS_ENDPOINT, CY_U3P_USB_EP_INTR, NULL);
    CyU3PDeviceGpioOverride(BUTTON_PIN, CyTrue);
    CyU3PGpioSetIoMode(BUTTON_PIN, CY_U3P_GPIO_IO_MODE_WPU);
    succeeded(CyU3PGpioSetSimpleConfig(BUTTON_PIN, &button), "Button set-up");
}

void still_on_button(uint8_t pin)
{
    if (pin == BUTTON_PIN)
        camera_signal(EVENT_BUTTON);
}

void still_report_button(void)
{
    CyBool_t level = CyTrue;
    CyU3PDmaBuffer_t packet;
    CyU3PGpioSimpleGetValue(BUTTON_PIN, &level);
    if (was_pressed == !level)
        return;
    was_pressed = !level;
    if (CyU3PDmaChannelGetBuffer(&status_channel, &packet, CYU3P_NO_WAIT) == CY_U3P_SUCCESS) {
        CyU3PMemCopy(packet.buffer, (uint8_t[]){FROM_STREAM, STREAM_INTERFACE, EVENT_BUTTON_CODE, !level}, 4);
        CyU3PDmaChannelCommitBuffer(&status_channel, 4, 0);
    }
    if (was_pressed)
        still_trigger();
}

void still_trigger(void)
{
    if (stage != IDLE || !stream_is_on())
        return;
    sensor_prepare(still_mode());
    stage = PREPARED;
    stream_watch_frames(CyTrue);
}

void still_step(void)
{
    if (stage != PREPARED) {
        still_cancel();
        return;
    }
    stream_mark_still(still_mode());
    sensor_apply();
    stage = COMMANDED;
}

void still_cancel(void)
{
    if (stage == IDLE)
        return;
    stage = IDLE;
    stream_watch_frames(CyFalse);
    sensor_prepare(current_mode());
    sensor_apply();
}

CyBool_t still_is_pending(void)
{
    return stage != IDLE;
}
