#include "host/u3v/formula.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>

#define MOST_DEPTH 64

typedef struct {
    const char *at;
    const formula_scope_t *scope;
    unsigned depth;
    bool failed;
} parser_t;

/* Longer symbols come before their beginnings. */
static const struct {
    const char *symbol;
    unsigned precedence;
    char code;
} operators[] = {
    {"||", 1, 'o'}, {"&&", 2, 'a'}, {"<>", 6, '!'},  {"<=", 7, 'l'}, {">=", 7, 'g'},
    {"<<", 8, 'L'}, {">>", 8, 'R'}, {"**", 11, 'p'}, {"|", 3, '|'},  {"^", 4, '^'},
    {"&", 5, '&'},  {"=", 6, '='},  {"<", 7, '<'},   {">", 7, '>'},  {"+", 9, '+'},
    {"-", 9, '-'},  {"*", 10, '*'}, {"/", 10, '/'},  {"%", 10, '%'},
};

static const struct {
    const char *name;
    double (*apply)(double);
} functions[] = {{"ABS", fabs},    {"SQRT", sqrt},   {"EXP", exp},   {"LN", log},     {"LG", log10},
                 {"TRUNC", trunc}, {"FLOOR", floor}, {"CEIL", ceil}, {"ROUND", round}};

static double conditional(parser_t *parser);

static bool accept(parser_t *parser, const char *symbol)
{
    parser->at += strspn(parser->at, " \t\r\n");
    if (!starts_with(parser->at, symbol))
        return false;
    parser->at += strlen(symbol);
    return true;
}

static double bracketed(parser_t *parser)
{
    double value = conditional(parser);
    parser->failed |= !accept(parser, ")");
    return value;
}

static int64_t whole(double value)
{
    return fabs(value) < 9e18 ? (int64_t)value : 0;
}

static double named(parser_t *parser)
{
    char name[128];
    size_t length = 0;
    while ((isalnum((uint8_t)*parser->at) || *parser->at == '_' || *parser->at == '.') &&
           length < sizeof name - 1)
        name[length++] = *parser->at++;
    name[length] = '\0';
    for (size_t i = 0; i < COUNT_OF(functions); i++)
        if (strcmp(name, functions[i].name) == 0 && accept(parser, "("))
            return functions[i].apply(bracketed(parser));
    double value = 0;
    parser->failed = parser->failed || !length || !parser->scope->look_up(parser->scope->owner, name, &value);
    return value;
}

static double operand(parser_t *parser)
{
    parser->failed |= ++parser->depth > MOST_DEPTH;
    double value = 0;
    if (parser->failed)
        value = 0;
    else if (accept(parser, "("))
        value = bracketed(parser);
    else if (accept(parser, "-"))
        value = -operand(parser);
    else if (accept(parser, "~"))
        value = (double)~whole(operand(parser));
    else if (isdigit((uint8_t)*parser->at) || *parser->at == '.')
        value = strtod(parser->at, (char **)&parser->at);
    else
        value = named(parser);
    parser->depth--;
    return value;
}

static double apply(char code, double a, double b, bool is_integer)
{
    const struct {
        char code;
        double value;
    } results[] = {
        {'o', a != 0 || b != 0},
        {'a', a != 0 && b != 0},
        {'=', a == b},
        {'!', a != b},
        {'<', a < b},
        {'>', a > b},
        {'l', a <= b},
        {'g', a >= b},
        {'|', (double)(whole(a) | whole(b))},
        {'^', (double)(whole(a) ^ whole(b))},
        {'&', (double)(whole(a) & whole(b))},
        {'L', ldexp(a, (int)(whole(b) & 63))},
        {'R', floor(ldexp(a, -(int)(whole(b) & 63)))},
        {'+', a + b},
        {'-', a - b},
        {'*', a * b},
        {'/', is_integer ? trunc(a / b) : a / b},
        {'%', fmod(a, b)},
    };
    for (size_t i = 0; i < COUNT_OF(results); i++)
        if (results[i].code == code)
            return results[i].value;
    return pow(a, b);
}

static double binary(parser_t *parser, unsigned least)
{
    double value = operand(parser);
    while (!parser->failed) {
        const char *before = parser->at;
        size_t i = 0;
        while (i < COUNT_OF(operators) && !accept(parser, operators[i].symbol))
            i++;
        if (i == COUNT_OF(operators) || operators[i].precedence < least) {
            parser->at = before;
            break;
        }
        value = apply(operators[i].code, value, binary(parser, operators[i].precedence + 1),
                      parser->scope->is_integer);
    }
    return value;
}

static double conditional(parser_t *parser)
{
    double condition = binary(parser, 0);
    if (parser->failed || !accept(parser, "?"))
        return condition;
    parser->depth++;
    double yes = conditional(parser);
    parser->failed |= !accept(parser, ":");
    double no = conditional(parser);
    parser->depth--;
    return condition != 0 ? yes : no;
}

bool formula_evaluate(const char *formula, const formula_scope_t *scope, double *value)
{
    parser_t parser = {.at = formula, .scope = scope};
    *value = conditional(&parser);
    accept(&parser, "");
    return !parser.failed && !*parser.at && isfinite(*value);
}
