// A virtual LVDS panel. Instantiate it on a transmitter's pins, and link the simulation with
// liblvdsemu. When the simulation ends it prints what is wrong with the link, and fails if anything
// is. A test bench can also take the frames and read their pixels.
//
// It has no timescale of its own, so that it suits designs with one and designs without.
// verilator lint_off TIMESCALEMOD
// verilator lint_off UNUSEDSIGNAL
module lvdsemu_panel #(
    parameter int PORTS = 1,  // 1, 2 or 4
    parameter int LANES = 4,  // of each port: 3 to 5
    // 1: `lanes` carries the 7-bit words that go into the serialisers, each with its first bit
    // highest, and is sampled on the rising edge of clock[0].
    parameter bit WORDS = 0,
    // As the command line's flags of the same names. What is left empty is detected.
    parameter string PANEL = "",
    parameter string LAYOUT = "",
    parameter string MAPPING = "",
    parameter string INVERT = "",
    parameter string DE_ACTIVE = "",
    parameter real CLOCK_HZ = 0,  // for words, or where the simulation's time means nothing
    parameter string SAVE = "",  // "frame" writes every frame as frame0.png, frame1.png and so on
    parameter bit FAIL_ON_PROBLEMS = 1,
    parameter int MAX_QUEUED = 256  // frames that may wait to be taken before the oldest go
) (
    input logic [PORTS-1:0] clock,
    input logic [PORTS*LANES*(WORDS ? 7 : 1)-1:0] lanes  // port by port, from the lowest bit
);
    // verilator lint_off BLKSEQ
    // verilator lint_off VARHIDDEN
    import "DPI-C" function chandle lvdsemu_dpi_open(
        int port_count, int lane_count, int as_words, string panel, string layout, string mapping,
        string invert, string de_active, real clock_hz);
    import "DPI-C" function string lvdsemu_dpi_error(chandle panel);
    import "DPI-C" function int lvdsemu_dpi_push_pins(
        chandle panel, real time_s, int clocks, int levels);
    import "DPI-C" function int lvdsemu_dpi_push_words(chandle panel, bit [139:0] words);
    import "DPI-C" function int lvdsemu_dpi_finish(chandle panel);
    import "DPI-C" function int lvdsemu_dpi_next_frame(chandle panel, output chandle frame);
    import "DPI-C" function void lvdsemu_dpi_describe(
        chandle frame, output int index, width, height, depth, output bit complete, damaged);
    import "DPI-C" function int lvdsemu_dpi_pixel(chandle frame, int x, int y);
    import "DPI-C" function int lvdsemu_dpi_save(chandle panel, chandle frame, string path);
    import "DPI-C" function void lvdsemu_dpi_free_frame(chandle frame);
    import "DPI-C" function string lvdsemu_dpi_problem(chandle panel, int number);
    import "DPI-C" function string lvdsemu_dpi_warning(chandle panel, int number);
    import "DPI-C" function void lvdsemu_dpi_close(chandle panel);

    // The frame that was last taken, as in lvdsemu_frame.
    int index = -1, width = 0, height = 0, depth = 0;
    bit complete = 0, damaged = 0;

    int received = 0;  // frames that have arrived, taken or not

    chandle decoder = lvdsemu_dpi_open(
        PORTS, LANES, int'(WORDS), PANEL, LAYOUT, MAPPING, INVERT, DE_ACTIVE, CLOCK_HZ);
    chandle current = null;
    chandle queued[$];
    bit finished = 0;

    // Takes the next frame if one has arrived, and says whether one had.
    function automatic bit next_frame();
        if (queued.size() == 0) return 0;
        lvdsemu_dpi_free_frame(current);
        current = queued.pop_front();
        lvdsemu_dpi_describe(current, index, width, height, depth, complete, damaged);
        return 1;
    endfunction

    // Waiting needs --timing or --binary under Verilator.
`ifndef VERILATOR
    `define LVDSEMU_CAN_WAIT
`elsif VERILATOR_TIMING
    `define LVDSEMU_CAN_WAIT
`endif
`ifdef LVDSEMU_CAN_WAIT
    // Waits for the next frame, and takes it.
    task automatic wait_frame();
        while (queued.size() == 0) @(received);
        void'(next_frame());
    endtask
    `undef LVDSEMU_CAN_WAIT
`endif

    // {red, green, blue} of the frame that was last taken, each of `depth` bits; -1 outside it.
    function automatic int pixel(int x, int y);
        return lvdsemu_dpi_pixel(current, x, y);
    endfunction

    // Writes the frame that was last taken as a PNG file.
    function automatic void save(string path);
        must(lvdsemu_dpi_save(decoder, current, path));
    endfunction

    // Stops watching, and decodes what is left so that its frames can be taken.
    function automatic void finish();
        if (finished) return;
        finished = 1;
        if (!WORDS && $realtime == 0)
            $fatal(1, "lvdsemu: the simulation's time never moved, and the panel times the pins");
        must(lvdsemu_dpi_finish(decoder));
        queue_frames();
    endfunction

    // Prints the warnings, the findings and the broken limits so far. Returns how many of the last
    // two there are.
    function automatic int report();
        int count = 0;
        for (int i = 0; lvdsemu_dpi_warning(decoder, i) != ""; i++)
            $display("lvdsemu: warning: %s", lvdsemu_dpi_warning(decoder, i));
        while (lvdsemu_dpi_problem(decoder, count) != "") begin
            $display("lvdsemu: %s", lvdsemu_dpi_problem(decoder, count));
            count++;
        end
        return count;
    endfunction

    function automatic void must(int status);
        if (status < 0) $fatal(1, "lvdsemu: %s", lvdsemu_dpi_error(decoder));
    endfunction

    function automatic void queue_frames();
        chandle frame;
        must(lvdsemu_dpi_next_frame(decoder, frame));
        while (frame != null) begin
            if (SAVE != "")
                must(lvdsemu_dpi_save(decoder, frame, $sformatf("%s%0d.png", SAVE, received)));
            queued.push_back(frame);
            if (queued.size() > MAX_QUEUED) begin
                frame = queued.pop_front();
                lvdsemu_dpi_free_frame(frame);
            end
            received++;
            must(lvdsemu_dpi_next_frame(decoder, frame));
        end
    endfunction

    if (WORDS) begin : on_words
        always @(posedge clock[0])
            if (!finished) begin
                must(lvdsemu_dpi_push_words(decoder, 140'(lanes)));
                queue_frames();
            end
    end else begin : on_pins
        // A plain list of signals would be taken for combinational logic.
        always @({clock, lanes})
            if (!finished) begin
                must(lvdsemu_dpi_push_pins(decoder, $realtime / 1s, int'(clock), int'(lanes)));
                queue_frames();
            end
    end

    final begin
        int problems;
        finish();
        problems = report();
        $display("lvdsemu: %0d frames, %0d problems", received, problems);
        while (queued.size() > 0) void'(next_frame());
        lvdsemu_dpi_free_frame(current);
        lvdsemu_dpi_close(decoder);
        current = null;
        decoder = null;
        if (FAIL_ON_PROBLEMS && problems > 0) $fatal(1, "lvdsemu: the link has problems");
    end
    // verilator lint_on VARHIDDEN
    // verilator lint_on BLKSEQ
endmodule
// verilator lint_on UNUSEDSIGNAL
// verilator lint_on TIMESCALEMOD
