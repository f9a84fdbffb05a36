# make            the program, as build/lvdsemu        make deps    install what is missing
# make run        the live demo                        make test    the tests
# make format     apply the code style                 make lint    check style and analyse
# Switches: V=1, BUILD=dir, SANITIZE=address,undefined or thread, STRICT=1,
# TESTS=folders or files under tests/, FILES=sources for format and lint.

BUILD ?= build
CFLAGS ?= -O2 -g
JOBS ?= $(shell nproc)
MAKEFLAGS += --no-print-directory $(if $(filter 0,$(MAKELEVEL)),-j$(JOBS))
Q := $(if $(V),,@)
VERSION := 1.1.0

.PHONY: all deps run test format lint clean
all:

# `make deps run` must not start building before the packages are in.
ifneq ($(and $(filter deps,$(MAKECMDGOALS)),$(filter-out deps,$(MAKECMDGOALS))),)
OTHER_GOALS := $(filter-out deps,$(MAKECMDGOALS))
.PHONY: after-deps
$(OTHER_GOALS): after-deps ; @:
after-deps: deps ; $(Q)$(MAKE) $(OTHER_GOALS)
else
include .make/build.mk $(filter-out .make/build.mk,$(sort $(wildcard .make/*.mk)))
endif

# With `run` alone, only what the program needs; otherwise everything.
deps:
	$(Q)sh .make/deps.sh $(if $(filter-out deps run all install,$(MAKECMDGOALS)),build test,\
	    $(if $(filter-out deps,$(MAKECMDGOALS)),build,build test))
