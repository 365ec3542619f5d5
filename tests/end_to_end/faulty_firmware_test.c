/* Each test plants one fault in a copy of fx3-uvc, and asks camsim what is wrong. */
#include "support/product.h"

PRODUCT_SUITE(faulty_firmware);

#define IN_THREAD   "main.c", "    start_usb();"
#define IN_CALLBACK "stream.c", "        saw_buffer = CyTrue;"

static outcome_t run_with(const char *file, const char *before, const char *fault, const char *options)
{
    copy_firmware("fx3-uvc");
    patch_firmware(file, before, string_of("%s /* here */\n%s", fault, before));
    return run_copy(options);
}

static void assert_error(const char *file, const char *before, const char *fault, const char *cause,
                         const char *words)
{
    outcome_t outcome = run_with(file, before, fault, "--junit junit.xml");
    assert_status(outcome, 3);
    assert_only_cause(outcome, cause);
    cr_assert_str_eq(string_at(outcome.report, "result"), "error");
    int last = cJSON_GetArraySize(json_find(outcome.report, "findings")) - 1;
    cr_assert_str_eq(string_at(outcome.report, string_of("findings.%d.source", last)),
                     firmware_line(file, "/* here */"), "%s", outcome.output);
    assert_contains(string_at(outcome.report, string_of("findings.%d.message", last)), words);
    assert_contains(outcome.output, firmware_line(file, "/* here */"));
    assert_contains(contents_of("junit.xml")->chars, "<error ");
}

Test(faulty_firmware, build_errors_name_their_line)
{
    assert_error(IN_THREAD, "int broken = ;", "firmware_fault", "does not compile");
    assert_error(IN_THREAD, "#include \"nowhere.h\"", "firmware_fault", "nowhere.h");
    assert_error(IN_THREAD, "never_defined();", "firmware_fault", "never_defined");
}

Test(faulty_firmware, crashes_name_their_line)
{
    assert_error(IN_THREAD, "*(volatile int *)0 = 1;", "firmware_fault", "0x00000000");
    assert_error(IN_CALLBACK, "volatile int zero = 0; zero = 5 / zero;", "firmware_fault", "divided by zero");
    assert_error(IN_THREAD, "CyU3PMemSet((uint8_t *)0x3000, 0, 4);", "firmware_fault", "CyU3PMemSet");
    assert_error(IN_THREAD, "volatile int n = 8; __builtin_memset((void *)0x3000, 0, n);", "firmware_fault",
                 "0x00003000");
    assert_error(IN_THREAD, "volatile int n = 8; n = __builtin_memcmp((void *)0x3000, \"12345678\", n);",
                 "firmware_fault", "0x00003000");
    assert_error(IN_THREAD, "extern void abort(void); abort();", "firmware_fault", "abort");
    assert_error(IN_CALLBACK, "void (*volatile nowhere)(void) = 0; if (!nowhere) nowhere();",
                 "firmware_fault", "0x00000000");
    assert_error(IN_THREAD, "void deep(void) { volatile char room[64] = {0}; deep(); } deep();",
                 "firmware_fault", "overflowed its stack");
}

Test(faulty_firmware, hangs_name_their_line)
{
    assert_error(IN_THREAD, "for (;;) {}", "firmware_fault", "endless loop");
    assert_error("stream.c", "    unsigned socket = wrap_up(capture", "for (;;);", "firmware_fault",
                 "interrupt handler");
    assert_error(IN_CALLBACK, "while (1);", "firmware_fault", "endless loop");
    assert_error(IN_THREAD, "volatile int ready = 0; while (!ready);", "firmware_fault",
                 "did not connect to USB");
    assert_error(IN_THREAD, "for (;;) CyU3PThreadSleep(10);", "firmware_fault", "CyU3PThreadSleep");
    assert_error("requests.c", "    error_code = answer_class_request();", "CyU3PThreadSleep(100000);",
                 "firmware_fault", "did not answer GET_DEF");
}

Test(faulty_firmware, a_callback_that_spins_in_mid_stream_is_a_hang)
{
    outcome_t outcome =
        run_with(IN_CALLBACK, "static volatile int calls; if (++calls == 150) while (calls);", "");
    assert_status(outcome, 3);
    assert_number(outcome, "frames.intact", 1);
    cr_assert_str_eq(string_at(outcome.report, "findings.1.source"), firmware_line("stream.c", "/* here */"));
}

Test(faulty_firmware, what_is_not_modelled_stops_the_run_only_when_reached)
{
    assert_error(IN_THREAD, "CyU3PUsbForceFullSpeed(CyTrue);", "not_modelled", "CyU3PUsbForceFullSpeed");
    assert_error(IN_THREAD, "*(uvint32_t *)0xFFFFF000 = 1;", "not_modelled", "0xFFFFF000");
    outcome_t unreached = run_with(IN_THREAD, "if (unused) CyU3PI2sInit();", "");
    assert_status(unreached, 0);
}

Test(faulty_firmware, exit_still_leaves_a_report)
{
    outcome_t outcome = run_with(IN_THREAD, "extern void exit(int); exit(0);", "");
    assert_status(outcome, 3);
    assert_only_cause(outcome, "firmware_fault");
}

Test(faulty_firmware, a_print_in_the_dma_callback_is_blamed_by_line)
{
    outcome_t outcome = run_with(IN_CALLBACK, "LOG(\"another buffer has been filled\\r\\n\");", "");
    assert_status(outcome, 1);
    assert_only_cause(outcome, "firmware_latency");
    cr_assert_str_eq(string_at(outcome.report, "findings.0.source"), firmware_line("stream.c", "/* here */"));
    assert_contains(string_at(outcome.report, "findings.0.message"), "CyU3PDebugPrint");
}

Test(faulty_firmware, the_cache_notices_a_changed_header_outside_the_folder)
{
    copy_firmware("fx3-uvc");
    patch_firmware("config.h", "#pragma once", "#pragma once\n#include \"../my board.h\"");
    for (int count = 2; count <= 3; count++) {
        write_text("my board.h", string_of("#define DMA_BUFFER_COUNT %d\n", count));
        outcome_t outcome = run_copy("");
        assert_number(outcome, "buffers.count", 2 * count);
    }
}
