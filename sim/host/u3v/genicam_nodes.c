/* The numbers behind GenICam nodes: registers, formulas, and the pointers between them. */
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "host/u3v/formula.h"
#include "host/u3v/genicam.h"

#define MOST_DEPTH 32
#define MOST_STEPS 10000

bool genicam_fail(genicam_t *genicam, const char *format, ...)
{
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    if (genicam->error.length == 0)
        text_add(&genicam->error, "%s", message);
    return false;
}

static const xml_t *find_below(const xml_t *parent, const char *name)
{
    for (const xml_t *node = parent->child; node; node = node->next) {
        const xml_t *inner =
            xml_is(node, "Group") || xml_is(node, "StructReg") ? find_below(node, name) : NULL;
        if (inner || (node->name && strcmp(node->name, name) == 0))
            return inner ? inner : node;
    }
    return NULL;
}

const xml_t *genicam_find(const genicam_t *genicam, const char *name)
{
    return find_below(genicam->root, name);
}

static const xml_t *follow(genicam_t *genicam, const char *name)
{
    const xml_t *node = genicam_find(genicam, name);
    if (!node)
        genicam_fail(genicam, "the XML points to a node \"%s\", which it does not have", name);
    return node;
}

static bool read_named(genicam_t *genicam, const char *name, double *value)
{
    const xml_t *node = follow(genicam, name);
    return node && genicam_read(genicam, node, value);
}

bool genicam_property(genicam_t *genicam, const xml_t *node, const char *tag, double fallback, double *value)
{
    char pointer[32];
    snprintf(pointer, sizeof pointer, "p%s", tag);
    const char *literal = xml_text_of(node, tag), *name = xml_text_of(node, pointer);
    *value = literal ? strtod(literal, NULL) : fallback;
    return literal || !name || read_named(genicam, name, value);
}

static const xml_t *register_of(const xml_t *node)
{
    return xml_is(node, "StructEntry") ? node->parent : node;
}

static bool says(const xml_t *node, const char *tag, const char *text)
{
    const char *own = xml_text_of(node, tag), *found = own ? own : xml_text_of(register_of(node), tag);
    return found && strcmp(found, text) == 0;
}

static bool indexed_offset(genicam_t *genicam, const xml_t *index, double register_size, double *offset)
{
    double step = index->offset ? strtod(index->offset, NULL) : register_size;
    if (!read_named(genicam, text_string(&index->text), offset) ||
        (index->offset_node && !read_named(genicam, index->offset_node, &step)))
        return false;
    *offset *= step;
    return true;
}

bool genicam_access(genicam_t *genicam, const xml_t *node, bool is_write, uint8_t *bytes, uint32_t *length)
{
    double address = 0, size;
    if (!genicam_property(genicam, register_of(node), "Length", 0, &size))
        return false;
    for (const xml_t *child = register_of(node)->child; child; child = child->next) {
        double part = xml_is(child, "Address") ? strtod(text_string(&child->text), NULL) : 0;
        if ((xml_is(child, "pAddress") && !read_named(genicam, text_string(&child->text), &part)) ||
            (xml_is(child, "IntSwissKnife") && !genicam_read(genicam, child, &part)))
            return false;
        if (xml_is(child, "pIndex") && !indexed_offset(genicam, child, size, &part))
            return false;
        address += part;
    }

    if (!(size >= 1 && size <= GENICAM_MAX_REGISTER && address >= 0 && address < 9e18))
        return genicam_fail(genicam, "the XML gives \"%s\" no usable address and length", node->name);
    if (is_write && (says(node, "AccessMode", "RO") || *length > size)) {
        genicam->blames_the_user = true;
        return genicam_fail(genicam, *length > size ? "the text is too long" : "it is read-only");
    }
    if (is_write)
        memset(bytes + *length, 0, (uint32_t)size - *length);
    *length = (uint32_t)size;
    genicam->status = genicam->access(genicam->device, is_write, (uint64_t)address, bytes, *length);
    return genicam->status == 0 ||
           genicam_fail(genicam, "the camera answered with status 0x%04X", genicam->status);
}

typedef struct {
    uint32_t length;
    unsigned low, bits;
    bool is_big_endian;
} field_t;

static bool field_of(genicam_t *genicam, const xml_t *node, field_t *field)
{
    double length, bit, low, high;
    if (!genicam_property(genicam, register_of(node), "Length", 0, &length) ||
        !genicam_property(genicam, node, "Bit", -1, &bit) ||
        !genicam_property(genicam, node, "LSB", bit, &low) ||
        !genicam_property(genicam, node, "MSB", bit, &high))
        return false;
    field->is_big_endian = says(node, "Endianess", "BigEndian");
    if (low < 0) {
        low = 0;
        high = 8 * length - 1;
    } else if (field->is_big_endian) { /* such a register's bits count from the top */
        low = 8 * length - 1 - low;
        high = 8 * length - 1 - high;
    }
    if (!(length >= 1 && length <= 8 && low >= 0 && low <= high && high < 8 * floor(length))) {
        genicam_fail(genicam, "the XML gives \"%s\" no usable length and bits", node->name);
        return false;
    }
    *field = (field_t){(uint32_t)length, (unsigned)low, (unsigned)(high - low) + 1, field->is_big_endian};
    return true;
}

