"""monitors.py FOLDER CLOCKS: runs these cocotb tests on player.v."""

import sys
from pathlib import Path

import cocotb
import numpy as np
from cocotb.triggers import Timer
from cocotb_tools.runner import get_results, get_runner

import lvdsemu
from lvdsemu.cocotb import Monitor, WordMonitor
from pictures import picture

LINK = {"layout": "dual", "mapping": "vesa-24"}


def error_of(mistake):
    try:
        mistake()
    except lvdsemu.Error as error:
        return str(error)
    return ""


@cocotb.test()
async def every_form_gives_the_picture(dut):
    monitors = [Monitor(dut.clocks, dut.lanes, **LINK),
                Monitor(dut.first_clock, [dut.even, dut.odd], ports=2, **LINK),
                WordMonitor(dut.pixel_clock, dut.words, ports=2, clock_hz=50e6, **LINK)]
    waiting = cocotb.start_soon(monitors[0].next_frame())
    await Timer(2 * int(dut.CLOCKS.value) * 20, "ns")
    for monitor in monitors:
        monitor.finish()
        frames = [await waiting] if monitor is monitors[0] else [await monitor.next_frame()]
        frames += monitor
        assert [frame.index for frame in frames] == [0, 1]
        assert all(np.array_equal(frame.rgb, picture(32, 8)) for frame in frames)
        assert abs(monitor.report().clock_hz - 50e6) < 1e4
        assert monitor.report().problems == monitor.warnings() == []


@cocotb.test()
async def mistakes_and_unknown_levels_are_told(dut):
    assert "whole lanes" in error_of(lambda: Monitor(dut.clocks, dut.lanes, ports=3))
    assert "share" in error_of(lambda: Monitor(dut.clocks, dut.even, ports=1))
    assert "not a wire" in error_of(lambda: Monitor(dut, dut.lanes))
    monitor = Monitor(dut.clocks, dut.lanes)
    await Timer(1, "ns")
    dut.lanes.value = "0000X000"
    await Timer(10, "ns")
    assert "player.lanes was neither 0 nor 1" in monitor.warnings()[0]
    assert "the pins" in error_of(monitor.finish)


if __name__ == "__main__":
    runner = get_runner("icarus")
    runner.build(sources=[Path(__file__).with_name("player.v")], hdl_toplevel="player",
                 build_dir=sys.argv[1], parameters={"CLOCKS": sys.argv[2]})
    sys.exit(get_results(runner.test(test_module="monitors", hdl_toplevel="player"))[1])
