/* The CyU3P API as firmware sees it. Status codes and rules are those of the SDK's guide and of ThreadX. */
#include "api_case.h"

#define WITH_SENSOR "'sensor': { 'model': 'mt9m114' }"

PRODUCT_SUITE(api);

Test(api, threads_events_mutexes_and_timers)
{
    const char *uart = run_case("threads", WITH_SENSOR).uart;
    cr_assert_str_eq(uart,
                     "priorities a1b2c\n"
                     "events 1w2\n"
                     "cleared 7 after 5\n"
                     "mutex 1m2\n"
                     "timers rror\n" /* at ticks 1, 4, 5 and 7 */
                     "restart 17\n"
                     "slices -xyxy\n", /* two ticks each, for seven ticks */
                     "%s", uart);
}

Test(api, i2c_and_the_uart_take_their_bit_times)
{
    const char *uart = run_case("serial", WITH_SENSOR).uart;
    /* The read is 6 bytes of 9 bits, 2 STARTs and a STOP. Each of three tries at nobody is 11 bits. A busy
     * wait counts 200 cycles to the microsecond, and this CPU has 192. */
    assert_contains(uart, "id 2481 in 570 us; nak 4A in 330 us; wait 500 us\n");
    assert_contains(uart, "\na -5 4294967291 BEEF text %\n.");
    assert_contains(uart, "seventh 0 ms, eighth 3100 us, ninth 6200 us");
}

Test(api, error_0x47_comes_from_the_two_flags_of_a_buffer)
{
    const char *uart = run_case("commit", WITH_SENSOR).uart;
    cr_assert_str_eq(
        uart,
        "unaligned 40\nsocket taken 40\nnot started 42\nstarted twice 43\nempty 45\nnothing filled 47\n"
        "filled 1008 at +12\ntoo long 40\nlapped 0 1\nring full 47\nafter reading 0\nafter reset 42\n",
        "%s", uart);
}

Test(api, cpu_channels_finite_transfers_and_the_heap)
{
    outcome_t outcome = run_case("channels", WITH_SENSOR);
    cr_assert_str_eq(outcome.uart,
                     "out 0: produced 0 consumed 10 finished 1 sent 0\n"
                     "override 0: produced 0 consumed 10 finished 1 sent 1\n"
                     "outside RAM 40\n"
                     "received 12304\n"
                     "in 0: produced 7 consumed 0 finished 1 sent 0\n"
                     "free 221 KiB\n",
                     "%s", outcome.uart);
    assert_number(outcome, "throughput.bytes_per_s", (10 * 2000 + 300) / 0.4);
}

Test(api, kernel_objects_serve_their_waiters_and_refuse_the_wrong_context)
{
    check_case("kernel", "");
}

Test(api, clocks_the_heap_map_bad_pointers_and_registers)
{
    outcome_t outcome = check_case("system", "");
    assert_contains(string_at(outcome.report, "warnings.0.message"),
                    "CyU3PMemCmp was given the address 0x205C");
    assert_contains(string_at(outcome.report, "warnings.2.message"), "the register at 0xE0000000");
}

Test(api, a_warm_reset_keeps_ram_and_a_cold_one_or_the_watchdog_does_not)
{
    outcome_t outcome = run_case("resets", "");
    cr_assert_str_eq(outcome.uart,
                     "life 0: data 10, bss 0, RAM 0, event 0\n"
                     "life 1: data 11, bss 0, RAM 1, event 0\n"
                     "life 2: data 10, bss 0, RAM 0, event 0\nfed\n"
                     "life 3: data 10, bss 0, RAM 0, event 0\nfed\nalive\n",
                     "%s", outcome.uart);
    assert_number(outcome, "cpu.resets", 3);
}

Test(api, gpif_loading_switching_counters_comparators_and_errors)
{
    outcome_t outcome = check_case("port", "'board': { 'gpio': { '19': 1 } }");
    assert_contains(string_at(outcome.report, "warnings.0.message"), "belongs to thread 3");
}

Test(api, the_state_shows_its_mirror_bits_and_a_switch_ignores_them)
{
    check_case("mirrors", "");
}

Test(api, inline_assembly_masks_interrupts)
{
    check_case("assembly", "");
}

Test(api, gpio_levels_interrupts_and_timers)
{
    const char *events = "";
    for (int edge = 0; edge < 4; edge++)
        events = string_of("%s{ 'at': '%d ms', 'do': 'gpio', 'pin': 45, 'level': %d }, ", events,
                           10 + 2 * edge, !(edge % 2));
    check_case("pins", string_of("'events': [%s]", events));
}

Test(api, i2c_in_both_modes)
{
    check_case("i2c", "'board': { 'i2c': [{ 'address': '0x50' }] }");
}

Test(api, spi_in_both_modes_and_its_flash)
{
    check_case("spi", "");
}

Test(api, spi_through_its_registers)
{
    outcome_t outcome = check_case("spi_registers", "");
    cr_assert_null(json_find(outcome.report, "warnings.0"), "%s", outcome.output);
}

Test(api, a_uart_driver_of_the_firmwares_own)
{
    outcome_t outcome =
        run_case("uart_registers", "'host': { 'driver': 'none' }, 'events': [{ 'at': '50 ms', "
                                   "'do': 'uart_input', 'text': 'typed' }]");
    cr_assert_str_eq(outcome.uart, "by word, by DMA, checked\n", "%s", outcome.uart);
    cr_assert_null(json_find(outcome.report, "warnings.0"), "%s", outcome.output);
}

