#include <xxhash.h>

#include "support/bench_board.h"
#include "support/product.h"

static const gpif_header_t *header;

/* One-byte pixels at 1 MHz, so that a clock is a microsecond. The first frame begins on clock `line_clocks`
 * + 1. */
static bench_board_t *start(const char *text, uint32_t width, uint32_t height, uint32_t line_clocks,
                            unsigned sockets, unsigned buffers)
{
    bench_board_t *board = bench_board_create(
        ENGINE_FAST,
        &(sensor_mode_t){{width, height, PIXEL_MONO8}, 1000000, 1, line_clocks, height + 1, height});
    header = compile_machine(text);
    bench_board_add_buffers(board, sockets, buffers, 16);
    gpif_load(&board->gpif, &header->tables);
    gpif_switch(&board->gpif, GPIF_NO_STATE, 0, GPIF_NO_STATE, header->start_alphas[0]);
    return board;
}

static const char *state_after(bench_board_t *board, unsigned clock)
{
    sched_run_until(&board->sim.sched, clock * TIME_US);
    domain_sync_all(&board->sim);
    return header->names[board->gpif.state];
}

static const char *an75779(void)
{
    return contents_of(ROOT "/tests/fx3/an75779.gpif")->chars;
}

Test(gpif_machine, a_word_is_latched_with_its_edge_and_pushed_one_clock_later)
{
    bench_board_t *board = start(an75779(), 18, 1, 30, 2, 4);
    static const struct {
        unsigned clock, pushed;
        const char *state;
    } steps[] = {{30, 0, "AWAIT_FRAME"},   {31, 0, "PUSH_0"},     {32, 1, "PUSH_0"},
                 {46, 15, "PUSH_0"},       {47, 16, "PUSH_1"},    {48, 17, "PUSH_1"},
                 {49, 18, "LINE_END_1"},   {50, 18, "TO_FILL_1"}, {60, 18, "TO_FILL_1"},
                 {61, 18, "END_PARTIAL_1"}};
    for (size_t i = 0; i < COUNT_OF(steps); i++) {
        cr_assert_str_eq(state_after(board, steps[i].clock), steps[i].state, "clock %u", steps[i].clock);
        cr_assert_eq(board->dma.stage.in, steps[i].pushed, "clock %u", steps[i].clock);
    }
    cr_assert_arr_eq(bench_board_buffer(board, 0), board->sensor.raster.bytes, 18);
    cr_assert_eq(dma_descriptor(1)->size, 16 << 16 | 16 | DMA_OCCUPIED);
    bench_board_destroy(board);
}

Test(gpif_machine, an75779_reaches_each_of_its_four_end_states_and_interrupts_once)
{
    static const struct {
        uint32_t height;
        const char *state;
    } cases[] = {{1, "END_PARTIAL_0"}, {2, "END_FULL_0"}, {3, "END_PARTIAL_1"}, {4, "END_FULL_1"}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        bench_board_t *board = start(an75779(), 8, cases[i].height, 10, 2, 4);
        cr_assert_str_eq(state_after(board, 200), cases[i].state);
        cr_assert_eq(board->gpif.interrupt_counts[board->gpif.state], 1);
        cr_assert_eq(board->dma.stage.in, 8 * cases[i].height);
        cr_assert_arr_eq(bench_board_buffer(board, 0), board->sensor.raster.bytes, board->dma.stage.in);
        bench_board_destroy(board);
    }
}

Test(gpif_machine, an75779_takes_a_line_that_ends_one_word_short_for_a_full_buffer)
{
    bench_board_t *board = start(an75779(), 15, 1, 20, 2, 4);
    cr_assert_str_eq(state_after(board, 100), "END_FULL_0");
    cr_assert_eq(dma_descriptor(1)->size & DMA_OCCUPIED, 0);
    bench_board_destroy(board);
}

Test(gpif_machine, one_socket_loses_what_arrives_during_the_pause_between_descriptors)
{
    bench_board_t *board =
        bench_board_create(ENGINE_FAST, &(sensor_mode_t){{100, 1, PIXEL_MONO8}, 100000000, 1, 200, 2, 1});
    header = compile_machine("input LV gpio 28\nstart S\n goto WAIT\nstate WAIT\n when LV goto PUSH\n"
                             "state PUSH\n do sample, push\n when !LV goto WAIT\n");
    bench_board_add_buffers(board, 1, 4, 32);
    gpif_load(&board->gpif, &header->tables);
    gpif_arm_errors(&board->gpif, true);
    gpif_switch(&board->gpif, GPIF_NO_STATE, 0, GPIF_NO_STATE, 0);
    state_after(board, 4);
    cr_assert_eq(board->gpif.stage.dropped, 60, "600 ns at 100 MHz");
    cr_assert_arr_eq(bench_board_buffer(board, 1), board->sensor.raster.bytes + 32 + 60, 8);
    cr_assert_eq(board->gpif.error, 0x1005, "a write to a thread that is not ready; an overrun on thread 0");
    bench_board_destroy(board);
}

