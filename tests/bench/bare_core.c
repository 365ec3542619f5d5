/* The 8051 core alone, until its program writes to 0xFFFF. */
#include <stdio.h>

#include "firmware/program.h"
#include "fx2lp/mcs51.h"

static program_t program;
static uint8_t data[0xFFFF];

static uint8_t read_sfr(void *core, uint8_t address, bool modifies)
{
    (void)modifies;
    return ((mcs51_t *)core)->sfr[address];
}

static void write_sfr(void *core, uint8_t address, uint8_t value)
{
    ((mcs51_t *)core)->sfr[address] = value;
}

static void stop(void *owner, uint16_t address, uint8_t value)
{
    mcs51_t *core = owner;
    printf("0x%02X to 0x%04X after %lu cycles\n", value, address, core->cycles);
    core->limit = 0;
}

static uint8_t code_byte(void *core, uint16_t address)
{
    return ((mcs51_t *)core)->code[address];
}

int main(int argc, char **argv)
{
    static text_t problem;
    if (argc != 2 || !program_read_file(&program, argv[1], &problem))
        return 2;
    mcs51_t core = {.limit = UINT64_MAX,
                    .code = program.bytes,
                    .data = data,
                    .code_size = sizeof program.bytes,
                    .data_size = sizeof data,
                    .bus = {read_sfr, write_sfr, NULL, stop, code_byte, &core}};
    return !mcs51_run(&core);
}
