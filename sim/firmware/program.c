#include "firmware/program.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>

#include "core/files.h"

#define MAX_FILE_BYTES ((size_t)4 * 1024 * 1024)
#define CPUCS_ADDRESS  0xE600
#define OLD_CPUCS      0x7F92 /* of the AN21xx */
#define LEAST_TEXT     32
#define EEPROM_RECORD  1023
#define ROOM           "0x0000 to 0x3FFF and 0xE000 to 0xE1FF"

enum {
    HEX_DATA,
    HEX_END,
    HEX_SEGMENT,
    HEX_START_SEGMENT,
    HEX_LINEAR,
    HEX_START_LINEAR,
};

static bool place(program_t *program, uint64_t address, const uint8_t *bytes, uint32_t length,
                  text_t *problem)
{
    if (length == 1 && (address == CPUCS_ADDRESS || address == OLD_CPUCS))
        return true; /* an image taken from a driver's traffic also holds and releases the CPU */
    if (length && (address >= PROGRAM_SPACE || !program_fits((uint32_t)address, length))) {
        text_add(problem, "its %u byte%s at 0x%04lX do%s not fit the chip's RAM, which is " ROOM ".", length,
                 plural(length), address, length == 1 ? "es" : "");
        return false;
    }
    for (uint32_t i = 0; i < length; i++) {
        program->bytes[address + i] = bytes[i];
        program->is_used[address + i] = true;
    }
    return true;
}

static bool decode_record(const char *digits, size_t length, uint8_t *record, text_t *problem)
{
    uint8_t sum = 0;
    size_t count = length / 2;
    if (strspn(digits, "0123456789ABCDEFabcdef") < length) {
        text_add(problem, "it has a character that is no hexadecimal digit.");
        return false;
    }
    for (size_t i = 0; i < MIN(count, 260); i++)
        sum += record[i] = (uint8_t)strtoul((char[]){digits[2 * i], digits[2 * i + 1], 0}, NULL, 16);
    if (length % 2 || count < 5 || count != record[0] + 5U)
        text_add(problem, "it is not as long as its first byte says.");
    else if (sum)
        text_add(problem, "its checksum is 0x%02X, and should be 0x%02X.", record[count - 1],
                 (uint8_t)(record[count - 1] - sum));
    else if (record[3] > HEX_START_LINEAR ||
             ((record[3] == HEX_SEGMENT || record[3] == HEX_LINEAR) && record[0] != 2))
        text_add(problem, "it has the type %u and %u bytes, which Intel HEX does not know.", record[3],
                 record[0]);
    return problem->length == 0;
}

/* Whatever else follows the end record means nothing. */
static bool ends_here(const char *rest, size_t line, text_t *problem)
{
    for (const char *at = rest; !problem->length && (at = strpbrk(at, "\r\n")); at++)
        if (at[1] == ':' && strspn(at + 2, "0123456789ABCDEFabcdef") > 10)
            text_add(problem,
                     "records follow the end record in line %zu. If two files were joined, remove that line.",
                     line);
    return problem->length == 0;
}

/* Blank lines and comments are skipped. */
static bool parse_hex(program_t *program, const char *at, text_t *problem)
{
    text_t flaw = {0};
    uint64_t base = 0;
    for (size_t line = 1; *at; line++) {
        uint8_t record[260] = {0};
        at += strspn(at, " \t");
        size_t length = strcspn(at, " \t\r\n;\x1A");
        if (*at == ':' && decode_record(at + 1, length - 1, record, &flaw)) {
            if (record[3] == HEX_END)
                return ends_here(at, line, problem);
            if (record[3] == HEX_DATA)
                place(program, base + (unsigned)(record[1] << 8 | record[2]), record + 4, record[0], &flaw);
            else if (record[3] == HEX_SEGMENT || record[3] == HEX_LINEAR)
                base = (uint64_t)(record[4] << 8 | record[5]) << (record[3] == HEX_LINEAR ? 16 : 4);
        } else if (*at != ':' && length && *at != '#' && !starts_with(at, "//")) {
            text_add(&flaw, "it does not begin with a colon.");
        }
        if (flaw.length) {
            text_add(problem, "the record in line %zu is wrong: %s", line, flaw.chars);
            text_free(&flaw);
            return false;
        }
        at += strcspn(at, "\r\n");
        at += starts_with(at, "\r\n") ? 2 : *at != '\0';
    }
    text_add(problem, "it ends without the record :00000001FF, so it may be cut off.");
    return false;
}

bool program_parse_eeprom(program_t *program, const uint8_t *bytes, size_t length, text_t *problem)
{
    if (length < sizeof program->header || bytes[0] != PROGRAM_IN_EEPROM) {
        text_add(
            problem,
            length && bytes[0] == PROGRAM_IDS_ONLY
                ? "it begins with 0xC0, so it holds IDs and no program. Give those bytes as board.eeprom."
                : "it does not begin with 0xC2 and a whole header.");
        return false;
    }
    program->is_for_eeprom = true;
    memcpy(program->header, bytes, sizeof program->header);
    text_t flaw = {0};
    for (size_t at = sizeof program->header, number = 1;; number++) {
        uint32_t count = at + 4 <= length ? (bytes[at] & 3U) << 8 | bytes[at + 1] : 0;
        if (at + 4 + count > length) {
            text_add(&flaw, "the file ends before it does, and before the record that starts the CPU.");
        } else if (bytes[at] & 0x80) {
            if (count == 1 && (bytes[at + 2] << 8 | bytes[at + 3]) == CPUCS_ADDRESS && !(bytes[at + 4] & 1))
                return true;
            text_add(&flaw, "it is marked as the last, and does not start the CPU.");
        } else {
            place(program, (unsigned)(bytes[at + 2] << 8 | bytes[at + 3]), bytes + at + 4, count, &flaw);
        }
        if (flaw.length) {
            text_add(problem, "record %zu, at byte %zu, is wrong: %s", number, at, flaw.chars);
            text_free(&flaw);
            return false;
        }
        at += 4 + count;
    }
}

