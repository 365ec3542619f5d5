/* Firmware folders as people have them: with libraries, spare files and what an earlier build left. */
#include "support/product.h"

PRODUCT_SUITE(fx2lp_sdcc);

#define PRINTER                                                                                              \
    "__sfr __at(0x98) SCON; __sfr __at(0x99) SBUF; __xdata __at(0xE608) volatile char UART230;\n"            \
    "static void put(char c) { UART230 = 1; SCON = 0x40; SBUF = c; while (!(SCON & 2)) {} }\n"

static void write_main(const char *declarations, const char *statements)
{
    cr_assert(folder_create("work/examples/app"));
    write_text("work/examples/app/main.c",
               string_of(PRINTER "%s\nvoid main(void) { %s for (;;) {} }\n", declarations, statements));
}

static outcome_t run_app(const char *more)
{
    return run_scenario(string_of("'platform': 'fx2lp', 'firmware': { 'source': 'work/examples/app'%s }, "
                                  "'sensor': { 'model': 'none' }, "
                                  "'host': { 'driver': 'none' }, 'run': { 'time': '1 ms' }",
                                  more),
                        "--uart uart.txt");
}

static void assert_prints(const char *more, const char *wanted)
{
    outcome_t outcome = run_app(more);
    assert_status(outcome, 0);
    cr_assert_str_eq(outcome.uart, wanted);
}

/* a_default.c has a rival to what second.c brings along. */
static void write_library(void)
{
    cr_assert(folder_create("work/lib") && folder_create("work/include"));
    write_text("work/include/letters.h", "char first(void); char second(void); char third(void);\n");
    write_text("work/lib/a_default.c", "char third(void) { return 'x'; }\n");
    write_text("work/lib/first.c", "char first(void) { return 'y'; }\n");
    write_text("work/lib/second.c", "char second(void) { return 'B'; } char third(void) { return 'C'; }\n");
    write_text("work/lib/unused.c", "char absent(void); char unused(void) { return absent(); }\n");
    write_main("#include <letters.h>\nchar first(void) { return 'A'; }",
               "put(first()); put(third()); put(second());");
}

Test(fx2lp_sdcc, a_library_gives_only_what_the_firmware_lacks)
{
    write_library();
    assert_contains(run_app(", 'include': [ 'work/include' ]").output, "_second");
    assert_prints(", 'include': [ 'work/include', 'work/lib' ]", "ACB");
}

Test(fx2lp_sdcc, an_archive_is_a_library_too_and_a_damaged_one_does_no_harm)
{
    write_library();
    cr_assert(folder_create("built"));
    assert_status(run_program((const char *[]){"sdcc", "-c", "work/lib/second.c", NULL}), 0);
    assert_status(run_program((const char *[]){"sdar", "rc", "built/letters.lib", "second.rel", NULL}), 0);
    cr_assert(file_write("built/cut.lib", contents_of("built/letters.lib")->chars, 75));
    assert_prints(", 'include': [ 'work/include', 'built' ]", "ACB");
}

Test(fx2lp_sdcc, spare_files_are_named_and_sdccs_own_assembly_is_passed_over)
{
    write_main("", "put('A');");
    assert_status(run_program((const char *[]){"sdcc", "-S", "work/examples/app/main.c", "-o",
                                               "work/examples/app/main.asm", NULL}),
                  0);
    assert_prints("", "A");
    cr_assert(folder_create("work/examples/app/board"));
    write_text("work/examples/app/board/other.c", "void main(void) {}\n");
    write_text("work/examples/app/a_tool.c", "#include <unistd.h>\n");
    outcome_t outcome = run_app("");
    assert_status(outcome, 3);
    assert_contains(string_at(outcome.report, "findings.0.advice"), "[\"a_tool.c\", \"board/other.c\"]");
}

Test(fx2lp_sdcc, an_area_of_its_own_begins_a_page_unless_a_flag_places_it)
{
    write_main("extern __code char table;",
               "put('0' + ((unsigned)&table >> 12)); put('0' + (char)&table); put(table);");
    write_text("work/examples/app/table.a51", ".area TABLE (CODE)\n_table:: .db 0x54\n");
    assert_prints("", "30T");
    assert_prints(", 'cflags': [ '-Wl-b TABLE=0x2002' ]", "22T");
}

Test(fx2lp_sdcc, xdata_leaves_the_scratch_ram_alone_unless_the_code_fills_the_rest)
{
    const char *print = "put((unsigned)bytes < 0x4000 ? 'M' : 'S');";
    write_main("__xdata char bytes[2000];", print);
    assert_prints("", "M");
    write_main("__xdata char bytes[500]; __code char filler[15900] = {1};", print);
    assert_prints("", "S");
}

Test(fx2lp_sdcc, init_finds_the_library_around_an_example)
{
    write_library();
    outcome_t outcome = camsim("init work/examples/app -o app.json");
    assert_status(outcome, 0);
    assert_contains(contents_of("app.json")->chars, "[ \"work/include\", \"work/lib\" ]");
}

Test(fx2lp_sdcc, init_takes_the_image_beside_sources_that_are_for_keil)
{
    cr_assert(folder_create("keil"));
    write_text("keil/fw.c", "xdata volatile unsigned char IFCONFIG _at_ 0xE601;\n");
    write_text("keil/fw.hex", ":0200000080FE80\n:00000001FF\n");
    assert_status(camsim("init keil -o keil.json"), 0);
    assert_contains(contents_of("keil.json")->chars, "\"image\": \"keil/fw.hex\"");
}

Test(fx2lp_sdcc, init_finds_the_bus_of_a_slave_fifo)
{
    copy_firmware("fx2lp-ibis5");
    write_text("firmware/main.c", "#include \"usb.h\"\nvoid main(void) { usb_start(); "
                                  "usb_empty_fifo(FIFOCFG_AUTOIN | FIFOCFG_WORDWIDE);\n"
                                  "IFCONFIG = 0xC3; for (;;) usb_serve(); }\n");
    outcome_t outcome = camsim("init firmware -o camera.json");
    assert_status(outcome, 0);
    assert_contains(outcome.output, "The bus has 16 bits");
    assert_contains(outcome.output, "endpoint 2 takes words while SLWR is low");
}

Test(fx2lp_sdcc, a_waveform_that_tests_an_open_pin_gets_a_warning)
{
    outcome_t outcome = run_scenario("'platform': 'fx2lp', 'board': { 'wiring': { 'pixel_valid': 'rdy3' } }, "
                                     "'run': { 'frames': 1, 'timeout': '200 ms' }",
                                     "");
    assert_contains(outcome.output, "s1 of waveform 0 tests RDY0, which nothing drives");
}
