/* The video path: the GPIF fills buffers, the CPU puts a header in front of each, and USB sends them.
 *
 * Every frame ends with a buffer that is not full, and that payload carries EOF. If the picture ends exactly
 * with a buffer, the CPU wraps up the next one empty. If the last payload is a whole number of packets, it
 * wraps up one more, which goes out as a zero-length packet. */
#include <cyu3gpif.h>
#include <cyu3pib.h>
#include <cyu3socket.h>
#include <cyu3utils.h>

#include "capture.h"

#define NO_STILL               UINT32_MAX
#define LEAST_FRAME_TIMEOUT_MS 200

static CyU3PTimer frame_timer;
static CyBool_t has_channel, streaming, video_needs_zlp;

/* Shared with the GPIF interrupt and the callbacks. */
static volatile CyBool_t capturing, saw_buffer, was_read, watches_frames, still_needs_zlp;
static volatile uint32_t frames_begun, frames_ended, still_frame;
static volatile CyU3PReturnStatus_t commit_error;
static const char *volatile trouble; /* why a restart is pending */

/* The DMA callback's own, while capturing. */
static struct {
    uint32_t queued, oldest;         /* buffers committed and not yet sent, and the place of the first */
    uint8_t frame_ids[RING_BUFFERS]; /* of those */
    uint8_t frame_id, last_frame_id;
    CyBool_t in_frame, owes_zlp;
} ring;

static void ask_for_restart(const char *why)
{
    if (!capturing)
        return;
    capturing = CyFalse;
    trouble = why;
    camera_signal(EVENT_RESTART);
}

static CyBool_t ends_on_a_packet(const video_mode_t *mode)
{
    CyBool_t super = CyU3PUsbGetSpeed() == CY_U3P_SUPER_SPEED;
    return (HEADER_BYTES + frame_bytes(mode) % PICTURE_BYTES) % (super ? 1024 : 512) == 0;
}

static CyBool_t needs_zlp(uint32_t frame)
{
    return frame == still_frame ? still_needs_zlp : video_needs_zlp;
}

static uint16_t write_header(const CyU3PDmaBuffer_t *buffer)
{
    CyBool_t is_first = !ring.in_frame;
    if (is_first && buffer->count) {
        frames_begun++;
        if (watches_frames)
            camera_signal(EVENT_FRAME);
    }
    CyBool_t is_still = frames_begun && frames_begun - 1 == still_frame;
    ring.in_frame = buffer->count == PICTURE_BYTES;
    ring.owes_zlp = !ring.in_frame && buffer->count > 0 && needs_zlp(frames_begun - 1);
    uint8_t flags =
        (uint8_t)(ring.frame_id | (is_still ? HEADER_STILL : 0) | (ring.in_frame ? 0 : HEADER_EOF));
    ring.last_frame_id = ring.frame_id;
    ring.frame_id ^= !ring.in_frame;
    return capture_write_header(buffer, flags, is_first);
}

/* With every buffer queued, GetBuffer comes round to the oldest, and committing that fails with 0x47. In
 * mid-frame this means that the sensor has nowhere to write. Between frames nothing is lost yet, so there we
 * just stop. */
static void send_filled_buffers(void)
{
    CyU3PDmaBuffer_t buffer;
    while (capturing && (ring.in_frame || ring.queued < RING_BUFFERS) &&
           CyU3PDmaMultiChannelGetBuffer(&channel, &buffer, CYU3P_NO_WAIT) == CY_U3P_SUCCESS) {
        uint16_t length = 0;
        if (ring.owes_zlp && buffer.count == 0)
            ring.owes_zlp = CyFalse;
        else
            length = write_header(&buffer);
        commit_error = CyU3PDmaMultiChannelCommitBuffer(&channel, length, 0);
        /* If the oldest has just been sent and is not handed back yet, the commit succeeds with stale data.
         */
        if (commit_error != CY_U3P_SUCCESS || ring.queued == RING_BUFFERS)
            ask_for_restart("all buffers are queued");
        else
            ring.frame_ids[(ring.oldest + ring.queued++) % RING_BUFFERS] = ring.last_frame_id;
    }
}

static void on_dma_event(CyU3PDmaMultiChannel *handle, CyU3PDmaCbType_t type, CyU3PDmaCBInput_t *input)
{
    (void)handle;
    (void)input;
    if (type == CY_U3P_DMA_CB_PROD_EVENT) {
        saw_buffer = CyTrue;
        send_filled_buffers();
    } else if (ring.queued) {
        was_read = CyTrue;
        ring.queued--;
        ring.oldest = (ring.oldest + 1) % RING_BUFFERS;
    }
}

