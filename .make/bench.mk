# make bench   holds the speed against its targets and peers, and draws docs/images/performance.svg.
# It needs 5 GB under $(BUILD) for a while. BENCH_VCD is another transmitter's dump, if there is one.

BENCH_VCD ?= $(wildcard ../shared/data/links/single18-a-native/capture.vcd.xz)

$(BUILD)/bench-targets: $(call objects,bench/targets/main.c) $(INTERNALS)
	$(Q)$(LINK) $^ $(PROGRAM_LIBS) -ldl

.PHONY: bench
bench: $(PROGRAM) $(BUILD)/bench-targets
	$(Q)folder=$$(mktemp -d $(abspath $(BUILD))/bench-XXXXXX) && trap 'rm -rf $$folder' EXIT && \
	    cd $$folder && $(abspath $(BUILD)/bench-targets $(PROGRAM) docs/images/performance.svg $(BENCH_VCD))
