/* Other people's firmware on the CrossLinkU-NX: the contract that it can rely on, and the bugs that it can
 * have. */
#include "support/vision.h"

PRODUCT_SUITE(vision_firmware);

#define STALL ", 'events': [ { 'at': { 'frame': 1, 'line': 10 }, 'do': 'host_stall', 'for': '5 ms' } ]"

static outcome_t run_own(const char *more, const char *options)
{
    return run_vision(
        "'Width': 2048, 'Height': 520",
        string_of(", 'firmware': { 'source': 'firmware' }, 'run': { 'frames': 4, 'timeout': '200 ms' }%s",
                  more),
        options);
}

static outcome_t run_patched(const char *file, const char *old, const char *new, const char *more,
                             const char *options)
{
    copy_firmware("crosslinku-u3v");
    patch_firmware(file, old, new);
    return run_own(more, options);
}

/* The alarm is due after 90,000 clocks, and the handler prints how many thousands have passed, three times.
 */
Test(vision_firmware, interrupts_are_levels_and_an_empty_main_loop_is_no_hang)
{
    cr_assert(folder_create("firmware"));
    write_text("firmware/main.c",
               "#include <crosslinku.h>\n"
               "static unsigned start, calls;\n"
               "void interrupt_handler(void) {\n"
               "    unsigned thousands = (REG(TIMER_COUNT) - start) / 1000;\n"
               "    *(volatile unsigned *)0x10050000 = '0' + thousands / 10;\n"
               "    *(unsigned *)0x10050000 = '0' + thousands % 10;\n"
               "    if (++calls == 3) REG(TIMER_ALARM) = 0;\n"
               "}\n"
               "int main(void) {\n"
               "    REG(IRQ_ENABLE) = IRQ_TIMER; start = REG(TIMER_COUNT); REG(TIMER_ALARM) = 90000;\n"
               "    cpu_enable_interrupts();\n"
               "    for (;;);\n"
               "}\n");
    outcome_t outcome = run_own("", "");
    cr_assert_str_eq(outcome.uart, "909090");
    assert_contains(outcome.output, "did not connect to USB");
}

Test(vision_firmware, misuse_of_the_hardware_is_named_with_its_line)
{
    static const char *const cases[][4] = {
        {"board.c", "REG(I2C_DIVISOR) =", "REG(I2C_DIVISOR + 4) =", "no register"},
        {"board.c", "REG(UART_DATA) =", "*(volatile char *)UART_DATA =", "not one aligned word"},
        {"stream.c", "REG(IEBM_CTRL) = 0;", "REG(IEBM_BUFR_XCHNG_CTRL) = 2;",
         "a buffer that it did not have"},
        {"stream.c", "REG(U3V_HEIGHT) =", "REG(IEBM_DATA_BASE) =", "no memory"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        outcome_t outcome = run_patched(cases[i][0], cases[i][1], cases[i][2], "", "");
        assert_status(outcome, 3);
        assert_contains(outcome.output, cases[i][3]);
        cr_assert_str_eq(string_at(outcome.report, "findings.0.source"),
                         firmware_line(cases[i][0], cases[i][2]));
    }
    outcome_t outcome =
        run_patched("stream.c", "queue(bus_address(copy)", "queue(bus_address(header)", "", "");
    assert_status(outcome, 3);
    assert_contains(outcome.output, "copy the data to the shared RAM");
}

Test(vision_firmware, a_wrong_set_up_is_told_from_the_stream)
{
    static const char *const cases[][5] = {
        {"stream.c", "REG(U3V_WIDTH) = settings.width", "REG(U3V_WIDTH) = 1920", "frame_size_mismatch",
         "1920x520"},
        {"stream.c", "= settings.pixel_format;", "= 0x01100003;", "frame_size_mismatch", "mono10"},
        {"stream.c", "restart_iebm(true)", "restart_iebm(false)", "firmware_fault",
         "never configured the IEBM"},
        {"stream.c", "REG(IEBM_INT_EN) = configured", "REG(IEBM_INT_EN) = 0", "firmware_fault",
         "never committed"},
        {"stream.c", "usb_update_transfer(STREAM_IN);", "", "firmware_fault", "update command"},
        {"stream.c", "stream.address += length;", "stream.address += length; delay_us(150);",
         "firmware_latency", "board.c"},
        {"stream.c", "  s->pixel_format,", "0x01080001,", "frame_size_mismatch",
         "leader says 2048x520 in the pixel format 0x01080001"},
        {"stream.c", "if (stream.frees_buffer[slot])", "if (0)", "firmware_fault",
         "handed none of them back"},
        {"sensor.c", "WRITE(MODE_SELECT, on)", "WRITE(MODE_SELECT, 0)", "no_sensor_data", "0x0100"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        outcome_t outcome = run_patched(cases[i][0], cases[i][1], cases[i][2], "", "");
        assert_status(outcome, 1);
        assert_only_cause(outcome, cases[i][3]);
        assert_contains(string_of("%s %s", string_at(outcome.report, "findings.0.message"),
                                  string_at(outcome.report, "findings.0.advice")),
                        cases[i][4]);
    }
}

Test(vision_firmware, frames_that_are_longer_than_promised_are_not_blamed_on_the_host)
{
    outcome_t outcome = run_patched("stream.c", "REG(U3V_PIXEL_FORMAT) = settings.pixel_format;", "", "",
                                    "--set host.features.PixelFormat=Mono8");
    assert_only_cause(outcome, "frame_size_mismatch");
}

/* As Aravis 0.8.26 was seen to behave. */
Test(vision_firmware, a_surplus_zlp_is_harmless_in_sync_and_fails_every_frame_in_async)
{
    outcome_t async = run_patched("stream.c", "reads_ended < stream.read_count",
                                  "reads_ended <= stream.read_count", "", "");
    assert_number(async, "frames.intact", 0);
    assert_contains(string_at(async.report, "findings.0.message"),
                    "meant for a trailer got a zero-length packet");
    assert_status(run_own("", "--set host.usb_mode=sync"), 0);
}

Test(vision_firmware, missing_zlps_after_an_overflow_cost_an_async_host_the_frames_that_follow)
{
    outcome_t outcome = run_patched("stream.c", "queue(SHARED_RAM_BASE, 0, 0, false);", "", STALL, "");
    cr_assert_str_eq(string_at(outcome.report, "findings.0.cause"), "host_backpressure");
    cr_assert_str_eq(string_at(outcome.report, "findings.1.cause"), "missing_zlp", "%s", outcome.output);
    assert_number(outcome, "frames.intact", 1);
}

Test(vision_firmware, a_broken_bootstrap_stops_the_host_with_the_reason)
{
    static const char *const cases[][4] = {
        {"bootstrap.c", ".count = 1", ".count = 0", "manifest table is empty"},
        {"bootstrap.c", "manifest.size = genicam_zip_size", "manifest.size = 100", "does not unzip"},
        {"bootstrap.c", "needed_payload = payload_size()", "needed_payload = 8",
         "Aravis would fail every frame"},
        {"gencp.c", "(uint16_t)body, command.id", "(uint16_t)body, 0", "no fitting answer"},
    };
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        outcome_t outcome = run_patched(cases[i][0], cases[i][1], cases[i][2], "", "");
        assert_only_cause(outcome, "firmware_fault");
        assert_contains(string_at(outcome.report, "findings.0.message"), cases[i][3]);
    }
}