Test(api, the_uart_in_both_modes_and_debug_output)
{
    outcome_t outcome = run_case(
        "uart", "'host': { 'driver': 'none' }, 'events': ["
                "{ 'at': 0, 'do': 'bulk_read', 'endpoint': 2 }, "
                "{ 'at': '10 ms', 'do': 'uart_input', 'text': 'abc' }, "
                "{ 'at': '20 ms', 'do': 'uart_input', 'text': 'sixteen letters.' }, "
                "{ 'at': '30 ms', 'do': 'uart_input', 'text': 'one more letter than the FIFO has' }]");
    cr_assert(starts_with(outcome.uart, "abcsixteen letters.kept\nlog 0x0012 0x00000034\nusb\n...") &&
                  ends_with(outcome.uart, "...checked\n"),
              "%s", outcome.uart);
    cr_assert(same_bytes(string_at(outcome.report, "requests.0.data"), "7573620A"));
}

Test(api, the_cx3_captures_a_frame_while_its_receiver_is_awake)
{
    check_case("mipi", "'sensor': { 'width': 64, 'height': 20, 'bus_bits': 16 }");
}

Test(api, the_cx3_has_24_data_lines_and_a_receiver_left_asleep_is_named)
{
    run_case("wide_mipi", "'sensor': { 'model': 'stream', 'width': 3072, 'height': 4, 'format': 'mono8', "
                          "'bus_bits': 24, 'waits': true }");
    const char *rerun = "run case.json --set run={'frames':2} --report report.json";
    outcome_t asleep = camsim("%s", rerun);
    assert_only_cause(asleep, "no_sensor_data");
    assert_contains(string_at(asleep.report, "findings.0.message"), "the MIPI receiver is asleep");
    outcome_t awake = camsim("%s --set board.gpio.0=1", rerun);
    assert_status(awake, 0);
}

Test(api, firmware_moves_the_picture_by_sockets_and_by_copying)
{
    outcome_t outcome = check_case("capture", "'sensor': { 'width': 1600, 'height': 18, 'bus_bits': 32, "
                                              "'pclk': '96 MHz', 'line_clocks': 960, 'frame_lines': 100 }");
    assert_number(outcome, "throughput.bytes_per_s", 100 * (4 + 512) / 0.4);
}

Test(api, a_buffer_that_is_filling_holds_what_has_come_so_far)
{
    check_case("peeking",
               "'host': { 'driver': 'none' }, 'sensor': { 'model': 'stream', 'width': 32768, 'height': 16, "
               "'format': 'mono8', 'bus_bits': 32, 'waits': true, 'picture': 'white' }");
}

Test(api, firmware_that_gives_up_is_told_which_call_failed_and_why)
{
    static const struct {
        const char *call, *reason;
    } failures[] = {{"CyU3PGpifSMStart", "no state machine has been loaded"},
                    {"CyU3PPibInit", "divider must be 2 to 1024"},
                    {"CyU3PGpioSetValue", "has not been configured"},
                    {"CyU3PI2cSetConfig", "CyU3PI2cInit must come first"},
                    {"CyU3PSpiTransmitWords", "CyU3PSpiSetConfig must come first"},
                    {"CyU3PUartInit", "started already"},
                    {"CyU3PUsbSetEpNak", "CyU3PUsbStart must come first"},
                    {"CyU3PMipicsiWakeup", "CyU3PMipicsiInit must come first"},
                    {"CyU3PThreadCreate", "from 0 to 31"},
                    {"CyU3PTimerCreate", "at least one tick"}};
    for (unsigned i = 0; i < COUNT_OF(failures); i++) {
        outcome_t outcome =
            try_case("giving_up", string_of("'board': { 'gpio': { '0': %u, '1': %u, '2': %u, '3': %u } }",
                                            i & 1, i >> 1 & 1, i >> 2 & 1, i >> 3));
        const char *message = string_at(outcome.report, "findings.0.message");
        assert_contains(message, string_of("%s at case_giving_up.c:", failures[i].call));
        assert_contains(message, failures[i].reason);
    }
}

Test(api, what_is_left_out_or_cannot_work_ends_the_run_with_its_reason)
{
    static const struct {
        const char *cause, *message;
    } faults[] = {{"not_modelled", "CyU3PSysEnterStandbyMode"},
                  {"not_modelled", "a suspend"},
                  {"not_modelled", "prodAvailCount"},
                  {"not_modelled", "a complex GPIO"},
                  {"firmware_fault", "switched off"},
                  {"firmware_fault", "A packet of 17 bytes"},
                  {"firmware_fault", "does not point to a buffer"},
                  {"firmware_fault", "turned USB 2.0 off"}};
    for (unsigned i = 0; i < COUNT_OF(faults); i++) {
        outcome_t outcome =
            try_case("faults", string_of("'board': { 'gpio': { '0': %u, '1': %u, '2': %u } }, "
                                         "'host': { 'speed': 'high', 'setup': [{ 'do': 'bulk_write', "
                                         "'endpoint': 1, 'data': '%034d' }] }",
                                         i & 1, i >> 1 & 1, i >> 2, 0));
        assert_status(outcome, 3);
        assert_contains(outcome.output, faults[i].cause);
        assert_contains(string_at(outcome.report, "findings.0.message"), faults[i].message);
    }
}