static bool has_extension(const char *name, const char *const *extensions)
{
    return strrchr(name, '.') && name_index(extensions, strrchr(name, '.')) >= 0;
}

/* Machine code begins with a jump, or has a 0 soon after. */
static bool is_text(const uint8_t *bytes, size_t length)
{
    for (size_t i = 0; i < length; i++)
        if (bytes[i] < ' ' && !isspace(bytes[i]))
            return false;
    return length >= LEAST_TEXT;
}

/* No 8051 program would begin as these do. */
static const char *foreign_format(const char *text, size_t length)
{
    if (starts_with(text, "\x7F"
                          "ELF"))
        return "an ELF file";
    if (length > 4 && starts_with(text, "CY") && (uint8_t)text[3] >> 4 == 0xB)
        return "an image for the FX3";
    return *text == 'S' && strspn(text + 1, "0123456789ABCDEF") >= 9 ? "in Motorola S-records" : NULL;
}

bool program_parse(program_t *program, const char *name, const text_t *contents, text_t *problem)
{
    const char *text = text_string(contents) + (starts_with(text_string(contents), "\xEF\xBB\xBF") ? 3 : 0);
    const uint8_t *bytes = (const uint8_t *)text_string(contents);
    const char *first = text + strspn(text, " \t\r\n");
    bool ok = false;
    const char *foreign = foreign_format(text_string(contents), contents->length);
    if (foreign)
        text_add(problem, "it is %s. Give Intel HEX, a C2 EEPROM file, or the 8051's raw bytes.", foreign);
    else if (has_extension(name, (const char *[]){".hex", ".ihx", ".ihex", ".h86", NULL}) ||
             (*first == ':' && strspn(first + 1, "0123456789ABCDEFabcdef") >= 10))
        ok = parse_hex(program, text, problem);
    else if (has_extension(name, (const char *[]){".iic", NULL}))
        ok = program_parse_eeprom(program, bytes, contents->length, problem);
    else if (is_text(bytes, contents->length))
        text_add(problem, "it is text, and not Intel HEX. Give a folder of sources as firmware.source.");
    else
        ok = place(program, 0, bytes, (uint32_t)contents->length, problem);
    if (ok && !program->is_used[0])
        text_add(problem, "it has nothing at address 0, where the 8051 starts.");
    return problem->length == 0;
}

bool program_read_file(program_t *program, const char *path, text_t *problem)
{
    text_t contents = {0};
    if (file_read(path, MAX_FILE_BYTES, &contents))
        program_parse(program, path, &contents, problem);
    else
        text_add(problem, "%s.",
                 errno == EFBIG ? "it is larger than 4 MiB, and the chip has 16.5 KiB" : strerror(errno));
    text_free(&contents);
    return problem->length == 0;
}

/* "L:C$main.c$12$0_0$1:1A3" */
void program_add_lines(program_t *program, const char *records)
{
    for (const char *at = records; (at = strstr(at, "\nL:C$"));) {
        const char *file = at + strlen("\nL:C$"), *end = strchrnul(file, '\n');
        const char *number = memchr(file, '$', (size_t)(end - file)),
                   *address = memrchr(file, ':', (size_t)(end - file));
        at = end;
        if (!number || !address)
            continue;
        program->lines = must_grow(program->lines, &program->line_capacity, program->line_count + 1,
                                   sizeof *program->lines);
        program->lines[program->line_count++] = (program_line_t){
            (uint16_t)strtoul(address + 1, NULL, 16),
            must_format("%.*s:%ld", (int)(number - file), file, strtol(number + 1, NULL, 10))};
    }
}

uint32_t program_next_run(const program_t *program, uint32_t *address, uint32_t most)
{
    uint32_t length = 0;
    while (*address < PROGRAM_SPACE && !program->is_used[*address])
        ++*address;
    while (length < most && *address + length < PROGRAM_SPACE && program->is_used[*address + length])
        length++;
    return length;
}

void program_write_eeprom(const program_t *program, text_t *contents)
{
    static const uint8_t disconnected[] = {PROGRAM_IN_EEPROM, 0, 0, 0, 0, 0, 0, 0x40},
                         start[] = {0x80, 0x01, 0xE6, 0x00, 0x00};
    text_add_bytes(contents, program->is_for_eeprom ? program->header : disconnected, sizeof disconnected);
    for (uint32_t address = 0, length; (length = program_next_run(program, &address, EEPROM_RECORD));
         address += length) {
        text_add_bytes(
            contents,
            (uint8_t[]){(uint8_t)(length >> 8), (uint8_t)length, (uint8_t)(address >> 8), (uint8_t)address},
            4);
        text_add_bytes(contents, program->bytes + address, length);
    }
    text_add_bytes(contents, start, sizeof start);
}

void program_name_address(const program_t *program, uint16_t address, char *name, size_t size)
{
    const program_line_t *best = NULL;
    for (const program_line_t *line = program->lines; line && line < program->lines + program->line_count;
         line++)
        if (line->address <= address && (!best || line->address >= best->address))
            best = line;
    if (best)
        snprintf(name, size, "%s", best->place);
    else
        snprintf(name, size, "0x%04X", address);
}

void program_free(program_t *program)
{
    for (size_t i = 0; i < program->line_count; i++)
        free(program->lines[i].place);
    free(program->lines);
}

void program_destroy(program_t *program)
{
    program_free(program);
    free(program);
}
