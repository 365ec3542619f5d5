// Feeds a block that wants href and vsync. The pipeline's beats come with gaps, so each line is stored, and then
// played without one. vsync rises GAP clocks before a frame's first line and falls as long after its last.
`default_nettype none

module stream_to_sync #(
    parameter int BITS = 20,  // of a beat
    parameter int GAP = 8  // the least clocks between lines: 1 to 255
) (
    input  wire             clk,
    input  wire             rst,
    input  wire  [12:0]     height,
    input  wire             in_valid,
    output wire             in_ready,
    input  wire  [BITS-1:0] in_data,
    input  wire             in_sof,
    input  wire             in_eol,
    output logic            href,
    output logic            vsync,
    output wire  [BITS-1:0] data,
    output wire             sof,
    output wire             eol
);
    if (GAP < 1 || GAP > 255) begin : bad_gap
        $error("stream_to_sync: GAP must be 1 to 255");
    end
    localparam int DEPTH = 4096;  // two of the longest lines

    logic [BITS+1:0] beats[DEPTH];
    logic [12:0] written, whole, read;  // `whole` is where the line that is being written began
    logic [12:0] lines;
    logic [7:0] pause;
    logic is_announced;  // vsync has risen for the frame that begins at `read`

    // A new frame replaces the unfinished line of one that was given up.
    wire [12:0] place = in_sof ? whole : written;
    assign in_ready = 13'(written - read) < 13'(DEPTH);
    assign {sof, eol, data} = beats[read[11:0]];

    always_ff @(posedge clk) begin
        if (in_valid && in_ready) begin
            beats[place[11:0]] <= {in_sof, in_eol, in_data};
            written <= place + 13'd1;
            if (in_eol) whole <= place + 13'd1;
        end
        if (href) begin
            read <= read + 13'd1;
            is_announced <= 0;
            if (eol) {href, pause, lines} <= {1'b0, 8'(GAP - 1), lines + 13'd1};
        end else if (pause != 0) begin
            pause <= pause - 8'd1;
        end else if (vsync && (lines == height || (read != whole && sof && !is_announced))) begin
            {vsync, pause} <= {1'b0, 8'(GAP - 1)};
        end else if (read != whole && !vsync) begin
            {vsync, is_announced, pause, lines} <= {2'b11, 8'(GAP - 1), 13'd0};
        end else if (read != whole) begin
            href <= 1;
        end
        if (rst) {written, whole, read, lines, pause, is_announced, href, vsync} <= '0;
    end
endmodule

`default_nettype wire
