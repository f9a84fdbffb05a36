# make bench   holds the speed against its targets and peers, and draws docs/images/performance.svg.
#   ONLY='lvds-* png'   runs only the rows that match these patterns, and leaves the chart alone
#   BENCH_DIR=folder    keeps the inputs (6 GB) there for the next run, instead of deleting them
#   BENCH_VCD=file      is another transmitter's dump, compressed with xz

BENCH_VCD ?= $(wildcard ../shared/data/links/single18-a-native/capture.vcd.xz)

$(BUILD)/bench-targets: $(call objects,bench/targets/main.c) $(INTERNALS)
	$(Q)$(LINK) $^ $(PROGRAM_LIBS)

.PHONY: bench
bench: $(PROGRAM) $(BUILD)/bench-targets
	$(Q)scratch=$$(mktemp -d $(abspath $(BUILD))/bench-XXXXXX) && trap 'rm -rf $$scratch' EXIT && \
	    folder=$(or $(BENCH_DIR),$$scratch) && mkdir -p $$folder && cd $$folder && \
	    $(abspath $(BUILD)/bench-targets $(PROGRAM) docs/images/performance.svg) \
	    '$(abspath $(BENCH_VCD))' $(foreach pattern,$(ONLY),'$(pattern)')