/* Closes the socket's buffer, and returns the socket that is next in turn. */
static unsigned wrap_up(unsigned socket)
{
    CyU3PDmaSocketSetWrapUp((uint16_t)(CY_U3P_PIB_SOCKET_0 + socket));
    return !socket;
}

/* In the interrupt. It must be done before the next frame begins, or that frame is skipped. */
static void on_frame_end(uint8_t state)
{
    if (!capturing)
        return;
    unsigned socket = wrap_up(capture_last_socket(state));
    capture_next_frame(needs_zlp(frames_ended++) && capture_is_partial(state) ? wrap_up(socket) : socket);
}

static void on_gpif_error(CyU3PPibIntrType type, uint16_t error)
{
    if (type == CYU3P_PIB_INTR_ERROR && CYU3P_GET_GPIF_ERROR_TYPE(error) == CYU3P_GPIF_ERR_DATA_WRITE_ERR)
        ask_for_restart("the GPIF overran");
}

static void on_frame_timer(uint32_t unused)
{
    (void)unused;
    if (!saw_buffer)
        ask_for_restart("the sensor sends nothing");
    saw_buffer = CyFalse;
}

void stream_init(void)
{
    has_channel = capture_init(CY_U3P_DMA_CB_PROD_EVENT | CY_U3P_DMA_CB_CONS_EVENT, on_dma_event);
    CyU3PGpifRegisterSMIntrCallback(on_frame_end);
    CyU3PPibRegisterCallback(on_gpif_error, CYU3P_PIB_INTR_ERROR);
    CyU3PTimerCreate(&frame_timer, on_frame_timer, 0, LEAST_FRAME_TIMEOUT_MS, 0, CYU3P_NO_ACTIVATE);
}

static void halt_and_empty(void)
{
    capturing = CyFalse;
    capture_halt_and_empty();
}

static void open_ring(uint8_t frame_id)
{
    ring.queued = 0;
    ring.frame_id = frame_id;
    ring.in_frame = ring.owes_zlp = CyFalse;
    frames_begun = frames_ended = 0;
    still_frame = NO_STILL;
    trouble = NULL;
    commit_error = CY_U3P_SUCCESS;
    capturing = CyTrue;
    succeeded(CyU3PDmaMultiChannelSetXfer(&channel, 0, 0), "DMA start");
}

void stream_stop(void)
{
    if (!streaming)
        return;
    streaming = CyFalse;
    CyU3PTimerStop(&frame_timer);
    halt_and_empty();
    CyU3PUsbLPMEnable();
    LOG("Stream stopped\r\n");
}

CyBool_t stream_is_on(void)
{
    return streaming;
}

void stream_watch_frames(CyBool_t watches)
{
    watches_frames = watches;
}

void stream_mark_still(const video_mode_t *mode)
{
    still_needs_zlp = ends_on_a_packet(mode);
    still_frame = frames_begun;
}

CyBool_t stream_has_been_read(void)
{
    return was_read;
}

void stream_start(const video_mode_t *mode)
{
    stream_stop();
    if (!has_channel)
        return;
    uint32_t timeout = CY_U3P_MAX(4 * (mode->interval / 10000), LEAST_FRAME_TIMEOUT_MS);
    video_needs_zlp = ends_on_a_packet(mode);
    streaming = CyTrue;
    was_read = CyFalse;
    capture_keep_link_awake();
    open_ring(0);
    capture_next_frame(0);
    saw_buffer = CyFalse;
    CyU3PTimerModify(&frame_timer, timeout, timeout);
    CyU3PTimerStart(&frame_timer);
    LOG("Stream started: %dx%d\r\n", mode->width, mode->height);
}

/* The host may hold the first packets of the oldest queued buffer, in a transfer that is still open. So the
 * new stream begins with a header-only payload that has that buffer's frame id: it either closes the
 * transfer, or is read as the end of that frame. Either way the next frame starts clean, with the other id.
 */
void stream_recover(void)
{
    const char *why = trouble;
    CyU3PReturnStatus_t error = commit_error;
    if (!streaming || !why)
        return;
    halt_and_empty();
    open_ring(ring.queued ? ring.frame_ids[ring.oldest] : ring.last_frame_id);
    capture_next_frame(wrap_up(0));
    if (error == CY_U3P_SUCCESS)
        LOG("Stream restarted: %s\r\n", why);
    else
        LOG("Stream restarted: commit failed with error 0x%x\r\n", error);
}
