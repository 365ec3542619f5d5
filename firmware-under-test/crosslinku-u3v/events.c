/* The event channel. It holds one event; a frame's is left out if the host has not read the one before. */
#include "camera.h"

#define MAGIC             0x45563355
#define EVENT_COMMAND     0x0C00
#define TEST_EVENT        0x4FFF
#define FRAME_START_EVENT 0x9C40

typedef struct {
    gencp_header_t header;
    uint16_t size, id;
    uint64_t timestamp, data;
} event_t;

_Static_assert(sizeof(event_t) == EVENT_SIZE, "the layout of the guide's Table 3.8");

bool events_enabled;
static bool owes_test;

/* With interrupts off. */
static bool send(uint16_t id, uint64_t timestamp, uint64_t data, uint32_t length)
{
    static uint16_t request_id;
    if (!events_enabled || usb_is_busy(EVENT_IN))
        return false;
    event_t event = {{MAGIC, 0, EVENT_COMMAND, (uint16_t)(length - sizeof event.header), request_id++},
                     0,
                     id,
                     timestamp,
                     data};
    memcpy(SHARED->event, &event, sizeof event);
    usb_post(EVENT_IN, TRB_NORMAL, SHARED->event, length);
    return true;
}

void events_frame_start(uint64_t block, uint64_t timestamp)
{
    if (settings.notifies_frame_start)
        send(FRAME_START_EVENT, timestamp, block, sizeof(event_t));
}

void events_ask_for_test(void)
{
    owes_test = events_enabled;
}

void events_poll(void)
{
    if (!owes_test)
        return;
    cpu_disable_interrupts();
    owes_test = events_enabled && !send(TEST_EVENT, timestamp_ns(), 0, offsetof(event_t, data));
    cpu_enable_interrupts();
}
