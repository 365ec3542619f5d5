/* Images of firmware, sound and damaged; and how they boot. */
#include "firmware/program.h"
#include "support/product.h"

#define FX2 "'platform': 'fx2lp', 'sensor': { 'model': 'none' }, "
#define DEVICE_DESCRIPTOR                                                                                    \
    "'host': { 'driver': 'none' }, 'run': { 'time': '5 ms' }, 'events': [ { 'at': '0 ms', 'do': "            \
    "'control_request', 'type': '0x80', 'request': 6, 'value': '0x100', 'length': 12 } ]"

PRODUCT_SUITE(image);

static outcome_t run_image(const char *name, const char *bytes, size_t length)
{
    cr_assert(file_write(name, bytes, length ? length : strlen(bytes)));
    return run_scenario(string_of(FX2 "'firmware': { 'image': '%s' }, " DEVICE_DESCRIPTOR, name), "");
}

static void assert_refused(outcome_t outcome, const char *where, const char *why)
{
    assert_status(outcome, 2);
    assert_contains(outcome.output, where);
    assert_contains(outcome.output, why);
}

Test(image, a_damaged_one_is_refused_with_the_record_at_fault)
{
    assert_refused(run_image("a.hex", ":0200000080FE80\n:0100100000EE\n:00000001FF\n", 0), "line 2",
                   "should be 0xEF");
    assert_refused(run_image("a.hex", ":0200000080FE80\n\n:02001000EE\n", 0), "line 3", "not as long");
    assert_refused(run_image("a.hex", ":02000000G0FE80\n", 0), "line 1", "hexadecimal");
    assert_refused(run_image("a.hex", ":0200000080FE80\n", 0), "a.hex", "cut off");
    assert_refused(run_image("a.hex", ":0200000080FE80\n:00000001FF\n:0100100000EF\n", 0), "line 2",
                   "joined");
    assert_refused(run_image("a.bin", "\177ELF\1\1\1", 0), "a.bin", "an ELF file");
    assert_refused(run_image("a.img", "CY\x1C\xB0\1\2", 0), "a.img", "for the FX3");
    assert_refused(run_image("a.s19", "S105000080FE7C\n", 0), "a.s19", "S-records");
    assert_refused(run_image("a.hex", ":0200000080FE80\n:023FFF000000C0\n:00000001FF\n", 0), "line 2",
                   "0x3FFF");
    assert_refused(run_image("a.hex", ":020000040001F9\n:0200000080FE80\n:00000001FF\n", 0), "line 2",
                   "0x10000");
    assert_refused(run_image("a.iic", "\xC2\1\2\3\4\5\6\0\0\2\0\0\x80\xFE\0\x10\0\2\0", 19), "record 2",
                   "ends before");
    assert_refused(run_image("a.iic", "\xC0\1\2\3\4\5\6\0", 8), "a.iic", "board.eeprom");
    assert_refused(run_image("main.c", "void main(void)\n{\n    for (;;) {\n    }\n}\n", 0), "main.c",
                   "it is text");
    static const char large[0x4001];
    assert_refused(run_image("a.bin", large, sizeof large), "16385 bytes", "do not fit");
}

Test(image, intel_hex_reads_the_same_however_a_toolchain_writes_it)
{
    static const char *const forms[] = {
        ":03000000020100FA\n:0201000080FE7F\n:00000001FF\n",
        "\xEF\xBB\xBF:0201000080fe7f\r\n:03000000020100fa\r\n:00000001ff\r\n\x1A",
        ":01E600000118\n:017F920001ED\n:03000000020100FA\n:0201000080FE7F\n:01E600000019\n:00000001FF\n",
        "; a "
        "comment\r:020000040000FA\r:03000000020100FA\r:020000020010EC\r:0200000080FE80\r:"
        "0400000500000000F7\r:00000001FF",
    };
    for (size_t i = 0; i < COUNT_OF(forms); i++) {
        program_t *program = must_alloc(1, sizeof *program);
        text_t contents = {0}, problem = {0};
        text_add(&contents, "%s", forms[i]);
        cr_assert(program_parse(program, "camera.hex", &contents, &problem), "%s", problem.chars);
        cr_assert_arr_eq(program->bytes, "\x02\x01\x00", 3);
        cr_assert_arr_eq(program->bytes + 0x100, "\x80\xFE", 2);
        cr_assert(program->is_used[0x101] && !program->is_used[3] && !program->is_used[0x102]);
        text_free(&contents);
        program_destroy(program);
    }
}

Test(image, an_undefined_opcode_is_a_finding_with_its_address_in_any_format)
{
    const outcome_t outcomes[] = {
        run_image("a.hex", ":03000000020123D7\n:01012300A536\n:00000001FF\n", 0),
        run_image("a.iic", "\xC2\1\2\3\4\5\6\0\0\3\0\0\x02\x01\x23\0\1\x01\x23\xA5\x80\1\xE6\0\0", 25),
        run_image("a.bin", (char[0x124]){[0x123] = (char)0xA5}, 0x124),
    };
    for (size_t i = 0; i < COUNT_OF(outcomes); i++) {
        assert_status(outcomes[i], 3);
        assert_only_cause(outcomes[i], "firmware_fault");
        assert_contains(string_at(outcomes[i].report, "findings.0.message"),
                        "undefined opcode 0xA5 at 0x0123");
    }
}

static void assert_ids(outcome_t outcome, const char *ids)
{
    assert_status(outcome, 0);
    cr_assert_str_eq(string_at(outcome.report, "requests.0.data") + 24, ids);
}

Test(image, the_chip_has_its_own_ids_or_those_of_a_c0_eeprom_until_firmware_renumerates)
{
    const char *bare = FX2 "'firmware': { 'boot': 'none' }, " DEVICE_DESCRIPTOR;
    assert_ids(run_scenario(bare, ""), "B4 04 13 86");
    assert_ids(run_scenario(bare, "--set board.eeprom='C025098138010000'"), "25 09 81 38");
    assert_ids(run_scenario(FX2 "'firmware': { 'builtin': 'fx2lp-stream' }, " DEVICE_DESCRIPTOR, ""),
               "09 12 03 00");
}

/* The IDs are those in the hdmi2usb-fx2-firmware package's own descriptors. */
Test(image, debians_firmware_for_the_opsis_board_renumerates)
{
    assert_ids(
        run_scenario(
            FX2 "'firmware': { 'image': '/lib/firmware/opsis-fx2/usb-uart.ihx' }, " DEVICE_DESCRIPTOR, ""),
        "19 2A 41 54");
}

Test(image, gpif_decode_reads_waveforms_from_c_source)
{
    outcome_t outcome = camsim("gpif decode " ROOT "/firmware-under-test/fx2lp-ibis5/main.c");
    assert_status(outcome, 0);
    assert_contains(
        outcome.output,
        "waveform 1\n  s0: ctl 0x08, for 2 clocks; then s1\n  s1: ctl 0x00; if RDY0 then s2 else s1\n");
    assert_contains(outcome.output,
                    "s3: ctl 0x00, data, again on a loop; if RDY5/TCXpire or FIFO flag then s4 else s3");
    assert_contains(camsim("gpif decode --dot " ROOT "/firmware-under-test/fx2lp-ibis5/main.c").output,
                    "w0s1 -> w0s2 [label=\"RDY0\"]");
}
