# make verilator   the design under Verilator, with lvdsemu_panel on its pins
# make cocotb      the design under Icarus, with the cocotb monitor; PYTHON must have cocotb
# make view        the design under Icarus, piped into the window, with VIEW_FLAGS
# make check       the same, piped into the data-sheet check
# FAULT=wrong_pixel or FAULT=bad_porch breaks the design. Results go to OUT.

include ../lvdsemu.mk
DESIGN := display.v lvds_tx.v
PLUSARGS := $(addprefix +,$(FAULT))

# The dump goes down the pipe by descriptor 3, which keeps Icarus's own messages out of it. The dot
# in the path stops Icarus from adding an extension.
SIMULATE = vvp -n $(OUT)/dump.vvp +vcd=/dev/./fd/3 $(PLUSARGS) 3>&1 1>&2

.PHONY: verilator cocotb view check

verilator: $(OUT)/Vbench
	$< $(PLUSARGS)

cocotb: python-module
	$(RUN_PYTHON) cocotb_bench.py $(OUT)/cocotb $(PLUSARGS)

view: $(OUT)/dump.vvp lvdsemu
	$(SIMULATE) | $(LVDSEMU) view - $(VIEW_FLAGS)

check: $(OUT)/dump.vvp lvdsemu
	$(SIMULATE) | $(LVDSEMU) check - --panel small.modeline

$(OUT)/Vbench: bench.sv $(DESIGN) $(LVDSEMU_SV) | lvdsemu
	+verilator --binary -Wall --Mdir $(OUT) --top-module bench -LDFLAGS '$(LVDSEMU_LIBS)' $^

$(OUT)/dump.vvp: dump.v $(DESIGN)
	mkdir -p $(OUT)
	iverilog -Wall -o $@ $^
