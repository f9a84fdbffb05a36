# make verilator   the design under Verilator, with liblvdsemu as its panel
# make view        the design under Icarus, piped into the window, with VIEW_FLAGS
# make check       the same, piped into the data-sheet check
# They need lvdsemu installed. Results go to OUT.

OUT ?= build
DESIGN := display.v lvds_tx.v
LIBRARY = $(shell pkg-config --libs lvdsemu) -Wl,-rpath,$(shell pkg-config --variable=libdir lvdsemu)

# The dump goes down the pipe by descriptor 3, which keeps Icarus's own messages out of it. The dot
# in the path stops Icarus from adding an extension.
SIMULATE = vvp -n $(OUT)/dump.vvp +vcd=/dev/./fd/3 3>&1 1>&2

.PHONY: verilator view check

verilator: $(OUT)/virtual_panel
	$<

view: $(OUT)/dump.vvp
	$(SIMULATE) | lvdsemu view - $(VIEW_FLAGS)

check: $(OUT)/dump.vvp
	$(SIMULATE) | lvdsemu check - --panel small.modeline

$(OUT)/virtual_panel: virtual_panel.cpp $(DESIGN)
	+verilator --cc --exe --build -Wall --Mdir $(OUT) -o virtual_panel --top-module display \
	    -CFLAGS '-O2 $(shell pkg-config --cflags lvdsemu)' -LDFLAGS '$(LIBRARY)' \
	    $(DESIGN) $(abspath $<)

$(OUT)/dump.vvp: dump.v $(DESIGN)
	mkdir -p $(OUT)
	iverilog -Wall -o $@ $^
