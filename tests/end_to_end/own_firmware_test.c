/* What other people's firmware folders bring with them, and the tools that they get. */
#include <elf.h>
#include <sys/stat.h>

#include "sensor/png_file.h"
#include "support/product.h"

PRODUCT_SUITE(own_firmware);

static void run_in_thread(const char *code)
{
    patch_firmware("main.c", "    start_usb();", string_of("%s\n    start_usb();", code));
}

/* So that the test needs no cross-compiler. */
static void mark_as_arm(const char *archive)
{
    const text_t *bytes = contents_of(archive);
    char *object = memmem(bytes->chars, bytes->length, ELFMAG, SELFMAG);
    object[offsetof(Elf32_Ehdr, e_machine)] = EM_ARM;
    cr_assert(file_write(archive, bytes->chars, bytes->length));
}

/* 14 buffers of 16 KiB take the usual 224 KiB, and leave none for the drivers. */
Test(own_firmware, the_heap_map_of_cyfxtx_counts_and_its_code_does_not)
{
    copy_firmware("fx3-uvc");
    const char *seven = "--set firmware.defines.DMA_BUFFER_COUNT=7";
    assert_only_cause(run_copy(seven), "out_of_memory");
    write_text("firmware/cyfxtx.c",
               "#include \"cyu3os.h\"\n#define CY_U3P_MEM_HEAP_BASE ((uint8_t *)0x40038000)\n"
               "#define CY_U3P_MEM_HEAP_SIZE (0x8000)\n#define CY_U3P_SYS_MEM_TOP (0x40080000)\n"
               "void CyU3PUndefinedHandler(void) { __asm__(\"mrs r0, cpsr\"); }\n");
    write_text("firmware/cyfx_gcc_startup.S", "ldr r1, =_bss_start\n");
    outcome_t larger = run_copy(seven);
    assert_status(larger, 0);
    assert_number(larger, "buffers.count", 14);
}

Test(own_firmware, old_inline_rules_latin_1_subfolders_and_writable_constants)
{
    copy_firmware("fx3-uvc");
    mkdir("firmware/inc", 0777);
    write_text("firmware/inc/twice.h",
               "/* \xB5s */\r\ninline int twice(int n) { return 2 * n; }\r\nconst char label[] = \"a\";\r\n");
    patch_firmware("main.c", "#include \"camera.h\"", "#include \"camera.h\"\n#include \"twice.h\"");
    run_in_thread("*(volatile char *)label = 'b'; LOG(\"%d %s\\r\\n\", twice(21), label);");
    outcome_t outcome = run_copy("");
    assert_status(outcome, 0);
    assert_contains(outcome.uart, "42 b");
}

Test(own_firmware, includes_are_found_as_windows_would_find_them)
{
    copy_firmware("fx3-uvc");
    cr_assert(folder_create("firmware/My Parts/Inc") && folder_create("Common"));
    write_text("firmware/My Parts/Inc/Lens.h",
               "#pragma once\n#include \"..\\IRIS.h\"\nenum { LENS = 20 };\n");
    write_text("firmware/My Parts/iris.h", "enum { IRIS = 2 };\n");
    write_text("Common/Board.H", "enum { BOARD = 300 };\n");
    patch_firmware("main.c", "#include \"camera.h\"",
                   "#include \"CAMERA.H\"\n#include <CyU3Error.h>\n#include \"lens.h\"\n#include \"LENS.h\"\n"
                   "#include \"../common/board.h\"");
    run_in_thread("LOG(\"sum %d\\r\\n\", BOARD + LENS + IRIS);");
    outcome_t outcome = run_copy("");
    assert_status(outcome, 0);
    assert_contains(outcome.uart, "sum 322");
    write_text("Common/Board.H", "enum { BOARD = 400 };\n");
    assert_contains(run_copy("").uart, "sum 422");
}

Test(own_firmware, a_function_that_nothing_calls_may_use_one_that_does_not_exist)
{
    copy_firmware("fx3-uvc");
    write_text("firmware/old.c", "int used(void) { return 7; }\nvoid spare(void) { long_gone(); }\n");
    run_in_thread("LOG(\"used %d\\r\\n\", used());");
    assert_contains(run_copy("").uart, "used 7");
    run_in_thread("spare();");
    assert_contains(string_at(run_copy("").report, "findings.0.message"), "long_gone");
}

