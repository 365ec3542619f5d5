/* The top module that gives someone's RTL the ports of one of our blocks. */
#pragma once

#include "rtl/config.h"

#define WRAPPER_FILE     "camsim_wrapper.sv" /* it is gone after the build, so no message points to it */
#define WRAPPER_MODULE   "camsim_top"
#define WRAPPER_PREFIX   "camsim_" /* of our ports' names in it */
#define WRAPPER_INSTANCE "camsim_block"

typedef struct {
    char *name;
    port_direction_t direction;
    unsigned bits, low; /* the number of its lowest bit */
    bool is_array;      /* unpacked */
} their_port_t;

/* False if the port map does not fit their ports, with the reason in `error`. */
bool wrapper_write(const rtl_entry_t *entry, const their_port_t *ports, size_t count, text_t *wrapper,
                   text_t *error);
