// Pixels to 64-bit words in the host's format. Its contract is in sim/crosslinku/video/packer.h.
`default_nettype none

module packer (
    input  wire         clk,
    input  wire         rst,
    input  wire  [12:0] height,
    input  wire  [1:0]  layout,
    input  wire         in_valid,
    output wire         in_ready,
    input  wire  [39:0] in_data,
    input  wire         in_sof,
    input  wire         in_eol,
    output logic        out_valid,
    input  wire         out_ready,
    output logic [63:0] out_data,
    output logic [3:0]  out_bytes,
    output logic        out_first,
    output logic        out_last
);
    localparam logic [1:0] BITS_8 = 0, BITS_16 = 1, PACKED = 2;

    logic [31:0] pair;
    logic [6:0] pair_bits;
    always_comb begin
        case (layout)
            BITS_8:  {pair_bits, pair} = {7'd16, 16'b0, in_data[29:22], in_data[9:2]};
            BITS_16: {pair_bits, pair} = {7'd32, 6'b0, in_data[29:20], 6'b0, in_data[9:0]};
            PACKED:  {pair_bits, pair} = {7'd20, 12'b0, in_data[29:20], in_data[9:0]};
            default: {pair_bits, pair} = {7'd32, in_data[39:32], in_data[29:22], in_data[19:12], in_data[9:2]};
        endcase
    end

    logic [63:0] waiting;
    logic [5:0] waiting_bits;
    logic [12:0] line;
    logic has_sent, owes_tail;

    function automatic logic [3:0] bytes_of(input logic [5:0] bits);
        bytes_of = 4'((7'(bits) + 7'd7) >> 3);
    endfunction

    wire moves = !out_valid || out_ready;
    assign in_ready = moves && !owes_tail;

    wire [5:0] kept_bits = in_sof ? '0 : waiting_bits;
    wire [63:0] word = (in_sof ? '0 : waiting) | 64'(pair) << kept_bits;
    wire [6:0] total_bits = 7'(kept_bits) + pair_bits;
    wire [12:0] next_line = (in_sof ? '0 : line) + 13'(in_eol);
    wire is_full = total_bits[6];
    wire is_last = in_eol && next_line == height;
    wire spills = is_full && total_bits[5:0] != 0;

    always_ff @(posedge clk) begin
        if (moves) out_valid <= 0;
        if (moves && owes_tail) begin
            {out_valid, out_first, out_last} <= 3'b101;
            {out_data, out_bytes} <= {waiting, bytes_of(waiting_bits)};
            {waiting, waiting_bits, owes_tail} <= '0;
        end else if (moves && in_valid) begin
            {out_valid, out_first, out_last} <= {is_full || is_last, in_sof || !has_sent, is_last && !spills};
            {out_data, out_bytes} <= {word, is_full ? 4'd8 : bytes_of(total_bits[5:0])};
            waiting <= is_full ? 64'(pair) >> (7'd64 - 7'(kept_bits)) : is_last ? '0 : word;
            waiting_bits <= is_last && !is_full ? '0 : total_bits[5:0];
            has_sent <= is_full || is_last || (has_sent && !in_sof);
            owes_tail <= is_last && spills;
            line <= next_line;
        end
        if (rst) {out_valid, waiting, waiting_bits, line, has_sent, owes_tail} <= '0;
    end

    handshake_checks #(42) input_checks (clk, rst, in_valid, in_ready, {in_sof, in_eol, in_data});
    handshake_checks #(70) output_checks (
        clk, rst, out_valid, out_ready, {out_first, out_last, out_bytes, out_data}
    );
endmodule

`default_nettype wire
