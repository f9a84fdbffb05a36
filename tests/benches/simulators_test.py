import os
import re
import subprocess
from pathlib import Path

import numpy as np
import pytest

import lvdsemu
from pictures import picture

COCOTB_PYTHON = os.environ["COCOTB_PYTHON"]
needs_cocotb = pytest.mark.skipif(
    subprocess.run([COCOTB_PYTHON, "-c", "import cocotb_tools"], capture_output=True).returncode,
    reason="cocotb 2 is absent; `make cocotb` installs it")


@needs_cocotb
@pytest.mark.parametrize("fault, words", [
    ("", "PASS=1 FAIL=0"),
    ("wrong_pixel", "frame 1: wrong pixel at 37,21"),
    ("bad_porch", "hfront: 6 clocks, where the panel takes 8"),
])
def test_the_cocotb_example_catches_each_fault(make, fault, words):
    status, output = make("emu/examples/fpga", "cocotb", f"FAULT={fault}",
                          f"PYTHON={COCOTB_PYTHON}")
    assert words in output and (status != 0) == bool(fault), output


@pytest.fixture
def words_file():
    """What player.v sends: a dual link, whose lanes count from the lowest bits."""
    words = lvdsemu.serialise(picture(32, 8), layout="dual", mapping="vesa-24").words
    Path("words.hex").write_text("".join(
        f"{sum(int(word) << 7 * lane for lane, word in enumerate(clock.flat)):014x}\n"
        for clock in words))
    return f"CLOCKS={len(words)}"


@needs_cocotb
def test_the_cocotb_monitors_take_two_ports_in_every_form(make, words_file):
    status, output = make("tests/benches/hdl", "cocotb", words_file, f"PYTHON={COCOTB_PYTHON}")
    assert status == 0 and "PASS=2 FAIL=0" in output, output


def test_the_systemverilog_panel_needs_only_to_be_instantiated(make, words_file, program):
    status, output = make("tests/benches/hdl", "verilator", words_file)
    assert status == 0, output
    assert output.count("lvdsemu: 3 frames, 0 problems") == 2, output
    red, green, blue = map(int, picture(32, 8)[5, 9])
    assert f"took frame 2, 32x8, pixel {red << 16 | green << 8 | blue}, outside -1" in output
    for name in ("pins2", "words0"):
        program(f"synth --image {name}.png --mapping vesa-24 -o a.lvds")
        np.testing.assert_array_equal(lvdsemu.open("a.lvds").next_frame().rgb, picture(32, 8))

    for plusarg, words in (("+inverted", "lvdsemu: inverted-pair: "), ("+idle", "no link")):
        status, output = make("tests/benches/hdl", "verilator", words_file, f"PLUSARGS={plusarg}")
        assert status != 0 and re.search(words, output), output
