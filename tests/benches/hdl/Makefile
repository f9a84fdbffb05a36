# The test benches of simulators_test.py, which leaves words.hex in OUT and sets CLOCKS.

include ../../../emu/examples/lvdsemu.mk

.PHONY: verilator cocotb

verilator: $(OUT)/Vpanels
	cd $(OUT) && ulimit -c 0 && ./Vpanels $(PLUSARGS)

cocotb: python-module
	ln -sf $(abspath ../pictures.py) $(OUT)/python
	$(RUN_PYTHON) monitors.py $(OUT) $(CLOCKS)

$(OUT)/Vpanels: panels.sv player.v $(LVDSEMU_SV)
	+verilator --binary -Wall --Mdir $(OUT) --top-module panels -GCLOCKS=$(CLOCKS) \
	    -MAKEFLAGS 'OPT_FAST=-O0 OPT_GLOBAL=-O0 VM_PARALLEL_BUILDS=0' -LDFLAGS '$(LVDSEMU_LIBS)' $^
