#include "rtl/stream_rules.h"

#define DRAINED_CLOCKS 8192 /* without a beat, after which a block is taken to have none left */

static const uint64_t *port_of(const block_t *block, const char *name)
{
    return &block->port[block_port_named(block->kind, name) - block->kind->ports];
}

void stream_rules_init(stream_rules_t *rules, const block_t *block)
{
    *rules = (stream_rules_t){.in_valid = port_of(block, "in_valid"),
                              .in_ready = port_of(block, "in_ready"),
                              .in_sof = port_of(block, "in_sof"),
                              .out_valid = port_of(block, "out_valid"),
                              .out_ready = port_of(block, "out_ready"),
                              .out_sof = port_of(block, "out_sof"),
                              .out_eol = port_of(block, "out_eol"),
                              .width = port_of(block, "width"),
                              .height = port_of(block, "height")};
}

static void begin_frame(stream_rules_t *rules, uint64_t edge, text_t *what)
{
    bool is_owing = rules->given < rules->taken;
    if (is_owing && rules->last_given_edge && rules->taken == rules->wanted && !rules->is_excused &&
        edge - rules->last_given_edge > DRAINED_CLOCKS)
        text_add(what, "took %s beats of a frame, and had put out %s when the next began",
                 show_count(rules->taken).text, show_count(rules->given).text);
    rules->is_excused = is_owing || rules->taken != rules->wanted;
    rules->taken = rules->given = 0;
    rules->line = MAX(*rules->width / 2, 1);
    rules->wanted = rules->line * *rules->height;
}

static void check_beat(stream_rules_t *rules, text_t *what)
{
    if (rules->given >= rules->taken) {
        text_add(what, "put out more beats than the %s that it had taken of the frame",
                 show_count(rules->taken).text);
        return;
    }
    uint64_t x = rules->given % rules->line, y = rules->given / rules->line;
    bool wrong_sof = *rules->out_sof != (rules->given == 0);
    if (wrong_sof || *rules->out_eol != (x + 1 == rules->line))
        text_add(what, "has %s %s on beat %lu of line %lu; a line has the beats 0 to %lu",
                 wrong_sof ? "out_sof" : "out_eol",
                 *(wrong_sof ? rules->out_sof : rules->out_eol) ? "high" : "low", x, y, rules->line - 1);
    rules->given++;
}

bool stream_rules_hold(stream_rules_t *rules, uint64_t edge, text_t *what)
{
    bool takes = *rules->in_valid && *rules->in_ready;
    if (takes && *rules->in_sof)
        begin_frame(rules, edge, what);
    rules->taken += takes;
    if (*rules->out_valid && *rules->out_ready && what->length == 0) {
        rules->is_excused &= !*rules->out_sof;
        rules->last_given_edge = edge;
        if (!rules->is_excused)
            check_beat(rules, what);
    }
    return what->length == 0;
}
