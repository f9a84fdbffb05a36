// The design under test: video timing and a moving gradient, sent over LVDS. The raster is small,
// since simulators are slow; small.modeline describes it, for a 455 MHz bit clock.
`timescale 1ps / 1ps
module display #(
    parameter HACTIVE = 96, HFRONT = 8, HSYNC = 8, HBACK = 16,
    parameter VACTIVE = 48, VFRONT = 2, VSYNC = 2, VBACK = 4
) (
    input  wire       bit_clock,
    // Two faults, for the test benches to catch.
    input  wire       wrong_pixel,  // one bit of one pixel is wrong in frame 1
    input  wire       bad_porch,    // HS comes two clocks early
    output wire       lvds_clk,
    output wire [2:0] lvds_d
);
    localparam HTOTAL = HACTIVE + HFRONT + HSYNC + HBACK;
    localparam VTOTAL = VACTIVE + VFRONT + VSYNC + VBACK;

    // It wakes up in the vertical blanking.
    reg [11:0] x = 0, y = VACTIVE;
    reg [5:0] frame = 63;
    wire load;
    wire flip = wrong_pixel && frame == 1 && x == 37 && y == 21;
    wire [11:0] sync_x = bad_porch ? x + 2 : x;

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
        .green(y[5:0] ^ {5'b0, flip}),
        .blue(x[7:2] + y[6:1]),
        .de(x < HACTIVE && y < VACTIVE),
        .hsync(!(sync_x >= HACTIVE + HFRONT && sync_x < HTOTAL - HBACK)),
        .vsync(!(y >= VACTIVE + VFRONT && y < VTOTAL - VBACK)),
        .lvds_clk(lvds_clk),
        .lvds_d(lvds_d)
    );
endmodule
