// An Icarus test bench that dumps the link's wires as VCD, to the file named by +vcd=. The raster
// is small, since an event simulator is slow; small.modeline describes it.
`timescale 1ps / 1ps
module dump;
    localparam HALF_BIT = 1099;  // 455 MHz
    localparam FRAMES = 3;

    reg bit_clock = 0;
    always #HALF_BIT bit_clock = !bit_clock;

    wire lvds_clk;
    wire [2:0] lvds_d;
    display #(
        .HACTIVE(128), .HFRONT(8), .HSYNC(8), .HBACK(16),
        .VACTIVE(64), .VFRONT(2), .VSYNC(2), .VBACK(4)
    ) dut (
        .bit_clock(bit_clock), .lvds_clk(lvds_clk), .lvds_d(lvds_d)
    );

    reg [8*256-1:0] path;
    initial begin
        if (!$value$plusargs("vcd=%s", path)) path = "link.vcd";
        $dumpfile(path);
        $dumpvars(0, lvds_clk, lvds_d);
        repeat (7 * 160 * (FRAMES * 72 + 7)) @(posedge bit_clock);
        $finish;
    end
endmodule
