/* The core against ucsim's s51, one instruction at a time, each from a seeded random state. */
#include "fx2lp/mcs51.h"

#include "support/product.h"

#define ROUNDS  8
#define PORT_2  0xA0
#define OPCODES 256

PRODUCT_SUITE(mcs51);

static const uint8_t registers[] = {SFR_ACC, SFR_B, SFR_PSW, SFR_SP, SFR_DPL, SFR_DPH};
static uint8_t code[0x10000], data[0x10000];
static uint64_t seed;

typedef struct {
    mcs51_t core;
    uint8_t bytes[3];
    uint16_t from, touched; /* where it stood, and the external byte that it could reach */
    uint8_t external;
} trial_t;

/* Edges are where arithmetic goes wrong. */
static uint8_t random_byte(void)
{
    static const uint8_t edges[] = {0x00, 0x01, 0x0F, 0x7F, 0x80, 0x99, 0x9A, 0xFF};
    uint64_t bits = random_next(&seed);
    return bits % 4 ? (uint8_t)(bits >> 8) : edges[(bits >> 8) % COUNT_OF(edges)];
}

static bool takes_bit(uint8_t opcode)
{
    static const uint8_t opcodes[] = {0x10, 0x20, 0x30, 0x72, 0x82, 0x92, 0xA0, 0xA2, 0xB0, 0xB2, 0xC2, 0xD2};
    return memchr(opcodes, opcode, sizeof opcodes);
}

/* The ports and timers differ between the chips, so an address is RAM or one of the core's own registers. */
static uint8_t random_operand(uint8_t opcode, unsigned place)
{
    unsigned column = opcode & 0x0F, row = opcode >> 4;
    bool is_address = place == 2 ? opcode == 0x85
                                 : column == 5 || (column > 5 && (row == 8 || row == 10)) || opcode == 0xC0 ||
                                       opcode == 0xD0 || (row >= 4 && row <= 6 && column / 2 == 1);
    uint8_t value = random_byte();
    if (value >= 0x80 && place == 1 && takes_bit(opcode))
        return registers[value / 8 % 3] + value % 8;
    return value >= 0x80 && is_address ? registers[value % COUNT_OF(registers)] : value;
}

static uint8_t keep_vector(void *owner, uint16_t address)
{
    (void)owner;
    return code[address];
}

static void put(FILE *script, const char *memory, unsigned address, const uint8_t *bytes, size_t count)
{
    fprintf(script, "set memory %s 0x%X", memory, address);
    for (size_t i = 0; i < count; i++)
        fprintf(script, " 0x%X", bytes[i]);
    fputc('\n', script);
}

/* Runs the instruction on our core, and writes the commands that do the same in s51. */
static void try_instruction(trial_t *trial, uint8_t opcode, FILE *script)
{
    mcs51_t *core = &trial->core;
    *core = (mcs51_t){.code = code, .data = data, .code_size = sizeof code, .data_size = sizeof data};
    core->bus.vector_byte = keep_vector;
    for (unsigned i = 0; i < sizeof core->ram; i++)
        core->ram[i] = random_byte();
    for (unsigned i = 0; i < sizeof core->ram; i += 32)
        put(script, "iram", i, core->ram + i, 32);
    for (size_t i = 0; i < COUNT_OF(registers); i++) {
        core->sfr[registers[i]] = registers[i] == SFR_SP ? 4 + random_byte() % 248 : random_byte();
        core->sfr[SFR_PSW] = mcs51_psw(core);
        put(script, "sfr", registers[i], &core->sfr[registers[i]], 1);
    }
    core->sfr[SFR_MPAGE] = random_byte();
    put(script, "sfr", PORT_2, &core->sfr[SFR_MPAGE], 1);

    uint16_t pointer = load_le16(&core->sfr[SFR_DPL]);
    core->pc = trial->from = (uint16_t)(0x100 + random_next(&seed) % 0xFEF0);
    uint16_t constant = (uint16_t)((opcode == 0x83 ? core->pc + 1 : pointer) + core->sfr[SFR_ACC]);
    code[constant] = random_byte();
    put(script, "rom", constant, &code[constant], 1);
    for (unsigned i = 0; i < sizeof trial->bytes; i++)
        code[core->pc + i] = trial->bytes[i] = i ? random_operand(opcode, i) : opcode;
    put(script, "rom", core->pc, trial->bytes, sizeof trial->bytes);
    trial->touched =
        opcode & 2
            ? (uint16_t)(core->sfr[SFR_MPAGE] << 8 | core->ram[(core->sfr[SFR_PSW] & 0x18) + opcode % 2])
            : pointer;
    data[trial->touched] = random_byte();
    put(script, "xram", trial->touched, &data[trial->touched], 1);

    fprintf(script, "pc 0x%X\nstep\nexpr PC\nexpr xram[0x%X]\n", core->pc, trial->touched);
    for (size_t i = 0; i < COUNT_OF(registers); i++)
        fprintf(script, "expr sfr[0x%X]\n", registers[i]);
    fputs("dump iram 0 0xff 256\n", script);
    core->limit = 1;
    cr_assert(mcs51_run(core));
    trial->external = data[trial->touched];
}

