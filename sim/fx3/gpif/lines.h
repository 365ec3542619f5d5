/* The fast engine's second short cut. The machine answers each line with the same few ticks, so once a line
 * has been seen to do nothing but fill a buffer and count, further ones that begin alike are an advance too.
 */
#pragma once

#include "core/domain.h"
#include "fx3/dma.h"
#include "fx3/gpif/tables.h"

/* All that decides how the machine, at rest in a line's blanking, will take the next line. */
typedef struct {
    const gpif_descriptor_t *state;
    const dma_socket_t *socket;
    uint32_t lambdas, alphas, address, settings;
    int32_t frame;
    uint32_t flags; /* of the last sample and the last write */
} gpif_rest_t;

typedef struct {
    gpif_rest_t rest; /* before it, and after it */
    uint32_t counted[GPIF_COUNTERS];
} gpif_plain_line_t;

typedef struct {
    gpif_plain_line_t known[GPIF_THREADS]; /* by socket */
    bool are_skipped;                      /* the latest quiet clocks reach across lines */

    struct {
        gpif_rest_t rest;
        uint32_t number, filled, counts[GPIF_COUNTERS];
        uint64_t stored, upsets;
        uint32_t betas, changed_lambdas; /* in any tick so far */
    } watched;
} gpif_lines_t;

extern const domain_ops_t gpif_clocking_by_lines;
