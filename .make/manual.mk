# make test-manual   runs the examples in the README, the manual and --help, and checks
# the flags that they name.

.PHONY: test-manual
test-manual: $(PROGRAM)
	$(Q)bash tests/manual/run.sh $(abspath $(PROGRAM))
