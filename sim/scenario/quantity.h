/* Numbers with units, such as "5 ms", "96MHz" and "16 KiB". */
#pragma once

#include <stdbool.h>

typedef enum {
    QUANTITY_TIME,      /* in picoseconds */
    QUANTITY_FREQUENCY, /* in hertz */
    QUANTITY_SIZE,      /* in bytes */
    QUANTITY_RATE,      /* in bytes a second */
    QUANTITY_KINDS,
} quantity_kind_t;

bool quantity_parse(const char *text, quantity_kind_t kind, double *value);

/* Why a text that is almost a quantity could mean two things; or null. */
const char *quantity_doubt(const char *text);

/* For messages: "a time such as ...". */
const char *quantity_example(quantity_kind_t kind);
