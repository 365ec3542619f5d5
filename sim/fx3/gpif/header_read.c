/* The tables and state names in a generated header, ours or the vendor Designer's. */
#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/files.h"
#include "fx3/gpif/design.h"

#define WORDS_PER_ROW 6

/* Includes are blanked, as the tables need none of them and they may not be at hand. */
static bool preprocess(const text_t *source, const strings_t *defines, text_t *result, text_t *error)
{
    char path[] = "/tmp/camsim-gpif-XXXXXX";
    int descriptor = mkstemp(path);
    FILE *file = descriptor < 0 ? NULL : fdopen(descriptor, "w");
    if (!file) {
        text_add(error, "cannot write a temporary file: %s.", strerror(errno));
        return false;
    }
    fputs("#line 1 \"line\"\n", file);
    for (const char *line = source->chars + (starts_with(source->chars, "\xEF\xBB\xBF") ? 3 : 0); *line;) {
        const char *rest = line + strspn(line, " \t");
        int length = (int)strcspn(line, "\n");
        bool blank =
            *rest++ == '#' && (gpif_accept_word(&rest, "include") || gpif_accept_word(&rest, "pragma"));
        fprintf(file, "%.*s\n", blank ? 0 : length, line);
        line += length + (line[length] != '\0');
    }
    fclose(file);

    strings_t command = {0};
    strings_add_all(&command, (const char *[]){"gcc", "-x", "c", "-E", "-dD", "-P", "-w", "-undef",
                                               "-nostdinc", "-fdiagnostics-plain-output", path, NULL});
    for (size_t i = 0; i < defines->count; i++)
        strings_add(&command, "-D%s", defines->items[i]);
    bool ok = program_run(command.items, NULL, result) == 0;
    const char *complaint = strstr(text_string(result), "line:");
    complaint = complaint ? complaint : text_string(result);
    if (!ok)
        text_add(error, "the preprocessor refuses it: %.*s", (int)strcspn(complaint, "\n"), complaint);
    strings_free(&command);
    unlink(path);
    return ok;
}

/* Just after the brace that opens the first array whose name holds `part` and not `but_not`. */
static const char *find_array(const char *text, const char *part, const char *but_not)
{
    for (const char *at = text; (at = strstr(at, part)); at++) {
        const char *rest = at;
        gpif_word_t name = gpif_next_word(&rest);
        if ((but_not && strstr(name.text, but_not)) || !gpif_accept_word(&rest, "["))
            continue;
        rest += strcspn(rest, "]");
        rest += strspn(rest, "] \t\r\n");
        if (*rest == '=' && strchr(rest, '{'))
            return strchr(rest, '{') + 1;
    }
    return NULL;
}

static bool read_array(const char *text, const char *part, const char *but_not, uint32_t *values,
                       unsigned most, unsigned *count, text_t *error)
{
    const char *at = find_array(text, part, but_not);
    if (!at) {
        text_add(error,
                 "it has no array named like CyFxGpif%s. Give a header from the GPIF II Designer or \"camsim "
                 "gpif compile\".",
                 part);
        return false;
    }
    *count = 0;
    for (unsigned depth = 1; depth;) {
        char *end = NULL;
        unsigned long value = isdigit((uint8_t)*at) ? strtoul(at, &end, 0) : 0;
        if (end && *count < most && value <= UINT32_MAX) {
            values[(*count)++] = (uint32_t)value;
            at = end + strspn(end, "uUlL");
        } else if (*at && strchr("{},() \t\r\n", *at)) {
            depth += (unsigned)((*at == '{') - (*at == '}'));
            at++;
        } else {
            text_add(
                error,
                "the %s array is cut short, has more than %u entries, or holds something other than numbers.",
                part, most);
            return false;
        }
    }
    return true;
}

static bool read_tables(const char *text, gpif_tables_t *tables, text_t *error)
{
    uint32_t rows[GPIF_STATES * WORDS_PER_ROW] = {0}, positions[GPIF_STATES] = {0},
                                functions[GPIF_FUNCTIONS] = {0};
    unsigned words, registers;
    if (!read_array(text, "Transition", NULL, functions, GPIF_FUNCTIONS, &tables->function_count, error) ||
        !read_array(text, "Wavedata", "Position", rows, COUNT_OF(rows), &words, error) ||
        !read_array(text, "WavedataPosition", NULL, positions, GPIF_STATES, &tables->slot_count, error) ||
        !read_array(text, "RegValue", NULL, tables->registers, GPIF_REGISTERS, &registers, error))
        return false;
    if (registers < GPIF_REGISTERS) {
        text_add(error,
                 "it has %u register values, not %u. If an #if leaves one out, choose a branch with -D.",
                 registers, GPIF_REGISTERS);
        return false;
    }
    for (unsigned i = 0; i < tables->function_count; i++)
        tables->functions[i] = (uint16_t)functions[i];
    for (unsigned slot = 0; slot < tables->slot_count; slot++) {
        if (positions[slot] >= words / WORDS_PER_ROW) {
            text_add(error, "state %u uses row %u, and there are only %u.", slot, positions[slot],
                     words / WORDS_PER_ROW);
            return false;
        }
        memcpy(&tables->slots[slot], rows + (size_t)positions[slot] * WORDS_PER_ROW, sizeof(gpif_slot_t));
    }
    return true;
}

/* The names of states follow the count of states, which keeps other macros from being taken for them. */
static void read_names(const char *text, gpif_header_t *header)
{
    const char *at = strstr(text, "NUMBER_OF_STATES");
    while (at && (at = strstr(at, "\n#define "))) {
        at += strlen("\n#define ");
        gpif_word_t name = gpif_next_word(&at);
        char *end;
        unsigned long value = strtoul(at, &end, 0);
        if (end == at || *end != '\n' || value >= GPIF_STATES || strlen(name.text) >= GPIF_NAME_SIZE)
            continue;
        const char *alpha = strstr(name.text, "ALPHA_");
        if (!alpha && !*header->names[value])
            memcpy(header->names[value], name.text, GPIF_NAME_SIZE);
        if (!alpha)
            continue;
        char *state = must_format("%.*s%s", (int)(alpha - name.text), name.text, alpha + strlen("ALPHA_"));
        for (unsigned number = 0; number < GPIF_STATES; number++)
            if (strcmp(header->names[number], state) == 0)
                header->start_alphas[number] = (uint8_t)value;
        free(state);
    }
}

bool gpif_header_parse(gpif_header_t *header, const char *text, text_t *error)
{
    memset(header, 0, sizeof *header);
    if (!read_tables(text, &header->tables, error))
        return false;
    read_names(text, header);
    return true;
}

bool gpif_header_read(gpif_header_t *header, const text_t *source, const strings_t *defines, text_t *error)
{
    text_t text = {0};
    bool ok =
        preprocess(source, defines, &text, error) && gpif_header_parse(header, text_string(&text), error);
    text_free(&text);
    return ok;
}
