/* aravis sync|async: captures 1280x600 until the camera is unplugged. Aravis must not see a network. */
#include <arv.h>

#include "keep.h"

#define BUFFERS 30

static void note_unplug(ArvDevice *device, int *is_gone)
{
    (void)device;
    g_atomic_int_set(is_gone, 1);
}

int main(int argc, char **argv)
{
    static int is_gone;
    arv_disable_interface("GigEVision");
    ArvCamera *camera = arv_camera_new(NULL, NULL);
    REQUIRE(argc == 2 && camera);
    g_signal_connect(arv_camera_get_device(camera), "control-lost", G_CALLBACK(note_unplug), &is_gone);
    arv_camera_uv_set_usb_mode(camera, argv[1][0] == 's' ? ARV_UV_USB_MODE_SYNC : ARV_UV_USB_MODE_ASYNC);
    arv_camera_set_integer(camera, "Width", 1280, NULL);
    arv_camera_set_integer(camera, "Height", 600, NULL);
    size_t size = arv_camera_get_payload(camera, NULL);
    ArvStream *stream = arv_camera_create_stream(camera, NULL, NULL, NULL);
    REQUIRE(stream);
    for (int i = 0; i < BUFFERS; i++)
        arv_stream_push_buffer(stream, arv_buffer_new(size, NULL));
    arv_camera_start_acquisition(camera, NULL);
    for (ArvBuffer *buffer;
         (buffer = arv_stream_timeout_pop_buffer(stream, 100000)) || !g_atomic_int_get(&is_gone);)
        if (buffer && arv_buffer_get_status(buffer) == ARV_BUFFER_STATUS_SUCCESS)
            keep_frame(arv_buffer_get_data(buffer, NULL), size);
    return 0;
}
