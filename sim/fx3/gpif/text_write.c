/* A design as text that compiles back to the same machine, and as a Graphviz graph. */
#include <stdlib.h>

#include "fx3/gpif/design.h"

static void write_actions(const gpif_state_t *state, const char *joint, text_t *out)
{
    static const struct {
        uint32_t beta;
        const char *name;
    } plain[] = {{BETA_PUSH, "push"}, {BETA_COMMIT, "commit"}, {BETA_INTERRUPT, "interrupt"}};
    strings_t actions = {0};
    uint32_t rest = state->betas & ~(uint32_t)BETA_THREAD;
    if (state->betas & (BETA_THREAD | BETA_PUSH | BETA_COMMIT))
        strings_add(&actions, "thread %u", (state->betas & BETA_THREAD) >> BETA_THREAD_SHIFT);
    if (state->alphas & ALPHA_SAMPLE)
        strings_add(&actions, "sample");
    for (size_t i = 0; i < COUNT_OF(plain); i++) {
        if (rest & plain[i].beta)
            strings_add(&actions, "%s", plain[i].name);
        rest &= ~plain[i].beta;
    }
    for (unsigned counter = 0; counter < GPIF_COUNTERS; counter++) {
        uint32_t action = rest & (beta_count(counter) | beta_load(counter));
        if (action == beta_count(counter) || action == beta_load(counter)) {
            strings_add(&actions, "%s %s", action == beta_count(counter) ? "count" : "load",
                        gpif_counter_names[counter]);
            rest &= ~action;
        }
    }
    if (state->alphas & ~ALPHA_SAMPLE)
        strings_add(&actions, "alphas 0x%02X", state->alphas & ~ALPHA_SAMPLE);
    if (rest)
        strings_add(&actions, "betas 0x%08X", rest);
    for (size_t i = 0; i < actions.count; i++)
        text_add(out, "%s%s", i ? ", " : joint, actions.items[i]);
    strings_free(&actions);
}

static void write_state(const gpif_design_t *design, unsigned number, text_t *out)
{
    const gpif_state_t *state = &design->states[number];
    text_add(out, "\n%s %s %u", state->is_start ? "start" : "state", state->name, number);
    write_actions(state, "\n    do ", out);
    if (state->repeat)
        text_add(out, "\n    repeat %u", state->repeat);
    if (state->first_clock_only)
        text_add(out, "\n    once");
    for (const gpif_exit_t *exit = state->exits; exit < state->exits + state->exit_count; exit++) {
        text_add(out, "\n    ");
        if (exit->function != 0xFFFF) {
            text_add(out, "when ");
            gpif_condition_write(design, state, exit->function, out);
            text_add(out, " ");
        }
        text_add(out, "goto %s", design->states[exit->target].name);
        if (exit->has_alphas)
            text_add(out, " alphas 0x%02X", exit->alphas);
    }
    text_add(out, "\n");
}

static void write_flag(const gpif_design_t *design, unsigned pin, text_t *out)
{
    const uint32_t *registers = design->registers;
    uint32_t source = registers[GPIF_CTL_SELECT + pin];
    if (!gpif_pin_is_output(registers, pin) || *design->input_names[pin] || source < OUTPUT_FULL ||
        source > OUTPUT_CURRENT_WATERMARK)
        return;
    text_add(out, "flag CTL%u gpio %u%s %s", pin, gpif_pin_gpio(pin),
             registers[GPIF_CTL_POLARITY] >> pin & 1 ? " active_low" : "",
             source < OUTPUT_WATERMARK || source == OUTPUT_CURRENT_FULL ? "full" : "watermark");
    if (source < OUTPUT_CURRENT_FULL)
        text_add(out, " %u", source % GPIF_THREADS);
    text_add(out, "\n");
}

static void write_interface(const gpif_design_t *design, text_t *out)
{
    const uint32_t *registers = design->registers;
    text_add(out, "bus %u\nclock %s%s\n", 8 * gpif_bus_bytes(registers),
             registers[GPIF_CONFIG] & CONFIG_INTERNAL_CLOCK ? "internal" : "external",
             registers[GPIF_CONFIG] & CONFIG_FALLING_EDGE ? " falling" : "");
    for (unsigned pin = 0; pin < GPIF_CTL_PINS; pin++)
        if (*design->input_names[pin])
            text_add(out, "input %s gpio %u%s\n", design->input_names[pin], gpif_pin_gpio(pin),
                     registers[GPIF_CTL_POLARITY] >> pin & 1 ? " active_low" : "");
    for (unsigned pin = 0; pin < GPIF_CTL_PINS; pin++)
        write_flag(design, pin, out);
    for (gpif_counter_id_t counter = 0; counter < GPIF_COUNTERS; counter++) {
        gpif_counter_config_t config = gpif_counter_config(registers, counter);
        if (!config.enabled)
            continue;
        text_add(out, "counter %s reset %u limit %u", gpif_counter_names[counter], config.reset,
                 config.limit);
        if (config.step != 1)
            text_add(out, " step %u", config.step);
        text_add(out, "%s%s\n", config.up ? "" : " down", config.reload ? " reload" : "");
    }
}

void gpif_text_write(const gpif_design_t *design, text_t *out)
{
    text_t interface = {0}, states = {0}, whole = {0}, ignored = {0};
    write_interface(design, &interface);
    for (unsigned number = 0; number < GPIF_STATES; number++)
        if (*design->states[number].name)
            write_state(design, number, &states);

    /* Whatever the statements above would set differently is given as it is. */
    gpif_design_t *implied = must_alloc(1, sizeof *implied);
    text_add(&whole, "%s%s", interface.chars, text_string(&states));
    gpif_text_read(implied, "", whole.chars, &ignored);
    text_add(out, "%s", interface.chars);
    for (unsigned i = 0; i < GPIF_REGISTERS; i++)
        if (implied->registers[i] != design->registers[i])
            text_add(out, "register %u 0x%08X\n", i, design->registers[i]);
    text_add(out, "%s", text_string(&states));

    free(implied);
    text_free(&interface);
    text_free(&states);
    text_free(&whole);
    text_free(&ignored);
}

void gpif_dot_write(const gpif_design_t *design, text_t *out)
{
    text_add(out, "digraph gpif {\n    node [shape=box];\n");
    for (unsigned number = 0; number < GPIF_STATES; number++) {
        const gpif_state_t *state = &design->states[number];
        if (!*state->name)
            continue;
        text_add(out, "    s%u [label=\"%s", number, state->name);
        write_actions(state, "\\n", out);
        text_add(out, "\"%s];\n", state->is_start ? ", shape=oval" : "");
        for (const gpif_exit_t *exit = state->exits; exit < state->exits + state->exit_count; exit++) {
            text_add(out, "    s%u -> s%u [label=\"", number, exit->target);
            if (exit->function != 0xFFFF)
                gpif_condition_write(design, state, exit->function, out);
            text_add(out, "\"];\n");
        }
    }
    text_add(out, "}\n");
}
