#include "rtl/wrapper.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "rtl/expression.h"

#define OURS WRAPPER_PREFIX

typedef struct {
    const rtl_entry_t *entry;
    const block_kind_t *kind;
    const their_port_t *ports;
    size_t count;
    text_t *drivers; /* for each of their inputs, the statements that set its bits */
    bool *is_whole;  /* one statement sets all of them */
    text_t *out, *error;
    bool is_synced; /* its input comes through stream_to_sync */
} writer_t;

static const port_t reset = {"rst", PORT_IN, 1, NULL};
static const port_t sync_ports[] = {{"in_href", PORT_IN, 1, NULL},
                                    {"in_vsync", PORT_IN, 1, NULL},
                                    {"out_href", PORT_OUT, 1, NULL},
                                    {"out_vsync", PORT_OUT, 1, NULL}};

void rtl_list_our_ports(const block_kind_t *kind, strings_t *names)
{
    for (size_t i = 0; i < BLOCK_MAX_CLOCKS && kind->clocks[i]; i++)
        strings_add(names, "%s", kind->clocks[i]);
    strings_add(names, "%s", reset.name);
    for (const port_t *port = kind->ports; port->name; port++)
        strings_add(names, "%s", port->name);
    for (size_t i = 0; kind->fit == FIT_STREAM && i < COUNT_OF(sync_ports); i++)
        strings_add(names, "%s", sync_ports[i].name);
}

/* A port that the map leaves out meets their port of the same name. Null if there is none. */
static const char *mapping_of(const writer_t *writer, const char *name)
{
    const cJSON *mapped = cJSON_GetObjectItemCaseSensitive(writer->entry->ports, name);
    return mapped                                                 ? cJSON_GetStringValue(mapped)
           : their_port_named(writer->ports, writer->count, name) ? name
                                                                  : NULL;
}

static bool is_named(const port_t *port, const char *name)
{
    return strcmp(port->name, name) == 0;
}

static bool is_a_size(const port_t *port)
{
    return is_named(port, "width") || is_named(port, "height");
}

static bool parse_mapping(const writer_t *writer, const port_t *ours, const char *mapping,
                          expression_t *expression)
{
    text_t reason = {0};
    bool ok = expression_parse(mapping, writer->ports, writer->count, expression, &reason);
    for (const piece_t *piece = expression->pieces; ok && piece < expression->pieces + expression->count;
         piece++)
        if (piece->port && piece->port->direction != ours->direction)
            text_add(&reason, "it is an %s of the block, and %s is not.",
                     ours->direction == PORT_IN ? "input" : "output", piece->port->name);
    if (ok && !reason.length && expression->bits != ours->bits &&
        !(is_a_size(ours) && expression->count == 1))
        text_add(&reason, "it has %u bit%s, and that has %u. Use a slice, or fill up with a constant in { }.",
                 ours->bits, plural(ours->bits), expression->bits);
    ok = reason.length == 0;
    if (!ok)
        text_add(writer->error, "%s cannot be \"%.200s\": %s", ours->name, mapping, reason.chars);
    text_free(&reason);
    return ok;
}

/* Bits of ours that meet a constant go nowhere. */
static void connect_input(writer_t *writer, const port_t *ours, const expression_t *expression)
{
    bool is_synced = writer->is_synced && starts_with(ours->name, "in_");
    const char *source = is_synced && is_named(ours, "in_valid") ? "in_href" : ours->name;
    unsigned low = expression->bits;
    for (const piece_t *piece = expression->pieces; piece < expression->pieces + expression->count; piece++) {
        low -= piece->bits;
        if (!piece->port)
            continue;
        size_t index = (size_t)(piece->port - writer->ports);
        writer->is_whole[index] = piece->bits == piece->port->bits && writer->drivers[index].length == 0;
        text_add(&writer->drivers[index], " their_%s[%u +: %u] = %s%u'(%s%s >> %u);", piece->port->name,
                 piece->low, piece->bits, piece->inverted ? "~" : "", piece->bits,
                 is_synced ? "synced_" : OURS, source, low);
    }
}

static void connect_output(const writer_t *writer, const char *name, const expression_t *expression)
{
    text_add(writer->out, "    assign " OURS "%s = {", name);
    for (const piece_t *piece = expression->pieces; piece < expression->pieces + expression->count; piece++) {
        text_add(writer->out, "%s%s", piece == expression->pieces ? "" : ", ", piece->inverted ? "~" : "");
        if (piece->port)
            text_add(writer->out, "their_%s[%u +: %u]", piece->port->name, piece->low, piece->bits);
        else
            text_add(writer->out, "%u'd%" PRIu64, piece->bits, piece->constant);
    }
    text_add(writer->out, "};\n");
}

