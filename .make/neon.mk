# make test-neon   cross-compiles the kernels for 64-bit Arm, and checks NEON against scalar under qemu.

NEON_CC ?= aarch64-linux-gnu-gcc
NEON := $(BUILD)/neon
NEON_SOURCES := $(filter-out %_avx2.c %_avx512.c,$(call sources,lvds/kernels render/kernels)) \
    $(wildcard tests/kernels/*_check.c) tests/kernels/main.c render/picture/colour.c render/picture/lcd_response.c render/picture/picture.c \
    $(addprefix lvds/base/,bits.c cpu.c error.c link.c map.c util.c)

$(NEON)/%.o: %.c
	@mkdir -p $(@D)
	$(Q)$(NEON_CC) $(LANGUAGE) $(if $(filter tests/%,$<),,$(WARNINGS)) -O2 -MMD -MP -c -o $@ $<

$(NEON)/kernels: $(NEON_SOURCES:%.c=$(NEON)/%.o)
	$(Q)$(NEON_CC) -static -o $@ $^ -lm

.PHONY: test-neon
test-neon: $(NEON)/kernels
	$(Q)qemu-aarch64 $<

-include $(shell find $(NEON) -name '*.d' 2>/dev/null)
