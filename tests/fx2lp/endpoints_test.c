/* The FX2LP's endpoints, FIFOs, GPIF and autovectors, register by register through firmware/monitor. The
 * addresses, bits and reset values are those of the data sheet's register summary. */
#include "support/product.h"

PRODUCT_SUITE(fx2lp_endpoints);

/* PA0 to PA2 strobe SLWR, SLRD and PKTEND, PA4 and PA5 are FIFOADR, and port C reads the flags or CTL pins.
 */
#define BOARD                                                                                                \
    "'board': { 'wiring': { 'jumper1': [ 'pa0', 'rdy1' ], 'jumper2': [ 'pa1', 'rdy0' ], "                    \
    "'x_load': [ 'pa2', 'pa6' ], 'ss_start': [ 'ctl0', 'pc0' ], 'ss_stop': [ 'ctl1', 'pc1' ], "              \
    "'y_start': [ 'ctl2', 'pc2' ] } }"
#define MONITOR                                                                                              \
    "'platform': 'fx2lp', 'firmware': { 'source': '" ROOT "/tests/fx2lp/firmware/monitor', "                 \
    "'include': [ '" ROOT "/firmware-under-test/fx2lp-ibis5' ] }, 'sensor': { 'model': 'none' }, "           \
    "'host': { 'driver': 'none' }, 'run': { 'time': '1 ms' }"
#define ASYNC_SLAVE "E609=2C 80B2=37 E601=CB" /* with the strobes active high */
#define ARM_EP2     "E691=80 E691=80"

static text_t requests, wanted;
static const char *pin_levels = "";

static void request(const char *members, const char *answer)
{
    text_add(&requests, "%s{ 'at': '0 ms', %s }", requests.length ? ", " : "", members);
    text_add(&wanted, "%s\n", answer);
}

static void offer(unsigned endpoint, const char *data, bool is_taken)
{
    request(string_of("'do': 'bulk_write', 'endpoint': %u, 'data': '%s', 'timeout': '1 ms'", endpoint, data),
            is_taken ? "" : "no_answer");
}

static void receive(unsigned endpoint, const char *answer)
{
    request(string_of("'do': 'bulk_read', 'endpoint': %u, 'length': 512, 'timeout': '2 ms'", endpoint),
            answer);
}

/* "E601=CB" writes, and "E6A3?" reads. */
static void access_registers(const char *script, const char *answer)
{
    text_t commands = {0};
    for (char *at = (char *)script; *at; at += strspn(at, "? ")) {
        unsigned long address = strtoul(at, &at, 16);
        bool writes = *at == '=';
        text_add(&commands, "%04lX%02lX", writes ? address : address & 0x7FFF,
                 writes ? strtoul(at + 1, &at, 16) : 0);
    }
    cr_assert_leq(commands.length, 2 * 64);
    offer(0x01, commands.chars, true);
    receive(0x81, answer);
    text_free(&commands);
}

static void set_registers(const char *script)
{
    access_registers(script, "");
}

static void play(void)
{
    text_t seen = {0};
    outcome_t outcome =
        run_scenario(string_of(MONITOR ", " BOARD ", 'events': [ %s ]", requests.chars), pin_levels);
    cr_assert(outcome.report, "%s", outcome.output);
    for (const cJSON *entry = json_find(outcome.report, "requests")->child; entry; entry = entry->next) {
        const char *status = string_at(entry, "status");
        text_add(&seen, "%s\n", strcmp(status, "ok") == 0 ? string_at(entry, "data") : status);
    }
    cr_assert(strcmp(text_string(&seen), wanted.chars) == 0, "%s\nnot:\n%s\n%s", text_string(&seen),
              wanted.chars, outcome.output);
    text_free(&seen);
    text_free(&requests);
    text_free(&wanted);
}

static const char *repeated(const char *words, unsigned count)
{
    return count > 1 ? string_of("%s %s", words, repeated(words, count - 1)) : words;
}

Test(fx2lp_endpoints, the_status_registers_have_their_reset_values)
{
    access_registers("80AA? E6A3? E6A4? E6A5? E6A6? E6A7? E6A8? E6A9? E6AA?", "5A 28 28 04 04 02 02 06 06");
    access_registers("E682? E682=C5 E682?", "05 05");
    play();
}

