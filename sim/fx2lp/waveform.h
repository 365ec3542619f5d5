/* A waveform descriptor of the FX2LP's GPIF: four rows of eight bytes, with a column for each state
 * (TRM 10.3.4).
 */
#pragma once

#include "core/text.h"

#define WAVEFORM_BYTES 32
#define WAVEFORM_COUNT 4
#define WAVEFORM_IDLE  7

enum { /* in a state's opcode */
    STATE_DECIDES = 0x01,
    STATE_DATA = 0x02,
    STATE_NEXT = 0x04,
    STATE_INCAD = 0x08,
    STATE_GINT = 0x10,
    STATE_SINGLE = 0x20,
};

enum { /* what a decision can test, after RDY0 to RDY4 */
    TERM_RDY5 = 5,
    TERM_FLAG = 6,
    TERM_INTRDY = 7,
};

typedef struct {
    uint8_t branch; /* of a state that does not decide: its length */
    uint8_t opcode, outputs, logic;
} waveform_state_t;

static inline waveform_state_t waveform_state(const uint8_t *waveform, unsigned state)
{
    return (waveform_state_t){waveform[state], waveform[8 + state], waveform[16 + state],
                              waveform[24 + state]};
}

static inline uint32_t state_clocks(waveform_state_t state)
{
    return state.opcode & STATE_DECIDES ? 1 : state.branch ? state.branch : 256;
}

static inline bool state_repeats(waveform_state_t state)
{
    return state.branch & 0x80;
}

/* `terms` has a bit for each. */
static inline unsigned state_successor(waveform_state_t state, unsigned number, unsigned terms)
{
    if (!(state.opcode & STATE_DECIDES))
        return number + 1;
    bool a = terms >> (state.logic >> 3 & 7) & 1, b = terms >> (state.logic & 7) & 1;
    /* The truth tables of A AND B, A OR B, A XOR B and (NOT A) AND B, from the lowest digit up. */
    bool holds = 0x26E8 >> (4 * (state.logic >> 6) + 2 * a + b) & 1;
    return state.branch >> (holds ? 3 : 0) & 7;
}

/* waveform_text.c. Term 5 is named as `fifth`. */
void state_describe_test(waveform_state_t state, const char *fifth, text_t *text);

/* From the tables of GPIF Designer or any C array of whole descriptors, or from the bytes themselves. Returns
 * how many there are; 0 if the file has none. */
unsigned waveforms_find(const text_t *file, uint8_t *waveforms);
void waveforms_write(const uint8_t *waveforms, unsigned count, bool as_graph, text_t *text);
