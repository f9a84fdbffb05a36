// The design under test: video timing and a moving gradient, sent over LVDS. The defaults are
// 1024x768 at 60 Hz, for a 455 MHz bit clock.
`timescale 1ps / 1ps
module display #(
    parameter HACTIVE = 1024, HFRONT = 24, HSYNC = 136, HBACK = 160,
    parameter VACTIVE = 768, VFRONT = 3, VSYNC = 6, VBACK = 29
) (
    input  wire       bit_clock,
    output wire       lvds_clk,
    output wire [2:0] lvds_d
);
    localparam HTOTAL = HACTIVE + HFRONT + HSYNC + HBACK;
    localparam VTOTAL = VACTIVE + VFRONT + VSYNC + VBACK;

    // It wakes up in the vertical blanking.
    reg [11:0] x = 0, y = VACTIVE;
    reg [5:0] frame = 63;
    wire load;

    always @(posedge bit_clock)
        if (load) begin
            x <= x == HTOTAL - 1 ? 0 : x + 1;
            if (x == HTOTAL - 1) begin
                y <= y == VTOTAL - 1 ? 0 : y + 1;
                if (y == VTOTAL - 1) frame <= frame + 1;
            end
        end

    lvds_tx tx (
        .bit_clock(bit_clock),
        .load(load),
        .red(x[6:1] + frame),
        .green(y[5:0]),
        .blue(x[7:2] + y[6:1]),
        .de(x < HACTIVE && y < VACTIVE),
        .hsync(!(x >= HACTIVE + HFRONT && x < HTOTAL - HBACK)),
        .vsync(!(y >= VACTIVE + VFRONT && y < VTOTAL - VBACK)),
        .lvds_clk(lvds_clk),
        .lvds_d(lvds_d)
    );
endmodule
