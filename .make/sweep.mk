# make sweep [SWEEP_FIRST=n SWEEP_LINKS=n]: detection on seeded random links; see docs/detection.md.

SWEEP_FIRST ?= 200000
SWEEP_LINKS ?= 600
SWEEP_SOURCES := tests/lvds/detect/sweep_main.c tests/support/sweep.c tests/support/rig.c

$(BUILD)/sweep: $(call objects,$(SWEEP_SOURCES)) $(INTERNALS)
	$(Q)$(LINK) $^ $(LIBRARY_LIBS)

.PHONY: sweep
sweep: $(BUILD)/sweep
	$(Q)$< $(SWEEP_FIRST) $(SWEEP_LINKS)
