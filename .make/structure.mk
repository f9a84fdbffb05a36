# make test-structure   holds the folders and includes to docs/architecture.md.

.PHONY: test-structure
test-structure:
	$(Q)sh tests/structure/run.sh
