/* The stream as AN75779 had it up to revision *D: a thread polls for full buffers, and after each frame it
 * waits until the host has read them all, resets the channel and starts the GPIF afresh. So the vertical
 * blanking must cover the host's reading as well, and the CPU is never idle.
 *
 * As in that design, a last payload of a whole number of packets gets no zero-length packet. */
#include <cyu3gpif.h>

#include "config.h"

#include "../fx3-uvc/capture.h"

#define STACK_SIZE      2048
#define THREAD_PRIORITY 8 /* that of the other thread, which therefore runs only when this one gives way */
#define STARTED         1

static CyU3PThread poller;
static CyU3PEvent wake;
static CyBool_t has_channel, streaming;
static uint32_t produced;
static uint8_t frame_id;

/* Shared with the callbacks. */
static volatile CyBool_t frame_has_ended, was_read;
static volatile uint32_t consumed;

static void on_consumed(CyU3PDmaMultiChannel *handle, CyU3PDmaCbType_t type, CyU3PDmaCBInput_t *input)
{
    (void)handle, (void)type, (void)input;
    consumed++;
    was_read = CyTrue;
}

static void on_gpif_event(CyU3PGpifEventType event, uint8_t state)
{
    if (event != CYU3P_GPIF_EVT_SM_INTERRUPT)
        return;
    CyU3PDmaMultiChannelSetWrapUp(&channel, (uint16_t)capture_last_socket(state));
    frame_has_ended = CyTrue;
}

static void begin_frame(void)
{
    produced = consumed = 0;
    frame_has_ended = CyFalse;
    succeeded(CyU3PDmaMultiChannelSetXfer(&channel, 0, 0), "DMA start");
    capture_next_frame(0);
}

static CyBool_t send_filled_buffer(void)
{
    CyU3PDmaBuffer_t buffer;
    if (produced - consumed == RING_BUFFERS ||
        CyU3PDmaMultiChannelGetBuffer(&channel, &buffer, CYU3P_NO_WAIT) != CY_U3P_SUCCESS)
        return CyFalse;
    uint8_t flags = (uint8_t)(frame_id | (buffer.count == PICTURE_BYTES ? 0 : HEADER_EOF));
    uint16_t length = capture_write_header(&buffer, flags, produced == 0);
    if (succeeded(CyU3PDmaMultiChannelCommitBuffer(&channel, length, 0), "Commit"))
        produced++;
    return CyTrue;
}

static void poll(uint32_t unused)
{
    (void)unused;
    for (uint32_t flags;; CyU3PThreadRelinquish()) {
        while (!streaming)
            CyU3PEventGet(&wake, STARTED, CYU3P_EVENT_OR_CLEAR, &flags, CYU3P_WAIT_FOREVER);
        CyBool_t was_all_sent = frame_has_ended && produced == consumed;
        if (!send_filled_buffer() && was_all_sent) {
            frame_id ^= 1;
            CyU3PDmaMultiChannelReset(&channel);
            begin_frame();
        }
    }
}

void stream_init(void)
{
    has_channel = capture_init(CY_U3P_DMA_CB_CONS_EVENT, on_consumed);
    CyU3PGpifRegisterCallback(on_gpif_event);
    CyU3PEventCreate(&wake);
    succeeded(CyU3PThreadCreate(&poller, "22:stream", poll, 0, CyU3PMemAlloc(STACK_SIZE), STACK_SIZE,
                                THREAD_PRIORITY, THREAD_PRIORITY, CYU3P_NO_TIME_SLICE, CYU3P_AUTO_START),
              "Stream thread");
}

void stream_stop(void)
{
    if (!streaming)
        return;
    streaming = CyFalse;
    capture_halt_and_empty();
    CyU3PUsbLPMEnable();
    LOG("Stream stopped\r\n");
}

void stream_start(const video_mode_t *mode)
{
    stream_stop();
    if (!has_channel)
        return;
    streaming = CyTrue;
    was_read = CyFalse;
    capture_keep_link_awake();
    begin_frame();
    CyU3PEventSet(&wake, STARTED, CYU3P_EVENT_OR);
    LOG("Stream started: %dx%d\r\n", mode->width, mode->height);
}

CyBool_t stream_is_on(void)
{
    return streaming;
}

CyBool_t stream_has_been_read(void)
{
    return was_read;
}

/* The reset after each frame is this design's recovery, and it takes no stills. */

void stream_recover(void)
{
}

void stream_watch_frames(CyBool_t watches)
{
    (void)watches;
}

void stream_mark_still(const video_mode_t *mode)
{
    (void)mode;
}
