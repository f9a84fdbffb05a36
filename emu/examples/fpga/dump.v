// An Icarus test bench that dumps the link's wires as VCD, to the file named by +vcd=.
`timescale 1ps / 1ps
module dump;
    localparam HALF_BIT = 1099;  // 455 MHz
    localparam FRAMES = 3;

    reg bit_clock = 0;
    always #HALF_BIT bit_clock = !bit_clock;

    wire lvds_clk;
    wire [2:0] lvds_d;
    reg wrong_pixel, bad_porch;
    display dut (
        .bit_clock(bit_clock), .wrong_pixel(wrong_pixel), .bad_porch(bad_porch),
        .lvds_clk(lvds_clk), .lvds_d(lvds_d)
    );

    reg [8*256-1:0] path;
    initial begin
        wrong_pixel = $test$plusargs("wrong_pixel");
        bad_porch = $test$plusargs("bad_porch");
        if (!$value$plusargs("vcd=%s", path)) path = "link.vcd";
        $dumpfile(path);
        $dumpvars(0, lvds_clk, lvds_d);
        repeat (7 * 128 * (FRAMES * 56 + 7)) @(posedge bit_clock);
        $finish;
    end
endmodule
