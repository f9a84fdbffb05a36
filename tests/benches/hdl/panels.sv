// Two panels that nothing waits for: one on the pins, and one on the words.
`timescale 1ns / 1ps
module panels #(
    parameter int CLOCKS = 1
);
    wire pixel_clock;
    wire [55:0] words;
    wire [1:0] clocks;
    wire [7:0] lanes;
    // verilator lint_off PINCONNECTEMPTY
    player #(.CLOCKS(CLOCKS)) source (.first_clock(), .even(), .odd(), .*);
    // verilator lint_on PINCONNECTEMPTY

    lvdsemu_panel #(
        .PORTS(2), .LAYOUT("dual"), .MAPPING("vesa-24"), .SAVE("pins")
    ) on_pins (.clock(clocks), .lanes(lanes));

    lvdsemu_panel #(
        .PORTS(2), .WORDS(1), .LAYOUT("dual"), .MAPPING("vesa-24"), .SAVE("words"), .MAX_QUEUED(1)
    ) on_words (.clock({2{pixel_clock}}), .lanes(words));

    initial begin
        #(3 * CLOCKS * 20);
        on_words.finish();
        while (on_words.next_frame())
            $display("took frame %0d, %0dx%0d, pixel %0d, outside %0d", on_words.index,
                     on_words.width, on_words.height, on_words.pixel(9, 5), on_words.pixel(32, 0));
        $finish;
    end
endmodule