Test(gpif_machine, repeat_counts_ties_reloads_and_the_firmware_input)
{
    bench_board_t *board = start("counter ctrl reset 5 limit 2 down reload\n"
                                 "start S\n goto HOLD\n"
                                 "state HOLD\n repeat 3\n goto LEFT\n goto RIGHT\n"
                                 "state LEFT\n do count ctrl\n when ctrl_hit goto AWAIT\n"
                                 "state RIGHT\n"
                                 "state AWAIT\n do count ctrl\n once\n when firmware goto RIGHT\n",
                                 8, 1, 1000, 1, 1);
    cr_assert_str_eq(state_after(board, 4), "HOLD", "entered on clock 1, and held for 3 + 1 more");
    cr_assert_str_eq(state_after(board, 5), "LEFT");
    cr_assert_str_eq(state_after(board, 8), "LEFT", "5, 4, 3, and then 2");
    cr_assert_str_eq(state_after(board, 9), "AWAIT");
    cr_assert_eq(board->gpif.counters[COUNTER_CTRL].count, 5);
    cr_assert_str_eq(state_after(board, 50), "AWAIT");
    cr_assert_eq(board->gpif.counters[COUNTER_CTRL].count, 4, "counted on the first clock alone");
    gpif_set_firmware_input(&board->gpif, true);
    cr_assert_str_eq(state_after(board, 51), "RIGHT");
    bench_board_destroy(board);
}

/* Slot s + 128 stands in for slot s while the input named in register 2 is asserted. The text form cannot say
 * that, so a start state puts the mirror's exit there. */
Test(gpif_machine, a_mirror_state_chooses_the_target_by_an_input_at_the_same_edge)
{
    for (unsigned lv_is_the_mirror_input = 0; lv_is_the_mirror_input < 2; lv_is_the_mirror_input++) {
        bench_board_t *board =
            start(string_of("input LV gpio 28\nregister 2 0x%02X000001\n"
                            "start S 0\n goto WAIT\nstate WAIT 1\n when LV goto PLAIN\n"
                            "state PLAIN 2\nstate MIRRORED 3\nstart MIRROR 129\n goto MIRRORED\n",
                            lv_is_the_mirror_input ? GPIF_PIN_LV : LAMBDA_FIRMWARE),
                  8, 1, 30, 1, 1);
        cr_assert_str_eq(state_after(board, 30), "WAIT");
        cr_assert_str_eq(state_after(board, 31), lv_is_the_mirror_input ? "MIRRORED" : "PLAIN");
        bench_board_destroy(board);
    }
}

Test(gpif_machine, two_mirror_bits_are_bits_7_and_6_and_an_empty_mirror_is_an_invalid_state)
{
    static const char machine[] = "input LV gpio 28\nregister 2 0x1E0B0002\n" /* the firmware, and LV */
                                  "start S 0\n goto WAIT\nstate WAIT 1\n when LV goto PLAIN\n"
                                  "state PLAIN 2\nstate MIRRORED 3\nstart MIRROR 65\n goto MIRRORED\n";
    for (unsigned firmware = 0; firmware < 2; firmware++) {
        bench_board_t *board = start(machine, 8, 1, 30, 1, 1);
        gpif_arm_errors(&board->gpif, true);
        state_after(board, 10);
        gpif_set_firmware_input(&board->gpif, firmware);
        cr_assert_str_eq(state_after(board, 31), firmware ? "WAIT" : "MIRRORED");
        cr_assert_eq(board->gpif.error, firmware ? 0x2000 : 0);
        bench_board_destroy(board);
    }
}

/* Bits 0 to 2 of register 0 enable the comparators, and bit 12 has that of the control pins look for a
 * change. LV is bit 11 of those pins; it rises on clock 31 and falls on clock 39. */
