/* FX2LP waveforms for people to read. */
#include <ctype.h>
#include <stdlib.h>

#include "fx2lp/waveform.h"

#define ALL_BYTES ((size_t)WAVEFORM_COUNT * WAVEFORM_BYTES)

static const char *skip_blanks(const char *at)
{
    for (;;) {
        const char *end = starts_with(at, "/*") ? strstr(at + 2, "*/") : NULL;
        if (end)
            at = end + 2;
        else if (starts_with(at, "//"))
            at = strchrnul(at, '\n');
        else if (isspace((uint8_t)*at))
            at++;
        else
            return at;
    }
}

/* Returns how many bytes an initialiser has, or 0 if it holds anything else. Inner braces do not matter. */
static size_t read_array(const char *at, uint8_t *bytes)
{
    size_t count = 0;
    for (int depth = 0; *at; at = skip_blanks(at)) {
        char *end;
        unsigned long value = isdigit((uint8_t)*at) ? strtoul(at, &end, 0) : UINT32_MAX;
        if (value <= UINT8_MAX && count < ALL_BYTES) {
            bytes[count++] = (uint8_t)value;
            at = end;
            continue;
        }
        depth += (*at == '{') - (*at == '}');
        if (!strchr("{},", *at++))
            return 0;
        if (depth == 0)
            return count;
    }
    return 0;
}

unsigned waveforms_find(const text_t *file, uint8_t *waveforms)
{
    const char *text = text_string(file);
    if (strlen(text) != file->length) {
        bool fits = file->length % WAVEFORM_BYTES == 0 && file->length <= ALL_BYTES;
        memcpy(waveforms, text, fits ? file->length : 0);
        return fits ? (unsigned)(file->length / WAVEFORM_BYTES) : 0;
    }
    for (const char *at = skip_blanks(text); *at; at = skip_blanks(at + 1)) {
        const char *value = *at == '=' ? skip_blanks(at + 1) : at;
        size_t count = *at == '=' && *value == '{' ? read_array(value, waveforms) : 0;
        if (count && count % WAVEFORM_BYTES == 0)
            return (unsigned)(count / WAVEFORM_BYTES);
    }
    return 0;
}

void state_describe_test(waveform_state_t state, const char *fifth, text_t *text)
{
    const char *terms[] = {"RDY0", "RDY1", "RDY2", "RDY3", "RDY4", fifth, "FIFO flag", "INTRDY"};
    const char *a = terms[state.logic >> 3 & 7], *b = terms[state.logic & 7];
    unsigned function = state.logic >> 6;
    if (a == b && function < 2)
        text_add(text, "%s", a);
    else
        text_add(text, "%s%s %s %s", function == 3 ? "not " : "", a,
                 (const char *[]){"and", "or", "xor", "and"}[function], b);
}

static const char *state_name(unsigned state)
{
    return (const char *[]){"s0", "s1", "s2", "s3", "s4", "s5", "s6", "idle"}[state];
}

static void describe_work(waveform_state_t state, text_t *text)
{
    static const char *const actions[] = {"data", "next", "next address", "interrupt", "single"};
    text_add(text, "ctl 0x%02X", state.outputs);
    for (unsigned i = 0; i < COUNT_OF(actions); i++)
        if (state.opcode >> (i + 1) & 1)
            text_add(text, ", %s", actions[i]);
    if (!(state.opcode & STATE_DECIDES))
        text_add(text, ", for %u clock%s", state_clocks(state), plural(state_clocks(state)));
    else if (state_repeats(state))
        text_add(text, ", again on a loop");
}

static unsigned reachable_states(const uint8_t *waveform)
{
    unsigned reached = 1;
    for (unsigned step = 0; step < WAVEFORM_IDLE * WAVEFORM_IDLE; step++) {
        unsigned number = step % WAVEFORM_IDLE;
        waveform_state_t state = waveform_state(waveform, number);
        if (reached >> number & 1)
            reached |= state.opcode & STATE_DECIDES ? 1U << (state.branch >> 3 & 7) | 1U << (state.branch & 7)
                                                    : 2U << number;
    }
    return reached;
}

static void write_state(waveform_state_t state, unsigned number, text_t *text)
{
    text_add(text, "  %s: ", state_name(number));
    describe_work(state, text);
    if (state.opcode & STATE_DECIDES) {
        text_add(text, "; if ");
        state_describe_test(state, "RDY5/TCXpire", text);
        text_add(text, " then %s else %s\n", state_name(state.branch >> 3 & 7), state_name(state.branch & 7));
    } else {
        text_add(text, "; then %s\n", state_name(number + 1));
    }
}

static void write_node(waveform_state_t state, unsigned waveform, unsigned number, text_t *text)
{
    bool decides = state.opcode & STATE_DECIDES;
    text_add(text, "    w%u%s [label=\"%s\\n", waveform, state_name(number), state_name(number));
    describe_work(state, text);
    text_add(text, "\"];\n    w%u%s -> w%u%s", waveform, state_name(number), waveform,
             state_name(decides ? state.branch & 7U : number + 1));
    if (decides) {
        text_add(text, " [style=dashed];\n    w%u%s -> w%u%s [label=\"", waveform, state_name(number),
                 waveform, state_name(state.branch >> 3 & 7));
        state_describe_test(state, "RDY5/TCXpire", text);
        text_add(text, "\"]");
    }
    text_add(text, ";\n");
}

void waveforms_write(const uint8_t *waveforms, unsigned count, bool as_graph, text_t *text)
{
    text_add(text, as_graph ? "digraph waveforms {\n  node [shape=box];\n" : "");
    for (unsigned index = 0; index < count; index++) {
        const uint8_t *waveform = waveforms + (size_t)index * WAVEFORM_BYTES;
        unsigned reached = reachable_states(waveform);
        if (as_graph)
            text_add(text,
                     "  subgraph cluster%u {\n    label=\"waveform %u\";\n    w%uidle [label=\"idle\"];\n",
                     index, index, index);
        else
            text_add(text, "waveform %u\n", index);
        for (unsigned number = 0; number < WAVEFORM_IDLE; number++) {
            if (reached >> number & 1 && as_graph)
                write_node(waveform_state(waveform, number), index, number, text);
            else if (reached >> number & 1)
                write_state(waveform_state(waveform, number), number, text);
        }
        text_add(text, as_graph ? "  }\n" : "");
    }
    text_add(text, as_graph ? "}\n" : "");
}