/* What stands in for an output that their module lacks; null if it must have it. */
static const char *filler_of(const writer_t *writer, const port_t *ours)
{
    block_fit_t fit = writer->kind->fit;
    if (fit == FIT_PAYLOAD)
        return starts_with(ours->name, "out_") ? NULL : "beside_";
    if (fit == FIT_STREAM && (is_named(ours, "out_sof") || is_named(ours, "out_eol")))
        return "counted_";
    return fit != FIT_EXACT && is_named(ours, "in_ready") ? "always_" : NULL;
}

static bool connect(writer_t *writer, const port_t *ours, bool is_needed)
{
    const char *mapping = mapping_of(writer, ours->name), *filler = filler_of(writer, ours);
    expression_t expression;
    if (!mapping && writer->kind->fit == FIT_STREAM && is_named(ours, "out_valid"))
        mapping = mapping_of(writer, "out_href");
    if (writer->is_synced && is_named(ours, "in_ready"))
        return true;
    if (!mapping && ours->direction == PORT_OUT && filler) {
        text_add(writer->out, "    assign " OURS "%s = %s%s;\n", ours->name, filler, ours->name);
        return true;
    }
    if (!mapping && is_needed)
        text_add(writer->error, "nothing is connected to %s. Add \"%s\": \"PORT\" to \"ports\".", ours->name,
                 ours->name);
    if (!mapping || !parse_mapping(writer, ours, mapping, &expression))
        return !mapping && !is_needed;
    if (ours->direction == PORT_IN)
        connect_input(writer, ours, &expression);
    else if (!is_named(ours, "out_href") && !is_named(ours, "out_vsync"))
        connect_output(writer, ours->name, &expression);
    return true;
}

static bool connect_all(writer_t *writer)
{
    const block_kind_t *kind = writer->kind;
    bool ok = connect(writer, &reset, false);
    for (size_t i = 0; ok && i < BLOCK_MAX_CLOCKS && kind->clocks[i]; i++)
        ok = connect(writer, &(port_t){kind->clocks[i], PORT_IN, 1, NULL}, false);
    for (size_t i = 0; ok && kind->fit == FIT_STREAM && i < COUNT_OF(sync_ports); i++)
        ok = connect(writer, &sync_ports[i], false);
    for (const port_t *port = kind->ports; ok && port->name; port++)
        ok = connect(writer, port, port->direction == PORT_OUT);
    return ok;
}

static bool drive_their_inputs(const writer_t *writer)
{
    for (const cJSON *tie = writer->entry->ties ? writer->entry->ties->child : NULL; tie; tie = tie->next) {
        const their_port_t *port = their_port_named(writer->ports, writer->count, tie->string);
        if (!port)
            tell_no_such_port(writer->ports, writer->count, tie->string, writer->error);
        else if (port->direction != PORT_IN ||
                 (port->bits < 64 &&
                  (uint64_t)(tie->valuedouble < 0 ? -2 * tie->valuedouble - 1 : tie->valuedouble) >>
                      port->bits))
            text_add(writer->error, "%s cannot be tied to %.0f: it is an %s of %u bit%s.", port->name,
                     tie->valuedouble, port->direction == PORT_IN ? "input" : "output", port->bits,
                     plural(port->bits));
        if (writer->error->length)
            return false;
    }
    for (size_t i = 0; i < writer->count; i++) {
        const their_port_t *port = &writer->ports[i];
        const cJSON *tie = cJSON_GetObjectItemCaseSensitive(writer->entry->ties, port->name);
        if (port->direction == PORT_IN && !tie && !writer->drivers[i].length) {
            text_add(
                writer->error,
                "nothing drives the module's input %s. Name it in \"ports\", or give it a value in \"tie\".",
                port->name);
            return false;
        }
        if (writer->is_whole[i])
            text_add(writer->out, "    assign%s\n", writer->drivers[i].chars);
        else if (port->direction == PORT_IN)
            text_add(writer->out, "    always_comb begin their_%s = %u'(64'sd0 + %s64'sd%.0f);%s end\n",
                     port->name, port->bits, tie && tie->valuedouble < 0 ? "-" : "",
                     tie ? fabs(tie->valuedouble) : 0, text_string(&writer->drivers[i]));
    }
    return true;
}

static void write_header(const writer_t *writer)
{
    const block_kind_t *kind = writer->kind;
    text_add(writer->out, "module " WRAPPER_MODULE " (\n    input wire " OURS "rst");
    for (size_t i = 0; i < BLOCK_MAX_CLOCKS && kind->clocks[i]; i++)
        text_add(writer->out, ",\n    input wire " OURS "%s", kind->clocks[i]);
    for (const port_t *port = kind->ports; port->name; port++)
        text_add(writer->out, ",\n    %s wire [%u:0] " OURS "%s",
                 port->direction == PORT_IN ? "input" : "output", port->bits - 1, port->name);
    text_add(writer->out, "\n);\n    wire always_in_ready = 1;\n");
    for (size_t i = 0; i < writer->count; i++)
        text_add(writer->out, "    logic [%u:0] their_%s;\n", writer->ports[i].bits - 1,
                 writer->ports[i].name);
}

