/* libuvc FRAMES PAUSE_MS [BRIGHTNESS]: captures 720p until it has that many frames, or the camera is
 * unplugged. It handles events itself, so that no frame can pass while another thread is not looking. */
#include <libusb-1.0/libusb.h>
#include <libuvc/libuvc.h>
#include <unistd.h>

#include "keep.h"

static int note_unplug(libusb_context *usb, libusb_device *device, libusb_hotplug_event event, void *is_gone)
{
    (void)usb, (void)device, (void)event;
    return *(int *)is_gone = 1;
}

int main(int argc, char **argv)
{
    int numbers[3] = {0}, is_gone = 0;
    for (int i = 1; i < argc && i <= 3; i++)
        numbers[i - 1] = (int)strtol(argv[i], NULL, 10);
    libusb_context *usb;
    uvc_context_t *context;
    uvc_device_t *device;
    uvc_device_handle_t *camera;
    uvc_stream_ctrl_t control;
    uvc_stream_handle_t *stream;
    REQUIRE(libusb_init(&usb) == 0 && uvc_init(&context, usb) == 0);
    libusb_hotplug_register_callback(usb, LIBUSB_HOTPLUG_EVENT_DEVICE_LEFT, 0, -1, -1, -1, note_unplug,
                                     &is_gone, NULL);
    REQUIRE(uvc_find_device(context, &device, 0, 0, NULL) == 0 && uvc_open(device, &camera) == 0);
    REQUIRE(uvc_get_stream_ctrl_format_size(camera, &control, UVC_FRAME_FORMAT_YUYV, 1280, 720, 30) == 0);
    REQUIRE(uvc_stream_open_ctrl(camera, &stream, &control) == 0 &&
            uvc_stream_start(stream, NULL, NULL, 0) == 0);
    for (int count = 0; count < numbers[0] && !is_gone;) {
        uvc_frame_t *frame = NULL;
        libusb_handle_events(usb);
        if (uvc_stream_get_frame(stream, &frame, -1) != 0 || !frame)
            continue;
        keep_frame(frame->data, frame->data_bytes);
        usleep(1000 * numbers[1]);
        int16_t brightness = 0;
        if (++count == 2 && numbers[2])
            REQUIRE(uvc_set_brightness(camera, numbers[2]) == 0 &&
                    uvc_get_brightness(camera, &brightness, UVC_GET_CUR) == 0 && brightness == numbers[2]);
    }
    return 0;
}