static bool access_word(genicam_t *genicam, const xml_t *node, const field_t *field, bool is_write,
                        uint64_t *word)
{
    uint8_t bytes[GENICAM_MAX_REGISTER] = {0};
    uint32_t length = field->length;
    unsigned unused = 64 - 8 * length;
    store_le64(bytes, !is_write ? 0 : field->is_big_endian ? __builtin_bswap64(*word << unused) : *word);
    if (!genicam_access(genicam, node, is_write, bytes, &length))
        return false;
    *word = field->is_big_endian ? __builtin_bswap64(load_le64(bytes)) >> unused : load_le64(bytes);
    return true;
}

typedef union {
    uint64_t word;
    uint32_t half;
    float single;
    double twice;
} number_bits_t;

static bool read_register(genicam_t *genicam, const xml_t *node, double *value)
{
    field_t field = {0};
    number_bits_t number = {0};
    if (!field_of(genicam, node, &field) || !access_word(genicam, node, &field, false, &number.word))
        return false;
    uint64_t at_top = number.word << (64 - field.low - field.bits);
    if (xml_is(node, "FloatReg"))
        *value = field.length == 4 ? number.single : number.twice;
    else if (says(node, "Sign", "Signed"))
        *value = (double)((int64_t)at_top >> (64 - field.bits));
    else
        *value = (double)(at_top >> (64 - field.bits));
    return true;
}

static bool write_register(genicam_t *genicam, const xml_t *node, double value)
{
    field_t field = {0};
    number_bits_t number = {0};
    if (!field_of(genicam, node, &field) ||
        (field.bits < 8 * field.length && !access_word(genicam, node, &field, false, &number.word)))
        return false;
    uint64_t mask = UINT64_MAX >> (64 - field.bits) << field.low;
    double limit = ldexp(1, (int)MIN(field.bits, 63) - says(node, "Sign", "Signed"));
    value = xml_is(node, "FloatReg") ? value : round(value);
    if (xml_is(node, "FloatReg") && field.length == 4)
        number.single = (float)value;
    else if (xml_is(node, "FloatReg"))
        number.twice = value;
    else if (value < limit && value >= (says(node, "Sign", "Signed") ? -limit : 0))
        number.word = (number.word & ~mask) | ((uint64_t)(int64_t)value << field.low & mask);
    else
        return genicam_fail(genicam, "the value does not fit its register");
    return access_word(genicam, node, &field, true, &number.word);
}

typedef struct {
    genicam_t *genicam;
    const xml_t *node;
    const char *argument; /* "TO" or "FROM"; or null */
    double value;
} knife_t;

static bool look_up(void *owner, const char *name, double *value)
{
    const knife_t *knife = owner;
    *value = knife->value;
    if (knife->argument && strcmp(name, knife->argument) == 0)
        return true;
    for (const xml_t *child = knife->node->child; child; child = child->next) {
        if (!child->name || strcmp(child->name, name) != 0)
            continue;
        *value = strtod(text_string(&child->text), NULL);
        return xml_is(child, "Constant") ||
               (xml_is(child, "pVariable") && read_named(knife->genicam, text_string(&child->text), value));
    }
    return false;
}

static bool evaluate(knife_t knife, const char *tag, double *value)
{
    const char *formula = xml_text_of(knife.node, tag);
    formula_scope_t scope = {look_up, &knife, starts_with(knife.node->tag, "Int")};
    return (formula && formula_evaluate(formula, &scope, value)) ||
           genicam_fail(knife.genicam, "the %s of \"%s\" in the XML cannot be worked out", tag,
                        knife.node->name ? knife.node->name : knife.node->tag);
}

static bool is_register(const xml_t *node)
{
    return ends_with(node->tag, "IntReg") || xml_is(node, "FloatReg") || xml_is(node, "StructEntry");
}

static bool enter(genicam_t *genicam)
{
    return (++genicam->depth < MOST_DEPTH && ++genicam->steps < MOST_STEPS) ||
           genicam_fail(genicam, "the XML's nodes point to each other without end");
}

bool genicam_read(genicam_t *genicam, const xml_t *node, double *value)
{
    bool ok = enter(genicam);
    if (ok && is_register(node))
        ok = read_register(genicam, node, value);
    else if (ok && ends_with(node->tag, "SwissKnife"))
        ok = evaluate((knife_t){genicam, node, NULL, 0}, "Formula", value);
    else if (ok)
        ok = genicam_property(genicam, node, "Value", NAN, value) &&
             (!isnan(*value) ||
              genicam_fail(genicam, "\"%s\" is a %s without a number", node->name, node->tag));
    if (ok && ends_with(node->tag, "Converter"))
        ok = evaluate((knife_t){genicam, node, "TO", *value}, "FormulaFrom", value);
    genicam->depth--;
    return ok;
}

bool genicam_write(genicam_t *genicam, const xml_t *node, double value)
{
    const char *name = xml_text_of(node, "pValue");
    xml_t *literal = (xml_t *)xml_child(node, "Value");
    bool ok = enter(genicam);
    if (ok && ends_with(node->tag, "Converter"))
        ok = evaluate((knife_t){genicam, node, "FROM", value}, "FormulaTo", &value);
    if (ok && is_register(node)) {
        ok = write_register(genicam, node, value);
    } else if (ok && name) {
        const xml_t *next = follow(genicam, name);
        ok = next && genicam_write(genicam, next, value);
    } else if (ok && literal) { /* such a node, often a selector, keeps its value in the host */
        literal->text.length = 0;
        text_add(&literal->text, "%.17g", value);
    } else if (ok) {
        genicam->blames_the_user = true;
        ok = genicam_fail(genicam, "it is read-only");
    }
    genicam->depth--;
    return ok;
}
