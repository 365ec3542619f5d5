// Frames of one colour in YUV 4:2:2. Its contract is in sim/crosslinku/video/test_pattern.h.
`default_nettype none

module test_pattern (
    input  wire         clk,
    input  wire         rst,
    input  wire         enable,
    input  wire         start,
    input  wire  [12:0] width,
    input  wire  [12:0] height,
    output logic        out_valid,
    input  wire         out_ready,
    output logic [63:0] out_data,
    output logic        out_first,
    output logic        out_last
);
    logic [2:0] colour;  // of the next frame
    logic [7:0] y, u, v;
    always_comb begin
        case (colour)
            3'd0: {y, u, v} = {8'd235, 8'd128, 8'd128};
            3'd1: {y, u, v} = {8'd210, 8'd16, 8'd146};
            3'd2: {y, u, v} = {8'd170, 8'd166, 8'd16};
            3'd3: {y, u, v} = {8'd145, 8'd54, 8'd34};
            3'd4: {y, u, v} = {8'd106, 8'd202, 8'd222};
            3'd5: {y, u, v} = {8'd81, 8'd90, 8'd240};
            3'd6: {y, u, v} = {8'd41, 8'd240, 8'd110};
            default: {y, u, v} = {8'd16, 8'd128, 8'd128};
        endcase
    end

    logic [23:0] words_left;
    wire [23:0] frame_words = (24'(width) >> 2) * 24'(height);

    always_ff @(posedge clk) begin
        if (rst || !enable) begin
            {out_valid, colour} <= '0;
        end else if (out_valid && out_ready) begin
            words_left <= words_left - 24'd1;
            {out_valid, out_first, out_last} <= {words_left != 1, 1'b0, words_left == 2};
        end else if (!out_valid && start) begin
            words_left <= frame_words;
            {out_valid, out_first, out_last} <= {frame_words != 0, 1'b1, frame_words == 1};
            out_data <= {2{v, y, u, y}};
            colour <= colour + 3'd1;
        end
    end

    handshake_checks #(66) output_checks (clk, rst || !enable, out_valid, out_ready, {out_first, out_last, out_data});
endmodule

`default_nettype wire
