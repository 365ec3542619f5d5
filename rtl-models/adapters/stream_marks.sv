// Marks the start of a frame and the ends of its lines for a block that does not, by counting its beats.
`default_nettype none

module stream_marks (
    input  wire        clk,
    input  wire        rst,
    input  wire [12:0] width,
    input  wire        frame_enters,  // the block takes a frame's first beat; the frame before has left it
    input  wire        beat_leaves,
    output wire        sof,
    output wire        eol
);
    logic [12:0] pixels;  // that have left, of this line
    logic has_begun;

    // A block without latency puts a beat out in the clock in which it takes it.
    wire [12:0] x = frame_enters ? '0 : pixels;
    assign sof = frame_enters || !has_begun;
    assign eol = x + 13'd2 == width;

    always_ff @(posedge clk) begin
        if (rst || frame_enters) {pixels, has_begun} <= '0;
        if (!rst && beat_leaves) {pixels, has_begun} <= {eol ? 13'd0 : x + 13'd2, 1'b1};
    end
endmodule

`default_nettype wire
