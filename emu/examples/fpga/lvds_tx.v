// A 7:1 LVDS transmitter for 18-bit colour (the jeida-18 map), written at the bit clock. On a real
// FPGA the shift registers would be the vendor's serialisers.
`timescale 1ps / 1ps
module lvds_tx (
    input  wire       bit_clock,
    output wire       load,  // high for the one bit clock in seven at which a pixel is taken
    input  wire [5:0] red, green, blue,
    input  wire       de, hsync, vsync,
    output wire       lvds_clk,
    output wire [2:0] lvds_d
);
    reg [2:0] slot = 0;
    reg [6:0] clock_word = 7'b1100011, word0 = 0, word1 = 0, word2 = 7'b0110000;

    assign load = slot == 6;
    // The highest bit of a word is first on the wire.
    assign lvds_clk = clock_word[6];
    assign lvds_d = {word2[6], word1[6], word0[6]};

    always @(posedge bit_clock) begin
        slot <= load ? 0 : slot + 1;
        clock_word <= {clock_word[5:0], clock_word[6]};
        word0 <= load ? {green[0], red} : word0 << 1;
        word1 <= load ? {blue[1:0], green[5:1]} : word1 << 1;
        word2 <= load ? {de, vsync, hsync, blue[5:2]} : word2 << 1;
    end
endmodule
