# make test-threads   runs everything that starts threads under ThreadSanitizer.

.PHONY: test-threads
test-threads:
	$(Q)$(MAKE) BUILD=$(BUILD)/tsan SANITIZE=thread CFLAGS='-O1 -g1' $(BUILD)/tsan/lvdsemu
	$(Q)sh tests/threads/run.sh $(abspath $(BUILD)/tsan/lvdsemu)
