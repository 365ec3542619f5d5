/* The text form of a state machine, one statement a line. */
#include <ctype.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "fx3/gpif/design.h"

typedef struct {
    gpif_state_t state;
    int number; /* -1 until one is chosen */
    int line, exit_lines[2];
    gpif_word_t targets[2];
} draft_t;

typedef struct {
    gpif_word_t name;
    uint8_t alphas;
    uint32_t betas;
} output_pin_t;

typedef struct {
    gpif_design_t *design;
    const char *at;
    int line;
    text_t problem;
    draft_t drafts[GPIF_STATES];
    unsigned draft_count;
    output_pin_t outputs[8];
    unsigned early_count, delayed_count;
    uint32_t pins_taken;
    bool overridden[GPIF_REGISTERS];
    uint32_t overrides[GPIF_REGISTERS];
} reader_t;

PRINTF_LIKE(2) static void fail(reader_t *reader, const char *format, ...)
{
    char problem[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(problem, sizeof problem, format, arguments);
    va_end(arguments);
    if (reader->problem.length == 0)
        text_add(&reader->problem, "%s", problem);
}

static bool accept(reader_t *reader, const char *word)
{
    return gpif_accept_word(&reader->at, word);
}

static bool at_end(const reader_t *reader)
{
    const char *rest = reader->at;
    return reader->problem.length || !*gpif_next_word(&rest).text;
}

static unsigned read_choice(reader_t *reader, const char *const *choices)
{
    gpif_word_t word = gpif_next_word(&reader->at);
    int index = name_index(choices, word.text);
    if (index < 0 && reader->problem.length == 0) {
        text_add(&reader->problem,
                 *word.text ? "\"%s\" does not belong here. " : "the line ends too soon.%s ", word.text);
        text_add_suggestion(&reader->problem, choices, word.text);
    }
    return (unsigned)MAX(index, 0);
}

static uint32_t read_number(reader_t *reader, const char *what, uint32_t most)
{
    gpif_word_t word = gpif_next_word(&reader->at);
    char *end;
    unsigned long long value = strtoull(word.text, &end, tolower((uint8_t)word.text[1]) == 'x' ? 16 : 10);
    if (end != word.text && !*end && value <= most)
        return (uint32_t)value;
    fail(reader, "expected %s from 0 to %u, but found \"%s\".", what, most, word.text);
    return 0;
}

static gpif_word_t read_name(reader_t *reader)
{
    gpif_word_t word = gpif_next_word(&reader->at);
    if ((!isalpha((uint8_t)word.text[0]) && word.text[0] != '_') || strlen(word.text) >= GPIF_NAME_SIZE)
        fail(reader, "expected a name of up to 63 letters, digits and underscores, but found \"%s\".",
             word.text);
    word.text[GPIF_NAME_SIZE - 1] = '\0';
    return word;
}

static void read_bus(reader_t *reader)
{
    static const uint32_t configs[] = {0x03, 0x67, 0x68, 0x6C};
    reader->design->registers[GPIF_BUS_CONFIG] =
        configs[read_choice(reader, (const char *[]){"8", "16", "24", "32", NULL})];
}

static void read_clock(reader_t *reader)
{
    uint32_t *config = &reader->design->registers[GPIF_CONFIG];
    if (read_choice(reader, (const char *[]){"external", "internal", NULL}))
        *config |= CONFIG_INTERNAL_CLOCK | CONFIG_CLOCK_OUT;
    if (accept(reader, "falling"))
        *config |= CONFIG_FALLING_EDGE;
}

static const output_pin_t *find_output(const reader_t *reader, const char *name)
{
    for (unsigned i = 0; i < reader->early_count + reader->delayed_count; i++)
        if (strcmp(reader->outputs[i].name.text, name) == 0)
            return &reader->outputs[i];
    return NULL;
}

/* NAME gpio N [active_low] */
static unsigned read_pin(reader_t *reader, gpif_word_t *name)
{
    *name = read_name(reader);
    bool taken = find_output(reader, name->text);
    for (unsigned lambda = 0; lambda < 32; lambda++)
        taken |= strcmp(reader->design->input_names[lambda], name->text) == 0;
    if (taken)
        fail(reader, "a signal named \"%s\" exists already. Choose another name.", name->text);
    read_choice(reader, (const char *[]){"gpio", NULL});
    uint32_t gpio = read_number(reader, "a GPIO number", 60);
    unsigned pin = 0;
    while (pin < GPIF_CTL_PINS - 1 && gpif_pin_gpio(pin) != gpio)
        pin++;
    if (gpif_pin_gpio(pin) != gpio || reader->pins_taken >> pin & 1)
        fail(reader, "GPIO %u is taken, or is no control pin. Use one of 17 to 29 and 47 to 49.", gpio);
    reader->pins_taken |= 1U << pin;
    reader->design->registers[GPIF_CTL_POLARITY] |= (uint32_t)accept(reader, "active_low") << pin;
    return pin;
}

static void read_input(reader_t *reader)
{
    gpif_word_t name;
    unsigned pin = read_pin(reader, &name);
    memcpy(reader->design->input_names[pin], name.text, GPIF_NAME_SIZE);
    reader->design->registers[GPIF_CTL_DEFAULT] &= ~(1U << pin);
}

static void read_output(reader_t *reader)
{
    uint32_t *registers = reader->design->registers;
    output_pin_t output = {0};
    unsigned pin = read_pin(reader, &output.name);
    bool delayed = read_choice(reader, (const char *[]){"early", "delayed", NULL});
    unsigned *count = delayed ? &reader->delayed_count : &reader->early_count;
    if (*count == 4) {
        fail(reader, "the chip has four early outputs and four delayed ones. Use the other kind.");
        return;
    }
    if (delayed)
        output.betas = 1U << *count;
    else
        output.alphas = (uint8_t)(0x10U << *count);
    registers[GPIF_CTL_SELECT + pin] = (delayed ? OUTPUT_BETA : 0) + *count;
    registers[GPIF_CTL_DIRECTION] |= 1U << 2 * pin;
    reader->outputs[reader->early_count + reader->delayed_count] = output;
    ++*count;
}

static void read_flag(reader_t *reader)
{
    uint32_t *registers = reader->design->registers;
    gpif_word_t name;
    unsigned pin = read_pin(reader, &name);
    bool is_watermark = read_choice(reader, (const char *[]){"full", "watermark", NULL});
    registers[GPIF_CTL_SELECT + pin] = at_end(reader)
                                           ? (is_watermark ? OUTPUT_CURRENT_WATERMARK : OUTPUT_CURRENT_FULL)
                                           : (is_watermark ? OUTPUT_WATERMARK : OUTPUT_FULL) +
                                                 read_number(reader, "a thread", GPIF_THREADS - 1);
    registers[GPIF_CTL_DIRECTION] |= 1U << 2 * pin;
}

static void read_counter(reader_t *reader)
{
    static const char *const settings[] = {"reset", "limit", "step", "down", "reload", NULL};
    gpif_counter_id_t counter = (gpif_counter_id_t)read_choice(reader, gpif_counter_names);
    uint32_t most = counter == COUNTER_CTRL ? UINT16_MAX : UINT32_MAX;
    gpif_counter_config_t config = {.enabled = true, .up = true, .limit = UINT16_MAX, .step = 1};
    while (!at_end(reader)) {
        unsigned setting = read_choice(reader, settings);
        if (setting < 2)
            *(setting ? &config.limit : &config.reset) = read_number(reader, "a count", most);
        else if (setting == 2)
            config.step = read_number(reader, "a step", counter == COUNTER_CTRL ? 1 : UINT8_MAX);
        config.up &= setting != 3;
        config.reload |= setting == 4;
    }
    gpif_set_counter_config(reader->design->registers, counter, &config);
}

static void read_register(reader_t *reader)
{
    uint32_t index = read_number(reader, "a register's index", GPIF_REGISTERS - 1);
    reader->overrides[index] = read_number(reader, "a value", UINT32_MAX);
    reader->overridden[index] = true;
}

static draft_t *find_draft(reader_t *reader, const char *name)
{
    for (unsigned i = 0; i < reader->draft_count; i++)
        if (strcmp(reader->drafts[i].state.name, name) == 0)
            return &reader->drafts[i];
    return NULL;
}

static void read_state(reader_t *reader)
{
    gpif_word_t name = read_name(reader);
    if (find_draft(reader, name.text))
        fail(reader, "a state named \"%s\" exists already. Choose another name.", name.text);
    if (reader->draft_count == GPIF_STATES) {
        fail(reader, "the chip has room for 256 states.");
        return;
    }
    draft_t *draft = &reader->drafts[reader->draft_count++];
    *draft = (draft_t){.line = reader->line,
                       .number =
                           at_end(reader) ? -1 : (int)read_number(reader, "a state number", GPIF_STATES - 1)};
    memcpy(draft->state.name, name.text, GPIF_NAME_SIZE);
}

static void read_start(reader_t *reader)
{
    read_state(reader);
    reader->drafts[reader->draft_count - 1].state.is_start = true;
}

static draft_t *current_draft(reader_t *reader)
{
    return &reader->drafts[reader->draft_count - 1];
}

static void read_action(reader_t *reader, gpif_state_t *state)
{
    enum {
        SAMPLE,
        PUSH,
        COMMIT,
        INTERRUPT,
        THREAD,
        COUNT,
        LOAD,
        ASSERT,
        ALPHAS,
        BETAS
    };
    static const char *const actions[] = {"sample", "push",   "commit", "interrupt", "thread", "count",
                                          "load",   "assert", "alphas", "betas",     NULL};
    static const uint32_t plain_betas[] = {
        [PUSH] = BETA_PUSH, [COMMIT] = BETA_COMMIT, [INTERRUPT] = BETA_INTERRUPT};
    unsigned action = read_choice(reader, actions);
    if (action <= INTERRUPT) {
        state->betas |= plain_betas[action];
        state->alphas |= action == SAMPLE ? ALPHA_SAMPLE : 0;
    } else if (action == THREAD) {
        state->betas = (state->betas & ~(uint32_t)BETA_THREAD) |
                       read_number(reader, "a thread", GPIF_THREADS - 1) << BETA_THREAD_SHIFT;
    } else if (action == COUNT || action == LOAD) {
        unsigned counter = read_choice(reader, gpif_counter_names);
        if (state->betas & (action == COUNT ? beta_load(counter) : beta_count(counter)))
            fail(reader, "a state cannot both load and count the %s counter. Remove one.",
                 gpif_counter_names[counter]);
        state->betas |= action == COUNT ? beta_count(counter) : beta_load(counter);
    } else if (action == ASSERT) {
        gpif_word_t name = read_name(reader);
        const output_pin_t *output = find_output(reader, name.text);
        if (!output)
            fail(reader, "\"%s\" is not an output. Declare it with \"output\" first.", name.text);
        state->alphas |= output ? output->alphas : 0;
        state->betas |= output ? output->betas : 0;
    } else if (action == ALPHAS) {
        state->alphas |= (uint8_t)read_number(reader, "a mask", UINT8_MAX);
    } else {
        state->betas |= read_number(reader, "a mask", UINT32_MAX);
    }
}

static void read_do(reader_t *reader)
{
    do
        read_action(reader, &current_draft(reader)->state);
    while (!reader->problem.length && accept(reader, ","));
}

static void read_repeat(reader_t *reader)
{
    current_draft(reader)->state.repeat = (uint8_t)read_number(reader, "a number of clocks", UINT8_MAX);
}

static void read_once(reader_t *reader)
{
    current_draft(reader)->state.first_clock_only = true;
}

static void read_exit(reader_t *reader, uint16_t function)
{
    draft_t *draft = current_draft(reader);
    unsigned side = draft->state.exit_count;
    if (side == (draft->state.is_start ? 1 : 2)) {
        fail(reader, "%s. Lead to another state, and branch again there.",
             draft->state.is_start ? "a start state has one exit" : "a state has two exits at most");
        return;
    }
    gpif_exit_t *exit = &draft->state.exits[draft->state.exit_count++];
    draft->targets[side] = read_name(reader);
    draft->exit_lines[side] = reader->line;
    exit->function = function;
    exit->has_alphas = accept(reader, "alphas");
    exit->alphas = exit->has_alphas ? (uint8_t)read_number(reader, "a mask", UINT8_MAX) : 0;
}

static void read_goto(reader_t *reader)
{
    read_exit(reader, 0xFFFF);
}

static void read_when(reader_t *reader)
{
    uint16_t function;
    if (!gpif_condition_read(reader->design, &current_draft(reader)->state, &reader->at, &function,
                             &reader->problem))
        return;
    read_choice(reader, (const char *[]){"goto", NULL});
    read_exit(reader, function);
}

static void read_statement(reader_t *reader)
{
    enum {
        FIRST_IN_STATE = 9
    }; /* "goto", the only one that a start state takes */
    static const char *const keywords[] = {"bus",     "clock",    "input",  "output", "flag",
                                           "counter", "register", "state",  "start",  "goto",
                                           "when",    "do",       "repeat", "once",   NULL};
    static void (*const readers[])(reader_t *) = {
        read_bus,   read_clock, read_input, read_output, read_flag, read_counter, read_register,
        read_state, read_start, read_goto,  read_when,   read_do,   read_repeat,  read_once};
    unsigned keyword = read_choice(reader, keywords);
    if (keyword >= FIRST_IN_STATE && reader->draft_count == 0)
        fail(reader, "\"%s\" belongs to a state. Begin one with \"state NAME\".", keywords[keyword]);
    else if (keyword > FIRST_IN_STATE && current_draft(reader)->state.is_start)
        fail(reader, "a start state has nothing but a \"goto\". Move this to the state that it leads to.");
    if (reader->problem.length == 0)
        readers[keyword](reader);
    if (!at_end(reader))
        fail(reader, "\"%s\" is left over at the end of the line. Remove it.",
             gpif_next_word(&reader->at).text);
}

/* States that ask for a number get it; the rest take the free ones in order. */
static void place_states(reader_t *reader)
{
    gpif_state_t *states = reader->design->states;
    for (unsigned i = 0, next = 0; i < 2 * reader->draft_count && !reader->problem.length; i++) {
        bool first_pass = i < reader->draft_count;
        draft_t *draft = &reader->drafts[first_pass ? i : i - reader->draft_count];
        if (first_pass == (draft->number < 0))
            continue;
        while (!first_pass && *states[next].name)
            next++;
        draft->number = first_pass ? draft->number : (int)next;
        reader->line = draft->line;
        if (*states[draft->number].name)
            fail(reader, "state %s has number %d already. Choose another.", states[draft->number].name,
                 draft->number);
        states[draft->number] = draft->state;
    }
}

static void link_states(reader_t *reader)
{
    const char *names[GPIF_STATES + 1] = {NULL};
    bool has_start = false;
    for (unsigned i = 0; i < reader->draft_count; i++)
        names[i] = reader->drafts[i].state.name;
    for (unsigned i = 0; i < reader->draft_count && !reader->problem.length; i++) {
        const draft_t *draft = &reader->drafts[i];
        reader->line = draft->line;
        has_start |= draft->state.is_start;
        if (draft->state.is_start && draft->state.exit_count == 0)
            fail(reader, "a start state must lead somewhere. Add a \"goto\".");
        if (draft->state.betas & BETA_INTERRUPT)
            reader->design->registers[GPIF_INTR_MASK] |= GPIF_INTERRUPT_STATE;
        for (unsigned side = 0; side < draft->state.exit_count && !reader->problem.length; side++) {
            const draft_t *target = find_draft(reader, draft->targets[side].text);
            reader->line = draft->exit_lines[side];
            if (!target) {
                text_add(&reader->problem, "there is no state \"%s\". ", draft->targets[side].text);
                text_add_suggestion(&reader->problem, names, draft->targets[side].text);
            } else if (target->state.is_start) {
                fail(reader, "only the firmware can enter a start state. Go to the state that it leads to.");
            } else {
                reader->design->states[draft->number].exits[side].target = (uint8_t)target->number;
            }
        }
    }
    if (!has_start)
        fail(reader, "the machine has no start state. Add \"start NAME\", with a \"goto\".");
}

bool gpif_text_read(gpif_design_t *design, const char *file, const char *text, text_t *error)
{
    reader_t *reader = must_alloc(1, sizeof *reader);
    gpif_design_init(design);
    reader->design = design;
    reader->at = text + (starts_with(text, "\xEF\xBB\xBF") ? 3 : 0);
    do {
        reader->line++;
        if (!at_end(reader))
            read_statement(reader);
        reader->at += strcspn(reader->at, "\n");
    } while (!reader->problem.length && *reader->at++);
    place_states(reader);
    link_states(reader);
    for (unsigned i = 0; i < GPIF_REGISTERS; i++)
        if (reader->overridden[i])
            design->registers[i] = reader->overrides[i];

    bool ok = reader->problem.length == 0;
    if (!ok)
        text_add(error, "%s:%d: %s", file, reader->line, reader->problem.chars);
    text_free(&reader->problem);
    free(reader);
    return ok;
}
