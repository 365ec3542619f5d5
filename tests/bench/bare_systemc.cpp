// The path of bare_path.sv as two clocked SystemC modules, for one frame. It fails unless every byte is
// drained.
#include <systemc>

using namespace sc_core;

constexpr unsigned LineClocks = 4000, LineBytes = 2560, FrameLines = 800, Height = 720, BufferBytes = 16368;

SC_MODULE(Sensor)
{
    sc_in<bool> clk;
    sc_out<bool> fv, lv;
    sc_out<uint8_t> data;
    unsigned column = 0, row = 0;

    void tick()
    {
        fv = row < Height;
        lv = row < Height && column < LineBytes;
        data = column ^ row;
        column = (column + 1) % LineClocks;
        row = (row + (column == 0)) % FrameLines;
    }

    SC_CTOR(Sensor)
    {
        SC_METHOD(tick);
        sensitive << clk.pos();
        dont_initialize();
    }
};

SC_MODULE(Ring)
{
    sc_in<bool> clk, fv, lv;
    sc_in<uint8_t> data;
    uint8_t memory[8][16384] = {};
    unsigned length[8] = {}, write_at = 0, read_at = 0, filled = 0, emptied = 0, checksum = 0,
             bytes_drained = 0;

    void tick()
    {
        if (emptied != filled) {
            for (int i = 0; i < 4; i++)
                checksum += memory[emptied % 8][read_at++] << 8 * i;
            bytes_drained += 4;
            if (read_at >= length[emptied % 8]) {
                read_at = 0;
                emptied++;
            }
        }
        if (lv)
            memory[filled % 8][write_at++] = data;
        if (write_at == BufferBytes || (!fv && write_at)) {
            length[filled++ % 8] = write_at;
            write_at = 0;
        }
    }

    SC_CTOR(Ring)
    {
        SC_METHOD(tick);
        sensitive << clk.pos();
        dont_initialize();
    }
};

int sc_main(int, char **)
{
    sc_clock clk("clk", 10416, SC_PS);
    sc_signal<bool> fv, lv;
    sc_signal<uint8_t> data;
    Sensor sensor("sensor");
    static Ring ring("ring");
    sensor.clk(clk), sensor.fv(fv), sensor.lv(lv), sensor.data(data);
    ring.clk(clk), ring.fv(fv), ring.lv(lv), ring.data(data);
    sc_start(clk.period() * LineClocks * FrameLines);
    return ring.bytes_drained == LineBytes * Height ? 0 : 1;
}
