# make test-manual   runs the examples in the README, the manual and --help.

.PHONY: test-manual
test-manual: $(PROGRAM)
	$(Q)bash tests/manual/run.sh $(abspath $(PROGRAM))
