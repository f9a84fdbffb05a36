"""A cocotb test with a virtual panel on the design's pins. It compares every pixel that arrives
with what the design is meant to draw, and checks the timing. To run it under Icarus:

    python3 cocotb_bench.py BUILD_FOLDER [+wrong_pixel] [+bad_porch]
"""

import sys
from pathlib import Path
from typing import Any

import cocotb
import numpy as np
from cocotb.clock import Clock
from cocotb.triggers import with_timeout
from cocotb_tools.runner import get_results, get_runner
from numpy.typing import NDArray

from lvdsemu.cocotb import Monitor

HERE = Path(__file__).resolve().parent
FRAMES, WIDTH, HEIGHT = 2, 96, 48


def expected(frame: int) -> NDArray[np.int64]:
    y, x = np.mgrid[:HEIGHT, :WIDTH]
    return np.dstack([x // 2 + frame, y, x // 4 + y // 2]) % 64


@cocotb.test()
async def the_panel_shows_the_gradient(dut: Any) -> None:
    dut.wrong_pixel.value = "wrong_pixel" in cocotb.plusargs
    dut.bad_porch.value = "bad_porch" in cocotb.plusargs
    Clock(dut.bit_clock, 2198, "ps", impl="gpi").start()  # 455 MHz
    panel = Monitor(dut.lvds_clk, dut.lvds_d, mapping="jeida-18", panel=HERE / "small.modeline")

    for _ in range(FRAMES):
        frame = await with_timeout(panel.next_frame(), 1, "ms")
        assert frame.complete and (frame.width, frame.height) == (WIDTH, HEIGHT)
        for y, x, _ in np.argwhere(frame.levels() != expected(frame.index)):
            raise AssertionError(f"frame {frame.index}: wrong pixel at {x},{y}")

    panel.finish()
    assert not panel.report().problems, "\n".join(panel.report().problems)


def main(build: str, *plusargs: str) -> None:
    runner = get_runner("icarus")
    runner.build(sources=[HERE / "display.v", HERE / "lvds_tx.v"], hdl_toplevel="display",
                 build_dir=build)
    results = runner.test(test_module="cocotb_bench", hdl_toplevel="display", plusargs=plusargs)
    tests, failures = get_results(results)
    sys.exit(failures > 0 or tests == 0)


if __name__ == "__main__":
    main(*sys.argv[1:])
