/* The right side of a port map: ports, slices and sized constants, in Verilog's braces and with ! or ~. */
#pragma once

#include "rtl/wrapper.h"

#define EXPRESSION_MAX_PIECES 64

typedef struct {
    const their_port_t *port; /* null for a constant */
    unsigned bits, low;       /* counted from the port's lowest */
    uint64_t constant;
    bool inverted;
} piece_t;

typedef struct {
    piece_t pieces[EXPRESSION_MAX_PIECES]; /* the highest first */
    size_t count;
    unsigned bits;
} expression_t;

const their_port_t *their_port_named(const their_port_t *ports, size_t count, const char *name);

/* Adds "it has no port x" and the nearest name. */
void tell_no_such_port(const their_port_t *ports, size_t count, const char *name, text_t *error);

bool expression_parse(const char *text, const their_port_t *ports, size_t count, expression_t *expression,
                      text_t *error);
