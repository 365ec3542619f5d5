// A bilinear debayer for RGGB, two pixels a clock. Its contract is in sim/crosslinku/video/debayer.h.
`default_nettype none

module debayer #(
    parameter int MAX_WIDTH = 4096  // pixels in a line buffer: a power of two from 8 to 8192
) (
    input  wire         clk,
    input  wire         rst,
    input  wire  [12:0] width,
    input  wire  [12:0] height,
    input  wire         in_valid,
    output wire         in_ready,
    input  wire  [19:0] in_data,
    input  wire         in_sof,
    input  wire         in_eol,
    output logic        out_valid,
    input  wire         out_ready,
    output logic [59:0] out_data,
    output logic        out_sof,
    output logic        out_eol
);
    if (MAX_WIDTH < 8 || MAX_WIDTH > 8192 || (MAX_WIDTH & (MAX_WIDTH - 1)) != 0) begin : bad_width
        $error("debayer: MAX_WIDTH must be a power of two from 8 to 8192");
    end
    localparam int X_BITS = $clog2(MAX_WIDTH / 2);

    // Each row is the left neighbour, the pixel and the right neighbour, from the low bits up.
    function automatic logic [29:0] interpolate(input logic [29:0] above, input logic [29:0] row,
                                                input logic [29:0] below, input logic odd_row,
                                                input logic odd_column);
        logic [11:0] across, upright, corners;
        logic [9:0] own, half_across, half_upright, cross_mean, corner_mean;
        own = row[19:10];
        across = 12'(row[9:0]) + 12'(row[29:20]);
        upright = 12'(above[19:10]) + 12'(below[19:10]);
        corners = 12'(above[9:0]) + 12'(above[29:20]) + 12'(below[9:0]) + 12'(below[29:20]);
        half_across = 10'((across + 12'd1) >> 1);
        half_upright = 10'((upright + 12'd1) >> 1);
        cross_mean = 10'((across + upright + 12'd2) >> 2);
        corner_mean = 10'((corners + 12'd2) >> 2);
        case ({odd_row, odd_column})
            2'b00:   interpolate = {corner_mean, cross_mean, own};
            2'b01:   interpolate = {half_upright, own, half_across};
            2'b10:   interpolate = {half_across, own, half_upright};
            default: interpolate = {own, cross_mean, corner_mean};
        endcase
    endfunction

    wire moves = !out_valid || out_ready;

    // First stage: the beat replaces the older of the two lines above it, which are read meanwhile.
    logic [19:0] even_line[MAX_WIDTH/2], odd_line[MAX_WIDTH/2];
    logic [X_BITS-1:0] next_x;
    logic [12:0] next_y;
    logic flushing;

    assign in_ready = moves && !flushing;
    wire fetches = moves && (flushing || in_valid);
    wire restarts = !flushing && in_sof;
    wire [X_BITS-1:0] x = restarts ? '0 : next_x;
    wire [12:0] y = restarts ? '0 : next_y;
    wire is_last = flushing ? (14'(x) + 14'd1) << 1 >= 14'(width) : in_eol;

    logic [19:0] even_pair, odd_pair, new_pair;
    logic fetched_valid, fetched_live, fetched_first, fetched_last;
    logic fetched_odd, fetched_top, fetched_bottom;  // of the row that comes out

    always_ff @(posedge clk) begin
        if (fetches) begin
            even_pair <= even_line[x];
            odd_pair  <= odd_line[x];
            if (!flushing && !y[0]) even_line[x] <= in_data;
            if (!flushing && y[0]) odd_line[x] <= in_data;
        end
    end

    always_ff @(posedge clk) begin
        if (moves) fetched_valid <= fetches;
        if (fetches) begin
            new_pair <= in_data;
            fetched_live <= y != 0;
            fetched_first <= x == 0;
            fetched_last <= is_last;
            fetched_odd <= !y[0];
            fetched_top <= y == 1;
            fetched_bottom <= flushing;
            next_x <= is_last ? '0 : x + 1'b1;
            next_y <= !is_last ? y : flushing ? '0 : y + 13'd1;
            if (is_last) flushing <= !flushing && 14'(y) + 14'd1 >= 14'(height);
        end
        if (rst) {fetched_valid, flushing, next_x, next_y} <= '0;
    end

    wire [19:0] older_pair = fetched_odd ? even_pair : odd_pair;
    wire [19:0] fetched_row = fetched_odd ? odd_pair : even_pair;
    wire [19:0] fetched_below = fetched_bottom ? older_pair : new_pair;
    wire [19:0] fetched_above = fetched_top ? fetched_below : older_pair;

    // Second stage: a column waits for its right neighbour. Beyond the edges the picture is mirrored.
    logic [19:0] above, row, below;
    logic [9:0] left_above, left_row, left_below;
    logic centre_valid, centre_first, centre_last, centre_odd, centre_sof;

    function automatic logic [39:0] window(input logic [9:0] left, input logic [19:0] pair,
                                           input logic [9:0] right, input logic first, input logic last);
        window = {last ? pair[9:0] : right, pair, first ? pair[19:10] : left};
    endfunction

    wire [39:0] top = window(left_above, above, fetched_above[9:0], centre_first, centre_last);
    wire [39:0] middle = window(left_row, row, fetched_row[9:0], centre_first, centre_last);
    wire [39:0] bottom = window(left_below, below, fetched_below[9:0], centre_first, centre_last);
    wire is_complete = centre_valid && (centre_last || (fetched_valid && fetched_live));

    always_ff @(posedge clk) begin
        if (moves) begin
            out_valid <= is_complete;
            if (is_complete) begin
                out_data <= {interpolate(top[39:10], middle[39:10], bottom[39:10], centre_odd, 1'b1),
                             interpolate(top[29:0], middle[29:0], bottom[29:0], centre_odd, 1'b0)};
                {out_sof, out_eol} <= {centre_sof, centre_last};
                centre_valid <= 0;
            end
            if (fetched_valid) begin
                {left_above, left_row, left_below} <= {above[19:10], row[19:10], below[19:10]};
                {above, row, below} <= {fetched_above, fetched_row, fetched_below};
                {centre_valid, centre_first, centre_last} <= {fetched_live, fetched_first, fetched_last};
                {centre_odd, centre_sof} <= {fetched_odd, fetched_first && fetched_top};
            end
        end
        if (rst) {out_valid, centre_valid} <= '0;
    end

    handshake_checks #(22) input_checks (clk, rst, in_valid, in_ready, {in_sof, in_eol, in_data});
    handshake_checks #(62) output_checks (clk, rst, out_valid, out_ready, {out_sof, out_eol, out_data});

`ifndef SYNTHESIS
    always_ff @(posedge clk)
        if (!rst && in_valid) assert (32'(width) <= MAX_WIDTH)
        else $error("a line of %0d pixels does not fit the line buffers", width);
`endif
endmodule

`default_nettype wire
