# make fault-pictures   draws the pictures of docs/troubleshooting.md: each fault, decoded as a panel
# that is wired as the recording describes would take it.

FAULT_PICTURES := healthy inverted-pair lane-order port-order mapping-mismatch depth-mismatch \
    bit-order dead-lane noisy-lane unprobed-lane stuck-bit late-bit duplicate-port layout-mismatch \
    skew lock-lost
FAULT_LINK := --size 160x100 --mapping vesa-24 --layout
fault_layout = $(if $(filter port-order duplicate-port layout-mismatch skew,$(1)),split,single)
fault_form_late-bit := =G7
fault_form_bit-order := =G5:G6
fault_flags = $(if $(filter healthy,$(1)),,--fault $(1)$(fault_form_$(1)))

.PHONY: fault-pictures $(FAULT_PICTURES:%=fault-picture-%)
fault-pictures: $(FAULT_PICTURES:%=fault-picture-%)

$(FAULT_PICTURES:%=fault-picture-%): fault-picture-%: $(PROGRAM)
	@mkdir -p docs/images/faults
	$(Q)$< synth $(FAULT_LINK) $(call fault_layout,$*) $(call fault_flags,$*) -o $(BUILD)/$*.lvds
	$(Q)$< decode $(BUILD)/$*.lvds --invert none --no-deskew --partial -o docs/images/faults/$*.png
	$(Q)rm $(BUILD)/$*.lvds
