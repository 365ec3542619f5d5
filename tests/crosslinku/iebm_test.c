/* Appendix B of FPGA-RD-02319. The write examples have its set-up: four buffers of 512 bytes, 32 bits wide.
 */
#include <criterion/criterion.h>

#include "crosslinku/video/iebm.h"

enum {
    VERSION = 0x00,
    SCRATCH = 0x04,
    INT_EN = 0x08,
    INT_SRC = 0x0C,
    CNFG = 0x10,
    HW_PARAMS = 0x14,
    CTRL = 0x18,
    TRACKER = 0x1C,
    AVAILABLE = 0x20,
    XCHNG = 0x24,
    SELECTED = 0x28,
    FIRST = 1 << 22,
    LAST = 1 << 21,
};

static iebm_t iebm;
static uint64_t *const port = iebm.block.port;
static uint8_t next_byte;

/* Requests last for one clock. */
static void tick(void)
{
    block_settle(&iebm.block);
    block_tick(&iebm.block, IEBM_CLOCK);
    port[IEBM_WR_REQ] = port[IEBM_HAND_OVER] = port[IEBM_ZERO_LENGTH] = port[IEBM_REG_WRITE] = 0;
    block_settle(&iebm.block);
}

static uint32_t get(unsigned offset)
{
    port[IEBM_REG_ADDRESS] = offset;
    block_settle(&iebm.block);
    return (uint32_t)port[IEBM_REG_RDATA];
}

static void set(unsigned offset, uint32_t value)
{
    port[IEBM_REG_ADDRESS] = offset;
    port[IEBM_REG_WDATA] = value;
    port[IEBM_REG_WRITE] = 1;
    tick();
}

static unsigned clocks_until(unsigned output, bool level)
{
    unsigned clocks = 0;
    for (; port[output] != level && clocks < 100; clocks++)
        tick();
    return clocks;
}

static void start(void)
{
    iebm_init(&iebm, (iebm_hardware_t){4, 512, 4});
    set(CTRL, 2);
    clocks_until(IEBM_FLUSHING, false);
    set(INT_EN, 1);
    set(CTRL, 1);
    clocks_until(IEBM_WR_ALLOWED, true);
}

TestSuite(iebm, .init = start);

static void write_bytes(unsigned count)
{
    for (unsigned bytes; count; count -= bytes) {
        bytes = MIN(count, 4);
        port[IEBM_WR_DATA] = 0;
        for (unsigned i = 0; i < bytes; i++)
            port[IEBM_WR_DATA] |= (uint64_t)next_byte++ << 8 * i;
        port[IEBM_WR_BYTE_EN] = (1U << bytes) - 1;
        port[IEBM_WR_REQ] = 1;
        tick();
    }
}

static void pulse(unsigned input)
{
    port[input] = 1;
    tick();
    cr_assert_not(port[IEBM_WR_ALLOWED]);
    cr_assert_eq(clocks_until(IEBM_WR_ALLOWED, true), 3);
}

static void fill_buffer(void)
{
    write_bytes(504);
    cr_assert(!port[IEBM_WR_ALMOST_FULL] && port[IEBM_WR_ROOM] == 8);
    write_bytes(4);
    cr_assert(port[IEBM_WR_ALMOST_FULL] && !port[IEBM_WR_FULL]);
    write_bytes(4);
    cr_assert(port[IEBM_WR_FULL] && port[IEBM_WR_ALLOWED] && !port[IEBM_INVALID_ACCESS]);
    tick();
    cr_assert(!port[IEBM_WR_FULL] && !port[IEBM_WR_ALLOWED] && port[IEBM_IRQ]);
}

/* The firmware gets buffers of these sizes and no more, and they hold the bytes in order. */
static void assert_buffers(const unsigned *sizes, unsigned count)
{
    uint8_t expected = 0;
    for (unsigned buffer = 0; buffer < count; buffer++) {
        cr_assert_eq(get(AVAILABLE) & 15, count - buffer);
        cr_assert_eq(get(SELECTED), sizes[buffer] << 4 | buffer);
        for (unsigned i = 0; i < sizes[buffer]; i++) {
            port[IEBM_MEM_ADDRESS] = (512 * buffer + i) / 8;
            block_tick(&iebm.block, IEBM_MEMORY_CLOCK);
            cr_assert_eq(port[IEBM_MEM_DATA] >> 8 * (i % 8) & 0xFF, expected++);
        }
        set(XCHNG, 1);
    }
    cr_assert(!port[IEBM_IRQ] && port[IEBM_NONE_PENDING] && get(INT_SRC) == 0);
}