static trial_t *try_every_opcode(unsigned rounds, const char *cpu, const char **answers)
{
    trial_t *trials = must_alloc((size_t)rounds * OPCODES, sizeof *trials);
    FILE *script = fopen("script", "w");
    for (unsigned i = 0; i < rounds * OPCODES; i++)
        if (i % OPCODES != MCS51_UNDEFINED)
            try_instruction(&trials[i], (uint8_t)i, script);
    fputs("quit\n", script);
    fclose(script);
    outcome_t peer = run_program(
        (const char *[]){"sh", "-c", "s51 -b -t \"$0\" -C script </dev/null >answers", cpu, NULL});
    assert_status(peer, 0);
    *answers = contents_of("answers")->chars;
    return trials;
}

/* The next number in this base that begins a line. s51 repeats its commands, and those begin with letters. */
static unsigned next_number(const char **at)
{
    while ((*at = strchr(*at, '\n')) && (strspn(++*at, "0123456789") == 0 || (*at)[1] == 'x'))
        ;
    cr_assert(*at, "s51 said too little");
    return (unsigned)strtoul(*at, NULL, 10);
}

static const char *describe(const trial_t *trial)
{
    return string_of("%02X %02X %02X at 0x%04X", trial->bytes[0], trial->bytes[1], trial->bytes[2],
                     trial->from);
}

/* A division by 0 has no defined result. s51 lets a write to PSW set P, which in the chip follows A alone. */
static unsigned compared_bits(const trial_t *trial, uint8_t address)
{
    if (trial->bytes[0] == 0x84 && trial->core.sfr[SFR_PSW] & 0x04 &&
        (address == SFR_ACC || address == SFR_B))
        return 0;
    return address == SFR_PSW && memchr(trial->bytes + 1, SFR_PSW, 2) ? 0xFE : 0xFF;
}

/* s51 begins a new line where it has given an address a label. */
static void compare_ram(const trial_t *trial, const char *dump)
{
    char *at = strstr(dump, "\n0x00 ") + strlen("\n0x00 ");
    for (unsigned i = 0; i < sizeof trial->core.ram; i++) {
        if (i && starts_with(at, "  "))
            at = strchr(at, '\n') + strlen("\n0x00 ");
        if (strtoul(at, &at, 16) != trial->core.ram[i])
            cr_assert_fail("RAM 0x%02X after %s", i, describe(trial));
    }
}

Test(mcs51, every_opcode_leaves_the_state_that_s51_does)
{
    const char *at;
    seed = 8051;
    trial_t *trials = try_every_opcode(ROUNDS, "C52", &at);
    for (trial_t *trial = trials; trial < trials + (size_t)ROUNDS * OPCODES; trial++) {
        if ((trial - trials) % OPCODES == MCS51_UNDEFINED)
            continue;
        at = strstr(at, "\nStop at ");
        cr_assert(at, "%s", describe(trial));
        cr_expect_eq(next_number(&at), trial->core.pc, "PC after %s", describe(trial));
        cr_expect_eq(next_number(&at), trial->external, "xdata after %s", describe(trial));
        trial->core.sfr[SFR_PSW] = mcs51_psw(&trial->core);
        for (size_t i = 0; i < COUNT_OF(registers); i++) {
            unsigned theirs = next_number(&at), ours = trial->core.sfr[registers[i]];
            cr_expect(!((theirs ^ ours) & compared_bits(trial, registers[i])),
                      "SFR 0x%02X is 0x%02X, not 0x%02X, after %s", registers[i], ours, theirs,
                      describe(trial));
        }
        compare_ram(trial, at);
    }
    free(trials);
}

/* The DS80C320 has the same core. The TRM gives MUL and DIV 5 cycles, and MOVX 2 without a stretch. */
Test(mcs51, every_opcode_takes_the_cycles_of_the_ds80c320)
{
    const char *at;
    seed = 320;
    trial_t *trials = try_every_opcode(2, "DS320", &at);
    for (trial_t *trial = trials; trial < trials + (size_t)2 * OPCODES; trial++) {
        uint8_t opcode = trial->bytes[0];
        if ((trial - trials) % OPCODES == MCS51_UNDEFINED)
            continue;
        at = strstr(at, " stepped ") + strlen(" stepped ");
        bool is_movx = opcode >= 0xE0 && opcode % 16 < 4 && opcode % 16 != 1;
        uint64_t wanted = opcode == 0x84 || opcode == 0xA4 ? 5 : is_movx ? 2 : strtoul(at, NULL, 10) / 4;
        cr_expect_eq(trial->core.cycles, wanted, "%s takes %lu, not %lu", describe(trial), trial->core.cycles,
                     wanted);
    }
    free(trials);
}

Test(mcs51, dps_chooses_between_two_data_pointers)
{
    /* MOV DPTR,#1234h; INC DPS; MOV DPTR,#0010h; MOVX A,@DPTR; INC DPS; MOVX @DPTR,A */
    static const uint8_t program[] = {0x90, 0x12, 0x34, 0x05, 0x86, 0x90, 0x00, 0x10, 0xE0, 0x05, 0x86, 0xF0};
    memcpy(code, program, sizeof program);
    data[0x10] = 0x5A;
    mcs51_t core = {
        .code = code, .data = data, .code_size = sizeof code, .data_size = sizeof data, .limit = 14};
    cr_assert(mcs51_run(&core));
    cr_assert_eq(core.pc, 12);
    cr_assert_eq(data[0x1234], 0x5A);
    cr_assert_eq(core.sfr[SFR_DPS], 0);
}
