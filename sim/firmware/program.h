/* A program for the FX2LP's 8051, and the files that hold one: Intel HEX, raw bytes from address 0, and the
 * C2 image of a boot EEPROM (.iic). */
#pragma once

#include "core/text.h"

#define PROGRAM_SPACE     0x10000
#define PROGRAM_IDS_ONLY  0xC0 /* an EEPROM's first byte */
#define PROGRAM_IN_EEPROM 0xC2

typedef struct {
    uint16_t address;
    char *place; /* "main.c:12" */
} program_line_t;

typedef struct {
    uint8_t bytes[PROGRAM_SPACE];
    bool is_used[PROGRAM_SPACE];
    bool is_for_eeprom;
    uint8_t header[8]; /* of that */
    program_line_t *lines;
    size_t line_count, line_capacity;
} program_t;

/* Whether the chip's loader can reach these addresses. */
static inline bool program_fits(uint32_t address, uint32_t length)
{
    return address + length <= 0x4000 || (address >= 0xE000 && address + length <= 0xE200);
}

/* These name the record at fault. The name's extension chooses the format, or else the contents do. */
bool program_read_file(program_t *program, const char *path, text_t *problem);
bool program_parse(program_t *program, const char *name, const text_t *contents, text_t *problem);
bool program_parse_eeprom(program_t *program, const uint8_t *bytes, size_t length, text_t *problem);

/* Takes the source lines from sdcc's debugging records. */
void program_add_lines(program_t *program, const char *records);

void program_write_eeprom(const program_t *program, text_t *contents);

/* The length, up to `most`, of the first run of used bytes from `*address` on, to which it moves that; or 0.
 */
uint32_t program_next_run(const program_t *program, uint32_t *address, uint32_t most);

/* "main.c:12" if that is known, and otherwise "0x01A3". */
void program_name_address(const program_t *program, uint16_t address, char *name, size_t size);

void program_free(program_t *program);
void program_destroy(program_t *program); /* the same, for one from must_alloc */
