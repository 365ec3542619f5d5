// The IN endpoint buffer manager of FPGA-RD-02319 appendix B, 64 bits wide. Its contract is in
// sim/crosslinku/video/iebm.h.
`default_nettype none

module iebm #(
    parameter int BUFFERS = 8,  // a power of two from 2 to 8
    parameter int BUFFER_BYTES = 16384  // a power of two from 64 to 16384
) (
    input  wire         clk,
    input  wire         rst,
    input  wire         wr_req,
    input  wire  [63:0] wr_data,
    input  wire  [7:0]  wr_byte_en,
    input  wire         hand_over,
    input  wire         zero_length,
    input  wire         first_buffer,
    input  wire         last_buffer,
    output logic        wr_allowed,
    output wire         wr_full,
    output wire         wr_almost_full,
    output wire  [14:0] wr_room,
    output logic        invalid_access,
    output wire         none_pending,
    output wire         flushing,
    input  wire  [63:0] timestamp,
    input  wire  [12:0] valid_lines,
    input  wire  [7:0]  reg_address,
    input  wire         reg_write,
    input  wire  [31:0] reg_wdata,
    output logic [31:0] reg_rdata,
    output wire         irq,
    input  wire         mem_clk,
    input  wire  [13:0] mem_address,
    output logic [63:0] mem_data
);
    if (BUFFERS < 2 || BUFFERS > 8 || (BUFFERS & (BUFFERS - 1)) != 0) begin : bad_buffers
        $error("iebm: BUFFERS must be 2, 4 or 8");
    end
    if (BUFFER_BYTES < 64 || BUFFER_BYTES > 16384 || (BUFFER_BYTES & (BUFFER_BYTES - 1)) != 0) begin : bad_size
        $error("iebm: BUFFER_BYTES must be a power of two from 64 to 16384");
    end
    localparam int INDEX_BITS = $clog2(BUFFERS), WORD_BITS = $clog2(BUFFER_BYTES / 8);
    localparam logic [3:0] FLUSH_CLOCKS = 10;
    localparam logic [1:0] GAP_CLOCKS = 3;
    localparam logic [7:0] IP_VERSION = 8'h00, SCRATCH = 8'h04, INT_EN = 8'h08, INT_SRC = 8'h0C, BUFR_CNFG = 8'h10;
    localparam logic [7:0] HW_PARAMS_INFO = 8'h14, CTRL = 8'h18, BUFR_TRACKER_INFO = 8'h1C;
    localparam logic [7:0] BUFR_AVAILABILITY_INFO = 8'h20, BUFR_XCHNG_CTRL = 8'h24, SEL_BUFR_INFO_FOR_FW = 8'h28;
    localparam logic [7:0] TIMESTAMP_W0 = 8'h30, TIMESTAMP_W1 = 8'h34, VALID_LINES_IN_FRAME = 8'h38;

    logic [31:0] scratch;
    logic [4:0] buffer_count;
    logic [16:0] buffer_bytes;
    logic interrupt_enabled, configured;
    logic [3:0] flush_left, pending, free;
    logic [1:0] gap_left;
    logic [14:0] fill;
    logic [INDEX_BITS-1:0] writer, reader;
    logic [16:0] info[BUFFERS];  // first, last and size
    logic [63:0] memory[BUFFERS*BUFFER_BYTES/8];

    function automatic logic [INDEX_BITS-1:0] after(input logic [INDEX_BITS-1:0] buffer, input logic [4:0] count);
        after = 5'(buffer) + 5'd1 >= count ? '0 : buffer + 1'b1;
    endfunction

    function automatic logic [14:0] bytes_enabled(input logic [7:0] enables);
        bytes_enabled = 0;
        for (int i = 0; i < 8; i++) bytes_enabled = bytes_enabled + 15'(enables[i]);
    endfunction

    wire [14:0] size = buffer_bytes > 17'(BUFFER_BYTES) ? 15'(BUFFER_BYTES) : buffer_bytes[14:0];
    assign wr_room = fill < size ? size - fill : '0;
    assign wr_full = wr_room == 0;
    assign wr_almost_full = !wr_full && wr_room <= 8;
    assign none_pending = pending == 0;
    assign flushing = flush_left != 0;
    assign irq = interrupt_enabled && !none_pending;

    wire writes = wr_req && wr_allowed && !wr_full;
    wire closes = wr_allowed && (wr_full || hand_over || zero_length);
    wire [14:0] next_fill = writes ? fill + bytes_enabled(wr_byte_en) : fill;
    wire processed = reg_write && reg_address == BUFR_XCHNG_CTRL && reg_wdata[0];
    wire handed_back = reg_write && reg_address == BUFR_XCHNG_CTRL && reg_wdata[1];
    wire controls = reg_write && reg_address == CTRL;
    wire [16:0] selected = info[reader];

    always_ff @(posedge clk)
        for (int i = 0; i < 8; i++)
            if (writes && wr_byte_en[i]) memory[{writer, fill[3+:WORD_BITS]}][8*i+:8] <= wr_data[8*i+:8];

    always_ff @(posedge mem_clk) mem_data <= memory[mem_address[INDEX_BITS+WORD_BITS-1:0]];

    always_ff @(posedge clk) begin
        invalid_access <= wr_req && !writes;
        fill <= closes ? '0 : next_fill;
        pending <= pending + 4'(closes) - 4'(processed);
        free <= free - 4'(closes) + 4'(handed_back);
        if (processed) reader <= after(reader, buffer_count);
        if (closes) begin
            info[writer] <= {first_buffer, last_buffer, next_fill};
            writer <= after(writer, buffer_count);
            wr_allowed <= 0;
            gap_left <= GAP_CLOCKS - 2'd1;
        end else if (flushing) begin
            flush_left <= flush_left - 4'd1;
        end else if (gap_left != 0) begin
            gap_left <= gap_left - 2'd1;
        end else if (configured && free != 0) begin
            wr_allowed <= 1;
        end

        if (reg_write && reg_address == SCRATCH) scratch <= reg_wdata;
        if (reg_write && reg_address == INT_EN) interrupt_enabled <= reg_wdata[0];
        if (reg_write && reg_address == BUFR_CNFG) {buffer_count, buffer_bytes} <= reg_wdata[21:0];
        if (controls) configured <= reg_wdata[0];
        if (controls && !reg_wdata[0]) wr_allowed <= 0;
        if (rst || (controls && reg_wdata[1])) begin
            {wr_allowed, writer, reader, pending, fill, gap_left} <= '0;
            flush_left <= FLUSH_CLOCKS;
            free <= buffer_count[3:0];
        end
        if (rst) begin
            {scratch, interrupt_enabled, configured, flush_left, invalid_access} <= '0;
            {buffer_count, buffer_bytes, free} <= {5'(BUFFERS), 17'(BUFFER_BYTES), 4'(BUFFERS)};
        end
    end

    always_comb begin
        case (reg_address)
            IP_VERSION: reg_rdata = 32'h0202_0000;
            SCRATCH: reg_rdata = scratch;
            INT_EN: reg_rdata = {31'b0, interrupt_enabled};
            INT_SRC: reg_rdata = {31'b0, !none_pending};
            BUFR_CNFG: reg_rdata = {10'b0, buffer_count, buffer_bytes};
            HW_PARAMS_INFO: reg_rdata = {4'(BUFFERS), 1'b0, 17'(BUFFER_BYTES), 10'd64};
            CTRL: reg_rdata = {30'b0, flushing, configured};
            BUFR_TRACKER_INFO: reg_rdata = {24'b0, 4'(writer), 4'(reader)};
            BUFR_AVAILABILITY_INFO: reg_rdata = {24'b0, free, pending};
            SEL_BUFR_INFO_FOR_FW: reg_rdata = {9'b0, selected[16:15], 2'b0, selected[14:0], 4'(reader)};
            TIMESTAMP_W0: reg_rdata = timestamp[31:0];
            TIMESTAMP_W1: reg_rdata = timestamp[63:32];
            VALID_LINES_IN_FRAME: reg_rdata = {19'b0, valid_lines};
            default: reg_rdata = 0;
        endcase
    end

`ifndef SYNTHESIS
    always_ff @(posedge clk)
        if (!rst) begin
            assert (!writes || (wr_byte_en & (wr_byte_en + 8'd1)) == 0)
            else $error("the enabled bytes do not begin with the lowest");
            assert (!(hand_over && zero_length))
            else $error("a partial hand-over and a zero-length request came together");
        end
`endif
endmodule

`default_nettype wire
