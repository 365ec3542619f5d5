/* A GPIF II state machine as a person thinks of it: named states, each with its own actions and exits.
 * It is the middle ground between the text form (docs/gpif.md) and the tables of a header. No mirror states.
 */
#pragma once

#include <stdio.h>

#include "core/text.h"
#include "fx3/gpif/tables.h"

#define GPIF_NAME_SIZE 64

typedef struct {
    uint16_t function;
    uint8_t target;
    bool has_alphas; /* of its own, in place of the target's */
    uint8_t alphas;
} gpif_exit_t;

typedef struct {
    char name[GPIF_NAME_SIZE]; /* empty if no state has this number */
    bool is_start, first_clock_only;
    uint8_t alphas, repeat;
    uint32_t betas;
    uint8_t inputs[4];
    unsigned input_count;
    gpif_exit_t exits[2];
    unsigned exit_count;
} gpif_state_t;

typedef struct {
    gpif_state_t states[GPIF_STATES];
    char input_names[32][GPIF_NAME_SIZE]; /* by lambda number */
    uint32_t registers[GPIF_REGISTERS];
} gpif_design_t;

/* What a generated header holds. */
typedef struct {
    gpif_tables_t tables;
    char names[GPIF_STATES][GPIF_NAME_SIZE];
    bool is_start[GPIF_STATES];
    uint8_t start_alphas[GPIF_STATES];
} gpif_header_t;

extern const char *const gpif_counter_names[];

/* An empty design, with the registers as the vendor's Designer sets them for an 8-bit synchronous slave. */
void gpif_design_init(gpif_design_t *design);
unsigned gpif_pin_gpio(unsigned ctl_pin);

static inline uint8_t gpif_exit_alphas(const gpif_design_t *design, const gpif_exit_t *exit)
{
    return exit->has_alphas ? exit->alphas : design->states[exit->target].alphas;
}

/* Errors are "file:line: problem", or "file: problem". */
bool gpif_text_read(gpif_design_t *design, const char *file, const char *text, text_t *error);
void gpif_text_write(const gpif_design_t *design, text_t *out);
void gpif_dot_write(const gpif_design_t *design, text_t *out);

bool gpif_encode(const gpif_design_t *design, gpif_header_t *header, text_t *error);
bool gpif_decode(const gpif_header_t *header, gpif_design_t *design, text_t *error);

/* Runs the C preprocessor, with `defines` as -D options, since headers may choose values with #if. */
bool gpif_header_read(gpif_header_t *header, const text_t *source, const strings_t *defines, text_t *error);
bool gpif_header_parse(gpif_header_t *header, const char *text, text_t *error); /* once it has run */
void gpif_header_write(const gpif_header_t *header, text_t *out);

/* Reads a condition over the state's inputs, which it may add to. Leaves `*text` after it. */
bool gpif_condition_read(const gpif_design_t *design, gpif_state_t *state, const char **text,
                         uint16_t *function, text_t *error);
void gpif_condition_write(const gpif_design_t *design, const gpif_state_t *state, uint16_t function,
                          text_t *out);

/* The next name or number, or else one character. Empty at the end of the line, or at a comment. */
typedef struct {
    char text[GPIF_NAME_SIZE + 1];
} gpif_word_t;

gpif_word_t gpif_next_word(const char **text);
bool gpif_accept_word(const char **text, const char *word);
