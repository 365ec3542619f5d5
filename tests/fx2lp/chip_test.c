/* The FX2LP's blocks, through the firmware in firmware/. Its stopwatch counts in units of 64 us. */
#include "support/product.h"

PRODUCT_SUITE(fx2lp_chip);

static void assert_prints(unsigned number, const char *more, const char *wanted)
{
    outcome_t outcome =
        run_scenario(string_of("'platform': 'fx2lp', 'firmware': { 'source': '" ROOT
                               "/tests/fx2lp/firmware', 'exclude': [ 'monitor' ], 'include': [ '" ROOT
                               "/firmware-under-test/fx2lp-ibis5' ], 'defines': { 'CASE': %u "
                               "} }, 'sensor': { 'model': 'none' }, "
                               "'host': { 'driver': 'none' }, 'run': { 'time': '30 ms' }, %s",
                               number, more),
                     "--uart uart.txt");
    assert_status(outcome, 0);
    cr_assert_str_eq(outcome.uart, wanted);
}

/* 30,000 counts at 4 MHz are 117.2 units, and at 12 MHz 39.06. */
Test(fx2lp_chip, timer_2_reloads_and_counts_a_twelfth_or_a_quarter_of_the_clock)
{
    assert_prints(0, "", "75 27 ");
}

/* 48 MHz / (32 x 39) is 38,462 baud, so 80 bits take 2.08 ms, or 32.5 units. */
Test(fx2lp_chip, the_uart_sends_and_receives_at_the_rate_of_timer_2)
{
    assert_prints(1, "'events': [ { 'at': '1 ms', 'do': 'uart_input', 'text': 'K' } ]", "........20 4B ");
}

/* Timer 0's handler notes 1, raises timer 1's flag and notes 3; timer 1's notes 2. Each note takes two bits.
 */
Test(fx2lp_chip, only_an_interrupt_of_higher_priority_breaks_into_a_handler)
{
    assert_prints(2, "", "1E 1B ");
}

Test(fx2lp_chip, autopointers_copy_and_advance)
{
    assert_prints(3, "", "12 34 12 ");
}

/* Two starts and three bytes are 29 periods of 10 us, or 4.5 units. */
Test(fx2lp_chip, the_i2c_master_reads_the_boot_eeprom_and_finds_no_other_device)
{
    assert_prints(4, "'board': { 'eeprom': 'C0 B4 04 13 86 00 00 00' }", "01 00 04 B4 04 ");
}

Test(fx2lp_chip, an_error_in_the_source_names_its_line)
{
    copy_firmware("fx2lp-ibis5");
    patch_firmware("main.c", "TMOD = 0x11;", "TMOD = unheard_of;");
    outcome_t outcome = run_scenario("'platform': 'fx2lp', 'firmware': { 'source': 'firmware' }", "");
    assert_status(outcome, 3);
    cr_assert_str_eq(string_at(outcome.report, "findings.0.source"), firmware_line("main.c", "unheard_of"));
    cr_assert(access("firmware/main.c", R_OK) == 0);
}
