/* The controls of the camera terminal, the processing unit and the extension unit. */
#include <cyu3utils.h>

#include "camera.h"

#define VERSION_SELECTOR 1

typedef struct {
    uint8_t unit, selector;
    uint8_t bytes, count; /* of each value, and how many there are */
    int32_t *values;
    int32_t least, most, step, usual;
    void (*apply)(void);
} control_t;

view_t view = {USUAL_BRIGHTNESS, LEAST_ZOOM, {0, 0}};

static void move_view(void)
{
    still_cancel();
    sensor_prepare(current_mode());
    sensor_apply();
}

static const control_t controls[] = {
    {PROCESSING_UNIT, 0x02, 2, 1, &view.brightness, 0, 255, 1, USUAL_BRIGHTNESS, sensor_set_brightness},
    {CAMERA_TERMINAL, 0x0B, 2, 1, &view.zoom, LEAST_ZOOM, MOST_ZOOM, 1, LEAST_ZOOM, move_view},
    {CAMERA_TERMINAL, 0x0D, 4, 2, view.angles, -MOST_ANGLE, MOST_ANGLE, 3600, 0, move_view},
};

/* A request cannot be stalled once its data has been read, so a value out of range is clamped. */
static uint8_t set_values(const control_t *control)
{
    union {
        int16_t narrow[4];
        int32_t wide[2];
    } sent;
    if (!receive(&sent, sizeof sent))
        return NO_ERROR;
    for (unsigned i = 0; i < control->count; i++) {
        int32_t value = control->bytes == 2 ? sent.narrow[i] : sent.wide[i];
        control->values[i] = CY_U3P_MIN(CY_U3P_MAX(value, control->least), control->most);
    }
    control->apply();
    return NO_ERROR;
}

static uint8_t answer(const control_t *control, uint8_t request)
{
    uint8_t length = (uint8_t)(control->bytes * control->count);
    int32_t value = request == GET_MIN   ? control->least
                    : request == GET_MAX ? control->most
                    : request == GET_RES ? control->step
                                         : control->usual;
    if (request == SET_CUR)
        return set_values(control);
    if (request == GET_CUR)
        return reply(control->values, length);
    if ((request >= GET_MIN && request <= GET_RES) || request == GET_DEF)
        return reply((int32_t[]){value, value}, length);
    return reply_about(request, CyTrue, length);
}

/* Major, minor, year, month and day, as in AN75779. The host may set it. */
static uint8_t answer_version(uint8_t request)
{
    static const uint8_t limits[][5] = {{0}, {255, 255, 255, 255, 255}, {1, 1, 1, 1, 1}},
                         usual[] = {1, 0, 26, 12, 20};
    static uint8_t version[] = {1, 0, 26, 12, 20};
    if (request == SET_CUR) {
        receive(version, sizeof version);
        return NO_ERROR;
    }
    if (request == GET_CUR || request == GET_DEF)
        return reply(request == GET_CUR ? version : usual, sizeof version);
    if (request >= GET_MIN && request <= GET_RES)
        return reply(limits[request - GET_MIN], sizeof version);
    return reply_about(request, CyTrue, sizeof version);
}

uint8_t control_answer(uint8_t unit, uint8_t selector, uint8_t request)
{
    for (unsigned i = 0; i < sizeof controls / sizeof controls[0]; i++)
        if (controls[i].unit == unit && controls[i].selector == selector)
            return answer(&controls[i], request);
    if (unit == EXTENSION_UNIT && selector == VERSION_SELECTOR)
        return answer_version(request);
    return unit > OUTPUT_TERMINAL ? INVALID_UNIT : INVALID_CONTROL;
}
