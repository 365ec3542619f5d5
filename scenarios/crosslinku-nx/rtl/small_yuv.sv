// The example of docs/rtl.md: a colour converter as other people write them, with href and vsync, an active-low
// reset, the first pixel in the high bits, and 8-bit arithmetic.
`default_nettype none

module small_yuv #(
    parameter int STAGES = 2  // of delay, from 2 to 64
) (
    input  wire        pclk,
    input  wire        reset_n,
    input  wire        grey,     // leaves the colour out
    input  wire        href_i,
    input  wire        vsync_i,
    input  wire [47:0] rgb_i,    // R, G, B, R, G, B
    output wire        href_o,
    output wire        vsync_o,
    output wire [31:0] yuyv_o
);
    if (STAGES < 2 || STAGES > 64) begin : bad_stages
        $error("small_yuv: STAGES must be 2 to 64");
    end

    // The weights are in 1/256, and the sum wraps round into range.
    function automatic logic [7:0] weigh(input logic [23:0] rgb, input int r, g, b, offset);
        weigh = 8'((r * int'(rgb[23:16]) + g * int'(rgb[15:8]) + b * int'(rgb[7:0]) + 128 >>> 8) + offset);
    endfunction

    wire [23:0] left = rgb_i[47:24], right = rgb_i[23:0], mean;
    for (genvar i = 0; i < 24; i += 8) begin : average
        assign mean[i+:8] = 8'((9'(left[i+:8]) + 9'(right[i+:8])) / 9'd2);
    end
    wire [7:0] u = grey ? 8'd128 : weigh(mean, -38, -74, 112, 128);
    wire [7:0] v = grey ? 8'd128 : weigh(mean, 112, -94, -18, 128);

    logic [STAGES-1:0][33:0] delay;
    assign {href_o, vsync_o, yuyv_o} = delay[STAGES-1];

    always_ff @(posedge pclk or negedge reset_n)
        if (!reset_n) delay <= '0;
        else delay <= {delay[STAGES-2:0], href_i, vsync_i, weigh(left, 66, 129, 25, 16), u, weigh(right, 66, 129, 25, 16), v};
endmodule

`default_nettype wire