Test(gpif_machine, the_control_comparator_matches_masked_bits_or_their_change)
{
    static const struct {
        uint32_t config, value, mask;
        unsigned first, second; /* the clocks on which it leaves each state; 0 for never */
    } cases[] = {{0x0001, 0x0801, 0x0800, 31, 32},
                 {0x0001, 0x0801, 0x0801, 0, 0},
                 {0x0000, 0x0800, 0x0800, 0, 0},
                 {0x1001, 0, 0x0800, 31, 39}};
    for (size_t i = 0; i < COUNT_OF(cases); i++) {
        bench_board_t *board =
            start(string_of("register 0 %u\nregister 6 0x200\nregister 40 %u\nregister 41 %u\n"
                            "start S\n goto A\nstate A\n when ctrl_match goto B\n"
                            "state B\n when ctrl_match goto C\nstate C\n",
                            0x80008300 | cases[i].config, cases[i].value, cases[i].mask),
                  8, 1, 30, 1, 1);
        for (unsigned clock = 1; clock < 50; clock++)
            cr_assert_str_eq(state_after(board, clock),
                             !cases[i].first || clock < cases[i].first ? "A"
                             : clock < cases[i].second                 ? "B"
                                                                       : "C",
                             "case %zu, clock %u", i, clock);
        cr_assert_eq(gpif_take_interrupts(&board->gpif), cases[i].first ? 0x200 : 0);
        bench_board_destroy(board);
    }
}

Test(gpif_machine, the_data_comparator_finds_a_byte_in_the_middle_of_a_line)
{
    bench_board_t *board = start("register 0 0x80008304\nregister 42 0x100\nregister 43 0x1FF\n"
                                 "start S\n goto A\nstate A\n when data_match goto B\nstate B\n",
                                 40, 1, 50, 1, 1);
    cr_assert_str_eq(state_after(board, 51), "A", "an 8-bit bus never has bit 8");
    const uint8_t *line = board->sensor.raster.bytes;
    unsigned first = (unsigned)((const uint8_t *)memchr(line + 1, line[20], 20) - line);
    gpif_write_register(&board->gpif, 42, line[20]);
    cr_assert_str_eq(state_after(board, 51 + first - 1), "A");
    cr_assert_str_eq(state_after(board, 51 + first), "B");
    bench_board_destroy(board);
}

/* The watermark counts 32-bit words, and the buffer has 16 bytes. Byte n is pushed on clock 31 + n, and the
 * next clock sees what that leaves. */
Test(gpif_machine, the_watermark_flag_changes_when_that_much_room_is_left)
{
    for (unsigned i = 0; i < 6; i++) {
        unsigned words = 1 + i / 2, above = i % 2, reached = 31 + 16 - 4 * words;
        bench_board_t *board =
            start(string_of("input LV gpio 28\nflag FLAG gpio 21 watermark 0\nregister 63 %u\n"
                            "start S\n goto WAIT\nstate WAIT\n when LV goto PUSH\n"
                            "state PUSH\n do sample, push\n when %swatermark goto STOP\nstate STOP\n",
                            0x80000000 | words << 16 | above << 7, above ? "!" : ""),
                  20, 1, 30, 1, 2);
        state_after(board, reached - 1);
        cr_assert_eq(gpif_outputs(&board->gpif, 1 << 4), above << 4);
        cr_assert_str_eq(state_after(board, reached), "PUSH");
        cr_assert_eq(gpif_outputs(&board->gpif, 1 << 4), !above << 4);
        cr_assert_str_eq(state_after(board, reached + 1), "STOP");
        bench_board_destroy(board);
    }
}

Test(gpif_machine, what_is_left_out_is_refused)
{
    cr_assert_null(gpif_unmodelled(&compile_machine(an75779())->tables));
    static const char *const machines[] = {"start S\n goto A\nstate A\n when crc_error goto A\n",
                                           "start S\n goto A\nstate A\n do betas 0x100\n",
                                           "register 0 0x80008000\nstart S\n goto A\nstate A\n"};
    for (size_t i = 0; i < COUNT_OF(machines); i++)
        cr_assert_not_null(gpif_unmodelled(&compile_machine(machines[i])->tables), "%s", machines[i]);
}

/* Machines that nobody would design, to find where an advance differs from the ticks that it stands for. */

static unsigned pick(uint64_t *seed, unsigned count)
{
    return (unsigned)(random_next(seed) % count);
}

