/* A first attempt at a video path. Whatever the defines, it marks a frame's end only on a short buffer, and
 * sends no zero-length packet. */
#include <cyu3gpif.h>
#include <cyu3socket.h>
#include <cyu3utils.h>

#include "mistakes.h"

#include "../../../firmware-under-test/fx3-uvc/capture.h"

#define FRAME_TIMEOUT_MS 400

static CyU3PTimer frame_timer;
static CyBool_t has_channel, streaming;
static volatile CyBool_t capturing, saw_buffer, was_read, in_frame;
static volatile uint8_t frame_id;
CyBool_t host_cleared_the_halt;

static void ask_for_restart(void)
{
    if (capturing)
        camera_signal(EVENT_RESTART);
    capturing = CyFalse;
}

static void on_dma_event(CyU3PDmaMultiChannel *handle, CyU3PDmaCbType_t type, CyU3PDmaCBInput_t *input)
{
    (void)input;
    CyU3PDmaBuffer_t buffer;
    was_read |= type == CY_U3P_DMA_CB_CONS_EVENT;
    while (capturing && type == CY_U3P_DMA_CB_PROD_EVENT &&
           CyU3PDmaMultiChannelGetBuffer(handle, &buffer, CYU3P_NO_WAIT) == CY_U3P_SUCCESS) {
        CyBool_t is_last = buffer.count < PICTURE_BYTES;
        uint16_t length = capture_write_header(&buffer, frame_id | (is_last ? HEADER_EOF : 0), !in_frame);
        saw_buffer = CyTrue;
        in_frame = !is_last;
        frame_id ^= is_last;
        if (PRINTS_IN_CALLBACK)
            LOG("Committing %d bytes\r\n", length);
        CyU3PReturnStatus_t status = CyU3PDmaMultiChannelCommitBuffer(handle, length, 0);
        if (status != CY_U3P_SUCCESS) {
            ask_for_restart();
            LOG("Commit failed with error %d\r\n", status);
        }
    }
}

static void on_frame_end(uint8_t state)
{
    unsigned socket = capture_last_socket(state);
    if (!capturing)
        return;
    if (capture_is_partial(state)) {
        CyU3PDmaSocketSetWrapUp((uint16_t)(CY_U3P_PIB_SOCKET_0 + socket));
        socket = !socket;
    }
    capture_next_frame(socket);
}

static void on_frame_timer(uint32_t unused)
{
    (void)unused;
    if (!saw_buffer)
        ask_for_restart();
    saw_buffer = CyFalse;
}

void stream_init(void)
{
    has_channel = capture_init(CY_U3P_DMA_CB_PROD_EVENT | CY_U3P_DMA_CB_CONS_EVENT, on_dma_event);
    CyU3PGpifInitAddrCounter(1, COUNTER_LIMIT, CyFalse, CyTrue, 1);
    CyU3PGpifInitDataCounter(1, COUNTER_LIMIT + 1, CyFalse, CyTrue, 1);
    CyU3PGpifRegisterSMIntrCallback(on_frame_end);
    CyU3PTimerCreate(&frame_timer, on_frame_timer, 0, FRAME_TIMEOUT_MS, FRAME_TIMEOUT_MS, CYU3P_NO_ACTIVATE);
}

static void halt_and_empty(void)
{
    capturing = CyFalse;
    if (NAKS_BEFORE_RESET) {
        capture_halt_and_empty();
        return;
    }
    CyU3PGpifDisable(CyFalse);
    CyU3PDmaMultiChannelReset(&channel);
    CyU3PUsbFlushEp(VIDEO_ENDPOINT);
}

static void begin(void)
{
    capturing = CyTrue;
    in_frame = CyFalse;
    CyU3PDmaMultiChannelSetXfer(&channel, 0, 0);
    capture_next_frame(0);
}

void stream_stop(void)
{
    if (!streaming || (STOPS_ONLY_ON_CLEAR_FEATURE && !host_cleared_the_halt))
        return;
    streaming = CyFalse;
    CyU3PTimerStop(&frame_timer);
    if (EMPTIES_ON_STOP) {
        halt_and_empty();
    } else {
        CyU3PGpifDisable(CyFalse);
        CyU3PUsbResetEp(VIDEO_ENDPOINT);
    }
}

void stream_start(const video_mode_t *mode)
{
    (void)mode;
    if (!has_channel || streaming)
        return;
    streaming = CyTrue;
    was_read = CyFalse;
    if (REFUSES_LOW_POWER)
        capture_keep_link_awake();
    begin();
    CyU3PTimerStart(&frame_timer);
}

void stream_recover(void)
{
    if (!streaming || capturing || !RECOVERS_FROM_OVERFLOW)
        return;
    halt_and_empty();
    frame_id ^= 1;
    begin();
    LOG("DMA reset: %s\r\n", saw_buffer ? "commit failure" : "frame timer overflow");
}

CyBool_t stream_is_on(void)
{
    return streaming;
}

CyBool_t stream_has_been_read(void)
{
    return was_read;
}

void stream_watch_frames(CyBool_t watches)
{
    (void)watches;
}

void stream_mark_still(const video_mode_t *mode)
{
    (void)mode;
}