Test(fx2lp_endpoints, endpoint_1_counts_what_came_stalls_and_sends_only_when_armed)
{
    access_registers("E68D? E6A1? E6A2?", "09 00 00");
    receive(0x81, "no_answer");
    offer(0x01, "E6A201", true);
    receive(0x81, "stalled");
    play();
}

Test(fx2lp_endpoints, a_bulk_loopback_returns_each_packet_and_holds_four)
{
    offer(0x02, "00", false); /* until its buffers are armed */
    set_registers(ARM_EP2 " E100=01");
    offer(0x02, repeated("5A C3", 255), true);
    receive(0x86, repeated("A5 3C", 255));
    for (unsigned packet = 0; packet < 5; packet++)
        offer(0x02, string_of("%02X", packet), packet < 2 + 2);
    for (unsigned packet = 0; packet < 5; packet++)
        receive(0x86, packet < 4 ? string_of("%02X", 0xFF - packet) : "no_answer");
    play();
}

/* EP2CFG's low bits are 2, 3 or 0 for that many buffers. */
Test(fx2lp_endpoints, an_out_endpoint_takes_as_many_packets_as_it_has_buffers)
{
    for (unsigned buffers = 2; buffers <= 4; buffers++) {
        access_registers(
            string_of("E613=00 E612=%02X %s E6A3?", 0xA0 | buffers % 4, repeated("E649=82", buffers)), "04");
        for (unsigned packet = 0; packet <= buffers; packet++)
            offer(0x02, repeated(string_of("%02X", packet), packet + 1), packet < buffers);
        access_registers("E6A3? E691? F000? E691=80 E6A3? E691? F000?",
                         string_of("%X8 01 00 %X0 02 01", buffers, buffers - 1));
        play();
    }
}

Test(fx2lp_endpoints, an_in_endpoint_is_full_after_as_many_packets_as_it_has_buffers)
{
    for (unsigned buffers = 2; buffers <= 4; buffers++) {
        set_registers(string_of("E615=00 E614=%02X", 0xE0 | buffers % 4));
        for (unsigned packet = 1; packet <= buffers; packet++)
            access_registers(string_of("F800=%02X E698=00 E699=01 E6A5?", packet),
                             string_of("%X%X", packet, packet == buffers ? 8 : 0));
        for (unsigned packet = 1; packet <= buffers; packet++)
            receive(0x86, string_of("%02X", packet));
        access_registers("E6A5?", "04");
        play();
    }
}

/* The vectors are 0x30 for endpoint 2, 0x38 for 6, 0x40 for a refused IN, and 0xB0 for the GPIF's DONE. */
Test(fx2lp_endpoints, autovectors_lead_to_their_slots_in_the_order_of_priority)
{
    set_registers(ARM_EP2 " E668=0B E65E=50 E660=01 E601=C2 E400=3F E408=01 E6C0=00 E699=01");
    receive(0x86, "00");
    offer(0x02, "00", true);
    set_registers("E6F1=00");
    access_registers("E666? E667? 80E8=05", "30 B0");
    access_registers("E000? E001? E002? E003? E65F=0F E661?", "30 38 B0 00 00");
    set_registers("E65E=00 E658=10 E65A=01");
    receive(0x86, "no_answer");
    access_registers("E003?", "40");
    play();
}

/* A handler may clear IBN in NAKIRQ before the endpoint's own bit, and that must not interrupt again. */
Test(fx2lp_endpoints, a_refused_in_interrupts_through_nakirq_alone)
{
    receive(0x86, "no_answer");
    access_registers("E658=10 E65A=01 E65B=01 E659? E666?", "12 00");
    receive(0x86, "no_answer");
    access_registers("E666? E65B=01 E666?", "40 00");
    play();
}

/* A handler clears its flag in EXIF first and its request last. A flag raised in between would interrupt with
 * nothing pending, and so through SUDAV's vector. INT2 is 0x10 in EXIF, INT4 0x40, and 0x08 is always set. */