static void write_instance(const writer_t *writer)
{
    const rtl_entry_t *entry = writer->entry;
    text_add(writer->out, "    %s #(", entry->top);
    for (size_t i = 0; i < entry->parameters.count; i++) {
        const char *parameter = entry->parameters.items[i], *value = strchr(parameter, '=');
        text_add(writer->out, "%s.%.*s(%s)", i ? ", " : "", (int)(value - parameter), parameter, value + 1);
    }
    text_add(writer->out, ") " WRAPPER_INSTANCE " (");
    for (size_t i = 0; i < writer->count; i++)
        text_add(writer->out, "%s\n        .%s(their_%s)", i ? "," : "", writer->ports[i].name,
                 writer->ports[i].name);
    text_add(writer->out, "\n    );\n");
}

/* Our own module runs beside theirs, for the outputs that theirs lacks. */
static void write_companion(const writer_t *writer)
{
    const block_kind_t *kind = writer->kind;
    bool is_needed = false;
    for (const port_t *port = kind->ports; port->name; port++)
        is_needed |= port->direction == PORT_OUT && !mapping_of(writer, port->name);
    if (!is_needed)
        return;
    for (const port_t *port = kind->ports; port->name; port++)
        if (port->direction == PORT_OUT)
            text_add(writer->out, "    wire [%u:0] beside_%s;\n", port->bits - 1, port->name);
    text_add(writer->out, "    %s beside (.clk(" OURS "clk), .rst(" OURS "rst)", kind->name);
    for (const port_t *port = kind->ports; port->name; port++)
        text_add(writer->out, ", .%s(%s%s)", port->name, port->direction == PORT_OUT ? "beside_" : OURS,
                 port->name);
    text_add(writer->out, ");\n");
}

static void write_stream_adapters(const writer_t *writer)
{
    unsigned bits = block_port_named(writer->kind, "in_data")->bits;
    if (writer->is_synced)
        text_add(
            writer->out,
            "    wire synced_in_href, synced_in_vsync, synced_in_sof, synced_in_eol;\n"
            "    wire [%u:0] synced_in_data;\n"
            "    stream_to_sync #(%u) to_sync (" OURS "clk, " OURS "rst, " OURS "height, " OURS "in_valid,\n"
            "        " OURS "in_ready, " OURS "in_data, " OURS "in_sof, " OURS "in_eol, synced_in_href,\n"
            "        synced_in_vsync, synced_in_data, synced_in_sof, synced_in_eol);\n",
            bits - 1, bits);
    if (!mapping_of(writer, "out_sof") || !mapping_of(writer, "out_eol"))
        text_add(writer->out,
                 "    wire counted_out_sof, counted_out_eol;\n"
                 "    stream_marks marks (" OURS "clk, " OURS "rst, " OURS "width, %s,\n"
                 "        " OURS "out_valid && " OURS "out_ready, counted_out_sof, counted_out_eol);\n",
                 writer->is_synced ? "synced_in_href && synced_in_sof"
                                   : OURS "in_valid && " OURS "in_ready && " OURS "in_sof");
    if (!mapping_of(writer, "out_ready"))
        text_add(writer->out,
                 "    always @(posedge " OURS "clk) assert (!" OURS "out_valid || " OURS "out_ready)\n"
                 "        else $error(\"the next block was not ready, and this one has no out_ready\");\n");
}

bool wrapper_write(const rtl_entry_t *entry, const their_port_t *ports, size_t count, text_t *wrapper,
                   text_t *error)
{
    for (const their_port_t *port = ports; port < ports + count; port++) {
        if (port->is_array) {
            text_add(error,
                     "its input %s is an unpacked array. Wrap the module in one whose ports are vectors.",
                     port->name);
            return false;
        }
    }
    writer_t writer = {entry,
                       entry->kind,
                       ports,
                       count,
                       must_alloc(count, sizeof(text_t)),
                       must_alloc(count, sizeof(bool)),
                       wrapper,
                       error,
                       false};
    writer.is_synced =
        entry->kind->fit == FIT_STREAM && (mapping_of(&writer, "in_href") || mapping_of(&writer, "in_vsync"));
    write_header(&writer);
    if (entry->kind->fit == FIT_PAYLOAD)
        write_companion(&writer);
    if (entry->kind->fit == FIT_STREAM)
        write_stream_adapters(&writer);
    bool ok = connect_all(&writer) && drive_their_inputs(&writer);
    write_instance(&writer);
    text_add(wrapper, "endmodule\n");
    for (size_t i = 0; i < count; i++)
        text_free(&writer.drivers[i]);
    free(writer.drivers);
    free(writer.is_whole);
    return ok;
}
