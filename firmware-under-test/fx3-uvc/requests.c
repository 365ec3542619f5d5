/* Control requests: probe and commit for video and stills, the two ways in which hosts stop a stream, and the
 * error code. */
#include <cyu3utils.h>

#include "camera.h"

enum {
    PROBE_CONTROL = 1,
    COMMIT_CONTROL = 2,
    STILL_PROBE_CONTROL = 3,
    STILL_COMMIT_CONTROL = 4,
    STILL_TRIGGER_CONTROL = 5,
    ERROR_CODE_CONTROL = 2, /* of the control interface */
};

#define CAN_GET 1
#define CAN_SET 2

typedef struct __attribute__((packed)) {
    uint16_t hint;
    uint8_t format, frame;
    uint32_t interval;
    uint16_t compression[4], delay;
    uint32_t frame_size, payload_size, clock_hz;
    uint8_t framing, versions[3];
} probe_t;

typedef struct __attribute__((packed)) {
    uint8_t format, frame, compression;
    uint32_t frame_size, payload_size;
} still_probe_t;

static struct {
    uint8_t type, request;
    uint16_t value, index;
} setup;

static uint8_t data[64] __attribute__((aligned(32))); /* received data is written in blocks of 16 bytes */
static uint8_t error_code;
static uint8_t frames[STILL_COMMIT_CONTROL + 1] = {1, 1, 1, 1,
                                                   1}; /* the frame index in each probe and commit control */

/* Windows and Linux clear the endpoint's halt; macOS and libuvc select alternate setting 0. */
static CyBool_t is_stop_request(uint8_t type, uint8_t request, uint16_t value, uint16_t index)
{
    return value == 0 && ((type == CY_U3P_USB_TARGET_ENDPT && request == CY_U3P_USB_SC_CLEAR_FEATURE &&
                           index == VIDEO_ENDPOINT) ||
                          (type == CY_U3P_USB_TARGET_INTF && request == CY_U3P_USB_SC_SET_INTERFACE &&
                           index == STREAM_INTERFACE));
}

/* Runs in the USB driver's thread, so anything slow is left to ours. */
CyBool_t request_accept(uint32_t first, uint32_t second)
{
    uint8_t type = CY_U3P_DWORD_GET_BYTE0(first), request = CY_U3P_DWORD_GET_BYTE1(first);
    uint16_t value = CY_U3P_GET_MSW(first), index = CY_U3P_GET_LSW(second);
    CyBool_t is_feature = request == CY_U3P_USB_SC_SET_FEATURE || request == CY_U3P_USB_SC_CLEAR_FEATURE;
    if (type == CY_U3P_USB_TARGET_INTF && is_feature) { /* function suspend, which USB 3.0 requires */
        CyU3PUsbAckSetup();
        return CyTrue;
    }
    if ((type & CY_U3P_USB_TYPE_MASK) != CY_U3P_USB_CLASS_RQT &&
        !is_stop_request(type, request, value, index))
        return CyFalse;
    setup.type = type;
    setup.request = request;
    setup.value = value;
    setup.index = index;
    camera_signal(EVENT_REQUEST);
    return CyTrue;
}

uint8_t reply(const void *bytes, uint8_t length)
{
    CyU3PMemCopy(data, (uint8_t *)bytes, length);
    CyU3PUsbSendEP0Data(length, data);
    return NO_ERROR;
}

uint8_t reply_about(uint8_t request, CyBool_t can_set, uint8_t length)
{
    if (request == GET_LEN)
        return reply((uint8_t[]){length, 0}, 2);
    return request == GET_INFO ? reply((uint8_t[]){can_set ? CAN_GET | CAN_SET : CAN_GET}, 1)
                               : INVALID_REQUEST;
}

CyBool_t receive(void *bytes, uint8_t length)
{
    if (CyU3PUsbGetEP0Data(sizeof data, data, NULL) != CY_U3P_SUCCESS)
        return CyFalse;
    CyU3PMemCopy(bytes, data, length);
    return CyTrue;
}

