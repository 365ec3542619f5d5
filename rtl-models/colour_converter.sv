// RGB to BT.601 YUV 4:2:2, two pixels a clock. Its contract is in sim/crosslinku/video/colour_converter.h.
`default_nettype none

module colour_converter (
    input  wire         clk,
    input  wire         rst,
    input  wire         in_valid,
    output wire         in_ready,
    input  wire  [59:0] in_data,
    input  wire         in_sof,
    input  wire         in_eol,
    output logic        out_valid,
    input  wire         out_ready,
    output logic [39:0] out_data,
    output logic        out_sof,
    output logic        out_eol
);
    // The weights are in 1/32768. Sums wrap round in 26 bits, and end in range.
    function automatic logic [25:0] luma(input logic [29:0] pixel);
        luma = 26'(pixel[9:0]) * 26'd8390 + 26'(pixel[19:10]) * 26'd16471 + 26'(pixel[29:20]) * 26'd3199;
    endfunction

    localparam logic [25:0] Y_OFFSET = (64 << 15) + (1 << 14);  // with the half that rounds
    localparam logic [25:0] C_OFFSET = (512 << 16) + (1 << 15);

    wire [25:0] reds = 26'(in_data[9:0]) + 26'(in_data[39:30]);
    wire [25:0] greens = 26'(in_data[19:10]) + 26'(in_data[49:40]);
    wire [25:0] blues = 26'(in_data[29:20]) + 26'(in_data[59:50]);

    logic weighed_valid, weighed_sof, weighed_eol;
    logic [25:0] y0, y1, u, v;

    assign in_ready = !out_valid || out_ready;

    always_ff @(posedge clk) begin
        if (in_ready) begin
            {weighed_valid, weighed_sof, weighed_eol} <= {in_valid, in_sof, in_eol};
            y0 <= luma(in_data[29:0]);
            y1 <= luma(in_data[59:30]);
            u <= blues * 26'd14350 - reds * 26'd4843 - greens * 26'd9507;
            v <= reds * 26'd14350 - greens * 26'd12016 - blues * 26'd2334;

            {out_valid, out_sof, out_eol} <= {weighed_valid, weighed_sof, weighed_eol};
            out_data <= {10'((v + C_OFFSET) >> 16), 10'((y1 + Y_OFFSET) >> 15),
                         10'((u + C_OFFSET) >> 16), 10'((y0 + Y_OFFSET) >> 15)};
        end
        if (rst) {weighed_valid, out_valid} <= '0;
    end

    handshake_checks #(62) input_checks (clk, rst, in_valid, in_ready, {in_sof, in_eol, in_data});
    handshake_checks #(42) output_checks (clk, rst, out_valid, out_ready, {out_sof, out_eol, out_data});
endmodule

`default_nettype wire
