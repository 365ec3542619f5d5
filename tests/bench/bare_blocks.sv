// The eight modules of rtl-models/ wired straight together, for bare_blocks.cpp. There is no firmware and no USB:
// each buffer is given back as soon as it is full. The loop itself carries pixels from one clock to the next.
`default_nettype none

/* verilator lint_off PINMISSING */
module bare_blocks (
    input  wire        byte_clk,
    input  wire        pixel_clk,
    input  wire        system_clk,
    input  wire        mem_clk,
    input  wire        rst,
    input  wire [12:0] width,
    input  wire [12:0] height,
    input  wire        lanes_valid,
    input  wire [15:0] lanes,
    output wire        pair_valid,
    output wire [19:0] pixel_pair,
    input  wire        beat_valid,
    input  wire [21:0] beat,
    input  wire        reg_write,
    input  wire [7:0]  reg_address,
    input  wire [31:0] reg_wdata,
    output wire        irq,
    input  wire [13:0] mem_address,
    output wire [63:0] mem_data,
    input  wire        shows_pattern
);
    wire payload_valid, rgb_valid, rgb_ready, rgb_sof, rgb_eol, yuv_valid, yuv_ready, yuv_sof, yuv_eol;
    wire word_valid, fifo_valid, pattern_valid, allowed, full;
    wire [15:0] payload;
    wire [59:0] rgb;
    wire [39:0] yuv;
    wire [63:0] word, fifo_word, pattern_word;
    wire has_room = allowed && !full;

    csi2_decoder decoder (.clk(byte_clk), .rst, .in_valid(lanes_valid), .in_data(lanes),
                          .out_valid(payload_valid), .out_data(payload));
    byte_to_pixel unpacker (.clk(byte_clk), .rst, .in_valid(payload_valid), .in_data(payload),
                            .out_valid(pair_valid), .out_data(pixel_pair));
    debayer debayer (.clk(pixel_clk), .rst, .width, .height, .in_valid(beat_valid), .in_data(beat[19:0]),
                     .in_sof(beat[20]), .in_eol(beat[21]), .out_valid(rgb_valid), .out_ready(rgb_ready),
                     .out_data(rgb), .out_sof(rgb_sof), .out_eol(rgb_eol));
    colour_converter converter (.clk(pixel_clk), .rst, .in_valid(rgb_valid), .in_ready(rgb_ready), .in_data(rgb),
                                .in_sof(rgb_sof), .in_eol(rgb_eol), .out_valid(yuv_valid), .out_ready(yuv_ready),
                                .out_data(yuv), .out_sof(yuv_sof), .out_eol(yuv_eol));
    packer packer (.clk(pixel_clk), .rst, .height, .layout(2'd3), .in_valid(yuv_valid), .in_ready(yuv_ready),
                   .in_data(yuv), .in_sof(yuv_sof), .in_eol(yuv_eol), .out_valid(word_valid), .out_ready(1'b1),
                   .out_data(word));
    dual_clock_fifo fifo (.in_clk(pixel_clk), .out_clk(system_clk), .rst, .in_valid(word_valid), .in_data(word),
                          .in_tag(8'd8), .out_valid(fifo_valid), .out_ready(has_room), .out_data(fifo_word));
    test_pattern pattern (.clk(system_clk), .rst, .enable(shows_pattern), .start(shows_pattern), .width, .height,
                          .out_valid(pattern_valid), .out_ready(has_room), .out_data(pattern_word));
    iebm iebm (.clk(system_clk), .rst, .wr_req(has_room && (fifo_valid || pattern_valid)),
               .wr_data(shows_pattern ? pattern_word : fifo_word), .wr_byte_en(8'hFF), .hand_over(1'b0),
               .zero_length(1'b0), .first_buffer(1'b0), .last_buffer(1'b0), .wr_allowed(allowed), .wr_full(full),
               .timestamp(64'd0), .valid_lines(13'd0), .reg_address, .reg_write, .reg_wdata, .irq, .mem_clk,
               .mem_address, .mem_data);
endmodule
/* verilator lint_on PINMISSING */

`default_nettype wire
