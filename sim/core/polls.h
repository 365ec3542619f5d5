/* What the firmware keeps reading without seeing it change. A finding about a hang can then name it. */
#pragma once

#include "core/text.h"

typedef enum {
    POLLED_I2C,
    POLLED_GPIO,
    POLLED_REGISTER,
} polled_t;

typedef struct {
    polled_t kind;
    uint32_t device, address, value; /* the device is an I2C address; the address a register or a pin */
    uint64_t count;
    sim_time_t last_at;
} poll_t;

typedef struct {
    poll_t recent[8];
} polls_t;

/* `read` has its time, and no count. */
void polls_note(polls_t *polls, poll_t read);

/* The one that is read most, if any is still being read again and again. */
const poll_t *polls_stuck(const polls_t *polls, sim_time_t now);

/* "register 0x0080 of the I2C device 0x48" */
void poll_describe(const poll_t *poll, text_t *text);
