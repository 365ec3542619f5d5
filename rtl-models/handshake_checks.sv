// Assertions on a valid/ready stream: a beat that is offered stays as it is until it is taken.
`default_nettype none

module handshake_checks #(
    parameter int BITS = 1  // of everything that travels with a beat
) (
    input wire            clk,
    input wire            rst,
    input wire            valid,
    input wire            ready,
    input wire [BITS-1:0] beat
);
`ifndef SYNTHESIS
    logic waits;
    logic [BITS-1:0] offered;

    always_ff @(posedge clk) begin
        waits <= !rst && valid && !ready;
        if (valid && !ready) offered <= beat;
        if (!rst && waits) begin
            assert (valid) else $error("valid fell before its beat was taken");
            assert (!valid || beat == offered) else $error("a beat changed before it was taken");
        end
    end
`endif
endmodule

`default_nettype wire