Test(iebm, figure_b4_writing_512_bytes)
{
    fill_buffer();
    cr_assert_eq(clocks_until(IEBM_WR_ALLOWED, true), 3);
    pulse(IEBM_ZERO_LENGTH);
    assert_buffers((unsigned[]){512, 0}, 2);
}

Test(iebm, figure_b5_writing_1024_bytes)
{
    for (int i = 0; i < 2; i++) {
        fill_buffer();
        cr_assert_eq(clocks_until(IEBM_WR_ALLOWED, true), 3);
    }
    pulse(IEBM_ZERO_LENGTH);
    assert_buffers((unsigned[]){512, 512, 0}, 3);
}

Test(iebm, figure_b6_writing_513_bytes)
{
    fill_buffer();
    clocks_until(IEBM_WR_ALLOWED, true);
    write_bytes(1);
    pulse(IEBM_HAND_OVER);
    assert_buffers((unsigned[]){512, 1}, 2);
}

Test(iebm, figure_b7_writing_10_bytes)
{
    write_bytes(10);
    cr_assert(port[IEBM_WR_ROOM] == 502 && !port[IEBM_IRQ]);
    pulse(IEBM_HAND_OVER);
    assert_buffers((unsigned[]){10}, 1);
}

Test(iebm, figure_b8_zero_length_request)
{
    pulse(IEBM_ZERO_LENGTH);
    assert_buffers((unsigned[]){0}, 1);
}

Test(iebm, figure_b9_invalid_access_is_flagged_and_writes_nothing)
{
    write_bytes(512);
    for (int i = 0; i < 2; i++) { /* while it is full, and then while writing is not allowed */
        write_bytes(4);
        cr_assert(port[IEBM_INVALID_ACCESS]);
    }
    tick();
    cr_assert_not(port[IEBM_INVALID_ACCESS]);
    clocks_until(IEBM_WR_ALLOWED, true);
    cr_assert_eq(port[IEBM_WR_ROOM], 512);
    assert_buffers((unsigned[]){512}, 1);
}

Test(iebm, with_every_buffer_out_it_waits_for_one_to_be_handed_back)
{
    for (int i = 0; i < 4; i++) {
        clocks_until(IEBM_WR_ALLOWED, true);
        fill_buffer();
    }
    cr_assert_eq(get(AVAILABLE), 0x04);
    set(XCHNG, 1);
    cr_assert(clocks_until(IEBM_WR_ALLOWED, true) == 100 && get(TRACKER) == 0x01 && get(XCHNG) == 0);
    set(XCHNG, 2);
    cr_assert(clocks_until(IEBM_WR_ALLOWED, true) == 1 && get(AVAILABLE) == 0x13);
}

Test(iebm, a_flush_lasts_ten_clocks_and_applies_the_new_buffers)
{
    fill_buffer();
    set(CTRL, 0);
    set(CNFG, 2 << 17 | 64);
    set(CTRL, 2);
    cr_assert_eq(get(CTRL), 2);
    cr_assert_eq(clocks_until(IEBM_FLUSHING, false), 10);
    cr_assert(get(CTRL) == 0 && get(AVAILABLE) == 0x20 && get(TRACKER) == 0);
    cr_assert_eq(clocks_until(IEBM_WR_ALLOWED, true), 100, "it is not configured");
    set(CTRL, 1);
    tick();
    port[IEBM_FIRST_BUFFER] = 1;
    write_bytes(64);
    tick();
    clocks_until(IEBM_WR_ALLOWED, true);
    port[IEBM_FIRST_BUFFER] = 0;
    port[IEBM_LAST_BUFFER] = port[IEBM_ZERO_LENGTH] = 1;
    tick();
    cr_assert_eq(get(SELECTED), FIRST | 64 << 4);
    set(XCHNG, 1);
    cr_assert(get(SELECTED) == (LAST | 1) && get(TRACKER) == 0x01, "the writer has wrapped round after two");
}

Test(iebm, the_other_registers_read_as_the_tables_say)
{
    cr_assert(get(VERSION) == 0x02020000 && get(CNFG) == (4 << 17 | 512) && get(0x2C) == 0);
    cr_assert_eq(get(HW_PARAMS), 4U << 28 | 512 << 10 | 32);
    set(SCRATCH, 0xA5C3F00F);
    set(VERSION, 0);
    cr_assert(get(SCRATCH) == 0xA5C3F00F && get(VERSION) == 0x02020000);
    port[IEBM_TIMESTAMP] = 0x700101A2B;
    port[IEBM_VALID_LINES] = 1080;
    cr_assert(get(0x30) == 0x00101A2B && get(0x34) == 7 && get(0x38) == 1080);
    set(INT_EN, 0);
    pulse(IEBM_ZERO_LENGTH);
    cr_assert(get(INT_SRC) == 1 && !port[IEBM_IRQ]);
}
