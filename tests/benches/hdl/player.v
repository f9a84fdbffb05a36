// Sends words.hex over and over at 50 MHz, as two ports of four lanes and as their words.
`timescale 1ns / 1ps
module player #(
    parameter CLOCKS = 1
) (
    output reg         pixel_clock = 0,
    output reg  [55:0] words,
    output reg  [ 1:0] clocks,
    output reg  [ 7:0] lanes,
    output wire        first_clock,
    output wire [ 3:0] even, odd
);
    localparam [6:0] CLOCK_WORD = 7'b1100011;
    reg [55:0] memory[0:CLOCKS-1];
    reg [7:0] levels;
    integer clock, slot, lane;

    assign first_clock = clocks[0];
    assign {odd, even} = lanes;

    initial begin
        $readmemh("words.hex", memory);
        for (clock = 0; !$test$plusargs("idle"); clock = (clock + 1) % CLOCKS) begin
            words = memory[clock];
            if ($test$plusargs("inverted")) words[13:7] = ~words[13:7];
            for (slot = 6; slot >= 0; slot = slot - 1) begin
                for (lane = 0; lane < 8; lane = lane + 1) levels[lane] = words[7*lane+slot];
                lanes = levels;
                clocks = {2{CLOCK_WORD[slot]}};
                pixel_clock = slot < 3;
                #2.857;
            end
        end
    end
endmodule
