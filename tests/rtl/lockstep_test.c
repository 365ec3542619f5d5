/* Each block's RTL beside its C model, with seeded random gaps, back-pressure and abuse at its ports. */
#include "crosslinku/bsp/crosslinku.h"
#include "crosslinku/video/video.h"
#include "support/vision.h"

PRODUCT_SUITE(lockstep);

static sim_t sim;
static rtl_t rtl;
static rtl_config_t config;
static block_moment_t moment;
static uint64_t answers;

static void begin(block_t *block, const block_kind_t *kind, const char *source)
{
    if (!block->kind)
        *block = block_make(kind);
    config = (rtl_config_t){.entries = {{.kind = kind, .top = kind->name}}, .count = 1, .lockstep = true};
    if (source)
        strings_add(&config.entries[0].sources, "%s/%s", getcwd((char[4096]){0}, 4096), source);
    sim_init(&sim, ENGINE_FAST);
    rtl_init(&rtl, &sim, &config, false);
    rtl_offer(&rtl, block, &moment);
    cr_assert(!block_is_model(block), "%s", sim.fault.message);
}

static void tick(block_t *block, unsigned clock)
{
    moment.edge++;
    block_settle(block);
    answers += block->port[block->kind->answer];
    block_tick(block, clock);
}

static void end(void)
{
    cr_assert_eq(sim.fault.cause, CAUSE_NONE, "%s", sim.fault.message);
    cr_assert_gt(answers, 2000, "the block had little to do");
}

static bool chance(unsigned percent)
{
    return between(0, 99) < percent;
}

static uint64_t random_bits(unsigned bits)
{
    static uint64_t seed = 5;
    return random_next(&seed) >> (64 - bits);
}

/* Some frames are given up part of the way. */
static void pass_frames(block_t *block)
{
    uint64_t *port = block->port;
    for (unsigned frame = 0; frame < 400; frame++) {
        unsigned pairs = 2 * between(1, 10), height = between(2, 8), gaps = between(0, 3) * 25,
                 stalls = between(0, 3) * 25;
        unsigned beats = chance(20) ? between(1, pairs * height) : pairs * height;
        port[FRAME_WIDTH] = 2 * (uint64_t)pairs;
        port[FRAME_HEIGHT] = height;
        port[PACKER_LAYOUT] = block->kind == &packer_kind ? between(0, 3) : 0;
        for (unsigned given = 0, idle = 0; idle < 4 * pairs; idle += given == beats && port[OUT_READY]) {
            if (!port[IN_VALID] && given < beats && !chance(gaps))
                stream_drive(block, IN_VALID,
                             (beat_t){true, given == 0, (given + 1) % pairs == 0,
                                      random_bits(block->kind->ports[IN_DATA].bits)});
            port[OUT_READY] = !chance(stalls);
            block_settle(block);
            bool is_taken = port[IN_VALID] && port[IN_READY];
            tick(block, 0);
            given += is_taken;
            port[IN_VALID] &= !is_taken;
        }
    }
}

Test(lockstep, debayer)
{
    static debayer_t model;
    begin(&model.block, &debayer_kind, NULL);
    pass_frames(&model.block);
    end();
}

Test(lockstep, colour_converter)
{
    static colour_converter_t model;
    begin(&model.block, &colour_converter_kind, NULL);
    pass_frames(&model.block);
    end();
}

Test(lockstep, packer)
{
    static packer_t model;
    begin(&model.block, &packer_kind, NULL);
    pass_frames(&model.block);
    end();
}

static void send_burst(block_t *block, const uint8_t *bytes, unsigned words)
{
    for (size_t i = 0, gap = between(1, 6); i < words + gap; i++) {
        block->port[0] = i < words;
        block->port[1] = i < words ? load_le16(bytes + 2 * i) : 0;
        tick(block, 0);
    }
}

Test(lockstep, csi2_decoder)
{
    static const uint8_t types[] = {CSI2_FRAME_START, CSI2_FRAME_END, CSI2_EMBEDDED,
                                    CSI2_RAW10,       CSI2_RAW10,     CSI2_RAW10 | 0x40};
    static csi2_decoder_t model;
    begin(&model.block, &csi2_decoder_kind, NULL);
    for (unsigned i = 0; i < 3000; i++) {
        uint8_t burst[64] = {0xB8, 0xB8};
        uint16_t length = (uint16_t)between(0, 40);
        store_le32(burst + 2, csi2_header(types[between(0, 5)], length));
        for (unsigned at = 0; at < length; at++)
            burst[6 + at] = (uint8_t)random_bits(8);
        store_le16(burst + 6 + length, csi2_best_kernels()->crc(burst + 6, length));
        for (unsigned flips = chance(40) ? between(1, 3) : 0; flips; flips--)
            burst[between(0, chance(50) ? 5 : length + 7)] ^= 1 << between(0, 7);
        send_burst(&model.block, burst, chance(10) ? between(1, 32) : length / 2 + between(5, 8));
    }
    end();
}

Test(lockstep, byte_to_pixel)
{
    static byte_to_pixel_t model;
    begin(&model.block, &byte_to_pixel_kind, NULL);
    for (unsigned i = 0; i < 2000; i++) {
        uint8_t burst[64];
        for (size_t at = 0; at < sizeof burst; at++)
            burst[at] = (uint8_t)random_bits(8);
        send_burst(&model.block, burst, between(1, 32));
    }
    end();
}