Test(own_firmware, a_library_for_the_arm_is_named_with_what_to_do)
{
    copy_firmware("fx3-uvc");
    run_in_thread("lens_focus();");
    write_text("lens.c", "void lens_focus(void) {}\n");
    write_text("zoom.c", "void lens_zoom(void) {}\n");
    outcome_t made = run_program(
        (const char *[]){"sh", "-c",
                         "mkdir firmware/lib && gcc -c lens.c zoom.c && ar rcs firmware/lib/a.a zoom.o && "
                         "ar rcs firmware/lib/lens.a lens.o",
                         NULL});
    assert_status(made, 0);
    cr_assert_null(strstr(string_at(run_copy("").report, "findings.0.advice"), "ARM"));
    mark_as_arm("firmware/lib/a.a");
    mark_as_arm("firmware/lib/lens.a");
    const char *advice = string_at(run_copy("").report, "findings.0.advice");
    assert_contains(advice, "lib/lens.a, which is compiled for the ARM");
    assert_contains(advice, "stand-ins");
}

Test(own_firmware, assembly_that_cannot_run_here_is_named_with_its_line)
{
    copy_firmware("fx3-uvc");
    run_in_thread("__asm__ volatile(\"MCR p15, 0, %0, c1, c0, 0\" : : \"r\"(0));");
    outcome_t outcome = run_copy("");
    assert_status(outcome, 3);
    assert_contains(string_at(outcome.report, "findings.0.message"), firmware_line("main.c", "MCR p15"));
    assert_contains(string_at(outcome.report, "findings.0.advice"), "inline assembly");
}

Test(own_firmware, a_rival_file_is_named_in_the_advice)
{
    copy_firmware("fx3-uvc");
    write_text("firmware/sensor copy.c", contents_of("firmware/sensor.c")->chars);
    outcome_t outcome = run_copy("");
    assert_status(outcome, 3);
    assert_contains(string_at(outcome.report, "findings.0.advice"), "[\"sensor copy.c\"]");
}

Test(own_firmware, gdb_stops_in_the_firmware_and_the_result_is_the_same)
{
    copy_firmware("fx3-uvc");
    const char *digest = string_at(run_copy("").report, "digest");
    outcome_t outcome = run_program((const char *[]){"env",       "ASAN_OPTIONS=detect_leaks=0",
                                                     "gdb",       "-q",
                                                     "-nx",       "-batch",
                                                     "-ex",       "set breakpoint pending on",
                                                     "-ex",       "break capture.c:capture_next_frame",
                                                     "-ex",       "run",
                                                     "-ex",       "up",
                                                     "-ex",       "print mode->width",
                                                     "-ex",       "delete",
                                                     "-ex",       "continue",
                                                     "--args",    CAMSIM,
                                                     "run",       "case.json",
                                                     "--no-fork", "--report",
                                                     "gdb.json",  NULL});
    assert_contains(outcome.output, "$1 = 1280");
    assert_contains(contents_of("gdb.json")->chars, digest);
}

/* While a thread sleeps, other threads and the host run, each on a stack of its own. */
Test(own_firmware, gdb_steps_over_a_call_that_blocks)
{
    copy_firmware("fx3-uvc");
    run_in_thread("CyU3PThreadSleep(50); /* before */\nCyU3PBusyWait(1); /* after */");
    run_copy("");
    const char *breakpoint = string_of("break %s", firmware_line("main.c", "/* before */"));
    outcome_t outcome = run_program((const char *[]){
        "gdb", "-q", "-nx", "-batch", "-ex", "set breakpoint pending on", "-ex", breakpoint, "-ex", "run",
        "-ex", "next", "--args", CAMSIM, "run", "case.json", "--no-fork", NULL});
    assert_contains(outcome.output, "/* after */");
}

Test(own_firmware, gcov_counts_add_up_over_runs_and_resets)
{
    copy_firmware("fx3-uvc");
    run_copy("--coverage counts");
    run_copy("--coverage counts --set events=[{'at':0,'do':'unplug','for':'1ms'}] --set run.frames=8");
    outcome_t outcome = run_program(
        (const char *[]){"sh", "-c", "gcov -t counts/*/*-main.gcda | grep -F 'start_usb();'", NULL});
    cr_assert_eq(strtol(outcome.output, NULL, 10), 1 + 2, "%s", outcome.output);
}

