#include "rtl/expression.h"

#include <ctype.h>
#include <stdlib.h>

typedef struct {
    const char *at;
    const their_port_t *ports;
    size_t count;
    expression_t *expression;
    text_t *error;
} parser_t;

const their_port_t *their_port_named(const their_port_t *ports, size_t count, const char *name)
{
    for (size_t i = 0; i < count; i++)
        if (strcmp(ports[i].name, name) == 0)
            return &ports[i];
    return NULL;
}

void tell_no_such_port(const their_port_t *ports, size_t count, const char *name, text_t *error)
{
    strings_t names = {0};
    for (size_t i = 0; i < count; i++)
        strings_add(&names, "%s", ports[i].name);
    text_add(error, "the module has no port \"%.80s\". ", name);
    if (count)
        text_add_suggestion(error, (const char *const *)names.items, name);
    strings_free(&names);
}

static bool accept(parser_t *parser, char symbol)
{
    parser->at += strspn(parser->at, " ");
    bool found = *parser->at == symbol;
    parser->at += found && symbol;
    return found;
}

static bool number(parser_t *parser, int base, uint64_t *value)
{
    accept(parser, '\0');
    const char *start = parser->at;
    *value = isxdigit((uint8_t)*start) ? strtoull(start, (char **)&parser->at, base) : 0;
    return parser->at != start;
}

static bool constant(parser_t *parser, piece_t *piece)
{
    uint64_t bits;
    number(parser, 10, &bits);
    if (!accept(parser, '\'')) { /* a bare 0 or 1 */
        *piece = (piece_t){.bits = 1, .constant = bits, .inverted = piece->inverted};
        return bits <= 1;
    }
    int base = accept(parser, 'b') ? 2 : accept(parser, 'd') ? 10 : accept(parser, 'h') ? 16 : 0;
    piece->bits = (unsigned)bits;
    return base && bits >= 1 && bits <= 64 && number(parser, base, &piece->constant) &&
           (bits == 64 || piece->constant >> bits == 0);
}

static bool slice(parser_t *parser, piece_t *piece)
{
    char name[128];
    size_t length = 0;
    while ((isalnum((uint8_t)*parser->at) || *parser->at == '_') && length < sizeof name - 1)
        name[length++] = *parser->at++;
    name[length] = '\0';
    const their_port_t *port = piece->port = their_port_named(parser->ports, parser->count, name);
    if (!port) {
        if (length)
            tell_no_such_port(parser->ports, parser->count, name, parser->error);
        return false;
    }
    uint64_t high = port->low + port->bits - 1, low = port->low;
    if (accept(parser, '[')) {
        bool ok = number(parser, 10, &high);
        low = high;
        if (!ok || (accept(parser, ':') && !number(parser, 10, &low)) || !accept(parser, ']'))
            return false;
    }
    if (low > high || low < port->low || high >= port->low + port->bits) {
        text_add(parser->error, "%s has the bits [%u:%u].", name, port->low + port->bits - 1, port->low);
        return false;
    }
    piece->bits = (unsigned)(high - low) + 1;
    piece->low = (unsigned)low - port->low;
    return true;
}

static bool term(parser_t *parser, bool inverted, unsigned depth)
{
    expression_t *expression = parser->expression;
    inverted ^= accept(parser, '!') || accept(parser, '~');
    if (accept(parser, '{')) {
        bool ok = depth < 8;
        do
            ok = ok && term(parser, inverted, depth + 1);
        while (ok && accept(parser, ','));
        return ok && accept(parser, '}');
    }
    piece_t piece = {.inverted = inverted};
    if (expression->count == EXPRESSION_MAX_PIECES ||
        !(isdigit((uint8_t)*parser->at) ? constant(parser, &piece) : slice(parser, &piece)))
        return false;
    expression->pieces[expression->count++] = piece;
    expression->bits += piece.bits;
    return true;
}

bool expression_parse(const char *text, const their_port_t *ports, size_t count, expression_t *expression,
                      text_t *error)
{
    text_t reason = {0};
    parser_t parser = {text, ports, count, expression, &reason};
    expression->count = expression->bits = 0;
    bool ok = term(&parser, false, 0) && accept(&parser, '\0');
    if (!ok)
        text_add(error, "%s",
                 reason.length
                     ? reason.chars
                     : "give a port, a slice such as data[9:0], a constant such as 2'b0, or several "
                       "in { }; ! inverts. Anything more needs a wrapper module.");
    text_free(&reason);
    return ok;
}
