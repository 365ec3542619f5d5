#include "support/bench_board.h"
#include "support/product.h"

PRODUCT_SUITE(gpif_text);

Test(gpif_text, a_state_is_encoded_as_the_register_map_lays_it_out)
{
    /* AN75779's PUSH state as number 6: inputs CTL11, the data counter and two fillers; tests 2 and 1; it
     * pushes, loads the address counter and counts data, and its left exit samples. */
    const gpif_header_t *header =
        compile_machine("input LV gpio 28\nstart S 0\n goto IDLE\nstate IDLE 1\n when !LV goto PUSH\n"
                        "state PUSH 6\n do sample, push, load addr, count data\n"
                        " when LV & data_hit goto PUSH\n when !LV goto IDLE\n");
    const uint32_t first = 6 | 11 << 8 | 20 << 13 | 28 << 18 | 28 << 23 | 2 << 28;
    const uint32_t betas = 1 << 7 | 1 << 15 | 1 << 16;
    const uint32_t expected[] = {first, 1 << (33 - 32) | 4 << (38 - 32) | betas << (54 - 32),
                                 betas >> (64 - 54) | 1U << (95 - 64)};
    cr_assert_arr_eq(header->tables.slots[1].words[0], expected, sizeof expected);
    cr_assert_arr_eq(header->tables.functions, ((uint16_t[]){0x0000, 0x5555, 0x8888}), 6);
    cr_assert_eq(header->tables.slot_count, 7);
}

Test(gpif_text, pins_and_counters_set_their_registers)
{
    const gpif_header_t *header =
        compile_machine("bus 32\nclock internal\ninput A gpio 47 active_low\noutput B gpio 22 delayed\n"
                        "counter data limit 4091\nstart S\n goto X\nstate X\n do assert B, interrupt\n");
    const uint32_t *registers = header->tables.registers;
    cr_assert(registers[0] == 0x80008330 && registers[1] == 0x6C && registers[6] == 2);
    cr_assert(registers[9] == 1 << 2 * 5 && registers[11] == 1 << 15 && registers[13 + 5] == 8);
    cr_assert(registers[37] == 0x109 && registers[39] == 4091);
    cr_assert_eq(gpif_unpack(header->tables.slots[0].words[0]).betas, 1 | 1 << 18);
}

Test(gpif_text, every_truth_table_survives_being_written_and_read)
{
    static gpif_design_t design;
    gpif_design_init(&design);
    gpif_state_t state = {.inputs = {18, 19, 20, 26}, .input_count = 4};
    for (unsigned function = 0; function <= 0xFFFF; function += 7) {
        text_t text = {0}, error = {0};
        uint16_t read;
        gpif_condition_write(&design, &state, function, &text);
        const char *at = text.chars;
        cr_assert(gpif_condition_read(&design, &state, &at, &read, &error) && read == function && !*at, "%s",
                  text.chars);
        text_free(&text);
    }
}

Test(gpif_text, the_firmwares_headers_are_those_of_their_texts_and_decode_to_the_same_machines)
{
    static const char *const machines[] = {ROOT "/firmware-under-test/fx3-uvc/capture",
                                           ROOT "/firmware-under-test/fx3-stream/source",
                                           ROOT "/firmware-under-test/fx3-stream/fifo"};
    for (size_t i = 0; i < COUNT_OF(machines); i++) {
        const char *header = contents_of(string_of("%s_tables.h", machines[i]))->chars;
        write_text("given.gpif", contents_of(string_of("%s.gpif", machines[i]))->chars);
        cr_assert_str_eq(camsim("gpif compile given.gpif").output, header);
        write_text("given.h", header);
        outcome_t decoded = camsim("gpif decode given.h -o again.gpif");
        assert_status(decoded, 0);
        cr_assert_str_eq(camsim("gpif compile again.gpif").output, header);
    }
}

Test(gpif_text, decode_reads_headers_with_prefixes_conditionals_and_windows_line_ends)
{
    text_t header = {0};
    text_add(&header, "#include \"missing.h\"\r\n#define CY_NUMBER_OF_STATES 2\r\n#define GO 0\r\n#define "
                      "SPIN 1 /* \xE9 */\r\n#define ALPHA_GO 0x4\r\n"
                      "uint16_t My_CyFxGpifTransition_usb2[] = { 0x0000 };\r\n"
                      "CyU3PGpifWaveData My_CyFxGpifWavedata_usb2[] = {{{1,0x20000000,0x80000000},{0,0,0}}, "
                      "{{0,0,0},{0,0,0}}};\r\n"
                      "uint8_t My_CyFxGpifWavedataPosition_usb2[] = { 0, 1 };\r\n"
                      "uint32_t My_CyFxGpifRegValue_usb2[] = { 0x80008300,\r\n#if "
                      "WIDE\r\n0x6C,\r\n#else\r\n0x67,\r\n#endif\r\n");
    for (int i = 2; i < GPIF_REGISTERS; i++)
        text_add(&header, "0, ");
    write_text("odd.h", string_of("%s};\r\n", header.chars));
    text_free(&header);
    assert_contains(camsim("gpif decode odd.h").output, "bus 16\n");
    const char *wide = camsim("gpif decode odd.h -D WIDE").output;
    assert_contains(wide, "bus 32\n");
    assert_contains(wide, "start GO 0\n    goto SPIN\n\nstate SPIN 1\n    do thread 0, sample, push\n");
    assert_contains(camsim("gpif decode odd.h --dot").output, "s0 -> s1");
}

Test(gpif_text, mistakes_are_named_with_their_line)
{
    static const char *const cases[][2] = {
        {"start S\n goto WIAT\nstate WAIT\n", "m.gpif:2: there is no state \"WIAT\". Did you mean \"WAIT\"?"},
        {"start S\n goto A\nstate A\n when LV goto A\n", "m.gpif:4: expected an input, but found \"LV\""},
        {"start S\n goto A\nstate A\n goto A\n goto A\n goto A\n", "m.gpif:6: a state has two exits at most"},
        {"start S\n goto A\nstate A\n when one & firmware & data_hit & addr_hit & ctrl_hit goto A\n",
         "is a fifth"},
        {"start S\n goto A\nstate A\n do load data, count data\n",
         "m.gpif:4: a state cannot both load and count"},
        {"input LV gpio 3\n", "m.gpif:1: GPIO 3 is taken, or is no control pin"},
        {"state A\n do puhs\n", "Did you mean \"push\"?"},
        {"state A 1\nstate B 1\n", "m.gpif:2: state A has number 1 already"},
        {"", "no start state"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        write_text("m.gpif", cases[i][0]);
        outcome_t outcome = camsim("gpif compile m.gpif");
        assert_status(outcome, 2);
        assert_contains(outcome.output, cases[i][1]);
    }
    assert_contains(camsim("gpif decode m.gpif").output, "no array named like");
}
