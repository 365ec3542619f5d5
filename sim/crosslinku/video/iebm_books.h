/* What is in each of the IEBM's buffers and whose turn it is, followed from the IEBM's ports alone. */
#pragma once

#include "core/ring.h"
#include "crosslinku/video/iebm.h"

typedef struct {
    sim_t *sim;
    ring_t *ring;
    stage_t stage;
    bool configured;
    uint32_t setting;                /* of BUFR_CNFG */
    unsigned writer, reader, oldest; /* the latter two are the next to be processed and handed back */
    unsigned pending, lent;          /* handed over; of those, processed */
    struct {
        origins_t origins;
        uint32_t length, fetched;
    } buffers[IEBM_BUFFERS];
} iebm_books_t;

void iebm_books_init(iebm_books_t *books, sim_t *sim, ring_t *ring);
void iebm_books_free(iebm_books_t *books);

void iebm_books_open(iebm_books_t *books);
uint32_t iebm_books_write(iebm_books_t *books, origins_t *from, uint32_t length); /* returns picture bytes */
void iebm_books_hand_over(iebm_books_t *books);

/* Stops the run if the write breaks a rule of appendix B. */
void iebm_books_register(iebm_books_t *books, uint32_t address, uint32_t value);

/* The USB controller reads within one buffer. The first returns picture bytes. */
uint32_t iebm_books_fetch(iebm_books_t *books, uint32_t offset, uint32_t length, origins_t *to);
uint32_t iebm_books_left_on_wire(const iebm_books_t *books, uint32_t offset); /* or 0 */
void iebm_books_sent(iebm_books_t *books, uint32_t offset);