void request_forget_modes(void)
{
    CyU3PMemSet(frames, 1, sizeof frames);
}

const video_mode_t *current_mode(void)
{
    return mode_at(frames[COMMIT_CONTROL]);
}

const video_mode_t *still_mode(void)
{
    return mode_at(frames[STILL_COMMIT_CONTROL]);
}

static uint8_t nearest_frame(uint8_t index)
{
    return CY_U3P_MIN(CY_U3P_MAX(index, 1), MODE_COUNT);
}

static void commit(uint8_t index)
{
    CyBool_t changes = index != frames[COMMIT_CONTROL];
    stream_stop();
    still_cancel();
    frames[COMMIT_CONTROL] = index;
    if (changes) {
        sensor_prepare(current_mode());
        sensor_apply();
    }
    stream_start(current_mode());
}

static uint8_t negotiate(uint8_t control)
{
    uint8_t index = setup.request == GET_DEF ? 1 : frames[control];
    const video_mode_t *mode = mode_at(index);
    probe_t probe = {.format = 1,
                     .frame = index,
                     .interval = mode->interval,
                     .frame_size = frame_bytes(mode),
                     .payload_size = DMA_BUFFER_SIZE,
                     .clock_hz = TIMESTAMP_HZ};
    still_probe_t still = {1, index, 0, probe.frame_size, probe.payload_size};
    void *bytes = control > COMMIT_CONTROL ? (void *)&still : &probe;
    uint8_t length = control > COMMIT_CONTROL ? sizeof still : sizeof probe;
    switch (setup.request) {
    case GET_CUR:
    case GET_MIN:
    case GET_MAX:
    case GET_RES:
    case GET_DEF:
        return reply(bytes, length);
    case SET_CUR:
        if (!receive(bytes, length))
            return NO_ERROR;
        if (control == COMMIT_CONTROL)
            commit(nearest_frame(probe.frame));
        else
            frames[control] = nearest_frame(control == PROBE_CONTROL ? probe.frame : still.frame);
        return NO_ERROR;
    default:
        return reply_about(setup.request, CyTrue, length);
    }
}

static uint8_t trigger_still(void)
{
    uint8_t trigger = still_is_pending() != CyFalse;
    if (setup.request == GET_CUR)
        return reply(&trigger, 1);
    if (setup.request != SET_CUR)
        return reply_about(setup.request, CyTrue, 1);
    if (!stream_is_on())
        return WRONG_STATE;
    if (receive(&trigger, 1) && trigger == 1)
        still_trigger();
    return NO_ERROR;
}

static uint8_t answer_class_request(void)
{
    uint8_t control = CY_U3P_GET_MSB(setup.value), unit = CY_U3P_GET_MSB(setup.index);
    if (setup.index == STREAM_INTERFACE) {
        if (control == 0 || control > (HAS_STILLS ? STILL_TRIGGER_CONTROL : COMMIT_CONTROL))
            return INVALID_CONTROL;
        return control == STILL_TRIGGER_CONTROL ? trigger_still() : negotiate(control);
    }
    if (CY_U3P_GET_LSB(setup.index) != CONTROL_INTERFACE)
        return INVALID_UNIT;
    if (unit)
        return control_answer(unit, control, setup.request);
    if (control != ERROR_CODE_CONTROL)
        return INVALID_CONTROL;
    return setup.request == GET_CUR ? reply(&error_code, 1) : reply_about(setup.request, CyFalse, 1);
}

void request_answer(void)
{
    if (is_stop_request(setup.type, setup.request, setup.value, setup.index)) {
        /* macOS clears the halt just after the commit, before it reads. */
        if (setup.type != CY_U3P_USB_TARGET_ENDPT || stream_has_been_read()) {
            stream_stop();
            still_cancel();
        }
        CyU3PUsbStall(VIDEO_ENDPOINT, CyFalse, CyTrue);
        CyU3PUsbAckSetup();
        return;
    }
    error_code = answer_class_request();
    if (error_code != NO_ERROR)
        CyU3PUsbStall(0, CyTrue, CyFalse);
}
