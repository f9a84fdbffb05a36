// A test bench with a virtual panel on the design's pins. It compares every pixel that arrives with
// what the design is meant to draw. The panel checks the timing when the simulation ends.
`timescale 1ps / 1ps
module bench;
    localparam int FRAMES = 3, WIDTH = 96, HEIGHT = 48;

    bit bit_clock = 0;
    initial forever #1099 bit_clock = !bit_clock;  // 455 MHz

    bit wrong_pixel = $test$plusargs("wrong_pixel") != 0;
    bit bad_porch = $test$plusargs("bad_porch") != 0;
    wire lvds_clk;
    wire [2:0] lvds_d;
    display dut (.*);

    lvdsemu_panel #(
        .LANES(3), .MAPPING("jeida-18"), .PANEL("small.modeline")
    ) panel (
        .clock(lvds_clk), .lanes(lvds_d)
    );

    function automatic int expected(int frame, int x, int y);
        return int'({6'(x / 2 + frame), 6'(y), 6'(x / 4 + y / 2)});
    endfunction

    initial begin
        repeat (FRAMES) begin
            panel.wait_frame();
            if (!panel.complete || panel.width != WIDTH || panel.height != HEIGHT)
                $fatal(1, "frame %0d is %0dx%0d", panel.index, panel.width, panel.height);
            for (int y = 0; y < HEIGHT; y++)
                for (int x = 0; x < WIDTH; x++)
                    if (panel.pixel(x, y) != expected(panel.index, x, y))
                        $fatal(1, "frame %0d: wrong pixel at %0d,%0d", panel.index, x, y);
            $display("frame %0d is right", panel.index);
        end
        panel.finish();
        if (panel.report() > 0) $fatal(1, "the link has problems");
        $display("PASS");
        $finish;
    end

    initial #10ms $fatal(1, "no frames came");
endmodule
