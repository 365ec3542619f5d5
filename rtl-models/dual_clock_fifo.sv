// A FIFO between two clocks, with Gray pointers. Its contract is in sim/crosslinku/video/dual_clock_fifo.h.
// The reset must last for three edges of both clocks.
`default_nettype none

module dual_clock_fifo #(
    parameter int DEPTH = 256  // words: a power of two, at least 4
) (
    input  wire        in_clk,
    input  wire        out_clk,
    input  wire        rst,
    input  wire        in_valid,
    output wire        in_ready,
    input  wire [63:0] in_data,
    input  wire [7:0]  in_tag,
    output wire        out_valid,
    input  wire        out_ready,
    output wire [63:0] out_data,
    output wire [7:0]  out_tag
);
    if (DEPTH < 4 || (DEPTH & (DEPTH - 1)) != 0) begin : bad_depth
        $error("dual_clock_fifo: DEPTH must be a power of two, at least 4");
    end

    // A pointer has one bit more than an address, to tell full from empty.
    localparam int BITS = $clog2(DEPTH);

    function automatic logic [BITS:0] gray(input logic [BITS:0] binary);
        gray = binary ^ binary >> 1;
    endfunction

    logic [63:0] words[DEPTH];
    logic [7:0] tags[DEPTH];
    logic [BITS:0] written, written_gray, written_sync1, written_sync2;
    logic [BITS:0] read, read_gray, read_sync1, read_sync2;

    assign in_ready = written_gray != {~read_sync2[BITS:BITS-1], read_sync2[BITS-2:0]};
    assign out_valid = read_gray != written_sync2;
    assign out_data = words[read[BITS-1:0]];
    assign out_tag = tags[read[BITS-1:0]];

    always_ff @(posedge in_clk) begin
        if (in_valid && in_ready) begin
            words[written[BITS-1:0]] <= in_data;
            tags[written[BITS-1:0]] <= in_tag;
            written <= written + 1'b1;
            written_gray <= gray(written + 1'b1);
        end
        {read_sync2, read_sync1} <= {read_sync1, read_gray};
        if (rst) {written, written_gray} <= '0;
    end

    always_ff @(posedge out_clk) begin
        if (out_valid && out_ready) begin
            read <= read + 1'b1;
            read_gray <= gray(read + 1'b1);
        end
        {written_sync2, written_sync1} <= {written_sync1, written_gray};
        if (rst) {read, read_gray} <= '0;
    end

    handshake_checks #(72) output_checks (out_clk, rst, out_valid, out_ready, {out_tag, out_data});

`ifndef SYNTHESIS
    always_ff @(posedge in_clk)
        if (!rst) assert (32'((BITS + 1)'(written - read)) <= DEPTH)
        else $error("the FIFO holds more than its depth");
`endif
endmodule

`default_nettype wire
