/* libuvc as most programs use it, with its own threads: two streams in turn, and an orderly end. */
#include <libuvc/libuvc.h>
#include <semaphore.h>
#include <time.h>
#include <unistd.h>

#include "keep.h"

#define PAUSE_US   500000
#define PATIENCE_S 20

static void on_frame(uvc_frame_t *frame, void *arrivals)
{
    REQUIRE(frame->data_bytes == (size_t)1280 * 720 * 2);
    sem_post(arrivals);
}

int main(void)
{
    uvc_context_t *context;
    uvc_device_t *device;
    uvc_device_handle_t *camera;
    uvc_stream_ctrl_t control;
    for (int round = 0; round < 2; round++) {
        sem_t arrivals;
        sem_init(&arrivals, 0, 0);
        REQUIRE(uvc_init(&context, NULL) == 0 && uvc_find_device(context, &device, 0, 0, NULL) == 0);
        REQUIRE(uvc_open(device, &camera) == 0);
        REQUIRE(uvc_get_stream_ctrl_format_size(camera, &control, UVC_FRAME_FORMAT_YUYV, 1280, 720, 30) == 0);
        REQUIRE(uvc_start_streaming(camera, &control, on_frame, &arrivals, 0) == 0);
        struct timespec deadline = {.tv_sec = time(NULL) + PATIENCE_S}; /* the camera may be unplugged */
        for (int frames = 0; frames < 3; frames++)
            REQUIRE(sem_timedwait(&arrivals, &deadline) == 0 || frames);
        usleep(PAUSE_US);
        uvc_stop_streaming(camera);
        uvc_close(camera);
        uvc_unref_device(device);
        uvc_exit(context);
        usleep(PAUSE_US);
    }
    return 0;
}
