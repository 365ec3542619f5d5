// Frames of 1080p through bare_blocks.sv, at the camera's clocks. To be a hard baseline, it evaluates once
// for each rising edge and lets the other clocks fall in the same step.
#include <cstdint>
#include <cstdio>
#include <cstdlib>

#include "Vbare_blocks.h"

enum {
    WIDTH = 1920,
    HEIGHT = 1080,
    LINE_CLOCKS = 2155, // of the byte clock
    FRAME_LINES = 1120,
    PAYLOAD_WORDS = WIDTH * 5 / 8,
    BUFFER_WORDS = 2048,
    BYTE_PS = 13514,
    PIXEL_PS = 12500,
    SYSTEM_PS = 11111,
};

static Vbare_blocks top;
static uint32_t pairs[256];
static uint64_t written, taken, buffers, sum;

static void rise(uint8_t &clock)
{
    if (clock) {
        clock = 0;
        top.eval();
    }
    top.byte_clk = top.pixel_clk = top.system_clk = top.mem_clk = 0;
    clock = 1;
    top.eval();
}

static void write_register(uint8_t address, uint32_t value)
{
    top.reg_address = address;
    top.reg_wdata = value;
    top.reg_write = 1;
    rise(top.system_clk);
    top.reg_write = 0;
}

static void byte_edge(uint64_t edge)
{
    static const uint16_t head[] = {0xB8B8, 0x602B, 0x1D09};
    uint64_t word = edge % LINE_CLOCKS;
    top.lanes_valid = edge / LINE_CLOCKS % FRAME_LINES < HEIGHT && word < 3 + PAYLOAD_WORDS + 1;
    top.lanes = !top.lanes_valid ? 0 : word < 3 ? head[word] : uint16_t(edge * 40503);
    if (top.pair_valid)
        pairs[written++ % 256] = top.pixel_pair;
    rise(top.byte_clk);
}

static void pixel_edge()
{
    top.beat_valid = taken < written;
    if (top.beat_valid) {
        top.beat = pairs[taken % 256] | (taken % (WIDTH / 2 * HEIGHT) == 0) << 20 |
                   ((taken + 1) % (WIDTH / 2) == 0) << 21;
        taken++;
    }
    rise(top.pixel_clk);
}

static void system_edge()
{
    if (!top.irq) {
        rise(top.system_clk);
        return;
    }
    for (unsigned word = 0; word < BUFFER_WORDS; word++) {
        top.mem_address = buffers % 8 * BUFFER_WORDS + word;
        rise(top.mem_clk);
        sum += top.mem_data;
    }
    buffers++;
    write_register(0x24, 3);
}

int main(int argc, char **argv)
{
    uint64_t frames = argc > 1 ? strtoull(argv[1], nullptr, 10) : 1;
    top.width = WIDTH;
    top.height = HEIGHT;
    top.rst = 1;
    for (int i = 0; i < 8; i++)
        for (uint8_t *clock : {&top.byte_clk, &top.pixel_clk, &top.system_clk})
            rise(*clock);
    top.rst = 0;
    write_register(0x08, 1);
    write_register(0x18, 1);
    for (uint64_t bytes = 0, pixel_at = 0, system_at = 0; bytes < frames * FRAME_LINES * LINE_CLOCKS;) {
        if (bytes * BYTE_PS <= pixel_at && bytes * BYTE_PS <= system_at) {
            byte_edge(bytes++);
        } else if (pixel_at <= system_at) {
            pixel_edge();
            pixel_at += PIXEL_PS;
        } else {
            system_edge();
            system_at += SYSTEM_PS;
        }
    }
    printf("%llx\n", (unsigned long long)sum);
    return buffers == frames * WIDTH * HEIGHT / 4 / BUFFER_WORDS ? 0 : 1;
}
