# make test-benches   the Python module, the cocotb monitors and the SystemVerilog panel, by pytest
# make lint-benches   flake8, mypy and Verilator's lint
# make cocotb         puts conda-forge's cocotb in build/cocotb with micromamba; Debian has none.
#                     Without it, or COCOTB_PYTHON=a Python that has cocotb, those tests are skipped
# make bench-python   holds the module's speed against the library's

COCOTB_PYTHON ?= $(or $(abspath $(wildcard $(BUILD)/cocotb/bin/python)),$(PYTHON))
TYPED_PYTHON := emu/python/lvdsemu $(wildcard emu/examples/*/*.py bench/*/*.py .make/package/*.py)
WITH_MODULE = PYTHONPATH=$(abspath emu/python) LVDSEMU_LIBRARY=$(abspath $(BUILD)/$(SONAME)) \
    LVDSEMU=$(abspath $(PROGRAM)) PYTHONDONTWRITEBYTECODE=1

.PHONY: test-benches lint-benches cocotb bench-python
# Python cannot load a library that was built with a sanitizer.
test: $(if $(filter tests,$(TESTS)$(SANITIZE)),test-benches)
test-benches: $(PROGRAM) library
	$(Q)$(WITH_MODULE) COCOTB_PYTHON=$(COCOTB_PYTHON) \
	    $(PYTHON) -m pytest -q -rs -p no:cacheprovider tests/benches $(PYTEST_FLAGS)

lint-benches:
	$(Q)$(PYTHON) -m flake8 --max-line-length 100 $(TYPED_PYTHON) tests/benches
	$(Q)$(PYTHON) -m mypy --config-file emu/python/pyproject.toml --cache-dir $(BUILD)/mypy \
	    $(TYPED_PYTHON)
	$(Q)for flags in --timing "--no-timing -GWORDS=1'b1 -GPORTS=4 -GLANES=5"; do \
	    verilator --lint-only -Wall $$flags emu/systemverilog/lvdsemu_panel.sv || exit; done

cocotb:
	$(Q)micromamba create -q -y -p $(abspath $(BUILD))/cocotb -c conda-forge 'cocotb>=2' numpy

bench-python: $(PROGRAM) library
	$(Q)$(MAKE) -s -C emu/examples/frames $(abspath $(BUILD))/frames OUT=$(abspath $(BUILD)) \
	    LVDSEMU_LIBDIR=$(abspath $(BUILD))
	$(Q)$(WITH_MODULE) $(PYTHON) bench/targets/python_speed.py $(PROGRAM) $(BUILD)/frames