Test(fx2lp_endpoints, only_a_change_among_its_own_requests_raises_a_shared_interrupt_again)
{
    set_registers("E658=10 E65A=01 E668=02 E660=01 E601=C2 E400=3F E408=01 E6C0=00");
    receive(0x86, "no_answer");
    access_registers("8091? 8091=08 E658=00 E659=FF 8091?", "18 08");
    access_registers("E6F1=00 8091?", "48");
    access_registers("8091=08 E65E=08 8091? 8091=08 E65B=01 8091? 8091=08 E65F=08 8091?", "18 18 08");
    play();
}

/* s0 has CTL1 for a clock. s1 has CTL2 and waits for RDY0. */
Test(fx2lp_endpoints, a_single_write_runs_its_waveform_once_and_ends_in_idle)
{
    set_registers("80B2=02 E601=C2 E6C2=01 E460=01 E470=02 E461=39 E469=01 E471=04");
    access_registers("E6C1? 80A0? E6F1=55 E6C1? 80A0? 8080=02 E6C1? 80A0? E661?", "80 01 00 04 80 01 01");
    play();
}

/* FD0 and FD15 are high. A read of SGLDATLX gives the result of the one before. */
Test(fx2lp_endpoints, a_single_read_is_triggered_by_sgldatlx_and_not_by_sgldatlnox)
{
    pin_levels = "--set board.gpio={'pb0':1,'pd7':1}";
    set_registers("E601=C2 E440=3F E448=03");
    access_registers("E6F2? E661? E6F1? E661? E661=01 E6F0? E6F2? E661?", "00 00 00 01 80 01 00");
    play();
}

/* One state with NEXT, so each pass takes a word: 3 of the 4 that came, then the last, and then it waits. */
Test(fx2lp_endpoints, a_fifo_write_takes_its_count_of_words_and_waits_while_the_fifo_is_empty)
{
    set_registers("E601=C2 E420=3F E428=0F E618=11");
    offer(0x02, "01 02 03 04 05 06 07 08", true);
    access_registers("E6AC? E6D1=03 80BB=00 E6C1? E6AC? E6D1? E6C5?", "08 80 02 00 03");
    access_registers("E6D1=03 80BB=00 E6C1? E6D1? E6A7?", "00 02 02");
    offer(0x02, "09 0A 0B 0C", true);
    access_registers("E6C1? E6D1? E6C5?", "80 00 06");
    play();
}

/* FLAGA to FLAGC are PF, and FF and EF active low. Packets have 4 bytes, and PF is "at least 1 packet and 2
 * bytes". */
Test(fx2lp_endpoints, the_slave_fifos_flags_follow_the_writes)
{
    static const char *const flags[] = {"06", "06", "06", "06", "06", "07", "07", "05", "05"};
    access_registers(ASYNC_SLAVE " 8080=20 E61A=08 E624=00 E625=04 E634=88 E635=02 80A0?", "02");
    for (size_t i = 0; i < COUNT_OF(flags); i++)
        access_registers("8080=21 8080=20 80A0?", flags[i]);
    access_registers("E609=2F 80A0?", "03"); /* active high */
    receive(0x86, "00 00 00 00");
    receive(0x86, "00 00 00 00");
    receive(0x86, "no_answer"); /* the ninth write was lost */
    play();
}

Test(fx2lp_endpoints, pktend_commits_a_short_packet_and_an_empty_one_only_with_zerolenin)
{
    access_registers(ASYNC_SLAVE " 8080=20 E61A=09 8080=21 8080=20 E6B0? E6A5? 8080=24 8080=20 E6A5?",
                     "02 04 10");
    receive(0x86, "00 00");
    access_registers("8080=24 8080=20 E6A5? E61A=0D 8080=24 8080=20 E6A5?", "04 10");
    receive(0x86, "");
    play();
}

/* Endpoint 4's PF resets to "at least 512 bytes". FLAGC is its EF, active low. */
Test(fx2lp_endpoints, slrd_drains_an_out_fifo_past_its_threshold)
{
    set_registers(ASYNC_SLAVE " 8080=10 E619=11");
    offer(0x04, repeated("00", 510), true);
    access_registers("E6A8? 80A0?", "00 06");
    offer(0x04, "00 00", true);
    access_registers("E6A8? E6AD? E6AE? 8080=12 8080=10 E6A8? E6AD? E6AE?", "05 02 00 01 01 FE");
    play();
}
