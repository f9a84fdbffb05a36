# Says where lvdsemu is: in the checkout that holds this folder, or else installed.

CHECKOUT := $(patsubst %/emu/lvdsemu.h,%,\
    $(abspath $(wildcard $(dir $(lastword $(MAKEFILE_LIST)))../lvdsemu.h)))
PYTHON ?= python3
OUT ?= build

.PHONY: lvdsemu
ifneq ($(CHECKOUT),)
LVDSEMU_LIBDIR ?= $(CHECKOUT)/build
LVDSEMU := $(LVDSEMU_LIBDIR)/lvdsemu
LVDSEMU_CFLAGS := -I$(CHECKOUT)/emu
LVDSEMU_SV := $(CHECKOUT)/emu/systemverilog/lvdsemu_panel.sv
LVDSEMU_PYTHONDIR := $(CHECKOUT)/emu/python
lvdsemu:
	$(if $(filter file,$(origin LVDSEMU_LIBDIR)),+$(MAKE) -s -C $(CHECKOUT) build/lvdsemu library)
else
LVDSEMU_LIBDIR := $(shell pkg-config --variable=libdir lvdsemu)
LVDSEMU := lvdsemu
LVDSEMU_CFLAGS := $(shell pkg-config --cflags lvdsemu)
LVDSEMU_SV := $(shell pkg-config --variable=svdir lvdsemu)/lvdsemu_panel.sv
LVDSEMU_PYTHONDIR := $(shell pkg-config --variable=pythondir lvdsemu)
lvdsemu:
	@pkg-config --print-errors --exists lvdsemu
endif

LVDSEMU_LIBS := -L$(LVDSEMU_LIBDIR) -llvdsemu -Wl,-rpath,$(LVDSEMU_LIBDIR)

# The module alone goes on Python's path: its neighbours may be built for another Python.
RUN_PYTHON = PYTHONPATH=$(abspath $(OUT))/python $(PYTHON) -B
.PHONY: python-module
python-module: lvdsemu
	@mkdir -p $(OUT)/python && ln -sfn $(LVDSEMU_PYTHONDIR)/lvdsemu $(OUT)/python/lvdsemu

.DEFAULT_GOAL :=