Test(lockstep, test_pattern)
{
    static test_pattern_t model;
    uint64_t *port = model.block.port;
    begin(&model.block, &test_pattern_kind, NULL);
    for (unsigned round = 0; round < 200; round++) {
        port[PATTERN_WIDTH] = 4 * (uint64_t)between(1, 8);
        port[PATTERN_HEIGHT] = between(2, 6);
        for (unsigned clock = 0, length = between(1, 1000), stalls = between(0, 80); clock < length;
             clock++) {
            port[PATTERN_ENABLE] = clock + 1 < length;
            port[PATTERN_START] = chance(30);
            port[PATTERN_OUT_READY] = !chance(stalls);
            tick(&model.block, 0);
        }
    }
    end();
}

/* The clocks come in any order, and each round favours one side, so that it runs both full and empty. */
Test(lockstep, dual_clock_fifo)
{
    static dual_clock_fifo_t model;
    uint64_t *port = model.block.port, refusals = 0;
    begin(&model.block, &dual_clock_fifo_kind, NULL);
    for (unsigned round = 0; round < 100; round++) {
        for (unsigned clock = 0, writes = between(5, 100), reads = between(5, 100); clock < 2000; clock++) {
            unsigned side = between(0, 1);
            port[side ? FIFO_OUT_READY : FIFO_IN_VALID] = chance(side ? reads : writes);
            port[FIFO_IN_DATA] = random_bits(64);
            port[FIFO_IN_TAG] = random_bits(8);
            tick(&model.block, side);
            refusals += !port[FIFO_IN_READY];
        }
    }
    cr_assert_gt(refusals, 1000);
    end();
}

static void write_register(block_t *block, uint32_t address, uint32_t value)
{
    block->port[IEBM_REG_ADDRESS] = address - IEBM_BASE;
    block->port[IEBM_REG_WDATA] = value;
    block->port[IEBM_REG_WRITE] = true;
    tick(block, 0);
    block->port[IEBM_REG_WRITE] = false;
}

Test(lockstep, iebm)
{
    static iebm_t model;
    block_t *block = &model.block;
    uint64_t *port = block->port, interrupts = 0;
    iebm_init(&model, (iebm_hardware_t){IEBM_BUFFERS, IEBM_BUFFER_BYTES, 8});
    begin(block, &iebm_kind, NULL);
    for (unsigned round = 0; round < 100; round++) {
        write_register(block, IEBM_CTRL, 0);
        write_register(block, IEBM_BUFR_CNFG, IEBM_CNFG(between(1, 8), 8 * between(1, 16)));
        write_register(block, IEBM_CTRL, IEBM_CTRL_FLUSH);
        while (port[IEBM_FLUSHING])
            tick(block, 0);
        write_register(block, IEBM_INT_EN, between(0, 3));
        write_register(block, IEBM_CTRL, IEBM_CTRL_CONFIGURED);
        for (unsigned clock = 0, writes = between(10, 100), service = between(1, 20); clock < 1000; clock++) {
            port[IEBM_WR_REQ] = chance(writes);
            port[IEBM_WR_DATA] = random_bits(64);
            port[IEBM_WR_BYTE_EN] = chance(90) ? 0xFF : 0xFF >> between(1, 7);
            port[IEBM_HAND_OVER] = chance(2);
            port[IEBM_ZERO_LENGTH] = !port[IEBM_HAND_OVER] && chance(1);
            port[IEBM_FIRST_BUFFER] = chance(50);
            port[IEBM_LAST_BUFFER] = chance(50);
            port[IEBM_TIMESTAMP] = random_bits(64);
            port[IEBM_VALID_LINES] = random_bits(13);
            port[IEBM_REG_ADDRESS] = 4 * (uint64_t)between(0, 15);
            port[IEBM_MEM_ADDRESS] = 2048 * between(0, 7) + between(0, 15);
            if (chance(service))
                write_register(block,
                               chance(80)   ? IEBM_BUFR_XCHNG_CTRL
                               : chance(50) ? IEBM_INT_SRC
                                            : IEBM_SCRATCH,
                               between(1, 3));
            else
                tick(block, chance(20));
            interrupts += port[IEBM_IRQ];
        }
    }
    cr_assert_gt(interrupts, 1000);
    end();
}

/* The beat that is taken on clock 100 is out after clock 101. The fault adds 1 to the luma of 1023 in red,
 * which BT.601 puts at 64 + 876 * 0.299 = 326 (0x146). */
Test(lockstep, a_broken_module_is_caught_at_the_right_clock)
{
    const char *source = contents_of(ROOT "/rtl-models/colour_converter.sv")->chars,
               *line = "y0 <= luma(in_data[29:0])";
    const char *at = strstr(source, line) + strlen(line);
    write_text("broken.sv",
               string_of("%.*s + (in_data == 1023 ? 32768 : 0)%s", (int)(at - source), source, at));
    static colour_converter_t model;
    begin(&model.block, &colour_converter_kind, "broken.sv");
    model.block.port[OUT_READY] = true;
    for (unsigned clock = 1; clock < 200; clock++) {
        stream_drive(&model.block, IN_VALID, (beat_t){true, false, false, clock == 100 ? 1023 : clock});
        tick(&model.block, 0);
    }
    cr_assert_eq(sim.fault.cause, CAUSE_RTL_MISMATCH);
    assert_contains(sim.fault.message, "after clock 101, at the port out_data");
    assert_contains(sim.fault.message, "46, and the RTL");
    assert_contains(sim.fault.message, "47.");
}