Test(own_firmware, each_system_stops_the_stream_in_its_own_way)
{
    static const char *const systems[] = {"linux", "macos"};
    static const char *const requests[] = {"11\n1\n", "11\n1\n11\n1\n"}; /* SET_INTERFACE, CLEAR_FEATURE */
    for (size_t i = 0; i < COUNT_OF(systems); i++) {
        outcome_t outcome = camsim(
            "run " ROOT "/scenarios/fx3/uvc/restart-%s.json --pcap usb.pcap --snaplen 16 --uart uart.txt",
            systems[i]);
        assert_status(outcome, 0);
        cr_assert_str_eq(tshark("usb.setup.bRequest == 1 || usb.setup.bRequest == 11", "usb.setup.bRequest"),
                         requests[i]);
        assert_contains(contents_of("uart.txt")->chars, "Stream stopped\r\nStream started");
    }
}

Test(own_firmware, low_power_and_byte_order_are_named)
{
    copy_firmware("fx3-uvc");
    patch_firmware("capture.c", "CyU3PUsbLPMDisable();", "");
    assert_only_cause(run_copy("--set host.low_power=u1"), "link_power");
    outcome_t swapped = run_copy("--set firmware.defines.BUS_BITS=16 --set sensor.bus_bits=16 --set "
                                 "sensor.byte_order=big --set run.frames=1");
    assert_only_cause(swapped, "firmware_fault");
    assert_contains(string_at(swapped.report, "findings.0.message"), "in reverse");
}

Test(own_firmware, a_word_from_the_blanking_is_named_with_its_line)
{
    copy_firmware("fx3-uvc");
    patch_firmware("capture.gpif", "when LV goto FIRST_WORD_1\n    when !FV",
                   "when FV goto FIRST_WORD_1\n    when !FV");
    camsim("gpif compile firmware/capture.gpif -o firmware/capture_tables.h");
    outcome_t outcome = run_copy("--set firmware.defines.DMA_BUFFER_SIZE=12816"); /* five lines */
    assert_only_cause(outcome, "firmware_fault");
    assert_contains(string_at(outcome.report, "findings.0.message"), "ends exactly with a buffer");
}

/* 16 packets of 1,024 bytes in each of 8,000 intervals a second. */
Test(own_firmware, an_isochronous_endpoint_carries_what_its_descriptor_reserves)
{
    outcome_t outcome = run_scenario("'firmware': { 'builtin': 'fx3-stream', 'defines': { 'TRANSFER_TYPE': 1 "
                                     "} }, 'run': { 'time': '10 ms' }",
                                     "--pcap usb.pcap --snaplen 16");
    assert_number(outcome, "throughput.bytes_per_s", 16 * 1024 * 8000);
    assert_contains(tshark("usb.transfer_type == 0 && usb.urb_type == 'C'", "usb.iso.iso_len"), "16384\n");
}

/* The first sensor has the even bytes of the bus, and the second the odd ones. */
Test(own_firmware, two_sensors_are_separated_in_the_picture)
{
    static char frame[2 * 64 * 8 + 1];
    for (size_t i = 0; i + 1 < sizeof frame; i++)
        frame[i] = i % 2 ? 100 : 20;
    write_text("pair.raw", frame);
    outcome_t outcome = run_scenario("'firmware': { 'defines': { 'FRAME_WIDTH': 64, 'FRAME_HEIGHT': 8, "
                                     "'BUS_BITS': 16 } }, 'run': { 'frames': 1 }, "
                                     "'sensor': { 'count': 2, 'width': 64, 'height': 8, 'format': 'mono8', "
                                     "'picture': { 'raw': 'pair.raw' } }",
                                     "--frames frames");
    assert_status(outcome, 0);
    rgb_image_t image;
    cr_assert(png_file_read("frames/frame-000000.png", &image, &(text_t){0}));
    cr_assert_eq(image.width, 128);
    for (size_t x = 0; x < image.width; x++)
        cr_assert_eq(image.rgb[3 * x], x < 64 ? 20 : 100);
    free(image.rgb);
}
