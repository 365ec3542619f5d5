/* A UVC 1.1 camera for the EZ-USB FX3, with the architecture of AN75779. README.md has the overview. */
#pragma once

#include <cyu3error.h>
#include <cyu3system.h>
#include <cyu3usb.h>

#include "config.h"

#define CONTROL_INTERFACE 0
#define STREAM_INTERFACE  1
#define STATUS_ENDPOINT   0x82
#define VIDEO_ENDPOINT    0x83
#define DEBUG_ENDPOINT    0x04 /* in both directions */

#define CAMERA_TERMINAL 1
#define PROCESSING_UNIT 2
#define EXTENSION_UNIT  3
#define OUTPUT_TERMINAL 4

#ifndef HAS_STILLS
#define HAS_STILLS 1
#endif

/* Each speed has two modes, as width, height and frames/s. They are the sizes of stills as well. */
#define MODE_COUNT 2
#define SUPER_MODE FRAME_WIDTH, FRAME_HEIGHT, FRAME_RATE
#if FRAME_WIDTH == 640 && FRAME_HEIGHT == 480
#define SUPER_OTHER_MODE 320, 240, 30
#else
#define SUPER_OTHER_MODE 640, 480, 30
#endif
#define HIGH_SPEED_MODE       640, 480, 15
#define HIGH_SPEED_OTHER_MODE 320, 240, 30

#define LEAST_ZOOM       100 /* per cent */
#define MOST_ZOOM        200
#define MOST_ANGLE       36000 /* of pan and tilt, in seconds of arc; it stands for the picture's edge */
#define USUAL_BRIGHTNESS 55

#define BYTES_PER_PIXEL      2
#define FRAME_INTERVAL(rate) ((uint32_t)(10000000 / (rate))) /* in 100 ns */
#define TIMESTAMP_DIVIDER    8
#define TIMESTAMP_HZ         (403200000 / TIMESTAMP_DIVIDER)

#define LOG(...) CyU3PDebugPrint(4, __VA_ARGS__)

typedef struct {
    uint16_t width, height;
    uint32_t interval;
} video_mode_t;

static inline uint32_t frame_bytes(const video_mode_t *mode)
{
    return (uint32_t)mode->width * mode->height * BYTES_PER_PIXEL;
}

/* main.c. All slow work happens in one thread, which these wake from any context. */
enum {
    EVENT_DISCONNECTED = 1,
    EVENT_CONFIGURED = 2,
    EVENT_REQUEST = 4,
    EVENT_RESTART = 8,
    EVENT_FRAME = 0x10,
    EVENT_BUTTON = 0x20,
    EVENT_DEBUG = 0x40,
    EVENT_SUSPEND = 0x80,
    ALL_EVENTS = 0xFF,
};

void camera_signal(uint32_t event);

/* Logs a status other than success, and returns whether there was none. */
CyBool_t succeeded(CyU3PReturnStatus_t status, const char *what);

/* Sets up an endpoint that the CPU writes or reads, with two buffers. */
void open_endpoint(CyU3PDmaChannel *handle, uint8_t address, CyU3PUsbEpType_t type,
                   CyU3PDmaCallback_t on_data);

/* descriptors.c */
void descriptors_register(void);
const video_mode_t *mode_at(uint8_t index); /* from 1, at the present speed */

/* requests.c */
enum {
    SET_CUR = 0x01,
    GET_CUR = 0x81,
    GET_MIN = 0x82,
    GET_MAX = 0x83,
    GET_RES = 0x84,
    GET_LEN = 0x85,
    GET_INFO = 0x86,
    GET_DEF = 0x87,
};

enum {
    NO_ERROR = 0,
    WRONG_STATE = 2,
    INVALID_UNIT = 5,
    INVALID_CONTROL = 6,
    INVALID_REQUEST = 7,
};

CyBool_t request_accept(uint32_t first, uint32_t second);
void request_answer(void);
void request_forget_modes(void);
const video_mode_t *current_mode(void);
const video_mode_t *still_mode(void);

/* These answer the request, and return its error code. The first is for GET_INFO and GET_LEN. */
uint8_t reply_about(uint8_t request, CyBool_t can_set, uint8_t length);
uint8_t reply(const void *bytes, uint8_t length);
CyBool_t receive(void *bytes, uint8_t length);

/* controls.c */
typedef struct {
    int32_t brightness, zoom;
    int32_t angles[2]; /* pan and tilt */
} view_t;

extern view_t view;
uint8_t control_answer(uint8_t unit, uint8_t selector, uint8_t request);

/* stream.c */
void stream_init(void);
void stream_start(const video_mode_t *mode);
void stream_stop(void);
CyBool_t stream_is_on(void);
CyBool_t stream_has_been_read(void); /* since it was started */
void stream_recover(void);
void stream_watch_frames(CyBool_t watches);       /* for an EVENT_FRAME as each begins */
void stream_mark_still(const video_mode_t *mode); /* the next frame to begin */

/* still.c */
void still_init(void);
void still_on_button(uint8_t pin); /* in the interrupt */
void still_report_button(void);
void still_trigger(void);
void still_step(void); /* a frame has begun */
void still_cancel(void);
CyBool_t still_is_pending(void);

/* debug.c */
void debug_init(void);
void debug_answer(void);

/* sensor.c. Replace this file to use another sensor. */
void sensor_init(void);
void sensor_prepare(const video_mode_t *mode); /* with `view` */
void sensor_apply(void);                       /* what was prepared, from the next frame on */
void sensor_confirm(void);                     /* waits until then */
void sensor_set_brightness(void);
CyU3PReturnStatus_t sensor_read(uint16_t address, uint8_t *bytes, uint32_t count);
CyU3PReturnStatus_t sensor_write(uint16_t address, uint8_t *bytes, uint32_t count);

/* timestamp.c */
void timestamp_init(void);
uint32_t timestamp_now(void);
uint16_t timestamp_usb_frame(void);
