# The program, the tests and the static checks. Sources are found, not listed.

sources = $(sort $(shell find $(1) -name '*.c'))
objects = $(patsubst %.c,$(BUILD)/obj/%.o,$(1))
flags_of = $(patsubst -I%,-isystem %,$(shell pkg-config --cflags $(1) 2>/dev/null))

# A file named *_avx2.c, *_avx512.c or *_neon.c is built for that tier, where the target has it.
FOREIGN := $(if $(filter x86_64%,$(shell $(CC) -dumpmachine)),%_neon.c,%_avx2.c %_avx512.c \
    $(if $(filter aarch64%,$(shell $(CC) -dumpmachine)),,%_neon.c))
AVX2_FLAGS := -mavx2 -mbmi -mpopcnt
AVX512_FLAGS := $(AVX2_FLAGS) -mbmi2 -mavx512f -mavx512bw -mavx512dq -mavx512vl -mavx512vbmi \
    -mavx512vbmi2 -mavx512bitalg -mavx512vpopcntdq -mgfni
tier_flags = $(if $(filter %_avx2.c,$(1)),$(AVX2_FLAGS))$(if $(filter %_avx512.c,$(1)),$(AVX512_FLAGS))

# The library has no SDL, no printing and no command line behind it.
ALL_SOURCES := $(filter-out $(FOREIGN) emu/examples/%,$(call sources,lvds capture render emu bench))
PROGRAM_SOURCES := $(filter emu/cli/% emu/view/% render/window/% bench/%,$(ALL_SOURCES))
LIBRARY_SOURCES := $(filter-out $(PROGRAM_SOURCES),$(ALL_SOURCES))
TESTS ?= tests
TEST_SOURCES := $(sort $(filter %_test.c,$(call sources,$(TESTS))) $(call sources,tests/support) \
    $(wildcard tests/kernels/*_check.c))

LIBRARY_PACKAGES := liburing libzip libdeflate libisal zlib liblzma libzstd libpng libcjson inih
WINDOW_PACKAGES := sdl2 SDL2_ttf
LIBRARY_LIBS = $(shell pkg-config --libs $(LIBRARY_PACKAGES)) -lfdt -lm -pthread
# SDL is not linked: render/window/sdl.c loads it when the window needs it.
PROGRAM_LIBS = $(LIBRARY_LIBS) -ldl

# No fused multiply-adds: every tier and target must round alike.
LANGUAGE := -std=c11 -D_GNU_SOURCE -D_FILE_OFFSET_BITS=64 -DLVDSEMU_VERSION='"$(VERSION)"' -I. \
    -ffp-contract=off -fno-math-errno $(call flags_of,$(LIBRARY_PACKAGES) $(WINDOW_PACKAGES))
WARNINGS := -Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes \
    $(if $(STRICT),-Werror)
# AddressSanitizer finds null pointers and overrun objects by itself, and sooner.
SANITIZER := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all \
    -fno-omit-frame-pointer $(if $(findstring address,$(SANITIZE)),-fno-sanitize=null -fno-sanitize=object-size))
LINK = $(CC) $(CFLAGS) $(SANITIZER) $(LDFLAGS) -Wl,--as-needed -o $@

PROGRAM := $(BUILD)/lvdsemu
INTERNALS := $(BUILD)/internals.a
TEST_RUNNER := $(BUILD)/tests

all: $(PROGRAM)

$(BUILD)/obj/tests/%.o: WARNINGS := -Wall
# The tests themselves take longer to optimise than to run.
$(BUILD)/obj/tests/%_test.o: OPTIMISATION := -O0
$(BUILD)/obj/%.o: %.c
	@mkdir -p $(@D)
	@echo "  CC    $<"
	$(Q)$(CC) $(LANGUAGE) $(WARNINGS) -fPIC -fvisibility=hidden -pthread $(CPPFLAGS) $(CFLAGS) \
	    $(OPTIMISATION) $(SANITIZER) $(call tier_flags,$<) -MMD -MP -c -o $@ $<

$(INTERNALS): $(call objects,$(filter-out %main.c,$(ALL_SOURCES)))
	$(Q)rm -f $@ && $(AR) qcsT $@ $^

$(PROGRAM): $(call objects,bench/program/main.c) $(INTERNALS)
	@echo "  LINK  $@"
	$(Q)$(LINK) $^ $(PROGRAM_LIBS)

# Linked every time, since TESTS may have changed.
.PHONY: $(TEST_RUNNER)
$(TEST_RUNNER): $(call objects,$(TEST_SOURCES)) $(INTERNALS)
	$(Q)$(LINK) $^ $(PROGRAM_LIBS) $(shell pkg-config --libs criterion sdl2)

# A sanitizer must abort: Criterion ignores the exit status of a test that has passed.
test: $(PROGRAM) $(TEST_RUNNER)
	$(Q)ASAN_OPTIONS=abort_on_error=1:quarantine_size_mb=32 UBSAN_OPTIONS=abort_on_error=1 \
	    LVDSEMU=$(abspath $(PROGRAM)) $(TEST_RUNNER) --jobs $(JOBS) $(TEST_FLAGS)

run: $(PROGRAM)
	$(Q)cd $(BUILD) && ./lvdsemu view

FILES ?= $(sort $(shell find lvds capture render emu bench tests -name '*.[ch]' -o -name '*.cpp'))

format:
	$(Q)clang-format -i $(FILES)

lint: $(patsubst %,tidy/%,$(filter %.c,$(FILES)))
	$(Q)clang-format --dry-run --Werror $(FILES)

# The analyser follows fewer paths than its default, which would take four times as long.
tidy/%:
	$(Q)report=$$(clang-tidy --quiet $* -- $(LANGUAGE) -Iemu $(call tier_flags,$*) \
	    -Xclang -analyzer-config -Xclang max-nodes=6000 \
	    $(if $(filter %_neon.c,$*),--target=aarch64-linux-gnu) 2>&1) || { echo "$$report"; exit 1; }

clean:
	$(Q)rm -rf $(BUILD)

-include $(shell find $(BUILD)/obj -name '*.d' 2>/dev/null)
