#include "fuzz/fuzz.h"

#include "firmware/program.h"

/* The first byte chooses the format. A program must come back whole from an EEPROM. */
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    if (length == 0)
        return 0;
    program_t *program = must_alloc(1, sizeof *program), *again = must_alloc(1, sizeof *again);
    text_t text = text_of(bytes + 1, length - 1), problem = {0}, eeprom = {0};
    if (program_parse(program, (const char *[]){"a.hex", "a.iic", "a.bin"}[*bytes % 3], &text, &problem)) {
        program_write_eeprom(program, &eeprom);
        assert(program_parse_eeprom(again, (const uint8_t *)eeprom.chars, eeprom.length, &problem));
        assert(memcmp(program->bytes, again->bytes, sizeof again->bytes) == 0);
    }
    program_add_lines(program, text.chars);
    program_destroy(program);
    program_destroy(again);
    text_free(&text);
    text_free(&problem);
    text_free(&eeprom);
    return 0;
}
