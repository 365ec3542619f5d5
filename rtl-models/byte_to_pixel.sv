// RAW10 to two pixels a clock. Its contract is in sim/crosslinku/video/byte_to_pixel.h.
`default_nettype none

module byte_to_pixel (
    input  wire         clk,
    input  wire         rst,
    input  wire         in_valid,
    input  wire  [15:0] in_data,
    output logic        out_valid,
    output logic [19:0] out_data
);
    logic [2:0] word;  // of the five that hold two groups
    logic [31:0] history;  // the two words before this one
    logic has_second;
    logic [19:0] second;

    // The first group ends with the low byte of word 2, and the second with the high byte of word 4.
    wire completes = in_valid && (word == 2 || word == 4);
    wire [39:0] group = word == 2 ? {in_data[7:0], history} : {in_data, history[31:8]};

    always_ff @(posedge clk) begin
        word <= rst || !in_valid || word == 4 ? 3'd0 : word + 3'd1;
        if (in_valid) history <= {in_data, history[31:16]};
        out_valid  <= !rst && (completes || has_second);
        has_second <= !rst && completes;
        if (completes) begin
            out_data <= {group[15:8], group[35:34], group[7:0], group[33:32]};
            second   <= {group[31:24], group[39:38], group[23:16], group[37:36]};
        end else begin
            out_data <= second;
        end
    end

`ifndef SYNTHESIS
    always_ff @(posedge clk)
        if (!rst) assert (!(completes && has_second))
        else $error("a group came before the last had gone");
`endif
endmodule

`default_nettype wire
