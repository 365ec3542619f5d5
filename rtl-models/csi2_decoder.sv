// The MIPI packet decoder. Its contract is in sim/crosslinku/video/csi2_decoder.h.
`default_nettype none

module csi2_decoder #(
    parameter logic [7:0] DATA_ID = 8'h2B  // of the packets to pass on: a virtual channel and a long type
) (
    input  wire         clk,
    input  wire         rst,
    input  wire         in_valid,
    input  wire  [15:0] in_data,
    output logic        out_valid,
    output logic [15:0] out_data,
    output logic        frame_start,
    output logic        frame_end,
    output logic        ecc_corrected,
    output logic        ecc_error,
    output logic        crc_error
);
    if (DATA_ID[5:0] < 6'h10) begin : bad_data_id
        $error("csi2_decoder: DATA_ID must be that of a long packet");
    end

    localparam logic [15:0] SYNC_WORD = 16'hB8B8;
    localparam logic [2:0] AWAIT_SYNC = 0, HEADER_LOW = 1, HEADER_HIGH = 2, PAYLOAD = 3, AWAIT_END = 4;

    function automatic logic [7:0] ecc_of(input logic [23:0] bits);
        ecc_of = {2'b00, ^(bits & 24'hEFFC00), ^(bits & 24'hDF03F0), ^(bits & 24'hB8E38E),
                  ^(bits & 24'h749A6D), ^(bits & 24'hF2555B), ^(bits & 24'hF12CB7)};
    endfunction

    // The bit that a syndrome points to, if it points to one.
    function automatic logic [31:0] wrong_bit_of(input logic [7:0] syndrome);
        for (int i = 0; i < 24; i++) wrong_bit_of[i] = syndrome == ecc_of(24'd1 << i);
        for (int i = 0; i < 8; i++) wrong_bit_of[24+i] = syndrome == 8'd1 << i;
    endfunction

    // x^16 + x^12 + x^5 + 1, lowest bit first.
    function automatic logic [15:0] crc_after(input logic [15:0] sum, input logic [7:0] data);
        logic [7:0] feedback;
        feedback  = sum[7:0] ^ data;
        feedback  = feedback ^ {feedback[3:0], 4'b0};
        crc_after = {feedback, sum[15:8]} ^ {5'b0, feedback, 3'b0} ^ {12'b0, feedback[7:4]};
    endfunction

    logic [2:0] phase;
    logic [15:0] header_low, crc;
    logic [16:0] left;  // bytes of payload and CRC

    logic [7:0] syndrome;
    logic [31:0] wrong_bit;
    always_comb begin
        syndrome  = 0;
        wrong_bit = 0;
        if (phase == HEADER_HIGH) begin
            syndrome  = ecc_of({in_data[7:0], header_low}) ^ in_data[15:8];
            wrong_bit = wrong_bit_of(syndrome);
        end
    end

    wire [23:0] header = {in_data[7:0], header_low} ^ wrong_bit[23:0];
    wire is_bad = syndrome != 0 && wrong_bit == 0;
    wire [15:0] crc_low = crc_after(crc, in_data[7:0]);
    wire [15:0] crc_next = left > 1 ? crc_after(crc_low, in_data[15:8]) : crc_low;

    always_ff @(posedge clk) begin
        {out_valid, frame_start, frame_end, ecc_corrected, ecc_error, crc_error} <= 0;
        if (rst || !in_valid) begin
            crc_error <= !rst && phase == PAYLOAD;
            phase <= AWAIT_SYNC;
        end else begin
            case (phase)
                AWAIT_SYNC: phase <= in_data == SYNC_WORD ? HEADER_LOW : AWAIT_END;
                HEADER_LOW: begin
                    header_low <= in_data;
                    phase <= HEADER_HIGH;
                end
                HEADER_HIGH: begin
                    ecc_corrected <= wrong_bit != 0;
                    ecc_error <= is_bad;
                    frame_start <= !is_bad && header[7:0] == {DATA_ID[7:6], 6'h00};
                    frame_end <= !is_bad && header[7:0] == {DATA_ID[7:6], 6'h01};
                    left <= {1'b0, header[23:8]} + 17'd2;
                    crc <= 16'hFFFF;
                    phase <= !is_bad && header[7:0] == DATA_ID && header[23:8] != 0 ? PAYLOAD : AWAIT_END;
                end
                PAYLOAD: begin
                    out_valid <= left > 2;
                    out_data <= in_data;
                    crc <= crc_next;
                    left <= left - 17'd2;
                    if (left <= 2) begin
                        crc_error <= crc_next != 0;
                        phase <= AWAIT_END;
                    end
                end
                default: ;
            endcase
        end
    end

`ifndef SYNTHESIS
    always_ff @(posedge clk)
        if (!rst) assert ($onehot0({out_valid, frame_start, frame_end, ecc_error}))
        else $error("a packet was taken for two things at once");
`endif
endmodule

`default_nettype wire
