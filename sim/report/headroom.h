/* How far a stream is from losing data, from its rates and sizes. */
#pragma once

#include "report/tally.h"

typedef struct {
    bool is_known;       /* not without a sensor that cannot wait, buffers and a stream */
    sim_time_t stall;    /* of the host, that does no harm wherever it falls */
    sim_time_t blanking; /* vertical */
    double link_load;    /* during a frame, from 0 to 1 */
} headroom_t;

headroom_t headroom_of(const tally_t *tally);

/* Adds a warning for each margin that is thin. */
void headroom_warn(const tally_t *tally);
