# make fuzz                       a short seeded run of every target in tests/fuzz
# make fuzz-NAME FUZZ_SECONDS=600 a long run of one; its corpus grows in build/fuzz/corpus/NAME
# An input that fails is saved as build/fuzz/NAME-crash-*; give it to build/fuzz/NAME to replay it.

FUZZ_CC ?= clang
FUZZ_SECONDS ?= 2
FUZZ_SEED ?= 1
FUZZ := $(BUILD)/fuzz
FUZZ_TARGETS := $(patsubst tests/fuzz/%_fuzz.c,%,$(wildcard tests/fuzz/*_fuzz.c))
FUZZ_HELPERS := $(filter-out %_fuzz.c,$(wildcard tests/fuzz/*.c))
FUZZ_FLAGS := -O1 -g1 -pthread -fsanitize=address,undefined -fno-sanitize-recover=all
fuzz_objects = $(patsubst %.c,$(FUZZ)/obj/%.o,$(1))

.PHONY: fuzz $(FUZZ_TARGETS:%=fuzz-%)
fuzz: $(FUZZ_TARGETS:%=fuzz-%)

$(FUZZ)/obj/%.o: %.c
	@mkdir -p $(@D)
	@echo "  FUZZ  $<"
	$(Q)$(FUZZ_CC) $(LANGUAGE) $(FUZZ_FLAGS) -fsanitize=fuzzer-no-link $(call tier_flags,$<) \
	    -MMD -MP -c -o $@ $<

$(FUZZ)/library.a: $(call fuzz_objects,$(LIBRARY_SOURCES) $(FUZZ_HELPERS))
	$(Q)rm -f $@ && $(AR) qcsT $@ $^

$(FUZZ_TARGETS:%=$(FUZZ)/%): $(FUZZ)/%: $(FUZZ)/obj/tests/fuzz/%_fuzz.o $(FUZZ)/library.a
	$(Q)$(FUZZ_CC) $(FUZZ_FLAGS) -fsanitize=fuzzer $(LDFLAGS) -o $@ $^ $(LIBRARY_LIBS)

$(FUZZ_TARGETS:%=fuzz-%): fuzz-%: $(FUZZ)/%
	@mkdir -p $(FUZZ)/corpus/$*
	$(Q)$< $(FUZZ)/corpus/$* $(wildcard tests/fuzz/seeds/$*) -seed=$(FUZZ_SEED) \
	    -max_total_time=$(FUZZ_SECONDS) -max_len=16384 -timeout=25 -rss_limit_mb=1024 \
	    -artifact_prefix=$(FUZZ)/$*- >$(FUZZ)/$*.log 2>&1 || { tail -n 60 $(FUZZ)/$*.log; exit 1; }
	@echo "  $*: $$(tail -n 1 $(FUZZ)/$*.log)"

-include $(shell find $(FUZZ)/obj -name '*.d' 2>/dev/null)