static const char *random_machine(uint64_t *seed, unsigned bus_bytes)
{
    static const char *const inputs[] = {"LV",       "FV",        "LV",       "data_hit",         "addr_hit",
                                         "ctrl_hit", "dma_ready", "firmware", "interrupt_pending"};
    static const char *const actions[] = {
        "sample, push", "sample, push",           "sample", "push",     "thread 1",
        "count data",   "count addr, count ctrl", "commit", "interrupt"};
    static const char *const loads[] = {"load data", "load addr, load ctrl"};
    static text_t text;
    text.length = 0;
    text_add(&text, "bus %u\ninput LV gpio 28\ninput FV gpio 29\nregister 6 0x72\n", 8 * bus_bytes);
    for (unsigned counter = 0; counter < GPIF_COUNTERS; counter++)
        text_add(&text, "counter %s reset %u limit %u step %u%s%s\n", gpif_counter_names[counter],
                 pick(seed, 20), pick(seed, 90), counter ? 1 + pick(seed, 3) : 1,
                 pick(seed, 4) ? "" : " down", pick(seed, 2) ? "" : " reload");
    text_add(&text, "start S\n goto S0\n");
    for (unsigned state = 0; state < 5; state++) {
        text_add(&text, "state S%u\n repeat %u\n%s", state, pick(seed, 4) ? 0 : pick(seed, 6),
                 pick(seed, 6) ? "" : " once\n");
        bool loading = pick(seed, 4) == 0;
        for (unsigned i = pick(seed, 4); i > 0; i--) {
            const char *action = actions[pick(seed, COUNT_OF(actions))];
            text_add(&text, " do %s\n",
                     loading && starts_with(action, "count") ? loads[pick(seed, 2)] : action);
        }
        for (unsigned side = 0; side < 2; side++) {
            text_add(&text, " when %s%s", pick(seed, 2) ? "!" : "", inputs[pick(seed, COUNT_OF(inputs))]);
            text_add(&text, " & %s%s", pick(seed, 2) ? "!" : "", inputs[pick(seed, COUNT_OF(inputs))]);
            text_add(&text, " goto S%u\n", pick(seed, 5));
        }
    }
    return text.chars;
}

static void record_change(void *history, const signal_t *signal)
{
    const sim_t *sim = (const sim_t *)(const void *)((const char *)signal->trace - offsetof(sim_t, trace));
    text_add(history, "%ld %s=%u\n", sim->sched.now, signal->name, signal->value);
}

static void run_random_machine(engine_t engine, uint64_t seed, text_t *history)
{
    unsigned bus = 1 + pick(&seed, 4), words = 1 + pick(&seed, 60), height = 1 + pick(&seed, 4);
    sensor_mode_t mode = {{words * bus, height, PIXEL_MONO8},
                          20000000 + pick(&seed, 80000000),
                          bus,
                          words + pick(&seed, 40),
                          height + 1,
                          height};
    bench_board_t *board = bench_board_create(engine, &mode);
    watcher_t watcher = {.changed = record_change, .owner = history};
    trace_watch(&board->sim.trace, &watcher);
    bench_board_add_buffers(board, 2, 64, 16 + 16 * pick(&seed, 12));
    gpif_load(&board->gpif,
              &compile_machine(random_machine(&seed, pick(&seed, 8) ? bus : 1 + pick(&seed, 4)))->tables);
    gpif_switch(&board->gpif, GPIF_NO_STATE, 0, GPIF_NO_STATE, 0);
    for (unsigned poke = 0; poke < 20; poke++) {
        sched_run_until(&board->sim.sched, board->sim.sched.now + pick(&seed, 4000) * TIME_NS);
        unsigned what = pick(&seed, 5);
        if (what < 2)
            gpif_set_firmware_input(&board->gpif, what);
        else if (what == 2)
            dma_wrap_up(board->gpif.sockets[pick(&seed, 2)]);
        else if (what == 3)
            text_add(history, "interrupts %x\n", gpif_take_interrupts(&board->gpif));
        else
            gpif_switch(&board->gpif, GPIF_NO_STATE, 0, GPIF_NO_STATE, 0);
    }
    domain_sync_all(&board->sim);
    cr_assert_null(ledger_first_imbalance(&board->sim.ledger));
    const gpif_t *gpif = &board->gpif;
    text_add(history, "%lu %lu %lu %u %u %u %lx\n", gpif->stage.in, gpif->stage.out, gpif->stage.dropped,
             gpif->counters[0].count, gpif->counters[1].count, gpif->counters[2].count,
             XXH3_64bits(fx3_pointer(FX3_RAM_BASE), FX3_RAM_SIZE));
    bench_board_destroy(board);
}

Test(gpif_machine, both_engines_give_the_same_signals_and_memory_for_random_machines, .timeout = 600)
{
    for (uint64_t seed = 0; seed < 2000; seed++) {
        text_t fast = {0}, step = {0};
        run_random_machine(ENGINE_FAST, seed, &fast);
        run_random_machine(ENGINE_STEP, seed, &step);
        cr_assert(strcmp(fast.chars, step.chars) == 0, "seed %lu", seed);
        text_free(&fast);
        text_free(&step);
    }
}
